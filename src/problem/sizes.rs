//! The catalogues of sizes, and what a trench costs for its demand.

use super::loads::{Loads, in_steps};
use super::{Edge, Limits, Problem, Quantity, Scenario, check_amount};
use crate::error::{Result, bad_input};
use crate::sorting::Order;

/// The most that each size holds, in rising order, with its factor or its price.
pub(crate) type Catalogue<N = Quantity> = Vec<(N, f64)>;

/// The two catalogues of a scenario, in demands.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sizes {
    pub factors: Catalogue<u32>,
    pub costs: Catalogue<u32>,
}

impl Sizes {
    pub(super) fn new(limits: &Limits, loads: Loads) -> Self {
        let counted = |&(most, price): &(Quantity, f64)| (in_steps(most, loads), price);
        Self {
            factors: limits.sizes.iter().map(counted).collect(),
            costs: limits.size_costs.iter().map(counted).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.factors.is_empty() && self.costs.is_empty()
    }

    /// What the trench price is multiplied by.
    pub fn factor(&self, demand: u64) -> f64 {
        cheapest_fitting(&self.factors, demand).map_or(1.0, |size| self.factors[size].1)
    }

    /// What the duct or pipe costs, for each unit of a cable's length.
    pub fn price(&self, demand: u64) -> f64 {
        cheapest_fitting(&self.costs, demand).map_or(0.0, |size| self.costs[size].1)
    }

    /// The demands beyond which a trench may cost more, in rising order.
    pub fn ends(&self) -> Vec<u32> {
        let both = self.factors.iter().chain(&self.costs);
        let mut ends: Vec<u32> = both.map(|size| size.0).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }
}

/// The place of the cheapest size that holds a demand; of equals, the smallest. Where none does, it
/// is the largest.
fn cheapest_fitting(sizes: &[(u32, f64)], demand: u64) -> Option<usize> {
    let fitting = (0..sizes.len()).filter(|&size| u64::from(sizes[size].0) >= demand);
    let cheapest = fitting.min_by(|&a, &b| sizes[a].1.total_cmp(&sizes[b].1));
    cheapest.or(sizes.len().checked_sub(1))
}

impl Limits {
    /// The most that both catalogues have room for.
    pub fn largest_size(&self) -> Option<Quantity> {
        let largest = self.sizes.last().into_iter().chain(self.size_costs.last());
        largest.map(|size| size.0).reduce(Quantity::min)
    }

    /// The catalogue of what is to be ordered: that which lies in the trench, if it has prices.
    pub fn ordered_sizes(&self) -> &Catalogue {
        if self.size_costs.is_empty() {
            &self.sizes
        } else {
            &self.size_costs
        }
    }

    pub(super) fn check_sizes(&self, trench_cost: f64) -> Result<()> {
        for &(most, factor) in &self.sizes {
            if most.0 == 0.0 || check_amount("a factor of ⟦--sizes⟧", factor)? == 0.0 {
                bad_input!("⟦--sizes⟧ has {most}:{factor}; make both numbers positive");
            }
            check_amount(
                "the trench price times a factor of ⟦--sizes⟧",
                trench_cost * factor,
            )?;
        }
        for &(_, price) in &self.size_costs {
            check_amount("a price of ⟦--size-costs⟧", price)?;
        }
        check_rising(&self.sizes, "⟦--sizes⟧", "factor")?;
        check_rising(&self.size_costs, "⟦--size-costs⟧", "price")
    }
}

fn check_rising(sizes: &Catalogue, option: &str, what: &str) -> Result<()> {
    for (index, &(most, _)) in sizes.iter().enumerate() {
        most.check_as_limit(&format!("a size of {option}"))?;
        match sizes[..index].last() {
            Some(before) if before.0 == most => {
                bad_input!("{option} has the size {most} twice; give it one {what}")
            }
            Some(before) if before.0 > most => bad_input!("the sizes are not in rising order"),
            _ => {}
        }
    }
    Ok(())
}

fn catalogue(sizes: impl IntoIterator<Item = (impl Into<f64>, f64)>) -> Catalogue {
    let sizes = sizes.into_iter();
    let mut sizes: Catalogue = sizes.map(|size| (Quantity::new(size.0), size.1)).collect();
    sizes.order_by(|a, b| a.0.0.total_cmp(&b.0.0));
    sizes
}

impl Scenario {
    /// Sets the sizes `(cables, factor)` of trenches. A trench costs the trench price times the
    /// factor of the cheapest size that holds its cables, and none holds more than the largest.
    #[must_use]
    pub fn sizes(mut self, sizes: impl IntoIterator<Item = (impl Into<f64>, f64)>) -> Self {
        self.limits.sizes = catalogue(sizes);
        self
    }

    /// Sets the sizes `(cables, price)` of what lies in a trench: a duct, a pipe or a cable. The
    /// cheapest that holds a trench's cables costs its price for each unit of plain length, on top
    /// of the digging and in an existing trench too. No trench holds more than the largest.
    #[must_use]
    pub fn size_costs(mut self, sizes: impl IntoIterator<Item = (impl Into<f64>, f64)>) -> Self {
        self.limits.size_costs = catalogue(sizes);
        self
    }
}

impl Problem {
    /// The price of digging for a demand, for each unit of the edge's trench weight.
    pub(crate) fn trench_price(&self, edge: &Edge, demand: u64) -> f64 {
        self.plain_price(edge) * self.sizes.factor(demand)
    }

    pub(crate) fn digging_cost(&self, edge: &Edge, demand: u64) -> f64 {
        self.trench_price(edge, demand) * self.trench_weight(edge)
    }

    /// That of the duct or pipe.
    pub(crate) fn size_cost(&self, edge: &Edge, demand: u64) -> f64 {
        self.sizes.price(demand) * edge.duct_length()
    }

    /// All that an edge costs with a demand on it.
    pub(crate) fn cost_with(&self, edge: &Edge, demand: u64) -> f64 {
        let cables = demand as f64 * self.costs(edge).0;
        cables + self.digging_cost(edge, demand) + self.size_cost(edge, demand)
    }

    /// What the size of trench holds that is dug for a demand.
    pub(crate) fn trench_size(&self, demand: u64) -> Option<Quantity> {
        Some(self.scenario.limits.sizes[cheapest_fitting(&self.sizes.factors, demand)?].0)
    }

    /// What the size holds that is [ordered](Limits::ordered_sizes) for a demand.
    pub(super) fn ordered_size(&self, demand: u64) -> Option<Quantity> {
        let size = cheapest_fitting(&self.sizes.costs, demand)
            .or_else(|| cheapest_fitting(&self.sizes.factors, demand))?;
        Some(self.scenario.limits.ordered_sizes()[size].0)
    }
}
