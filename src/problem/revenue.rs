//! Revenues: a terminal that has one may be left out, which loses it.
//!
//! A terminal is connected just if a trench reaches it, so none passes one that is left out. The
//! revenue that is lost counts as a cost, which keeps this a problem of the least cost.

use super::{Layout, Link, Network, PointLimits, Problem, Role, Scenario};
use std::borrow::Cow;

impl Scenario {
    /// The revenue of each terminal that states none. It may then be left out, which loses that.
    #[must_use]
    pub fn revenue(self, revenue: f64) -> Self {
        Self {
            revenue: Some(revenue),
            counts_revenues: true,
            ..self
        }
    }
}

impl Problem {
    pub(crate) fn has_revenues(&self) -> bool {
        self.scenario.counts_revenues
    }

    /// The same with a junction in place of each terminal that may be left out. Every layout of this
    /// problem meets the limits of that one.
    pub(crate) fn without_optional_terminals(&self) -> Cow<'_, Self> {
        if !self.has_revenues() {
            return Cow::Borrowed(self);
        }
        let mut network = Network::clone(&self.network);
        for (vertex, is_needed) in network.vertices.iter_mut().zip(self.network.needed()) {
            if vertex.revenue.take().is_some() && !is_needed {
                (vertex.role, vertex.cables, vertex.demand) = (Role::Junction, 0, 0);
                (vertex.load, vertex.limits) = (None, PointLimits::default());
            }
        }
        let mut problem = Self {
            network: network.into(),
            ..self.clone()
        };
        problem.scenario.counts_revenues = false;
        Cow::Owned(problem)
    }

    /// The same with the revenue that `revenue` makes of each vertex and its own.
    pub(crate) fn with_revenues(
        &self,
        revenue: impl Fn(usize, Option<f64>) -> Option<f64>,
    ) -> Self {
        let (mut network, mut scenario) = (Network::clone(&self.network), self.scenario.clone());
        for (index, vertex) in network.vertices.iter_mut().enumerate() {
            vertex.revenue = revenue(index, vertex.revenue);
        }
        scenario.counts_revenues = network
            .vertices
            .iter()
            .any(|vertex| vertex.revenue.is_some());
        Self {
            network: network.into(),
            scenario,
            ..self.clone()
        }
    }

    /// The problem of connecting the terminals that a layout does. Leaving out the others loses nothing.
    pub(crate) fn settled_on(&self, layout: &Layout) -> Self {
        let is_entered = layout.entered(self);
        self.with_revenues(|vertex, revenue| revenue.filter(|_| !is_entered[vertex]).map(|_| 0.0))
    }

    /// What is lost if no trench reaches the vertex.
    #[inline]
    pub(crate) fn revenue(&self, vertex: u32) -> f64 {
        self.vertices()[vertex as usize].revenue.unwrap_or(0.0)
    }
}

impl Layout {
    /// The revenue that it wins, less all that it builds.
    pub fn profit(&self) -> f64 {
        self.revenue - self.building_cost()
    }

    /// Its cost without the revenue that is lost.
    pub fn building_cost(&self) -> f64 {
        self.cable_cost + self.trench_cost + self.size_cost + self.opening_cost
    }

    /// The same forest without the branches that do not pay, at the plain prices. It is *strong
    /// pruning* (Johnson, Minkoff and Phillips, 2000): one pass from the leaves.
    pub(crate) fn pruned(&self, problem: &Problem) -> Self {
        let (links, count) = (self.links(), problem.vertex_count());
        let costs = |link: &Link| problem.costs(&problem.network.edge(link.edge));
        let mut cable = vec![0.0; count];
        for link in &links {
            cable[link.to as usize] = cable[link.from as usize] + costs(link).0;
        }
        let mut gains = vec![0.0; count];
        for (vertex, is_needed) in problem.network.needed().into_iter().enumerate() {
            let own_cables = f64::from(problem.vertices()[vertex].demand) * cable[vertex];
            gains[vertex] = if is_needed {
                f64::INFINITY
            } else {
                problem.revenue(vertex as u32) - own_cables
            };
        }
        for link in links.iter().rev() {
            gains[link.to as usize] -= costs(link).1;
            gains[link.from as usize] += gains[link.to as usize].max(0.0);
        }
        for &root in &self.root_vertices {
            gains[root as usize] -= problem.vertices()[root as usize].opening_cost;
        }
        let mut kept = Vec::new();
        for link in links {
            if gains[link.from as usize] > 0.0 && gains[link.to as usize] > 0.0 {
                kept.push(link);
            } else {
                gains[link.to as usize] = 0.0;
            }
        }
        Self::priced(problem, &kept)
    }
}
