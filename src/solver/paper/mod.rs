//! The formulations and heuristics of Zyma and others (2016), for comparison and for teaching.
//!
//! | Module | Job |
//! |---|---|
//! | `formulations` | MFGCTP and MCGCTP as LPs |
//! | `search` | Branch and cut on one of them |
//! | `relaxation` | The root LP of any formulation, for its value alone |
//! | `heuristic`, `zones` | One named heuristic, and the simplest bound |

mod formulations;
mod heuristic;
mod relaxation;
mod search;
mod zones;

pub use heuristic::Heuristic;
pub use relaxation::RootRelaxation;
pub use search::UndirectedSearch;

use super::context::Context;
use super::heuristics::first_trees;
use super::record::{Account, Books, Recorder};
use crate::error::Result;
use crate::model::{Graph, Tree};
use crate::solver::ceilings::QUICKLY_BUILT_EDGES;

/// The whole graph, and the best layout of the first heuristics.
fn graph_and_layout(context: &Context, recorder: &mut Recorder) -> Result<(Graph, Tree)> {
    let graph = context.model.graph();
    let mut tree = recorder.incumbent(&graph)?;
    if graph.arcs.len() <= QUICKLY_BUILT_EDGES || !context.watch.stopped() {
        let mut journal = recorder.journal(tree.cost);
        for (found, source) in first_trees(context, &graph, &tree) {
            journal.offer(0, &graph, &mut tree, found, source);
        }
        recorder.absorb(Account::WHOLE, journal);
    }
    Ok((graph, tree))
}
