// What the workbench tells its user: errors, warnings, and how a run is going.

import { CabletrenchError } from "./dist/browser.js";
import { fieldFor } from "./form.js";
import { OPTIONS } from "./project.js";

const notice = pick("#notice", HTMLElement);

export function clearNotices() {
  notice.hidden = pick("#verdict", HTMLElement).hidden = true;
}

/**
 * Gives the command's message, with a field for the option that it names.
 * @param {unknown} error
 * @param {{options: import("./project.js").Sources["options"], retry: (flag: string, value: import("./project.js").Setting | undefined) => void}} [remedy]
 */
export function showError(error, remedy) {
  const text = error instanceof CabletrenchError ? error.commandMessage : error instanceof Error ? error.message : String(error);
  const named = OPTIONS.filter(({ flag }) => new RegExp(`${flag}(?![\\w-])`).test(text));
  const forms = named.flatMap(({ flag }) => {
    const field = fieldFor(flag, () => {});
    if (!field || !remedy) return [];
    field.show(remedy.options[flag]);
    const onsubmit = (/** @type {Event} */ event) => (event.preventDefault(), remedy.retry(flag, field.value()));
    return [element("form", { className: "options", onsubmit }, field.label, element("button", {}, "Try again"))];
  });
  notice.replaceChildren(element("p", {}, text), ...forms);
  notice.hidden = false;
  notice.scrollIntoView({ block: "nearest" });
}

/** @param {string[]} warnings */
export function showWarnings(warnings) {
  pick("#warnings", HTMLElement).hidden = warnings.length === 0;
  pick("#warnings summary", HTMLElement).textContent = warnings.length === 1 ? "1 warning" : `${warnings.length} warnings`;
  pick("#warnings ul", HTMLElement).replaceChildren(...warnings.map((warning) => element("li", {}, warning)));
}

/** @param {string} text @param {boolean} [isBusy] */
export function showStatus(text, isBusy = false) {
  pick("#status", HTMLElement).textContent = text;
  pick("#stop", HTMLElement).hidden = !isBusy;
  pick("#headline", HTMLElement).classList.toggle("stale", isBusy);
  document.body.dataset.busy = String(isBusy);
}

/** @param {import("./dist/api.js").Progress} progress */
export function showProgress({ cost, gap, seconds }) {
  showStatus(`${seconds.toFixed(0)} s: ${cost < Infinity ? `${rounded(cost)}, within ${gapInWords(gap)}` : "no layout yet"}`, true);
}

/** @param {string} name @param {string} text What the command would print. @param {boolean} hasOtherOptions */
export function showVerdict(name, text, hasOtherOptions) {
  const verdict = pick("#verdict", HTMLElement);
  verdict.textContent = `${name} holds for this site${hasOtherOptions ? ", but for other prices or options than are set here" : ", under the options that it states"}.\n${text.replace(/^(.{12}) +/gm, (_, word) => `${word.trim()}: `)}`;
  verdict.hidden = false;
}
