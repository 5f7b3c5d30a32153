//! What is left of the problem at a node, with the state of the steps there.

use crate::model::{Carrier, Graph, Remap, Tree};
use crate::solver::Technique;
use crate::solver::bound::Best;
use crate::solver::context::Context;
use crate::solver::flow::primal_dual::PrimalDual;
use crate::solver::presolve::{Contraction, Reduction};
use crate::solver::record::Journal;
use crate::solver::tuning::search::LEAST_CONTRACTED_SHARE;

pub struct Remainder {
    pub graph: Graph,
    pub best: Best,
    pub method: PrimalDual,
    /// A whole layout, as arc ids by label, that is right for the contracted vertices.
    pub ids: Vec<u32>,
    /// Whether it is of a district, whose cables may pass the vertices of its neighbours.
    pub has_border: bool,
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
            best: self.best.carried(&carrier),
            method: self.method.carried(&carrier),
            ids: self.ids.clone(),
            has_border: self.has_border,
            graph,
        }
    }

    /// Merges the vertices that have one way in, unless they are too few to lose potentials for.
    pub fn contract(&mut self, context: &Context, journal: &mut Journal, node: u32) {
        let graph = &self.graph;
        if context.uses(Technique::Contraction)
            && let Some(contraction) = Contraction::of(graph)
            && (!self.method.has_potentials()
                || contraction.arcs().len() as f64 >= LEAST_CONTRACTED_SHARE * graph.len() as f64)
        {
            contraction.record(journal, node, graph);
            for &arc in contraction.arcs() {
                let arc = graph.arcs[arc as usize];
                self.ids[graph.labels[arc.head as usize] as usize] = arc.id;
            }
            *self = self.moved(contraction.apply(graph));
        }
    }

    /// The whole layout that has the `tree` in what is left.
    pub fn completed(&self, tree: &Tree) -> Vec<u32> {
        let mut ids = self.ids.clone();
        tree.write_ids(&self.graph, &mut ids);
        ids
    }
}
