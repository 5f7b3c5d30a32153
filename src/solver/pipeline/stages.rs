//! The exact method, as the stages that each part goes through.
//!
//! ```text
//! Start ─▶ Reduce ─▶ Step ─(stalled)─▶ Reduce ─▶ CutRoot ─▶ BranchByLp
//!          ▲  │       │                  │          │
//!          │  ▼       │                  ├──────────┼─────▶ BranchBySteps
//!          │ split    │                  └──────────┼─────▶ BranchInDistricts
//!          │          │                             │          │
//!          └──────────┴──────(arcs were fixed)──────┴──────────┘
//! ```
//!
//! A dense graph goes through `pricing` in place of `Start`. One with free trenches and roots to
//! choose goes from the first `Reduce` to `BranchByRoots`.
//!
//! A part is closed at any stage once its bound reaches its best layout. A turn is a small amount
//! of work, so that limits are heeded and the parts advance together.

use super::districts::DistrictSearch;
use super::layouts::{self, Seeker};
use super::nested;
use super::part::Part;
use crate::error::Result;
use crate::model::Carrier;
use crate::solver::bound::{INFINITE, Multipliers};
use crate::solver::context::Context;
use crate::solver::cuts::{Directed, Relaxation};
use crate::solver::dual::{self, DualMethod};
use crate::solver::record::Journal;
use crate::solver::tree::{ByLp, ByRoots, BySteps, NodeMethod, RootCuts, RootRound, Search};
use crate::solver::tuning::layouts::FEWEST_VERTICES_TO_RECOMBINE;
use crate::solver::tuning::presolve::FIXING_GAP_IN_STEPS;
use crate::solver::tuning::search::{FEWER_WITH_ROOT_LIMIT, MOST_LP_ENTRIES};
use crate::solver::{Method, Technique};
use crate::trace::{Fate, Source};

pub enum Stage {
    /// Find the first layouts and multipliers.
    Start,
    /// Reduce and split the graph, then go on as planned.
    Reduce(Plan),
    /// Improve the multipliers, and the layouts that they suggest.
    Step(Stepping),
    /// Add rounds of cuts to the root's LP.
    CutRoot(Box<RootCuts>),
    BranchByLp(Box<Search<ByLp>>),
    BranchBySteps(Box<Search<BySteps>>),
    BranchByRoots(Box<Search<ByRoots>>),
    /// With the method of the whole part, which goes on afterwards.
    BranchInDistricts(Box<DistrictSearch>, Box<dyn DualMethod>),
}

/// What follows the reductions.
pub enum Plan {
    Step(Stepping),
    /// With the method that has stalled, if there was one.
    Search(Option<Box<dyn DualMethod>>),
}

pub struct Stepping {
    pub method: Box<dyn DualMethod>,
    pub seeker: Seeker,
    gap_at_fixing: i128,
}

/// How a turn ends.
pub enum Next {
    Stage(Stage),
    Closed,
    Split(Vec<(Part, Plan)>),
}

impl Stage {
    /// Takes one turn, in which a search solves at most `nodes` nodes below its root.
    pub fn advance(
        self,
        context: &Context,
        journal: &mut Journal,
        part: &mut Part,
        nodes: u64,
    ) -> Result<Next> {
        let mut turn = Turn {
            context,
            journal,
            part,
            nodes,
        };
        match self {
            Self::Start => turn.start(),
            Self::Reduce(plan) => turn.reduce(plan),
            Self::Step(stepping) => turn.step(stepping),
            Self::CutRoot(cuts) => turn.cut_root(cuts),
            Self::BranchByLp(search) => Ok(turn.branch(search, Self::BranchByLp)),
            Self::BranchBySteps(search) => turn.branch_by_steps(search),
            Self::BranchByRoots(search) => Ok(turn.branch(search, Self::BranchByRoots)),
            Self::BranchInDistricts(search, method) => turn.branch_in_districts(search, method),
        }
    }

