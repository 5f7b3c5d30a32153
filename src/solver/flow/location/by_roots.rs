//! Branching on the roots alone, where trenches are free: the p-median and facility location
//! problems.
//!
//! Once the roots are decided, every cable takes its shortest path and L(0) is exact. Above that,
//! the multipliers come from bids in a table of costs, and the graph is needed only to prove them.

use super::{Auction, Bids, Choice, Location, RootState};
use crate::model::{CAP, Carrier, Graph, Tree};
use crate::solver::bound::{Best, Multipliers, Proven};
use crate::solver::context::Context;
use crate::solver::flow::primal_dual::grain;
use crate::solver::heuristics::shortest_paths;
use crate::solver::record::Journal;
use crate::solver::search::{Branch, Finding, Goal, Node, NodeMethod, Origin, Scope, Search};
use crate::solver::tuning::search::ABREAST;
use crate::trace::Source;
use ordered_float::OrderedFloat;
use std::sync::Arc;

pub struct ByRoots;

pub struct Decided {
    /// The part's graph, and its table of costs.
    whole: Arc<(Graph, Location)>,
    states: Vec<RootState>,
    /// Those of the parent.
    bids: Vec<f64>,
}

pub struct Auctioned {
    bids: Bids,
    layout: Option<Tree>,
}

impl ByRoots {
    /// Solves the root, whose `bound` is in the certificate already. `None` if a limit comes first.
    pub fn search(scope: &mut Scope, bound: Proven) -> Option<Search<Self>> {
        let Scope { context, graph, .. } = *scope;
        let location = Location::new(graph, context.watch)?;
        let first = location.first_choice(context.watch);
        scope.offer(0, layout_of(graph, &location, &first), Source::RootSwaps);
        let state = |&arc: &usize| match graph.entering(graph.arcs[arc].head).len() {
            1 => RootState::Open,
            _ => RootState::Undecided,
        };
        let decided = Decided {
            states: location.openings.iter().map(state).collect(),
            bids: location.cable_costs(&first.roots),
            whole: Arc::new((graph.clone(), location)),
        };
        let (mut root, goal) = (Node::root(bound, decided), scope.goal());
        let mut work = Self::prepare(context, scope.journal, &mut root, goal);
        let finding = Self.bound(scope, &mut root, &mut work);
        Some(Search::after_root(Self, scope, root, (work, finding)))
    }
}

fn layout_of(graph: &Graph, location: &Location, choice: &Choice) -> Option<Tree> {
    let is_kept = location.arcs_kept_by(graph, choice);
    let (decided, _) = graph.restricted(|arc| is_kept[arc]);
    shortest_paths(&decided)?.widened(&decided, graph)
}

impl Decided {
    /// By arc of the whole graph. An open root has no other way in.
    fn alive(&self) -> Vec<bool> {
        let (graph, location) = &*self.whole;
        let mut alive = vec![true; graph.arcs.len()];
        for (&arc, &state) in location.openings.iter().zip(&self.states) {
            if state == RootState::Open {
                alive[graph.entering(graph.arcs[arc].head)].fill(false);
            }
            alive[arc] = state != RootState::Closed;
        }
        alive
    }

    fn roots(&self, state: RootState) -> impl Iterator<Item = usize> + '_ {
        (0..self.states.len()).filter(move |&root| self.states[root] == state)
    }
}

impl NodeMethod for ByRoots {
    type State = Decided;
    type Work = Auctioned;
    const ABREAST: u64 = ABREAST;

