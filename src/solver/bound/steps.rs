//! Subgradient steps with momentum, towards the best layout's cost by Polyak's rule.

use super::lagrangian::{BATCH, PARALLEL_ENTRIES};
use super::{Entry, Lagrangian, Multipliers};
use crate::model::{Arc, CAP, Graph, Kind};
use crate::solver::context::Context;

pub(super) const MOMENTUM: f32 = 0.86;
/// The share of Polyak's step to start with, and the most.
const FIRST_FACTOR: f64 = 0.6;
const LARGEST_FACTOR: f64 = 2.0;

/// The step length, which shrinks while the bound does not rise.
#[derive(Clone, Copy, Debug)]
pub(in crate::solver) struct Pace {
    pub factor: f64,
    pub steps: usize,
    idle: usize,
    root_drift: f64,
    /// When progress was last reviewed, and the gap then.
    reviewed: (usize, f64),
    pub is_slow: bool,
}

impl Pace {
    pub fn new() -> Self {
        Self {
            factor: FIRST_FACTOR,
            steps: 0,
            idle: 0,
            root_drift: 0.0,
            reviewed: (0, f64::INFINITY),
            is_slow: false,
        }
    }

    /// `gain` is the share of the gap that the last step closed.
    pub fn note(&mut self, gain: f64) {
        (self.steps, self.idle) = (self.steps + 1, self.idle + 1);
        if gain > 0.002 * self.factor {
            (self.factor, self.idle) = ((self.factor * 1.015).min(LARGEST_FACTOR), 0);
        } else if self.idle >= 15 + self.steps / 50 {
            (self.factor, self.idle) = (0.73 * self.factor, 0);
        }
    }

    /// The steps are slow if the latest third of them closed little of the gap.
    pub fn review(&mut self, gap: f64) {
        if self.steps as f64 >= 1.4 * self.reviewed.0 as f64 + 100.0 {
            self.is_slow = gap > 0.93 * self.reviewed.1;
            self.reviewed = (self.steps, gap);
        }
    }

    pub fn restart(&mut self) {
        *self = Self {
            steps: self.steps,
            ..Self::new()
        };
    }

    /// The same pace for a piece that has this `share` of the gap.
    pub fn of_piece(self, share: f64) -> Self {
        Self {
            reviewed: (
                self.reviewed.0,
                if share < 0.8 {
                    f64::INFINITY
                } else {
                    self.reviewed.1
                },
            ),
            ..self
        }
    }

    /// A better layout says nothing against the length of the steps, so they keep it.
    pub fn follow_gap(&mut self, before: i128, after: i128) {
        self.factor =
            (self.factor * before as f64 / after.max(1) as f64).min(self.factor.max(FIRST_FACTOR));
    }
}

/// By square roots, which round alike on every platform.
fn three_quarters(base: f32) -> f32 {
    base.sqrt() * base.sqrt().sqrt()
}

/// How fast each multiplier moves: the product of a rate for its arc and one for its terminal.
///
/// Sites mix lengths of many sizes. A multiplier can be as large as its arc's trench cost or its terminal's path,
/// and an arc that many terminals pay for feels all their steps at once.
pub(super) struct Stepper {
    by_arc: Vec<f32>,
    by_terminal: Vec<f32>,
    root_rate: f64,
    dug: Vec<bool>,
}

impl Stepper {
    /// `lengths` are the terminals' paths under the multipliers.
    pub fn new(graph: &Graph, multipliers: &Multipliers, lengths: &[i64], target: i128) -> Self {
        let typical = ((target - graph.base_cost()).max(1) as f64 / graph.len() as f64) as f32;
        let root_rate =
            (graph.len() as f32 / graph.openings.unwrap_or(1).max(1) as f32 / 4.0).max(1.0);

        let mut payers = vec![1.0f32; graph.arcs.len()];
        multipliers
            .by_vertex
            .iter()
            .flatten()
            .for_each(|entry| payers[entry.arc as usize] += f32::from(entry.value > 0));
        let by_arc = |(arc, payers): (&Arc, f32)| {
            let size = match arc.kind {
                Kind::Opening if graph.openings.is_some() => {
                    (arc.trench as f32 / typical).max(root_rate)
                }
                _ if arc.trench <= 0 => 0.1,
                _ => arc.trench as f32 / typical,
            };
            three_quarters(size) / payers.sqrt().sqrt()
        };
        let by_terminal = |(&length, &cables): (&i64, &i64)| {
            (length as f32 / typical + 0.003).sqrt().sqrt()
                * three_quarters(cables.max(1) as f32).sqrt()
        };
        Self {
            by_arc: graph.arcs.iter().zip(payers).map(by_arc).collect(),
            by_terminal: lengths.iter().zip(&graph.cables).map(by_terminal).collect(),
            root_rate: root_rate.into(),
            dug: vec![false; graph.arcs.len()],
        }
    }

