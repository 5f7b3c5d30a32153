//! A point in the form that follows a graph through its reductions: lists for each terminal.
//!
//! Potentials do not survive a contraction, but tolls do. So they are not packed, and come back as
//! distances under the best multipliers.

use super::iterate::{FlowStore, Flows, Iterate};
use super::rows::SideRows;
use crate::collections::NONE;
use crate::model::{Carrier, Graph, Tree};
use crate::solver::bound::{Lagrangian, Multipliers};
use crate::solver::context::Context;
use crate::solver::potentials::{Blocks, Lanes, Members, Potentials, Regions};
use crate::solver::tuning::LARGE_GRAPH;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A first flow goes back along the layout for at most this many arcs, as long chains would fill
/// the memory.
const LONGEST_FIRST_FLOW: usize = 1000;

pub struct WarmStart {
    /// By terminal: arcs, and its flow on them.
    flows: Vec<Vec<(u32, f32)>>,
    dug: Vec<f32>,
    /// In whole costs.
    discounts: BTreeMap<u32, f32>,
}

impl WarmStart {
    /// With no flow yet: each will start along the layout.
    pub fn of_layout(graph: &Graph, layout: &Tree) -> Self {
        let mut dug = vec![0.0; graph.arcs.len()];
        for &arc in &layout.arcs[1..] {
            dug[arc as usize] = 1.0;
        }
        Self {
            flows: vec![Vec::new(); graph.len()],
            dug,
            discounts: BTreeMap::new(),
        }
    }

    /// Packs what belongs to the `vertices`.
    pub fn of_point(point: &Iterate, graph: &Graph, vertices: &[u32]) -> Self {
        let mut flows = vec![Vec::new(); graph.len()];
        for arc in vertices.iter().flat_map(|&vertex| graph.entering(vertex)) {
            let (blocks, values) = point.flows.on(arc);
            for (&block, values) in blocks.iter().zip(values) {
                let terminals = point.potentials.blocks.terminals(block);
                for (&terminal, &flow) in terminals.iter().zip(&values.0) {
                    if flow > 0.0 {
                        flows[terminal as usize].push((arc as u32, flow));
                    }
                }
            }
        }
        let mut discounts = point.side_rows.discounts();
        for discount in discounts.values_mut() {
            *discount *= point.potentials.unit as f32;
        }
        Self {
            flows,
            dug: point.dug.clone(),
            discounts,
        }
    }

    /// Of merged terminals, one stands for all: they take the same way to their top.
    pub fn carried(&self, carrier: &Carrier) -> Self {
        let mut flows = vec![Vec::new(); carrier.new.len()];
        for &old in carrier.members.iter() {
            let new = carrier.remap.vertices[old as usize];
            if new == NONE || new == 0 {
                continue;
            }
            let is_top = carrier.old.labels[old as usize] == carrier.new.labels[new as usize];
            let own = &self.flows[old as usize];
            if !own.is_empty() && (is_top || flows[new as usize].is_empty()) {
                let moved = |&(arc, flow): &(u32, f32)| Some((carrier.arc(arc)?, flow));
                flows[new as usize] = Vec::with_capacity(own.len());
                flows[new as usize].extend(own.iter().filter_map(moved));
            }
        }
        Self {
            flows,
            dug: carrier.by_arc(&self.dug),
            discounts: self.discounts.clone(),
        }
    }

