//! A layout and its price.

use super::{Problem, Quantity, Role, Vertex};
use crate::collections::Lists;

/// An edge of a layout, directed away from the root.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Link {
    pub edge: u32,
    pub from: u32,
    pub to: u32,
}

/// One trench of a [`Layout`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trench {
    /// The end nearer the root.
    pub from: String,
    /// The end farther from the root.
    pub to: String,
    /// How many cables it carries.
    pub cables: u64,
    /// The [load](crate::Scenario::load) that it carries. If terminals have none, it is `cables`.
    pub load: f64,
    /// Its length without soft crossings; for an edge with two weights, the trench weight.
    pub length: f64,
    /// The length of one cable along it.
    pub cable_length: f64,
    /// How many soft obstacles have to be crossed to dig it.
    pub soft_crossings: u32,
    /// What its length counts times in the trench cost: 0 if it is existing, else 1 or its street's.
    pub trench_factor: f64,
    /// The most cables of the size that it takes: of the [size costs](crate::Scenario::size_costs),
    /// or else of the [sizes](crate::Scenario::sizes).
    pub size: Option<u32>,
    /// The same with its decimals, which it may have if terminals have loads.
    pub size_load: Option<f64>,
    /// Whether it is already dug.
    pub existing: bool,
    /// Whether it is one of a [built plan](crate::Site::read_built). Its `cables` and `load` are
    /// then only those that are added.
    pub built: bool,
    /// What it crosses, in words, if it is a drop that has no clear way.
    pub crosses: Option<String>,
    pub(crate) link: Link,
    pub(crate) demand: u64,
}

/// Trenches that connect the terminals to a root, with what they cost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// Each trench comes after the one that leads to it.
    pub trenches: Vec<Trench>,
    /// The roots that it uses.
    pub roots: Vec<String>,
    /// The number of terminals that it connects, with those of a built plan.
    pub connected: usize,
    /// The others, each of which has a [revenue](crate::Scenario::revenue).
    pub left_out: Vec<String>,
    /// The sum of the cable, trench, size and opening costs, and of `lost_revenue`.
    pub cost: f64,
    /// The cable price times `load_length`.
    pub cable_cost: f64,
    /// The trench price times the sum of `weighted_length` and `crossing_length`, and `drop_cost`.
    pub trench_cost: f64,
    /// What digging the drops costs, if they have a [price of their own](crate::Scenario::drop_cost).
    /// They are then no part of `weighted_length` and `crossing_length`.
    pub drop_cost: f64,
    /// What lies in the trenches, at the [size costs](crate::Scenario::size_costs).
    pub size_cost: f64,
    /// What the used roots cost.
    pub opening_cost: f64,
    /// That of the terminals which it connects.
    pub revenue: f64,
    /// That of those which it leaves out.
    pub lost_revenue: f64,
    /// The length of all cables.
    pub cable_length: f64,
    /// The sum of each terminal's load times the length of its path. With no loads it is
    /// `cable_length`.
    pub load_length: f64,
    /// The length to dig: existing trenches and soft crossings are left out.
    pub trench_length: f64,
    /// The same, with each trench's length times its factor and that of its size.
    pub weighted_length: f64,
    /// The length charged for soft crossings.
    pub crossing_length: f64,
    /// The number of soft crossings.
    pub soft_crossings: u32,
    pub(crate) root_vertices: Vec<u32>,
}

impl Layout {
    /// Prices a forest, without the branches that reach no terminal and no required edge.
    pub(crate) fn trimmed(problem: &Problem, links: &[Link]) -> Self {
        Self::reaching(problem, links, problem.network.wanted())
    }

    /// Prices the branches that reach a `wanted` vertex.
    pub(crate) fn reaching(problem: &Problem, links: &[Link], mut wanted: Vec<bool>) -> Self {
        let ordered = outward(problem, links);
        for link in ordered.iter().rev() {
            wanted[link.from as usize] |= wanted[link.to as usize];
        }
        Self::priced(
            problem,
            &ordered
                .into_iter()
                .filter(|link| wanted[link.to as usize])
                .collect::<Vec<_>>(),
        )
    }

