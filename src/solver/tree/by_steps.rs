//! Lagrangian branch and bound (Held and Karp, 1971): each node takes steps from where its parent's
//! ended.
//!
//! Where cables pass through hundreds of vertices, flow constraints are dense and the LP needs
//! thousands of them, while steps come close to its value at once. Each node has a graph of its
//! own, which shrinks by fixing and contraction as the tree goes down.

use super::branching::{Origin, PseudoCosts};
use super::{Branch, Finding, Node, NodeMethod, Scope, Search};
use crate::model::{Carrier, Graph, Kind, Remap, Tree};
use crate::solver::Technique;
use crate::solver::bound::{Best, INFINITE, Multipliers, Proven};
use crate::solver::context::Context;
use crate::solver::dual::{DualMethod, Goal, depth};
use crate::solver::presolve::{Contraction, Reduction};
use crate::solver::primal::{guided_prim, rounded};
use crate::solver::record::Journal;
use crate::solver::tuning::search::{
    ABREAST, ESTIMATE_RANGE, FEWEST_NODE_STEPS, JUNCTION_PRIORITY, STEP_PATIENCE,
};
use crate::trace::Source;
use ordered_float::OrderedFloat;
use std::collections::HashMap;
use std::sync::Arc;

pub struct BySteps {
    pseudo_costs: PseudoCosts,
    /// Each arc's place in the part's graph, by id.
    columns: HashMap<u32, usize>,
    /// The roundings of the latest nodes.
    layouts: Vec<Tree>,
}

/// What is left of the problem at a node.
struct Remainder {
    graph: Graph,
    multipliers: Multipliers,
    method: Box<dyn DualMethod>,
    /// A whole layout, as arc ids by label, that is right for the contracted vertices.
    ids: Vec<u32>,
}

/// The last branching above a node; `None` at the root.
pub struct Decision(Option<(Arc<Remainder>, usize, bool)>);

/// A node after its steps.
pub struct Stepped {
    remainder: Remainder,
    /// L(w) before the node was reduced, up to the best cost.
    value: i128,
    /// As arc ids by label.
    layout: Option<Vec<u32>>,
}

impl BySteps {
    /// Branches on the part itself, whose `bound` is in the certificate already.
    pub fn search(
        scope: &mut Scope,
        best: &Best,
        bound: Proven,
        method: Box<dyn DualMethod>,
    ) -> Search<Self> {
        let graph = scope.graph;
        let columns = graph.arcs.iter().map(|arc| arc.id).zip(0..).collect();
        let mut search = Search::new(Self {
            pseudo_costs: PseudoCosts::new(graph.arcs.len()),
            columns,
            layouts: Vec::new(),
        });
        let remainder = Remainder {
            graph: graph.clone(),
            multipliers: best.multipliers().clone(),
            method,
            ids: scope.tree.ids_by_label(graph),
        };
        let root = Stepped {
            remainder,
            value: best.value(),
            layout: None,
        };
        search.close_or_branch(
            scope,
            Node::root(bound, Decision(None)),
            Some(root),
            Finding::MayHaveLayouts,
        );
        search
    }
}

impl Search<BySteps> {
    /// The roundings of the nodes since the last call.
    pub fn take_layouts(&mut self) -> Vec<Tree> {
        std::mem::take(&mut self.method.layouts)
    }
}

impl NodeMethod for BySteps {
    type State = Decision;
    type Work = Option<Stepped>;

    const ABREAST: u64 = ABREAST;

