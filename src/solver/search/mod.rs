//! Branch and cut on one part.
//!
//! The LP finds multipliers, cuts and branches. Every bound that closes a node or fixes an arc is the Lagrangian bound
//! of those multipliers on the node's own arcs, so a wrong or failed LP costs time and nothing else. With no LP at
//! all, branching ends at single layouts, where the bound is exact.

pub(super) mod branching;
pub(super) mod by_steps;
pub(super) mod cuts;
mod flow;
pub(super) mod frontier;
pub(super) mod master;

use super::Technique;
use super::bound::{Best, INFINITE, Lagrangian, Multipliers};
use super::context::Context;
use super::journal::{Journal, Note};
use crate::certificate::Step;
use crate::collections::NONE;
use crate::heuristics::{Passes, guided_prim, prim_passes};
use crate::lp::Solved;
use crate::model::{Graph, Kind, Tree};
use crate::trace::{Fate, Rule, Source};
use branching::PseudoCosts;
use frontier::{Frontier, Node};
use master::Master;

/// Which arcs a node still has.
type Alive = Vec<bool>;

pub(super) struct Search {
    master: Master,
    frontier: Frontier<Alive>,
    pseudo_costs: PseudoCosts,
    /// The root LP's value after each round of cuts, and its gap when its bound was last worked out.
    root_values: Vec<f64>,
    checked_gap: f64,
    /// The number of the branching whose children the engine's basis suits.
    last_branched: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Round {
    Gaining,
    /// Enough was gained that fixing may pay.
    Checkpoint,
    Done,
}

/// Cutting stops when this many rounds together closed less than this share of the gap.
#[derive(Clone, Copy)]
pub(super) struct Patience(usize, f64);

impl Patience {
    pub const ROOT: Self = Self(10, 0.01);
    pub const NODE: Self = Self(2, 0.1);
    /// A whole point gives nothing to branch on, so cutting it off gets this many times the patience.
    const AT_WHOLE_POINTS: usize = 8;
    const MOST_ROUNDS: usize = 2000;

    pub fn is_spent(self, values: &[f64], target: f64, whole: bool) -> bool {
        let [.., last] = values else { return false };
        let rounds = self.0 * if whole { Self::AT_WHOLE_POINTS } else { 1 };
        let slow = values
            .len()
            .checked_sub(rounds + 1)
            .is_some_and(|earlier| last - values[earlier] < self.1 * (target - last));
        slow || values.len() > Self::MOST_ROUNDS
    }
}

pub(super) fn is_whole(point: &[f64]) -> bool {
    point
        .iter()
        .all(|share| (share - share.round()).abs() < 1e-6)
}

impl Search {
    pub fn new(context: &Context, graph: &Graph, best: &Tree, multipliers: &Multipliers) -> Self {
        let mut master = Master::new(context, graph, best.cost, true);
        master.seed(context, graph, multipliers);

        Self {
            master,
            frontier: Frontier::new(),
            pseudo_costs: PseudoCosts::new(graph.arcs.len()),
            root_values: Vec::new(),
            checked_gap: f64::INFINITY,
            last_branched: None,
        }
    }

    pub fn has_branched(&self) -> bool {
        self.frontier.has_branched()
    }

    pub fn point(&self) -> &[f64] {
        self.master.point()
    }

    pub fn multipliers(&mut self, context: &Context, graph: &Graph) -> Option<Multipliers> {
        self.master.multipliers(context, graph)
    }

    pub fn abandon(self, journal: &mut Journal, best: i128) {
        self.frontier.abandon(journal, best);
    }

    /// One round of cuts at the root.
    pub fn cut_root(
        &mut self,
        journal: &mut Journal,
        graph: &Graph,
        best: &Tree,
        share: f64,
    ) -> Round {
        let mut values = std::mem::take(&mut self.root_values);
        let cutoff = journal.context.cutoff(best.cost, share);
        let more = (values.is_empty() || self.add_cuts(journal, 0, graph))
            && self.solve(journal, 0, graph, &mut values, cutoff, Patience::ROOT);
        let gap = best.cost as f64 - self.master.estimate();
        log::trace!(
            "root LP: {} cuts, gap {:.6}",
            self.master.lp.cuts.len(),
            gap / journal.context.model.scale.factor()
        );
        self.root_values = values;
        if !more {
            Round::Done
        } else if gap < 0.6 * self.checked_gap && journal.context.uses(Technique::Fixing) {
            let first = std::mem::replace(&mut self.checked_gap, gap).is_infinite();
            if first {
                Round::Gaining
            } else {
                Round::Checkpoint
            }
        } else {
            Round::Gaining
        }
    }

