//! Branch and bound with subgradient steps at each node.
//!
//! Where cables pass through hundreds of vertices, flow constraints are dense and the LP needs thousands of them, while
//! steps from the parent's multipliers come close to its value at once. Each node has a graph of its own, which shrinks
//! by fixing and contraction as the tree goes down.

use super::branching::PseudoCosts;
use super::frontier::{Frontier, Node, Origin};
use crate::certificate::Step;
use crate::heuristics::guided_prim;
use crate::model::{Graph, Remap, Tree};
use crate::solver::Technique;
use crate::solver::bound::{Best, Goal, INFINITE, Lagrangian, Multipliers, Subgradient};
use crate::solver::journal::{Journal, Note};
use crate::solver::reduce::{contracted, forced_arcs};
use crate::trace::{Fate, Rule, Source};
use ordered_float::OrderedFloat;
use std::collections::HashMap;
use std::sync::Arc;

/// Nodes solved side by side. It is fixed, so that the search is the same on any number of threads.
const ABREAST: u64 = 2;

/// A node is branched on when this many steps gain less than this share of what is still missing.
const PATIENCE: (usize, f64) = (80, 0.15);

/// A node after its steps, which both its children start from.
struct Bounded {
    graph: Graph,
    best: Best,
    /// A whole layout, as arc ids by label, that is right for the contracted vertices.
    ids: Vec<u32>,
}

/// A parent, one of its arcs, and whether the child takes that arc.
type Decision = (Arc<Bounded>, usize, bool);

pub(in crate::solver) struct StepSearch {
    frontier: Frontier<Option<Decision>>,
    pseudo_costs: PseudoCosts,
    /// Each arc's place in the part's graph, by id.
    places: HashMap<u32, usize>,
}

impl StepSearch {
    /// Branches on the part itself, by `shares`. Its bound is already in the certificate.
    pub fn new(
        journal: &mut Journal,
        graph: &Graph,
        tree: &Tree,
        best: &Best,
        bound: i128,
        shares: &[f64],
    ) -> Self {
        let places = graph.arcs.iter().map(|arc| arc.id).zip(0..).collect();
        let mut search = Self {
            frontier: Frontier::new(),
            pseudo_costs: PseudoCosts::new(graph.arcs.len()),
            places,
        };
        let mut ids = vec![0; journal.context.model.problem.vertex_count() + 1];
        tree.write_ids(graph, &mut ids);
        let root = Bounded {
            graph: graph.clone(),
            best: Best {
                multipliers: best.multipliers.clone(),
                value: best.value,
            },
            ids,
        };
        search.branch(
            journal,
            &Node {
                id: 0,
                bound,
                state: None,
                start: None,
                origin: None,
            },
            root,
            shares,
            tree.cost,
        );
        search
    }

    pub fn abandon(self, journal: &mut Journal, best: i128) {
        self.frontier.abandon(journal, best);
    }

    /// Solves up to `nodes` nodes. Returns whether none is left.
    pub fn explore(
        &mut self,
        journal: &mut Journal,
        graph: &Graph,
        tree: &mut Tree,
        share: f64,
        nodes: u64,
    ) -> bool {
        let (context, outside) = (journal.context, journal.outside);
        for done in (0..nodes)
            .step_by(ABREAST as usize)
            .take_while(|_| !context.watch.stopped())
        {
            let taken: Vec<_> = (0..ABREAST.min(nodes - done))
                .map_while(|_| self.frontier.pop(context.options.node_order, tree.cost))
                .collect();
            let goal = Goal {
                cost: tree.cost,
                cutoff: context.cutoff(tree.cost, share),
            };
            let solved = context.map(true, taken, |mut node| {
                let mut own = Journal::new(context, outside);
                let found = node
                    .state
                    .take()
                    .map(|decision| bound_node(&mut own, &mut node, &decision, goal));
                (node, found, own.notes)
            });
            for (node, found, notes) in solved {
                journal.nodes += 1;
                journal.notes.extend(notes);
                let Some(Found {
                    bounded,
                    shares,
                    layout,
                    has_fixed,
                }) = found
                else {
                    continue;
                };
                if has_fixed {
                    self.frontier.cap(goal.cutoff);
                }
                node.origin.inspect(|origin| {
                    self.pseudo_costs
                        .learn(origin, bounded.best.value.min(goal.cost) as f64)
                });
                journal.offer(
                    node.id,
                    graph,
                    tree,
                    layout.and_then(|ids| Tree::from_ids(graph, &ids)),
                    Source::Rounding,
                );
                if node.bound >= context.cutoff(tree.cost, share) {
                    self.frontier.close(
                        journal,
                        &node,
                        if node.bound < INFINITE {
                            Fate::Pruned
                        } else {
                            Fate::Infeasible
                        },
                        tree.cost,
                    );
                } else {
                    self.branch(journal, &node, bounded, &shares, tree.cost);
                }
            }
            self.frontier
                .prune(journal, context.cutoff(tree.cost, share), tree.cost);
            journal.notes.push(Note::Bound(self.frontier.bound()));
        }
        self.frontier.is_empty()
    }

