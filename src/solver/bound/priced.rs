//! The exact bound of potentials, on a graph whose arcs are not listed.
//!
//! Under the tolls of its potentials, no path to terminal `k` is shorter than `p[k, k]`, so no path
//! has to be searched. And the cable of `k` ends with the arc into `k`, so what that arc adds to
//! the path can be charged to its trench. That leaves the arborescence. Each vertex lists the arcs
//! whose refunded cost is below a *listing limit*, and one stand-in from the source, at that cost, replaces
//! all the others. A vertex can always move to its stand-in, so the cheapest arborescence gets no
//! dearer.

use super::arborescence::Arborescence;
use super::lagrangian::LOWEST_COST;
use super::proof::{ProofLog, write_potentials};
use super::screen::{rough_costs, screen};
use super::{INFINITE, Proven};
use crate::certificate::{MOST_VALUES, Step, gaps, stored};
use crate::model::{Arc, CAP, Graph, Implicit, Kind};
use crate::solver::context::Context;
use crate::solver::potentials::{LANES, Lanes, Potentials};
use crate::solver::tuning::SMALL_GRAPH;
use crate::solver::tuning::parallel::BATCH;
use fearless_simd::dispatch;
use std::sync::Arc as Shared;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Listing is given up after so many attempts.
const MOST_LISTINGS: usize = 5;

/// Single precision holds every whole number up to this.
const HIGHEST_LEVEL: f32 = (1 << 24) as f32;
/// A dearer arc counts as this dear, which only lowers a bound.
const HIGHEST_COST: i64 = 4 * CAP;

/// Potentials that are whole multiples of a power of two, with weights of 1.
pub struct Levels {
    pub(super) potentials: Potentials,
    shift: u32,
    root_price: i64,
    /// By vertex.
    pub(super) cables: Vec<i64>,
}

impl Levels {
    /// Rounds to multiples of `grain`, a power of two, or of more if the potentials are high.
    pub fn new(graph: &Graph, rough: &Potentials, root_price: i64, grain: i64) -> Self {
        let mut values = rough.values.clone();
        let mut highest = 0.0f32;
        for (lanes, &block) in values.iter_mut().zip(&rough.regions.blocks).skip(1) {
            for (value, weight) in lanes.0.iter_mut().zip(rough.weights[block as usize].0) {
                *value *= weight;
                highest = if *value > highest { *value } else { highest };
            }
        }
        let needed = (f64::from(highest / HIGHEST_LEVEL) * rough.unit).ceil() as u64;
        let coarsest = CAP.ilog2() - HIGHEST_LEVEL.log2() as u32;
        let shift = (needed.max(1).ilog2() + 1).max(grain.ilog2()).min(coarsest);
        let unit = (1i64 << shift) as f64;
        let factor = (rough.unit / unit) as f32;
        for value in values.iter_mut().flat_map(|lanes| &mut lanes.0) {
            // This also makes 0 of whatever is negative or no number.
            *value = ((*value * factor + 0.5) as u32 as f32).min(HIGHEST_LEVEL);
        }
        let blocks = &rough.blocks;
        Self {
            potentials: Potentials {
                blocks: blocks.clone(),
                regions: rough.regions.clone(),
                values,
                unit,
                weights: vec![Lanes([1.0; LANES]); blocks.count()],
                cables: blocks.spread(|terminal| graph.cables[terminal as usize] as f32),
            },
            shift,
            root_price: if graph.openings.is_some() {
                root_price
            } else {
                0
            },
            cables: graph.cables.clone(),
        }
    }

    fn level(&self, terminal: u32, vertex: u32) -> i64 {
        (self.potentials.at(terminal, vertex) as i64) << self.shift
    }

    /// What the path of a terminal counts for, beyond the base cost.
    fn path(&self, graph: &Graph, terminal: u32) -> i64 {
        match graph.waiver(terminal) {
            Some(_) => self
                .level(terminal, terminal)
                .min(CAP - graph.shortest_cables(terminal) as i64),
            None => self.level(terminal, terminal),
        }
    }

