// Figures for people, and the headline of a result. The workbench uses these too.
"use strict";

const fourFigures = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const wholeFigures = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

/** Four figures, or a whole number. @param {number} value @returns {string} */
function rounded(value) {
  return (Math.abs(value) < 1000 ? fourFigures : wholeFigures).format(value || 0);
}

/** @param {number} length @param {string} unit @returns {string} */
function withUnit(length, unit) {
  return unit === "m" && Math.abs(length) >= 10000 ? `${rounded(length / 1000)} km` : `${rounded(length)} ${unit}`.trim();
}

/**
 * Its text is always text, whatever a file holds.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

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

/** @param {string} label @param {string} value @param {string} note @param {string} [kind] */
function card(label, value, note, kind = "") {
  return element("div", { className: `card ${kind}` }, element("span", {}, label), element("strong", {}, value), element("small", {}, note));
}

/** @param {number} gap @returns {string} Rounded up, so that it is still a bound. */
function gapInWords(gap) {
  const step = 10 ** (Math.floor(Math.log10(Math.max(100 * gap, 1e-7))) - 1);
  return `${fourFigures.format(Math.max(step, Math.ceil((100 * gap) / step) * step))}%`;
}

/**
 * @param {{status: string, cost: number, lowerBound: number, gap: number, trenchLength: number, cableLength: number, connected: number,
 *   leftOut: string[], profit: number, revenue: number, costs: {lostRevenue: number}}} result
 * @param {string} unit
 * @returns {HTMLElement[]}
 */
function headline({ status, cost, lowerBound, gap, trenchLength, cableLength, connected, leftOut, profit, revenue, costs }, unit) {
  const why = status === "feasible" ? "no proof was sought" : `stopped: ${status.replace("_", " ")}`;
  const all = connected + leftOut.length;
  return [
    card("Cost", rounded(cost), costs.lostRevenue > 0 ? `with ${rounded(costs.lostRevenue)} of lost revenue` : ""),
    status === "optimal"
      ? card("Proof", "Optimal", "no plan on these routes costs less", "proven")
      : card("Proof", `Within ${gapInWords(gap)}`, `none costs under ${rounded(lowerBound)}; ${why}`, "open"),
    card("Trench to dig", withUnit(trenchLength, unit), ""),
    card("Cable", withUnit(cableLength, unit), ""),
    card("Connected", leftOut.length > 0 ? `${rounded(connected)} of ${rounded(all)}` : rounded(all), revenue > 0 ? `for a profit of ${rounded(profit)}` : ""),
  ];
}