    pub fn has_branched(&self) -> bool {
        matches!(
            self,
            Self::BranchByLp(_)
                | Self::BranchBySteps(_)
                | Self::BranchByRoots(_)
                | Self::BranchInDistricts(..)
        )
    }

    /// Closes what is open, after a limit.
    pub fn abandon(self, context: &Context, journal: &mut Journal, part: &mut Part) {
        match self {
            Self::BranchByLp(search) => search.abandon(journal, part.tree.cost),
            Self::BranchBySteps(search) => search.abandon(journal, part.tree.cost),
            Self::BranchByRoots(search) => search.abandon(journal, part.tree.cost),
            Self::BranchInDistricts(search, _) => {
                search.gather(context, journal, part);
                part.close(context, journal, Fate::Stopped);
            }
            _ => part.close(context, journal, Fate::Stopped),
        }
    }
}

struct Turn<'a> {
    context: &'a Context<'a>,
    journal: &'a mut Journal,
    part: &'a mut Part,
    nodes: u64,
}

impl Turn<'_> {
    fn start(&mut self) -> Result<Next> {
        let Self {
            context,
            journal,
            part,
            ..
        } = self;
        let mut plan = Plan::Search(None);
        part.simplify(context, journal, &mut plan)?;
        part.raise_bound(
            context,
            journal,
            Multipliers::zero(&part.graph),
            Source::Trees,
        );
        if context.watch.stopped() {
            return Ok(reduce_next(plan));
        }
        if suits_roots_alone(context, part) {
            for (found, source) in layouts::first(context, &part.graph, &part.tree) {
                part.offer(journal, found, source);
            }
            return Ok(reduce_next(plan));
        }
        for multipliers in layouts::start(context, journal, part) {
            part.raise_bound(context, journal, multipliers, Source::DualAscent);
        }
        if context.options.method == Method::Auto && !context.watch.stopped() {
            let mut stepping = Stepping::new(context, part);
            if part.graph.has_many_junctions() && !part.is_solved(context) {
                // Dual ascent alone often rules out most junctions.
                stepping.gap_at_fixing = part.gap();
                if let Some(removed) = part.fix(context, journal) {
                    return self.remove(&removed, Plan::Step(stepping));
                }
            }
            plan = Plan::Step(stepping);
        }
        Ok(reduce_next(plan))
    }

    fn reduce(&mut self, mut plan: Plan) -> Result<Next> {
        let Self {
            context,
            journal,
            part,
            ..
        } = self;
        if part.is_solved(context) {
            return Ok(self.close());
        }
        part.simplify(context, journal, &mut plan)?;
        if let Some(pieces) = part.split(context, journal, &plan)? {
            return Ok(Next::Split(pieces));
        }
        part.evaluate_carried(context, journal, plan.source());
        if part.is_solved(context) {
            return Ok(self.close());
        }
        match plan {
            Plan::Step(stepping) => self.step(stepping),
            Plan::Search(method) => self.begin_search(method),
        }
    }

    fn step(&mut self, mut stepping: Stepping) -> Result<Next> {
        let Self {
            context,
            journal,
            part,
            ..
        } = self;
        let has_rounded = layouts::run_and_round(context, journal, part, stepping.method.as_mut());
        if !part.is_solved(context) && !context.watch.stopped() {
            let gap_before = part.gap();
            if !has_rounded || stepping.method.has_stalled(&part.graph) {
                layouts::round(context, journal, part, &stepping.method.guide(&part.graph));
            }
            if !part.is_solved(context) {
                stepping
                    .seeker
                    .after_run(context, journal, part, stepping.method.as_ref())?;
            }
            stepping.method.review(gap_before, part.gap());
        }
        part.log(context, format_args!("step {}", stepping.method.steps()));
        if part.is_solved(context) {
            return Ok(self.close());
        }
        if context.watch.stopped() {
            return Ok(Next::Stage(Stage::Step(stepping)));
        }
        if stepping.method.has_stalled(&part.graph) {
            return Ok(reduce_next(Plan::Search(Some(stepping.method))));
        }
        if (part.gap() as f64) < FIXING_GAP_IN_STEPS * stepping.gap_at_fixing as f64 {
            stepping.gap_at_fixing = part.gap();
            if let Some(removed) = part.fix(context, journal) {
                return self.remove(&removed, Plan::Step(stepping));
            }
        }
        Ok(Next::Stage(Stage::Step(stepping)))
    }

    fn begin_search(&mut self, method: Option<Box<dyn DualMethod>>) -> Result<Next> {
        let Self {
            context,
            journal,
            part,
            ..
        } = self;
        if suits_roots_alone(context, part) {
            let bound = part.write_bound(context, journal);
            return Ok(
                match ByRoots::search(&mut part.scope(context, journal).0, bound) {
                    Some(search) => self.branch(Box::new(search), Stage::BranchByRoots),
                    None => reduce_next(Plan::Search(None)),
                },
            );
        }
        if let Some(removed) = part.fix(context, journal) {
            return self.remove(&removed, Plan::Search(method));
        }
        if context.watch.stopped() {
            return Ok(reduce_next(Plan::Search(method)));
        }
        if let Some(method) = method
            && suits_steps_better(context, part)
        {
            if let Some(search) = DistrictSearch::new(context, journal, part, method.as_ref()) {
                return Ok(Next::Stage(Stage::BranchInDistricts(
                    Box::new(search),
                    method,
                )));
            }
            let bound = part.write_bound(context, journal);
            let (mut scope, best) = part.scope(context, journal);
            let search = BySteps::search(&mut scope, best, bound, method);
            return Ok(Next::Stage(Stage::BranchBySteps(Box::new(search))));
        }
        let relaxation = Directed::new(
            context,
            &part.graph,
            part.tree.cost,
            part.best.multipliers(),
        );
        Ok(Next::Stage(Stage::CutRoot(Box::new(RootCuts::new(
            relaxation,
        )))))
    }

    fn branch_in_districts(
        &mut self,
        mut search: Box<DistrictSearch>,
        mut method: Box<dyn DualMethod>,
    ) -> Result<Next> {
        let Self {
            context,
            journal,
            part,
            nodes,
        } = self;
        if search.take_turn(context, journal, part, *nodes)? {
            return Ok(Next::Stage(Stage::BranchInDistricts(search, method)));
        }
        let removed = search.gather(context, journal, part);
        if part.is_solved(context) {
            return Ok(self.close());
        }
        method.restart(context, &part.graph, part.best.multipliers());
        let mut stepping = Stepping::with(method);
        stepping.seeker = Seeker::never();
        self.remove(&removed, Plan::Step(stepping))
    }

    fn cut_root(&mut self, mut cuts: Box<RootCuts>) -> Result<Next> {
        let Self {
            context,
            journal,
            part,
            ..
        } = self;
        let round = cuts.take_round(&mut part.scope(context, journal).0);
        if round == RootRound::Gaining {
            return Ok(Next::Stage(Stage::CutRoot(cuts)));
        }
        if let Some(multipliers) = cuts.relaxation.multipliers(context, &part.graph) {
            part.raise_bound(context, journal, multipliers, Source::Lp);
        }
        let point = cuts.relaxation.point();
        layouts::round(context, journal, part, point);
        if round == RootRound::Last && !part.is_solved(context) {
            nested::recombine(context, journal, part, point, &[], None)?;
        }
        part.log(context, format_args!("root LP"));
        if part.is_solved(context) {
            return Ok(self.close());
        }
        if let Some(removed) = part.fix(context, journal) {
            return self.remove(&removed, Plan::Search(None));
        }
        if round == RootRound::Checkpoint || context.watch.stopped() {
            return Ok(Next::Stage(Stage::CutRoot(cuts)));
        }
        let bound = part.write_bound(context, journal);
        let search = cuts.into_search(&mut part.scope(context, journal).0, bound);
        Ok(self.branch(Box::new(search), Stage::BranchByLp))
    }

    fn branch<M: NodeMethod>(
        &mut self,
        mut search: Box<Search<M>>,
        stage: fn(Box<Search<M>>) -> Stage,
    ) -> Next {
        let (mut scope, _) = self.part.scope(self.context, self.journal);
        search.explore(&mut scope, self.nodes);
        if search.is_finished() {
            Next::Closed
        } else {
            Next::Stage(stage(search))
        }
    }

    /// A node's rounding is seldom the best everywhere, but often somewhere. So they are merged.
    fn branch_by_steps(&mut self, search: Box<Search<BySteps>>) -> Result<Next> {
        // Short turns let the proof of each be written during the next.
        self.nodes = self.nodes.min(BySteps::ABREAST);
        let mut next = self.branch(search, Stage::BranchBySteps);
        if let Next::Stage(Stage::BranchBySteps(search)) = &mut next {
            let layouts = search.take_layouts();
            nested::merge(self.context, self.journal, self.part, &layouts)?;
            self.part.log(self.context, format_args!("branching"));
        }
        Ok(next)
    }

    /// Takes fixed arcs out, which may let the reductions find more.
    fn remove(&mut self, arcs: &[u32], mut plan: Plan) -> Result<Next> {
        let smaller = self.part.graph.without(arcs);
        self.part
            .move_to(self.context, self.journal, smaller, &mut plan)?;
        Ok(reduce_next(plan))
    }

    fn close(&mut self) -> Next {
        self.part.close(self.context, self.journal, Fate::Pruned);
        Next::Closed
    }
}

