//! The shortest ways from a building to the streets around it: A* on a visibility graph.
//!
//! A shortest way bends only at the corners of barriers, and most barriers are nowhere near it. So
//! the graph starts with no corners, and gains those of a barrier when a leg runs into it. In the
//! end, every leg that was tried is clear or meets a known barrier. A way that is shortest among
//! the known barriers is then shortest among all.

use super::span::Span;
use super::surroundings::{Kind, Surroundings, envelope_of};
use crate::geometry::{Meeting, distance_to, meeting, turn};
use crate::problem::{Position, distance};
use ordered_float::OrderedFloat;
use rstar::AABB;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

/// So many of the sides that were last in the way are tried before the index is asked.
const RECENT_BLOCKERS: usize = 32;
/// As a share of the margin: how far from its wall a drop is first tested.
const OFF_THE_WALL: f64 = 1e-3;

/// Where a drop starts.
pub(super) struct Start {
    /// The walls of its building, or else one point.
    pub walls: Vec<Span>,
    pub building: Option<u32>,
}

#[derive(Clone)]
pub(super) struct Way {
    /// From the wall to the street.
    pub line: Vec<Position>,
    pub length: f64,
    pub frontage: u32,
}

/// A place just off a barrier's corner.
struct Bend {
    at: Position,
    wedge: [Position; 3],
    to_street: f64,
    /// The last leg of the shortest way to it so far.
    arrival: Option<Leg>,
}

#[derive(Clone, Copy)]
enum Stop {
    Bend(usize),
    Frontage(u32),
}

#[derive(Clone, Copy)]
struct Leg {
    /// The bend that it leaves, or `None` for a wall.
    from: Option<usize>,
    to: Stop,
    ends: [Position; 2],
    /// Of the whole way, up to its end.
    length: f64,
}

pub(super) struct Search<'a> {
    ground: &'a Surroundings<'a>,
    start: &'a Start,
    may_cross: &'a dyn Fn(u32) -> bool,
    /// No way may be longer.
    range: f64,
    around_start: AABB<[f64; 2]>,
    frontages: Vec<u32>,
    bends: Vec<Bend>,
    known_barriers: HashSet<u32>,
    recent_blockers: Vec<[Position; 2]>,
    legs: Vec<Leg>,
    /// Places in `legs`, by the least length that a way with them can have.
    queue: BinaryHeap<Reverse<(OrderedFloat<f64>, usize)>>,
    ways: HashMap<u32, Way>,
}

impl<'a> Search<'a> {
    /// The shortest way to each frontage within `range` where the streets come nearest. It crosses
    /// only the barriers that it may.
    pub fn ways(
        ground: &'a Surroundings,
        start: &'a Start,
        may_cross: &'a dyn Fn(u32) -> bool,
        range: f64,
    ) -> Vec<Way> {
        let around_start = envelope_of(start.walls.iter().map(|wall| wall.ends[0]));
        let within_range = AABB::from_corners(
            around_start.lower().map(|low| low - range),
            around_start.upper().map(|high| high + range),
        );
        let near = ground
            .frontage_index
            .locate_in_envelope_intersecting(within_range);
        let mut frontages: Vec<u32> = near.map(|frontage| frontage.about).collect();
        frontages.sort_unstable();
        let mut search = Self {
            ground,
            start,
            may_cross,
            range,
            around_start,
            frontages,
            bends: Vec::new(),
            known_barriers: start.building.into_iter().collect(),
            recent_blockers: Vec::new(),
            legs: Vec::new(),
            queue: BinaryHeap::new(),
            ways: HashMap::new(),
        };
        for wall in &start.walls {
            search.offer_legs_to_streets(None, wall);
        }
        while let Some(Reverse((_, leg))) = search.queue.pop() {
            search.follow(search.legs[leg]);
        }
        search.ways.into_values().collect()
    }

    fn follow(&mut self, leg: Leg) {
        if !self.improves(&leg) || !self.is_clear(&leg) {
            return;
        }
        match leg.to {
            Stop::Frontage(frontage) => {
                let (line, length) = (self.line_up_to(leg), leg.length);
                self.ways.insert(
                    frontage,
                    Way {
                        line,
                        length,
                        frontage,
                    },
                );
            }
            Stop::Bend(bend) => {
                self.bends[bend].arrival = Some(leg);
                self.offer_legs_to_streets(Some(bend), &Span::point(leg.ends[1]));
                for next in 0..self.bends.len() {
                    self.offer_leg_between(bend, next);
                }
            }
        }
    }

    fn improves(&self, leg: &Leg) -> bool {
        let known = match leg.to {
            Stop::Bend(bend) => self.bends[bend].arrival.map(|arrival| arrival.length),
            Stop::Frontage(frontage) => self.ways.get(&frontage).map(|way| way.length),
        };
        known.is_none_or(|known| leg.length < known)
    }

    fn line_up_to(&self, last: Leg) -> Vec<Position> {
        let legs = std::iter::successors(Some(last), |leg| self.bends[leg.from?].arrival);
        let mut line = vec![last.ends[1]];
        line.extend(legs.map(|leg| leg.ends[0]));
        line.reverse();
        line
    }

