// The workbench, driven as a new user would.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { after as atEnd, test } from "node:test";
import { PHONE, binary, finish, folder, overflows, picture, run, touch } from "./browser.mjs";
import { openWorkbench, server } from "./workbench.mjs";

atEnd(() => server.kill() && finish());

const LANE = "name,x,y,role\nhut,0,0,root\n<img src=x onerror=alert(1)>,100,0,\nB,100,100,\n";
const amount = (text) => Number(text.replaceAll(",", "").replace("−", "-"));
const between = (a, b) => a.map((own, axis) => (own + b[axis]) / 2);

async function download(page, format) {
  // Chromium drops downloads beyond ten a second.
  await page.waitForTimeout(150);
  await page.selectOption("#format", format);
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  await file.saveAs(join(folder, file.suggestedFilename()));
  return file.suggestedFilename();
}

test("it opens on NenuFAR, follows edits, and hands over all that repeats the run", async () => {
  const { page, problems, after, cards, drop, placeOf, drag } = await openWorkbench();
  assert.deepEqual([(await cards()).Cost, (await cards()).Proof], ["92,128", "Optimal"]);
  await picture(page, "workbench");
  await after(async () => drag(await placeOf("MA084"), [25, 10]));
  const moved = await cards();
  assert.ok(Math.abs(amount(moved.Cost) - 92128 - amount(moved["This change"])) <= 1 && amount(moved["This change"]) !== 0);
  await after(() => page.fill('[name="--trench-cost"]', "9").then(() => page.keyboard.press("Tab")));
  const dearer = (await cards()).Cost;

  await page.click("text=The command that repeats");
  const [site, proof] = [await download(page, "site"), await download(page, "proof")];
  const command = (await page.textContent("#command")).replace("cabletrench", JSON.stringify(binary));
  assert.equal(Math.round(JSON.parse(execSync(`${command} --json -q`, { cwd: folder })).cost), amount(dearer));
  assert.match(run(`verify ${site} ${proof}`), /optimal/);
  for (const format of await page.$$eval("#format option", (all) => all.map((option) => option.value))) {
    assert.ok(readFileSync(join(folder, await download(page, format))).length > 100, format);
  }
  await drop("proof.gz", readFileSync(join(folder, proof)));
  await page.waitForSelector("#verdict:has-text('optimal')");
  assert.doesNotMatch(await page.innerText("#verdict"), /other prices/);

  await after(() => page.reload());
  assert.equal((await cards()).Cost, dearer);
  await after(() => page.click("#undo"));
  await after(() => page.keyboard.press("Control+z"));
  assert.equal((await cards()).Cost, "92,128");
  await drop("proof.gz", readFileSync(join(folder, proof)));
  await page.waitForSelector("#notice:has-text('proof.gz')");
  await after(() => page.click("#redo"));
  assert.equal((await cards()).Cost, moved.Cost);
  await drop("proof.gz", readFileSync(join(folder, proof)));
  await page.waitForSelector("#verdict:has-text('other prices')");
  assert.deepEqual(problems, []);
});

test("points, obstacles and decisions change a dropped site, whose names stay text", async () => {
  const { page, problems, after, cards, drop, placeOf } = await openWorkbench();
  const cost = async () => amount((await cards()).Cost);
  await after(() => drop("lane.csv", LANE).then(() => page.click("text=A new site")));
  await after(() => page.fill('[name="--cable-cost"]', "0").then(() => page.keyboard.press("Tab")));
  assert.equal(await cost(), 200);
  const [hut, odd, b] = [await placeOf("hut"), await placeOf("<img src=x onerror=alert(1)>"), await placeOf("B")];

  await page.mouse.click(...between(hut, odd));
  assert.match(await page.innerText(".leaflet-popup"), /hut to <img src=x/);
  await picture(page, "workbench-trench");
  await after(() => page.click("button:text-is('Forbid')"));
  assert.equal(await cost(), 241.4);
  await page.mouse.click(...odd);
  await page.click("button:text-is('Delete')");
  assert.match(problems.pop(), /^dialog: .* takes back: forbid hut/);
  await after(() => page.click("#decisions button"));

  await page.click("text=+ Obstacle");
  const [x, y] = between(hut, odd);
  for (const [right, down] of [[-20, -25], [20, -25], [20, 25], [-20, 25]]) await page.mouse.click(x + right, y + down);
  await after(() => page.click("#finish"));
  const detour = await cost();
  assert.ok(detour > 200 && detour < 210, String(detour));
  await page.click("text=+ Terminal");
  await after(() => page.mouse.click(hut[0], b[1]));
  assert.equal((await cards()).Connected, "3");
  await page.click("text=Select");
  await page.mouse.click(...(await placeOf("new-1")));
  await after(() => page.click("button:text-is('Delete')"));
  assert.equal(await cost(), detour);
  assert.equal(await page.locator("img:visible").count(), 0);
  assert.deepEqual(problems, []);
});

