//! Clear drops: which of the ways from a building to the streets the solver may choose among.

use super::search::{Search, Start, Way, tested_part};
use super::span::Span;
use super::surroundings::{Kind, Surroundings};
use super::{Connections, Drop, Points, no_street_takes_drops};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::geometry::within;
use crate::problem::{Position, Role, distance};
use crate::site::streets::plan::{Ground, Plan};
use crate::sorting::Order;
use ordered_float::OrderedFloat;
use std::collections::BTreeSet;

/// A street is *about as near* as the nearest if its drop is longer by at most this share and so
/// many metres, up to a limit. Each further choice makes a town cheaper, and slower to prove.
const AS_NEAR_SHARE: f64 = 0.25;
const AS_NEAR_METRES: f64 = 5.0;
const MOST_METRES_MORE: f64 = 20.0;
const MOST_DROPS: usize = 3;
/// Nobody digs farther round a barrier than this, in metres.
const LONGEST_DETOUR: f64 = 500.0;
/// Taps that are nearer to each other are one, in metres.
const SAME_TAP: f64 = 1.0;

pub(super) fn connect(plan: &mut Plan, points: &Points, watch: &Watch) -> Result<Connections> {
    let ground = Surroundings::new(plan, points, watch)?;
    if ground.frontages.is_empty() {
        return no_street_takes_drops();
    }
    let mut connections = Connections::default();
    for &(vertex, at) in &points.all {
        watch.check("finding drops")?;
        let is_taken = |node| connections.on_street.iter().any(|root| root.1 == node);
        if points.role(vertex) == Role::Root
            && let Some(node) = node_on_street(plan, at, ground.margin)
            && !is_taken(node)
        {
            connections.on_street.push((vertex, node));
            continue;
        }
        let finder = Finder::new(&ground, vertex, at, points.frame.metre());
        let Some((mut ways, crosses)) = finder.drops() else {
            bad_input!(
                "{} has hard obstacles or the boundary between it and every street that takes drops; draw a street to it, or move it",
                points.label(vertex)
            );
        };
        // A second drop would let cables pass through a junction's place.
        let most = if points.role(vertex) == Role::Junction {
            1
        } else {
            MOST_DROPS
        };
        let longest = points.longest_drop(vertex).unwrap_or(f64::INFINITY);
        ways.truncate(
            ways.partition_point(|way| way.length <= longest)
                .clamp(1, most),
        );
        for Way {
            mut line, frontage, ..
        } in ways
        {
            line.reverse();
            connections.drops.push(Drop {
                vertex,
                tap: plan.cut(ground.frontages[frontage as usize].piece, line[0]),
                line,
                crosses: crosses.clone(),
            });
        }
    }
    Ok(connections)
}

/// Makes a place a node of every street that it stands on, if there are any.
fn node_on_street(plan: &mut Plan, at: Position, margin: f64) -> Option<u32> {
    let near = within(&plan.index, at, margin).map(|piece| piece.about);
    let is_street = |&piece: &u32| plan.pieces[piece as usize].ground != Ground::RootLine;
    let pieces: BTreeSet<u32> = near.filter(is_street).collect();
    let mut node = None;
    for piece in pieces {
        node = Some(plan.cut(piece, at));
    }
    node
}

/// Finds the drops of one point.
struct Finder<'a> {
    ground: &'a Surroundings<'a>,
    start: Start,
    /// From a corner of its building to the nearest street, through everything.
    straight: f64,
    metre: f64,
}

impl<'a> Finder<'a> {
    fn new(ground: &'a Surroundings, vertex: u32, at: Position, metre: f64) -> Self {
        let building = ground.building_of(vertex, at);
        let walls = building.map_or_else(|| vec![Span::point(at)], |own| ground.walls(own));
        let distances = walls
            .iter()
            .map(|wall| ground.distance_to_street(wall.ends[0]));
        Self {
            ground,
            straight: distances.fold(f64::INFINITY, f64::min),
            start: Start { walls, building },
            metre,
        }
    }

    /// The clear ways, the shortest first; or else the least bad one, and what it crosses.
    fn drops(&self) -> Option<(Vec<Way>, Option<String>)> {
        let clear = self.ways(&|_| false, LONGEST_DETOUR * self.metre);
        if !clear.is_empty() {
            return Some((self.to_different_streets(clear), None));
        }
        let way = self.least_bad()?;
        let mut words: Vec<String> = Vec::new();
        for barrier in self.crossed(&way) {
            let barrier = &self.ground.barriers[barrier as usize];
            let kind = match barrier.kind {
                Kind::Line(kind) => kind.word(),
                _ => "building",
            };
            let named = barrier
                .name
                .as_ref()
                .map_or(kind.into(), |name| format!("{kind} {name}"));
            if !words.contains(&named) {
                words.push(named);
            }
        }
        Some((
            vec![way],
            Some(words.join("; ")).filter(|words| !words.is_empty()),
        ))
    }

