//! One independent piece of the problem, on its way from first bound to proof.

mod layouts;
mod shrink;

use super::bound::{Best, Goal, INFINITE, Lagrangian, Multipliers, Subgradient, dual_ascent};
use super::journal::{Journal, Note};
use super::search::by_steps::StepSearch;
use super::search::{Round, Search};
use super::{Method, Technique};
use crate::error::Result;
use crate::heuristics::{Passes, one_opt, prim_passes};
use crate::model::{Graph, Tree};
use crate::trace::{Fate, Source};

const PARALLEL_ARCS: usize = 5000;
/// Fixing is tried again once the gap is this share of what it was the last time.
const FIXING_GAP: f64 = 0.55;
const MOST_LP_ENTRIES: usize = 2000;

pub(super) struct Part {
    pub graph: Graph,
    /// The best layout. Reductions never remove its arcs.
    pub tree: Tree,
    /// For this graph; the value is `-INFINITE` until they have been evaluated on it.
    best: Best,
    /// The best bound, on this graph or an earlier one, and the best that the certificate has.
    bound: i128,
    proven: i128,
    /// Its share of the tolerance.
    share: f64,
    /// `None` once the LP has taken over.
    steps: Option<Subgradient>,
    /// The latest estimate of the LP optimum once the steps have ended, by arc; or empty.
    estimate: Vec<f64>,
    gap_at_fixing: i128,
    steps_at_recombining: usize,
    stage: Stage,
}

enum Stage {
    /// Nothing has been done yet.
    Whole,
    /// The graph has just shrunk, or the steps have just ended.
    Reduced,
    Stepping,
    Searching(Box<Search>),
    Branching(Box<StepSearch>),
}

pub(super) enum Turn {
    Again,
    Closed,
    Split { constant: i128, pieces: Vec<Part> },
}

impl Part {
    pub fn whole(graph: Graph, tree: Tree) -> Self {
        let multipliers = Multipliers::zero(&graph);
        Self {
            stage: Stage::Whole,
            ..Self::new(graph, tree, multipliers, 1.0)
        }
    }

    fn new(graph: Graph, tree: Tree, multipliers: Multipliers, share: f64) -> Self {
        Self {
            graph,
            tree,
            best: Best {
                multipliers,
                value: -INFINITE,
            },
            bound: -INFINITE,
            proven: -INFINITE,
            share,
            steps: None,
            estimate: Vec::new(),
            gap_at_fixing: INFINITE,
            steps_at_recombining: 0,
            stage: Stage::Reduced,
        }
    }

    pub fn has_branched(&self) -> bool {
        matches!(&self.stage, Stage::Searching(search) if search.has_branched())
            || matches!(self.stage, Stage::Branching(_))
    }

    /// Does a bounded amount of work, on at most `nodes` nodes below the root.
    pub fn take_turn(&mut self, journal: &mut Journal, nodes: u64) -> Result<Turn> {
        match std::mem::replace(&mut self.stage, Stage::Reduced) {
            Stage::Whole => self.begin(journal),
            Stage::Reduced => self.resume(journal),
            Stage::Stepping => self.step(journal),
            Stage::Searching(search) => self.search(journal, search, nodes),
            Stage::Branching(mut search) => {
                let finished =
                    search.explore(journal, &self.graph, &mut self.tree, self.share, nodes);
                self.stage = Stage::Branching(search);
                Ok(if finished { Turn::Closed } else { Turn::Again })
            }
        }
    }

    /// Closes what is open, after a limit.
    pub fn abandon(mut self, journal: &mut Journal) {
        match std::mem::replace(&mut self.stage, Stage::Reduced) {
            Stage::Searching(search) if search.has_branched() => {
                search.abandon(journal, self.tree.cost)
            }
            Stage::Branching(search) => search.abandon(journal, self.tree.cost),
            _ => _ = self.close(journal, Fate::Stopped),
        }
    }

