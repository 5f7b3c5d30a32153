// The sites that the workbench comes with.

/** @type {Record<string, {site: string, streets?: string, options: import("./project.js").Sources["options"]}>} */
const EXAMPLES = {
  nenufar: { site: "nenufar.geojson", options: { "--max-edge": "250", "--soft-cost": "10", "--cable-cost": "4", "--trench-cost": "4" } },
  town: { site: "helsinki-buildings.geojson", streets: "helsinki-streets.geojson", options: { "--root": ["24.946,60.1687"], "--trench-cost": "10" } },
  farm: { site: "farm-30.csv", options: { "--cable-cost": "0", "--sizes": "5:407,10:607", "--max-feeders": "4", "--no-crossings": true } },
  lesson: { site: "tradeoff-8.edges.csv", options: { "--textbook": true } },
};

/** @param {string} name */
async function fetched(name) {
  const response = await fetch(new URL(`examples/${name}`, import.meta.url));
  if (!response.ok) throw new Error(`the example ${name} could not be loaded`);
  return { name, content: new Uint8Array(await response.arrayBuffer()) };
}

/** @param {string} name @returns {Promise<import("./project.js").Sources>} */
export async function example(name) {
  const { site, streets, options } = EXAMPLES[name];
  return { ...(await fetched(site)), layers: streets ? [{ flag: "--streets", ...(await fetched(streets)) }] : [], options };
}
