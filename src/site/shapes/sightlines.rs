//! Shortest routes on the visibility graph of some walls (Lozano-Pérez and Wesley, 1979).

use super::borders::Side;
use super::crossings::enters;
use crate::collections::{NONE, Queue};
use crate::control::Watch;
use crate::error::Result;
use crate::problem::{Position, distance};
use crate::site::geometry::{near, turn};
use ordered_float::OrderedFloat;
use rstar::RTree;

/// Wedges in sight, and how far they are.
type InSight = Vec<(u32, f64)>;

pub(super) struct Sightlines<'a> {
    walls: &'a RTree<Side>,
    points: &'a [Position],
    from_wedge: Vec<InSight>,
    from_point: Vec<InSight>,
    /// The shortest ways from one point to every wedge.
    source: u32,
    reach: Vec<f64>,
    previous: Vec<u32>,
}

/// A taut route only grazes a wedge, so both of the wedge's sides lie on one hand of it.
fn grazes([before, corner, after]: [Position; 3], from: Position) -> bool {
    turn(from, corner, before) * turn(from, corner, after) >= 0
}

/// Whether a leg between two allowed points enters nothing that the walls keep out.
#[inline]
pub(super) fn is_clear(walls: &RTree<Side>, leg: [Position; 2]) -> bool {
    leg[0] == leg[1] || !near(walls, leg).any(|side| enters(leg, side))
}

impl<'a> Sightlines<'a> {
    /// `wedges` are the convex ones of the walls.
    pub fn new(walls: &'a RTree<Side>, wedges: &[[Position; 3]], points: &'a [Position], watch: &Watch) -> Result<Self> {
        let mut tests = 0;
        let mut sees = |from: Position, to: Position| {
            tests += 1;
            watch.poll(tests, "routing").map(|()| is_clear(walls, [from, to]))
        };
        let mut from_wedge = vec![Vec::new(); wedges.len()];
        for (index, &wedge) in wedges.iter().enumerate() {
            watch.check("routing")?;
            for (other, &next) in wedges.iter().enumerate().skip(index + 1) {
                if grazes(wedge, next[1]) && grazes(next, wedge[1]) && sees(wedge[1], next[1])? {
                    from_wedge[index].push((other as u32, distance(wedge[1], next[1])));
                    from_wedge[other].push((index as u32, distance(wedge[1], next[1])));
                }
            }
        }
        let mut from_point = vec![Vec::new(); points.len()];
        for (&point, in_sight) in points.iter().zip(&mut from_point) {
            watch.check("routing")?;
            for (index, &wedge) in (0..).zip(wedges) {
                if grazes(wedge, point) && sees(point, wedge[1])? {
                    in_sight.push((index, distance(point, wedge[1])));
                }
            }
        }
        Ok(Self { walls, points, from_wedge, from_point, source: NONE, reach: Vec::new(), previous: Vec::new() })
    }

    /// The length of the route, with its wedges left in `bends`. Quickest when calls share their `from`.
    pub fn route(&mut self, from: u32, to: u32, bends: &mut Vec<u32>) -> Option<f64> {
        bends.clear();
        let ends = [self.points[from as usize], self.points[to as usize]];
        if is_clear(self.walls, ends) {
            return Some(distance(ends[0], ends[1]));
        }
        if self.source != from {
            self.search_from(from);
        }
        let (mut shortest, mut last) = (f64::INFINITY, NONE);
        for &(wedge, length) in &self.from_point[to as usize] {
            if self.reach[wedge as usize] + length < shortest {
                (shortest, last) = (self.reach[wedge as usize] + length, wedge);
            }
        }
        while last != NONE {
            bends.push(last);
            last = self.previous[last as usize];
        }
        bends.reverse();
        shortest.is_finite().then_some(shortest)
    }

    /// Dijkstra's algorithm.
    fn search_from(&mut self, source: u32) {
        self.source = source;
        self.reach = vec![f64::INFINITY; self.from_wedge.len()];
        self.previous = vec![NONE; self.from_wedge.len()];
        let mut queue = Queue::new(self.from_wedge.len());
        let mut next = Some((0.0, NONE, &self.from_point[source as usize]));
        while let Some((reached, from, in_sight)) = next {
            for &(wedge, length) in in_sight {
                if reached + length < self.reach[wedge as usize] {
                    (self.reach[wedge as usize], self.previous[wedge as usize]) = (reached + length, from);
                    queue.offer(wedge, OrderedFloat(reached + length));
                }
            }
            next = queue.pop().map(|(reached, wedge)| (reached.0, wedge, &self.from_wedge[wedge as usize]));
        }
    }
}