    /// Solves the LP, and returns whether more cuts are worth seeking.
    fn solve(
        &mut self,
        journal: &mut Journal,
        node: u32,
        graph: &Graph,
        values: &mut Vec<f64>,
        cutoff: i128,
        patience: Patience,
    ) -> bool {
        if self.master.lp.solve(journal.context.watch) != Solved::Optimal {
            return false;
        }
        let value = self.master.estimate();
        values.push(value);
        journal.trace_point(
            node,
            value,
            graph
                .arcs
                .iter()
                .map(|arc| arc.id)
                .zip(self.point().iter().copied()),
        );
        let scale = journal.context.model.scale;
        // A little beyond the cutoff, so that the bound worked out from the duals reaches it too.
        let enough = (scale.round_up(cutoff) - i128::from(scale.unit) * 999 / 1000) as f64;
        value < enough && !patience.is_spent(values, enough, is_whole(self.point()))
    }

    fn add_cuts(&mut self, journal: &mut Journal, node: u32, graph: &Graph) -> bool {
        let cuts = self.master.violated(journal.context, graph);
        let found = !cuts.is_empty();
        if found {
            self.master.lp.add(journal, node, graph, cuts, |column| {
                graph.arcs.get(column as usize).map(|arc| arc.id)
            });
        }
        found
    }

    /// Branches on the root if that is still to do, and solves up to `nodes` more. Returns whether none is left.
    pub fn explore(
        &mut self,
        journal: &mut Journal,
        graph: &Graph,
        best: &mut Tree,
        share: f64,
        root_bound: i128,
        nodes: u64,
    ) -> bool {
        let context = journal.context;
        if !self.has_branched() {
            let root = Node {
                id: 0,
                bound: root_bound,
                state: vec![true; graph.arcs.len()],
                start: None,
                origin: None,
            };
            self.settle(journal, graph, best, share, root);
        }
        for _ in (0..nodes).take_while(|_| !context.watch.stopped()) {
            let Some(node) = self.frontier.pop(context.options.node_order, best.cost) else {
                break;
            };
            journal.nodes += 1;
            self.visit(journal, graph, best, share, node);
            self.frontier
                .prune(journal, context.cutoff(best.cost, share), best.cost);
            journal.notes.push(Note::Bound(self.frontier.bound()));
        }
        journal.notes.push(Note::Bound(self.frontier.bound()));
        self.frontier.is_empty()
    }

    fn visit(
        &mut self,
        journal: &mut Journal,
        graph: &Graph,
        best: &mut Tree,
        share: f64,
        mut node: Node<Alive>,
    ) {
        if let Some(value) = self.refute(journal, graph, &node, best.cost) {
            node.bound = node.bound.max(value);
            return self
                .frontier
                .close(journal, &node, Fate::Infeasible, best.cost);
        }
        if node
            .origin
            .is_some_and(|origin| graph.decides_root(origin.column))
        {
            Self::try_roots(journal, graph, best, &mut node);
            if node.bound >= journal.context.cutoff(best.cost, share) {
                return self.frontier.close(journal, &node, Fate::Pruned, best.cost);
            }
        }
        node.state
            .iter()
            .enumerate()
            .for_each(|(arc, &alive)| self.master.lp.engine.set_bounds(arc, 0.0, f64::from(alive)));
        if let Some(start) = node
            .start
            .take()
            .filter(|_| self.last_branched.take() != Some((node.id - 1) / 2))
        {
            self.master.lp.restore(&start);
        }
        let cutoff = journal.context.cutoff(best.cost, share);
        let mut values = Vec::new();
        while self.solve(journal, node.id, graph, &mut values, cutoff, Patience::NODE)
            && self.add_cuts(journal, node.id, graph)
        {}
        if let Some(origin) = node.origin.filter(|_| !values.is_empty()) {
            let engine = &self.master.lp.engine;
            self.pseudo_costs.learn(
                &origin,
                engine.objective() + self.master.rise_to(best.cost).min(0.0),
            );
        }
        self.settle(journal, graph, best, share, node);
    }

