//! Exact predicates on segments, a few measures, and segments in an R-tree.

use crate::problem::Position;
use crate::sorting::Order;
use rstar::{AABB, PointDistance, RTree, RTreeObject, SelectionFunction};
use std::cmp::Ordering;

/// 1 if `c` lies left of the line from `a` to `b`, -1 if right, 0 if exactly on it.
#[inline]
pub(crate) fn turn(a: Position, b: Position, c: Position) -> i8 {
    let coord = |at: Position| robust::Coord { x: at.x, y: at.y };
    let area = robust::orient2d(coord(a), coord(b), coord(c));
    i8::from(area > 0.0) - i8::from(area < 0.0)
}

/// Whether `at`, which is on the line through `a` and `b`, is on the closed segment.
pub(crate) fn between(a: Position, b: Position, at: Position) -> bool {
    (a.x.min(b.x)..=a.x.max(b.x)).contains(&at.x) && (a.y.min(b.y)..=a.y.max(b.y)).contains(&at.y)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meeting {
    Apart,
    /// At one point inside both.
    Crossing,
    /// An end of one lies on the other.
    Touching,
}

#[inline]
pub(crate) fn meeting([p, q]: [Position; 2], [a, b]: [Position; 2]) -> Meeting {
    let (side_a, side_b) = (turn(p, q, a), turn(p, q, b));
    if side_a * side_b > 0 {
        return Meeting::Apart;
    }
    let (side_p, side_q) = (turn(a, b, p), turn(a, b, q));
    if side_a * side_b < 0 && side_p * side_q < 0 {
        return Meeting::Crossing;
    }
    let on = |side, from, to, at| side == 0 && between(from, to, at);
    if on(side_a, p, q, a) || on(side_b, p, q, b) || on(side_p, a, b, p) || on(side_q, a, b, q) {
        Meeting::Touching
    } else {
        Meeting::Apart
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hand {
    Left,
    Right,
    Along,
}

/// On which hand of the line `before → at → after` the direction from `at` to `target` lies.
pub(crate) fn hand([before, at, after]: [Position; 3], target: Position) -> Hand {
    let (first, second) = (turn(before, at, target), turn(at, after, target));
    if (first == 0 && !between(before, target, at)) || (second == 0 && !between(after, target, at))
    {
        return Hand::Along;
    }
    let left = if turn(before, at, after) > 0 {
        first > 0 && second > 0
    } else {
        first > 0 || second > 0
    };
    if left { Hand::Left } else { Hand::Right }
}

/// Orders the directions from `spot` to two places anticlockwise, starting from due east.
pub(crate) fn anticlockwise_order(spot: Position, a: Position, b: Position) -> Ordering {
    let is_lower = |at: Position| at.y < spot.y || (at.y == spot.y && at.x < spot.x);
    is_lower(a).cmp(&is_lower(b)).then(0.cmp(&turn(spot, a, b)))
}

/// A key that is equal for equal positions.
pub(crate) fn bits(at: Position) -> [u64; 2] {
    // Adding zero turns -0 into 0.
    [(at.x + 0.0).to_bits(), (at.y + 0.0).to_bits()]
}

/// How far left of the line through a segment a place is.
pub(crate) fn offset([a, b]: [Position; 2], at: Position) -> f64 {
    if a == b {
        0.0
    } else {
        (b - a).perp(&(at - a)) / (b - a).norm()
    }
}

/// How far along a segment a place is: 0 abreast of its start, and 1 of its end.
pub(crate) fn along([a, b]: [Position; 2], at: Position) -> f64 {
    if a == b {
        0.0
    } else {
        (b - a).dot(&(at - a)) / (b - a).norm_squared()
    }
}

pub(crate) fn distance_to(ends: [Position; 2], at: Position) -> f64 {
    match along(ends, at) {
        ..=0.0 => (at - ends[0]).norm(),
        1.0.. => (at - ends[1]).norm(),
        _ => offset(ends, at).abs(),
    }
}

/// The place on a segment that is nearest to another.
pub(crate) fn foot([a, b]: [Position; 2], at: Position) -> Position {
    match along([a, b], at) {
        ..=0.0 => a,
        1.0.. => b,
        share => a + (b - a) * share,
    }
}

/// Where two segments cross, if they do so at one point inside both.
pub(crate) fn crossing_point([p, q]: [Position; 2], [a, b]: [Position; 2]) -> Option<Position> {
    if meeting([p, q], [a, b]) != Meeting::Crossing {
        return None;
    }
    let at = p + (q - p) * (a - p).perp(&(b - a)) / (q - p).perp(&(b - a));
    at.iter().all(|value| value.is_finite()).then_some(at)
}

/// Where two segments cross, or the ends of either that lie on the other.
pub(crate) fn meeting_points(own: [Position; 2], other: [Position; 2]) -> Vec<Position> {
    let is_on = |[a, b]: [Position; 2], at| turn(a, b, at) == 0 && between(a, b, at);
    let ends = own.into_iter().chain(other);
    let touching = ends.filter(|&at| is_on(own, at) && is_on(other, at));
    touching.chain(crossing_point(own, other)).collect()
}

/// The parts of a segment between the places where `others` meet it. Each keeps a `gap` from those.
pub(crate) fn parts_between(
    [a, b]: [Position; 2],
    others: impl Iterator<Item = [Position; 2]>,
    gap: f64,
) -> Vec<[Position; 2]> {
    let places = others.flat_map(|other| meeting_points([a, b], other));
    let mut cuts: Vec<f64> = places.map(|at| along([a, b], at)).collect();
    cuts.order_by(f64::total_cmp);
    let gap = gap / (b - a).norm();
    let starts = [0.0].into_iter().chain(cuts.iter().map(|cut| cut + gap));
    let ends = cuts.iter().map(|cut| cut - gap).chain([1.0]);
    let place = |share: f64| if share == 1.0 { b } else { a + (b - a) * share };
    let parts = starts.zip(ends).filter(|(start, end)| start < end);
    parts
        .map(|(start, end)| [place(start), place(end)])
        .filter(|part| part[0] != part[1])
        .collect()
}

/// Of a ring; positive if it runs anticlockwise.
pub(crate) fn twice_area(mut corners: impl Iterator<Item = Position>) -> f64 {
    let Some(first) = corners.next() else {
        return 0.0;
    };
    let (mut area, mut previous) = (0.0, first);
    for corner in corners {
        area += (previous - first).perp(&(corner - first));
        previous = corner;
    }
    area
}

/// A segment in an R-tree.
#[derive(Clone, Copy)]
pub(crate) struct Segment<T> {
    pub ends: [Position; 2],
    pub about: T,
}

impl<T> RTreeObject for Segment<T> {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.ends[0].into(), self.ends[1].into())
    }
}

impl<T> PointDistance for Segment<T> {
    fn distance_2(&self, at: &[f64; 2]) -> f64 {
        distance_to(self.ends, (*at).into()).powi(2)
    }
}

/// Selects the boxes that a segment may pass through, erring towards yes.
struct Near([Position; 2]);

impl Near {
    #[inline]
    fn overlaps(&self, low: [f64; 2], high: [f64; 2]) -> bool {
        let [p, q] = self.0;
        (p.x.max(q.x) >= low[0])
            & (p.x.min(q.x) <= high[0])
            & (p.y.max(q.y) >= low[1])
            & (p.y.min(q.y) <= high[1])
    }
}

impl<T> SelectionFunction<Segment<T>> for Near {
    #[inline]
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 2]>) -> bool {
        let ([p, q], low, high) = (self.0, envelope.lower(), envelope.upper());
        if !self.overlaps(low, high) {
            return false;
        }
        let along = q - p;
        let (by_y, by_x) = (
            [low[1], high[1]].map(|y| along.x * (y - p.y)),
            [low[0], high[0]].map(|x| along.y * (x - p.x)),
        );
        let margin = 1e-12 * (by_y[0].abs() + by_y[1].abs() + by_x[0].abs() + by_x[1].abs());
        by_y[0].min(by_y[1]) - by_x[0].max(by_x[1]) <= margin
            && by_y[0].max(by_y[1]) - by_x[0].min(by_x[1]) >= -margin
    }

    #[inline]
    fn should_unpack_leaf(&self, leaf: &Segment<T>) -> bool {
        let [a, b] = leaf.ends;
        self.overlaps([a.x.min(b.x), a.y.min(b.y)], [a.x.max(b.x), a.y.max(b.y)])
    }
}

