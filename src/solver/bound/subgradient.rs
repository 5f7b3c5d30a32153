//! Subgradient steps with momentum, towards the best layout's cost by Polyak's rule.

use super::lagrangian::{BATCH, PARALLEL_ENTRIES};
use super::{Entry, INFINITE, Lagrangian, Multipliers};
use crate::model::{CAP, Graph, Kind};
use crate::solver::context::Context;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}
macro_rules! k {
    ($n:literal, $d:expr) => {{
        static V: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| $crate::solver::bound::knob($n, $d));
        *V
    }};
}
pub(crate) use k;

pub(in crate::solver) struct Subgradient {
    lagrangian: Lagrangian,
    pub current: Multipliers,
    /// Each multiplier moves in proportion to its arc's trench cost, which is all that it can take.
    scales: Vec<f32>,
    root_scale: f64,
    root_drift: f64,
    /// How often each arc was in the recent arborescences: an estimate of the LP optimum.
    pub average: Vec<f64>,
    dug: Vec<bool>,
    pub pace: Pace,
}

/// What carries over to a reduced graph.
#[derive(Clone, Copy, Debug)]
pub(in crate::solver) struct Pace {
    pub factor: f64,
    idle: u32,
    pub steps: usize,
}

impl Default for Pace {
    fn default() -> Self {
        Self { factor: k!("F0", 1.0), idle: 0, steps: 0 }
    }
}

impl Subgradient {
    pub fn new(graph: &Graph, mut start: Multipliers, target: i128) -> Self {
        start.by_vertex.iter_mut().flatten().for_each(|entry| entry.drift = 0.0);
        let typical = (target - graph.base_cost()).max(1) as f64 / graph.len() as f64;
        let root_scale = typical * graph.len() as f64 / graph.openings.unwrap_or(1).max(1) as f64 / 4.0;
        let scale = |arc: &crate::model::Arc| match arc.kind {
            Kind::Opening if graph.openings.is_some() => (arc.trench as f64).max(root_scale),
            _ if arc.trench <= 0 => 0.1 * typical,
            _ => arc.trench as f64,
        };
        Self {
            lagrangian: Lagrangian::new(graph),
            current: start,
            scales: graph.arcs.iter().map(|arc| scale(arc) as f32).collect(),
            root_scale,
            root_drift: 0.0,
            average: vec![0.0; graph.arcs.len()],
            dug: vec![false; graph.arcs.len()],
            pace: Pace::default(),
        }
    }

    pub fn has_stalled(&self) -> bool {
        self.pace.factor < k!("FMIN", 0.02)
    }

    /// Takes up to `count` steps, and keeps the `best` multipliers and their value. Ends early at the cutoff.
    pub fn run(
        &mut self,
        context: &Context,
        graph: &Graph,
        target: i128,
        cutoff: i128,
        count: usize,
        best: (&mut Multipliers, &mut i128),
    ) {
        let momentum = k!("MOM", 0.9) as f32;
        let fade = k!("FADE", 0.5);
        self.average.iter_mut().for_each(|share| *share = if *share < 1e-3 { 0.0 } else { fade * *share });
        for _ in 0..count {
            let value = self.lagrangian.evaluate_with(context, graph, &mut self.current, Some(momentum));
            let Some(value) = value.filter(|&value| value < INFINITE) else {
                self.pace.factor = 0.0;
                return;
            };
            self.lagrangian.trenches()[1..]
                .iter()
                .for_each(|&arc| self.average[arc as usize] += (1.0 - fade) / count as f64);
            self.pace.steps += 1;
            self.pace.idle += 1;
            if value > *best.1 {
                if (value - *best.1) as f64 > k!("MINGAIN", 0.001) * (target - *best.1) as f64 {
                    self.pace.idle = 0;
                }
                best.0.clone_from(&self.current);
                *best.1 = value;
            }
            if self.pace.idle >= k!("IDLE", 30.0) as u32 {
                (self.pace.factor, self.pace.idle) = (k!("SHRINK", 0.8) * self.pace.factor, 0);
            }
            if context.model.scale.round_up(value) >= cutoff || context.watch.stopped() {
                return;
            }
            self.step(context, graph, (target - value) as f64, momentum);
        }
    }

    fn step(&mut self, context: &Context, graph: &Graph, gap: f64, momentum: f32) {
        let parallel = self.current.entry_count() > 4 * PARALLEL_ENTRIES;
        let trenches = &self.lagrangian.trenches()[1..];
        trenches.iter().for_each(|&arc| self.dug[arc as usize] = true);
        let (dug, scales) = (&self.dug, &self.scales);
        let turn = |entries: &mut Vec<Entry>| {
            let (mut norm, mut kept) = (0.0, 0);
            for index in 0..entries.len() {
                let mut entry = entries[index];
                entry.drift -= f32::from(dug[entry.arc as usize]);
                let moves = entry.value > 0 || entry.drift > 0.0;
                entry.drift = if entry.drift.abs() > 1e-6 && moves { entry.drift } else { 0.0 };
                norm += scales[entry.arc as usize] * entry.drift * entry.drift;
                entries[kept] = entry;
                kept += usize::from(moves);
            }
            entries.truncate(kept);
            f64::from(norm)
        };
        let norms = context
            .map(parallel, self.current.by_vertex.chunks_mut(BATCH), |batch| batch.iter_mut().map(turn).sum::<f64>());
        trenches.iter().for_each(|&arc| self.dug[arc as usize] = false);
        if let Some(limit) = graph.openings {
            let opened = trenches.iter().filter(|&&arc| graph.arcs[arc as usize].kind == Kind::Opening).count() as i64;
            self.root_drift = f64::from(momentum) * self.root_drift + (opened - limit) as f64;
            self.root_drift = if self.current.root_price == 0 { self.root_drift.max(0.0) } else { self.root_drift };
        }
        let norm = norms.iter().sum::<f64>() + self.root_scale * self.root_drift * self.root_drift;
        if norm <= 0.0 {
            self.pace.factor = 0.0;
            return;
        }
        let length = self.pace.factor * gap / norm;
        let moved = |value: i64, change: i64| value.saturating_add(change).clamp(0, CAP);
        self.current.root_price = moved(self.current.root_price, (length * self.root_scale * self.root_drift) as i64);
        let length = length as f32;
        context.map(parallel, self.current.by_vertex.chunks_mut(BATCH), |batch| {
            for entry in batch.iter_mut().flatten() {
                entry.value = moved(entry.value, (length * self.scales[entry.arc as usize] * entry.drift) as i64);
            }
        });
    }
}
