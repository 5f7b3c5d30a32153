//! The iterations of the dual simplex, with steepest-edge pricing (Forrest and Goldfarb, 1992).

use super::lu::{Lu, TINY};
use super::ratio_test::Candidate;
use super::{Simplex, outer};
use crate::control::Watch;
use crate::lp::{Solved, Standing};

pub(super) const PRIMAL_TOLERANCE: f64 = 1e-9;
pub(super) const DUAL_TOLERANCE: f64 = 1e-10;
pub(super) const SMALLEST_PIVOT: f64 = 1e-8;
/// Costs are perturbed after this many iterations in a row without progress.
const STALL: usize = 30;
/// An LP of more variables than this asks the watch after every iteration, and a smaller one after
/// every few.
const MANY_VARIABLES: usize = 100_000;

/// Vectors that each iteration reuses.
#[derive(Default)]
pub(super) struct Work {
    /// The leaving variable's row of the inverse basis.
    inverse_row: Vec<f64>,
    /// The same row of the tableau, by variable.
    pub pivot_row: Vec<f64>,
    /// The variables that have an entry there, and could move.
    pub movable: Vec<u32>,
    pub candidates: Vec<Candidate>,
    pub nearest: Vec<Candidate>,
    pub flipped: Vec<u32>,
    column: Vec<f64>,
    other: Vec<f64>,
}

enum Step {
    Progress,
    Degenerate,
    Inaccurate,
    Optimal,
    Infeasible,
}

impl Simplex {
    pub(super) fn run(&mut self, iterations: usize, watch: &Watch) -> Solved {
        self.costs = self
            .variables
            .iter()
            .map(|variable| variable.cost)
            .collect();
        let mut work = Work::default();
        let (mut stalled, mut troubles, mut cleanings) = (0, 0, 0);
        let mut perturbed = false;
        let Some(mut lu) = self.lu.take().or_else(|| self.factorise()) else {
            return Solved::Failed;
        };
        self.recompute(&mut lu);
        self.weigh_new_edges(&mut lu, &mut work);
        let mut end = Solved::Unfinished;
        for iteration in 1..=iterations.min(50 * self.variables.len() + 1000) {
            let step = self.step(&mut lu, &mut work);
            stalled = if matches!(step, Step::Degenerate) {
                stalled + 1
            } else {
                0
            };
            let mut refactorise = lu.is_stale();
            match step {
                Step::Progress => {}
                Step::Degenerate if stalled == STALL => {
                    self.perturb(1e-7 * 0.03f64.powi(cleanings));
                    (perturbed, stalled) = (true, 0);
                }
                Step::Degenerate => {}
                Step::Optimal => {
                    if std::mem::take(&mut perturbed) && cleanings < 3 {
                        self.costs
                            .iter_mut()
                            .zip(&self.variables)
                            .for_each(|(cost, variable)| *cost = variable.cost);
                        cleanings += 1;
                    }
                    self.recompute(&mut lu);
                    if self.leaving().is_none() {
                        end = Solved::Optimal;
                        break;
                    }
                }
                Step::Infeasible if lu.is_fresh() => {
                    end = Solved::Infeasible;
                    break;
                }
                Step::Infeasible | Step::Inaccurate => {
                    (refactorise, troubles) = (true, troubles + 1)
                }
            }
            if refactorise {
                let Some(fresh) = self.factorise().filter(|_| troubles < 100) else {
                    return Solved::Failed;
                };
                lu = fresh;
                self.recompute(&mut lu);
            }
            if (iteration % 16 == 0 || self.variables.len() > MANY_VARIABLES) && watch.stopped() {
                break;
            }
        }
        if end == Solved::Unfinished {
            self.recompute(&mut lu);
        }
        self.lu = Some(lu);
        if self.values.iter().all(|value| value.is_finite()) {
            end
        } else {
            Solved::Failed
        }
    }