    /// The first layouts and multipliers.
    fn begin(&mut self, journal: &mut Journal) -> Result<Turn> {
        let context = journal.context;
        self.simplify(journal)?;
        self.raise_bound(journal, Multipliers::zero(&self.graph), Source::Trees);
        if context.watch.stopped() {
            return Ok(Turn::Again);
        }
        let graph = &self.graph;
        let heuristics = || {
            let passes = || {
                prim_passes(graph, Passes::Best, context.options.seed, context.watch)
                    .into_iter()
                    .next()
            };
            let grown = context.uses(Technique::Prim).then(passes).flatten();
            let start = grown
                .as_ref()
                .filter(|grown| grown.cost < self.tree.cost)
                .unwrap_or(&self.tree);
            let polished = context
                .uses(Technique::OneOpt)
                .then(|| one_opt(graph, start.clone(), context.watch));
            (grown, polished)
        };
        let ascent = || {
            context
                .uses(Technique::DualAscent)
                .then(|| dual_ascent(graph, context.watch))
        };
        let ((grown, polished), multipliers) =
            context.join(graph.arcs.len() > PARALLEL_ARCS, heuristics, ascent);
        journal.offer(0, &self.graph, &mut self.tree, grown, Source::Prim);
        journal.offer(0, &self.graph, &mut self.tree, polished, Source::OneOpt);
        if let Some(multipliers) = multipliers {
            self.raise_bound(journal, multipliers, Source::DualAscent);
        }
        if context.options.method == Method::Auto && !context.watch.stopped() {
            self.steps = Some(Subgradient::new(
                context,
                &self.graph,
                self.best.multipliers.clone(),
            ));
        }
        Ok(Turn::Again)
    }

    /// Reduces as far as no bound is needed, then starts on what is left.
    fn resume(&mut self, journal: &mut Journal) -> Result<Turn> {
        if self.is_solved(journal) {
            return Ok(self.close(journal, Fate::Pruned));
        }
        self.simplify(journal)?;
        if let Some(turn) = self.split(journal)? {
            return Ok(turn);
        }
        if self.best.value == -INFINITE {
            let multipliers =
                std::mem::replace(&mut self.best.multipliers, Multipliers::zero(&self.graph));
            self.raise_bound(
                journal,
                multipliers,
                if self.steps.is_some() {
                    Source::Subgradient
                } else {
                    Source::Lp
                },
            );
        }
        if self.is_solved(journal) {
            return Ok(self.close(journal, Fate::Pruned));
        }
        if self.steps.is_some() {
            return self.step(journal);
        }
        if self.fix(journal)? || journal.context.watch.stopped() {
            return Ok(Turn::Again);
        }
        self.stage = if self.suits_steps_better(journal) {
            self.write_bound(journal);
            Stage::Branching(Box::new(StepSearch::new(
                journal,
                &self.graph,
                &self.tree,
                &self.best,
                self.bound,
                &self.estimate,
            )))
        } else {
            Stage::Searching(Box::new(Search::new(
                journal.context,
                &self.graph,
                &self.tree,
                &self.best.multipliers,
            )))
        };
        Ok(Turn::Again)
    }

    /// A run of subgradient steps, then the layouts and fixings that they allow.
    fn step(&mut self, journal: &mut Journal) -> Result<Turn> {
        let Some(mut steps) = self.steps.take() else {
            return Ok(Turn::Again);
        };
        let context = journal.context;
        steps.run(
            context,
            &self.graph,
            Some(&self.tree),
            Goal {
                cost: self.tree.cost,
                cutoff: self.cutoff(journal),
            },
            &mut self.best,
        );
        self.announce_bound(journal, Source::Subgradient);
        if !self.is_solved(journal) && !context.watch.stopped() {
            let gap = self.gap();
            self.improve_layout(journal, &steps)?;
            steps.pace.follow_gap(gap, self.gap());
            steps.pace.review(self.gap() as f64);
        }
        self.log(
            journal,
            format_args!(
                "step {} at factor {:.3}",
                steps.pace.steps, steps.pace.factor
            ),
        );
        if self.is_solved(journal) {
            return Ok(self.close(journal, Fate::Pruned));
        }
        if steps.has_stalled(&self.graph) {
            self.estimate = steps.average;
            return Ok(Turn::Again);
        }
        self.steps = Some(steps);
        let due = (self.gap() as f64) < FIXING_GAP * self.gap_at_fixing as f64;
        if !(due && self.fix(journal)?) {
            self.stage = Stage::Stepping;
        }
        Ok(Turn::Again)
    }

