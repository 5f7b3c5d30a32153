//! From pieces to edges. A *stretch* runs from one junction to the next, with its bends as a route.

use super::drops::{Connections, Drop};
use super::plan::{Ground, Piece, Plan};
use crate::collections::{Lists, NONE};
use crate::error::{Result, bad_input};
use crate::geometry::{Bearings, along};
use crate::problem::{
    DropRoute, Drops, Duct, Edge, Edges, Network, Position, Role, Route, Scenario, Vertex,
    length_of,
};
use crate::site::vertices::unused_name;
use crate::site::{MOST_POINTS, Obstacles, Site};
use crate::sorting::Order;

/// `vertices` are the site's own points.
pub(super) fn network(
    site: &Site,
    plan: &Plan,
    vertices: &[Vertex],
    Connections {
        drops,
        on_street,
        built_forks,
    }: Connections,
    scenario: &Scenario,
) -> Result<Network> {
    let root_lines = plan
        .lines
        .iter()
        .filter_map(|line| Some((line.root?, plan.pieces[line.pieces.start].ends[0])));
    let root_lines: Vec<(u32, u32)> = root_lines.collect();
    let mut is_junction = ends_of_lines(plan);
    for node in drops.iter().map(|drop| drop.tap).chain(built_forks) {
        is_junction[node as usize] = true;
    }
    let mut vertex_of = vec![NONE; plan.nodes.len()];
    for (root, node) in on_street {
        vertex_of[node as usize] = root;
    }
    let surfaces = super::factors::surfaces(site, scenario);
    let mut pieces = pieces_between_nodes(plan);
    drop_idle_stubs(plan, &mut pieces, |node| {
        is_junction[node] || vertex_of[node] != NONE
    });
    let ends = (0..)
        .zip(&pieces)
        .flat_map(|(number, piece)| piece.ends.map(|end| (end, number)));
    let at_node: Lists<u32> = Lists::new(plan.nodes.len(), ends);
    let mut builder = Builder {
        obstacles: plan.obstacles,
        edges: Vec::new(),
        network: Network {
            vertices: vertices.to_vec(),
            edges: Edges::Listed(Vec::new()),
            routes: Vec::new(),
            corners: Vec::new(),
            forbidden: Vec::new(),
            follows_streets: true,
            built: Vec::new(),
        },
    };

    for (node, &at) in plan.nodes.iter().enumerate() {
        let is_bend = match *at_node.of(node as u32) {
            [] => continue,
            [a, b] => pieces[a as usize].ground == pieces[b as usize].ground,
            _ => false,
        };
        if (!is_bend || is_junction[node]) && vertex_of[node] == NONE {
            let name = format!("J{}", plan.junction_number(node as u32));
            vertex_of[node] = builder.add_junction(unused_name(site, name), at)?;
        }
    }
    for drop in drops {
        builder.add_drop(vertex_of[drop.tap as usize], drop, scenario.drops);
    }
    // A root line's point is tied to its first node.
    for (root, node) in root_lines {
        let tap = plan.nodes[node as usize];
        let line = [tap, vertices[root as usize].position.unwrap_or(tap)];
        let (mut edge, route) =
            builder.edge([vertex_of[node as usize], root], &line, Ground::RootLine);
        edge.is_drop = true;
        builder.push(edge, route);
    }

    let mut is_followed = vec![false; pieces.len()];
    for start in (0..plan.nodes.len() as u32).filter(|&node| vertex_of[node as usize] != NONE) {
        for &first in at_node.of(start) {
            let (mut node, mut piece) = (start, first);
            let mut line = vec![plan.nodes[start as usize]];
            while !std::mem::replace(&mut is_followed[piece as usize], true) {
                node ^= pieces[piece as usize].ends[0] ^ pieces[piece as usize].ends[1];
                line.push(plan.nodes[node as usize]);
                if let (NONE, &[a, b]) = (vertex_of[node as usize], at_node.of(node)) {
                    piece ^= a ^ b;
                }
            }
            // A loop that passes no junction is of no use.
            if node != start {
                let ends = [start, node].map(|end| vertex_of[end as usize]);
                let Piece { ground, street, .. } = pieces[first as usize];
                let (edge, mut route) = builder.edge(ends, &line, ground);
                route.surface = street.and_then(|street| surfaces[street as usize].clone());
                builder.push(edge, route);
            }
        }
    }
    Ok(Network {
        edges: Edges::Listed(builder.edges),
        ..builder.network
    })
}

/// By node. Factors change only where a line ends. So junctions do not depend on them, and a stored
/// plan can be priced at other factors.
fn ends_of_lines(plan: &Plan) -> Vec<bool> {
    let mut is_end = vec![false; plan.nodes.len()];
    for line in plan.lines.iter().filter(|line| !line.pieces.is_empty()) {
        is_end[plan.pieces[line.pieces.start].ends[0] as usize] = true;
        is_end[plan.pieces[line.pieces.end - 1].ends[1] as usize] = true;
    }
    is_end
}

