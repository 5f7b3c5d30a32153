// The workbench. Each change makes a new project, and the layout follows.

import { CabletrenchError, solve, verify, view } from "./dist/browser.js";
import { Editor } from "./editing.js";
import { example } from "./examples.js";
import { DOWNLOADS, acceptFiles, askRole, contentsOf, download, isProof } from "./files.js";
import { buildForms, showDecisions } from "./form.js";
import { History } from "./history.js";
import { clearNotices, showError, showProgress, showStatus, showVerdict, showWarnings } from "./notices.js";
import { changesDrawing, commandOf, keywordsOf, opened, readingOf, siteOf, withOption } from "./project.js";
import { SiteMap } from "./sitemap.js";

/**
 * @typedef {import("./project.js").Project} Project
 * @typedef {import("./project.js").Sources} Sources
 * @typedef {import("./project.js").Setting} Setting
 * @typedef {import("./dist/api.js").Result} Result
 */

const history = new History(() => showError("This browser will not keep your work, so download the site before you leave."));
export const siteMap = new SiteMap(pick("#map", HTMLElement));
const project = () => /** @type {Project} */ (history.current);
const editor = new Editor(siteMap, { project, clearance: () => clearance, change, onTool: showHint });
const showOptions = buildForms(setOption);

/** @type {Result | undefined} That of the project which is shown. */
let result;
/** @type {number | undefined} That of the last layout on this site, to tell what a change has cost. */
let earlierCost;
let clearance = 0;
/** @type {[colour: string, label: string][]} */
let legend = [];
let running = new AbortController();
/** @type {Project | undefined} */
let shown;

/** Stops whatever is running, for other work. */
function takeOver() {
  running.abort();
  running = new AbortController();
  return running;
}

/** @param {Project} next */
function change(next) {
  history.add(next);
  return show();
}

/** @param {string} flag @param {Setting | undefined} value */
function setOption(flag, value) {
  const next = withOption(project(), flag, value);
  return changesDrawing(flag) ? open(next) : change(next);
}

/** Reads a site. If that fails, the one that is open stays. @param {Sources} sources */
async function open(sources) {
  const [own, status] = [takeOver(), pick("#status", HTMLElement).textContent ?? ""];
  try {
    showStatus("Reading…", true);
    const next = await opened(sources);
    if (own === running) await change(next);
  } catch (error) {
    if (own !== running) return;
    // A worker that runs out of memory takes its results with it.
    if (result && !(error instanceof CabletrenchError && error.kind === "memory")) {
      showOptions(project());
      showStatus(status);
    } else if (history.current) await show();
    showError(error, { options: sources.options, retry: (flag, value) => open(withOption(sources, flag, value)) });
  }
}

function showHint() {
  const keys = legend.map(([colour, label]) => element("span", { style: `--colour: ${colour}` }, label));
  pick("#hint", HTMLElement).replaceChildren(...keys, " ", editor.hint);
}

/** Shows the current project, and solves it. */
async function show() {
  const [now, own] = [project(), takeOver()];

  const stem = (/** @type {Project} */ { name }) => name.replace(/(-edited)?(\.[^.]*)?$/, "");
  const isAnotherSite = !shown || stem(shown) !== stem(now) || (shown.content !== now.content && shown.content !== null && now.content !== null) || shown.options["--crs"] !== now.options["--crs"];
  shown = now;
  result?.dispose();
  result = undefined;
  showStatus("Solving…", true);
  const keywords = keywordsOf(now);
  const isProvable = [undefined, "directed"].includes(keywords.formulation);
  const solving = solve(siteOf(now), { ...keywords, certificate: isProvable, signal: own.signal, onProgress: (progress) => own === running && showProgress(progress) });
  solving.catch(() => {});
  // The solve is sent off before the page is drawn.
  await new Promise((resolve) => setTimeout(resolve));
  if (own === running || isAnotherSite) showProject(now, isAnotherSite);
  try {
    const found = await solving;
    if (own === running) await showResult(now, found);
    else found.dispose();
  } catch (error) {
    if (own === running) await showFailure(now, error, isAnotherSite);
  }
}

/** @param {Project} now @param {boolean} isAnotherSite */
function showProject(now, isAnotherSite) {
  clearNotices();
  pick("#site-name", HTMLElement).textContent = now.name;
  pick("#command", HTMLElement).textContent = commandOf(now);
  pick("#undo", HTMLButtonElement).disabled = !history.canGo(-1);
  pick("#redo", HTMLButtonElement).disabled = !history.canGo(1);
  pick("#map", HTMLElement).hidden = !now.drawing.hasPositions;
  pick("#sketch", HTMLElement).hidden = true;
  showOptions(now);
  showDecisions(now, setOption, (layer) => open({ ...now, layers: now.layers.filter((own) => own !== layer) }));
  siteMap.showSite(now.drawing, isAnotherSite);
  if (isAnotherSite) {
    [earlierCost, clearance, legend] = [undefined, 0, []];
    pick("#headline", HTMLElement).replaceChildren();
    pick("#background-choice", HTMLElement).hidden = !siteMap.projection.isOnEarth;
    // It would tell another server where the new site is.
    pick("#background", HTMLInputElement).checked = false;
    siteMap.background.remove();
    editor.take("move");
  }
}

