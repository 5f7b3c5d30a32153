//! Extending a plan that is built.
//!
//! Its trenches and terminals are found again by where they are, since names and junctions change
//! with the site. `points` finds the terminals and roots, `ends` the vertices that trenches end at,
//! and `paths` the edges between those. `room` then leaves the graph of what may be added.

mod ends;
mod parting;
mod paths;
mod points;
mod room;

pub(crate) use points::{namesakes, same_points};

use super::shapes::Pen;
use super::vertices::Placed;
use super::{Coordinates, Frame, Site};
use crate::collections::Sets;
use crate::control::Watch;
use crate::error::{Result, bad_input, listed, quoted};
use crate::listener::warning;
use crate::problem::{Laid, Metric, Network, Position, Role, Scenario, Vertex};
use std::collections::{HashMap, HashSet};

/// How far from a street a built trench may run and still be that street's, in metres. A trench
/// lies under the pavement, and a street is drawn by its middle.
const STREET_TOLERANCE: f64 = 5.0;

/// A plan as its file gives it. Once placed, its positions are on a site's plane.
#[derive(Clone, Debug, Default)]
pub(crate) struct DrawnPlan {
    pub trenches: Vec<DrawnTrench>,
    /// The terminals that it connects, and its roots.
    pub points: Vec<DrawnPoint>,
    pub has_loads: bool,
    /// Whether its cost is only that of what it added to an earlier plan.
    pub extends_another: bool,
    /// Whether it is one of ours, which may be empty, and no plain layer.
    pub is_result: bool,
    /// What it was drawn in, if that is not the site's own system.
    pub coordinates: Option<Coordinates>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DrawnTrench {
    /// Those of its ends. A plain line has none.
    pub names: Option<[String; 2]>,
    pub route: Vec<Position>,
    /// Its cable weight and its trench weight, which tell listed edges apart.
    pub weights: Option<[f64; 2]>,
    pub laid: Laid,
    pub size: Option<f64>,
    pub is_drop: bool,
    /// How messages name it.
    pub label: String,
}

#[derive(Clone, Debug)]
pub(crate) struct DrawnPoint {
    pub name: String,
    pub role: Role,
    pub at: Option<Position>,
    pub laid: Laid,
}

impl DrawnPlan {
    pub fn corners(&self) -> impl Iterator<Item = Position> + Clone + '_ {
        let routes = self.trenches.iter().flat_map(|trench| &trench.route);
        let points = self.points.iter().filter_map(|point| point.at);
        routes.copied().chain(points)
    }

    /// The longer side of the box around it.
    pub fn extent(&self) -> f64 {
        let low = self.corners().reduce(|low, at| low.inf(&at));
        let high = self.corners().reduce(|high, at| high.sup(&at));
        low.zip(high).map_or(0.0, |(low, high)| (high - low).max())
    }

    pub fn placed(&self, frame: &Frame) -> Result<Self> {
        let sample = self.corners().next().map(Into::into);
        let (pen, mut placed) = (Pen::new(frame, self.coordinates, sample), self.clone());
        for trench in &mut placed.trenches {
            for corner in &mut trench.route {
                let on_plane = pen.place((*corner).into());
                *corner = on_plane.map_err(|error| error.at(&trench.label))?;
            }
        }
        for point in &mut placed.points {
            let on_plane = point.at.map(|at| pen.place(at.into())).transpose();
            point.at = on_plane.map_err(|error| error.at(quoted(&point.name)))?;
        }
        Ok(placed)
    }
}

/// A built plan on a site whose graph is being made.
pub(super) struct Extension<'a> {
    site: &'a Site,
    frame: &'a Frame,
    plan: DrawnPlan,
    /// By their names in the plan: the vertices of those of its points that the site still has.
    vertex_of: HashMap<String, u32>,
    /// On the plane.
    pub tolerance: f64,
}

impl<'a> Extension<'a> {
    pub fn new(
        site: &'a Site,
        scenario: &Scenario,
        frame: &'a Frame,
        vertices: &[Vertex],
    ) -> Result<Option<Self>> {
        let Some(drawn) = &site.built else {
            return Ok(None);
        };
        let tolerance = scenario.snap.unwrap_or(0.0).max(STREET_TOLERANCE);
        let mut extension = Self {
            site,
            frame,
            plan: DrawnPlan::default(),
            vertex_of: HashMap::new(),
            tolerance: tolerance * frame.metre(),
        };
        extension.check_kind(drawn, vertices)?;
        extension.plan = match extension.goes_by_names() {
            true => drawn.clone(),
            false => drawn.placed(frame)?,
        };
        extension.vertex_of = extension.find_points(vertices)?;
        if site.is_open_ground() {
            extension.part_at_meetings(vertices);
        }
        Ok(Some(extension))
    }

