//! Branch and cut (Padberg and Rinaldi, 1991) on the directed formulation.
//!
//! The LP finds multipliers, cuts and branches. Every bound that closes a node or fixes an arc is
//! L(w) of those multipliers on the node's own arcs. With no LP at all, branching ends at single
//! layouts, where L(0) is exact.

use super::cuts::{Directed, Relaxation};
use crate::model::{Carrier, Graph, Tree};
use crate::solver::Technique;
use crate::solver::bound::{Best, Multipliers, Proven};
use crate::solver::context::Context;
use crate::solver::heuristics::{Passes, grown, polished, rounded};
use crate::solver::record::Journal;
use crate::solver::search::{
    Branch, Finding, Goal, Node, NodeMethod, PseudoCosts, Rounds, Scope, Search, Snapshot, is_whole,
};
use crate::solver::tuning::cuts::{NODE_PATIENCE, ROOT_PATIENCE};
use crate::solver::tuning::presolve::FIXING_GAP;
use crate::trace::Source;
use std::sync::Arc;

/// The rounds of cuts at the root, between which the part may shrink and start again.
pub struct RootCuts {
    pub relaxation: Directed,
    rounds: Rounds,
    /// The gap at the first round or the last checkpoint.
    checked_gap: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RootRound {
    Gaining,
    /// Enough was gained that fixing may pay.
    Checkpoint,
    Last,
}

impl RootCuts {
    pub fn new(relaxation: Directed) -> Self {
        Self {
            relaxation,
            rounds: Rounds::new(ROOT_PATIENCE),
            checked_gap: None,
        }
    }

    pub fn take_round(&mut self, scope: &mut Scope) -> RootRound {
        if !cut_and_solve(scope, &mut self.relaxation, 0, &mut self.rounds) {
            return RootRound::Last;
        }
        let gap = scope.tree.cost as f64 - self.relaxation.lp().value();
        match self.checked_gap {
            None => self.checked_gap = Some(gap),
            Some(checked)
                if gap < FIXING_GAP * checked && scope.context.uses(Technique::Fixing) =>
            {
                self.checked_gap = Some(gap);
                return RootRound::Checkpoint;
            }
            Some(_) => {}
        }
        RootRound::Gaining
    }

    /// Closes the root or branches on it. Its `bound` is in the certificate already.
    pub fn into_search(self, scope: &mut Scope, bound: Proven) -> Search<ByLp> {
        let arc_count = scope.graph.arcs.len();
        let mut method = ByLp {
            relaxation: self.relaxation,
            pseudo_costs: PseudoCosts::new(arc_count),
            last_branched: None,
        };
        let mut root = Node::root(
            bound,
            Decided {
                alive: vec![true; arc_count],
                start: None,
            },
        );
        let finding = method.settle(scope, &mut root);
        Search::after_root(method, scope, root, ((), finding))
    }
}

/// One round at a node; the first has no cuts. Returns whether another is worth taking.
fn cut_and_solve(
    scope: &mut Scope,
    relaxation: &mut Directed,
    node: u32,
    rounds: &mut Rounds,
) -> bool {
    let Scope { context, graph, .. } = *scope;
    if rounds.has_begun() && !relaxation.add_cuts(context, scope.journal, node, graph) {
        return false;
    }
    let Some(value) = relaxation.solve(context, scope.journal, node, graph) else {
        return false;
    };
    // Bounds round up to a unit. Aim a little higher, so that the one from the duals is enough too.
    let scale = context.model.scale;
    let enough = scale.round_up(scope.cutoff()) - i128::from(scale.unit) * 999 / 1000;
    rounds.may_reach(enough as f64, value, relaxation.point())
}

pub struct ByLp {
    relaxation: Directed,
    pseudo_costs: PseudoCosts,
    /// The node whose children the engine's basis suits.
    last_branched: Option<u32>,
}

pub struct Decided {
    /// Which arcs the node still has.
    alive: Vec<bool>,
    /// Its parent, and that one's cuts and basis.
    start: Option<(u32, Arc<Snapshot>)>,
}

impl NodeMethod for ByLp {
    type State = Decided;
    type Work = ();

