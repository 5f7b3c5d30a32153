// The pages, driven as a reader would. With SCREENSHOTS set to a folder, pictures are left there.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { finish, folder, open, run } from "./browser.mjs";

after(finish);
const NENUFAR = "instances/nenufar.geojson --max-edge 250";
const PHONE = { width: 390, height: 844 };

async function picture(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

const overflows = (page) => page.evaluate(() => document.documentElement.scrollWidth > innerWidth);

test("the viewer steps, selects nodes and redraws the map", async () => {
  run("solve instances/tradeoff-8.edges.csv --textbook --trace trace.jsonl");
  run("view trace.jsonl -o search.html");
  const story = run("view trace.jsonl").trimEnd().split("\n").map((line) => line.slice(17));
  const { page, problems } = await open("search.html");
  const says = () => page.textContent("#sentence");
  const maps = new Set();
  for (const sentence of story) {
    assert.equal(await says(), sentence);
    maps.add(await page.innerHTML("#trenches"));
    await page.keyboard.press("ArrowRight");
  }
  assert.ok(maps.size > 10);
  // The last step shows the optimal layout, at the cost that the chart gives.
  assert.equal(await page.locator("#trenches .partly").count(), 0);
  assert.ok((await says()).includes(await page.textContent("#cost")));
  await picture(page, "viewer-end");
  await page.click("#first");
  await page.click("#forward");
  assert.equal(await says(), story[1]);

  await page.fill("#node", "2");
  assert.match(await says(), /This node's bound/);
  assert.notEqual(await page.getAttribute("#trenches .banned", "d"), "");
  const tree = await page.locator("#tree").boundingBox();
  await page.mouse.click(tree.x + tree.width / 2, tree.y + 16);
  assert.equal(await page.inputValue("#node"), "0");
  assert.equal(await page.getAttribute("#trenches .banned", "d"), "");
  assert.ok((await page.locator("#trenches .partly").count()) > 0);
  await page.selectOption("#terminal", { index: 5 });
  assert.ok((await page.locator("#trenches .cable").count()) > 1);
  await picture(page, "viewer");

  await page.click("#first");
  await page.click("#play");
  await page.waitForFunction(() => document.querySelector("#step").value !== "0");
  assert.deepEqual(problems, []);
});

test("the viewer fits a phone, and shows a cut-off trace with a notice", async () => {
  run(`solve ${NENUFAR} --method lp --trace whole.jsonl`);
  const whole = readFileSync(join(folder, "whole.jsonl"), "utf8");
  for (const [name, length] of [["cut", whole.lastIndexOf('"event":"cut"')], ["bare", whole.indexOf("\n")]]) {
    writeFileSync(join(folder, `${name}.jsonl`), whole.slice(0, length));
    run(`view ${name}.jsonl -o ${name}.html`);
    const { page, problems } = await open(`${name}.html`, PHONE);
    await page.keyboard.press("End");
    assert.match(await page.textContent("#notice"), /cut off/);
    assert.equal(await overflows(page), false);
    await picture(page, `viewer-phone-${name}`);
    assert.deepEqual(problems, []);
  }
});

test("a printed report has its whole schedules, and its warnings", async () => {
  run(`solve ${NENUFAR} -o printed.html`);
  const { page, problems } = await open("printed.html");
  assert.match(await page.innerText("body"), /Warnings[^]*--soft-cost/);
  const hidesRows = () => page.$$eval(".scroll", (boxes) => boxes.some((box) => box.scrollHeight > box.clientHeight + 1));
  assert.equal(await hidesRows(), true);
  await page.emulateMedia({ media: "print" });
  assert.equal(await hidesRows(), false);
  assert.deepEqual(problems, []);
});

test("the report lights a cable, pans and zooms", async () => {
  run(`solve ${NENUFAR} --soft-cost 10 --cable-cost 4 --trench-cost 4 -o report.html -o cables.csv`);
  const [, , , length, , trenches] = readFileSync(join(folder, "cables.csv"), "utf8").split("\n")[85].split(",");
  const { page, problems } = await open("report.html");
  assert.match(await page.innerText("body"), /92128\.4756[^]*shortest-path tree[^]*minimum spanning tree/);
  await page.hover('#points [data-vertex="85"]');
  assert.equal(await page.locator("#overlay path").count(), trenches.split(" ").length);
  assert.ok((await page.textContent("#cable")).startsWith(`MA084: ${Number(Number(length).toPrecision(7))} m to control`));
  await picture(page, "report");
  const dot = () => page.locator('#points [data-vertex="85"]').boundingBox();
  const [before, scale] = [await dot(), await page.textContent("#scale")];
  await page.mouse.down();
  await page.mouse.move(before.x + 60, before.y);
  await page.mouse.up();
  assert.ok((await dot()).x > before.x + 40);
  for (let times = 0; times < 3; times++) await page.click("#zoom-in");
  assert.notEqual(await page.textContent("#scale"), scale);
  assert.deepEqual(problems, []);
});

test("the report fits small and large sites, and phones", async () => {
  for (const [points, viewport] of [[20, PHONE], [2000, undefined]]) {
    run(`generate clustered --points ${points} -o site.csv`);
    run("solve site.csv --trench-cost 5 --method one-opt -o sized.html");
    const { page, problems } = await open("sized.html", viewport);
    assert.equal(await page.locator("#trenches path").count(), points - 1);
    assert.equal(await overflows(page), false);
    await picture(page, `report-${points}`);
    assert.deepEqual(problems, []);
  }
});

test("the frontier's slider and the sweep's list redraw the map", async () => {
  run("frontier instances/courtyard.geojson -o frontier.html");
  run("sweep instances/courtyard.geojson --prices 9:1,1:9 -o sweep.html");
  const frontier = await open("frontier.html");
  const sweep = await open("sweep.html");
  await picture(frontier.page, "frontier");
  await frontier.page.fill("#ratio", "0");
  assert.match(await frontier.page.textContent("#chosen"), /^At 0, layout 1 /);
  const before = [await frontier.page.innerHTML("#trenches"), await sweep.page.innerHTML("#trenches")];
  await frontier.page.fill("#ratio", "1000");
  await sweep.page.selectOption("#scenario", { index: 1 });
  assert.match(await frontier.page.textContent("#chosen"), /^At infinity/);
  assert.notEqual(await frontier.page.innerHTML("#trenches"), before[0]);
  assert.notEqual(await sweep.page.innerHTML("#trenches"), before[1]);
  assert.deepEqual([...frontier.problems, ...sweep.problems], []);
});

test("names stay text", async () => {
  const name = "</script><img src=x onerror=alert(1)>";
  writeFileSync(join(folder, "names.csv"), `from,to,length\nhut,${name},1\n${name},b,1\nhut,b,1.9\n`);
  run("solve names.csv --textbook --trace names.jsonl -o names.html");
  run("view names.jsonl -o names-search.html");
  for (const file of ["names.html", "names-search.html"]) {
    const { page, problems } = await open(file);
    await page.click('#points [data-vertex="1"]');
    assert.equal(await page.locator("img").count(), 0);
    assert.ok((await page.innerText("body")).includes(name));
    assert.deepEqual(problems, []);
  }
});
