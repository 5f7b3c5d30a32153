//! From a site and a scenario to the candidate graph.

use super::shapes::Router;
use super::{
    Frame, MOST_EDGES, Obstacles, Shape, ShapeRole, Site, decisions, doubts, existing, feasibility,
    streets, vertices,
};
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::geometry::Bearings;
use crate::listener::warning;
use crate::problem::{
    Edge, Edges, Metric, Network, Position, Problem, Role, Route, Scenario, Vertex,
};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

/// Arc ids of a complete graph fit 32 bits up to here.
const MOST_POINTS_UNLISTED: usize = 50_000;
/// Up to this many points, trying every pair is quicker than a spatial index.
const FEW_POINTS: usize = 1000;

pub(super) fn problem(site: &Site, scenario: &Scenario, watch: &Watch) -> Result<Problem> {
    streets::check_options(site, scenario)?;
    let site = &*streets::as_the_rule_takes(site, scenario);
    let in_the_way = site
        .shapes
        .iter()
        .any(|shape| !matches!(shape.role, ShapeRole::Zone(_)));
    if in_the_way && (site.edges.is_some() || site.metric != Metric::Horizontal) {
        bad_input!(
            "obstacles need a site of points; listed edges and TSPLIB distances are not routed"
        );
    }
    let frame = Frame::of(site)?;
    let placed = vertices::placed(site, scenario, &frame, watch)?;
    let has_polygons = site.shapes.iter().any(|shape| shape.is_area);
    if has_polygons
        && placed
            .vertices
            .iter()
            .all(|vertex| vertex.role != Role::Terminal)
    {
        warning!(
            "the site has no terminals; if its polygons are buildings, give ⟦--streets⟧, or give them the role terminal"
        );
    }
    check_crossings_are_known(site, scenario, &placed.vertices)?;
    warn_of_free_crossings(site, scenario);
    if site.has_streets() {
        let mut network = streets::network(site, scenario, &frame, &placed, watch)?;
        let decided = decisions::gather(site, scenario, &network)?;
        decisions::apply(&mut network, &decided, &[])?;
        let problem = Problem::new(network, scenario)?;
        feasibility::check(&problem, Vec::new)?;
        return Ok(problem);
    }
    if site.edges.is_none() && placed.vertices.len() > MOST_POINTS_UNLISTED {
        bad_input!(
            "there are more than {MOST_POINTS_UNLISTED} points, which is the limit without a list \
             of edges; split the site"
        );
    }
    // A scenario with forks comes from one without, which has had its warnings.
    if site.edges.is_none() && site.metric == Metric::Horizontal && scenario.forks.is_empty() {
        doubts::warn_of_strays(&placed.vertices, &frame);
    }
    let vertices::Placed {
        vertices,
        points,
        obstacles,
    } = placed;
    let mut network = Network {
        vertices,
        edges: Edges::Listed(Vec::new()),
        routes: site
            .ducts
            .iter()
            .map(|&duct| Route {
                duct,
                ..Route::default()
            })
            .collect(),
        corners: obstacles.corners(),
        forbidden: site.forbidden.clone(),
        follows_streets: false,
    };
    let decided = decisions::gather(site, scenario, &network)?;
    let longest = scenario.max_edge.unwrap_or(f64::INFINITY);
    let span = |from: u32, to: u32| {
        site.metric
            .between(points[from as usize], points[to as usize])
    };
    let positions: Vec<Position> = points
        .iter()
        .map(|at| Position::new(at[0], at[1]))
        .collect();
    let mut router = None;
    let mut too_long = Vec::new();

    if let Some(listed) = &site.edges {
        too_long.extend(listed.iter().filter(|edge| edge.cable > longest));
        network.edges = Edges::Listed(
            listed
                .iter()
                .filter(|edge| edge.cable <= longest)
                .copied()
                .collect(),
        );
    } else if obstacles.is_empty() && scenario.max_edge.is_none() && decided.is_empty() {
        network.edges = Edges::Complete {
            points: points.clone(),
            metric: site.metric,
        };
    } else {
        let pairs = near_pairs(&points, site.metric, longest, watch)?;
        let straight = |(from, to): (u32, u32)| Edge::new(from, to, span(from, to), span(from, to));
        too_long.extend(
            decided
                .iter()
                .map(|&(_, a, b)| straight((a, b)))
                .filter(|edge| edge.cable > longest),
        );
        network.edges = Edges::Listed(if obstacles.is_empty() {
            pairs.into_iter().map(straight).collect()
        } else {
            let router = router.insert(Router::new(&obstacles, &positions, pairs.len(), watch));
            routed(&pairs, router, &obstacles, &positions, &mut network)?
        });
        let ends = decided.iter().map(|&(_, a, b)| (a, b));
        existing::follow_lines(
            site,
            &frame,
            ends,
            |a, b| span(a, b) <= longest,
            &mut network,
        )?;
    }
    decisions::apply(&mut network, &decided, &too_long)?;
    watch.check("listing edges")?;

    let problem = Problem::new(network, scenario)?;
    let longer_edges = || {
        if site.edges.is_some() || scenario.max_edge.is_none() {
            return Ok(too_long);
        }
        let groups = match &mut router {
            Some(router) => router.reachable_groups()?,
            None => vec![0; points.len()],
        };
        feasibility::shortest_connections(&problem.network, &groups, span, watch)
    };
    // A limit costs only the advice on --max-edge: that there is no layout is known already.
    feasibility::check(&problem, || { longer_edges }().unwrap_or_default())?;
    Ok(problem)
}

