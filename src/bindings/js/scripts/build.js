// Builds the package in dist/ and the workbench in site/. With --no-module, the solver's module is kept as it is.

import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const PROJECT = "../../..";
const EXAMPLES = ["nenufar.geojson", "helsinki-buildings.geojson", "helsinki-streets.geojson", "farm-30.csv", "tradeoff-8.edges.csv"];

/** @param {string} program @param {string[]} words @returns {string} */
function run(program, words) {
  return execFileSync(program, words, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: 1 << 28, shell: process.platform === "win32" });
}

function buildModule() {
  const printed = run("cargo", ["build", "--locked", "--release", "--lib", "--target", "wasm32-unknown-unknown", "--message-format", "json-render-diagnostics"]);
  /** @type {{filenames?: string[], out_dir?: string}[]} */
  const made = printed.trim().split("\n").map((line) => JSON.parse(line));
  const module = made.flatMap((own) => own.filenames ?? []).find((name) => name.endsWith("cabletrench_js.wasm"));
  const definitions = made.map((own) => join(own.out_dir ?? ".", "definitions.tsv")).find(existsSync);
  if (!module || !definitions) throw new Error("cargo did not say where it put the module");

  rmSync("dist", { recursive: true, force: true });
  run("cargo", ["run", "--locked", "--quiet", "--bin", "glue", "--", module, "dist"]);
  if (spawnSync("wasm-opt", ["--version"]).error) console.warn("binaryen's wasm-opt is not installed, so the module stays a little larger");
  else run("wasm-opt", ["-O1", "dist/solver_bg.wasm", "-o", "dist/solver_bg.wasm"]);

  // A server would unpack a file whose name ends in .gz, or else not.
  mkdirSync("dist/tables");
  for (const table of [definitions, ...["systems", "datums", "esri"].map((name) => `${PROJECT}/src/site/crs/${name}.tsv`)]) {
    writeFileSync(`dist/tables/${basename(table)}.bin`, gzipSync(readFileSync(table), { level: 9 }));
  }
}

function buildPackage() {
  cpSync("lib", "dist", { recursive: true });
  cpSync(`${PROJECT}/LICENSE`, "dist/LICENSE");
  run("npx", ["tsc", "lib/api.js", "--allowJs", "--declaration", "--emitDeclarationOnly", "--skipLibCheck", "--strict", "--module", "nodenext", "--target", "es2022", "--outDir", "dist"]);
}

function buildWorkbench() {
  rmSync("site", { recursive: true, force: true });
  cpSync("workbench", "site", { recursive: true, filter: (path) => !path.endsWith("tsconfig.json") });
  cpSync("dist", "site/dist", { recursive: true, filter: (path) => !path.endsWith(".d.ts") });
  for (const shared of ["style.css", "figures.js"]) cpSync(`${PROJECT}/src/report/pages/${shared}`, `site/${shared}`);
  for (const part of ["dist/leaflet.js", "dist/leaflet.css", "LICENSE"]) cpSync(`node_modules/leaflet/${part}`, `site/leaflet/${basename(part)}`);
  for (const example of [...EXAMPLES, "README.md"]) cpSync(`${PROJECT}/instances/${example}`, `site/examples/${example}`);
}

if (!existsSync("node_modules")) run("npm", ["install", "--no-package-lock", "--no-audit", "--no-fund"]);
if (!process.argv.includes("--no-module")) buildModule();
buildPackage();
buildWorkbench();