    /// A round of cuts at the root, which may shrink the graph and start again; or some nodes of the tree.
    fn search(
        &mut self,
        journal: &mut Journal,
        mut search: Box<Search>,
        nodes: u64,
    ) -> Result<Turn> {
        let context = journal.context;
        if !search.has_branched() {
            let round = search.cut_root(journal, &self.graph, &self.tree, self.share);
            if round != Round::Gaining {
                if let Some(multipliers) = search.multipliers(context, &self.graph) {
                    self.raise_bound(journal, multipliers, Source::Lp);
                }
                self.round(journal, search.point());
                if round == Round::Done && !self.is_solved(journal) {
                    self.recombine(journal, search.point(), &[])?;
                }
                self.log(journal, format_args!("root LP"));
                if self.is_solved(journal) {
                    return Ok(self.close(journal, Fate::Pruned));
                }
                self.estimate = search.point().to_vec();
                if self.fix(journal)? {
                    return Ok(Turn::Again);
                }
            }
            if round != Round::Done || context.watch.stopped() {
                self.stage = Stage::Searching(search);
                return Ok(Turn::Again);
            }
            self.write_bound(journal);
        }
        let finished = search.explore(
            journal,
            &self.graph,
            &mut self.tree,
            self.share,
            self.bound,
            nodes,
        );
        self.stage = Stage::Searching(search);
        Ok(if finished { Turn::Closed } else { Turn::Again })
    }

    /// The LP tails off where its flow constraints would be dense, which the multipliers show, and where cables have a
    /// choice of limited roots. Among many junctions, though, the steps stall far below its bound.
    fn suits_steps_better(&self, journal: &Journal) -> bool {
        let options = journal.context.options;
        // Steps never land on a layout or on the exact bound by themselves.
        let has_what_it_needs =
            options.uses(Technique::Rounding) && options.uses(Technique::Fixing);
        let applies = options.method == Method::Auto
            && has_what_it_needs
            && !self.estimate.is_empty()
            && self.graph.arcs.len() >= self.graph.len();
        let most_entries = options.most_lp_entries.unwrap_or(MOST_LP_ENTRIES)
            / if self.graph.openings.is_some() { 10 } else { 1 };
        let has_few_junctions = 5 * self.graph.terminals().count() >= 4 * self.graph.len();
        applies && has_few_junctions && self.best.multipliers.entry_count() >= most_entries
    }

    fn log(&self, journal: &Journal, what: std::fmt::Arguments) {
        let Self { graph, .. } = self;
        if !journal.context.nested {
            let gap = journal.context.model.scale.real(self.gap());
            log::debug!(
                "{:.3} s  {what}: {} vertices, {} arcs, gap {gap:.6}",
                journal.context.watch.seconds(),
                graph.len() - 1,
                graph.arcs.len()
            );
        }
    }

    fn cutoff(&self, journal: &Journal) -> i128 {
        journal.context.cutoff(self.tree.cost, self.share)
    }

    fn gap(&self) -> i128 {
        self.tree.cost - self.best.value
    }

    fn is_solved(&self, journal: &Journal) -> bool {
        self.bound > -INFINITE && self.bound >= self.cutoff(journal)
    }

    fn close(&mut self, journal: &mut Journal, fate: Fate) -> Turn {
        self.write_bound(journal);
        journal.close(0, fate, self.bound, self.tree.cost);
        Turn::Closed
    }

    /// Keeps the multipliers if they are the best so far.
    fn raise_bound(&mut self, journal: &mut Journal, mut multipliers: Multipliers, source: Source) {
        let value =
            Lagrangian::new(&self.graph).evaluate(journal.context, &self.graph, &mut multipliers);
        if let Some(value) = value.filter(|&value| value > self.best.value) {
            self.best = Best { multipliers, value };
            self.announce_bound(journal, source);
        }
    }

    fn announce_bound(&mut self, journal: &mut Journal, source: Source) {
        let bound = journal.context.model.scale.round_up(self.best.value);
        if bound > self.bound && self.best.value > -INFINITE {
            self.bound = bound;
            journal.trace_bound(0, bound, self.tree.cost, source);
            journal.notes.push(Note::Bound(bound));
        }
    }

    /// A bound goes into the certificate only when its graph is about to change, so most never need to.
    fn write_bound(&mut self, journal: &mut Journal) {
        if self.bound > self.proven {
            journal.prove_bound(0, &self.graph, &self.best.multipliers, self.bound, 0, &[]);
            self.proven = self.bound;
        }
    }
}
