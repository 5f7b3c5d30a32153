//! How a straight leg meets borders: whether it enters a hard one, and how often it crosses soft
//! ones.

use super::borders::{Piece, Side};
use super::{Shape, ShapeRole};
use crate::geometry::{Bearings, Hand, Hurdles, Meeting, between, hand, meeting, turn};
use crate::problem::{Position, Route};
use crate::sorting::Order;
use ordered_float::OrderedFloat;

/// A leg meets a line at one of the line's corners, or at one of its own ends.
struct Touch {
    at: Position,
    /// The hands of the line that the leg comes from and goes to. `None` where the leg or the line
    /// ends.
    hands: [Option<Hand>; 2],
    line_ends: bool,
}

/// Whether a leg passes this side, or its wedge, into what it keeps out. Running along it is
/// allowed.
#[inline]
pub(super) fn enters(leg: [Position; 2], side: &Side) -> bool {
    match meeting(leg, side.ends) {
        Meeting::Apart => false,
        Meeting::Crossing => true,
        Meeting::Touching => {
            touches(leg, side).any(|touch| touch.hands.contains(&Some(Hand::Left)))
        }
    }
}

/// Each corner of a line belongs to the side that starts at it.
fn touches([p, q]: [Position; 2], side: &Side) -> impl Iterator<Item = Touch> {
    let [a, b] = side.ends;
    let on_leg = |at: Position| turn(p, q, at) == 0 && between(p, q, at);
    let within_side = |at: Position| at != a && at != b && turn(a, b, at) == 0 && between(a, b, at);
    let passing = |wedge: [Position; 3]| Touch {
        at: wedge[1],
        hands: [p, q].map(|end| (end != wedge[1]).then(|| hand(wedge, end))),
        line_ends: false,
    };
    let ending = |at| Touch {
        at,
        hands: [None; 2],
        line_ends: true,
    };
    let at_start = || match side.about.before {
        Some(before) => passing([before, a, b]),
        None => ending(a),
    };
    [
        on_leg(a).then(at_start),
        (side.about.ends_line && on_leg(b)).then(|| ending(b)),
        within_side(p).then(|| passing([a, p, b])),
        within_side(q).then(|| passing([a, q, b])),
    ]
    .into_iter()
    .flatten()
}

/// Counts each change of hand at a soft line, and each stretch within a soft area. Touching is
/// free. All corners of the `polyline` must have the `known` bearings.
pub(super) fn count(
    shapes: &[Shape],
    soft: &Hurdles<Piece>,
    polyline: &[Position],
    starts_within: &[u32],
    known: Bearings,
    route: &mut Route,
) {
    let mut cross = |shape: u32| {
        route.crossings += 1;
        match shapes[shape as usize].role {
            ShapeRole::Soft {
                crossing_cost: Some(cost),
            } => route.own_crossing_cost += cost,
            _ => route.crossings_at_soft_cost += 1,
        }
    };
    starts_within.iter().copied().for_each(&mut cross);
    let mut found = Vec::new();
    for (number, leg) in polyline.windows(2).map(|leg| [leg[0], leg[1]]).enumerate() {
        if leg[0] == leg[1] {
            continue;
        }
        soft.each_near(leg, known, |side| match meeting(leg, side.ends) {
            Meeting::Apart => {}
            Meeting::Crossing => {
                let leaves_area = shapes[side.about.shape as usize].is_area
                    && turn(side.ends[0], side.ends[1], leg[1]) < 0;
                if !leaves_area {
                    cross(side.about.shape);
                }
            }
            Meeting::Touching => {
                for touch in touches(leg, side) {
                    found.push((
                        side.about,
                        (number, OrderedFloat((touch.at - leg[0]).abs().sum())),
                        touch,
                    ));
                }
            }
        });
    }
    found.order_by_key(|(piece, order, _)| (piece.walk, *order));
    for of_walk in found.chunk_by(|a, b| a.0.walk == b.0.walk) {
        let mut came_from = None;
        for (piece, _, touch) in of_walk {
            let [from, to] = touch
                .hands
                .map(|hand| hand.filter(|&hand| hand != Hand::Along));
            came_from = from.or(came_from).filter(|_| !touch.line_ends);
            let Some(to) = to else { continue };
            let from = came_from.take();
            let crosses = if shapes[piece.shape as usize].is_area {
                to == Hand::Left && from != Some(Hand::Left)
            } else {
                from.is_some_and(|from| from != to)
            };
            if crosses {
                cross(piece.shape);
            }
        }
    }
}
