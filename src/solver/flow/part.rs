//! One independent piece of the problem: its graph, its best layout and its best bound.
//!
//! Each change of the graph keeps the best layout, and goes into the certificate and the trace.

use super::stages::Plan;
use crate::certificate::Step;
use crate::error::Result;
use crate::listener::remark;
use crate::model::{Carrier, Graph, Remap, Tree};
use crate::solver::bound::{Best, Claim, Multipliers, Proven};
use crate::solver::context::Context;
use crate::solver::presolve::{
    BackArcs, Blocks, Chains, Contraction, Dominance, LongEdges, Pruning, Reduction, Series,
    components,
};
use crate::solver::record::Journal;
use crate::solver::search::{Goal, Scope};
use crate::solver::tuning::presolve::{FIXING_ONE_IN, REPEAT_ONE_IN};
use crate::solver::tuning::{LARGE_GRAPH, SPARSE};
use crate::solver::{Technique, fault};
use crate::trace::{Fate, Rule, Source};
use std::sync::Arc;

pub struct Part {
    pub graph: Graph,
    pub tree: Tree,
    pub best: Best,
    /// The best bound, on this graph or an earlier one, and the best that the certificate has.
    bound: Proven,
    written: Proven,
    /// Whether the reductions have been through this graph.
    is_simplified: bool,
    /// Its weight in the tolerance. Those of all parts add up to 1.
    pub weight: f64,
    /// By label: the districts for its next search, if it has had one by districts.
    pub groups: Option<Arc<[u32]>>,
}

impl Part {
    pub fn new(graph: Graph, tree: Tree, multipliers: Multipliers, weight: f64) -> Self {
        let best = Best::unevaluated(multipliers);
        Self {
            graph,
            tree,
            best,
            bound: Proven::NOTHING,
            written: Proven::NOTHING,
            weight,
            groups: None,
            is_simplified: false,
        }
    }

    /// For a part whose `bound` the certificate has already.
    pub fn with_written_bound(self, bound: Proven) -> Self {
        Self {
            bound,
            written: bound,
            ..self
        }
    }

    pub fn goal(&self, context: &Context) -> Goal {
        Goal {
            cost: self.tree.cost,
            cutoff: context.cutoff(self.tree.cost, self.weight),
        }
    }

    pub fn gap(&self) -> i128 {
        self.tree.cost - self.best.value()
    }

    pub fn is_solved(&self, context: &Context) -> bool {
        self.bound.reaches(self.goal(context).cutoff)
    }

