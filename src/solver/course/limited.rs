//! The course of a solve under limits.
//!
//! 1. Try a few greedy layouts, so that a run which is stopped has one.
//! 2. Solve without the limits. That gives a bound, and often a layout that meets them.
//! 3. Anneal for a layout that does. Failing that, search for any, or prove that there is none.
//! 4. Branch, cut and price, in turns with heuristics.

use super::run_unlimited;
use super::standing::Standing;
use crate::collections::NONE;
use crate::control::Stop;
use crate::error::{Error, ErrorKind, Result};
use crate::listener::remark;
use crate::model::{Model, Tree};
use crate::problem::{Layout, Problem};
use crate::solver::bound::{INFINITE, Proven};
use crate::solver::capacitated::{
    Annealed, Annealer, Annealing, CapacitatedRoot, Choices, Run, greedy_layout, shortest_cables,
    simple_reason,
};
use crate::solver::context::{Context, Request};
use crate::solver::draws::{Blocks, Purpose};
use crate::solver::driver::drive;
use crate::solver::outcome::Unlimited;
use crate::solver::record::{
    Books, Ending, Findings, Notebook, Outputs, Recorder, Section, write_refutation,
};
use crate::solver::strategy::{
    self, Chosen, LimitedBound, is_searchable_under_limits, seeks_proof,
};
use crate::solver::{Outcome, Status, Technique, fault};
use crate::trace::Source;
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};

/// Duals can be far larger than costs, so a search counts costs this many times as coarsely.
const ROOM_FOR_DUALS: f64 = 8.0;

/// What the stages share.
struct Limited<'a> {
    problem: &'a Problem,
    request: Request<'a>,
    /// The longest of the shortest cables.
    farthest: f64,
    bound: Chosen<LimitedBound>,
}

