//! The root relaxation of a formulation, alone and with no reduction.

use super::undirected::graph_and_layout;
use super::without_proof;
use crate::error::Result;
use crate::model::Graph;
use crate::solver::bound::{Best, Proven};
use crate::solver::context::Context;
use crate::solver::cuts::{Directed, Relaxation, Undirected};
use crate::solver::dual::dual_ascent;
use crate::solver::record::{Account, Ending, Recorder};
use crate::solver::tuning::cuts::UNMOVED;
use crate::solver::tuning::size::QUICKLY_BUILT_EDGES;
use crate::solver::{Formulation, Status};

pub fn run(context: &Context, recorder: &mut Recorder) -> Result<Ending> {
    let (graph, tree) = graph_and_layout(context, recorder)?;
    if graph.arcs.len() > QUICKLY_BUILT_EDGES && context.watch.stopped() {
        return Ok(without_proof(context));
    }
    let (ending, bound);
    if context.options.formulation == Formulation::Directed {
        let start = dual_ascent(&graph, context.watch);
        let mut relaxation = Directed::new(context, &graph, tree.cost, &start);
        ending = cut_to_the_end(context, recorder, &graph, &mut relaxation)?;
        let multipliers = relaxation.multipliers(context, &graph);
        let best = multipliers.and_then(|multipliers| Best::of(context, &graph, multipliers));
        bound = best.map_or(Proven::NOTHING, |best| best.unrounded());
    } else {
        let Some(mut relaxation) = Undirected::new(context, &graph, tree.cost) else {
            return Ok(without_proof(context));
        };
        ending = cut_to_the_end(context, recorder, &graph, &mut relaxation)?;
        bound = relaxation.bound(context);
    }
    let mut journal = recorder.journal();
    journal.announce(bound);
    recorder.absorb(Account::WHOLE, journal);
    Ok(ending)
}

fn cut_to_the_end(
    context: &Context,
    recorder: &mut Recorder,
    graph: &Graph,
    relaxation: &mut impl Relaxation,
) -> Result<Ending> {
    let mut last_values: Vec<f64> = Vec::new();
    loop {
        let mut journal = recorder.journal();
        let Some(value) = relaxation.solve(context, &mut journal, 0, graph) else {
            let status = context
                .watch
                .stop()
                .map_or(Status::PrecisionLimit, Status::of);
            return Ok(Ending::new(Some(status)));
        };
        // An engine may leave a row violated within its tolerance, and get the same cut for ever.
        let values = relaxation.lp().engine.values().to_vec();
        let differs = |(now, before): (&f64, &f64)| (now - before).abs() > UNMOVED;
        let has_moved = last_values.is_empty() || values.iter().zip(&last_values).any(differs);
        last_values = values;
        let has_new_cuts = has_moved && relaxation.add_cuts(context, &mut journal, 0, graph);
        recorder.absorb(Account::WHOLE, journal);
        if let Some(limit) = recorder.report()?
            && limit != Status::GapLimit
        {
            // The new rows need duals too.
            relaxation.lp_mut().engine.solve(0, context.watch);
            return Ok(Ending::new(Some(limit)));
        }
        if !has_new_cuts {
            let relaxation = Some(value / context.model.scale.factor());
            return Ok(Ending {
                status: Some(Status::Feasible),
                relaxation,
            });
        }
    }
}