    /// Computes duals and values from scratch, and moves each variable to the bound that its
    /// reduced cost asks for.
    fn recompute(&mut self, lu: &mut Lu) {
        self.duals = self
            .basic
            .iter()
            .map(|&variable| self.costs[variable as usize])
            .collect();
        lu.solve_transposed(&mut self.duals);
        self.reduced.resize(self.variables.len(), 0.0);
        self.values.resize(self.variables.len(), 0.0);
        let mut right_side = vec![0.0; self.row_count()];
        for index in 0..self.variables.len() {
            if self.is_active.get(index) == Some(&false) {
                continue;
            }
            if self.variables[index].standing == Standing::Basic {
                self.reduced[index] = 0.0;
                continue;
            }
            let mut reduced = self.costs[index];
            self.each_entry(index, |row, value| reduced -= value * self.duals[row]);
            let variable = &mut self.variables[index];
            if reduced.abs() > 10.0 * DUAL_TOLERANCE {
                variable.standing = if reduced > 0.0 {
                    Standing::AtLower
                } else {
                    Standing::AtUpper
                };
            }
            let at = if variable.standing == Standing::AtLower {
                variable.lower
            } else {
                variable.upper
            };
            (self.reduced[index], self.values[index]) = (reduced, at);
            if at != 0.0 {
                self.each_entry(index, |row, value| right_side[row] -= value * at);
            }
        }
        lu.solve(&mut right_side, false);
        self.basic
            .iter()
            .zip(right_side)
            .for_each(|(&variable, value)| self.values[variable as usize] = value);
    }

    /// Works out the weights that are not known yet, which are 0.
    fn weigh_new_edges(&mut self, lu: &mut Lu, work: &mut Work) {
        for (position, &index) in self.basic.iter().enumerate() {
            if self.variables[index as usize].edge_weight == 0.0 {
                zeros(&mut work.inverse_row, self.basic.len());
                work.inverse_row[position] = 1.0;
                lu.solve_transposed(&mut work.inverse_row);
                self.variables[index as usize].edge_weight =
                    work.inverse_row.iter().map(|value| value * value).sum();
            }
        }
    }

    /// Breaks ties among reduced costs, each in the direction that keeps it feasible.
    fn perturb(&mut self, size: f64) {
        for (index, variable) in self
            .variables
            .iter()
            .enumerate()
            .filter(|(_, variable)| variable.standing != Standing::Basic)
        {
            let sign = if variable.standing == Standing::AtLower {
                1.0
            } else {
                -1.0
            };
            let change = sign * size * (1.0 + self.random.f64());
            self.costs[index] += change;
            self.reduced[index] += change;
        }
    }

    /// The position whose variable is furthest outside its bounds for its edge's length, and by how
    /// much.
    fn leaving(&self) -> Option<(usize, f64)> {
        let (mut best, mut best_score) = (None, 0.0);
        for (position, &index) in self.basic.iter().enumerate() {
            let (variable, value) = (&self.variables[index as usize], self.values[index as usize]);
            let excess = value - value.max(variable.lower).min(variable.upper);
            if excess.abs() > PRIMAL_TOLERANCE
                && excess * excess > best_score * variable.edge_weight
            {
                (best, best_score) = (
                    Some((position, excess)),
                    excess * excess / variable.edge_weight,
                );
            }
        }
        best
    }

    fn step(&mut self, lu: &mut Lu, work: &mut Work) -> Step {
        let Some((position, excess)) = self.leaving() else {
            return Step::Optimal;
        };
        self.compute_pivot_row(lu, work, position);
        let Some(entering) = self.entering(work, excess) else {
            return Step::Infeasible;
        };
        zeros(&mut work.column, self.row_count());
        self.each_entry(entering, |row, value| work.column[row] = value);
        lu.solve(&mut work.column, true);
        let pivot = work.column[position];
        if (pivot - work.pivot_row[entering]).abs() > 1e-6 * pivot.abs()
            && (!lu.is_fresh() || pivot.abs() < SMALLEST_PIVOT / 2.0)
        {
            return Step::Inaccurate;
        }
        let leaving = self.basic[position] as usize;
        let moved = self.update_duals(work, entering, leaving, excess);
        self.flip(lu, work);
        self.update_edge_weights(lu, work, position, entering);

        let variable = &mut self.variables[leaving];
        let (bound, standing) = if excess > 0.0 {
            (variable.upper, Standing::AtUpper)
        } else {
            (variable.lower, Standing::AtLower)
        };
        variable.standing = standing;
        let length = (self.values[leaving] - bound) / pivot;
        self.basic
            .iter()
            .zip(&work.column)
            .for_each(|(&index, rate)| self.values[index as usize] -= length * rate);
        self.values[leaving] = bound;
        self.values[entering] += length;
        self.variables[entering].standing = Standing::Basic;
        self.basic[position] = entering as u32;
        match (lu.replace(position, pivot), moved) {
            (false, _) => Step::Inaccurate,
            (true, true) => Step::Progress,
            (true, false) => Step::Degenerate,
        }
    }

