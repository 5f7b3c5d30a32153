// The map: it draws a site and its layout, and finds what is under the pointer.

import { mapped, positionsIn, projectionOf } from "./projection.js";

/**
 * @typedef {import("./project.js").Feature} Feature
 * @typedef {import("./dist/api.js").Trench} Trench
 * @typedef {import("./dist/api.js").Result} Result
 * @typedef {{name: string, role: string, at: L.LatLng, feature?: Feature}} Dot A root that an option gives has no feature.
 */

/** As in the reports, and in the order of drawing. @type {Record<string, L.PathOptions>} */
const PAINTS = {
  zone: { color: "#9a86c4", weight: 1, fill: false },
  ground: { color: "#b98a4a", weight: 1, fillOpacity: 0.25 },
  boundary: { color: "#333", weight: 1.5, dashArray: "12 5 2 5", fill: false },
  lease: { color: "#333", weight: 1.5, dashArray: "12 5 2 5", fill: false },
  building: { stroke: false, fillColor: "#e6e1d6", fillOpacity: 1 },
  water: { color: "#7db8e0", weight: 1 },
  railway: { color: "#6b7078", weight: 0.8, dashArray: "3 2" },
  motorway: { color: "#b9bdc4", weight: 1 },
  street: { color: "#b9bdc4", weight: 1 },
  hard: { color: "#7b8089", weight: 1, fillColor: "#c9ccd1", fillOpacity: 0.8 },
  soft: { color: "#3aa0b8", weight: 2, dashArray: "6 6", fillOpacity: 0.15 },
  root: { color: "#b3122b", weight: 3 },
};
const POINT_ROLES = ["terminal", "junction", "root"];
const SIZE_COLOURS = ["#f0a51e", "#de6e3c", "#cd375a", "#7d286e", "#2d1982"];

export class SiteMap {
  /** @type {Dot[]} */
  dots = [];
  /** @type {{trench: Trench, line: L.LatLng[]}[]} */
  trenches = [];
  /** @type {{feature: Feature, lines: L.LatLng[][], isArea: boolean}[]} Those that a user may delete. */
  shapes = [];
  /** @type {import("./project.js").Drawing | undefined} */
  drawing;

  /** @param {HTMLElement} container */
  constructor(container) {
    this.map = L.map(container, { preferCanvas: true, zoomSnap: 0.25, maxZoom: 24, doubleClickZoom: false, center: [0, 0], zoom: 14 });
    this.map.attributionControl.setPrefix(false);
    this.background = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", { maxNativeZoom: 19, maxZoom: 24, opacity: 0.6, attribution: "© OpenStreetMap contributors" });
    this.scale = L.control.scale({ imperial: false });
    // Each has a canvas of its own, so a new layout does not draw the town again.
    const [ground, layout, points, sketch] = ["ground", "layout", "points", "sketch"].map((pane, place) => {
      this.map.createPane(pane).style.zIndex = String(400 + place);
      return { group: L.layerGroup().addTo(this.map), style: { renderer: L.canvas({ pane, padding: 0.3 }), interactive: false } };
    });
    this.ground = ground;
    this.layout = layout;
    this.points = points;
    this.sketch = sketch;
    this.projection = { toMap: (/** @type {[number, number]} */ at) => L.latLng(at), toSite: (/** @type {L.LatLng} */ at) => /** @type {[number, number]} */ ([at.lng, at.lat]), isOnEarth: false };
  }

  /** @param {import("./project.js").Drawing} drawing @param {boolean} isAnotherSite */
  showSite(drawing, isAnotherSite) {
    if (drawing === this.drawing) return;
    if (this.drawing?.collection.attribution) this.map.attributionControl.removeAttribution(this.drawing.collection.attribution);
    if (drawing.collection.attribution === "© OpenStreetMap contributors") this.map.attributionControl.addAttribution(drawing.collection.attribution);
    if (isAnotherSite) this.projection = projectionOf(drawing);
    this.drawing = drawing;
    this.drawGround(drawing.collection.features);
    if (isAnotherSite) {
      this.showLayout(undefined);
      this.map.invalidateSize();
      if (this.dots.length > 0) this.map.fitBounds(L.latLngBounds(this.dots.map((dot) => dot.at)), { padding: [30, 30], maxZoom: 19, animate: false });
      if (this.projection.isOnEarth) this.scale.addTo(this.map);
      else this.scale.remove();
    }
    this.drawPoints(new Set());
  }

