//! One run of annealing. The forest may break limits for a price, which rises while they stay broken
//! and falls while they hold.

use super::forest::{CROSSINGS, Forest, KINDS, OVERLOAD, REACH};
use super::ways::{SHUT, Ways};
use crate::collections::NONE;
use crate::control::Watch;
use crate::problem::Link;
use crate::solver::tuning::limited::{
    EXCHANGE_HOPE, EXCHANGE_TRIES, FEWEST_STAGES, LIKED_SHARE, MOST_DRAWS, MOST_REPAIRS,
    MOVES_A_STAGE, PENALTY_RANGE, PENALTY_STEP, REACH_STEPS, REPAIR_HEAT, REPAIR_WEIGHT,
};

pub struct Walk<'a> {
    ways: &'a Ways,
    forest: Forest<'a>,
    /// The cheapest forest that has met all limits.
    pub best: Option<(f64, Vec<Link>)>,
    penalties: [f64; KINDS],
    random: fastrand::Rng,
    /// Marks the ancestors of a move's tail with the move's number.
    marks: Vec<u64>,
    moves: u64,
    usual_cost: f64,
    /// It is told the cost of the best forest now and then, which may be infinite.
    report: &'a mut dyn FnMut(f64),
}

const STAGES_A_REPORT: usize = 64;

/// The way into `head` is dug, and the `cut` into `top` is not any more. Both lie below `fork`.
#[derive(Clone, Copy)]
struct Move {
    way: u32,
    head: u32,
    cut: u32,
    top: u32,
    fork: u32,
}

impl<'a> Walk<'a> {
    pub fn new(
        ways: &'a Ways,
        forest: Forest<'a>,
        usual_cost: f64,
        seed: u64,
        report: &'a mut dyn FnMut(f64),
    ) -> Self {
        let mut penalties = [usual_cost; KINDS];
        penalties[REACH] /= REACH_STEPS;
        let (random, marks) = (
            fastrand::Rng::with_seed(seed),
            vec![0; ways.source as usize + 1],
        );
        Self {
            ways,
            forest,
            best: None,
            penalties,
            random,
            marks,
            moves: 0,
            usual_cost,
            report,
        }
    }

    fn report_after(&mut self, stage: usize) {
        if stage % STAGES_A_REPORT == STAGES_A_REPORT - 1 {
            (self.report)(self.best.as_ref().map_or(f64::INFINITY, |best| best.0));
        }
    }

    /// The best forest, or else the last.
    pub fn into_links(self) -> Vec<Link> {
        self.best.map_or_else(|| self.forest.links(), |best| best.1)
    }

    /// Seeks any forest that meets the limits, with costs that hardly count. The temperature stays at
    /// a share of the penalties, so that faults wander until they cancel.
    pub fn repair(&mut self, moves: usize, watch: &Watch) {
        for stage in 0..moves
            .div_ceil(MOVES_A_STAGE)
            .max(MOST_REPAIRS * FEWEST_STAGES)
        {
            let weight =
                self.usual_cost * REPAIR_WEIGHT * (1 << (stage / FEWEST_STAGES % 8)) as f64;
            for (penalty, fault) in self.penalties.iter_mut().zip(self.forest.faults) {
                *penalty = weight * (1.0 + self.random.f64() * if fault > 0 { 3.0 } else { 1.0 });
            }
            self.penalties[REACH] /= REACH_STEPS;
            for _ in 0..MOVES_A_STAGE {
                if self.forest.faults == [0; KINDS] {
                    return;
                }
                let way = self.draw(&[]);
                self.try_move(way, REPAIR_HEAT * weight);
            }
            self.report_after(stage);
            if watch.check("annealing").is_err() {
                return;
            }
        }
    }

    /// From one temperature down to another, in usual costs of a trench. The `liked` ways are tried
    /// more often.
    pub fn cool(&mut self, [heat, coldest]: [f64; 2], moves: usize, liked: &[u32], watch: &Watch) {
        let (stages, mut saved_at) = (moves.div_ceil(MOVES_A_STAGE).max(FEWEST_STAGES), 0);
        for stage in 0..stages {
            let temperature =
                self.usual_cost * heat * (coldest / heat).powf(stage as f64 / stages as f64);
            let mut stayed_broken = [true; KINDS];
            for _ in 0..MOVES_A_STAGE {
                let forest = &self.forest;
                // Saving takes a pass over the forest, so a large one is not saved at every step.
                let is_due = self.moves > saved_at + u64::from(self.ways.source) / 32;
                let is_better = |best: &(f64, _)| is_due && forest.cost < best.0 * (1.0 - 1e-12);
                if forest.faults == [0; KINDS] && self.best.as_ref().is_none_or(is_better) {
                    (self.best, saved_at) = (Some((forest.cost, forest.links())), self.moves);
                }
                stayed_broken
                    .iter_mut()
                    .zip(forest.faults)
                    .for_each(|(broken, fault)| *broken &= fault > 0);
                let way = self.draw(liked);
                self.try_move(way, temperature);
            }
            for (penalty, is_broken) in self.penalties.iter_mut().zip(stayed_broken) {
                *penalty *= if is_broken {
                    PENALTY_STEP
                } else {
                    PENALTY_STEP.recip()
                };
                *penalty = penalty.clamp(
                    self.usual_cost / PENALTY_RANGE,
                    self.usual_cost * PENALTY_RANGE,
                );
            }
            self.report_after(stage);
            // Without a layout, a short while more may save the whole run.
            let must_stop = if self.best.is_some() {
                watch.stopped()
            } else {
                watch.check("annealing").is_err()
            };
            if must_stop {
                return;
            }
        }
    }

