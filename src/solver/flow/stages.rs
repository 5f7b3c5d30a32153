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

use super::by_lp::{ByLp, RootCuts, RootRound};
use super::by_steps::BySteps;
use super::cuts::{Directed, Relaxation};
use super::districts::DistrictSearch;
use super::layouts;
use super::layouts::Seeker;
use super::location::ByRoots;
use super::part::Part;
use super::primal_dual::PrimalDual;
use crate::error::Result;
use crate::model::Carrier;
use crate::problem::Layout;
use crate::solver::bound::{INFINITE, Multipliers};
use crate::solver::context::Context;
use crate::solver::driver::{self, Task};
use crate::solver::heuristics::first_trees;
use crate::solver::presolve::undominated;
use crate::solver::record::Journal;
use crate::solver::record::{Account, Books, Recorder};
use crate::solver::search::{NodeMethod, Search};
use crate::solver::strategy::{self, NodeBound};
use crate::solver::tuning::SPARSE;
use crate::solver::tuning::presolve::FIXING_GAP;
use crate::solver::{Method, Technique};
use crate::trace::{Fate, Source};

/// A part, and where its solve stands.
pub struct OpenPart {
    part: Part,
    stage: Stage,
}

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
    BranchInDistricts(Box<DistrictSearch>, PrimalDual),
}

/// What follows the reductions.
pub enum Plan {
    Step(Stepping),
    /// With the method that has stalled, if there was one.
    Search(Option<PrimalDual>),
}

pub struct Stepping {
    pub method: PrimalDual,
    pub seeker: Seeker,
    gap_at_fixing: i128,
}

/// How a turn ends.
enum Next {
    Stage(Stage),
    Closed,
    Split(Vec<(Part, Plan)>),
}

impl OpenPart {
    pub(super) fn new(part: Part, stage: Stage) -> Box<Self> {
        Box::new(Self { part, stage })
    }

    /// The whole graph, with the `first` layout that the `recorder` holds.
    pub fn whole(context: &Context, recorder: &mut Recorder, first: &Layout) -> Result<Box<Self>> {
        let (problem, mut journal) = (context.model.problem, recorder.journal(0));
        let skips_dominated = problem.edge_count() > SPARSE * problem.vertex_count()
            && context.uses(Technique::Contraction)
            && context.uses(Technique::Dominance);
        let smaller = skips_dominated.then(|| undominated(context.model, first, &mut journal));
        let graph = smaller.flatten().unwrap_or_else(|| context.model.graph());
        let (tree, multipliers) = (recorder.incumbent(&graph)?, Multipliers::zero(&graph));
        recorder.begin_search();
        recorder.absorb(Account::WHOLE, journal);
        Ok(Self::new(
            Part::new(graph, tree, multipliers, 1.0),
            Stage::Start,
        ))
    }
}

impl Task for OpenPart {
    fn best_cost(&self) -> i128 {
        self.part.tree.cost
    }

    fn vertices(&self) -> usize {
        self.part.graph.len()
    }

    fn is_branching(&self) -> bool {
        use Stage::{CutRoot, Reduce, Start, Step};
        !matches!(self.stage, Start | Reduce(_) | Step(_) | CutRoot(_))
    }

