// For the benchmark: the package against the command on one thread, and how the workbench and a report keep up. Prints one JSON object.
// A town and its root may be given, in place of Helsinki: `node workbench-speed.mjs town.osm.pbf X,Y`.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { solve } from "../../src/bindings/js/dist/node.js";
import { finish, open, run } from "./browser.mjs";
import { openWorkbench, server } from "./workbench.mjs";

const [town = "instances/helsinki.osm.pbf", root = "24.946,60.1687"] = process.argv.slice(2);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

async function againstCommand(site, line, options) {
  const [ours, theirs, content] = [[], [], readFileSync(site)];
  for (let round = 0; round < 14; round++) {
    ours.push(await secondsOf(() => solve(content, options)));
    theirs.push(await secondsOf(() => run(`solve ${site} ${line} --threads 1 --json`)));
  }
  return [ours, theirs].map((times) => median(times.slice(5)));
}

/** The usual and the longest time between frames, while the map is dragged and zoomed. */
async function frames(page, selector) {
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  await page.evaluate(() => {
    const note = (time) => window.times.push(time) && requestAnimationFrame(note);
    Object.assign(window, { times: [] });
    requestAnimationFrame(note);
  });
  await page.mouse.move(x + 10, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 4, y + height / 2, { steps: 40 });
  await page.mouse.up();
  for (let turn = 0; turn < 6; turn++) await page.mouse.wheel(0, -100);
  await page.waitForTimeout(500);
  const gaps = await page.evaluate(() => window.times.slice(1).map((time, place) => (time - window.times[place]) / 1000));
  return [median(gaps), Math.max(...gaps)];
}

const solves = {
  NenuFAR: await againstCommand("instances/nenufar.geojson", "--max-edge 250 --soft-cost 10", { maxEdge: 250, softCost: 10 }),
  "1,000 points": await againstCommand("instances/uniform-1000.csv", "--trench-cost 10", { trenchCost: 10 }),
  Helsinki: await againstCommand("instances/helsinki.osm.pbf", "--root 24.946,60.1687 --trench-cost 10", { root: "24.946,60.1687", trenchCost: 10 }),
};

const { page, after, drag, drop, placeOf } = await openWorkbench();
await page.evaluate(() => {
  const drags = (window.drags = []);
  addEventListener("pointerup", (event) => drags.push(-event.timeStamp), { capture: true });
  const noteWhenDrawn = () => requestAnimationFrame(() => drags.at(-1) < 0 && drags.push(performance.now() + drags.pop()));
  new MutationObserver(() => document.body.dataset.busy === "false" && noteWhenDrawn()).observe(document.body, { attributes: true });
});
for (let round = 0; round < 11; round++) {
  await after(async () => drag(await placeOf(`MA0${70 + round}`), [6, 6]));
  await page.waitForTimeout(100);
}
const dragged = median(await page.evaluate(() => window.drags)) / 1000;

await after(() => drop("town.osm.pbf", readFileSync(town)).then(() => page.click("text=A new site")));
await page.fill('#notice [name="--root"]', root);
await after(() => page.keyboard.press("Enter"));
await page.click("text=Select");
const inWorkbench = await frames(page, "#map");
run(`solve ${resolve(town)} --root ${root} --time-limit 20 -o town.html`);
const inReport = await frames((await open("town.html")).page, ".frame");

const download = gzipSync(readFileSync("src/bindings/js/dist/solver_bg.wasm"), { level: 9 }).length;
console.log(JSON.stringify({ solves, download, dragged, inWorkbench, inReport }));
server.kill();
await finish();
