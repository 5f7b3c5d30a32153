//! Dropping the arcs that lead out of a dead end.
//!
//! If every way into a vertex comes from one neighbour, an arc back to that neighbour would close a
//! cycle. Without it the neighbour may have just one way in too. [`Blocks`](super::Blocks) does this
//! and more, but only where no terminal may be left out.

use super::Reduction;
use crate::certificate::Step;
use crate::model::{Graph, Remap, Tree};
use crate::solver::Technique;
use crate::trace::Rule;

pub struct BackArcs {
    /// From the leaves inward.
    removed: Vec<u32>,
}

impl Reduction for BackArcs {
    const TECHNIQUE: Technique = Technique::Pruning;
    const RULE: Rule = Rule::Block;

    fn find(graph: &Graph, _: &Tree) -> Option<Self> {
        if !graph.has_optional_terminals() {
            return None;
        }
        let (mut removed, mut is_removed) = (Vec::new(), vec![false; graph.arcs.len()]);
        let mut pending: Vec<u32> = graph.vertices().collect();
        while let Some(vertex) = pending.pop() {
            let ways_in = graph.real_entering(vertex).filter(|&arc| !is_removed[arc]);
            let mut tails = ways_in.map(|arc| graph.hops[arc].tail);
            let Some(parent) = tails
                .next()
                .filter(|&first| tails.all(|tail| tail == first))
            else {
                continue;
            };
            for &arc in graph.out_arcs.of(vertex) {
                if graph.arcs[arc as usize].head == parent && !is_removed[arc as usize] {
                    is_removed[arc as usize] = true;
                    removed.push(arc);
                    pending.push(parent);
                }
            }
        }
        (!removed.is_empty()).then_some(Self { removed })
    }

    fn arcs(&self) -> &[u32] {
        &self.removed
    }

    fn proof(&self, node: u32, graph: &Graph) -> Step {
        Step::Orient {
            node,
            arcs: graph.ids(&self.removed),
        }
    }

    fn apply(&self, graph: &Graph) -> (Graph, Remap) {
        graph.without(&self.removed)
    }
}
