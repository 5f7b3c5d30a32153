//! The course of a solve under limits.
//!
//! 1. Try a few greedy layouts, so that a run which is stopped has one.
//! 2. Solve without the limits. That gives a bound, and often a layout that meets them.
//!    Along streets with sizes, solve again with only the limits on loads, if there are others.
//! 3. Anneal for a layout that does. Failing that, search for any, or prove that there is none.
//! 4. Branch, cut and price, in turns with heuristics.

use super::rescale::SAFE_EXCESS;
use super::run_unlimited;
use super::standing::Standing;
use crate::certificate::Step;
use crate::error::{Error, Result};
use crate::listener::remark;
use crate::model::Model;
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
use crate::solver::record::{Books, Ending, Findings, Notebook, Outputs, Recorder, Section};
use crate::solver::strategy::{
    self, Chosen, LimitedBound, Moves, is_searchable_under_limits, seeks_proof,
};
use crate::solver::{Outcome, Status, Technique, fault};
use crate::trace::Source;
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};

/// Duals can be far larger than costs, so a search counts costs this many times as coarsely.
pub(super) const ROOM_FOR_DUALS: f64 = 8.0;

/// What the stages share.
pub(super) struct Limited<'a> {
    pub problem: &'a Problem,
    pub request: Request<'a>,
    /// The longest of the shortest cables.
    farthest: f64,
    pub bound: Chosen<LimitedBound>,
}

