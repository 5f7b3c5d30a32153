//! Graphs too large to search: heuristics and Lagrangian bounds on a thin relaxation.

use super::bound::{Best, Goal, Lagrangian, Subgradient, dual_ascent};
use super::context::Context;
use super::journal::{Journal, Note};
use super::recorder::Recorder;
use super::{Ending, Method, Status, quick};
use crate::certificate::Step;
use crate::error::Result;
use crate::heuristics::{guided_prim, one_opt};
use crate::model::{Graph, Thinned, Tree};
use crate::problem::Layout;
use crate::trace::Source;
use std::collections::HashMap;

const DEGREE: usize = 64;
/// What the two thin graphs take for each kept arc, while they are built.
const BYTES_PER_ARC: usize = 240;


pub(super) fn run(
    context: &Context,
    recorder: &mut Recorder,
    first: &Layout,
    start: Option<&Layout>,
) -> Result<Ending> {
    let degree = context.options.thin_degree.unwrap_or(DEGREE);
    let affordable = context.watch.affords(BYTES_PER_ARC * degree * context.model.problem.vertex_count());
    let Some(Thinned { relaxed, real, distance, thresholds }) =
        affordable.then(|| context.model.thinned(degree, first, context.watch, context.pool())).flatten()
    else {
        return Ok(quick::ending(context));
    };
    let mut journal = Journal::new(context, 0);
    journal.prove(|| Step::Thin { distance, threshold: thresholds });
    let seeks_proof = matches!(context.options.method, Method::Auto | Method::Lp);
    let mut best = quick::heuristic(&mut journal, recorder, &real, start)?;
    quick::simplest_bound(&mut journal, &relaxed, best.cost);
    recorder.absorb(0, journal);
    recorder.nodes += u64::from(seeks_proof);
    match recorder.report()? {
        _ if !seeks_proof => Ok(quick::ending(context)),
        None => tighten(context, recorder, &relaxed, &real, &mut best),
        limit => Ok(Ending::new(limit)),
    }
}

fn tighten(
    context: &Context,
    recorder: &mut Recorder,
    relaxed: &Graph,
    real: &Graph,
    best: &mut Tree,
) -> Result<Ending> {
    let mut multipliers = dual_ascent(relaxed, context.watch);
    let mut lagrangian = Lagrangian::new(relaxed);
    let Some(value) = lagrangian.evaluate(context, relaxed, &mut multipliers) else {
        return Ok(quick::ending(context));
    };
    let mut steps = Subgradient::new(context, relaxed, multipliers.clone());
let mut found = Best { multipliers, value };
    let real_index: HashMap<u32, usize> = real.arcs.iter().map(|arc| arc.id).zip(0..).collect();
    let mut source = Source::DualAscent;
    let status = loop {
        let mut journal = Journal::new(context, 0);
        let bound = context.model.scale.round_up(found.value);
        journal.trace_bound(0, bound, best.cost, source);
        journal.notes.push(Note::Bound(bound));
        let mut share = vec![0.0; real.arcs.len()];
        for (arc, &average) in relaxed.arcs.iter().zip(&steps.average).filter(|(_, average)| **average > 0.0) {
            real_index.get(&arc.id).inspect(|&&index| share[index] = average);
        }
        if source == Source::Subgradient && !context.watch.stopped() {
            let found = guided_prim(real, &share).map(|tree| one_opt(real, tree, context.watch));
            journal.offer(0, real, best, found.filter(|tree| quick::holds_required(context.model, real, tree)), Source::Rounding);
        }
        recorder.absorb(0, journal);
        let limit = recorder.report()?;
        if limit.is_some() || bound >= context.cutoff(best.cost, 1.0) {
            break limit;
        }
        if steps.has_stalled() {
            break Some(Status::SizeLimit);
        }
        steps.run(context, relaxed, None, Goal { cost: best.cost, cutoff: context.cutoff(best.cost, 1.0) }, &mut found);
        source = Source::Subgradient;
    };
    let mut journal = Journal::new(context, 0);
    journal.prove_bound(0, relaxed, &found.multipliers, context.model.scale.round_up(found.value), 0, &[]);
    recorder.absorb(0, journal);
    Ok(Ending::new(status))
}
