// The commands. Each option is the command line's, in camel case.

import { ask, release } from "./client.js";
import { Request, camelCase, keysInCamelCase } from "./request.js";

export { CabletrenchError } from "./errors.js";

/**
 * @typedef {import("./types.js").Source} Source
 * @typedef {import("./types.js").Plan} Plan
 * @typedef {import("./types.js").Progress} Progress
 * @typedef {import("./types.js").Reading} Reading
 * @typedef {import("./types.js").Scenario} Scenario
 * @typedef {import("./types.js").SolveOptions} SolveOptions
 * @typedef {import("./types.js").Report} Report
 * @typedef {import("./types.js").Result} Result
 * @typedef {import("./types.js").Trench} Trench
 * @typedef {import("./types.js").Verdict} Verdict
 * @typedef {import("./types.js").Rollout} Rollout
 * @typedef {import("./types.js").Drawing} Drawing
 * @typedef {import("./types.js").Feature} Feature
 * @typedef {import("./types.js").OptionHelp} OptionHelp
 */

const SEARCHES = ["solve", "rollout", "sweep", "frontier"];
const collected = new FinalizationRegistry(release);

/**
 * @param {string} command
 * @param {Record<string, Plan>} given The files before its options, by what to call one that has no name.
 * @param {Record<string, any>} options
 * @returns {Promise<any>}
 */
async function report(command, given, options) {
  const usual = SEARCHES.includes(command) ? { memoryLimit: options.memoryLimit ?? "3G" } : {};
  const { number, value, files } = await ask(await Request.of(command, given, { ...options, ...usual }), options);
  const made = keysInCamelCase(value);
  /** @param {string} format */
  const bytes = async (format) => {
    const name = `plan.${format.replace(/^\./, "")}`;
    return (await ask(new Request("write", { product: number, outputs: [name] }), {})).files[name];
  };
  /** @param {string} format */
  const render = async (format) => new TextDecoder().decode(await bytes(format));
  if ("status" in made) made.optimal = made.status === "optimal";
  const extras = { bytes, render, dispose: () => release(number), certificate: files["proof.jsonl.gz"], trace: files["trace.jsonl"] };
  for (const [name, value] of Object.entries(extras)) Object.defineProperty(made, name, { value });
  collected.register(bytes, number);
  return made;
}

/**
 * Finds the cheapest layout and proves it.
 * @param {Source} site
 * @param {SolveOptions} [options]
 * @returns {Promise<Result>}
 */
export function solve(site, options = {}) {
  return report("solve", { site }, options);
}

/**
 * Checks a proof without running the solver. The proof records its options, but no files.
 * @param {Source} site
 * @param {Source | undefined} certificate
 * @param {Scenario} [options]
 * @returns {Promise<Verdict>}
 */
export function verify(site, certificate, options = {}) {
  return report("verify", { site }, { ...options, certificate });
}

/**
 * Prices a given layout, or says what is wrong with it.
 * @param {Source} site
 * @param {Plan} layout
 * @param {Scenario} [options]
 * @returns {Promise<Result>}
 */
export function evaluate(site, layout, options = {}) {
  return report("evaluate", { site, layout }, options);
}

/**
 * Lists the cheapest plans for more and more terminals, and picks one for a budget or a coverage.
 * @param {Source} site
 * @param {import("./types.js").RolloutOptions} [options]
 * @returns {Promise<Rollout>}
 */
export function rollout(site, options = {}) {
  return report("rollout", { site }, options);
}

/**
 * Solves a grid of prices and soft costs.
 * @param {Source} site
 * @param {import("./types.js").SweepOptions} [options]
 * @returns {Promise<import("./types.js").Sweep>}
 */
export function sweep(site, options = {}) {
  return report("sweep", { site }, options);
}

/**
 * Lists every layout that is optimal for some ratio of trench price to cable price.
 * @param {Source} site
 * @param {import("./types.js").FrontierOptions} [options]
 * @returns {Promise<import("./types.js").Frontier>}
 */
export function frontier(site, options = {}) {
  return report("frontier", { site }, options);
}

/**
 * Shows what two plans share, and what differs.
 * @param {Plan} first
 * @param {Plan} second
 * @returns {Promise<import("./types.js").Comparison>}
 */
export function compare(first, second) {
  return report("compare", { first, second }, {});
}

/**
 * Opens the trace of a search, to be rendered as "html", "txt", "dot" or "vbc".
 * @param {Source} trace
 * @returns {Promise<Report>}
 */
export function view(trace) {
  return report("view", { trace }, {});
}

/**
 * Reads a site in any format, and gives it back as GeoJSON.
 * @param {Source} site
 * @param {Reading & {ratings?: boolean}} [options]
 * @returns {Promise<Drawing>}
 */
export async function read(site, { ratings = false, ...options } = {}) {
  const request = await Request.of("drawing", { site }, options);
  request.fields.ratings = ratings;
  const { collection, ...about } = (await ask(request, options)).value;
  return { ...keysInCamelCase(about), collection };
}

/**
 * The options of a command, for making a form.
 * @param {string} command
 * @returns {Promise<OptionHelp[]>}
 */
export async function optionsOf(command) {
  const { value } = await ask(new Request("options", { about: command }), {});
  return value.map((/** @type {OptionHelp} */ option) => ({ ...option, keyword: camelCase(option.flag) }));
}
