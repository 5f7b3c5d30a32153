//! The plans that are found lie on or above the curve, and the bounds of their solves below it.

use super::RolloutStep;
use crate::problem::Problem;
use crate::sorting::Order;

/// Sums of the same amounts in another order differ by less than this share.
const NOISE: f64 = 1e-12;

pub(super) struct Curve {
    /// One for each solve.
    pub found: Vec<RolloutStep>,
    pub all_revenue: f64,
}

pub(super) fn slope(left: &RolloutStep, right: &RolloutStep) -> f64 {
    (right.cost() - left.cost()) / (right.revenue - left.revenue)
}

impl Curve {
    pub fn new(problem: &Problem) -> Self {
        Self {
            found: Vec::new(),
            all_revenue: problem
                .vertices()
                .iter()
                .filter_map(|vertex| vertex.revenue)
                .sum(),
        }
    }

    /// The places in `found` of the plans on its lower convex hull, by rising cost.
    pub fn corners(&self) -> Vec<usize> {
        let mut by_cost: Vec<usize> = (0..self.found.len()).collect();
        by_cost.order_by(|&a, &b| {
            self.found[a]
                .cost()
                .total_cmp(&self.found[b].cost())
                .then(a.cmp(&b))
        });
        let mut corners: Vec<usize> = Vec::new();
        for place in by_cost {
            let next = &self.found[place];
            if corners
                .last()
                .is_some_and(|&last| next.revenue <= (1.0 + NOISE) * self.found[last].revenue)
            {
                continue;
            }
            while let Some((&last, before)) = corners.split_last() {
                let last = &self.found[last];
                let on_chord = before.last().map_or(next.cost(), |&before| {
                    let before = &self.found[before];
                    before.cost() + slope(before, next) * (last.revenue - before.revenue)
                });
                if last.cost() < (1.0 - NOISE) * on_chord {
                    break;
                }
                corners.pop();
            }
            corners.push(place);
        }
        corners
    }

    /// What a solve proves of each plan that wins so much: with its lost revenue it reaches the bound.
    fn bound_of(&self, step: &RolloutStep, revenue: f64) -> f64 {
        step.outcome.lower_bound - step.scale * (self.all_revenue - revenue)
    }

    /// No plan that wins so much costs less.
    pub fn least_cost(&self, revenue: f64) -> f64 {
        self.found
            .iter()
            .map(|step| self.bound_of(step, revenue))
            .fold(0.0, f64::max)
    }

    /// No plan within the budget wins more.
    pub fn most_revenue(&self, budget: f64) -> f64 {
        let sloping = self.found.iter().filter(|step| step.scale > 0.0);
        let limits = sloping.map(|step| (budget - self.bound_of(step, 0.0)) / step.scale);
        limits.fold(self.all_revenue, f64::min)
    }

    /// The largest share of its cost by which the chord between two corners can lie above the curve.
    /// It is at an end, or where the bounds with the nearest slopes cross.
    pub fn gap(&self, pair: [usize; 2]) -> f64 {
        let [left, right] = pair.map(|place| &self.found[place]);
        let slope = slope(left, right);
        let by_scale = |a: &&RolloutStep, b: &&RolloutStep| a.scale.total_cmp(&b.scale);
        let flatter = self
            .found
            .iter()
            .filter(|step| step.scale <= slope)
            .max_by(by_scale)
            .unwrap_or(left);
        let steeper = self
            .found
            .iter()
            .filter(|step| step.scale >= slope)
            .min_by(by_scale)
            .unwrap_or(right);
        let crossing = (self.bound_of(flatter, 0.0) - self.bound_of(steeper, 0.0))
            / (steeper.scale - flatter.scale);
        let gap_at = |revenue: f64| {
            let chord = left.cost() + slope * (revenue - left.revenue);
            let bound = self
                .bound_of(flatter, revenue)
                .max(self.bound_of(steeper, revenue));
            // A proof's own tolerance would be all of a cost that is nearly 0.
            let rounding = 2e-9 * flatter.outcome.layout.cost.max(steeper.outcome.layout.cost);
            if chord - bound > rounding {
                1.0 - bound.max(0.0) / chord.max(rounding)
            } else {
                0.0
            }
        };
        let places = [
            left.revenue,
            crossing.max(left.revenue).min(right.revenue),
            right.revenue,
        ];
        places.map(gap_at).into_iter().fold(0.0, f64::max)
    }
}
