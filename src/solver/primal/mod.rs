//! The ways to find layouts. They prove nothing, and [`Tree::new`] prices whatever they find.

mod anneal;
mod exchange;
mod first;
mod forest;
mod key_paths;
mod loads;
mod one_opt;
mod prim;
mod shortest;
mod zones;

pub use anneal::anneal;
pub use first::first_layout;
pub use key_paths::exchange_key_paths;
pub use loads::along_loads;
pub use one_opt::one_opt;
pub use prim::{Passes, guided_prim, prim_passes};
pub use shortest::shortest_paths;
pub use zones::zoned_layout;

use super::Technique;
use super::context::Context;
use super::tuning::layouts::{LARGE_GRAPH, POLISHED_TREES};
use crate::model::{Graph, Tree};

/// The cheapest tree that the passes grow.
pub fn grown(context: &Context, graph: &Graph, passes: Passes) -> Option<Tree> {
    prim_passes(graph, passes, context.options.seed, context.watch)
        .into_iter()
        .next()
}

/// BEST_PRIM, then 1-opt on its best trees. A worse start often ends in a better local optimum.
pub fn polished_prim(context: &Context, graph: &Graph) -> Option<Tree> {
    let mut trees = prim_passes(graph, Passes::Best, context.options.seed, context.watch);
    trees.truncate(if graph.len() < LARGE_GRAPH {
        POLISHED_TREES
    } else {
        1
    });
    trees
        .into_iter()
        .map(|tree| context.among_junctions(graph, one_opt(graph, tree, context.watch)))
        .min_by_key(|tree| tree.cost)
}

/// A layout near a fractional point, unless rounding is switched off or a limit has come.
pub fn rounded(context: &Context, graph: &Graph, point: &[f64]) -> Option<Tree> {
    if !context.uses(Technique::Rounding) || context.watch.stopped() {
        return None;
    }
    Some(context.polished(graph, guided_prim(graph, point)?))
}
