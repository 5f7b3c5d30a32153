//! Graphs too large to search: heuristics and Lagrangian bounds on a thin relaxation.

use super::bound::{Best, Goal, Lagrangian, Multipliers, Subgradient, dual_ascent};
use super::context::Context;
use super::journal::{Journal, Note};
use super::recorder::Recorder;
use super::{Ending, Method, Status, quick};
use crate::certificate::Step;
use crate::error::Result;
use crate::heuristics::{anneal, guided_prim, one_opt};
use crate::model::{Graph, Thinned, Tree};
use crate::problem::Layout;
use crate::trace::Source;

const DEGREE: usize = 64;
/// Steps hold several copies of the multipliers, and extend them. With more than this, only the layout improves.
const MOST_ENTRIES_STEPPED: usize = 6_000_000;
const ANNEALING_SWEEPS: usize = 100;
/// What the two thin graphs take for each kept arc, while they are built.
const BYTES_PER_ARC: usize = 240;

pub(super) fn run(
    context: &Context,
    recorder: &mut Recorder,
    first: &Layout,
    start: Option<&Layout>,
) -> Result<Ending> {
    let degree = context.options.thin_degree.unwrap_or(DEGREE);
    let affordable = context
        .watch
        .affords(BYTES_PER_ARC * degree * context.model.problem.vertex_count());
    let thinned = affordable
        .then(|| {
            context
                .model
                .thinned(degree, first, context.watch, context.pool())
        })
        .flatten();
    let Some(Thinned {
        relaxed,
        real,
        distance,
        thresholds,
    }) = thinned
    else {
        return Ok(quick::ending(context));
    };
    log::debug!(
        "{:.3} s  thinned to {} arcs",
        context.watch.seconds(),
        relaxed.arcs.len()
    );
    let mut journal = Journal::new(context, 0);
    journal.prove(|| Step::Thin {
        distance,
        threshold: thresholds,
    });
    let seeks_proof = matches!(context.options.method, Method::Auto | Method::Lp);
    let tree = quick::heuristic(&mut journal, recorder, &real, start)?;
    let value = quick::simplest_bound(&mut journal, &relaxed, tree.cost);
    recorder.absorb(0, journal);
    recorder.nodes += u64::from(seeks_proof);
    match (recorder.report()?, value) {
        (None, Some(value)) if seeks_proof => {
            let best = Best {
                multipliers: Multipliers::zero(&relaxed),
                value,
            };
            Tightening {
                context,
                relaxed: &relaxed,
                real: &real,
                tree,
                best,
            }
            .run(recorder)
        }
        (Some(limit), _) if seeks_proof => Ok(Ending::new(Some(limit))),
        _ => Ok(quick::ending(context)),
    }
}

/// The bound works on one graph and the layouts on another, so the two run side by side.
struct Tightening<'a> {
    context: &'a Context<'a>,
    relaxed: &'a Graph,
    real: &'a Graph,
    tree: Tree,
    best: Best,
}

impl Tightening<'_> {
    fn run(mut self, recorder: &mut Recorder) -> Result<Ending> {
        let Self {
            context,
            relaxed,
            real,
            ..
        } = self;
        let mut by_id: Vec<(u32, usize)> = real.arcs.iter().map(|arc| arc.id).zip(0..).collect();
        by_id.sort_unstable();
        let twins: Vec<Option<usize>> = relaxed
            .arcs
            .iter()
            .map(|arc| {
                by_id
                    .binary_search_by_key(&arc.id, |entry| entry.0)
                    .ok()
                    .map(|found| by_id[found].1)
            })
            .collect();
        let mut ascended = dual_ascent(relaxed, context.watch);
        if let Some(value) = Lagrangian::new(relaxed)
            .evaluate(context, relaxed, &mut ascended)
            .filter(|&value| value > self.best.value)
        {
            self.best = Best {
                multipliers: ascended,
                value,
            };
        }
        let mut limit = self.report(recorder, Source::DualAscent, None)?;
        let may_step = |best: &Best| best.multipliers.entry_count() <= MOST_ENTRIES_STEPPED;
        let start = if may_step(&self.best) {
            self.best.multipliers.clone()
        } else {
            Multipliers::zero(relaxed)
        };
        let mut steps = Subgradient::new(context, relaxed, start);
        while limit.is_none()
            && context.model.scale.round_up(self.best.value) < context.cutoff(self.tree.cost, 1.0)
        {
            let (mut shares, mut core) = (vec![0.0; real.arcs.len()], vec![false; real.arcs.len()]);
            for (arc, twin) in twins
                .iter()
                .enumerate()
                .filter_map(|(arc, twin)| Some((arc, (*twin)?)))
            {
                (shares[twin], core[twin]) = (steps.average[arc], steps.core[arc]);
            }
            let (goal, seed) = (
                Goal {
                    cost: self.tree.cost,
                    cutoff: context.cutoff(self.tree.cost, 1.0),
                },
                context.options.seed ^ self.tree.cost as u64 ^ steps.pace.steps as u64,
            );
            let stepping = may_step(&self.best);
            let (_, found) = context.join(
                true,
                || stepping.then(|| steps.run(context, relaxed, None, goal, &mut self.best)),
                || better_layout(context, real, &self.tree, &shares, &core, seed),
            );
            steps.pace.review((self.tree.cost - self.best.value) as f64);
            limit = self.report(recorder, Source::Subgradient, found)?;
            let has_stalled = if stepping {
                steps.has_stalled(relaxed)
            } else {
                self.tree.cost == goal.cost
            };
            limit = limit.or(has_stalled.then_some(Status::SizeLimit));
        }
        let mut journal = Journal::new(context, 0);
        journal.prove_bound(
            0,
            relaxed,
            &self.best.multipliers,
            context.model.scale.round_up(self.best.value),
            0,
            &[],
        );
        recorder.absorb(0, journal);
        Ok(Ending::new(limit))
    }

    fn report(
        &mut self,
        recorder: &mut Recorder,
        source: Source,
        found: Option<(Tree, Source)>,
    ) -> Result<Option<Status>> {
        let mut journal = Journal::new(self.context, 0);
        let bound = self.context.model.scale.round_up(self.best.value);
        journal.trace_bound(0, bound, self.tree.cost, source);
        journal.notes.push(Note::Bound(bound));
        if let Some((found, source)) =
            found.filter(|found| quick::holds_required(self.context.model, self.real, &found.0))
        {
            journal.offer(0, self.real, &mut self.tree, Some(found), source);
        }
        recorder.absorb(0, journal);
        recorder.report()
    }
}

/// The better of rounding the `shares`, and annealing the best layout on the `core`.
fn better_layout(
    context: &Context,
    graph: &Graph,
    best: &Tree,
    shares: &[f64],
    core: &[bool],
    seed: u64,
) -> Option<(Tree, Source)> {
    let polished = |tree| one_opt(graph, tree, context.watch);
    let rounded = (!context.watch.stopped())
        .then(|| guided_prim(graph, shares))
        .flatten()
        .map(polished);
    let start = rounded
        .as_ref()
        .filter(|rounded| rounded.cost < best.cost)
        .unwrap_or(best);
    let annealed = (!context.watch.stopped())
        .then(|| anneal(graph, start, core, ANNEALING_SWEEPS, seed, context.watch))
        .flatten();

    [(rounded, Source::Rounding), (annealed, Source::Annealing)]
        .into_iter()
        .filter_map(|(tree, source)| Some((tree?, source)))
        .min_by_key(|found| found.0.cost)
}
