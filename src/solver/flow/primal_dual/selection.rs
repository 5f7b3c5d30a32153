//! Choosing what takes part in the next run. Most arcs are far from being paid for, and most blocks
//! have no wish to use those that are left.

use super::iterate::Iterate;
use super::partition::{Anchored, Export, Head, Link, Partition, Tile, Trench, Waiver};
use super::rows::NO_ROW;
use crate::model::Graph;
use crate::solver::potentials::{Lanes, OUTSIDE};
use crate::solver::tuning::primal_dual::{ACTIVE_MARGIN, IDLE_SPEED, LINKS_A_TILE, SMALL_TRENCH};
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

pub struct Selection<'a> {
    pub graph: &'a Graph,
    pub point: &'a Iterate,
    /// Potentials move this much faster than flows.
    pub balance: f32,
    /// Whether entry prices are to be set afresh, to the least that no trench is overpaid at.
    pub is_fresh: bool,
}

/// Fills the partition of the `vertices`. Returns their share of the bound, roughly and in units: each
/// terminal's own potential, and the cheapest way into each vertex after refunds.
#[simd]
pub fn select<S: Simd>(
    simd: S,
    selection: &Selection,
    vertices: &[u32],
    partition: &mut Partition,
) -> f64 {
    let Selection { graph, point, .. } = *selection;
    let potentials = &point.potentials;
    partition.clear();
    if let (Some(&first), Some(&last)) = (vertices.first(), vertices.last()) {
        partition.slots =
            potentials.regions.slots_at(first).start..potentials.regions.slots_at(last).end;
    }
    let mut bound = 0.0;
    let mut costs = Vec::new();
    for &vertex in vertices {
        refunded_costs(simd, selection, vertex, &mut costs);
        let mut least = costs.iter().copied().fold(f32::INFINITY, f32::min);

        if graph.is_optional(vertex) {
            least = least.min(selection.waiver_cost(vertex) - potentials.at(vertex, vertex));
        }
        bound += f64::from(potentials.at(vertex, vertex)) + f64::from(least);
        let price = if selection.is_fresh {
            -least
        } else {
            point.entry_prices[vertex as usize]
        };

        let (first_trench, mut speeds) = (partition.trenches.len(), 0.0);
        for (arc, &cost) in graph.real_entering(vertex).zip(&costs) {
            let size = selection.trench_cost(arc) + SMALL_TRENCH;
            let is_near = cost - least.max(-price) <= ACTIVE_MARGIN * size;
            if is_near || point.dug[arc] > 0.0 {
                add_trench(simd, selection, arc, partition);
            }
        }
        // The price of entering a root is as large as that of opening it.
        let mut weight = 1.0f32;
        for trench in &partition.trenches[first_trench..] {
            speeds += trench.step;
            weight = weight.max(point.side_rows.rows[trench.side_row as usize].weight);
            if graph.decides_root(trench.arc as usize) {
                weight = weight.max(trench.cost);
            }
        }
        if let Some(waiver) = selection.waiver(vertex, partition.heads.len()) {
            speeds += waiver.step;
            partition.waivers.push(waiver);
        }
        partition.heads.push(Head {
            vertex,
            entering: 0.0,
            is_terminal: graph.is_terminal(vertex),
            weight,
            step: weight * dual_step(speeds),
            price: Anchored::at(price),
        });
        if partition.links.len() >= partition.last_tile().links + LINKS_A_TILE {
            partition.end_tile();
        }
    }
    partition.end_tile();
    partition.flows.extend_from_slice(&partition.anchors);
    let balances = partition.slots.len() + partition.exports.len();
    partition.balances.resize(balances, Lanes::ZERO);
    bound
}

/// The longest safe step of a row whose variables' steps add up to `steps`, each being in two rows
/// (Pock and Chambolle, 2011).
pub fn dual_step(steps: f32) -> f32 {
    if steps > 0.0 { 0.5 / steps } else { 0.0 }
}

/// Each arc into the vertex: its cost less the tolls on it.
#[inline(always)]
fn refunded_costs<S: Simd>(simd: S, selection: &Selection, vertex: u32, costs: &mut Vec<f32>) {
    let Selection { graph, point, .. } = *selection;
    let potentials = &point.potentials;
    costs.clear();
    for arc in graph.real_entering(vertex) {
        let (tail, detour) = (graph.hops[arc].tail, selection.detour(arc));
        let mut tolls = f32x16::splat(simd, 0.0);
        for slot in potentials.regions.slots_at(vertex) {
            let weights = &potentials.weights[potentials.regions.blocks[slot] as usize];
            tolls += potentials.rise(simd, slot, tail, detour).max(0.0) * weights.load(simd);
        }

        let charge = point.side_rows.charge(point.side_rows.of(graph, arc));
        costs.push(selection.trench_cost(arc) + charge - tolls.reduce_sum());
    }
}

