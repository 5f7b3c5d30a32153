//! Branch and cut on the paper's undirected formulations.
//!
//! Nodes close on a bound recomputed from the duals, on a combinatorial reason, or because they are a single layout.

mod model;
mod relaxation;

use super::bound::INFINITE;
use super::context::Context;
use super::journal::{Journal, Note};
use super::recorder::Recorder;
use super::search::branching::PseudoCosts;
use super::search::frontier::{Frontier, Node};
use super::search::{Patience, is_whole};
use super::{Ending, OPTIMALITY_TOLERANCE, Status, Technique};
use crate::collections::{NONE, Sets};
use crate::error::Result;
use crate::heuristics::{Passes, guided_prim, one_opt, prim_passes};
use crate::lp::Solved;
use crate::model::{Graph, Kind, Tree};
use crate::trace::{Fate, Source};
use model::Undirected;

/// For each trench: dug, not dug, or open.
type Decisions = Vec<Option<bool>>;

pub(super) fn run(context: &Context, recorder: &mut Recorder) -> Result<Ending> {
    let graph = context.model.graph();
    let mut best = recorder.incumbent(&graph)?;
    let mut journal = Journal::new(context, 0);
    if context.uses(Technique::Prim) {
        let grown = prim_passes(&graph, Passes::Best, context.options.seed, context.watch)
            .into_iter()
            .next();
        journal.offer(0, &graph, &mut best, grown, Source::Prim);
    }
    let polished = context
        .uses(Technique::OneOpt)
        .then(|| one_opt(&graph, best.clone(), context.watch));
    journal.offer(0, &graph, &mut best, polished, Source::OneOpt);
    recorder.absorb(0, journal);
    if context.options.relaxation_only {
        return relaxation::run(context, recorder, &graph, &best);
    }
    recorder.leave_closing_to_parts();
    let model = Undirected::new(context, &graph, best.cost);
    let root = Node {
        id: 0,
        bound: graph.base_cost() - graph.constant,
        state: model.decided(),
        start: None,
        origin: None,
    };
    let mut search = Search {
        pseudo_costs: PseudoCosts::new(model.trenches.len()),
        frontier: Frontier::new(),
        graph: &graph,
        model,
        best,
    };
    search.frontier.push(root);
    let mut limit = None;
    while let Some(node) = limit
        .is_none()
        .then(|| {
            search
                .frontier
                .pop(context.options.node_order, search.best.cost)
        })
        .flatten()
    {
        let mut journal = Journal::new(context, 0);
        journal.nodes += u64::from(node.id != 0);
        search.visit(&mut journal, node);
        search
            .frontier
            .prune(&mut journal, search.cutoff(), search.best.cost);
        journal.notes.push(Note::Bound(search.frontier.bound()));
        recorder.absorb(0, journal);
        let spent = context
            .options
            .node_limit
            .is_some_and(|most| recorder.nodes >= most);
        limit = recorder
            .report()?
            .or(spent.then_some(Status::NodeLimit))
            .filter(|_| !search.frontier.is_empty());
    }
    let mut journal = Journal::new(context, 0);
    search.frontier.abandon(&mut journal, search.best.cost);
    recorder.absorb(0, journal);
    Ok(Ending::new(limit))
}

struct Search<'a> {
    graph: &'a Graph,
    model: Undirected,
    frontier: Frontier<Decisions>,
    pseudo_costs: PseudoCosts,
    best: Tree,
}

