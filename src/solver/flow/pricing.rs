//! The first stage on a dense graph: finding the few arcs that matter, without listing the rest.
//!
//! The primal-dual method runs on a *core* of promising arcs. From time to time its potentials are
//! *priced* on the whole graph. That gives a bound, and shows the arcs that should join the core.
//! Once the gap is small, only a few arcs into each vertex can still be in a better layout. Those
//! are listed, and from there on the part is like any other.

use super::layouts;
use super::layouts::Seeker;
use super::part::Part;
use super::primal_dual::{PrimalDual, grain};
use super::stages::{OpenPart, Plan, Stage, Stepping};
use crate::error::Result;
use crate::listener::remark;
use crate::model::{Arc, Carrier, Cheapest, Graph, Implicit};
use crate::problem::Layout;
use crate::solver::bound::{Best, Levels, Multipliers, Priced, Proven, Room};
use crate::solver::ceilings::{BYTES_PER_EDGE, MOST_EDGES_HELD};
use crate::solver::context::Context;
use crate::solver::driver::{Next, Task};
use crate::solver::heuristics::rounded;
use crate::solver::potentials::Potentials;
use crate::solver::record::{Ending, Journal, Recorder};
use crate::solver::tuning::pricing::{BRANCH_LOAD, FINER_GRAIN, JOINING_COST, PRICING_STEPS};
use crate::solver::tuning::{BACKOFF, SMALL_GRAPH};
use crate::solver::{Method, Status, fault};
use crate::trace::{Fate, Rule, Source};
use std::collections::HashSet;

/// The survivors are not listed while they could bear more tolls.
const MOST_TOLLS: usize = 40_000_000;
/// For the memory limit.
const BYTES_PER_TOLL: usize = 8;
const BYTES_PER_VERTEX: usize = 6000;

pub struct Pricing<'a> {
    implicit: Implicit<'a>,
    /// Its graph is the core, so it has layouts and no bound.
    part: Part,
    method: PrimalDual,
    seeker: Seeker,
    best: Option<Priced>,
    steps_at_pricing: usize,
    next: Action,
}

#[derive(Clone, Copy)]
enum Action {
    FindSimplestBound,
    Start,
    /// A run, and pricing if that is due.
    Step,
    Seek {
        has_stalled: bool,
    },
    List,
}

impl Task for Pricing<'_> {
    fn best_cost(&self) -> i128 {
        self.part.tree.cost
    }

    fn vertices(&self) -> usize {
        self.part.graph.len()
    }

    fn take_turn<'a>(
        mut self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        _: u64,
    ) -> Result<Next<'a>>
    where
        Self: 'a,
    {
        if self.is_solved(context) {
            self.abandon(context, journal);
            return Ok(Next::Closed);
        }
        self.next = match self.next {
            Action::FindSimplestBound => self.find_simplest_bound(context, journal),
            Action::Start => self.start(context, journal),
            Action::Step => self.step(context, journal)?,
            Action::Seek { has_stalled } => self.seek(context, journal, has_stalled)?,
            Action::List => match self.list_survivors(context, journal)? {
                Some(listed) => return Ok(Next::Again(listed)),
                None if !self.method.is_spent() || context.watch.stopped() => Action::Step,
                None => {
                    self.abandon(context, journal);
                    return Ok(Next::Ended(Ending::new(Some(Status::SizeLimit))));
                }
            },
        };
        Ok(Next::Again(self))
    }

    fn abandon(self: Box<Self>, context: &Context, journal: &mut Journal) {
        let mut bound = Proven::NOTHING;
        if let Some(best) = &self.best {
            bound = best.prove(context, journal, &self.implicit, best.bound(context).get());
        }
        let fate = if self.is_solved(context) {
            Fate::Pruned
        } else {
            Fate::Stopped
        };
        journal.close(0, fate, bound, self.part.tree.cost);
    }
}

