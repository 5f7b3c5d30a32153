//! A search that need not end. Nodes that are whole, or near its best layout, are set aside, and
//! what they still hold goes back to the caller.

use super::{Branch, Goal, Node, NodeMethod, Scope, Search};
use crate::solver::NodeOrder;
use crate::solver::bound::Proven;
use crate::solver::record::Journal;
use crate::trace::Fate;

/// What the nodes of one turn work towards.
#[derive(Clone, Copy)]
pub struct Aim {
    pub goal: Goal,
    /// A node with this bound is not branched on.
    pub enough: i128,
    /// Whether each open node is solved just once more, to fix its arcs by the last cutoff.
    pub is_last: bool,
}

/// A method whose nodes can be solved again later.
pub trait Resumable: NodeMethod {
    /// A branching if the node `may_branch` and is fractional, or else the state to resume from.
    fn branch_or_rest(
        &self,
        work: Self::Work,
        may_branch: bool,
    ) -> Result<Branch<Self::State>, Self::State>;
}

impl<Method: Resumable> Search<Method> {
    /// The search's bound cannot pass that of a node which was set aside, so no other node needs to.
    pub fn nodes_to_solve(&self, aim: Aim) -> u64 {
        let set_aside = self.set_aside.iter().map(|node| node.bound.get());
        let enough = set_aside.fold(aim.enough, i128::min);
        let is_due = |node: &&Node<Method::State>| aim.is_last || !node.bound.reaches(enough);
        self.open.iter().filter(is_due).count() as u64
    }

    /// Solves so many of the nodes with the lowest bounds, side by side.
    pub fn explore_towards(&mut self, scope: &mut Scope, aim: Aim, count: u64) {
        let mut taken = Vec::new();
        for _ in 0..count {
            taken.extend(self.open.pop(NodeOrder::BestBound, aim.goal.cost));
        }
        for (mut node, mut work, own_journal) in Self::prepare_abreast(scope, taken, aim.goal) {
            scope.journal.append(own_journal);
            let finding = self.method.bound(scope, &mut node, &mut work);
            if node.bound.reaches(aim.goal.cutoff) {
                self.close(scope, &node, finding.fate());
                continue;
            }
            let may_branch = !aim.is_last && !node.bound.reaches(aim.enough);
            match self.method.branch_or_rest(work, may_branch) {
                Ok(branch) => self.open_children(scope, &node, branch),
                Err(state) => {
                    (node.state, node.origin) = (state, None);
                    self.set_aside.push(node);
                }
            }
        }
        while let Some(node) = self.open.pop_reaching(aim.goal.cutoff) {
            self.close(scope, &node, Fate::Pruned);
        }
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

    /// Those of the nodes that are not.
    pub fn open_states(&self) -> impl Iterator<Item = &Method::State> {
        let nodes = self.open.iter().chain(&self.set_aside);
        nodes.map(|node| &node.state)
    }

    /// Ends the open nodes in a trace. In a certificate, gathering does that.
    pub fn hand_over(self, journal: &mut Journal, best_cost: i128) {
        for node in self.open.into_nodes().chain(self.set_aside) {
            journal.trace_close(node.id, Fate::Gathered, node.bound, best_cost);
        }
    }
}
