//! Every tuned number of the solver, with what it trades.
//!
//! None of them can change an optimum or make a bound invalid: they decide only how the time is
//! spent. Numbers that a soundness argument needs stand beside that argument instead.

pub mod limited;

use fearless_simd::Level;

/// Where a solve changes its method. With lower ones, a small problem takes the paths of large ones.
#[derive(Clone, Copy)]
pub struct Thresholds {
    pub most_edges_listed: usize,
    /// The arcs into each vertex that a named heuristic sees of a graph with more.
    pub thin_degree: usize,
    /// The arcs into each vertex that pricing starts with.
    pub core_degree: usize,
    /// From this many multipliers, steps bound a node sooner than the LP does.
    pub most_lp_entries: usize,
    /// The trees of a part with fewer vertices are too small to gain from districts.
    pub fewest_for_districts: usize,
    /// Unless 0, the first districts are so many, and the vertices are dealt out among them.
    pub dealt_districts: u32,
    /// The widest vector instructions to use.
    pub vectors: Level,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            most_edges_listed: size::MOST_EDGES_HELD,
            thin_degree: 64,
            core_degree: 8,
            most_lp_entries: 2000,
            fewest_for_districts: 300,
            dealt_districts: 0,
            vectors: Level::new(),
        }
    }
}

/// Which path a problem takes.
pub mod size {
    /// A graph with more edges is never listed whole.
    pub const MOST_EDGES_HELD: usize = 2_500_000;
    /// A graph of this size is built, and gets its simplest bound, even after a limit.
    pub const QUICKLY_BUILT_EDGES: usize = 200_000;
    /// Up to this size, the first layout is finished whatever the limits.
    pub const MOST_EDGES_UNWATCHED: usize = 1_000_000;
    /// The most that building and reducing the graph holds at once, for the memory limit.
    pub const BYTES_PER_EDGE: usize = 380;
    /// The same for the LP of an undirected formulation.
    pub const BYTES_PER_UNDIRECTED_EDGE: usize = 900;
}

/// When work is worth waking another thread for.
pub mod parallel {
    /// In all parts together.
    pub const VERTICES: usize = 120;
    /// In one part, for work that is only in two halves: such as rounding beside a run of steps.
    pub const VERTICES_TO_HALVE: usize = 300;
    /// Multipliers, for path searches.
    pub const ENTRIES_TO_SEARCH: usize = 4000;
    /// Slots of potentials, for finding their tolls.
    pub const SLOTS: usize = 1000;
    /// Steps of the certificate, for writing them beside the next round.
    pub const PROOF_STEPS: usize = 300;
    /// Terminals handed to a thread at a time. Sums go by batch, whatever the thread count.
    pub const BATCH: usize = 32;
}

/// When a smaller graph is worth the cost of building it.
pub mod presolve {
    /// Reductions are repeated while they remove more than one arc in this many.
    pub const REPEAT_ONE_IN: usize = 50;
    /// A path that is to beat an arc may pass so many vertices near its tail.
    pub const NEIGHBOURS_SEARCHED: usize = 16;
    /// Fixing restarts a part only if it removes at least one arc in this many.
    pub const FIXING_ONE_IN: usize = 15;
    /// Between steps, fixing is tried again once the gap is this share of what it last was.
    pub const FIXING_GAP_IN_STEPS: f64 = 0.3;
    /// The same between rounds of cuts.
    pub const FIXING_GAP_IN_CUTS: f64 = 0.6;
    /// With more edges than this for each vertex, dominated arcs are left out as the graph is built.
    pub const DENSE_FOR_DOMINANCE: usize = 2;
    /// With more arcs than this for each vertex, a graph seldom has a cut vertex.
    pub const DENSE_FOR_BLOCKS: usize = 10;
    /// The same for a long edge, or a chain.
    pub const DENSE_FOR_PATHS: usize = 3;
}