    /// The exact cost of a real arc after refunds.
    fn refunded_cost(&self, arc: &Arc, detour: i64) -> i128 {
        let Potentials {
            regions,
            values,
            blocks,
            ..
        } = &self.potentials;
        let cable = |terminal: u32| self.cables[terminal as usize].saturating_mul(detour);
        let mut cost = i128::from(arc.trench);
        for slot in regions.slots_at(arc.head) {
            let block = regions.blocks[slot];
            let (ahead, behind) = (
                &values[slot],
                &values[regions.slot(arc.tail, block) as usize],
            );
            // Sixteen tolls of at most 2^57 each.
            let mut tolls = 0;
            for ((&terminal, ahead), behind) in
                blocks.terminals(block).iter().zip(ahead.0).zip(behind.0)
            {
                let rise = i64::from((ahead - behind) as i32) << self.shift;
                tolls += rise.saturating_sub(cable(terminal)).max(0);
            }
            cost -= i128::from(tolls);
        }
        let rise = self.level(arc.head, arc.head) - self.level(arc.head, arc.tail);
        cost + (i128::from(cable(arc.head)) - i128::from(rise)).max(0)
    }

    /// For each vertex, roughly the refunded cost at which an arc into it starts to matter, as far
    /// as the arcs of the `core` show.
    pub fn rough_thresholds(
        &self,
        context: &Context,
        implicit: &Implicit,
        core: &Graph,
    ) -> Option<Vec<i64>> {
        let mut arcs = core.arcs.clone();
        arcs.retain(|arc| arc.tail != 0);
        let graph = with_stand_ins(implicit, arcs, &vec![CAP; core.len()]);
        let costs = self.costs(context, &graph, |head, trenches| {
            let rough = |arc: &Arc| (arc.tail, arc.trench as f64, implicit.detour(arc) as f64);
            let arcs: Vec<_> = trenches.iter().map(rough).collect();
            let costs =
                dispatch!(context.thresholds.vectors, simd => rough_costs(simd, self, head, &arcs));
            costs.into_iter().map(|cost| cost as i128).collect()
        })?;
        Some(Solved::new(implicit, graph, costs)?.thresholds)
    }

    /// The cost of each arc of a graph with stand-ins. `of_trenches` gives it for those arcs into
    /// one vertex that are along edges or open a root.
    fn costs(
        &self,
        context: &Context,
        graph: &Graph,
        of_real: impl Fn(u32, &[Arc]) -> Vec<i128> + Sync,
    ) -> Option<Vec<i64>> {
        let is_real = |arc: &&Arc| arc.tail != 0 || arc.kind == Kind::Opening;
        let costs = by_vertex(context, graph.len(), |head| {
            let arcs = &graph.arcs[graph.entering(head)];
            let real: Vec<Arc> = arcs.iter().filter(is_real).copied().collect();
            let mut refunded = of_real(head, &real).into_iter();
            let mut costs = Vec::with_capacity(arcs.len());
            for (index, arc) in graph.entering(head).zip(arcs) {
                let mut cost = match arc.kind {
                    _ if is_real(&arc) => refunded.next()?,
                    // A terminal that is left out has no path to pay for.
                    Kind::Unused => (graph.net_trench(index) - self.path(graph, head)).into(),
                    _ => arc.trench.into(),
                };
                if arc.kind == Kind::Opening {
                    cost += i128::from(self.root_price);
                }
                if cost < LOWEST_COST.into() {
                    return None;
                }
                costs.push(cost.min(HIGHEST_COST.into()) as i64);
            }
            Some(costs)
        })?;
        Some(costs.concat())
    }
}

/// A bound on the whole graph, and the arcs that it had to list.
pub struct Priced {
    levels: Shared<Levels>,
    limits: Vec<i64>,
    solved: Solved,
    value: i128,
}

/// The cheapest arborescence in a graph with stand-ins.
struct Solved {
    graph: Graph,
    cost: i128,
    /// By arc: the least that taking it adds.
    left: Vec<i64>,
    /// By vertex: the cost below which its stand-in would have mattered.
    thresholds: Vec<i64>,
}

