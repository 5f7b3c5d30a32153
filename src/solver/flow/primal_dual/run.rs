//! One run of steps, from a restart to the next, on partitions that threads share out.
//!
//! The partitions depend on the problem alone, and every sum has a fixed order. So the threads do not
//! change a bit of the result.

use super::iterate::{Flows, Iterate};
use super::partition::{Anchored, Harvest, Mix, Partition, harvest, move_flows};
use super::schedule::Schedule;
use super::selection::{Selection, dual_step, select};
use super::sinks::{Share, Sinks, Survey, move_potentials, survey};
use crate::model::{Graph, Kind};
use crate::solver::context::Context;
use crate::solver::potentials::{Lanes, Members, Potentials, Regions};
use crate::solver::tuning::parallel::SLOTS;
use crate::solver::tuning::primal_dual::{WORK_A_LINK, WORK_A_TRENCH};
use fearless_simd::dispatch;

/// No more threads than this gain anything.
const MOST_PARTITIONS: usize = 64;

/// Its memory is used again by the next run.
#[derive(Default)]
pub struct Run {
    partitions: Vec<Partition>,
    /// For each partition.
    sinks: Vec<Sinks>,
    /// The bound of the potentials that it starts from: roughly, in units, without the base cost.
    pub bound: f64,
}

pub struct Finished {
    /// How far the potentials moved, over how far the flows did, each measured in its own steps.
    pub potentials_over_flows: f64,
    /// Of the trenches and detours, in units.
    pub cost: f64,
    /// By arc: the weighted sum of its flows.
    pub loads: Vec<f32>,
}

impl Run {
    /// If the point `is_fresh`, its entry prices are still to be found.
    pub fn prepare(
        &mut self,
        context: &Context,
        graph: &Graph,
        point: &Iterate,
        schedule: &Schedule,
        is_fresh: bool,
    ) {
        let selection = &Selection {
            graph,
            point,
            balance: schedule.balance,
            is_fresh,
        };
        let potentials = &point.potentials;
        let shares = share_out(graph, point);
        self.partitions
            .resize_with(shares.len(), Partition::default);
        self.sinks.resize_with(shares.len(), Sinks::default);
        let in_parallel = shares.len() > 1;
        let work = self.partitions.iter_mut().zip(&mut self.sinks).zip(shares);
        let bounds = context
            .threads
            .map(in_parallel, work, |((partition, sinks), vertices)| {
                let bound =
                    dispatch!(context.thresholds.vectors, simd => select(simd, selection, vertices, partition));
                sinks.prepare(partition, potentials);
                bound
            });
        self.bound = bounds.iter().sum::<f64>() - point.side_rows.allowance();
        self.connect_partitions(context);
    }

    /// Tells each partition of the flow that leaves its vertices for those of another.
    fn connect_partitions(&mut self, context: &Context) {
        for (index, partition) in self.partitions.iter().enumerate() {
            for (place, export) in (0..).zip(&partition.exports).skip(1) {
                let is_before = |other: &Partition| other.slots.end <= export.slot as usize;
                let owner = self.partitions.partition_point(is_before);
                let slot = export.slot - self.partitions[owner].slots.start as u32;
                let sinks = &mut self.sinks[owner];
                sinks.steps[slot as usize] += export.step;
                sinks.imports.push((slot, index as u32, place));
            }
        }
        context
            .threads
            .each(self.partitions.len() > 1, &mut self.sinks, |sinks| {
                for step in &mut sinks.steps {
                    *step = dual_step(*step);
                }
                sinks.imports.sort_unstable();
            });
    }

    /// For each arc, whether it takes part.
    pub fn taking_part(&self, graph: &Graph) -> Vec<bool> {
        let mut taking_part: Vec<bool> = graph
            .arcs
            .iter()
            .map(|arc| arc.kind != Kind::Trench)
            .collect();
        for trench in self
            .partitions
            .iter()
            .flat_map(|partition| &partition.trenches)
        {
            taking_part[trench.arc as usize] = true;
        }
        taking_part
    }

    /// Takes so many steps, or fewer if a limit comes.
    pub fn take_steps(&mut self, context: &Context, point: &mut Iterate, steps: usize) {
        let in_parallel = self.partitions.len() > 1;
        let rows = &point.side_rows.rows;
        let mut prices: Vec<_> = rows.iter().map(|row| Anchored::at(row.price)).collect();
        context.threads.within_pool(in_parallel, || {
            for taken in 0..steps {
                if context.watch.stopped() {
                    break;
                }
                let is_last = taken + 1 == steps;
                let mix = if is_last {
                    Mix::PLAIN
                } else {
                    Mix::halpern(taken)
                };
                context
                    .threads
                    .each(in_parallel, &mut self.partitions, |partition| {
                        dispatch!(context.thresholds.vectors, simd => move_flows(simd, partition, point, mix));
                    });
                self.move_side_prices(point, &mut prices, mix);
                let (mut shares, exports) = self.shares(&mut point.potentials.values);
                context.threads.each(in_parallel, &mut shares, |share| {
                    dispatch!(context.thresholds.vectors, simd => move_potentials(simd, share, &exports, mix));
                });
            }
        });
    }

