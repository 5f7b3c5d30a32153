//! Some of the columns: those that a node has left, or those in its LP.

use super::{Choices, Column};
use crate::collections::Lists;
use crate::model::Kind;
use std::ops::Range;

/// The numbers of columns or of arcs while their node waits, at one bit each.
#[derive(Default)]
pub struct Kept(Vec<u64>);

impl Kept {
    /// They must rise.
    pub fn new(numbers: &[u32]) -> Self {
        let mut words = vec![0; numbers.last().map_or(0, |last| *last as usize / 64 + 1)];
        for &number in numbers {
            words[number as usize / 64] |= 1 << (number % 64);
        }
        Self(words)
    }

    pub fn numbers(&self) -> Vec<u32> {
        let mut numbers = Vec::new();
        for (first, mut word) in (0..).step_by(64).zip(self.0.iter().copied()) {
            while word != 0 {
                numbers.push(first + word.trailing_zeros());
                word &= word - 1;
            }
        }
        numbers
    }
}

/// Its columns are known by their *places* in it.
pub struct Selection {
    /// Their numbers among all columns, in rising order.
    pub numbers: Vec<u32>,
    pub columns: Vec<Column>,
    first_of_head: Vec<u32>,
    by_tail: Lists<u32>,
}

impl Selection {
    pub fn new(choices: &Choices, numbers: Vec<u32>) -> Self {
        let columns = choices.numbering.columns(&choices.graph, &numbers);
        let mut first_of_head = vec![0; 2 * choices.graph.len() + 1];
        for column in &columns {
            first_of_head[column.head as usize + 1] += 1;
        }
        for head in 1..first_of_head.len() {
            first_of_head[head] += first_of_head[head - 1];
        }
        let trenches = (0..)
            .zip(&columns)
            .filter(|(_, column)| column.kind == Kind::Trench);
        let by_tail = Lists::new(
            choices.graph.len(),
            trenches.map(|(place, column)| (column.tail, place)),
        );
        Self {
            numbers,
            columns,
            first_of_head,
            by_tail,
        }
    }

    #[inline]
    pub fn of_head(&self, head: u32) -> Range<usize> {
        self.first_of_head[head as usize] as usize..self.first_of_head[head as usize + 1] as usize
    }

    #[inline]
    pub fn entering(&self, head: u32) -> impl Iterator<Item = (usize, &Column)> {
        self.of_head(head).zip(&self.columns[self.of_head(head)])
    }

    /// Only trenches leave a vertex.
    #[inline]
    pub fn leaving(&self, tail: u32) -> impl Iterator<Item = (usize, &Column)> {
        self.by_tail
            .of(tail)
            .iter()
            .map(|&place| (place as usize, &self.columns[place as usize]))
    }

    pub fn along(&self, choices: &Choices, arc: u32) -> impl Iterator<Item = (usize, &Column)> {
        let places = self.of_head(choices.graph.arcs[arc as usize].head);
        let first =
            places.start + self.columns[places.clone()].partition_point(|column| column.arc < arc);
        (first..)
            .zip(&self.columns[first..places.end])
            .take_while(move |(_, column)| column.arc == arc)
    }

    /// The arcs into a vertex that have a column.
    pub fn arcs_into(&self, head: u32) -> impl Iterator<Item = &Column> {
        self.columns[self.of_head(head)]
            .chunk_by(|a, b| a.arc == b.arc)
            .map(|own| &own[0])
    }
}
