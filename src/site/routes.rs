//! The edges of a site in open ground, with their routes.

use super::root_lines::RootLine;
use super::shapes::{Circles, Detours, End, Line, Router};
use super::{Decision, Obstacles};
use crate::control::Watch;
use crate::error::Result;
use crate::geometry::{Bearings, bits};
use crate::problem::{DropRoute, Edge, Network, Position, Role, Route, Scenario, length_of};
use crate::sorting::Order;
use std::collections::HashMap;

pub(super) struct Routing<'a> {
    pub router: Router<'a>,
    obstacles: &'a Obstacles<'a>,
    /// `None` if the way round the hard obstacles is the only route.
    detours: Option<Detours<'a>>,
    /// The vertices, and then for each root line the nearest place on it to each of them.
    places: &'a [Position],
    lines: &'a [RootLine],
    has_circle: Vec<bool>,
    bearings: Vec<Bearings>,
    has_sides: bool,
    /// The pairs that are required or existing, which keep one route.
    decided: HashMap<(u32, u32), Decision>,
    /// The numbers of the corners that detours have added.
    corners: HashMap<[u64; 2], u32>,
    /// The pairs that have a way round the hard obstacles, and no detour.
    pub closed: Vec<(u32, u32)>,
    watch: &'a Watch,
}

/// The `places` of a [`Routing`].
pub(super) fn places(positions: &[Position], lines: &[RootLine]) -> Vec<Position> {
    let feet = lines
        .iter()
        .flat_map(|line| positions.iter().map(|&at| line.nearest_to(at)));
    positions.iter().copied().chain(feet).collect()
}

