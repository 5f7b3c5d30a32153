//! The tree of shortest paths, which is optimal where trenches are free and the roots decided.

use crate::collections::NONE;
use crate::model::{Graph, Tree};

pub fn shortest_paths(graph: &Graph) -> Option<Tree> {
    let mut arcs = vec![NONE; graph.len()];
    let mut pending = vec![0];
    while let Some(tail) = pending.pop() {
        for &arc in graph.out_arcs.of(tail) {
            let head = graph.arcs[arc as usize].head;
            if graph.hops[arc as usize].detour == 0 && arcs[head as usize] == NONE {
                arcs[head as usize] = arc;
                pending.push(head);
            }
        }
    }
    Tree::trimmed(graph, arcs)
}
