// What every page shares: helpers, and a map to pan and zoom.
"use strict";

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T}
 */
function pick(selector, kind) {
  const found = document.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

/** @returns {any} What the page was written with; each page declares its shape. */
function pageData() {
  return JSON.parse(pick("#data", HTMLScriptElement).text);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 * @returns {SVGElement}
 */
function shape(tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  if (text !== undefined) element.textContent = text;
  return element;
}

const figures = new Intl.NumberFormat("en", { maximumSignificantDigits: 7, useGrouping: false });

/** @param {number} value @returns {string} */
function figure(value) {
  return figures.format(value);
}

/**
 * Calls `choose` with the vertex that is pointed at or tapped.
 * @param {(vertex: number) => void} choose
 * @param {"pointerover" | "pointerdown"} event
 */
function onVertex(choose, event) {
  pick("#points", SVGGElement).addEventListener(event, ({ target }) => {
    if (target instanceof SVGCircleElement) choose(Number(target.dataset.vertex));
  });
}

/** @param {number} zoom */
function redrawScaleBar(zoom) {
  const bar = document.querySelector("#scale");
  if (!(bar instanceof SVGGElement)) return;
  const pixels = Number(bar.dataset.pixels) * zoom;
  const decade = 10 ** Math.floor(Math.log10(170 / pixels));
  const length = [5 * decade, 2 * decade].find((next) => next * pixels <= 170) ?? decade;
  pick("#scale path", SVGPathElement).setAttribute("d", `M0 -6V0H${length * pixels}V-6`);
  pick("#scale text", SVGTextElement).textContent = `${figure(length)} ${bar.dataset.unit}`;
}

function enablePanAndZoom() {
  const map = pick("#map", SVGSVGElement);
  const labels = pick("#labels", SVGGElement);
  const fontSize = Number(labels.getAttribute("font-size"));
  const dots = [...pick("#points", SVGGElement).querySelectorAll("circle")].map((dot) => ({ dot, radius: dot.r.baseVal.value }));
  let view = { x: 0, y: 0, zoom: 1 };

  /** @param {typeof view} next */
  const show = (next) => {
    pick("#world", SVGGElement).setAttribute("transform", `translate(${next.x} ${next.y}) scale(${next.zoom})`);
    if (next.zoom !== view.zoom) {
      // Small dots grow a little, so that they can be pointed at.
      for (const { dot, radius } of dots) dot.r.baseVal.value = Math.max(radius, Math.min(5, radius * Math.sqrt(next.zoom))) / next.zoom;
      map.classList.toggle("zoomed", next.zoom > 1);
      labels.setAttribute("font-size", String(fontSize / next.zoom));
      redrawScaleBar(next.zoom);
    }
    view = next;
  };
  /** @param {MouseEvent} event */
  const place = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM()?.inverse());
  /** @param {number} factor @param {{x: number, y: number}} about */
  const zoomBy = (factor, about = { x: map.viewBox.baseVal.width / 2, y: map.viewBox.baseVal.height / 2 }) => {
    const change = Math.min(200, Math.max(0.5, view.zoom * factor)) / view.zoom;
    show({ x: about.x - (about.x - view.x) * change, y: about.y - (about.y - view.y) * change, zoom: view.zoom * change });
  };

  /** @type {DOMPoint | undefined} */
  let grip;
  map.addEventListener("pointerdown", (event) => (grip = place(event)));
  for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, () => (grip = undefined));
  window.addEventListener("pointermove", (event) => {
    if (!grip || !event.isPrimary) return;
    const now = place(event);
    show({ ...view, x: view.x + now.x - grip.x, y: view.y + now.y - grip.y });
    grip = now;
  });
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.25 : 0.8, place(event));
  });
  pick("#zoom-in", HTMLButtonElement).onclick = () => zoomBy(1.6);
  pick("#zoom-out", HTMLButtonElement).onclick = () => zoomBy(1 / 1.6);
  pick("#zoom-reset", HTMLButtonElement).onclick = () => show({ x: 0, y: 0, zoom: 1 });
}

enablePanAndZoom();