    /// Other roots mean another layout altogether, which neither exchanges nor old cuts lead to. So this grows one
    /// afresh, and takes the simplest bound, which is exact for decided roots if trenches are free.
    fn try_roots(journal: &mut Journal, graph: &Graph, best: &mut Tree, node: &mut Node<Alive>) {
        let context = journal.context;
        let (own, _) = graph.restricted(|arc| node.state[arc]);
        if let Some(tree) = context
            .uses(Technique::Prim)
            .then(|| prim_passes(&own, Passes::Single, 0, context.watch).pop())
            .flatten()
        {
            let mut ids = vec![0; context.model.problem.vertex_count() + 1];
            tree.write_ids(&own, &mut ids);
            let found = Tree::from_ids(graph, &ids).map(|tree| context.polished(graph, tree));
            journal.offer(node.id, graph, best, found, Source::Prim);
        }
        if let Some(simplest) =
            Best::of_node(context, graph, &own, None).filter(|simplest| simplest.value > node.bound)
        {
            journal.prove_bound(node.id, &own, &simplest.multipliers, simplest.value, 0, &[]);
            journal.trace_bound(node.id, simplest.value, best.cost, Source::Trees);
            node.bound = simplest.value;
        }
    }

    /// Proves that a node has no layout, if a vertex is cut off or too many roots must open.
    fn refute(
        &self,
        journal: &mut Journal,
        graph: &Graph,
        node: &Node<Alive>,
        best: i128,
    ) -> Option<i128> {
        let alive = |arc: u32| node.state[arc as usize];
        let mut reached = vec![false; graph.len()];
        let mut pending = vec![0];
        while let Some(tail) = pending.pop() {
            let heads = graph
                .out_arcs
                .of(tail)
                .iter()
                .filter(|&&arc| alive(arc))
                .map(|&arc| graph.arcs[arc as usize].head);
            pending.extend(
                heads.filter(|&head| !std::mem::replace(&mut reached[head as usize], true)),
            );
        }
        let cut_off = graph.vertices().any(|vertex| {
            !reached[vertex as usize] && !graph.unused_arc(vertex).is_some_and(alive)
        });
        let must_open = |&vertex: &u32| {
            graph
                .entering(vertex)
                .all(|arc| !node.state[arc] || graph.arcs[arc].kind == Kind::Opening)
        };
        let too_many = graph
            .openings
            .is_some_and(|limit| graph.vertices().filter(must_open).count() as i64 > limit);
        if !cut_off && !too_many {
            return None;
        }
        let (own, _) = graph.restricted(|arc| node.state[arc]);
        let mut multipliers = Multipliers::zero(&own);
        multipliers.price_out_roots(&own);
        let value = Lagrangian::new(&own)
            .evaluate(journal.context, &own, &mut multipliers)
            .filter(|&value| value >= best)?;
        journal.prove_bound(node.id, &own, &multipliers, value, 0, &[]);
        Some(value)
    }

    /// After its LP: rounds, bounds and fixes, then closes the node or branches.
    fn settle(
        &mut self,
        journal: &mut Journal,
        graph: &Graph,
        best: &mut Tree,
        share: f64,
        mut node: Node<Alive>,
    ) {
        let context = journal.context;
        self.round(journal, graph, best, &node);
        let cutoff = context.cutoff(best.cost, share);
        self.tighten(journal, graph, best.cost, cutoff, &mut node);
        if node.bound >= cutoff {
            return self.frontier.close(journal, &node, Fate::Pruned, best.cost);
        }
        let choices = |vertex: u32| graph.entering(vertex).filter(|&arc| node.state[arc]);
        let mut free: Vec<usize> = graph
            .vertices()
            .filter(|&vertex| choices(vertex).nth(1).is_some())
            .flat_map(choices)
            .collect();
        if free.iter().any(|&arc| graph.decides_root(arc)) {
            free.retain(|&arc| graph.decides_root(arc));
        }
        node.start = self.master.lp.snapshot();
        let worth = self.master.rise_to(best.cost).max(0.0);
        let Some(origin) =
            self.pseudo_costs
                .choose(context, self.master.lp.engine.as_mut(), &free, worth)
        else {
            return self.close_leaf(journal, graph, best, node);
        };
        let arc = &graph.arcs[origin.column];
        let (mut with, mut without) = (node.state.clone(), node.state.clone());
        graph
            .entering(arc.head)
            .for_each(|other| with[other] = other == origin.column);
        without[origin.column] = false;
        journal.prove(|| Step::Branch {
            node: node.id,
            vertex: graph.labels[arc.head as usize],
            arcs: vec![arc.id],
        });
        self.last_branched = Some(self.frontier.branchings());
        self.frontier.branch(
            journal,
            &node,
            context.ends(arc.id),
            origin,
            [with, without],
            best.cost,
        );
    }

