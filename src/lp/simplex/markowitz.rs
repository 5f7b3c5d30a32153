//! Gaussian elimination that keeps a sparse matrix sparse.

use super::lu::TINY;
use crate::collections::{Lists, NONE};

pub(super) type Entries = Vec<(u32, f64)>;

pub(super) struct Pivot {
    pub row: u32,
    pub column: u32,
    pub value: f64,
    /// The multiple of the pivot row that was taken from each other row.
    pub lower: Entries,
    /// The rest of the pivot row, by column.
    pub upper: Entries,
}

/// A pivot is at least this share of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
const SMALLEST_PIVOT: f64 = 1e-10;
const COLUMNS_SEARCHED: usize = 4;

/// Returns the pivots in order or, for a singular matrix, the columns and rows that are left over,
/// in pairs.
pub(super) fn eliminate(columns: Vec<Entries>) -> Result<Vec<Pivot>, Vec<(u32, u32)>> {
    let size = columns.len();
    let mut matrix = Remaining {
        row_done: vec![false; size],
        column_done: vec![false; size],
        pivots: Vec::with_capacity(size),
        columns,
    };
    matrix.take_singletons();
    matrix.take_nucleus();
    let left = |done: Vec<bool>| {
        (0..)
            .zip(done)
            .filter(|(_, done)| !done)
            .map(|(index, _)| index)
    };
    if matrix.pivots.len() == size {
        Ok(matrix.pivots)
    } else {
        Err(left(matrix.column_done)
            .zip(left(matrix.row_done))
            .collect())
    }
}

struct Remaining {
    columns: Vec<Entries>,
    row_done: Vec<bool>,
    column_done: Vec<bool>,
    pivots: Vec<Pivot>,
}

impl Remaining {
    fn record(&mut self, pivot: Pivot) {
        self.row_done[pivot.row as usize] = true;
        self.column_done[pivot.column as usize] = true;
        self.pivots.push(pivot);
    }

    /// Columns, then rows, with one entry left: they need no arithmetic, and are most of a basis.
    fn take_singletons(&mut self) {
        let size = self.columns.len();
        let entries = (0..).zip(&self.columns).flat_map(|(column, entries)| {
            entries
                .iter()
                .map(move |&(row, value)| (row, (column, value)))
        });
        let rows: Lists<(u32, f64)> = Lists::new(size, entries);
        let mut counts: Vec<usize> = self.columns.iter().map(Vec::len).collect();
        let mut ready: Vec<u32> = (0..size as u32)
            .filter(|&column| counts[column as usize] == 1)
            .collect();
        while let Some(column) = ready.pop() {
            let entry = self.columns[column as usize]
                .iter()
                .find(|entry| !self.row_done[entry.0 as usize]);
            let Some(&(row, value)) = entry.filter(|entry| entry.1.abs() > SMALLEST_PIVOT) else {
                continue;
            };
            let upper: Entries = rows
                .of(row)
                .iter()
                .copied()
                .filter(|entry| entry.0 != column)
                .collect();
            for &(other, _) in &upper {
                counts[other as usize] -= 1;
                if counts[other as usize] == 1 {
                    ready.push(other);
                }
            }
            self.record(Pivot {
                row,
                column,
                value,
                lower: Vec::new(),
                upper,
            });
        }
        self.columns
            .iter_mut()
            .for_each(|entries| entries.retain(|entry| !self.row_done[entry.0 as usize]));

        let mut counts: Vec<usize> = (0..size as u32).map(|row| rows.of(row).len()).collect();
        ready.extend(
            (0..size as u32)
                .filter(|&row| !self.row_done[row as usize] && counts[row as usize] == 1),
        );
        while let Some(row) = ready.pop() {
            let entry = rows
                .of(row)
                .iter()
                .find(|entry| !self.column_done[entry.0 as usize]);
            let Some(&(column, value)) = entry.filter(|entry| entry.1.abs() > 1e-4) else {
                continue;
            };
            let lower = self.multiples(row, column, value);
            for &(other, _) in &lower {
                counts[other as usize] -= 1;
                if counts[other as usize] == 1 {
                    ready.push(other);
                }
            }
            self.record(Pivot {
                row,
                column,
                value,
                lower,
                upper: Vec::new(),
            });
        }
    }

