//! The largest problems that each method takes on, and what they need of the memory.
//!
//! These guard against running out of memory or past a time limit. None was tuned for speed.

/// A graph with more edges is never listed whole.
pub const MOST_EDGES_HELD: usize = 2_500_000;
/// A graph of this size is built, and gets its simplest bound, even after a limit.
pub const QUICKLY_BUILT_EDGES: usize = 200_000;
/// The most that building and reducing the graph holds at once, for the memory limit.
pub const BYTES_PER_EDGE: usize = 380;
/// The screen's allowance for rounding holds up to here, so a larger graph is never priced.
pub const MOST_VERTICES_PRICED: usize = 16 << 14;
/// For a table of the costs from each root: the most roots times arcs, and times terminals.
pub const MOST_TABLE_WORK: usize = 100_000_000;
pub const MOST_TABLE_COSTS: usize = 10_000_000;
/// A search under limits holds no more arcs, and lists no more columns. A site that would need more
/// gets only heuristics and the bound without the limits.
pub const MOST_COLUMNS: usize = 3_000_000;
/// A bound over draws takes no finer cells than leave it so many bands, and holds this much for each.
pub const MOST_BANDS: usize = 8_000_000;
pub const BYTES_PER_BAND: usize = 100;
/// Beyond this, the new nodes of one block share the warm starts of older ones.
pub const MOST_WARM_BYTES: usize = 500 << 20;
/// Sweeps of one pass end here, should their momentum make them circle.
pub const MOST_SWEEPS: usize = 100;
/// Rounds of cuts at one node end here, should rounding make them circle.
pub const MOST_ROUNDS: usize = 2000;
