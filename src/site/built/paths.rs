//! The edges that each built trench runs along. One that follows none becomes an edge of its own.

use super::ends::Ends;
use super::{DrawnTrench, Extension};
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::figures::counted;
use crate::geometry::distance_to;
use crate::listener::warning;
use crate::problem::{
    BuiltTrench, DropRoute, Edge, Edges, Laid, Link, Neighbours, Network, Position, Role, Route,
    distance, length_of,
};
use ordered_float::OrderedFloat;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// In open ground, a route whose length is within this share of a built trench's is that trench.
const SAME_LENGTH: f64 = 1e-5;
const STRAYS_NAMED: usize = 5;

impl Extension<'_> {
    /// Fills `network.built`, and returns the edge of each of those trenches.
    pub(super) fn find_edges(&self, network: &mut Network, watch: &Watch) -> Result<Vec<u32>> {
        let ends = self.find_ends(network)?;
        let (neighbours, mut paths) = (network.neighbours(), Vec::new());
        for (trench, &ends) in self.plan.trenches.iter().zip(&ends) {
            watch.poll(paths.len(), "finding the built trenches")?;
            paths.push(match network.follows_streets {
                true => self.path_along(network, &neighbours, trench, ends),
                false => self.direct_edge(network, &neighbours, trench, ends)?,
            });
        }
        if network.follows_streets {
            self.report_strays(&paths)?;
        }

        let (mut edges, mut place_of) = (Vec::new(), HashMap::new());
        for ((trench, ends), path) in self.plan.trenches.iter().zip(ends).zip(paths) {
            for link in path.unwrap_or_else(|| self.add_edge(network, trench, ends)) {
                let place = *place_of.entry(link.edge).or_insert(edges.len());
                if place == edges.len() {
                    edges.push(link.edge);
                    network.built.push(empty_trench(network, link));
                }
                // Two ducts side by side have the room of both.
                let built = &mut network.built[place];
                built.laid = built.laid.plus(trench.laid.cables, trench.laid.load);
                built.size = built.size.zip(trench.size).map(|(own, more)| own + more);
            }
        }
        Ok(edges)
    }

    fn find_ends(&self, network: &mut Network) -> Result<Vec<[u32; 2]>> {
        if self.goes_by_names() {
            return self
                .plan
                .trenches
                .iter()
                .map(|trench| self.named_ends(trench))
                .collect();
        }
        let wall = |edge: Edge| Some((edge.to, network.drop_route(&edge)?.end));
        let mut ends = Ends::new(
            self,
            &network.vertices,
            network.all_edges().filter_map(wall).collect(),
        );
        let of_trench = |trench| [0, 1].map(|end| ends.vertex(trench, end, &mut network.vertices));
        Ok(self.plan.trenches.iter().map(of_trench).collect())
    }

    fn named_ends(&self, trench: &DrawnTrench) -> Result<[u32; 2]> {
        let mut ends = [0; 2];
        for (end, name) in ends.iter_mut().zip(trench.names.iter().flatten()) {
            let Some(vertex) = self.site.find(name) else {
                bad_input!(
                    "the built plan's {} ends at {}, which the site does not have; list it, as a junction if need be",
                    trench.label,
                    quoted(name)
                );
            };
            *end = vertex;
        }
        Ok(ends)
    }

    /// The edge between its ends, where a trench is one edge.
    fn direct_edge(
        &self,
        network: &Network,
        neighbours: &Neighbours,
        trench: &DrawnTrench,
        [from, to]: [u32; 2],
    ) -> Result<Option<Vec<Link>>> {
        let between = neighbours.between(from, to);
        let is_it = |&&index: &&u32| {
            let (edge, length) = (network.edge(index), length_of(&trench.route));
            match self.goes_by_names() {
                true => between.len() == 1 || trench.weights == Some([edge.cable, edge.length]),
                // The ways round an obstacle on either side may be equally long.
                false => {
                    let line = network.polyline(&edge, from);
                    let is_on_it = |&at: &Position| {
                        distance_to_line(&trench.route, at) <= length * SAME_LENGTH.sqrt()
                    };
                    (edge.cable - length).abs() <= SAME_LENGTH * length && line.iter().all(is_on_it)
                }
            }
        };
        let found = between.iter().find(is_it);
        if found.is_none() && self.goes_by_names() {
            bad_input!(
                "the built plan's {} is no edge of the site; list it again, with its weights",
                trench.label
            );
        }
        Ok(found.map(|&edge| vec![Link { edge, from, to }]))
    }

    /// Dijkstra's algorithm on the edges that stay near the trench, for the way that keeps nearest.
    fn path_along(
        &self,
        network: &Network,
        neighbours: &Neighbours,
        trench: &DrawnTrench,
        [start, goal]: [u32; 2],
    ) -> Option<Vec<Link>> {
        let mut pending = BinaryHeap::from([(Reverse(OrderedFloat(0.0)), start, start, 0)]);
        let mut way_to: HashMap<u32, Link> = HashMap::new();
        while !way_to.contains_key(&goal) {
            let (Reverse(so_far), to, from, edge) = pending.pop()?;
            if way_to.contains_key(&to) {
                continue;
            }
            way_to.insert(to, Link { edge, from, to });
            let may_enter =
                |next: u32| next == goal || network.vertices[next as usize].role != Role::Terminal;
            neighbours.each(to, may_enter, |index, edge| {
                if let Some(misfit) = self.misfit(&network.polyline(edge, to), trench) {
                    pending.push((Reverse(so_far + misfit), edge.other_end(to), to, index));
                }
            });
        }
        let back = std::iter::successors(Some(way_to[&goal]), |link| Some(way_to[&link.from]));
        let mut path: Vec<Link> = back.take_while(|link| link.to != start).collect();
        path.reverse();

        let mut line = Vec::from_iter(
            path.iter()
                .flat_map(|link| network.polyline(&network.edge(link.edge), link.from)),
        );
        line.extend(
            network.vertices[start as usize]
                .position
                .filter(|_| path.is_empty()),
        );
        let is_covered = |&at: &Position| distance_to_line(&line, at) <= self.tolerance;
        trench.route.iter().all(is_covered).then_some(path)
    }

    /// About the area between a line and the trench, and a little for its length. `None` if it strays.
    fn misfit(&self, line: &[Position], trench: &DrawnTrench) -> Option<f64> {
        let mut misfit = 0.0;
        for side in line.windows(2) {
            let places = [side[0], nalgebra::center(&side[0], &side[1]), side[1]];
            let offsets = places.map(|at| distance_to_line(&trench.route, at));
            if offsets.iter().any(|&offset| offset > self.tolerance) {
                return None;
            }
            misfit +=
                distance(side[0], side[1]) * (offsets.iter().sum::<f64>() + self.tolerance / 10.0);
        }
        Some(misfit)
    }

    /// Drops are not told of, as they follow no street anyway.
    fn report_strays(&self, paths: &[Option<Vec<Link>>]) -> Result<()> {
        let along_streets = self
            .plan
            .trenches
            .iter()
            .zip(paths)
            .filter(|own| !own.0.is_drop);
        let strays: Vec<&DrawnTrench> = along_streets
            .clone()
            .filter(|own| own.1.is_none())
            .map(|own| own.0)
            .collect();
        let named = |trench: &&DrawnTrench| {
            let [from, to] = [0, 1].map(|end| self.frame.place_in_words(trench.end(end)));
            format!("{} from {from} to {to}", trench.label)
        };
        let first: Vec<String> = strays.iter().take(STRAYS_NAMED).map(named).collect();
        let tolerance = self.frame.length_in_words(self.tolerance);
        if !strays.is_empty() && strays.len() == along_streets.count() {
            bad_input!(
                "no trench of the built plan runs within {tolerance} of the streets, such as its {}; check its coordinate system, or raise ⟦--snap⟧",
                first[0]
            );
        } else if !strays.is_empty() {
            warning!(
                "{} of the built plan, {} in all, cannot be found within {tolerance} of a street: {}{}. They count as dug, and can be joined only at their ends",
                counted(strays.len(), "line"),
                self.frame
                    .length_in_words(strays.iter().map(|trench| length_of(&trench.route)).sum()),
                first.join("; "),
                if strays.len() > STRAYS_NAMED {
                    "; and more"
                } else {
                    ""
                }
            );
        }
        Ok(())
    }

    /// It runs where it was drawn, whatever stands there now.
    fn add_edge(
        &self,
        network: &mut Network,
        trench: &DrawnTrench,
        [from, to]: [u32; 2],
    ) -> Vec<Link> {
        if from == to {
            return Vec::new();
        }
        let position = |vertex: u32| {
            network.vertices[vertex as usize]
                .position
                .unwrap_or_default()
        };
        let gaps =
            [(from, 0), (to, 1)].map(|(vertex, end)| distance(position(vertex), trench.end(end)));
        // Only an edge's second end can be at a wall, or anywhere on a root line.
        let (mut line, mut ends) = (trench.route.clone(), [from, to]);
        if gaps[0] > gaps[1] {
            line.reverse();
            ends.reverse();
        }
        let last = line.len() - 1;
        line[0] = position(ends[0]);
        if network.vertices[ends[1] as usize].role == Role::Junction {
            line[last] = position(ends[1]);
        }
        let drop = DropRoute {
            end: line[last],
            crosses: None,
        };
        let route = Route {
            bends: (network.corners.len() as u32..).take(last - 1).collect(),
            drop: (drop.end != position(ends[1])).then(|| Box::new(drop)),
            ..Route::default()
        };
        let link = Link {
            edge: network.edge_count() as u32,
            from,
            to,
        };
        if let Edges::Listed(edges) = &mut network.edges {
            edges.push(Edge {
                route: network.routes.len() as u32,
                is_drop: trench.is_drop,
                ..Edge::new(ends[0], ends[1], length_of(&line), length_of(&line))
            });
        }
        network.routes.push(route);
        network.corners.extend(&line[1..last]);
        vec![link]
    }
}

fn empty_trench(network: &Network, link: Link) -> BuiltTrench {
    let edge = network.edge(link.edge);
    BuiltTrench {
        ends: [link.from, link.to],
        route: network.polyline(&edge, link.from),
        length: edge.length,
        cable_length: edge.cable,
        is_drop: edge.is_drop,
        laid: Laid::default(),
        size: Some(0.0),
    }
}

fn distance_to_line(line: &[Position], at: Position) -> f64 {
    let sides = line
        .windows(2)
        .map(|side| distance_to([side[0], side[1]], at));
    sides.fold(distance(line[0], at), f64::min)
}