    fn multiples(&mut self, row: u32, column: u32, pivot: f64) -> Entries {
        let mut lower = std::mem::take(&mut self.columns[column as usize]);
        lower.retain(|entry| entry.0 != row);
        lower.iter_mut().for_each(|entry| entry.1 /= pivot);
        lower
    }

    fn take_nucleus(&mut self) {
        let size = self.columns.len();
        let mut open: Vec<u32> = (0..size as u32)
            .filter(|&column| !self.column_done[column as usize])
            .collect();
        // May list columns that are done, or that lost the entry; `counts` is exact.
        let mut rows: Vec<Vec<u32>> = vec![Vec::new(); size];
        for &column in &open {
            self.columns[column as usize]
                .iter()
                .for_each(|entry| rows[entry.0 as usize].push(column));
        }
        let mut counts: Vec<usize> = rows.iter().map(Vec::len).collect();
        let mut slot = vec![NONE; size];
        let mut seen = Vec::new();
        while let Some((row, column, value)) = self.choose(&mut open, &counts) {
            let lower = self.multiples(row, column, value);
            for (index, entry) in (0..).zip(&lower) {
                slot[entry.0 as usize] = index;
                counts[entry.0 as usize] -= 1;
            }
            let mut upper = Vec::new();
            for other in std::mem::take(&mut rows[row as usize]) {
                let entries = &mut self.columns[other as usize];
                let Some(at) = entries.iter().position(|entry| entry.0 == row) else {
                    continue;
                };
                let factor = entries.swap_remove(at).1;
                if factor.abs() <= TINY {
                    continue;
                }
                upper.push((other, factor));
                seen.clear();
                seen.resize(lower.len(), false);
                for entry in entries.iter_mut() {
                    let index = slot[entry.0 as usize];
                    if index != NONE {
                        entry.1 -= factor * lower[index as usize].1;
                        seen[index as usize] = true;
                    }
                }
                for (&(filled, multiple), _) in lower.iter().zip(&seen).filter(|(_, seen)| !**seen)
                {
                    entries.push((filled, -factor * multiple));
                    rows[filled as usize].push(other);
                    counts[filled as usize] += 1;
                }
            }
            lower.iter().for_each(|entry| slot[entry.0 as usize] = NONE);
            let lower = lower
                .into_iter()
                .filter(|entry| entry.1.abs() > TINY)
                .collect();
            self.record(Pivot {
                row,
                column,
                value,
                lower,
                upper,
            });
        }
    }

    /// Of the shortest few columns, the stable entry that causes the least fill. Takes its column
    /// out of `open`.
    fn choose(&self, open: &mut Vec<u32>, row_counts: &[usize]) -> Option<(u32, u32, f64)> {
        while !open.is_empty() {
            let mut shortest = [(usize::MAX, 0); COLUMNS_SEARCHED];
            for (place, &column) in open.iter().enumerate() {
                let length = self.columns[column as usize].len();
                if length < shortest[COLUMNS_SEARCHED - 1].0 {
                    shortest[COLUMNS_SEARCHED - 1] = (length, place);
                    shortest.sort_unstable();
                }
            }
            let mut best: Option<(usize, usize, u32, f64)> = None;
            for &(length, place) in shortest.iter().take(open.len()) {
                let entries = &self.columns[open[place] as usize];
                let least = (THRESHOLD
                    * entries
                        .iter()
                        .fold(0.0, |most, entry| entry.1.abs().max(most)))
                .max(SMALLEST_PIVOT);
                for &(row, value) in entries.iter().filter(|entry| entry.1.abs() >= least) {
                    let fill = (length - 1) * (row_counts[row as usize] - 1);
                    if best.is_none_or(|best| {
                        fill < best.0 || (fill == best.0 && value.abs() > best.3.abs())
                    }) {
                        best = Some((fill, place, row, value));
                    }
                }
            }
            match best {
                Some((_, place, row, value)) => return Some((row, open.swap_remove(place), value)),
                // The column depends on those already taken.
                None => _ = open.swap_remove(shortest[0].1),
            }
        }
        None
    }
}
