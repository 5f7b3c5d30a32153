//! The search under limits on the layout.

/// On a site too large to search, the solve without limits ends once its layout has so many times what a limit
/// allows, and its own gap is this share of the whole.
pub const FAR_BEYOND_LIMIT: f64 = 1.25;
pub const SHARE_OF_GAP_WITHOUT_LIMITS: f64 = 0.1;
/// Up to this many terminals in a trench, and so many sums of their demands, each load is a class of
/// its own.
pub const MOST_SINGLE_LOADS: u32 = 32;
pub const MOST_SUMS: usize = 128;
/// A node with no more columns lists them all.
pub const LISTED_COLUMNS: usize = 50_000;
/// A graph with fewer arcs a vertex is sparse.
pub const SPARSE_ARCS: usize = 5;

/// The LP starts with so many trenches into each vertex, and gains at most as many columns there in
/// a round. It keeps so many columns for each vertex that are not in use.
pub const COLUMNS_A_ROUND: usize = 8;
pub const SPARE_COLUMNS: usize = 30;
/// Between the root's rounds, columns are fixed once no more than this share would stay.
pub const FIXING_SHARE: f64 = 0.7;

/// How much work a node gets.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Cutting stops when so many rounds together closed less than this share of the gap.
    pub patience: (usize, f64),
    /// The roundings that a round tries, and the load cuts that it takes.
    pub roundings: usize,
    pub cuts: usize,
}

pub const ROOT_EFFORT: Effort = Effort {
    patience: (6, 0.04),
    roundings: 60,
    cuts: 40,
};
/// Where terminals choose their roots, the LP settles slowly, and branching sooner gains less.
pub const EFFORT_WITH_SHARES: Effort = Effort {
    patience: (8, 0.03),
    ..ROOT_EFFORT
};
pub const NODE_EFFORT: Effort = Effort {
    patience: super::cuts::NODE_PATIENCE,
    roundings: 15,
    cuts: 30,
};
pub const ROUNDINGS_OF_WIDE_CLASSES: usize = 4;
/// In a sparse graph, cuts are sought this far along the way from a point inside to the LP's, and
/// with fewer than so many, at the LP's too. The point inside then moves this far.
pub const PROBE_STEP: f64 = 0.5;
pub const ENOUGH_FROM_INSIDE: usize = 20;
pub const INSIDE_STEP: f64 = 0.3;
/// A cut that has been slack for this many rounds is dropped. In a dense graph, those on shares stay longer.
pub const OLD_AGE: u8 = 1;
pub const OLD_AGE_WITH_SHARES: u8 = 2;
/// A cut that is violated by less is not worth its row.
pub const LEAST_VIOLATION: f64 = 0.02;
/// Sets grow from so many vertices, up to as many members and this weight of their border.
pub const LARGEST_SET: usize = 200;
pub const HEAVIEST_BORDER: f64 = 3.0;
/// A round takes no two sets that share more than this, and divides a violation by this power of the set's size.
pub const MOST_ALIKE: f64 = 0.7;
pub const SIZE_AVERSION: f64 = 0.25;

/// More arcs than this with one value give several candidates.
pub const LONG_STREET: usize = 8;

/// Local search sees at each point the edges to so many others, and to so many roots.
pub const NEAR_POINTS: usize = 10;
pub const NEAR_ROOTS: usize = 3;
pub const ROOTS_TO_CHOOSE_FROM: usize = 30;
/// The first temperatures, in usual costs of a trench, and the first runs' moves for each arc.
pub const FIRST_HEAT: f64 = 0.3;
pub const ROUNDING_HEAT: f64 = 0.05;
pub const FIRST_SWEEPS: usize = 100;
/// A run from a point has this many moves for the square of the LP's rows, so that it takes a
/// steady share of the time.
pub const ROUNDING_MOVES: f64 = 0.1;
/// Along streets each move takes longer, and there are this many times fewer.
pub const FEWER_ON_STREETS: usize = 10;
/// A first run that finds no layout goes on for up to so many times as long. Its penalties are then
/// at least so many usual costs, and its temperature this share of them.
pub const MOST_REPAIRS: usize = 8;
pub const REPAIR_WEIGHT: f64 = 2.0;
pub const REPAIR_HEAT: f64 = 0.25;
pub const FEWEST_STAGES: usize = 30;
/// The last temperature.
pub const COLDEST: f64 = 0.02;
pub const MOVES_A_STAGE: usize = 200;
/// So many rebuilds count as those. Each takes out up to so many strings, of up to this length.
pub const REBUILDS_A_STAGE: usize = 20;
pub const MOST_STRINGS: usize = 3;
pub const LONGEST_STRING: usize = 10;
/// Of those strings, this share lose their feeder too.
pub const SHARE_OF_NEW_FEEDERS: f64 = 0.2;
/// The moves of a long run of rebuilds: for the square of the points, and at most for each point.
pub const FIRST_MOVES_A_PAIR: usize = 20;
pub const MOST_MOVES_A_POINT: usize = 4000;
/// Before a search the run is this many times shorter. In the root, so many rounds earn the moves of
/// one run from a point.
pub const SHORTER_AT_FIRST: usize = 20;
pub const ROUNDS_A_RUN: usize = 4;
/// Of so many nodes, one gets twice the rebuilds of all.
pub const POINTS_A_LONG_RUN: u64 = 8;
/// After each stage a penalty rises or falls by this factor, and so does the size of a small search.
pub const ADAPTATION: f64 = 1.03;
/// A cable's excess is counted in so many parts of a usual trench.
pub const REACH_STEPS: f64 = 20.0;

/// The nodes that a small search may take, and the vertices that it frees.
pub const NESTED_NODES: u64 = 40;
pub const FREED_AT_FIRST: f64 = 25.0;
/// After so many failures in a row, they get as much work as the tree. Then ever less.
pub const HEURISTIC_SHARE: f64 = 3.0;

/// One move of annealing connects or leaves out at most so many terminals of a branch.
pub const LARGEST_TOGGLED_BRANCH: usize = 30;
