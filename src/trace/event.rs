//! The lines of a trace. docs/trace.md describes them.

use crate::problem::{Quantity, Role};
pub(crate) use crate::site::Outline;
use serde::{Deserialize, Serialize};

pub(crate) const FORMAT: &str = "cabletrench-trace";
pub(crate) const VERSION: u32 = 1;

/// How much a trace records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TraceDetail {
    /// Nodes, bounds and layouts.
    Tree,
    /// Also each LP point, cut and fixing; long lists of fixed arcs are only counted.
    #[default]
    Steps,
    /// Also every fixed arc, and each cut's coefficients.
    Full,
}

/// `[from, to]`, as indices of the header's vertices. `from` may be [`OPENED`] or [`UNUSED`].
pub(crate) type Ends = [i32; 2];
pub(crate) const OPENED: i32 = -1;
pub(crate) const UNUSED: i32 = -2;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    pub format: String,
    pub version: u32,
    pub detail: TraceDetail,
    pub cable_cost: f64,
    pub trench_cost: f64,
    /// If terminals have loads, the load that each cable of an event stands for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub load_step: Option<Quantity>,
    /// False for the paper's formulations, whose trenches have no direction.
    pub directed: bool,
    /// Every layout's cost is a multiple of this.
    pub cost_step: Option<f64>,
    pub vertices: Vec<TraceVertex>,
    /// Left empty for large graphs.
    pub edges: Vec<[u32; 2]>,
    pub obstacles: Vec<Outline>,
    pub corners: Vec<[f64; 2]>,
    /// For each edge that bends: its two ends, then its corners.
    pub bends: Vec<Vec<u32>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct TraceVertex {
    pub name: String,
    pub role: Role,
    pub at: Option<[f64; 2]>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Line {
    #[serde(flatten)]
    pub event: Event,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub node: Option<u32>,
    pub seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(crate) enum Event {
    Open {
        parent: Option<u32>,
        require: Option<Ends>,
        forbid: Option<Ends>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counted: Option<Counted>,
        vertices: Vec<u32>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        district: bool,
    },
    Incumbent {
        cost: f64,
        source: Source,
        arcs: Vec<Ends>,
    },
    Bound {
        value: f64,
    },
    NodeBound {
        value: f64,
        best: f64,
        source: Source,
    },
    Fix {
        rule: Rule,
        count: usize,
        arcs: Vec<Ends>,
    },
    Lp {
        value: f64,
        point: Vec<(i32, i32, f64, f64)>,
    },
    Cut {
        family: Family,
        terminal: u32,
        violation: f64,
        vertices: Vec<u32>,
        terms: Vec<(i32, i32, f64)>,
    },
    Branch {
        arc: Ends,
        value: f64,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counted: Option<Counted>,
    },
    Close {
        fate: Fate,
        bound: Option<f64>,
        best: f64,
    },
    End {
        status: String,
        cost: f64,
        lower_bound: f64,
        nodes: u64,
    },
    /// Written by a later release.
    #[serde(other)]
    Unknown,
}

/// A branching under limits: there are at least `count` of something, or else fewer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Counted {
    pub of: Subject,
    pub count: u32,
    #[serde(rename = "reached")]
    pub is_reached: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Subject {
    /// Between two vertices, either way.
    Trench([u32; 2]),
    /// Of a root.
    Feeders(u32),
    /// Trenches into a set.
    Entering(Vec<u32>),
    /// Trenches into a vertex that hold at least so many cables.
    Load { vertex: u32, cables: u32 },
    /// At least so many cables, from one vertex to another or at one root.
    Cables { ends: Vec<u32>, cables: u64 },
}

impl Subject {
    pub fn vertices(&self) -> &[u32] {
        match self {
            Self::Trench(ends) => ends,
            Self::Entering(set) | Self::Cables { ends: set, .. } => set,
            Self::Feeders(vertex) | Self::Load { vertex, .. } => std::slice::from_ref(vertex),
        }
    }
}

/// What found a layout or a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    First,
    Start,
    Prim,
    OneOpt,
    Zones,
    Dominance,
    Rounding,
    Annealing,
    Recombination,
    RootSwaps,
    Trees,
    DualAscent,
    Bids,
    Subgradient,
    PrimalDual,
    Districts,
    Unlimited,
    Bridges,
    Draws,
    Lp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Rule {
    Dominance,
    ReducedCost,
    DeadEnd,
    LongEdge,
    Block,
    Districts,
    /// Branches whose revenue cannot pay for them.
    Unprofitable,
    /// It only counts ranges of loads.
    Load,
    /// The arcs are fixed in; under the rules above they are fixed out.
    Contraction,
    /// Their trenches are dug, one way or the other.
    Chain,
    /// Under limits: what is fixed out is an arc with a load.
    Choice,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Family {
    Flow,
    Connectivity,
    Cycle,
    Load,
    Feed,
    Crossing,
    Reach,
    Path,
    Share,
    Branches,
    Across,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fate {
    Branched,
    Split,
    Pruned,
    Infeasible,
    /// Of a district, and still open when its part took over again.
    Gathered,
    /// Still open when the run ended.
    Stopped,
}