pub fn run(
    problem: &Problem,
    request: Request,
    mut outputs: Outputs,
    start: Option<&Layout>,
) -> Result<Outcome> {
    let Request { options, watch, .. } = request;
    let shortest = shortest_cables(problem);
    let wanted = shortest.iter().zip(problem.network.wanted());
    let wanted = wanted.filter(|found| found.1 && found.0.is_finite());
    let limited = Limited {
        problem,
        request,
        farthest: wanted.fold(0.0, |most, found| found.0.max(most)),
        bound: strategy::limited_bound(problem, request),
    };
    let only_needed = problem.without_optional_terminals();
    let reason = simple_reason(&only_needed, &shortest);
    if let (Some(reason), None) = (&reason, &outputs.certificate) {
        return Err(Error::infeasible(reason));
    }
    let anneals = strategy::anneals(options) && reason.is_none();
    let mut standing = Standing::new(problem, watch, outputs.observer.take());
    let is_by_draws = limited.bound.0 == LimitedBound::Draws;
    standing.wants_only_a_layout =
        limited.bound.0 != LimitedBound::Choices && !problem.sizes.is_empty();
    if let Some(start) = start {
        standing.offer(start.clone(), Source::Start);
    }
    if let Some(greedy) = anneals.then(|| greedy_layout(problem, watch)).flatten() {
        standing.offer(greedy, Source::First);
    }
    if problem.has_revenues()
        && reason.is_none()
        && let Some(least) = greedy_layout(&only_needed, watch)
    {
        standing.offer_if_valid(Layout::priced(problem, &least.links()), Source::First);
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
    let mut unlimited = run_unlimited(&problem.unlimited(), first_solve, first_section, None)?;
    let mut free = standing.consider(&unlimited.layout);
    if limited.bound.0 == LimitedBound::Both && anneals && !standing.is_settled {
        unlimited = limited.with_only_load_limits(&mut outputs, &mut standing, unlimited)?;
        free = standing.consider(&unlimited.layout);
    }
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
    let first = limited.close_enough(first, &unlimited, &annealer)?;
    outputs.observer = standing.observer;
    let outputs = (outputs, Section::UnderLimits as fn(Step) -> Section);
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
    pub(super) fn choices(&self, model: &Model) -> Option<Arc<Choices>> {
        Choices::new(model, self.farthest, self.request.watch).map(Arc::new)
    }

    /// A search over draws that ignores the other limits. It takes the place of the solve that is
    /// `unlimited`, as its bound is far higher and its layout often meets those limits too.
    fn with_only_load_limits(
        &self,
        outputs: &mut Outputs,
        standing: &mut Standing,
        unlimited: Outcome,
    ) -> Result<Outcome> {
        let problem = &self.problem.with_only_load_limits();
        let watch = &self.request.watch.apart();
        let relaxed = Limited {
            problem,
            request: Request {
                watch,
                ..self.request
            },
            bound: (
                LimitedBound::Draws,
                "a search over draws first, with only the limits on loads",
            ),
            ..*self
        };
        let mut own = Standing::new(problem, watch, None);
        own.best = standing.best.clone();
        let free = own.consider(&unlimited.layout);
        relaxed.anneal_on_cycles(&mut own, &free)?;
        let Some(first) = own.best else {
            return Ok(unlimited);
        };
        (standing.wants_only_a_layout, standing.is_over_draws) = (false, true);
        let certificate = outputs.certificate.as_mut();
        let outputs = Outputs {
            overseer: Some(standing),
            certificate: certificate.map(|output| &mut **output as &mut dyn Write),
            ..Outputs::default()
        };
        relaxed.improve(
            (outputs, Section::UnderSomeLimits),
            first,
            &unlimited,
            (None, false),
        )
    }

    /// From the best layout so far, or else from the one that is `free` of limits.
    fn anneal_on_cycles(&self, standing: &mut Standing, free: &Layout) -> Result<()> {
        let start = standing.best.as_ref().map_or(free, |best| &best.0);
        let start = Layout::trimmed(self.problem, &start.links());
        let model = &Model::under_limits(self.problem, start.cost, true);
        let (blocks, ids) = (Blocks::new(model), model.arc_ids(&start));
        let mut is_over = |findings: &Findings| {
            standing.offer_if_valid(model.layout(&findings.ids), Source::Annealing);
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
        let (watch, (moves, why)) = (self.request.watch, strategy::moves(self.problem));
        remark!(Debug, "{:.3} s  {why}", watch.seconds());
        let mut annealer = Annealer::new(self.problem, &[free, second], moves, watch);
        let starts = [(free, false), (second, best.is_some())];
        let mut nearest = self.take_first_runs(standing, &annealer, starts)?;
        if moves == Moves::Rebuilds && standing.best.is_none() {
            // These may break any limit on their way, and so reach more.
            annealer.moves = Moves::Exchanges;
            nearest = self.take_first_runs(standing, &annealer, starts)?;
        }
        Ok((annealer, nearest))
    }

    /// Each of the `starts` says whether its run is cool.
    fn take_first_runs(
        &self,
        standing: &mut Standing,
        annealer: &Annealer,
        starts: [(&Layout, bool); 2],
    ) -> Result<Option<Layout>> {
        let seeds = [0, 1].map(|own| self.request.options.seed.wrapping_mul(2).wrapping_add(own));
        let options = self.request.options;
        let search_follows = seeks_proof(options)
            && options.uses(Technique::Rounding)
            && is_searchable_under_limits(self.problem);
        let runs = starts.iter().zip(seeds);
        let runs = runs.map(|(&(layout, is_cool), seed)| {
            annealer.first_run(layout, is_cool, search_follows, seed)
        });
        let runs = Mutex::new(Vec::from_iter(runs));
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
        let model = Model::under_limits(self.problem, starts[0].0.cost, true);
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
        Ok(nearest)
    }

    /// The first layout sets the scale of whole costs. One that loses a huge revenue may be vastly
    /// dearer than the optimum, so this searches, unrecorded, until it is proven not to be.
    fn close_enough(
        &self,
        mut first: (Layout, Source),
        unlimited: &Outcome,
        annealer: &Option<Arc<Annealer>>,
    ) -> Result<(Layout, Source)> {
        let options = &self.request.options.clone().gap(1.0 - 1.0 / SAFE_EXCESS);
        let rough = Limited {
            request: Request {
                options,
                watch: &self.request.watch.apart(),
                ..self.request
            },
            ..*self
        };
        while first.0.lost_revenue > SAFE_EXCESS * unlimited.lower_bound && seeks_proof(options) {
            let outputs = (
                Outputs::default(),
                Section::UnderLimits as fn(Step) -> Section,
            );
            let layout = rough
                .improve(outputs, first.clone(), unlimited, (annealer.clone(), false))?
                .layout;
            if layout.cost * SAFE_EXCESS >= first.0.cost {
                break;
            }
            first = (layout, Source::First);
        }
        Ok(first)
    }

    /// `is_settled` says that the first layout is the best that was found without the limits.
    fn improve(
        &self,
        (outputs, section): (Outputs, fn(Step) -> Section),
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
        let section = section(Choices::step(choices.as_deref(), model));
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
