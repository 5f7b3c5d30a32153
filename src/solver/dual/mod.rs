//! The ways to find good multipliers. They only propose: [`Best`] evaluates whatever they find.
//!
//! Dual ascent gives the first ones at once. A [`DualMethod`] then improves them step by step. The
//! LP's duals are multipliers too, and come from `cuts`.

mod ascent;

mod primal_dual;
mod subgradient;

pub use ascent::{dual_ascent, dual_ascent_by_sectors};

pub use primal_dual::{PrimalDual, depth, grain};

use super::bound::{Best, Multipliers};
use super::context::Context;
use super::tuning::primal_dual::{FEWEST_VERTICES, LEAST_TRENCH_SHARE};
use crate::model::{Carrier, Graph, Tree};
use crate::trace::Source;
use subgradient::Subgradient;

/// What a run aims at.
#[derive(Clone, Copy)]
pub struct Goal {
    /// Of the best layout.
    pub cost: i128,
    /// A bound that reaches this ends the work.
    pub cutoff: i128,
}

/// An iterative method, with all its own state.
pub trait DualMethod: Send + Sync {
    /// Its name in a trace.
    fn source(&self) -> Source;

    /// Takes a run of steps, and offers the multipliers that it finds to `best`. The `layout` is a
    /// good one. Returns the bound that it has reached, roughly.
    fn run(
        &mut self,
        context: &Context,
        graph: &Graph,
        layout: &Tree,
        goal: Goal,
        best: &mut Best,
    ) -> f64;

    /// The same where no exact bound is wanted. `start` are the best multipliers known.
    fn advance(
        &mut self,
        context: &Context,
        graph: &Graph,
        layout: &Tree,
        start: &Multipliers,
    ) -> f64 {
        let goal = Goal {
            cost: layout.cost,
            cutoff: layout.cost,
        };
        self.run(
            context,
            graph,
            layout,
            goal,
            &mut Best::unevaluated(start.clone()),
        )
    }

    /// Its newest multipliers, if a run does not offer those in any case: on the arcs that are
    /// `kept`, and as fine as a `gap` of this size needs.
    fn multipliers(
        &self,
        _: &Context,
        _: &Graph,
        _kept: &[bool],
        _gap: f64,
    ) -> Option<Multipliers> {
        None
    }

    /// Offers the same on all arcs.
    fn offer_newest(&self, _: &Context, _: &Graph, _gap: f64, _: &mut Best) {}

    /// Whether it holds potentials, which a contraction would lose.
    fn has_potentials(&self) -> bool {
        false
    }

    /// The steps taken so far.
    fn steps(&self) -> usize;

    /// Each arc's value in the LP optimum, roughly.
    fn estimate(&self) -> &[f64];

    /// About how many cables each arc carries there, if it keeps flows.
    fn loads(&self) -> Option<&[f32]> {
        None
    }

    /// The point to round to a layout.
    fn guide(&self, _: &Graph) -> Vec<f64> {
        self.estimate().to_vec()
    }

    /// The arcs that look promising.
    fn core(&self) -> &[bool];

    /// Learns the gap after a run, both before and after the search for layouts that followed it.
    fn review(&mut self, _gap_before: i128, _gap: i128) {}

    /// Whether its estimate is good enough to seek a layout from that costs less than `cost`.
    fn has_settled(&self, _cost: i128) -> bool {
        true
    }

    /// Whether further runs would gain less than the next stage.
    fn has_stalled(&self, graph: &Graph) -> bool;

    /// Whether it can take no further step at all.
    fn has_failed(&self) -> bool;

    /// Forgets its progress, for a graph with another optimum. `start` are the best multipliers
    /// there.
    fn restart(&mut self, context: &Context, graph: &Graph, start: &Multipliers);

    /// The same state in a reduced graph.
    fn carried(&self, carrier: &Carrier) -> Box<dyn DualMethod>;
}

/// The method for this graph, ready to improve on `start`. Where roots must be chosen and trenches
/// hardly matter, each terminal has a few tolls but potentials everywhere.
pub fn start(
    context: &Context,
    graph: &Graph,
    layout: &Tree,
    start: &Multipliers,
) -> Box<dyn DualMethod> {
    let (trenches, at_stake) = layout.stakes(graph);
    let is_small = graph.len() < FEWEST_VERTICES && !graph.has_many_junctions();
    if is_small || (graph.has_roots_to_decide() && trenches <= LEAST_TRENCH_SHARE * at_stake) {
        return Box::new(Subgradient::new(context, graph, start));
    }
    Box::new(PrimalDual::new(graph, layout))
}
