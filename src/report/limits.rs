//! What a result says of sizes and limits.

use super::Solved;
use crate::figures::figure;
use crate::problem::{Limit, Quantity, Usage};
use serde_json::{Value, json};

/// What to order of one size.
struct Order {
    size: Quantity,
    /// On the trench price, if it is a size of trench.
    factor: Option<f64>,
    price: f64,
    length: f64,
    cost: f64,
}

impl Solved<'_> {
    pub fn has_sizes(&self) -> bool {
        !self.problem.sizes.is_empty()
    }

    pub fn has_size_costs(&self) -> bool {
        !self.problem.sizes.costs.is_empty()
    }

    /// An existing trench needs no digging, but it does need its duct or pipe.
    fn orders(&self) -> Vec<Order> {
        let problem = self.problem;
        let order = |&(size, rate): &(Quantity, f64)| {
            let factor = Some(rate).filter(|_| !self.has_size_costs());
            let mut order = Order {
                size,
                factor,
                price: factor.map_or(rate, |factor| factor * problem.scenario.trench_cost),
                length: 0.0,
                cost: 0.0,
            };
            let trenches = self.layout().trenches.iter();
            for trench in trenches.filter(|trench| trench.size_load == Some(size.0)) {
                let edge = problem.network.edge(trench.link.edge);
                if self.has_size_costs() {
                    order.length += edge.duct_length();
                    order.cost += problem.size_cost(&edge, trench.demand);
                } else if !trench.existing {
                    order.length += trench.length;
                    order.cost += problem.digging_cost(&edge, trench.demand);
                }
            }
            order
        };
        let sizes = problem.scenario.limits.ordered_sizes();
        sizes.iter().map(order).collect()
    }

    /// The layout reaches it, or the best layout without limits breaks it.
    fn binds(&self, usage: &Usage) -> bool {
        let is_reached = match self.problem.load_step().filter(|_| usage.is_load) {
            Some(step) => Quantity::new(usage.used + step.0).0 > usage.allowed,
            None => usage.limit != Limit::Crossings && usage.used >= usage.allowed,
        };
        is_reached
            || self
                .outcome
                .unlimited
                .as_ref()
                .is_some_and(|unlimited| unlimited.broken.contains(&usage.limit))
    }
}

pub(super) fn facts(
    solved: &Solved,
    length: &dyn Fn(f64) -> String,
) -> Vec<(&'static str, String)> {
    let mut facts = Vec::new();
    for order in solved
        .orders()
        .into_iter()
        .filter(|order| order.length > 0.0)
    {
        let price = figure(order.price);
        let told = format!(
            "{}: {} at {price} = {}",
            order.size,
            length(order.length),
            figure(order.cost)
        );
        facts.push(("size", told));
    }
    for usage in solved.problem.usage(solved.layout()) {
        let state = if usage.broken > 0 {
            "is broken"
        } else if solved.binds(&usage) {
            "binds"
        } else {
            "holds"
        };
        facts.push((
            "limit",
            format!("{} {state}: {}", usage.limit.word(), usage.in_words()),
        ));
    }
    let cheaper = solved
        .outcome
        .unlimited
        .as_ref()
        .filter(|unlimited| !unlimited.broken.is_empty() && !solved.has_sizes());
    facts.extend(cheaper.map(|unlimited| {
        (
            "unlimited",
            format!("{} without the limits", figure(unlimited.cost)),
        )
    }));
    facts
}

pub(super) fn add_to(result: &mut Value, solved: &Solved) {
    let order = |order: Order| json!({"size": order.size, "factor": order.factor, "price": order.price, "length": order.length, "cost": order.cost});
    let limit = |usage: Usage| json!({"limit": usage.limit.word(), "used": usage.used, "allowed": usage.allowed, "binds": solved.binds(&usage)});
    if solved.has_size_costs() {
        result["costs"]["size"] = json!(solved.layout().size_cost);
    }
    result["sizes"] = solved.orders().into_iter().map(order).collect();
    result["limits"] = solved
        .problem
        .usage(solved.layout())
        .into_iter()
        .map(limit)
        .collect();
}
