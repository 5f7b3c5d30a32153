//! The part of the LP that one thread iterates on: some vertices, and the arcs into them that take
//! part. This is the inner loop of the whole solver.

use super::iterate::{FlowStore, Iterate};
use crate::solver::potentials::{Lanes, Potentials};
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use std::ops::Range;

/// A trench's level is sought until a step is this small, or for so many steps.
const LAST_NEWTON_STEP: f32 = 0.02;
const MOST_NEWTON_STEPS: usize = 6;

#[derive(Default)]
pub struct Partition {
    pub heads: Vec<Head>,
    pub trenches: Vec<Trench>,
    pub links: Vec<Link>,
    pub waivers: Vec<Waiver>,
    /// By link: the flows now, and where the run started.
    pub flows: Vec<Lanes>,
    pub anchors: Vec<Lanes>,
    /// The slots of its vertices.
    pub slots: Range<usize>,
    /// Outflow less inflow: for each of its slots, and then for each link that starts elsewhere.
    pub balances: Vec<Lanes>,
    pub exports: Vec<Export>,
    /// The places of the trenches that are in a side row.
    pub in_side_rows: Vec<usize>,
    /// Where each tile ends.
    pub tiles: Vec<Tile>,
    /// For one tile. By link: the flows, before they are cut down to their trench.
    pub wishes: Vec<Lanes>,
    /// By trench: how far the wishes are above its level, and the weight of those that are.
    pub demands: Vec<[Lanes; 2]>,
}

/// A few vertices whose data fit the fastest cache. Each pass over a tile is one flat loop: loops
/// over the few links of one trench would spend their time on mispredicted branches.
#[derive(Clone, Copy, Default)]
pub struct Tile {
    pub heads: usize,
    pub trenches: usize,
    pub links: usize,
}

/// A vertex, with the row that at most one trench enters it.
pub struct Head {
    pub vertex: u32,
    /// The sum of its trenches, during a step.
    pub entering: f32,
    /// Whether one must, or else its waiver.
    pub is_terminal: bool,
    /// Like a terminal's: how large the price is apt to be. It slows the trenches down as much.
    pub weight: f32,
    pub step: f32,
    pub price: Anchored,
}

pub struct Trench {
    pub arc: u32,
    pub head: u32,
    pub links_end: u32,
    pub side_row: u32,
    pub step: f32,
    pub cost: f32,
    pub detour: f32,
    pub dug: Anchored,
    /// The result of the last step, and that with the step added once more.
    pub level: f32,
    pub reflected: f32,
}

/// The unused arc of a terminal: a trench from the source that its own flow fills, and no other.
pub struct Waiver {
    pub arc: u32,
    pub head: u32,
    /// Where that flow ends, and its weight.
    pub slot: u32,
    pub lane: u32,
    pub weight: f32,
    pub step: f32,
    pub cost: f32,
    pub taken: Anchored,
}

/// One block on one trench.
#[derive(Clone, Copy)]
pub struct Link {
    pub block: u32,
    /// Its place in the tile.
    pub trench: u32,
    /// 0 for the first link of a trench, and 1 for the others.
    pub follows: f32,
    /// Slots.
    pub head: u32,
    pub tail: u32,
    /// The tail's place in `balances`.
    pub outlet: u32,
}

/// A link that starts in another partition.
#[derive(Clone, Copy)]
pub struct Export {
    /// Where it starts.
    pub slot: u32,
    /// That of its trench.
    pub step: f32,
}

/// A variable, and its value at the start of the run.
#[derive(Clone, Copy)]
pub struct Anchored {
    pub now: f32,
    pub anchor: f32,
}

impl Anchored {
    pub fn at(value: f32) -> Self {
        Self {
            now: value,
            anchor: value,
        }
    }

    #[inline(always)]
    pub fn step_to(&mut self, next: f32, mix: Mix) {
        self.now = next * mix.next + self.now * mix.now + self.anchor * mix.anchor;
    }
}

/// How a variable's new value is mixed from the result of a step, its old value and its anchor.
#[derive(Clone, Copy)]
pub struct Mix {
    next: f32,
    now: f32,
    anchor: f32,
}

impl Mix {
    /// The result of the step itself, which keeps every variable within its bounds.
    pub const PLAIN: Self = Self {
        next: 1.0,
        now: 0.0,
        anchor: 0.0,
    };

