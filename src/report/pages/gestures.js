// Panning and zooming the map: by mouse, by fingers and by keys.

const frame = pick(".frame", HTMLElement);
/** Drawing a large map takes many frames. So during a gesture its picture is only moved, and it is drawn at the next pause. */
const isLarge = map.querySelectorAll("path, circle").length > 3000;
/** @type {View} */
let view = { x: 0, y: 0, zoom: 1 };
let drawnView = view;
let redrawTimer = 0;

function redraw() {
  drawnView = view;
  map.style.transform = "";
  drawView(view);
}

/** @param {View} next */
function showView(next) {
  view = next;
  if (!isLarge) return redraw();
  const change = view.zoom / drawnView.zoom;
  const [x, y] = [view.x - drawnView.x * change, view.y - drawnView.y * change].map((units) => units / unitsInPixel());
  map.style.transform = `translate(${x}px, ${y}px) scale(${change})`;
  clearTimeout(redrawTimer);
  redrawTimer = window.setTimeout(redraw, 200);
}

/** In the units of the drawing. @param {{clientX: number, clientY: number}} event */
function placeOf({ clientX, clientY }) {
  const { left, top } = frame.getBoundingClientRect();
  return { x: (clientX - left - frame.clientLeft) * unitsInPixel(), y: (clientY - top - frame.clientTop) * unitsInPixel() };
}

const middleOfMap = () => ({ x: map.viewBox.baseVal.width / 2, y: map.viewBox.baseVal.height / 2 });

/** Zooms, and brings what was at one place to another. @param {number} factor */
function zoomBy(factor, from = middleOfMap(), to = from) {
  const change = Math.min(500, Math.max(0.5, view.zoom * factor)) / view.zoom;
  showView({ x: to.x - (from.x - view.x) * change, y: to.y - (from.y - view.y) * change, zoom: view.zoom * change });
}

/** Brings a box of the drawing into the middle, with some of its surroundings. @param {DOMRect} box */
function lookAt(box) {
  const { x, y } = middleOfMap();
  const zoom = Math.max(1, Math.min(Math.sqrt(dots.length) / 4, x / box.width, y / box.height));
  showView({ x: x - (box.x + box.width / 2) * zoom, y: y - (box.y + box.height / 2) * zoom, zoom });
}

/** @type {((event: PointerEvent) => void)[]} What a click or a tap calls. */
const tapListeners = [];

/** The point that is meant, as a finger is wider than a dot. @param {PointerEvent} event @returns {number | undefined} */
function vertexAt(event) {
  const { x, y } = placeOf(event);
  let nearest = { vertex: /** @type {number | undefined} */ (undefined), away: (event.pointerType === "touch" ? 18 : 8) * unitsInPixel() };
  for (const dot of dots) {
    const away = Math.hypot(view.x + dot.x * view.zoom - x, view.y + dot.y * view.zoom - y);
    if (away <= nearest.away) nearest = { vertex: dot.vertex, away };
  }
  return nearest.vertex;
}

function followPointers() {
  /** @type {Map<number, {x: number, y: number}>} */
  const pointers = new Map();
  let travelled = 0;
  const grip = () => {
    const [first, second = first] = pointers.values();
    return { x: (first.x + second.x) / 2, y: (first.y + second.y) / 2, span: Math.hypot(first.x - second.x, first.y - second.y) };
  };
  frame.addEventListener("pointerdown", (event) => {
    travelled = pointers.size === 0 ? 0 : Infinity;
    pointers.set(event.pointerId, placeOf(event));
  });
  window.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = grip();
    pointers.set(event.pointerId, placeOf(event));
    const now = grip();
    travelled += Math.hypot(now.x - before.x, now.y - before.y);
    zoomBy(before.span > 0 ? now.span / before.span : 1, before, now);
  });
  window.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < 6 * unitsInPixel()) tapListeners.forEach((listener) => listener(event));
  });
  window.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  frame.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.25 : 0.8, placeOf(event));
  });
}

function followKeys() {
  /** @param {number} x @param {number} y */
  const pan = (x, y) => () => showView({ ...view, x: view.x + 90 * x, y: view.y + 90 * y });
  /** @type {Record<string, () => void>} */
  const actions = {
    ArrowLeft: pan(1, 0),
    ArrowRight: pan(-1, 0),
    ArrowUp: pan(0, 1),
    ArrowDown: pan(0, -1),
    "+": () => zoomBy(1.6),
    "=": () => zoomBy(1.6),
    "-": () => zoomBy(1 / 1.6),
    0: () => showView({ x: 0, y: 0, zoom: 1 }),
  };
  frame.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    actions[event.key]();
  });
  for (const [button, key] of [["#zoom-in", "+"], ["#zoom-out", "-"], ["#zoom-reset", "0"]]) pick(button, HTMLButtonElement).onclick = actions[key];
}

followPointers();
followKeys();
new ResizeObserver(redraw).observe(frame);
redraw();
