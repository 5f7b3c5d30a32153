//! The search of one district. It need not end: nodes that are whole, or near its own best layout,
//! are set aside, and what they still hold goes back to the part.

use super::remainder::Remainder;
use super::{BySteps, Decision, Stepped};
use crate::model::{Graph, Tree};
use crate::solver::NodeOrder;
use crate::solver::bound::{Best, Multipliers, Proven};
use crate::solver::dual::{DualMethod, Goal};
use crate::solver::record::Journal;
use crate::solver::tree::{Node, NodeMethod, Scope, Search};
use crate::solver::tuning::districts::LEAST_FRACTION;
use crate::trace::Fate;
use std::collections::HashSet;

/// What the nodes of one turn work towards.
#[derive(Clone, Copy)]
pub struct Aim {
    pub goal: Goal,
    /// A node with this bound is not branched on.
    pub enough: i128,
    /// Whether each open node is solved just once more, to fix its arcs by the last cutoff.
    pub is_last: bool,
}

impl BySteps {
    /// A search whose root has yet to take its steps, from the `multipliers`.
    pub fn of_district(
        graph: &Graph,
        layout: &Tree,
        multipliers: Multipliers,
        method: Box<dyn DualMethod>,
    ) -> Search<Self> {
        let mut search = Search::new(Self::new(graph));
        let remainder = Remainder {
            graph: graph.clone(),
            best: Best::unevaluated(multipliers),
            method,
            ids: layout.ids_by_label(graph),
        };
        let state = Decision::Again(Box::new(remainder));
        search.open.push(Node::root(Proven::NOTHING, state));
        search
    }
}

impl Search<BySteps> {
    /// Whether its root has been solved.
    pub fn has_begun(&self) -> bool {
        self.open.iter().all(|node| node.id != 0)
    }

    /// The district's bound cannot pass that of a node which was set aside, so no other node needs to.
    pub fn nodes_to_solve(&self, aim: Aim) -> u64 {
        let set_aside = self.set_aside.iter().map(|node| node.bound.get());
        let enough = set_aside.fold(aim.enough, i128::min);
        let is_due = |node: &&Node<Decision>| aim.is_last || !node.bound.reaches(enough);
        self.open.iter().filter(is_due).count() as u64
    }

    /// Solves so many of the nodes with the lowest bounds, side by side.
    pub fn explore_district(&mut self, scope: &mut Scope, aim: Aim, count: u64) {
        let mut taken = Vec::new();
        for _ in 0..count {
            taken.extend(self.open.pop(NodeOrder::BestBound, aim.goal.cost));
        }
        for (mut node, mut work, own_journal) in Self::prepare_abreast(scope, taken, aim.goal) {
            scope.journal.append(own_journal);
            let finding = self.method.bound(scope, &mut node, &mut work);
            match work.filter(|_| !node.bound.reaches(aim.goal.cutoff)) {
                Some(stepped) => self.branch_or_set_aside(scope, node, stepped, aim),
                None => self.close(scope, &node, finding.fate()),
            }
        }
        while let Some(node) = self.open.pop_reaching(aim.goal.cutoff) {
            self.close(scope, &node, Fate::Pruned);
        }
    }

    fn branch_or_set_aside(
        &mut self,
        scope: &mut Scope,
        mut node: Node<Decision>,
        stepped: Stepped,
        aim: Aim,
    ) {
        let (remainder, chooser) = (&stepped.remainder, &self.method.chooser);
        let is_allowed = |arc: usize| is_in_doubt(remainder, arc);
        if !aim.is_last
            && !node.bound.reaches(aim.enough)
            && let Some(choice) = chooser.choose(remainder, stepped.value, is_allowed)
        {
            return self.open_children(scope, &node, stepped.branch_on(choice));
        }
        (node.state, node.origin) = (Decision::Again(Box::new(stepped.remainder)), None);
        self.set_aside.push(node);
    }

    /// Opens the nodes that were set aside.
    pub fn take_up_again(&mut self) {
        for node in self.set_aside.drain(..) {
            self.open.push(node);
        }
    }

    /// The lowest bound of the nodes that are closed.
    pub fn closed_bound(&self) -> Proven {
        self.closed
    }

    /// The ids of the arcs that its open nodes have, and perhaps a few more.
    pub fn open_arc_ids(&self) -> HashSet<u32> {
        let mut ids = HashSet::new();
        for node in self.open.iter().chain(&self.set_aside) {
            let graph = match &node.state {
                Decision::Child { parent, .. } => &parent.graph,
                Decision::Again(remainder) => &remainder.graph,
                Decision::Solved => unreachable!("a solved node is closed, branched on or kept"),
            };
            ids.extend(graph.arcs.iter().map(|arc| arc.id));
        }
        ids
    }

    /// Ends the open nodes in a trace. In a certificate, gathering does that.
    pub fn hand_over(self, journal: &mut Journal, best_cost: i128) {
        for node in self.open.into_nodes().chain(self.set_aside) {
            journal.trace_close(node.id, Fate::Gathered, node.bound, best_cost);
        }
    }
}

/// The LP may dig any part of a trench that is free on the border, or that no cable takes.
/// Branching on such a one would gain nothing.
fn is_in_doubt(node: &Remainder, index: usize) -> bool {
    let (arc, value) = (&node.graph.arcs[index], node.method.estimate()[index]);
    let load = node.method.loads().map_or(1.0, |loads| loads[index].into());
    value.min(1.0 - value).min(load) > LEAST_FRACTION
        && (arc.trench > 0 || node.graph.is_terminal(arc.head))
}