/// Dual ascent may stop at any time, and steps do the rest more cheaply.
pub mod ascent {
    /// A terminal stops bidding with so many vertices in its set.
    pub const LARGEST_SET: usize = 250;
    /// In a turn, one vertex joins, and one more for each so many in the set.
    pub const GROWTH_ONE_IN: usize = 8;
    /// Beyond this its sets take too much memory, and the multipliers start from zero.
    pub const MOST_SET_BYTES: usize = 1 << 29;
    pub const TURNS_A_POLL: usize = 1024;
}

/// The primal-dual method. Costs are in typical trenches.
pub mod primal_dual {
    /// Trenches count as at least this share of the cost that can change. Below it they hardly matter.
    pub const LEAST_TRENCH_SHARE: f64 = 0.1;
    /// Among junctions, the unit of cost is at most this many times the lower quartile of trenches.
    pub const SHORT_TRENCHES_A_UNIT: f64 = 4.0;
    /// A terminal's first flow goes back along the layout for at most this many arcs.
    pub const LONGEST_FIRST_FLOW: usize = 1000;

    /// An arc takes part in a run if it lacks no more than this share of its cost, and a block takes
    /// part on it if its potential falls short by no more than this. Wider margins make slower
    /// steps, and narrower ones a bound that falls back after each run.
    pub const ARC_MARGIN: f32 = 0.01;
    pub const BLOCK_MARGIN: f32 = 0.005;
    /// Added to each trench cost, so that a free one has a size too.
    pub const SMALL_TRENCH: f32 = 0.1;
    /// How fast the flows move on an arc that is not dug, compared with one that is.
    pub const IDLE_SPEED: f32 = 0.5;

    /// A trench's level is sought until a step is this small, or for so many steps.
    pub const LAST_NEWTON_STEP: f32 = 0.02;
    pub const MOST_NEWTON_STEPS: usize = 6;

    /// The balance at the start, at so many vertices; and its range. It falls no further below a
    /// small graph's size.
    pub const FIRST_BALANCE: f32 = 0.5;
    pub const BALANCED_VERTICES: f32 = 500.0;
    pub const SMALL_GRAPH: usize = 120;
    pub const BALANCES: (f32, f32) = (0.02, 100.0);
    /// After a warm start it aims at this share. Less lets potentials rise too slowly.
    pub const WARM_AIM: f64 = 0.6;

    /// A run has so many steps, and this share of all that were taken. Short runs let the regions
    /// grow, and long ones converge. In a small graph, the work between runs counts for more.
    pub const FIRST_RUN: f64 = 15.0;
    pub const FIRST_RUN_IF_SMALL: f64 = 22.0;
    pub const RUN_GROWTH: f64 = 0.1;
    pub const WARM_RUN_IN_DEPTHS: f64 = 1.0;
    pub const LONGEST_RUN: f64 = 400.0;

    /// The exact bound is taken when the rough gap is this share of the last exact one.
    pub const NEWS: f64 = 0.45;
    /// Potentials are rounded to the gap over this many times the vertices.
    pub const GRAINS_A_VERTEX: f64 = 100.0;

    /// Progress is reviewed when the steps have grown by this factor and this number.
    pub const REVIEW_GROWTH: f64 = 1.4;
    pub const REVIEW_STEPS: f64 = 100.0;
    /// The point has settled if its cost and its bound differ by less than this share of the gap.
    /// After so many steps it counts as settled anyway.
    pub const SETTLED: f64 = 0.4;
    pub const PATIENCE_IN_DEPTHS: f64 = 100.0;
    /// With more than this share of the gap left at a review, it is slow; and spent.
    pub const SLOW_GAP: f64 = 0.8;
    pub const SPENT_GAP: f64 = 0.995;

    /// A graph with this many slots times the square of a number has that many partitions.
    pub const SLOTS_FOR_PARTITIONS: usize = 1000;
    pub const MOST_PARTITIONS: usize = 64;
    /// What a step spends on a trench and on each of its blocks, if 1 goes to a slot.
    pub const WORK_A_TRENCH: usize = 6;
    pub const WORK_A_LINK: usize = 4;
    pub const LINKS_A_TILE: usize = 64;
}