/// A block takes part on the arc if it has flow there, or nearly wants to.
#[inline(always)]
fn add_trench<S: Simd>(simd: S, selection: &Selection, arc: usize, partition: &mut Partition) {
    let Selection { graph, point, .. } = *selection;
    let potentials = &point.potentials;
    let (tail, head) = (graph.arcs[arc].tail, graph.arcs[arc].head);
    let (cost, detour) = (selection.trench_cost(arc), selection.detour(arc));
    let (flowing, flows) = point.flows.on(arc);
    let step = speed(cost, point.dug[arc], flows.len()) / (2.0 * selection.balance);
    let (first_link, mut next_flow) = (partition.links.len(), 0);

    let slots = potentials.regions.slots_at(head);
    if slots.is_empty() {
        return;
    }
    // A trench has at least one link, which is where its demand is added up.
    for slot in slots.clone() {
        let block = potentials.regions.blocks[slot];
        if flowing.get(next_flow) == Some(&block) {
            partition.anchors.push(flows[next_flow]);
            next_flow += 1;
        } else if potentials
            .rise(simd, slot, tail, detour)
            .simd_gt(-ACTIVE_MARGIN)
            .any_true()
            || (slot + 1 == slots.end && partition.links.len() == first_link)
        {
            partition.anchors.push(Lanes::ZERO);
        } else {
            continue;
        }
        let tail = potentials.regions.slot(tail, block);
        let outlet = partition.outlet(Export { slot: tail, step });
        partition.links.push(Link {
            block,
            trench: (partition.trenches.len() - partition.last_tile().trenches) as u32,
            follows: f32::from(partition.links.len() > first_link),
            head: slot as u32,
            tail,
            outlet,
        });
    }
    let side_row = point.side_rows.of(graph, arc);
    if side_row != NO_ROW {
        partition.in_side_rows.push(partition.trenches.len());
    }
    partition.trenches.push(Trench {
        arc: arc as u32,
        head: partition.heads.len() as u32,
        links_end: partition.links.len() as u32,
        side_row,
        step,
        cost,
        detour,
        dug: Anchored::at(point.dug[arc]),
        level: point.dug[arc],
        reflected: 0.0,
    });
}

/// A vertex has so much speed to share among its arcs. News should travel fastest along those that
/// are dug and carry many blocks, and the flows in a dear trench have more to pay for. Powers go by
/// square roots, which round alike on every platform.
#[inline(always)]
fn speed(cost: f32, dug: f32, blocks: usize) -> f32 {
    let by_use = IDLE_SPEED + (1.0 - IDLE_SPEED) * dug.min(1.0).sqrt();
    let load = (1 + blocks) as f32;
    by_use * load / (load * (cost + SMALL_TRENCH)).sqrt().sqrt()
}

impl Selection<'_> {
    #[inline(always)]
    fn waiver_cost(&self, vertex: u32) -> f32 {
        let cost = self
            .graph
            .waiver(vertex)
            .map_or(0, |arc| self.graph.net_trench(arc));
        (cost as f64 / self.point.potentials.unit) as f32
    }

    /// `head` is the vertex's place in its partition.
    fn waiver(&self, vertex: u32, head: usize) -> Option<Waiver> {
        let (arc, potentials) = (self.graph.waiver(vertex)?, &self.point.potentials);
        let (block, lane) = potentials.blocks.seat(vertex)?;
        let taken = self.point.dug[arc];
        Some(Waiver {
            arc: arc as u32,
            head: head as u32,
            slot: potentials.regions.slot(vertex, block),
            lane: lane as u32,
            weight: potentials.weights[block as usize].0[lane],
            step: speed(1.0, taken, 1) / (2.0 * self.balance),
            cost: self.waiver_cost(vertex),
            taken: Anchored::at(taken),
        })
    }

    #[inline(always)]
    fn trench_cost(&self, arc: usize) -> f32 {
        (self.graph.arcs[arc].trench.max(0) as f64 / self.point.potentials.unit) as f32
    }

    #[inline(always)]
    fn detour(&self, arc: usize) -> f32 {
        (self.graph.hops[arc].detour as f64 / self.point.potentials.unit) as f32
    }
}

impl Partition {
    fn clear(&mut self) {
        self.heads.clear();
        self.tiles.clear();
        self.trenches.clear();
        self.links.clear();
        self.waivers.clear();
        self.flows.clear();
        self.anchors.clear();
        self.balances.clear();
        self.in_side_rows.clear();
        self.slots = 0..0;
        // Flow that starts outside its region goes to the first export, which nobody reads.
        self.exports.clear();
        self.exports.push(Export {
            slot: OUTSIDE,
            step: 0.0,
        });
    }

    fn last_tile(&self) -> Tile {
        self.tiles.last().copied().unwrap_or_default()
    }

    fn end_tile(&mut self) {
        let start = self.last_tile();
        let links = self.wishes.len().max(self.links.len() - start.links);
        self.wishes.resize(links, Lanes::ZERO);
        let trenches = self.demands.len().max(self.trenches.len() - start.trenches);
        self.demands.resize(trenches, [Lanes::ZERO; 2]);
        self.tiles.push(Tile {
            heads: self.heads.len(),
            trenches: self.trenches.len(),
            links: self.links.len(),
        });
    }

    /// Where the outflow of a link is added up.
    #[inline(always)]
    fn outlet(&mut self, link: Export) -> u32 {
        let slot = link.slot;
        if self.slots.contains(&(slot as usize)) {
            return slot - self.slots.start as u32;
        }
        if slot == OUTSIDE {
            return self.slots.len() as u32;
        }
        self.exports.push(link);
        (self.slots.len() + self.exports.len() - 1) as u32
    }
}
