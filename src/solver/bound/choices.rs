//! The bound of a model in which each vertex makes one choice, and all other rows are dualized.
//!
//! The choices are then independent, so no layout costs less than the cheapest of each.

use super::{INFINITE, Proven};
use crate::certificate::stored;
use crate::model::Scale;
use std::ops::Range;

pub struct ChoiceBound {
    value: i128,
    /// For each column, how much more its choice makes a layout cost at least.
    pub extra: Vec<i128>,
    /// The least reduced cost in each group.
    pub cheapest: Vec<i128>,
}

impl ChoiceBound {
    /// `constant` is what the duals take from the rows' sides, or `None` if there is no layout. Each
    /// of the `groups` is the places of one vertex's columns in the `reduced_costs`, and a bound
    /// on those of its other columns, if it has any.
    pub fn new(
        constant: Option<i128>,
        mut reduced_costs: Vec<i128>,
        groups: impl Iterator<Item = (Range<usize>, Option<i128>)>,
    ) -> Self {
        let (mut value, mut of_groups) = (constant, Vec::new());
        for (group, of_others) in groups {
            let own = &mut reduced_costs[group];
            let cheapest = own.iter().copied().chain(of_others).min();
            of_groups.push(cheapest.unwrap_or(0));
            value = value.zip(cheapest).map(|(sum, cheapest)| sum + cheapest);
            for cost in own {
                *cost -= cheapest.unwrap_or(0);
            }
        }
        Self {
            value: value.unwrap_or(INFINITE),
            extra: reduced_costs,
            cheapest: of_groups,
        }
    }

    pub fn unrounded(&self) -> i128 {
        self.value
    }

    /// Every cost is a multiple of the scale's unit, so the value rounds up to one.
    pub fn proven(&self, scale: Scale) -> Proven {
        Proven(stored(scale.round_up(self.value)).into())
    }
}

impl Proven {
    /// What a solve without the limits has proven, on another scale.
    pub fn without_limits(outcome: &crate::solver::Outcome, scale: Scale) -> Self {
        Self(((outcome.lower_bound * scale.factor()).floor() as i128).clamp(0, INFINITE))
    }
}
