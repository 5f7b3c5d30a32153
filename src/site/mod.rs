//! A site as it was drawn or listed, and its way to a candidate graph.

mod built;
mod candidates;
mod chords;
mod conflicts;
mod crs;
mod decisions;
pub(crate) mod doubts;
mod existing;
mod feasibility;
mod frame;
mod lease;
mod names;
mod outlines;
mod passes;
mod point;
mod root_lines;
mod routes;
mod shapes;
mod streets;
mod vertices;

pub(crate) use built::{DrawnPlan, DrawnPoint, DrawnTrench, namesakes, same_points};
#[cfg(feature = "gis")]
pub(crate) use chords::Chord;
use chords::Chords;
pub(crate) use conflicts::{Conflicts, conflicts};
pub(crate) use crs::{Coordinates, System, Tangent};
#[cfg(feature = "gis")]
pub(crate) use crs::{all_wkt, projection_of, wkt_of};
pub(crate) use decisions::{Decision, DrawnDecision};
pub(crate) use frame::Frame;
#[cfg(feature = "bindings")]
pub(crate) use lease::holds;
pub(crate) use outlines::Outline;
pub(crate) use passes::{Pass, Passes};
pub use point::Point;
pub(crate) use point::check_coordinate;
pub(crate) use shapes::{Obstacles, Shape, ShapeRole};
pub(crate) use streets::BarrierKind;
pub(crate) use streets::{Barrier, Street};
pub(crate) use vertices::{fork_name, unused_name};

use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::problem::{
    Duct, Edge, Layout, Metric, Problem, Quantity, Scenario, check_amount, check_capacity,
};

use crate::listener::collecting;
use std::collections::{BTreeMap, HashMap};

pub(crate) const MOST_POINTS: usize = 1_000_000;
pub(crate) const MOST_EDGES: usize = 30_000_000;