    fn about_as_near(&self, length: f64) -> f64 {
        let allowance = AS_NEAR_SHARE * length + AS_NEAR_METRES * self.metre;
        length + allowance.min(MOST_METRES_MORE * self.metre)
    }

    /// The shortest way, and those that are about as short. The search looks ever farther, until it
    /// has one or the `detour` is used up.
    fn ways(&self, may_cross: &dyn Fn(u32) -> bool, detour: f64) -> Vec<Way> {
        let mut range = self.about_as_near(self.straight);
        loop {
            let mut ways = Search::ways(self.ground, &self.start, may_cross, range);
            ways.order_by_key(|way| (OrderedFloat(self.rank(way)), way.frontage));
            match ways.first().map(|best| self.about_as_near(best.length)) {
                Some(enough) if enough <= range => {
                    ways.retain(|way| way.length <= enough);
                    return ways;
                }
                Some(enough) => range = enough,
                None if range >= self.straight + detour => return ways,
                None => range = (2.0 * range).min(self.straight + detour),
            }
        }
    }

    /// Its length. Of equals, one from the middle of a wall comes before one from a corner.
    fn rank(&self, way: &Way) -> f64 {
        let is_from_corner = self
            .start
            .walls
            .iter()
            .any(|wall| wall.ends[0] == way.line[0]);
        way.length * if is_from_corner { 1.0 + 1e-7 } else { 1.0 }
    }

    /// Leaves out each way that comes to the same street as a shorter one, from the same side.
    fn to_different_streets(&self, ways: Vec<Way>) -> Vec<Way> {
        let street = |way: &Way| self.ground.frontages[way.frontage as usize].line;
        let are_alike = |a: &Way, b: &Way| {
            let [[before_a, tap_a], [before_b, tap_b]] = [a, b].map(|way| last_leg(&way.line));
            let (along_a, along_b) = (tap_a - before_a, tap_b - before_b);
            let is_within_45_degrees = along_a.dot(&along_b) >= along_a.perp(&along_b).abs();
            distance(tap_a, tap_b) < SAME_TAP * self.metre
                || (street(a) == street(b) && is_within_45_degrees)
        };
        let mut kept: Vec<Way> = Vec::new();
        for way in ways {
            if !kept.iter().any(|shorter| are_alike(shorter, &way)) {
                kept.push(way);
            }
        }
        kept
    }

    /// Of the shortest ways around hard obstacles alone, the one that crosses least. It then goes
    /// round whatever it can of that.
    fn least_bad(&self) -> Option<Way> {
        let ground = self.ground;
        let may_cross =
            |barrier| ground.kind(barrier) < Kind::Frontage && Some(barrier) != self.start.building;
        let mut ways = self.ways(&may_cross, LONGEST_DETOUR * self.metre);
        if ways.is_empty() {
            ways = self.ways(&may_cross, ground.longest_way());
        }
        let kinds_crossed = |way: &Way| -> Vec<Kind> {
            self.crossed(way)
                .into_iter()
                .map(|barrier| ground.kind(barrier))
                .collect()
        };
        let mut best = ways.into_iter().min_by_key(kinds_crossed)?;
        for avoided in self.crossed(&best) {
            let mut others = self.crossed(&best);
            let count = others.len();
            others.retain(|&other| other != avoided);
            // With no other to cross it would be a clear way, and there is none.
            if (1..count).contains(&others.len()) {
                let ways = self.ways(
                    &|barrier| others.contains(&barrier),
                    best.length + MOST_METRES_MORE * self.metre,
                );
                best = ways.into_iter().next().unwrap_or(best);
            }
        }
        Some(best)
    }

    /// The barriers that a way meets or starts within, the most serious first.
    fn crossed(&self, way: &Way) -> Vec<u32> {
        let mut crossed = Vec::new();
        for (number, leg) in way.line.windows(2).enumerate() {
            let (is_first, is_last) = (number == 0, number + 2 == way.line.len());
            if let Some(leg) = tested_part(self.ground, [leg[0], leg[1]], is_first, is_last) {
                crossed.extend(self.ground.sides_met(leg).map(|side| side.about));
                crossed.extend(self.ground.buildings_at(nalgebra::center(&leg[0], &leg[1])));
            }
        }
        crossed.order_by_key(|&barrier| (std::cmp::Reverse(self.ground.kind(barrier)), barrier));
        crossed.dedup();
        crossed
    }
}

fn last_leg(line: &[Position]) -> [Position; 2] {
    [line[line.len() - 2], line[line.len() - 1]]
}
