// The viewer's controls, which keep its three views on the same step.

const stepSlider = pick("#step", HTMLInputElement);
const nodeInput = pick("#node", HTMLInputElement);
const terminalList = pick("#terminal", HTMLSelectElement);
const playButton = pick("#play", HTMLButtonElement);
const treeCanvas = pick("#tree", HTMLCanvasElement);
const boundsCanvas = pick("#bounds", HTMLCanvasElement);
const lastStep = search.steps.length - 1;
let currentStep = 0;
/** @type {number | undefined} */
let player;

/** @param {number} wanted */
function goTo(wanted) {
  if (lastStep < 0) return;
  currentStep = Math.max(0, Math.min(lastStep, Math.round(wanted)));
  const { node, cost, bound } = states[currentStep];
  stepSlider.valueAsNumber = currentStep;
  if (document.activeElement !== nodeInput) nodeInput.valueAsNumber = node;
  pick("#position", HTMLElement).textContent = `step ${currentStep + 1} of ${lastStep + 1}, ${search.steps[currentStep].seconds.toFixed(3)} s`;
  pick("#sentence", HTMLElement).textContent = search.steps[currentStep].says;
  pick("#cost", HTMLElement).textContent = Number.isNaN(cost) ? "none yet" : figure(cost);
  pick("#bound", HTMLElement).textContent = Number.isNaN(bound) ? "none yet" : figure(bound);
  drawSearchMap(currentStep, Number(terminalList.value));
  drawTree(treeCanvas, currentStep);
  drawBounds(boundsCanvas, currentStep);
}

/** Goes to a node's last step, where its fate is known. @param {number} index */
function goToNode(index) {
  const steps = nodes[index]?.steps;
  if (steps) goTo(steps[steps.length - 1]);
}

/** Goes to the nearest step that closes a node. @param {1 | -1} direction */
function goByNode(direction) {
  let step = currentStep + direction;
  while (search.steps[step] && !search.steps[step].fate) step += direction;
  goTo(step);
}

function togglePlay() {
  if (player === undefined) {
    if (currentStep === lastStep) goTo(0);
    player = window.setInterval(() => (currentStep < lastStep ? goTo(currentStep + 1) : togglePlay()), lastStep > 500 ? 60 : 900);
  } else {
    window.clearInterval(player);
    player = undefined;
  }
  playButton.textContent = player === undefined ? "Play" : "Pause";
}

/** @type {Record<string, () => void>} */
const keyActions = {
  ArrowRight: () => goTo(currentStep + 1),
  ArrowLeft: () => goTo(currentStep - 1),
  PageDown: () => goByNode(1),
  PageUp: () => goByNode(-1),
  Home: () => goTo(0),
  End: () => goTo(lastStep),
  " ": togglePlay,
};

document.addEventListener("keydown", (event) => {
  const belongsToControl = event.target === nodeInput || event.target === terminalList || (event.key === " " && event.target instanceof HTMLButtonElement);
  if (belongsToControl || event.altKey || event.ctrlKey || event.metaKey || !keyActions[event.key]) return;
  event.preventDefault();
  keyActions[event.key]();
});
for (const [button, key] of [["#first", "Home"], ["#back", "ArrowLeft"], ["#play", " "], ["#forward", "ArrowRight"], ["#last", "End"]]) {
  pick(button, HTMLButtonElement).onclick = keyActions[key];
}
search.points.forEach((point, index) => point.role === "terminal" && terminalList.add(new Option(point.name, String(index))));
tapListeners.push((event) => {
  const vertex = vertexAt(event);
  if (vertex === undefined) return;
  terminalList.value = search.points[vertex].role === "terminal" && terminalList.value !== String(vertex) ? String(vertex) : "-1";
  goTo(currentStep);
});
treeCanvas.addEventListener("click", (event) => {
  const [x, y] = clickedPlace(treeCanvas, event);
  const distances = treePlaces.map((place) => Math.hypot((place[0] - x) * treeCanvas.clientWidth, (place[1] - y) * treeCanvas.clientHeight));
  goToNode(distances.reduce((nearest, distance, index) => (distance < distances[nearest] ? index : nearest), 0));
});
boundsCanvas.addEventListener("click", (event) => goTo(clickedPlace(boundsCanvas, event)[0] * lastStep));
stepSlider.max = String(lastStep);
stepSlider.oninput = () => goTo(stepSlider.valueAsNumber);
nodeInput.max = String(nodes.length - 1);
nodeInput.oninput = () => goToNode(nodeInput.valueAsNumber);
terminalList.onchange = window.onresize = () => goTo(currentStep);
goTo(0);