test("a file that cannot be read leaves the site, and offers the option that it names", async () => {
  const { page, problems, after, cards, drop } = await openWorkbench();
  await after(() => drop("odd.csv", "name;x;y;role\nhut;0;0;root\nA;1,500;0;\nB;2.500;0;\n".replace("x;y", "a;b")).then(() => page.click("text=A new site")));
  await page.waitForSelector("#notice:has-text('--column')");
  assert.deepEqual([(await cards()).Cost, await page.textContent("#site-name")], ["92,128", "nenufar.geojson"]);
  await picture(page, "workbench-error");

  await after(() => drop("plain.csv", "name,a,b\nA,30,0\nB,30,40\n").then(() => page.click("text=A new site")));
  await page.fill('#notice [name="--column"]', "x=a; y=b");
  await after(() => page.keyboard.press("Enter"));
  assert.match(await page.innerText("#notice"), /no root/);
  await page.fill('#notice [name="--root"]', "0,0");
  await after(() => page.keyboard.press("Enter"));
  assert.equal((await cards()).Cost, "160");
  assert.deepEqual(problems, []);
});

test("the examples solve, a long search stops with its layout, and the lesson steps", async () => {
  const { page, problems, after, cards } = await openWorkbench();
  for (const example of ["farm", "town"]) {
    await after(() => page.selectOption("#example", example));
    assert.equal((await cards()).Proof, "Optimal");
    await picture(page, `workbench-${example}`);
  }
  await page.fill('[name="--sizes"]', "1:35,7:62,24:68,96:90,900:200");
  await page.keyboard.press("Tab");
  await page.waitForSelector("#status:has-text('within')", { timeout: 60_000 });
  await after(() => page.click("#stop"));
  assert.deepEqual([(await cards()).Proof.startsWith("Within"), (await cards()).Connected], [true, "486"]);
  await picture(page, "workbench-stopped");

  assert.deepEqual(problems, []);
  await page.check("#background");
  await page.waitForRequest(/tile\.openstreetmap/, { timeout: 1000 }).catch(() => {});
  assert.ok(problems.some((url) => url.includes("tile.openstreetmap.org")));

  await page.selectOption("#example", "lesson");
  const search = page.frameLocator("#search iframe");
  await search.locator("#last").click();
  assert.match(await search.locator("#sentence").textContent(), /is optimal/);
  await picture(page, "workbench-lesson");
  await page.click("#search button");
  await page.click("#show-search");
  await search.locator("#last").click();
});

test("one file gives a town its buildings, streets and roots", async () => {
  const { page, problems, after, cards, drop } = await openWorkbench();
  for (const [layer, role] of [["homes", "town"], ["plant", "--roots"]]) {
    await drop("hamlet.gpkg", readFileSync("tests/data/layers/hamlet.gpkg"));
    await page.fill("#ask-layer input", layer);
    await after(() => page.click(`#ask-role [value="${role}"]`));
  }
  const file = resolve("tests/data/layers/hamlet.gpkg");
  const { cost } = JSON.parse(run(`solve ${file}:homes --streets ${file} --roots ${file}:plant --json`));
  assert.ok(Math.abs(amount((await cards()).Cost) - cost) <= 0.5);
  assert.deepEqual(problems, []);
});

test("two tabs keep their own work", async () => {
  const first = await openWorkbench();
  const second = await openWorkbench(undefined, first.page.context());
  for (const [{ page, after }, price] of [[first, "7"], [second, "9"]]) {
    await after(() => page.fill('[name="--trench-cost"]', price).then(() => page.keyboard.press("Tab")));
  }
  await first.after(() => first.page.reload());
  assert.equal(await first.page.inputValue('[name="--trench-cost"]'), "7");
});

test("on a phone it fits, and a finger drags a point", async () => {
  const { page, problems, after, cards, placeOf } = await openWorkbench(PHONE);
  assert.equal(await overflows(page), false);
  await picture(page, "workbench-phone");
  const [x, y] = await placeOf("MA084");
  await after(() => touch(page, [[x, y], [x + 20, y + 12]]));
  assert.notEqual((await cards()).Cost, "92,128");
  assert.deepEqual(problems, []);
});
