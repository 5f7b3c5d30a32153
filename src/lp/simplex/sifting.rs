//! Sifting: in a wide LP, iterations leave out the columns that rest at zero with a high reduced
//! cost. They are priced at each optimum, and return if they would help.

use super::{Matrix, Simplex, outer};
use crate::control::Watch;
use crate::lp::{Solved, Standing};

/// So many resting columns stay active, beyond one for each column in use.
const SPARE_COLUMNS: usize = 500;
/// Columns whose reduced cost is below this come too, since the duals are about to move.
const NEARLY_HELPS: f64 = 0.02;

impl Simplex {
    pub(super) fn run_sifted(
        &mut self,
        matrix_changed: bool,
        iterations: usize,
        watch: &Watch,
    ) -> Solved {
        let rests = |column: usize| {
            self.variables[column].standing == Standing::AtLower
                && self.variables[column].lower == 0.0
        };
        let mut wanted: Vec<bool> = (0..self.column_count)
            .map(|column| !rests(column) || (!matrix_changed && self.is_active[column]))
            .collect();
        if matrix_changed {
            let mut resting: Vec<(f64, usize)> = (0..self.column_count)
                .filter(|&column| !wanted[column] && self.variables[column].upper > 0.0)
                .map(|column| (self.reduced.get(column).copied().unwrap_or(0.0), column))
                .collect();
            let kept = (self.column_count - resting.len()).min(self.row_count()) + SPARE_COLUMNS;
            if resting.len() > kept && !self.reduced.is_empty() {
                resting.select_nth_unstable_by(kept, |a, b| a.0.total_cmp(&b.0));
                resting.truncate(kept);
            }
            resting
                .into_iter()
                .for_each(|(_, column)| wanted[column] = true);
        }
        let mut stale = matrix_changed || wanted != self.is_active;
        self.is_active = wanted;
        loop {
            if stale {
                self.gather_active();
            }
            let end = self.run(iterations, watch);
            // A trial of a few iterations is only an estimate anyway.
            stale = match end {
                Solved::Optimal if iterations == usize::MAX => self.price_resting(false),
                Solved::Infeasible if iterations == usize::MAX => self.price_resting(true),
                _ => false,
            };
            if !stale {
                return end;
            }
        }
    }

    pub(super) fn gather_active(&mut self) {
        self.active = (0..self.column_count as u32)
            .filter(|&column| self.is_active[column as usize])
            .collect();
        self.values
            .iter_mut()
            .zip(&self.is_active)
            .filter(|(_, active)| !**active)
            .for_each(|(value, _)| *value = 0.0);
        let (mut starts, mut columns, mut factors) = (vec![0], Vec::new(), Vec::new());
        for row in self.all_rows.outer_iterator() {
            for (column, &factor) in row.iter().filter(|(column, _)| self.is_active[*column]) {
                columns.push(column as u32);
                factors.push(factor);
            }
            starts.push(columns.len() as u32);
        }
        self.by_row = Matrix::new(
            (self.row_count(), self.column_count),
            starts,
            columns,
            factors,
        );
        self.by_column = self.by_row.to_other_storage();
    }

    /// Activates the resting columns that would help, or with `all` every one that can move.
    /// Returns whether any did.
    fn price_resting(&mut self, all: bool) -> bool {
        if self.active.len() == self.column_count {
            return false;
        }
        let mut reduced: Vec<f64> = self.variables[..self.column_count]
            .iter()
            .map(|variable| variable.cost)
            .collect();
        for (row, &dual) in self
            .duals
            .iter()
            .enumerate()
            .filter(|(_, dual)| **dual != 0.0)
        {
            let (columns, factors) = outer(&self.all_rows, row);
            columns
                .iter()
                .zip(factors)
                .for_each(|(&column, factor)| reduced[column as usize] -= dual * factor);
        }
        let movable = |column: usize| !self.is_active[column] && self.variables[column].upper > 0.0;
        let helps = (0..self.column_count)
            .any(|column| movable(column) && (all || reduced[column] < -1e-9));

        let joining: Vec<usize> = (0..self.column_count)
            .filter(|&column| helps && movable(column) && (all || reduced[column] < NEARLY_HELPS))
            .collect();
        (0..self.column_count)
            .filter(|&column| !self.is_active[column])
            .for_each(|column| self.reduced[column] = reduced[column]);
        joining
            .into_iter()
            .for_each(|column| self.is_active[column] = true);
        helps
    }
}
