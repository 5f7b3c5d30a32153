// A field for each of the command's options, and the list of decisions and layers.

import { DECISIONS, OPTIONS, endsOf, listOf } from "./project.js";

/** @typedef {import("./project.js").Setting} Setting */

/** Those that are always in sight, in a planner's words. @type {Record<string, string>} */
const USUAL = {
  "--cable-cost": "Cable price",
  "--trench-cost": "Trench price",
  "--soft-cost": "Length added for a crossing",
  "--max-edge": "Longest edge",
  "--revenue": "Revenue of a terminal",
  "--max-cables": "Most cables in a trench",
  "--sizes": "Sizes, as cables:factor,…",
  "--max-feeders": "Most feeders",
  "--time-limit": "Time limit, in seconds",
  "--no-crossings": "No crossings",
};
const UNOFFERED = [...DECISIONS, "--threads", "--trace-detail"];

/** One that is repeatable has its values with semicolons between. @param {string} flag @param {(value: Setting | undefined) => void} onChange */
export function fieldFor(flag, onChange) {
  const option = OPTIONS.find((own) => own.flag === flag);
  if (!option || option.form === "file") return undefined;
  const usual = /\[default: ([^\]]*)\]/.exec(option.help)?.[1];
  const choices = ["", ...option.choices].map((word) => new Option(word || usual || "", word));
  const input =
    option.form === "choice" && !option.repeatable
      ? element("select", {}, ...choices)
      : element("input", { type: option.form === "switch" ? "checkbox" : "text", placeholder: usual ?? "", autocomplete: "off", spellcheck: false });
  const value = () => {
    if (input instanceof HTMLInputElement && option.form === "switch") return input.checked || undefined;
    return option.repeatable ? input.value.split(";").map((own) => own.trim()).filter(Boolean) : input.value.trim();
  };
  Object.assign(input, { name: flag, onchange: () => onChange(value()) });
  const words = USUAL[flag] ?? `${flag} ${option.valueName}`;
  const label = option.form === "switch" ? element("label", { className: "switch" }, input, words) : element("label", {}, words, input);
  label.title = `${flag}: ${option.help}`;
  /** @param {Setting | undefined} given */
  const show = (given) => Object.assign(input, option.form === "switch" ? { checked: given === true } : { value: [given ?? []].flat().join("; ") });
  return { label, input, value, show };
}

/** Returns what shows a project's values. @param {(flag: string, value: Setting | undefined) => void} onChange */
export function buildForms(onChange) {
  const others = OPTIONS.map((option) => option.flag).filter((flag) => !(flag in USUAL) && !UNOFFERED.includes(flag));
  const fields = [...Object.keys(USUAL), ...others].map((flag) => ({ flag, field: fieldFor(flag, (value) => onChange(flag, value)) }));
  for (const { flag, field } of fields) if (field) pick(flag in USUAL ? "#usual-options" : "#other-options", HTMLFormElement).append(field.label);
  for (const form of document.querySelectorAll(".options")) form.addEventListener("submit", (event) => event.preventDefault());
  return (/** @type {import("./project.js").Project} */ project) => fields.forEach(({ flag, field }) => field?.show(project.options[flag]));
}

/**
 * @param {import("./project.js").Project} project
 * @param {(flag: string, value: Setting) => void} onChange
 * @param {(layer: import("./project.js").Given) => void} onRemoveLayer
 */
export function showDecisions(project, onChange, onRemoveLayer) {
  /** @param {string} text @param {() => void} onclick */
  const item = (text, onclick) => element("li", {}, text, element("button", { onclick, ariaLabel: `Remove ${text}` }, "Remove"));
  const decisions = DECISIONS.flatMap((flag) => {
    const pairs = listOf(project, flag);
    return pairs.map((pair) => item(`${flag.slice(2)} ${endsOf(pair).join(" – ")}`, () => onChange(flag, pairs.filter((own) => own !== pair))));
  });
  const layers = project.layers.filter((layer) => layer.flag).map((layer) => item(`${layer.flag.slice(2)} ${layer.name}`, () => onRemoveLayer(layer)));
  pick("#decisions", HTMLElement).replaceChildren(...decisions, ...layers);
}
