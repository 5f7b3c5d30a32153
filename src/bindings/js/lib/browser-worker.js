// The worker in a browser.

import { serve } from "./worker.js";

/** A look at the switch takes about a millisecond. */
const MILLISECONDS_A_LOOK = 40;

/** @param {URL | string} url @returns {Uint8Array} */
function load(url) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  request.send();
  if (request.status !== 200) throw new Error(`${url} could not be loaded`);
  return new Uint8Array(request.response);
}

/** @param {string} url */
function exists(url) {
  try {
    return Boolean(load(url));
  } catch {
    return false;
  }
}

// Where a page's policy forbids such requests, every switch would seem to be thrown.
const seesSwitches = exists(URL.createObjectURL(new Blob()));

/** @param {string} token */
function watch(token) {
  let [lookedAt, isThrown] = [performance.now(), false];
  return () => {
    if (seesSwitches && !isThrown && performance.now() >= lookedAt + MILLISECONDS_A_LOOK) {
      isThrown = !exists(token);
      lookedAt = performance.now();
    }
    return isThrown;
  };
}

const handle = serve({ send: (message, transfer) => postMessage(message, { transfer }), load, watch }, fetch(new URL("./solver_bg.wasm", import.meta.url)));
onmessage = (event) => handle(event.data);
