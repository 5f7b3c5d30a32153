//! What a drop runs between: a wall of its building, and a straight part of a street.

use crate::geometry::{crossing_point, foot};
use crate::problem::{Position, distance};

/// Lengths that differ by less than this share are equal, but for rounding.
const TIE: f64 = 1e-9;

/// A segment, or a point if its ends are equal.
pub(super) struct Span {
    pub ends: [Position; 2],
    /// For each end, where the outline or the streets go on to from there.
    pub onward: [Vec<Position>; 2],
}

impl Span {
    pub fn point(at: Position) -> Self {
        Self {
            ends: [at, at],
            onward: Default::default(),
        }
    }

    /// Whether going on from `at` would come nearer to a `target`. No shortest drop ends there.
    pub fn leads_nearer(&self, at: Position, target: Position) -> bool {
        let is_nearer = |next: &Position| {
            (next - at).dot(&(target - at)) > TIE * distance(at, *next) * distance(at, target)
        };
        (0..2).any(|end| self.ends[end] == at && self.onward[end].iter().any(is_nearer))
    }

    /// The shortest leg from it to another. Between parallel spans, that in the middle.
    pub fn leg_to(&self, other: &Self) -> [Position; 2] {
        let (own, other) = (self.ends, other.ends);
        if own[0] == own[1] {
            return [own[0], foot(other, own[0])];
        }
        if let Some(at) = crossing_point(own, other) {
            return [at, at];
        }
        let legs = [
            [own[0], foot(other, own[0])],
            [own[1], foot(other, own[1])],
            [foot(own, other[0]), other[0]],
            [foot(own, other[1]), other[1]],
        ];
        let lengths = legs.map(|[from, to]| distance(from, to));
        let least = lengths.into_iter().fold(f64::INFINITY, f64::min);
        let mut shortest = (0..4).filter(|&leg| lengths[leg] <= least * (1.0 + TIE));
        let first = legs[shortest.next().unwrap_or(0)];
        let is_apart = |&leg: &usize| distance(legs[leg][0], first[0]) > 1e-3 * least;
        match shortest.find(is_apart) {
            Some(last) => [0, 1].map(|end| nalgebra::center(&first[end], &legs[last][end])),
            None => first,
        }
    }
}