pub fn run(
    problem: &Problem,
    request: Request,
    mut outputs: Outputs,
    start: Option<&Layout>,
) -> Result<Outcome> {
    let Request { options, watch, .. } = request;
    let shortest = shortest_cables(problem);
    let needed = shortest
        .iter()
        .zip(problem.network.needed())
        .filter(|found| found.1);
    let limited = Limited {
        problem,
        request,
        farthest: needed.fold(0.0, |most, found| found.0.max(most)),
        bound: strategy::limited_bound(problem, options),
    };
    let reason = simple_reason(problem, &shortest);
    if let (Some(reason), None) = (&reason, &outputs.certificate) {
        return Err(Error::infeasible(reason));
    }
    let anneals = strategy::anneals(options) && reason.is_none();
    let mut standing = Standing::new(problem, watch, outputs.observer.take());
    let is_by_draws = limited.bound.0 == LimitedBound::Draws;
    standing.wants_only_a_layout = is_by_draws && !problem.sizes.is_empty();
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
    let first_solve = Request {
        options: &options.for_first_solve(),
        watch: &watch.apart(),
        ..request
    };
    let unlimited = run_unlimited(&problem.unlimited(), first_solve, first_section, None)?;
    let free = standing.consider(&unlimited.layout);
    let is_settled = standing.is_settled;

    let (mut annealer, mut nearest) = (None, free.clone());
    if anneals && !is_settled && is_by_draws {
        limited.anneal_on_cycles(&mut standing, &free)?;
    }
    let wants_more = standing.best.is_none() || !(is_by_draws || watch.stopped());
    if anneals && !is_settled && wants_more {
        let (own, failure) = limited.anneal(&mut standing, &free, start)?;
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
        // Where only sizes have a price, any layout is the best without the limits.
        .filter(|usage| usage.broken > 0 && unlimited.layout.cost > 0.0)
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
    fn choices(&self, model: &Model) -> Option<Arc<Choices>> {
        Choices::new(model, self.farthest, self.request.watch).map(Arc::new)
    }

    /// From the best layout so far, or else from the one that is `free` of limits.
    fn anneal_on_cycles(&self, standing: &mut Standing, free: &Layout) -> Result<()> {
        let start = standing.best.as_ref().map_or(free, |best| &best.0);
        let start = Layout::trimmed(self.problem, &start.links());
        let model = &Model::under_limits(self.problem, start.cost, true);
        let (blocks, ids) = (Blocks::new(model), model.arc_ids(&start));
        let mut is_over = |findings: &Findings| {
            let layout = model.layout(&findings.ids);
            if self.problem.check_layout(&layout).is_ok() {
                standing.offer(layout, Source::Annealing);
            }
            standing.tell(f64::INFINITY);
            match standing.best {
                Some(_) => self.request.watch.stopped(),
                None => self.request.watch.check("annealing").is_err(),
            }
        };
        let mut books = Notebook::new(ids.clone(), 0, &mut is_over);
        let task = blocks.task(ids, INFINITE, Purpose::Layout);
        drive(&Context::new(model, self.request), &mut books, task).map(drop)
    }

    /// Two runs side by side: from the layout that is `free` of limits, and from the user's. A site
    /// that no search will follow on may not cool in time, so there the second stays near the best.
    /// Also returns the nearest miss of a run that failed.
    fn anneal(
        &self,
        standing: &mut Standing,
        free: &Layout,
        start: Option<&Layout>,
    ) -> Result<(Annealer, Option<Layout>)> {
        let is_too_large = !is_searchable_under_limits(self.problem);
        let best = standing
            .best
            .as_ref()
            .filter(|_| is_too_large)
            .map(|best| best.0.clone());
        let second = best.as_ref().or(start).unwrap_or(free);
        let annealer = Annealer::new(self.problem, &[free, second], self.request.watch);
        let seed = self.request.options.seed.wrapping_mul(2);
        let runs = Mutex::new(vec![
            annealer.first_run(free, false, seed),
            annealer.first_run(second, best.is_some(), seed.wrapping_add(1)),
        ]);
        // Each run heeds the limits itself, as one that has no layout yet may pass them a little.
        let mut is_over = |_: &Findings| {
            let runs = runs.lock().unwrap_or_else(PoisonError::into_inner);
            standing.tell(
                runs.iter()
                    .map(Run::best_cost)
                    .fold(f64::INFINITY, f64::min),
            );
            false
        };
        let model = Model::under_limits(self.problem, free.cost, true);
        let mut books = Notebook::new(Vec::new(), 0, &mut is_over);
        drive(
            &Context::new(&model, self.request),
            &mut books,
            Box::new(Annealing(&runs)),
        )?;

        let mut nearest = None;
        for run in runs.into_inner().unwrap_or_else(PoisonError::into_inner) {
            match run.finish(self.problem) {
                Annealed::Found(layout) => standing.offer(layout, Source::Annealing),
                Annealed::Failed(layout) => nearest = Some(layout),
            }
        }
        Ok((annealer, nearest))
    }

    /// Why the search for any layout has to give up.
    fn obstacle(&self, otherwise: &'static str) -> &'static str {
        match self.request.watch.stop() {
            Some(Stop::Cancelled) => {
                "the search was interrupted before it found a layout within the limits"
            }
            Some(Stop::Time) => {
                "the time ran out before a layout within the limits was found; give it longer, loosen them, or give ⟦--start⟧"
            }
            Some(Stop::Memory) => {
                "the memory ran out before a layout within the limits was found; raise ⟦--memory-limit⟧, or give ⟦--start⟧"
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
                    .marked()
                    .trim_end_matches("; change the layout or the limits")
            )
        });
        let give_up = |why: &str| match &reason {
            Some(reason) => Error::infeasible(reason),
            None => Error::new(ErrorKind::Stopped, format!("{why}{nearest}")),
        };
        if !seeks_proof(self.request.options) && reason.is_none() {
            return Err(give_up(
                "this heuristic found no layout within the limits; use ⟦--method auto⟧, or one-opt",
            ));
        }
        let model = &Model::under_limits(
            self.problem,
            ROOM_FOR_DUALS * dearest_conceivable(self.problem),
            true,
        );
        let context = &Context::new(model, self.request);
        if let Some(reason) = &reason
            && self.bound.0 == LimitedBound::Draws
            && let Some(steps) = Blocks::new(model).refutation(model)
        {
            write_refutation(
                outputs.certificate.take(),
                Choices::step(None, model),
                steps,
            )?;
            return Err(Error::infeasible(reason).proven());
        }
        let Some(choices) = self.choices(model) else {
            return Err(give_up(
                self.obstacle("annealing found no layout within the limits, and the site is too large to search; lower ⟦--max-edge⟧, or give ⟦--start⟧"),
            ));
        };
        let beyond = (choices.dearest + 1)
            .max(
                model
                    .scale
                    .whole(1.0, dearest_conceivable(self.problem))
                    .into(),
            )
            .max(1 << 50);
        let no_layout = Tree {
            arcs: vec![NONE; choices.graph.len()],
            cost: beyond,
        };
        let mut is_over = |findings: &Findings| {
            standing.tell(f64::INFINITY);
            findings.has_new_layout || context.watch.stopped()
        };
        let mut books = Notebook::new(no_layout.arcs.clone(), 1, &mut is_over);
        books.is_proving = outputs.certificate.is_some();
        books.most_nodes = context.options.node_limit.unwrap_or(u64::MAX);
        let root = CapacitatedRoot::new(context, &choices, annealer, no_layout, Proven::NOTHING);
        let is_finished = drive(context, &mut books, root)?.status.is_none();
        let findings = books.findings;
        if findings.has_new_layout {
            return Ok(model.layout(&findings.ids));
        }
        if !findings.bound.reaches(beyond) {
            return Err(give_up(
                self.obstacle(if is_finished {
                    "no layout within the limits was found, but one may meet a reach within rounding; change that slightly"
                } else {
                    "the search stopped before it found a layout within the limits; raise ⟦--node-limit⟧, or loosen them"
                }),
            ));
        }
        write_refutation(
            outputs.certificate.take(),
            Choices::step(Some(&choices), model),
            findings.steps,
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
        let is_over =
            !seeks_proof(self.request.options) || self.request.watch.stopped() || is_settled;
        let is_by_draws = self.bound.0 == LimitedBound::Draws;
        // A block's cost counts on there being no dead ends.
        let first = if is_by_draws {
            Layout::trimmed(self.problem, &first.links())
        } else {
            first
        };
        let room = if is_over || is_by_draws {
            1.0
        } else {
            ROOM_FOR_DUALS
        };
        let model = &Model::under_limits(
            self.problem,
            room * first.cost,
            !is_searchable_under_limits(self.problem),
        );
        let context = &Context::new(model, self.request);
        let choices = if is_over || is_by_draws {
            None
        } else {
            self.choices(model)
        };
        let section = Section::UnderLimits(Choices::step(choices.as_deref(), model));
        let mut recorder = Recorder::new(
            context,
            Outputs { section, ..outputs },
            first.clone(),
            source,
        );
        let known = Proven::without_limits(unlimited, model.scale);
        recorder.begin_under_limits(known, unlimited);
        let limit = recorder.end_round()?;
        let cost = model.whole_cost(&first);
        let ending = if !seeks_proof(self.request.options) {
            Ending::without_proof(context)
        } else if is_over {
            Ending::new(limit.or(Some(unlimited.status)))
        } else if limit.is_some() || known.reaches(context.cutoff(cost, 1.0)) {
            Ending::new(limit)
        } else if is_by_draws {
            self.begin_search(&mut recorder);
            let blocks = Blocks::new(model);
            drive(
                context,
                &mut recorder,
                blocks.task(model.arc_ids(&first), cost, Purpose::Proof),
            )?
        } else if let Some(choices) = &choices {
            self.begin_search(&mut recorder);
            let tree = choices.tree_of(model, &first);
            let tree = tree.ok_or_else(|| fault("the first layout breaks a limit"))?;
            drive(
                context,
                &mut recorder,
                CapacitatedRoot::new(context, choices, annealer, tree, known),
            )?
        } else {
            Ending::new(Some(Status::SizeLimit))
        };
        recorder.finish(&ending)
    }

    fn begin_search(&self, recorder: &mut Recorder) {
        remark!(
            Debug,
            "{:.3} s  {}",
            self.request.watch.seconds(),
            self.bound.1
        );
        recorder.begin_search();
    }
}

/// Each point has one way in, which carries at most all cables.
fn dearest_conceivable(problem: &Problem) -> f64 {
    let cables = problem.all_demand();
    let edges = problem
        .network
        .all_edges()
        .map(|edge| problem.cost_with(&edge, cables));
    let dearest = edges
        .chain(problem.vertices().iter().map(|vertex| vertex.opening_cost))
        .fold(0.0, f64::max);
    dearest * problem.vertex_count() as f64
}