fn reduce_next(plan: Plan) -> Next {
    Next::Stage(Stage::Reduce(plan))
}

fn suits_roots_alone(context: &Context, part: &Part) -> bool {
    context.options.method == Method::Auto && ByRoots::suits(&part.graph)
}

/// The LP tails off where its flow constraints would be dense, which the multipliers show, and
/// where cables have a choice of limited roots or of many junctions.
fn suits_steps_better(context: &Context, part: &Part) -> bool {
    let (options, graph) = (context.options, &part.graph);
    // Steps never land on a layout or on the exact bound by themselves.
    let has_what_it_needs = options.uses(Technique::Rounding) && options.uses(Technique::Fixing);

    let mut most_entries = options.most_lp_entries.unwrap_or(MOST_LP_ENTRIES);
    if graph.openings.is_some() {
        most_entries /= FEWER_WITH_ROOT_LIMIT;
    }
    // Where only a layout is sought, the LP's better branching does not pay for its time.
    let is_large_search = context.is_nested && graph.len() >= FEWEST_VERTICES_TO_RECOMBINE;
    options.method == Method::Auto
        && has_what_it_needs
        && graph.has_choice()
        && (is_large_search
            || graph.has_many_junctions()
            || part.best.multipliers().entry_count() >= most_entries)
}

