//! Multipliers with their exact value, and the one way from those to a proof: evaluate, fix, write.

use super::path_bounds::PathBounds;
use super::proof::{ProofLog, write_bound};
use super::{INFINITE, Lagrangian, Multipliers, Proven};
use crate::model::{Carrier, Graph};
use crate::solver::Technique;
use crate::solver::context::Context;
use crate::solver::potentials::Heights;

/// The best multipliers known for one graph. Only an evaluation can give them a value.
pub struct Best {
    multipliers: Multipliers,
    /// Only where they were made from potentials.
    path_bounds: Option<PathBounds>,
    value: Option<i128>,
    /// With the value: the tolls on the unused arcs of terminals, by vertex. Empty if there are none.
    refunds: Vec<i64>,
    /// The evaluation itself, if it was kept. Fixing starts from it.
    evaluation: Option<Lagrangian>,
}

/// A node or a part, with the arcs that it still has.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    pub node: u32,
    pub graph: &'a Graph,
    /// What is known of it already. A bound that is no higher needs no proof.
    pub known: Proven,
}

impl Best {
    /// Multipliers that have not been tried on this graph.
    pub fn unevaluated(multipliers: Multipliers) -> Self {
        Self {
            multipliers,
            path_bounds: None,
            value: None,
            refunds: Vec::new(),
            evaluation: None,
        }
    }

    /// The multipliers that potentials stand for, not yet evaluated.
    pub fn of_potentials(
        context: &Context,
        graph: &Graph,
        heights: Heights,
        root_price: i64,
    ) -> Self {
        let multipliers = Multipliers::of_potentials(context, graph, heights, root_price, None);
        Self {
            // Multipliers keep their potentials only if no toll is missing.
            path_bounds: multipliers.potentials.as_deref().map(PathBounds::of),
            ..Self::unevaluated(multipliers)
        }
    }

    /// The multipliers in a reduced graph, not yet evaluated.
    pub fn carried(&self, carrier: &Carrier) -> Self {
        Self {
            path_bounds: self
                .path_bounds
                .as_ref()
                .and_then(|path_bounds| path_bounds.carried(carrier)),
            ..Self::unevaluated(self.multipliers.carried(carrier))
        }
    }

    /// The same with no copy, where the old graph is done with.
    pub fn moved(self, carrier: &Carrier) -> Self {
        Self {
            path_bounds: self
                .path_bounds
                .and_then(|path_bounds| path_bounds.carried(carrier)),
            ..Self::unevaluated(self.multipliers.moved(carrier))
        }
    }

    /// The same multipliers, not yet evaluated.
    pub fn copy(&self) -> Self {
        Self {
            path_bounds: self.path_bounds.clone(),
            ..Self::unevaluated(self.multipliers.clone())
        }
    }

    /// `None` if a limit came first, or the multipliers are too large to add up.
    pub fn evaluated(mut self, context: &Context, graph: &Graph) -> Option<Self> {
        self.evaluation = Some(self.take_value(context, graph)?);
        Some(self)
    }

    /// The same in place, where no fixing will follow.
    pub fn find_value(&mut self, context: &Context, graph: &Graph) -> Option<i128> {
        self.take_value(context, graph)?;
        self.value
    }

    fn take_value(&mut self, context: &Context, graph: &Graph) -> Option<Lagrangian> {
        let (value, lagrangian) = self.evaluate(context, graph)?;
        self.value = Some(value);
        if graph.has_optional_terminals() {
            self.refunds.clone_from(&lagrangian.lengths);
        }
        Some(lagrangian)
    }

    fn evaluate(&self, context: &Context, graph: &Graph) -> Option<(i128, Lagrangian)> {
        let mut lagrangian = Lagrangian::new(graph);
        let value = match &self.path_bounds {
            Some(path_bounds) => {
                lagrangian.evaluate_on_path_bounds(graph, &self.multipliers, path_bounds)
            }
            None => lagrangian.evaluate(context, graph, &self.multipliers),
        };
        Some((value?, lagrangian))
    }

    pub fn of(context: &Context, graph: &Graph, multipliers: Multipliers) -> Option<Self> {
        Self::unevaluated(multipliers).evaluated(context, graph)
    }

