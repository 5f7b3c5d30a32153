//! The open nodes of a search tree, and the order in which they are taken.

use super::cuts::Snapshot;
use crate::solver::NodeOrder;
use crate::solver::bound::INFINITE;
use crate::solver::journal::{Journal, Note};
use crate::trace::{Ends, Event, Fate, TraceDetail};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub(in crate::solver) struct Node<State> {
    pub id: u32,
    pub bound: i128,
    /// What its branchings and fixings have decided.
    pub state: State,
    pub start: Option<Arc<Snapshot>>,
    pub origin: Option<Origin>,
}

/// The branching that made a node.
#[derive(Clone, Copy)]
pub(in crate::solver) struct Origin {
    pub column: usize,
    pub up: bool,
    /// The column's value and the objective in the parent's LP.
    pub share: f64,
    pub objective: f64,
}

pub(in crate::solver) struct Frontier<State> {
    open: BTreeMap<u32, Node<State>>,
    by_bound: BTreeSet<(i128, Reverse<u32>)>,
    next_id: u32,
    /// The child to dive into.
    preferred: Option<u32>,
    /// The lowest bound of what has been closed or fixed.
    closed: i128,
}

impl<State> Frontier<State> {
    pub fn new() -> Self {
        Self {
            open: BTreeMap::new(),
            by_bound: BTreeSet::new(),
            next_id: 1,
            preferred: None,
            closed: INFINITE,
        }
    }

    pub fn has_branched(&self) -> bool {
        self.next_id > 1
    }

    /// The nodes `2 n + 1` and `2 n + 2` come from branching number `n`.
    pub fn branchings(&self) -> u32 {
        self.next_id / 2
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// The bound of the whole tree, while no node is in hand.
    pub fn bound(&self) -> i128 {
        self.by_bound
            .first()
            .map_or(self.closed, |lowest| lowest.0.min(self.closed))
    }

    pub fn push(&mut self, node: Node<State>) {
        self.by_bound.insert((node.bound, Reverse(node.id)));
        self.open.insert(node.id, node);
    }

    fn take(&mut self, id: u32) -> Option<Node<State>> {
        let node = self.open.remove(&id)?;
        self.by_bound.remove(&(node.bound, Reverse(id)));
        Some(node)
    }

    pub fn pop(&mut self, order: NodeOrder, best: i128) -> Option<Node<State>> {
        let &(lowest, Reverse(lowest_id)) = self.by_bound.first()?;
        let child = self.preferred.take().and_then(|id| self.open.get(&id));
        let id = match order {
            NodeOrder::Dive => child
                .filter(|child| 2 * (child.bound - lowest) <= best - lowest)
                .map_or(lowest_id, |child| child.id),
            NodeOrder::BestBound => lowest_id,
            NodeOrder::Depth => child.map_or(*self.open.last_key_value()?.0, |child| child.id),
            NodeOrder::Breadth => *self.open.first_key_value()?.0,
        };
        self.take(id)
    }

    /// Opens the children that take the trench and that do without it.
    pub fn branch(
        &mut self,
        journal: &mut Journal,
        parent: &Node<State>,
        arc: Ends,
        origin: Origin,
        states: [State; 2],
        best: i128,
    ) {
        journal.trace(TraceDetail::Tree, parent.id, |_| Event::Branch {
            arc,
            value: origin.share,
        });
        journal.trace_close(parent.id, Fate::Branched, parent.bound, best);
        journal.notes.push(Note::Branched {
            node: parent.id,
            arc,
        });
        self.preferred = Some(self.next_id + u32::from(origin.share < 0.3));
        for (state, up) in states.into_iter().zip([true, false]) {
            self.push(Node {
                id: self.next_id,
                bound: parent.bound,
                state,
                start: parent.start.clone(),
                origin: Some(Origin { up, ..origin }),
            });
            self.next_id += 1;
        }
    }

    /// Accounts for layouts that fixing removed.
    pub fn cap(&mut self, cutoff: i128) {
        self.closed = self.closed.min(cutoff);
    }

    pub fn close(&mut self, journal: &mut Journal, node: &Node<State>, fate: Fate, best: i128) {
        self.cap(node.bound);
        journal.close(node.id, fate, node.bound, best);
    }

    /// Closes the nodes whose parents' bounds now suffice.
    pub fn prune(&mut self, journal: &mut Journal, cutoff: i128, best: i128) {
        while let Some(node) = self
            .by_bound
            .last()
            .filter(|highest| highest.0 >= cutoff)
            .map(|highest| highest.1.0)
            .and_then(|id| self.take(id))
        {
            self.close(journal, &node, Fate::Pruned, best);
        }
    }

    pub fn abandon(self, journal: &mut Journal, best: i128) {
        self.open
            .values()
            .for_each(|node| journal.close(node.id, Fate::Stopped, node.bound, best));
    }
}
