//! The routes between two points that keep their clearance, stay in the lease, or go round dear
//! ground.
//!
//! Each is found by A* on a visibility graph that starts nearly empty. A leg is tested only when it
//! is the most promising, and whatever it runs into adds its corners. Leaving things out makes no
//! route longer, so the first route whose legs all pass is the best through any corners. This is
//! lazy shortest path search (Dellin and Srinivasa, 2016).

use super::Obstacles;
use super::areas::Exit;
use super::clearance::{Circle, Circles, End};
use super::crossings::enters;
use crate::geometry::{Meeting, distance_to, meeting, near};
use crate::problem::{Position, distance};
use crate::sorting::Order;
use nalgebra::Vector2;
use ordered_float::OrderedFloat;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// A route goes round at most so many points besides those on its straight way. In a field whose
/// circles overlap, the search would otherwise try them all for each pair.
const MOST_FURTHER_CIRCLES: usize = 24;
/// The wall that keeps a route to one side of a point is so many radii long.
const WALL: f64 = 4.0;

pub(in crate::site) type Line = Vec<Position>;

pub(in crate::site) struct Detours<'a> {
    obstacles: &'a Obstacles<'a>,
    circles: Circles,
    /// By the number of a closed walk along a border.
    wedges: HashMap<u32, Vec<[Position; 3]>>,
    exits: Vec<Exit>,
}

impl<'a> Detours<'a> {
    /// Ends are numbered by their places among the `points`.
    pub fn new(obstacles: &'a Obstacles<'a>, circles: Circles, points: &[Position]) -> Self {
        let mut sides: Vec<_> = obstacles.hard.tree.iter().chain(&obstacles.areas).collect();
        sides.order_by_key(|side| (side.about.chain, side.about.index));
        let mut wedges: HashMap<u32, Vec<_>> = HashMap::new();
        for side in sides {
            wedges
                .entry(side.about.walk)
                .or_default()
                .extend(obstacles.wedge_to_bend_at(side));
        }
        Self {
            obstacles,
            circles,
            wedges,
            exits: points.iter().map(|&at| obstacles.exit(at)).collect(),
        }
    }

    /// The different routes that are worth having, in place of the `direct` one round the hard
    /// obstacles. They are the lightest to dig, the shortest, and with `has_sides` the lightest that pass
    /// every point in the way on the left, and on the right.
    pub fn routes(&self, ends: [End; 2], direct: Line, has_sides: bool) -> Vec<Line> {
        let (mut entered, mut surcharge) = (Vec::new(), Some(0.0));
        for (place, leg) in direct.windows(2).enumerate() {
            let leg = [leg[0], leg[1]];
            let ahead = (leg[1] - leg[0]).normalize();
            entered.extend(
                self.circles
                    .entered(leg, ends)
                    .map(|circle| (circle, ahead)),
            );
            let own = self.obstacles.surcharge(
                leg,
                self.allowances(ends, [place == 0, place + 2 == direct.len()]),
            );
            surcharge = surcharge.zip(own).map(|(sum, own)| sum + own);
        }
        let search = |minds_ground: bool, walls: &[[Position; 2]]| {
            Search::new(self, ends, minds_ground, walls, entered.len()).route()
        };
        let shortest = match surcharge {
            Some(_) if entered.is_empty() => Some(direct),
            _ => search(false, &[]),
        };
        let Some(shortest) = shortest else {
            return Vec::new();
        };
        let is_dear = surcharge != Some(0.0) || self.obstacles.added_by_ground(&shortest) > 0.0;
        let lightest = is_dear.then(|| search(true, &[])).flatten();
        let mut others = Vec::new();
        for hand in [1.0, -1.0]
            .into_iter()
            .filter(|_| has_sides && !entered.is_empty())
        {
            let wall = |&(circle, ahead): &(Circle, Vector2<f64>)| {
                let across = Vector2::new(ahead.y, -ahead.x) * (hand * WALL * circle.radius);
                [circle.centre, circle.centre + across]
            };
            let walls: Vec<_> = entered.iter().map(wall).collect();
            if lightest
                .as_ref()
                .unwrap_or(&shortest)
                .windows(2)
                .any(|leg| meets_any([leg[0], leg[1]], &walls))
            {
                others.extend(search(true, &walls));
            }
        }
        let mut routes: Vec<Line> = Vec::new();
        for route in lightest.into_iter().chain([shortest]).chain(others) {
            if !routes.contains(&route) {
                routes.push(route);
            }
        }
        routes
    }

