//! Dual ascent (Wong, 1984; Balakrishnan, Magnanti and Wong, 1989): good first multipliers,
//! quickly.
//!
//! Each terminal grows a set backward, at a rising level. An arc that enters the set first uses up
//! its detour, then whatever other terminals have left of its trench cost; when both are spent, its
//! tail joins. Terminals take turns, one vertex at a time, until each reaches the source. What a
//! terminal took of a trench is its multiplier.

use crate::control::Watch;
use crate::model::{CAP, Graph};
use crate::solver::bound::{Entry, Multipliers};
use crate::solver::tuning::ascent::*;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

struct Growth {
    terminal: u32,
    level: i64,
    /// A bit for each vertex.
    inside: Vec<u64>,
    /// For each vertex inside, its next arc by detour: `(level at which it starts to pay, arc)`.
    waiting: BinaryHeap<Reverse<(i64, u32)>>,
    paying: Vec<Paying>,
}

struct Paying {
    arc: u32,
    tail: u32,
    since: i64,
}

/// An ascent that is cut short is still valid.
pub fn dual_ascent(graph: &Graph, watch: &Watch) -> Multipliers {
    let mut multipliers = Multipliers::zero(graph);
    if graph.terminals().count() * graph.len() / 8 > MOST_SET_BYTES {
        return multipliers;
    }
    let mut left: Vec<i64> = graph.arcs.iter().map(|arc| arc.trench.max(0)).collect();
    let mut growing: Vec<Growth> = graph
        .terminals()
        .map(|terminal| Growth::new(graph, terminal))
        .collect();
    let mut turns = 0usize;
    let mut stopped = false;
    let most_turns = (TURNS_A_TERMINAL * growing.len()).min(MOST_TURNS);
    while !growing.is_empty() {
        growing.retain_mut(|growth| {
            turns += 1;
            stopped |= turns > most_turns;
            stopped |= turns.is_multiple_of(TURNS_A_POLL) && watch.stopped();
            let entries = &mut multipliers.by_vertex[growth.terminal as usize];
            let goes_on = !stopped && growth.grow(graph, &mut left, entries);
            if !goes_on {
                for paying in &growth.paying {
                    settle(paying, growth.level, entries);
                }
                entries.shrink_to_fit();
            }
            goes_on
        });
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
            inside: vec![0; graph.len().div_ceil(64)],
            waiting: BinaryHeap::new(),
            paying: Vec::new(),
        };
        growth.admit(graph, terminal);
        growth
    }

    fn holds(&self, vertex: u32) -> bool {
        self.inside[vertex as usize / 64] >> (vertex % 64) & 1 == 1
    }

    fn admit(&mut self, graph: &Graph, vertex: u32) {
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

    /// Raises the level until one more vertex joins. Returns false at the source, or if none can.
    fn grow(&mut self, graph: &Graph, left: &mut [i64], entries: &mut Vec<Entry>) -> bool {
        let mut next = (CAP, 0);
        for paying in &self.paying {
            next = next.min((
                paying.since.max(self.level) + left[paying.arc as usize],
                paying.tail,
            ));
        }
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
                    next = next.min((since.max(self.level) + left, tail));
                }
            }
        }
        let (level, joining) = next;
        let before = std::mem::replace(&mut self.level, level);
        self.paying.retain(|paying| {
            left[paying.arc as usize] -= (level - paying.since.max(before)).max(0);
            if paying.tail == joining {
                settle(paying, level, entries);
            }
            paying.tail != joining
        });
        if joining != 0 {
            self.admit(graph, joining);
        }
        joining != 0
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
