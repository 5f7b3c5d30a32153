// Serves the workbench, and opens it.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { browser } from "./browser.mjs";

export const server = spawn("node", ["src/bindings/js/scripts/serve.js"], { env: { ...process.env, PORT: "0" }, stdio: ["ignore", "pipe", "inherit"] });
const address = /http\S+/.exec(await once(server.stdout, "data"))[0];

/** `problems` collects errors, dialogs, and requests to any other server, which are not sent. */
export async function openWorkbench(viewport = { width: 1366, height: 860 }, context = undefined) {
  const page = await (context ?? (await browser.newContext({ viewport, hasTouch: viewport.width < 500 }))).newPage();
  const problems = [];
  if (process.env.PATIENCE) page.setDefaultTimeout(Number(process.env.PATIENCE));
  const isStop = (message) => message.location().url.startsWith("blob:");
  page.on("console", (message) => message.type() === "error" && !isStop(message) && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("dialog", (dialog) => problems.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  await page.route((url) => url.protocol.startsWith("http") && !url.href.startsWith(address), (route) => problems.push(route.request().url()) && route.abort());
  const settled = () => page.waitForSelector('body[data-busy="false"]', { timeout: Number(process.env.PATIENCE ?? 90_000) });
  await page.goto(address);
  await settled();

  /** Does something that starts a solve, and waits for its end. */
  const after = async (act) => {
    await page.evaluate(() => delete document.body.dataset.busy);
    await act();
    await settled();
  };
  const cards = () => page.$$eval(".card", (all) => Object.fromEntries(all.map((card) => [...card.children].slice(0, 2).map((part) => part.textContent))));
  const drop = (name, content) =>
    page.evaluate(([name, bytes]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0))], name));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }, [name, Buffer.from(content).toString("base64")]);

  /** Where a point of that name is on the screen. */
  const placeOf = (name) =>
    page.evaluate(async (name) => {
      const { siteMap } = await import("./main.js");
      const [{ x, y }, { left, top }] = [siteMap.map.latLngToContainerPoint(siteMap.dots.find((dot) => dot.name === name).at), document.querySelector("#map").getBoundingClientRect()];
      return [left + x + 1, top + y + 1];
    }, name);
  const drag = async ([x, y], [right, down]) => {
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + right, y + down, { steps: 3 });
    await page.mouse.up();
  };
  return { page, problems, after, cards, drop, placeOf, drag };
}