    /// `None` if a limit comes first.
    pub fn unpack(
        mut self,
        context: &Context,
        graph: &Graph,
        layout: &Tree,
        multipliers: &Multipliers,
        unit: f64,
    ) -> Option<Iterate> {
        let goes_on = || (!context.watch.stopped()).then_some(());
        goes_on()?;
        let blocks = Blocks::new(graph, layout);
        let (heights, flows) = context.threads.join(
            graph.len() > LARGE_GRAPH,
            || Lagrangian::new(graph).potentials(context, graph, multipliers),
            || {
                self.start_missing_flows(graph, layout);
                self.flows_by_arc(graph, &blocks)
            },
        );
        goes_on()?;
        let mut members = Members::none(graph.len(), blocks.count());
        for terminal in graph.terminals() {
            let block = blocks.seat(terminal).map_or(0, |seat| seat.0);
            members.add(terminal, block);
            for &(vertex, _) in &heights[terminal as usize] {
                members.add(vertex, block);
            }
        }
        for (index, arc) in graph.arcs.iter().enumerate() {
            for &block in flows.on(index).0 {
                members.add(arc.head, block);
                members.add(arc.tail, block);
            }
        }
        let regions = Regions::new(members, &blocks.order);
        goes_on()?;

        // A terminal with more cables pays more for a detour, and has higher potentials.
        let weight = |terminal: u32| (graph.cables[terminal as usize].max(1) as f32).sqrt();
        let weights = blocks.spread(weight);
        let mut values = vec![Lanes::ZERO; regions.slot_count()];
        for terminal in graph.terminals() {
            let (block, lane) = blocks.seat(terminal).unwrap_or_default();
            let size = unit * f64::from(weights[block as usize].0[lane]);
            for &(vertex, height) in &heights[terminal as usize] {
                values[regions.slot(vertex, block) as usize].0[lane] =
                    (height as f64 / size) as f32;
            }
        }
        for discount in self.discounts.values_mut() {
            *discount /= unit as f32;
        }
        let root_price = (multipliers.root_price as f64 / unit) as f32;
        goes_on()?;
        Some(Iterate {
            flows,
            dug: self.dug,
            entry_prices: vec![0.0; graph.len()],
            side_rows: SideRows::new(graph, root_price, &self.discounts),
            potentials: Potentials {
                cables: blocks
                    .spread(|terminal| graph.cables[terminal as usize] as f32 / weight(terminal)),
                blocks: Arc::new(blocks),
                regions: Arc::new(regions),
                values,
                unit,
                weights,
            },
        })
    }

    fn start_missing_flows(&mut self, graph: &Graph, layout: &Tree) {
        for terminal in graph.terminals() {
            if self.flows[terminal as usize].is_empty() {
                self.flows[terminal as usize] = path(graph, layout, terminal);
            }
        }
    }

    fn flows_by_arc(&self, graph: &Graph, blocks: &Blocks) -> Flows {
        // First count the blocks on each arc, then fill them in.
        let mut last_block = vec![NONE; graph.arcs.len()];
        let mut by_arc = vec![(0, 0..0); graph.arcs.len()];
        self.each_flow(blocks, |block, _, arc, _| {
            by_arc[arc].1.end += u32::from(last_block[arc] != block);
            last_block[arc] = block;
        });
        let mut count = 0;
        for (_, range) in &mut by_arc {
            let start = count;
            count += range.end;
            *range = start..start;
        }
        let mut store = FlowStore {
            blocks: vec![0; count as usize],
            values: vec![Lanes::ZERO; count as usize],
        };
        last_block.fill(NONE);
        self.each_flow(blocks, |block, lane, arc, flow| {
            by_arc[arc].1.end += u32::from(last_block[arc] != block);
            last_block[arc] = block;
            let place = by_arc[arc].1.end as usize - 1;
            store.blocks[place] = block;
            store.values[place].0[lane] = flow;
        });
        Flows {
            by_arc,
            stores: [store].into(),
        }
    }

    /// Visits `(block, lane, arc, flow)`, block by block.
    fn each_flow(&self, blocks: &Blocks, mut visit: impl FnMut(u32, usize, usize, f32)) {
        for block in 0..blocks.count() as u32 {
            for (lane, &terminal) in blocks.terminals(block).iter().enumerate() {
                for &(arc, flow) in &self.flows[terminal as usize] {
                    visit(block, lane, arc as usize, flow);
                }
            }
        }
    }
}

fn path(graph: &Graph, layout: &Tree, mut vertex: u32) -> Vec<(u32, f32)> {
    let mut path = Vec::new();
    while vertex != 0 && path.len() < LONGEST_FIRST_FLOW {
        let arc = layout.arcs[vertex as usize];
        if graph.unused_arc(vertex) == Some(arc) {
            break;
        }
        path.push((arc, 1.0));
        vertex = graph.arcs[arc as usize].tail;
    }
    path
}
