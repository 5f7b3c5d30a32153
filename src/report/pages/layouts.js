// A map that can show any one of several layouts.

/** @type {{paths: string[], layouts: [path: number, width: number][][]}} */
const drawings = pageData();

/** @param {number} index */
function drawLayout(index) {
  const trenches = drawings.layouts[index].map(([path, width]) => shape("path", { d: drawings.paths[path], "stroke-width": width }));
  pick("#trenches", SVGGElement).replaceChildren(...trenches);
}
