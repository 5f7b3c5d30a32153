// The npm package, packed and installed outside the checkout, against the command.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { finish, folder, run } from "./browser.mjs";

const npm = (...words) => execFileSync("npm", [...words, "--silent"], { cwd: folder, encoding: "utf8" }).trim();
writeFileSync(join(folder, "package.json"), '{"type": "module"}');
npm("install", "--offline", "--no-audit", `./${npm("pack", resolve("src/bindings/js"))}`);
writeFileSync(join(folder, "entry.js"), 'export * from "cabletrench";');
const ct = await import(pathToFileURL(join(folder, "entry.js")));
after(finish);

const file = (path) => ({ name: path.split("/").at(-1), content: readFileSync(path) });
const byCommand = (line) => JSON.parse(run(`${line} --json`));
const isClose = (a, b) => Math.abs(a - b) <= 1e-9 * b;
const NENUFAR = readFileSync("instances/nenufar.geojson", "utf8");
const TOWN = "instances/helsinki.osm.pbf";
const LANE = "name,x,y,role\nhut,0,0,root\nA,10,0,\nB,10,30,\nC,-100,0,\n";

test("it gives the command's costs, and proofs that the command accepts", async () => {
  for (const [site, line, options] of [
    ["instances/nenufar.geojson", "--max-edge 250 --soft-cost 10", { maxEdge: 250, softCost: 10 }],
    ["instances/uniform-1000.csv", "--trench-cost 10", { trenchCost: 10 }],
    ["instances/farm-30.csv", "--cable-cost 0 --sizes 5:407,10:607 --no-crossings", { cableCost: 0, sizes: { 5: 407, 10: 607 }, noCrossings: true }],
    [TOWN, "--root 24.946,60.1687 --revenue 900 --trench-factor surface=paved:2", { root: [24.946, 60.1687], revenue: 900, trenchFactor: { surface: { paved: 2 } } }],
    ["instances/tradeoff-8.edges.csv", "--textbook --forbid 1,2", { textbook: true, forbid: [["1", "2"]] }],
  ]) {
    const result = await ct.solve(file(site), { ...options, certificate: true });
    assert.ok(result.optimal && isClose(result.cost, byCommand(`solve ${site} ${line}`).cost) && isClose(result.lowerBound, result.cost), site);
    writeFileSync(join(folder, "proof.gz"), result.certificate);
    assert.equal(byCommand(`verify ${site} proof.gz`).status, "optimal", site);
    run(`solve ${site} ${line} --certificate proof.gz`);
    assert.ok((await ct.verify(file(site), readFileSync(join(folder, "proof.gz")))).optimal, site);
  }
});

test("it writes every output, and reads a GeoPackage and a zipped Shapefile", async () => {
  const result = await ct.solve(NENUFAR, { maxEdge: 250 });
  run("solve instances/nenufar.geojson --max-edge 250 -o plan.csv");
  assert.equal(await result.render("csv"), readFileSync(join(folder, "plan.csv"), "utf8"));
  for (const [format, start] of Object.entries({ svg: "<?xml", html: "<!DOC", gpkg: "SQLit", xlsx: "PK", kml: "<?xml", "quantities.csv": "item," })) {
    assert.ok((await result.render(format)).startsWith(start), format);
  }
  assert.equal((await ct.solve(NENUFAR, { maxEdge: 250, built: await result.bytes("gpkg") })).cost, 0);
  result.dispose();
  await assert.rejects(result.render("svg"), /gone/);
  for (const name of ["hamlet.gpkg", "hamlet.zip"]) {
    const hamlet = file(`tests/data/layers/${name}`);
    const drawing = await ct.read({ ...hamlet, layer: "homes" }, { streets: { ...hamlet, layer: "roads" } });
    assert.ok(drawing.hasStreets && drawing.collection.features.length > 3, name);
  }
});

