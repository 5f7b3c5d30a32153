//! Shortest routes on the visibility graph of some walls (Lozano-Pérez and Wesley, 1979).

use super::borders::{Piece, Side};
use super::crossings::enters;
use super::shadows::Scenery;
use crate::collections::{NONE, Queue};
use crate::control::Watch;
use crate::error::Result;
use crate::geometry::{Bearings, Hurdles, near, turn};
use crate::problem::{Position, distance};
use ordered_float::OrderedFloat;

/// Up to this many wedges, testing every pair is quicker than finding which are hidden.
const FEW_WEDGES: usize = 1500;

/// Wedges in sight, and how far they are.
type InSight = Vec<(u32, f64)>;

pub(super) struct Sightlines<'a> {
    walls: &'a Hurdles<Piece>,
    points: &'a [Position],
    /// Of the points.
    bearings: Vec<Bearings>,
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
pub(super) fn is_clear(walls: &Hurdles<Piece>, leg: [Position; 2], known: Bearings) -> bool {
    let blocks = |side: &Side| enters(leg, side);
    leg[0] == leg[1] || walls.find_near(leg, known, blocks).is_none()
}

impl<'a> Sightlines<'a> {
    /// `wedges` are the convex ones of the walls.
    pub fn new(
        walls: &'a Hurdles<Piece>,
        wedges: &[[Position; 3]],
        points: &'a [Position],
        watch: &Watch,
    ) -> Result<Self> {
        let (mut searches, mut last_blocker) = (0, None);
        let mut sees = |from: Position, to: Position| {
            // What hid the last corner most often hides the next.
            if from == to || last_blocker.is_some_and(|side| enters([from, to], side)) {
                return Ok(from == to);
            }
            searches += 1;
            watch.poll(searches, "routing")?;
            let blocker = near(&walls.tree, [from, to]).find(|side| enters([from, to], side));
            last_blocker = blocker.or(last_blocker);
            Ok(blocker.is_none())
        };
        let scenery = (wedges.len() > FEW_WEDGES).then(|| Scenery::new(&walls.tree, wedges));
        let perhaps_in_sight = |eye| match &scenery {
            Some(scenery) => scenery.perhaps_in_sight(eye),
            None => (0..wedges.len() as u32).collect(),
        };
        let mut from_wedge = vec![Vec::new(); wedges.len()];
        for (index, &wedge) in wedges.iter().enumerate() {
            watch.check("routing")?;
            for other in perhaps_in_sight(wedge[1])
                .into_iter()
                .map(|other| other as usize)
                .filter(|&other| other > index)
            {
                let next = wedges[other];
                if grazes(wedge, next[1]) && grazes(next, wedge[1]) && sees(wedge[1], next[1])? {
                    from_wedge[index].push((other as u32, distance(wedge[1], next[1])));
                    from_wedge[other].push((index as u32, distance(wedge[1], next[1])));
                }
            }
        }
        let mut from_point = vec![Vec::new(); points.len()];
        for (&point, in_sight) in points.iter().zip(&mut from_point) {
            watch.check("routing")?;
            for index in perhaps_in_sight(point) {
                let wedge = wedges[index as usize];
                if grazes(wedge, point) && sees(point, wedge[1])? {
                    in_sight.push((index, distance(point, wedge[1])));
                }
            }
        }
        Ok(Self {
            walls,
            points,
            bearings: points.iter().map(|&at| walls.bearings(at)).collect(),
            from_wedge,
            from_point,
            source: NONE,
            reach: Vec::new(),
            previous: Vec::new(),
        })
    }

    /// The length of the route, with its wedges left in `bends`. Quickest when calls share their
    /// `from`.
    pub fn route(&mut self, from: u32, to: u32, bends: &mut Vec<u32>) -> Option<f64> {
        bends.clear();
        let ends = [self.points[from as usize], self.points[to as usize]];
        let known = self.bearings[from as usize].shared_with(self.bearings[to as usize]);
        if is_clear(self.walls, ends, known) {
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
                    (self.reach[wedge as usize], self.previous[wedge as usize]) =
                        (reached + length, from);
                    queue.offer(wedge, OrderedFloat(reached + length));
                }
            }
            next = queue
                .pop()
                .map(|(reached, wedge)| (reached.0, wedge, &self.from_wedge[wedge as usize]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::site::{Frame, Obstacles, Site};

    /// On a lattice, lines of sight graze corners and pass between obstacles that touch.
    #[test]
    fn no_shadow_hides_a_corner_that_is_in_sight() {
        let (mut seen, mut hidden) = (0, 0);
        for seed in 0..20 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut site = Site::new();
            for _ in 0..120 {
                let [x, y, size] = [40, 40, 3].map(|most| f64::from(random.u8(1..=most)));
                let ring = [[x, y], [x + size, y], [x + size, y + size], [x, y + size]];
                site.add_hard_obstacle(&[ring[random.usize(..2)..].to_vec()])
                    .unwrap();
            }
            let frame = Frame::of(&site).unwrap();
            let obstacles = Obstacles::new(&site, &frame, &[], &Watch::unlimited()).unwrap();
            let scenery = Scenery::new(&obstacles.hard.tree, &obstacles.wedges);
            for eye in obstacles.corners() {
                let found = scenery.perhaps_in_sight(eye);
                for (number, corner) in (0..).zip(obstacles.corners()) {
                    let is_in_sight = is_clear(&obstacles.hard, [eye, corner], Bearings::default());
                    assert!(
                        !is_in_sight || found.binary_search(&number).is_ok(),
                        "seed {seed}: {eye} sees {corner}"
                    );
                    seen += usize::from(is_in_sight);
                }
                hidden += obstacles.wedges.len() - found.len();
            }
        }
        assert!(
            seen > 10_000 && hidden > seen,
            "{seen} seen, {hidden} hidden"
        );
    }
}