  /** Features of one kind are one path, as thousands of paths would be slow. @param {Feature[]} features */
  drawGround(features) {
    /** @type {Map<string, {areas: L.LatLng[][][], lines: L.LatLng[][]}>} */
    const kinds = new Map(Object.keys(PAINTS).map((kind) => [kind, { areas: [], lines: [] }]));
    [this.dots, this.shapes] = [[], []];
    for (const feature of features) {
      const [{ type, coordinates }, role] = [feature.geometry, String(feature.properties.role)];
      const placed = mapped(coordinates, this.projection.toMap);
      if (POINT_ROLES.includes(role) && type !== "LineString") {
        const at = L.latLngBounds(positionsIn(coordinates).map(this.projection.toMap)).getCenter();
        this.dots.push({ name: String(feature.properties.name), role, at, feature });
      }
      if (type === "MultiPolygon") kinds.get("building")?.areas.push(...placed);
      else if (type === "Polygon") kinds.get(role)?.areas.push(placed);
      else if (type === "LineString") kinds.get(role)?.lines.push(placed);
      if (["hard", "soft", "ground"].includes(role)) this.shapes.push({ feature, lines: type === "Polygon" ? placed : [placed], isArea: type === "Polygon" });
    }
    const { group, style } = this.ground;
    group.clearLayers();
    for (const [kind, { areas, lines }] of kinds) {
      // Obstacles may overlap, which one path would draw as a hole.
      for (const own of kind === "building" ? [areas] : areas) if (own.length > 0) L.polygon(own, { ...style, ...PAINTS[kind] }).addTo(group);
      if (lines.length > 0) L.polyline(lines, { ...style, ...PAINTS[kind], fill: false }).addTo(group);
    }
  }

  /** @param {Set<string>} leftOut */
  drawPoints(leftOut) {
    const { group, style } = this.points;
    const radius = Math.max(1.5, Math.min(6, 50 / Math.sqrt(this.dots.length)));
    group.clearLayers();
    for (const role of POINT_ROLES) {
      for (const { at, name } of this.dots.filter((dot) => dot.role === role)) {
        const fillColor = role === "root" ? "#b3122b" : role === "junction" ? "#fff" : leftOut.has(name) ? "#c4c9d1" : "#1d4e89";
        const outline = { stroke: role !== "terminal", color: role === "root" ? "#fff" : "#333", weight: 1.5 };
        L.circleMarker(at, { ...style, ...outline, fillColor, fillOpacity: 1, radius: role === "root" ? 8 : radius }).addTo(group);
      }
    }
  }

