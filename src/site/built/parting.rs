//! Cutting built trenches where the site needs them to end.

use super::{DrawnTrench, Extension};
use crate::geometry::{along, distance_to};
use crate::problem::{Position, Vertex, distance};
use crate::sorting::Order;
use rstar::{AABB, RTree};

/// A place lies on a line if it is within this share of that line's length.
const ON_LINE: f64 = 0.002;

impl Extension<'_> {
    /// Along streets: where a trench leaves them and where it comes back. `away` is the distance to the nearest.
    pub fn part_where_it_strays(&mut self, away: impl Fn(Position) -> f64) {
        let tolerance = self.tolerance;
        self.part(|trench, [from, to]| {
            let (length, mut cuts) = (distance(from, to), Vec::new());
            let (mut gone, mut before) = (0.0, (from, away(from)));
            while gone < length && !trench.is_drop {
                // The distance changes no faster than the place does.
                gone = length.min(gone + (before.1 - tolerance).abs().max(tolerance / 10.0));
                let at = from + (to - from) * (gone / length);
                let now = (at, away(at));
                if (before.1 < tolerance) != (now.1 < tolerance) {
                    cuts.push(if now.1 < tolerance { now.0 } else { before.0 });
                }
                before = now;
            }
            cuts
        });
    }

    /// In open ground: where a plain line passes a point, or the end of another line.
    pub(super) fn part_at_meetings(&mut self, vertices: &[Vertex]) {
        let places = vertices
            .iter()
            .filter_map(|vertex| vertex.position)
            .chain(self.plan.corners());
        let (places, tolerance) = (
            RTree::<[f64; 2]>::bulk_load(places.map(Into::into).collect()),
            self.tolerance,
        );
        self.part(|trench, ends| {
            let reach = tolerance.min(ON_LINE * distance(ends[0], ends[1]));
            let (low, high) = (
                ends[0].inf(&ends[1]).map(|at| at - reach),
                ends[0].sup(&ends[1]).map(|at| at + reach),
            );
            let near = places.locate_in_envelope(AABB::from_corners(low.into(), high.into()));
            let is_within = |&at: &Position| {
                distance_to(ends, at) <= reach && ends.iter().all(|&end| distance(end, at) > reach)
            };
            let mut cuts: Vec<Position> = near
                .map(|&at| at.into())
                .filter(is_within)
                .filter(|_| trench.names.is_none())
                .collect();
            cuts.order_by(|&a, &b| along(ends, a).total_cmp(&along(ends, b)));
            cuts
        });
    }

    /// `cuts` gives those of one side of a trench, in order.
    fn part(&mut self, cuts: impl Fn(&DrawnTrench, [Position; 2]) -> Vec<Position>) {
        for whole in std::mem::take(&mut self.plan.trenches) {
            let (first, mut route) = (self.plan.trenches.len(), vec![whole.route[0]]);
            for side in whole.route.windows(2) {
                for cut in cuts(&whole, [side[0], side[1]]) {
                    if route != [cut] && cut != whole.end(1) {
                        route.push(cut);
                        let route = std::mem::replace(&mut route, vec![cut]);
                        self.plan.trenches.push(DrawnTrench {
                            route,
                            ..whole.clone()
                        });
                    }
                }
                route.push(side[1]);
            }
            self.plan.trenches.push(DrawnTrench { route, ..whole });
            let parts = &mut self.plan.trenches[first..];
            for place in 1..parts.len() {
                parts[place - 1]
                    .names
                    .iter_mut()
                    .for_each(|names| names[1].clear());
                parts[place]
                    .names
                    .iter_mut()
                    .for_each(|names| names[0].clear());
            }
        }
    }
}
