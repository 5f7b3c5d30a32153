/** What a file holds. A string is its text, and no path. */
export type Content = string | Uint8Array | ArrayBuffer | Blob;

/** A file. Messages use its name, and `name:layer` picks one of its layers. */
export type Source = Content | { name: string; content: Content; layer?: string };

/** A file, or a result that stands for one. */
export type Plan = Source | Result | Rollout;

export interface Progress {
  /** Infinite until there is a layout. */
  cost: number;
  lowerBound: number;
  gap: number;
  nodes: number;
  seconds: number;
}

export interface Following {
  /** Called as the search goes on, at most 20 times a second. */
  onProgress?: (progress: Progress) => void;
  /** Called with each warning and remark. */
  onMessage?: (text: string, isWarning: boolean) => void;
  /** Stops the work. A search then ends with its best layout so far, as `interrupted`. */
  signal?: AbortSignal;
}

/** Each option also takes the text that the command does. */
export interface Reading extends Following {
  streets?: Source | Source[];
  roots?: Source | Source[];
  obstacles?: Source | Source[];
  built?: Plan;
  /** Files that the others need beside them, such as a Shapefile's `.dbf` and `.prj`. */
  files?: Source[];
  layer?: string;
  column?: Record<string, string | number> | string[];
  crs?: string | number;
  decimal?: "point" | "comma";
  encoding?: string;
  sheet?: string | number;
}

type Pairs = ([string, string] | string)[];
type Catalogue = Record<number, number> | [most: number, price: number][] | string;

export interface Network extends Reading {
  maxEdge?: number;
  clearance?: number;
  /** A name, a position, or a list of those. */
  root?: string | [x: number, y: number] | (string | [x: number, y: number])[];
  maxRoots?: number;
  openingCost?: number;
  cables?: number;
  load?: number;
  revenue?: number;
  ratings?: boolean;
  junctions?: "given" | "corners" | "auto";
  require?: Pairs;
  forbid?: Pairs;
  existing?: Pairs;
  snap?: number;
  /** As in `{ surface: { asphalt: 3 } }`. */
  trenchFactor?: Record<string, Record<string, number>> | string | string[];
  drops?: "clear" | "nearest";
  dropCost?: number;
  maxDrop?: number;
  maxCables?: number;
  sizes?: Catalogue;
  sizeCosts?: Catalogue;
  rootCapacity?: number;
  maxFeeders?: number;
  maxBranches?: number;
  reach?: number;
  noCrossings?: boolean;
}

export interface Scenario extends Network {
  cableCost?: number;
  trenchCost?: number;
  softCost?: number;
}

export interface Search {
  method?: "auto" | "lp" | "best-prim" | "mod-prim" | "sg-mod-prim" | "ps-mod-prim" | "one-opt" | "zones";
  formulation?: "directed" | "mcgctp" | "mfgctp";
  lp?: "simplex" | "minilp";
  /** In seconds. */
  timeLimit?: number;
  totalTimeLimit?: number;
  nodeLimit?: number;
  gap?: number;
  /** In MiB, or as in "800M". The default is 3 GiB, of the 4 that a module can have. */
  memoryLimit?: number | string;
  seed?: number;
  sectors?: number;
  textbook?: boolean;
  nodeOrder?: "dive" | "best-bound" | "depth" | "breadth";
  branching?: "strong" | "pseudo-cost" | "most-fractional";
  with?: string | string[];
  without?: string | string[];
}

export interface SolveOptions extends Scenario, Search {
  start?: Plan;
  relaxation?: boolean;
  /** Whether the result gets its `certificate`. */
  certificate?: boolean;
  /** Whether it gets its `trace`. */
  trace?: boolean;
  traceDetail?: "tree" | "steps" | "full";
}

export interface RolloutOptions extends Scenario, Search {
  budget?: number;
  coverage?: number;
  tolerance?: number;
}

export interface SweepOptions extends Network, Search {
  prices?: [cable: number, trench: number][] | string;
  softCost?: number | number[];
}

export interface FrontierOptions extends Scenario, Search {
  range?: [low: number, high: number] | string;
}

