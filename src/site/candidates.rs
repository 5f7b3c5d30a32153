//! From a site and a scenario to the candidate graph.

use super::built::Extension;
use super::root_lines::RootLine;
use super::routes::{self, Routing};
use super::{
    Coordinates, Frame, MOST_EDGES, Shape, ShapeRole, Site, decisions, doubts, existing,
    feasibility, lease, passes, streets, vertices,
};
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};

use crate::listener::{collecting, warning};
use crate::problem::{
    Edge, Edges, Metric, Network, Position, Problem, Role, Route, Scenario, Vertex,
};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

/// Arc ids of a complete graph fit 32 bits up to here.
const MOST_POINTS_UNLISTED: usize = 50_000;
/// Up to this many points, trying every pair is quicker than a spatial index.
const FEW_POINTS: usize = 1000;
/// In metres.
const CLEARANCE_OF_FARMS: f64 = 50.0;

pub(super) fn problem(site: &Site, scenario: &Scenario, watch: &Watch) -> Result<Problem> {
    let site = streets::as_the_rule_takes(site, scenario);
    let site = &*lease::as_boundary_if_it_holds_all(site, scenario);
    streets::check_options(site, scenario)?;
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
    let clearance = clearance(site, scenario, &frame)?;
    let scenario = &scenario.clone().clearance(clearance);
    let mut placed = vertices::placed(site, scenario, &frame, watch)?;
    let mut extension = Extension::new(site, scenario, &frame, &placed.vertices)?;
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
        let mut network =
            streets::network(site, scenario, &frame, (&placed, extension.as_mut()), watch)?;
        let decided = decisions::gather(site, scenario, &network)?;
        decisions::apply(&mut network, &decided, &[])?;
        extension
            .iter()
            .try_for_each(|own| own.apply(&mut network, scenario, watch))?;
        let problem = Problem::new(network, scenario)?;
        feasibility::check(&problem, Vec::new, || None)?;
        return Ok(problem);
    }
    if site.edges.is_none() && placed.vertices.len() > MOST_POINTS_UNLISTED {
        bad_input!(
            "there are more than {MOST_POINTS_UNLISTED} points, which is the limit without a list \
             of edges; split the site"
        );
    }
    // A scenario with forks comes from one without, which has had its warnings.
    if site.is_open_ground() && site.streets.is_empty() && scenario.forks.is_empty() {
        doubts::warn_of_strays(&placed.vertices, &frame);
    }
    if let Some(extension) = extension.as_ref().filter(|_| site.is_open_ground()) {
        extension.add_forks(&mut placed);
    }
    let vertices::Placed {
        mut vertices,
        points,
        obstacles,
    } = placed;
    let lines = RootLine::all(site, &frame, &obstacles)?;
    close_roots(&mut vertices, site, scenario);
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
        built: Vec::new(),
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
    let (places, mut routing) = (routes::places(&positions, &lines), None);
    let is_straight = obstacles.is_empty() && clearance == 0.0 && lines.is_empty();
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
    } else if is_straight
        && scenario.max_edge.is_none()
        && decided.is_empty()
        && extension.is_none()
        && !network.has_endpoints()
    {
        network.edges = Edges::Complete {
            points: points.clone(),
            metric: site.metric,
        };
    } else {
        let mut pairs = near_pairs(&points, site.metric, longest, watch)?;
        pairs.retain(|&(a, b)| lines.iter().all(|line| line.root != a && line.root != b));
        let straight = |(from, to): (u32, u32)| Edge::new(from, to, span(from, to), span(from, to));
        too_long.extend(
            decided
                .iter()
                .map(|&(_, a, b)| straight((a, b)))
                .filter(|edge| edge.cable > longest),
        );
        network.edges = Edges::Listed(if is_straight {
            pairs.into_iter().map(straight).collect()
        } else {
            let work = (pairs.len(), watch);
            let own = Routing::new(
                (&obstacles, &lines),
                (&network, &places),
                scenario,
                &decided,
                work,
            );
            routing.insert(own).edges(&pairs, longest, &mut network)?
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
    extension
        .iter()
        .try_for_each(|own| own.apply(&mut network, scenario, watch))?;
    watch.check("listing edges")?;

    let mut problem = Problem::new(network, scenario)?;
    if let Some(routing) = routing.as_ref().filter(|_| clearance > 0.0) {
        problem.closed_ways = feasibility::closed_ways(&problem, &routing.closed).map(Into::into);
    }
    passes::warn_of_close_points(&problem, &site.root_lines(), &frame);
    lease::warn_of_turbines_outside(&problem.network.vertices, &obstacles, &frame);
    let longer_edges = || {
        if site.edges.is_some() || scenario.max_edge.is_none() || extension.is_some() {
            return Ok(too_long);
        }
        let groups = match &mut routing {
            Some(routing) => routing.router.reachable_groups()?,
            None => vec![0; points.len()],
        };
        feasibility::shortest_connections(&problem.network, &groups, span, watch)
    };
    // A limit costs only the advice on --max-edge: that there is no layout is known already.
    let longer_edges = || { longer_edges }().unwrap_or_default();
    let smaller_clearance = || {
        let without = scenario.clone().clearance(0.0);
        let without =
            collecting(|| (clearance > 0.0).then(|| self::problem(site, &without, watch))).0;
        feasibility::clearance_that_would_do(&without?.ok()?, &site.root_lines())
    };
    feasibility::check(&problem, longer_edges, smaller_clearance)?;
    Ok(problem)
}

/// The scenario's, or else the site's usual one.
fn clearance(site: &Site, scenario: &Scenario, frame: &Frame) -> Result<f64> {
    let has_unit = |is_in_metres| is_in_metres || site.coordinates != Coordinates::Plane;
    match scenario.clearance {
        Some(given) if given > 0.0 && !site.is_open_ground() => bad_input!(
            "⟦--clearance⟧ needs points in open ground, as streets, listed edges and TSPLIB distances are not routed round them; leave it out"
        ),
        Some(given) => Ok(given),
        None if site.is_open_ground() && site.farm_is_in_metres.is_some_and(has_unit) => {
            Ok(CLEARANCE_OF_FARMS * frame.metre())
        }
        None => Ok(0.0),
    }
}

/// Cables may pass through a root that is not opened. But along a line they would go for nothing,
/// and strings would fork where nothing is built.
fn close_roots(vertices: &mut [Vertex], site: &Site, scenario: &Scenario) {
    let is_root = |vertex: &Vertex| vertex.role == Role::Root;
    let has_several = vertices.iter().filter(|vertex| is_root(vertex)).count() > 1;
    let limits_branches = scenario.limits.max_branches.is_some() && site.is_open_ground();
    for (index, vertex) in (0..)
        .zip(vertices)
        .filter(|own| has_several && is_root(own.1))
    {
        vertex.is_endpoint |= limits_branches || site.root_lines().contains(&index);
    }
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
    if site.has_drawn_edges || site.unused_columns.iter().any(|column| column == "bends") {
        bad_input!(
            "⟦--no-crossings⟧ takes listed edges as straight, but these have `bends` or ends of their own; give the site that they were routed on"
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