impl Search<'_> {
    /// These bounds carry rounding errors, so even whole costs get the tolerance.
    fn cutoff(&self) -> i128 {
        self.best.cost - (0.5 * OPTIMALITY_TOLERANCE * self.best.cost as f64) as i128
    }

    fn visit(&mut self, journal: &mut Journal, mut node: Node<Decisions>) {
        let context = journal.context;
        if !self.may_hold_layout(&node.state) {
            node.bound = INFINITE;
            return self
                .frontier
                .close(journal, &node, Fate::Infeasible, self.best.cost);
        }
        let free: Vec<usize> = (0..node.state.len())
            .filter(|&column| node.state[column].is_none())
            .collect();
        if free.is_empty() {
            // One forest, which is no cheaper than the best layout once it has been offered.
            let found = self.layout_within(|column| node.state[column] == Some(true));
            journal.offer(node.id, self.graph, &mut self.best, found, Source::Lp);
            node.bound = node.bound.max(self.best.cost);
            return self
                .frontier
                .close(journal, &node, Fate::Pruned, self.best.cost);
        }
        self.model.decide(&node.state);
        node.start
            .take()
            .inspect(|start| self.model.lp.restore(start));
        self.cut(journal, &node);
        self.round(journal, node.id);
        let bound = self
            .model
            .bound(context)
            .map(|bound| context.model.scale.round_up(bound));
        if let Some(bound) = bound.filter(|&bound| bound > node.bound) {
            node.bound = bound;
            journal.trace_bound(node.id, bound, self.best.cost, Source::Lp);
        }
        node.start = self.model.lp.snapshot();
        let worth = self.model.rise_to(self.best.cost).max(0.0);
        let branching = (node.bound < self.cutoff()).then(|| {
            self.pseudo_costs
                .choose(context, self.model.lp.engine.as_mut(), &free, worth)
        });
        let Some(origin) = branching.flatten() else {
            return self
                .frontier
                .close(journal, &node, Fate::Pruned, self.best.cost);
        };
        let states = [true, false].map(|dug| {
            let mut state = node.state.clone();
            state[origin.column] = Some(dug);
            state
        });
        self.frontier.branch(
            journal,
            &node,
            context.ends(self.model.trenches[origin.column].id),
            origin,
            states,
            self.best.cost,
        );
    }

    fn cut(&mut self, journal: &mut Journal, node: &Node<Decisions>) {
        let patience = if node.id == 0 {
            Patience::ROOT
        } else {
            Patience::NODE
        };
        let mut values = Vec::new();
        while self.model.lp.solve(journal.context.watch) == Solved::Optimal {
            let value = self.model.estimate();
            values.push(value);
            journal.trace_point(
                node.id,
                value,
                self.model
                    .trenches
                    .iter()
                    .map(|arc| arc.id)
                    .zip(self.model.point().iter().copied()),
            );
            let target = self.best.cost as f64;
            let go_on = value < target
                && !patience.is_spent(&values, target, is_whole(self.model.point()))
                && !journal.context.watch.stopped();
            let cuts = if go_on {
                self.model.violated(journal.context, self.graph)
            } else {
                Vec::new()
            };
            if cuts.is_empty() {
                node.origin.inspect(|origin| {
                    self.pseudo_costs
                        .learn(origin, self.model.lp.engine.objective())
                });
                return;
            }
            let trenches = &self.model.trenches;
            self.model
                .lp
                .add(journal, node.id, self.graph, cuts, |column| {
                    trenches.get(column as usize).map(|arc| arc.id)
                });
        }
    }

    fn round(&mut self, journal: &mut Journal, node: u32) {
        let context = journal.context;
        if is_whole(self.model.point()) {
            let found = self.layout_within(|column| self.model.point()[column] > 0.5);
            journal.offer(node, self.graph, &mut self.best, found, Source::Lp);
        } else if context.uses(Technique::Rounding) {
            let polish = |tree| context.polished(self.graph, tree);
            let found = guided_prim(self.graph, &self.model.point_by_arc()).map(polish);
            journal.offer(node, self.graph, &mut self.best, found, Source::Rounding);
        }
    }

    /// Directs the dug trenches away from the source.
    fn layout_within(&self, dug: impl Fn(usize) -> bool) -> Option<Tree> {
        let mut arcs = vec![NONE; self.graph.len()];
        let mut pending = vec![0];
        while let Some(tail) = pending.pop() {
            for &arc in self
                .graph
                .out_arcs
                .of(tail)
                .iter()
                .filter(|&&arc| dug(self.model.of_arc[arc as usize] as usize))
            {
                let head = self.graph.arcs[arc as usize].head;
                if arcs[head as usize] == NONE {
                    arcs[head as usize] = arc;
                    pending.push(head);
                }
            }
        }
        Tree::trimmed(self.graph, arcs)
    }

    /// False if the dug trenches hold a cycle or too many roots, or the others cut a terminal off.
    fn may_hold_layout(&self, decisions: &Decisions) -> bool {
        let with = |decision| {
            self.model
                .trenches
                .iter()
                .zip(decisions)
                .filter(move |(_, made)| **made == decision)
                .map(|(arc, _)| arc)
        };
        let mut sets = Sets::new(self.graph.len());
        let acyclic = with(Some(true)).all(|arc| sets.join(arc.tail, arc.head));
        let opened = with(Some(true))
            .filter(|arc| arc.kind == Kind::Opening)
            .count() as i64;
        with(None).for_each(|arc| _ = sets.join(arc.tail, arc.head));
        acyclic
            && self.graph.openings.is_none_or(|limit| opened <= limit)
            && self
                .graph
                .terminals()
                .all(|terminal| sets.find(terminal) == sets.find(0))
    }
}
