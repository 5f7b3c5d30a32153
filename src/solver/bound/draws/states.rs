//! The states that a node of the search has left to each chain.

use crate::certificate::NARROWING_ROUNDS;
use crate::model::{Block, Fork, Interval, Port};

/// By chain, in rising order. No two intervals touch.
#[derive(Clone, PartialEq)]
pub struct States(Vec<Vec<Interval>>);

impl States {
    pub fn all(block: &Block) -> Self {
        Self::of((0..block.chains.len()).map(|chain| block.states(chain)))
    }

    /// From each chain's intervals in rising order.
    pub fn of<I: IntoIterator<Item = Interval>>(chains: impl Iterator<Item = I>) -> Self {
        let joined = |intervals: I| {
            let mut joined: Vec<Interval> = Vec::new();
            for [first, last] in intervals {
                match joined.last_mut() {
                    Some(before) if before[1] + 1 == first => before[1] = last,
                    _ => joined.push([first, last]),
                }
            }
            joined
        };
        Self(chains.map(joined).collect())
    }

    pub fn of_chain(&self, chain: usize) -> &[Interval] {
        &self.0[chain]
    }

    /// A chain's lowest and highest state.
    pub fn extent(&self, chain: usize) -> Option<Interval> {
        Some([self.0[chain].first()?[0], self.0[chain].last()?[1]])
    }

    /// Keeps the states in which the chain draws from `least` to `most` at that port.
    pub fn restrict(&mut self, block: &Block, port: Port, [least, most]: Interval) -> bool {
        let chain = &block.chains[port.chain];
        let [least, most] = match port.end {
            0 => [least, most],
            _ => [chain.demand - most, chain.demand - least],
        };
        let lowest = least - i64::from(chain.is_splice && least <= 0);
        let highest = most - i64::from(chain.is_splice && most < 0);
        let before = self.extent(port.chain);
        self.0[port.chain].retain_mut(|[first, last]| {
            (*first, *last) = (lowest.max(*first), highest.min(*last));
            first <= last
        });
        before != self.extent(port.chain)
    }

    /// Applies conservation to the extents, in exact amounts. So where every trench is decided, the
    /// loads become exact however coarse the cells are.
    pub fn narrow(&mut self, block: &Block) {
        for _ in 0..NARROWING_ROUNDS {
            let mut has_changed = false;
            for fork in block.forks.iter().rev().chain(&block.forks) {
                has_changed |= self.narrow_at(block, fork);
            }
            if !has_changed {
                break;
            }
        }
    }

    fn narrow_at(&mut self, block: &Block, fork: &Fork) -> bool {
        let draws = fork.ports.map(|port| {
            let [one, other] = self
                .extent(port.chain)?
                .map(|state| block.chains[port.chain].draws(state)[port.end]);
            Some([one.min(other), one.max(other)])
        });
        let [Some(a), Some(b), Some(c)] = draws else {
            return false;
        };
        let mut has_changed = false;
        for (port, [one, other]) in fork.ports.into_iter().zip([[b, c], [a, c], [a, b]]) {
            let left = [1, 0].map(|side| -fork.demand - one[side] - other[side]);
            has_changed |= self.restrict(block, port, left);
        }
        has_changed
    }
}