/// A superset of the segments that meet `ends`.
pub(crate) fn near<T>(
    tree: &RTree<Segment<T>>,
    ends: [Position; 2],
) -> impl Iterator<Item = &Segment<T>> {
    tree.locate_with_selection_function(Near(ends))
}

/// Segments that many legs are tested against. A plain list of a few is quicker than their tree.
pub(crate) struct Hurdles<T> {
    pub tree: RTree<Segment<T>>,
    /// With their boxes, in the order of the tree; or empty.
    few: Vec<(AABB<[f64; 2]>, Segment<T>)>,
}

impl<T: Copy> Hurdles<T> {
    const FEW: usize = 40;

    pub fn new(segments: Vec<Segment<T>>) -> Self {
        let tree = RTree::bulk_load(segments);
        let mut few = Vec::new();
        if tree.size() <= Self::FEW {
            few.extend(tree.iter().map(|segment| (segment.envelope(), *segment)));
        }
        Self { tree, few }
    }

    pub fn bearings(&self, at: Position) -> Bearings {
        let mut bearings = Bearings::default();
        for (place, (envelope, segment)) in self.few.iter().enumerate() {
            let (low, high) = (envelope.lower(), envelope.upper());
            let hand = turn(segment.ends[0], segment.ends[1], at);
            let beyond = [
                at.x < low[0],
                at.x > high[0],
                at.y < low[1],
                at.y > high[1],
                hand < 0,
                hand > 0,
            ];
            for (bits, is_beyond) in bearings.0.iter_mut().zip(beyond) {
                *bits |= u64::from(is_beyond) << place;
            }
        }
        bearings
    }

