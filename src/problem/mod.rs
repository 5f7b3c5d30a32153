//! The problem as the user means it: a graph in real units, prices and limits.

mod built;
pub(crate) mod contacts;
pub(crate) mod crossing;
mod endpoints;
mod evaluate;
mod layout;
mod limits;
mod loads;
mod metric;
mod names;
mod network;
mod parallel;
mod revenue;
mod scenario;
mod sizes;
mod unsettled;
mod usage;

pub(crate) use built::{BuiltTrench, Laid, in_thousandths};
pub(crate) use endpoints::Passage;
pub(crate) use layout::Link;
pub use layout::{Layout, Trench};
pub(crate) use limits::{Duct, Limits, PointLimits, check_capacity};
pub(crate) use loads::{Loads, Quantity, demand_in_words};
pub(crate) use metric::{Metric, Position, distance, length_of};
pub(crate) use names::as_seen;
pub use network::Role;
pub(crate) use network::{DropRoute, Edge, Edges, Neighbours, Network, Route, Vertex};
pub use scenario::{Drops, Junctions, Scenario};
pub(crate) use scenario::{MAX_CABLES, check_amount};
pub(crate) use sizes::{Catalogue, Sizes};
pub(crate) use unsettled::Unsettled;
pub(crate) use usage::{Limit, REACH_TOLERANCE, Usage};

use crate::error::{Result, bad_input};
use std::sync::Arc;

/// A candidate graph with its prices, ready to [`solve`](crate::solve).
///
/// It comes from [`Site::problem`](crate::Site::problem), and has at least one layout unless
/// limits on cables, feeders, branches, reach or crossings rule all out. A solve finds that out.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) network: Arc<Network>,
    pub(crate) scenario: Scenario,
    pub(crate) sizes: Sizes,
    /// Whether any of the scenario's [`Limits`] applies, or one that the site states.
    pub(crate) has_limits: bool,
    pub(crate) warnings: Arc<[String]>,
    /// The pairs that the clearance leaves without a route, in words, if there are any.
    pub(crate) closed_ways: Option<Arc<str>>,
}

impl Problem {
    pub(crate) fn new(mut network: Network, scenario: &Scenario) -> Result<Self> {
        let mut scenario = scenario.clone();
        scenario.loads = loads::count_in_steps(&mut network, &scenario)?;
        scenario.counts_revenues = network
            .vertices
            .iter()
            .any(|vertex| vertex.revenue.is_some());
        // With no streets there is no rule to record, and what names none reads back as this.
        if !network.follows_streets {
            scenario.drops = Drops::Nearest;
        }
        Ok(Self {
            sizes: Sizes::new(&scenario.limits, scenario.loads),
            has_limits: !scenario.limits.is_empty() || limits::are_stated_in(&network),
            network: Arc::new(network),
            scenario,
            warnings: Arc::default(),
            closed_ways: None,
        })
    }

    /// What was doubtful or left out, in reading its site and in making its graph.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of roots, terminals and junctions.
    pub fn vertex_count(&self) -> usize {
        self.network.vertices.len()
    }

    /// The number of candidate trenches.
    pub fn edge_count(&self) -> usize {
        self.network.edge_count()
    }

    /// The same graph at other prices, without routing it again.
    pub fn repriced(&self, cable_cost: f64, trench_cost: f64, soft_cost: f64) -> Result<Problem> {
        let scenario = self
            .scenario
            .clone()
            .cable_cost(cable_cost)
            .trench_cost(trench_cost)
            .soft_cost(soft_cost);
        scenario.check()?;
        Ok(Problem {
            scenario,
            ..self.clone()
        })
    }

    /// The cable price, the trench price and the soft cost.
    pub fn prices(&self) -> (f64, f64, f64) {
        (
            self.scenario.cable_cost,
            self.scenario.trench_cost,
            self.scenario.soft_cost,
        )
    }

    /// Whether its edge is one of this graph, between its ends.
    pub(crate) fn has_link(&self, link: &Link) -> bool {
        if link.edge as usize >= self.edge_count() {
            return false;
        }
        let edge = self.network.edge(link.edge);
        [(edge.from, edge.to), (edge.to, edge.from)].contains(&(link.from, link.to))
    }

    /// Refuses a layout that was found for another graph.
    pub(crate) fn check_owns(&self, layout: &Layout) -> Result<()> {
        for Trench { link, to, .. } in &layout.trenches {
            if !self.has_link(link) || self.name(link.to) != to {
                bad_input!("the layout is of another problem; evaluate it on this one first");
            }
        }
        Ok(())
    }

    /// A trench's route on the plane, from the end nearer the root. Empty if an end has no
    /// position.
    pub(crate) fn polyline(&self, trench: &Trench) -> Vec<Position> {
        self.network
            .polyline(&self.network.edge(trench.link.edge), trench.link.from)
    }

    pub(crate) fn vertices(&self) -> &[Vertex] {
        &self.network.vertices
    }

    /// Calls each point by its alias where a proof does, since a table has room for only one name.
    #[cfg(feature = "jobs")]
    pub(crate) fn take_names_from(&mut self, recorded: &[String]) {
        let mut unclaimed: std::collections::HashSet<&String> = recorded.iter().collect();
        for vertex in &mut Arc::make_mut(&mut self.network).vertices {
            if !unclaimed.remove(&vertex.name)
                && let Some(alias) = vertex.alias.take_if(|alias| unclaimed.remove(alias))
            {
                vertex.name = alias;
            }
        }
    }

    pub(crate) fn name(&self, vertex: u32) -> &str {
        &self.network.vertices[vertex as usize].name
    }

    /// The length that an edge's soft crossings add to its trench.
    #[inline]
    pub(crate) fn crossing_length(&self, edge: &Edge) -> f64 {
        match self.network.route(edge) {
            Some(route) if !edge.existing => {
                f64::from(route.crossings_at_soft_cost) * self.scenario.soft_cost
                    + route.own_crossing_cost
            }
            _ => 0.0,
        }
    }

    /// The trench weight that an edge has unless it is dug already.
    #[inline]
    pub(crate) fn digging_weight(&self, edge: &Edge) -> f64 {
        edge.length * self.trench_factor(edge) + self.crossing_length(edge)
    }

    #[inline]
    pub(crate) fn trench_factor(&self, edge: &Edge) -> f64 {
        self.network
            .route(edge)
            .and_then(|route| route.trench_factor)
            .unwrap_or(1.0)
    }

    /// What the trench price is paid on.
    #[inline]
    pub(crate) fn trench_weight(&self, edge: &Edge) -> f64 {
        if edge.existing {
            0.0
        } else {
            self.digging_weight(edge)
        }
    }

    /// The price of digging it, for each unit of its weight and before any size.
    #[inline]
    pub(crate) fn plain_price(&self, edge: &Edge) -> f64 {
        match self.scenario.drop_cost {
            Some(price) if edge.is_drop => price,
            _ => self.scenario.trench_cost,
        }
    }

    /// The cost of a demand of 1 along the edge, and of digging it at its plain price.
    #[inline]
    pub(crate) fn costs(&self, edge: &Edge) -> (f64, f64) {
        (
            self.cable_price() * edge.cable,
            self.plain_price(edge) * self.trench_weight(edge),
        )
    }
}
