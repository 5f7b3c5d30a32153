//! Choosing the entering variable: the bound-flipping ratio test, with Harris's tolerance (as in
//! Koberstein, 2005).

use super::Simplex;
use super::iterate::{DUAL_TOLERANCE, PRIMAL_TOLERANCE, SMALLEST_PIVOT, Work};
use crate::lp::Standing;

const PASSES_BEFORE_SORTING: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    variable: u32,
    /// Among the candidates as they were found, which decides ties.
    place: u32,
    /// How far its reduced cost is from changing sign, and how fast it gets there.
    room: f64,
    rate: f64,
}

impl Candidate {
    /// The length of step at which it changes sign.
    fn ratio(&self) -> f64 {
        self.room / self.rate
    }

    /// The longest step that leaves it within the tolerance.
    fn reach(&self) -> f64 {
        (self.room + DUAL_TOLERANCE) / self.rate
    }
}

/// Moves the next breakpoint, and those that tie with it within the tolerance, to `nearest`.
fn take_nearest(candidates: &mut Vec<Candidate>, nearest: &mut Vec<Candidate>) {
    let reach = candidates
        .iter()
        .map(Candidate::reach)
        .fold(f64::INFINITY, f64::min);
    nearest.clear();
    candidates.retain(|candidate| {
        let is_reached = candidate.ratio() <= reach;
        if is_reached {
            nearest.push(*candidate);
        }
        !is_reached
    });
}

/// The same, for candidates that have the least ratio last.
fn take_nearest_of_sorted(candidates: &mut Vec<Candidate>, nearest: &mut Vec<Candidate>) {
    let mut reach = f64::INFINITY;
    nearest.clear();
    while let Some(candidate) = candidates.pop_if(|candidate| candidate.ratio() <= reach) {
        reach = reach.min(candidate.reach());
        nearest.push(candidate);
    }
    nearest.sort_unstable_by_key(|candidate| candidate.place);
}

impl Simplex {
    /// Passes breakpoints, flipping their variables, for as long as the dual objective still rises.
    /// Of breakpoints that tie within the tolerance, the largest pivot enters (Harris's rule).
    pub(super) fn entering(&self, work: &mut Work, excess: f64) -> Option<usize> {
        work.flipped.clear();
        work.candidates.clear();
        for &variable in &work.movable {
            let side = if self.variables[variable as usize].standing == Standing::AtLower {
                1.0
            } else {
                -1.0
            };
            let rate = side * excess.signum() * work.pivot_row[variable as usize];
            if rate > SMALLEST_PIVOT {
                work.candidates.push(Candidate {
                    variable,
                    place: work.candidates.len() as u32,
                    room: (side * self.reduced[variable as usize]).max(0.0),
                    rate,
                });
            }
        }
        let mut slope = excess.abs();
        let mut passed: Option<(Candidate, usize)> = None;
        for pass in 0.. {
            if work.candidates.is_empty() {
                break;
            }
            // Most steps pass few breakpoints, and a scan finds those sooner than a sort.
            if pass == PASSES_BEFORE_SORTING {
                work.candidates
                    .sort_unstable_by(|a, b| b.ratio().total_cmp(&a.ratio()));
            }
            if pass < PASSES_BEFORE_SORTING {
                take_nearest(&mut work.candidates, &mut work.nearest);
            } else {
                take_nearest_of_sorted(&mut work.candidates, &mut work.nearest);
            }
            let before = work.flipped.len();
            let mut largest = Candidate {
                variable: 0,
                place: 0,
                room: 0.0,
                rate: 0.0,
            };
            for candidate in &work.nearest {
                let variable = &self.variables[candidate.variable as usize];
                slope -= candidate.rate * (variable.upper - variable.lower);
                work.flipped.push(candidate.variable);
                if candidate.rate > largest.rate {
                    largest = *candidate;
                }
            }
            // A shorter step is better than a far smaller pivot.
            if passed.is_none_or(|(earlier, _)| largest.rate > (0.1 * earlier.rate).min(1e-3)) {
                passed = Some((largest, before));
            }
            if slope <= PRIMAL_TOLERANCE || work.flipped.len() == before {
                let (chosen, flips) = passed.filter(|(chosen, _)| chosen.rate > 0.0)?;
                work.flipped.truncate(flips);
                return Some(chosen.variable as usize);
            }
        }
        None
    }
}
