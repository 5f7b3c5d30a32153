//! The candidate graph, which does not depend on prices.

use super::{BuiltTrench, Duct, Laid, Metric, PointLimits, Position, Quantity};
use crate::collections::{Lists, NONE};

/// What a point is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// Where cables end. Of several roots, a layout need not use all.
    Root,
    /// A point that must be connected, unless it has a revenue.
    Terminal,
    /// A place where a trench may fork or pass, but need not go.
    Junction,
}

impl Role {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Root => "root",
            Self::Terminal => "terminal",
            Self::Junction => "junction",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Vertex {
    pub name: String,
    /// Another name that stored layouts and proofs may know it by.
    pub alias: Option<String>,
    pub role: Role,
    /// Zero for all but terminals.
    pub cables: u32,
    /// That of a terminal, if terminals have loads.
    pub load: Option<Quantity>,
    /// What prices and limits count: its cables, or its load in steps.
    pub demand: u32,
    /// That of a terminal which may be left out.
    pub revenue: Option<f64>,
    /// What a built plan has laid to it. Its `cables` and `load` are what it needs beyond that.
    pub laid: Option<Laid>,
    /// Zero for all but roots.
    pub opening_cost: f64,
    /// Whether no cable passes through it: no trench leaves such a terminal, or enters such a root.
    pub is_endpoint: bool,
    pub position: Option<Position>,
    pub zone: Option<String>,
    pub limits: PointLimits,
}

impl Vertex {
    pub fn junction(name: String, at: Position) -> Self {
        Self {
            name,
            alias: None,
            role: Role::Junction,
            cables: 0,
            load: None,
            demand: 0,
            revenue: None,
            laid: None,
            opening_cost: 0.0,
            is_endpoint: false,
            position: Some(at),
            zone: None,
            limits: PointLimits::default(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: u32,
    pub to: u32,
    /// The length of one cable along it.
    pub cable: f64,
    /// The length of its trench, without soft crossings.
    pub length: f64,
    /// Index into [`Network::routes`], or `NONE` for a straight edge that crosses nothing.
    pub route: u32,
    pub required: bool,
    pub existing: bool,
    /// Whether a duct lies in it already, so that it has no size cost.
    pub has_duct: bool,
    /// Whether it joins a point to a street.
    pub is_drop: bool,
}

impl Edge {
    #[inline]
    pub fn new(from: u32, to: u32, cable: f64, length: f64) -> Self {
        Self {
            from,
            to,
            cable,
            length,
            route: NONE,
            required: false,
            existing: false,
            has_duct: false,
            is_drop: false,
        }
    }

    #[inline]
    pub fn other_end(&self, vertex: u32) -> u32 {
        self.from ^ self.to ^ vertex
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    /// Indices into [`Network::corners`], in order from the edge's `from`.
    pub bends: Box<[u32]>,
    pub crossings: u32,
    pub crossings_at_soft_cost: u32,
    /// The sum over the crossings of obstacles that have their own cost.
    pub own_crossing_cost: f64,
    /// What its length counts times, for the trench weight, if not once.
    pub trench_factor: Option<f64>,
    pub duct: Duct,
    pub drop: Option<Box<DropRoute>>,
    /// That of its street, in words.
    pub surface: Option<std::sync::Arc<str>>,
    /// Its place in [`Network::built`].
    pub built: Option<u32>,
}

/// What is particular to the route of a clear drop.
#[derive(Clone, Debug)]
pub(crate) struct DropRoute {
    /// Where it ends in place of the edge's `to`: at the wall, if that is a building.
    pub end: Position,
    /// In words, if it found no clear way.
    pub crosses: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum Edges {
    Listed(Vec<Edge>),
    /// Every pair of points, in the order (0, 1), (0, 2), … (1, 2), …, measured on demand.
    Complete {
        points: Vec<[f64; 3]>,
        metric: Metric,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub vertices: Vec<Vertex>,
    pub edges: Edges,
    pub routes: Vec<Route>,
    pub corners: Vec<Position>,
    /// Pairs whose edges the user took out, kept to explain their absence.
    pub forbidden: Vec<(u32, u32)>,
    /// Whether its edges are stretches of street, and drops.
    pub follows_streets: bool,
    /// The trenches of the plan that it extends.
    pub built: Vec<BuiltTrench>,
}

fn pair_index(count: usize, low: usize, high: usize) -> usize {
    low * (2 * count - low - 1) / 2 + high - low - 1
}

#[inline]
fn straight_edge(points: &[[f64; 3]], metric: Metric, low: usize, high: usize) -> Edge {
    let length = metric.between(points[low], points[high]);
    Edge::new(low as u32, high as u32, length, length)
}

impl Network {
    pub fn edge_count(&self) -> usize {
        match &self.edges {
            Edges::Listed(edges) => edges.len(),
            Edges::Complete { points, .. } => points.len() * points.len().saturating_sub(1) / 2,
        }
    }

    pub fn edge(&self, index: u32) -> Edge {
        let index = index as usize;
        match &self.edges {
            Edges::Listed(edges) => edges[index],
            Edges::Complete { points, metric } => {
                let row_start = |low: usize| pair_index(points.len(), low, low + 1);
                let (mut low, mut beyond) = (0, points.len() - 1);
                while beyond - low > 1 {
                    let middle = (low + beyond) / 2;
                    if row_start(middle) <= index {
                        low = middle
                    } else {
                        beyond = middle
                    }
                }
                straight_edge(points, *metric, low, low + 1 + index - row_start(low))
            }
        }
    }

    /// Every edge, in index order.
    pub fn all_edges(&self) -> Box<dyn Iterator<Item = Edge> + '_> {
        match &self.edges {
            Edges::Listed(edges) => Box::new(edges.iter().copied()),
            Edges::Complete { points, metric } => {
                Box::new((0..points.len()).flat_map(move |low| {
                    (low + 1..points.len())
                        .map(move |high| straight_edge(points, *metric, low, high))
                }))
            }
        }
    }

    pub fn required_edges(&self) -> impl Iterator<Item = (u32, &Edge)> {
        let listed = match &self.edges {
            Edges::Listed(edges) => &edges[..],
            Edges::Complete { .. } => &[],
        };
        (0..).zip(listed).filter(|(_, edge)| edge.required)
    }

    /// For each vertex, whether every layout holds it: terminals with no revenue, and the ends of
    /// required edges.
    pub fn needed(&self) -> Vec<bool> {
        self.with_required_ends(|vertex| vertex.role == Role::Terminal && vertex.revenue.is_none())
    }

    /// For each vertex, whether a trench that ends there is of any use.
    pub fn wanted(&self) -> Vec<bool> {
        self.with_required_ends(|vertex| vertex.role == Role::Terminal)
    }

    fn with_required_ends(&self, is_meant: fn(&Vertex) -> bool) -> Vec<bool> {
        let mut needed: Vec<bool> = self.vertices.iter().map(is_meant).collect();
        for (_, edge) in self.required_edges() {
            needed[edge.from as usize] = true;
            needed[edge.to as usize] = true;
        }
        needed
    }

    pub fn roots(&self) -> impl Iterator<Item = u32> + Clone + '_ {
        (0..)
            .zip(&self.vertices)
            .filter(|(_, vertex)| vertex.role == Role::Root)
            .map(|(index, _)| index)
    }

    #[inline]
    pub fn route(&self, edge: &Edge) -> Option<&Route> {
        self.routes.get(edge.route as usize)
    }

    pub fn drop_route(&self, edge: &Edge) -> Option<&DropRoute> {
        self.route(edge)?.drop.as_deref()
    }

    /// Whether cables may run from one vertex to another, for all that endpoints say.
    #[inline]
    pub fn may_lead(&self, from: u32, to: u32) -> bool {
        let is_endpoint = |vertex: u32, role: Role| {
            let vertex = &self.vertices[vertex as usize];
            vertex.is_endpoint && vertex.role == role
        };
        !is_endpoint(from, Role::Terminal) && !is_endpoint(to, Role::Root)
    }

    pub fn has_endpoints(&self) -> bool {
        self.vertices.iter().any(|vertex| vertex.is_endpoint)
    }

    /// The edge's polyline, starting at `start`. Empty if an end has no position.
    pub fn polyline(&self, edge: &Edge, start: u32) -> Vec<Position> {
        let [Some(from), Some(to)] =
            [edge.from, edge.to].map(|end| self.vertices[end as usize].position)
        else {
            return Vec::new();
        };
        let bends = self.route(edge).map_or(&[][..], |route| &route.bends);
        let mut line = vec![from];
        line.extend(bends.iter().map(|&corner| self.corners[corner as usize]));
        line.push(self.drop_route(edge).map_or(to, |drop| drop.end));
        if start != edge.from {
            line.reverse();
        }
        line
    }

    pub fn neighbours(&self) -> Neighbours<'_> {
        let incident = match &self.edges {
            Edges::Listed(edges) => Lists::new(
                self.vertices.len(),
                (0..)
                    .zip(edges)
                    .flat_map(|(index, edge)| [(edge.from, index), (edge.to, index)]),
            ),
            Edges::Complete { .. } => Lists::default(),
        };
        Neighbours {
            network: self,
            incident,
        }
    }
}

/// The edges at each vertex.
pub(crate) struct Neighbours<'a> {
    network: &'a Network,
    incident: Lists<u32>,
}

impl Neighbours<'_> {
    /// Calls `visit` with the index of each edge at `vertex` whose other end is `wanted`, and the
    /// edge.
    #[inline]
    pub fn each(
        &self,
        vertex: u32,
        wanted: impl Fn(u32) -> bool,
        mut visit: impl FnMut(u32, &Edge),
    ) {
        match &self.network.edges {
            Edges::Listed(edges) => {
                for &index in self.incident.of(vertex) {
                    if wanted(edges[index as usize].other_end(vertex)) {
                        visit(index, &edges[index as usize]);
                    }
                }
            }
            Edges::Complete { points, metric } => {
                for other in 0..points.len() as u32 {
                    if other != vertex && wanted(other) {
                        let (index, edge) = Self::straight(points, *metric, vertex, other);
                        visit(index, &edge);
                    }
                }
            }
        }
    }

    /// The edge between two points of a complete graph, with its index.
    #[inline]
    pub fn straight(points: &[[f64; 3]], metric: Metric, a: u32, b: u32) -> (u32, Edge) {
        let (low, high) = (a.min(b) as usize, a.max(b) as usize);
        (
            pair_index(points.len(), low, high) as u32,
            straight_edge(points, metric, low, high),
        )
    }

    /// The indices of the edges that join two vertices.
    pub fn between(&self, a: u32, b: u32) -> Vec<u32> {
        let mut found = Vec::new();
        match &self.network.edges {
            Edges::Complete { points, .. } if a != b => {
                found.push(pair_index(points.len(), a.min(b) as usize, a.max(b) as usize) as u32);
            }
            Edges::Complete { .. } => {}
            Edges::Listed(_) => {
                let (near, far) = if self.incident.of(a).len() <= self.incident.of(b).len() {
                    (a, b)
                } else {
                    (b, a)
                };
                self.each(near, |other| other == far, |index, _| found.push(index));
            }
        }
        found
    }
}
