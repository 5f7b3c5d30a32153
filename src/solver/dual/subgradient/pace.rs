//! The length of subgradient steps, which shrinks while the bound does not rise (Held, Wolfe and
//! Crowder, 1974).

use crate::solver::tuning::subgradient::*;

#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The share of Polyak's step.
    pub factor: f64,
    pub steps: usize,
    idle_steps: usize,
    /// Where the steps are taking the price of the limit on roots.
    pub root_drift: f64,
    steps_at_review: usize,
    gap_at_review: f64,
    pub is_slow: bool,
}

impl Pace {
    pub fn new() -> Self {
        Self {
            factor: FIRST_FACTOR,
            steps: 0,
            idle_steps: 0,
            root_drift: 0.0,
            steps_at_review: 0,
            gap_at_review: f64::INFINITY,
            is_slow: false,
        }
    }

    pub fn restarted(self) -> Self {
        Self {
            steps: self.steps,
            ..Self::new()
        }
    }

    /// The pace for a piece that has this `share` of the vertices.
    pub fn of_piece(mut self, share: f64) -> Self {
        if share < MAIN_PIECE {
            self.gap_at_review = f64::INFINITY;
        }
        self
    }

    /// `gain` is the share of the gap that the last step closed.
    pub fn note(&mut self, gain: f64) {
        self.steps += 1;
        self.idle_steps += 1;
        if gain > GOOD_GAIN * self.factor {
            self.factor = (self.factor * LENGTHENING).min(LARGEST_FACTOR);
            self.idle_steps = 0;
        } else if self.idle_steps >= IDLE_STEPS + self.steps / STEPS_AN_IDLE_STEP {
            self.factor *= SHORTENING;
            self.idle_steps = 0;
        }
    }

    /// A better layout says nothing against the length of the steps, so they keep it.
    pub fn follow_gap(&mut self, before: i128, after: i128) {
        let same_length = self.factor * before as f64 / after.max(1) as f64;
        self.factor = same_length.min(self.factor.max(FIRST_FACTOR));
    }

    /// The steps are slow if the latest third of them closed little of the gap.
    pub fn review(&mut self, gap: f64) {
        if self.steps as f64 >= REVIEW_GROWTH * self.steps_at_review as f64 + REVIEW_STEPS {
            self.is_slow = gap > SLOW_GAP * self.gap_at_review;
            self.steps_at_review = self.steps;
            self.gap_at_review = gap;
        }
    }
}
