//! The potentials of one partition, which rise where flow is missing.

use super::partition::{Mix, Partition};
use crate::solver::potentials::{LANES, Lanes, Potentials};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

/// What moving the potentials of one partition needs.
#[derive(Default)]
pub struct Sinks {
    /// By slot.
    anchors: Vec<Lanes>,
    pub steps: Vec<f32>,
    /// Where each terminal's own flow ends, as `(slot, lane)`.
    demands: Vec<(u32, u32)>,
    /// Outflows that other partitions add up, as `(slot, partition, place in its exports)`.
    pub imports: Vec<(u32, u32, u32)>,
}

impl Sinks {
    pub fn prepare(&mut self, partition: &Partition, potentials: &Potentials) {
        self.anchors.clear();
        self.anchors
            .extend_from_slice(&potentials.values[partition.slots.clone()]);
        self.imports.clear();
        self.demands.clear();
        for head in &partition.heads {
            if let Some((block, lane)) = potentials.blocks.seat(head.vertex) {
                let slot = potentials.regions.slot(head.vertex, block);
                self.demands
                    .push((slot - partition.slots.start as u32, lane as u32));
            }
        }
        self.steps.clear();
        self.steps.resize(partition.slots.len(), 0.0);
        for waiver in &partition.waivers {
            self.steps[waiver.slot as usize - partition.slots.start] += waiver.step;
        }
        let mut first_link = 0;
        for trench in &partition.trenches {
            for link in &partition.links[first_link..trench.links_end as usize] {
                self.steps[link.head as usize - partition.slots.start] += trench.step;
                if let Some(step) = self.steps.get_mut(link.outlet as usize) {
                    *step += trench.step;
                }
            }
            first_link = trench.links_end as usize;
        }
    }
}

/// What a step changes of one partition's slots.
pub struct Share<'a> {
    pub sinks: &'a Sinks,
    pub values: &'a mut [Lanes],
    pub balances: &'a mut [Lanes],
}

/// The second half of a step: a potential rises where more flow leaves or is wanted than arrives.
/// `exports` are the outflows that each partition has added up for others.
#[simd]
pub fn move_potentials<S: Simd>(simd: S, share: &mut Share, exports: &[&[Lanes]], mix: Mix) {
    let sinks = share.sinks;
    let (mut imports, mut demands) = (&sinks.imports[..], &sinks.demands[..]);
    let given = sinks.anchors.iter().zip(&sinks.steps);
    let changing = share.values.iter_mut().zip(&mut *share.balances);
    for (slot, ((value, balance), (anchor, &step))) in (0..).zip(changing.zip(given)) {
        let mut shortage = balance.load(simd);
        *balance = Lanes::ZERO;
        while let [(to, partition, place), later @ ..] = imports
            && *to == slot
        {
            shortage += exports[*partition as usize][*place as usize].load(simd);
            imports = later;
        }
        if let [(at, lane), later @ ..] = demands
            && *at == slot
        {
            shortage += ONE_IN_LANE[*lane as usize].load(simd);
            demands = later;
        }
        let now = value.load(simd);
        *value = mix.of((now + shortage * step).max(0.0), now, anchor.load(simd));
    }
}

static ONE_IN_LANE: [Lanes; LANES] = {
    let mut all = [Lanes::ZERO; LANES];
    let mut lane = 0;
    while lane < LANES {
        all[lane].0[lane] = 1.0;
        lane += 1;
    }
    all
};

/// What the potentials of a partition show at the end of a run.
pub struct Survey {
    /// The slots that must stay, as `(vertex, block)`.
    pub kept: Vec<(u32, u32)>,
    pub movement: f64,
}

#[simd]
pub fn survey<S: Simd>(
    simd: S,
    partition: &Partition,
    sinks: &Sinks,
    potentials: &Potentials,
) -> Survey {
    let (mut kept, mut movement) = (Vec::with_capacity(partition.slots.len()), 0.0);
    for head in &partition.heads {
        let own_block = potentials.blocks.seat(head.vertex).map(|seat| seat.0);
        for slot in potentials.regions.slots_at(head.vertex) {
            let (block, value) = (
                potentials.regions.blocks[slot],
                potentials.values[slot].load(simd),
            );
            if value.simd_gt(0.0).any_true() || own_block == Some(block) {
                kept.push((head.vertex, block));
            }
            let place = slot - partition.slots.start;
            if sinks.steps[place] > 0.0 {
                let moved = value - sinks.anchors[place].load(simd);
                let squares = moved * moved * potentials.weights[block as usize].load(simd);
                movement += f64::from(squares.reduce_sum() / sinks.steps[place]);
            }
        }
    }
    Survey { kept, movement }
}