impl<'a> Routing<'a> {
    pub fn new(
        (obstacles, lines): (&'a Obstacles<'a>, &'a [RootLine]),
        (network, places): (&Network, &'a [Position]),
        scenario: &Scenario,
        decided: &[(Decision, u32, u32)],
        (pairs, watch): (usize, &'a Watch),
    ) -> Self {
        let mut has_circle: Vec<bool> = network
            .vertices
            .iter()
            .map(|vertex| vertex.role != Role::Junction)
            .collect();
        has_circle.resize(places.len(), false);
        lines
            .iter()
            .for_each(|line| has_circle[line.root as usize] = false);
        let clearance = scenario.clearance.unwrap_or(0.0);
        let centres = (0..)
            .zip(places.iter().copied())
            .filter(|own| has_circle[own.0 as usize]);
        let detours = (clearance > 0.0 || obstacles.has_areas())
            .then(|| Detours::new(obstacles, Circles::new(clearance, centres), places));
        // A trench that is both required and existing is already dug.
        let kept = [Decision::Required, Decision::Existing].into_iter();
        let kept = kept.flat_map(|kind| decided.iter().filter(move |made| made.0 == kind));
        Self {
            router: Router::new(obstacles, places, pairs, watch),
            obstacles,
            detours,
            places,
            lines,
            has_circle,
            bearings: places.iter().map(|&at| obstacles.bearings(at)).collect(),
            has_sides: scenario.limits.no_crossings,
            decided: kept
                .map(|&(decision, a, b)| ((a.min(b), a.max(b)), decision))
                .collect(),
            corners: HashMap::new(),
            closed: Vec::new(),
            watch,
        }
    }

    /// In the order of their ends. The `pairs` are in order, and have no root line.
    pub fn edges(
        &mut self,
        pairs: &[(u32, u32)],
        longest: f64,
        network: &mut Network,
    ) -> Result<Vec<Edge>> {
        let (mut edges, count) = (Vec::with_capacity(pairs.len()), network.vertices.len());
        for from_one in pairs.chunk_by(|a, b| a.0 == b.0) {
            let starts_within = self
                .obstacles
                .soft_areas(self.places[from_one[0].0 as usize]);
            for &(from, to) in from_one {
                self.add_edges([from, to], None, &starts_within, network, &mut edges)?;
            }
        }
        for (number, line) in (1..).zip(self.lines) {
            for from in (0..count)
                .filter(|&from| network.vertices[from].role != Role::Root)
                .collect::<Vec<_>>()
            {
                let (at, foot) = (self.places[from], number * count + from);
                if (self.places[foot] - at).norm() <= longest {
                    let starts_within = self.obstacles.soft_areas(at);
                    self.add_edges(
                        [from as u32, foot as u32],
                        Some(line),
                        &starts_within,
                        network,
                        &mut edges,
                    )?;
                }
            }
        }
        if !self.lines.is_empty() {
            edges.order_by_key(|edge| (edge.from, edge.to));
        }
        Ok(edges)
    }

    /// Those between two places. The second may be on a root `line`.
    fn add_edges(
        &mut self,
        [from, place]: [u32; 2],
        line: Option<&RootLine>,
        starts_within: &[u32],
        network: &mut Network,
        edges: &mut Vec<Edge>,
    ) -> Result<()> {
        let mut bends = Vec::new();
        let Some(mut length) = self.router.route(from, place, &mut bends)? else {
            return Ok(());
        };
        let mut direct = vec![self.places[from as usize]];
        direct.extend(bends.iter().map(|&corner| network.corners[corner as usize]));
        direct.push(self.places[place as usize]);
        if line.is_some_and(|line| self.cut_short(&mut direct, line)) {
            bends.truncate(direct.len() - 2);
            length = length_of(&direct);
        }
        let to = line.map_or(place, |line| line.root);
        let mut add = |routing: &Self,
                       network: &mut Network,
                       drawn: &[Position],
                       bends: Box<[u32]>,
                       length: f64| {
            let mut route = Route {
                bends,
                ..Route::default()
            };
            let mut known = Bearings::default();
            if route.bends.is_empty() && line.is_none() {
                known =
                    routing.bearings[from as usize].shared_with(routing.bearings[place as usize]);
            }
            let starts_within = if length > 0.0 { starts_within } else { &[] };
            routing
                .obstacles
                .count_crossings(drawn, starts_within, known, &mut route);
            let added = routing.obstacles.added_by_ground(drawn);
            route.trench_factor = (added != 0.0).then(|| (1.0 + added / length).max(0.0));
            let end = drawn[drawn.len() - 1];
            route.drop = line.map(|_| Box::new(DropRoute { end, crosses: None }));
            let mut edge = Edge::new(from, to, length, length);
            if route.crossings > 0 || !route.bends.is_empty() || added != 0.0 || line.is_some() {
                edge.route = network.routes.len() as u32;
                network.routes.push(route);
            }
            edges.push(edge);
        };
        let decision = self.decided.get(&(from.min(to), from.max(to))).copied();
        let Some(detours) = self
            .detours
            .as_ref()
            .filter(|_| decision != Some(Decision::Existing))
        else {
            add(self, network, &direct, bends.into(), length);
            return Ok(());
        };
        self.watch.check("routing")?;
        let ends = [(from, direct[0]), (place, direct[direct.len() - 1])].map(|(point, at)| End {
            point,
            at,
            has_circle: self.has_circle[point as usize],
        });
        let mut routes = detours.routes(ends, direct, self.has_sides);
        self.closed.extend(routes.is_empty().then_some((from, to)));
        routes.truncate(if decision.is_some() { 1 } else { usize::MAX });
        for drawn in routes {
            let mut number = |&at: &Position| {
                *self.corners.entry(bits(at)).or_insert_with(|| {
                    network.corners.push(at);
                    network.corners.len() as u32 - 1
                })
            };
            let bends = drawn[1..drawn.len() - 1].iter().map(&mut number).collect();
            add(self, network, &drawn, bends, length_of(&drawn));
        }
        Ok(())
    }

    /// Once it is round an obstacle, a route can make for the line by the shortest way from there.
    fn cut_short(&self, route: &mut Line, line: &RootLine) -> bool {
        let shortcut = |bend: usize| (bend, line.nearest_to(route[bend]));
        let is_allowed =
            |&(bend, end): &(usize, Position)| self.obstacles.allows([route[bend], end]);
        let Some((bend, end)) = (1..route.len() - 1).map(shortcut).find(is_allowed) else {
            return false;
        };
        route.truncate(bend + 1);
        route.push(end);
        true
    }
}
