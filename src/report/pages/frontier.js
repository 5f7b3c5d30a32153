// The frontier: a price slider, and cable length against trench length.

/** @type {{pieces: {from: number, to: number | null, cable: number, trench: number}[], safest: number, key: number[], best: string}} */
const { pieces, safest, key, best } = pageData();
const slider = pick("#ratio", HTMLInputElement);
const typed = pick("#typed", HTMLInputElement);

// The slider is logarithmic, and its ends are the ends of the range, even if those are 0 and infinity.
const lowest = pieces[0].from;
const highest = pieces[pieces.length - 1].to ?? Infinity;
const logLow = Math.log(lowest > 0 ? lowest : Math.min(pieces[0].to ?? 1, highest) / 2);
const logHigh = Math.log(highest < Infinity ? highest : 2 * (pieces[pieces.length - 1].from || 1));

/** @returns {number} */
function sliderRatio() {
  const share = slider.valueAsNumber / Number(slider.max);
  if (share === 0 || share === 1) return share === 0 ? lowest : highest;
  return Math.exp(logLow + share * (logHigh - logLow));
}

/**
 * @param {number[]} values
 * @param {number} start
 * @param {number} end
 * @returns {{low: number, high: number, place: (value: number) => number}}
 */
function axis(values, start, end) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return { low, high, place: (value) => start + (end - start) * (high > low ? (value - low) / (high - low) : 0.5) };
}

const across = axis(pieces.map((piece) => piece.trench), 78, 425);
const up = axis(pieces.map((piece) => piece.cable), 305, 15);
const marker = shape("circle", { r: 7, fill: "none", stroke: "#b3122b", "stroke-width": 3 });

/** @param {number} index @param {number} ratio */
function showPiece(index, ratio) {
  const piece = pieces[index];
  /** @param {number | null} value */
  const told = (value) => (value === null || value === Infinity ? "infinity" : rounded(value));
  drawLayout(index);
  if (document.activeElement !== typed) typed.value = ratio < Infinity ? String(Number(ratio.toPrecision(4))) : "";
  marker.setAttribute("transform", `translate(${across.place(piece.trench)} ${up.place(piece.cable)})`);
  pick("#chosen", HTMLElement).textContent =
    `At ${told(ratio)}, layout ${index + 1} is ${best}, as it is from ${told(piece.from)} to ${told(piece.to)}: ` +
    `cable length ${rounded(piece.cable)}, trench length ${rounded(piece.trench)}.${index === safest ? " It has the least worst-case regret." : ""}`;
}

/** @param {number} index */
function jumpToPiece(index) {
  const { from, to } = pieces[index];
  const ratio = to === null ? 2 * from || 1 : (from + to) / 2;
  moveSlider(ratio);
  showPiece(index, ratio);
}

/** @param {number} ratio */
function moveSlider(ratio) {
  slider.valueAsNumber = Math.max(0, (Number(slider.max) * (Math.log(ratio) - logLow)) / (logHigh - logLow));
}

/** @param {number} ratio */
function showRatio(ratio) {
  showPiece(Math.max(0, pieces.findIndex((piece) => ratio <= (piece.to ?? Infinity))), ratio);
}

function drawChart() {
  const line = pieces.map((piece) => `${across.place(piece.trench)},${up.place(piece.cable)}`).join(" ");
  const corners = pieces.map((piece, index) => {
    const dot = shape("circle", { cx: across.place(piece.trench), cy: up.place(piece.cable), r: key.includes(index) ? 5 : 2.5, fill: key.includes(index) ? "#c2571a" : "#1d4e89", cursor: "pointer" });
    dot.onclick = () => jumpToPiece(index);
    return dot;
  });

  pick("#chart", SVGSVGElement).append(
    shape("path", { d: "M68 8V315H432", fill: "none", stroke: "#59616c" }),
    shape("text", { x: 70, y: 333 }, rounded(across.low)),
    shape("text", { x: 432, y: 333, "text-anchor": "end" }, rounded(across.high)),
    shape("text", { x: 250, y: 350, "text-anchor": "middle" }, "trench length"),
    shape("text", { x: 63, y: 309, "text-anchor": "end" }, rounded(up.low)),
    shape("text", { x: 63, y: 20, "text-anchor": "end" }, rounded(up.high)),
    shape("text", { transform: "translate(50 160) rotate(-90)", "text-anchor": "middle" }, "cable length"),
    shape("polyline", { points: line, fill: "none", stroke: "#1d4e89" }),
    ...corners,
    marker,
  );
}

slider.oninput = () => showRatio(sliderRatio());
typed.oninput = () => {
  if (!(typed.valueAsNumber >= 0)) return;
  const ratio = Math.min(highest, Math.max(lowest, typed.valueAsNumber));
  moveSlider(ratio);
  showRatio(ratio);
};
drawChart();
jumpToPiece(safest);
