//! Polygons and lines, from how they were drawn to what a route runs into.
//!
//! `drawing` puts them on the plane, `contacts` makes exact what touches only within rounding, and
//! `borders` joins the rings of each region. `obstacles` answers questions of points and legs, and
//! `routing` finds the ways round. `detours` go further, for the sake of `clearance` and `areas`.

mod antimeridian;
mod areas;
mod borders;
mod clearance;
mod contacts;
mod crossings;
mod detours;
mod drawing;
mod obstacles;
mod routing;
mod shadows;
mod sightlines;

pub(super) use clearance::{Circles, End};
pub(super) use detours::{Detours, Line};
pub(super) use drawing::{Pen, densified};
pub(crate) use obstacles::Obstacles;
pub(super) use routing::Router;

use super::{Coordinates, check_coordinate};
use crate::error::{Result, bad_input};
use crate::problem::check_amount;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ShapeRole {
    Hard,
    Soft {
        crossing_cost: Option<f64>,
    },
    Boundary,
    /// A piece of a wind farm's boundary, which the way to a point or to another piece may leave.
    Lease,
    /// With its factor on the trench weight.
    Ground(f64),
    Zone(String),
}

/// One polygon, as its outline and then its holes, or one line.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub role: ShapeRole,
    pub is_area: bool,
    pub lines: Vec<Vec<[f64; 2]>>,
    /// How messages name it. The parts of one feature share it.
    pub label: String,
    /// What it was drawn in, if it comes from another file than the points.
    pub coordinates: Option<Coordinates>,
}

impl ShapeRole {
    /// Whether routes must go round it.
    fn blocks(&self) -> bool {
        matches!(self, Self::Hard | Self::Boundary)
    }

    pub(super) fn is_passable(&self) -> bool {
        matches!(self, Self::Lease | Self::Ground(_))
    }

    fn is_soft(&self) -> bool {
        matches!(self, Self::Soft { .. })
    }
}

impl Shape {
    /// Drops repeated corners, and refuses what is no line or polygon.
    pub(super) fn checked(mut self) -> Result<Self> {
        if let ShapeRole::Soft {
            crossing_cost: Some(cost),
        } = self.role
        {
            check_amount("crossing_cost", cost)?;
        }
        if let ShapeRole::Ground(factor) = self.role {
            check_amount("trench_factor", factor)?;
        }
        if !self.is_area && !self.role.is_soft() {
            bad_input!(
                "a line can only be a soft obstacle; draw it as a polygon, or give it the role \
                 `soft`"
            );
        }
        for line in &mut self.lines {
            line.iter()
                .flatten()
                .try_for_each(|&value| check_coordinate(value))?;
            line.dedup();
            if self.is_area && line.len() > 1 && line.first() == line.last() {
                line.pop();
            }
        }
        let (kind, fewest) = if self.is_area {
            ("polygon", 3)
        } else {
            ("line", 2)
        };
        if self.lines.is_empty() || self.lines.iter().any(|line| line.len() < fewest) {
            bad_input!("a {kind} needs at least {fewest} distinct corners; redraw or remove it");
        }
        Ok(self)
    }
}
