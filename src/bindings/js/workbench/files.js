// Files that the user drops or picks, and those that they download.

import { siteOf } from "./project.js";

/** @typedef {import("./project.js").Given} Given */

/** The command reads none that is larger. */
const LARGEST_FILE = 2 ** 30;
const HAS_LAYERS = /\.(zip|gpkg|dxf)\b/i;
const BESIDE_A_SHAPEFILE = /\.(dbf|prj|shx|cpg|qpj|qix|sbn|sbx|qmd)$/i;

/** By the end of a file's name. */
export const DOWNLOADS = {
  html: "Report (.html)",
  svg: "Map (.svg)",
  xlsx: "Bill and schedules (.xlsx)",
  "quantities.csv": "Bill of quantities (.csv)",
  csv: "Trench schedule (.csv)",
  "cables.csv": "Cable schedule (.csv)",
  geojson: "Layers (.geojson)",
  gpkg: "Layers (.gpkg)",
  kml: "Layers (.kml)",
  dxf: "Drawing (.dxf)",
  yaml: "windIO (.yaml)",
  json: "Result (.json)",
  txt: "Summary (.txt)",
  proof: "Proof (.jsonl.gz)",
  site: "The site, as edited",
};

/**
 * @param {string} format
 * @param {import("./project.js").Project} project
 * @param {import("./dist/api.js").Result | undefined} result
 */
export async function download(format, project, result) {
  if (format === "site") return new Map([siteOf(project), ...project.layers].map((file) => [file.content, file])).forEach(save);
  if (!result) throw new Error("there is no layout to download yet");
  const stem = project.name.replace(/\.[^.]*$/, "");
  if (format !== "proof") return save({ name: `${stem}-plan.${format}`, content: await result.bytes(format) });
  if (!result.certificate) throw new Error("this method writes no proof");
  save({ name: `${stem}-proof.jsonl.gz`, content: result.certificate });
}

/** @param {Given} file */
function save({ name, content }) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {File} file */
export async function isProof(file) {
  const start = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const stream = start[0] === 0x1f && start[1] === 0x8b ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file.stream();
  const first = await stream.getReader().read().catch(() => undefined);
  return new TextDecoder().decode(first?.value?.subarray(0, 200)).includes("cabletrench-certificate");
}

/** The file that is meant, and those that go beside it. @param {File[]} files @returns {Promise<[Given, ...Given[]]>} */
export async function contentsOf(files) {
  const large = files.find((file) => file.size > LARGEST_FILE);
  if (large) throw new Error(`${large.name}: it is larger than 1 GiB, which is the limit; cut out the part that you need`);
  const main = files.filter((file) => !BESIDE_A_SHAPEFILE.test(file.name));
  if (main.length > 1 && !main.every((file) => /\.ya?ml$/i.test(file.name))) throw new Error("open one layer at a time, the buildings or points first");
  const [first, ...others] = [...new Set([...main, ...files])];
  const contents = async (/** @type {File} */ file) => ({ name: file.name, content: new Uint8Array(await file.arrayBuffer()) });
  return [await contents(first), ...(await Promise.all(others.map(contents)))];
}

/** @param {(files: File[]) => void} take */
export function acceptFiles(take) {
  const chooser = pick("#files", HTMLInputElement);
  pick("#open", HTMLButtonElement).onclick = () => chooser.click();
  chooser.onchange = () => {
    if (chooser.files?.length) take([...chooser.files]);
    chooser.value = "";
  };
  for (const kind of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    window.addEventListener(kind, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", kind === "dragover");
      if (kind === "drop" && event.dataTransfer.files.length > 0) take([...event.dataTransfer.files]);
    });
  }
}

/** The role is "site", "town", an option, or empty if the user cancels. @param {string} name @returns {Promise<{role: string, layer: string}>} */
export function askRole(name) {
  const dialog = pick("#ask-role", HTMLDialogElement);
  pick("#ask-name", HTMLElement).textContent = name;
  const layer = pick("#ask-layer input", HTMLInputElement);
  pick("#ask-layer", HTMLElement).hidden = pick('#ask-role [value="town"]', HTMLElement).hidden = !HAS_LAYERS.test(name);
  dialog.returnValue = layer.value = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve({ role: dialog.returnValue, layer: layer.value.trim() }), { once: true }));
}
