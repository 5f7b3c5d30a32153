//! The course of a solve under limits.
//!
//! 1. Try a few greedy layouts, so that a run which is stopped has one.
//! 2. Solve without the limits. That gives a bound, and often a layout that meets them.
//! 3. Anneal for a layout that does. Failing that, search for any, or prove that there is none.
//! 4. Branch, cut and price, in turns with heuristics.

mod search;
mod standing;

use super::{run_unlimited, without_proof};
use crate::collections::NONE;
use crate::control::{Stop, Watch};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Model, Tree};
use crate::problem::{Layout, Problem};
use crate::solver::bound::Proven;
use crate::solver::context::Context;
use crate::solver::limited::{
    Annealed, Annealer, Choices, greedy_layout, shortest_cables, simple_reason,
};
use crate::solver::outcome::Unlimited;
use crate::solver::record::{Ending, Journal, Outputs, Recorder, Section, write_refutation};
use crate::solver::tree::Scope;
use crate::solver::tuning::limited::MOST_COLUMNS;
use crate::solver::{Method, Options, Outcome, Status, Technique, fault};
use crate::trace::Source;
use search::{search, whole_search};
use standing::Standing;
use std::io::Write;
use std::sync::Arc;

/// Duals can be far larger than costs, so a search counts costs this many times as coarsely.
const ROOM_FOR_DUALS: f64 = 8.0;

/// What the stages share.
struct Limited<'a> {
    problem: &'a Problem,
    options: &'a Options,
    watch: &'a Watch,
    /// The longest of the shortest cables.
    farthest: f64,
}

pub fn run(
    problem: &Problem,
    options: &Options,
    mut outputs: Outputs,
    start: Option<&Layout>,
) -> Result<Outcome> {
    let options = &options
        .clone()
        .started(options.started.unwrap_or_else(std::time::Instant::now));
    let watch = &options.watch();
    let shortest = shortest_cables(problem);
    let needed = shortest
        .iter()
        .zip(problem.network.needed())
        .filter(|found| found.1);
    let limited = Limited {
        problem,
        options,
        watch,
        farthest: needed.fold(0.0, |most, found| found.0.max(most)),
    };
    let reason = simple_reason(problem, &shortest);
    if let (Some(reason), None) = (&reason, &outputs.certificate) {
        return Err(Error::infeasible(reason));
    }
    let anneals = match options.method {
        Method::Auto | Method::Lp => options.uses(Technique::OneOpt),
        method => method == Method::OneOpt,
    } && reason.is_none();
    let mut standing = Standing::new(problem, watch, outputs.observer.take());
    if let Some(start) = start {
        standing.offer(start.clone(), Source::Start);
    }
    if let Some(greedy) = anneals.then(|| greedy_layout(problem, watch)).flatten() {
        standing.offer(greedy, Source::First);
    }
    standing.tell(f64::INFINITY);

    let first_section = Outputs {
        overseer: Some(&mut standing),
        certificate: outputs
            .certificate
            .as_mut()
            .map(|output| &mut **output as &mut dyn Write),
        section: Section::WithoutLimits(Box::new(problem.scenario.clone())),
        ..Outputs::default()
    };
    let unlimited = run_unlimited(
        &problem.unlimited(),
        &options.for_first_solve(),
        first_section,
        None,
    )?;
    let free = standing.consider(&unlimited.layout);
    let is_settled = standing.is_settled;

    let (mut annealer, mut nearest) = (None, free.clone());
    if anneals && !is_settled && (standing.best.is_none() || !watch.stopped()) {
        let (own, failure) = limited.anneal(&mut standing, &free, start);
        annealer = Some(Arc::new(own)).filter(|_| options.uses(Technique::Rounding));
        nearest = failure.unwrap_or(nearest);
    }
    let first = match standing.best.take() {
        Some(first) => first,
        None => {
            let objection = problem.check_layout(&nearest).err();
            let found = limited.any_layout(
                &mut outputs,
                &mut standing,
                annealer.clone(),
                reason,
                objection,
            );
            (found?, Source::Lp)
        }
    };
    outputs.observer = standing.observer;
    let outcome = limited.improve(outputs, first, &unlimited, (annealer, is_settled))?;
    let broken = problem
        .usage(&free)
        .into_iter()
        .filter(|usage| usage.broken > 0)
        .map(|usage| usage.limit);
    Ok(Outcome {
        unlimited: Some(Unlimited {
            cost: free.cost,
            broken: broken.collect(),
        }),
        ..outcome
    })
}

