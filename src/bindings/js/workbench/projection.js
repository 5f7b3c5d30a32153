// Between a site's coordinates and the map's. The way back is exact, so an edit loses no precision.

/**
 * @typedef {[number, number]} Position
 * @typedef {{toMap: (at: Position) => L.LatLng, toSite: (at: L.LatLng) => Position, isOnEarth: boolean}} Projection
 */

const mercator = L.Projection.SphericalMercator;

/** Every position in a geometry's coordinates. @param {any} coordinates @returns {Position[]} */
export function positionsIn(coordinates) {
  return typeof coordinates[0] === "number" ? [coordinates] : coordinates.flatMap(positionsIn);
}

/** @param {any} coordinates @param {(at: Position) => unknown} change @returns {any} */
export function mapped(coordinates, change) {
  return typeof coordinates[0] === "number" ? change(coordinates) : coordinates.map((/** @type {any} */ own) => mapped(own, change));
}

/**
 * A planar site is laid on the map's plane by its middle and two steps from there, which is right to a few metres across a town.
 * One with no place on Earth gets a place at the equator.
 * @param {import("./project.js").Drawing} drawing
 * @returns {Projection}
 */
export function projectionOf({ isAngular, onEarth, collection }) {
  if (isAngular) {
    // A site may lie across the antimeridian.
    const [near] = positionsIn(collection.features[0]?.geometry.coordinates ?? [0, 0])[0];
    const toMap = (/** @type {Position} */ [x, y]) => L.latLng(y, x + 360 * Math.round((near - x) / 360));
    return { toMap, toSite: (at) => [at.wrap().lng, at.lat], isOnEarth: true };
  }
  let [from, to] = [onEarth?.map((tie) => L.point(tie[0])), onEarth?.map(([, [x, y]]) => mercator.project(L.latLng(y, x)))];
  if (!from || !to) {
    const box = L.bounds(collection.features.flatMap((feature) => positionsIn(feature.geometry.coordinates)).slice(0, 1e5).map((at) => L.point(at)));
    const [middle, size] = box.isValid() ? [box.getCenter(), Math.max(box.getSize().x, box.getSize().y) || 1] : [L.point(0, 0), 1];
    from = [middle, middle.add([size, 0]), middle.add([0, size])];
    to = [L.point(0, 0), L.point(2000, 0), L.point(0, 2000)];
  }
  const [forward, back] = [affine(from, to), affine(to, from)];
  const toSite = (/** @type {L.LatLng} */ at) => {
    const { x, y } = back(mercator.project(at));
    return /** @type {Position} */ ([x, y]);
  };
  return { toMap: (at) => mercator.unproject(forward(L.point(at))), toSite, isOnEarth: Boolean(onEarth) };
}

/** The map that takes three points to three others. @param {L.Point[]} from @param {L.Point[]} to */
function affine([origin, a, b], [image, c, d]) {
  const [u, v] = [a.subtract(origin), b.subtract(origin)];
  const area = u.x * v.y - u.y * v.x;
  return (/** @type {L.Point} */ at) => {
    const { x, y } = at.subtract(origin);
    return image.add(c.subtract(image).multiplyBy((x * v.y - y * v.x) / area)).add(d.subtract(image).multiplyBy((u.x * y - u.y * x) / area));
  };
}