    /// What a search needs of the part, and the multipliers that it may start from.
    pub fn scope<'a>(
        &'a mut self,
        context: &'a Context,
        journal: &'a mut Journal,
    ) -> (Scope<'a>, &'a Best) {
        let scope = Scope {
            context,
            journal,
            graph: &self.graph,
            tree: &mut self.tree,
            weight: self.weight,
        };
        (scope, &self.best)
    }

    pub fn offer(&mut self, journal: &mut Journal, found: Option<Tree>, source: Source) {
        journal.offer(0, &self.graph, &mut self.tree, found, source);
    }

    /// Keeps the multipliers if they are the best so far.
    pub fn raise_bound(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        multipliers: Multipliers,
        source: Source,
    ) {
        self.best
            .offer(context, &self.graph, Best::unevaluated(multipliers));
        self.announce_bound(context, journal, source);
    }

    /// Finds what the multipliers of an earlier graph are worth on this one.
    pub fn evaluate_carried(&mut self, context: &Context, journal: &mut Journal, source: Source) {
        if !self.best.is_evaluated() {
            let carried = self.take_best();
            self.best.offer(context, &self.graph, carried);
            self.announce_bound(context, journal, source);
        }
    }

    fn take_best(&mut self) -> Best {
        let none = Best::unevaluated(Multipliers::zero(&self.graph));
        std::mem::replace(&mut self.best, none)
    }

    pub fn announce_bound(&mut self, context: &Context, journal: &mut Journal, source: Source) {
        self.announce(journal, self.best.bound(context), source);
    }

    fn announce(&mut self, journal: &mut Journal, bound: Proven, source: Source) {
        if bound > self.bound {
            self.bound = bound;
            journal.trace_bound(0, bound, self.tree.cost, source);
            journal.announce(bound);
        }
    }

    /// Takes a bound that the certificate has already, if it is higher.
    pub fn take_written_bound(&mut self, journal: &mut Journal, bound: Proven, source: Source) {
        self.written = self.written.max(bound);
        self.announce(journal, bound, source);
    }

    /// A bound goes into the certificate only when it is about to be needed, so most never do.
    pub fn write_bound(&mut self, context: &Context, journal: &mut Journal) -> Proven {
        let claim = Claim {
            node: 0,
            graph: &self.graph,
            known: self.written,
        };
        self.written = self.best.prove(context, journal, claim);
        self.written
    }

    pub fn close(&mut self, context: &Context, journal: &mut Journal, fate: Fate) {
        let bound = self.write_bound(context, journal);
        journal.close(0, fate, bound, self.tree.cost);
    }

    /// Proves that arcs can go by their reduced costs, if there are enough to be worth a new start.
    pub fn fix(&mut self, context: &Context, journal: &mut Journal) -> Option<Vec<u32>> {
        if context.watch.stopped() {
            return None;
        }
        let cutoff = self.goal(context).cutoff;
        let Self { graph, tree, .. } = self;
        let claim = Claim {
            node: 0,
            graph,
            known: self.bound,
        };
        let (_, removed) = self
            .best
            .prove_and_fix(context, journal, claim, cutoff, |fixable| {
                fixable.retain(|&arc| !tree.holds(graph, arc as usize));
                if fixable.len() * FIXING_ONE_IN < graph.arcs.len() {
                    fixable.clear();
                }
            });
        if removed.is_empty() {
            return None;
        }
        self.written = self.written.max(self.best.bound(context));
        journal.trace_fixing(0, graph, Rule::ReducedCost, &removed);
        Some(removed)
    }

    /// Applies the reductions in turn, until they find little more.
    pub fn simplify(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        plan: &mut Plan,
    ) -> Result<()> {
        // Few reductions depend on the layout, and those need a sparse graph.
        if self.is_simplified && self.graph.is_denser_than(SPARSE) {
            return Ok(());
        }
        loop {
            let before = self.graph.arcs.len();
            self.reduce::<Contraction>(context, journal, plan)?;
            self.reduce::<Dominance>(context, journal, plan)?;
            self.reduce::<BackArcs>(context, journal, plan)?;
            self.reduce::<Pruning>(context, journal, plan)?;
            self.reduce::<Series>(context, journal, plan)?;
            self.reduce::<Blocks>(context, journal, plan)?;
            self.reduce::<LongEdges>(context, journal, plan)?;
            self.reduce::<Chains>(context, journal, plan)?;
            let removed = before - self.graph.arcs.len();
            if removed * REPEAT_ONE_IN <= before {
                self.is_simplified = true;
                return Ok(());
            }
        }
    }

    pub fn reduce<R: Reduction>(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        plan: &mut Plan,
    ) -> Result<()> {
        if !context.uses(R::TECHNIQUE) || context.watch.stopped() {
            return Ok(());
        }
        let Some(reduction) = R::find(&self.graph, &self.tree) else {
            return Ok(());
        };
        let arcs = reduction.adapt(&self.graph, &self.tree);
        if arcs != self.tree.arcs {
            match Tree::new(&self.graph, arcs) {
                Some(adapted) if adapted.cost <= self.tree.cost => {
                    journal.replace(0, &self.graph, &mut self.tree, adapted, Source::Dominance);
                }
                _ => return Err(fault("a reduction made the layout worse")),
            }
        }
        self.write_bound(context, journal);
        reduction.record(journal, 0, &self.graph);
        self.move_to(context, journal, reduction.apply(&self.graph), plan)
    }

    pub fn move_to(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        (graph, remap): (Graph, Remap),
        plan: &mut Plan,
    ) -> Result<()> {
        self.write_bound(context, journal);
        let best = self.take_best();
        let carrier = Carrier::whole(&self.graph, &graph, &remap);
        self.tree = match self.tree.carried(&carrier) {
            Some(tree) if tree.cost == self.tree.cost => tree,
            _ => return Err(fault("a reduction changed the best layout")),
        };
        (self.best, *plan) = context.threads.join(
            graph.len() > LARGE_GRAPH,
            || best.moved(&carrier),
            || plan.carried(&carrier),
        );
        (self.graph, self.is_simplified) = (graph, false);
        Ok(())
    }

    /// The pieces that meet only at the source, if there are several. They take this part's place.
    pub fn split(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        plan: &Plan,
    ) -> Result<Option<Vec<(Self, Plan)>>> {
        if !context.uses(Technique::Components) {
            return Ok(None);
        }
        let Some((pieces, remap)) = components(&self.graph) else {
            return Ok(None);
        };
        let bound = self.write_bound(context, journal);
        let labels = pieces.iter().map(|piece| piece.graph.labels[1..].to_vec());
        journal.prove(|| Step::Split {
            node: 0,
            parts: labels.collect(),
        });
        journal.trace_close(0, Fate::Split, bound, self.tree.cost);
        let mut parts = Vec::new();
        for piece in pieces {
            let weight = self.weight * piece.members.len() as f64 / (self.graph.len() - 1) as f64;
            let carrier = Carrier {
                old: &self.graph,
                new: &piece.graph,
                remap: &remap,
                members: piece.members.into(),
            };
            let tree = self.tree.carried(&carrier);
            let tree = tree.ok_or_else(|| fault("a split broke the best layout"))?;
            let multipliers = self.best.multipliers().carried(&carrier);
            let plan = plan.of_piece(&carrier);
            let mut part = Self::new(piece.graph, tree, multipliers, weight);
            part.groups.clone_from(&self.groups);
            parts.push((part, plan));
        }
        Ok(Some(parts))
    }

    pub fn log(&self, context: &Context, journal: &Journal, what: impl std::fmt::Display) {
        if journal.is_logged {
            let (seconds, gap) = (
                context.watch.seconds(),
                context.model.scale.real(self.gap()),
            );
            let (vertices, arcs) = (self.graph.len() - 1, self.graph.arcs.len());
            remark!(
                Debug,
                "{seconds:.3} s  {what}: {vertices} vertices, {arcs} arcs, gap {gap:.6}"
            );
        }
    }
}