test("a site that is read and written as GeoJSON is the same site", async () => {
  const farm = "tests/data/wind/farm.yaml";
  for (const [site, options] of [[file("instances/nenufar.geojson"), { maxEdge: 250, softCost: 10 }], [file(TOWN), { root: [24.946, 60.1687], trenchFactor: "surface=paved:2" }], [file(farm), {}]]) {
    const [{ collection }, first] = [await ct.read(site), await ct.solve(site, options)];
    const again = await ct.solve(JSON.stringify(collection), { ...options, clearance: first.clearance });
    // The plane is centred on the whole buildings, and GeoJSON does not say which the extract had cut.
    assert.ok(Math.abs(again.cost / first.cost - 1) < 1e-6, `${site.name}: ${again.cost} and ${first.cost}`);
  }
});

test("the studies take and give results", async () => {
  const first = await ct.rollout(LANE, { cableCost: 0, budget: 60 });
  const second = await ct.solve(new Blob([LANE]), { cableCost: 0, built: first, trace: true });
  assert.deepEqual([first.plan.leftOut, second.cost, (await ct.compare(first, second)).sharedLength], [["C"], 100, 40]);
  assert.equal((await ct.evaluate(LANE, await ct.solve(LANE, { cableCost: 0 }))).cost, 290);
  assert.equal((await ct.frontier(LANE, { range: [0, Infinity] })).layouts.length, 2);
  assert.equal((await ct.sweep(LANE, { prices: [[1, 2], [2, 1]] })).scenarios.length, 2);
  assert.match(await (await ct.view(second.trace)).render("txt"), /optimal/);
});

test("a search reports progress, and stops with its best layout", async () => {
  const [control, seen] = [new AbortController(), []];
  const onProgress = (now) => seen.push(now) > 2 && now.cost < Infinity && control.abort();
  const sizes = "1:35,7:62,24:68,96:90,900:200";
  const result = await ct.solve(file(TOWN), { root: [24.946, 60.1687], sizes, onProgress, signal: control.signal, timeLimit: 100 });
  assert.deepEqual([result.status, result.connected], ["interrupted", 500]);
  assert.ok(result.cost <= seen.at(-1).cost * (1 + 1e-9) && result.lowerBound < result.cost);
  await assert.rejects(ct.solve(LANE, { signal: control.signal }), { kind: "stopped" });
});

test("errors name their place and keyword, and leave the solver working", async () => {
  await assert.rejects(ct.solve(LANE, { maxEdge: 50 }), { kind: "infeasible", option: "maxEdge", message: /smallest maxEdge that would do is 100/ });
  await assert.rejects(ct.solve({ name: "a.csv", content: `${LANE}D,1,x,\n` }), { kind: "input", file: "a.csv", message: /line 6/ });
  await assert.rejects(ct.solve(LANE, { trenchCost: NaN }), { kind: "input", commandMessage: /--trench-cost/ });
  await assert.rejects(ct.solve(LANE, { trenchPrice: 2 }), /no option/);
  await assert.rejects(ct.solve(42), TypeError);
  await assert.rejects(ct.verify(LANE, (await ct.solve(NENUFAR, { certificate: true })).certificate), { kind: "rejected" });
  await assert.rejects(ct.solve(NENUFAR, { onProgress: () => assert.fail("from the callback") }), /from the callback/);
  assert.ok((await ct.solve(LANE)).optimal);
});

test("its types fit its use, and have every option", async () => {
  const types = readFileSync("src/bindings/js/lib/types.d.ts", "utf8");
  for (const command of ["solve", "rollout", "sweep", "frontier"]) {
    const keywords = (await ct.optionsOf(command)).map((option) => option.keyword);
    assert.deepEqual(keywords.filter((keyword) => !types.includes(`  ${keyword}?:`) && !["threads", "output", "plan"].includes(keyword)), []);
  }
  const example = /```js\n([^]*?)```/.exec(readFileSync("docs/javascript.md", "utf8"))[1];
  writeFileSync(join(folder, "example.js"), example);
  assert.equal(execFileSync("node", ["example.js"], { cwd: folder, encoding: "utf8" }), "optimal 147\ntrue\n");
  writeFileSync(join(folder, "example.ts"), `${example}// @ts-expect-error\nawait solve(site, { trenchCost: "dear" });\n`);
  execFileSync(resolve("src/bindings/js/node_modules/.bin/tsc"), ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022", "example.ts"], { cwd: folder, stdio: "inherit" });
});
