//! The most roots that a layout may use.

use super::{Arc, Constraint, Penalty};
use crate::certificate::RowRecord;
use crate::model::Model;
use crate::problem::Problem;
use crate::solver::capacitated::{Choices, Row};

pub struct Roots;

impl Constraint for Roots {
    /// Each root in use has its opening, which is an arc from the source.
    fn rows(&self, _: &Model, choices: &Choices) -> Vec<Row> {
        let row = |most| Row::at_most(most, choices.openings().collect(), RowRecord::Roots);
        Vec::from_iter(choices.graph.openings.map(row))
    }
}

/// The roots in use, less the most.
#[derive(Clone)]
pub struct TooManyRoots(i64);

impl TooManyRoots {
    pub fn new(problem: &Problem) -> Self {
        Self(-i64::from(problem.scenario.max_roots.unwrap_or(u32::MAX)))
    }
}

impl Penalty for TooManyRoots {
    fn excess(&self) -> i64 {
        self.0.max(0)
    }

    fn dig(&mut self, _: u32, arc: &Arc, _: i64, sign: i32) {
        self.0 += i64::from(sign) * i64::from(arc.is_opening());
    }
}