    fn prepare(
        context: &Context,
        journal: &mut Journal,
        node: &mut Node<Decided>,
        mut goal: Goal,
    ) -> Auctioned {
        let whole = node.state.whole.clone();
        let (graph, location) = &*whole;
        let base_cost = graph.base_cost();
        let mut best = Choice {
            roots: Vec::new(),
            cost: (goal.cost - base_cost) as f64,
        };
        let known = best.cost;
        // A bound rounds up to the next unit.
        let slack =
            0.99 * (goal.cost - goal.cutoff + i128::from(context.model.scale.unit - 1)) as f64;
        let start = std::mem::take(&mut node.state.bids);
        let bids =
            Auction::new(location, &node.state.states).run(start, &mut best, slack, context.watch);
        let mut layout = None;
        if best.cost < known {
            layout = layout_of(graph, location, &best);
        }

        let mut multipliers = Multipliers::zero(graph);
        let margin = (best.cost - slack - bids.bound)
            .abs()
            .min(slack.max(best.cost - bids.bound));
        location.add_tolls(
            &bids,
            &node.state.states,
            grain(graph, margin),
            &mut multipliers,
        );
        multipliers.root_price = (bids.last_profit as i64).clamp(0, CAP);
        let alive = node.state.alive();
        let (own, remap) = graph.restricted(|arc| alive[arc]);
        let multipliers = multipliers.carried(&Carrier::whole(graph, &own, &remap));
        if node.state.roots(RootState::Undecided).next().is_none() {
            // The table is rounded, so the one layout that is left is priced on the graph.
            let only = shortest_paths(&own).and_then(|tree| tree.widened(&own, graph));
            layout = layout.into_iter().chain(only).min_by_key(|tree| tree.cost);
        }
        if let Some(better) = layout.as_ref().filter(|tree| tree.cost < goal.cost) {
            goal = Goal {
                cost: better.cost,
                cutoff: better.cost - (goal.cost - goal.cutoff),
            };
        }
        if let Some(mut found) =
            Best::of_node(context, graph, &own, Some(Best::unevaluated(multipliers)))
        {
            let is_choice = |arc: u32| {
                own.decides_root(arc as usize)
                    && own.entering(own.arcs[arc as usize].head).len() > 1
            };
            let removed = node.tighten(
                context,
                journal,
                &own,
                &mut found,
                (goal, Source::Bids),
                is_choice,
            );
            for (root, &arc) in location.openings.iter().enumerate() {
                if removed.binary_search(&remap.arcs[arc]).is_ok() {
                    node.state.states[root] = RootState::Closed;
                }
            }
        }
        Auctioned { bids, layout }
    }

    fn bound(
        &mut self,
        scope: &mut Scope,
        node: &mut Node<Decided>,
        work: &mut Auctioned,
    ) -> Finding {
        scope.offer(node.id, work.layout.take(), Source::RootSwaps);
        let is_leaf = node.state.roots(RootState::Undecided).next().is_none();
        if is_leaf && !node.bound.reaches(scope.cutoff()) && !scope.context.watch.stopped() {
            // Fixing has decided the last roots, which the bound does not show yet.
            node.state.bids.clone_from(&work.bids.by_terminal);
            let goal = scope.goal();
            let last = Self::prepare(scope.context, scope.journal, node, goal);
            scope.offer(node.id, last.layout, Source::RootSwaps);
        }
        Finding::of_bound(node.bound)
    }

    fn branch(
        &mut self,
        scope: &Scope,
        node: &Node<Decided>,
        work: Auctioned,
    ) -> Option<Branch<Decided>> {
        let Bids {
            estimate,
            by_terminal,
            bound,
            ..
        } = work.bids;
        // Of roots that are not fractional at all, an open one makes the better branch.
        let fractionality = |&root: &usize| OrderedFloat(estimate[root] * (1.01 - estimate[root]));
        let root = node
            .state
            .roots(RootState::Undecided)
            .max_by_key(fractionality)?;
        let column = node.state.whole.1.openings[root];
        let children = [RootState::Open, RootState::Closed].map(|state| {
            let mut states = node.state.states.clone();
            states[root] = state;
            Decided {
                whole: node.state.whole.clone(),
                states,
                bids: by_terminal.clone(),
            }
        });
        let arc = scope.graph.arcs[column];
        let origin = Origin {
            column,
            up: true,
            value: estimate[root],
            objective: bound,
        };
        Some(Branch {
            arc,
            label: scope.graph.labels[arc.head as usize],
            origin,
            counting: None,
            children,
        })
    }
}