    /// By partition: what it changes as the potentials move, and what others read of it.
    fn shares<'a>(&'a mut self, values: &'a mut [Lanes]) -> (Vec<Share<'a>>, Vec<&'a [Lanes]>) {
        let mut rest = &mut values[1..];
        let (mut shares, mut exports) = (Vec::new(), Vec::new());
        for (partition, sinks) in self.partitions.iter_mut().zip(&self.sinks) {
            let (values, later) = rest.split_at_mut(partition.slots.len());
            let (balances, for_others) = partition.balances.split_at_mut(partition.slots.len());
            shares.push(Share {
                sinks,
                values,
                balances,
            });
            exports.push(&*for_others);
            rest = later;
        }
        (shares, exports)
    }

    fn move_side_prices(&self, point: &mut Iterate, prices: &mut [Anchored], mix: Mix) {
        let has_none = |partition: &Partition| partition.in_side_rows.is_empty();
        if self.partitions.iter().all(has_none) {
            return;
        }
        let (mut sums, mut steps) = (vec![0.0; prices.len()], vec![0.0; prices.len()]);
        for partition in &self.partitions {
            for &place in &partition.in_side_rows {
                let trench = &partition.trenches[place];
                sums[trench.side_row as usize] += trench.reflected;
                steps[trench.side_row as usize] += trench.step;
            }
        }
        for (index, row) in point.side_rows.rows.iter_mut().enumerate() {
            let excess = row.sign * sums[index] - row.limit;
            let next = row.price + row.weight * dual_step(steps[index]) * excess;
            prices[index].step_to(next.max(0.0), mix);
            row.price = prices[index].now;
        }
    }

    /// Brings the point up to date.
    pub fn finish(&self, context: &Context, graph: &Graph, point: &mut Iterate) -> Finished {
        let potentials = &point.potentials;
        let work = self.partitions.iter().zip(&self.sinks);
        let in_parallel = self.partitions.len() > 1;
        let results = context
            .threads
            .map(in_parallel, work, |(partition, sinks)| {
                dispatch!(context.thresholds.vectors, simd => (
                    harvest(simd, partition, potentials),
                    survey(simd, partition, sinks, potentials),
                ))
            });
        let (harvests, surveys): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        let primal: f64 = harvests.iter().map(|harvest| harvest.movement).sum();
        let dual: f64 = surveys.iter().map(|survey| survey.movement).sum();
        let cost = harvests.iter().map(|harvest| harvest.cost).sum();

        let take_trenches = || {
            let mut by_arc = vec![(0, 0..0); graph.arcs.len()];
            let mut loads = vec![0.0; graph.arcs.len()];
            point.dug.fill(0.0);
            for (store, (partition, harvest)) in (0..).zip(self.partitions.iter().zip(&harvests)) {
                for head in &partition.heads {
                    point.entry_prices[head.vertex as usize] = head.price.now;
                }
                for waiver in &partition.waivers {
                    point.dug[waiver.arc as usize] = waiver.taken.now;
                }
                for (place, trench) in partition.trenches.iter().enumerate() {
                    loads[trench.arc as usize] = harvest.loads[place];
                    point.dug[trench.arc as usize] = trench.dug.now;
                    by_arc[trench.arc as usize] = (store, harvest.flows_of(place));
                }
            }
            (by_arc, loads)
        };
        let find_regions = || self.next_regions(graph, potentials, &harvests, &surveys);
        let ((by_arc, loads), regions) =
            context
                .threads
                .join(in_parallel, take_trenches, find_regions);
        point.flows = Flows {
            by_arc,
            stores: harvests.into_iter().map(|harvest| harvest.flows).collect(),
        };
        point.potentials.move_to(regions);
        Finished {
            potentials_over_flows: (dual / primal).sqrt(),
            cost,
            loads,
        }
    }

    fn next_regions(
        &self,
        graph: &Graph,
        potentials: &Potentials,
        harvests: &[Harvest],
        surveys: &[Survey],
    ) -> Regions {
        let mut members = Members::none(graph.len(), potentials.blocks.count());
        for ((partition, harvest), survey) in self.partitions.iter().zip(harvests).zip(surveys) {
            for &(vertex, block) in &survey.kept {
                members.add(vertex, block);
            }
            for (place, trench) in partition.trenches.iter().enumerate() {
                // Flow may start for free outside its region, so the region takes in its tail.
                let (arc, flows) = (&graph.arcs[trench.arc as usize], harvest.flows_of(place));
                for &block in &harvest.flows.blocks[flows.start as usize..flows.end as usize] {
                    members.add(arc.head, block);
                    members.add(arc.tail, block);
                }
            }
        }
        Regions::new(members, &potentials.blocks.order)
    }
}

/// Splits the vertices into partitions with about as much work each. A larger graph has more partitions
/// and larger ones, as each border between them costs time.
fn share_out<'a>(graph: &Graph, point: &'a Iterate) -> Vec<&'a [u32]> {
    let (regions, order) = (&point.potentials.regions, &point.potentials.blocks.order);
    let mut count = 1;
    while regions.slot_count() > count * count * SLOTS && count < MOST_PARTITIONS {
        count *= 2;
    }
    let (mut work, mut work_so_far) = (0, Vec::with_capacity(order.len()));
    for &vertex in order {
        work += regions.slots_at(vertex).len();
        for arc in graph.entering(vertex).filter(|&arc| point.dug[arc] > 0.0) {
            work += WORK_A_TRENCH + WORK_A_LINK * point.flows.on(arc).0.len();
        }
        work_so_far.push(work);
    }
    let (mut shares, mut start) = (Vec::new(), 0);
    for share in 1..=count {
        let end = work_so_far.partition_point(|&so_far| so_far <= work * share / count);
        if end > start {
            shares.push(&order[start..end]);
        }
        start = end;
    }
    shares
}
