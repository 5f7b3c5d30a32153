//! From a site and a scenario to the candidate graph.

use super::routing::Router;
use super::{Frame, MOST_EDGES, Obstacles, ShapeRole, Site, decisions, feasibility, vertices};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::problem::{Edge, Edges, Metric, Network, Position, Problem, Route, Scenario};
use std::sync::Arc;

/// Arc ids of a complete graph fit 32 bits up to here.
const MOST_POINTS_UNLISTED: usize = 50_000;

pub(super) fn problem(site: &Site, scenario: &Scenario, watch: &Watch) -> Result<Problem> {
    let in_the_way = site.shapes.iter().any(|shape| !matches!(shape.role, ShapeRole::Zone(_)));
    if in_the_way && (site.edges.is_some() || site.metric != Metric::Horizontal) {
        bad_input!("obstacles need a site of points; listed edges and TSPLIB distances are not routed");
    }
    let frame = Frame::of(site)?;
    let obstacles = Obstacles::new(site, &frame)?;
    let (vertices, points) = vertices::vertices(site, scenario, &frame, &obstacles)?;
    if site.edges.is_none() && points.len() > MOST_POINTS_UNLISTED {
        bad_input!(
            "there are more than {MOST_POINTS_UNLISTED} points, which is the limit without a list of edges; split the site"
        );
    }
    let corners = obstacles.corners.iter().map(|corner| corner[1]).collect();
    let mut network = Network {
        vertices,
        edges: Edges::Listed(Vec::new()),
        routes: Vec::new(),
        corners,
        forbidden: site.forbidden.clone(),
    };
    let decided = decisions::gather(site, scenario, &network)?;
    let longest = scenario.max_edge.unwrap_or(f64::INFINITY);
    let positions: Vec<Position> = points.iter().map(|at| Position::new(at[0], at[1])).collect();
    let mut router = if obstacles.is_empty() { None } else { Some(Router::new(&obstacles, &positions, watch)?) };
    let span = |from: u32, to: u32| site.metric.between(points[from as usize], points[to as usize]);

    let mut too_long = Vec::new();
    network.edges = match &site.edges {
        Some(listed) => {
            too_long.extend(listed.iter().filter(|edge| edge.cable > longest));
            Edges::Listed(listed.iter().filter(|edge| edge.cable <= longest).copied().collect())
        }
        None if router.is_none() && scenario.max_edge.is_none() && decided.is_empty() => {
            Edges::Complete { points: points.clone(), metric: site.metric }
        }
        None => {
            let pairs = near_pairs(points.len() as u32, |from, to| span(from, to) <= longest, watch)?;
            too_long.extend(
                decided.iter().map(|&(_, a, b)| Edge::new(a, b, span(a, b), 0.0)).filter(|edge| edge.cable > longest),
            );
            Edges::Listed(match &mut router {
                Some(router) => routed(&pairs, router, &obstacles, &positions, &mut network, watch)?,
                None => {
                    pairs.into_iter().map(|(from, to)| Edge::new(from, to, span(from, to), span(from, to))).collect()
                }
            })
        }
    };
    decisions::apply(&mut network, &decided, &too_long)?;
    let problem = Problem { network: Arc::new(network), scenario: scenario.clone() };
    feasibility::check(&problem, || match &site.edges {
        Some(_) => too_long,
        None if scenario.max_edge.is_none() => Vec::new(),
        None => {
            let regions = router.map_or_else(|| vec![0; points.len()], |mut router| router.regions());
            feasibility::shortest_connections(&problem.network, &regions, span)
        }
    })?;
    Ok(problem)
}

fn near_pairs(count: u32, is_near: impl Fn(u32, u32) -> bool, watch: &Watch) -> Result<Vec<(u32, u32)>> {
    let mut pairs = Vec::new();
    for from in 0..count {
        watch.check("listing edges")?;
        pairs.extend((from + 1..count).filter(|&to| is_near(from, to)).map(|to| (from, to)));
        if pairs.len() > MOST_EDGES {
            bad_input!(
                "there are more than {MOST_EDGES} edges to route or decide on, which is the limit; set a smaller --max-edge"
            );
        }
    }
    Ok(pairs)
}

fn routed(
    pairs: &[(u32, u32)],
    router: &mut Router,
    obstacles: &Obstacles,
    positions: &[Position],
    network: &mut Network,
    watch: &Watch,
) -> Result<Vec<Edge>> {
    let mut edges = Vec::with_capacity(pairs.len());
    let (mut bends, mut polyline) = (Vec::new(), Vec::new());
    for from_one in pairs.chunk_by(|a, b| a.0 == b.0) {
        watch.check("routing")?;
        let starts_within = obstacles.soft_areas(positions[from_one[0].0 as usize]);
        for &(from, to) in from_one {
            let Some(length) = router.route(from, to, &mut bends) else { continue };
            polyline.clear();
            polyline.push(positions[from as usize]);
            polyline.extend(bends.iter().map(|&corner| network.corners[corner as usize]));
            polyline.push(positions[to as usize]);
            let mut route = Route { bends: bends.as_slice().into(), ..Route::default() };
            obstacles.count_crossings(&polyline, if length > 0.0 { &starts_within } else { &[] }, &mut route);
            let mut edge = Edge::new(from, to, length, length);
            if route.crossings > 0 || !bends.is_empty() {
                edge.route = network.routes.len() as u32;
                network.routes.push(route);
            }
            edges.push(edge);
        }
    }
    Ok(edges)
}
