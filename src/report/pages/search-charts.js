// The search tree and the bounds, on canvases so that ten thousand nodes stay quick.

/** @type {Record<string, string>} */
const FATE_COLOURS = { stopped: "#e0a800", branched: "#1d4e89", split: "#8a4fd0", gathered: "#0f8b8d", pruned: "#2e7d4f", infeasible: "#b3122b" };
const PADDING = 16;

/** Each node's place from 0 to 1 both ways: leaves evenly spaced, and parents centred above theirs. */
const treePlaces = (() => {
  const leaves = nodes.map(() => 0);
  for (let index = nodes.length - 1; index >= 0; index--) {
    leaves[index] ||= 1;
    if (nodes[index].parent >= 0) leaves[nodes[index].parent] += leaves[index];
  }
  const deepest = nodes.reduce((most, node) => Math.max(most, node.depth), 1);
  const cursor = nodes.map(() => 0);
  return nodes.map(({ parent, depth }, index) => {
    if (parent >= 0) cursor[index] = (cursor[parent] += leaves[index]) - leaves[index];
    return [(cursor[index] + leaves[index] / 2) / leaves[0], depth / deepest];
  });
})();

/**
 * A cleared canvas, and a function from shares of its width and height to pixels.
 * @param {HTMLCanvasElement} canvas
 * @returns {[CanvasRenderingContext2D, (place: number[]) => [number, number]]}
 */
function blank(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  if (!pen) throw new Error("this browser has no canvas");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px sans-serif";
  return [pen, ([x, y]) => [PADDING + x * (width - 2 * PADDING), PADDING + y * (height - 2 * PADDING)]];
}

/**
 * Where a click fell, as shares of the drawing's width and height.
 * @param {HTMLCanvasElement} canvas
 * @param {MouseEvent} event
 * @returns {[number, number]}
 */
function clickedPlace(canvas, event) {
  return [(event.offsetX - PADDING) / (canvas.clientWidth - 2 * PADDING), (event.offsetY - PADDING) / (canvas.clientHeight - 2 * PADDING)];
}

/** @param {HTMLCanvasElement} canvas @param {number} now */
function drawTree(canvas, now) {
  const [pen, pixel] = blank(canvas);
  const radius = Math.max(1, Math.min(10, canvas.clientWidth / nodes.length));
  const isCrowded = radius < 2;
  /** @type {Set<number>} Pixels already taken: in a crowded tree most nodes share one. */
  const taken = new Set();
  const shown = nodes.map((node, index) => ({ node, index, at: pixel(treePlaces[index]), isOpened: node.steps[0] <= now }));
  const distinct = shown.filter(({ at: [x, y], isOpened }) => !isCrowded || (isOpened && taken.size < taken.add(Math.round(x / 2) * 4096 + Math.round(y / 2)).size));
  for (const { node, at, isOpened } of distinct.filter(({ node }) => node.parent >= 0)) {
    pen.strokeStyle = isOpened ? "#9aa1ab" : "#eceef1";
    pen.beginPath();
    pen.moveTo(...shown[node.parent].at);
    pen.lineTo(...at);
    pen.stroke();
  }
  [pen.textAlign, pen.textBaseline] = ["center", "middle"];
  for (const { node, index, at: [x, y], isOpened } of distinct) {
    pen.fillStyle = isOpened ? FATE_COLOURS[node.closedAt <= now ? node.fate : "stopped"] : "#eceef1";
    pen.beginPath();
    if (isCrowded) pen.rect(x - 1, y - 1, 2, 2);
    else pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.fillStyle = "#fff";
    if (radius >= 9 && isOpened) pen.fillText(String(index), x, y + 1);
  }
  [pen.strokeStyle, pen.lineWidth] = ["#000", 2];
  pen.beginPath();
  pen.arc(...(shown[states[now].node]?.at ?? [0, 0]), radius + 4, 0, 2 * Math.PI);
  pen.stroke();
}

/** The steps at which a bound changes, and the range to plot. Early bounds far outside it are clipped. */
const boundChanges = search.steps.flatMap((step, index) => (step.cost !== undefined || step.bound !== undefined ? [index] : []));
const [plotLow, plotHigh] = (() => {
  const finalCost = states[states.length - 1]?.cost || 0;
  const firstBound = states.find((state) => state.bound > 0)?.bound ?? 0;
  const firstCost = states.find((state) => state.cost >= 0)?.cost ?? 0;
  return [firstBound, Math.min(firstCost, finalCost + 3 * (finalCost - firstBound))];
})();

/** @param {HTMLCanvasElement} canvas @param {number} now */
function drawBounds(canvas, now) {
  const [pen, pixel] = blank(canvas);
  const last = Math.max(1, search.steps.length - 1);
  /** @param {number} step @param {number} value */
  const place = (step, value) => pixel([step / last, plotHigh > plotLow ? Math.max(0, Math.min(1, (plotHigh - value) / (plotHigh - plotLow))) : 0.5]);
  pen.lineWidth = 2;
  for (const [kind, colour] of /** @type {const} */ ([["cost", "#c2571a"], ["bound", "#1d4e89"]])) {
    pen.strokeStyle = colour;
    pen.beginPath();
    const changes = boundChanges.filter((index) => !Number.isNaN(states[index][kind]));
    changes.forEach((index, order) => {
      pen.lineTo(...place(index, states[index][kind]));
      pen.lineTo(...place(changes[order + 1] ?? last, states[index][kind]));
    });
    pen.stroke();
  }
  const [cursor] = place(now, 0);
  pen.fillRect(cursor - 0.5, 0, 1, canvas.clientHeight);
  pen.fillStyle = "#59616c";
  pen.fillText(`axis from ${figure(plotLow)}`, 4, canvas.clientHeight - 3);
  const { cost } = states[now];
  pen.fillStyle = "#c2571a";
  if (!Number.isNaN(cost)) pen.fillText(`best ${figure(cost)}${cost > plotHigh ? ", above the chart" : ""}`, 4, 12);
  pen.fillStyle = "#59616c";
  pen.textAlign = "right";
  pen.fillText(`${search.steps.length} steps in ${figure(search.steps[search.steps.length - 1].seconds)} s`, canvas.clientWidth - 4, canvas.clientHeight - 3);
}
