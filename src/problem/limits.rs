//! Limits on the layout: what a scenario sets, and what then holds for each trench and point.

use super::loads::in_steps;
use super::{Catalogue, Edge, Network, Problem, Quantity, Role, Scenario, Sizes, check_amount};
use crate::error::{Result, bad_input};
use serde::{Deserialize, Serialize};

/// The limits of a scenario. A trench or a point that states its own takes that instead.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Limits {
    pub max_cables: Option<Quantity>,
    /// With factors on the trench price.
    pub sizes: Catalogue,
    /// With what each unit of length costs on top of the trench.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub size_costs: Catalogue,
    pub root_capacity: Option<Quantity>,
    pub max_feeders: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_branches: Option<u32>,
    pub reach: Option<f64>,
    pub no_crossings: bool,
}

/// Those of a point: as it states them, or with the capacity as a demand.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PointLimits<N = Quantity> {
    pub root_capacity: Option<N>,
    pub max_feeders: Option<u32>,
    pub max_branches: Option<u32>,
    pub reach: Option<f64>,
}

/// What a trench states itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Duct {
    #[default]
    Usual,
    Holds(Quantity),
    /// It is part of a root, and no limit applies.
    OfRoot,
}

impl Limits {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn check(&self, trench_cost: f64) -> Result<()> {
        check_capacity("⟦--max-cables⟧", self.max_cables)?;
        check_capacity("⟦--root-capacity⟧", self.root_capacity)?;
        check_count("⟦--max-feeders⟧", self.max_feeders)?;
        check_reach("⟦--reach⟧", self.reach)?;
        self.check_sizes(trench_cost)
    }
}

impl PointLimits {
    pub fn check(&self) -> Result<()> {
        check_capacity("root_capacity", self.root_capacity)?;
        check_count("max_feeders", self.max_feeders)?;
        check_reach("reach", self.reach)
    }
}

pub(crate) fn check_capacity(what: &str, limit: Option<Quantity>) -> Result<()> {
    limit.map_or(Ok(()), |limit| limit.check_as_limit(what).map(drop))
}

fn check_count(what: &str, limit: Option<u32>) -> Result<()> {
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
    /// Lets a trench that states no limit of its own hold at most so many cables, or so much
    /// [load](Self::load).
    #[must_use]
    pub fn max_cables(mut self, cables: impl Into<f64>) -> Self {
        self.limits.max_cables = Some(Quantity::new(cables));
        self
    }

    /// Lets at most so many cables, or so much load, end at a root that states no capacity of its
    /// own.
    #[must_use]
    pub fn root_capacity(mut self, cables: impl Into<f64>) -> Self {
        self.limits.root_capacity = Some(Quantity::new(cables));
        self
    }

    /// Lets at most so many trenches leave a root that states no limit of its own.
    #[must_use]
    pub fn max_feeders(mut self, trenches: u32) -> Self {
        self.limits.max_feeders = Some(trenches);
        self
    }

    /// Lets at most so many trenches lead on from a terminal that states no limit of its own. 1
    /// gives radial strings, and 0 makes each a leaf.
    #[must_use]
    pub fn max_branches(mut self, trenches: u32) -> Self {
        self.limits.max_branches = Some(trenches);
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
            trench_cost: self.scenario.trench_cost * self.sizes.factor(0),
            drop_cost: self
                .scenario
                .drop_cost
                .map(|price| price * self.sizes.factor(0)),
            limits: Limits::default(),
            ..self.scenario.clone()
        };
        Self {
            scenario,
            sizes: Sizes::default(),
            has_limits: false,
            ..self.clone()
        }
    }

    /// The same with no limit but on the loads of trenches and roots.
    pub(crate) fn with_only_load_limits(&self) -> Self {
        let (mut scenario, mut network) = (self.scenario.clone(), Network::clone(&self.network));
        let limits = &mut scenario.limits;
        (limits.max_feeders, limits.reach, limits.no_crossings) = (None, None, false);
        (limits.max_branches, scenario.max_roots) = (None, None);
        for vertex in &mut network.vertices {
            vertex.limits = PointLimits {
                root_capacity: vertex.limits.root_capacity,
                ..PointLimits::default()
            };
        }
        Self {
            scenario,
            network: network.into(),
            ..self.clone()
        }
    }

    /// The most demand along an edge.
    pub(crate) fn most_cables(&self, edge: &Edge) -> Option<u32> {
        let most = self.stated_most(edge)?;
        Some(in_steps(most, self.scenario.loads))
    }

    /// The same as the user gave it.
    pub(crate) fn stated_most(&self, edge: &Edge) -> Option<Quantity> {
        let limits = &self.scenario.limits;
        let own = match self.network.route(edge).map(|route| route.duct) {
            _ if !self.has_limits => return None,
            Some(Duct::OfRoot) => return None,
            Some(Duct::Holds(cables)) => Some(cables),
            Some(Duct::Usual) | None => limits.max_cables,
        };
        let both = own.into_iter().chain(limits.largest_size());
        both.reduce(Quantity::min)
    }

    pub(crate) fn stated_capacity(&self, vertex: u32) -> Option<Quantity> {
        let point = &self.vertices()[vertex as usize];
        let usual = self.scenario.limits.root_capacity;
        let capacity = point.limits.root_capacity.or(usual);
        capacity.filter(|_| self.has_limits && point.role == Role::Root)
    }

    /// Those that hold for a point. A terminal with no demand has no reach, and an endpoint has no
    /// branches to limit.
    pub(crate) fn limits_at(&self, vertex: u32) -> PointLimits<u32> {
        let (point, usual) = (&self.vertices()[vertex as usize], &self.scenario.limits);
        let (is_root, has_cables) = (point.role == Role::Root, point.demand > 0);
        let (own, may_branch) = (
            point.limits,
            point.role == Role::Terminal && !point.is_endpoint,
        );
        if !self.has_limits {
            return PointLimits::default();
        }
        PointLimits {
            root_capacity: self
                .stated_capacity(vertex)
                .map(|most| in_steps(most, self.scenario.loads)),
            max_feeders: own.max_feeders.or(usual.max_feeders).filter(|_| is_root),
            max_branches: own
                .max_branches
                .or(usual.max_branches)
                .filter(|_| may_branch),
            reach: own.reach.or(usual.reach).filter(|_| has_cables),
        }
    }

    pub(crate) fn limits_branches(&self) -> bool {
        (0..self.vertex_count() as u32).any(|vertex| self.limits_at(vertex).max_branches.is_some())
    }

    /// Whether it has no limit but on the cables in a trench or at a root.
    pub(crate) fn limits_only_loads(&self) -> bool {
        let roots = self.network.roots().count();
        let has_other = |vertex| {
            let own = self.limits_at(vertex);
            own.reach.is_some() || own.max_feeders.is_some() || own.max_branches.is_some()
        };
        !self.scenario.limits.no_crossings
            && self
                .scenario
                .max_roots
                .is_none_or(|most| most as usize >= roots)
            && !(0..self.vertex_count() as u32).any(has_other)
    }
}
