//! One subgradient step, with momentum, towards the best layout's cost by Polyak's rule (1969).
//!
//! A toll rises where its terminal's path takes an arc that the arborescence does not dig, and
//! falls where it is the other way round.

use super::pace::Pace;
use crate::model::{CAP, Graph, Kind};
use crate::solver::bound::{Entry, Lagrangian, Multipliers, Path, Toll};
use crate::solver::context::Context;
use crate::solver::tuning::parallel::{BATCH, ENTRIES_TO_STEP};
use crate::solver::tuning::subgradient::*;

/// A multiplier, and where the steps are taking it.
#[derive(Clone, Copy, Debug)]
pub struct Drifting {
    arc: u32,
    drift: f32,
    value: i64,
}

impl Drifting {
    pub fn at_rest(entry: &Entry) -> Self {
        Self {
            arc: entry.arc,
            drift: 0.0,
            value: entry.value,
        }
    }
}

impl Toll for Drifting {
    fn arc(&self) -> u32 {
        self.arc
    }

    fn value(&self) -> i64 {
        self.value
    }

    fn on_arc(self, arc: u32) -> Self {
        Self { arc, ..self }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            arc: self.arc,
            drift: (self.drift + other.drift) / 2.0,
            value: (self.value + other.value).min(CAP),
        }
    }
}

/// The first half of the direction: each drift decays, and gains 1 on the terminal's path.
pub fn follow_path(entries: &mut Vec<Drifting>, path: &mut Path) {
    for entry in entries.iter_mut() {
        entry.drift = MOMENTUM * entry.drift + f32::from(path.take(entry.arc));
    }
    path.take_rest(|arc| {
        entries.push(Drifting {
            arc,
            drift: 1.0,
            value: 0,
        })
    });
}

/// How fast each multiplier moves: the product of a rate for its arc and one for its terminal.
///
/// Sites mix lengths of many sizes. A multiplier can be as large as its arc's trench cost or its
/// terminal's path, and an arc that many terminals pay for feels all their steps at once.
pub struct Stepper {
    by_arc: Vec<f32>,
    by_terminal: Vec<f32>,
    root_rate: f64,
    dug: Vec<bool>,
}

impl Stepper {
    /// `lengths` are the terminals' paths under the multipliers.
    pub fn new(
        graph: &Graph,
        multipliers: &Multipliers<Drifting>,
        lengths: &[i64],
        target: i128,
    ) -> Self {
        let typical = ((target - graph.base_cost()).max(1) as f64 / graph.len() as f64) as f32;
        let vertices_a_root = graph.len() as f32 / graph.openings.unwrap_or(1).max(1) as f32;
        let root_rate = (vertices_a_root / VERTICES_A_ROOT_RATE).max(1.0);
        let mut by_arc = Vec::with_capacity(graph.arcs.len());
        for (arc, payers) in graph.arcs.iter().zip(multipliers.payers(graph)) {
            let mut size = arc.trench as f32 / typical;
            if arc.kind == Kind::Opening && graph.openings.is_some() {
                size = size.max(root_rate);
            } else if arc.trench <= 0 {
                size = FREE_TRENCH_SIZE;
            }
            by_arc.push(three_quarters(size) / fourth_root((1 + payers) as f32));
        }
        let mut by_terminal = Vec::with_capacity(graph.len());
        for (&length, &cables) in lengths.iter().zip(&graph.cables) {
            let size = length as f32 / typical + LEAST_PATH_SIZE;
            by_terminal.push(fourth_root(size) * three_quarters(cables.max(1) as f32).sqrt());
        }
        Self {
            by_arc,
            by_terminal,
            root_rate: root_rate.into(),
            dug: vec![false; graph.arcs.len()],
        }
    }

