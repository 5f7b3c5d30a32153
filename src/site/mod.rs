//! A site as it was drawn or listed, and its way to a candidate graph.

mod candidates;
mod conflicts;
mod decisions;
mod feasibility;
mod frame;
mod geometry;
mod obstacles;
mod routing;
mod vertices;

pub(crate) use conflicts::{Conflicts, conflicts};
pub(crate) use decisions::Decision;
pub(crate) use frame::{Coordinates, Frame};
pub(crate) use obstacles::Obstacles;
pub(crate) use vertices::fork_name;

use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::problem::{Edge, MAX_CABLES, Metric, Problem, Role, Scenario, check_amount};
use crate::trace::Outline;
use std::collections::HashMap;

pub(crate) const MOST_POINTS: usize = 200_000;
pub(crate) const MOST_EDGES: usize = 30_000_000;
const LARGEST_COORDINATE: f64 = 1e15;

/// Points and obstacles, or a list of edges. Build one by hand or [`read`](Self::read) it.
///
/// With no edges listed, every pair of points is a candidate, routed around the hard obstacles.
#[derive(Clone, Debug, Default)]
pub struct Site {
    pub(crate) points: Vec<Point>,
    index: HashMap<String, u32>,
    /// `None` if edges are to be routed.
    pub(crate) edges: Option<Vec<Edge>>,
    pub(crate) forbidden: Vec<(u32, u32)>,
    /// Decisions in the file on edges that are yet to be routed.
    pub(crate) decisions: Vec<(Decision, [String; 2])>,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) coordinates: Coordinates,
    pub(crate) metric: Metric,
    /// The root if no point has that role.
    pub(crate) default_root: Option<u32>,
    /// The file's name, for messages.
    pub(crate) source: Option<String>,
}

/// A root, terminal or junction to add to a [`Site`].
#[derive(Clone, Debug)]
pub struct Point {
    pub(crate) name: String,
    pub(crate) role: Role,
    pub(crate) at: Option<[f64; 3]>,
    pub(crate) cables: Option<u32>,
    pub(crate) opening_cost: Option<f64>,
    pub(crate) zone: Option<String>,
    /// Its row or feature, for messages.
    pub(crate) place: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ShapeRole {
    Hard,
    Soft { crossing_cost: Option<f64> },
    Boundary,
    Zone(String),
}

/// One polygon, as its outline and then its holes, or one line.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub role: ShapeRole,
    pub is_area: bool,
    pub lines: Vec<Vec<[f64; 2]>>,
    /// How messages name it.
    pub label: String,
}

impl Point {
    /// A point with no position, as in a list of edges.
    pub fn new(name: impl Into<String>, role: Role) -> Self {
        Self { name: name.into(), role, at: None, cables: None, opening_cost: None, zone: None, place: None }
    }

    /// Places it: east and north, or longitude and latitude on a [`Site::lon_lat`].
    #[must_use]
    pub fn at(self, x: f64, y: f64) -> Self {
        Self { at: Some([x, y, 0.0]), ..self }
    }

    /// The number of cables of a terminal. With 0 it needs a trench but no cable.
    #[must_use]
    pub fn cables(self, cables: u32) -> Self {
        Self { cables: Some(cables), ..self }
    }

    /// What a root costs if it is used.
    #[must_use]
    pub fn opening_cost(self, cost: f64) -> Self {
        Self { opening_cost: Some(cost), ..self }
    }

    /// Its zone, for [`Method::Zones`](crate::Method::Zones).
    #[must_use]
    pub fn zone(self, zone: impl Into<String>) -> Self {
        Self { zone: Some(zone.into()), ..self }
    }

    fn check(&self) -> Result<()> {
        let name = quoted(&self.name);
        if self.name.trim().is_empty() {
            bad_input!("a point has no name; give it one");
        }
        self.at.iter().flatten().try_for_each(|&value| check_coordinate(value))?;
        if let Some(cables) = self.cables.filter(|&cables| cables > MAX_CABLES) {
            bad_input!("{name} has {cables} cables; use at most {MAX_CABLES}");
        }
        if self.role == Role::Junction && self.cables.is_some_and(|cables| cables > 0) {
            log::warn!("{name} is a junction, so its cable count is not used");
        }
        self.opening_cost.map(|cost| check_amount("the opening cost", cost)).transpose().map(drop)
    }

    /// How messages name it.
    pub(crate) fn label(&self) -> String {
        self.place.as_ref().map_or_else(|| quoted(&self.name), |place| format!("{place}: {}", quoted(&self.name)))
    }
}

fn check_coordinate(value: f64) -> Result<()> {
    if !value.is_finite() || value.abs() > LARGEST_COORDINATE || (value != 0.0 && value.abs() < 1e-60) {
        bad_input!("a coordinate is {value:e}; use 0 or a magnitude between 1e-60 and {LARGEST_COORDINATE:e}");
    }
    Ok(())
}

impl Site {
    /// An empty site on a plane, in any one unit of length.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty site in WGS 84 longitude and latitude, with lengths in metres.
    pub fn lon_lat() -> Self {
        Self { coordinates: Coordinates::LonLat, ..Self::default() }
    }

    /// Adds a point. Its name must be new.
    pub fn add_point(&mut self, point: Point) -> Result<()> {
        point.check()?;
        if let Some(first) = self.find(&point.name).map(|index| &self.points[index as usize]) {
            let also = first.place.as_ref().map_or(String::new(), |place| format!(" (also at {place})"));
            bad_input!("duplicate name {}{also}; give each point its own", quoted(&point.name));
        }
        if self.points.len() >= MOST_POINTS {
            bad_input!("there are more than {MOST_POINTS} points, which is the limit; split the site");
        }
        self.index.insert(point.name.clone(), self.points.len() as u32);
        self.points.push(point);
        Ok(())
    }