    /// Along streets nearly every way is in the forest already, so it may take many draws.
    fn draw(&mut self, liked: &[u32]) -> u32 {
        let is_liked = !liked.is_empty() && self.random.f64() < LIKED_SHARE;
        let mut way = 0;
        for _ in 0..MOST_DRAWS {
            way = if is_liked {
                liked[self.random.usize(..liked.len())]
            } else {
                self.random.u32(..self.ways.all.len() as u32)
            };
            if !self.forest.has(way) && self.ways.all[way as usize].most_cables != SHUT {
                break;
            }
        }
        way
    }

    /// The cost, with the penalties of the first so many kinds of fault.
    fn energy(&self, kinds: usize) -> f64 {
        let penalties = self.penalties.iter().zip(self.forest.faults).take(kinds);
        penalties.fold(self.forest.cost, |sum, (penalty, fault)| {
            sum + penalty * fault as f64
        })
    }

    /// Finds a random way to drop on the cycle that a new way closes.
    fn plan(&mut self, way: u32) -> Option<Move> {
        self.moves += 1;
        let (tail, head) = (
            self.ways.all[way as usize].tail,
            self.ways.all[way as usize].head,
        );
        let old_way = self.forest.way_into(head);
        if old_way == NONE
            || self.forest.has(way)
            || (tail != self.ways.source && self.forest.way_into(tail) == NONE)
        {
            return None;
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
            return None;
        }
        // The way into an endpoint cannot turn round, so it moves alone.
        if self.ways.all[old_way as usize ^ 1].most_cables == SHUT {
            depth = 1;
        }
        // Most good moves shift little.
        let steps = (f64::from(depth + 1).powf(self.random.f64()) as u32).clamp(1, depth) - 1;
        let top = (0..steps).fold(head, |vertex, _| self.forest.parent(vertex));
        Some(Move {
            way,
            head,
            top,
            fork,
            cut: self.forest.way_into(top),
        })
    }

    fn try_move(&mut self, way: u32, temperature: f64) {
        let Some(first) = self.plan(way) else {
            return;
        };
        let allowance = -temperature * self.random.f64().ln();
        if self.forest.is_idle(first.top) {
            if first.top == first.head
                && self.idle_cost(way) <= self.idle_cost(first.cut) + allowance
            {
                self.forest.rehang(way, first.top, first.fork);
                self.forest.settle(&[first.head]);
            }
            return;
        }
        let (most, cost, overload) = (
            self.energy(KINDS) + allowance,
            self.forest.cost,
            self.forest.faults[OVERLOAD],
        );
        self.forest.rehang(way, first.top, first.fork);
        let mut second = None;
        if self.energy(CROSSINGS) > most
            && self.forest.faults[OVERLOAD] > overload
            && !self.ways.are_sparse
            && self.forest.cost <= most + EXCHANGE_HOPE * self.usual_cost
        {
            second = self.exchange(&first, most);
        }
        let last = second.unwrap_or(first);
        let is_settled = self.energy(CROSSINGS) <= most;
        if is_settled {
            self.forest.settle(&[first.head, last.head]);
            if self.energy(KINDS) <= most {
                return;
            }
        }
        for made in second.into_iter().chain([first]) {
            self.forest.rehang(made.cut, made.head, made.fork);
        }
        self.forest.cost = cost;
        if is_settled {
            self.forest.settle(&[first.top, last.top])
        } else {
            self.forest.forget()
        }
    }

    /// A move has overloaded a branch. Tries to move something else out of it, near the new way.
    fn exchange(&mut self, first: &Move, most: f64) -> Option<Move> {
        let near = |random: &mut fastrand::Rng, vertex: u32| {
            let leaving = self.ways.leaving.of(vertex);
            leaving[random.usize(..leaving.len())]
        };
        let (tail, cost) = (self.ways.all[first.way as usize].tail, self.forest.cost);
        let branch = self.forest.branch_of(first.head, first.fork);
        for _ in 0..EXCHANGE_TRIES {
            let vertex = if self.random.u8(..4) == 0 {
                tail
            } else {
                self.ways.all[near(&mut self.random, tail) as usize].head
            };
            if vertex == self.ways.source || self.forest.branch_of(vertex, first.fork) != branch {
                continue;
            }
            let way = near(&mut self.random, vertex) ^ 1;
            if self
                .forest
                .branch_of(self.ways.all[way as usize].tail, first.fork)
                == branch
            {
                continue;
            }
            if let Some(second) = self
                .plan(way)
                .filter(|second| !self.forest.is_idle(second.top))
            {
                self.forest.rehang(way, second.top, second.fork);
                if self.energy(CROSSINGS) <= most {
                    return Some(second);
                }
                self.forest.rehang(second.cut, second.head, second.fork);
                self.forest.cost = cost;
            }
        }
        None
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
