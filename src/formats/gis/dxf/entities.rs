//! The geometry of each kind of entity.

use super::labels::Text;
use super::records::{Group, Record, number_in, position_in, unescaped};
use crate::error::{Result, bad_input};
use crate::formats::features::Geometry;
use crate::formats::gis::rings::{Line, area, extend_by_arc, extend_round, nested, on_circle};
use crate::site::Chord;

const CLOSED: u32 = 1;
const IN_SPACE: u32 = 8;
const MESH: u32 = 16 | 64;
/// Of a vertex that only steers a fitted curve.
const CONTROL_POINT: u32 = 16;

/// Something that is drawn.
#[derive(Clone)]
pub(super) struct Entity<'a> {
    pub kind: &'a str,
    pub line: usize,
    pub layer: String,
    /// A fault matters only on a layer that is read.
    pub geometries: Result<Vec<Geometry>>,
    pub chords: Vec<Chord>,
    /// Those of a block, which are its properties.
    pub attributes: Vec<(&'a str, String)>,
    /// What it says, if it is a text.
    pub text: Option<Text>,
    /// The text that names it.
    pub label: Option<Text>,
}

/// The least box around some corners.
pub(super) struct Extent {
    pub low: [f64; 2],
    pub high: [f64; 2],
}

pub(super) fn attribute<'a>(record: &Record<'a>) -> Option<(&'a str, String)> {
    Some((record.text(2)?, unescaped(record.text(1)?)))
}

impl<'a> Entity<'a> {
    /// `parts` are the vertices or attributes that follow its record.
    pub fn of(record: &Record<'a>, parts: &[Record<'a>], layer: String) -> Self {
        let attributes = parts.iter().filter(|part| part.kind == "ATTRIB");
        let mut entity = Self {
            kind: record.kind,
            line: record.line,
            layer,
            geometries: Ok(Vec::new()),
            chords: Vec::new(),
            attributes: attributes.filter_map(attribute).collect(),
            text: None,
            label: None,
        };
        if ["TEXT", "MTEXT"].contains(&record.kind) {
            entity.text = Some(Text::of(record).unwrap_or_default());
            return entity;
        }
        entity.geometries = geometries(record, parts, &mut entity.chords);
        match faces_down(record) {
            Ok(true) => entity.moved(&|[x, y]| [-x, y]),
            Ok(false) => entity,
            Err(error) => Self {
                geometries: Err(error),
                ..entity
            },
        }
    }

    pub fn place(&self) -> String {
        format!("the {} at line {}", self.kind, self.line)
    }

    pub fn moved(mut self, to: &dyn Fn([f64; 2]) -> [f64; 2]) -> Self {
        let geometries = self.geometries.iter_mut().flatten();
        let corners = geometries.flat_map(|geometry| match geometry {
            Geometry::Point(at) => vec![std::slice::from_mut(at)],
            Geometry::Line(line) => vec![&mut line[..]],
            Geometry::Polygon(rings) => rings.iter_mut().map(|ring| &mut ring[..]).collect(),
        });
        for at in corners.flatten().chain(self.chords.iter_mut().flatten()) {
            *at = to(*at);
        }
        if let Some(text) = &mut self.text {
            let ([x, y], [top_x, top_y]) = (to([0.0, 0.0]), to([0.0, text.height]));
            text.height = (top_x - x).hypot(top_y - y);
            text.anchors = text.anchors.map(to);
        }
        self
    }

    pub fn corners(&self) -> impl Iterator<Item = [f64; 2]> {
        self.geometries
            .iter()
            .flatten()
            .flat_map(|geometry| match geometry {
                Geometry::Point(at) => vec![*at],
                Geometry::Line(line) => line.clone(),
                Geometry::Polygon(rings) => rings.concat(),
            })
    }

    pub fn point(&self) -> Option<[f64; 2]> {
        match self.geometries.as_deref() {
            Ok([Geometry::Point(at)]) => Some(*at),
            _ => None,
        }
    }

    pub fn outline(&self) -> Option<&Line> {
        match self.geometries.as_deref() {
            Ok([Geometry::Polygon(rings)]) => rings.first(),
            _ => None,
        }
    }

    pub fn is_line(&self) -> bool {
        matches!(self.geometries.as_deref(), Ok([Geometry::Line(_)]))
    }

    /// Whether it is a circle, however that was drawn.
    pub fn is_round(&self) -> bool {
        let Some((ring, extent)) = self.outline().zip(Extent::of(self.corners())) else {
            return false;
        };
        let of_circle = std::f64::consts::PI / 8.0 * extent.size().powi(2);
        !self.chords.is_empty() && (area(ring) / of_circle - 1.0).abs() < 0.01
    }
}

impl Extent {
    pub fn of(mut corners: impl Iterator<Item = [f64; 2]>) -> Option<Self> {
        let first = corners.next()?;
        Some(corners.fold(
            Self {
                low: first,
                high: first,
            },
            |Self { low, high }, at| Self {
                low: [0, 1].map(|axis| low[axis].min(at[axis])),
                high: [0, 1].map(|axis| high[axis].max(at[axis])),
            },
        ))
    }

    /// Its diagonal.
    pub fn size(&self) -> f64 {
        (self.high[0] - self.low[0]).hypot(self.high[1] - self.low[1])
    }