/// The cheapest ways into each vertex: for its own cables, and for those of a branch.
fn first_core(context: &Context, implicit: &Implicit, first: &Layout) -> Option<Graph> {
    let vertices = context.model.problem.vertices();
    if !context.watch.affords(BYTES_PER_VERTEX * vertices.len()) {
        return None;
    }
    let degree = context.thresholds.core_degree;
    let kept = context.threads.map(
        vertices.len() > SMALL_GRAPH,
        (1..).zip(vertices),
        |(head, vertex)| {
            let mut arcs = Vec::new();
            let cables = i64::from(vertex.demand);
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

impl<'a> Pricing<'a> {
    /// With the `first` layout, which the `recorder` holds. `None` if a limit comes first.
    pub fn new(
        context: &Context<'a>,
        recorder: &mut Recorder,
        first: &Layout,
    ) -> Result<Option<Box<Self>>> {
        let Some(implicit) = Implicit::new(context.model, context.watch) else {
            return Ok(None);
        };
        let Some(core) = first_core(context, &implicit, first) else {
            return Ok(None);
        };
        let (tree, multipliers) = (recorder.incumbent(&core)?, Multipliers::zero(&core));
        recorder.begin_search();
        Ok(Some(Box::new(Self {
            implicit,
            method: PrimalDual::new(&core, &tree),
            part: Part::new(core, tree, multipliers, 1.0),
            seeker: Seeker::default(),
            best: None,
            steps_at_pricing: 0,
            next: Action::FindSimplestBound,
        })))
    }

    fn find_simplest_bound(&mut self, context: &Context, journal: &mut Journal) -> Action {
        let Part { graph, tree, .. } = &self.part;
        let levels = Levels::new(graph, &Potentials::zero(graph, tree), 0, 1);
        if let Some(priced) = self.priced(context, levels, 0) {
            self.keep_if_best(context, journal, priced, Source::Trees);
        }
        Action::Start
    }

    fn start(&mut self, context: &Context, journal: &mut Journal) -> Action {
        let part = &mut self.part;
        if let Some(multipliers) = layouts::start(context, journal, part).pop() {
            part.best = Best::unevaluated(multipliers);
        }
        self.method = PrimalDual::new(&part.graph, &part.tree);
        Action::Step
    }

    fn step(&mut self, context: &Context, journal: &mut Journal) -> Result<Action> {
        let Self { part, method, .. } = self;
        let rough = method.advance(context, &part.graph, &part.tree, part.best.multipliers());
        // The method needs multipliers only to start from.
        part.best = Best::unevaluated(Multipliers::zero(&part.graph));
        if context.watch.stopped() {
            return Ok(Action::Step);
        }
        let (cost, unit) = (part.tree.cost as f64, method.unit());
        let has_stalled = method.review_against(&part.graph, part.tree.cost);
        let is_due =
            method.steps() as f64 >= BACKOFF * self.steps_at_pricing as f64 + PRICING_STEPS;
        let may_be_enough = cost - rough < unit.max(context.options.gap * cost);
        // A thorough search for layouts is long, and a limit may come before its end.
        let will_seek = self.seeker.is_due(context, part, method);
        if is_due || has_stalled || may_be_enough || will_seek {
            self.round_and_price(context, journal, cost - rough)?;
        }
        Ok(Action::Seek { has_stalled })
    }

    /// Neither needs the other, and rounding takes one thread only.
    fn round_and_price(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        gap: f64,
    ) -> Result<()> {
        let Some((potentials, root_price)) = self.method.potentials() else {
            return Ok(());
        };
        self.steps_at_pricing = self.method.steps();
        let graph = &self.part.graph;
        let window = (JOINING_COST * self.method.unit()) as i64;
        let grain = grain(graph, gap / FINER_GRAIN);
        let (layout, priced) = context.threads.join(
            graph.len() > SMALL_GRAPH,
            || rounded(context, graph, &self.method.guide(graph)),
            || {
                self.priced(
                    context,
                    Levels::new(graph, potentials, root_price, grain),
                    window,
                )
            },
        );
        self.part.offer(journal, layout, Source::Rounding);
        let Some(priced) = priced else { return Ok(()) };
        let near = priced.listed().filter(|&(_, adds)| adds < window);
        let near = near.map(|(arc, _)| *arc).collect();
        self.keep_if_best(context, journal, priced, Source::PrimalDual);
        self.widen(context, near)
    }

    fn seek(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        has_stalled: bool,
    ) -> Result<Action> {
        self.seeker
            .after_run(context, journal, &mut self.part, &self.method)?;
        let gap = self
            .best
            .as_ref()
            .map(|best| self.part.tree.cost - best.value());
        // Within one typical trench, few arcs survive.
        let is_small = gap.is_some_and(|gap| (gap as f64) < self.method.unit());
        Ok(if is_small || has_stalled {
            Action::List
        } else {
            Action::Step
        })
    }

    /// The bound of the `levels`, with the arcs listed that add less than `window` to it.
    fn priced(&self, context: &Context, levels: Levels, window: i64) -> Option<Priced> {
        let implicit = &self.implicit;
        let mut limits = levels.rough_thresholds(context, implicit, &self.part.graph)?;
        for limit in &mut limits {
            *limit += window;
        }
        let room = Room::TheBest(2 * context.thresholds.core_degree);
        let wanted = self.layout_arcs();
        Priced::new(context, implicit, levels.into(), &limits, room, &wanted)
    }

    fn keep_if_best(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        priced: Priced,
        source: Source,
    ) {
        remark!(
            Debug,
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
            self.announce(context, journal, priced.bound(context), source);
            self.best = Some(priced);
        }
    }

    fn announce(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        bound: Proven,
        source: Source,
    ) {
        if bound > self.bound(context) {
            journal.trace_bound(0, bound, self.part.tree.cost, source);
            journal.announce(bound);
        }
    }

    fn bound(&self, context: &Context) -> Proven {
        self.best
            .as_ref()
            .map_or(Proven::NOTHING, |best| best.bound(context))
    }

    fn is_solved(&self, context: &Context) -> bool {
        self.bound(context).reaches(self.part.goal(context).cutoff)
    }

    /// The arcs of the best layout that are along edges.
    fn layout_arcs(&self) -> Vec<Arc> {
        let arcs = self.part.tree.arcs[1..]
            .iter()
            .map(|&arc| self.part.graph.arcs[arc as usize]);
        arcs.filter(|arc| arc.tail != 0).collect()
    }

    /// Adds arcs to the core.
    fn widen(&mut self, context: &Context, mut arcs: Vec<Arc>) -> Result<()> {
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
        self.method.widen(context, &carrier);
        self.part.graph = wider;
        Ok(())
    }

    /// Fixes every arc that the best bound can, and makes a part of the rest. `None` if
    /// they are too many to hold, or a limit comes first.
    fn list_survivors(
        &mut self,
        context: &Context,
        journal: &mut Journal,
    ) -> Result<Option<Box<OpenPart>>> {
        let implicit = &self.implicit;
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
        let bound = survivors.prove(context, journal, implicit, cutoff);
        self.announce(context, journal, bound, Source::PrimalDual);
        let ids: HashSet<u32> = arcs.iter().map(|arc| arc.id).collect();
        self.widen(context, arcs)?;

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
        journal.trace_count(
            0,
            Rule::ReducedCost,
            context.model.arc_count() - graph.arcs.len(),
        );
        let part = Part::new(graph, tree, multipliers, 1.0).with_written_bound(bound);
        Ok(Some(OpenPart::new(part, Stage::Reduce(plan))))
    }
}
