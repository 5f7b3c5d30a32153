//! The multipliers and potentials that a proof has given since its last bound.

use super::model::{CAP, Graph, ids};
use super::{Check, ensure};
use crate::certificate::{LARGEST, MOST_VALUES};
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Multipliers,
    Potentials,
}

/// One terminal's line.
pub(super) struct Line {
    pub form: Form,
    /// Its arcs or vertices, as gaps.
    gaps: Vec<u32>,
    values: Vec<i64>,
}

#[derive(Default)]
pub(super) struct Tolls {
    /// By the number of the terminal.
    lines: BTreeMap<u32, Line>,
    value_count: usize,
}

impl Tolls {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    pub fn add(
        &mut self,
        vertex: u32,
        vertex_count: usize,
        form: Form,
        shift: u32,
        gaps: Vec<u32>,
        mut values: Vec<i64>,
    ) -> Check<()> {
        let (name, item, largest) = match form {
            Form::Multipliers => ("multiplier", "arc", LARGEST),
            Form::Potentials => ("potential", "vertex", CAP as i64),
        };
        ensure!(
            (vertex as usize) < vertex_count && gaps.len() == values.len(),
            "it needs a vertex, and one value for each {item}"
        );
        ensure!(
            values.iter().all(|&value| value >= 0),
            "a {name} is negative"
        );
        ensure!(
            shift <= largest.ilog2() && values.iter().all(|&value| value <= largest >> shift),
            "a {name} is beyond 2^{}",
            largest.ilog2()
        );
        self.value_count += values.len();
        ensure!(
            self.value_count <= MOST_VALUES,
            "there are more multipliers than this checker holds"
        );
        for value in &mut values {
            *value <<= shift;
        }
        let line = Line { form, gaps, values };
        ensure!(
            self.lines.insert(vertex, line).is_none(),
            "vertex {vertex} has multipliers already"
        );
        Ok(())
    }

    /// The line of each vertex of the graph, if it has one.
    pub fn by_vertex(&self, graph: &Graph) -> Check<Vec<Option<&Line>>> {
        let is_terminal = graph.terminals();
        let mut lines = vec![None; graph.vertices.len()];
        for (&number, line) in &self.lines {
            let vertex = graph.find_vertex(number)? as usize;
            ensure!(
                is_terminal[vertex],
                "vertex {number} has multipliers but is no terminal"
            );
            lines[vertex] = Some(line);
        }
        Ok(lines)
    }
}

impl Line {
    /// Its values, each with the place in the graph of its arc or vertex.
    pub fn placed(&self, graph: &Graph) -> Check<Vec<(usize, i64)>> {
        let places = match self.form {
            Form::Multipliers => graph.find_arcs(&self.gaps)?,
            Form::Potentials => {
                let mut places = Vec::with_capacity(self.gaps.len());
                for number in ids(&self.gaps)? {
                    let number = u32::try_from(number).unwrap_or(u32::MAX);
                    places.push(graph.find_vertex(number)? as usize);
                }
                places
            }
        };
        Ok(places
            .into_iter()
            .zip(self.values.iter().copied())
            .collect())
    }
}
