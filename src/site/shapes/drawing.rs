//! Putting drawn lines on the site's plane.
//!
//! A line is straight in the coordinates that it was drawn in (RFC 7946, section 3.1.1). One that
//! was drawn in longitude and latitude curves on the plane, so a long one gets more corners.

use super::antimeridian::Seam;
use super::{Shape, ShapeRole};
use crate::control::Watch;
use crate::error::Result;
use crate::geometry::{offset, twice_area};
use crate::problem::Position;
use crate::site::crs::System;
use crate::site::{Chords, Coordinates, Frame, Site};

/// How far a chord may stray from its curve, in metres: about a millionth of a degree.
pub(super) const STRAYING: f64 = 0.1;
/// A side is halved at most this often.
const MOST_HALVINGS: u32 = 12;
/// Over a longer chord a curve may bend both ways, and pass through the chord's middle. In metres.
const LONG_CHORD: f64 = 5000.0;
const METRES_IN_A_DEGREE: f64 = 111_320.0;

/// A ring or a line on the plane. A ring is turned so that what it keeps out lies on its left.
#[derive(Clone)]
pub(super) struct Chain {
    pub shape: u32,
    pub is_closed: bool,
    pub corners: Vec<Corner>,
    /// How far the rounding of its coordinates may have moved it.
    pub rounding: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub at: Position,
    /// False for a corner that we added.
    pub is_drawn: bool,
    pub is_on_seam: bool,
    /// How far left of the chord to the next corner the drawn line runs, halfway.
    pub bulge: f64,
}

impl Chain {
    pub fn side_count(&self) -> usize {
        self.corners
            .len()
            .saturating_sub(usize::from(!self.is_closed))
    }

    /// The corners at the two ends of a side.
    pub fn side(&self, index: usize) -> [Corner; 2] {
        [
            self.corners[index],
            self.corners[(index + 1) % self.corners.len()],
        ]
    }

    pub fn reverse(&mut self) {
        self.corners.reverse();
        let bulges: Vec<f64> = self.corners.iter().map(|corner| corner.bulge).collect();
        for (index, corner) in self.corners.iter_mut().enumerate() {
            corner.bulge = -bulges[(index + 1) % bulges.len()];
        }
    }
}

/// Takes positions of one file to the site's plane.
pub(crate) struct Pen<'a> {
    frame: &'a Frame,
    /// The file's system, if it is not the site's.
    other: Option<System>,
    chords: Option<&'a Chords>,
}

impl<'a> Pen<'a> {
    pub fn new(
        frame: &'a Frame,
        coordinates: Option<Coordinates>,
        sample: Option<[f64; 2]>,
    ) -> Self {
        let other = coordinates.filter(|&coordinates| coordinates != frame.coordinates());
        Self {
            frame,
            other: other.map(|coordinates| System::new(coordinates, sample)),
            chords: None,
        }
    }

    pub(super) fn system(&self) -> &System {
        self.other.as_ref().unwrap_or(&self.frame.system)
    }

    /// Whether what is straight in the file is straight on the plane.
    pub(super) fn keeps_straight(&self) -> bool {
        self.other.is_none() && self.frame.centre.is_none()
    }

    pub fn place(&self, at: [f64; 2]) -> Result<Position> {
        self.frame
            .to_plane(self.system().convert(at, &self.frame.system)?)
    }

    /// How far a position may be from where it was meant, on the plane.
    ///
    /// Surveys are written to centimetres or millimetres, and degrees to six or seven decimals.
    /// Fewer decimals than that show a round number, not a rough one.
    pub fn rounding(&self, mut positions: impl Iterator<Item = [f64; 2]>) -> f64 {
        let is_angular = self.system().coordinates.is_angular();
        let step = if is_angular { 1e-6 } else { 1e-2 };
        let is_coarse = positions.all(|at| {
            at.iter()
                .all(|value| (value / step - (value / step).round()).abs() < 1e-3)
        });
        let metres = if is_angular { METRES_IN_A_DEGREE } else { 1.0 }
            * if is_coarse { step } else { step / 10.0 };
        std::f64::consts::FRAC_1_SQRT_2 * metres * self.frame.metre()
    }

