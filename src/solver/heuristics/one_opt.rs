//! 1-opt: exchange one edge of the tree for another until no exchange helps.

use super::exchange::Exchange;
use crate::control::Watch;
use crate::model::{Graph, Tree};
use crate::solver::tuning::layouts::{MOST_VISITS_A_VERTEX, VISITS_A_POLL};

pub fn one_opt(graph: &Graph, tree: Tree, watch: &Watch) -> Tree {
    let mut search = Exchange::new(graph, &tree);
    let mut idle = 0;
    for (visit, vertex) in (1..MOST_VISITS_A_VERTEX * graph.len()).zip(graph.vertices().cycle()) {
        if idle >= graph.len() || (visit % VISITS_A_POLL == 0 && watch.stopped()) {
            break;
        }
        idle = if search.improve(vertex) { 0 } else { idle + 1 };
    }
    match Tree::trimmed(graph, search.arcs) {
        Some(better) if better.cost < tree.cost => better,
        _ => tree,
    }
}
