//! Reductions that need no bound.

mod components;
mod contraction;
mod dominance;

pub(super) use components::{Piece, components};
pub(super) use contraction::{contracted, forced_arcs};
pub(super) use dominance::dominated;

use crate::control::Watch;
use crate::error::Result;
use crate::heuristics::first_layout;
use crate::model::Model;
use crate::problem::Problem;

/// The ids of the arcs that one pass of dominance drops, for an exported model.
pub(crate) fn dominated_ids(problem: &Problem) -> Result<Vec<u32>> {
    let graph = Model::new(
        problem,
        first_layout(problem, &Watch::unlimited())?.cost,
        false,
    )
    .graph();
    let (graph, _) = contracted(&graph, &forced_arcs(&graph));
    Ok(graph.ids(dominated(&graph).into_iter().map(|pair| pair.0)))
}
