// The package in Node.

import { Worker } from "node:worker_threads";
import { usePlatform } from "./client.js";

export * from "./api.js";

usePlatform({
  start(onMessage, onFailure) {
    // The module's deepest calls need as much stack as a process's first thread has.
    const worker = new Worker(new URL("./node-worker.js", import.meta.url), { execArgv: [], resourceLimits: { stackSizeMb: 8 } });
    worker.on("message", onMessage).on("error", (error) => onFailure(String(error)));
    return {
      send: (message) => worker.postMessage(message),
      hold: (isBusy) => (isBusy ? worker.ref() : worker.unref()),
      end: () => void worker.terminate(),
    };
  },
  makeSwitch() {
    const token = new Int32Array(new SharedArrayBuffer(4));
    return { token, stop: () => Atomics.store(token, 0, 1) };
  },
});