/// A piece that leads only to an obstacle serves nothing, unless its stop `is_needed`.
fn drop_idle_stubs(plan: &Plan, pieces: &mut Vec<Piece>, is_needed: impl Fn(usize) -> bool) {
    let mut degrees = vec![0; plan.nodes.len()];
    for end in pieces.iter().flat_map(|piece| piece.ends) {
        degrees[end as usize] += 1;
    }
    let is_idle = |&end: &u32| {
        plan.stops.contains(&end) && degrees[end as usize] == 1 && !is_needed(end as usize)
    };
    pieces.retain(|piece| !piece.ends.iter().any(is_idle));
}

/// The pieces, cut at each node on them. Of those that were drawn twice, the cheaper stays.
fn pieces_between_nodes(plan: &Plan) -> Vec<Piece> {
    let cuts = Lists::new(plan.pieces.len(), plan.cuts.iter().copied());
    let mut pieces = plan.links.clone();
    for segment in plan.index.iter() {
        let piece = plan.pieces[segment.about as usize];
        let mut nodes = cuts.of(segment.about).to_vec();
        let share = |node: u32| along(segment.ends, plan.nodes[node as usize]);
        nodes.order_by(|&a, &b| share(a).total_cmp(&share(b)).then(a.cmp(&b)));
        nodes.dedup();
        let mut from = piece.ends[0];
        for to in nodes.into_iter().chain([piece.ends[1]]) {
            pieces.push(Piece {
                ends: [std::mem::replace(&mut from, to), to],
                street: Some(plan.line_numbers[segment.about as usize]),
                ..piece
            });
        }
    }
    for piece in &mut pieces {
        piece.ends.sort_unstable();
    }
    let price = |piece: &Piece| match piece.ground {
        Ground::RootLine => -1.0,
        Ground::Street { trench_factor, .. } => trench_factor,
    };
    pieces.order_by(|a, b| a.ends.cmp(&b.ends).then(price(a).total_cmp(&price(b))));
    // A dearer one with another limit may hold cables that the cheaper cannot.
    pieces.dedup_by(|dearer, kept| match (dearer.ground, kept.ground) {
        _ if dearer.ends != kept.ends => false,
        (
            Ground::Street {
                max_cables: own, ..
            },
            Ground::Street { max_cables, .. },
        ) => own == max_cables,
        _ => true,
    });
    pieces
}

struct Builder<'a> {
    obstacles: &'a Obstacles<'a>,
    network: Network,
    edges: Vec<Edge>,
}

impl Builder<'_> {
    fn add_junction(&mut self, name: String, at: Position) -> Result<u32> {
        let vertices = &mut self.network.vertices;
        if vertices.len() >= MOST_POINTS {
            bad_input!(
                "with the junctions of its streets the site has more than {MOST_POINTS} points, which is the limit; split it"
            );
        }
        vertices.push(Vertex::junction(name, at));
        Ok(vertices.len() as u32 - 1)
    }

    fn add_drop(&mut self, tap: u32, drop: Drop, rule: Drops) {
        let (mut edge, mut route) = self.edge([tap, drop.vertex], &drop.line, Ground::PLAIN);
        edge.is_drop = true;
        if rule == Drops::Clear {
            let vertex = &mut self.network.vertices[drop.vertex as usize];
            vertex.is_endpoint = vertex.role != Role::Junction;
            let (end, crosses) = (drop.line[drop.line.len() - 1], drop.crosses);
            if Some(end) != vertex.position || crosses.is_some() {
                route.drop = Some(Box::new(DropRoute { end, crosses }));
            }
        }
        self.push(edge, route);
    }

    fn edge(&mut self, [from, to]: [u32; 2], line: &[Position], ground: Ground) -> (Edge, Route) {
        let length = length_of(line);
        let mut edge = Edge::new(from, to, length, length);
        let mut route = Route::default();
        match ground {
            Ground::RootLine => {
                (edge.cable, edge.length, edge.existing) = (0.0, 0.0, true);
                route.duct = Duct::OfRoot;
            }
            Ground::Street {
                trench_factor,
                max_cables,
            } => {
                edge.existing = trench_factor == 0.0;
                route.trench_factor =
                    Some(trench_factor).filter(|&factor| factor != 0.0 && factor != 1.0);
                route.duct = max_cables.map_or(Duct::Usual, Duct::Holds);
            }
        }
        if length > 0.0 && !self.obstacles.is_empty() {
            self.obstacles.count_crossings(
                line,
                &self.obstacles.soft_areas(line[0]),
                Bearings::default(),
                &mut route,
            );
        }
        let (bends, corners) = (&line[1..line.len() - 1], &mut self.network.corners);
        route.bends = (corners.len() as u32..).take(bends.len()).collect();
        corners.extend(bends);
        (edge, route)
    }

    /// A plain, straight edge needs no route.
    fn push(&mut self, mut edge: Edge, route: Route) {
        if !route.bends.is_empty()
            || route.crossings > 0
            || route.trench_factor.is_some()
            || route.duct != Duct::Usual
            || route.drop.is_some()
            || route.surface.is_some()
        {
            edge.route = self.network.routes.len() as u32;
            self.network.routes.push(route);
        }
        self.edges.push(edge);
    }
}
