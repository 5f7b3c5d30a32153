//! One run of annealing. The forest may break limits for a price, which rises while they stay broken
//! and falls while they hold.

use super::arcs::{Arcs, SHUT};
use super::forest::{CROSSINGS, Forest, KINDS, OVERLOAD, REACH};
use crate::collections::NONE;
use crate::control::Watch;
use crate::problem::Link;
use crate::solver::tuning::limited::{
    EXCHANGE_HOPE, EXCHANGE_TRIES, FEWEST_STAGES, LIKED_SHARE, MOST_DRAWS, MOST_REPAIRS,
    MOVES_A_STAGE, PENALTY_RANGE, PENALTY_STEP, REACH_STEPS, REPAIR_HEAT, REPAIR_WEIGHT,
};

pub struct Walk<'a> {
    arcs: &'a Arcs,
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

/// The arc into `head` is dug, and the `cut` into `top` is not any more. Both lie below `fork`.
#[derive(Clone, Copy)]
struct Move {
    arc: u32,
    head: u32,
    cut: u32,
    top: u32,
    fork: u32,
}

impl<'a> Walk<'a> {
    pub fn new(
        arcs: &'a Arcs,
        forest: Forest<'a>,
        usual_cost: f64,
        seed: u64,
        report: &'a mut dyn FnMut(f64),
    ) -> Self {
        let mut penalties = [usual_cost; KINDS];
        penalties[REACH] /= REACH_STEPS;
        let (random, marks) = (
            fastrand::Rng::with_seed(seed),
            vec![0; arcs.source as usize + 1],
        );
        Self {
            arcs,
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
                let arc = self.draw(&[]);
                self.try_move(arc, REPAIR_HEAT * weight);
            }
            self.report_after(stage);
            if watch.check("annealing").is_err() {
                return;
            }
        }
    }

    /// From one temperature down to another, in usual costs of a trench. The `liked` arcs are tried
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
                let is_due = self.moves > saved_at + u64::from(self.arcs.source) / 32;
                let is_better = |best: &(f64, _)| is_due && forest.cost < best.0 * (1.0 - 1e-12);
                if forest.faults == [0; KINDS] && self.best.as_ref().is_none_or(is_better) {
                    (self.best, saved_at) = (Some((forest.cost, forest.links())), self.moves);
                }
                stayed_broken
                    .iter_mut()
                    .zip(forest.faults)
                    .for_each(|(broken, fault)| *broken &= fault > 0);
                let arc = self.draw(liked);
                self.try_move(arc, temperature);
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

    /// Along streets nearly every arc is in the forest already, so it may take many draws.
    fn draw(&mut self, liked: &[u32]) -> u32 {
        let is_liked = !liked.is_empty() && self.random.f64() < LIKED_SHARE;
        let mut arc = 0;
        for _ in 0..MOST_DRAWS {
            arc = if is_liked {
                liked[self.random.usize(..liked.len())]
            } else {
                self.random.u32(..self.arcs.all.len() as u32)
            };
            if !self.forest.has(arc) && self.arcs.all[arc as usize].most_cables != SHUT {
                break;
            }
        }
        arc
    }

    /// The cost, with the penalties of the first so many kinds of fault.
    fn energy(&self, kinds: usize) -> f64 {
        let penalties = self.penalties.iter().zip(self.forest.faults).take(kinds);
        penalties.fold(self.forest.cost, |sum, (penalty, fault)| {
            sum + penalty * fault as f64
        })
    }

    /// Finds a random arc to drop on the cycle that a new arc closes.
    fn plan(&mut self, arc: u32) -> Option<Move> {
        self.moves += 1;
        let (tail, head) = (
            self.arcs.all[arc as usize].tail,
            self.arcs.all[arc as usize].head,
        );
        let old_arc = self.forest.arc_into(head);
        if old_arc == NONE
            || self.forest.has(arc)
            || (tail != self.arcs.source && self.forest.arc_into(tail) == NONE)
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
        // The arc into an endpoint cannot turn round, so it moves alone.
        if self.arcs.all[old_arc as usize ^ 1].most_cables == SHUT {
            depth = 1;
        }
        // Most good moves shift little.
        let steps = (f64::from(depth + 1).powf(self.random.f64()) as u32).clamp(1, depth) - 1;
        let top = (0..steps).fold(head, |vertex, _| self.forest.parent(vertex));
        Some(Move {
            arc,
            head,
            top,
            fork,
            cut: self.forest.arc_into(top),
        })
    }

    fn try_move(&mut self, arc: u32, temperature: f64) {
        let Some(first) = self.plan(arc) else {
            return;
        };
        let allowance = -temperature * self.random.f64().ln();
        if self.forest.is_idle(first.top) {
            if first.top == first.head
                && self.idle_cost(arc) <= self.idle_cost(first.cut) + allowance
            {
                self.forest.rehang(arc, first.top, first.fork);
                self.forest.settle(&[first.head]);
            }
            return;
        }
        let (most, cost, overload) = (
            self.energy(KINDS) + allowance,
            self.forest.cost,
            self.forest.faults[OVERLOAD],
        );
        self.forest.rehang(arc, first.top, first.fork);
        let mut second = None;
        if self.energy(CROSSINGS) > most
            && self.forest.faults[OVERLOAD] > overload
            && !self.arcs.are_sparse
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

    /// A move has overloaded a branch. Tries to move something else out of it, near the new arc.
    fn exchange(&mut self, first: &Move, most: f64) -> Option<Move> {
        let near = |random: &mut fastrand::Rng, vertex: u32| {
            let leaving = self.arcs.leaving.of(vertex);
            leaving[random.usize(..leaving.len())]
        };
        let (tail, cost) = (self.arcs.all[first.arc as usize].tail, self.forest.cost);
        let branch = self.forest.branch_of(first.head, first.fork);
        for _ in 0..EXCHANGE_TRIES {
            let vertex = if self.random.u8(..4) == 0 {
                tail
            } else {
                self.arcs.all[near(&mut self.random, tail) as usize].head
            };
            if vertex == self.arcs.source || self.forest.branch_of(vertex, first.fork) != branch {
                continue;
            }
            let arc = near(&mut self.random, vertex) ^ 1;
            if self
                .forest
                .branch_of(self.arcs.all[arc as usize].tail, first.fork)
                == branch
            {
                continue;
            }
            if let Some(second) = self
                .plan(arc)
                .filter(|second| !self.forest.is_idle(second.top))
            {
                self.forest.rehang(arc, second.top, second.fork);
                if self.energy(CROSSINGS) <= most {
                    return Some(second);
                }
                self.forest.rehang(second.cut, second.head, second.fork);
                self.forest.cost = cost;
            }
        }
        None
    }

    /// What it would cost to dig an arc, and the idle branch that leads to it. Idle branches keep
    /// this low, so that they are worth moving to.
    fn idle_cost(&self, arc: u32) -> f64 {
        let (mut arc, mut cost) = (&self.arcs.all[arc as usize], 0.0);
        loop {
            cost += self.forest.cost_of(arc, 1);
            if arc.tail == self.arcs.source || !self.forest.is_idle(arc.tail) {
                return cost;
            }
            arc = &self.arcs.all[self.forest.arc_into(arc.tail) as usize];
        }
    }
}
