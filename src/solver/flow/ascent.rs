//! Dual ascent (Wong, 1984; Balakrishnan, Magnanti and Wong, 1989): good first multipliers,
//! quickly.
//!
//! Each terminal grows a set backward, at a rising level. An arc that enters the set first uses up
//! its detour, then whatever other terminals have left of its trench cost; when both are spent, its
//! tail joins. Terminals take turns, a few vertices at a time, until each reaches the source. What
//! a terminal took of a trench is its multiplier.
//!
//! A terminal that may be left out stops once its level has used up its revenue (Leitner, Ljubić,
//! Luipersbeck and Sinnl, 2018).
//!
//! Where cables are free, as in a Steiner tree, a terminal that reaches another leaves the rest to
//! that one, and the set with the fewest ways in goes first (Polzin and Vahdati Daneshmand, 2001).

use crate::control::Watch;
use crate::model::{CAP, Graph};
use crate::solver::bound::{Entry, Multipliers};
use crate::solver::tuning::ascent::{GROWTH_ONE_IN, LARGEST_SET};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Beyond this its sets take too much memory, and the multipliers start from zero.
const MOST_SET_BYTES: usize = 1 << 29;
const TURNS_A_POLL: usize = 1024;

struct Growth {
    terminal: u32,
    level: i64,
    highest: i64,
    size: usize,
    /// A bit for each vertex.
    inside: Vec<u64>,
    /// For each vertex inside, its next arc by detour: `(level at which it starts to pay, arc)`.
    waiting: BinaryHeap<Reverse<(i64, u32)>>,
    paying: Vec<Paying>,
}

/// What the terminals' turns have in common.
struct Shared {
    /// Of each trench cost.
    left: Vec<i64>,
    /// For the turn in hand: the level at which each vertex joined, and room for a heap.
    joined_at: Vec<i64>,
    due: Vec<Reverse<(i64, u32)>>,
    /// By vertex: whether a set that reaches it may stop.
    takes_over: Vec<bool>,
}

struct Paying {
    arc: u32,
    tail: u32,
    since: i64,
}

/// An ascent that is cut short is still valid.
pub fn dual_ascent(graph: &Graph, watch: &Watch) -> Multipliers {
    let terminals: Vec<u32> = graph.terminals().collect();
    let mut multipliers = Multipliers::zero(graph);
    if terminals.len() * graph.len() / 8 > MOST_SET_BYTES {
        return multipliers;
    }
    let mut shared = Shared {
        left: graph.arcs.iter().map(|arc| arc.trench.max(0)).collect(),
        joined_at: vec![0; graph.len()],
        due: Vec::new(),
        takes_over: vec![false; graph.len()],
    };
    let has_free_cables = graph.has_free_cables();
    let largest_set = if has_free_cables {
        graph.len()
    } else {
        LARGEST_SET
    };
    let mut growths = Vec::with_capacity(terminals.len());
    for &terminal in &terminals {
        shared.takes_over[terminal as usize] = has_free_cables && graph.is_needed(terminal);
        growths.push(Growth::new(graph, terminal));
    }
    let mut turns: BinaryHeap<_> = (0..growths.len())
        .map(|index| Reverse((0, index)))
        .collect();
    let (mut taken, mut stopped) = (0usize, false);
    while let Some(Reverse((round, index))) = turns.pop() {
        taken += 1;
        stopped |= taken.is_multiple_of(TURNS_A_POLL) && watch.stopped();
        let growth = &mut growths[index];
        let entries = &mut multipliers.by_vertex[growth.terminal as usize];
        if !stopped && growth.size < largest_set && growth.grow(graph, &mut shared, entries) {
            let rank = if has_free_cables {
                growth.ways_in(graph)
            } else {
                round + 1
            };
            turns.push(Reverse((rank, index)));
            continue;
        }
        for paying in std::mem::take(&mut growth.paying) {
            settle(&paying, growth.level, entries);
        }
        entries.shrink_to_fit();
        shared.takes_over[growth.terminal as usize] = false;
        (growth.inside, growth.waiting) = Default::default();
    }
    multipliers
}

fn settle(paying: &Paying, level: i64, entries: &mut Vec<Entry>) {
    if level > paying.since {
        entries.push(Entry {
            arc: paying.arc,

            value: level - paying.since,
        });
    }
}

impl Growth {
    fn new(graph: &Graph, terminal: u32) -> Self {
        let mut growth = Self {
            terminal,
            level: 0,
            highest: graph
                .waiver(terminal)
                .map_or(CAP, |arc| graph.net_trench(arc).max(0)),
            size: 0,
            inside: vec![0; graph.len().div_ceil(64)],
            waiting: BinaryHeap::new(),
            paying: Vec::new(),
        };
        growth.admit(graph, terminal);
        growth
    }

    /// Roughly how many arcs enter the set.
    fn ways_in(&self, graph: &Graph) -> usize {
        let waiting = |&Reverse((_, arc)): &Reverse<(i64, u32)>| {
            graph.real_entering(graph.arcs[arc as usize].head).end - arc as usize
        };
        self.paying.len() + self.waiting.iter().map(waiting).sum::<usize>()
    }

