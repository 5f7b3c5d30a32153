//! Quick ways to good layouts, with no proof.

mod first;
mod one_opt;
mod prim;
mod zones;

pub(crate) use first::first_layout;
pub(crate) use one_opt::{anneal, one_opt};
pub(crate) use prim::{Passes, guided_prim, prim_passes};
pub(crate) use zones::zoned_layout;

use crate::control::Watch;
use crate::model::{Graph, Tree};

/// BEST_PRIM, then 1-opt on its `polished` best trees. A worse start often ends in a better local optimum.
pub(crate) fn polished_prim(
    graph: &Graph,
    seed: u64,
    polished: usize,
    watch: &Watch,
) -> Option<Tree> {
    let trees = prim_passes(graph, Passes::Best, seed, watch)
        .into_iter()
        .take(polished);
    trees
        .map(|tree| one_opt(graph, tree, watch))
        .min_by_key(|tree| tree.cost)
}