    /// Those of a leg that `is_at` the start of its route, or at the end.
    fn allowances(&self, ends: [End; 2], is_at: [bool; 2]) -> [f64; 2] {
        [0, 1].map(|end| {
            if is_at[end] {
                self.exits[ends[end].point as usize].allowance
            } else {
                0.0
            }
        })
    }
}

fn meets_any(leg: [Position; 2], walls: &[[Position; 2]]) -> bool {
    walls
        .iter()
        .any(|&wall| meeting(leg, wall) != Meeting::Apart)
}

const START: usize = 0;
const GOAL: usize = 1;

struct Corner {
    wedge: [Position; 3],
    /// Its distance from the goal, which no route from it can beat.
    ahead: f64,
    /// Once it is settled: the cost of the best way to it, and the corner before.
    reached: Option<(f64, usize)>,
    /// Whether it is neither settled nor known to lie within a circle.
    is_open: bool,
}

impl Corner {
    /// A taut route only grazes a wedge, so both of the wedge's sides lie on one hand of it.
    #[inline]
    fn is_grazed_from(&self, from: Position) -> bool {
        let [before, at, after] = self.wedge;
        (at - from).perp(&(before - from)) * (at - from).perp(&(after - from)) >= 0.0
    }
}

/// The least that a route by this leg can cost, its two corners, and its cost if it has been tested.
type Leg = Reverse<(OrderedFloat<f64>, usize, usize, Option<OrderedFloat<f64>>)>;

struct Search<'s> {
    detours: &'s Detours<'s>,
    ends: [End; 2],
    minds_ground: bool,
    walls: &'s [[Position; 2]],
    most_circles: usize,
    corners: Vec<Corner>,
    settled: Vec<usize>,
    legs: BinaryHeap<Leg>,
    /// The circles and the walks whose corners it has.
    circles: Vec<Circle>,
    walks: Vec<u32>,
}

impl<'s> Search<'s> {
    fn new(
        detours: &'s Detours,
        ends: [End; 2],
        minds_ground: bool,
        walls: &'s [[Position; 2]],
        circles_in_the_way: usize,
    ) -> Self {
        Self {
            detours,
            ends,
            minds_ground,
            walls,
            most_circles: circles_in_the_way + MOST_FURTHER_CIRCLES,
            corners: Vec::with_capacity(64),
            settled: Vec::new(),
            legs: BinaryHeap::new(),
            circles: Vec::new(),
            walks: Vec::new(),
        }
    }

    fn route(mut self) -> Option<Line> {
        let exits = self.ends.map(|end| &self.detours.exits[end.point as usize]);
        let gates = exits.iter().flat_map(|exit| exit.gates.iter().copied());
        for at in self.ends.map(|end| end.at).into_iter().chain(gates) {
            self.add([at; 3]);
        }
        self.settle(START, 0.0, START);
        while self.corners[GOAL].is_open && self.circles.len() <= self.most_circles {
            let Reverse((least, from, to, tested)) = self.legs.pop()?;
            if !self.corners[to].is_open {
                continue;
            }
            if let Some(cost) = tested {
                self.settle(to, cost.0, from);
            } else if let Some(surcharge) = self.test(from, to) {
                let cost = self.cost_by(from, to) + surcharge;
                self.legs
                    .push(Reverse((least + surcharge, from, to, Some(cost.into()))));
            }
        }
        let mut line = vec![self.ends[1].at];
        let mut corner = GOAL;
        while corner != START {
            corner = self.corners[corner].reached?.1;
            line.push(self.corners[corner].wedge[1]);
        }
        line.reverse();
        Some(line)
    }

