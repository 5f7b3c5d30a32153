// The rollout: a slider, the curve and the table each choose the step that the map shows.

/**
 * @typedef {{connected: number, coverage: number, cost: number, marginal_cost: number | null}} Step
 * @typedef {{path: string, width: number, ends: number[], runs: [first: number, last: number][]}} Trench
 * @type {{steps: Step[], trenches: Trench[], served: number[], chosen: number | null, addedColour: string}}
 */
const { steps, trenches, served, chosen, addedColour } = pageData();
const slider = pick("#step", HTMLInputElement);
const rows = [...pick("tbody", HTMLTableSectionElement).rows];


const paths = trenches.map(({ path, width }) => shape("path", { d: path, "stroke-width": width }));
for (const path of paths) pick("#trenches", SVGGElement).append(path);



const fullest = steps[steps.length - 1];
const mostConnected = Math.max(1, ...steps.map((step) => step.connected));
/** @param {Step} step @returns {[number, number]} */
const onChart = (step) => [88 + (337 * step.connected) / mostConnected, 315 - (300 * step.cost) / (fullest.cost || 1)];
const marker = shape("circle", { r: 7, fill: "none", stroke: "#b3122b", "stroke-width": 3, "pointer-events": "none" });

/** @param {number} number */
function drawStep(number) {
  const reached = new Set(served);
  trenches.forEach(({ ends, runs }, index) => {
    const run = runs.find(([first, last]) => first <= number && number <= last);
    paths[index].style.display = run ? "" : "none";
    paths[index].style.stroke = number > 0 && run?.[0] === number ? addedColour : "";
    if (run) ends.forEach((end) => reached.add(end));
  });
  for (const { circle, vertex } of dots) {
    if (circle.dataset.role === "terminal") circle.setAttribute("fill", reached.has(vertex) ? "#1d4e89" : "#c4c9d1");
  }
}

/** @param {number} number */
function showStep(number) {
  const step = steps[number];
  const marginal = step.marginal_cost === null ? "" : ` Each one that it adds costs ${rounded(step.marginal_cost)}.`;
  slider.valueAsNumber = number;
  drawStep(number);
  marker.setAttribute("transform", `translate(${onChart(step).join(" ")})`);
  rows.forEach((row, index) => row.classList.toggle("selected", index === number));
  pick("#chosen", HTMLElement).textContent =
    `Step ${number} connects ${step.connected}, or ${(100 * step.coverage).toFixed(1)}%, for ${rounded(step.cost)}.${marginal}`;
}

function drawChart() {
  const corners = steps.map((step, number) => {
    const [cx, cy] = onChart(step);
    const corner = shape("circle", { cx, cy, r: 3.5, fill: number === chosen ? "#c2571a" : "#1d4e89", stroke: "transparent", "stroke-width": 8, cursor: "pointer" });
    corner.onclick = () => showStep(number);
    return corner;
  });
  pick("#chart", SVGSVGElement).append(
    shape("path", { d: "M88 8V315H432", fill: "none", stroke: "#59616c" }),
    shape("text", { x: 82, y: 333, "text-anchor": "end" }, "0"),
    shape("text", { x: 432, y: 333, "text-anchor": "end" }, String(mostConnected)),
    shape("text", { x: 260, y: 345, "text-anchor": "middle" }, "terminals connected"),
    shape("text", { x: 82, y: 20, "text-anchor": "end" }, rounded(fullest.cost)),
    shape("text", { transform: "translate(70 165) rotate(-90)", "text-anchor": "middle" }, "cost"),
    shape("polyline", { points: steps.map(onChart).join(" "), fill: "none", stroke: "#1d4e89" }),
    ...corners,
    marker,
  );
}

slider.max = String(steps.length - 1);
slider.oninput = () => showStep(slider.valueAsNumber);
rows.forEach((row, number) => (row.onclick = () => showStep(number)));
drawChart();
showStep(chosen ?? Math.floor(steps.length / 2));