    fn round(&self, journal: &mut Journal, graph: &Graph, best: &mut Tree, node: &Node<Alive>) {
        let context = journal.context;
        if is_whole(self.point()) {
            let taken = |vertex: u32| {
                graph
                    .entering(vertex)
                    .find(|&arc| self.point()[arc] > 0.5)
                    .map_or(NONE, |arc| arc as u32)
            };
            let found = Tree::trimmed(graph, (0..graph.len() as u32).map(taken).collect());
            journal.offer(node.id, graph, best, found, Source::Lp);
        } else if context.uses(Technique::Rounding) && node.id != 0 {
            let polish = |tree| context.polished(graph, tree);
            journal.offer(
                node.id,
                graph,
                best,
                guided_prim(graph, self.point()).map(polish),
                Source::Rounding,
            );
        }
    }

    /// Works out the node's bound from the LP's duals, and fixes arcs by it.
    fn tighten(
        &mut self,
        journal: &mut Journal,
        graph: &Graph,
        best: i128,
        cutoff: i128,
        node: &mut Node<Alive>,
    ) {
        let context = journal.context;
        let (own, remap) = graph.restricted(|arc| node.state[arc]);
        let found = self
            .multipliers(context, graph)
            .map(|found| found.carried(graph, &own, &remap, graph.vertices()));
        let Some(Best {
            mut multipliers, ..
        }) = Best::of_node(context, graph, &own, found)
        else {
            return;
        };
        let mut lagrangian = Lagrangian::new(&own);
        let Some(value) = lagrangian.evaluate(context, &own, &mut multipliers) else {
            return;
        };
        let value = context.model.scale.round_up(value).min(INFINITE);
        let fixing = value.max(node.bound) < cutoff && context.uses(Technique::Fixing);
        let removed = if fixing {
            lagrangian.fixable(context, &own, &multipliers, cutoff)
        } else {
            Vec::new()
        };
        if value > node.bound || !removed.is_empty() {
            journal.prove_bound(node.id, &own, &multipliers, value, cutoff, &removed);
        }
        if value > node.bound {
            node.bound = value;
            journal.trace_bound(node.id, value, best, Source::Lp);
        }
        if !removed.is_empty() {
            self.frontier.cap(cutoff);
            journal.trace_fixing(node.id, &own, Rule::ReducedCost, &removed);
            let mut gone = vec![false; own.arcs.len()];
            removed.iter().for_each(|&arc| gone[arc as usize] = true);
            node.state
                .iter_mut()
                .zip(&remap.arcs)
                .for_each(|(alive, &arc)| *alive = arc != NONE && !gone[arc as usize]);
        }
    }

    /// At most one arc is left into each vertex: the node is one layout, or none.
    fn close_leaf(
        &mut self,
        journal: &mut Journal,
        graph: &Graph,
        best: &mut Tree,
        mut node: Node<Alive>,
    ) {
        if let Some(value) = self.refute(journal, graph, &node, best.cost) {
            node.bound = node.bound.max(value);
            return self
                .frontier
                .close(journal, &node, Fate::Infeasible, best.cost);
        }
        let taken = |vertex: u32| {
            graph
                .entering(vertex)
                .find(|&arc| node.state[arc])
                .map_or(NONE, |arc| arc as u32)
        };
        journal.offer(
            node.id,
            graph,
            best,
            Tree::trimmed(graph, (0..graph.len() as u32).map(taken).collect()),
            Source::Lp,
        );
        let (own, _) = graph.restricted(|arc| node.state[arc]);
        let mut none = Multipliers::zero(&own);
        if let Some(value) = Lagrangian::new(&own)
            .evaluate(journal.context, &own, &mut none)
            .filter(|&value| value > node.bound)
        {
            journal.prove_bound(node.id, &own, &none, value, 0, &[]);
            node.bound = value;
        }
        self.frontier.close(journal, &node, Fate::Pruned, best.cost);
    }
}
