//! Every tuned number of the solver, with what it trades.
//!
//! None of them can change an optimum or make a bound invalid: they decide only how the time is
//! spent. Numbers that a soundness argument needs stand beside that argument instead. Those that
//! only guard memory or precision are in `ceilings` and `tolerances`, or beside their one use.

pub mod draws;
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
    /// The most bits that a bound over draws keeps of an amount.
    pub most_precision: u32,
    /// The widest vector instructions to use.
    pub vectors: Level,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            most_edges_listed: super::ceilings::MOST_EDGES_HELD,
            thin_degree: 64,
            core_degree: 8,
            most_lp_entries: 2000,
            fewest_for_districts: LARGE_GRAPH,
            dealt_districts: 0,
            most_precision: crate::certificate::MOST_PRECISION,
            vectors: Level::new(),
        }
    }
}

/// With fewer vertices, a solve takes milliseconds. Threads, pricing and dives would only delay it.
pub const SMALL_GRAPH: usize = 120;
/// With more, even work that is only in two halves gains from two threads, and a search from districts.
pub const LARGE_GRAPH: usize = 300;
/// With more arcs than this for each vertex, a graph seldom has a cut vertex, and is worth pricing.
pub const DENSE: usize = 10;
/// With more than this, it seldom has a long edge or a chain, and often dominated arcs.
pub const SPARSE: usize = 3;
/// Pricing, reviews of progress and dives each come again when the steps have grown by this factor.
/// So they take a steady share of the time.
pub const BACKOFF: f64 = 1.4;

/// When work is worth waking another thread for.
pub mod parallel {
    /// Multipliers, for path searches.
    pub const ENTRIES_TO_SEARCH: usize = 4000;
    /// Slots of potentials. A graph with this many times the square of a number has that many partitions.
    pub const SLOTS: usize = 1000;
    /// Steps of the certificate, for writing them beside the next round.
    pub const PROOF_STEPS: usize = 300;
    /// Terminals handed to a thread at a time. Sums go by batch, whatever the thread count.
    pub const BATCH: usize = 32;
    /// Heuristics that run side by side, whatever the thread count: dives, or small searches.
    pub const HEURISTICS_ABREAST: usize = 4;
}

/// When a smaller graph is worth the cost of building it.
pub mod presolve {
    /// Reductions are repeated while they remove more than one arc in this many.
    pub const REPEAT_ONE_IN: usize = 50;
    /// A path that is to beat an arc may pass so many vertices near its tail.
    pub const NEIGHBOURS_SEARCHED: usize = 16;
    /// Fixing restarts a part only if it removes at least one arc in this many.
    pub const FIXING_ONE_IN: usize = 15;
    /// Fixing is tried again once the gap is this share of what it last was.
    pub const FIXING_GAP: f64 = 0.3;
}

/// Dual ascent may stop at any time, and steps do the rest more cheaply.
pub mod ascent {
    /// A terminal stops bidding with so many vertices in its set.
    pub const LARGEST_SET: usize = 250;
    /// In a turn, one vertex joins, and one more for each so many in the set.
    pub const GROWTH_ONE_IN: usize = 8;
}

/// The primal-dual method. Costs are in typical trenches.
pub mod primal_dual {
    /// Trenches count as at least this share of the cost that can change. Below it they hardly matter.
    pub const LEAST_TRENCH_SHARE: f64 = 0.1;
    /// Among junctions, the unit of cost is at most this many times the lower quartile of trenches.
    pub const SHORT_TRENCHES_A_UNIT: f64 = 4.0;

    /// An arc takes part in a run if it lacks no more than this share of its cost, and a block takes
    /// part on it if its potential falls short by no more than this. Wider margins make slower
    /// steps, and narrower ones a bound that falls back after each run.
    pub const ACTIVE_MARGIN: f32 = 0.01;
    /// Added to each trench cost, so that a free one has a size too.
    pub const SMALL_TRENCH: f32 = 0.1;
    /// How fast the flows move on an arc that is not dug, compared with one that is.
    pub const IDLE_SPEED: f32 = 0.5;

    /// At so many vertices, potentials and flows start equally fast.
    pub const BALANCED_VERTICES: f32 = 8000.0;
    /// After a warm start it aims at this share. Less lets potentials rise too slowly.
    pub const WARM_AIM: f64 = 0.6;

    /// A run has so many steps, and this share of all that were taken. Short runs let the regions
    /// grow, and long ones converge.
    pub const FIRST_RUN: f64 = 15.0;
    pub const RUN_GROWTH: f64 = 0.1;

    /// The exact bound is taken when the rough gap is this share of the last exact one.
    pub const NEWS: f64 = 0.45;
    /// Potentials are rounded to the gap over this many times the vertices.
    pub const GRAINS_A_VERTEX: f64 = 100.0;

    /// Progress is reviewed when the steps have grown by the `BACKOFF` and this number.
    pub const REVIEW_STEPS: f64 = 100.0;
    /// The point has settled if its cost and its bound differ by less than this share of the gap.
    /// After so many steps it counts as settled anyway.
    pub const SETTLED: f64 = 0.4;
    pub const PATIENCE_IN_DEPTHS: f64 = 100.0;
    /// With more than this share of the gap left at a review, it is slow; and spent.
    pub const SLOW_GAP: f64 = 0.8;
    pub const SPENT_GAP: f64 = 0.995;

    /// What a step spends on a trench and on each of its blocks, if 1 goes to a slot.
    pub const WORK_A_TRENCH: usize = 6;
    pub const WORK_A_LINK: usize = 4;
    pub const LINKS_A_TILE: usize = 64;
}

