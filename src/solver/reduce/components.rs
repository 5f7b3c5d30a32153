//! Splitting a graph into pieces that meet only at the source.
//!
//! No cable passes from one such piece to another, so their costs add, and each has a gap of its own to close.

use crate::collections::{NONE, Sets};
use crate::model::{Arc, Graph, Kind, Remap};
use crate::solver::bound::INFINITE;

pub(in crate::solver) struct Piece {
    pub graph: Graph,
    /// Its vertices, as numbered in the whole.
    pub members: Vec<u32>,
}

/// `None` if the graph is all one piece. The pieces leave out the graph's constant.
pub(in crate::solver) fn components(graph: &Graph) -> Option<(Vec<Piece>, Remap)> {
    // Required edges have negative costs, which the constant makes up for. A piece has no constant, and its bounds must
    // still fit a proof's numbers.
    let cheapest = |vertex: u32| {
        graph
            .entering(vertex)
            .map(|arc| graph.arcs[arc].trench)
            .fold(0, i64::min)
    };
    if graph
        .vertices()
        .map(|vertex| i128::from(cheapest(vertex)))
        .sum::<i128>()
        < -INFINITE / 2
    {
        return None;
    }
    let mut sets = Sets::new(graph.len());
    for arc in &graph.arcs {
        // A limit on roots ties them all together; vertex 0 stands for it.
        if arc.tail != 0 || (arc.kind == Kind::Opening && graph.openings.is_some()) {
            sets.join(arc.head, arc.tail);
        }
    }
    let mut piece_of_set = vec![NONE; graph.len()];
    let mut groups: Vec<Vec<u32>> = Vec::new();
    let mut remap = Remap {
        arcs: vec![NONE; graph.arcs.len()],
        vertices: vec![0; graph.len()],
    };
    for vertex in graph.vertices() {
        let piece = &mut piece_of_set[sets.find(vertex) as usize];
        if *piece == NONE {
            *piece = groups.len() as u32;
            groups.push(Vec::new());
        }
        groups[*piece as usize].push(vertex);
        remap.vertices[vertex as usize] = groups[*piece as usize].len() as u32;
    }
    if groups.len() < 2 {
        return None;
    }
    let piece = |members: Vec<u32>| {
        let with_source =
            || std::iter::once(0).chain(members.iter().map(|&vertex| vertex as usize));
        let kept: Vec<usize> = members
            .iter()
            .flat_map(|&vertex| graph.entering(vertex))
            .collect();
        let renumbered = |arc: &Arc| Arc {
            tail: remap.vertices[arc.tail as usize],
            head: remap.vertices[arc.head as usize],
            ..*arc
        };
        let (part, origins) = Graph::with_origins(
            with_source().map(|vertex| graph.labels[vertex]).collect(),
            with_source().map(|vertex| graph.cables[vertex]).collect(),
            kept.iter()
                .map(|&arc| renumbered(&graph.arcs[arc]))
                .collect(),
            0,
            graph.openings,
        );
        (0..)
            .zip(origins)
            .for_each(|(new, origin)| remap.arcs[kept[origin as usize]] = new);
        Piece {
            graph: part,
            members,
        }
    };
    Some((groups.into_iter().map(piece).collect(), remap))
}