    fn take_turn<'a>(
        self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        nodes: u64,
    ) -> Result<driver::Next<'a>> {
        let Self { mut part, stage } = *self;
        let mut turn = Turn {
            context,
            journal,
            part: &mut part,
            nodes,
        };
        let next = match stage {
            Stage::Start => turn.start()?,
            Stage::Reduce(plan) => turn.reduce(plan)?,
            Stage::Step(stepping) => turn.step(stepping)?,
            Stage::CutRoot(cuts) => turn.cut_root(cuts)?,
            Stage::BranchByLp(search) => turn.branch(search, Stage::BranchByLp),
            Stage::BranchBySteps(search) => {
                // Short turns let the proof of each be written during the next.
                turn.nodes = nodes.min(BySteps::ABREAST);
                turn.branch(search, Stage::BranchBySteps)
            }
            Stage::BranchByRoots(search) => turn.branch(search, Stage::BranchByRoots),
            Stage::BranchInDistricts(search, method) => turn.branch_in_districts(search, method)?,
        };
        let open_piece = |(piece, plan): (Part, Plan)| -> (Vec<u32>, Box<dyn Task>) {
            let labels = piece.graph.labels[1..].to_vec();
            (labels, Self::new(piece, Stage::Reduce(plan)))
        };
        Ok(match next {
            Next::Stage(stage) => driver::Next::Again(Self::new(part, stage)),
            Next::Closed => driver::Next::Closed,
            Next::Split(pieces) => driver::Next::Split {
                constant: part.graph.constant,
                pieces: pieces.into_iter().map(open_piece).collect(),
            },
        })
    }

    fn abandon(self: Box<Self>, context: &Context, journal: &mut Journal) {
        let Self { mut part, stage } = *self;
        match stage {
            Stage::BranchByLp(search) => search.abandon(journal, part.tree.cost),
            Stage::BranchBySteps(search) => search.abandon(journal, part.tree.cost),
            Stage::BranchByRoots(search) => search.abandon(journal, part.tree.cost),
            Stage::BranchInDistricts(search, _) => {
                search.gather(context, journal, &mut part);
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
        if strategy::node_bound(context, &part.graph, 0).0 == NodeBound::Bids {
            for (found, source) in first_trees(context, &part.graph, &part.tree) {
                part.offer(journal, found, source);
            }
            return Ok(reduce_next(plan));
        }
        for multipliers in layouts::start(context, journal, part) {
            part.raise_bound(context, journal, multipliers, Source::DualAscent);
        }
        if context.options.method == Method::Auto && !context.watch.stopped() {
            let mut stepping = Stepping::with(PrimalDual::new(&part.graph, &part.tree));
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
        let has_rounded = layouts::run_and_round(context, journal, part, &mut stepping.method);
        if !part.is_solved(context) && !context.watch.stopped() {
            if !has_rounded || stepping.method.has_stalled() {
                layouts::round(context, journal, part, &stepping.method.guide(&part.graph));
            }
            if !part.is_solved(context) {
                stepping
                    .seeker
                    .after_run(context, journal, part, &stepping.method)?;
            }
        }
        part.log(
            context,
            journal,
            format_args!("step {}", stepping.method.steps()),
        );
        if part.is_solved(context) {
            return Ok(self.close());
        }
        if context.watch.stopped() {
            return Ok(Next::Stage(Stage::Step(stepping)));
        }
        if stepping.method.has_stalled() {
            return Ok(reduce_next(Plan::Search(Some(stepping.method))));
        }
        if (part.gap() as f64) < FIXING_GAP * stepping.gap_at_fixing as f64 {
            stepping.gap_at_fixing = part.gap();
            if let Some(removed) = part.fix(context, journal) {
                return self.remove(&removed, Plan::Step(stepping));
            }
        }
        Ok(Next::Stage(Stage::Step(stepping)))
    }

    fn begin_search(&mut self, method: Option<PrimalDual>) -> Result<Next> {
        let Self {
            context,
            journal,
            part,
            ..
        } = self;
        let tolls = part.best.multipliers().entry_count();
        let (node_bound, reason) = strategy::node_bound(context, &part.graph, tolls);
        if node_bound == NodeBound::Bids {
            part.log(context, journal, reason);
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
        if node_bound == NodeBound::Lp || method.is_some() {
            part.log(context, journal, reason);
        }
        if let Some(method) = method.filter(|_| node_bound != NodeBound::Lp) {
            if node_bound == NodeBound::StepsInDistricts
                && let Some(search) = DistrictSearch::new(context, journal, part, &method)
            {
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
        mut method: PrimalDual,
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
        method.restart();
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

        part.log(context, journal, "root LP");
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
        self.part.log(self.context, self.journal, "branching");
        if search.is_finished() {
            Next::Closed
        } else {
            Next::Stage(stage(search))
        }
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

impl Stepping {
    pub fn with(method: PrimalDual) -> Self {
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
            Self::Step(_) | Self::Search(Some(_)) => Source::PrimalDual,
            Self::Search(None) => Source::Lp,
        }
    }
}
