// The map at one step of the search.

const thickness = Math.max(0.35, Math.min(1, 6 / Math.sqrt(search.points.length)));
const hasSeveralRoots = search.points.filter((point) => point.role === "root").length > 1;

/**
 * A line for an arc, or a ring for an opened root. Opposite arcs are drawn side by side.
 * @param {number} arc
 * @returns {string}
 */
function arcPath(arc) {
  const [from, to] = search.arcs[arc];
  const [x, y] = search.points[to].at;
  if (from < 0) return from === OPENED && hasSeveralRoots ? `M${x - 18} ${y}a18 18 0 1 0 36 0a18 18 0 1 0 -36 0` : "";
  const [startX, startY] = search.points[from].at;
  const aside = search.directed ? (5 * thickness ** 2) / (Math.hypot(x - startX, y - startY) || 1) : 0;
  const [shiftX, shiftY] = [(startY - y) * aside, (x - startX) * aside];
  return `M${[[startX, startY], ...search.bends[arc], [x, y]].map((at) => `${at[0] + shiftX} ${at[1] + shiftY}`).join("L")}`;
}

/**
 * @param {string} kind
 * @param {Iterable<number>} arcs
 * @param {string} colour
 * @param {number} width
 * @param {string} [dashes]
 * @returns {SVGElement}
 */
function arcsShape(kind, arcs, colour, width, dashes = "none") {
  return shape("path", { class: kind, d: [...arcs].map(arcPath).join(""), stroke: colour, "stroke-width": width * thickness, "stroke-dasharray": dashes });
}

/** @param {[arc: number, share: number]} entry @returns {SVGElement[]} */
function shareLabel([arc, share]) {
  const [from, to] = search.arcs[arc];
  if (from < 0) return [];
  const [x, y] = [0, 1].map((axis) => 0.38 * (search.bends[arc].at(-1) ?? search.points[from].at)[axis] + 0.62 * search.points[to].at[axis]);
  const style = { fill: "#7a3208", stroke: "#fff", "stroke-width": 5, "paint-order": "stroke", "font-size": 10 + 14 * thickness, "text-anchor": "middle" };
  return [shape("text", { x, y, ...style }, String(Number(share.toFixed(2))))];
}

/**
 * @param {number} now
 * @param {number} chosenTerminal -1 to follow the cut in hand.
 */
function drawSearchMap(now, chosenTerminal) {
  const own = search.steps[now];
  // A node that has branched still shows what on.
  const step = own.fate === "branched" ? { ...lineage(now)[1], ...own } : own;
  // At the end no node is in hand, and the map shows the layout alone.
  const history = step.isEnd ? [] : lineage(now);
  const layout = layoutAt(now);
  const point = history.find((earlier) => earlier.whole);
  const [whole, partly] = [point?.whole ?? [], point?.partly ?? []];
  const candidates = search.edges.map((ends) => `M${ends.map((end) => search.points[end].at.join(" ")).join("L")}`).join("");
  const shapes = [
    shape("path", { d: candidates, stroke: "#e3e5e9" }),
    arcsShape("layout", layout.values(), "#e8c9b3", 14),
    arcsShape("result", step.isEnd ? layout.values() : [], "#7a3208", 4),
    arcsShape("removed", history.flatMap((earlier) => earlier.removed ?? []), "#b3122b44", 1, "3 5"),
    arcsShape("fixed", history.flatMap((earlier) => earlier.fixed ?? []), "#2e7d4f", 10),
    arcsShape("whole", whole, "#c2571a", 5),
    ...partly.map(([arc, share]) => arcsShape("partly", [arc], "#c2571a", 1.5 + 3.5 * share, "9 10")),
    arcsShape("banned", history.flatMap((earlier) => earlier.banned ?? []), "#b3122b", 6, "1 11"),
    arcsShape("focus", step.focus === undefined ? [] : [step.focus], "#8a4fd088", 18),
  ];

  const terminal = chosenTerminal >= 0 ? chosenTerminal : step.terminal;
  if (terminal !== undefined) {
    /** @type {Map<number, number>} */
    const shares = new Map(partly);
    for (const arc of whole) shares.set(arc, 1);
    // Outside the piece that the LP covers, cables follow the best layout.
    const covered = new Set([...shares.keys()].map((arc) => search.arcs[arc][1]));
    for (const [vertex, arc] of layout) if (!point || (search.directed && !covered.has(vertex))) shares.set(arc, 1);
    for (const [arc, flow] of cableFlow(shares, terminal)) shapes.push(arcsShape("cable", [arc], "#0a84ffaa", 2 + 9 * flow));
  }
  for (const vertex of step.set ?? []) {
    const [cx, cy] = search.points[vertex].at;
    shapes.push(shape("circle", { class: "cut", cx, cy, r: 24 * thickness, fill: "#8a4fd033", stroke: "#8a4fd0", "stroke-width": vertex === step.terminal ? 3 : 1 }));
  }
  pick("#trenches", SVGGElement).replaceChildren(...shapes, ...(partly.length <= 40 ? partly.flatMap(shareLabel) : []));
}
