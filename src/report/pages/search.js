// The search that a trace tells of, indexed so that any step can be shown without replaying those before it.

/**
 * @typedef {object} Step
 * @property {number | null} node
 * @property {number} seconds
 * @property {string} says
 * @property {number} [opens] The parent of the node that it opens; -1 for none.
 * @property {string} [fate]
 * @property {number} [cost]
 * @property {number} [bound]
 * @property {number[]} [layout] Arcs that replace those into the same points.
 * @property {number[]} [fixed]
 * @property {number[]} [banned] By branching.
 * @property {number[]} [removed] By a reduction.
 * @property {number[]} [whole]
 * @property {[arc: number, share: number][]} [partly]
 * @property {number} [terminal]
 * @property {number[]} [set]
 * @property {number} [focus]
 * @property {boolean} [isEnd]
 *
 * @typedef {object} SearchNode
 * @property {number} parent
 * @property {number[]} steps
 * @property {number} closedAt
 * @property {string} fate
 * @property {number} depth
 */

/**
 * @type {{
 *   points: {name: string, role: string, at: [number, number]}[], edges: [number, number][], directed: boolean,
 *   arcs: [from: number, to: number, cable: number][], bends: [number, number][][], steps: Step[]
 * }}
 */
const search = pageData();

/** The `from` of an arc that opens a root. */
const OPENED = -1;

/** @type {SearchNode[]} */
const nodes = [];
/** @type {{node: number, cost: number, bound: number}[]} What holds after each step. */
const states = [];
/** @type {number[]} */
const layoutSteps = [];

search.steps.forEach((step, index) => {
  const before = states[index - 1] ?? { node: 0, cost: NaN, bound: NaN };
  states.push({ node: step.isEnd ? 0 : (step.node ?? before.node), cost: step.cost ?? before.cost, bound: step.bound ?? before.bound });
  if (step.opens !== undefined) nodes.push({ parent: step.opens, steps: [], closedAt: Infinity, fate: "stopped", depth: (nodes[step.opens]?.depth ?? -1) + 1 });
  if (step.layout) layoutSteps.push(index);
  if (step.node === null) return;
  nodes[step.node].steps.push(index);
  if (step.fate) Object.assign(nodes[step.node], { closedAt: index, fate: step.fate });
});

/**
 * The steps up to `now` of its node and that node's ancestors, latest first.
 * @param {number} now
 * @returns {Step[]}
 */
function lineage(now) {
  const steps = [];
  for (let node = nodes[states[now].node]; node; node = nodes[node.parent]) {
    steps.push(node.steps.filter((index) => index <= now).map((index) => search.steps[index]).reverse());
  }
  return steps.flat();
}

/**
 * The arc into each point in the best layout.
 * @param {number} now
 * @returns {Map<number, number>}
 */
function layoutAt(now) {
  const arcs = layoutSteps.filter((index) => index <= now).flatMap((index) => search.steps[index].layout ?? []);
  return new Map(arcs.map((arc) => [search.arcs[arc][1], arc]));
}

/**
 * A cheapest flow of one unit to a terminal, by shortest augmenting paths. It is less where the trenches carry less.
 * @param {Map<number, number>} shares The capacity of each arc.
 * @param {number} terminal
 * @returns {Map<number, number>} The flow in each arc.
 */
function cableFlow(shares, terminal) {
  const ways = [...shares].flatMap(([arc, room]) => {
    const [from, to, cost] = search.arcs[arc];
    const along = { arc, from, to, cost, room, flow: 0 };
    return search.directed || from < 0 ? [along] : [along, { ...along, from: to, to: from }];
  });
  for (let missing = 1, round = 0; missing > 1e-6 && round < 100; round++) {
    /** @type {Map<number, {far: number, way?: (typeof ways)[number], sign: number}>} */
    const reached = new Map([[OPENED, { far: 0, sign: 0 }]]);
    /** @param {(typeof ways)[number]} way @param {number} sign @returns {boolean} */
    const relax = (way, sign) => {
      const [start, end, room] = sign > 0 ? [way.from, way.to, way.room - way.flow] : [way.to, way.from, way.flow];
      const far = (reached.get(start)?.far ?? Infinity) + sign * way.cost;
      const better = room > 1e-9 && far < (reached.get(end)?.far ?? Infinity) - 1e-7;
      if (better) reached.set(end, { far, way, sign });
      return better;
    };
    for (let pass = 0; pass <= ways.length && ways.filter((way) => relax(way, 1) || relax(way, -1)).length > 0; pass++);
    const path = [];
    for (let at = reached.get(terminal); at?.way && path.length <= ways.length; at = reached.get(at.sign > 0 ? at.way.from : at.way.to)) {
      path.push({ way: at.way, sign: at.sign });
    }
    if (path.length === 0) break;
    const amount = Math.min(missing, ...path.map(({ way, sign }) => (sign > 0 ? way.room - way.flow : way.flow)));
    for (const { way, sign } of path) way.flow += sign * amount;
    missing -= amount;
  }
  return new Map(ways.filter((way) => way.flow > 1e-6).map((way) => [way.arc, way.flow]));
}