    pub fn centre(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.low[axis] + self.high[axis]) / 2.0)
    }

    pub fn distance_to(&self, at: [f64; 2]) -> f64 {
        let [x, y] = [0, 1].map(|axis| {
            (self.low[axis] - at[axis])
                .max(at[axis] - self.high[axis])
                .max(0.0)
        });
        x.hypot(y)
    }

    /// The most that one of its four sides is from the other's.
    pub fn differs_by(&self, other: &Self) -> f64 {
        let own = self.low.iter().chain(&self.high);
        let sides = own.zip(other.low.iter().chain(&other.high));
        sides.fold(0.0, |most, (own, other)| (own - other).abs().max(most))
    }
}

/// Most kinds lie in a plane of their own. One that faces down has its x mirrored.
fn faces_down(record: &Record) -> Result<bool> {
    let is_in_space = record.kind == "POLYLINE" && record.has_flag(IN_SPACE);
    if is_in_space || ["POINT", "LINE"].contains(&record.kind) {
        return Ok(false);
    }
    let [x, y] = position_in(&record.groups, 210)?;
    if x.abs().max(y.abs()) > 1e-9 {
        bad_input!("it lies in a tilted plane; flatten the drawing");
    }
    Ok(number_in(&record.groups, 230)? < 0.0)
}

/// A closed polyline is a polygon.
fn geometries(entity: &Record, parts: &[Record], chords: &mut Vec<Chord>) -> Result<Vec<Geometry>> {
    let groups = &entity.groups[..];
    let mut drawn = |corners: Vec<([f64; 2], f64)>| {
        let line = through(&corners, entity.has_flag(CLOSED), chords);
        let is_ring = line.len() > 3 && line.first() == line.last();
        vec![if is_ring {
            Geometry::Polygon(vec![line])
        } else {
            Geometry::Line(line)
        }]
    };
    Ok(match entity.kind {
        "POINT" | "INSERT" => vec![Geometry::Point(position_in(groups, 10)?)],
        "LINE" => vec![Geometry::Line(vec![
            position_in(groups, 10)?,
            position_in(groups, 11)?,
        ])],
        "LWPOLYLINE" => drawn(corners(groups)?),
        "POLYLINE" if !entity.has_flag(MESH) => {
            let vertices = parts
                .iter()
                .filter(|vertex| vertex.kind == "VERTEX" && !vertex.has_flag(CONTROL_POINT));
            drawn(
                vertices
                    .map(|vertex| corner(&vertex.groups))
                    .collect::<Result<_>>()?,
            )
        }
        "ARC" => vec![Geometry::Line(arc(groups, chords)?)],
        "CIRCLE" => vec![Geometry::Polygon(vec![arc(groups, chords)?])],
        "HATCH" => nested(hatch_rings(groups, chords)?),
        kind => bad_input!(
            "a {kind} of this kind is not read; convert it to a polyline, or move it to another layer"
        ),
    })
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

fn through(corners: &[([f64; 2], f64)], is_closed: bool, chords: &mut Vec<Chord>) -> Line {
    let (mut line, mut bulge) = (Vec::new(), 0.0);
    for &(at, next_bulge) in corners.iter().chain(corners.first().filter(|_| is_closed)) {
        extend_by_arc(
            &mut line,
            at,
            std::mem::replace(&mut bulge, next_bulge),
            chords,
        );
    }
    line.dedup();
    line
}

/// Anticlockwise, and all round if its angles are equal or missing.
fn arc(groups: &[Group], chords: &mut Vec<Chord>) -> Result<Line> {
    let (centre, radius) = (position_in(groups, 10)?, number_in(groups, 40)?);
    let (start, end) = (number_in(groups, 50)?, number_in(groups, 51)?);
    let sweep = 360.0 - (start - end).rem_euclid(360.0);
    let [start, end, sweep] = [start, end, sweep].map(f64::to_radians);
    let mut line = vec![on_circle(centre, radius, start)];
    let last = on_circle(centre, radius, end);
    extend_round(&mut line, (centre, radius), [start, sweep], last, chords);
    Ok(line)
}

/// Each ring starts with the code 92, and is a polyline or a list of edges. The pattern follows.
fn hatch_rings(groups: &[Group], chords: &mut Vec<Chord>) -> Result<Vec<Line>> {
    let outline = groups
        .split(|group| [75, 76, 98].contains(&group.0))
        .next()
        .unwrap_or_default();
    let ring = |path: &[Group]| {
        if number_in(path, 92)? as u32 & 2 != 0 {
            return Ok(through(&corners(path)?, true, chords));
        }
        let mut ring = Vec::new();
        for edge in runs(path, 72) {
            match edge[0].1 {
                "1" => ring.extend([position_in(edge, 10)?, position_in(edge, 11)?]),
                "2" if number_in(edge, 73)? != 0.0 => ring.extend(arc(edge, chords)?),
                // A clockwise arc has its angles mirrored.
                "2" => {
                    let (middle, mut own) = (number_in(edge, 20)?, Vec::new());
                    let mirrored = |[x, y]: [f64; 2]| [x, 2.0 * middle - y];
                    ring.extend(arc(edge, &mut own)?.into_iter().map(mirrored));
                    chords.extend(own.into_iter().map(|chord| chord.map(mirrored)));
                }
                _ => bad_input!("its outline has an ellipse or a spline; redraw it with polylines"),
            }
        }
        ring.dedup();
        Ok(ring)
    };
    runs(outline, 92).map(ring).collect()
}
