//! The ways to find good multipliers. They only propose: [`Best`] evaluates whatever they find.
//!
//! Dual ascent gives the first ones at once. A [`DualMethod`] then improves them step by step. The
//! LP's duals are multipliers too, and come from `cuts`.

mod ascent;
mod subgradient;

pub use ascent::dual_ascent;

use super::bound::{Best, Multipliers};
use super::context::Context;
use crate::model::{Carrier, Graph, Tree};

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
    /// Takes a run of steps, and offers the multipliers that it finds to `best`. A `layout` says
    /// which arcs are sure to matter.
    fn run(
        &mut self,
        context: &Context,
        graph: &Graph,
        layout: Option<&Tree>,
        goal: Goal,
        best: &mut Best,
    );

    /// The steps taken so far.
    fn steps(&self) -> usize;

    /// Each arc's value in the LP optimum, roughly.
    fn estimate(&self) -> &[f64];

    /// The arcs that look promising.
    fn core(&self) -> &[bool];

    /// Learns the gap after a run, both before and after the search for layouts that followed it.
    fn review(&mut self, gap_before: i128, gap: i128);

    /// Whether further runs would gain less than the next stage.
    fn has_stalled(&self, graph: &Graph) -> bool;

    /// Whether it can take no further step at all.
    fn has_failed(&self) -> bool;

    /// The same state in a reduced graph.
    fn carried(&self, carrier: &Carrier) -> Box<dyn DualMethod>;
}

/// The method for this graph, ready to improve on `start`.
pub fn start(context: &Context, graph: &Graph, start: &Multipliers) -> Box<dyn DualMethod> {
    Box::new(subgradient::Subgradient::new(context, graph, start))
}
