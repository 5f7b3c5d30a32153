//! A sparse bounded dual simplex.
//!
//! Each row has a variable of its own, equal to its activity, so the constraints read
//! `A x - s = 0`. All variables are bounded on both sides. Any basis is then dual feasible once its
//! variables stand at the right bounds, so there is no first phase, and a singular basis is mended
//! by swapping in rows' variables.

mod iterate;
mod lu;
mod markowitz;
mod ratio_test;
mod sifting;

use super::{Basis, Column, Engine, Row, Solved, Standing};
use crate::control::Watch;
use crate::listener::remark;
use lu::Lu;
use sprs::CsMatI;

type Matrix = CsMatI<f64, u32>;

#[derive(Clone, Copy)]
struct Variable {
    cost: f64,
    lower: f64,
    upper: f64,
    /// For a row's variable, which of its bounds the row really has; the others only box it.
    real_bounds: [bool; 2],
    standing: Standing,
    /// The squared norm of its row of the inverse basis, while it is basic.
    edge_weight: f64,
}

pub(super) struct Simplex {
    column_count: usize,
    /// Columns, then rows.
    variables: Vec<Variable>,
    /// The widest bounds that each column has had, which box the rows.
    widest: Vec<(f64, f64)>,
    all_rows: Matrix,
    /// The columns that take part in iterations, and their entries both ways.
    active: Vec<u32>,
    is_active: Vec<bool>,
    by_row: Matrix,
    by_column: Matrix,
    matrix_changed: bool,
    /// The variable at each position.
    basic: Vec<u32>,
    /// `None` when it does not match `basic`.
    lu: Option<Lu>,
    values: Vec<f64>,
    /// With perturbations and shifts.
    costs: Vec<f64>,
    reduced: Vec<f64>,
    duals: Vec<f64>,
    random: fastrand::Rng,
    /// Whether the caller prices columns in. There is then no sifting, and the rows are dense
    /// enough for exact weights to pay.
    is_priced: bool,
}

impl Simplex {
    pub fn new(columns: Vec<Column>) -> Self {
        let variable = |column: &Column| Variable {
            cost: column.cost,
            lower: column.lower,
            upper: column.upper,
            real_bounds: [true; 2],
            standing: Standing::AtLower,
            edge_weight: 1.0,
        };
        let empty = Matrix::empty(sprs::CSR, columns.len());
        Self {
            column_count: columns.len(),
            variables: columns.iter().map(variable).collect(),
            widest: columns
                .iter()
                .map(|column| (column.lower, column.upper))
                .collect(),
            by_column: empty.clone(),
            all_rows: empty.clone(),
            active: Vec::new(),
            is_active: vec![true; columns.len()],
            by_row: empty,
            matrix_changed: true,
            basic: Vec::new(),
            lu: None,
            values: vec![0.0; columns.len()],
            costs: Vec::new(),
            reduced: Vec::new(),
            duals: Vec::new(),
            random: fastrand::Rng::with_seed(1),
            is_priced: false,
        }
    }

    fn row_count(&self) -> usize {
        self.variables.len() - self.column_count
    }

    /// Calls `visit` with each row and value in a variable's column.
    #[inline]
    fn each_entry(&self, variable: usize, mut visit: impl FnMut(usize, f64)) {
        match variable.checked_sub(self.column_count) {
            Some(row) => visit(row, -1.0),
            None => {
                let (rows, values) = outer(&self.by_column, variable);
                rows.iter()
                    .zip(values)
                    .for_each(|(&row, &value)| visit(row as usize, value));
            }
        }
    }

    /// Gives each row's missing bounds a value that its activity cannot reach.
    fn box_rows(&mut self) {
        for row in 0..self.row_count() {
            let (columns, factors) = outer(&self.all_rows, row);
            let (mut least, mut most) = (-1.0, 1.0);
            for (&column, &factor) in columns.iter().zip(factors) {
                let (lower, upper) = self.widest[column as usize];
                least += (factor * lower).min(factor * upper);
                most += (factor * lower).max(factor * upper);
            }
            let variable = &mut self.variables[self.column_count + row];
            match variable.real_bounds {
                [true, true] => {}
                [true, false] => variable.upper = most.max(variable.lower + 1.0),
                [false, true] => variable.lower = least.min(variable.upper - 1.0),
                [false, false] => (variable.lower, variable.upper) = (least, most),
            }
        }
    }

    /// Lists the basic variables, and makes their number right after rows were dropped or a basis
    /// was set.
    fn list_basis(&mut self) {
        let rows = self.row_count();
        self.basic = (0..)
            .zip(&self.variables)
            .filter(|(_, variable)| variable.standing == Standing::Basic)
            .map(|(index, _)| index)
            .collect();
        for surplus in self.basic.drain(..self.basic.len().saturating_sub(rows)) {
            self.variables[surplus as usize].standing = Standing::AtLower;
        }
        for index in self.column_count..self.variables.len() {
            if self.basic.len() < rows && self.variables[index].standing != Standing::Basic {
                self.variables[index].standing = Standing::Basic;
                self.basic.push(index as u32);
            }
        }
    }