    /// Moves the multipliers that `lagrangian` has just evaluated, after [`follow_path`].
    pub fn step(
        &mut self,
        context: &Context,
        graph: &Graph,
        lagrangian: &Lagrangian,
        multipliers: &mut Multipliers<Drifting>,
        pace: &mut Pace,
        gap: f64,
    ) {
        let in_parallel = multipliers.entry_count() > ENTRIES_TO_STEP;
        self.mark(lagrangian.trenches(), true);
        let norms =
            context
                .threads
                .map(in_parallel, self.batches(multipliers), |(batch, rates)| {
                    let mut norm = 0.0;
                    for (entries, rate) in batch.iter_mut().zip(rates) {
                        norm += f64::from(rate * self.follow_trenches(entries));
                    }
                    norm
                });
        self.mark(lagrangian.trenches(), false);
        let root_drift = follow_roots(graph, lagrangian.trenches(), multipliers.root_price, pace);
        let norm = norms.iter().sum::<f64>() + self.root_rate * root_drift * root_drift;
        if norm <= 0.0 {
            return;
        }
        // The first drifts are short, and would make the first steps too long.
        let warmed_up = 1.0 - f64::from(MOMENTUM).powi(2 * pace.steps.min(WARM_STEPS) as i32);
        let length = warmed_up * pace.factor * gap / norm;
        let root_change = length * self.root_rate * root_drift;
        multipliers.root_price = moved(multipliers.root_price, root_change as i64);
        context
            .threads
            .map(in_parallel, self.batches(multipliers), |(batch, rates)| {
                for (entries, rate) in batch.iter_mut().zip(rates) {
                    let length = length as f32 * rate;
                    for entry in entries {
                        let change = length * self.by_arc[entry.arc as usize] * entry.drift;
                        entry.value = moved(entry.value, change as i64);
                    }
                }
            });
    }

    fn mark(&mut self, arcs: &[u32], is_dug: bool) {
        for &arc in arcs {
            self.dug[arc as usize] = is_dug;
        }
    }

    fn batches<'a>(
        &'a self,
        multipliers: &'a mut Multipliers<Drifting>,
    ) -> impl Iterator<Item = (&'a mut [Vec<Drifting>], &'a [f32])> {
        multipliers
            .by_vertex
            .chunks_mut(BATCH)
            .zip(self.by_terminal.chunks(BATCH))
    }

    /// The second half of one terminal's direction: each drift loses 1 on a dug arc. Drops the
    /// entries that rest at zero, and returns the squared norm. It has no branches, for speed.
    fn follow_trenches(&self, entries: &mut Vec<Drifting>) -> f32 {
        let (mut norm, mut kept) = (0.0, 0);
        for index in 0..entries.len() {
            let mut entry = entries[index];
            entry.drift -= f32::from(self.dug[entry.arc as usize]);
            let moves = (entry.value > 0) | (entry.drift > 0.0);
            entry.drift *= f32::from((entry.drift.abs() > LEAST_DRIFT) & moves);
            norm += self.by_arc[entry.arc as usize] * entry.drift * entry.drift;
            entries[kept] = entry;
            kept += usize::from(moves);
        }
        entries.truncate(kept);
        norm
    }
}

/// The direction of the root price: up if the arborescence opens too many roots.
fn follow_roots(graph: &Graph, trenches: &[u32], root_price: i64, pace: &mut Pace) -> f64 {
    let Some(limit) = graph.openings else {
        return 0.0;
    };
    let is_opening = |arc: &&u32| graph.arcs[**arc as usize].kind == Kind::Opening;
    let opened = trenches.iter().filter(is_opening).count() as i64;
    pace.root_drift = f64::from(MOMENTUM) * pace.root_drift + (opened - limit) as f64;
    if root_price == 0 {
        pace.root_drift = pace.root_drift.max(0.0);
    }
    pace.root_drift
}

fn moved(value: i64, change: i64) -> i64 {
    value.saturating_add(change).clamp(0, CAP)
}

/// Powers go by square roots, which round alike on every platform.
fn fourth_root(base: f32) -> f32 {
    base.sqrt().sqrt()
}

fn three_quarters(base: f32) -> f32 {
    base.sqrt() * fourth_root(base)
}
