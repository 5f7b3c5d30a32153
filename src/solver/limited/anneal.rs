//! Simulated annealing under limits. A forest may break them for a price, which rises while they
//! stay broken and falls while they hold.

use super::forest::{CROSSINGS, Forest, KINDS, REACH};
use super::ways::Ways;
use crate::collections::NONE;
use crate::control::Watch;
use crate::problem::{Layout, Link, Problem};
use crate::solver::tuning::limited::{
    COLDEST, MOVES_A_STAGE, PENALTY_RANGE, PENALTY_STEP, REACH_STEPS,
};

pub struct Annealer<'a> {
    problem: &'a Problem,
    ways: Ways,
    /// The usual cost and length of a trench.
    usual_cost: f64,
    usual_length: f64,
}

pub enum Annealed {
    Found(Layout),
    /// The nearest that it came, which breaks some limit.
    Failed(Layout),
}

/// One run's forest, and the prices of its faults.
struct Walk<'a> {
    ways: &'a Ways,
    forest: Forest<'a>,
    penalties: [f64; KINDS],
    random: fastrand::Rng,
    /// Marks the ancestors of a move's tail with the move's number.
    marks: Vec<u64>,
    moves: u64,
}

impl<'a> Annealer<'a> {
    /// Runs can start from any of the `layouts`. The first sets the scale of costs.
    pub fn new(problem: &'a Problem, layouts: &[&Layout], watch: &Watch) -> Self {
        let (first, count) = (layouts[0], layouts[0].trenches.len().max(1) as f64);
        let length: f64 = first
            .trenches
            .iter()
            .map(|trench| trench.cable_length)
            .sum();
        let cost = first.trench_cost + problem.scenario.cable_cost * length;
        Self {
            problem,
            ways: Ways::new(problem, layouts, watch),
            usual_cost: if cost > 0.0 { cost / count } else { 1.0 },
            usual_length: if length > 0.0 { length / count } else { 1.0 },
        }
    }

    /// The trenches and openings of a layout, for [`run`](Self::run).
    pub fn likes_of(layout: &Layout) -> Vec<(u32, u32, f64)> {
        let trenches = layout
            .trenches
            .iter()
            .map(|trench| (trench.link.edge, trench.link.to, 1.0));
        trenches
            .chain(layout.root_vertices.iter().map(|&root| (NONE, root, 1.0)))
            .collect()
    }

    /// Starts from the ways that are liked best, each given as its edge, its head and a value up to
    /// 1. The `heat` is in usual costs of a trench, and `sweeps` are moves for each way.
    pub fn run(
        &self,
        likes: &[(u32, u32, f64)],
        (heat, sweeps): (f64, usize),
        seed: u64,
        watch: &Watch,
    ) -> Annealed {
        let ways = &self.ways;
        let mut rank: Vec<f64> = ways
            .all
            .iter()
            .map(|way| way.length / (way.length + self.usual_length))
            .collect();
        for &(edge, head, value) in likes {
            if let Some(way) = ways.find(edge, head) {
                rank[way as usize] = -value;
            }
        }
        let mut walk = Walk {
            ways,
            forest: Forest::new(self.problem, ways, self.usual_length / REACH_STEPS, |way| {
                rank[way as usize]
            }),
            penalties: [self.usual_cost; KINDS],
            random: fastrand::Rng::with_seed(seed),
            marks: vec![0; ways.source as usize + 1],
            moves: 0,
        };
        walk.penalties[REACH] /= REACH_STEPS;
        let mut best: Option<(f64, Vec<Link>)> = None;
        let mut saved_at = 0;
        let stages = (sweeps * ways.all.len()).div_ceil(MOVES_A_STAGE).max(200);
        for stage in 0..stages {
            let temperature =
                self.usual_cost * heat * (COLDEST / heat).powf(stage as f64 / stages as f64);
            let mut times_broken = [0; KINDS];
            for _ in 0..MOVES_A_STAGE {
                let forest = &walk.forest;
                // Saving takes a pass over the forest, so a large one is not saved at every step.
                let is_better = |best: &(f64, _)| {
                    forest.cost < best.0 * (1.0 - 1e-12)
                        && walk.moves > saved_at + u64::from(ways.source) / 32
                };
                if forest.faults == [0; KINDS] && best.as_ref().is_none_or(is_better) {
                    (best, saved_at) = (Some((forest.cost, forest.links())), walk.moves);
                }
                times_broken
                    .iter_mut()
                    .zip(forest.faults)
                    .for_each(|(times, fault)| *times += usize::from(fault > 0));
                walk.try_move(temperature);
            }
            for (penalty, times) in walk.penalties.iter_mut().zip(times_broken) {
                *penalty *= if times == MOVES_A_STAGE {
                    PENALTY_STEP
                } else {
                    PENALTY_STEP.recip()
                };
                *penalty = penalty.clamp(
                    self.usual_cost / PENALTY_RANGE,
                    self.usual_cost * PENALTY_RANGE,
                );
            }
            // Without a layout, a short while more may save the whole run.
            if if best.is_some() {
                watch.stopped()
            } else {
                watch.check("").is_err()
            } {
                break;
            }
        }
        let layout = Layout::trimmed(
            self.problem,
            &best.map_or_else(|| walk.forest.links(), |best| best.1),
        );
        if self.problem.check_layout(&layout).is_ok() {
            Annealed::Found(layout)
        } else {
            Annealed::Failed(layout)
        }
    }
}

