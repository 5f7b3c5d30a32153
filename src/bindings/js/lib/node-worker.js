// The worker in Node.

import { readFileSync } from "node:fs";
import { parentPort } from "node:worker_threads";
import { serve } from "./worker.js";

/** @type {import("./worker.js").Surroundings} */
const surroundings = {
  send: (message, transfer) => parentPort?.postMessage(message, transfer),
  load: (url) => readFileSync(url),
  watch: (/** @type {Int32Array} */ token) => () => Atomics.load(token, 0) === 1,
};
parentPort?.on("message", serve(surroundings, readFileSync(new URL("./solver_bg.wasm", import.meta.url))));
