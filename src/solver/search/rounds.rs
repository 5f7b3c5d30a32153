//! When to stop adding cuts at a node, and branch.

use crate::solver::ceilings::MOST_ROUNDS;
use crate::solver::tolerances::WHOLE;
use crate::solver::tuning::cuts::PATIENCE_AT_WHOLE_POINTS;

pub fn is_whole(point: &[f64]) -> bool {
    point
        .iter()
        .all(|value| (value - value.round()).abs() < WHOLE)
}

/// The LP's value after each round of cuts at one node.
pub struct Rounds {
    values: Vec<f64>,
    /// So many rounds together must close this share of the gap.
    patience: (usize, f64),
}

impl Rounds {
    pub fn new(patience: (usize, f64)) -> Self {
        Self {
            values: Vec::new(),
            patience,
        }
    }

    pub fn has_begun(&self) -> bool {
        !self.values.is_empty()
    }

    /// Notes a value, and returns whether more cuts might take it to `target` in good time.
    pub fn may_reach(&mut self, target: f64, value: f64, point: &[f64]) -> bool {
        self.values.push(value);
        let (mut rounds, least_share) = self.patience;
        if is_whole(point) {
            rounds *= PATIENCE_AT_WHOLE_POINTS;
        }
        let is_slow = match self.values.len().checked_sub(rounds + 1) {
            Some(earlier) => value - self.values[earlier] < least_share * (target - value),
            None => false,
        };
        value < target && !is_slow && self.values.len() <= MOST_ROUNDS
    }
}
