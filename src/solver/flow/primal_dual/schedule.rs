//! How long the runs are, how the steps are shared between flows and potentials, and when to stop.

use crate::solver::tuning::primal_dual::{
    BALANCED_VERTICES, FIRST_RUN, PATIENCE_IN_DEPTHS, REVIEW_STEPS, RUN_GROWTH, SETTLED, SLOW_GAP,
    SPENT_GAP, WARM_AIM,
};
use crate::solver::tuning::{BACKOFF, SMALL_GRAPH};

/// The balance stays in this range, so that single precision holds both kinds of step.
const BALANCES: (f32, f32) = (0.02, 100.0);
/// A limit is heeded between runs, so none is longer.
const LONGEST_RUN: f64 = 400.0;

#[derive(Clone, Copy)]
pub struct Schedule {
    /// Potentials move this much faster than flows.
    pub balance: f32,
    pub steps: usize,
    /// Whether it started from the optimum of a similar graph.
    is_warm: bool,
    /// The best rough bound, and how far the last point was from an optimum of the LP.
    record: f64,
    unrest: f64,
    pub steps_at_review: usize,
    gap_at_review: f64,
    /// The share of the gap that was left at the last review, if the point had settled.
    share_left: f64,
}

/// News passes by one arc a step, and a path in a plane graph has about this many.
pub fn depth(vertices: usize) -> f64 {
    (vertices as f64).sqrt()
}

impl Schedule {
    /// Potentials are higher in a larger graph.
    pub fn new(vertices: usize) -> Self {
        let size = vertices.max(SMALL_GRAPH) as f32 / BALANCED_VERTICES;
        Self {
            balance: size.sqrt().sqrt(),
            steps: 0,
            is_warm: false,
            record: f64::NEG_INFINITY,
            unrest: f64::INFINITY,
            steps_at_review: 0,
            gap_at_review: f64::INFINITY,
            share_left: 0.0,
        }
    }

    pub fn restarted(self) -> Self {
        Self {
            balance: self.balance,
            is_warm: true,
            ..Self::new(0)
        }
    }

    /// A piece has bounds of its own.
    pub fn of_piece(self) -> Self {
        Self {
            record: f64::NEG_INFINITY,
            gap_at_review: f64::INFINITY,
            ..self
        }
    }

    pub fn run_length(&self, vertices: usize) -> usize {
        let mut length = FIRST_RUN + RUN_GROWTH * self.steps as f64;
        if self.is_warm {
            length += depth(vertices);
        }
        length.min(LONGEST_RUN) as usize
    }

    /// Goes halfway, on a log scale, to the balance at which both would have moved as far. After a
    /// warm start it aims lower: most potentials are right already, and would only swing.
    pub fn follow_movement(&mut self, potentials_over_flows: f64) {
        if potentials_over_flows.is_finite() && potentials_over_flows > 0.0 {
            let aim = if self.is_warm { WARM_AIM } else { 1.0 };
            let balance = self.balance * (aim * potentials_over_flows).sqrt() as f32;
            self.balance = balance.clamp(BALANCES.0, BALANCES.1);
        }
    }

    /// Learns the rough `bound` of the potentials, and the `cost` of the flows.
    pub fn note(&mut self, bound: f64, cost: f64) {
        self.record = self.record.max(bound);
        self.unrest = (cost - bound).abs().max(self.record - bound);
    }

    /// Whether the point is near an optimum of the LP, compared with the gap to a layout's `cost`.
    pub fn has_settled(&self, cost: i128) -> bool {
        self.unrest < SETTLED * (cost as f64 - self.record)
    }

    /// The bound does not rise steadily, so slow progress counts only once the point has settled.
    pub fn review(&mut self, vertices: usize, cost: i128) {
        if (self.steps as f64) < BACKOFF * self.steps_at_review as f64 + REVIEW_STEPS {
            return;
        }
        let gap = cost as f64 - self.record;
        let is_overdue = self.steps as f64 > PATIENCE_IN_DEPTHS * depth(vertices);
        self.share_left = if gap <= 0.0 {
            // Rounding errors are all that is left.
            1.0
        } else if self.has_settled(cost) || is_overdue {
            gap / self.gap_at_review
        } else {
            0.0
        };
        self.steps_at_review = self.steps;
        self.gap_at_review = gap;
    }

    pub fn is_slow(&self) -> bool {
        self.share_left > SLOW_GAP
    }

    pub fn is_spent(&self) -> bool {
        self.share_left > SPENT_GAP
    }
}
