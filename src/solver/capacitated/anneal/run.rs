//! The phases of one run of annealing. It can pause between any two stages.

use super::rebuild::Rebuild;
use super::walk::Walk;
use crate::control::Watch;
use crate::problem::{Layout, Link, Problem};
use crate::solver::tuning::limited::{
    COLDEST, FEWEST_STAGES, FIRST_HEAT, MOST_REPAIRS, MOVES_A_STAGE, REPAIR_WEIGHT, ROUNDING_HEAT,
};

/// A few milliseconds' work.
const STAGES_A_TURN: usize = 64;

/// The two kinds of move.
pub enum Mover<'a> {
    Exchanges(Box<Walk<'a>>),
    Rebuilds(Box<Rebuild<'a>>),
}

impl Mover<'_> {
    fn best(&self) -> Option<&(f64, Vec<Link>)> {
        match self {
            Self::Exchanges(walk) => walk.best.as_ref(),
            Self::Rebuilds(rebuild) => rebuild.best.as_ref(),
        }
    }
}

pub struct Run<'a> {
    mover: Mover<'a>,
    moves: usize,
    /// The arcs that are tried more often.
    liked: Vec<u32>,
    phase: Phase,
    stage: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// Far from where it started. If exchanges meet the limits nowhere, `Repair` follows.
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
    pub fn new(mover: Mover<'a>, phase: Phase, moves: usize, liked: Vec<u32>) -> Self {
        Self {
            mover,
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
        self.mover.best().map_or(f64::INFINITY, |best| best.0)
    }

    pub fn take_turn(&mut self, watch: &Watch) {
        for _ in 0..STAGES_A_TURN {
            if self.is_over() {
                return;
            }
            self.take_stage();
            // Without a layout, a short while more may save the whole run.
            let must_stop = match self.mover.best() {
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
        let temperature = heat * (COLDEST / heat).powf(self.stage as f64 / stages as f64);
        let (mut is_repaired, mut needs_repair) = (false, false);
        match &mut self.mover {
            Mover::Exchanges(walk) if self.phase == Phase::Repair => {
                // No one weight suits every site, so it doubles and starts again.
                let weight = REPAIR_WEIGHT * f64::from(1 << (self.stage / FEWEST_STAGES % 8));
                is_repaired = walk.repair(weight);
            }
            Mover::Exchanges(walk) => {
                walk.wander(temperature, liked);
                needs_repair = walk.best.is_none();
            }
            Mover::Rebuilds(rebuild) => rebuild.wander(temperature),
        }
        self.stage += 1;
        if self.stage == stages || is_repaired {
            self.stage = 0;
            self.phase = match self.phase {
                Phase::Hot if needs_repair => Phase::Repair,
                Phase::Repair => Phase::Polish,
                _ => Phase::Over,
            };
        }
    }

    pub fn finish(self, problem: &Problem) -> Annealed {
        let links = match self.mover {
            Mover::Exchanges(walk) => walk.into_links(),
            Mover::Rebuilds(rebuild) => rebuild.into_links(),
        };
        let layout = Layout::trimmed(problem, &links);
        if problem.check_layout(&layout).is_ok() {
            Annealed::Found(layout)
        } else {
            Annealed::Failed(layout)
        }
    }
}