    /// The positions that come with a list of edges are only a sketch.
    fn goes_by_names(&self) -> bool {
        self.site.edges.is_some() || self.site.metric != Metric::Horizontal
    }

    fn check_kind(&self, drawn: &DrawnPlan, vertices: &[Vertex]) -> Result<()> {
        for trench in &drawn.trenches {
            if self.goes_by_names() && trench.names.is_none() {
                bad_input!(
                    "the built plan has only lines, and the site's edges have no routes to hold them against; give a result of this site, or ⟦--existing A,B⟧"
                );
            } else if !self.goes_by_names() && trench.route.len() < 2 {
                bad_input!(
                    "the built plan has no routes, as it is of a list of edges; give a plan that was made for points or streets"
                );
            }
        }
        let has_loads = vertices.iter().any(|vertex| vertex.load.is_some());
        if drawn.has_loads != has_loads && !drawn.points.is_empty() {
            let [plan, site] =
                [drawn.has_loads, has_loads].map(|has| if has { "loads" } else { "cables" });
            bad_input!(
                "the built plan counts {plan}, and the site counts {site}; give the same ⟦--load⟧ and columns as when it was made"
            );
        }
        Ok(())
    }

    /// The vertex at an end of a trench, if that is a terminal or a root.
    fn point_at(&self, trench: &DrawnTrench, end: usize) -> Option<u32> {
        self.vertex_of.get(&trench.names.as_ref()?[end]).copied()
    }

    /// Where its trenches end, other than at terminals and roots. The graph needs junctions there.
    pub fn forks(&self) -> impl Iterator<Item = Position> + '_ {
        let ends = self
            .plan
            .trenches
            .iter()
            .flat_map(|trench| [(trench, 0), (trench, 1)]);
        ends.filter(|&(trench, end)| self.point_at(trench, end).is_none())
            .map(|(trench, end)| trench.end(end))
    }

    /// In open ground new trenches may start at those, so they come before the routing.
    pub fn add_forks(&self, placed: &mut Placed) {
        let mut ends = ends::Ends::new(self, &placed.vertices, Vec::new());
        for trench in &self.plan.trenches {
            for end in [0, 1] {
                if placed.obstacles.objection(trench.end(end)).is_none() {
                    ends.vertex(trench, end, &mut placed.vertices);
                }
            }
        }
        let added = placed.vertices[placed.points.len()..].iter();
        let positions = added.filter_map(|vertex| vertex.position);
        placed.points.extend(positions.map(|at| [at.x, at.y, 0.0]));
    }

    /// An edited plan may list a terminal that none of its trenches joins to a root.
    fn mark_served_terminals(&self, network: &mut Network) {
        let mut joined = Sets::new(network.vertices.len());
        network
            .built
            .iter()
            .for_each(|trench| _ = joined.join(trench.ends[0], trench.ends[1]));
        let fed: HashSet<u32> = network.roots().map(|root| joined.find(root)).collect();
        let mut cut_off = Vec::new();
        for point in self
            .plan
            .points
            .iter()
            .filter(|point| point.role == Role::Terminal)
        {
            match self.vertex_of.get(&point.name) {
                Some(&vertex) if fed.contains(&joined.find(vertex)) => {
                    network.vertices[vertex as usize].laid = Some(point.laid)
                }
                Some(_) => cut_off.push(point.name.as_str()),
                None => {}
            }
        }
        if !cut_off.is_empty() {
            warning!(
                "no trench of the built plan joins {} to a root, so their cables are still to be laid",
                listed(cut_off)
            );
        }
    }

    /// Turns the graph of the site into that of what may be added to the plan.
    pub fn apply(&self, network: &mut Network, scenario: &Scenario, watch: &Watch) -> Result<()> {
        let edges = self.find_edges(network, watch)?;
        self.mark_served_terminals(network);
        room::leave_what_may_be_added(network, &edges, scenario, self.site.is_open_ground());
        Ok(())
    }
}

impl DrawnTrench {
    fn end(&self, end: usize) -> Position {
        self.route[end * (self.route.len() - 1)]
    }
}
