//! The first stage on a dense graph: finding the few arcs that matter, without listing the rest.
//!
//! The primal-dual method runs on a *core* of promising arcs. From time to time its potentials are
//! *priced* on the whole graph. That gives a bound, and shows the arcs that should join the core.
//! Once the gap is small, only a few arcs into each vertex can still be in a better layout. Those
//! are listed, and from there on the part is like any other.

use super::layouts::{self, Seeker};
use super::part::Part;
use super::stages::{Plan, Stepping};
use crate::error::Result;
use crate::model::{Arc, Carrier, Cheapest, Graph, Implicit};
use crate::problem::{Layout, Link};
use crate::solver::bound::{Best, Levels, Multipliers, Priced, Proven, Room};
use crate::solver::context::Context;
use crate::solver::dual::{DualMethod, PrimalDual, grain};
use crate::solver::potentials::Potentials;
use crate::solver::primal::rounded;
use crate::solver::record::{Account, Journal, Recorder};
use crate::solver::tuning::parallel::VERTICES;
use crate::solver::tuning::pricing::*;
use crate::solver::tuning::size::{BYTES_PER_EDGE, MOST_EDGES_HELD};
use crate::solver::{Method, Status, Technique, fault};
use crate::trace::{Fate, Source};
use std::collections::HashSet;

/// How the stage ends.
pub enum Listing {
    Listed(Box<Part>, Plan),
    /// The problem is closed, by its bound or by this limit.
    Closed(Option<Status>),
}

/// With roots to choose and trenches that hardly matter, the primal-dual method is slow. Such a
/// graph is priced only if it must be.
pub fn is_called_for(context: &Context, first: &Layout) -> bool {
    let (problem, options) = (context.model.problem, context.options);
    if problem.vertex_count() > MOST_VERTICES {
        return false;
    }
    if options.thin_degree.is_some() || problem.edge_count() > MOST_EDGES_HELD {
        return true;
    }
    if problem.scenario.cable_cost == 0.0 && problem.edge_count() < MOST_STEINER_EDGES {
        return false;
    }
    let has_roots_to_choose = problem.network.roots().count() > 1
        && (problem.scenario.max_roots.is_some()
            || problem
                .vertices()
                .iter()
                .any(|vertex| vertex.opening_cost > 0.0));
    let trench = |link: Link| problem.costs(&problem.network.edge(link.edge)).1;
    let trenches_matter =
        first.links().into_iter().map(trench).sum::<f64>() > LEAST_TRENCH_SHARE * first.cost;
    problem.vertex_count() >= FEWEST_VERTICES
        && problem.edge_count() > DENSE * problem.vertex_count()
        && options.method == Method::Auto
        && options.uses(Technique::Fixing)
        && (trenches_matter || !has_roots_to_choose)
}