/** Its other members are the fields of the command's JSON, in camel case. */
export interface Report {
  /** As text, in the format that a file's name would end like: "svg", "html", "cables.csv". */
  render(format: string): Promise<string>;
  /** The same as bytes, which "gpkg" and "xlsx" need. */
  bytes(format: string): Promise<Uint8Array<ArrayBuffer>>;
  /** Frees it in the solver now, and not when it is collected. It can then no longer be rendered. */
  dispose(): void;
}

export interface Trench {
  /** The end nearer the root. */
  from: string;
  to: string;
  cables: number;
  load?: number;
  length: number;
  cableLength: number;
  softCrossings: number;
  existing: boolean;
  built?: boolean;
  size: number | null;
  trenchFactor?: number;
  kind?: "street" | "drop";
  crosses?: string;
  route?: [x: number, y: number][];
}

export interface Layout {
  status: "optimal" | "feasible" | "time_limit" | "node_limit" | "gap_limit" | "memory_limit" | "size_limit" | "precision_limit" | "interrupted";
  cost: number;
  lowerBound: number;
  gap: number;
  costs: { cable: number; trench: number; opening: number; lostRevenue: number; size?: number };
  cableLength: number;
  trenchLength: number;
  trenches: Trench[];
  built?: Trench[];
  points: { name: string; role: "root" | "terminal"; at: [number, number] | null; cables: number; load?: number }[];
  junctions: { name: string; at: [number, number] | null }[];
  roots: string[];
  crs: string;
  connected: number;
  leftOut: string[];
  revenue: number;
  profit: number;
  clearance: number;
  sizes: { size: number; factor: number | null; price: number; length: number; cost: number }[];
  limits: { limit: string; used: number; allowed: number; binds: boolean }[];
  /** As the command words them. */
  warnings: string[];
  nodes: number;
  seconds: number;
}

export interface Result extends Layout, Report {
  /** Whether it is proven, to within 1e-9 of the cost. */
  optimal: boolean;
  /** The proof, gzipped. */
  certificate?: Uint8Array<ArrayBuffer>;
  trace?: Uint8Array<ArrayBuffer>;
}

export interface Verdict extends Report {
  status: "optimal" | "bound" | "infeasible";
  optimal: boolean;
  exact: boolean;
  cost: number | null;
  lowerBound: number | null;
  gap: number;
  options: Record<string, unknown>;
}

export interface Rollout extends Report {
  steps: { step: number; connected: number; coverage: number; cost: number; marginalCost: number | null; added: string[]; dropped: string[] }[];
  choice: { step: number; bound: number; gap: number } | null;
  plan: Layout | null;
  tolerance: number;
  complete: boolean;
}

export interface Sweep extends Report {
  scenarios: Layout[];
  complete: boolean;
}

export interface Frontier extends Report {
  layouts: (Layout & { ratioFrom: number; ratioTo: number | null; regret: number | null })[];
  leastRegret: number | null;
  complete: boolean;
}

export interface Comparison extends Report {
  costDifference: number | null;
  sharedLength: number;
  sharedTerminals: number;
  first: { cost: number | null; ownLength: number; ownTerminals: string[] };
  second: { cost: number | null; ownLength: number; ownTerminals: string[] };
}

export interface Feature {
  type: "Feature";
  properties: Record<string, string | number | boolean>;
  geometry: { type: string; coordinates: any };
}

/** A site as it was read. */
export interface Drawing {
  /** GeoJSON, with the site's `streets`, `roots` and `obstacles` in it. */
  collection: { type: "FeatureCollection"; features: Feature[]; attribution: string | null };
  /** Whether the collection is the same site. One with a list of edges is not. */
  editable: boolean;
  hasPositions: boolean;
  hasStreets: boolean;
  /** Whether positions are longitude and latitude. */
  isAngular: boolean;
  /** Otherwise, if it has a place on Earth: three positions, each with its longitude and latitude. */
  onEarth: [at: [number, number], angles: [number, number]][] | null;
  unit: string;
}

export interface OptionHelp {
  /** As the command spells it. */
  flag: string;
  keyword: string;
  help: string;
  heading: string;
  valueName: string;
  form: "switch" | "text" | "file" | "choice";
  choices: string[];
  repeatable: boolean;
}
