//! What a result says of sizes and limits.

use super::Solved;
use super::table::{Table, cells};
use crate::figures::figure;
use crate::problem::{Limit, Usage};
use serde_json::{Value, json};

/// What to order of one size.
struct Order {
    size: u32,
    factor: f64,
    length: f64,
    cost: f64,
}

impl Solved<'_> {
    pub fn has_sizes(&self) -> bool {
        !self.problem.scenario.limits.sizes.is_empty()
    }

    /// Existing trenches need nothing.
    fn orders(&self) -> Vec<Order> {
        let order = |&(size, factor): &(u32, f64)| {
            let mut order = Order {
                size,
                factor,
                length: 0.0,
                cost: 0.0,
            };
            for trench in self
                .layout()
                .trenches
                .iter()
                .filter(|trench| trench.size == Some(size) && !trench.existing)
            {
                order.length += trench.length;
                order.cost += self
                    .problem
                    .digging_cost(&self.problem.network.edge(trench.link.edge), trench.cables);
            }
            order
        };
        self.problem
            .scenario
            .limits
            .sizes
            .iter()
            .map(order)
            .collect()
    }

    /// The layout reaches it, or the best layout without limits breaks it.
    fn binds(&self, usage: &Usage) -> bool {
        let is_reached = usage.limit != Limit::Crossings && usage.used >= usage.allowed;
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
        let price = figure(solved.problem.scenario.trench_cost * order.factor);
        let told = format!(
            "{}: {} at {price} = {}",
            order.size,
            length(order.length),
            figure(order.cost)
        );
        facts.push(("size", told));
    }
    for usage in solved.problem.usage(solved.layout()) {
        let state = if solved.binds(&usage) {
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
    let order = |order: Order| json!({"size": order.size, "factor": order.factor, "length": order.length, "cost": order.cost});
    let limit = |usage: Usage| json!({"limit": usage.limit.word(), "used": usage.used, "allowed": usage.allowed, "binds": solved.binds(&usage)});
    result["sizes"] = solved.orders().into_iter().map(order).collect();
    result["limits"] = solved
        .problem
        .usage(solved.layout())
        .into_iter()
        .map(limit)
        .collect();
}

pub(super) fn orders(solved: &Solved) -> Table {
    let row = |order: Order| {
        cells![
            f64::from(order.size),
            order.factor,
            order.length,
            order.cost
        ]
    };
    Table::new(
        "Length to order",
        "size,factor,length,cost",
        solved.orders().into_iter().map(row),
    )
}
