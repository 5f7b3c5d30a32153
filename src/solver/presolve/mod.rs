//! Reductions that need no bound. Each keeps an optimal layout.
//!
//! Arcs keep their ids through all of them, which is the way back to the user's edges. Where an arc
//! comes to stand for several edges, a [`Fold`] says which.

mod back_arcs;
mod blocks;
mod chains;
mod components;
mod contraction;
mod dominance;
mod draft;
mod long_edges;
mod pruning;
mod series;
mod undominated;

pub use back_arcs::BackArcs;
pub use blocks::Blocks;
pub use chains::Chains;
pub use components::{components, pieces_fit_a_proof};
pub use contraction::Contraction;
pub use dominance::Dominance;
pub use long_edges::LongEdges;
pub use pruning::Pruning;
pub use series::Series;
pub use undominated::undominated;

use super::Technique;
use super::heuristics::first_layout;
use super::record::Journal;
use crate::certificate::Step;
use crate::control::Watch;
use crate::error::Result;
use crate::model::{Fold, Graph, Model, Remap, Tree};
use crate::problem::Problem;
use crate::trace::Rule;

/// One way to make a graph smaller, as found in one graph.
pub trait Reduction: Sized {
    /// Its switch in the options, and its name in a trace.
    const TECHNIQUE: Technique;
    const RULE: Rule;

    /// `None` if it would change nothing. It passes over what it could not adapt the `layout` to.
    fn find(graph: &Graph, layout: &Tree) -> Option<Self>;

    /// The arcs that it decides.
    fn arcs(&self) -> &[u32];

    /// Makes the arcs of a layout, one into each vertex, into those of a layout that survives the
    /// reduction and is no dearer.
    fn adapt(&self, _: &Graph, layout: &Tree) -> Vec<u32> {
        layout.arcs.clone()
    }

    /// The vertices that it folds into arcs.
    fn folds(&self) -> &[Fold] {
        &[]
    }

    /// The step that lets a checker repeat it.
    fn proof(&self, node: u32, graph: &Graph) -> Step;

    fn apply(&self, graph: &Graph) -> (Graph, Remap);

    /// Writes it into the certificate and the trace.
    fn record(&self, journal: &mut Journal, node: u32, graph: &Graph) {
        journal.prove(|| self.proof(node, graph));
        journal.trace_fixing(node, graph, Self::RULE, self.arcs());
        journal.note_folds(self.folds());
    }
}

/// The ids of the arcs that one pass of dominance drops, for an exported model.
pub fn dominated_ids(problem: &Problem) -> Result<Vec<u32>> {
    let first = first_layout(problem, &Watch::unlimited())?;
    let mut graph = Model::new(problem, first.cost, false).graph();
    if let Some(contraction) = Contraction::of(&graph) {
        graph = contraction.apply(&graph).0;
    }
    Ok(match Dominance::of(&graph) {
        Some(dominance) => graph.ids(dominance.arcs()),
        None => Vec::new(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Carrier;
    use crate::solver::samples::{all_layouts, optimum, random_graph};

    fn check_keeps_the_optimum_and_every_layouts_worth<R: Reduction>() {
        let mut reduced = 0;
        for seed in 0..400 {
            let graph = random_graph(seed);
            let Some(reduction) = R::find(&graph, &all_layouts(&graph)[0]) else {
                continue;
            };
            let (smaller, remap) = reduction.apply(&graph);
            assert!(smaller.arcs.len() < graph.arcs.len());
            assert_eq!(optimum(&smaller), optimum(&graph), "seed {seed}");
            for layout in all_layouts(&graph) {
                let adapted = Tree::new(&graph, reduction.adapt(&graph, &layout)).unwrap();
                let carried = adapted
                    .carried(&Carrier::whole(&graph, &smaller, &remap))
                    .unwrap();
                assert!(
                    carried.cost == adapted.cost && adapted.cost <= layout.cost,
                    "seed {seed}"
                );
            }
            reduced += 1;
        }
        assert!(reduced > 50, "only {reduced} graphs were reduced");
    }

    #[test]
    fn dominance_agrees_with_enumeration() {
        check_keeps_the_optimum_and_every_layouts_worth::<Dominance>();
    }

    #[test]
    fn contraction_agrees_with_enumeration() {
        check_keeps_the_optimum_and_every_layouts_worth::<Contraction>();
    }

    #[test]
    fn the_optima_of_the_pieces_add_up() {
        let mut split = 0;
        for seed in 0..400 {
            let graph = random_graph(seed);
            let Some((pieces, _)) = components(&graph) else {
                continue;
            };
            let together: i128 = pieces.iter().map(|piece| optimum(&piece.graph)).sum();
            assert_eq!(graph.constant + together, optimum(&graph), "seed {seed}");
            split += 1;
        }
        assert!(split > 20, "only {split} graphs were split");
    }
}
