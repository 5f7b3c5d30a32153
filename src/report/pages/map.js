// What every page with a map shares: its data, and the map's legend, labels and scale.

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
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  if (text !== undefined) made.textContent = text;
  return made;
}

const figures = new Intl.NumberFormat("en", { maximumSignificantDigits: 7, useGrouping: false });

/** For where small differences matter. @param {number} value @returns {string} */
function figure(value) {
  return figures.format(value);
}

const map = pick("#map", SVGSVGElement);
const dots = [...pick("#points", SVGGElement).querySelectorAll("circle")].map((circle) => ({
  circle,
  vertex: Number(circle.dataset.vertex),
  name: circle.textContent ?? "",
  x: circle.cx.baseVal.value,
  y: circle.cy.baseVal.value,
  radius: circle.r.baseVal.value,
}));

/** @typedef {{x: number, y: number, zoom: number}} View */

/** The drawing's units in a pixel of the screen. */
const unitsInPixel = () => map.viewBox.baseVal.width / (pick(".frame", HTMLElement).clientWidth || 1);

/** In the drawing the footer would shrink with the screen, and move with the map. */
function moveFooterOut() {
  const keys = [...map.querySelectorAll("#legend > g")].map((key) => {
    const symbol = shape("svg", { viewBox: "0 -9 22 18", width: 22, height: 18, "aria-hidden": "true" });
    symbol.append(key.children[0]);
    return element("span", {}, symbol, key.textContent ?? "");
  });
  const footer = pick("#footer", SVGGElement);
  const scale = footer.querySelector("#scale");
  const bar = scale instanceof SVGGElement ? element("span", { id: "scale" }) : element("span", {}, "not to scale");
  if (scale instanceof SVGGElement) Object.assign(bar.dataset, scale.dataset);
  const credit = element("span", {}, footer.querySelector("#credit")?.textContent ?? "");
  map.viewBox.baseVal.height = Number(footer.dataset.top);
  footer.remove();
  pick(".legend", HTMLElement).append(bar, ...keys, credit);
}

/** @param {View} view */
function drawScaleBar({ zoom }) {
  const bar = document.querySelector("#scale");
  if (!(bar instanceof HTMLElement)) return;
  const pixels = (Number(bar.dataset.pixels) * zoom) / unitsInPixel();
  const decade = 10 ** Math.floor(Math.log10(120 / pixels));
  const length = [5 * decade, 2 * decade].find((next) => next * pixels <= 120) ?? decade;
  bar.style.width = `${length * pixels}px`;
  bar.textContent = withUnit(length, bar.dataset.unit ?? "");
}

/** Names the points in sight once they are few enough, but none over another. @param {View} view */
function drawLabels({ x, y, zoom }) {
  const [{ width, height }, size] = [map.viewBox.baseVal, 12 * unitsInPixel()];
  const placed = dots.map((dot) => ({ dot, left: x + dot.x * zoom, top: y + dot.y * zoom }));
  const inSight = placed.filter(({ left, top }) => left > 0 && left < width && top > 0 && top < height);
  const room = (width * height) / size ** 2 / 40;
  // Roots are drawn last, and so come first.
  const wanted = inSight.reverse().filter(({ dot }) => dot.circle.dataset.role === "root" || (inSight.length <= room && (dot.circle.dataset.role === "terminal" || dots.length <= 20)));
  /** @type {{from: number, to: number, top: number}[]} */
  const taken = [];
  const labels = wanted.slice(0, 300).flatMap(({ dot, left, top }) => {
    const name = [...dot.name].slice(0, 24).join("");
    const length = (0.6 * name.length + 0.7) * size;
    const isBefore = left + length > width;
    const box = { from: isBefore ? left - length : left, to: isBefore ? left : left + length, top };
    if (taken.some((other) => other.from < box.to && box.from < other.to && Math.abs(other.top - top) < size)) return [];
    taken.push(box);
    return [shape("text", { x: dot.x, y: dot.y, dx: isBefore ? "-0.5em" : "0.5em", dy: "-0.5em", "text-anchor": isBefore ? "end" : "start" }, name)];
  });
  const layer = pick("#labels", SVGGElement);
  layer.setAttribute("font-size", String(size / zoom));
  layer.replaceChildren(...labels);
}

/** @param {View} view */
function drawView(view) {
  const world = pick("#world", SVGGElement);
  const scale = { zoom: String(view.zoom), pixel: String(unitsInPixel()) };
  if (world.dataset.zoom !== scale.zoom || world.dataset.pixel !== scale.pixel) {
    // Small dots grow a little, so that they can be seen and pointed at.
    const least = Math.min(2.2, 0.8 * Math.sqrt(view.zoom)) * unitsInPixel();
    for (const { circle, radius } of dots) circle.r.baseVal.value = Math.max(radius, least, Math.min(5, radius * Math.sqrt(view.zoom))) / view.zoom;
    Object.assign(world.dataset, scale);
  }
  world.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.zoom})`);
  map.classList.toggle("zoomed", view.zoom > 1);
  drawScaleBar(view);
  drawLabels(view);
}

moveFooterOut();