    /// Offers a superset of the segments that meet `ends`, in the order of [`near`], until one
    /// `is_sought`. It passes over those that the ends are `known` to be beyond together.
    #[inline]
    pub fn find_near(
        &self,
        ends: [Position; 2],
        known: Bearings,
        mut is_sought: impl FnMut(&Segment<T>) -> bool,
    ) -> Option<&Segment<T>> {
        if self.few.is_empty() {
            return near(&self.tree, ends).find(|segment| is_sought(segment));
        }
        let all = u64::MAX >> (64 - self.few.len());
        let mut left = known.0.iter().fold(all, |left, bits| left & !bits);
        while left != 0 {
            let (envelope, segment) = &self.few[left.trailing_zeros() as usize];
            if Near(ends).overlaps(envelope.lower(), envelope.upper()) && is_sought(segment) {
                return Some(segment);
            }
            left &= left - 1;
        }
        None
    }

    /// Visits all those segments.
    #[inline]
    pub fn each_near(
        &self,
        ends: [Position; 2],
        known: Bearings,
        mut visit: impl FnMut(&Segment<T>),
    ) {
        self.find_near(ends, known, |segment| {
            visit(segment);
            false
        });
    }
}

/// For each side of a box and each hand of a line, a bit for each of a few hurdles that a place is
/// beyond (Cohen and Sutherland's outcodes). A leg misses a hurdle that both its ends are beyond
/// in the same way.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bearings([u64; 6]);

impl Bearings {
    pub fn shared_with(self, other: Self) -> Self {
        Self(std::array::from_fn(|way| self.0[way] & other.0[way]))
    }
}

/// The segments that pass within `reach` of a place.
pub(crate) fn within<T>(
    tree: &RTree<Segment<T>>,
    at: Position,
    reach: f64,
) -> impl Iterator<Item = &Segment<T>> {
    let around = AABB::from_corners([at.x - reach, at.y - reach], [at.x + reach, at.y + reach]);
    let is_near = move |segment: &&Segment<T>| {
        let [a, b] = segment.ends;
        distance_to(segment.ends, at) <= reach || (turn(a, b, at) == 0 && between(a, b, at))
    };
    tree.locate_in_envelope_intersecting(around).filter(is_near)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Crossing costs are added up in this order, and a stored proof rests on every digit of the sum.
    #[test]
    fn a_few_hurdles_are_met_in_the_order_of_their_tree() {
        let mut met = 0;
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut ends = || [(); 2].map(|()| Position::new(random.f64(), random.f64()));
            let segments = (0..seed % 50).map(|about| Segment {
                ends: ends(),
                about,
            });
            let (hurdles, leg) = (Hurdles::new(segments.collect()), ends());
            let meets = |segment: &&Segment<u64>| meeting(leg, segment.ends) != Meeting::Apart;
            let mut found = Vec::new();
            let known = hurdles
                .bearings(leg[0])
                .shared_with(hurdles.bearings(leg[1]));
            hurdles.each_near(leg, known, |segment| {
                found.extend(meets(&segment).then_some(segment.about))
            });
            let by_tree = near(&hurdles.tree, leg).filter(meets);
            assert!(
                by_tree.map(|segment| &segment.about).eq(&found),
                "seed {seed}"
            );
            met += found.len();
        }
        assert!(met > 500);
    }
}
