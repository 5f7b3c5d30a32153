//! Geometries as well-known binary (ISO 13249-3).
//!
//! The crates for it refuse the curved types, in which cadastral layers store even straight lines.

use super::rings::{Line, extend_by_arc};
use crate::error::{Error, Result, bad_input};
use crate::formats::features::Geometry;
use crate::site::Chord;

const DEEPEST_NESTING: usize = 16;

struct Reader<'a> {
    rest: &'a [u8],
    is_little_endian: bool,
    /// The numbers of each position.
    dimensions: usize,
    chords: &'a mut Vec<Chord>,
}

pub(super) fn geometries(bytes: &[u8], chords: &mut Vec<Chord>) -> Result<Vec<Geometry>> {
    let mut found = Vec::new();
    Reader {
        rest: bytes,
        is_little_endian: true,
        dimensions: 2,
        chords,
    }
    .geometry(0, &mut found)?;
    Ok(found)
}

pub(super) fn damaged() -> Error {
    Error::input("its geometry is damaged; save the layer again")
}

impl Reader<'_> {
    /// The next bytes, least significant first.
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk::<N>().ok_or_else(damaged)?;
        self.rest = rest;
        if !self.is_little_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u32> {
        self.take().map(u32::from_le_bytes)
    }

    fn position(&mut self) -> Result<[f64; 2]> {
        let at = [self.take()?, self.take()?].map(f64::from_le_bytes);
        for _ in 2..self.dimensions {
            self.take::<8>()?;
        }
        Ok(at)
    }

    fn positions(&mut self) -> Result<Line> {
        (0..self.count()?).map(|_| self.position()).collect()
    }

    /// The lines that are the parts of a curve or the rings of a surface.
    fn lines(&mut self, depth: usize) -> Result<Vec<Line>> {
        let mut parts = Vec::new();
        for _ in 0..self.count()? {
            self.geometry(depth + 1, &mut parts)?;
        }
        let line = |part| {
            if let Geometry::Line(line) = part {
                Ok(line)
            } else {
                Err(damaged())
            }
        };
        parts.into_iter().map(line).collect()
    }

    fn geometry(&mut self, depth: usize, found: &mut Vec<Geometry>) -> Result<()> {
        if depth > DEEPEST_NESTING {
            return Err(damaged());
        }
        self.is_little_endian = self.take()? == [1];
        // Heights and measures are told by thousands, or in an older form by the highest bits.
        let code = self.count()?;
        let (flags, code) = (code >> 30, code & 0x3fff_ffff);
        self.dimensions = 2 + (flags.count_ones() + (code / 1000).count_ones()) as usize;
        let geometry = match code % 1000 {
            1 => Geometry::Point(self.position()?),
            2 => Geometry::Line(self.positions()?),
            3 => Geometry::Polygon(
                (0..self.count()?)
                    .map(|_| self.positions())
                    .collect::<Result<_>>()?,
            ),
            8 => Geometry::Line(along_arcs(&self.positions()?, self.chords)?),
            9 => Geometry::Line(self.lines(depth)?.concat()),
            10 => Geometry::Polygon(self.lines(depth)?),
            4..=7 | 11 | 12 => {
                return (0..self.count()?).try_for_each(|_| self.geometry(depth + 1, found));
            }
            _ => bad_input!("its geometry is of the type {code}; use points, lines and polygons"),
        };
        let is_empty = match &geometry {
            Geometry::Point(at) => at[0].is_nan(),
            Geometry::Line(line) => line.is_empty(),
            Geometry::Polygon(rings) => rings.is_empty(),
        };
        found.extend((!is_empty).then_some(geometry));
        Ok(())
    }
}

/// Each arc has a start, a point on it, and an end, where the next starts.
fn along_arcs(points: &[[f64; 2]], chords: &mut Vec<Chord>) -> Result<Line> {
    if points.len().is_multiple_of(2) && !points.is_empty() {
        return Err(damaged());
    }
    let mut line: Line = points.iter().take(1).copied().collect();
    for arc in points.windows(3).step_by(2) {
        // An arc's angle is twice that which it subtends at the third point. In a whole circle the
        // middle point is opposite the start.
        let bulge = |from: usize, to: usize, third: usize| {
            let [a, b] = [from, to]
                .map(|end| nalgebra::Vector2::from(arc[end]) - nalgebra::Vector2::from(arc[third]));
            if arc[0] == arc[2] {
                1.0
            } else {
                a.perp(&b) / (a.norm() * b.norm() + a.dot(&b))
            }
        };
        extend_by_arc(&mut line, arc[1], bulge(0, 1, 2), chords);
        extend_by_arc(&mut line, arc[2], bulge(1, 2, 0), chords);
    }
    Ok(line)
}