/// The most arcs to list into one vertex, and what to do if more are below its limit.
#[derive(Clone, Copy)]
pub enum Room {
    TheBest(usize),
    AllOrNone(usize),
}

impl Priced {
    /// Lists the arcs below the `limits`, as far as there is `room`, and the arcs along
    /// edges that are `wanted` in any case. `None` if a limit comes first, or the levels are too
    /// large to add up.
    pub fn new(
        context: &Context,
        implicit: &Implicit,
        levels: Shared<Levels>,
        limits: &[i64],
        room: Room,
        wanted: &[Arc],
    ) -> Option<Self> {
        let (Room::TheBest(most_arcs) | Room::AllOrNone(most_arcs)) = room;
        let screened = by_vertex(context, limits.len(), |head| {
            let limit = limits[head as usize].clamp(-CAP, CAP);
            let found = dispatch!(context.thresholds.vectors, simd => {
                screen(simd, implicit, &levels, head, limit, most_arcs)
            });
            let is_given_up = found.has_overflowed && matches!(room, Room::AllOrNone(_));
            (found.limit >= -CAP && !is_given_up).then_some(found)
        })?;
        let (mut limits, mut arcs) = (vec![0], wanted.to_vec());
        for found in screened {
            limits.push(found.limit);
            arcs.extend(found.arcs);
        }
        // The stand-ins also keep this graph's distances those of the whole.
        let graph = with_stand_ins(implicit, arcs, &limits);
        let costs = levels.costs(context, &graph, |_, arcs| {
            let exact = |arc: &Arc| levels.refunded_cost(arc, implicit.detour(arc));
            arcs.iter().map(exact).collect()
        })?;
        let mut value = graph.base_cost();
        value -= i128::from(levels.root_price) * i128::from(graph.openings.unwrap_or(0));
        for terminal in graph.terminals() {
            value += i128::from(levels.path(&graph, terminal));
        }
        let solved = Solved::new(implicit, graph, costs)?;
        value += solved.cost;
        (value > -INFINITE).then_some(Self {
            levels,
            limits,
            solved,
            value,
        })
    }

    /// The same bound or a better one, with every arc listed that may be in a layout cheaper than
    /// `cutoff`. `None` if some vertex has more of them than `most_arcs`.
    pub fn survivors(
        &self,
        context: &Context,
        implicit: &Implicit,
        cutoff: i128,
        most_arcs: Option<usize>,
        wanted: &[Arc],
    ) -> Option<Self> {
        let mut last: Option<Self> = None;
        // Higher limits may raise the thresholds, so this can take a few rounds.
        for attempt in 1..=MOST_LISTINGS {
            let known = last.as_ref().unwrap_or(self);
            let mut gap = (cutoff - known.value).clamp(0, CAP.into()) as i64;
            if attempt == MOST_LISTINGS && most_arcs.is_none() {
                gap = CAP;
            }
            let limits: Vec<i64> = known
                .solved
                .thresholds
                .iter()
                .map(|threshold| (threshold + gap).min(CAP))
                .collect();
            let found = Self::new(
                context,
                implicit,
                self.levels.clone(),
                &limits,
                Room::AllOrNone(most_arcs.unwrap_or(usize::MAX)),
                wanted,
            )?;
            if found.value >= self.value && found.ceiling(context) >= cutoff {
                return Some(found);
            }
            last = Some(found);
        }
        None
    }

    /// Whether a checker can hold its potentials.
    pub fn fits_a_proof(&self) -> bool {
        let slots = &self.levels.potentials.values;
        let values = slots.iter().flat_map(|lanes| lanes.0);
        LANES * slots.len() <= MOST_VALUES
            || values.filter(|&value| value > 0.0).count() <= MOST_VALUES
    }

    pub fn value(&self) -> i128 {
        self.value
    }

