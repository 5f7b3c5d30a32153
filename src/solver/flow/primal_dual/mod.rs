//! Restarted Halpern PDHG (Lu and Yang, 2024) on the directed multicommodity LP.
//!
//! A subgradient step sees one path for each terminal. This method keeps a flow and a potential for
//! each terminal instead, and moves all paths at once, with no search and no heap. It is a
//! primal-dual method: flows follow the potentials (`partition`), and potentials rise where flow is
//! missing (`sinks`). The potentials give the multipliers, and the trenches estimate the LP
//! optimum.
//!
//! Between runs, `selection` chooses the arcs and blocks that take part. All of it is in single
//! precision, and none of it is any part of a proof.

mod iterate;
mod partition;
mod rows;
mod run;
mod schedule;
mod selection;
mod sinks;
#[cfg(test)]
mod tests;
mod warm_start;

pub use schedule::depth;

use crate::model::{Carrier, Graph, Tree};
use crate::solver::bound::{Best, Multipliers};
use crate::solver::context::Context;
use crate::solver::heuristics::along_loads;
use crate::solver::potentials::Potentials;
use crate::solver::search::Goal;
use crate::solver::tuning::primal_dual::{
    GRAINS_A_VERTEX, LEAST_TRENCH_SHARE, NEWS, SHORT_TRENCHES_A_UNIT,
};
use iterate::Iterate;
use run::Run;
use schedule::Schedule;
use warm_start::WarmStart;

pub struct PrimalDual {
    state: State,
    /// The whole cost that counts as 1: a typical trench.
    unit: f64,
    schedule: Schedule,
    /// By arc.
    estimate: Vec<f64>,
    core: Vec<bool>,
    loads: Vec<f32>,
}

enum State {
    Packed(Box<WarmStart>),
    /// From a graph that had more arcs.
    Kept(Box<Iterate>),
    /// With the next run prepared.
    Unpacked(Box<(Iterate, Run)>),
    /// Its numbers have overflowed, or a limit has come.
    Failed,
}

impl State {
    fn point(&self) -> Option<&Iterate> {
        match self {
            Self::Kept(point) => Some(point),
            Self::Unpacked(unpacked) => Some(&unpacked.0),
            Self::Packed(_) | Self::Failed => None,
        }
    }

    fn carried(&self, carrier: &Carrier) -> Self {
        if let Self::Packed(warm_start) = self {
            return Self::Packed(Box::new(warm_start.carried(carrier)));
        }
        let Some(point) = self.point() else {
            return Self::Failed;
        };
        match point.on_fewer_arcs(carrier) {
            Some(point) => Self::Kept(Box::new(point)),
            None => {
                let warm_start = WarmStart::of_point(point, carrier.old, &carrier.members);
                Self::Packed(Box::new(warm_start.carried(carrier)))
            }
        }
    }
}

/// The layout's trench cost for each terminal. Among junctions a terminal's path has many arcs, and
/// the short ones set the pace.
fn typical_trench(graph: &Graph, layout: &Tree) -> f64 {
    let (trenches, variable_cost) = layout.trench_and_variable_costs(graph);
    let mut typical =
        trenches.max(LEAST_TRENCH_SHARE * variable_cost) / graph.terminals().count().max(1) as f64;
    if graph.has_many_junctions() {
        let costs = layout.arcs[1..]
            .iter()
            .map(|&arc| graph.arcs[arc as usize].trench);
        let mut costs: Vec<i64> = costs.filter(|&cost| cost > 0).collect();
        costs.sort_unstable();
        if let Some(&short) = costs.get(costs.len() / 4) {
            typical = typical.min(SHORT_TRENCHES_A_UNIT * short as f64);
        }
    }
    typical.max(1.0)
}

impl PrimalDual {
    /// Its flows start along the `layout`.
    pub fn new(graph: &Graph, layout: &Tree) -> Self {
        Self {
            state: State::Packed(Box::new(WarmStart::of_layout(graph, layout))),
            unit: typical_trench(graph, layout),
            schedule: Schedule::new(graph.len()),
            estimate: vec![0.0; graph.arcs.len()],
            core: vec![true; graph.arcs.len()],
            loads: vec![0.0; graph.arcs.len()],
        }
    }

    /// The whole cost of a typical trench.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// The potentials and the root price, unless they are packed.
    pub fn potentials(&self) -> Option<(&Potentials, i64)> {
        let point = self.state.point()?;
        Some((&point.potentials, point.root_price()))
    }

    /// Learns the `cost` of the best layout after a run. Returns whether it has just found itself
    /// to be slow.
    pub fn review_against(&mut self, graph: &Graph, cost: i128) -> bool {
        self.schedule.review(graph.len(), cost);
        self.has_stalled()
            && (self.schedule.steps == self.schedule.steps_at_review || self.has_failed())
    }

    /// Whether further runs would gain next to nothing.
    pub fn is_spent(&self) -> bool {
        self.schedule.is_spent() || self.has_failed()
    }

    /// Goes on in a graph with the same vertices and distances, and more arcs.
    pub fn widen(&mut self, context: &Context, carrier: &Carrier) {
        self.estimate = carrier.by_arc(&self.estimate);
        self.core = carrier.by_arc(&self.core);
        self.loads = carrier.by_arc(&self.loads);
        let State::Unpacked(unpacked) = &mut self.state else {
            self.state = State::Failed;
            return;
        };
        let (point, run) = &mut **unpacked;
        point.flows.by_arc = carrier.by_arc(&point.flows.by_arc);
        point.dug = carrier.by_arc(&point.dug);
        run.prepare(context, carrier.new, point, &self.schedule, false);
        self.core = run.taking_part(carrier.new);
    }
}