    fn holds(&self, vertex: u32) -> bool {
        self.inside[vertex as usize / 64] >> (vertex % 64) & 1 == 1
    }

    fn admit(&mut self, graph: &Graph, vertex: u32) {
        self.size += 1;
        self.inside[vertex as usize / 64] |= 1 << (vertex % 64);
        if let Some(arc) = graph.real_entering(vertex).next() {
            self.waiting
                .push(Reverse((self.level + self.cable(graph, arc), arc as u32)));
        }
    }

    fn cable(&self, graph: &Graph, arc: usize) -> i64 {
        graph.cables[self.terminal as usize]
            .saturating_mul(graph.hops[arc].detour)
            .min(CAP)
    }

    /// Raises the level until a few more vertices have joined: more, the larger the set is. Returns
    /// false at the source, or if none can join.
    fn grow(&mut self, graph: &Graph, shared: &mut Shared, entries: &mut Vec<Entry>) -> bool {
        let before = self.level;
        let paid_up = |paying: &Paying| paying.since.max(before) + shared.left[paying.arc as usize];
        let mut due = std::mem::take(&mut shared.due);
        due.clear();
        due.extend(
            self.paying
                .iter()
                .map(|paying| Reverse((paid_up(paying), paying.tail))),
        );
        let mut due = BinaryHeap::from(due);
        let mut goes_on = true;
        for _ in 0..=self.size / GROWTH_ONE_IN {
            let (level, joining) = self.next_to_join(graph, &shared.left, &mut due);
            self.level = level;
            if joining == 0 {
                goes_on = false;
                break;
            }
            shared.joined_at[joining as usize] = level;
            self.admit(graph, joining);
            if shared.takes_over[joining as usize] {
                goes_on = false;
                break;
            }
        }
        shared.due = due.into_vec();

        let mut paying = std::mem::take(&mut self.paying);
        paying.retain(|paying| {
            let has_joined = self.holds(paying.tail);
            let until = if has_joined {
                shared.joined_at[paying.tail as usize]
            } else {
                self.level
            };
            shared.left[paying.arc as usize] -= (until - paying.since.max(before)).max(0);
            if has_joined {
                settle(paying, until, entries);
            }
            !has_joined
        });
        self.paying = paying;
        goes_on
    }

    /// The tail of the arc that is paid up first, with the level at which it is. Arcs whose detour
    /// is used up before that start to pay.
    fn next_to_join(
        &mut self,
        graph: &Graph,
        left: &[i64],
        due: &mut BinaryHeap<Reverse<(i64, u32)>>,
    ) -> (i64, u32) {
        while due.peek().is_some_and(|first| self.holds(first.0.1)) {
            due.pop();
        }
        let last = (self.highest, 0);
        let mut next = due.peek().map_or(last, |first| first.0.min(last));
        while let Some(&Reverse((since, first))) =
            self.waiting.peek().filter(|waiting| waiting.0.0 < next.0)
        {
            self.waiting.pop();
            let joined_at = since - self.cable(graph, first as usize);
            let end = graph.real_entering(graph.arcs[first as usize].head).end;
            for (arc, left) in (first as usize..end).zip(&left[first as usize..]) {
                let (since, tail) = (joined_at + self.cable(graph, arc), graph.hops[arc].tail);
                if since >= next.0 {
                    self.waiting.push(Reverse((since, arc as u32)));
                    break;
                }
                if !self.holds(tail) {
                    self.paying.push(Paying {
                        arc: arc as u32,
                        tail,
                        since,
                    });
                    due.push(Reverse((since + left, tail)));
                    next = next.min((since + left, tail));
                }
            }
        }
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::bound::Best;
    use crate::solver::samples::{optimum, random_graph, with_context};

    #[test]
    fn it_spends_no_trench_twice_and_nearly_always_closes_a_small_gap() {
        with_context(|context| {
            let (mut open_before, mut open_after) = (0, 0);
            for seed in 0..1000 {
                let graph = random_graph(seed);
                let multipliers = dual_ascent(&graph, context.watch);
                let mut left: Vec<i64> = graph.arcs.iter().map(|arc| arc.trench).collect();
                for entry in multipliers.by_vertex.iter().flatten() {
                    left[entry.arc as usize] -= entry.value;
                }
                assert!(left.iter().all(|&left| left >= 0), "seed {seed}");
                let value = |multipliers| Best::of(context, &graph, multipliers).unwrap().value();
                let (before, after) = (value(Multipliers::zero(&graph)), value(multipliers));
                assert!(after <= optimum(&graph), "seed {seed}");
                open_before += usize::from(before < optimum(&graph));
                open_after += usize::from(after < optimum(&graph));
            }
            assert!(
                4 * open_after < open_before,
                "{open_after} of {open_before} gaps are left"
            );
        });
    }
}
