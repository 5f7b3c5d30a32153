//! What an arc costs for its load, quickly.

use crate::problem::Problem;
use crate::solver::capacitated::near_arcs::Arc;

/// The factor and the price of the size for each load.
pub struct Prices {
    /// By load, for the small ones that most trenches have.
    first: Vec<(f64, f64)>,
    /// With the largest load of each.
    all: Vec<(i64, (f64, f64))>,
}

impl Prices {
    pub fn new(problem: &Problem) -> Self {
        let of = |load: u64| (problem.sizes.factor(load), problem.sizes.price(load));
        let ends = problem.sizes.ends().into_iter().map(i64::from);
        Self {
            first: (0..=problem.all_demand().min(u8::MAX.into()))
                .map(of)
                .collect(),
            all: ends
                .chain([i64::MAX])
                .map(|end| (end, of(end as u64)))
                .collect(),
        }
    }

    #[inline]
    pub fn cost(&self, arc: &Arc, load: i64) -> f64 {
        let (factor, price) = match self.first.get(load as usize) {
            Some(&found) => found,
            None => self.all[self.all.partition_point(|class| class.0 < load)].1,
        };
        factor * arc.digging_cost
            + price * arc.duct_length
            + load as f64 * arc.cable_cost
            + arc.opening_cost
    }
}