impl Limited<'_> {
    fn seeks_proof(&self) -> bool {
        matches!(self.options.method, Method::Auto | Method::Lp)
    }

    fn choices(&self, model: &Model) -> Option<Arc<Choices>> {
        Choices::new(model, self.farthest, self.watch).map(Arc::new)
    }

    /// Two runs side by side: from the layout that is `free` of limits, and from the user's. A site
    /// that no search will follow on may not cool in time, so there the second stays near the best.
    /// Also returns the nearest miss of a run that failed.
    fn anneal(
        &self,
        standing: &mut Standing,
        free: &Layout,
        start: Option<&Layout>,
    ) -> (Annealer, Option<Layout>) {
        let is_too_large = 2 * self.problem.edge_count() > MOST_COLUMNS;
        let best = standing
            .best
            .as_ref()
            .filter(|_| is_too_large)
            .map(|best| best.0.clone());
        let second = best.as_ref().or(start).unwrap_or(free);
        let annealer = Annealer::new(self.problem, &[free, second], self.watch);
        let seed = self.options.seed.wrapping_mul(2);
        let (options, watch) = (self.options, self.watch);
        let run_second = |report: &mut dyn FnMut(f64)| {
            annealer.improve(second, best.is_some(), seed.wrapping_add(1), watch, report)
        };
        let run_first =
            |report: &mut dyn FnMut(f64)| annealer.improve(free, false, seed, watch, report);

        let model = Model::under_limits(self.problem, free.cost, true);
        let context = Context::new(&model, options, watch);
        // Only this thread may tell the observer.
        let mut tell = |cost| standing.tell(cost);
        let mut of_second = None;
        let of_first = match context.threads.are_several() {
            true => context.threads.beside(|| run_first(&mut |_| {}), &mut || {
                of_second = Some(run_second(&mut tell))
            }),
            false => {
                of_second = Some(run_second(&mut tell));
                run_first(&mut tell)
            }
        };
        let mut nearest = None;
        for annealed in [Some(of_first), of_second].into_iter().flatten() {
            match annealed {
                Annealed::Found(layout) => standing.offer(layout, Source::Annealing),
                Annealed::Failed(layout) => nearest = Some(layout),
            }
        }
        (annealer, nearest)
    }

    /// Why the search for any layout has to give up.
    fn obstacle(&self, otherwise: &'static str) -> &'static str {
        match self.watch.stop() {
            Some(Stop::Cancelled) => {
                "the search was interrupted before it found a layout within the limits"
            }
            Some(Stop::Time) => {
                "the time ran out before a layout within the limits was found; give it longer, loosen them, or give --start"
            }
            Some(Stop::Memory) => {
                "the memory ran out before a layout within the limits was found; raise --memory-limit, or give --start"
            }
            None => otherwise,
        }
    }

    /// Searches for anything cheaper than the dearest that a layout could be. `objection` is what
    /// the best try so far breaks.
    fn any_layout(
        &self,
        outputs: &mut Outputs,
        standing: &mut Standing,
        annealer: Option<Arc<Annealer>>,
        reason: Option<String>,
        objection: Option<Error>,
    ) -> Result<Layout> {
        let nearest = objection.map_or(String::new(), |error| {
            format!(
                ". In the nearest that was found, {}",
                error
                    .reason()
                    .trim_end_matches("; change the layout or the limits")
            )
        });
        let give_up = |why: &str| match &reason {
            Some(reason) => Error::infeasible(reason),
            None => Error::new(ErrorKind::Stopped, format!("{why}{nearest}")),
        };
        if !self.seeks_proof() && reason.is_none() {
            return Err(give_up(
                "this heuristic found no layout within the limits; use --method auto, or one-opt",
            ));
        }
        let model = &Model::under_limits(
            self.problem,
            ROOM_FOR_DUALS * dearest_conceivable(self.problem),
            true,
        );
        let context = &Context::new(model, self.options, self.watch);
        let Some(choices) = self.choices(model) else {
            return Err(give_up(
                self.obstacle("annealing found no layout within the limits, and the site is too large to search; lower --max-edge, or give --start"),
            ));
        };
        let beyond = (choices.dearest() + 1)
            .max(
                model
                    .scale
                    .whole(1.0, dearest_conceivable(self.problem))
                    .into(),
            )
            .max(1 << 50);
        let mut tree = Tree {
            arcs: vec![NONE; choices.graph.len()],
            cost: beyond,
        };
        let mut journal = Journal::for_refutation(outputs.certificate.is_some());
        let mut search = whole_search(model, &choices, annealer, Proven::NOTHING);
        while !search.is_finished()
            && !self.watch.stopped()
            && self
                .options
                .node_limit
                .is_none_or(|most| journal.nodes < most)
        {
            search.explore(
                &mut Scope {
                    context,
                    journal: &mut journal,
                    graph: &choices.graph,
                    tree: &mut tree,
                    weight: 1.0,
                },
                1,
            );
            standing.tell(f64::INFINITY);
            if tree.cost < beyond {
                return Ok(model.layout(&tree.ids_by_label(&choices.graph)));
            }
        }
        if !search.is_finished() || !search.bound().reaches(beyond) {
            return Err(give_up(
                self.obstacle(if search.is_finished() {
                    "no layout within the limits was found, but one may meet a reach within rounding; change that slightly"
                } else {
                    "the search stopped before it found a layout within the limits; raise --node-limit, or loosen them"
                }),
            ));
        }
        write_refutation(
            outputs.certificate.take(),
            Choices::step(Some(&choices), model),
            journal,
        )?;
        Err(Error::infeasible(
            reason
                .unwrap_or_else(|| format!("no layout meets all the limits; loosen one{nearest}")),
        )
        .proven())
    }

    /// `is_settled` says that the first layout is the best that was found without the limits.
    fn improve(
        &self,
        outputs: Outputs,
        (first, source): (Layout, Source),
        unlimited: &Outcome,
        (annealer, is_settled): (Option<Arc<Annealer>>, bool),
    ) -> Result<Outcome> {
        let is_over = !self.seeks_proof() || self.watch.stopped() || is_settled;
        let room = if is_over { 1.0 } else { ROOM_FOR_DUALS };
        let model = &Model::under_limits(
            self.problem,
            room * first.cost,
            self.problem.edge_count() > MOST_COLUMNS,
        );
        let context = &Context::new(model, self.options, self.watch);
        let choices = if is_over { None } else { self.choices(model) };
        let section = Section::UnderLimits(Choices::step(choices.as_deref(), model));
        let mut recorder = Recorder::new(
            context,
            Outputs { section, ..outputs },
            first.clone(),
            source,
        );
        let known = Proven::without_limits(unlimited, model.scale);
        recorder.begin_under_limits(known, unlimited);
        let limit = recorder.report()?;
        let ending = match choices {
            None if !self.seeks_proof() => without_proof(context),
            None if is_over => Ending::new(limit.or(Some(unlimited.status))),
            None => Ending::new(limit.or(Some(Status::SizeLimit))),
            Some(_) if limit.is_some() => Ending::new(limit),
            Some(choices) => {
                let tree = choices
                    .tree_of(model, &first)
                    .ok_or_else(|| fault("the first layout breaks a limit"))?;
                search(context, &mut recorder, &choices, annealer, tree, known)?
            }
        };
        recorder.finish(&ending)
    }
}

/// Each point has one way in, which carries at most all cables.
fn dearest_conceivable(problem: &Problem) -> f64 {
    let cables = problem.all_cables();
    let edges = problem
        .network
        .all_edges()
        .map(|edge| problem.digging_cost(&edge, cables) + cables as f64 * problem.costs(&edge).0);
    let dearest = edges
        .chain(problem.vertices().iter().map(|vertex| vertex.opening_cost))
        .fold(0.0, f64::max);
    dearest * problem.vertex_count() as f64
}