/// Points with obstacles or streets, or a list of edges. Build one by hand or [`read`](Self::read) it.
///
/// With no edges or streets, every pair of points is a candidate, routed around the hard obstacles.
#[derive(Clone, Debug, Default)]
pub struct Site {
    pub(crate) points: Vec<Point>,
    index: HashMap<String, u32>,
    /// Aliases, and names as they look where they hold unseen characters.
    other_names: HashMap<String, u32>,
    /// Whether a list of edges has spelled some name in two ways.
    has_respelled: bool,
    /// The points that a file gave one name.
    namesakes: BTreeMap<String, Vec<u32>>,
    /// `None` if edges are to be routed.
    pub(crate) edges: Option<Vec<Edge>>,
    /// Those of the listed edges that state a limit. An edge's `route` is a place in this list.
    pub(crate) ducts: Vec<Duct>,
    /// Whether any says where its route ends, which is not read.
    pub(crate) has_drawn_edges: bool,
    pub(crate) forbidden: Vec<(u32, u32)>,
    /// Decisions in the file on edges that are yet to be routed.
    pub(crate) decisions: Vec<DrawnDecision>,
    /// The plan that is to be extended.
    pub(crate) built: Option<DrawnPlan>,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) streets: Vec<Street>,
    /// Those sides of its shapes and streets that were drawn as arcs.
    pub(crate) chords: Chords,
    /// Water, railways and motorways, which clear drops do not cross.
    pub(crate) barriers: Vec<Barrier>,
    pub(crate) coordinates: Coordinates,
    /// Whether the file says nothing of its coordinates, so that they are only its format's usual
    /// ones.
    pub(crate) is_crs_assumed: bool,
    /// For a wind farm's file: whether its lengths are known to be in metres, even on a bare plane.
    pub(crate) farm_is_in_metres: Option<bool>,
    pub(crate) metric: Metric,
    /// The root if no point has that role.
    pub(crate) default_root: Option<u32>,
    /// The file's name, for messages.
    pub(crate) source: Option<String>,
    /// The layer that was read, if its file has layers.
    pub(crate) layer: Option<String>,
    /// Each field that was read, with the header or property that gave it, and those that gave
    /// none.
    pub(crate) columns: Vec<(&'static str, String)>,
    pub(crate) unused_columns: Vec<String>,
    /// The other files that were read into it, each with its option: `obstacles`, say.
    pub(crate) overlays: Vec<(&'static str, String)>,
    /// Whom its data must be credited to, on maps.
    pub(crate) credit: Option<&'static str>,
    /// Those that reading it gave.
    pub(crate) warnings: Vec<String>,
}

impl Site {
    /// An empty site on a plane, in any one unit of length.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty site in WGS 84 longitude and latitude, with lengths in metres.
    pub fn lon_lat() -> Self {
        Self {
            coordinates: Coordinates::LonLat,
            ..Self::default()
        }
    }

    /// Adds a point. Its name must be new.
    pub fn add_point(&mut self, point: Point) -> Result<()> {
        point.check()?;
        if let Some(first) = self
            .find(&point.name)
            .map(|index| &self.points[index as usize])
        {
            let also = first
                .place
                .as_ref()
                .map_or(String::new(), |place| format!(" (also at {place})"));
            bad_input!(
                "duplicate name {}{also}; give each point its own",
                quoted(&point.name)
            );
        }
        self.push_point(point)
    }

    /// Lists an undirected edge with its cable weight and trench weight. Once any is listed, no
    /// others are candidates.
    ///
    /// A new name becomes a terminal. If no point is a root, the first name of the first edge is.
    pub fn add_edge(&mut self, from: &str, to: &str, cable: f64, trench: f64) -> Result<()> {
        let (cable, trench) = (
            check_amount("the cable weight", cable)?,
            check_amount("the trench weight", trench)?,
        );
        if to.trim().is_empty() {
            // Or else a refused edge would leave its first end behind.
            bad_input!("a point has no name; give it one");
        }
        let edge = Edge::new(
            self.find_or_add(from)?,
            self.find_or_add(to)?,
            cable,
            trench,
        );
        self.push_edge(edge)
    }

    /// Like [`add_edge`](Self::add_edge), for a trench that holds at most `max_cables`.
    pub fn add_limited_edge(
        &mut self,
        from: &str,
        to: &str,
        cable: f64,
        trench: f64,
        max_cables: impl Into<f64>,
    ) -> Result<()> {
        let route = self.add_duct(Some(Quantity::new(max_cables)))?;
        let count = self.edges.as_ref().map_or(0, Vec::len);
        self.add_edge(from, to, cable, trench)?;
        for edge in self.edges.iter_mut().flat_map(|edges| &mut edges[count..]) {
            edge.route = route;
        }
        Ok(())
    }

    /// The `route` of a listed edge with this limit.
    pub(crate) fn add_duct(&mut self, max_cables: Option<Quantity>) -> Result<u32> {
        check_capacity("max_cables", max_cables)?;
        let Some(cables) = max_cables else {
            return Ok(crate::collections::NONE);
        };
        self.ducts.push(Duct::Holds(cables));
        Ok(self.ducts.len() as u32 - 1)
    }

    /// Adds a polygon that no trench may enter: its outline, then its holes.
    pub fn add_hard_obstacle(&mut self, rings: &[Vec<[f64; 2]>]) -> Result<()> {
        self.add_numbered_shape(ShapeRole::Hard, true, rings.to_vec())
    }

    /// Adds a line that costs extra to cross: `crossing_cost` as a length of trench, or else the
    /// scenario's soft cost.
    pub fn add_soft_line(&mut self, line: &[[f64; 2]], crossing_cost: Option<f64>) -> Result<()> {
        self.add_numbered_shape(
            ShapeRole::Soft { crossing_cost },
            false,
            vec![line.to_vec()],
        )
    }

    /// Adds a polygon that costs extra for each stretch of trench within it.
    pub fn add_soft_area(
        &mut self,
        rings: &[Vec<[f64; 2]>],
        crossing_cost: Option<f64>,
    ) -> Result<()> {
        self.add_numbered_shape(ShapeRole::Soft { crossing_cost }, true, rings.to_vec())
    }

    /// Adds a polygon within which the trench weight is multiplied. The way round it is a candidate
    /// too.
    pub fn add_ground(&mut self, rings: &[Vec<[f64; 2]>], trench_factor: f64) -> Result<()> {
        self.add_numbered_shape(ShapeRole::Ground(trench_factor), true, rings.to_vec())
    }

    /// Keeps all routes inside a polygon.
    pub fn add_boundary(&mut self, rings: &[Vec<[f64; 2]>]) -> Result<()> {
        self.add_numbered_shape(ShapeRole::Boundary, true, rings.to_vec())
    }

    /// Routes the edges, applies the scenario, and checks that a layout exists.
    pub fn problem(&self, scenario: &Scenario) -> Result<Problem> {
        self.problem_within(scenario, &Watch::unlimited())
    }

    /// Like [`problem`](Self::problem), but stops when the `watch` says so.
    pub fn problem_within(&self, scenario: &Scenario, watch: &Watch) -> Result<Problem> {
        scenario.check()?;
        let (problem, warnings) = collecting(|| candidates::problem(self, scenario, watch));
        Ok(Problem {
            warnings: [&self.warnings[..], &warnings].concat().into(),
            ..problem.map_err(|error| self.named(error))?
        })
    }

    /// The route of each trench of a layout of `problem`, from the end nearer the root. Positions
    /// are in the site's own coordinates, or in longitude and latitude for an Earth-centred one. A
    /// route is empty if an end has no position.
    pub fn routes(&self, problem: &Problem, layout: &Layout) -> Result<Vec<Vec<[f64; 2]>>> {
        problem.check_owns(layout)?;
        let frame = Frame::of(self)?;
        layout
            .trenches
            .iter()
            .map(|trench| frame.line_to_output(&problem.polyline(trench)))
            .collect()
    }

    /// Each field that was read from a file, such as `cables`, with the header or property that
    /// gave it.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &str)> {
        self.columns
            .iter()
            .map(|(field, header)| (*field, header.as_str()))
    }

    /// The headers and properties that gave no field.
    pub fn unused_columns(&self) -> &[String] {
        &self.unused_columns
    }

    /// Whether its edges are routed between its points, and not listed or along streets.
    pub(crate) fn is_open_ground(&self) -> bool {
        self.edges.is_none() && self.metric == Metric::Horizontal && !self.has_streets()
    }

    /// The points that stand for its root lines.
    pub(crate) fn root_lines(&self) -> Vec<u32> {
        self.streets
            .iter()
            .filter_map(|street| street.root)
            .collect()
    }

    pub(crate) fn named(&self, error: crate::Error) -> crate::Error {
        self.source.iter().fold(error, crate::Error::in_file)
    }

    /// Where the points are, in the site's own coordinates.
    pub(crate) fn positions(&self) -> impl Iterator<Item = [f64; 2]> + Clone + '_ {
        self.points
            .iter()
            .filter_map(|point| point.at)
            .map(|[x, y, _]| [x, y])
    }

    /// The corners of its shapes and streets, as they were drawn.
    pub(crate) fn corners(&self) -> impl Iterator<Item = [f64; 2]> + Clone + '_ {
        let lines = self.shapes.iter().flat_map(|shape| &shape.lines);
        lines
            .chain(self.streets.iter().map(|street| &street.line))
            .flatten()
            .copied()
    }

    /// Adds a point, or describes one that an edge has already named.
    pub(crate) fn describe_point(&mut self, point: Point) -> Result<()> {
        match self
            .find(&point.name)
            .filter(|&index| self.points[index as usize].place.is_none())
        {
            Some(index) => point.check().map(|()| self.points[index as usize] = point),
            None => self.add_point(point),
        }
    }

    pub(crate) fn push_edge(&mut self, edge: Edge) -> Result<()> {
        self.default_root.get_or_insert(edge.from);
        let edges = self.edges.get_or_insert_default();
        if edges.len() >= MOST_EDGES {
            bad_input!(
                "there are more than {MOST_EDGES} edges, which is the limit; leave out the longest"
            );
        }
        if edge.from != edge.to {
            edges.push(edge);
        } else if edge.required {
            return Err(crate::Error::infeasible(
                "a required edge joins a point to itself, which is a cycle; remove it",
            ));
        }
        Ok(())
    }

    fn add_numbered_shape(
        &mut self,
        role: ShapeRole,
        is_area: bool,
        lines: Vec<Vec<[f64; 2]>>,
    ) -> Result<()> {
        self.add_shape(Shape {
            role,
            is_area,
            lines,
            label: format!("shape {}", self.shapes.len() + 1),
            coordinates: None,
        })
    }

    pub(crate) fn add_decision(&mut self, drawn: DrawnDecision) -> Result<()> {
        drawn
            .parts
            .iter()
            .flatten()
            .flatten()
            .try_for_each(|&value| check_coordinate(value))?;
        self.decisions.push(drawn);
        Ok(())
    }

    pub(crate) fn add_shape(&mut self, shape: Shape) -> Result<()> {
        self.shapes.push(shape.checked()?);
        Ok(())
    }
}
