//! Shortest routes around hard obstacles.
//!
//! The visibility graph of all corners takes time with the square of their number, and most are
//! nowhere near a given route. So a route is first sought around a few obstacles only. Leaving
//! obstacles out makes no route longer; so if the route that is found enters none at all, it is the
//! shortest. If it enters some, they are added.

use super::Obstacles;
use super::borders::Side;
use super::crossings::enters;
use super::obstacles::convex_wedge;
use super::sightlines::Sightlines;
use crate::collections::NONE;
use crate::control::Watch;
use crate::error::Result;
use crate::geometry::{Hurdles, near, offset};
use crate::listener::remark;
use crate::problem::{Position, distance};
use crate::sorting::Order;
use std::collections::{BTreeMap, BTreeSet};

/// Up to this many corners, the whole graph is quick whatever their shape.
const FEW_CORNERS: usize = 400;
/// The work of one route around chosen obstacles, besides its pairs of corners, in such pairs.
const WORK_A_ROUND: f64 = 40.0;
const ROUNDS_BEFORE_SAMPLING: usize = 2;
/// The work so far says how much is to come once it is this share of the whole graph's.
const TELLING_SHARE: f64 = 0.02;

pub(in crate::site) struct Router<'a> {
    obstacles: &'a Obstacles<'a>,
    points: &'a [Position],
    watch: &'a Watch,
    /// The graph of all corners, once that is the cheaper way.
    whole: Option<Sightlines<'a>>,
    /// All hard sides, by walk.
    sides: Vec<Side>,
    /// Routes expected in all, routes done, and the work on those.
    expected: usize,
    done: usize,
    work: f64,
}

enum Attempt {
    /// The length, if there is a route.
    Settled(Option<f64>),
    NotWorthIt,
}

impl<'a> Router<'a> {
    pub fn new(
        obstacles: &'a Obstacles<'a>,
        points: &'a [Position],
        expected: usize,
        watch: &'a Watch,
    ) -> Self {
        Self {
            obstacles,
            points,
            watch,
            whole: None,
            sides: Vec::new(),
            expected,
            done: 0,
            work: 0.0,
        }
    }

    /// The length of the route, with its corners left in `bends`. Quickest when calls share their
    /// `from`.
    pub fn route(&mut self, from: u32, to: u32, bends: &mut Vec<u32>) -> Result<Option<f64>> {
        self.done += 1;
        self.watch.poll(self.done, "routing")?;
        if let Some(whole) = &mut self.whole {
            return Ok(whole.route(from, to, bends));
        }
        if self.obstacles.wedges.len() > FEW_CORNERS
            && let Attempt::Settled(length) =
                self.route_around_few([from, to].map(|end| self.points[end as usize]), bends)?
        {
            return Ok(length);
        }
        let whole = Sightlines::new(
            &self.obstacles.hard,
            &self.obstacles.wedges,
            self.points,
            self.watch,
        )?;
        Ok(self.whole.insert(whole).route(from, to, bends))
    }

