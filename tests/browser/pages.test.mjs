// The pages, driven as a reader would.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { PHONE, finish, folder, open, overflows, picture, run, touch } from "./browser.mjs";

after(finish);
const NENUFAR = "instances/nenufar.geojson --max-edge 250";
const TOWN = "instances/helsinki.osm.pbf --root 24.946,60.1687 --trench-cost 10";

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
  assert.match(await says(), /so it branches on trench \d/);
  assert.notEqual(await page.getAttribute("#trenches .focus", "d"), "");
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
  assert.match(await page.innerText("body"), /Cost\s+92,128\s+Proof\s+Optimal[^]*18\.55 km[^]*shortest-path tree[^]*minimum spanning tree/);
  assert.doesNotMatch(await page.innerText("body"), /\d\d\.\d{4}/);
  await page.hover('#points [data-vertex="85"]');
  assert.equal(await page.locator("#overlay path:not(.mark)").count(), trenches.split(" ").length);
  assert.ok((await page.textContent("#cable")).startsWith(`MA084: ${Number(Number(length).toPrecision(4))} m to control`));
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

test("a town's report finds a building, and links its schedules to the map", async () => {
  run(`solve ${TOWN} --size-costs 12:1,48:2,600:5 --method best-prim -o town.html`);
  const { page, problems } = await open("town.html");
  assert.match(await page.innerText(".legend"), /size 12[^]*size 48[^]*size 600/);
  await picture(page, "town");
  await page.fill("#find", "ateneum");
  await page.keyboard.press("Enter");
  assert.match(await page.textContent("#cable"), /^Ateneum: [\d.,]+ m to root/);
  assert.deepEqual(await page.$$eval("tr.selected", (rows) => rows.map((row) => row.textContent.includes("Ateneum"))), [true, true]);
  await page.waitForFunction(() => document.querySelector("#labels").textContent.includes("Ateneum"));
  await picture(page, "town-found");

  // A row shows its trench, and a click on that trench selects the row again.
  const schedule = page.locator("#schedules section").first();
  await schedule.getByText("Next").click();
  const row = schedule.locator("tbody tr").filter({ hasText: "street" }).nth(3);
  const id = await row.locator("td").first().textContent();
  await row.click();
  assert.ok((await page.textContent("#cable")).startsWith(`${id}, from`));
  await page.evaluate(() => scrollTo(0, 0));
  await page.waitForFunction(() => scrollY === 0 && !document.querySelector("#map").style.transform);
  const middle = await page.$eval("#overlay path", (path) => {
    const { x, y } = path.getPointAtLength(path.getTotalLength() / 2).matrixTransform(path.getScreenCTM());
    return [x, y];
  });
  await schedule.getByText("Previous").evaluate((button) => button.click());
  await page.mouse.click(...middle);
  assert.equal(await schedule.locator("tr.selected td").first().textContent(), id);

  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  assert.equal(await page.locator("#schedules section").last().locator("tbody tr").count(), 500);
  assert.deepEqual(problems, []);
});

test("a report follows fingers and keys, and its labels stay readable", async () => {
  run(`solve ${NENUFAR} --soft-cost 10 -o touched.html`);
  const { page, problems } = await open("touched.html", PHONE);
  await picture(page, "report-phone");
  const zoom = async () => Number(await page.getAttribute("#world", "data-zoom"));
  const dot = async () => page.locator('#points [data-vertex="40"]').boundingBox();
  const { x, y } = await dot();
  await touch(page, [[x - 20, y], [x - 80, y]], [[x + 20, y], [x + 80, y]]);
  assert.ok(Math.abs((await zoom()) - 4) < 0.1);
  const now = await dot();
  await page.touchscreen.tap(now.x + now.width / 2 + 5, now.y + now.height / 2);
  assert.match(await page.textContent("#cable"), /^MA039: /);
  const heights = await page.$$eval("#labels text", (labels) => labels.map((label) => label.getBoundingClientRect().height));
  assert.ok(heights.length > 3 && heights.every((height) => height >= 12), String(heights));
  await picture(page, "report-phone-zoomed");
  await page.focus(".frame");
  await page.keyboard.press("ArrowLeft");
  assert.ok((await dot()).x > now.x + 20);
  await page.keyboard.press("0");
  assert.equal(await zoom(), 1);
  assert.deepEqual(problems, []);
});

test("a rollout's curve, table and map show the same step, and a comparison fits a phone", async () => {
  run("rollout instances/courtyard.geojson --coverage 0.5 --plan half.json -o rollout.html");
  run("solve instances/courtyard.geojson -o whole.json");
  run("compare half.json whole.json -o comparison.html");
  const { page, problems } = await open("rollout.html");
  const standing = async () => [await page.locator('#points [fill="#1d4e89"]').count(), await page.locator("tr.selected td").nth(1).textContent()];
  await page.locator("#chart circle").first().click();
  assert.deepEqual(await standing(), [0, "0"]);
  await page.locator("tbody tr").last().click();
  assert.deepEqual(await standing(), [7, "7"]);
  await picture(page, "rollout");
  const comparison = await open("comparison.html", PHONE);
  assert.notEqual(await comparison.page.getAttribute("#second", "d"), "");
  assert.equal(await overflows(comparison.page), false);
  assert.deepEqual([...problems, ...comparison.problems], []);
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
  await frontier.page.fill("#typed", "2.5");
  const [, layout, length] = /^At 2.5, layout (\d+) .* trench length ([\d.]*\d)/.exec(await frontier.page.textContent("#chosen"));
  assert.equal(await frontier.page.locator("table").last().locator("tbody tr").nth(layout - 1).locator("td").nth(4).textContent(), length);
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
