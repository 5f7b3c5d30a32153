//! What a solve reports, while it runs and when it ends.

use crate::control::Stop;
use crate::figures::figure;
use crate::problem::{Layout, Limit};

/// `Optimal` needs a proven gap of at most this share of the cost.
pub(crate) const OPTIMALITY_TOLERANCE: f64 = 1e-9;

/// Why a solve ended. Whatever the status, the layout and the lower bound are valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Proven: `cost - lower_bound <= 1e-9 * cost`.
    Optimal,
    /// A heuristic or a relaxation ran to its end, and no proof was sought.
    Feasible,
    /// The time ran out.
    TimeLimit,
    /// The nodes ran out.
    NodeLimit,
    /// The gap came within the limit.
    GapLimit,
    /// The memory ran out.
    MemoryLimit,
    /// The bound has stalled, and too many edges are left to branch on.
    SizeLimit,
    /// The search ended, but rounding left a gap above the tolerance.
    PrecisionLimit,
    /// It was cancelled.
    Interrupted,
}

impl Status {
    /// The word for it in the JSON result.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::TimeLimit => "time_limit",
            Self::NodeLimit => "node_limit",
            Self::GapLimit => "gap_limit",
            Self::MemoryLimit => "memory_limit",
            Self::SizeLimit => "size_limit",
            Self::PrecisionLimit => "precision_limit",
            Self::Interrupted => "interrupted",
        }
    }

    pub(crate) fn of(stop: Stop) -> Self {
        match stop {
            Stop::Time => Self::TimeLimit,
            Stop::Memory => Self::MemoryLimit,
            Stop::Cancelled => Self::Interrupted,
        }
    }
}

impl std::fmt::Display for Status {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// The result of a solve.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it ended.
    pub status: Status,
    /// The best layout found.
    pub layout: Layout,
    /// No layout costs less.
    pub lower_bound: f64,
    /// The value of the LP relaxation, if only that was asked for and it was reached.
    pub relaxation: Option<f64>,
    /// The search nodes solved: 1 if there was no branching, 0 for a heuristic.
    pub nodes: u64,
    /// The flow constraints and connectivity cuts added.
    pub cuts: u64,
    /// The time taken.
    pub seconds: f64,
    pub(crate) unlimited: Option<Unlimited>,
}

/// Under limits: the best layout that was found without them, and those that it breaks.
#[derive(Clone, Debug)]
pub(crate) struct Unlimited {
    pub cost: f64,
    pub broken: Vec<Limit>,
}

impl Outcome {
    /// `(cost - lower_bound) / cost`, or 0 if the cost is.
    pub fn gap(&self) -> f64 {
        relative_gap(self.layout.cost, self.lower_bound)
    }
}

pub(crate) fn relative_gap(cost: f64, bound: f64) -> f64 {
    if cost > 0.0 {
        ((cost - bound) / cost).max(0.0)
    } else {
        0.0
    }
}

/// The state of a running solve.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The cost of the best layout so far. Under limits it is infinite until one meets them.
    pub cost: f64,
    /// No layout costs less.
    pub lower_bound: f64,
    /// The search nodes solved so far.
    pub nodes: u64,
    /// The time so far.
    pub seconds: f64,
}

impl std::fmt::Display for Progress {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (cost, bound) = (figure(self.cost), figure(self.lower_bound));
        if self.cost.is_infinite() {
            return write!(
                formatter,
                "{:.1} s  no layout within the limits yet  bound {bound}",
                self.seconds
            );
        }
        let gap = 100.0 * relative_gap(self.cost, self.lower_bound);
        write!(
            formatter,
            "{:.1} s  best {cost}  bound {bound}  gap {gap:.4}%  nodes {}",
            self.seconds, self.nodes
        )
    }
}

/// Follows a solve, on the thread that called it. Any `FnMut(&Progress)` is one.
pub trait Observer {
    /// Called after each round of work, in which every open part takes a short turn, whether or not
    /// anything improved.
    fn progress(&mut self, progress: &Progress);
}

impl<F: FnMut(&Progress)> Observer for F {
    fn progress(&mut self, progress: &Progress) {
        self(progress);
    }
}
