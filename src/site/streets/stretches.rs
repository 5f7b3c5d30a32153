//! From pieces to edges. A *stretch* runs from one junction to the next, with its bends as a route.

use super::drops::Drop;
use super::plan::{Ground, Piece, Plan};
use crate::collections::{Lists, NONE};
use crate::error::{Result, bad_input};
use crate::geometry::{Bearings, along};
use crate::problem::{
    Duct, Edge, Edges, Network, PointLimits, Position, Role, Route, Vertex, distance,
};
use crate::site::vertices::unused_name;
use crate::site::{MOST_POINTS, Obstacles, Site};

/// `vertices` are the site's own points.
pub(super) fn network(
    site: &Site,
    plan: &Plan,
    vertices: &[Vertex],
    drops: &[Drop],
) -> Result<Network> {
    let pieces = pieces_between_nodes(plan);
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
            corrections: Vec::new(),
            follows_streets: true,
        },
    };

    // A root line's point is tied to its first node.
    let mut ties: Vec<(u32, u32, Option<Ground>)> = drops
        .iter()
        .map(|drop| (drop.vertex, drop.tap, None))
        .collect();
    for line in &plan.lines {
        ties.extend(line.root.map(|root| {
            (
                root,
                plan.pieces[line.pieces.start].ends[0],
                Some(Ground::RootLine),
            )
        }));
    }
    // Factors change only where a line ends. So junctions do not depend on them, and a stored plan
    // can be priced at other factors.
    let mut is_junction = vec![false; plan.nodes.len()];
    for line in plan.lines.iter().filter(|line| !line.pieces.is_empty()) {
        is_junction[plan.pieces[line.pieces.start].ends[0] as usize] = true;
        is_junction[plan.pieces[line.pieces.end - 1].ends[1] as usize] = true;
    }
    for &(_, node, _) in &ties {
        is_junction[node as usize] = true;
    }
    let mut vertex_of = vec![NONE; plan.nodes.len()];
    for (node, &at) in plan.nodes.iter().enumerate() {
        let is_bend = match *at_node.of(node as u32) {
            [] => continue,
            [a, b] => pieces[a as usize].ground == pieces[b as usize].ground,
            _ => false,
        };
        if !is_bend || is_junction[node] {
            vertex_of[node] =
                builder.add_junction(unused_name(site, format!("J{}", node + 1)), at)?;
        }
    }
    for (vertex, node, ground) in ties {
        let tap = plan.nodes[node as usize];
        let at = vertices[vertex as usize].position.unwrap_or(tap);
        builder.add_edge([vertex_of[node as usize], vertex], &[tap, at], ground);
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
                builder.add_edge(ends, &line, Some(pieces[first as usize].ground));
            }
        }
    }
    Ok(Network {
        edges: Edges::Listed(builder.edges),
        ..builder.network
    })
}

/// The pieces, cut at each node on them. Of those that were drawn twice, the cheaper stays.
fn pieces_between_nodes(plan: &Plan) -> Vec<Piece> {
    let cuts = Lists::new(plan.pieces.len(), plan.cuts.iter().copied());
    let mut pieces = plan.links.clone();
    for segment in plan.index.iter() {
        let piece = plan.pieces[segment.about as usize];
        let mut nodes = cuts.of(segment.about).to_vec();
        let share = |node: u32| along(segment.ends, plan.nodes[node as usize]);
        nodes.sort_by(|&a, &b| share(a).total_cmp(&share(b)).then(a.cmp(&b)));
        nodes.dedup();
        let mut from = piece.ends[0];
        for to in nodes.into_iter().chain([piece.ends[1]]) {
            pieces.push(Piece {
                ends: [std::mem::replace(&mut from, to), to],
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
    pieces.sort_by(|a, b| a.ends.cmp(&b.ends).then(price(a).total_cmp(&price(b))));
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
        vertices.push(Vertex {
            name,
            alias: None,
            role: Role::Junction,
            cables: 0,
            opening_cost: 0.0,
            position: Some(at),
            zone: None,
            limits: PointLimits::default(),
        });
        Ok(vertices.len() as u32 - 1)
    }

    /// A drop has no `ground`.
    fn add_edge(&mut self, [from, to]: [u32; 2], line: &[Position], ground: Option<Ground>) {
        let length = line.windows(2).map(|leg| distance(leg[0], leg[1])).sum();
        let mut edge = Edge::new(from, to, length, length);
        let mut route = Route::default();
        match ground {
            Some(Ground::RootLine) => {
                (edge.cable, edge.length, edge.existing) = (0.0, 0.0, true);
                route.duct = Duct::OfRoot;
            }
            Some(Ground::Street {
                trench_factor,
                max_cables,
            }) => {
                edge.existing = trench_factor == 0.0;
                route.trench_factor =
                    Some(trench_factor).filter(|&factor| factor != 0.0 && factor != 1.0);
                route.duct = max_cables.map_or(Duct::Usual, Duct::Holds);
            }
            None => {}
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
        if !bends.is_empty()
            || route.crossings > 0
            || route.trench_factor.is_some()
            || route.duct != Duct::Usual
        {
            route.bends = (corners.len() as u32..).take(bends.len()).collect();
            corners.extend(bends);
            edge.route = self.network.routes.len() as u32;
            self.network.routes.push(route);
        }
        self.edges.push(edge);
    }
}
