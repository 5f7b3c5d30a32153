//! 1-opt: exchange one edge of the tree for another until no exchange helps.

use super::exchange::Exchange;
use super::until_idle;
use crate::control::Watch;
use crate::model::{Graph, Tree};

pub fn one_opt(graph: &Graph, tree: Tree, watch: &Watch) -> Tree {
    let mut search = Exchange::new(graph, &tree);
    until_idle(graph, watch, &mut |vertex| search.improve(vertex));
    match Tree::trimmed(graph, search.arcs) {
        Some(better) if better.cost < tree.cost => better,
        _ => tree,
    }
}
