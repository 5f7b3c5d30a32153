//! What the paths to and from an arc add to the bound, among junctions (Duin, 1993).
//!
//! A layout pays what is left of the cost of each of its arcs. One that digs an arc also digs a path
//! from the source to it, and, unless it has a dead end, a path on to a terminal. A dead end costs
//! nothing to leave out, since no arc into a junction has a negative cost.

use crate::collections::Queue;
use crate::model::{CAP, Graph, Kind};

/// Adds both paths to what is `left` of each real arc's cost. A longer path counts as `CAP`.
pub(super) fn add_reduced_paths(graph: &Graph, left: &mut [i64]) {
    if graph.vertices().all(|vertex| graph.is_needed(vertex)) {
        return;
    }
    let leaving = |tail: u32| {
        graph
            .out_arcs
            .of(tail)
            .iter()
            .map(|&arc| (arc as usize, graph.arcs[arc as usize].head))
    };
    let entering = |head: u32| {
        graph
            .real_entering(head)
            .map(|arc| (arc, graph.hops[arc].tail))
    };
    let from_source = distances(graph, left, [0].into_iter(), leaving);
    let mut to_terminal = distances(graph, left, graph.terminals(), entering);
    if graph
        .arcs
        .iter()
        .any(|arc| arc.trench < 0 && graph.is_junction(arc.head))
    {
        to_terminal.fill(0);
    }
    for (left, arc) in left.iter_mut().zip(&graph.arcs) {
        if arc.kind != Kind::Unused {
            *left += from_source[arc.tail as usize] + to_terminal[arc.head as usize];
        }
    }
}

/// Dijkstra's algorithm. `onward` gives the arcs at a vertex, each with its other end.
fn distances<Arcs: Iterator<Item = (usize, u32)>>(
    graph: &Graph,
    lengths: &[i64],
    starts: impl Iterator<Item = u32>,
    onward: impl Fn(u32) -> Arcs,
) -> Vec<i64> {
    let mut distances = vec![CAP; graph.len()];
    let mut queue = Queue::new(graph.len());
    for start in starts {
        distances[start as usize] = 0;
        queue.offer(start, 0);
    }
    while let Some((reached, vertex)) = queue.pop() {
        for (arc, other) in onward(vertex) {
            if reached + lengths[arc] < distances[other as usize] {
                distances[other as usize] = reached + lengths[arc];
                queue.offer(other, reached + lengths[arc]);
            }
        }
    }
    distances
}
