//! A wind farm's lease is drawn for its turbines. It may be in several pieces, and leave out a
//! substation. Only one that does neither is a plain boundary.

use super::vertices::position_of_root;
use super::{Frame, Obstacles, ShapeRole, Site};
use crate::error::quoted;
use crate::figures::counted;
use crate::geometry::{between, turn};
use crate::listener::warning;
use crate::problem::{Position, Role, Scenario, Vertex};
use std::borrow::Cow;

pub(super) fn as_boundary_if_it_holds_all<'a>(
    mut site: Cow<'a, Site>,
    scenario: &Scenario,
) -> Cow<'a, Site> {
    let pieces =
        (0..site.shapes.len()).filter(|&shape| site.shapes[shape].role == ShapeRole::Lease);
    let [only] = pieces.collect::<Vec<_>>()[..] else {
        return site;
    };
    let new_roots = scenario
        .roots
        .iter()
        .filter_map(|root| position_of_root(root));
    let is_held = |at: [f64; 2]| {
        let (outline, holes) = site.shapes[only].lines.split_at(1);
        holds(&outline[0], at.into()) && !holes.iter().any(|hole| holds(hole, at.into()))
    };
    if site.positions().chain(new_roots).all(is_held) {
        site.to_mut().shapes[only].role = ShapeRole::Boundary;
    }
    site
}

/// A lease is often drawn through its turbines, but one that is over a metre out may be mistyped.
pub(super) fn warn_of_turbines_outside(vertices: &[Vertex], obstacles: &Obstacles, frame: &Frame) {
    let turbines = vertices
        .iter()
        .filter(|vertex| vertex.role == Role::Terminal && obstacles.has_areas());
    let outside =
        turbines.filter_map(|vertex| Some((obstacles.distance_to_lease(vertex.position?), vertex)));
    let outside: Vec<_> = outside.filter(|own| own.0 > frame.metre()).collect();
    if let Some((distance, farthest)) = outside.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        warning!(
            "the lease leaves out {}, which cables leave it to reach; {} is {} outside",
            counted(outside.len(), "turbine"),
            quoted(&farthest.name),
            frame.length_in_words(*distance)
        );
    }
}

pub(crate) fn holds(ring: &[[f64; 2]], at: Position) -> bool {
    let mut is_inside = false;
    for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let (from, to): (Position, Position) = (from.into(), to.into());
        if turn(from, to, at) == 0 && between(from, to, at) {
            return true;
        }
        is_inside ^=
            (from.y > at.y) != (to.y > at.y) && (turn(from, to, at) > 0) == (to.y > from.y);
    }
    is_inside
}
