//! Which corners may be in sight of a place, found without looking at those that are hidden.
//!
//! Walls are met in order of distance, and each casts a shadow: a range of bearings in which
//! nothing farther can be seen. A box of the R-tree that lies wholly in shadow is never opened.
//! This only saves tests, as it errs towards "in sight" and each corner that it lets through is
//! tested exactly.

use super::borders::Side;
use crate::geometry::bits;
use crate::problem::Position;
use crate::sorting::Order;
use ordered_float::OrderedFloat;
use rstar::{AABB, RTree, RTreeNode, RTreeObject};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

const MOST_SIDES_A_RUN: usize = 8;
/// Bearings run from 0 to this, once round.
const FULL_TURN: f64 = 4.0;
/// Far more than the rounding error of a bearing.
const MARGIN: f64 = 1e-9;

/// A few sides in a row. A line of sight that passes between its ends must cross it.
struct Run {
    corners: Vec<Position>,
    /// The wedges at its corners, by their numbers.
    wedges: Vec<u32>,
}

impl RTreeObject for Run {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        let corners: Vec<[f64; 2]> = self.corners.iter().map(|&corner| corner.into()).collect();
        AABB::from_points(&corners)
    }
}

pub(super) struct Scenery(RTree<Run>);

/// Ranges of bearings, in order and apart.
#[derive(Default)]
struct Shadows(Vec<[f64; 2]>);

enum Event<'a> {
    Reach(&'a RTreeNode<Run>),
    /// The far end of a run is passed, so its shadow holds from here on.
    Darken([f64; 2]),
}

impl Scenery {
    pub fn new(walls: &RTree<Side>, wedges: &[[Position; 3]]) -> Self {
        let key = |corners: [Position; 3]| corners.map(bits);
        let mut numbers: HashMap<_, Vec<u32>> = HashMap::new();
        for (number, &wedge) in (0..).zip(wedges) {
            numbers.entry(key(wedge)).or_default().push(number);
        }
        let mut sides: Vec<&Side> = walls.iter().collect();
        sides.order_by_key(|side| (side.about.chain, side.about.index));
        let follows = |a: &&Side, b: &&Side| {
            a.about.walk == b.about.walk
                && a.ends[1] == b.ends[0]
                && b.about.before == Some(a.ends[0])
        };
        let mut runs = Vec::new();
        for sides in sides
            .chunk_by(follows)
            .flat_map(|row| row.chunks(MOST_SIDES_A_RUN))
        {
            let mut run = Run {
                corners: vec![sides[0].ends[0]],
                wedges: Vec::new(),
            };
            for side in sides {
                run.corners.push(side.ends[1]);
                let wedge = side
                    .about
                    .before
                    .map(|before| key([before, side.ends[0], side.ends[1]]));
                run.wedges.extend(
                    wedge
                        .and_then(|wedge| numbers.remove(&wedge))
                        .into_iter()
                        .flatten(),
                );
            }
            runs.push(run);
        }
        Self(RTree::bulk_load(runs))
    }

    /// Every wedge that can be seen from `eye`, and some that cannot, in order.
    pub fn perhaps_in_sight(&self, eye: Position) -> Vec<u32> {
        let (mut found, mut shadows) = (Vec::new(), Shadows::default());
        let mut events: Vec<Event> = self.0.root().children().iter().map(Event::Reach).collect();
        let mut queue: BinaryHeap<_> = (0..events.len())
            .map(|event| Reverse((OrderedFloat(0.0), event)))
            .collect();
        while let Some(Reverse((_, event))) = queue.pop() {
            let node = match events[event] {
                Event::Darken(range) => {
                    shadows.add(range);
                    continue;
                }
                Event::Reach(node) => node,
            };
            let ([left, bottom], [right, top]) = (node.envelope().lower(), node.envelope().upper());
            let outline = [
                [left, bottom],
                [right, bottom],
                [right, top],
                [left, top],
                [left, bottom],
            ]
            .map(Position::from);
            if bearings(eye, &outline).is_some_and(|range| shadows.cover(range)) {
                continue;
            }
            match node {
                RTreeNode::Parent(parent) => {
                    for child in parent.children() {
                        queue.push(Reverse((
                            OrderedFloat(child.envelope().distance_2(&eye.into())),
                            events.len(),
                        )));
                        events.push(Event::Reach(child));
                    }
                }
                RTreeNode::Leaf(run) => {
                    found.extend(&run.wedges);
                    if let Some([first, last]) = bearings(eye, &run.corners) {
                        let farthest = run
                            .corners
                            .iter()
                            .fold(0.0, |most, &corner| (corner - eye).norm_squared().max(most));
                        queue.push(Reverse((
                            OrderedFloat(farthest * (1.0 + MARGIN)),
                            events.len(),
                        )));
                        events.push(Event::Darken([first + MARGIN, last - MARGIN]));
                    }
                }
            }
        }
        found.sort_unstable();
        found
    }
}

/// It rises with the angle, and needs no trigonometry.
fn bearing(eye: Position, at: Position) -> f64 {
    let along = at - eye;
    let rise = along.y / (along.x.abs() + along.y.abs());
    if along.x >= 0.0 {
        within_a_turn(rise)
    } else {
        2.0 - rise
    }
}

/// For a bearing that is less than a turn out of range.
fn within_a_turn(bearing: f64) -> f64 {
    if bearing < 0.0 {
        bearing + FULL_TURN
    } else if bearing >= FULL_TURN {
        bearing - FULL_TURN
    } else {
        bearing
    }
}

/// The range of bearings that a line sweeps, which may end past a full turn. `None` if it comes too
/// near the eye to tell, or goes half way round it.
fn bearings(eye: Position, line: &[Position]) -> Option<[f64; 2]> {
    let half = FULL_TURN / 2.0;
    let mut previous = bearing(eye, line[0]);
    let mut current = previous;
    let (mut first, mut last) = (current, current);
    for &corner in &line[1..] {
        let next = bearing(eye, corner);
        let step = within_a_turn(next - previous + half) - half;
        previous = next;
        if step.is_nan() || step.abs() > half - MARGIN {
            return None;
        }
        current += step;
        (first, last) = (first.min(current), last.max(current));
    }
    let start = within_a_turn(first);
    (last - first < half).then_some([start, start + (last - first)])
}

impl Shadows {
    /// Each range is held a turn earlier and later too, so that none needs cutting where bearings
    /// start again.
    fn add(&mut self, [first, last]: [f64; 2]) {
        for turn in [-FULL_TURN, 0.0, FULL_TURN]
            .into_iter()
            .filter(|_| first < last)
        {
            let mut merged = [first + turn, last + turn];
            let from = self.0.partition_point(|range| range[1] < merged[0]);
            let to = self.0.partition_point(|range| range[0] <= merged[1]);
            if from < to {
                merged = [
                    merged[0].min(self.0[from][0]),
                    merged[1].max(self.0[to - 1][1]),
                ];
            }
            self.0.splice(from..to, [merged]);
        }
    }

    fn cover(&self, [first, last]: [f64; 2]) -> bool {
        let index = self.0.partition_point(|range| range[1] < last);
        self.0.get(index).is_some_and(|range| range[0] <= first)
    }
}
