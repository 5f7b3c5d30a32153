//! Terminals in blocks of sixteen. Neighbours in a good layout share most of their way to the
//! root, so they share a block.

use super::{LANES, Lanes};
use crate::collections::{Lists, NONE};
use crate::model::{Graph, Tree};

pub struct Blocks {
    /// Every vertex but the source, depth first along the layout.
    pub order: Vec<u32>,
    /// Block after block. The last block may have fewer.
    terminals: Vec<u32>,
    /// Each vertex's place in `terminals`, or `NONE`.
    seats: Vec<u32>,
}

impl Blocks {
    pub fn new(graph: &Graph, layout: &Tree) -> Self {
        let order = depth_first(graph, layout);
        let mut terminals = order.clone();
        terminals.retain(|&vertex| graph.is_terminal(vertex));
        let mut seats = vec![NONE; graph.len()];
        for (seat, &terminal) in terminals.iter().enumerate() {
            seats[terminal as usize] = seat as u32;
        }
        Self {
            order,
            terminals,
            seats,
        }
    }

    pub fn count(&self) -> usize {
        self.terminals.len().div_ceil(LANES)
    }

    pub fn terminals(&self, block: u32) -> &[u32] {
        let rest = &self.terminals[block as usize * LANES..];
        &rest[..rest.len().min(LANES)]
    }

    /// A terminal's block and lane.
    #[inline]
    pub fn seat(&self, vertex: u32) -> Option<(u32, usize)> {
        let seat = self.seats[vertex as usize];
        (seat != NONE).then_some((seat / LANES as u32, seat as usize % LANES))
    }

    /// One number for each terminal. Spare lanes repeat the first of their block.
    pub fn spread(&self, value: impl Fn(u32) -> f32) -> Vec<Lanes> {
        let mut spread = Vec::with_capacity(self.count());
        for terminals in self.terminals.chunks(LANES) {
            let mut lanes = Lanes([value(terminals[0]); LANES]);
            for (lane, &terminal) in terminals.iter().enumerate() {
                lanes.0[lane] = value(terminal);
            }
            spread.push(lanes);
        }
        spread
    }
}

/// An unused vertex follows the one before it on its shortest path.
fn depth_first(graph: &Graph, layout: &Tree) -> Vec<u32> {
    let parent = |vertex: u32| {
        let mut arc = layout.arcs[vertex as usize] as usize;
        if graph.unused_arc(vertex) == Some(arc as u32) {
            arc = graph.entering(vertex).start;
        }
        graph.arcs[arc].tail
    };
    let children = Lists::new(
        graph.len(),
        graph.vertices().map(|vertex| (parent(vertex), vertex)),
    );
    let mut order = Vec::with_capacity(graph.len());
    let mut is_listed = vec![false; graph.len()];
    let mut pending = children.of(0).to_vec();
    while let Some(vertex) = pending.pop() {
        order.push(vertex);
        is_listed[vertex as usize] = true;
        pending.extend(children.of(vertex));
    }
    // Unused vertices may form a cycle of free cables.
    order.extend(
        graph
            .vertices()
            .filter(|&vertex| !is_listed[vertex as usize]),
    );
    order
}
