//! The lines of a certificate.

use super::RecordedOptions;
use serde::{Deserialize, Serialize};

pub(crate) const FORMAT: &str = "cabletrench-certificate";
/// The version that is written. All earlier ones are read.
pub(crate) const VERSION: u32 = 3;
/// No number in a proof is larger than this in magnitude.
pub(crate) const LARGEST: i64 = 1 << 62;
/// A `detach` step counts cables again at each cut vertex, and may leave a node no more.
pub(crate) const MOST_CABLES_IN_NODE: i128 = 1 << 42;
/// No bound has more multipliers or potentials.
pub(crate) const MOST_VALUES: usize = 100_000_000;
/// The most choices that a checker holds.
pub(crate) const MOST_CHOICES: usize = 32_000_000;
/// Under limits: the most cables of a site, the greatest whole length of an edge, and the bits
/// after the point in the dual of a row of lengths. They keep every sum within 128 bits.
pub(crate) const MOST_LIMITED_CABLES: u64 = 1 << 24;
pub(crate) const LONGEST_EDGE: i64 = 1 << 44;
pub(crate) const LENGTH_DUAL_SHIFT: u32 = 32;
/// Over draws: the greatest share or cost of a band, the most demand of a site, the most bits that
/// are kept of an amount, and how often a step applies conservation to the extents of the states.
pub(crate) const LARGEST_SHARE: i64 = 1 << 57;
pub(crate) const MOST_DEMAND: i64 = 1 << 40;
pub(crate) const MOST_PRECISION: u32 = 12;
pub(crate) const NARROWING_ROUNDS: usize = 20;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Header {
    pub format: String,
    pub version: u32,
    pub options: RecordedOptions,
    pub vertices: Vec<String>,
    pub edges: u64,
    pub exponent: i32,
    pub unit: i64,
    pub penalty: i64,
}

/// Lists named `arcs`, `by` and `remove` are sets of arc ids, stored as [`gaps`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Step {
    Thin {
        distance: Vec<i64>,
        threshold: Vec<Option<i64>>,
    },
    Potentials {
        vertex: u32,
        shift: u32,
        vertices: Vec<u32>,
        values: Vec<i64>,
    },
    Price {
        distance: Vec<i64>,
        root_price: i64,
        arcs: Vec<u32>,
        floor: Vec<i64>,
        value: i64,
        cutoff: i64,
    },
    Dominate {
        node: u32,
        by: Vec<u32>,
        remove: Vec<u32>,
    },
    Contract {
        node: u32,
        vertices: Vec<u32>,
    },
    Bypass {
        node: u32,
        vertices: Vec<u32>,
    },
    Merge {
        node: u32,
        pairs: Vec<[u32; 2]>,
    },
    /// Its `arcs` are a plain list, in the order of their `paths`.
    Reroute {
        node: u32,
        arcs: Vec<u32>,
        paths: Vec<Vec<u32>>,
    },
    Detach {
        node: u32,
        vertices: Vec<u32>,
        tops: Vec<u32>,
    },
    /// Its `arcs` are a plain list.
    Orient {
        node: u32,
        arcs: Vec<u32>,
    },
    /// Its `vertices` are a plain list, and the other two are sets.
    Prune {
        node: u32,
        vertices: Vec<u32>,
        merged: Vec<u32>,
        dropped: Vec<u32>,
    },
    Split {
        node: u32,
        parts: Vec<Vec<u32>>,
    },
    Share {
        node: u32,
        districts: Vec<DistrictRecord>,
    },
    Gather {
        node: u32,
        cutoff: i64,
        remove: Vec<u32>,
    },
    Multipliers {
        vertex: u32,
        shift: u32,
        arcs: Vec<u32>,
        values: Vec<i64>,
    },
    Bound {
        node: u32,
        root_price: i64,
        value: i64,
        cutoff: i64,
        remove: Vec<u32>,
    },
    Branch {
        node: u32,
        vertex: u32,
        arcs: Vec<u32>,
    },
    Close {
        node: u32,
    },
    End {
        arcs: Vec<u32>,
        cost: f64,
        bound: i64,
        optimal: bool,
    },
    Limit(LimitRecord),
    Duals {
        node: u32,
        flow: Vec<i64>,
        rows: Vec<(i64, RowRecord)>,
        value: i64,
        cutoff: i64,
    },
    Divide {
        node: u32,
        arcs: Vec<u32>,
        least: u32,
        count: u32,
    },
    NoLayout {},
    Blocks {
        blocks: Vec<BlockRecord>,
    },
    Draws {
        node: u32,
        precision: u32,
        shift: u32,
        shares: Vec<Vec<i64>>,
        value: i64,
        cutoff: i64,
    },
    Carry {
        node: u32,
        chain: u32,
        end: u32,
        least: i64,
    },
}

/// What starts a section under limits: its scale, and what sets up its choices.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LimitRecord {
    pub exponent: i32,
    pub unit: i64,
    pub length_exponent: i32,
    pub loads: Vec<u32>,
    pub shares: bool,
    /// Whether the `loads` list every sum of demands that a trench can hold.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub sums: bool,
}

