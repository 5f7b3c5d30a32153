//! Branch and cut on the undirected formulations of Zyma and others (2016), with no reductions.

use super::formulations::Undirected;
use super::graph_and_layout;
use crate::error::Result;
use crate::model::{Graph, Tree};
use crate::solver::OPTIMALITY_TOLERANCE;
use crate::solver::bound::undirected::{
    by_contradiction, by_only_layout, by_shortest_paths, layout_within,
};
use crate::solver::context::Context;
use crate::solver::driver::{Next, Task};
use crate::solver::flow::cuts::Relaxation;
use crate::solver::heuristics::rounded;
use crate::solver::record::{Journal, Recorder};
use crate::solver::search::{
    Branch, Finding, Goal, Node, NodeMethod, PseudoCosts, Rounds, Scope, Search, Snapshot, is_whole,
};
use crate::solver::tuning::cuts::{NODE_PATIENCE, ROOT_PATIENCE};
use crate::trace::Source;
use std::sync::Arc;

/// One tree on the whole graph, at one node a turn.
pub struct UndirectedSearch {
    graph: Graph,
    tree: Tree,
    search: Search<ByUndirectedLp>,
}

impl UndirectedSearch {
    /// `None` if a limit comes first.
    pub fn new(context: &Context, recorder: &mut Recorder) -> Result<Option<Box<Self>>> {
        let (graph, tree) = graph_and_layout(context, recorder)?;
        let Some(relaxation) = Undirected::new(context, &graph, tree.cost) else {
            return Ok(None);
        };
        recorder.begin_search();
        let dug = relaxation.decided();
        let method = ByUndirectedLp {
            relaxation,
            pseudo_costs: PseudoCosts::new(dug.len()),
        };
        let root = Node::root(by_shortest_paths(&graph), Decided { dug, start: None });
        let search = Search::new(method, root);
        Ok(Some(Box::new(Self {
            graph,
            tree,
            search,
        })))
    }
}

impl Task for UndirectedSearch {
    fn best_cost(&self) -> i128 {
        self.tree.cost
    }

    fn is_branching(&self) -> bool {
        self.search.has_begun()
    }

    fn take_turn<'a>(
        mut self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        nodes: u64,
    ) -> Result<Next<'a>> {
        let nodes = if self.is_branching() { nodes.min(1) } else { 1 };
        let mut scope = Scope::whole(context, journal, &self.graph, &mut self.tree);
        self.search.explore(&mut scope, nodes);
        if self.search.is_finished() {
            return Ok(Next::Closed);
        }
        Ok(Next::Again(self))
    }

    fn abandon(self: Box<Self>, _: &Context, journal: &mut Journal) {
        self.search.abandon(journal, self.tree.cost);
    }
}

struct ByUndirectedLp {
    relaxation: Undirected,
    pseudo_costs: PseudoCosts,
}

#[derive(Clone)]
struct Decided {
    /// For each trench: dug, not dug, or open.
    dug: Vec<Option<bool>>,
    /// The parent's cuts and basis.
    start: Option<Arc<Snapshot>>,
}

impl ByUndirectedLp {
    fn cut(&mut self, scope: &mut Scope, node: &mut Node<Decided>) {
        let Scope { context, graph, .. } = *scope;
        self.relaxation.decide(&node.state.dug);
        if let Some(start) = node.state.start.take() {
            self.relaxation.lp_mut().restore(&start);
        }
        let mut rounds = Rounds::new(if node.id == 0 {
            ROOT_PATIENCE
        } else {
            NODE_PATIENCE
        });
        while let Some(value) = self
            .relaxation
            .solve(context, scope.journal, node.id, graph)
        {
            let goes_on = rounds.may_reach(scope.tree.cost as f64, value, self.relaxation.point())
                && !context.watch.stopped()
                && self
                    .relaxation
                    .add_cuts(context, scope.journal, node.id, graph);
            if !goes_on {
                if let Some(origin) = &node.origin {
                    self.pseudo_costs
                        .learn(origin, self.relaxation.lp().engine.objective());
                }
                return;
            }
        }
    }
}

impl NodeMethod for ByUndirectedLp {
    type State = Decided;
    type Work = ();

    fn prepare(_: &Context, _: &mut Journal, _: &mut Node<Decided>, _: Goal) {}

    fn bound(&mut self, scope: &mut Scope, node: &mut Node<Decided>, _: &mut ()) -> Finding {
        let Scope { context, graph, .. } = *scope;
        let dug = &node.state.dug;
        if let Some(bound) = by_contradiction(graph, self.relaxation.trenches(graph), dug) {
            node.bound = bound;
            return Finding::NoLayout;
        }
        if let Some((bound, layout)) = by_only_layout(graph, self.relaxation.column_of_arc(), dug) {
            scope.offer(node.id, Some(layout), Source::Lp);
            node.bound = node.bound.max(bound);
            return Finding::MayHaveLayouts;
        }
        self.cut(scope, node);
        let point = self.relaxation.point_by_arc();
        if is_whole(&point) {
            scope.offer(
                node.id,
                layout_within(graph, |arc| point[arc] > 0.5),
                Source::Lp,
            );
        } else {
            scope.offer(node.id, rounded(context, graph, &point), Source::Rounding);
        }
        node.raise(
            scope.journal,
            self.relaxation.bound(context),
            scope.tree.cost,
            Source::Lp,
        );
        Finding::MayHaveLayouts
    }

    fn branch(&mut self, scope: &Scope, node: &Node<Decided>, _: ()) -> Option<Branch<Decided>> {
        let dug = &node.state.dug;
        let free: Vec<usize> = (0..dug.len())
            .filter(|&column| dug[column].is_none())
            .collect();
        let lp = self.relaxation.lp_mut();
        let start = lp.snapshot();
        let origin = self
            .pseudo_costs
            .choose(scope.context, lp, &free, scope.tree.cost)?;
        let children = [true, false].map(|is_dug| {
            let mut child = Decided {
                dug: dug.clone(),
                start: start.clone(),
            };
            child.dug[origin.column] = Some(is_dug);
            child
        });
        let arc = self.relaxation.trenches(scope.graph)[origin.column];
        Some(Branch {
            arc,
            label: scope.graph.labels[arc.head as usize],
            origin,
            counting: None,
            children,
        })
    }

    /// These bounds carry rounding errors, so even whole costs get the tolerance.
    fn cutoff(scope: &Scope) -> i128 {
        scope.tree.cost - (0.5 * OPTIMALITY_TOLERANCE * scope.tree.cost as f64) as i128
    }
}
