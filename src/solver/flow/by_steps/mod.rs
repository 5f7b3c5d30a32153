//! Lagrangian branch and bound (Held and Karp, 1971): each node takes steps from where its parent's
//! ended.
//!
//! Where cables pass through hundreds of vertices, flow constraints are dense and the LP needs
//! thousands of them, while steps come close to its value at once. Each node has a graph of its
//! own, which shrinks by fixing and contraction as the tree goes down.

mod choice;
mod district;
mod remainder;
mod scores;

use super::primal_dual::{PrimalDual, depth};
use crate::model::{Graph, Kind, Tree};
use crate::solver::bound::{Best, Multipliers, Proven};
use crate::solver::context::Context;
use crate::solver::heuristics::{after_one_opt, guided_prim, rounded};
use crate::solver::record::Journal;
use crate::solver::search::{Branch, Finding, Goal, Node, NodeMethod, Origin, Scope, Search};
use crate::solver::tuning::search::{ABREAST, FEWEST_NODE_STEPS, STEP_PATIENCE};
use crate::trace::Source;
use choice::Chooser;
use remainder::Remainder;
use std::sync::Arc;

pub struct BySteps {
    chooser: Chooser,
    /// In a district: the roundings of the latest nodes.
    layouts: Vec<Tree>,
}

/// What a node takes its steps from.
pub enum Decision {
    /// The last branching above it.
    Child {
        parent: Arc<Remainder>,
        arc: usize,
        takes: bool,
    },
    /// In a district: its own graph.
    Again(Box<Remainder>),
    Solved,
}

/// A node after its steps.
pub struct Stepped {
    remainder: Remainder,
    /// L(w) before the node was reduced, up to the best cost.
    value: i128,
    /// As arc ids by label.
    layout: Option<Vec<u32>>,
}

impl BySteps {
    fn new(graph: &Graph) -> Self {
        Self {
            chooser: Chooser::new(graph),
            layouts: Vec::new(),
        }
    }

    /// Branches on the part itself, whose `bound` is in the certificate already.
    pub fn search(
        scope: &mut Scope,
        best: &Best,
        bound: Proven,
        method: PrimalDual,
    ) -> Search<Self> {
        let graph = scope.graph;
        let remainder = Remainder {
            graph: graph.clone(),
            best: best.copy(),
            method,
            ids: scope.tree.ids_by_label(graph),
            has_border: false,
        };
        let root = Stepped {
            remainder,
            value: best.value(),
            layout: None,
        };
        let (node, finding) = (Node::root(bound, Decision::Solved), Finding::MayHaveLayouts);
        Search::after_root(Self::new(graph), scope, node, (root, finding))
    }

    pub fn take_layouts(&mut self) -> Vec<Tree> {
        std::mem::take(&mut self.layouts)
    }
}

impl NodeMethod for BySteps {
    type State = Decision;
    type Work = Stepped;

    const ABREAST: u64 = ABREAST;

    fn prepare(
        context: &Context,
        journal: &mut Journal,
        node: &mut Node<Decision>,
        goal: Goal,
    ) -> Stepped {
        let (parent, start) = match std::mem::replace(&mut node.state, Decision::Solved) {
            Decision::Child { parent, arc, takes } => {
                let child = parent.child(arc, takes);
                (Some(parent), child)
            }
            Decision::Again(remainder) => (None, *remainder),
            Decision::Solved => unreachable!("a solved node is closed, branched on or kept"),
        };
        let Remainder {
            graph,
            best: carried,
            mut method,
            ids,
            has_border,
        } = start;
        let above = parent.as_ref().map_or(&graph, |parent| &parent.graph);
        let mut best = Best::of_node(context, above, &graph, Some(carried))
            .unwrap_or_else(|| Best::unevaluated(Multipliers::zero(&graph)));
        let mut found = None;
        if !best.bound(context).reaches(goal.cutoff)
            && let Some(layout) = any_tree(&graph, method.estimate())
        {
            method.restart();
            take_steps(context, &graph, &layout, goal, &mut method, &mut best);
            found = round(context, &graph, &method.guide(&graph), has_border);
        }
        let removed = node.tighten(
            context,
            journal,
            &graph,
            &mut best,
            (goal, Source::PrimalDual),
            // The potentials would not survive a vertex of the border becoming a terminal.
            |arc| !has_border || graph.arcs[arc as usize].kind != Kind::Unused,
        );
        let value = best.value().min(goal.cost);
        let remainder = Remainder {
            graph,
            best,
            method,
            ids,
            has_border,
        };
        let layout = found.map(|tree| remainder.completed(&tree));
        let mut stepped = Stepped {
            remainder,
            value,
            layout,
        };
        if !node.bound.reaches(goal.cutoff) {
            stepped.shrink(context, journal, node, &removed, goal);
        }
        stepped
    }

    fn bound(
        &mut self,
        scope: &mut Scope,
        node: &mut Node<Decision>,
        stepped: &mut Stepped,
    ) -> Finding {
        if let Some(origin) = &node.origin {
            self.chooser.learn(origin, stepped.value as f64);
        }
        let ids = stepped.layout.take();
        let found = ids.and_then(|ids| Tree::from_ids(scope.graph, &ids));
        if stepped.remainder.has_border {
            self.layouts.extend(found.clone());
        }
        scope.offer(node.id, found, Source::Rounding);
        Finding::of_bound(node.bound)
    }