    fn offer_legs_to_streets(&mut self, from: Option<usize>, origin: &Span) {
        for index in 0..self.frontages.len() {
            let frontage = self.frontages[index];
            let street = &self.ground.frontages[frontage as usize].span;
            let [start, tap] = origin.leg_to(street);
            if !street.leads_nearer(tap, start) && !origin.leads_nearer(start, tap) {
                self.offer(from, Stop::Frontage(frontage), [start, tap]);
            }
        }
    }

    fn offer_leg_between(&mut self, from: usize, to: usize) {
        let ends = [self.bends[from].at, self.bends[to].at];
        if ends[0] != ends[1] && self.bends[to].is_grazed_towards(ends[0]) {
            self.offer(Some(from), Stop::Bend(to), ends);
        }
    }

    fn offer(&mut self, from: Option<usize>, to: Stop, ends: [Position; 2]) {
        let so_far = match from {
            None => 0.0,
            Some(bend) => match self.bends[bend].arrival {
                Some(arrival) if self.bends[bend].is_rounded(arrival.ends[0], ends[1]) => {
                    arrival.length
                }
                _ => return,
            },
        };
        let length = so_far + distance(ends[0], ends[1]);
        let leg = Leg {
            from,
            to,
            ends,
            length,
        };
        let least = match to {
            Stop::Bend(bend) => length + self.bends[bend].to_street,
            Stop::Frontage(_) => length,
        };
        if least <= self.range && self.improves(&leg) {
            self.queue
                .push(Reverse((OrderedFloat(least), self.legs.len())));
            self.legs.push(leg);
        }
    }

    /// If it is not, the first barrier in its way becomes known.
    fn is_clear(&mut self, leg: &Leg) -> bool {
        let ground = self.ground;
        let is_last = matches!(leg.to, Stop::Frontage(_));
        let Some(tested) = tested_part(ground, leg.ends, leg.from.is_none(), is_last) else {
            return true;
        };
        let meets = |side: &[Position; 2]| meeting(tested, *side) != Meeting::Apart;
        if let Some(place) = self.recent_blockers.iter().position(meets) {
            self.recent_blockers[..=place].rotate_right(1);
            return false;
        }
        let blockers = ground
            .sides_met(tested)
            .filter(|side| !(self.may_cross)(side.about));
        let first = blockers
            .min_by_key(|side| (OrderedFloat(distance_to(side.ends, tested[0])), side.about));
        if let Some(side) = first {
            self.recent_blockers.insert(0, side.ends);
            self.recent_blockers.truncate(RECENT_BLOCKERS);
            self.learn_of(side.about);
            return false;
        }
        // A wall may stand within something else, and a leg from there then meets no side.
        let middle = nalgebra::center(&tested[0], &tested[1]);
        leg.from.is_some()
            || (ground.buildings_at(middle).all(self.may_cross) && ground.obstacles.allows(tested))
    }

    fn learn_of(&mut self, barrier: u32) {
        let ground = self.ground;
        if ground.kind(barrier) == Kind::Frontage || !self.known_barriers.insert(barrier) {
            return;
        }
        for &wedge in &ground.barriers[barrier as usize].wedges {
            let Some(at) = just_off(wedge, ground.margin) else {
                continue;
            };
            let from_start = self.around_start.distance_2(&at.into()).sqrt();
            if from_start <= self.range {
                let to_street = ground.distance_to_street(at);
                if from_start + to_street <= self.range {
                    self.add_bend(Bend {
                        at,
                        wedge,
                        to_street,
                        arrival: None,
                    });
                }
            }
        }
    }

    fn add_bend(&mut self, bend: Bend) {
        let (number, place) = (self.bends.len(), Span::point(bend.at));
        self.bends.push(bend);
        for wall in &self.start.walls {
            let [at, on_wall] = place.leg_to(wall);
            self.offer(None, Stop::Bend(number), [on_wall, at]);
        }
        for earlier in 0..number {
            if self.bends[earlier].arrival.is_some() {
                self.offer_leg_between(earlier, number);
            }
        }
    }
}

impl Bend {
    /// Whether a line to it has the whole wedge on one hand, as a taut way does.
    fn is_grazed_towards(&self, other: Position) -> bool {
        turn(other, self.at, self.wedge[0]) * turn(other, self.at, self.wedge[2]) >= 0
    }

    /// Whether a way turns towards the corner here. Any other could take a short cut.
    fn is_rounded(&self, from: Position, to: Position) -> bool {
        turn(from, self.at, to) * turn(self.at, to, self.wedge[1]) >= 0
    }
}

/// The place that is a `margin` beyond the tip of a wedge. A straight one has none.
fn just_off([before, tip, after]: [Position; 3], margin: f64) -> Option<Position> {
    let outward = (tip - before).normalize() + (tip - after).normalize();
    (outward.norm() > 1e-9).then(|| tip + outward.normalize() * margin)
}

/// A leg without its very ends, where it touches its own wall and its street. At the street a whole
/// margin is left out, since lines so near each other are one. `None` if nothing is left.
pub(super) fn tested_part(
    ground: &Surroundings,
    [from, to]: [Position; 2],
    is_first: bool,
    is_last: bool,
) -> Option<[Position; 2]> {
    let at_start = if is_first {
        OFF_THE_WALL * ground.margin
    } else {
        0.0
    };
    let at_end = if is_last { ground.margin } else { 0.0 };
    let (length, along) = (distance(from, to), (to - from).normalize());
    (length > at_start + at_end).then(|| [from + along * at_start, to - along * at_end])
}
