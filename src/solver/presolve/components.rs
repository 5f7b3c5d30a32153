//! Splitting a graph into pieces that meet only at the source.
//!
//! No cable passes from one such piece to another, so their costs add, and each has a gap of its
//! own to close. Assumes that only the limit on roots ties pieces together.

use crate::collections::{NONE, Sets};
use crate::model::{Arc, Graph, Kind, Remap};
use crate::solver::bound::INFINITE;

pub struct Piece {
    pub graph: Graph,
    /// Its vertices, as numbered in the whole.
    pub members: Vec<u32>,
}

/// `None` if the graph is all one piece. The pieces leave out the graph's constant.
pub fn components(graph: &Graph) -> Option<(Vec<Piece>, Remap)> {
    let groups = groups(graph);
    if groups.len() < 2 || !pieces_fit_a_proof(graph) {
        return None;
    }
    let mut remap = Remap::new(graph, vec![0; graph.len()]);
    let pieces = groups
        .into_iter()
        .map(|members| piece(graph, members, &mut remap))
        .collect();
    Some((pieces, remap))
}

/// Required edges have negative costs, and merged chains may cost more than they did, which the
/// constant makes up for. A piece has no constant, and its bounds must still fit a proof's numbers.
pub fn pieces_fit_a_proof(graph: &Graph) -> bool {
    let mut lowest_cost = 0;
    for vertex in graph.vertices() {
        let trenches = graph.entering(vertex).map(|arc| graph.arcs[arc].trench);
        lowest_cost += i128::from(trenches.fold(0, i64::min));
    }
    lowest_cost.min(graph.constant) >= -INFINITE / 2
}

fn groups(graph: &Graph) -> Vec<Vec<u32>> {
    let mut sets = Sets::new(graph.len());
    for arc in &graph.arcs {
        // A limit on roots ties them all together; vertex 0 stands for it.
        if arc.tail != 0 || (arc.kind == Kind::Opening && graph.openings.is_some()) {
            sets.join(arc.head, arc.tail);
        }
    }
    let mut group_of_set = vec![NONE; graph.len()];
    let mut groups: Vec<Vec<u32>> = Vec::new();
    for vertex in graph.vertices() {
        let group = &mut group_of_set[sets.find(vertex) as usize];
        if *group == NONE {
            *group = groups.len() as u32;
            groups.push(Vec::new());
        }
        groups[*group as usize].push(vertex);
    }
    groups
}

fn piece(whole: &Graph, members: Vec<u32>, remap: &mut Remap) -> Piece {
    let (mut labels, mut cables) = (vec![whole.labels[0]], vec![whole.cables[0]]);
    let mut kept = Vec::new();
    for &vertex in &members {
        remap.vertices[vertex as usize] = labels.len() as u32;
        labels.push(whole.labels[vertex as usize]);
        cables.push(whole.cables[vertex as usize]);
        kept.extend(whole.entering(vertex));
    }
    let renumbered = |&index: &usize| {
        let arc = whole.arcs[index];
        Arc {
            tail: remap.vertices[arc.tail as usize],
            head: remap.vertices[arc.head as usize],
            ..arc
        }
    };
    let arcs = kept.iter().map(renumbered).collect();
    let (graph, origins) = Graph::with_origins(labels, cables, arcs, 0, whole.openings);
    remap.place(&kept, &origins);
    Piece { graph, members }
}
