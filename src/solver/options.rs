//! How to solve.

use crate::control::{Cancel, Watch};
use crate::lp::LpEngine;
use crate::problem::Layout;
use crate::system::{Instant, now};
use std::time::Duration;

/// Which algorithm to run. Only `Auto` and `Lp` prove optimality.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Primal-dual steps, then branch and cut on whatever they leave.
    #[default]
    Auto,
    /// Branch and cut. It takes steps only to list a graph of over 2.5 million edges.
    Lp,
    /// The best of the three MOD_PRIM heuristics.
    BestPrim,
    /// One greedy pass of Prim's algorithm, by cable and trench cost together.
    ModPrim,
    /// MOD_PRIM from each of the best few first edges.
    SgModPrim,
    /// MOD_PRIM with seeded random first edges.
    PsModPrim,
    /// Edge exchanges, from the start layout or else from BEST_PRIM.
    OneOpt,
    /// Girard's method: each zone by 1-opt, joined to the root.
    Zones,
}

/// The model that [`Method::Lp`] solves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formulation {
    /// Multicommodity flow on trenches directed away from the root: the tightest.
    #[default]
    Directed,
    /// The paper's multicommodity flow on undirected trenches.
    Mcgctp,
    /// The paper's single-commodity flow: the weakest.
    Mfgctp,
}

/// Which open node comes next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeOrder {
    /// The lowest bound, then its children for as long as their bounds stay low.
    #[default]
    Dive,
    /// Always the lowest bound.
    BestBound,
    /// The newest.
    Depth,
    /// The oldest.
    Breadth,
}

/// Which fractional trench to branch on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Branching {
    /// The one nearest to a half.
    MostFractional,
    /// The one whose earlier branchings raised the bound most.
    PseudoCost,
    /// Like `PseudoCost`, after trying the LPs of candidates that have no history yet.
    #[default]
    Strong,
}

/// A part of the solver that can be switched off. The optimum stays the same; the time does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Flow constraints at fractional points. Whole points are always checked.
    FlowCuts,
    /// Connectivity cuts at fractional points. Whole points are always checked.
    ConnectivityCuts,
    /// Dropping arcs that a direct arc from the root beats.
    Dominance,
    /// Merging a vertex that has one way in left.
    Contraction,
    /// Solving independent parts one by one.
    Components,
    /// Dropping arcs by their reduced cost.
    Fixing,
    /// The first multipliers.
    DualAscent,
    /// BEST_PRIM for the first incumbent.
    Prim,
    /// Edge exchanges on every new layout.
    OneOpt,
    /// Layouts from fractional points. Whole points always give theirs.
    Rounding,
    /// Solving again on the few arcs that good layouts and the relaxation use.
    Recombination,
    /// Dropping dead ends, and joining the two trenches at a junction where none can fork.
    Series,
    /// Dropping arcs that a path beats on both costs.
    LongEdges,
    /// Cutting loose what hangs on the rest by a single point.
    Blocks,
    /// Merging neighbours in a chain of terminals, where the trench between them always pays.
    Chains,
    /// Merging the terminals of a dead end that pay together, and dropping those that never do.
    Pruning,
    /// Exchanging whole stretches between forks and terminals, in every new layout.
    KeyPaths,
    /// Searching the districts of a large site apart, and adding up their bounds.
    Districts,
}