    /// On an arc whose share is far from whole, by its history or else by the multipliers that depend on it.
    fn branch(
        &mut self,
        journal: &mut Journal,
        node: &Node<Option<Decision>>,
        bounded: Bounded,
        shares: &[f64],
        best: i128,
    ) {
        let graph = &bounded.graph;
        let mut payers = vec![1.0f64; graph.arcs.len()];
        bounded
            .best
            .multipliers
            .by_vertex
            .iter()
            .flatten()
            .for_each(|entry| payers[entry.arc as usize] += f64::from(entry.value > 0));
        let free = graph
            .vertices()
            .map(|vertex| graph.entering(vertex))
            .filter(|arcs| arcs.len() > 1)
            .flatten();
        let origin = |arc: usize| Origin {
            column: self.places[&graph.arcs[arc].id],
            up: true,
            share: shares[arc].clamp(0.01, 0.99),
            objective: bounded.best.value as f64,
        };
        let score = |&arc: &usize| {
            let Origin { column, share, .. } = origin(arc);
            let stake = payers[arc] * graph.arcs[arc].trench.max(1) as f64;
            // The likeliest root first, if any is undecided.
            let decides_root = graph.decides_root(arc).then_some(OrderedFloat(share));
            (
                decides_root,
                OrderedFloat(
                    (share * (1.0 - share)).powi(2) * stake * self.pseudo_costs.merit(column),
                ),
            )
        };
        // With no choice left, the node is one layout, and its bound is all that can be said of it.
        let Some(index) = free.max_by_key(score) else {
            return self.frontier.close(journal, node, Fate::Stopped, best);
        };
        let (arc, origin) = (graph.arcs[index], origin(index));
        journal.prove(|| Step::Branch {
            node: node.id,
            vertex: graph.labels[arc.head as usize],
            arcs: vec![arc.id],
        });
        let parent = Arc::new(bounded);
        self.frontier.branch(
            journal,
            node,
            journal.context.ends(arc.id),
            origin,
            [true, false].map(|takes| Some((parent.clone(), index, takes))),
            best,
        );
    }
}

struct Found {
    bounded: Bounded,
    shares: Vec<f64>,
    /// As arc ids by label.
    layout: Option<Vec<u32>>,
    has_fixed: bool,
}