    /// A drawn line or ring on the plane.
    pub fn line(&self, drawn: &[[f64; 2]], is_ring: bool) -> Result<Vec<Position>> {
        Ok(self
            .corners(drawn, is_ring, &Seam::default())?
            .iter()
            .map(|corner| corner.at)
            .collect())
    }

    fn corners(&self, drawn: &[[f64; 2]], is_ring: bool, seam: &Seam) -> Result<Vec<Corner>> {
        let mut stops = Vec::with_capacity(drawn.len());
        for (index, &at) in drawn.iter().enumerate() {
            stops.push((seam.snapped(at), true));
            if let Some(&next) = drawn.get(index + 1).or(drawn.first().filter(|_| is_ring)) {
                stops.extend(
                    seam.stops_between(at, next)
                        .into_iter()
                        .map(|stop| (stop, false)),
                );
            }
        }
        let placed: Vec<Position> = stops
            .iter()
            .map(|&(at, _)| self.place(at))
            .collect::<Result<_>>()?;
        let mut corners = Vec::with_capacity(stops.len());
        for (index, &(at, is_drawn)) in stops.iter().enumerate() {
            corners.push(Corner {
                at: placed[index],
                is_drawn,
                is_on_seam: seam.holds(at),
                bulge: 0.0,
            });
            let next = (index + 1) % stops.len();
            let arc = self
                .chords
                .and_then(|chords| chords.arc_over(at, stops[next].0));
            if !self.keeps_straight() && (is_ring || next > 0) {
                self.follow(
                    [at, stops[next].0],
                    [placed[index], placed[next]],
                    seam,
                    MOST_HALVINGS,
                    &mut corners,
                )?;
            }
            if let Some((middle, start)) =
                arc.zip(corners.last_mut().filter(|last| last.at == placed[index]))
            {
                start.bulge = offset([placed[index], placed[next]], self.place(middle)?);
            }
        }
        // Of corners on one spot, the last knows the side that leaves it.
        corners.dedup_by(|next, kept| {
            let is_repeat = next.at == kept.at;
            if is_repeat {
                kept.bulge = next.bulge;
            }
            is_repeat
        });
        Ok(corners)
    }

    /// Adds the corners that lie within a side, whose start is the last of `corners`.
    fn follow(
        &self,
        drawn: [[f64; 2]; 2],
        chord: [Position; 2],
        seam: &Seam,
        halvings: u32,
        corners: &mut Vec<Corner>,
    ) -> Result<()> {
        let is_angular = self.system().coordinates.is_angular();
        let middle = halfway(drawn, is_angular);
        let at = self.place(middle)?;
        let (bulge, length) = (offset(chord, at), (chord[1] - chord[0]).norm());
        let allowed = STRAYING * self.frame.metre();
        // A side from -180 to 180 ends where it starts.
        let mut strays = bulge.abs() > allowed || (at - chord[0]).norm() > length + allowed;
        if !strays && length > LONG_CHORD * self.frame.metre() {
            strays =
                offset(chord, self.place(halfway([drawn[0], middle], is_angular))?).abs() > allowed;
        }
        if strays && halvings > 0 {
            self.follow(
                [drawn[0], middle],
                [chord[0], at],
                seam,
                halvings - 1,
                corners,
            )?;
            corners.push(Corner {
                at,
                is_drawn: false,
                is_on_seam: seam.holds(middle),
                bulge: 0.0,
            });
            return self.follow(
                [middle, drawn[1]],
                [at, chord[1]],
                seam,
                halvings - 1,
                corners,
            );
        }
        if let Some(start) = corners.last_mut() {
            start.bulge = bulge;
        }
        Ok(())
    }
}

