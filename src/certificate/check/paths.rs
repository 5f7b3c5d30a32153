//! Shortest paths, by Dijkstra's algorithm.

use super::model::Graph;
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

pub(super) fn cable_distances(graph: &Graph) -> Vec<i128> {
    let leaving = graph.by_end(|arc| arc.tail);
    let mut distances = Distances::new(graph.vertices.len());
    distances.start_at(0);
    while let Some((tail, reached)) = distances.settle() {
        for arc in leaving[tail].iter().map(|&arc| &graph.arcs[arc]) {
            distances.offer(arc.head as usize, reached + arc.cable);
        }
    }
    distances.to
}