    fn prepare(
        context: &Context,
        journal: &mut Journal,
        node: &mut Node<Decision>,
        goal: Goal,
    ) -> Option<Stepped> {
        let (parent, arc, takes) = node.state.0.take()?;
        let head = parent.graph.arcs[arc].head;
        let is_kept =
            |other: usize| parent.graph.arcs[other].head != head || (other == arc) == takes;
        let (graph, remap) = parent.graph.restricted(is_kept);
        let carrier = Carrier::whole(&parent.graph, &graph, &remap);
        let start = parent.multipliers.carried(&carrier);
        let mut method = parent.method.carried(&carrier);

        let mut best = Best::of_node(context, &parent.graph, &graph, Some(start))
            .unwrap_or_else(|| Best::unevaluated(Multipliers::zero(&graph)));
        let mut found = None;
        if !best.bound(context).reaches(goal.cutoff)
            && let Some(layout) = any_tree(&graph, method.estimate())
        {
            method.restart(context, &graph, best.multipliers());
            take_steps(context, &graph, &layout, goal, method.as_mut(), &mut best);
            found = rounded(context, &graph, &method.guide(&graph));
        }
        let removed = node.tighten(
            context,
            journal,
            &graph,
            &mut best,
            (goal, method.source()),
            |_| true,
        );
        let value = best.value().min(goal.cost);
        let remainder = Remainder {
            graph,
            multipliers: best.into_multipliers(),
            method,
            ids: parent.ids.clone(),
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
        Some(stepped)
    }

    fn bound(
        &mut self,
        scope: &mut Scope,
        node: &mut Node<Decision>,
        work: &mut Option<Stepped>,
    ) -> Finding {
        if let (Some(origin), Some(stepped)) = (&node.origin, work) {
            self.pseudo_costs.learn(origin, stepped.value as f64);
            let found = stepped
                .layout
                .take()
                .and_then(|ids| Tree::from_ids(scope.graph, &ids));
            self.layouts.extend(found.clone());
            scope.offer(node.id, found, Source::Rounding);
        }
        if node.bound.reaches(INFINITE) {
            Finding::NoLayout
        } else {
            Finding::MayHaveLayouts
        }
    }

    /// On an arc that is far from whole, by its history or else by the tolls that depend on it.
    /// Whether a junction is used comes first: without one arc, a trench only takes the next.
    fn branch(
        &mut self,
        _: &Scope,
        _: &Node<Decision>,
        work: Option<Stepped>,
    ) -> Option<Branch<Decision>> {
        let Stepped {
            remainder, value, ..
        } = work?;
        let (graph, estimate) = (&remainder.graph, remainder.method.estimate());
        let payers = remainder.multipliers.payers(graph);
        let origin = |arc: usize| Origin {
            column: self.columns[&graph.arcs[arc].id],
            up: true,
            value: estimate[arc].clamp(ESTIMATE_RANGE.0, ESTIMATE_RANGE.1),
            objective: value as f64,
        };
        let is_among_junctions = graph.has_many_junctions();
        let is_in_doubt =
            |arc: usize| (ESTIMATE_RANGE.0..ESTIMATE_RANGE.1).contains(&estimate[arc]);
        let own_stake =
            |arc: usize| f64::from(1 + payers[arc]) * graph.arcs[arc].trench.max(1) as f64;
        let stake = |arc: usize| match graph.arcs[arc].kind {
            Kind::Unused if is_among_junctions && is_in_doubt(arc) => {
                let ways_in = graph.real_entering(graph.arcs[arc].head);
                JUNCTION_PRIORITY
                    * ways_in
                        .map(|arc| estimate[arc] * own_stake(arc))
                        .sum::<f64>()
            }
            _ => own_stake(arc),
        };
        let score = |&arc: &usize| {
            let Origin { column, value, .. } = origin(arc);
            let promise =
                (value * (1.0 - value)).powi(2) * stake(arc) * self.pseudo_costs.merit(column);
            // The likeliest root first, if any is undecided.
            (
                graph.decides_root(arc).then_some(OrderedFloat(value)),
                OrderedFloat(promise),
            )
        };
        let choices = graph.vertices().map(|vertex| graph.entering(vertex));
        let index = choices
            .filter(|arcs| arcs.len() > 1)
            .flatten()
            .max_by_key(score)?;
        let (arc, origin) = (graph.arcs[index], origin(index));
        let label = graph.labels[arc.head as usize];
        let parent = Arc::new(remainder);
        let children = [true, false].map(|takes| Decision(Some((parent.clone(), index, takes))));
        Some(Branch {
            arc,
            label,
            origin,
            counting: None,
            children,
        })
    }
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
    method: &mut dyn DualMethod,
    best: &mut Best,
) {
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

impl Remainder {
    fn completed(&self, tree: &Tree) -> Vec<u32> {
        let mut ids = self.ids.clone();
        tree.write_ids(&self.graph, &mut ids);
        ids
    }
}

impl Stepped {
    /// Removes fixed arcs and contracts, but leaves a choice to branch on.
    fn shrink(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        node: &mut Node<Decision>,
        removed: &[u32],
        goal: Goal,
    ) {
        self.move_to(self.remainder.graph.without(removed));
        // Fixing may have left no layout, or just one. The bound shows either.
        let graph = &self.remainder.graph;
        let is_single = graph.arcs.len() < graph.len();
        let best = if is_single {
            let only = guided_prim(graph, self.remainder.method.estimate())
                .filter(|tree| tree.cost < goal.cost);
            if let Some(only) = only {
                self.layout = Some(self.remainder.completed(&only));
            }
            Best::of_node(context, graph, graph, None)
        } else {
            Best::of(context, graph, self.remainder.multipliers.clone())
        };
        let Some(best) = best else { return };
        if is_single || best.value() >= goal.cutoff {
            node.bound = best.prove(context, journal, node.claim(graph));
        } else if context.uses(Technique::Contraction)
            && let Some(contraction) = Contraction::of(graph)
        {
            contraction.record(journal, node.id, graph);
            for arc in contraction
                .arcs()
                .iter()
                .map(|&arc| graph.arcs[arc as usize])
            {
                self.remainder.ids[graph.labels[arc.head as usize] as usize] = arc.id;
            }
            self.move_to(contraction.apply(&self.remainder.graph));
        }
    }

    fn move_to(&mut self, (graph, remap): (Graph, Remap)) {
        let carrier = Carrier::whole(&self.remainder.graph, &graph, &remap);
        self.remainder.method = self.remainder.method.carried(&carrier);
        self.remainder.multipliers = self.remainder.multipliers.carried(&carrier);
        self.remainder.graph = graph;
    }
}