/// Pricing a dense graph: a larger core needs fewer pricings, and makes each run slower.
pub mod pricing {
    /// A graph is priced if it has this many vertices, and more than this many edges for each.
    pub const FEWEST_VERTICES: usize = 120;
    pub const DENSE: usize = 10;
    /// The screen's allowance for rounding holds up to here, so a larger graph is never priced.
    pub const MOST_VERTICES: usize = 16 << 14;
    /// With free cable, a graph is listed whole up to so many edges, as dual ascent does better.
    pub const MOST_STEINER_EDGES: usize = 200_000;
    /// With roots to choose, its trenches must also be this share of the first layout's cost.
    pub const LEAST_TRENCH_SHARE: f64 = 0.03;
    /// The first core has as many arcs into each vertex for this many times its cables, as for those.
    pub const BRANCH_LOAD: i64 = 8;
    /// Pricing comes again when the steps have grown by this factor and this number.
    pub const PRICING_GROWTH: f64 = 1.3;
    pub const PRICING_STEPS: f64 = 20.0;
    /// It rounds potentials this much more finely, as a trunk adds up thousands of errors.
    pub const FINER_GRAIN: f64 = 4.0;
    /// Arcs join the core if they add less than this many typical trenches.
    pub const JOINING_COST: f64 = 0.3;
    /// The survivors are listed once the gap is this many typical trenches, in at most so many
    /// attempts, and if they cannot bear more than so many tolls.
    pub const LISTING_GAP: f64 = 1.0;
    pub const MOST_LISTINGS: usize = 5;
    pub const MOST_TOLLS: usize = 40_000_000;
    /// For the memory limit.
    pub const BYTES_PER_TOLL: usize = 8;
    pub const BYTES_PER_VERTEX: usize = 6000;
}

/// The LP and its cuts: more cuts give a better bound, and a slower simplex.
pub mod cuts {
    /// Cutting stops when so many rounds together closed less than this share of the gap.
    pub const ROOT_PATIENCE: (usize, f64) = (10, 0.01);
    pub const NODE_PATIENCE: (usize, f64) = (2, 0.1);
    /// A whole point gives nothing to branch on, so cutting it off gets more patience.
    pub const PATIENCE_AT_WHOLE_POINTS: usize = 8;
    pub const MOST_ROUNDS: usize = 2000;
    /// A cut that has been slack for this many solves is dropped.
    pub const OLD_AGE: u8 = 3;
    /// Tolerances: of a violated cut, of a slack one, and of a whole value.
    pub const VIOLATED: f64 = 2e-9;
    pub const SLACK: f64 = 1e-6;
    pub const WHOLE: f64 = 1e-6;
    /// A flow constraint is scaled by its largest toll, or by this if that is smaller.
    pub const LEAST_WEIGHT: f64 = 0.05;
    /// Costs are lowered to this many times what the best layout leaves open, for the engine.
    pub const LONGEST_IN_GAPS: f64 = 4.0;
    /// In separation: a smaller capacity is none, a flow that falls short by less is complete,
    /// and a toll below this share of the length is dropped.
    pub const LEAST_CAPACITY: f64 = 1e-9;
    pub const SHORTFALL: f64 = 1e-6;
    pub const LEAST_TOLL: f64 = 1e-12;
    pub const MOST_PATHS: usize = 200;
}

/// The search tree: more work on each node, or more nodes.
pub mod search {
    /// Between two looks at the limits and the other parts.
    pub const NODES_A_TURN: u64 = 8;
    /// A dive takes the child without the arc first if the arc's value is below this.
    pub const DIVE_DOWN_BELOW: f64 = 0.3;
    /// Strong branching tries this many candidates a node, for this many iterations a side.
    pub const TRIALS: usize = 8;
    pub const TRIAL_ITERATIONS: usize = 40;
    /// A column's history is trusted from this many gains on each side.
    pub const RELIABLE: u32 = 2;
    /// Least values that keep one side's poor history from hiding the other's.
    pub const LEAST_RELATIVE_GAIN: f64 = 0.1;
    pub const LEAST_GAIN: f64 = 1e-9;