    fn compute_pivot_row(&self, lu: &mut Lu, work: &mut Work, position: usize) {
        zeros(&mut work.inverse_row, self.row_count());
        work.inverse_row[position] = 1.0;
        lu.solve_transposed(&mut work.inverse_row);
        work.pivot_row.resize(self.variables.len(), 0.0);
        self.active
            .iter()
            .for_each(|&column| work.pivot_row[column as usize] = 0.0);
        work.pivot_row[self.column_count..].fill(0.0);
        for (row, &factor) in work
            .inverse_row
            .iter()
            .enumerate()
            .filter(|(_, factor)| factor.abs() > TINY)
        {
            let (columns, values) = outer(&self.by_row, row);
            columns
                .iter()
                .zip(values)
                .for_each(|(&column, value)| work.pivot_row[column as usize] += factor * value);
            work.pivot_row[self.column_count + row] = -factor;
        }
        work.movable.clear();
        let all = self
            .active
            .iter()
            .copied()
            .chain(self.column_count as u32..self.variables.len() as u32);
        let nonzero = all.filter(|&index| work.pivot_row[index as usize].abs() > TINY);
        work.movable.extend(nonzero.filter(|&index| {
            let variable = &self.variables[index as usize];
            variable.standing != Standing::Basic && variable.lower < variable.upper
        }));
    }

    /// Returns whether the duals moved.
    fn update_duals(&mut self, work: &Work, entering: usize, leaving: usize, excess: f64) -> bool {
        let mut length = self.reduced[entering] / work.pivot_row[entering];
        if length * excess < 0.0 {
            // Shift the cost within the tolerance, and do not step backwards.
            self.costs[entering] -= self.reduced[entering];
            length = 0.0;
        }
        work.movable.iter().for_each(|&index| {
            self.reduced[index as usize] -= length * work.pivot_row[index as usize]
        });
        (self.reduced[entering], self.reduced[leaving]) = (0.0, -length);
        length.abs() > DUAL_TOLERANCE
    }

    fn flip(&mut self, lu: &mut Lu, work: &mut Work) {
        if work.flipped.is_empty() {
            return;
        }
        zeros(&mut work.other, self.row_count());
        for index in work.flipped.iter().map(|&index| index as usize) {
            let variable = &mut self.variables[index];
            let at_lower = variable.standing == Standing::AtLower;
            let (bound, standing) = if at_lower {
                (variable.upper, Standing::AtUpper)
            } else {
                (variable.lower, Standing::AtLower)
            };
            variable.standing = standing;
            let change = bound - std::mem::replace(&mut self.values[index], bound);
            self.each_entry(index, |row, value| work.other[row] += value * change);
        }
        lu.solve(&mut work.other, false);
        self.basic
            .iter()
            .zip(&work.other)
            .for_each(|(&index, change)| self.values[index as usize] -= change);
    }

    fn update_edge_weights(
        &mut self,
        lu: &mut Lu,
        work: &mut Work,
        position: usize,
        entering: usize,
    ) {
        let weight: f64 = work.inverse_row.iter().map(|value| value * value).sum();
        lu.solve(&mut work.inverse_row, false);
        let pivot = work.column[position];
        for ((&index, &rate), &overlap) in
            self.basic.iter().zip(&work.column).zip(&work.inverse_row)
        {
            if rate != 0.0 {
                let (ratio, own) = (
                    rate / pivot,
                    &mut self.variables[index as usize].edge_weight,
                );
                *own = (*own + ratio * (ratio * weight - 2.0 * overlap)).max(1e-4);
            }
        }
        self.variables[entering].edge_weight = (weight / (pivot * pivot)).max(1e-4);
    }
}

fn zeros(vector: &mut Vec<f64>, length: usize) {
    vector.clear();
    vector.resize(length, 0.0);
}