    /// Halpern's: twice the step, with a pull towards the anchor that fades.
    pub fn halpern(steps_taken: usize) -> Self {
        let anchor = 1.0 / (steps_taken + 2) as f32;
        Self {
            next: 2.0 * (1.0 - anchor),
            now: anchor - 1.0,
            anchor,
        }
    }

    #[inline(always)]
    pub fn of<S: Simd>(self, next: f32x16<S>, now: f32x16<S>, anchor: f32x16<S>) -> Lanes {
        Lanes::of(next * self.next + now * self.now + anchor * self.anchor)
    }
}

/// The first half of a step. Each flow follows the rise in its potential, each trench is dug as
/// deep as the flows will pay for, and the flows are cut down to it.
#[simd]
pub fn move_flows<S: Simd>(simd: S, partition: &mut Partition, point: &Iterate, mix: Mix) {
    let Iterate {
        potentials,
        side_rows,
        ..
    } = point;
    // Moving the potentials has emptied the others, while they were in the cache.
    partition.balances[partition.slots.len()..].fill(Lanes::ZERO);
    for waiver in &mut partition.waivers {
        let (head, slot, lane) = (
            &mut partition.heads[waiver.head as usize],
            waiver.slot as usize,
            waiver.lane as usize,
        );
        let gain = waiver.weight * potentials.values[slot].0[lane] - waiver.cost - head.price.now;
        let next =
            not_negative(waiver.taken.now + waiver.step * gain / (head.weight + waiver.weight));
        let reflected = 2.0 * next - waiver.taken.now;
        waiver.taken.step_to(next, mix);
        head.entering += reflected;
        partition.balances[slot - partition.slots.start].0[lane] -= reflected;
    }
    let mut start = Tile::default();

    for &end in &partition.tiles {
        let (heads, first_head) = (&mut partition.heads[start.heads..end.heads], start.heads);
        let trenches = &mut partition.trenches[start.trenches..end.trenches];
        let links = &partition.links[start.links..end.links];
        let flows = &mut partition.flows[start.links..end.links];
        let anchors = &partition.anchors[start.links..end.links];
        let wishes = &mut partition.wishes[..links.len()];
        let demands = &mut partition.demands[..trenches.len()];
        start = end;

        let (values, cables) = (&potentials.values[..], &potentials.cables[..]);
        let weights = &potentials.weights[..];
        let mut demand = Demand::none(simd);
        for ((link, flow), wish) in links.iter().zip(&*flows).zip(&mut *wishes) {
            let trench = &trenches[link.trench as usize];
            let rise = values[link.head as usize].load(simd)
                - values[link.tail as usize].load(simd)
                - cables[link.block as usize].load(simd) * trench.detour;
            let wished = flow.load(simd) + rise * trench.step;
            *wish = Lanes::of(wished);
            demands[link.trench as usize] = demand.add(link, wished - trench.level, weights);
        }

        // A trench's level is where the wishes above it just pay its price, and for its own move.
        // From the last level, two steps of Newton's method are mostly as good as exact. Where
        // thousands pay for one trench they are not, and the whole method would diverge.
        for round in 1..=MOST_NEWTON_STEPS {
            let mut largest = 0.0f32;
            for (trench, [excess, payers]) in trenches.iter_mut().zip(&*demands) {
                let head = &heads[trench.head as usize - first_head];
                let price = trench.cost + head.price.now + side_rows.charge(trench.side_row);
                let pull = head.weight * (trench.dug.now - trench.level) - trench.step * price;
                let change = (pull + excess.load(simd).reduce_sum())
                    / (head.weight + payers.load(simd).reduce_sum());
                let level = not_negative(trench.level + change);
                let moved = (level - trench.level).abs();
                largest = if moved > largest { moved } else { largest };
                trench.level = level;
            }
            if (round > 1 && largest < LAST_NEWTON_STEP) || round == MOST_NEWTON_STEPS {
                break;
            }
            for (link, wish) in links.iter().zip(&*wishes) {
                let above = wish.load(simd) - trenches[link.trench as usize].level;
                demands[link.trench as usize] = demand.add(link, above, weights);
            }
        }

        let (balances, first_slot) = (&mut partition.balances[..], partition.slots.start);
        let changing = flows.iter_mut().zip(anchors).zip(&*wishes);
        for (link, ((flow, anchor), wish)) in links.iter().zip(changing) {
            let level = trenches[link.trench as usize].level;
            let (now, next) = (flow.load(simd), wish.load(simd).min(level).max(0.0));
            let reflected = next + next - now;
            *flow = mix.of(next, now, anchor.load(simd));
            let inlet = &mut balances[link.head as usize - first_slot];
            *inlet = Lanes::of(inlet.load(simd) - reflected);
            let outlet = &mut balances[link.outlet as usize];
            *outlet = Lanes::of(outlet.load(simd) + reflected);
        }

        for trench in trenches {
            trench.reflected = 2.0 * trench.level - trench.dug.now;
            trench.dug.step_to(trench.level, mix);
            heads[trench.head as usize - first_head].entering += trench.reflected;
        }
        for head in heads {
            let price = head.price.now + head.step * (std::mem::take(&mut head.entering) - 1.0);
            let price = if head.is_terminal {
                price
            } else {
                not_negative(price)
            };
            head.price.step_to(price, mix);
        }
    }
}