    /// Factorises the basis, mending it if it is singular.
    fn factorise(&mut self) -> Option<Lu> {
        for _ in 0..4 {
            let column = |&variable: &u32| {
                let mut entries = Vec::new();
                self.each_entry(variable as usize, |row, value| {
                    entries.push((row as u32, value))
                });
                entries
            };
            match Lu::new(self.basic.iter().map(column).collect()) {
                Ok(lu) => return Some(lu),
                Err(swaps) => {
                    remark!(Trace, "mending a singular basis in {} places", swaps.len());
                    for (position, row) in swaps {
                        let entering = self.column_count + row as usize;
                        self.variables[self.basic[position as usize] as usize].standing =
                            Standing::AtLower;
                        self.variables[entering].standing = Standing::Basic;
                        self.variables[entering].edge_weight = 1.0;
                        self.basic[position as usize] = entering as u32;
                    }
                }
            }
        }
        None
    }
}

#[inline]
fn outer(matrix: &Matrix, index: usize) -> (&[u32], &[f64]) {
    let range = matrix.indptr().outer_inds_sz(index);
    (&matrix.indices()[range.clone()], &matrix.data()[range])
}

impl Engine for Simplex {
    fn add_row(&mut self, row: &Row) {
        let mut terms = row.terms.clone();
        terms.sort_unstable_by_key(|term| term.0);
        let (columns, factors) = terms.into_iter().unzip();
        let entries = sprs::CsVecI::new(self.column_count, columns, factors);
        let matrix = std::mem::replace(&mut self.all_rows, Matrix::empty(sprs::CSR, 0));
        self.all_rows = matrix.append_outer_csvec(entries.view());
        self.variables.push(Variable {
            cost: 0.0,
            lower: row.lower,
            upper: row.upper,
            real_bounds: [row.lower.is_finite(), row.upper.is_finite()],
            standing: Standing::Basic,
            edge_weight: if self.is_priced { 0.0 } else { 1.0 },
        });
        self.matrix_changed = true;
    }

    fn retain_rows(&mut self, keep: &[bool]) {
        if keep.contains(&false) {
            let kept = self
                .all_rows
                .outer_iterator()
                .zip(keep)
                .filter(|(_, keep)| **keep);
            self.all_rows = kept.fold(
                Matrix::empty(sprs::CSR, self.column_count),
                |matrix, (row, _)| matrix.append_outer_csvec(row),
            );
            let mut keep = std::iter::repeat_n(&true, self.column_count).chain(keep);
            self.variables.retain(|_| keep.next() == Some(&true));
            self.matrix_changed = true;
        }
    }

    fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        (self.variables[column].lower, self.variables[column].upper) = (lower, upper);
        let widest = &mut self.widest[column];
        self.matrix_changed |= lower < widest.0 || upper > widest.1;
        *widest = (widest.0.min(lower), widest.1.max(upper));
    }

    fn solve(&mut self, iterations: usize, watch: &Watch) -> Solved {
        let changed = std::mem::take(&mut self.matrix_changed);
        if changed {
            self.box_rows();
            self.lu = None;
        }
        if self.lu.is_none() {
            self.list_basis();
        }
        if !self.is_priced {
            return self.run_sifted(changed, iterations, watch);
        }
        if changed {
            self.gather_active();
        }
        self.run(iterations, watch)
    }

    fn edge_weights(&self) -> Vec<f32> {
        self.variables
            .iter()
            .map(|variable| variable.edge_weight as f32)
            .collect()
    }

    fn resume_pricing(&mut self, edge_weights: &[f32]) {
        self.is_priced = true;
        for (index, variable) in self.variables.iter_mut().enumerate() {
            variable.edge_weight = edge_weights.get(index).map_or(0.0, |&weight| weight.into());
        }
    }

    fn try_bounds(
        &mut self,
        column: usize,
        [lower, upper]: [f64; 2],
        iterations: usize,
        watch: &Watch,
    ) -> Option<f64> {
        let saved = (
            self.variables.clone(),
            self.basic.clone(),
            self.lu.clone(),
            self.values.clone(),
            self.duals.clone(),
        );
        (self.variables[column].lower, self.variables[column].upper) = (lower, upper);
        let reached = match self.run(iterations, watch) {
            Solved::Optimal | Solved::Unfinished => Some(self.objective()),
            Solved::Infeasible => Some(f64::INFINITY),
            Solved::Failed => None,
        };
        (self.variables, self.basic, self.lu, self.values, self.duals) = saved;
        reached
    }

    fn values(&self) -> &[f64] {
        &self.values[..self.column_count]
    }

    fn objective(&self) -> f64 {
        self.variables
            .iter()
            .zip(self.values())
            .map(|(variable, value)| variable.cost * value)
            .sum()
    }

    fn duals(&mut self, _watch: &Watch) -> Option<Vec<f64>> {
        (self.duals.len() == self.row_count()).then(|| self.duals.clone())
    }

    fn basis(&self) -> Option<Basis> {
        let mut columns: Vec<Standing> = self
            .variables
            .iter()
            .map(|variable| variable.standing)
            .collect();
        let rows = columns.split_off(self.column_count);
        Some(Basis { columns, rows })
    }

    fn set_basis(&mut self, basis: &Basis) {
        for (variable, &standing) in self
            .variables
            .iter_mut()
            .zip(basis.columns.iter().chain(&basis.rows))
        {
            if (variable.standing == Standing::Basic) != (standing == Standing::Basic) {
                self.lu = None;
            }
            variable.standing = standing;
        }
    }
}
