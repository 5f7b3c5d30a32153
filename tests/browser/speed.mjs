// For the benchmark: how long a trace of 10,000 nodes takes to open and to step through. Prints one JSON object.
import { finish, open, run } from "./browser.mjs";

run("solve instances/tradeoff-30.edges.csv --textbook --formulation mfgctp --node-limit 10000 --trace big.jsonl");
run("view big.jsonl -o big.html");
const started = performance.now();
const { page, problems } = await open("big.html");
const opening = (performance.now() - started) / 1000;
await page.keyboard.press("End");
const step = await page.evaluate(async () => {
  const start = performance.now();
  for (let count = 0; count < 50; count++) {
    document.querySelector("#back").click();
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - start) / 50 / 1000;
});
console.log(JSON.stringify({ nodes: Number(await page.getAttribute("#node", "max")) + 1, opening, step, problems }));
await finish();