  /** Returns the keys of its legend. @param {Result | undefined} result @returns {[colour: string, label: string][]} */
  showLayout(result) {
    const { group, style } = this.layout;
    const lineOf = (/** @type {Trench} */ trench) => (trench.route ?? []).map(this.projection.toMap);
    this.trenches = (result?.trenches ?? []).map((trench) => ({ trench, line: lineOf(trench) }));
    const sizes = [...new Set(this.trenches.flatMap(({ trench }) => trench.size ?? []))].sort((a, b) => a - b);
    const colourOf = (/** @type {number} */ size) => SIZE_COLOURS[Math.round((4 * sizes.indexOf(size)) / Math.max(1, sizes.length - 1))];
    const heaviest = this.trenches.reduce((most, { trench }) => Math.max(most, trench.load ?? trench.cables), 0) || 1;
    /** @type {Map<string, L.LatLng[][]>} */
    const alike = new Map([["#4b515b 2", (result?.built ?? []).map(lineOf)]]);
    for (const { trench, line } of this.trenches) {
      const colour = trench.crosses ? "#d01ec8" : trench.existing ? "#3d8b5a" : trench.size ? colourOf(trench.size) : "#c2571a";
      const key = `${colour} ${Math.round(2 + 10 * Math.sqrt((trench.load ?? trench.cables) / heaviest)) / 2}`;
      alike.get(key)?.push(line) ?? alike.set(key, [line]);
    }
    group.clearLayers();
    for (const [key, lines] of alike) L.polyline(lines, { ...style, color: key.split(" ")[0], weight: Number(key.split(" ")[1]) }).addTo(group);

    this.dots = this.dots.filter((dot) => dot.feature);
    const known = new Set(this.drawing?.collection.features.map((feature) => feature.properties.name));
    for (const { name, role, at } of result?.points ?? []) if (at && !known.has(name)) this.dots.push({ name, role, at: this.projection.toMap(at) });
    this.drawPoints(new Set(result?.leftOut));

    /** @type {[boolean | undefined, string, string][]} */
    const others = [
      [Boolean(result?.built?.length), "#4b515b", "built"],
      [this.trenches.some((own) => own.trench.existing), "#3d8b5a", "existing"],
      [this.trenches.some((own) => own.trench.crosses), "#d01ec8", "drop not clear"],
      [Boolean(result?.leftOut.length), "#c4c9d1", "left out"],
    ];
    return [...sizes.map((size) => /** @type {[string, string]} */ ([colourOf(size), `size ${size}`])), ...others.filter((own) => own[0]).map((own) => /** @type {[string, string]} */ (own.slice(1)))];
  }

  /** @param {L.Point} pixel @param {number} reach In pixels. */
  dotAt(pixel, reach) {
    const box = this.boxAround(pixel, reach);
    return nearest(this.dots.filter((dot) => box.contains(dot.at)), (dot) => this.map.latLngToContainerPoint(dot.at).distanceTo(pixel), reach);
  }

  /** @param {L.Point} pixel @param {number} reach */
  trenchAt(pixel, reach) {
    return nearest(this.trenches, ({ line }) => this.distanceTo(line, pixel), reach)?.trench;
  }

  /** @param {L.Point} pixel @param {number} reach */
  shapeAt(pixel, reach) {
    const at = this.map.containerPointToLatLng(pixel);
    return nearest(this.shapes, ({ lines, isArea }) => (isArea && holds(lines[0], at) ? reach : this.distanceTo(lines[0], pixel)), reach)?.feature;
  }

  /** @param {L.Point} pixel @param {number} reach */
  boxAround(pixel, reach) {
    return L.latLngBounds([-reach, reach].map((step) => this.map.containerPointToLatLng(pixel.add([step, step]))));
  }

  /** @param {L.LatLng[]} line @param {L.Point} pixel */
  distanceTo(line, pixel) {
    const corners = line.map((at) => this.map.latLngToContainerPoint(at));
    return corners.slice(1).reduce((least, to, place) => Math.min(least, L.LineUtil.pointToSegmentDistance(pixel, corners[place], to)), Infinity);
  }
}

/** @template T @param {T[]} things @param {(thing: T) => number} distance @param {number} reach @returns {T | undefined} */
function nearest(things, distance, reach) {
  let found;
  for (const thing of things) {
    const away = distance(thing);
    if (away <= reach) [found, reach] = [thing, away];
  }
  return found;
}

/** @param {L.LatLng[]} ring @param {L.LatLng} at */
function holds(ring, { lat, lng }) {
  const sides = ring.slice(1).map((to, place) => [ring[place], to]);
  return sides.filter(([a, b]) => a.lat > lat !== b.lat > lat && lng < a.lng + ((b.lng - a.lng) * (lat - a.lat)) / (b.lat - a.lat)).length % 2 === 1;
}