impl Stepping {
    pub fn new(context: &Context, part: &Part) -> Self {
        let method = dual::start(context, &part.graph, &part.tree, part.best.multipliers());
        Self::with(method)
    }

    pub fn with(method: Box<dyn DualMethod>) -> Self {
        Self {
            method,
            seeker: Seeker::default(),
            gap_at_fixing: INFINITE,
        }
    }
}

impl Plan {
    pub fn carried(&self, carrier: &Carrier) -> Self {
        match self {
            Self::Step(stepping) => Self::Step(Stepping {
                method: stepping.method.carried(carrier),
                ..*stepping
            }),
            Self::Search(None) => Self::Search(None),
            Self::Search(Some(method)) => Self::Search(Some(method.carried(carrier))),
        }
    }

    /// A piece has a gap of its own, at which fixing has not been tried.
    pub fn of_piece(&self, carrier: &Carrier) -> Self {
        match self.carried(carrier) {
            Self::Step(stepping) => Self::Step(Stepping {
                gap_at_fixing: INFINITE,
                ..stepping
            }),
            search => search,
        }
    }

    /// What found the multipliers, as a trace names it.
    fn source(&self) -> Source {
        match self {
            Self::Step(stepping) => stepping.method.source(),
            Self::Search(Some(method)) => method.source(),
            Self::Search(None) => Source::Lp,
        }
    }
}