    /// Nodes that steps bound side by side, whatever the thread count.
    pub const ABREAST: u64 = 2;
    /// Steps at a node stop when so many times the graph's depth, and at least so many, gain less
    /// than this share of what is still missing.
    pub const STEP_PATIENCE: (f64, f64) = (1.5, 0.08);
    pub const FEWEST_NODE_STEPS: usize = 60;
    /// A node that has potentials is contracted only if that takes this share of its vertices,
    /// since its steps must then find them again.
    pub const LEAST_CONTRACTED_SHARE: f64 = 0.25;
    /// The roundings of so many nodes are merged.
    pub const LAYOUTS_A_MERGE: usize = 8;
    /// An arc's branching score is its weight, times these powers of its fractionality and of its
    /// pseudo-costs. Among terminals, only an arc near a half gains on both sides.
    pub const POWERS: (usize, usize) = (8, 2);
    pub const POWERS_AMONG_JUNCTIONS: (usize, usize) = (2, 1);
    /// Each cost in a weight counts this share of a mean trench more, as the guesses are rough.
    pub const LEAST_REROUTING_COST: f64 = 0.09;
    pub const DETOUR_SWEEPS: usize = 20;
    /// A fractional junction counts so many times as much as its arcs.
    pub const JUNCTION_PRIORITY: f64 = 1e6;
    /// An estimate is kept this far from 0 and 1, as it is too rough to call an arc decided.
    pub const ESTIMATE_RANGE: (f64, f64) = (0.01, 0.99);
}

/// Districts: more of them have smaller trees, and more borders that cost the bound.
pub mod districts {
    pub const MOST_DISTRICTS: u32 = 40;
    /// Two main branches are in one district if the LP sends more than this share of the smaller
    /// one's cables across their border.
    pub const MOST_CROSSING: f64 = 0.3;
    /// A branch with this share of the fractional trenches has a district of its own. A trench
    /// counts if it is this far from 0 and 1.
    pub const LEAST_FRACTIONAL_SHARE: f64 = 0.03;
    pub const LEAST_FRACTIONAL_VALUE: f64 = 0.05;
    /// Any other branch joins a fractional one only if it has less than one vertex in this many.
    pub const SLIGHT_ONE_IN: usize = 25;
    /// A node is whole if its trenches are this near to 0 or 1.
    pub const LEAST_FRACTION: f64 = 0.15;
    /// A district's search ends once its own gap is within a margin: this share of the part's first
    /// gap, or this of what the districts' own layouts save.
    pub const MARGIN: f64 = 0.005;
    pub const MARGIN_OF_SAVED: f64 = 0.05;
    /// Steps aim so many margins above its own best layout, so that its other nodes can close.
    pub const MARGINS_ABOVE: i128 = 4;
    /// Neighbours become one district if they dispute this share of what the worst two do.
    pub const LARGE_DISPUTE: f64 = 0.25;
}

/// Heuristics: a better layout fixes more arcs, and takes time from the bound.
pub mod layouts {
    /// Prim's variants choose among this many best edges.
    pub const FIRST_EDGES: usize = 5;
    pub const STOCHASTIC_PASSES: usize = 10;
    /// A stochastic pass draws one in this many of its edges, from the start.
    pub const DRAWN_ONE_IN: usize = 4;
    /// In rounding, an arc's cost counts times this less its value, so costs still break ties.
    pub const ROUNDING_CEILING: f64 = 1.001;
    /// `--method one-opt` starts from this many of BEST_PRIM's trees; from one in a large graph.
    pub const POLISHED_TREES: usize = 15;
    pub const LARGE_GRAPH: usize = 2000;
    /// The number of zones in Girard's study.
    pub const SECTORS: u32 = 12;

    /// A subtree may be re-hung by a vertex this many levels below its top.
    pub const LONGEST_REVERSAL: usize = 12;
    /// Smaller gains are rounding noise, in whole costs.
    pub const LEAST_GAIN: f64 = 1024.0;
    /// This ends 1-opt even if rounding makes it circle.
    pub const MOST_VISITS_A_VERTEX: usize = 200;
    pub const VISITS_A_POLL: usize = 256;