fn bound_node(
    journal: &mut Journal,
    node: &mut Node<Option<Decision>>,
    (parent, arc, takes): &Decision,
    goal: Goal,
) -> Found {
    let (context, head) = (journal.context, parent.graph.arcs[*arc].head);
    let (graph, remap) = parent
        .graph
        .restricted(|other| parent.graph.arcs[other].head != head || (other == *arc) == *takes);
    let multipliers =
        parent
            .best
            .multipliers
            .carried(&parent.graph, &graph, &remap, graph.vertices());
    let bounded = Bounded {
        best: Best {
            multipliers,
            value: -INFINITE,
        },
        ids: parent.ids.clone(),
        graph,
    };
    let mut found = Found {
        shares: vec![0.0; bounded.graph.arcs.len()],
        bounded,
        layout: None,
        has_fixed: false,
    };
    let Bounded { graph, best, ids } = &mut found.bounded;
    let Some(start) = Best::of_node(
        context,
        &parent.graph,
        graph,
        Some(best.multipliers.clone()),
    ) else {
        return found;
    };
    *best = start;
    let reached = |best: &Best| context.model.scale.round_up(best.value).min(INFINITE);
    if reached(best) < goal.cutoff {
        let mut steps = Subgradient::new(context, graph, best.multipliers.clone());

        let mut checked = (0, best.value);
        while reached(best) < goal.cutoff && !context.watch.stopped() && steps.pace.factor > 0.0 {
            steps.run(context, graph, None, goal, best);
            if steps.pace.steps >= checked.0 + PATIENCE.0 {
                if ((best.value - checked.1) as f64)
                    <= PATIENCE.1 * (goal.cutoff - best.value) as f64
                {
                    break;
                }
                checked = (steps.pace.steps, best.value);
            }
        }
        found.shares = steps.average;
        found.layout = guided_prim(graph, &found.shares).map(|tree| {
            let mut layout = ids.clone();
            context.polished(graph, tree).write_ids(graph, &mut layout);
            layout
        });
    }
    let value = reached(best);
    let mut lagrangian = Lagrangian::new(graph);
    let fixing = value.max(node.bound) < goal.cutoff
        && lagrangian
            .evaluate(context, graph, &mut best.multipliers)
            .is_some();
    let removed = if fixing {
        lagrangian.fixable(context, graph, &best.multipliers, goal.cutoff)
    } else {
        Vec::new()
    };
    if value > node.bound || !removed.is_empty() {
        journal.prove_bound(
            node.id,
            graph,
            &best.multipliers,
            value,
            goal.cutoff,
            &removed,
        );
        node.bound = node.bound.max(value);
        journal.trace_bound(node.id, node.bound, goal.cost, Source::Subgradient);
    }
    if fixing {
        found.shrink(journal, node, &removed, goal);
    }
    found
}

impl Found {
    /// Removes fixed arcs and contracts, but leaves a choice to branch on.
    fn shrink(
        &mut self,
        journal: &mut Journal,
        node: &mut Node<Option<Decision>>,
        removed: &[u32],
        goal: Goal,
    ) {
        let context = journal.context;
        self.has_fixed = !removed.is_empty();
        journal.trace_fixing(node.id, &self.bounded.graph, Rule::ReducedCost, removed);
        let mut kept = vec![true; self.bounded.graph.arcs.len()];
        removed.iter().for_each(|&arc| kept[arc as usize] = false);
        self.move_to(self.bounded.graph.restricted(|arc| kept[arc]));
        // Fixing may have left no layout, or just one. The bound shows either, and only a graph with one can contract.
        let Bounded { graph, best, ids } = &mut self.bounded;
        let is_single = graph.arcs.len() < graph.len();
        if is_single {
            best.multipliers = Multipliers::zero(graph);
            best.multipliers.price_out_roots(graph);
            self.layout = guided_prim(graph, &self.shares)
                .filter(|tree| tree.cost < goal.cost)
                .map(|tree| tree.write_ids(graph, ids))
                .map(|()| ids.clone())
                .or(self.layout.take());
        }
        let Some(value) = Lagrangian::new(graph).evaluate(context, graph, &mut best.multipliers)
        else {
            return;
        };
        if (is_single || value >= goal.cutoff) && value > node.bound {
            journal.prove_bound(node.id, graph, &best.multipliers, value, 0, &[]);
            node.bound = value;
        }
        let forced = forced_arcs(graph);
        if value < goal.cutoff
            && !is_single
            && !forced.is_empty()
            && context.uses(Technique::Contraction)
        {
            journal.prove_contraction(node.id, graph, &forced);
            forced
                .iter()
                .map(|&arc| &graph.arcs[arc as usize])
                .for_each(|arc| ids[graph.labels[arc.head as usize] as usize] = arc.id);
            self.move_to(contracted(&self.bounded.graph, &forced));
        }
    }

    fn move_to(&mut self, (reduced, remap): (Graph, Remap)) {
        let Bounded { graph, best, .. } = &mut self.bounded;
        self.shares = remap.carry(&self.shares, graph, &reduced, graph.vertices());
        best.multipliers = best
            .multipliers
            .carried(graph, &reduced, &remap, graph.vertices());
        *graph = reduced;
    }
}