impl Walk<'_> {
    /// The cost, with the penalties of the first so many kinds of fault.
    fn energy(&self, kinds: usize) -> f64 {
        let penalties = self.penalties.iter().zip(self.forest.faults).take(kinds);
        penalties.fold(self.forest.cost, |sum, (penalty, fault)| {
            sum + penalty * fault as f64
        })
    }

    /// Takes a random way, and drops another on the cycle that it closes.
    fn try_move(&mut self, temperature: f64) {
        self.moves += 1;
        let way = self.random.u32(..self.ways.all.len() as u32);
        let (tail, head) = (
            self.ways.all[way as usize].tail,
            self.ways.all[way as usize].head,
        );
        let old_way = self.forest.way_into(head);
        if old_way == NONE
            || old_way / 2 == way / 2
            || (tail != self.ways.source && self.forest.way_into(tail) == NONE)
        {
            return;
        }
        let mut above = tail;
        while above != NONE {
            self.marks[above as usize] = self.moves;
            above = self.forest.parent(above);
        }
        let (mut fork, mut depth) = (head, 0);
        while self.marks[fork as usize] != self.moves {
            (fork, depth) = (self.forest.parent(fork), depth + 1);
        }
        if depth == 0 {
            return;
        }
        let steps = if self.random.bool() {
            0
        } else {
            self.random.u32(..depth)
        };
        let top = (0..steps).fold(head, |vertex, _| self.forest.parent(vertex));
        let allowance = -temperature * self.random.f64().ln();
        if self.forest.is_idle(top) {
            if top == head && self.idle_cost(way) <= self.idle_cost(old_way) + allowance {
                self.forest.rehang(way, head, fork);
                self.forest.settle(head);
            }
            return;
        }
        let (most, cut, cost) = (
            self.energy(KINDS) + allowance,
            self.forest.way_into(top),
            self.forest.cost,
        );
        self.forest.rehang(way, top, fork);
        let is_settled = self.energy(CROSSINGS) <= most;
        if is_settled {
            self.forest.settle(head);
            if self.energy(KINDS) <= most {
                return;
            }
        }
        self.forest.rehang(cut, head, fork);
        self.forest.cost = cost;
        if is_settled {
            self.forest.settle(top)
        } else {
            self.forest.forget()
        }
    }

    /// What it would cost to dig a way, and the idle branch that leads to it. Idle branches keep
    /// this low, so that they are worth moving to.
    fn idle_cost(&self, way: u32) -> f64 {
        let (mut way, mut cost) = (&self.ways.all[way as usize], 0.0);
        loop {
            cost += self.forest.cost_of(way, 1);
            if way.tail == self.ways.source || !self.forest.is_idle(way.tail) {
                return cost;
            }
            way = &self.ways.all[self.forest.way_into(way.tail) as usize];
        }
    }
}
