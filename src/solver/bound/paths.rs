//! One terminal's shortest path under its multipliers, by Dijkstra's algorithm (1959).
//!
//! Lengths are detours, so they are zero along shortest cable paths. A search runs backward from
//! the terminal, over arcs in order of detour, and stops at the source: it sees little of the
//! graph.

use super::Entry;
use crate::model::{CAP, Graph};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A longer path counts as this long, which only lowers a bound.
const LONGEST: i64 = 2 * CAP;
pub(super) struct PathSearch {
    /// The multipliers of the terminal in hand; zero between searches.
    toll: Vec<i64>,
    /// From each vertex to the terminal; `i64::MAX` between searches.
    behind: Vec<i64>,
    touched: Vec<u32>,
    queue: PackedHeap,
}

/// A heap of single words, each a distance with a vertex in place of its lowest bits. The order is
/// then only nearly right, but a vertex is queued again whenever its distance falls, so the
/// distances still come out exact.
#[derive(Default)]
struct PackedHeap(BinaryHeap<Reverse<i64>>);

impl PackedHeap {
    const VERTEX: i64 = (1 << 20) - 1;

    #[inline]
    fn offer(&mut self, vertex: u32, distance: i64) {
        self.0
            .push(Reverse(distance & !Self::VERTEX | i64::from(vertex)));
    }

    /// The next vertex and its distance, while any may be below `radius`.
    #[inline]
    fn pop(&mut self, distances: &[i64], radius: i64) -> Option<(i64, u32)> {
        loop {
            let Reverse(word) = self
                .0
                .pop()
                .filter(|word| word.0 & !Self::VERTEX < radius)?;
            let distance = distances[(word & Self::VERTEX) as usize];
            if distance >= word & !Self::VERTEX && distance < radius {
                return Some((distance, (word & Self::VERTEX) as u32));
            }
        }
    }
}

const _: () = assert!(crate::site::MOST_POINTS < PackedHeap::VERTEX as usize);

impl PathSearch {
    pub fn new(graph: &Graph) -> Self {
        Self {
            toll: vec![0; graph.arcs.len()],
            behind: vec![i64::MAX; graph.len()],
            touched: Vec::new(),
            queue: PackedHeap::default(),
        }
    }

    /// The path's length.
    pub fn shortest(&mut self, graph: &Graph, terminal: u32, tolls: &[Entry]) -> i64 {
        self.search(graph, terminal, tolls);
        let length = self.behind[0].min(LONGEST);
        self.forget_distances();
        length
    }

    fn forget_distances(&mut self) {
        for vertex in self.touched.drain(..) {
            self.behind[vertex as usize] = i64::MAX;
        }
    }

    /// The least potentials that prove the path's length: at each vertex, what is left of that
    /// length after the way from there to the terminal. Their tolls are at most the given ones.
    pub fn potentials(
        &mut self,
        graph: &Graph,
        terminal: u32,
        entries: &[Entry],
    ) -> Vec<(u32, i64)> {
        self.search(graph, terminal, entries);
        let length = self.behind[0].min(CAP);
        let mut potentials = Vec::with_capacity(self.touched.len());
        for &vertex in &self.touched {
            if self.behind[vertex as usize] < length {
                potentials.push((vertex, length - self.behind[vertex as usize]));
            }
        }
        self.forget_distances();
        potentials
    }

    /// Dijkstra's algorithm, within a radius that shrinks to the best path found.
    fn search(&mut self, graph: &Graph, terminal: u32, tolls: &[Entry]) {
        for toll in tolls {
            self.toll[toll.arc as usize] = toll.value;
        }
        let (cables, mut radius) = (graph.cables[terminal as usize], LONGEST);
        // Also stops short of an unused arc.
        let longest_detour = LONGEST.checked_div(cables).unwrap_or(2 * LONGEST);
        self.behind[terminal as usize] = 0;
        self.touched.push(terminal);
        self.queue.offer(terminal, 0);
        while let Some((reached, head)) = self.queue.pop(&self.behind, radius) {
            let arcs = graph.entering(head);
            for (hop, &toll) in graph.hops[arcs.clone()].iter().zip(&self.toll[arcs]) {
                let cable = cables.wrapping_mul(hop.detour);
                if hop.detour > longest_detour || cable >= radius - reached {
                    break;
                }
                let (tail, through) = (hop.tail as usize, reached + cable + toll);
                if through < radius && through < self.behind[tail] {
                    if self.behind[tail] == i64::MAX {
                        self.touched.push(hop.tail);
                    }
                    self.behind[tail] = through;
                    if tail != 0 {
                        self.queue.offer(hop.tail, through);
                    } else {
                        radius = through;
                    }
                }
            }
        }
        self.queue.0.clear();
        for toll in tolls {
            self.toll[toll.arc as usize] = 0;
        }
    }
}
