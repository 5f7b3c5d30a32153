//! The heuristic methods: one layout, and the simplest bound.

use super::bound::{Lagrangian, Multipliers};
use super::context::Context;
use super::journal::{Journal, Note};
use super::recorder::Recorder;
use super::{Ending, Method, Status};
use crate::error::Result;
use crate::heuristics::{Passes, one_opt, polished_prim, prim_passes, zoned_layout};
use crate::model::{CAP, Graph, Model, Tree};
use crate::problem::Layout;
use crate::trace::Source;

/// How many of BEST_PRIM's trees `--method one-opt` starts from.
const POLISHED_TREES: usize = 15;

pub(super) fn run(
    context: &Context,
    recorder: &mut Recorder,
    start: Option<&Layout>,
) -> Result<Ending> {
    let graph = context.model.graph();
    let mut journal = Journal::new(context, 0);
    let best = heuristic(&mut journal, recorder, &graph, start)?;
    simplest_bound(&mut journal, &graph, best.cost);
    recorder.absorb(0, journal);
    recorder.report()?;
    Ok(ending(context))
}

pub(super) fn ending(context: &Context) -> Ending {
    Ending::new(Some(
        context.watch.stop().map_or(Status::Feasible, Status::of),
    ))
}

/// Runs the chosen heuristic. Its layout stands even if the first was cheaper, unless it is so much dearer that the
/// model has capped its costs. A start layout may beat it.
pub(super) fn heuristic(
    journal: &mut Journal,
    recorder: &mut Recorder,
    graph: &Graph,
    start: Option<&Layout>,
) -> Result<Tree> {
    let Context {
        model,
        options,
        watch,
        ..
    } = journal.context;
    let start = start.and_then(|layout| Tree::from_ids(graph, &model.arc_ids(layout)));
    let prim = |passes| {
        (
            prim_passes(graph, passes, options.seed, watch)
                .into_iter()
                .next(),
            Source::Prim,
        )
    };
    let (found, source) = match (options.method, &start) {
        (Method::ModPrim, _) => prim(Passes::Single),
        (Method::SgModPrim, _) => prim(Passes::SemiGreedy),
        (Method::PsModPrim, _) => prim(Passes::Stochastic),
        (Method::BestPrim, _) => prim(Passes::Best),
        (Method::Zones, _) => (
            zoned_layout(model.problem, graph, options.sectors, watch)?,
            Source::Zones,
        ),
        (_, Some(start)) => (Some(one_opt(graph, start.clone(), watch)), Source::OneOpt),
        (_, None) => (
            polished_prim(
                graph,
                options.seed,
                if graph.len() < 2000 {
                    POLISHED_TREES
                } else {
                    1
                },
                watch,
            ),
            Source::OneOpt,
        ),
    };
    let mut best = recorder.incumbent(graph)?;
    if let Some(found) =
        found.filter(|tree| tree.cost < CAP.into() && holds_required(model, graph, tree))
    {
        journal.replace(0, graph, &mut best, found, source);
    }
    journal.offer(0, graph, &mut best, start, Source::Start);
    Ok(best)
}

/// The penalty rules out a layout that lacks a required edge only against the first layout, not against a dearer one.
pub(super) fn holds_required(model: &Model, graph: &Graph, tree: &Tree) -> bool {
    model
        .problem
        .check_layout(&model.layout(&[vec![0], graph.ids(tree.arcs[1..].iter().copied())].concat()))
        .is_ok()
}

/// Shortest paths for the cables, and the cheapest arborescence for the trenches.
pub(super) fn simplest_bound(journal: &mut Journal, graph: &Graph, best: i128) -> Option<i128> {
    let mut none = Multipliers::zero(graph);
    let value = Lagrangian::new(graph).evaluate(journal.context, graph, &mut none)?;
    let bound = journal.context.model.scale.round_up(value);
    journal.prove_bound(0, graph, &none, bound, 0, &[]);
    journal.trace_bound(0, bound, best, Source::Trees);
    journal.notes.push(Note::Bound(bound));
    Some(value)
}
