//! The `minilp` crate as an engine.
//!
//! It has no duals, so they come from solving the dual LP. It may panic and cannot be interrupted,
//! so it runs on a thread of its own, which a limit abandons.

use super::{Column, Engine, LpEngine, Row, Solved};
use crate::control::Watch;
use crate::system::threads::detached;
use minilp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

pub(super) struct Minilp {
    columns: Vec<Column>,
    rows: Vec<Row>,
    warm: Option<Warm>,
    values: Vec<f64>,
    objective: f64,
}

/// A solved LP, which can take further rows and fixed columns.
struct Warm {
    solution: Solution,
    variables: Vec<Variable>,
    rows: usize,
    fixed: Vec<usize>,
}

/// minilp refactorises for each row that it takes, so more than this are quicker from scratch.
const MOST_WARM_CHANGES: usize = 200;
const TIGHT: f64 = 1e-6;

impl Minilp {
    pub fn new(columns: Vec<Column>) -> Self {
        Self {
            values: columns.iter().map(|column| column.lower).collect(),
            columns,
            rows: Vec::new(),
            warm: None,
            objective: 0.0,
        }
    }

    fn attempt(&mut self, watch: &Watch) -> Result<Warm, Solved> {
        let columns = self.columns.clone();
        let warm = self
            .warm
            .take()
            .filter(|warm| self.rows.len() - warm.rows + warm.fixed.len() <= MOST_WARM_CHANGES);
        let rows = self.rows[warm.as_ref().map_or(0, |warm| warm.rows)..].to_vec();
        let solved = guarded(watch, move || match warm {
            Some(warm) => resolve(warm, &columns, &rows),
            None => solve_afresh(&columns, &rows),
        })?;
        solved.map_err(|error| {
            if error == minilp::Error::Infeasible {
                Solved::Infeasible
            } else {
                Solved::Failed
            }
        })
    }
}

impl Engine for Minilp {
    fn add_row(&mut self, row: &Row) {
        self.rows.push(row.clone());
    }

    fn retain_rows(&mut self, keep: &[bool]) {
        if keep.contains(&false) {
            let mut keep = keep.iter();
            self.rows.retain(|_| keep.next() == Some(&true));
            self.warm = None;
        }
    }

    fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        let old = &mut self.columns[column];
        match &mut self.warm {
            _ if (old.lower, old.upper) == (lower, upper) => {}
            Some(warm) if lower == upper && (old.lower..=old.upper).contains(&lower) => {
                warm.fixed.push(column)
            }
            _ => self.warm = None,
        }
        (old.lower, old.upper) = (lower, upper);
    }

    fn solve(&mut self, _iterations: usize, watch: &Watch) -> Solved {
        let was_warm = self.warm.is_some();
        // A warm start can go wrong where a fresh one does not.
        match self.attempt(watch).or_else(|end| {
            if was_warm && end != Solved::Unfinished {
                self.attempt(watch)
            } else {
                Err(end)
            }
        }) {
            Ok(warm) => {
                self.values = warm
                    .variables
                    .iter()
                    .map(|&variable| warm.solution[variable])
                    .collect();
                self.objective = warm.solution.objective();
                self.warm = Some(warm);
                if self.objective.is_finite() {
                    Solved::Optimal
                } else {
                    Solved::Failed
                }
            }
            Err(end) => end,
        }
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    fn objective(&self) -> f64 {
        self.objective
    }

    fn duals(&mut self, watch: &Watch) -> Option<Vec<f64>> {
        self.warm.as_ref()?;
        let (columns, rows, values) =
            (self.columns.clone(), self.rows.clone(), self.values.clone());
        guarded(watch, move || solve_dual(&columns, &rows, &values)).ok()?
    }
}

fn guarded<T: Send + 'static>(
    watch: &Watch,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Solved> {
    let (sender, receiver) = channel();
    detached(LpEngine::MINILP_THREAD, move || _ = sender.send(work()))
        .map_err(|_| Solved::Failed)?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Disconnected) => return Err(Solved::Failed),
            Err(RecvTimeoutError::Timeout) if watch.stopped() => return Err(Solved::Unfinished),
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}

fn sides(row: &Row) -> Vec<(ComparisonOp, f64)> {
    if row.lower == row.upper {
        return vec![(ComparisonOp::Eq, row.lower)];
    }
    [(ComparisonOp::Ge, row.lower), (ComparisonOp::Le, row.upper)]
        .into_iter()
        .filter(|side| side.1.is_finite())
        .collect()
}

fn expression(row: &Row, variables: &[Variable]) -> Vec<(Variable, f64)> {
    row.terms
        .iter()
        .map(|&(column, factor)| (variables[column as usize], factor))
        .collect()
}

fn solve_afresh(columns: &[Column], rows: &[Row]) -> Result<Warm, minilp::Error> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let variables: Vec<Variable> = columns
        .iter()
        .map(|column| problem.add_var(column.cost, (column.lower, column.upper)))
        .collect();
    for row in rows {
        for (comparison, side) in sides(row) {
            problem.add_constraint(expression(row, &variables), comparison, side);
        }
    }
    Ok(Warm {
        solution: problem.solve()?,
        variables,
        rows: rows.len(),
        fixed: Vec::new(),
    })
}

fn resolve(warm: Warm, columns: &[Column], new_rows: &[Row]) -> Result<Warm, minilp::Error> {
    let Warm {
        mut solution,
        variables,
        rows,
        fixed,
    } = warm;
    for column in fixed {
        solution = solution.fix_var(variables[column], columns[column].lower)?;
    }
    for row in new_rows {
        for (comparison, side) in sides(row) {
            solution = solution.add_constraint(expression(row, &variables), comparison, side)?;
        }
    }
    Ok(Warm {
        solution,
        variables,
        rows: rows + new_rows.len(),
        fixed: Vec::new(),
    })
}

/// Only the sides of rows that are tight at `values` can have a dual.
fn solve_dual(columns: &[Column], rows: &[Row], values: &[f64]) -> Option<Vec<f64>> {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let mut by_column: Vec<Vec<(Variable, f64)>> = vec![Vec::new(); columns.len()];
    let mut multipliers = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let activity = row.activity(values);
        for (sign, side) in [(1.0, row.lower), (-1.0, row.upper)] {
            if sign * (activity - side) <= TIGHT {
                let variable = problem.add_var(sign * side, (0.0, f64::INFINITY));
                row.terms.iter().for_each(|&(column, factor)| {
                    by_column[column as usize].push((variable, sign * factor))
                });
                multipliers.push((index, sign, variable));
            }
        }
    }
    for (column, mut terms) in columns.iter().zip(by_column) {
        if !terms.is_empty() {
            terms.push((problem.add_var(column.lower, (0.0, f64::INFINITY)), 1.0));
            terms.push((problem.add_var(-column.upper, (0.0, f64::INFINITY)), -1.0));
            problem.add_constraint(terms, ComparisonOp::Eq, column.cost);
        }
    }
    let solution = problem.solve().ok()?;
    let mut duals = vec![0.0; rows.len()];
    multipliers
        .into_iter()
        .for_each(|(index, sign, variable)| duals[index] += sign * solution[variable]);
    Some(duals)
}