    fn prepare(_: &Context, _: &mut Journal, _: &mut Node<Decided>, _: Goal) {}

    fn bound(&mut self, scope: &mut Scope, node: &mut Node<Decided>, _: &mut ()) -> Finding {
        if refute(scope, node) {
            return Finding::NoLayout;
        }
        if node
            .origin
            .is_some_and(|origin| scope.graph.decides_root(origin.column))
        {
            try_roots(scope, node);
            if node.bound.reaches(scope.cutoff()) {
                return Finding::MayHaveLayouts;
            }
        }
        self.cut(scope, node);
        self.settle(scope, node)
    }

    fn branch(&mut self, scope: &Scope, node: &Node<Decided>, _: ()) -> Option<Branch<Decided>> {
        let graph = scope.graph;
        let mut free = free_arcs(graph, &node.state.alive);
        // All cables depend on the roots, so those come first.
        if free.iter().any(|&arc| graph.decides_root(arc)) {
            free.retain(|&arc| graph.decides_root(arc));
        }
        let lp = self.relaxation.lp_mut();
        let start = lp.snapshot().map(|snapshot| (node.id, snapshot));
        let origin = self
            .pseudo_costs
            .choose(scope.context, lp, &free, scope.tree.cost)?;
        let arc = graph.arcs[origin.column];
        let (mut with, mut without) = (node.state.alive.clone(), node.state.alive.clone());
        for other in graph.entering(arc.head) {
            with[other] = other == origin.column;
        }
        without[origin.column] = false;
        self.last_branched = Some(node.id);
        let children = [with, without].map(|alive| Decided {
            alive,
            start: start.clone(),
        });
        Some(Branch {
            arc,
            label: graph.labels[arc.head as usize],
            origin,
            counting: None,
            children,
        })
    }
}

impl ByLp {
    /// Solves the node's LP, with rounds of cuts.
    fn cut(&mut self, scope: &mut Scope, node: &mut Node<Decided>) {
        let lp = self.relaxation.lp_mut();
        for (arc, &is_alive) in node.state.alive.iter().enumerate() {
            lp.engine.set_bounds(arc, 0.0, f64::from(is_alive));
        }
        if let Some((parent, snapshot)) = node.state.start.take()
            && self.last_branched.take() != Some(parent)
        {
            lp.restore(&snapshot);
        }
        let mut rounds = Rounds::new(NODE_PATIENCE);
        while cut_and_solve(scope, &mut self.relaxation, node.id, &mut rounds) {}
        if let Some(origin) = &node.origin
            && rounds.has_begun()
        {
            let lp = self.relaxation.lp();
            let overshoot = lp.rise_to(scope.tree.cost).min(0.0);
            self.pseudo_costs
                .learn(origin, lp.engine.objective() + overshoot);
        }
    }

    /// After the LP: a layout from its point, then the bound and fixings from its duals.
    fn settle(&mut self, scope: &mut Scope, node: &mut Node<Decided>) -> Finding {
        let Scope { context, graph, .. } = *scope;
        let point = self.relaxation.point();
        if is_whole(point) {
            scope.offer(
                node.id,
                Tree::of_taken(graph, |arc| point[arc] > 0.5),
                Source::Lp,
            );
        } else if node.id != 0 {
            scope.offer(node.id, rounded(context, graph, point), Source::Rounding);
        }
        self.tighten(scope, node);
        if node.bound.reaches(scope.cutoff()) || !free_arcs(graph, &node.state.alive).is_empty() {
            return Finding::MayHaveLayouts;
        }
        bound_leaf(scope, node)
    }