    fn branch(
        &mut self,
        _: &Scope,
        _: &Node<Decision>,
        stepped: Stepped,
    ) -> Option<Branch<Decision>> {
        let choice = self
            .chooser
            .choose(&stepped.remainder, stepped.value, |_| true)?;
        Some(stepped.branch_on(choice))
    }
}

/// On a district's border many trenches are free, and growing a tree by cost would take any of them.
fn round(context: &Context, graph: &Graph, guide: &[f64], has_border: bool) -> Option<Tree> {
    if has_border && let Some(loaded) = Tree::of_taken(graph, |arc| guide[arc] >= 1.0) {
        return Some(after_one_opt(context, graph, loaded));
    }
    rounded(context, graph, guide)
}

/// A tree near the `point` for steps to start from. It may open too many roots.
fn any_tree(graph: &Graph, point: &[f64]) -> Option<Tree> {
    guided_prim(graph, point).or_else(|| {
        let mut unlimited = graph.clone();
        unlimited.openings = None;
        guided_prim(&unlimited, point)
    })
}

/// Steps for as long as they close the gap quickly.
fn take_steps(
    context: &Context,
    graph: &Graph,
    layout: &Tree,
    goal: Goal,
    method: &mut PrimalDual,
    best: &mut Best,
) {
    // In a district the cutoff may be far above the best layout, which no bound passes by much.
    let goal = Goal {
        cutoff: goal.cutoff.min(goal.cost),
        ..goal
    };
    let (depths, least_share) = STEP_PATIENCE;
    let patience = FEWEST_NODE_STEPS.max((depths * depth(graph.len())) as usize);
    let (mut checked_steps, mut checked_bound) = (0, best.value() as f64);
    let mut record = checked_bound;
    while !best.bound(context).reaches(goal.cutoff)
        && !context.watch.stopped()
        && !method.has_failed()
    {
        let bound = method.run(context, graph, layout, goal, best);
        record = record.max(bound);
        if method.steps() >= checked_steps + patience {
            let missing = goal.cutoff as f64 - record;
            if record - checked_bound <= least_share * missing || missing < 0.0 {
                if bound > best.value() as f64 {
                    method.offer_newest(context, graph, missing, best);
                }
                break;
            }
            (checked_steps, checked_bound) = (method.steps(), record);
        }
    }
}

impl Stepped {
    fn branch_on(self, (index, origin): (usize, Origin)) -> Branch<Decision> {
        let arc = self.remainder.graph.arcs[index];
        let label = self.remainder.graph.labels[arc.head as usize];
        let parent = Arc::new(self.remainder);
        let child = |takes| Decision::Child {
            parent: parent.clone(),
            arc: index,
            takes,
        };
        Branch {
            arc,
            label,
            origin,
            counting: None,
            children: [true, false].map(child),
        }
    }

    /// Removes fixed arcs and contracts. Either may leave no layout, or just one, and the node's
    /// bound then shows it. Otherwise there is a choice to branch on.
    fn shrink(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        node: &mut Node<Decision>,
        removed: &[u32],
        goal: Goal,
    ) {
        let remainder = &mut self.remainder;
        *remainder = remainder.moved(remainder.graph.without(removed));
        if remainder.graph.has_choice() {
            let Remainder { graph, best, .. } = remainder;
            let Some(value) = best.find_value(context, graph) else {
                return;
            };
            if value >= goal.cutoff {
                node.bound = best.prove(context, journal, node.claim(graph));
                return;
            }
            remainder.contract(context, journal, node.id);
        }
        if !remainder.graph.has_choice() {
            let graph = &remainder.graph;
            let only = guided_prim(graph, remainder.method.estimate());
            if let Some(only) = only.filter(|tree| tree.cost < goal.cost) {
                self.layout = Some(remainder.completed(&only));
            }
            if let Some(best) = Best::of_node(context, graph, graph, None) {
                node.bound = best.prove(context, journal, node.claim(graph));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::samples::{graph_of, optimum, with_context};

    #[test]
    fn a_node_whose_last_choice_is_contracted_gets_the_cost_of_its_layout() {
        let graph = graph_of(2, &[(0, 1, 1, 10), (1, 2, 1, 1), (2, 1, 1, 1)]);
        let cost = optimum(&graph);
        with_context(|context| {
            let layout = guided_prim(&graph, &[1.0; 3]).unwrap();
            let poor = vec![vec![], vec![], vec![(1, 6), (2, 3)]];
            let remainder = Remainder {
                best: Best::of_potentials(context, &graph, poor, 0),
                method: PrimalDual::new(&graph, &layout),
                has_border: false,
                ids: layout.ids_by_label(&graph),
                graph: graph.clone(),
            };
            let mut stepped = Stepped {
                remainder,
                value: 0,
                layout: None,
            };
            let mut node = Node::root(Proven::NOTHING, Decision::Solved);
            let goal = Goal { cost, cutoff: cost };
            stepped.shrink(context, &mut Journal::default(), &mut node, &[], goal);
            assert_eq!((stepped.remainder.graph.len(), node.bound.get()), (2, cost));
        });
    }
}
