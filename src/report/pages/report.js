// The report: pointing at a terminal lights its cable.

/** @type {{names: string[], leadingTo: ({from: number, length: number} | null)[], unit: string}} */
const report = pageData();

/** @param {number} terminal */
function lightCable(terminal) {
  const lit = [];
  let vertex = terminal;
  let length = 0;
  for (let trench = report.leadingTo[vertex]; trench; trench = report.leadingTo[vertex]) {
    const route = pick(`#trenches [data-to="${vertex}"]`, SVGPathElement).getAttribute("d") ?? "";
    lit.push(shape("path", { d: route, stroke: "#0a84ff", "stroke-width": 4 }));
    length += trench.length;
    vertex = trench.from;
  }
  pick("#overlay", SVGGElement).replaceChildren(...lit);
  const trenches = `${lit.length} ${lit.length === 1 ? "trench" : "trenches"}`;
  pick("#cable", HTMLElement).textContent =
    lit.length === 0 ? report.names[terminal] : `${report.names[terminal]}: ${figure(length)} ${report.unit} to ${report.names[vertex]}, through ${trenches}.`;
}

onVertex(lightCable, "pointerover");