    /// Lists an undirected edge with its cable weight and trench weight. Once any is listed, no others are candidates.
    ///
    /// A new name becomes a terminal. If no point is a root, the first name of the first edge is.
    pub fn add_edge(&mut self, from: &str, to: &str, cable: f64, trench: f64) -> Result<()> {
        let (cable, trench) = (check_amount("the cable weight", cable)?, check_amount("the trench weight", trench)?);
        let edge = Edge::new(self.find_or_add(from)?, self.find_or_add(to)?, cable, trench);
        self.push_edge(edge)
    }

    /// Adds a polygon that no trench may enter: its outline, then its holes.
    pub fn add_hard_obstacle(&mut self, rings: &[Vec<[f64; 2]>]) -> Result<()> {
        self.add_numbered_shape(ShapeRole::Hard, true, rings.to_vec())
    }

    /// Adds a line that costs extra to cross: `crossing_cost` as a length of trench, or else the scenario's soft cost.
    pub fn add_soft_line(&mut self, line: &[[f64; 2]], crossing_cost: Option<f64>) -> Result<()> {
        self.add_numbered_shape(ShapeRole::Soft { crossing_cost }, false, vec![line.to_vec()])
    }

    /// Adds a polygon that costs extra for each stretch of trench within it.
    pub fn add_soft_area(&mut self, rings: &[Vec<[f64; 2]>], crossing_cost: Option<f64>) -> Result<()> {
        self.add_numbered_shape(ShapeRole::Soft { crossing_cost }, true, rings.to_vec())
    }

    /// Keeps all routes inside a polygon.
    pub fn add_boundary(&mut self, rings: &[Vec<[f64; 2]>]) -> Result<()> {
        self.add_numbered_shape(ShapeRole::Boundary, true, rings.to_vec())
    }

    /// Routes the edges, applies the scenario, and checks that a layout exists.
    pub fn problem(&self, scenario: &Scenario) -> Result<Problem> {
        self.problem_within(scenario, &Watch::unlimited())
    }

    pub(crate) fn problem_within(&self, scenario: &Scenario, watch: &Watch) -> Result<Problem> {
        scenario.check()?;
        candidates::problem(self, scenario, watch).map_err(|error| self.named(error))
    }

    pub(crate) fn named(&self, error: crate::Error) -> crate::Error {
        self.source.iter().fold(error, crate::Error::at)
    }

    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        self.index.get(name).copied()
    }

    pub(crate) fn find_or_add(&mut self, name: &str) -> Result<u32> {
        match self.find(name) {
            Some(index) => Ok(index),
            None => self.add_point(Point::new(name, Role::Terminal)).map(|()| self.points.len() as u32 - 1),
        }
    }

    /// Adds a point, or describes one that an edge has already named.
    pub(crate) fn describe_point(&mut self, point: Point) -> Result<()> {
        match self.find(&point.name).filter(|&index| self.points[index as usize].place.is_none()) {
            Some(index) => point.check().map(|()| self.points[index as usize] = point),
            None => self.add_point(point),
        }
    }

    pub(crate) fn push_edge(&mut self, edge: Edge) -> Result<()> {
        self.default_root.get_or_insert(edge.from);
        let edges = self.edges.get_or_insert_default();
        if edges.len() >= MOST_EDGES {
            bad_input!("there are more than {MOST_EDGES} edges, which is the limit; leave out the longest");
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

    fn add_numbered_shape(&mut self, role: ShapeRole, is_area: bool, lines: Vec<Vec<[f64; 2]>>) -> Result<()> {
        self.add_shape(Shape { role, is_area, lines, label: format!("shape {}", self.shapes.len() + 1) })
    }

    pub(crate) fn add_shape(&mut self, mut shape: Shape) -> Result<()> {
        if let ShapeRole::Soft { crossing_cost: Some(cost) } = shape.role {
            check_amount("crossing_cost", cost)?;
        }
        if !shape.is_area && !matches!(shape.role, ShapeRole::Soft { .. }) {
            bad_input!("a line can only be a soft obstacle; draw it as a polygon, or give it the role `soft`");
        }
        for line in &mut shape.lines {
            line.iter().flatten().try_for_each(|&value| check_coordinate(value))?;
            line.dedup();
            if shape.is_area && line.len() > 1 && line.first() == line.last() {
                line.pop();
            }
        }
        let fewest = if shape.is_area { 3 } else { 2 };
        if shape.lines.is_empty() || shape.lines.iter().any(|line| line.len() < fewest) {
            bad_input!(
                "a {} needs at least {fewest} distinct corners; redraw or remove it",
                if shape.is_area { "polygon" } else { "line" }
            );
        }
        self.shapes.push(shape);
        Ok(())
    }

    /// The shapes on the site's plane, for maps.
    pub(crate) fn outlines(&self, frame: &Frame) -> Vec<Outline> {
        let outline = |shape: &Shape| Outline {
            role: match (&shape.role, shape.is_area) {
                (ShapeRole::Hard, _) => "hard",
                (ShapeRole::Soft { .. }, true) => "soft-area",
                (ShapeRole::Soft { .. }, false) => "soft",
                (ShapeRole::Boundary, _) => "boundary",
                (ShapeRole::Zone(_), _) => "zone",
            }
            .into(),
            lines: shape
                .lines
                .iter()
                .map(|line| line.iter().filter_map(|&at| frame.to_plane(at).ok()).map(Into::into).collect())
                .collect(),
        };
        self.shapes.iter().map(outline).collect()
    }
}