/// Many programs draw across the antimeridian with no cut, so longitudes go the short way unless
/// they go all round.
fn halfway([a, b]: [[f64; 2]; 2], is_angular: bool) -> [f64; 2] {
    let mut x = (a[0] + b[0]) / 2.0;
    let span = (a[0] - b[0]).abs();
    if is_angular && span > 180.0 && span < 360.0 {
        x += if x > 0.0 { -180.0 } else { 180.0 };
    }
    [x, (a[1] + b[1]) / 2.0]
}

/// A route of the plane in the coordinates that `convert` gives, with enough corners to be drawn
/// straight in those.
pub(crate) fn densified(
    route: &[Position],
    is_angular: bool,
    convert: &dyn Fn(Position) -> Result<[f64; 2]>,
    metre: f64,
) -> Result<Vec<[f64; 2]>> {
    let mut line = Vec::new();
    // The rest of the route, last first, each stop with how often the way to it may still be
    // halved.
    let mut ahead = Vec::new();
    for &at in route.iter().rev() {
        ahead.push((at, convert(at)?, MOST_HALVINGS));
    }
    while let Some((from, start, _)) = ahead.pop() {
        line.push(start);
        while let Some(&(to, end, halvings @ 1..)) = ahead.last() {
            let middle = nalgebra::center(&from, &to);
            let converted = convert(middle)?;
            if metres_off(
                halfway([start, end], is_angular),
                converted,
                is_angular,
                metre,
            ) <= STRAYING
            {
                break;
            }
            ahead.pop();
            ahead.extend([(to, end, halvings - 1), (middle, converted, halvings - 1)]);
        }
    }
    Ok(line)
}

fn metres_off(a: [f64; 2], b: [f64; 2], is_angular: bool, metre: f64) -> f64 {
    if !is_angular {
        return (a[0] - b[0]).hypot(a[1] - b[1]) / metre;
    }
    let east = ((a[0] - b[0] + 180.0).rem_euclid(360.0) - 180.0) * a[1].to_radians().cos();
    METRES_IN_A_DEGREE * east.hypot(a[1] - b[1])
}

/// Every ring and line of a site, in the order drawn.
pub(super) fn chains(site: &Site, frame: &Frame, watch: &Watch) -> Result<Vec<Chain>> {
    let mut chains = Vec::new();
    let mut number = 0;
    for shapes in site.shapes.chunk_by(|a, b| a.coordinates == b.coordinates) {
        let pen = Pen {
            chords: Some(&site.chords),
            ..Pen::new(frame, shapes[0].coordinates, Some(shapes[0].lines[0][0]))
        };
        let seam = Seam::of(shapes, pen.system());
        for shape in shapes {
            watch.poll(number as usize, "placing obstacles")?;
            for index in 0..shape.lines.len() {
                chains.push(
                    chain(shape, number, index, &pen, &seam)
                        .map_err(|error| error.at(&shape.label))?,
                );
            }
            number += 1;
        }
    }
    Ok(chains)
}

fn chain(shape: &Shape, number: u32, index: usize, pen: &Pen, seam: &Seam) -> Result<Chain> {
    let drawn = &shape.lines[index];
    let mut corners = pen.corners(drawn, shape.is_area, seam)?;
    let returns = corners.len() > 2 && corners[0].at == corners[corners.len() - 1].at;
    if returns {
        corners.pop();
    }
    let rounding = pen.rounding(drawn.iter().copied());
    let mut chain = Chain {
        shape: number,
        is_closed: shape.is_area || returns,
        corners,
        rounding,
    };
    if shape.is_area {
        let keeps_out_its_inside = (index == 0) != (shape.role == ShapeRole::Boundary);
        let area = twice_area(chain.corners.iter().map(|corner| corner.at));
        if keeps_out_its_inside == (area < 0.0) {
            chain.reverse();
        }
    }
    Ok(chain)
}