    /// Prices a forest whose trees each start at a root.
    pub(crate) fn priced(problem: &Problem, links: &[Link]) -> Self {
        let ordered = outward(problem, links);
        let own = |vertex: &Vertex| (u64::from(vertex.cables), u64::from(vertex.demand));
        let (mut cables, mut demands): (Vec<u64>, Vec<u64>) =
            problem.vertices().iter().map(own).unzip();
        let mut starts_tree = vec![false; cables.len()];
        for link in ordered.iter().rev() {
            cables[link.from as usize] += cables[link.to as usize];
            demands[link.from as usize] += demands[link.to as usize];
            starts_tree[link.from as usize] = true;
            starts_tree[link.to as usize] = false;
        }
        let root_vertices: Vec<u32> = problem
            .network
            .roots()
            .filter(|&root| starts_tree[root as usize])
            .collect();
        let (mut cable_length, mut trench_length, mut crossing_length) = (0.0, 0.0, 0.0);
        let (mut weighted_length, mut load_length) = (0.0, 0.0);
        let (mut drop_cost, mut size_cost) = (0.0, 0.0);
        let mut trenches = Vec::with_capacity(ordered.len());
        for link in ordered {
            let edge = problem.network.edge(link.edge);
            let crossings = problem
                .network
                .route(&edge)
                .map_or(0, |route| route.crossings);
            let (cables, demand) = (cables[link.to as usize], demands[link.to as usize]);
            let load = problem.quantity(demand).0;
            cable_length += cables as f64 * edge.cable;
            load_length += load * edge.cable;
            size_cost += problem.size_cost(&edge, demand);
            let trench_factor = if edge.existing {
                0.0
            } else {
                problem.trench_factor(&edge)
            };
            trench_length += if edge.existing { 0.0 } else { edge.length };
            let size_factor = problem.sizes.factor(demand);
            let built = problem.built_along(&edge);
            let size = match built.and_then(|place| problem.network.built[place].size) {
                Some(size) => Some(Quantity(size)),
                None => problem.stated_most(&edge).and(problem.ordered_size(demand)),
            };
            if edge.is_drop && problem.scenario.drop_cost.is_some() {
                drop_cost += problem.digging_cost(&edge, demand);
            } else {
                weighted_length += size_factor * trench_factor * edge.length;
                crossing_length += size_factor * problem.crossing_length(&edge);
            }
            let drop = problem.network.drop_route(&edge);
            trenches.push(Trench {
                from: problem.name(link.from).to_owned(),
                to: problem.name(link.to).to_owned(),
                cables,
                load,
                demand,
                length: edge.length,
                cable_length: edge.cable,
                soft_crossings: if edge.existing { 0 } else { crossings },
                trench_factor,
                size: size.map(|size| size.0 as u32),
                size_load: size.map(|size| size.0),
                existing: edge.existing,
                built: built.is_some(),
                crosses: drop.and_then(|drop| drop.crosses.clone()),
                link,
            });
        }
        let cable_cost = problem.scenario.cable_cost * load_length;
        let trench_cost =
            problem.scenario.trench_cost * (weighted_length + crossing_length) + drop_cost;
        let opening_cost = root_vertices.iter().fold(0.0, |sum, &root| {
            sum + problem.vertices()[root as usize].opening_cost
        });
        let (mut connected, mut left_out) = (0, Vec::new());
        let (mut revenue, mut lost_revenue) = (0.0, 0.0);
        for (vertex, is_entered) in problem.vertices().iter().zip(entered(problem, &trenches)) {
            if is_entered || (vertex.laid.is_some() && vertex.role == Role::Junction) {
                connected += usize::from(vertex.shown_role() == Role::Terminal);
                revenue += vertex.revenue.unwrap_or(0.0);
            } else if let Some(lost) = vertex.revenue {
                left_out.push(vertex.name.clone());
                lost_revenue += lost;
            }
        }
        Self {
            connected,
            left_out,
            revenue,
            lost_revenue,
            roots: root_vertices
                .iter()
                .map(|&root| problem.name(root).to_owned())
                .collect(),
            cost: cable_cost + trench_cost + size_cost + opening_cost + lost_revenue,
            soft_crossings: trenches.iter().map(|trench| trench.soft_crossings).sum(),
            trenches,
            cable_cost,
            trench_cost,
            drop_cost,
            size_cost,
            opening_cost,
            cable_length,
            load_length,
            trench_length,
            weighted_length,
            crossing_length,
            root_vertices,
        }
    }

    pub(crate) fn links(&self) -> Vec<Link> {
        self.trenches.iter().map(|trench| trench.link).collect()
    }

    /// What neither the cable price nor the trench price changes.
    pub(crate) fn fixed_cost(&self) -> f64 {
        self.opening_cost + self.drop_cost + self.size_cost + self.lost_revenue
    }

    /// By vertex: whether a trench leads to it.
    pub(crate) fn entered(&self, problem: &Problem) -> Vec<bool> {
        entered(problem, &self.trenches)
    }

    /// What the trench price is paid on.
    pub(crate) fn trench_weight(&self) -> f64 {
        self.weighted_length + self.crossing_length
    }
}

fn entered(problem: &Problem, trenches: &[Trench]) -> Vec<bool> {
    let mut is_entered = vec![false; problem.vertex_count()];
    for trench in trenches {
        is_entered[trench.link.to as usize] = true;
    }
    is_entered
}

/// The links in depth-first order from the roots, the same whatever order they come in.
fn outward(problem: &Problem, links: &[Link]) -> Vec<Link> {
    let mut incoming = vec![None; problem.vertex_count()];
    links
        .iter()
        .for_each(|link| incoming[link.to as usize] = Some(*link));
    let below = Lists::new(
        incoming.len(),
        incoming.iter().flatten().map(|link| (link.from, *link)),
    );
    let mut ordered = Vec::with_capacity(links.len());
    for (root, vertex) in (0..).zip(problem.vertices()) {
        if vertex.role == Role::Root && incoming[root as usize].is_none() {
            let mut pending: Vec<Link> = below.of(root).iter().rev().copied().collect();
            while let Some(link) = pending.pop() {
                ordered.push(link);
                pending.extend(below.of(link.to).iter().rev());
            }
        }
    }
    ordered
}
