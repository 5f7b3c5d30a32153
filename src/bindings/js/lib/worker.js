// The worker's side: it runs the module, and tells the caller how that is going.

import start, { forget, putFile, run } from "./solver.js";

const MILLISECONDS_A_PROGRESS = 50;

/** Each is named in full, so that a bundler finds it. @type {Record<string, URL>} */
const TABLES = {
  "systems.tsv": new URL("./tables/systems.tsv.bin", import.meta.url),
  "datums.tsv": new URL("./tables/datums.tsv.bin", import.meta.url),
  "definitions.tsv": new URL("./tables/definitions.tsv.bin", import.meta.url),
  "esri.tsv": new URL("./tables/esri.tsv.bin", import.meta.url),
};

/**
 * @typedef {object} Surroundings
 * @property {(message: unknown, transfer?: ArrayBuffer[]) => void} send
 * @property {(url: URL) => Uint8Array} load It must not wait for the event loop, as the module is running.
 * @property {(token: any) => () => boolean} watch Whether the caller has thrown that switch.
 */

/**
 * @param {Surroundings} surroundings
 * @param {Uint8Array | Promise<Response>} module
 * @returns {(message: any) => Promise<void>} What to do with each message.
 */
export function serve({ send, load, watch }, module) {
  const started = start({ module_or_path: module });
  return async ({ forget: number, ...order }) => {
    /** @type {Record<string, Uint8Array<ArrayBuffer>>} */
    const files = {};
    let [toldAt, panic] = [-Infinity, ""];
    try {
      await started;
      if (number) return forget(number);
      Object.assign(globalThis, {
        cabletrenchHost: {
          wantsStop: watch(order.token),
          table: (/** @type {string} */ name) => load(TABLES[name]),
          onMessage: (/** @type {boolean} */ isWarning, /** @type {string} */ says) => send({ says, isWarning }),
          onFile: (/** @type {string} */ name, /** @type {Uint8Array} */ bytes) => (files[name] = bytes.slice()),
          onPanic: (/** @type {string} */ text) => (panic = text),
          onProgress: (/** @type {number[]} */ ...[cost, lowerBound, gap, nodes, seconds]) => {
            if (!order.wantsProgress || performance.now() < toldAt + MILLISECONDS_A_PROGRESS) return;
            toldAt = performance.now();
            send({ progress: { cost, lowerBound, gap, nodes, seconds } });
          },
        },
      });
      for (const [name, bytes] of order.files) putFile(name, bytes);
      const answer = run(order.number, order.request);
      send({ answer, files }, Object.values(files).map((bytes) => bytes.buffer));
    } catch (error) {
      // A failed allocation ends the module with no panic.
      const isMemory = panic ? panic.includes("capacity overflow") : error instanceof WebAssembly.RuntimeError && /unreachable/i.test(error.message);
      send({ crashed: panic ? `internal error: ${panic}; please report it with the input` : `the solver could not run: ${error}`, isMemory });
    }
  };
}