pub fn run(context: &Context, recorder: &mut Recorder, first: &Layout) -> Result<Listing> {
    let implicit = Implicit::new(context.model, context.watch);
    let core = implicit
        .as_ref()
        .and_then(|implicit| first_core(context, implicit, first));
    let (Some(implicit), Some(core)) = (implicit, core) else {
        return Ok(Listing::Closed(context.watch.stop().map(Status::of)));
    };
    let (tree, multipliers) = (recorder.incumbent(&core)?, Multipliers::zero(&core));
    recorder.begin_search();
    let mut pricing = Pricing {
        context,
        implicit: &implicit,
        journal: recorder.journal(),
        method: PrimalDual::new(&core, &tree),
        part: Part::new(core, tree, multipliers, 1.0),
        seeker: Seeker::default(),
        best: None,
        steps_at_pricing: 0,
    };
    pricing.find_simplest_bound();
    let in_parallel = pricing.part.graph.len() > VERTICES;
    let mut task = Task::Start;
    loop {
        let limit = pricing.report(recorder)?;
        if limit.is_some() || pricing.is_solved() || task == Task::GiveUp {
            let limit = limit.or((!pricing.is_solved()).then_some(Status::SizeLimit));
            pricing.close(recorder);
            return Ok(Listing::Closed(limit));
        }
        if task == Task::List
            && let Some(plan) = context
                .threads
                .within_pool(in_parallel, || pricing.list_survivors())?
        {
            pricing.report(recorder)?;
            return Ok(Listing::Listed(Box::new(pricing.part), plan));
        }
        task = context.threads.within_pool(in_parallel, || match task {
            Task::Start => Ok(pricing.start()),
            Task::Step => pricing.step(),
            Task::Seek { has_stalled } => pricing.seek(has_stalled),
            // The listing above has failed.
            Task::List if !pricing.method.is_spent() => Ok(Task::Step),
            Task::List | Task::GiveUp => Ok(Task::GiveUp),
        })?;
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Task {
    Start,
    /// A run, and pricing if that is due.
    Step,
    Seek {
        has_stalled: bool,
    },
    List,
    GiveUp,
}

/// The cheapest ways into each vertex: for its own cables, and for those of a branch.
fn first_core(context: &Context, implicit: &Implicit, first: &Layout) -> Option<Graph> {
    let vertices = context.model.problem.vertices();
    if !context.watch.affords(BYTES_PER_VERTEX * vertices.len()) {
        return None;
    }
    let degree = context.options.thin_degree.unwrap_or(CORE_DEGREE);
    let kept = context.threads.map(
        vertices.len() > VERTICES,
        (1..).zip(vertices),
        |(head, vertex)| {
            let mut arcs = Vec::new();
            let cables = i64::from(vertex.cables);
            for cables in [cables, BRANCH_LOAD * cables.max(1)] {
                if !context.watch.stopped() {
                    arcs.extend(Cheapest::into(implicit, head, cables, degree).arcs());
                }
            }
            arcs
        },
    );
    (!context.watch.stopped()).then(|| implicit.core(kept.concat(), first))
}

struct Pricing<'a> {
    context: &'a Context<'a>,
    implicit: &'a Implicit<'a>,
    journal: Journal,
    /// Its graph is the core, so it has layouts and no bound.
    part: Part,
    method: PrimalDual,
    seeker: Seeker,
    best: Option<Priced>,
    steps_at_pricing: usize,
}

impl Pricing<'_> {
    fn find_simplest_bound(&mut self) {
        let Part { graph, tree, .. } = &self.part;
        let levels = Levels::new(graph, &Potentials::zero(graph, tree), 0, 1);
        if let Some(priced) = self.priced(levels, 0) {
            self.keep_if_best(priced, Source::Trees);
        }
    }

    fn start(&mut self) -> Task {
        let part = &mut self.part;
        if let Some(multipliers) = layouts::start(self.context, &mut self.journal, part).pop() {
            part.best = Best::unevaluated(multipliers);
        }
        self.method = PrimalDual::new(&part.graph, &part.tree);
        Task::Step
    }

    fn step(&mut self) -> Result<Task> {
        let Self { part, method, .. } = self;
        let context = self.context;
        let rough = method.advance(context, &part.graph, &part.tree, part.best.multipliers());
        // The method needs multipliers only to start from.
        part.best = Best::unevaluated(Multipliers::zero(&part.graph));
        if context.watch.stopped() {
            return Ok(Task::Step);
        }
        let (cost, unit) = (part.tree.cost as f64, method.unit());
        let has_stalled = method.review_against(&part.graph, part.tree.cost);
        let is_due =
            method.steps() as f64 >= PRICING_GROWTH * self.steps_at_pricing as f64 + PRICING_STEPS;
        let may_be_enough = cost - rough < (LISTING_GAP * unit).max(context.options.gap * cost);
        // A thorough search for layouts is long, and a limit may come before its end.
        let will_seek = self.seeker.is_due(context, part, method);
        if is_due || has_stalled || may_be_enough || will_seek {
            self.round_and_price(cost - rough)?;
        }
        Ok(Task::Seek { has_stalled })
    }

    /// Neither needs the other, and rounding takes one thread only.
    fn round_and_price(&mut self, gap: f64) -> Result<()> {
        let Some((potentials, root_price)) = self.method.potentials() else {
            return Ok(());
        };
        self.steps_at_pricing = self.method.steps();
        let (context, graph) = (self.context, &self.part.graph);
        let window = (JOINING_COST * self.method.unit()) as i64;
        let grain = grain(graph, gap / FINER_GRAIN);
        let (layout, priced) = context.threads.join(
            graph.len() > VERTICES,
            || rounded(context, graph, &self.method.guide(graph)),
            || self.priced(Levels::new(graph, potentials, root_price, grain), window),
        );
        self.part.offer(&mut self.journal, layout, Source::Rounding);
        let Some(priced) = priced else { return Ok(()) };
        let near = priced.listed().filter(|&(_, adds)| adds < window);
        let near = near.map(|(arc, _)| *arc).collect();
        self.keep_if_best(priced, Source::PrimalDual);
        self.widen(near)
    }

    fn seek(&mut self, has_stalled: bool) -> Result<Task> {
        self.seeker.after_run(
            self.context,
            &mut self.journal,
            &mut self.part,
            &self.method,
        )?;
        let gap = self
            .best
            .as_ref()
            .map(|best| self.part.tree.cost - best.value());
        let is_small = gap.is_some_and(|gap| (gap as f64) < LISTING_GAP * self.method.unit());
        Ok(if is_small || has_stalled {
            Task::List
        } else {
            Task::Step
        })
    }

    /// The bound of the `levels`, with the arcs listed that add less than `window` to it.
    fn priced(&self, levels: Levels, window: i64) -> Option<Priced> {
        let Self {
            context, implicit, ..
        } = *self;
        let mut floors = levels.rough_thresholds(context, implicit, &self.part.graph)?;
        for floor in &mut floors {
            *floor += window;
        }
        let room = Room::TheBest(context.options.thin_degree.unwrap_or(MOST_ARCS_PRICED));
        let wanted = self.layout_arcs();
        Priced::new(context, implicit, levels.into(), &floors, room, &wanted)
    }

    fn keep_if_best(&mut self, priced: Priced, source: Source) {
        let context = self.context;
        log::debug!(
            "{:.3} s  step {}: priced, gap {:.6}",
            context.watch.seconds(),
            self.method.steps(),
            context
                .model
                .scale
                .real(self.part.tree.cost - priced.value())
        );
        let is_best = |best: &Priced| priced.value() > best.value();
        if self.best.as_ref().is_none_or(is_best) && priced.fits_a_proof() {
            self.announce(priced.bound(context), source);
            self.best = Some(priced);
        }
    }

    fn announce(&mut self, bound: Proven, source: Source) {
        if bound > self.bound() {
            self.journal
                .trace_bound(0, bound, self.part.tree.cost, source);
            self.journal.announce(bound);
        }
    }

    fn bound(&self) -> Proven {
        self.best
            .as_ref()
            .map_or(Proven::NOTHING, |best| best.bound(self.context))
    }

    fn is_solved(&self) -> bool {
        self.bound().reaches(self.part.goal(self.context).cutoff)
    }

    /// The arcs of the best layout that are along edges.
    fn layout_arcs(&self) -> Vec<Arc> {
        let arcs = self.part.tree.arcs[1..]
            .iter()
            .map(|&arc| self.part.graph.arcs[arc as usize]);
        arcs.filter(|arc| arc.tail != 0).collect()
    }

    /// Adds arcs to the core.
    fn widen(&mut self, mut arcs: Vec<Arc>) -> Result<()> {
        let core = &self.part.graph;
        arcs.retain(|arc| {
            core.entering(arc.head)
                .all(|own| core.arcs[own].id != arc.id)
        });
        if arcs.is_empty() {
            return Ok(());
        }
        let (wider, remap) = core.with(arcs);
        let carrier = Carrier::whole(core, &wider, &remap);
        let tree = self.part.tree.carried(&carrier);
        self.part.tree = tree.ok_or_else(|| fault("a wider core lost the best layout"))?;
        self.method.widen(self.context, &carrier);
        self.part.graph = wider;
        Ok(())
    }

    /// Fixes every arc that the best bound can, and makes the part a graph of the rest. `None` if
    /// they are too many to hold, or a limit comes first.
    fn list_survivors(&mut self) -> Result<Option<Plan>> {
        let Self {
            context, implicit, ..
        } = *self;
        let (cutoff, cost) = (self.part.goal(context).cutoff, self.part.tree.cost);
        let Some(best) = &self.best else {
            return Ok(None);
        };
        // A graph that could be held whole is never given up.
        let must_list =
            self.method.is_spent() && context.model.problem.edge_count() <= MOST_EDGES_HELD;
        let most_arcs = (!must_list).then(|| 2 * MOST_EDGES_HELD / self.part.graph.len());
        let Some(survivors) =
            best.survivors(context, implicit, cutoff, most_arcs, &self.layout_arcs())
        else {
            return Ok(None);
        };
        let arcs: Vec<Arc> = survivors.listed().map(|(arc, _)| *arc).collect();
        let tolls = survivors.most_tolls();
        let bytes = BYTES_PER_EDGE * arcs.len() + BYTES_PER_TOLL * tolls;
        if (tolls > MOST_TOLLS && !must_list) || !context.watch.affords(bytes) {
            return Ok(None);
        }
        let bound = survivors.prove(context, &mut self.journal, implicit, cutoff);
        self.announce(bound, Source::PrimalDual);
        let ids: HashSet<u32> = arcs.iter().map(|arc| arc.id).collect();
        self.widen(arcs)?;

        let wide = &self.part.graph;
        let survives: Vec<bool> = wide
            .arcs
            .iter()
            .map(|arc| arc.tail == 0 || ids.contains(&arc.id))
            .collect();
        let (graph, remap) = wide.restricted(|arc| survives[arc]);
        let carrier = Carrier::whole(wide, &graph, &remap);
        let gap = (cost - survivors.value()) as f64;
        let multipliers = self.method.multipliers(context, wide, &survives, gap);
        let multipliers =
            multipliers.map_or_else(|| Multipliers::zero(&graph), |found| found.moved(&carrier));
        let tree = self
            .part
            .tree
            .carried(&carrier)
            .ok_or_else(|| fault("pricing lost the best layout"))?;
        let plan = match context.options.method {
            Method::Auto => {
                let mut stepping = Stepping::with(self.method.carried(&carrier));
                stepping.seeker = self.seeker;
                Plan::Step(stepping)
            }
            _ => Plan::Search(None),
        };
        self.journal
            .trace_unlisted(0, context.model.arc_count() - graph.arcs.len());
        self.part = Part::new(graph, tree, multipliers, 1.0).with_written_bound(bound);

        Ok(Some(plan))
    }

    fn close(&mut self, recorder: &mut Recorder) {
        let mut bound = Proven::NOTHING;
        if let Some(best) = &self.best {
            let own = best.bound(self.context).get();
            bound = best.prove(self.context, &mut self.journal, self.implicit, own);
        }
        let fate = if self.is_solved() {
            Fate::Pruned
        } else {
            Fate::Stopped
        };
        self.journal.close(0, fate, bound, self.part.tree.cost);
        recorder.absorb(Account::WHOLE, std::mem::take(&mut self.journal));
    }

    fn report(&mut self, recorder: &mut Recorder) -> Result<Option<Status>> {
        recorder.absorb_with_backlog(Account::WHOLE, std::mem::take(&mut self.journal));
        self.journal = recorder.journal();
        recorder.report()
    }
}