    fn route_around_few(&mut self, ends: [Position; 2], bends: &mut Vec<u32>) -> Result<Attempt> {
        bends.clear();
        let (mut walls, mut chosen, mut met): (Vec<Side>, _, _) =
            (Vec::new(), BTreeSet::new(), BTreeSet::new());
        let (mut polyline, mut length) = (ends.to_vec(), distance(ends[0], ends[1]));
        for round in 0.. {
            let mut joining = self.walks_entered(&polyline, 1 + round / 2, &mut met);
            if joining.is_empty() {
                break;
            }
            // In a long row, the route would slip through one gap after another. An even sample
            // closes them all.
            met.retain(|walk| !chosen.contains(walk));
            if round >= ROUNDS_BEFORE_SAMPLING {
                joining.extend(met.iter().step_by(1 + 2 * met.len() / chosen.len()));
            }
            for walk in joining {
                if chosen.insert(walk) {
                    walls.extend(self.sides_of(walk));
                }
            }
            let (corners, wedges): (Vec<u32>, Vec<_>) = walls
                .iter()
                .filter_map(|side| Some((side.about.corner, convex_wedge(side)?)))
                .unzip();
            self.work += WORK_A_ROUND * walls.len() as f64 + (wedges.len() as f64).powi(2);
            remark!(
                Trace,
                "round {round}: {} corners, length {length}",
                wedges.len()
            );
            if self.whole_graph_is_cheaper() {
                return Ok(Attempt::NotWorthIt);
            }
            let hurdles = Hurdles::new(walls.clone());
            let Some(found) =
                Sightlines::new(&hurdles, &wedges, &ends, self.watch)?.route(0, 1, bends)
            else {
                return Ok(Attempt::Settled(None));
            };
            polyline = [ends[0]]
                .into_iter()
                .chain(bends.iter().map(|&bend| wedges[bend as usize][1]))
                .chain([ends[1]])
                .collect();
            bends
                .iter_mut()
                .for_each(|bend| *bend = corners[*bend as usize]);
            length = found;
        }
        Ok(if bends.contains(&NONE) {
            Attempt::NotWorthIt
        } else {
            Attempt::Settled(Some(length))
        })
    }

    fn whole_graph_is_cheaper(&self) -> bool {
        let wedges = self.obstacles.wedges.len() as f64;
        let whole = wedges * (wedges + 2.0 * self.points.len() as f64);
        let to_come = self.work / self.done as f64 * self.expected.saturating_sub(self.done) as f64;
        self.work > whole / 2.0 || (self.work > TELLING_SHARE * whole && to_come > whole)
    }

    /// Of the walks that each leg enters, the `count` that reach farthest to either hand. They
    /// decide the detour. All the others are noted in `met`.
    fn walks_entered(
        &mut self,
        polyline: &[Position],
        count: usize,
        met: &mut BTreeSet<u32>,
    ) -> Vec<u32> {
        let mut chosen = Vec::new();
        for leg in polyline
            .windows(2)
            .map(|leg| [leg[0], leg[1]])
            .filter(|leg| leg[0] != leg[1])
        {
            let mut reaches: BTreeMap<u32, [f64; 2]> = BTreeMap::new();
            for side in near(&self.obstacles.hard.tree, leg).filter(|side| enters(leg, side)) {
                let reach = reaches.entry(side.about.walk).or_default();
                for left in side.ends.map(|end| offset(leg, end)) {
                    *reach = [reach[0].max(left), reach[1].max(-left)];
                }
            }
            self.work += reaches.len() as f64;
            met.extend(reaches.keys());
            let mut reaches: Vec<(u32, [f64; 2])> = reaches.into_iter().collect();
            for hand in 0..2 {
                reaches.order_by(|a, b| b.1[hand].total_cmp(&a.1[hand]));
                chosen.extend(reaches.iter().take(count).map(|reach| reach.0));
            }
        }
        chosen
    }

    fn sides_of(&mut self, walk: u32) -> &[Side] {
        if self.sides.is_empty() {
            self.sides = self.obstacles.hard_sides();
        }
        let first = self.sides.partition_point(|side| side.about.walk < walk);
        &self.sides[first..self.sides.partition_point(|side| side.about.walk <= walk)]
    }

    /// A label for each point, equal where some route joins them.
    pub fn reachable_groups(&mut self) -> Result<Vec<u32>> {
        self.expected += self.points.len();
        let (mut firsts, mut groups): (Vec<u32>, _) = (Vec::new(), Vec::new());
        'points: for point in 0..self.points.len() as u32 {
            for &first in &firsts {
                if self.route(first, point, &mut Vec::new())?.is_some() {
                    groups.push(first);
                    continue 'points;
                }
            }
            firsts.push(point);
            groups.push(point);
        }
        Ok(groups)
    }
}