    /// The multipliers `found` for a node of the graph `whole`, or none at all if those do better:
    /// when a root has been decided, what was paid towards it may be worse than nothing.
    pub fn of_node(
        context: &Context,
        whole: &Graph,
        graph: &Graph,
        found: Option<Self>,
    ) -> Option<Self> {
        let mut candidates = Vec::new();
        if found.is_none() || whole.has_roots_to_decide() {
            candidates.push(Self::unevaluated(Multipliers::zero(graph)));
        }
        candidates.extend(found);
        let evaluated = |mut candidate: Self| {
            candidate.multipliers.price_out_roots(graph);
            candidate.evaluated(context, graph)
        };
        candidates
            .into_iter()
            .filter_map(evaluated)
            .max_by_key(Self::value)
    }

    pub fn multipliers(&self) -> &Multipliers {
        &self.multipliers
    }

    pub fn is_evaluated(&self) -> bool {
        self.value.is_some()
    }

    /// L(w), or what the path bounds prove of it; the lowest bound there is if neither is known.
    pub fn value(&self) -> i128 {
        self.value.unwrap_or(-INFINITE)
    }

    /// Every cost is a multiple of the scale's unit, so the value rounds up to one.
    pub fn bound(&self, context: &Context) -> Proven {
        match self.value {
            Some(value) => Proven(context.scale.round_up(value).min(INFINITE)),
            None => Proven::NOTHING,
        }
    }

    /// The value itself, for a relaxation that is wanted for its own sake.
    pub fn unrounded(&self) -> Proven {
        Proven(self.value())
    }

    /// Evaluates other multipliers, and keeps the better. A graph with no layout gives nothing to
    /// compare them by.
    pub fn offer(&mut self, context: &Context, graph: &Graph, offered: Self) {
        if let Some(other) = offered.evaluated(context, graph)
            && other.value() > self.value()
            && other.value() < INFINITE
        {
            *self = other;
        }
    }

    /// Writes the proof of the bound if it is news, and returns the best that is now known.
    pub fn prove(&self, context: &Context, log: &mut dyn ProofLog, claim: Claim) -> Proven {
        self.write(context, log, claim, 0, &[])
    }

    /// The same, and also fixes arcs: those that no layout cheaper than `cutoff` needs, less any
    /// that `choose` takes off the list.
    pub fn prove_and_fix(
        &mut self,
        context: &Context,
        log: &mut dyn ProofLog,
        claim: Claim,
        cutoff: i128,
        choose: impl FnOnce(&mut Vec<u32>),
    ) -> (Proven, Vec<u32>) {
        let mut removed = Vec::new();
        let is_closed = self.bound(context).max(claim.known).reaches(cutoff);
        if !is_closed
            && context.uses(Technique::Fixing)
            && let Some(evaluation) = self.take_evaluation(context, claim.graph)
        {
            // Potentials with path bounds were made into these multipliers here, on this graph.
            let heights = self
                .path_bounds
                .as_ref()
                .and(self.multipliers.potentials.as_deref());
            removed = evaluation.fixable(context, claim.graph, heights, cutoff);
            choose(&mut removed);
        }
        let bound = self.write(context, log, claim, cutoff, &removed);
        (bound, removed)
    }

    fn take_evaluation(&mut self, context: &Context, graph: &Graph) -> Option<Lagrangian> {
        if self.evaluation.is_some() {
            return self.evaluation.take();
        }
        let (value, lagrangian) = self.evaluate(context, graph)?;
        (self.value == Some(value)).then_some(lagrangian)
    }

    fn write(
        &self,
        context: &Context,
        log: &mut dyn ProofLog,
        claim: Claim,
        cutoff: i128,
        removed: &[u32],
    ) -> Proven {
        let bound = self.bound(context);
        if bound > claim.known || !removed.is_empty() {
            let node = (claim.node, claim.graph);
            write_bound(
                log,
                node,
                (&self.multipliers, &self.refunds),
                bound,
                (cutoff, removed),
            );
        }
        bound.max(claim.known)
    }
}