    /// Moves the multipliers that `lagrangian` has just evaluated, whose drifts already hold the paths.
    pub fn step(
        &mut self,
        context: &Context,
        graph: &Graph,
        lagrangian: &Lagrangian,
        multipliers: &mut Multipliers,
        pace: &mut Pace,
        gap: f64,
    ) {
        let parallel = multipliers.entry_count() > 5 * PARALLEL_ENTRIES;
        let trenches = &lagrangian.trenches()[1..];
        trenches
            .iter()
            .for_each(|&arc| self.dug[arc as usize] = true);
        let batches = multipliers
            .by_vertex
            .chunks_mut(BATCH)
            .zip(self.by_terminal.chunks(BATCH));
        let norms = context.map(parallel, batches, |(batch, rates)| {
            batch
                .iter_mut()
                .zip(rates)
                .map(|(entries, rate)| f64::from(rate * self.turn(entries)))
                .sum::<f64>()
        });
        trenches
            .iter()
            .for_each(|&arc| self.dug[arc as usize] = false);
        if let Some(limit) = graph.openings {
            let opened = trenches
                .iter()
                .filter(|&&arc| graph.arcs[arc as usize].kind == Kind::Opening)
                .count() as i64;
            let drift = f64::from(MOMENTUM) * pace.root_drift + (opened - limit) as f64;
            pace.root_drift = if multipliers.root_price == 0 {
                drift.max(0.0)
            } else {
                drift
            };
        }
        let root_drift = if graph.openings.is_some() {
            pace.root_drift
        } else {
            0.0
        };
        let norm = norms.iter().sum::<f64>() + self.root_rate * root_drift * root_drift;
        if norm <= 0.0 {
            return;
        }
        // The first drifts are short, and would make the first steps too long.
        let warmed_up = 1.0 - f64::from(MOMENTUM).powi(2 * pace.steps.min(1000) as i32);
        let length = warmed_up * pace.factor * gap / norm;
        let moved = |value: i64, change: i64| value.saturating_add(change).clamp(0, CAP);
        multipliers.root_price = moved(
            multipliers.root_price,
            (length * self.root_rate * root_drift) as i64,
        );
        context.map(
            parallel,
            multipliers
                .by_vertex
                .chunks_mut(BATCH)
                .zip(self.by_terminal.chunks(BATCH)),
            |(batch, rates)| {
                for (entries, rate) in batch.iter_mut().zip(rates) {
                    let length = length as f32 * rate;
                    entries.iter_mut().for_each(|entry| {
                        entry.value = moved(
                            entry.value,
                            (length * self.by_arc[entry.arc as usize] * entry.drift) as i64,
                        )
                    });
                }
            },
        );
    }

    /// Takes the dug trenches off one terminal's drifts, drops entries that rest at zero, and returns the squared norm.
    fn turn(&self, entries: &mut Vec<Entry>) -> f32 {
        let (mut norm, mut kept) = (0.0, 0);
        for index in 0..entries.len() {
            let mut entry = entries[index];
            entry.drift -= f32::from(self.dug[entry.arc as usize]);
            let moves = (entry.value > 0) | (entry.drift > 0.0);
            // Subnormal numbers are slow.
            entry.drift *= f32::from((entry.drift.abs() > 1e-6) & moves);
            norm += self.by_arc[entry.arc as usize] * entry.drift * entry.drift;
            entries[kept] = entry;
            kept += usize::from(moves);
        }
        entries.truncate(kept);
        norm
    }
}