    fn cost_by(&self, from: usize, to: usize) -> f64 {
        let [from, to] = [from, to].map(|corner| &self.corners[corner]);
        from.reached.map_or(0.0, |reached| reached.0) + distance(from.wedge[1], to.wedge[1])
    }

    fn offer(&mut self, from: usize, to: usize) {
        let (first, second) = (&self.corners[from], &self.corners[to]);
        if second.is_grazed_from(first.wedge[1]) && first.is_grazed_from(second.wedge[1]) {
            let least = self.cost_by(from, to) + second.ahead;
            self.legs.push(Reverse((least.into(), from, to, None)));
        }
    }

    fn add(&mut self, wedge: [Position; 3]) {
        self.corners.push(Corner {
            wedge,
            ahead: distance(wedge[1], self.ends[1].at),
            reached: None,
            is_open: true,
        });
        for place in 0..self.settled.len() {
            self.offer(self.settled[place], self.corners.len() - 1);
        }
    }

    fn settle(&mut self, corner: usize, cost: f64, before: usize) {
        self.corners[corner].reached = Some((cost, before));
        self.corners[corner].is_open = false;
        self.settled.push(corner);
        for next in 0..self.corners.len() {
            if corner != GOAL && self.corners[next].is_open {
                self.offer(corner, next);
            }
        }
    }

    /// What a leg costs beyond its length, or `None` if no route may take it.
    fn test(&mut self, from: usize, to: usize) -> Option<f64> {
        let Detours {
            obstacles, circles, ..
        } = self.detours;
        let leg = [from, to].map(|corner| self.corners[corner].wedge[1]);
        // Most legs fail on what is known already, which is quicker to test.
        if let Some(circle) = self
            .circles
            .iter()
            .find(|own| distance_to(leg, own.centre) < own.radius)
        {
            self.corners[to].is_open = distance(circle.centre, leg[1]) >= circle.radius;
            return None;
        }
        let mut is_blocked = meets_any(leg, self.walls);
        if is_blocked && !self.circles.is_empty() {
            return None;
        }
        for circle in circles.entered(leg, self.ends) {
            is_blocked = true;
            self.circles.push(circle);
            // From within its polygon, no corner is only grazed.
            let ways_out = self.ends.map(|end| circles.ways_out(circle, end.at));
            let holds_end = ways_out.iter().any(Option::is_some);
            ways_out
                .into_iter()
                .flatten()
                .flatten()
                .for_each(|at| self.add([at; 3]));
            for wedge in circles.wedges(circle) {
                self.add(if holds_end { [wedge[1]; 3] } else { wedge });
            }
        }
        let is_entered = |side: &&_| leg[0] != leg[1] && enters(leg, side);
        for side in near(&obstacles.hard.tree, leg).filter(is_entered) {
            is_blocked = true;
            self.meet(side.about.walk);
        }
        if is_blocked {
            return None;
        }
        let allowances = self
            .detours
            .allowances(self.ends, [from == START, to == GOAL]);
        let surcharge = obstacles.surcharge(leg, allowances);
        let surcharge = surcharge.map(|own| if self.minds_ground { own } else { 0.0 });
        if surcharge != Some(0.0) {
            let nearest = obstacles.areas.nearest_neighbor(leg[0].into());
            for side in near(&obstacles.areas, leg).chain(nearest) {
                self.meet(side.about.walk);
            }
        }
        surcharge
    }

    fn meet(&mut self, walk: u32) {
        if !self.walks.contains(&walk) {
            self.walks.push(walk);
            self.detours.wedges[&walk]
                .iter()
                .for_each(|&wedge| self.add(wedge));
        }
    }
}
