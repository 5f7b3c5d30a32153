//! The phases of one run of annealing. It can pause between any two stages.

use super::walk::Walk;
use crate::control::Watch;
use crate::problem::{Layout, Problem};
use crate::solver::tuning::limited::{
    COLDEST, FEWEST_STAGES, FIRST_HEAT, MOST_REPAIRS, MOVES_A_STAGE, REPAIR_WEIGHT, ROUNDING_HEAT,
};

/// A few milliseconds' work.
const STAGES_A_TURN: usize = 64;

pub struct Run<'a> {
    walk: Walk<'a>,
    moves: usize,
    /// The arcs that are tried more often.
    liked: Vec<u32>,
    phase: Phase,
    stage: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// Far from where it started. If that meets the limits nowhere, `Repair` follows.
    Hot,
    /// Near where it started.
    Cool,
    /// Costs hardly count until the limits are met. Then `Polish` follows.
    Repair,
    Polish,
    Over,
}

pub enum Annealed {
    Found(Layout),
    /// The nearest that it came, which breaks some limit.
    Failed(Layout),
}

impl<'a> Run<'a> {
    pub fn new(walk: Walk<'a>, phase: Phase, moves: usize, liked: Vec<u32>) -> Self {
        Self {
            walk,
            moves,
            liked,
            phase,
            stage: 0,
        }
    }

    pub fn is_over(&self) -> bool {
        self.phase == Phase::Over
    }

    /// Infinite until it has met the limits.
    pub fn best_cost(&self) -> f64 {
        self.walk.best.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    pub fn take_turn(&mut self, watch: &Watch) {
        for _ in 0..STAGES_A_TURN {
            if self.is_over() {
                return;
            }
            self.take_stage();
            // Without a layout, a short while more may save the whole run.
            let must_stop = match self.walk.best {
                Some(_) => watch.stopped(),
                None => watch.check("annealing").is_err(),
            };
            if must_stop {
                self.phase = Phase::Over;
            }
        }
    }

    fn take_stage(&mut self) {
        let stages_for = |moves: usize| moves.div_ceil(MOVES_A_STAGE).max(FEWEST_STAGES);
        let (stages, heat, liked) = match self.phase {
            Phase::Hot => (stages_for(self.moves), FIRST_HEAT, &[][..]),
            Phase::Cool => (stages_for(self.moves), ROUNDING_HEAT, &self.liked[..]),
            Phase::Repair => (MOST_REPAIRS * stages_for(self.moves), 0.0, &[][..]),
            Phase::Polish | Phase::Over => (stages_for(self.moves / 2), ROUNDING_HEAT, &[][..]),
        };
        let mut is_repaired = false;
        if self.phase == Phase::Repair {
            // No one weight suits every site, so it doubles and starts again.
            let weight = REPAIR_WEIGHT * f64::from(1 << (self.stage / FEWEST_STAGES % 8));
            is_repaired = self.walk.repair(weight);
        } else {
            let temperature = heat * (COLDEST / heat).powf(self.stage as f64 / stages as f64);
            self.walk.wander(temperature, liked);
        }
        self.stage += 1;
        if self.stage == stages || is_repaired {
            self.stage = 0;
            self.phase = match self.phase {
                Phase::Hot if self.walk.best.is_none() => Phase::Repair,
                Phase::Repair => Phase::Polish,
                _ => Phase::Over,
            };
        }
    }

    pub fn finish(self, problem: &Problem) -> Annealed {
        let layout = Layout::trimmed(problem, &self.walk.into_links());
        if problem.check_layout(&layout).is_ok() {
            Annealed::Found(layout)
        } else {
            Annealed::Failed(layout)
        }
    }
}
