// The package in a browser.

import { usePlatform } from "./client.js";

export * from "./api.js";

usePlatform({
  start(onMessage, onFailure) {
    const worker = new Worker(new URL("./browser-worker.js", import.meta.url), { type: "module" });
    worker.onmessage = (event) => onMessage(event.data);
    worker.onerror = (event) => onFailure(`the solver's worker could not run: ${event.message ?? "it did not load"}`);
    return { send: (message) => worker.postMessage(message), hold() {}, end: () => worker.terminate() };
  },
  // A busy worker hears no message, and shared memory needs special headers. But it can see that an object URL is gone.
  makeSwitch() {
    const token = URL.createObjectURL(new Blob());
    return { token, stop: () => URL.revokeObjectURL(token) };
  },
});
