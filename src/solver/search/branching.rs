//! Choosing the trench to branch on: reliability branching (Achterberg, Koch and Martin, 2005).

use super::LazyLp;
use crate::lp::Engine;
use crate::solver::Branching;
use crate::solver::context::Context;
use crate::solver::tolerances::WHOLE;
use crate::solver::tuning::search::{LEAST_RELATIVE_GAIN, TRIAL_ITERATIONS, TRIALS};
use crate::sorting::Order;
use ordered_float::OrderedFloat;

/// A side that gains nothing must not hide what the other does.
const LEAST_GAIN: f64 = 1e-9;

/// Strong branching (Applegate and others, 1995): the objective after a few iterations of the dual
/// simplex with a column below `count`, and from there up to `most`. Each iteration only raises
/// it, so it tells early which branching will gain.
pub fn try_both_sides(
    context: &Context,
    engine: &mut dyn Engine,
    column: usize,
    count: f64,
    most: f64,
) -> [f64; 2] {
    let before = engine.objective();
    [[0.0, count - 1.0], [count, most]].map(|bounds| {
        let reached = engine.try_bounds(column, bounds, TRIAL_ITERATIONS, context.watch);
        reached.unwrap_or(before)
    })
}

/// The branching that made a node.
#[derive(Clone, Copy)]
pub struct Origin {
    pub column: usize,
    pub up: bool,
    /// The column's value and the objective in the parent's relaxation.
    pub value: f64,
    pub objective: f64,
}

/// The gains in the objective for each unit that a column was moved, down and up.
pub struct PseudoCosts {
    by_column: Vec<[Mean; 2]>,
    overall: [Mean; 2],
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

fn distance_moved(value: f64, up: bool) -> f64 {
    let distance = if up { 1.0 - value } else { value };
    distance.max(WHOLE)
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self {
            by_column: vec![Default::default(); columns],
            overall: Default::default(),
        }
    }

    pub fn learn(&mut self, origin: &Origin, objective: f64) {
        let gain =
            (objective - origin.objective).max(0.0) / distance_moved(origin.value, origin.up);
        self.by_column[origin.column][usize::from(origin.up)].add(gain);
        self.overall[usize::from(origin.up)].add(gain);
    }

    /// How a column's gains compare with the usual; 1 if nothing is known.
    pub fn relative_gain(&self, column: usize) -> f64 {
        let of_side =
            |side: usize| match (self.by_column[column][side].get(), self.overall[side].get()) {
                (Some(own), Some(usual)) => (own / usual).max(LEAST_RELATIVE_GAIN),
                _ => 1.0,
            };
        of_side(0) * of_side(1)
    }

    /// The product of the gains to be expected on the two sides.
    fn score(&self, column: usize, value: f64) -> OrderedFloat<f64> {
        let expected = |up: bool| {
            let (own, usual) = (
                self.by_column[column][usize::from(up)],
                self.overall[usize::from(up)],
            );
            let rate = own.get().or(usual.get()).unwrap_or(1.0);
            (rate * distance_moved(value, up)).max(LEAST_GAIN)
        };
        OrderedFloat(expected(false) * expected(true))
    }

    /// One of the `free` columns: a fractional one if there is any, else the largest.
    pub fn choose(
        &mut self,
        context: &Context,
        lp: &mut LazyLp,
        free: &[usize],
        best_cost: i128,
    ) -> Option<Origin> {
        let (point, objective) = (lp.engine.values().to_vec(), lp.engine.objective());
        let origin = |column: usize| {
            let value = if point[column].is_finite() {
                point[column]
            } else {
                0.5
            };
            Origin {
                column,
                up: true,
                value,
                objective,
            }
        };
        let mut candidates = free.to_vec();
        candidates.retain(|&column| (WHOLE..1.0 - WHOLE).contains(&point[column]));
        if candidates.is_empty() {
            let largest = free
                .iter()
                .copied()
                .max_by_key(|&column| OrderedFloat(point[column]));
            return largest.map(origin);
        }
        let rule = context.options.branching;
        if rule == Branching::MostFractional {
            let from_half = |&column: &usize| OrderedFloat((point[column] - 0.5).abs());
            return candidates.into_iter().min_by_key(from_half).map(origin);
        }
        candidates.order_by_key(|&column| -self.score(column, point[column]));
        if rule == Branching::Strong && candidates.len() > 1 && lp.engine.basis().is_some() {
            let enough = objective + lp.rise_to(best_cost).max(0.0);
            let is_unknown =
                |&column: &usize| self.by_column[column].iter().any(|mean| mean.count == 0);
            let unknown: Vec<usize> = candidates
                .iter()
                .copied()
                .filter(is_unknown)
                .take(TRIALS)
                .collect();
            for column in unknown {
                let reached = try_both_sides(context, lp.engine.as_mut(), column, 1.0, 1.0);
                for (up, reached) in [false, true].into_iter().zip(reached) {
                    // Any more than would prune the child is no further gain.
                    self.learn(
                        &Origin {
                            up,
                            ..origin(column)
                        },
                        reached.min(enough),
                    );
                }
            }
        }
        // Of equals, the first.
        candidates
            .into_iter()
            .rev()
            .max_by_key(|&column| self.score(column, point[column]))
            .map(origin)
    }
}
