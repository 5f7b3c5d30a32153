//! Choosing the trench to branch on.

use super::frontier::Origin;
use crate::lp::{Engine, Solved};
use crate::solver::Branching;
use crate::solver::context::Context;
use ordered_float::OrderedFloat;

const FRACTIONAL: f64 = 1e-6;
/// Strong branching tries this many candidates a node, each for this many iterations a side.
const TRIALS: usize = 8;
const TRIAL_ITERATIONS: usize = 40;
/// A column's history is trusted from this many gains on each side.
const RELIABLE: u32 = 2;

/// The gains in the objective for each unit that a column was moved, down and up.
pub(in crate::solver) struct PseudoCosts {
    by_column: Vec<[Mean; 2]>,
    overall: [Mean; 2],
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

fn moved(share: f64, up: bool) -> f64 {
    (if up { 1.0 - share } else { share }).max(FRACTIONAL)
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self {
            by_column: vec![Default::default(); columns],
            overall: Default::default(),
        }
    }

    pub fn learn(&mut self, origin: &Origin, objective: f64) {
        let gain = (objective - origin.objective).max(0.0) / moved(origin.share, origin.up);
        for mean in [
            &mut self.by_column[origin.column][usize::from(origin.up)],
            &mut self.overall[usize::from(origin.up)],
        ] {
            (mean.sum, mean.count) = (mean.sum + gain, mean.count + 1);
        }
    }

    /// How a column's gains compare with the usual; 1 if nothing is known.
    pub fn merit(&self, column: usize) -> f64 {
        let side = |up: usize| {
            self.by_column[column][up]
                .get()
                .zip(self.overall[up].get())
                .map_or(1.0, |(own, usual)| (own / usual).max(0.1))
        };
        side(0) * side(1)
    }

    fn score(&self, column: usize, share: f64) -> OrderedFloat<f64> {
        let expected = |up: bool| {
            let rate = self.by_column[column][usize::from(up)]
                .get()
                .or(self.overall[usize::from(up)].get())
                .unwrap_or(1.0);
            (rate * moved(share, up)).max(1e-9)
        };
        OrderedFloat(expected(false) * expected(true))
    }

    /// One of the `free` columns, which lie between 0 and 1: a fractional one if there is any, else the largest.
    /// `worth` is the gain that would prune a child.
    pub fn choose(
        &mut self,
        context: &Context,
        engine: &mut dyn Engine,
        free: &[usize],
        worth: f64,
    ) -> Option<Origin> {
        let (point, objective) = (engine.values().to_vec(), engine.objective());
        let origin = |column: usize| Origin {
            column,
            up: true,
            share: if point[column].is_finite() {
                point[column]
            } else {
                0.5
            },
            objective,
        };
        let mut candidates: Vec<usize> = free
            .iter()
            .copied()
            .filter(|&column| (FRACTIONAL..1.0 - FRACTIONAL).contains(&point[column]))
            .collect();
        if candidates.is_empty() {
            return free
                .iter()
                .copied()
                .max_by_key(|&column| OrderedFloat(point[column]))
                .map(origin);
        }
        let rule = context.options.branching;
        if rule == Branching::MostFractional {
            return candidates
                .into_iter()
                .min_by_key(|&column| OrderedFloat((point[column] - 0.5).abs()))
                .map(origin);
        }
        candidates.sort_by_cached_key(|&column| -self.score(column, point[column]));
        if let Some(basis) = engine
            .basis()
            .filter(|_| rule == Branching::Strong && candidates.len() > 1)
        {
            let unknown = |&column: &usize| {
                self.by_column[column]
                    .iter()
                    .any(|mean| mean.count < RELIABLE)
            };
            for column in candidates
                .iter()
                .copied()
                .filter(unknown)
                .take(TRIALS)
                .collect::<Vec<_>>()
            {
                for up in [false, true]
                    .into_iter()
                    .take_while(|_| !context.watch.stopped())
                {
                    engine.set_bounds(column, f64::from(up), f64::from(up));
                    let reached = match engine.solve(TRIAL_ITERATIONS, context.watch) {
                        Solved::Optimal | Solved::Unfinished => {
                            engine.objective().min(objective + worth)
                        }
                        Solved::Infeasible => objective + worth,
                        Solved::Failed => objective,
                    };
                    self.learn(
                        &Origin {
                            up,
                            ..origin(column)
                        },
                        reached,
                    );
                    engine.set_bounds(column, 0.0, 1.0);
                    engine.set_basis(&basis);
                }
            }
        }
        candidates
            .into_iter()
            .rev()
            .max_by_key(|&column| self.score(column, point[column]))
            .map(origin)
    }
}
