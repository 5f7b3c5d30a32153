// A project is all that a run depends on. It never changes: each edit makes another, which is what undo keeps.

import { optionsOf, read } from "./dist/browser.js";

/**
 * @typedef {import("./dist/api.js").Drawing} Drawing
 * @typedef {import("./dist/api.js").Feature} Feature
 * @typedef {{name: string, content: Uint8Array<ArrayBuffer> | string}} Given
 * @typedef {string | true | string[]} Setting As the command line has it.
 *
 * @typedef {object} Sources
 * @property {string} name Of the site's file.
 * @property {Given["content"] | null} content Null once it is edited, when the drawing is the site.
 * @property {(Given & {flag: string, layer?: string})[]} layers With no flag, a file that goes beside another.
 * @property {Record<string, Setting>} options By flag.
 *
 * @typedef {Sources & {drawing: Drawing}} Project
 */

export const OPTIONS = await optionsOf("solve");
const isForReading = (/** @type {string} */ flag) => OPTIONS.find((option) => option.flag === flag)?.heading === "Reading";

/** @param {Sources & {drawing?: Drawing}} project @returns {Given} */
export function siteOf({ name, content, drawing }) {
  return { name, content: content ?? JSON.stringify(drawing?.collection) };
}

/** For the package. @param {Sources} project @param {(flag: string) => boolean} isWanted @returns {Record<string, any>} */
export function keywordsOf({ layers, options }, isWanted = () => true) {
  /** @type {Record<string, any>} */
  const keywords = { files: layers.filter((layer) => !layer.flag) };
  for (const { flag, keyword } of OPTIONS.filter((option) => isWanted(option.flag))) {
    const files = layers.filter((layer) => layer.flag === flag);
    keywords[keyword] = files.length > 0 ? files : options[flag];
  }
  return keywords;
}

/** @param {Sources} project */
export const readingOf = (project) => keywordsOf(project, isForReading);

/** Fails if a file cannot be read. @param {Sources & {drawing?: Drawing}} sources @returns {Promise<Project>} */
export async function opened(sources) {
  const site = siteOf(sources);
  return { ...sources, ...site, drawing: await read(site, { ...readingOf(sources), ratings: sources.options["--ratings"] === true }) };
}

/** @template {Sources} T @param {T} project @param {string} flag @param {Setting | undefined} value @returns {T} */
export function withOption(project, flag, value) {
  const options = { ...project.options };
  if (value === undefined || (value !== true && value.length === 0)) delete options[flag];
  else options[flag] = value;
  return { ...project, options };
}

/** Whether the site must be read again when it changes. @param {string} flag */
export const changesDrawing = (flag) => isForReading(flag) || flag === "--ratings";

/** As the command takes two names. @param {string} from @param {string} to */
export function pairOf(from, to) {
  return [from, to].map((name) => (/[",]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name)).join(",");
}

/** @param {string} pair @returns {string[]} */
export function endsOf(pair) {
  return [...pair.matchAll(/"((?:[^"]|"")*)"|[^,]+/g)].map((found) => found[1]?.replaceAll('""', '"') ?? found[0].trim());
}

export const DECISIONS = ["--require", "--forbid", "--existing"];

/** @param {Sources} project @param {string} flag @returns {string[]} */
export function listOf(project, flag) {
  const given = project.options[flag];
  return given === undefined || given === true ? [] : [given].flat();
}

/** Requires a trench, or forbids it, in place of whichever it was. @param {Project} project @param {string} flag @param {string} from @param {string} to */
export function withDecision(project, flag, from, to) {
  const isOther = (/** @type {string} */ pair) => pair !== pairOf(from, to) && pair !== pairOf(to, from);
  for (const own of ["--require", "--forbid"]) project = withOption(project, own, listOf(project, own).filter(isOther));
  return withOption(project, flag, [...listOf(project, flag), pairOf(from, to)]);
}

/**
 * The site becomes one GeoJSON file with these features. A decision goes with a point that it names, and so with any junction of
 * the streets, since those are numbered anew.
 * @param {Project} project
 * @param {Feature[]} features
 * @param {number} clearance A wind farm's file has one by default, and GeoJSON has none.
 * @returns {Project}
 */
export function withFeatures(project, features, clearance) {
  const names = new Set(features.map((feature) => feature.properties.name));
  const wasGiven = new Set(project.drawing.collection.features.map((feature) => feature.properties.name));
  const stays = (/** @type {string} */ name) => names.has(name) || (!wasGiven.has(name) && !project.drawing.hasStreets);
  const kept = features.filter(({ properties: { role, from, to } }) => role === "street" || from === undefined || [from, to].map(String).every(stays));
  /** @type {Project} */
  let edited = {
    name: project.name.replace(/(-edited)?(\.[^.]*)?$/, "-edited.geojson"),
    content: null,
    layers: project.layers.filter((layer) => layer.flag === "--built" || !layer.flag),
    options: Object.fromEntries(Object.entries(project.options).filter(([flag]) => !changesDrawing(flag))),
    drawing: { ...project.drawing, collection: { ...project.drawing.collection, features: kept } },
  };
  if (clearance > 0 && project.content !== null) edited.options["--clearance"] ??= String(clearance);
  for (const flag of DECISIONS) edited = withOption(edited, flag, listOf(edited, flag).filter((pair) => endsOf(pair).every(stays)));
  return withOption(edited, "--root", listOf(edited, "--root").filter((root) => names.has(root) || !wasGiven.has(root)));
}

/** For a POSIX shell. @param {Sources} project */
export function commandOf({ name, layers, options }) {
  const words = ["cabletrench", "solve", name.startsWith("-") ? `./${name}` : name];
  for (const file of layers.filter((own) => own.flag)) words.push(file.flag, file.layer ? `${file.name}:${file.layer}` : file.name);
  for (const [flag, given] of Object.entries(options)) {
    for (const value of [given].flat()) words.push(...(value === true ? [flag] : value.startsWith("-") ? [`${flag}=${value}`] : [flag, value]));
  }
  return words.map((word) => (/^[\w.,:=+/-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(" ");
}
