//! Merging each vertex that has one way in into its parent.
//!
//! Every layout takes that arc, so its cost is a constant. The vertex's cables join its parent's, and arcs that left it
//! now leave the parent, longer by the arc. A parent that serves it is no longer optional. A vertex whose one arc marks
//! it unused goes, with the arcs that leave it.

use crate::collections::NONE;
use crate::model::{Arc, CAP, Graph, Kind, Remap};

pub(in crate::solver) fn forced_arcs(graph: &Graph) -> Vec<u32> {
    graph
        .vertices()
        .map(|vertex| graph.entering(vertex))
        .filter(|arcs| arcs.len() == 1)
        .map(|arcs| arcs.start as u32)
        .collect()
}

/// The forced arcs are part of some layout, so they form no cycle.
pub(in crate::solver) fn contracted(graph: &Graph, forced: &[u32]) -> (Graph, Remap) {
    let count = graph.len();
    let mut way_in = vec![None; count];
    forced
        .iter()
        .map(|&arc| &graph.arcs[arc as usize])
        .for_each(|arc| way_in[arc.head as usize] = Some(arc));
    let mut vertices = vec![NONE; count];
    let mut labels = Vec::new();
    for vertex in (0..count).filter(|&vertex| way_in[vertex].is_none()) {
        vertices[vertex] = labels.len() as u32;
        labels.push(graph.labels[vertex]);
    }
    let mut placed: Vec<bool> = way_in.iter().map(Option::is_none).collect();
    let mut below_top = vec![0i128; count];
    let mut cables = vec![0; labels.len()];
    let mut serves = vec![false; labels.len()];
    let (mut constant, mut openings) = (graph.constant, graph.openings);
    let mut chain = Vec::new();
    for start in 0..count {
        let mut vertex = start;
        while let Some(arc) =
            way_in[vertex].filter(|_| !std::mem::replace(&mut placed[vertex], true))
        {
            chain.push(arc);
            vertex = arc.tail as usize;
        }
        for arc in chain.drain(..).rev().filter(|arc| arc.kind != Kind::Unused) {
            let (tail, head) = (arc.tail as usize, arc.head as usize);
            (vertices[head], below_top[head]) =
                (vertices[tail], below_top[tail] + i128::from(arc.cable));
            constant += i128::from(arc.trench) + i128::from(graph.cables[head]) * below_top[head];
            openings = openings.map(|left| left - i64::from(arc.kind == Kind::Opening));
            serves[vertices[head] as usize] = true;
        }
        if vertices[start] != NONE && vertices[start] != 0 {
            cables[vertices[start] as usize] += graph.cables[start];
        }
    }

    let mut kept = Vec::new();
    let mut arcs = Vec::new();
    for (index, arc) in graph
        .arcs
        .iter()
        .enumerate()
        .filter(|(_, arc)| way_in[arc.head as usize].is_none())
    {
        let (tail, head) = (vertices[arc.tail as usize], vertices[arc.head as usize]);
        if tail != NONE && tail != head && !(arc.kind == Kind::Unused && serves[head as usize]) {
            // Capping lowers a cost, so bounds stay valid.
            let cable =
                (below_top[arc.tail as usize] + i128::from(arc.cable)).min(CAP.into()) as i64;
            arcs.push(Arc {
                tail,
                head,
                cable,
                ..*arc
            });
            kept.push(index);
        }
    }
    let (smaller, origins) = Graph::with_origins(labels, cables, arcs, constant, openings);
    let mut remap = Remap {
        arcs: vec![NONE; graph.arcs.len()],
        vertices,
    };
    (0..)
        .zip(origins)
        .for_each(|(new, origin)| remap.arcs[kept[origin as usize]] = new);
    (smaller, remap)
}