/// Pricing a dense graph: a larger core needs fewer pricings, and makes each run slower.
pub mod pricing {
    /// With free cable, a graph is listed whole up to so many edges, as dual ascent does better.
    pub const MOST_STEINER_EDGES: usize = 200_000;
    /// With roots to choose, its trenches must also be this share of the first layout's cost.
    pub const TRENCH_SHARE_TO_PRICE: f64 = 0.03;
    /// The first core has as many arcs into each vertex for this many times its cables, as for those.
    pub const BRANCH_LOAD: i64 = 8;
    /// Pricing comes again when the steps have grown by the `BACKOFF` and this number.
    pub const PRICING_STEPS: f64 = 20.0;
    /// It rounds potentials this much more finely, as a trunk adds up thousands of errors.
    pub const FINER_GRAIN: f64 = 4.0;
    /// Arcs join the core if they add less than this many typical trenches.
    pub const JOINING_COST: f64 = 0.3;
}

/// The LP and its cuts: more cuts give a better bound, and a slower simplex.
pub mod cuts {
    /// Cutting stops when so many rounds together closed less than this share of the gap.
    pub const ROOT_PATIENCE: (usize, f64) = (10, 0.01);
    pub const NODE_PATIENCE: (usize, f64) = (2, 0.1);
    /// A whole point gives nothing to branch on, so cutting it off gets more patience.
    pub const PATIENCE_AT_WHOLE_POINTS: usize = 8;
    /// A cut that has been slack for this many solves is dropped.
    pub const OLD_AGE: u8 = 3;
}

/// The search tree: more work on each node, or more nodes.
pub mod search {
    /// Between two looks at the limits and the other parts. Under limits, they are solved side by side.
    pub const NODES_A_TURN: u64 = 8;
    /// Strong branching tries this many candidates a node, for this many iterations a side.
    pub const TRIALS: usize = 10;
    pub const TRIAL_ITERATIONS: usize = 40;
    /// This keeps one side's poor history from hiding the other's.
    pub const LEAST_RELATIVE_GAIN: f64 = 0.1;

    /// Nodes that steps bound side by side, whatever the thread count.
    pub const ABREAST: u64 = 2;
    /// Steps at a node stop when so many times the graph's depth, and at least so many, gain less
    /// than this share of what is still missing. A dive takes the fewest after each round of decisions.
    pub const STEP_PATIENCE: (f64, f64) = (1.5, 0.08);
    pub const FEWEST_NODE_STEPS: usize = 60;
    /// A node that has potentials is contracted only if that takes this share of its vertices,
    /// since its steps must then find them again.
    pub const LEAST_CONTRACTED_SHARE: f64 = 0.25;
    /// An arc's branching score is its weight, times these powers of its fractionality and of its
    /// pseudo-costs. Only an arc near a half gains on both sides.
    pub const POWERS: (usize, usize) = (8, 2);
    /// Each cost in a weight counts this share of a mean trench more, as the guesses are rough.
    pub const LEAST_REROUTING_COST: f64 = 0.09;
    pub const DETOUR_SWEEPS: usize = 20;
}

/// Districts: more of them have smaller trees, and more borders that cost the bound.
pub mod districts {
    /// Two main branches are in one district if the LP sends more than this share of the smaller
    /// one's cables across their border.
    pub const MOST_CROSSING: f64 = 0.3;
    /// A branch with this share of the fractional trenches has a district of its own.
    pub const LEAST_FRACTIONAL_SHARE: f64 = 0.03;
    /// Any other branch joins a fractional one only if it has less than one vertex in this many.
    pub const SLIGHT_ONE_IN: usize = 25;
    /// A trench is whole if it is this near to 0 or 1.
    pub const LEAST_FRACTION: f64 = 0.15;
    /// A district's search ends once its own gap is within a margin: this share of the part's first gap.
    pub const MARGIN: f64 = 0.005;
    /// Steps aim so many margins above its own best layout, so that its other nodes can close.
    pub const MARGINS_ABOVE: i128 = 4;
    /// The roundings of so many nodes are merged.
    pub const LAYOUTS_A_MERGE: usize = 8;
    /// Neighbours become one district if they dispute this share of what the worst two do.
    pub const LARGE_DISPUTE: f64 = 0.25;
}

/// Heuristics: a better layout fixes more arcs, and takes time from the bound.
pub mod layouts {
    /// A subtree may be re-hung by a vertex this many levels below its top.
    pub const LONGEST_REVERSAL: usize = 12;
    /// The search for a loose branch's way in looks at so many vertices.
    pub const MOST_SEARCHED: usize = 2000;
    /// The first dives come after so many times the part's depth in steps.
    pub const DEPTHS_BEFORE_DIVING: f64 = 4.0;
    /// The search that merges layouts has so many turns.
    pub const RECOMBINING_ROUNDS: usize = 25;
}

/// Dives: a slower one lets the point adapt better, and several give more to merge.
pub mod dives {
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
    pub const MOMENTUM: f64 = 0.7;
    /// A step that closes less than this share of the gap is idle. So many halve the steps, which
    /// end at this share of Polyak's.
    pub const GOOD_GAIN: f64 = 0.005;
    pub const IDLE_STEPS: usize = 10;
    pub const LEAST_STEP: f64 = 0.002;
    /// The estimate of the LP optimum looks back about so many steps.
    pub const MEMORY: f64 = 30.0;
}
