//! Shortest routes around hard obstacles, on a visibility graph of their corners.

use super::Obstacles;
use super::geometry::turn;
use crate::collections::{NONE, Queue, Sets};
use crate::control::Watch;
use crate::error::Result;
use crate::problem::{Position, distance};
use ordered_float::OrderedFloat;

/// Corners in sight, and how far they are.
type Sightlines = Vec<(u32, f64)>;

pub(super) struct Router<'a> {
    obstacles: &'a Obstacles<'a>,
    points: &'a [Position],
    from_corner: Vec<Sightlines>,
    from_point: Vec<Sightlines>,
    /// The shortest ways from one point to every corner.
    source: u32,
    reach: Vec<f64>,
    previous: Vec<u32>,
}

/// A taut route only grazes a corner, so both of the corner's edges lie on one side of it.
fn grazes([before, corner, after]: [Position; 3], from: Position) -> bool {
    turn(from, corner, before) * turn(from, corner, after) >= 0
}

impl<'a> Router<'a> {
    pub fn new(obstacles: &'a Obstacles<'a>, points: &'a [Position], watch: &Watch) -> Result<Self> {
        let corners = &obstacles.corners;
        let mut from_corner = vec![Vec::new(); corners.len()];
        for (index, &corner) in corners.iter().enumerate() {
            watch.check("routing")?;
            for (other, &next) in corners.iter().enumerate().skip(index + 1) {
                if grazes(corner, next[1]) && grazes(next, corner[1]) && obstacles.is_clear([corner[1], next[1]]) {
                    from_corner[index].push((other as u32, distance(corner[1], next[1])));
                    from_corner[other].push((index as u32, distance(corner[1], next[1])));
                }
            }
        }
        let in_sight = |&point: &Position| {
            watch.check("routing")?;
            let seen = (0..)
                .zip(corners)
                .filter(|(_, corner)| grazes(**corner, point) && obstacles.is_clear([point, corner[1]]));
            Ok(seen.map(|(index, corner)| (index, distance(point, corner[1]))).collect())
        };
        let from_point = points.iter().map(in_sight).collect::<Result<_>>()?;
        Ok(Self { obstacles, points, from_corner, from_point, source: NONE, reach: Vec::new(), previous: Vec::new() })
    }

    /// The length of the route, with its corners left in `bends`. Quickest when calls share their `from`.
    pub fn route(&mut self, from: u32, to: u32, bends: &mut Vec<u32>) -> Option<f64> {
        bends.clear();
        let ends = [self.points[from as usize], self.points[to as usize]];
        if self.obstacles.is_clear(ends) {
            return Some(distance(ends[0], ends[1]));
        }
        self.search_from(from);
        let totals = self.from_point[to as usize]
            .iter()
            .map(|&(corner, length)| (OrderedFloat(self.reach[corner as usize] + length), corner));
        let (length, last) = totals.min().filter(|best| best.0.is_finite())?;
        bends.extend(std::iter::successors(Some(last), |&corner| {
            Some(self.previous[corner as usize]).filter(|&before| before != NONE)
        }));
        bends.reverse();
        Some(length.0)
    }

    fn search_from(&mut self, source: u32) {
        if std::mem::replace(&mut self.source, source) == source {
            return;
        }
        self.reach = vec![f64::INFINITY; self.from_corner.len()];
        self.previous = vec![NONE; self.from_corner.len()];
        let mut queue = Queue::new(self.from_corner.len());
        let mut next = Some((0.0, NONE, &self.from_point[source as usize]));
        while let Some((reached, from, sightlines)) = next {
            for &(corner, length) in sightlines {
                if reached + length < self.reach[corner as usize] {
                    (self.reach[corner as usize], self.previous[corner as usize]) = (reached + length, from);
                    queue.offer(corner, OrderedFloat(reached + length));
                }
            }
            next = queue.pop().map(|(reached, corner)| (reached.0, corner, &self.from_corner[corner as usize]));
        }
    }

    /// A label for each point, equal where some route joins them.
    pub fn regions(&mut self) -> Vec<u32> {
        let mut sets = Sets::new(self.points.len());
        let mut firsts: Vec<u32> = Vec::new();
        for point in 0..self.points.len() as u32 {
            match firsts.iter().find(|&&first| self.route(first, point, &mut Vec::new()).is_some()) {
                Some(&first) => _ = sets.join(point, first),
                None => firsts.push(point),
            }
        }
        (0..self.points.len() as u32).map(|point| sets.find(point)).collect()
    }
}
