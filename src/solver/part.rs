//! One independent piece of the problem, on its way from first bound to proof.

use super::bound::{Best, Goal, INFINITE, Lagrangian, Multipliers,  Subgradient, dual_ascent, k};
use super::journal::{Journal, Note};
use super::recombine::{annealed, recombined};
use super::reduce::{Piece, components, contracted, dominated, forced_arcs};
use super::search::{Round, Search};
use super::{Method, Technique, fault};
use crate::certificate::{Step, gaps};
use crate::error::Result;
use crate::heuristics::{Passes, guided_prim, one_opt, prim_passes};
use crate::model::{Graph, Remap, Tree};
use crate::trace::{Fate, Rule, Source};

pub(super) struct Part {
    pub graph: Graph,
    /// The best layout. Reductions never remove its arcs.
    pub tree: Tree,
    /// The best multipliers for this graph, and their value.
    best: Best,
    /// The best bound, on this graph or an earlier one, and the best that the certificate has.
    bound: i128,
    proven: i128,
    /// Its share of the tolerance.
    share: f64,
    /// The gap when arcs were last fixed, and when layouts were last recombined.
    gap_at_fixing: i128,
    steps_at_recombining: usize,
    /// `None` once the LP has taken over.
 steps: Option<Subgradient>,
/// The latest estimate of the LP optimum, by arc; empty if there is none.
hint: Vec<f64>,
    stage: Stage,
}

enum Stage {
    /// Nothing has been done yet.
    Whole,
    /// The graph has just shrunk.
    Reduced,
    Stepping,
    Searching(Box<Search>),
}

pub(super) enum Turn {
    Again,
    Closed,
    Split { constant: i128, pieces: Vec<Part> },
}

impl Part {
    pub fn whole(graph: Graph, tree: Tree) -> Self {
        let multipliers = Multipliers::zero(&graph);
        Self::new(graph, tree, multipliers, 1.0, Stage::Whole)
    }

    /// A part that starts from known multipliers.
    pub fn warm(context: &super::context::Context, graph: Graph, tree: Tree, multipliers: Multipliers, share: f64) -> Self {
        Self { steps: Some(Subgradient::new(context, &graph, multipliers.clone())), ..Self::new(graph, tree, multipliers, share, Stage::Reduced) }
    }

    fn new(graph: Graph, tree: Tree, multipliers: Multipliers, share: f64, stage: Stage) -> Self {
        let unknown = -INFINITE;
        Self {
            graph,
            tree,
            best: Best { multipliers, value: unknown },
            bound: unknown,
            proven: unknown,
            share,
            gap_at_fixing: INFINITE,
            steps_at_recombining: 0,
            steps: None, hint: Vec::new(),
            stage,
        }
    }

    pub fn has_branched(&self) -> bool {
        matches!(&self.stage, Stage::Searching(search) if search.has_branched())
    }

    /// Does a bounded amount of work, on at most `nodes` nodes below the root.
    pub fn take_turn(&mut self, journal: &mut Journal, nodes: u64) -> Result<Turn> {
        match std::mem::replace(&mut self.stage, Stage::Whole) {
            Stage::Whole => self.begin(journal),
            Stage::Reduced => self.resume(journal),
            Stage::Stepping => self.step(journal),
            Stage::Searching(search) => self.search(journal, search, nodes),
        }
    }

    /// Closes what is open, after a limit.
    pub fn abandon(mut self, journal: &mut Journal) {
        match std::mem::replace(&mut self.stage, Stage::Whole) {
            Stage::Searching(search) if search.has_branched() => search.abandon(journal, self.tree.cost),
            _ => _ = self.close(journal, Fate::Stopped),
        }
    }

    fn begin(&mut self, journal: &mut Journal) -> Result<Turn> {
        let context = journal.context;
        self.simplify(journal)?;
        self.raise_bound(journal, Multipliers::zero(&self.graph), Source::Trees);
        self.stage = Stage::Reduced;
        if context.watch.stopped() {
            return Ok(Turn::Again);
        }
        let graph = &self.graph;
        let heuristics = || {
            let grown = context
                .uses(Technique::Prim)
                .then(|| prim_passes(graph, Passes::Best, context.options.seed, context.watch).into_iter().next())
                .flatten();
            let start = grown.as_ref().filter(|grown| grown.cost < self.tree.cost).unwrap_or(&self.tree);
            let polished = context.uses(Technique::OneOpt).then(|| one_opt(graph, start.clone(), context.watch));
            (grown, polished)
        };
        let ascent = || context.uses(Technique::DualAscent).then(|| dual_ascent(graph, context.watch));
        let ((grown, polished), multipliers) = context.join(graph.arcs.len() > 5000, heuristics, ascent);
        journal.offer(0, &self.graph, &mut self.tree, grown, Source::Prim);
        journal.offer(0, &self.graph, &mut self.tree, polished, Source::OneOpt);
        if let Some(multipliers) = multipliers { self.raise_bound(journal, multipliers, Source::DualAscent); }
self.steps = (context.options.method == Method::Auto).then(|| Subgradient::new(context, &self.graph, self.best.multipliers.clone()));
        Ok(Turn::Again)
    }

