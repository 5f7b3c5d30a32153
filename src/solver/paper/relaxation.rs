//! The root relaxation of a formulation, alone and with no reduction.

use super::formulations::Undirected;
use super::graph_and_layout;
use crate::error::Result;
use crate::model::Graph;
use crate::solver::bound::{Best, Proven};
use crate::solver::ceilings::QUICKLY_BUILT_EDGES;
use crate::solver::context::Context;
use crate::solver::driver::{Next, Task};
use crate::solver::flow::cuts::{Directed, Relaxation};
use crate::solver::flow::dual_ascent;
use crate::solver::record::{Ending, Journal, Recorder};
use crate::solver::{Formulation, Status};

/// A relaxation is solved once its point moves no more than this.
const UNMOVED: f64 = 1e-12;

pub struct RootRelaxation {
    graph: Graph,
    best_cost: i128,
    lp: Lp,
    last_values: Vec<f64>,
}

enum Lp {
    Directed(Directed),
    Undirected(Undirected),
}

impl Lp {
    fn get(&mut self) -> &mut dyn Relaxation {
        match self {
            Self::Directed(lp) => lp,
            Self::Undirected(lp) => lp,
        }
    }
}

impl RootRelaxation {
    /// `None` if a limit comes first.
    pub fn new(context: &Context, recorder: &mut Recorder) -> Result<Option<Box<Self>>> {
        let (graph, tree) = graph_and_layout(context, recorder)?;
        let lp = if graph.arcs.len() > QUICKLY_BUILT_EDGES && context.watch.stopped() {
            None
        } else if context.options.formulation == Formulation::Directed {
            let start = dual_ascent(&graph, context.watch);
            Some(Lp::Directed(Directed::new(
                context, &graph, tree.cost, &start,
            )))
        } else {
            Undirected::new(context, &graph, tree.cost).map(Lp::Undirected)
        };
        Ok(lp.map(|lp| {
            Box::new(Self {
                graph,
                best_cost: tree.cost,
                lp,
                last_values: Vec::new(),
            })
        }))
    }

    /// An engine may leave a row violated within its tolerance, and get the same cut for ever.
    fn has_moved(&mut self) -> bool {
        let values = self.lp.get().lp().engine.values().to_vec();
        let last = std::mem::replace(&mut self.last_values, values);
        let differs = |(now, before): (&f64, &f64)| (now - before).abs() > UNMOVED;
        last.is_empty() || self.last_values.iter().zip(&last).any(differs)
    }

    /// The exact bound of the LP's duals.
    fn bound(&mut self, context: &Context) -> Proven {
        match &mut self.lp {
            Lp::Directed(lp) => {
                let multipliers = lp.multipliers(context, &self.graph);
                let best = multipliers.and_then(|found| Best::of(context, &self.graph, found));
                best.map_or(Proven::NOTHING, |best| best.unrounded())
            }
            Lp::Undirected(lp) => lp.bound(context),
        }
    }
}

impl Task for RootRelaxation {
    fn best_cost(&self) -> i128 {
        self.best_cost
    }

    /// One round of cuts.
    fn take_turn<'a>(
        mut self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        _: u64,
    ) -> Result<Next<'a>> {
        let ending = match self.lp.get().solve(context, journal, 0, &self.graph) {
            Some(_)
                if self.has_moved() && self.lp.get().add_cuts(context, journal, 0, &self.graph) =>
            {
                return Ok(Next::Again(self));
            }
            Some(value) => Ending {
                status: Some(Status::Feasible),
                relaxation: Some(value / context.model.scale.factor()),
            },
            None => {
                let stop = context.watch.stop();
                Ending::new(Some(stop.map_or(Status::PrecisionLimit, Status::of)))
            }
        };
        journal.announce(self.bound(context));
        Ok(Next::Ended(ending))
    }

    fn abandon(mut self: Box<Self>, context: &Context, journal: &mut Journal) {
        // The new rows need duals too.
        self.lp.get().lp_mut().engine.solve(0, context.watch);
        journal.announce(self.bound(context));
    }
}
