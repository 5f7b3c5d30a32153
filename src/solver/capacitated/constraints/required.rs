//! Edges that every layout must have.

use super::{Arc, Constraint, Penalty};
use crate::certificate::RowRecord;
use crate::model::{Kind, Model};
use crate::problem::Problem;
use crate::solver::capacitated::{Choices, Row};

pub struct Required;

impl Constraint for Required {
    /// Each is dug, one way or the other.
    fn rows(&self, model: &Model, choices: &Choices) -> Vec<Row> {
        let (network, mut rows) = (&model.problem.network, Vec::new());
        if network.required_edges().next().is_none() {
            return rows;
        }
        for (arc, own) in (0..).zip(&choices.graph.arcs) {
            let (back, edge) = (choices.reverse[arc as usize], own.id / 2);
            if own.kind == Kind::Trench && arc <= back && network.edge(edge).required {
                let mut arcs = vec![arc, back];
                arcs.dedup();
                rows.push(Row::at_least(1, arcs, RowRecord::Required(edge)));
            }
        }
        rows
    }
}

#[derive(Clone)]
pub struct Missing(i64);

impl Missing {
    pub fn new(problem: &Problem) -> Self {
        Self(problem.network.required_edges().count() as i64)
    }
}

impl Penalty for Missing {
    fn excess(&self) -> i64 {
        self.0
    }

    fn dig(&mut self, _: u32, arc: &Arc, _: i64, sign: i32) {
        self.0 -= i64::from(sign) * i64::from(arc.is_required);
    }
}
