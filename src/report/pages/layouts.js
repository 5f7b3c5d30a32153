// A map that can show any one of several layouts.

/** @type {{paths: string[], layouts: [path: number, cables: number][][], widths: [bare: number, each: number]}} */
const drawings = pageData();

/** @param {number} index */
function drawLayout(index) {
  const [bare, each] = drawings.widths;
  const trenches = drawings.layouts[index].map(([path, cables]) => shape("path", { d: drawings.paths[path], "stroke-width": bare + each * cables }));
  pick("#trenches", SVGGElement).replaceChildren(...trenches);
}