    fn tighten(&mut self, scope: &mut Scope, node: &mut Node<Decided>) {
        let Scope { context, graph, .. } = *scope;
        let (own, remap) = graph.restricted(|arc| node.state.alive[arc]);
        let found = self.relaxation.multipliers(context, graph);
        let found = found.map(|found| found.carried(&Carrier::whole(graph, &own, &remap)));
        let Some(mut best) = Best::of_node(context, graph, &own, found.map(Best::unevaluated))
        else {
            return;
        };
        let goal = scope.goal();
        let removed = node.tighten(
            context,
            scope.journal,
            &own,
            &mut best,
            (goal, Source::Lp),
            |_| true,
        );
        let old_arcs = remap.old_arcs(&own);
        for arc in removed {
            node.state.alive[old_arcs[arc as usize] as usize] = false;
        }
    }
}

/// The arcs into vertices that still have a choice.
fn free_arcs(graph: &Graph, alive: &[bool]) -> Vec<usize> {
    let mut free = Vec::new();
    for vertex in graph.vertices() {
        let before = free.len();
        free.extend(graph.entering(vertex).filter(|&arc| alive[arc]));
        if free.len() == before + 1 {
            free.pop();
        }
    }
    free
}

/// Proves that a node has no layout, if a vertex is cut off or too many roots must open.
fn refute(scope: &mut Scope, node: &mut Node<Decided>) -> bool {
    let Scope { context, graph, .. } = *scope;
    let is_alive = |arc: usize| node.state.alive[arc];
    let has_too_many_roots = graph
        .openings
        .is_some_and(|limit| graph.roots_that_must_open(is_alive) > limit);
    if !has_too_many_roots && !has_vertex_cut_off(graph, &node.state.alive) {
        return false;
    }
    let (own, _) = graph.restricted(is_alive);
    match Best::of_node(context, graph, &own, None) {
        Some(best) if best.value() >= scope.tree.cost => {
            node.bound = best.prove(context, scope.journal, node.claim(&own));
            true
        }
        _ => false,
    }
}

fn has_vertex_cut_off(graph: &Graph, alive: &[bool]) -> bool {
    let mut is_reached = vec![false; graph.len()];
    let mut pending = vec![0];
    while let Some(tail) = pending.pop() {
        for &arc in graph.out_arcs.of(tail) {
            let head = graph.arcs[arc as usize].head;
            if alive[arc as usize] && !is_reached[head as usize] {
                is_reached[head as usize] = true;
                pending.push(head);
            }
        }
    }
    let may_be_unused = |vertex| {
        graph
            .unused_arc(vertex)
            .is_some_and(|arc| alive[arc as usize])
    };
    graph
        .vertices()
        .any(|vertex| !is_reached[vertex as usize] && !may_be_unused(vertex))
}

/// Other roots mean another layout altogether, which neither exchanges nor old cuts lead to. So
/// this grows one afresh, and takes L(0), which is exact for decided roots if trenches are free.
fn try_roots(scope: &mut Scope, node: &mut Node<Decided>) {
    let Scope { context, graph, .. } = *scope;
    let (own, _) = graph.restricted(|arc| node.state.alive[arc]);
    if context.uses(Technique::Prim)
        && let Some(tree) = grown(context, &own, Passes::Single)
    {
        let found = tree
            .widened(&own, graph)
            .map(|tree| polished(context, graph, tree));
        scope.offer(node.id, found, Source::Prim);
    }
    if let Some(best) = Best::of_node(context, graph, &own, None) {
        let bound = best.prove(context, scope.journal, node.claim(&own));
        node.raise(scope.journal, bound, scope.tree.cost, Source::Trees);
    }
}

/// At most one arc is left into each vertex: the node is one layout, or none.
fn bound_leaf(scope: &mut Scope, node: &mut Node<Decided>) -> Finding {
    let Scope { context, graph, .. } = *scope;
    if refute(scope, node) {
        return Finding::NoLayout;
    }
    let is_alive = |arc: usize| node.state.alive[arc];
    scope.offer(node.id, Tree::of_taken(graph, is_alive), Source::Lp);
    let (own, _) = graph.restricted(is_alive);
    if let Some(best) = Best::of(context, &own, Multipliers::zero(&own)) {
        node.bound = best.prove(context, scope.journal, node.claim(&own));
    }
    Finding::MayHaveLayouts
}
