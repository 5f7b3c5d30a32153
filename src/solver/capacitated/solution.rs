//! A solution of the LP.

use super::{Choices, Column};
use crate::collections::NONE;
use crate::model::{Kind, Model, Tree};
use crate::solver::tolerances::WHOLE;

#[derive(Clone)]
pub struct Solution {
    /// The choices with a positive value, by head and arc.
    pub support: Vec<(Column, f64)>,
    /// Likewise the shares.
    pub shares: Vec<(Column, f64)>,
    /// For each arc, the sum over its classes.
    pub dug: Vec<f64>,
    /// For each vertex, the detour that the LP allows for, as a whole length.
    pub detours: Vec<f64>,
}

impl Solution {
    /// Each arc that has a positive value, with its columns.
    pub fn by_arc(&self) -> impl Iterator<Item = &[(Column, f64)]> {
        self.support.chunk_by(|a, b| a.0.arc == b.0.arc)
    }

    pub fn trenches(&self) -> Vec<u32> {
        self.by_arc()
            .filter(|own| own[0].0.kind == Kind::Trench)
            .map(|own| own[0].0.arc)
            .collect()
    }

    pub fn is_whole(&self) -> bool {
        self.support
            .iter()
            .all(|(column, _)| self.dug[column.arc as usize] > 1.0 - WHOLE)
    }

    /// The arc into each vertex that has the greatest value.
    pub fn likeliest(&self, choices: &Choices) -> Vec<u32> {
        let mut arcs = vec![NONE; choices.graph.len()];
        for (column, _) in &self.support {
            let best = &mut arcs[column.head as usize];
            if *best == NONE || self.dug[column.arc as usize] > self.dug[*best as usize] {
                *best = column.arc;
            }
        }
        arcs
    }

    /// The likeliest arcs, if they are a layout.
    pub fn rounded(&self, model: &Model, choices: &Choices) -> Option<Tree> {
        choices.tree_with(model, &self.likeliest(choices))
    }
}