fn warn_of_free_crossings(site: &Site, scenario: &Scenario) {
    let is_free = |shape: &&Shape| {
        let has_no_price = ShapeRole::Soft {
            crossing_cost: None,
        };
        shape.role == has_no_price && scenario.soft_cost == 0.0
    };
    let mut free = site.shapes.iter().filter(is_free);
    if let Some(first) = free.next() {
        let others = match free.count() {
            0 => String::new(),
            more => format!(", like {more} more"),
        };
        warning!(
            "{} is a soft obstacle that costs nothing to cross{others}; give ⟦--soft-cost⟧, or a `crossing_cost`",
            first.label
        );
    }
}

/// Listed edges count as straight lines.
fn check_crossings_are_known(site: &Site, scenario: &Scenario, vertices: &[Vertex]) -> Result<()> {
    if !scenario.limits.no_crossings {
        return Ok(());
    }
    if let Some(vertex) = vertices.iter().find(|vertex| vertex.position.is_none()) {
        bad_input!(
            "⟦--no-crossings⟧ needs the position of each point, and {} has none; give them, or leave it out",
            quoted(&vertex.name)
        );
    }
    if site.unused_columns.iter().any(|column| column == "bends") {
        bad_input!(
            "⟦--no-crossings⟧ takes listed edges as straight, but these have `bends`; give the site that they were routed on"
        );
    }
    Ok(())
}

/// The pairs that are at most `longest` apart, in order.
fn near_pairs(
    points: &[[f64; 3]],
    metric: Metric,
    longest: f64,
    watch: &Watch,
) -> Result<Vec<(u32, u32)>> {
    let index = metric
        .reach_along_an_axis(longest)
        .filter(|_| points.len() > FEW_POINTS)
        .map(|reach| {
            let entries = (0u32..)
                .zip(points)
                .map(|(number, at)| GeomWithData::new([at[0], at[1]], number));
            (RTree::bulk_load(entries.collect()), reach)
        });
    let (mut pairs, mut others) = (Vec::new(), Vec::new());
    for (from, &at) in (0..).zip(points) {
        watch.check("listing edges")?;
        others.clear();
        match &index {
            Some((tree, reach)) => {
                let reach = reach + 1e-9 * (reach + at[0].abs() + at[1].abs());
                let around = AABB::from_corners(
                    [at[0] - reach, at[1] - reach],
                    [at[0] + reach, at[1] + reach],
                );
                others.extend(
                    tree.locate_in_envelope(around)
                        .map(|entry| entry.data)
                        .filter(|&to| to > from),
                );
                others.sort_unstable();
            }
            None => others.extend(from + 1..points.len() as u32),
        }
        pairs.extend(
            others
                .iter()
                .filter(|&&to| metric.between(at, points[to as usize]) <= longest)
                .map(|&to| (from, to)),
        );
        if pairs.len() > MOST_EDGES {
            let remedy = if longest.is_finite() { "lower" } else { "set" };
            bad_input!(
                "there are more than {MOST_EDGES} edges to route or decide on, which is the \
                 limit; {remedy} ⟦--max-edge⟧"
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
) -> Result<Vec<Edge>> {
    let mut edges = Vec::with_capacity(pairs.len());
    let (mut bends, mut polyline) = (Vec::new(), Vec::new());
    let bearings: Vec<Bearings> = positions.iter().map(|&at| obstacles.bearings(at)).collect();
    for from_one in pairs.chunk_by(|a, b| a.0 == b.0) {
        let starts_within = obstacles.soft_areas(positions[from_one[0].0 as usize]);
        for &(from, to) in from_one {
            let Some(length) = router.route(from, to, &mut bends)? else {
                continue;
            };
            polyline.clear();
            polyline.push(positions[from as usize]);
            polyline.extend(bends.iter().map(|&corner| network.corners[corner as usize]));
            polyline.push(positions[to as usize]);
            let mut route = Route {
                bends: bends.as_slice().into(),
                ..Route::default()
            };
            let mut known = Bearings::default();
            if bends.is_empty() {
                known = bearings[from as usize].shared_with(bearings[to as usize]);
            }
            obstacles.count_crossings(
                &polyline,
                if length > 0.0 { &starts_within } else { &[] },
                known,
                &mut route,
            );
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
