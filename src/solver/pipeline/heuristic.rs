//! The heuristic methods: one layout, and the simplest bound.

use super::without_proof;
use crate::certificate::Step;
use crate::error::Result;
use crate::model::{CAP, Cheapest, Graph, Implicit, Model, Tree};
use crate::problem::Layout;
use crate::solver::Method;
use crate::solver::bound::{Best, Claim, Multipliers, Proven};
use crate::solver::context::Context;
use crate::solver::primal::{Passes, grown, one_opt, polished_prim, zoned_layout};
use crate::solver::record::{Account, Ending, Recorder};
use crate::solver::tuning::size::{BYTES_PER_THIN_ARC, THIN_DEGREE};
use crate::trace::Source;

pub fn run(context: &Context, recorder: &mut Recorder, start: Option<&Layout>) -> Result<Ending> {
    let graph = context.model.graph();
    let tree = layout(context, recorder, &graph, start)?;
    simplest_bound(context, recorder, &graph, tree.cost);
    recorder.report()?;
    Ok(without_proof(context))
}

/// The same on a graph too large to list. The bound is that of a thin relaxation.
pub fn run_thin(
    context: &Context,
    recorder: &mut Recorder,
    first: &Layout,
    start: Option<&Layout>,
) -> Result<Ending> {
    let Context {
        model,
        options,
        watch,
        ..
    } = context;
    let (degree, vertices) = (
        options.thin_degree.unwrap_or(THIN_DEGREE),
        model.problem.vertices(),
    );
    if !watch.affords(BYTES_PER_THIN_ARC * degree * vertices.len()) {
        return Ok(without_proof(context));
    }
    let Some(implicit) = Implicit::new(model, watch) else {
        return Ok(without_proof(context));
    };
    let kept = context
        .threads
        .map(true, (1..).zip(vertices), |(head, vertex)| {
            (!watch.stopped())
                .then(|| Cheapest::into(&implicit, head, vertex.cables.into(), degree))
        });
    let Some(kept) = kept.into_iter().collect::<Option<Vec<_>>>() else {
        return Ok(without_proof(context));
    };
    let mut journal = recorder.journal();
    journal.prove(|| Step::Thin {
        distance: implicit.distance.clone(),
        threshold: std::iter::once(None)
            .chain(kept.iter().map(|kept| kept.threshold))
            .collect(),
    });
    recorder.absorb(Account::WHOLE, journal);
    let core = implicit.core(kept.iter().flat_map(Cheapest::arcs).collect(), first);
    let cost = layout(context, recorder, &core, start)?.cost;
    drop(core);
    if !watch.stopped() {
        simplest_bound(context, recorder, &implicit.relaxation(&kept), cost);
    }
    recorder.report()?;
    Ok(without_proof(context))
}

/// Runs the chosen heuristic. Its layout stands even if the first was cheaper, unless it is so much
/// dearer that the model has capped its costs. A start layout may beat it.
fn layout(
    context: &Context,
    recorder: &mut Recorder,
    graph: &Graph,
    start: Option<&Layout>,
) -> Result<Tree> {
    let Context {
        model,
        options,
        watch,
        ..
    } = context;
    let start = start.and_then(|layout| Tree::from_ids(graph, &model.arc_ids(layout)));
    let prim = |passes| (grown(context, graph, passes), Source::Prim);
    let (found, source) = match (options.method, &start) {
        (Method::ModPrim, _) => prim(Passes::Single),
        (Method::SgModPrim, _) => prim(Passes::SemiGreedy),
        (Method::PsModPrim, _) => prim(Passes::Stochastic),
        (Method::BestPrim, _) => prim(Passes::Best),
        (Method::Zones, _) => (
            zoned_layout(model.problem, graph, options.sectors, watch)?,
            Source::Zones,
        ),
        (_, Some(start)) => {
            let polished = one_opt(graph, start.clone(), watch);
            (
                Some(context.among_junctions(graph, polished)),
                Source::OneOpt,
            )
        }
        (_, None) => (polished_prim(context, graph), Source::OneOpt),
    };
    let mut best = recorder.incumbent(graph)?;
    let mut journal = recorder.journal();
    if let Some(found) = found
        && found.cost < CAP.into()
        && holds_required(model, graph, &found)
    {
        journal.replace(0, graph, &mut best, found, source);
    }
    journal.offer(0, graph, &mut best, start, Source::Start);
    recorder.absorb(Account::WHOLE, journal);
    Ok(best)
}

/// The penalty rules out a layout that lacks a required edge only against the first layout, not
/// against a dearer one.
fn holds_required(model: &Model, graph: &Graph, tree: &Tree) -> bool {
    let layout = model.layout(&tree.ids_by_label(graph));
    model.problem.check_layout(&layout).is_ok()
}

/// L(0): shortest paths for the cables, and the cheapest arborescence for the trenches.
fn simplest_bound(
    context: &Context,
    recorder: &mut Recorder,
    graph: &Graph,
    best_cost: i128,
) -> Option<Best> {
    let best = Best::of(context, graph, Multipliers::zero(graph))?;
    let mut journal = recorder.journal();
    let bound = best.prove(
        context,
        &mut journal,
        Claim {
            node: 0,
            graph,
            known: Proven::NOTHING,
        },
    );
    journal.trace_bound(0, bound, best_cost, Source::Trees);
    journal.announce(bound);
    recorder.absorb(Account::WHOLE, journal);
    Some(best)
}
