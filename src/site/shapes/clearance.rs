//! The circles that trenches keep out of, one round each terminal and root.

use crate::geometry::{Segment, distance_to, near};
use crate::problem::{Position, distance};
use nalgebra::Vector2;
use rstar::RTree;

/// A route bends at the corners of a polygon round the circle. All routes share those, so two that
/// pass on one side run together there, and do not cross.
const CORNERS: usize = 16;
/// The polygon is wider by this share, so that the clearance also holds in another map projection.
const MARGIN: f64 = 1e-3;
/// A point within the clearance of a trench's end gets this share of its distance from there. It is
/// below sin 60°, and no edge of a shortest spanning tree passes nearer than that.
const SHARE_FOR_NEIGHBOURS: f64 = 0.85;

pub(in crate::site) struct Circles {
    clearance: f64,
    /// The diagonal of each one's box, with the number and the place of its point.
    tree: RTree<Segment<(u32, Position)>>,
    /// Of a polygon round a circle of radius 1.
    corners: [Vector2<f64>; CORNERS],
}

/// A circle, as one trench has to mind it.
#[derive(Clone, Copy)]
pub(super) struct Circle {
    pub centre: Position,
    pub radius: f64,
}

/// An end of a trench, and whether it has a circle itself.
#[derive(Clone, Copy)]
pub(in crate::site) struct End {
    pub point: u32,
    pub at: Position,
    pub has_circle: bool,
}

impl Circles {
    pub fn new(clearance: f64, centres: impl Iterator<Item = (u32, Position)>) -> Self {
        let reach = Vector2::repeat(clearance);
        let boxes = centres.filter(|_| clearance > 0.0).map(|about| Segment {
            ends: [about.1 - reach, about.1 + reach],
            about,
        });
        // Square roots, unlike sines, have the same last bits on every machine.
        let halved = |cosine: f64| 1f64.midpoint(cosine).sqrt();
        let diagonal = halved(0.0);
        let (cosine, sine) = (halved(diagonal), halved(-diagonal));
        let quarter = [
            [1.0, 0.0],
            [cosine, sine],
            [diagonal, diagonal],
            [sine, cosine],
        ];
        let corner = |number: usize| {
            let [x, y] = quarter[number % 4];
            let turned = [[x, y], [-y, x], [-x, -y], [y, -x]][number / 4];
            Vector2::from(turned) * ((1.0 + MARGIN) / halved(cosine))
        };
        Self {
            clearance,
            tree: RTree::bulk_load(boxes.collect()),
            corners: std::array::from_fn(corner),
        }
    }

    /// Those that a leg of the trench between these `ends` enters.
    pub(super) fn entered(
        &self,
        leg: [Position; 2],
        ends: [End; 2],
    ) -> impl Iterator<Item = Circle> {
        near(&self.tree, leg).filter_map(move |found| {
            let ((point, centre), mut radius) = (found.about, self.clearance);
            let passing = distance_to(leg, centre);
            if passing >= radius || ends.iter().any(|end| end.point == point) {
                return None;
            }
            for end in ends.iter().filter(|end| end.has_circle) {
                let apart = distance(end.at, centre);
                if apart < self.clearance {
                    radius = radius.min(apart * SHARE_FOR_NEIGHBOURS);
                }
            }
            (passing < radius).then_some(Circle { centre, radius })
        })
    }

    /// Each corner of a circle's polygon, between its two neighbours.
    pub(super) fn wedges(&self, circle: Circle) -> impl Iterator<Item = [Position; 3]> {
        let corners = self
            .corners
            .map(|corner| circle.centre + corner * circle.radius);
        (0..CORNERS).map(move |first| [0, 1, 2].map(|step| corners[(first + step) % CORNERS]))
    }

    /// If a place is so near that it may be within the polygon: the ends of the two tangents by which
    /// a route can leave it.
    pub(super) fn ways_out(&self, circle: Circle, at: Position) -> Option<[Position; 2]> {
        let (outward, width) = (at - circle.centre, self.corners[0].x);
        let tangent = Vector2::new(-outward.y, outward.x) * width;
        (distance(circle.centre, at) <= circle.radius * width).then(|| [at + tangent, at - tangent])
    }
}
