//! The open nodes of a search tree, and the order in which they are taken.

use super::{Node, Origin};
use crate::solver::NodeOrder;
use crate::solver::bound::Proven;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

pub struct OpenNodes<State> {
    by_id: BTreeMap<u32, Node<State>>,
    by_bound: BTreeSet<(Proven, Reverse<u32>)>,
    next_id: u32,
    /// The child to dive into.
    preferred: Option<u32>,
}

impl<State> OpenNodes<State> {
    pub fn new() -> Self {
        Self {
            by_id: BTreeMap::new(),
            by_bound: BTreeSet::new(),
            next_id: 1,
            preferred: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.by_id.is_empty()
    }

    pub fn lowest_bound(&self) -> Proven {
        self.by_bound
            .first()
            .map_or(Proven::OF_NO_NODES, |lowest| lowest.0)
    }

    pub fn push(&mut self, node: Node<State>) {
        self.by_bound.insert((node.bound, Reverse(node.id)));
        self.by_id.insert(node.id, node);
    }

    /// Opens the child that takes the arc, then the one that does without it.
    pub fn push_children(&mut self, bound: Proven, origin: Origin, children: [State; 2]) {
        self.preferred = Some(self.next_id);
        for (state, up) in children.into_iter().zip([true, false]) {
            let origin = Some(Origin { up, ..origin });
            self.push(Node {
                id: self.next_id,
                bound,
                state,
                origin,
            });
            self.next_id += 1;
        }
    }

    pub fn pop(&mut self, order: NodeOrder, best_cost: i128) -> Option<Node<State>> {
        let &(lowest, Reverse(lowest_id)) = self.by_bound.first()?;
        let child = self.preferred.take().and_then(|id| self.by_id.get(&id));
        // A dive goes on while the child is in the lower half of the gap.
        let is_promising = |child: &Node<State>| {
            2 * (child.bound.get() - lowest.get()) <= best_cost - lowest.get()
        };
        let id = match (order, child) {
            (NodeOrder::Dive, Some(child)) if is_promising(child) => child.id,
            (NodeOrder::Dive | NodeOrder::BestBound, _) => lowest_id,
            (NodeOrder::Depth, Some(child)) => child.id,
            (NodeOrder::Depth, None) => *self.by_id.last_key_value()?.0,
            (NodeOrder::Breadth, _) => *self.by_id.first_key_value()?.0,
        };
        self.take(id)
    }

    /// The node with the highest bound, if that reaches `cutoff`.
    pub fn pop_reaching(&mut self, cutoff: i128) -> Option<Node<State>> {
        let &(highest, Reverse(id)) = self.by_bound.last()?;
        if highest.reaches(cutoff) {
            self.take(id)
        } else {
            None
        }
    }

    fn take(&mut self, id: u32) -> Option<Node<State>> {
        let node = self.by_id.remove(&id)?;
        self.by_bound.remove(&(node.bound, Reverse(id)));
        Some(node)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Node<State>> {
        self.by_id.values()
    }

    pub fn into_nodes(self) -> impl Iterator<Item = Node<State>> {
        self.by_id.into_values()
    }
}