    /// A loose branch may be fed at the children of so many vertices near its top, and the search
    /// for its way in looks at so many vertices.
    pub const MOST_ENTRANCES: usize = 100;
    pub const MOST_SEARCHED: usize = 2000;
    /// A fork with more branches is not taken out.
    pub const MOST_BRANCHES: usize = 8;
    pub const MOST_KEY_PATH_PASSES: usize = 20;

    /// A thorough search comes again when the steps have grown by this factor.
    pub const SEARCH_GROWTH: f64 = 1.7;

    /// A smaller part is solved as soon by the search itself as by recombining.
    pub const FEWEST_VERTICES_TO_RECOMBINE: usize = 120;
    /// Before this, the estimate is too noisy to say which arcs matter.
    pub const STEPS_BEFORE_RECOMBINING: usize = 180;
    /// Recombination keeps the arcs with a greater value, if those are under this share of all.
    pub const KEPT_VALUE: f64 = 0.03;
    pub const MOST_KEPT: f64 = 2.0 / 3.0;
    pub const RECOMBINING_ROUNDS: usize = 25;

    /// Among junctions, the best few of so many roundings are recombined. In each, a vertex makes
    /// its arcs look cheaper by up to this share.
    pub const STARTS: u64 = 16;
    pub const STARTS_KEPT: usize = 8;
    pub const NOISE: f64 = 0.3;

    /// A larger part has dives instead, as recombining its roundings is nearly as hard as the part.
    pub const MOST_VERTICES_FOR_STARTS: usize = 4000;
    /// The first dives come after so many times the part's depth in steps.
    pub const DEPTHS_BEFORE_DIVING: f64 = 4.0;
}

/// Dives: a slower one lets the point adapt better, and several give more to merge.
pub mod dives {
    /// Side by side, whatever the thread count.
    pub const DIVES: usize = 4;
    /// After each round of decisions.
    pub const STEPS: usize = 60;
    /// A trench that is dug this deep is decided at once.
    pub const SURE: f64 = 0.98;
    /// Each dive draws from these ranges: the share of all cables that makes a trunk, the value at
    /// which trunks are first decided, and by how much that falls in a round.
    pub const TRUNK_SHARE: (f64, f64) = (0.0, 0.006);
    pub const FIRST_VALUE: (f64, f64) = (0.6, 0.8);
    pub const VALUE_FALL: (f64, f64) = (0.05, 0.12);
    /// Below this value all trunks are decided, and then the other trenches at these.
    pub const LEAST_VALUE: f64 = 0.3;
    pub const LAST_VALUES: [f64; 2] = [0.6, 0.5];
}

/// The steps on bids for roots: more of them, or more nodes.
pub mod location {
    /// The most roots times arcs, and times terminals.
    pub const MOST_WORK: usize = 100_000_000;
    pub const MOST_COSTS: usize = 10_000_000;
    pub const MOMENTUM: f64 = 0.7;
    pub const LEAST_DRIFT: f64 = 1e-6;
    /// A step that closes less than this share of the gap is idle.
    pub const GOOD_GAIN: f64 = 0.005;
    /// The estimate of the LP optimum looks back about so many steps.
    pub const MEMORY: f64 = 30.0;

    #[derive(Clone, Copy)]
    pub struct StepRule {
        /// Shares of Polyak's step.
        pub first_factor: f64,
        pub least_factor: f64,
        /// So many idle steps halve the share.
        pub patience: usize,
        /// Whether swaps are tried each time it is halved, or only at the end.
        pub swaps_often: bool,
    }

    /// For bids that only give other methods their start; for the root of a search; for a node.
    pub const FIRST_RULE: StepRule = StepRule {
        first_factor: 1.0,
        least_factor: 0.002,
        patience: 10,
        swaps_often: false,
    };
    pub const ROOT_RULE: StepRule = StepRule {
        patience: 25,
        swaps_often: true,
        ..FIRST_RULE
    };
    pub const NODE_RULE: StepRule = StepRule {
        least_factor: 0.05,
        ..FIRST_RULE
    };
}
