//! A sparse LU factorisation of the basis, with Forrest–Tomlin updates.

use super::markowitz::{Entries, eliminate};

/// Entries below this are taken as zero.
pub(super) const TINY: f64 = 1e-14;

/// Vectors that enter `solve` are indexed by row, and those that leave it by basis position; the
/// other way round for `solve_transposed`.
#[derive(Clone, Default)]
pub(super) struct Lu {
    /// Each subtracts multiples of its pivot row from the listed rows.
    lower: Vec<(u32, Entries)>,
    /// Each subtracts multiples of the listed rows from its pivot row.
    updates: Vec<(u32, Entries)>,
    /// Positions in pivot order. A position that was replaced has moved to the end.
    order: Vec<u32>,
    pivot_row: Vec<u32>,
    diagonal: Vec<f64>,
    /// U without its diagonal, both ways: `(position, value)` by row, and `(row, value)` by
    /// position.
    upper_rows: Vec<Entries>,
    upper_columns: Vec<Entries>,
    work: Vec<f64>,
    /// The last column solved for, before U was applied.
    spike: Vec<f64>,
    factor_entries: usize,
    update_entries: usize,
}

impl Lu {
    /// On a singular basis, returns pairs of a position to give up and a row whose own column
    /// should take it.
    pub fn new(columns: Vec<Entries>) -> Result<Self, Vec<(u32, u32)>> {
        let size = columns.len();
        let mut lu = Self {
            pivot_row: vec![0; size],
            diagonal: vec![0.0; size],
            upper_rows: vec![Vec::new(); size],
            upper_columns: vec![Vec::new(); size],
            work: vec![0.0; size],
            spike: vec![0.0; size],
            factor_entries: size,
            ..Self::default()
        };
        for pivot in eliminate(columns)? {
            lu.order.push(pivot.column);
            lu.pivot_row[pivot.column as usize] = pivot.row;
            lu.diagonal[pivot.column as usize] = pivot.value;
            lu.factor_entries += pivot.lower.len() + pivot.upper.len();
            pivot.upper.iter().for_each(|&(position, value)| {
                lu.upper_columns[position as usize].push((pivot.row, value))
            });
            lu.upper_rows[pivot.row as usize] = pivot.upper;
            if !pivot.lower.is_empty() {
                lu.lower.push((pivot.row, pivot.lower));
            }
        }
        Ok(lu)
    }

    /// Whether a new factorisation would now be quicker, or safer.
    pub fn is_stale(&self) -> bool {
        self.updates.len() >= 150
            || (self.updates.len() >= 40 && self.update_entries > 2 * self.factor_entries)
    }

    pub fn is_fresh(&self) -> bool {
        self.updates.is_empty()
    }

    /// Solves `B x = vector` in place. With `entering`, remembers the column for
    /// [`replace`](Self::replace).
    pub fn solve(&mut self, vector: &mut Vec<f64>, entering: bool) {
        for (row, entries) in &self.lower {
            let value = vector[*row as usize];
            if value.abs() > TINY {
                subtract(vector, entries, value);
            }
        }
        for (row, entries) in &self.updates {
            vector[*row as usize] -= dot(vector, entries);
        }
        if entering {
            self.spike.copy_from_slice(vector);
        }
        for &position in self.order.iter().rev() {
            let position = position as usize;
            let mut value = vector[self.pivot_row[position] as usize];
            if value.abs() > TINY {
                value /= self.diagonal[position];
                subtract(vector, &self.upper_columns[position], value);
            } else {
                value = 0.0;
            }
            self.work[position] = value;
        }
        std::mem::swap(vector, &mut self.work);
    }

    /// Solves `Bᵀ y = vector` in place.
    pub fn solve_transposed(&mut self, vector: &mut Vec<f64>) {
        for &position in &self.order {
            let row = self.pivot_row[position as usize] as usize;
            let mut value = vector[position as usize];
            if value.abs() > TINY {
                value /= self.diagonal[position as usize];
                subtract(vector, &self.upper_rows[row], value);
            } else {
                value = 0.0;
            }
            self.work[row] = value;
        }
        std::mem::swap(vector, &mut self.work);
        for (row, entries) in self.updates.iter().rev() {
            let value = vector[*row as usize];
            if value.abs() > TINY {
                subtract(vector, entries, value);
            }
        }
        for (row, entries) in self.lower.iter().rev() {
            vector[*row as usize] -= dot(vector, entries);
        }
    }

    /// Puts the remembered column at `position`, where its solution had the value `pivot`.
    /// Returns false if accuracy was lost, and the basis must be factorised again.
    pub fn replace(&mut self, position: usize, pivot: f64) -> bool {
        let row = self.pivot_row[position];
        for (other, _) in std::mem::take(&mut self.upper_columns[position]) {
            remove(&mut self.upper_rows[other as usize], position as u32);
        }
        self.work.fill(0.0);
        for (later, value) in std::mem::take(&mut self.upper_rows[row as usize]) {
            remove(&mut self.upper_columns[later as usize], row);
            self.work[later as usize] = value;
        }
        // The pivot's row moves to the end, so the rows that were after it clear its entries.
        let place = self
            .order
            .iter()
            .position(|&at| at as usize == position)
            .unwrap_or(0);
        self.order[place..].rotate_left(1);
        let mut factors = Vec::new();
        for &later in &self.order[place..self.order.len() - 1] {
            let value = self.work[later as usize];
            if value.abs() > TINY {
                let (other, factor) = (
                    self.pivot_row[later as usize],
                    value / self.diagonal[later as usize],
                );
                subtract(&mut self.work, &self.upper_rows[other as usize], factor);
                factors.push((other, factor));
            }
        }
        let diagonal = self.spike[row as usize] - dot(&self.spike, &factors);
        for (other, &value) in (0..).zip(&self.spike) {
            if other != row && value.abs() > TINY {
                self.upper_columns[position].push((other, value));
                self.upper_rows[other as usize].push((position as u32, value));
            }
        }
        self.update_entries += factors.len() + self.upper_columns[position].len();
        self.updates.push((row, factors));
        let expected = pivot * std::mem::replace(&mut self.diagonal[position], diagonal);
        (diagonal - expected).abs() <= 1e-8 * expected.abs()
    }
}

#[inline]
fn subtract(vector: &mut [f64], entries: &[(u32, f64)], factor: f64) {
    entries
        .iter()
        .for_each(|&(index, value)| vector[index as usize] -= factor * value);
}

#[inline]
fn dot(vector: &[f64], entries: &[(u32, f64)]) -> f64 {
    entries
        .iter()
        .map(|&(index, value)| value * vector[index as usize])
        .sum()
}

fn remove(entries: &mut Entries, index: u32) {
    if let Some(at) = entries.iter().position(|entry| entry.0 == index) {
        entries.swap_remove(at);
    }
}
