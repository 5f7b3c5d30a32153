//! The search over draws.

/// The bits that amounts keep in the root's first pass, and in its last. They keep more while the
/// bands times the cells of a level are below this.
pub const FIRST_PRECISION: u32 = 5;
pub const USUAL_PRECISION: u32 = 7;
pub const CHEAP_SWEEP: usize = 10_000_000;
/// Each sweep starts this share of the last one's move further on.
pub const MOMENTUM: f32 = 0.93;
/// Sweeps stop when so many together closed less than this share of the gap.
pub const PATIENCE: (usize, f64) = (8, 0.015);
/// A band counts for branching e times less with each such share of the gap in its excess.
pub const NEARLY_BEST: f64 = 0.015;
/// With fewer, a fork's work is too short to hand to another thread.
pub const BANDS_FOR_THREADS: usize = 100_000;

/// Temperatures, in usual costs of a chain: where annealing starts, where it starts from a node's
/// shares, and where it ends.
pub const FIRST_HEAT: f64 = 1.0;
pub const ROUNDING_HEAT: f64 = 0.1;
pub const COLDEST: f64 = 0.005;
/// The moves of the first annealing, and of that at a node.
pub const MOVES_A_CYCLE: usize = 5000;
pub const BANDS_A_MOVE: usize = 3;
/// A quarter has up to so many cuts, and gets so many moves for each.
pub const QUARTER_CUTS: usize = 100;
pub const QUARTER_MOVES_A_CUT: usize = 300;
/// The chance that a cut stops at each chain that it could move to.
pub const NEAR_CUT: f64 = 0.35;
/// The chance that it takes any of them alike.
pub const FAR_CUT: f64 = 0.3;

/// A graph with more cycles than this is left to the LP, unless sizes make up this share of its cost.
pub const FEW_CYCLES: usize = 64;
pub const SHARE_OF_SIZES: f64 = 0.08;
/// A search that ignores some limits ends after so many nodes, if no layout meets them all by then.
pub const NODES_WITH_NO_LAYOUT: u64 = 16;
