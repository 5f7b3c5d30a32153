//! Where the method stands between two runs: flows and trenches, and potentials and prices.

use super::rows::SideRows;
use crate::model::{CAP, Carrier, Graph};
use crate::solver::potentials::{Lanes, Potentials};
use std::ops::Range;
use std::sync::Arc;

pub struct Iterate {
    pub flows: Flows,
    /// By arc: how much of it is dug.
    pub dug: Vec<f32>,
    pub potentials: Potentials,
    /// By vertex: the price of entering it more than once.
    pub entry_prices: Vec<f32>,
    pub side_rows: SideRows,
}

/// Each arc's flows, in rising order of block. They lie in a few stores, so that threads can fill
/// one each.
pub struct Flows {
    pub by_arc: Vec<(u32, Range<u32>)>,
    pub stores: Arc<[FlowStore]>,
}

#[derive(Default)]
pub struct FlowStore {
    pub blocks: Vec<u32>,
    pub values: Vec<Lanes>,
}

impl Flows {
    #[inline]
    pub fn on(&self, arc: usize) -> (&[u32], &[Lanes]) {
        let (store, range) = &self.by_arc[arc];
        let store = &self.stores[*store as usize];
        let range = range.start as usize..range.end as usize;
        (&store.blocks[range.clone()], &store.values[range])
    }
}

impl Iterate {
    /// The same point in a graph that has only lost arcs. `None` after any other change, and with
    /// roots to decide or required edges, whose rows may change.
    pub fn on_fewer_arcs(&self, carrier: &Carrier) -> Option<Self> {
        let Carrier { old, new, .. } = *carrier;
        let is_alike = carrier.remap.only_drops_arcs
            && old.terminals().eq(new.terminals())
            && !old.has_roots_to_decide()
            && old.arcs.iter().all(|arc| arc.trench >= 0);
        is_alike.then(|| Self {
            flows: Flows {
                by_arc: carrier.by_arc(&self.flows.by_arc),
                stores: self.flows.stores.clone(),
            },
            dug: carrier.by_arc(&self.dug),
            potentials: self.potentials.at_distances(&old.distance, &new.distance),
            entry_prices: self.entry_prices.clone(),
            side_rows: self.side_rows.clone(),
        })
    }

    /// Each arc's value, the unused ones too.
    pub fn estimate(&self, graph: &Graph) -> Vec<f64> {
        let mut estimate: Vec<f64> = self
            .dug
            .iter()
            .map(|&dug| f64::from(dug.min(1.0)))
            .collect();
        for vertex in graph.vertices() {
            if let Some(unused) = graph.unused_arc(vertex) {
                let used: f64 = estimate[graph.real_entering(vertex)].iter().sum();
                estimate[unused as usize] = (1.0 - used).max(0.0);
            }
        }
        estimate
    }

    pub fn root_price(&self) -> i64 {
        let price = f64::from(self.side_rows.root_price()) * self.potentials.unit;
        (price as i64).clamp(0, CAP)
    }
}
