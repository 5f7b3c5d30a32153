//! Graphs too large to search: heuristics and Lagrangian bounds on a thin relaxation.

use super::{heuristic, without_proof};
use crate::certificate::Step;
use crate::error::Result;
use crate::model::{Graph, Thinned, Tree};
use crate::problem::Layout;
use crate::solver::bound::{Best, Claim, Lagrangian, Multipliers, Proven};
use crate::solver::context::Context;
use crate::solver::dual::{self, DualMethod, Goal, dual_ascent};
use crate::solver::primal::{anneal, rounded};
use crate::solver::record::{Account, Ending, Recorder};
use crate::solver::tuning::layouts::SWEEPS_IF_THIN;
use crate::solver::tuning::size::{BYTES_PER_THIN_ARC, MOST_ENTRIES_STEPPED, THIN_DEGREE};
use crate::solver::{Method, Status};
use crate::trace::Source;

pub fn run(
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
    let degree = options.thin_degree.unwrap_or(THIN_DEGREE);
    if !watch.affords(BYTES_PER_THIN_ARC * degree * model.problem.vertex_count()) {
        return Ok(without_proof(context));
    }
    let Some(thinned) = model.thinned(degree, first, watch, context.pool()) else {
        return Ok(without_proof(context));
    };
    let Thinned {
        relaxed,
        real,
        distance,
        thresholds,
    } = thinned;
    log::debug!(
        "{:.3} s  thinned to {} arcs",
        watch.seconds(),
        relaxed.arcs.len()
    );
    let mut journal = recorder.journal();
    journal.prove(|| Step::Thin {
        distance,
        threshold: thresholds,
    });
    recorder.absorb(Account::WHOLE, journal);
    let tree = heuristic::layout(context, recorder, &real, start)?;
    let best = heuristic::simplest_bound(context, recorder, &relaxed, tree.cost);
    let seeks_proof = matches!(options.method, Method::Auto | Method::Lp);
    recorder.nodes += u64::from(seeks_proof);
    match (recorder.report()?, best) {
        (None, Some(best)) if seeks_proof => {
            Tightening::new(context, &relaxed, &real, tree, best).run(recorder)
        }
        (Some(limit), _) if seeks_proof => Ok(Ending::new(Some(limit))),
        _ => Ok(without_proof(context)),
    }
}

/// The bound works on one graph and the layouts on another, so the two run side by side.
struct Tightening<'a> {
    context: &'a Context<'a>,
    relaxed: &'a Graph,
    real: &'a Graph,
    /// The arcs that both have, by their places in `relaxed` and in `real`.
    twins: Vec<(usize, usize)>,
    tree: Tree,
    best: Best,
}

impl<'a> Tightening<'a> {
    fn new(
        context: &'a Context<'a>,
        relaxed: &'a Graph,
        real: &'a Graph,
        tree: Tree,
        best: Best,
    ) -> Self {
        let mut by_id: Vec<(u32, usize)> = real.arcs.iter().map(|arc| arc.id).zip(0..).collect();
        by_id.sort_unstable();
        let mut twins = Vec::new();
        for (index, arc) in relaxed.arcs.iter().enumerate() {
            if let Ok(found) = by_id.binary_search_by_key(&arc.id, |entry| entry.0) {
                twins.push((index, by_id[found].1));
            }
        }
        Self {
            context,
            relaxed,
            real,
            twins,
            tree,
            best,
        }
    }

    fn run(mut self, recorder: &mut Recorder) -> Result<Ending> {
        let Self {
            context, relaxed, ..
        } = self;
        let ascended = dual_ascent(relaxed, context.watch);
        self.best
            .offer(context, relaxed, &mut Lagrangian::new(relaxed), &ascended);
        drop(ascended);
        let mut limit = self.report(recorder, Source::DualAscent, None)?;
        let none = Multipliers::zero(relaxed);
        let mut method = dual::start(
            context,
            relaxed,
            if self.may_step() {
                self.best.multipliers()
            } else {
                &none
            },
        );
        while limit.is_none() && !self.best.bound(context).reaches(self.goal().cutoff) {
            let (cost_before, is_stepping) = (self.tree.cost, self.may_step());
            let found = self.step_and_seek_layout(method.as_mut());
            limit = self.report(recorder, Source::Subgradient, found)?;
            let has_stalled = if is_stepping {
                method.has_stalled(relaxed)
            } else {
                self.tree.cost == cost_before
            };
            limit = limit.or(has_stalled.then_some(Status::SizeLimit));
        }
        let mut journal = recorder.journal();
        self.best.prove(
            context,
            &mut journal,
            Claim {
                node: 0,
                graph: relaxed,
                known: Proven::NOTHING,
            },
        );
        recorder.absorb(Account::WHOLE, journal);
        Ok(Ending::new(limit))
    }

    fn goal(&self) -> Goal {
        Goal {
            cost: self.tree.cost,
            cutoff: self.context.cutoff(self.tree.cost, 1.0),
        }
    }

    fn may_step(&self) -> bool {
        self.best.multipliers().entry_count() <= MOST_ENTRIES_STEPPED
    }

    fn step_and_seek_layout(&mut self, method: &mut dyn DualMethod) -> Option<(Tree, Source)> {
        let Self {
            context,
            relaxed,
            real,
            ..
        } = *self;
        let (mut point, mut core) = (vec![0.0; real.arcs.len()], vec![false; real.arcs.len()]);
        for &(arc, twin) in &self.twins {
            point[twin] = method.estimate()[arc];
            core[twin] = method.core()[arc];
        }
        let seed = context.options.seed ^ self.tree.cost as u64 ^ method.steps() as u64;
        let (goal, may_step) = (self.goal(), self.may_step());
        let step = || {
            if may_step {
                method.run(context, relaxed, None, goal, &mut self.best);
            }
        };
        let seek = || better_layout(context, real, &self.tree, &point, &core, seed);
        let ((), found) = context.join(true, step, seek);
        let gap = self.tree.cost - self.best.value();
        method.review(gap, gap);
        found
    }

    fn report(
        &mut self,
        recorder: &mut Recorder,
        source: Source,
        found: Option<(Tree, Source)>,
    ) -> Result<Option<Status>> {
        let mut journal = recorder.journal();
        let bound = self.best.bound(self.context);
        journal.trace_bound(0, bound, self.tree.cost, source);
        journal.announce(bound);
        if let Some((found, source)) = found
            && heuristic::holds_required(self.context.model, self.real, &found)
        {
            journal.offer(0, self.real, &mut self.tree, Some(found), source);
        }
        recorder.absorb(Account::WHOLE, journal);
        recorder.report()
    }
}

/// The better of rounding the `point`, and annealing the best layout on the `core`.
fn better_layout(
    context: &Context,
    graph: &Graph,
    best: &Tree,
    point: &[f64],
    core: &[bool],
    seed: u64,
) -> Option<(Tree, Source)> {
    let near = rounded(context, graph, point);
    let mut found = Vec::new();
    if !context.watch.stopped() {
        let start = near
            .as_ref()
            .filter(|near| near.cost < best.cost)
            .unwrap_or(best);
        let annealed = anneal(graph, start, core, SWEEPS_IF_THIN, seed, context.watch);
        found.extend(annealed.map(|tree| (tree, Source::Annealing)));
    }
    found.extend(near.map(|tree| (tree, Source::Rounding)));
    found.into_iter().rev().min_by_key(|found| found.0.cost)
}
