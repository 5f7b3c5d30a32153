//! Shortest paths, by Dijkstra's algorithm.

use super::model::{Arc, Graph, Kind};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Stands for "no path". A longer path counts as this long too, which only lowers a bound.
pub(super) const FAR: i128 = 1 << 80;

/// The distances of one search. Only those that it reached are reset for the next.
pub(super) struct Distances {
    pub to: Vec<i128>,
    reached: Vec<usize>,
    queue: BinaryHeap<Reverse<(i128, usize)>>,
}

impl Distances {
    pub fn new(count: usize) -> Self {
        Self {
            to: vec![FAR; count],
            reached: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    pub fn start_at(&mut self, start: usize) {
        for vertex in self.reached.drain(..) {
            self.to[vertex] = FAR;
        }
        self.queue.clear();
        self.offer(start, 0);
    }

    pub fn offer(&mut self, vertex: usize, distance: i128) {
        if distance < self.to[vertex] {
            self.to[vertex] = distance;
            self.reached.push(vertex);
            self.queue.push(Reverse((distance, vertex)));
        }
    }

    /// The nearest vertex that has not been returned yet, with its final distance.
    pub fn settle(&mut self) -> Option<(usize, i128)> {
        loop {
            let Reverse((distance, vertex)) = self.queue.pop()?;
            if distance == self.to[vertex] {
                return Some((vertex, distance));
            }
        }
    }
}

/// From the nearest of the `starts` over real arcs, each of which leads from one of its `ends` to
/// the other.
fn distances(
    graph: &Graph,
    starts: impl Iterator<Item = usize>,
    ends: impl Fn(&Arc) -> [u32; 2],
    length: impl Fn(usize) -> i128,
) -> Vec<i128> {
    let onward = graph.by_end(|arc| ends(arc)[0]);
    let mut distances = Distances::new(graph.vertices.len());
    starts.for_each(|start| distances.offer(start, 0));
    while let Some((vertex, reached)) = distances.settle() {
        for &arc in &onward[vertex] {
            distances.offer(ends(&graph.arcs[arc])[1] as usize, reached + length(arc));
        }
    }
    distances.to
}

pub(super) fn cable_distances(graph: &Graph) -> Vec<i128> {
    distances(
        graph,
        0..1,
        |arc| [arc.tail, arc.head],
        |arc| graph.arcs[arc].cable,
    )
}

/// Adds to what is `left` of each real arc's cost that of the ways to it and on to a terminal.
pub(super) fn add_ways(graph: &Graph, is_terminal: &[bool], left: &mut [i128]) {
    let before = distances(graph, 0..1, |arc| [arc.tail, arc.head], |arc| left[arc]);
    // Where a dead end could pay, any vertex may be the last.
    let may_pay = graph
        .arcs
        .iter()
        .any(|arc| arc.trench < 0 && !is_terminal[arc.head as usize]);
    let ends = (0..is_terminal.len()).filter(|&vertex| is_terminal[vertex] || may_pay);
    let after = distances(graph, ends, |arc| [arc.head, arc.tail], |arc| left[arc]);
    for (left, arc) in left.iter_mut().zip(&graph.arcs) {
        if arc.kind != Kind::Unused {
            *left += before[arc.tail as usize] + after[arc.head as usize];
        }
    }
}
