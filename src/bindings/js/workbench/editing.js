// What clicks and drags on the map do to a project.

import { DECISIONS, listOf, withDecision, withFeatures, withOption } from "./project.js";
import { mapped } from "./projection.js";

/**
 * @typedef {import("./project.js").Project} Project
 * @typedef {import("./project.js").Feature} Feature
 * @typedef {import("./sitemap.js").Dot} Dot
 * @typedef {import("./projection.js").Position} Position
 */

/** @type {Record<string, string>} */
const HINTS = {
  move: "Drag a point to move it. Click a point, a trench or an obstacle for more.",
  terminal: "Click where the new terminal stands.",
  root: "Click where the new root stands.",
  hard: "Click each corner of the obstacle, and then Finish.",
  soft: "Click along the road, and then Finish. Each crossing costs the soft cost.",
};

const BESIDE_THE_ZOOM = { autoPanPaddingTopLeft: L.point(56, 8) };

export class Editor {
  tool = "move";
  /** @type {L.LatLng[]} */
  corners = [];

  /**
   * @param {import("./sitemap.js").SiteMap} siteMap
   * @param {{project: () => Project, clearance: () => number, change: (project: Project) => void, onTool: () => void}} owner
   */
  constructor(siteMap, owner) {
    this.siteMap = siteMap;
    this.map = siteMap.map;
    this.owner = owner;
    this.finishButton = pick("#finish", HTMLButtonElement);
    this.buttons = [...pick("#tools", HTMLElement).querySelectorAll("button")].filter((button) => button.dataset.tool);
    for (const button of this.buttons) button.onclick = () => this.take(button.dataset.tool ?? "move");
    this.finishButton.onclick = () => this.finishShape();
    this.map.on("click", (event) => this.click(event));
    this.map.on("mousemove", (event) => this.map.getContainer().classList.toggle("pointing", Boolean(siteMap.dotAt(event.containerPoint, 8))));
    this.map.getContainer().addEventListener("pointerdown", (event) => this.grab(event), { capture: true });
    this.map.getContainer().addEventListener("keydown", (event) => this.press(event));
  }

  get hint() {
    return this.owner.project().drawing.editable ? HINTS[this.tool] : "This site's edges are listed, so its points cannot be edited.";
  }

  /** @param {string} tool */
  take(tool) {
    [this.tool, this.corners, this.finishButton.hidden] = [tool, [], true];
    this.siteMap.sketch.group.clearLayers();
    this.map.closePopup();
    this.map.getContainer().classList.toggle("placing", tool !== "move");
    for (const button of this.buttons) {
      button.setAttribute("aria-pressed", String(button.dataset.tool === tool));
      button.disabled = !this.owner.project().drawing.editable;
    }
    this.owner.onTool();
  }

  /** Enter acts like a click in the middle of the map, which the arrow keys move. @param {KeyboardEvent} event */
  press({ key, target }) {
    if (target !== this.map.getContainer()) return;
    if (key === "Escape") this.take("move");
    if (key === "Enter") this.click({ latlng: this.map.getCenter(), containerPoint: this.map.getSize().divideBy(2) });
  }

  /** @param {(features: Feature[]) => Feature[]} change */
  edit(change, project = this.owner.project()) {
    const edited = withFeatures(project, change(project.drawing.collection.features), this.owner.clearance());
    const lost = DECISIONS.flatMap((flag) => listOf(project, flag).filter((pair) => !listOf(edited, flag).includes(pair)).map((pair) => `${flag.slice(2)} ${pair}`));
    if (lost.length === 0 || confirm(`This edit removes points or numbers junctions anew, and so takes back: ${lost.join("; ")}. Go on?`)) this.owner.change(edited);
  }

  /** Without the digits that no pointer can mean. @param {L.LatLng} at @returns {Position} */
  positionOf(at) {
    const [own, beside] = [at, this.map.containerPointToLatLng(this.map.latLngToContainerPoint(at).add([1, 1]))].map(this.siteMap.projection.toSite);
    const decimals = Math.max(0, Math.min(15, 1 - Math.floor(Math.log10(Math.hypot(own[0] - beside[0], own[1] - beside[1])))));
    return [Number(own[0].toFixed(decimals)), Number(own[1].toFixed(decimals))];
  }

  /** @param {{latlng: L.LatLng, containerPoint: L.Point}} event */
  click({ latlng, containerPoint }) {
    if (this.tool === "move") this.offer(latlng, containerPoint);
    else if (this.tool === "terminal" || this.tool === "root") this.addPoint(this.tool, this.positionOf(latlng));
    else this.addCorner(latlng);
  }

  /** @param {string} role @param {Position} at */
  addPoint(role, at) {
    const project = this.owner.project();
    const roots = listOf(project, "--root");
    // Roots that an option gives replace the file's. A first root needs no edit of the file either.
    if (role === "root" && (roots.length > 0 || !project.drawing.collection.features.some((own) => own.properties.role === "root"))) {
      this.owner.change(withOption(project, "--root", [...roots, at.join(",")]));
    } else {
      this.edit((features) => {
        const names = new Set(features.map((feature) => feature.properties.name));
        let number = 1;
        while (names.has(`new-${number}`)) number++;
        // Where terminals have loads or revenues, a new one needs its own.
        const { load, revenue } = (role === "terminal" && features.findLast((own) => own.properties.role === role)?.properties) || {};
        const amounts = Object.fromEntries(Object.entries({ load, revenue }).filter((own) => own[1] !== undefined));
        return [...features, { type: "Feature", properties: { name: `new-${number}`, role, ...amounts }, geometry: { type: "Point", coordinates: at } }];
      });
    }
    if (role === "root") this.take("move");
  }

