//! The ways to find layouts. They prove nothing, and [`Tree::new`] prices whatever they find.

mod exchange;
mod first;
mod forest;
mod key_paths;
mod loads;
mod one_opt;
mod prim;
mod shortest;
pub use first::first_layout;
pub use key_paths::exchange_key_paths;
pub use loads::along_loads;
pub use one_opt::one_opt;
pub use prim::{Passes, guided_prim, prim_passes};
pub use shortest::shortest_paths;

use super::Technique;
use super::context::Context;
use crate::control::Watch;
use crate::model::{Graph, Tree};
use crate::trace::Source;

/// `--method one-opt` starts from this many of BEST_PRIM's trees; from one in a large graph.
const POLISHED_TREES: usize = 15;
const MOST_VERTICES_POLISHED: usize = 2000;
/// This ends a local search even if rounding makes it circle.
const MOST_PASSES: usize = 200;
const VISITS_A_POLL: usize = 256;

/// Local search: visits the vertices in turn, until `improve` has failed at each.
fn until_idle(graph: &Graph, watch: &Watch, improve: &mut dyn FnMut(u32) -> bool) {
    let mut idle = 0;
    for (visit, vertex) in (1..MOST_PASSES * graph.len()).zip(graph.vertices().cycle()) {
        if idle >= graph.len() || (visit % VISITS_A_POLL == 0 && watch.stopped()) {
            break;
        }
        idle = if improve(vertex) { 0 } else { idle + 1 };
    }
}

/// The cheapest tree that the passes grow.
pub fn grown(context: &Context, graph: &Graph, passes: Passes) -> Option<Tree> {
    prim_passes(graph, passes, context.options.seed, context.watch)
        .into_iter()
        .next()
}

/// The tree after each local search that is switched on.
pub fn polished(context: &Context, graph: &Graph, tree: Tree) -> Tree {
    among_junctions(context, graph, after_one_opt(context, graph, tree))
}

/// The tree after 1-opt, if that is switched on.
pub fn after_one_opt(context: &Context, graph: &Graph, tree: Tree) -> Tree {
    if context.uses(Technique::OneOpt) {
        return one_opt(graph, tree, context.watch);
    }
    tree
}

/// The tree after moves of key paths, if the graph has junctions and those are switched on.
pub fn among_junctions(context: &Context, graph: &Graph, tree: Tree) -> Tree {
    let has_junctions = graph.vertices().any(|vertex| graph.is_junction(vertex));
    if context.uses(Technique::KeyPaths) && has_junctions {
        return exchange_key_paths(graph, tree, context.watch);
    }
    tree
}

/// BEST_PRIM, then 1-opt on that or on the `known` layout.
pub fn first_trees(context: &Context, graph: &Graph, known: &Tree) -> [(Option<Tree>, Source); 2] {
    let (mut by_prim, mut improved) = (None, None);
    if context.uses(Technique::Prim) {
        by_prim = grown(context, graph, Passes::Best);
    }
    if context.uses(Technique::OneOpt) || context.uses(Technique::KeyPaths) {
        let start = by_prim
            .as_ref()
            .filter(|tree| tree.cost < known.cost)
            .unwrap_or(known);
        improved = Some(polished(context, graph, start.clone()));
    }
    [(by_prim, Source::Prim), (improved, Source::OneOpt)]
}

/// BEST_PRIM, then 1-opt on its best trees. A worse start often ends in a better local optimum.
pub fn polished_prim(context: &Context, graph: &Graph) -> Option<Tree> {
    let mut trees = prim_passes(graph, Passes::Best, context.options.seed, context.watch);
    trees.truncate(if graph.len() < MOST_VERTICES_POLISHED {
        POLISHED_TREES
    } else {
        1
    });
    trees
        .into_iter()
        .map(|tree| among_junctions(context, graph, one_opt(graph, tree, context.watch)))
        .min_by_key(|tree| tree.cost)
}

/// A layout near a fractional point, unless rounding is switched off or a limit has come.
pub fn rounded(context: &Context, graph: &Graph, point: &[f64]) -> Option<Tree> {
    if !context.uses(Technique::Rounding) || context.watch.stopped() {
        return None;
    }
    Some(polished(context, graph, guided_prim(graph, point)?))
}
