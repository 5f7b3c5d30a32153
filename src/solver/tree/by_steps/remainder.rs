//! What is left of the problem at a node, with the state of the steps there.

use crate::model::{Carrier, Graph, Remap, Tree};
use crate::solver::bound::Multipliers;
use crate::solver::dual::DualMethod;

pub struct Remainder {
    pub graph: Graph,
    pub multipliers: Multipliers,
    pub method: Box<dyn DualMethod>,
    /// A whole layout, as arc ids by label, that is right for the contracted vertices.
    pub ids: Vec<u32>,
}

impl Remainder {
    /// The child that takes the `arc`, or that does without it.
    pub fn child(&self, arc: usize, takes: bool) -> Self {
        let arcs = &self.graph.arcs;
        let is_kept = |other: usize| arcs[other].head != arcs[arc].head || (other == arc) == takes;
        self.moved(self.graph.restricted(is_kept))
    }

    pub fn moved(&self, (graph, remap): (Graph, Remap)) -> Self {
        let carrier = Carrier::whole(&self.graph, &graph, &remap);
        Self {
            multipliers: self.multipliers.carried(&carrier),
            method: self.method.carried(&carrier),
            ids: self.ids.clone(),
            graph,
        }
    }

    /// The whole layout that has the `tree` in what is left.
    pub fn completed(&self, tree: &Tree) -> Vec<u32> {
        let mut ids = self.ids.clone();
        tree.write_ids(&self.graph, &mut ids);
        ids
    }
}