  /** @param {L.LatLng} at */
  addCorner(at) {
    const { group, style } = this.siteMap.sketch;
    this.corners.push(at);
    group.clearLayers();
    const paint = { ...style, color: "#0a84ff", weight: 2 };
    (this.tool === "hard" ? L.polygon(this.corners, paint) : L.polyline(this.corners, paint)).addTo(group);
    for (const corner of this.corners) L.circleMarker(corner, { ...style, color: "#0a84ff", radius: 3 }).addTo(group);
    this.finishButton.hidden = this.corners.length < (this.tool === "hard" ? 3 : 2);
  }

  finishShape() {
    const line = this.corners.map((at) => this.positionOf(at));
    const geometry = this.tool === "hard" ? { type: "Polygon", coordinates: [[...line, line[0]]] } : { type: "LineString", coordinates: line };
    this.edit((features) => [...features, { type: "Feature", properties: { role: this.tool }, geometry }]);
    this.take("move");
  }

  /** What can be done with the thing that was clicked. @param {L.LatLng} at @param {L.Point} pixel */
  offer(at, pixel) {
    const project = this.owner.project();
    /** @param {string} label @param {() => void} act */
    const action = (label, act) => element("button", { onclick: () => (this.map.closePopup(), act()) }, label);
    /** @param {string} text @param {HTMLElement[]} actions */
    const show = (text, actions) => this.map.openPopup(element("div", {}, element("p", {}, text), element("div", { className: "bar" }, ...actions)), at, BESIDE_THE_ZOOM);
    const remove = (/** @type {Feature} */ feature) => () => this.edit((features) => features.filter((own) => own !== feature));
    const dot = this.siteMap.dotAt(pixel, 8);
    const trench = dot ? undefined : this.siteMap.trenchAt(pixel, 10);
    const shape = this.siteMap.shapeAt(pixel, 10);
    if (dot) {
      const act = dot.feature ? remove(dot.feature) : () => this.moveGivenRoot(dot, []);
      show(`${dot.name}, a ${dot.role}`, project.drawing.editable ? [action("Delete", act)] : []);
    } else if (trench) {
      const decide = (/** @type {string} */ flag) => () => this.owner.change(withDecision(project, flag, trench.from, trench.to));
      const about = `${withUnit(trench.length, project.drawing.unit)}, ${trench.cables} ${trench.cables === 1 ? "cable" : "cables"}${trench.size ? `, size ${trench.size}` : ""}`;
      show(`${trench.from} to ${trench.to}: ${about}`, [action("Require", decide("--require")), action("Forbid", decide("--forbid"))]);
    } else if (shape) {
      show({ hard: "A hard obstacle", soft: "A soft obstacle" }[String(shape.properties.role)] ?? "Other ground", [action("Delete", remove(shape))]);
    }
  }

  /** A root that `--root X,Y` gives. @param {Dot} dot @param {Position[]} to None to delete it. */
  moveGivenRoot(dot, to) {
    const [project, [x, y]] = [this.owner.project(), this.siteMap.projection.toSite(dot.at)];
    const roots = listOf(project, "--root");
    const away = roots.map((root) => root.split(",").map(Number)).map((own) => (own.length === 2 ? Math.hypot(own[0] - x, own[1] - y) : NaN));
    const place = away.indexOf(Math.min(...away.filter((own) => own >= 0)));
    if (place >= 0) this.owner.change(withOption(project, "--root", roots.toSpliced(place, 1, ...to.map((at) => at.join(",")))));
  }

  /** Begins to drag a point, if there is one under the pointer. @param {PointerEvent} down */
  grab(down) {
    const start = this.map.mouseEventToContainerPoint(down);
    const isOnMap = down.target instanceof HTMLCanvasElement || down.target === this.map.getContainer();
    const dot = this.tool === "move" && isOnMap && down.button === 0 && this.siteMap.dotAt(start, down.pointerType === "touch" ? 14 : 8);
    if (!dot || !down.isPrimary || !this.owner.project().drawing.editable) return;
    const [{ group, style }, listening] = [this.siteMap.sketch, new AbortController()];
    const marker = L.circleMarker(dot.at, { ...style, color: "#0a84ff", radius: 8 }).addTo(group);
    /** @param {PointerEvent} event */
    const follow = (event) => {
      const moved = this.map.mouseEventToContainerPoint(event).subtract(start);
      marker.setLatLng(this.map.unproject(this.map.project(dot.at).add(moved)));
      return moved.distanceTo([0, 0]) > 3;
    };
    /** @param {boolean} hasMoved */
    const end = (hasMoved) => {
      listening.abort();
      marker.remove();
      this.map.dragging.enable();
      if (!hasMoved) return;
      window.addEventListener("click", (event) => event.stopPropagation(), { capture: true, signal: AbortSignal.timeout(50) });
      this.move(dot, marker.getLatLng());
    };
    this.map.dragging.disable();
    window.addEventListener("pointermove", (event) => event.isPrimary && follow(event), listening);
    window.addEventListener("pointerup", (event) => end(follow(event)), listening);
    // A second finger means a pinch.
    for (const kind of ["pointercancel", "pointerdown"]) window.addEventListener(kind, (event) => event === down || end(false), listening);
  }

  /** @param {Dot} dot @param {L.LatLng} at */
  move(dot, at) {
    const [from, to] = [this.siteMap.projection.toSite(dot.at), this.positionOf(at)];
    if (!dot.feature) return this.moveGivenRoot(dot, [to]);
    const { type, coordinates } = dot.feature.geometry;
    const geometry = { type, coordinates: type === "Point" ? to : mapped(coordinates, ([x, y]) => [x + to[0] - from[0], y + to[1] - from[1]]) };
    this.edit((features) => features.map((own) => (own === dot.feature ? { ...own, geometry } : own)));
  }
}