    /// Reduces as far as no bound is needed, then starts on what is left.
    fn resume(&mut self, journal: &mut Journal) -> Result<Turn> {
let stepping = self.steps.is_some();
        if self.is_solved(journal) {
            return Ok(self.close(journal, Fate::Pruned));
        }
        self.simplify(journal)?;
        if let Some(turn) = self.split(journal)? {
            return Ok(turn);
        }
        if self.best.value == -INFINITE {
            self.raise_bound(
                journal,
                self.best.multipliers.clone(),
                if stepping { Source::Subgradient } else { Source::Lp },
            );
        }
        if self.is_solved(journal) {
            return Ok(self.close(journal, Fate::Pruned));
        }
        if stepping {
            return self.step(journal);}
self.stage = Stage::Reduced;
        if !self.fix(journal)? {
            self.stage =
                Stage::Searching(Box::new(Search::new(journal.context, &self.graph, &self.tree, &self.best.multipliers, &self.hint)));
        }
        Ok(Turn::Again)
    }

    fn step(&mut self, journal: &mut Journal) -> Result<Turn> {
let mut steps = self.steps.take().ok_or_else(|| fault("a step with no steps"))?;
        let cutoff = self.cutoff(journal);
        steps.run(journal.context, &self.graph, Some(&self.tree), Goal { cost: self.tree.cost, cutoff }, &mut self.best);
        let pace = steps.pace;
        self.announce_bound(journal, Source::Subgradient);
        if !self.is_solved(journal) && !journal.context.watch.stopped() {
            self.round(journal, &steps.average);
            if pace.steps as f64 >= self.steps_at_recombining as f64 * k!("RGROW", 2.0) + k!("RECOMB", 20.0) && self.graph.len() >= 60 && !journal.context.nested && journal.context.uses(Technique::Recombination) {
    self.steps_at_recombining = pace.steps;
    let context = journal.context;
    let sweeps = (k!("SWEEPS", 1.0) * pace.steps as f64 * self.graph.len() as f64 / 100.0).min(k!("SMAX", 3000.0)) as usize;
    let t0 = context.watch.seconds();
    let found: Vec<Tree> = context.map(self.graph.len() > 150, 0..k!("CHAINS", 2.0) as u64, |chain| annealed(context, &self.graph, &self.tree, &steps.core, sweeps, context.options.seed ^ (pace.steps as u64) << 8 ^ chain)).into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    let mut others = vec![self.tree.clone()];
    let (t1, c0) = (context.watch.seconds(), self.tree.cost);
    for tree in found { log::debug!("  anneal {:.4} in {:.4}", context.model.scale.real(tree.cost - c0), t1 - t0); journal.offer(0, &self.graph, &mut self.tree, Some(tree.clone()), Source::Recombination); others.push(tree); }
    if pace.steps as f64 >= k!("RMIN", 100.0) { self.recombine(journal, &steps.average, &others)?;
    log::debug!("  recombine {:.4} in {:.4}", context.model.scale.real(self.tree.cost - c0), context.watch.seconds() - t1); }
}
        }
        log::debug!(
            "steps {}: {} vertices, {} arcs, {} multipliers, factor {:.3}, gap {:.6}",
            pace.steps,
            self.graph.len(),
            self.graph.arcs.len(),
            self.best.multipliers.entry_count(),
            pace.factor,
            journal.context.model.scale.real(self.gap())
        );
        if self.is_solved(journal) {
            return Ok(self.close(journal, Fate::Pruned));
        }
        self.hint = steps.average.clone();
self.steps = Some(steps).filter(|steps| !steps.has_stalled() && (pace.steps as f64) < k!("MAXSTEPS", 1e9));
self.stage = Stage::Reduced;
let due = (self.gap() as f64) < k!("FIXAT", 0.6) * self.gap_at_fixing as f64;
if self.steps.is_some() && !(due && self.fix(journal)?) { self.stage = Stage::Stepping; }
        Ok(Turn::Again)
    }

