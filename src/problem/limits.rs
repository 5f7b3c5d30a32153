//! Limits on the layout: what a scenario sets, and what then holds for each trench and point.

use super::{Edge, Network, Problem, Role, Scenario, check_amount};
use crate::error::{Result, bad_input};
use crate::sorting::Order;
use serde::{Deserialize, Serialize};

/// The limits of a scenario. A trench or a point that states its own takes that instead.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Limits {
    pub max_cables: Option<u32>,
    /// The most cables of each size, in rising order, and what its trench costs, as a factor.
    pub sizes: Vec<(u32, f64)>,
    /// Likewise, with what each unit of its length costs on top of the trench.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub size_costs: Vec<(u32, f64)>,
    pub root_capacity: Option<u32>,
    pub max_feeders: Option<u32>,
    pub reach: Option<f64>,
    pub no_crossings: bool,
}

/// Those that a point states itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PointLimits {
    pub root_capacity: Option<u32>,
    pub max_feeders: Option<u32>,
    pub reach: Option<f64>,
}

/// What a trench states itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Duct {
    #[default]
    Usual,
    Holds(u32),
    /// It is part of a root, and no limit applies.
    OfRoot,
}

impl Limits {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn check(&self, trench_cost: f64) -> Result<()> {
        check_count("⟦--max-cables⟧", self.max_cables)?;
        check_count("⟦--root-capacity⟧", self.root_capacity)?;
        check_count("⟦--max-feeders⟧", self.max_feeders)?;
        check_reach("⟦--reach⟧", self.reach)?;
        for (index, &(cables, factor)) in self.sizes.iter().enumerate() {
            if cables == 0 || check_amount("a factor of ⟦--sizes⟧", factor)? == 0.0 {
                bad_input!("⟦--sizes⟧ has {cables}:{factor}; make both numbers positive");
            }
            check_amount(
                "the trench price times a factor of ⟦--sizes⟧",
                trench_cost * factor,
            )?;
            if index > 0 && self.sizes[index - 1].0 > cables {
                bad_input!("the sizes are not in rising order");
            }
            if self.sizes[..index].iter().any(|size| size.0 == cables) {
                bad_input!("⟦--sizes⟧ has the size {cables} twice; give it one factor");
            }
        }
        Ok(())
    }

    /// Of `sizes`.
    pub fn size_for(&self, cables: u64) -> Option<(u32, f64)> {
        cheapest_fitting(&self.sizes, cables)
    }

    /// Of `size_costs`.
    pub fn size_cost_for(&self, cables: u64) -> Option<(u32, f64)> {
        cheapest_fitting(&self.size_costs, cables)
    }

    pub fn has_sizes(&self) -> bool {
        !(self.sizes.is_empty() && self.size_costs.is_empty())
    }

    /// The most cables that both lists of sizes have room for.
    pub fn largest_size(&self) -> Option<u32> {
        let largest = self.sizes.last().into_iter().chain(self.size_costs.last());
        largest.map(|size| size.0).min()
    }
}

/// The cheapest size that holds so many cables; of equals, the smallest. Where none does, it is the
/// largest.
fn cheapest_fitting(sizes: &[(u32, f64)], cables: u64) -> Option<(u32, f64)> {
    let fitting = sizes.iter().filter(|size| u64::from(size.0) >= cables);
    let cheapest = fitting.min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
    cheapest.or(sizes.last()).copied()
}

impl PointLimits {
    pub fn check(&self) -> Result<()> {
        check_count("root_capacity", self.root_capacity)?;
        check_count("max_feeders", self.max_feeders)?;
        check_reach("reach", self.reach)
    }
}

pub(crate) fn check_count(what: &str, limit: Option<u32>) -> Result<()> {
    if limit == Some(0) {
        bad_input!("{what} is 0; allow at least 1, or leave it out for no limit");
    }
    Ok(())
}

fn check_reach(what: &str, reach: Option<f64>) -> Result<()> {
    if check_amount(what, reach.unwrap_or(1.0))? == 0.0 {
        bad_input!("{what} is 0; give the longest cable's length, or leave it out for no limit");
    }
    Ok(())
}

pub(super) fn are_stated_in(network: &Network) -> bool {
    network
        .vertices
        .iter()
        .any(|vertex| vertex.limits != PointLimits::default())
        || network
            .routes
            .iter()
            .any(|route| matches!(route.duct, Duct::Holds(_)))
}

impl Scenario {
    /// Lets a trench that states no limit of its own hold at most so many cables.
    #[must_use]
    pub fn max_cables(mut self, cables: u32) -> Self {
        self.limits.max_cables = Some(cables);
        self
    }

