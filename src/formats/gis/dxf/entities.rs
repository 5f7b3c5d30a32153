//! The geometry of each kind of entity.

use super::records::{Group, Record, number_in, position_in};
use crate::error::{Result, bad_input};
use crate::formats::features::Geometry;
use crate::formats::gis::rings::{Line, extend_by_arc, nested, on_circle, within_arc};

const CLOSED: u32 = 1;
const IN_SPACE: u32 = 8;
const MESH: u32 = 16 | 64;
/// Of a vertex that only steers a fitted curve.
const CONTROL_POINT: u32 = 16;

/// `parts` are the vertices or attributes that follow it. A closed polyline is a polygon.
pub(super) fn geometries(entity: &Record, parts: &[Record]) -> Result<Vec<Geometry>> {
    let groups = &entity.groups[..];
    let drawn = |corners: Vec<([f64; 2], f64)>| {
        let line = through(&corners, entity.has_flag(CLOSED));
        let is_ring = line.len() > 3 && line.first() == line.last();
        vec![if is_ring {
            Geometry::Polygon(vec![line])
        } else {
            Geometry::Line(line)
        }]
    };
    let mut found = match entity.kind {
        "POINT" => return Ok(vec![Geometry::Point(position_in(groups, 10)?)]),
        "LINE" => {
            return Ok(vec![Geometry::Line(vec![
                position_in(groups, 10)?,
                position_in(groups, 11)?,
            ])]);
        }
        "INSERT" => vec![Geometry::Point(position_in(groups, 10)?)],
        "LWPOLYLINE" => drawn(corners(groups)?),
        "POLYLINE" if !entity.has_flag(MESH) => {
            let vertices = parts
                .iter()
                .filter(|vertex| vertex.kind == "VERTEX" && !vertex.has_flag(CONTROL_POINT));
            let found = drawn(
                vertices
                    .map(|vertex| corner(&vertex.groups))
                    .collect::<Result<_>>()?,
            );
            if entity.has_flag(IN_SPACE) {
                return Ok(found);
            }
            found
        }
        "ARC" => vec![Geometry::Line(arc(groups)?)],
        "CIRCLE" => vec![Geometry::Polygon(vec![arc(groups)?])],
        "HATCH" => nested(hatch_rings(groups)?),
        kind => bad_input!(
            "a {kind} of this kind is not read; convert it to a polyline, or move it to another layer"
        ),
    };
    // These kinds lie in a plane of their own. One that faces down has its x mirrored.
    if number_in(groups, 210)?
        .abs()
        .max(number_in(groups, 220)?.abs())
        > 1e-9
    {
        bad_input!("it lies in a tilted plane; flatten the drawing");
    }
    if number_in(groups, 230)? < 0.0 {
        for geometry in &mut found {
            match geometry {
                Geometry::Point(at) => at[0] = -at[0],
                Geometry::Line(line) => line.iter_mut().for_each(|at| at[0] = -at[0]),
                Geometry::Polygon(rings) => {
                    rings.iter_mut().flatten().for_each(|at| at[0] = -at[0])
                }
            }
        }
    }
    Ok(found)
}

/// The runs of groups that each start with this code.
fn runs<'g, 'a>(groups: &'g [Group<'a>], code: i32) -> impl Iterator<Item = &'g [Group<'a>]> {
    groups
        .chunk_by(move |_, next| next.0 != code)
        .filter(move |run| run[0].0 == code)
}

/// A position, and the bulge of the side that starts there.
fn corner(groups: &[Group]) -> Result<([f64; 2], f64)> {
    Ok((position_in(groups, 10)?, number_in(groups, 42)?))
}

fn corners(groups: &[Group]) -> Result<Vec<([f64; 2], f64)>> {
    runs(groups, 10).map(corner).collect()
}

fn through(corners: &[([f64; 2], f64)], is_closed: bool) -> Line {
    let (mut line, mut bulge) = (Vec::new(), 0.0);
    for &(at, next_bulge) in corners.iter().chain(corners.first().filter(|_| is_closed)) {
        extend_by_arc(&mut line, at, std::mem::replace(&mut bulge, next_bulge));
    }
    line.dedup();
    line
}

/// Anticlockwise, and all round if its angles are equal or missing.
fn arc(groups: &[Group]) -> Result<Line> {
    let (centre, radius) = (position_in(groups, 10)?, number_in(groups, 40)?);
    let (start, end) = (number_in(groups, 50)?, number_in(groups, 51)?);
    let sweep = 360.0 - (start - end).rem_euclid(360.0);
    let [first, last] = [start, end].map(|angle| on_circle(centre, radius, angle.to_radians()));
    Ok([first]
        .into_iter()
        .chain(within_arc(
            centre,
            radius,
            start.to_radians(),
            sweep.to_radians(),
        ))
        .chain([last])
        .collect())
}

/// Each ring starts with the code 92, and is a polyline or a list of edges. The pattern follows.
fn hatch_rings(groups: &[Group]) -> Result<Vec<Line>> {
    let outline = groups
        .split(|group| [75, 76, 98].contains(&group.0))
        .next()
        .unwrap_or_default();
    let ring = |path: &[Group]| {
        if number_in(path, 92)? as u32 & 2 != 0 {
            return Ok(through(&corners(path)?, true));
        }
        let mut ring = Vec::new();
        for edge in runs(path, 72) {
            match edge[0].1 {
                "1" => ring.extend([position_in(edge, 10)?, position_in(edge, 11)?]),
                "2" if number_in(edge, 73)? != 0.0 => ring.extend(arc(edge)?),
                // A clockwise arc has its angles mirrored.
                "2" => {
                    let middle = number_in(edge, 20)?;
                    ring.extend(arc(edge)?.into_iter().map(|[x, y]| [x, 2.0 * middle - y]));
                }
                _ => bad_input!("its outline has an ellipse or a spline; redraw it with polylines"),
            }
        }
        ring.dedup();
        Ok(ring)
    };
    runs(outline, 92).map(ring).collect()
}