    fn search(&mut self, journal: &mut Journal, mut search: Box<Search>, nodes: u64) -> Result<Turn> {
        if !search.has_branched() {
            let round = search.cut_root(journal, &self.graph, &self.tree, self.share);
            if round != Round::Gaining {
                search
                    .multipliers(journal.context, &self.graph)
                    .map(|multipliers| self.raise_bound(journal, multipliers, Source::Lp));
                if journal.context.uses(Technique::Rounding) {
                    self.round(journal, search.point());
                }
                if round == Round::Done && !self.is_solved(journal) {
                    self.recombine(journal, search.point(), &[])?;
                }
                log::debug!(
                    "LP: {} vertices, {} arcs, gap {:.6}",
                    self.graph.len(),
                    self.graph.arcs.len(),
                    journal.context.model.scale.real(self.gap())
                );
                if self.is_solved(journal) {
                    return Ok(self.close(journal, Fate::Pruned));
                }
                self.stage = Stage::Reduced;
                self.hint = search.point().to_vec();
if self.fix(journal)? { return Ok(Turn::Again); }
            }
            if round != Round::Done || journal.context.watch.stopped() {
                self.stage = Stage::Searching(search);
                return Ok(Turn::Again);
            }
            self.write_bound(journal);
        }
        let finished = search.explore(journal, &self.graph, &mut self.tree, self.share, self.bound, nodes);
        self.stage = Stage::Searching(search);
        Ok(if finished { Turn::Closed } else { Turn::Again })
    }

    fn cutoff(&self, journal: &Journal) -> i128 {
        journal.context.cutoff(self.tree.cost, self.share)
    }

    fn gap(&self) -> i128 {
        self.tree.cost - self.best.value
    }

    fn is_solved(&self, journal: &Journal) -> bool {
        self.bound >= self.cutoff(journal)
    }

    fn close(&mut self, journal: &mut Journal, fate: Fate) -> Turn {
        self.write_bound(journal);
        journal.close(0, fate, self.bound, self.tree.cost);
        Turn::Closed
    }