/// A bridge or a block. Each chain is its first vertex, and then the numbers of its spans.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BlockRecord {
    pub chains: Vec<Vec<u32>>,
    pub prices: Vec<i64>,
}

/// A district of a `share` step. It pays its `shares` of the `arcs`, which enter its `border`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DistrictRecord {
    pub vertices: Vec<u32>,
    pub border: Vec<u32>,
    pub arcs: Vec<u32>,
    pub shares: Vec<i64>,
}

/// A row of a `duals` step, by its name and what sets it apart.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RowRecord {
    Required(u32),
    Feeders(u32),
    Roots,
    Decision(u32),
    Load(Vec<u32>, u32, u32, u32),
    Feed(u32, u32),
    Entry(Vec<u32>, Option<u32>),
    Clique(Vec<u32>),
    Overlong(Vec<u32>),
    Path(u32, Vec<u32>, Vec<i64>, bool),
    Detours,
    Shares(u32),
    Opened(u32, u32),
    Balance(Vec<u32>, u32, bool),
    Weighed(Vec<u32>, Vec<u32>, u32, u32, u32),
    Branches(u32),
    Onward(u32, u32, u32),
    Across(u32, u32, Vec<u32>),
}

impl Step {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Thin { .. } => "thin",
            Self::Potentials { .. } => "potentials",
            Self::Price { .. } => "price",
            Self::Dominate { .. } => "dominate",
            Self::Contract { .. } => "contract",
            Self::Bypass { .. } => "bypass",
            Self::Merge { .. } => "merge",
            Self::Reroute { .. } => "reroute",
            Self::Detach { .. } => "detach",
            Self::Orient { .. } => "orient",
            Self::Prune { .. } => "prune",
            Self::Split { .. } => "split",
            Self::Share { .. } => "share",
            Self::Gather { .. } => "gather",
            Self::Multipliers { .. } => "multipliers",
            Self::Bound { .. } => "bound",
            Self::Branch { .. } => "branch",
            Self::Close { .. } => "close",
            Self::End { .. } => "end",
            Self::Limit { .. } => "limit",
            Self::Duals { .. } => "duals",
            Self::Divide { .. } => "divide",
            Self::NoLayout {} => "no_layout",
            Self::Blocks { .. } => "blocks",
            Self::Draws { .. } => "draws",
            Self::Carry { .. } => "carry",
        }
    }

    /// The version of the format that brought it.
    pub fn first_version(&self) -> u32 {
        use RowRecord::{Across, Balance, Branches, Onward, Weighed};
        let is_new = |row: &(i64, RowRecord)| {
            matches!(
                row.1,
                Branches(_) | Onward(..) | Across(..) | Balance(..) | Weighed(..)
            )
        };
        match self {
            Self::Limit(record) if record.sums => 3,
            Self::Duals { rows, .. } if rows.iter().any(is_new) => 3,
            Self::Potentials { .. }
            | Self::Price { .. }
            | Self::Bypass { .. }
            | Self::Merge { .. }
            | Self::Reroute { .. }
            | Self::Detach { .. }
            | Self::Share { .. }
            | Self::Gather { .. }
            | Self::Limit { .. }
            | Self::Duals { .. }
            | Self::Divide { .. }
            | Self::NoLayout {} => 2,
            Self::Blocks { .. }
            | Self::Draws { .. }
            | Self::Carry { .. }
            | Self::Orient { .. }
            | Self::Prune { .. } => 3,
            _ => 1,
        }
    }

    pub fn node_mut(&mut self) -> Option<&mut u32> {
        match self {
            Self::Dominate { node, .. }
            | Self::Contract { node, .. }
            | Self::Bypass { node, .. }
            | Self::Merge { node, .. }
            | Self::Reroute { node, .. }
            | Self::Detach { node, .. }
            | Self::Orient { node, .. }
            | Self::Prune { node, .. }
            | Self::Split { node, .. }
            | Self::Share { node, .. }
            | Self::Gather { node, .. }
            | Self::Bound { node, .. }
            | Self::Branch { node, .. }
            | Self::Duals { node, .. }
            | Self::Divide { node, .. }
            | Self::Draws { node, .. }
            | Self::Carry { node, .. }
            | Self::Close { node } => Some(node),
            Self::Thin { .. }
            | Self::Potentials { .. }
            | Self::Price { .. }
            | Self::Multipliers { .. }
            | Self::Limit { .. }
            | Self::NoLayout {}
            | Self::Blocks { .. }
            | Self::End { .. } => None,
        }
    }

    /// How many usual steps take as long to write.
    pub fn bulk(&self) -> usize {
        match self {
            Self::Draws { shares, .. } => 1 + shares.iter().map(Vec::len).sum::<usize>() / 50,
            _ => 1,
        }
    }
}

/// A set of ids as the smallest, then the difference to each next one.
pub(crate) fn gaps(mut ids: Vec<u32>) -> Vec<u32> {
    ids.sort_unstable();
    (1..ids.len())
        .rev()
        .for_each(|index| ids[index] -= ids[index - 1]);
    ids
}

/// A bound as a proof holds it. Beyond this range a bound says "nothing" or "no layout".
pub(crate) fn stored(bound: i128) -> i64 {
    bound.clamp(-i128::from(LARGEST), i128::from(LARGEST)) as i64
}
