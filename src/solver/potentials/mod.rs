//! Potentials: a compact form of multipliers, laid out for vector instructions.
//!
//! Terminal `k` has a potential `p[k, v] >= 0` at each vertex, which is 0 at the source. Its toll
//! on an arc `(u, v)` is whatever the potential rises by, beyond the arc's own detour:
//!
//! ```text
//! w[k, a] = max(0, p[k, v] - p[k, u] - q(k) * r[a])
//! ```
//!
//! So no path to `k` is shorter than `p[k, k]`, and a few hundred potentials stand for the tolls on
//! any number of arcs.

mod blocks;
mod lanes;
mod regions;

pub use blocks::Blocks;
pub use lanes::{LANES, Lanes, lanes_in};
pub use regions::{Members, OUTSIDE, Regions};

use super::context::Context;
use crate::model::{CAP, Graph, Tree};
use crate::solver::tuning::parallel::SLOTS;
use fearless_simd::{f32x16, prelude::*};
use std::sync::Arc;

/// For each terminal, its positive potentials as `(vertex, potential)`. The source has none. For a
/// bound or a proof they must be in rising order of vertex.
pub type Heights = Vec<Vec<(u32, i64)>>;

#[derive(Clone)]
pub struct Potentials {
    pub blocks: Arc<Blocks>,
    pub regions: Arc<Regions>,
    /// By slot. A value of 1 is a whole cost of `unit` times the terminal's weight.
    pub values: Vec<Lanes>,
    pub unit: f64,
    /// By block: each terminal's weight, and its cables for each unit of weight.
    pub weights: Vec<Lanes>,
    pub cables: Vec<Lanes>,
}

impl Potentials {
    pub fn zero(graph: &Graph, layout: &Tree) -> Self {
        let blocks = Blocks::new(graph, layout);
        let regions = Regions::new(Members::none(graph.len(), blocks.count()), &blocks.order);
        Self {
            values: vec![Lanes::ZERO],
            unit: 1.0,
            weights: blocks.spread(|_| 1.0),
            cables: blocks.spread(|terminal| graph.cables[terminal as usize] as f32),
            blocks: Arc::new(blocks),
            regions: Arc::new(regions),
        }
    }

    /// The potentials once vertices have moved from their `old` distances to greater `new` ones.
    /// Each falls by as much as its cables got longer, so no toll rises.
    pub fn at_distances(&self, old: &[i64], new: &[i64]) -> Self {
        let mut lowered = self.clone();
        for vertex in (0..old.len()).filter(|&vertex| new[vertex] != old[vertex]) {
            let farther = ((new[vertex] - old[vertex]) as f64 / self.unit) as f32;
            for slot in self.regions.slots_at(vertex as u32) {
                let cables = self.cables[self.regions.blocks[slot] as usize].0;
                for (value, cables) in lowered.values[slot].0.iter_mut().zip(cables) {
                    *value = (*value - cables * farther).max(0.0);
                }
            }
        }
        lowered
    }

    /// Takes other `regions`. Where one has grown, the potentials start from 0.
    pub fn move_to(&mut self, regions: Regions) {
        let mut old_slots = Vec::with_capacity(regions.slot_count());
        old_slots.push(OUTSIDE);
        for &vertex in &self.blocks.order {
            let blocks = regions.blocks[regions.slots_at(vertex)].iter();
            old_slots.extend(blocks.map(|&block| self.regions.slot(vertex, block)));
        }
        self.values = old_slots
            .iter()
            .map(|&slot| self.values[slot as usize])
            .collect();
        self.regions = Arc::new(regions);
    }

    /// How far the potentials in a `slot` of an arc's head rise along it, beyond its `detour`.
    #[inline(always)]
    pub fn rise<S: Simd>(&self, simd: S, slot: usize, tail: u32, detour: f32) -> f32x16<S> {
        let block = self.regions.blocks[slot];
        let behind = self.values[self.regions.slot(tail, block) as usize].load(simd);
        self.values[slot].load(simd) - behind - self.cables[block as usize].load(simd) * detour
    }

    /// One terminal's potential at a vertex, in units. 0 if `terminal` is none.
    #[inline]
    pub fn at(&self, terminal: u32, vertex: u32) -> f32 {
        match self.blocks.seat(terminal) {
            Some((block, lane)) => {
                let slot = self.regions.slot(vertex, block) as usize;
                self.values[slot].0[lane] * self.weights[block as usize].0[lane]
            }
            None => 0.0,
        }
    }

    /// Each terminal's potentials in rising order of vertex, as whole costs that are multiples of
    /// `grain`.
    pub fn heights(&self, context: &Context, grain: i64) -> Heights {
        let mut regions = vec![Vec::new(); self.blocks.count()];
        for vertex in 1..=self.blocks.order.len() as u32 {
            for slot in self.regions.slots_at(vertex) {
                regions[self.regions.blocks[slot] as usize].push((vertex, slot));
            }
        }
        let in_parallel = self.values.len() > SLOTS;
        let by_block = context
            .threads
            .map(in_parallel, (0..).zip(regions), |(block, region)| {
                let mut found = Vec::new();
                for (lane, &terminal) in self.blocks.terminals(block).iter().enumerate() {
                    let weight = self.weights[block as usize].0[lane];
                    let in_grains = f64::from(weight) * self.unit / grain as f64;
                    let most_grains = CAP / grain;
                    let (mut own, mut count) = (vec![(0, 0); region.len()], 0);
                    for &(vertex, slot) in &region {
                        let grains =
                            (f64::from(self.values[slot].0[lane]) * in_grains + 0.5) as i64;
                        own[count] = (vertex, grains.clamp(0, most_grains) * grain);
                        count += usize::from(grains > 0);
                    }
                    own.truncate(count);
                    own.shrink_to_fit();
                    found.push((terminal, own));
                }
                found
            });
        let mut heights = vec![Vec::new(); self.blocks.order.len() + 1];
        for (terminal, own) in by_block.into_iter().flatten() {
            heights[terminal as usize] = own;
        }
        heights
    }
}
