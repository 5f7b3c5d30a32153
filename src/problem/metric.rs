//! Distances between positions.

/// A place on the site's plane.
pub(crate) type Position = nalgebra::Point2<f64>;

/// Uses correctly rounded operations only, so that a proof checks on every platform.
#[inline]
pub(crate) fn distance(a: Position, b: Position) -> f64 {
    let (dx, dy) = (a.x - b.x, a.y - b.y);
    (dx * dx + dy * dy).sqrt()
}

/// How a straight edge is measured. All but the first are TSPLIB's, with its rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Metric {
    #[default]
    Horizontal,
    Rounded,
    Ceiling,
    Manhattan,
    Maximum,
    PseudoEuclidean,
    Geographical,
}

impl Metric {
    /// How far apart in x or y two points can be that are at most `length` apart, where that is
    /// known.
    pub fn reach_along_an_axis(self, length: f64) -> Option<f64> {
        match self {
            _ if length.is_infinite() => None,
            Self::Horizontal | Self::Ceiling => Some(length),
            Self::Rounded | Self::Manhattan | Self::Maximum => Some(length + 1.0),
            Self::PseudoEuclidean => Some(length * 10f64.sqrt()),
            Self::Geographical => None,
        }
    }

    /// `(factor, margin)`: points that are `length` apart are at most `factor * length + margin`
    /// apart in the plane, with room for rounding.
    pub fn stretch(self) -> Option<(f64, f64)> {
        match self {
            Self::Horizontal | Self::Ceiling => Some((1.0 + 1e-9, 1e-150)),
            Self::Rounded | Self::Manhattan => Some((1.0 + 1e-9, 0.6)),
            Self::Maximum => Some((1.5, 1.0)),
            Self::PseudoEuclidean => Some((3.2, 0.0)),
            Self::Geographical => None,
        }
    }

    #[inline]
    pub fn between(self, a: [f64; 3], b: [f64; 3]) -> f64 {
        let apart = |axis: usize| (a[axis] - b[axis]).abs();
        let (dx, dy, dz) = (apart(0), apart(1), apart(2));
        let square = dx * dx + dy * dy + dz * dz;
        let nearest = |length: f64| (length + 0.5) as i64 as f64;
        match self {
            Self::Horizontal => (dx * dx + dy * dy).sqrt(),
            Self::Rounded => nearest(square.sqrt()),
            Self::Ceiling => square.sqrt().ceil(),
            Self::Manhattan => nearest(dx + dy + dz),
            Self::Maximum => nearest(dx.max(dy).max(dz)),
            Self::PseudoEuclidean => (square / 10.0).sqrt().ceil(),
            Self::Geographical => geographical(a, b),
        }
    }
}

/// Kilometres between two `[latitude, longitude]` written as degrees.minutes.
#[expect(clippy::approx_constant, reason = "TSPLIB fixes this value of pi")]
fn geographical(a: [f64; 3], b: [f64; 3]) -> f64 {
    let radians = |value: f64| 3.141592 * (value.trunc() + 5.0 * value.fract() / 3.0) / 180.0;
    let q1 = (radians(a[1]) - radians(b[1])).cos();
    let q2 = (radians(a[0]) - radians(b[0])).cos();
    let q3 = (radians(a[0]) + radians(b[0])).cos();
    (6378.388
        * (0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3))
            .clamp(-1.0, 1.0)
            .acos()
        + 1.0)
        .floor()
}

pub(crate) fn length_of(line: &[Position]) -> f64 {
    line.windows(2).map(|leg| distance(leg[0], leg[1])).sum()
}
