//! Real costs as whole numbers, always rounded down so that bounds carry back.

use crate::problem::{Edge, Edges, Metric, Problem};

/// No whole cost exceeds this: about eight times the first layout, with room for sums in an `i64`.
pub(crate) const CAP: i64 = 1 << 57;
const FIRST_LAYOUT_BITS: i32 = 53;
/// A smaller common divisor is an accident of the floating-point format, not a property of the
/// input.
const SMALLEST_UNIT: i64 = 1 << 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    /// A cost `c` becomes `c * 2^exponent`.
    pub exponent: i32,
    /// Every whole cost is a multiple of this, so a bound rounds up to one.
    pub unit: i64,
}

impl Scale {
    pub fn inexact(first_cost: f64) -> Self {
        // No product of two inputs is below 1e-200, so none that is positive passes for as cheap as
        // nothing.
        let magnitude = first_cost.max(1e-200).log2().floor() as i32;
        Self {
            exponent: FIRST_LAYOUT_BITS - magnitude,
            unit: 1,
        }
    }

    pub fn new(problem: &Problem, first_cost: f64) -> Self {
        let plain = Self::inexact(first_cost);
        let prices = &problem.scenario;
        // No point has both.
        let of_points = problem
            .vertices()
            .iter()
            .map(|vertex| (1.0, vertex.revenue.unwrap_or(vertex.opening_cost)));
        // Lengths that are all whole are multiples of 1, which spares a look at each.
        let edges: Box<dyn Iterator<Item = Edge>> = match problem.network.edges {
            Edges::Complete { metric, .. } if metric != Metric::Horizontal => {
                Box::new(std::iter::once(Edge::new(0, 0, 1.0, 1.0)))
            }
            _ => problem.network.all_edges(),
        };
        let mut factors: Vec<f64> = prices.limits.sizes.iter().map(|size| size.1).collect();
        if factors.is_empty() {
            factors.push(1.0);
        }
        let size_costs = prices.limits.size_costs.iter().map(|size| size.1);
        let per_cable_length: Vec<f64> = size_costs.chain([problem.cable_price()]).collect();
        let weights = edges.flat_map(|edge| {
            let (price, weight) = (problem.plain_price(&edge), problem.trench_weight(&edge));
            factors
                .iter()
                .map(move |&factor| (price * factor, weight))
                .chain(
                    per_cable_length
                        .iter()
                        .map(move |&price| (price, edge.cable)),
                )
        });
        let mut unit = 0;
        for (price, weight) in of_points.chain(weights) {
            let (whole, exact) = plain.floor(price, weight);
            if whole < CAP {
                unit = gcd(whole, unit);
                if !exact || (1..SMALLEST_UNIT).contains(&unit) {
                    return plain;
                }
            }
        }
        Self {
            unit: unit.max(1),
            ..plain
        }
    }

    /// Whether no cost was rounded, so that a gap below one unit is no gap.
    pub fn is_exact(&self) -> bool {
        self.unit > 1
    }

    /// The least bound that rounds up to the `cutoff` or beyond.
    pub fn least_reaching(&self, cutoff: i128) -> i128 {
        self.round_up(cutoff) - i128::from(self.unit - 1)
    }

    /// `price * weight` on this scale: computed exactly, then rounded down.
    #[inline]
    pub fn whole(&self, price: f64, weight: f64) -> i64 {
        let (whole, _) = self.floor(price, weight);
        if self.unit == 1 {
            whole
        } else {
            whole - whole % self.unit
        }
    }

    /// The scaled product rounded down and capped, and whether it lost nothing.
    #[inline]
    fn floor(&self, price: f64, weight: f64) -> (i64, bool) {
        if price == 0.0 || weight == 0.0 {
            return (0, true);
        }
        // Inputs are never subnormal, so the leading bit is there.
        let mantissa = |value: f64| u128::from(value.to_bits() & ((1 << 52) - 1) | 1 << 52);
        let power = |value: f64| (value.to_bits() >> 52) as i32 - 1075;
        let product = mantissa(price) * mantissa(weight);
        match -(power(price) + power(weight) + self.exponent) {
            ..=0 => (CAP, false),
            128.. => (0, false),
            shift => (
                (product >> shift).min(CAP as u128) as i64,
                product.trailing_zeros() >= shift as u32,
            ),
        }
    }

    pub fn round_up(&self, bound: i128) -> i128 {
        bound + (-bound).rem_euclid(i128::from(self.unit))
    }

    /// The real cost, rounded down.
    pub fn real(&self, whole: i128) -> f64 {
        let nearest = whole as f64;
        (if nearest as i128 > whole {
            nearest.next_down()
        } else {
            nearest
        }) / self.factor()
    }

    pub fn factor(&self) -> f64 {
        2f64.powi(self.exponent)
    }
}

pub(super) fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_that_floating_point_rounds_up_is_rounded_down() {
        // 0.1 * 3 is exactly 10808639105689191 / 2^55, and the nearest double is one more.
        let scale = Scale {
            exponent: 55,
            unit: 1,
        };
        assert_eq!((0.1 * 3.0 * scale.factor()) as i64, 10_808_639_105_689_192);
        assert_eq!(scale.whole(0.1, 3.0), 10_808_639_105_689_191);
        assert_eq!(scale.whole(1e100, 1e100), CAP);
        assert_eq!(scale.whole(1e-100, 1e-100), 0);
    }

    #[test]
    fn bounds_round_up_to_the_unit_and_down_to_a_double() {
        let scale = Scale {
            exponent: 0,
            unit: 256,
        };
        assert_eq!(
            [-257, 0, 1, 256].map(|bound| scale.round_up(bound)),
            [-256, 0, 256, 256]
        );
        assert_eq!(scale.real((1 << 54) - 1), ((1i64 << 54) - 2) as f64);
    }
}
