// The workbench in a browser that gives the solver 75 MiB.

import assert from "node:assert/strict";
import { after as atEnd, test } from "node:test";

process.env.CHROMIUM_OPTIONS = "--js-flags=--wasm-max-mem-pages=1200";
const { finish } = await import("./browser.mjs");
const { openWorkbench, server } = await import("./workbench.mjs");

atEnd(() => server.kill() && finish());

for (const [stage, count] of [["solving", 6000], ["reading", 200_000]]) {
  test(`running out of memory while ${stage} leaves the open site as it was`, async () => {
    const { page, cards, drop } = await openWorkbench();
    const rows = Array.from({ length: count }, (_, place) => `p${place},${(place * 7919) % 10007},${(place * place) % 9973},${place ? "" : "root"}\n`);
    await drop("large.csv", `name,x,y,role\n${rows.join("")}`);
    await page.click("text=A new site");
    await page.waitForSelector("#notice:has-text('the memory ran out')", { timeout: 90_000 });
    assert.deepEqual([(await cards()).Cost, await page.textContent("#site-name")], ["92,128", "nenufar.geojson"]);
    await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  });
}
