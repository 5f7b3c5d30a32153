//! The tree of shortest paths, which is optimal where trenches are free and the roots decided.

use crate::model::{Graph, Tree};

pub fn shortest_paths(graph: &Graph) -> Option<Tree> {
    Tree::trimmed(graph, graph.arcs_of_no_detour())
}
