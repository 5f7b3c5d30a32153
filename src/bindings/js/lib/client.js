// The caller's side of the worker. Requests run one at a time, in order.

import { CabletrenchError, spelled } from "./errors.js";

/**
 * @typedef {object} Channel A worker.
 * @property {(message: unknown) => void} send
 * @property {(isBusy: boolean) => void} hold Whether it keeps the program alive.
 * @property {() => void} end
 *
 * @typedef {object} Platform
 * @property {(onMessage: (message: any) => void, onFailure: (reason: string) => void) => Channel} start
 * @property {() => {token: unknown, stop: () => void}} makeSwitch One that the worker can see while it is busy.
 *
 * @typedef {{number: number, value: any, files: Record<string, Uint8Array<ArrayBuffer>>}} Answer
 */

/** @type {Platform} */
let platform;
/** @type {Channel | undefined} */
let channel;
/** @type {(message: any) => void} */
let hear = () => {};
/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let count = 0;

/** @param {Platform} own */
export function usePlatform(own) {
  platform = own;
}

/** @param {number} number That of the request whose product is no longer needed. */
export function release(number) {
  channel?.send({ forget: number });
}

/**
 * @param {import("./request.js").Request} request
 * @param {import("./types.js").Following} following
 * @returns {Promise<Answer>}
 */
export function ask(request, following) {
  const answer = queue.then(() => run(request, following));
  queue = answer.catch(() => {});
  return answer;
}

/** @type {typeof ask} */
async function run({ fields, files }, { onProgress, onMessage, signal }) {
  if (signal?.aborted) throw new CabletrenchError({ kind: "stopped", reason: ["interrupted before it began"] });
  channel ??= platform.start((message) => hear(message), (crashed) => hear({ crashed }));
  const [worker, number, { token, stop }] = [channel, ++count, platform.makeSwitch()];
  /** @type {unknown[]} What a callback has thrown, which ends the work. */
  const thrown = [];
  signal?.addEventListener("abort", stop);
  worker.hold(true);
  const last = await new Promise((resolve) => {
    hear = (message) => {
      try {
        if (message.progress) onProgress?.(message.progress);
        else if (message.says) onMessage?.(spelled(JSON.parse(message.says)), message.isWarning);
        else resolve(message);
      } catch (error) {
        thrown.push(error);
        stop();
      }
    };
    worker.send({ number, request: JSON.stringify(fields), files, token, wantsProgress: Boolean(onProgress) });
  });
  signal?.removeEventListener("abort", stop);
  stop();
  worker.hold(false);

  // After a trap the module's memory is in no known state.
  if (last.crashed) {
    worker.end();
    channel = undefined;
    const reason = last.isMemory ? "the memory ran out; use a smaller site, or the command, which is not limited to 4 GiB" : last.crashed;
    throw new CabletrenchError({ kind: last.isMemory ? "memory" : "internal", reason: [reason] });
  }
  if (thrown.length > 0) {
    release(number);
    throw thrown[0];
  }
  const { value, error } = JSON.parse(last.answer);
  if (error) throw new CabletrenchError(error, last.files["proof.jsonl.gz"]);
  return { number, value, files: last.files };
}
