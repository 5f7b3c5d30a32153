// Runs the command in a scratch folder, and opens its pages in the system's Chromium.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";

const { chromium } = createRequire(new URL("../../.ci/", import.meta.url))("playwright-core");
export const binary = resolve(process.env.CABLETRENCH ?? "target/release/cabletrench");
const executablePath = process.env.CHROMIUM ?? process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);

export const folder = mkdtempSync(join(tmpdir(), "cabletrench-"));
export const browser = await chromium.launch({ executablePath, args: process.env.CHROMIUM_OPTIONS?.split(" ") });

export function run(line) {
  const words = line.split(" ").map((word) => (word.startsWith("instances/") ? resolve(word) : word));
  return execFileSync(binary, [...words, "-q"], { cwd: folder, encoding: "utf8", maxBuffer: 1 << 28 });
}

/** `problems` collects console errors, dialogs, and requests for anything but the page itself. */
export async function open(name, viewport = { width: 1366, height: 860 }) {
  const page = await browser.newPage({ viewport, hasTouch: viewport.width < 500 });
  const problems = [];
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("dialog", (dialog) => problems.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on("request", (request) => request.isNavigationRequest() || problems.push(request.url()));
  await page.goto(pathToFileURL(join(folder, name)).href);
  // Text that slips out of a template lands directly in the body.
  const loose = await page.evaluate(() => [...document.body.childNodes].filter((node) => node.nodeName === "#text"
    && node.textContent.trim()).map((node) => `loose text: ${node.textContent}`));
  problems.push(...loose);
  return { page, problems };
}

/** With SCREENSHOTS set to a folder, a picture is left there. */
export async function picture(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

export const PHONE = { width: 390, height: 844 };
export const overflows = (page) => page.evaluate(() => document.documentElement.scrollWidth > innerWidth);

/** Fingers that move from their first places to their second. */
export async function touch(page, ...fingers) {
  const session = await page.context().newCDPSession(page);
  const at = (share) => fingers.map(([[x, y], [toX, toY]], id) => ({ id, x: x + share * (toX - x), y: y + share * (toY - y) }));
  await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: at(0) });
  for (const share of [0.25, 0.5, 0.75, 1]) await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: at(share) });
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

export async function finish() {
  await browser.close();
  rmSync(folder, { recursive: true });
}