/** @param {Project} now @param {Result} found */
async function showResult(now, found) {
  const cards = headline(found, now.drawing.unit);
  if (earlierCost !== undefined) {
    const more = Math.abs(found.cost - earlierCost) > 1e-9 * found.cost ? found.cost - earlierCost : 0;
    cards.push(card("This change", `${more < 0 ? "−" : more > 0 ? "+" : ""}${rounded(Math.abs(more))}`, `from ${rounded(earlierCost)}`));
  }
  [result, earlierCost, clearance] = [found, found.cost, found.clearance];
  legend = siteMap.showLayout(found);
  pick("#headline", HTMLElement).replaceChildren(...cards);
  showWarnings(found.warnings);
  showHint();
  if (!now.drawing.hasPositions) {
    const sketch = pick("#sketch", HTMLImageElement);
    URL.revokeObjectURL(sketch.src);
    Object.assign(sketch, { hidden: false, src: URL.createObjectURL(new Blob([await found.bytes("svg")], { type: "image/svg+xml" })) });
  }
  showStatus(`${found.optimal ? "Proven" : "Found"} in ${found.seconds < 1 ? `${Math.ceil(1000 * found.seconds)} ms` : `${rounded(found.seconds)} s`}.`);
}

/** @param {Project} now @param {unknown} error @param {boolean} isAnotherSite */
async function showFailure(now, error, isAnotherSite) {
  const isOutOfMemory = error instanceof CabletrenchError && (error.kind === "memory" || (error.kind === "stopped" && error.option === "memoryLimit"));
  if (isOutOfMemory && isAnotherSite && history.canGo(-1)) {
    history.go(-1);
    await show();
    return showError(error, { options: now.options, retry: (flag, value) => open(withOption(now, flag, value)) });
  }
  legend = siteMap.showLayout(undefined);
  pick("#headline", HTMLElement).replaceChildren();
  showWarnings([]);
  showStatus("No layout.");
  showError(error, { options: now.options, retry: setOption });
  if (error instanceof CabletrenchError && error.message.includes("there is no root") && now.drawing.editable) editor.take("root");
}

/** @param {File[]} files */
async function take(files) {
  if (await isProof(files[0])) return check(files[0]);
  const { role, layer } = await askRole(files.map((file) => file.name).join(", "));
  if (!role) return;
  const [main, ...others] = await contentsOf(files);
  const beside = others.map((file) => ({ ...file, flag: "" }));
  const streets = role === "town" ? [{ ...main, flag: "--streets" }] : [];
  if (role === "site" || role === "town") return open({ ...main, layers: [...streets, ...beside], options: layer ? { "--layer": layer } : {} });
  const kept = project().layers.filter((own) => role !== "--built" || own.flag !== role);
  return open({ ...project(), layers: [...kept, { ...main, flag: role, layer }, ...beside] });
}

/** @param {File} proof */
async function check(proof) {
  running.abort();
  clearNotices();
  const verdict = await verify(siteOf(project()), proof, readingOf(project()));
  // Under the same options, both would enclose the same optimum.
  const hasOtherOptions = result !== undefined && Math.max(result.lowerBound, verdict.lowerBound ?? 0) > Math.min(result.cost, verdict.cost ?? Infinity) * (1 + 1e-8);
  showVerdict(proof.name, await verdict.render("txt"), hasOtherOptions);
  verdict.dispose();
}

/** The same solve again, as a trace is too large to keep of every one. */
async function showSearch() {
  const [now, nodeLimit] = [project(), result && !result.optimal ? result.nodes : undefined];
  if (!result) throw new Error("there is no search to show yet");
  const [own, status, keywords] = [takeOver(), pick("#status", HTMLElement).textContent ?? "", keywordsOf(now)];
  showStatus("Recording the search…", true);
  try {
    const again = await solve(siteOf(now), { ...keywords, nodeLimit, timeLimit: nodeLimit && 2 * result.seconds + 1, trace: true, signal: own.signal });
    const trace = await view({ name: now.name, content: again.trace ?? "" });
    const page = await trace.render("html");
    if (own === running) showInDialog(page);
    [again, trace].forEach((made) => made.dispose());
  } finally {
    if (own === running) showStatus(status);
  }
}

/** A frame that loads while it is hidden may never get a size, so each page has a new one. @param {string} srcdoc */
function showInDialog(srcdoc) {
  const [dialog, frame] = [pick("#search", HTMLDialogElement), element("iframe", { title: "The search, step by step", srcdoc })];
  frame.sandbox.add("allow-scripts");
  dialog.querySelector("iframe")?.remove();
  dialog.showModal();
  dialog.append(frame);
}

/** @param {string} name */
async function openExample(name) {
  await open(await example(name));
  if (name === "lesson") await showSearch();
}

/** @param {number} steps */
function travel(steps) {
  if (!history.canGo(steps)) return;
  history.go(steps);
  editor.take(project().drawing.editable ? editor.tool : "move");
  show();
}

function connectControls() {
  const [examples, formats, background] = [pick("#example", HTMLSelectElement), pick("#format", HTMLSelectElement), pick("#background", HTMLInputElement)];
  formats.append(...Object.entries(DOWNLOADS).map(([format, label]) => new Option(label, format)));
  examples.onchange = () => {
    openExample(examples.value).catch(showError);
    examples.value = "";
  };
  background.onchange = () => (background.checked ? siteMap.background.addTo(siteMap.map) : siteMap.background.remove());
  pick("#download", HTMLButtonElement).onclick = () => download(formats.value, project(), result).catch(showError);
  pick("#show-search", HTMLButtonElement).onclick = () => showSearch().catch(showError);
  pick("#copy", HTMLButtonElement).onclick = () => navigator.clipboard.writeText(commandOf(project())).catch(showError);
  pick("#stop", HTMLButtonElement).onclick = () => running.abort();
  pick("#undo", HTMLButtonElement).onclick = () => travel(-1);
  pick("#redo", HTMLButtonElement).onclick = () => travel(1);
  document.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z" || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    travel(event.shiftKey ? 1 : -1);
  });
  acceptFiles((files) => take(files).catch(showError));
}

connectControls();
clearNotices();
await history.load();
await (history.current ? show() : openExample("nenufar")).catch(showError);