/// Method, limits and switches. The default proves the optimum, on all cores, with no limit.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) formulation: Formulation,
    pub(crate) lp: LpEngine,
    pub(crate) relaxation_only: bool,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) total_time_limit: Option<Duration>,
    /// When the total time runs out, once a study has begun.
    deadline: Option<Instant>,
    pub(crate) node_limit: Option<u64>,
    pub(crate) memory_limit: Option<u64>,
    pub(crate) gap: f64,
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    pub(crate) start: Option<Layout>,
    pub(crate) sectors: Option<u32>,
    pub(crate) node_order: NodeOrder,
    pub(crate) branching: Branching,
    pub(crate) cancel: Cancel,
    /// When the clock of the time limit started, if before the solve.
    pub(crate) started: Option<Instant>,
    switched_off: u32,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Plain LP-based branch and cut, for teaching: best bound first, most fractional, no
    /// reductions or heuristics.
    pub fn textbook() -> Self {
        let plain = Self {
            switched_off: u32::MAX,
            ..Self::default()
        };
        let plain = plain
            .method(Method::Lp)
            .node_order(NodeOrder::BestBound)
            .branching(Branching::MostFractional);
        plain
            .technique(Technique::FlowCuts, true)
            .technique(Technique::ConnectivityCuts, true)
    }

    /// Chooses the algorithm.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Chooses the model for [`Method::Lp`].
    #[must_use]
    pub fn formulation(self, formulation: Formulation) -> Self {
        Self {
            formulation,
            ..self
        }
    }

    /// Chooses the LP engine.
    #[must_use]
    pub fn lp(self, lp: LpEngine) -> Self {
        Self { lp, ..self }
    }

    /// Solves only the formulation's LP relaxation, and reports it as the lower bound.
    #[must_use]
    pub fn relaxation_only(self, relaxation_only: bool) -> Self {
        Self {
            relaxation_only,
            ..self
        }
    }

    /// Stops a solve after this long. In a sweep or a frontier, each solve has this long.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self {
            time_limit: Some(limit),
            ..self
        }
    }

    /// Stops a whole sweep or frontier after this long, which then keeps what was finished. It
    /// limits a solve too.
    #[must_use]
    pub fn total_time_limit(self, limit: Duration) -> Self {
        Self {
            total_time_limit: Some(limit),
            ..self
        }
    }

    /// Counts time from this moment, such as when reading began, and not from the start of the
    /// solve.
    #[must_use]
    pub fn started(self, moment: Instant) -> Self {
        Self {
            started: Some(moment),
            ..self
        }
    }

    /// Stops after this many nodes. The root is always solved.
    #[must_use]
    pub fn node_limit(self, nodes: u64) -> Self {
        Self {
            node_limit: Some(nodes),
            ..self
        }
    }

    /// Stops when the whole process holds this many bytes.
    #[must_use]
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self {
            memory_limit: Some(bytes),
            ..self
        }
    }

    /// Stops once `(cost - lower_bound) / cost` is at most this.
    #[must_use]
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// The number of threads; 0 for one on each core. The result does not depend on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Seeds the random choices of the heuristics.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Begins from a layout, which must be valid for the problem.
    #[must_use]
    pub fn start(self, layout: Layout) -> Self {
        Self {
            start: Some(layout),
            ..self
        }
    }

    /// Makes the zones of [`Method::Zones`] this many equal sectors around the first root.
    #[must_use]
    pub fn sectors(self, sectors: u32) -> Self {
        Self {
            sectors: Some(sectors),
            ..self
        }
    }

    /// Chooses the order of the search.
    #[must_use]
    pub fn node_order(self, node_order: NodeOrder) -> Self {
        Self { node_order, ..self }
    }

    /// Chooses the branching rule.
    #[must_use]
    pub fn branching(self, branching: Branching) -> Self {
        Self { branching, ..self }
    }

    /// Switches a technique on or off.
    #[must_use]
    pub fn technique(self, technique: Technique, on: bool) -> Self {
        let bit = 1 << technique as u32;
        Self {
            switched_off: if on {
                self.switched_off & !bit
            } else {
                self.switched_off | bit
            },
            ..self
        }
    }

    /// Lets `cancel` stop the solve.
    #[must_use]
    pub fn cancel(self, cancel: &Cancel) -> Self {
        Self {
            cancel: cancel.clone(),
            ..self
        }
    }

    pub(crate) fn uses(&self, technique: Technique) -> bool {
        self.switched_off & (1 << technique as u32) == 0
    }

    /// A watch on these limits, for reading and routing.
    pub fn watch(&self) -> Watch {
        let started = self.started.unwrap_or_else(now);
        let left = self
            .deadline
            .map(|deadline| deadline.saturating_duration_since(started))
            .or(self.total_time_limit);
        let time_limit = self.time_limit.into_iter().chain(left).min();
        Watch::new(started, time_limit, self.memory_limit, self.cancel.clone())
    }

    /// The same, for a study that begins now: all its solves share the total time.
    pub(crate) fn with_deadline(&self) -> Self {
        let started = self.started.unwrap_or_else(now);
        Self {
            deadline: self
                .total_time_limit
                .and_then(|limit| started.checked_add(limit)),
            ..self.clone()
        }
    }

    /// The same, for a first solve that must leave part of the gap for a second.
    pub(crate) fn for_first_solve(&self) -> Self {
        Self {
            gap: self.gap / 4.0,
            start: None,
            ..self.clone()
        }
    }

    /// Whether a study should start no more solves.
    pub(crate) fn study_must_stop(&self) -> bool {
        let is_late = self.deadline.is_some_and(|deadline| now() >= deadline);
        is_late || self.cancel.is_cancelled() || !self.watch().affords(0)
    }
}
