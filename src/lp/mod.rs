//! Linear programs, and the engines that solve them.
//!
//! Nothing that an engine says is taken on trust. Its point only suggests cuts, branches and
//! layouts, and its duals only feed a bound that is valid for any duals whatever.

mod minilp;
mod simplex;
#[cfg(test)]
pub(crate) mod tests;

use crate::control::Watch;

/// A variable. Both bounds are finite.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
}

/// `lower <= terms <= upper`, with each column at most once. A bound may be infinite.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub terms: Vec<(u32, f64)>,
    pub lower: f64,
    pub upper: f64,
}

impl Row {
    pub fn at_least(terms: Vec<(u32, f64)>, lower: f64) -> Self {
        Self {
            terms,
            lower,
            upper: f64::INFINITY,
        }
    }

    pub fn equal(terms: Vec<(u32, f64)>, value: f64) -> Self {
        Self {
            terms,
            lower: value,
            upper: value,
        }
    }

    pub fn activity(&self, values: &[f64]) -> f64 {
        self.terms
            .iter()
            .map(|&(column, factor)| factor * values[column as usize])
            .sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solved {
    Optimal,
    Infeasible,
    /// Out of iterations or time. The duals are still feasible.
    Unfinished,
    Failed,
}

/// Where a variable or a row stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Basic,
    AtLower,
    AtUpper,
}

#[derive(Clone, Debug)]
pub(crate) struct Basis {
    pub columns: Vec<Standing>,
    pub rows: Vec<Standing>,
}

/// Minimises, and starts each solve from where the last one ended.
pub(crate) trait Engine: Send {
    fn add_row(&mut self, row: &Row);
    fn retain_rows(&mut self, keep: &[bool]);
    fn set_bounds(&mut self, column: usize, lower: f64, upper: f64);
    fn solve(&mut self, iterations: usize, watch: &Watch) -> Solved;
    fn values(&self) -> &[f64];
    fn objective(&self) -> f64;
    /// One for each row: positive where the lower bound holds it, negative where the upper does.
    fn duals(&mut self, watch: &Watch) -> Option<Vec<f64>>;
    /// `None` if the engine keeps none.
    fn basis(&self) -> Option<Basis> {
        None
    }
    fn set_basis(&mut self, _basis: &Basis) {}
    /// The steepest-edge weight of each column and then each row, or none if the engine keeps none.
    fn edge_weights(&self) -> Vec<f32> {
        Vec::new()
    }
    /// Says that the caller prices columns in, and gives the weights of an earlier solve. Those that
    /// are not known are 0, or missing at the end.
    fn resume_pricing(&mut self, _edge_weights: &[f32]) {}
    /// The objective after a few iterations with other bounds on a column. The engine is then as it
    /// was. `None` if it cannot say.
    fn try_bounds(
        &mut self,
        _column: usize,
        _bounds: [f64; 2],
        _iterations: usize,
        _watch: &Watch,
    ) -> Option<f64> {
        None
    }
}

/// Which engine solves the linear programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LpEngine {
    /// This crate's sparse dual simplex.
    #[default]
    Simplex,
    /// The `minilp` crate: much slower, and a cross-check.
    Minilp,
}

impl LpEngine {
    /// The name of the thread that minilp runs on. A panic hook can tell its panics by this: the
    /// solver survives them.
    pub const MINILP_THREAD: &str = "minilp";

    pub(crate) fn start(self, columns: Vec<Column>) -> Box<dyn Engine> {
        #[cfg(test)]
        if let Some(fault) = tests::FAULT.get() {
            return Box::new(tests::Faulty::new(fault, simplex::Simplex::new(columns)));
        }
        match self {
            Self::Simplex => Box::new(simplex::Simplex::new(columns)),
            Self::Minilp => Box::new(minilp::Minilp::new(columns)),
        }
    }
}

/// A lower bound on the LP from any duals: the Lagrangian over the columns' box, less its own
/// rounding error.
pub(crate) fn bound_from_duals<'a>(
    columns: &[Column],
    rows: impl Iterator<Item = &'a Row>,
    duals: &[f64],
) -> f64 {
    let mut reduced: Vec<f64> = columns.iter().map(|column| column.cost).collect();
    // Each addition errs by at most EPSILON times its result.
    let mut magnitude: Vec<f64> = reduced.iter().map(|cost| cost.abs()).collect();
    let (mut bound, mut error) = (0.0f64, 0.0);
    for (row, &dual) in rows.zip(duals) {
        let side = if dual > 0.0 { row.lower } else { row.upper };
        if dual != 0.0 && dual.is_finite() && side.is_finite() {
            bound += dual * side;
            error += bound.abs() + (dual * side).abs();
            for &(column, factor) in &row.terms {
                reduced[column as usize] -= dual * factor;
                magnitude[column as usize] +=
                    reduced[column as usize].abs() + (dual * factor).abs();
            }
        }
    }
    for ((column, reduced), magnitude) in columns.iter().zip(reduced).zip(magnitude) {
        let rounding = f64::EPSILON * magnitude;
        let corners = [reduced - rounding, reduced + rounding]
            .map(|cost| (cost * column.lower).min(cost * column.upper));
        let term = corners[0].min(corners[1]);
        if term != 0.0 {
            bound += term;
            error += bound.abs() + term.abs();
        }
    }
    let bound = bound - f64::EPSILON * error;
    if bound.is_finite() {
        bound
    } else {
        f64::NEG_INFINITY
    }
}