/// A power of two to round potentials to, which costs the bound a small share of the `gap`. Short
/// numbers make short proofs.
pub fn grain(graph: &Graph, gap: f64) -> i64 {
    let finest = (gap.abs() / (GRAINS_A_VERTEX * graph.len() as f64)) as i64;
    1 << finest.clamp(1, 1 << 50).ilog2()
}

impl PrimalDual {
    /// Takes a run of steps, and offers the multipliers that it finds to `best`. The `layout` is a
    /// good one. Returns the bound that it has reached, roughly.
    pub fn run(
        &mut self,
        context: &Context,
        graph: &Graph,
        layout: &Tree,
        goal: Goal,
        best: &mut Best,
    ) -> f64 {
        let bound = self.advance(context, graph, layout, best.multipliers());
        let (gap, known_gap) = (goal.cost as f64 - bound, (goal.cost - best.value()) as f64);
        // An exact evaluation costs as much as a run.
        if self.review_against(graph, goal.cost) || gap < NEWS * known_gap {
            self.offer_newest(context, graph, gap, best);
        }
        bound
    }

    /// The same where no exact bound is wanted. `start` are the best multipliers known.
    pub fn advance(
        &mut self,
        context: &Context,
        graph: &Graph,
        layout: &Tree,
        start: &Multipliers,
    ) -> f64 {
        let prepared = |point: Iterate, is_fresh: bool| {
            let mut run = Run::default();
            run.prepare(context, graph, &point, &self.schedule, is_fresh);
            Box::new((point, run))
        };
        let mut unpacked = match std::mem::replace(&mut self.state, State::Failed) {
            State::Unpacked(unpacked) => unpacked,
            State::Kept(point) => prepared(*point, false),
            State::Packed(warm_start) => {
                match warm_start.unpack(context, graph, layout, start, self.unit) {
                    Some(point) => prepared(point, true),
                    None => return f64::NEG_INFINITY,
                }
            }
            State::Failed => return f64::NEG_INFINITY,
        };
        let (point, run) = &mut *unpacked;
        let steps = self.schedule.run_length(graph.len());
        run.take_steps(context, point, steps);
        if context.watch.stopped() {
            return f64::NEG_INFINITY;
        }
        self.schedule.steps += steps;
        let result = run.finish(context, graph, point);
        self.schedule.follow_movement(result.potentials_over_flows);
        run.prepare(context, graph, point, &self.schedule, false);

        let base_cost = graph.base_cost() as f64 + point.side_rows.offset;
        let bound = base_cost + run.bound * self.unit;
        if !bound.is_finite() {
            return f64::NEG_INFINITY;
        }
        self.schedule
            .note(bound, base_cost + result.cost * self.unit);
        self.estimate = point.estimate(graph);
        self.core = run.taking_part(graph);
        self.loads = result.loads;
        self.state = State::Unpacked(unpacked);
        bound
    }

    /// Its newest multipliers: on the arcs that are `kept`, and as fine as a `gap` of this size needs.
    pub fn multipliers(
        &self,
        context: &Context,
        graph: &Graph,
        kept: &[bool],
        gap: f64,
    ) -> Option<Multipliers> {
        let (potentials, root_price) = self.potentials()?;
        let heights = potentials.heights(context, grain(graph, gap));
        Some(Multipliers::of_potentials(
            context,
            graph,
            heights,
            root_price,
            Some(kept),
        ))
    }

    /// Offers the same on all arcs.
    pub fn offer_newest(&self, context: &Context, graph: &Graph, gap: f64, best: &mut Best) {
        if let Some((potentials, root_price)) = self.potentials() {
            let heights = potentials.heights(context, grain(graph, gap));
            let offered = Best::of_potentials(context, graph, heights, root_price);
            best.offer(context, graph, offered);
        }
    }

    /// A contraction would lose them.
    pub fn has_potentials(&self) -> bool {
        self.potentials().is_some()
    }

    pub fn steps(&self) -> usize {
        self.schedule.steps
    }

    /// Each arc's value in the LP optimum, roughly.
    pub fn estimate(&self) -> &[f64] {
        &self.estimate
    }

    /// About how many cables each arc carries there.
    pub fn loads(&self) -> &[f32] {
        &self.loads
    }

    /// The point to round to a layout.
    pub fn guide(&self, graph: &Graph) -> Vec<f64> {
        along_loads(graph, &self.estimate, &self.loads)
    }

    /// The arcs that look promising.
    pub fn core(&self) -> &[bool] {
        &self.core
    }

    /// Whether its estimate is good enough to seek a layout from that costs less than `cost`.
    pub fn has_settled(&self, cost: i128) -> bool {
        self.schedule.has_settled(cost)
    }

    /// Whether further runs would gain less than the next stage.
    pub fn has_stalled(&self) -> bool {
        self.schedule.is_slow() || self.has_failed()
    }

    /// Whether it can take no further step at all.
    pub fn has_failed(&self) -> bool {
        matches!(self.state, State::Failed)
    }

    /// Forgets its progress, for a graph with another optimum.
    pub fn restart(&mut self) {
        self.schedule = self.schedule.restarted();
    }

    /// The same state in a reduced graph.
    pub fn carried(&self, carrier: &Carrier) -> Self {
        Self {
            state: self.state.carried(carrier),
            unit: self.unit,
            schedule: if carrier.is_whole() {
                self.schedule
            } else {
                self.schedule.of_piece()
            },
            estimate: carrier.by_arc(&self.estimate),
            core: carrier.by_arc(&self.core),
            loads: carrier.by_arc(&self.loads),
        }
    }
}
