// Serves the workbench to this computer alone, and builds it first if need be. Any static server would do as well.

import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";

const SITE = new URL("../site/", import.meta.url);
/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm" };

if (!existsSync(SITE)) await import("./build.js");

const server = createServer(async (request, response) => {
  try {
    // Parsing a URL resolves its dots, so the path stays within the site.
    const path = new URL(request.url ?? "/", "http://localhost").pathname.replace(/\/$/, "/index.html");
    const content = await readFile(new URL(`.${path}`, SITE));
    response.writeHead(200, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" }).end(content);
  } catch {
    response.writeHead(404).end();
  }
});
server.listen(Number(process.env.PORT ?? 8000), "127.0.0.1", () => {
  const address = server.address();
  console.log(`The workbench is at http://127.0.0.1:${typeof address === "object" && address?.port}/`);
});