/// The sums over the links of one trench so far: how far the wishes are above its level, and the
/// weight of those that are.
struct Demand<S: Simd> {
    excess: f32x16<S>,
    payers: f32x16<S>,
}

impl<S: Simd> Demand<S> {
    #[inline(always)]
    fn none(simd: S) -> Self {
        let zero = f32x16::splat(simd, 0.0);
        Self {
            excess: zero,
            payers: zero,
        }
    }

    /// The first link of a trench starts the sums afresh.
    #[inline(always)]
    fn add(&mut self, link: &Link, above: f32x16<S>, weights: &[Lanes]) -> [Lanes; 2] {
        let zero = f32x16::splat(above.simd, 0.0);
        let weight = weights[link.block as usize].load(above.simd);
        let weight = above.simd_gt(zero).select(weight, zero);
        self.excess = self.excess * link.follows + weight * above;
        self.payers = self.payers * link.follows + weight;
        [Lanes::of(self.excess), Lanes::of(self.payers)]
    }
}

#[inline(always)]
fn not_negative(value: f32) -> f32 {
    if value > 0.0 { value } else { 0.0 }
}

/// What a partition has at the end of a run.
pub struct Harvest {
    pub flows: FlowStore,
    /// For each trench, the end of its flows.
    ends: Vec<u32>,
    /// For each trench, the weighted sum of its flows.
    pub loads: Vec<f32>,
    /// How far the flows and trenches moved: squared, and each over its step.
    pub movement: f64,
    /// The cost of the trenches and the detours.
    pub cost: f64,
}

impl Harvest {
    /// Where the flows of the partition's trench at this `place` lie.
    pub fn flows_of(&self, place: usize) -> Range<u32> {
        place.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[place]
    }
}

#[simd]
pub fn harvest<S: Simd>(simd: S, partition: &Partition, potentials: &Potentials) -> Harvest {
    let Potentials {
        weights, cables, ..
    } = potentials;
    let mut harvest = Harvest {
        flows: FlowStore::default(),
        ends: Vec::with_capacity(partition.trenches.len()),
        loads: Vec::with_capacity(partition.trenches.len()),
        movement: 0.0,
        cost: 0.0,
    };
    let mut first_link = 0;
    for trench in &partition.trenches {
        let mut squares = f32x16::splat(simd, 0.0);
        let (mut load, mut carried) = (squares, squares);
        for index in first_link..trench.links_end as usize {
            let (block, flow) = (
                partition.links[index].block,
                partition.flows[index].load(simd),
            );
            let moved = flow - partition.anchors[index].load(simd);
            squares += moved * moved * weights[block as usize].load(simd);
            let weighted = flow * weights[block as usize].load(simd);
            load += weighted;
            carried += weighted * cables[block as usize].load(simd);
            if flow.simd_gt(0.0).any_true() {
                harvest.flows.blocks.push(block);
                harvest.flows.values.push(partition.flows[index]);
            }
        }
        first_link = trench.links_end as usize;
        harvest.ends.push(harvest.flows.blocks.len() as u32);
        harvest.loads.push(load.reduce_sum());
        harvest.cost +=
            f64::from(trench.cost * trench.dug.now + trench.detour * carried.reduce_sum());
        let moved = trench.dug.now - trench.dug.anchor;
        harvest.movement += f64::from((squares.reduce_sum() + moved * moved) / trench.step);
    }
    for waiver in &partition.waivers {
        let moved = waiver.taken.now - waiver.taken.anchor;
        harvest.cost += f64::from(waiver.cost * waiver.taken.now);
        harvest.movement += f64::from(moved * moved * (1.0 + waiver.weight) / waiver.step);
    }
    harvest
}