    pub fn bound(&self, context: &Context) -> Proven {
        Proven(context.model.scale.round_up(self.value).min(INFINITE))
    }

    /// The arcs along edges that it listed, each with the least that taking it adds to the bound.
    pub fn listed(&self) -> impl Iterator<Item = (&Arc, i64)> {
        let arcs = self
            .solved
            .graph
            .arcs
            .iter()
            .zip(self.solved.left.iter().copied());
        arcs.filter(|(arc, _)| arc.tail != 0)
    }

    /// How many tolls the listed arcs can bear at most.
    pub fn most_tolls(&self) -> usize {
        let slots = |(arc, _): (&Arc, i64)| self.levels.potentials.regions.slots_at(arc.head).len();
        LANES * self.listed().map(slots).sum::<usize>()
    }

    /// No layout with an arc that is not listed costs less than this.
    pub fn ceiling(&self, context: &Context) -> i128 {
        let left = |(&limit, &threshold): (&i64, &i64)| i128::from(limit) - i128::from(threshold);
        let least = self
            .limits
            .iter()
            .zip(&self.solved.thresholds)
            .skip(1)
            .map(left)
            .min();
        context
            .model
            .scale
            .round_up(self.value + least.unwrap_or(0))
            .min(INFINITE)
    }

    /// Writes the proof of the bound, after which only the listed arcs are left. That no other is
    /// in a layout cheaper than `cutoff` is claimed as far as it is known.
    pub fn prove(
        &self,
        context: &Context,
        log: &mut dyn ProofLog,
        implicit: &Implicit,
        cutoff: i128,
    ) -> Proven {
        let (bound, cutoff) = (self.bound(context), cutoff.min(self.ceiling(context)));
        log.note_ceiling(cutoff);
        if log.is_proving() {
            let Levels {
                potentials, shift, ..
            } = &*self.levels;
            let heights = potentials.heights(context, 1 << shift);
            write_potentials(log, &self.solved.graph.labels, &heights);
            log.write(Step::Price {
                distance: implicit.distance.clone(),
                root_price: self.levels.root_price,
                arcs: gaps(self.listed().map(|(arc, _)| arc.id).collect()),
                floor: self.limits.clone(),
                value: stored(bound.get()),
                cutoff: stored(cutoff),
            });
        }
        bound
    }
}

impl Solved {
    fn new(implicit: &Implicit, graph: Graph, mut costs: Vec<i64>) -> Option<Self> {
        let mut arborescence = Arborescence::default();
        let cost = arborescence.solve(&graph, &costs)?;
        arborescence.reduce(&graph, &mut costs);
        let mut thresholds = vec![0; graph.len()];
        for (arc, left) in graph.arcs.iter().zip(&costs) {
            if arc.id == implicit.stand_in(arc.head, 0).id {
                thresholds[arc.head as usize] = arc.trench - left;
            }
        }
        Some(Self {
            graph,
            cost,
            left: costs,
            thresholds,
        })
    }
}

fn with_stand_ins(implicit: &Implicit, mut arcs: Vec<Arc>, limits: &[i64]) -> Graph {
    for (head, &limit) in (0..).zip(limits).skip(1) {
        arcs.push(implicit.stand_in(head, limit));
    }
    implicit.graph_of(arcs)
}

/// Works on each vertex but the source. `None` if a limit comes first, or any work fails.
fn by_vertex<R: Send>(
    context: &Context,
    count: usize,
    work: impl Fn(u32) -> Option<R> + Sync,
) -> Option<Vec<R>> {
    let has_failed = AtomicBool::new(false);
    let batches = context
        .threads
        .map(count > SMALL_GRAPH, (1..count).step_by(BATCH), |first| {
            if has_failed.load(Relaxed) || context.watch.stopped() {
                return None;
            }
            let batch: Option<Vec<R>> = (first..count.min(first + BATCH))
                .map(|vertex| work(vertex as u32))
                .collect();
            has_failed.fetch_or(batch.is_none(), Relaxed);
            batch
        });
    Some(
        batches
            .into_iter()
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect(),
    )
}
