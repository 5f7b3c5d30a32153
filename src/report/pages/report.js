// The report. The map, the schedules and the search box all select the same terminal or trench.

/**
 * `leadingTo` has, by vertex, the trench into it: its other end, its cable length, and its row in the schedule.
 * `terminals` are those of the cable schedule's rows.
 * @type {{summary: Parameters<typeof headline>[0], unit: string, leadingTo: ([from: number, length: number, row: number] | null)[],
 *   names: string[], terminals: number[], trenches: Listed, cables: Listed}}
 */
const report = pageData();
const paths = new Map([...map.querySelectorAll("path")].filter((path) => path.dataset.to).map((path) => [Number(path.dataset.to), path]));
const dotOf = new Map(dots.map((dot) => [dot.vertex, dot]));
const overlay = pick("#overlay", SVGGElement);
const told = pick("#cable", HTMLElement);
const trenchSchedule = new Schedule(report.trenches, (row) => showOnMap(() => selectTrench(row), overlay));
const cableSchedule = new Schedule(report.cables, (row) => showOnMap(() => selectPoint(report.terminals[row]), overlay));
let hasSelection = false;

/** @param {number[]} vertices The trenches into these. */
function light(vertices) {
  overlay.replaceChildren(...vertices.map((vertex) => shape("path", { d: paths.get(vertex)?.getAttribute("d") ?? "", stroke: "#0a84ff", "stroke-width": 4 })));
}

/** @param {number} terminal */
function lightCable(terminal) {
  const way = [];
  let [vertex, length] = [terminal, 0];
  for (let trench = report.leadingTo[vertex]; trench; trench = report.leadingTo[vertex]) {
    way.push(vertex);
    [vertex, length] = [trench[0], length + trench[1]];
  }
  light(way);
  const dot = dotOf.get(terminal);
  if (dot) overlay.append(shape("path", { class: "mark", d: `M${dot.x} ${dot.y}h0.001`, stroke: "#0a84ff66", "stroke-width": 26 }));
  const count = new Set(way.map((own) => report.leadingTo[own]?.[2])).size;
  const about = count > 0 ? `: ${withUnit(length, report.unit)} to ${report.names[vertex]}, through ${count} ${count === 1 ? "trench" : "trenches"}.` : "";
  told.textContent = report.names[terminal] + (report.summary.leftOut.includes(report.names[terminal]) ? " is left out." : about);
}

/** @param {number} vertex */
function selectPoint(vertex) {
  hasSelection = true;
  lightCable(vertex);
  cableSchedule.select(report.terminals.indexOf(vertex));
  trenchSchedule.select(report.leadingTo[vertex]?.[2] ?? -1);
}

/** @param {number} row */
function selectTrench(row) {
  hasSelection = true;
  light([...paths.keys()].filter((vertex) => report.leadingTo[vertex]?.[2] === row));
  const own = Object.fromEntries(report.trenches.headers.map((header, place) => [header, report.trenches.rows[row][place]]));
  const details = ["cables", "load", "size"].filter((name) => typeof own[name] === "number").map((name) => `, ${name} ${rounded(Number(own[name]))}`);
  told.textContent = `${own.id}, from ${own.from} to ${own.to}: ${withUnit(Number(own.length), report.unit)}${details.join("")}.`;
  cableSchedule.select(-1);
  trenchSchedule.select(row);
}

/** @param {() => void} select @param {SVGGElement} lit */
function showOnMap(select, lit) {
  select();
  lookAt(lit.getBBox());
  frame.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

/** The row of the trench at a tap, or within a finger's width of it. @param {PointerEvent} event */
function trenchAt({ clientX, clientY }) {
  for (let away = 0; away <= 10; away += 2) {
    for (const [x, y] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) {
      const found = document.elementFromPoint(clientX + away * x, clientY + away * y);
      if (found instanceof SVGPathElement && found.dataset.to) return report.leadingTo[Number(found.dataset.to)]?.[2];
    }
  }
  return undefined;
}

function enableSearch() {
  const [box, list] = [pick("#find", HTMLInputElement), pick("#found", HTMLElement)];
  /** @param {string} text */
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const named = dots.map((dot) => ({ dot, name: plain(dot.name) }));
  box.oninput = () => {
    const wanted = plain(box.value.trim());
    const found = named.filter(({ name }) => wanted && name.includes(wanted)).sort((a, b) => a.name.length - b.name.length);
    const buttons = found.slice(0, 6).map(({ dot }) => {
      const onclick = () => {
        selectPoint(dot.vertex);
        lookAt(new DOMRect(dot.x, dot.y));
      };
      return element("button", { onclick }, dot.name);
    });
    list.replaceChildren(...(wanted && buttons.length === 0 ? ["No point has that name."] : buttons));
  };
  box.onkeydown = (event) => event.key !== "Enter" || list.querySelector("button")?.click();
}

pick("#headline", HTMLElement).append(...headline(report.summary, report.unit));
pick("#schedules", HTMLElement).append(trenchSchedule.section, cableSchedule.section);
enableSearch();
tapListeners.push((event) => {
  const vertex = vertexAt(event);
  const row = vertex === undefined ? trenchAt(event) : undefined;
  if (vertex !== undefined) selectPoint(vertex);
  else if (row !== undefined) selectTrench(row);
  else hasSelection = false;
});
pick("#points", SVGGElement).addEventListener("pointerover", ({ target, buttons }) => {
  if (target instanceof SVGCircleElement && !hasSelection && !buttons) lightCable(Number(target.dataset.vertex));
});