    /// Keeps the multipliers if they are the best so far.
    fn raise_bound(&mut self, journal: &mut Journal, mut multipliers: Multipliers, source: Source) {
        let value = Lagrangian::new(&self.graph).evaluate(journal.context, &self.graph, &mut multipliers);
        if let Some(value) = value.filter(|&value| value > self.best.value) {
            (self.best.multipliers, self.best.value) = (multipliers, value);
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

    fn round(&mut self, journal: &mut Journal, shares: &[f64]) {
        let context = journal.context;
        if context.uses(Technique::Rounding) {
            let polish =
                |tree| if context.uses(Technique::OneOpt) { one_opt(&self.graph, tree, context.watch) } else { tree };
            let found = guided_prim(&self.graph, shares).map(polish);
            journal.offer(0, &self.graph, &mut self.tree, found, Source::Rounding);
        }
    }

    fn recombine(&mut self, journal: &mut Journal, shares: &[f64], others: &[Tree]) -> Result<()> {
        if journal.context.uses(Technique::Recombination) && !journal.context.nested {
            let found = recombined(journal.context, &self.graph, &self.tree, others, &self.best.multipliers, shares, self.share)?;
            journal.offer(0, &self.graph, &mut self.tree, found, Source::Recombination);
        }
        Ok(())
    }

    /// Removes arcs by reduced cost, if enough would go to be worth a new start. Returns whether it did.
    fn fix(&mut self, journal: &mut Journal) -> Result<bool> {
        let context = journal.context;
        self.gap_at_fixing = self.gap();
        let mut lagrangian = Lagrangian::new(&self.graph);
        if !context.uses(Technique::Fixing)
            || context.watch.stopped()
            || lagrangian.evaluate(context, &self.graph, &mut self.best.multipliers) != Some(self.best.value)
        {
            return Ok(false);
        }
        let cutoff = self.cutoff(journal);
        let mut removed = lagrangian.fixable(context, &self.graph, &self.best.multipliers, cutoff);
        removed.retain(|&arc| !self.tree.holds(&self.graph, arc as usize));
        if removed.is_empty() || (removed.len() as f64) < k!("FIXMIN", 0.1) * self.graph.arcs.len() as f64 {
            return Ok(false);
        }
        let value = context.model.scale.round_up(self.best.value);
        journal.prove_bound(0, &self.graph, &self.best.multipliers, value, cutoff, &removed);
        self.proven = self.proven.max(value);
        journal.notes.push(Note::Ceiling(cutoff));
        journal.trace_fixing(0, &self.graph, Rule::ReducedCost, &removed);
        self.remove(journal, &removed)?;
        Ok(true)
    }

    /// Dominance and contraction, in turn, until they find little more.
    fn simplify(&mut self, journal: &mut Journal) -> Result<()> {
        let context = journal.context;
        while !context.watch.stopped() {
            let size = self.graph.arcs.len();
            let forced = if context.uses(Technique::Contraction) { forced_arcs(&self.graph) } else { Vec::new() };
            if !forced.is_empty() {
                self.write_bound(journal);
                let head = |&arc: &u32| self.graph.labels[self.graph.arcs[arc as usize].head as usize];
                journal.prove(|| Step::Contract { node: 0, vertices: forced.iter().map(head).collect() });
                journal.trace_fixing(0, &self.graph, Rule::Contraction, &forced);
                let (graph, remap) = contracted(&self.graph, &forced);
                self.move_to(graph, &remap)?;
            }
            if context.uses(Technique::Dominance) && !context.watch.stopped() {
                self.remove_dominated(journal)?;
            }
            // Rebuilding a large graph for a few arcs is not worth it.
            if (size - self.graph.arcs.len()) * 50 <= size && (size > 500 || size == self.graph.arcs.len()) {
                break;
            }
        }
        Ok(())
    }

    fn remove_dominated(&mut self, journal: &mut Journal) -> Result<()> {
        let (removed, mut replacements): (Vec<u32>, Vec<u32>) = dominated(&self.graph).into_iter().unzip();
        if removed.is_empty() {
            return Ok(());
        }
        let mut arcs = self.tree.arcs.clone();
        for (&arc, &better) in
            removed.iter().zip(&replacements).filter(|(arc, _)| self.tree.holds(&self.graph, **arc as usize))
        {
            arcs[self.graph.arcs[arc as usize].head as usize] = better;
        }
        if arcs != self.tree.arcs {
            let moved = Tree::new(&self.graph, arcs)
                .filter(|moved| moved.cost <= self.tree.cost)
                .ok_or_else(|| fault("dominance made the layout worse"))?;
            journal.replace(0, &self.graph, &mut self.tree, moved, Source::Dominance);
        }
        self.write_bound(journal);
        replacements.dedup();
        journal.prove(|| Step::Dominate {
            node: 0,
            by: gaps(self.graph.ids(replacements)),
            remove: gaps(self.graph.ids(removed.iter().copied())),
        });
        journal.trace_fixing(0, &self.graph, Rule::Dominance, &removed);
        self.remove(journal, &removed)
    }

    fn remove(&mut self, journal: &mut Journal, arcs: &[u32]) -> Result<()> {
        self.write_bound(journal);
        let mut kept = vec![true; self.graph.arcs.len()];
        arcs.iter().for_each(|&arc| kept[arc as usize] = false);
        let (graph, remap) = self.graph.restricted(|arc| kept[arc]);
        self.move_to(graph, &remap)
    }

    fn move_to(&mut self, graph: Graph, remap: &Remap) -> Result<()> {
        let tree = self.tree.carried(&graph, remap, self.graph.vertices()).filter(|tree| tree.cost == self.tree.cost);
        self.tree = tree.ok_or_else(|| fault("a reduction changed the best layout"))?;
        self.best.multipliers = self.best.multipliers.carried(&self.graph, &graph, remap, self.graph.vertices());
self.steps = self.steps.as_ref().map(|steps| steps.carried(&self.graph, &graph, remap, self.graph.vertices()));
        self.hint = remap.carry(&self.hint, &self.graph, &graph, self.graph.vertices());
(self.graph, self.best.value) = (graph, -INFINITE);
        Ok(())
    }

    fn split(&mut self, journal: &mut Journal) -> Result<Option<Turn>> {
        let Some((pieces, remap)) =
            journal.context.uses(Technique::Components).then(|| components(&self.graph)).flatten()
        else {
            return Ok(None);
        };
        self.write_bound(journal);
        journal.prove(|| Step::Split {
            node: 0,
            parts: pieces.iter().map(|piece| piece.graph.labels[1..].to_vec()).collect(),
        });
        journal.trace_close(0, Fate::Split, self.bound, self.tree.cost);
        let part = |Piece { graph, members }| {
            let tree = self
                .tree
                .carried(&graph, &remap, members.iter().copied())
                .ok_or_else(|| fault("a split broke the best layout"))?;
            let multipliers = self.best.multipliers.carried(&self.graph, &graph, &remap, members.iter().copied());
            let share = self.share * members.len() as f64 / (self.graph.len() - 1) as f64;
            Ok(Self {
                steps: self.steps.as_ref().map(|steps| steps.carried(&self.graph, &graph, &remap, members.iter().copied())),
                steps_at_recombining: self.steps_at_recombining,
hint: remap.carry(&self.hint, &self.graph, &graph, members.iter().copied()),
                ..Self::new(graph, tree, multipliers, share, Stage::Reduced)
            })
        };
        Ok(Some(Turn::Split {
            constant: self.graph.constant,
            pieces: pieces.into_iter().map(part).collect::<Result<_>>()?,
        }))
    }
}