    /// Sets the sizes `(cables, factor)` of ducts or cables. A trench costs the trench price times
    /// the factor of the cheapest size that holds its cables, and none holds more than the largest.
    #[must_use]
    pub fn sizes(mut self, sizes: impl IntoIterator<Item = (u32, f64)>) -> Self {
        self.limits.sizes = sizes.into_iter().collect();
        self.limits.sizes.order_by_key(|size| size.0);
        self
    }

    /// Lets at most so many cables end at a root that states no capacity of its own.
    #[must_use]
    pub fn root_capacity(mut self, cables: u32) -> Self {
        self.limits.root_capacity = Some(cables);
        self
    }

    /// Lets at most so many trenches leave a root that states no limit of its own.
    #[must_use]
    pub fn max_feeders(mut self, trenches: u32) -> Self {
        self.limits.max_feeders = Some(trenches);
        self
    }

    /// The longest cable, for each terminal that states no reach of its own.
    #[must_use]
    pub fn reach(mut self, length: f64) -> Self {
        self.limits.reach = Some(length);
        self
    }

    /// Whether no trench may pass from one side of another to its other side.
    #[must_use]
    pub fn no_crossings(mut self, no_crossings: bool) -> Self {
        self.limits.no_crossings = no_crossings;
        self
    }
}

impl Problem {
    /// The same with no limit but that on roots, and each trench at the price of the cheapest size.
    /// Every layout of this problem is one of that, and no dearer.
    pub(crate) fn unlimited(&self) -> Self {
        let scenario = Scenario {
            trench_cost: self.scenario.trench_cost * self.size_factor(0),
            drop_cost: self
                .scenario
                .drop_cost
                .map(|price| price * self.size_factor(0)),
            limits: Limits::default(),
            ..self.scenario.clone()
        };
        Self {
            scenario,
            has_limits: false,
            ..self.clone()
        }
    }

    /// The price of a trench with so many cables, for each unit of its weight.
    pub(crate) fn trench_price(&self, edge: &Edge, cables: u64) -> f64 {
        self.plain_price(edge) * self.size_factor(cables)
    }

    /// That of the size that so many cables take.
    pub(crate) fn size_factor(&self, cables: u64) -> f64 {
        let size = self.scenario.limits.size_for(cables);
        size.map_or(1.0, |size| size.1)
    }

    /// What the duct or pipe for so many cables costs, for each unit of a cable's length.
    pub(crate) fn size_price(&self, cables: u64) -> f64 {
        let size = self.scenario.limits.size_cost_for(cables);
        size.map_or(0.0, |size| size.1)
    }

    /// The loads beyond which a trench may cost more, in rising order.
    pub(crate) fn size_ends(&self) -> Vec<u32> {
        let limits = &self.scenario.limits;
        let mut ends: Vec<u32> = limits
            .sizes
            .iter()
            .chain(&limits.size_costs)
            .map(|size| size.0)
            .collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }

    pub(crate) fn most_cables(&self, edge: &Edge) -> Option<u32> {
        let limits = &self.scenario.limits;
        let own = match self.network.route(edge).map(|route| route.duct) {
            _ if !self.has_limits => return None,
            Some(Duct::OfRoot) => return None,
            Some(Duct::Holds(cables)) => Some(cables),
            Some(Duct::Usual) | None => limits.max_cables,
        };
        own.into_iter().chain(limits.largest_size()).min()
    }

    /// Those that hold for a point. A terminal with no cables has no reach.
    pub(crate) fn limits_at(&self, vertex: u32) -> PointLimits {
        let (point, usual) = (&self.vertices()[vertex as usize], &self.scenario.limits);
        let (is_root, has_cables) = (point.role == Role::Root, point.cables > 0);
        let own = point.limits;
        if !self.has_limits {
            return PointLimits::default();
        }
        PointLimits {
            root_capacity: own
                .root_capacity
                .or(usual.root_capacity)
                .filter(|_| is_root),
            max_feeders: own.max_feeders.or(usual.max_feeders).filter(|_| is_root),
            reach: own.reach.or(usual.reach).filter(|_| has_cables),
        }
    }

    /// Whether it has no limit but on the cables in a trench or at a root.
    pub(crate) fn limits_only_loads(&self) -> bool {
        let roots = self.network.roots().count();
        let has_other = |vertex| {
            let own = self.limits_at(vertex);
            own.reach.is_some() || own.max_feeders.is_some()
        };
        !self.scenario.limits.no_crossings
            && self
                .scenario
                .max_roots
                .is_none_or(|most| most as usize >= roots)
            && !(0..self.vertex_count() as u32).any(has_other)
    }

    pub(crate) fn all_cables(&self) -> u64 {
        self.vertices()
            .iter()
            .map(|vertex| u64::from(vertex.cables))
            .sum()
    }
}
