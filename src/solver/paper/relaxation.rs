//! The root relaxation of a formulation, alone and with no reduction.

use super::model::Undirected;
use crate::error::Result;
use crate::lp::Solved;
use crate::model::{Graph, Tree};
use crate::solver::bound::{Lagrangian, dual_ascent};
use crate::solver::context::Context;
use crate::solver::journal::{Journal, Note};
use crate::solver::recorder::Recorder;
use crate::solver::search::cuts::{Cut, LazyLp};
use crate::solver::search::master::Master;
use crate::solver::{Ending, Formulation, Status};

enum Relaxation {
    Directed(Master),
    Undirected(Undirected),
}

impl Relaxation {
    fn lp(&mut self) -> &mut LazyLp {
        match self {
            Self::Directed(master) => &mut master.lp,
            Self::Undirected(model) => &mut model.lp,
        }
    }

    /// Traces the LP's point, and returns its value and the cuts that it violates.
    fn examine(&self, journal: &mut Journal, graph: &Graph) -> (f64, Vec<Cut>) {
        let (value, arcs, point, cuts) = match self {
            Self::Directed(master) => (
                master.estimate(),
                &graph.arcs,
                master.point(),
                master.violated(journal.context, graph),
            ),
            Self::Undirected(model) => (
                model.estimate(),
                &model.trenches,
                model.point(),
                model.violated(journal.context, graph),
            ),
        };
        journal.trace_point(
            0,
            value,
            arcs.iter().map(|arc| arc.id).zip(point.iter().copied()),
        );
        (value, cuts)
    }

    fn bound(&mut self, context: &Context, graph: &Graph) -> Option<i128> {
        match self {
            Self::Directed(master) => Lagrangian::new(graph).evaluate(
                context,
                graph,
                &mut master.multipliers(context, graph)?,
            ),
            Self::Undirected(model) => model.bound(context),
        }
    }
}

pub(super) fn run(
    context: &Context,
    recorder: &mut Recorder,
    graph: &Graph,
    best: &Tree,
) -> Result<Ending> {
    let mut relaxation = if context.options.formulation == Formulation::Directed {
        let mut master = Master::new(context, graph, best.cost, false);
        master.seed(context, graph, &dual_ascent(graph, context.watch));
        Relaxation::Directed(master)
    } else {
        Relaxation::Undirected(Undirected::new(context, graph, best.cost))
    };
    let mut last_point = Vec::new();
    let ending = loop {
        if relaxation.lp().solve(context.watch) != Solved::Optimal {
            break Ending::new(Some(
                context
                    .watch
                    .stop()
                    .map_or(Status::PrecisionLimit, Status::of),
            ));
        }
        let mut journal = Journal::new(context, 0);
        let (value, cuts) = relaxation.examine(&mut journal, graph);
        // An engine may leave a row violated within its own tolerance, and would be sent the same cut for ever.
        let point = relaxation.lp().engine.values().to_vec();
        let moved = last_point.is_empty()
            || point
                .iter()
                .zip(&last_point)
                .any(|(now, before): (&f64, &f64)| (now - before).abs() > 1e-12);
        let finished = cuts.is_empty() || !moved;
        last_point = point;
        if !finished {
            relaxation.lp().add(&mut journal, 0, graph, cuts, |_| None);
        }
        recorder.absorb(0, journal);
        if let Some(limit) = recorder
            .report()?
            .filter(|&limit| limit != Status::GapLimit)
        {
            relaxation.lp().engine.solve(0, context.watch);
            break Ending::new(Some(limit));
        }
        if finished {
            break Ending {
                status: Some(Status::Feasible),
                relaxation: Some(value / context.model.scale.factor()),
            };
        }
    };
    let mut journal = Journal::new(context, 0);
    journal
        .notes
        .extend(relaxation.bound(context, graph).map(Note::Bound));
    recorder.absorb(0, journal);
    Ok(ending)
}
