//! A site's points under a scenario: which are roots, and which junctions are added.

use super::{Frame, Obstacles, Point, Site};
use crate::error::{Result, bad_input, quoted};
use crate::problem::{Junctions, Metric, Position, Role, Scenario, Vertex};
use std::collections::HashSet;

/// The vertices, and the coordinates of each for the site's metric (if all have any).
pub(super) fn vertices(
    site: &Site,
    scenario: &Scenario,
    frame: &Frame,
    obstacles: &Obstacles,
) -> Result<(Vec<Vertex>, Vec<[f64; 3]>)> {
    let points = with_roots(site, scenario)?;
    let mut vertices = Vec::with_capacity(points.len());
    let mut coordinates = Vec::with_capacity(points.len());
    for point in &points {
        let mut position =
            point.at.map(|at| frame.to_plane([at[0], at[1]])).transpose().map_err(|error| error.at(point.label()))?;
        coordinates.extend(position.zip(point.at).map(|(position, at)| [position.x, position.y, at[2]]));
        if let Some(objection) = position.and_then(|at| obstacles.objection(at)) {
            bad_input!("{} {objection}; move the point or redraw the polygon", point.label());
        }
        if position.is_none() && site.edges.is_none() {
            bad_input!("{} has no position; give it one, or list the edges", point.label());
        }
        if site.metric == Metric::Geographical {
            // TSPLIB puts the latitude first.
            position = position.map(|at| Position::new(at.y, at.x));
        }
        if point.role != Role::Root && point.opening_cost.is_some_and(|cost| cost > 0.0) {
            log::warn!("{} is not a root, so its opening cost is not used", quoted(&point.name));
        }
        vertices.push(Vertex {
            name: point.name.clone(),
            role: point.role,
            cables: if point.role == Role::Terminal { point.cables.unwrap_or(scenario.cables) } else { 0 },
            opening_cost: if point.role == Role::Root {
                point.opening_cost.unwrap_or(scenario.opening_cost).abs()
            } else {
                0.0
            },
            position,
            zone: point.zone.clone().or_else(|| obstacles.zone(position?)),
        });
    }
    for (name, at) in added_junctions(site, scenario, obstacles, &vertices)? {
        coordinates.push([at.x, at.y, 0.0]);
        vertices.push(Vertex {
            name,
            role: Role::Junction,
            cables: 0,
            opening_cost: 0.0,
            position: Some(at),
            zone: None,
        });
    }
    if vertices.len() > super::MOST_POINTS {
        bad_input!(
            "with its junctions the site has more than {} points, which is the limit; simplify the obstacles",
            super::MOST_POINTS
        );
    }
    Ok((vertices, coordinates))
}

fn with_roots(site: &Site, scenario: &Scenario) -> Result<Vec<Point>> {
    let mut points = site.points.clone();
    if points.is_empty() && scenario.roots.is_empty() {
        bad_input!("there are no points; add a root and the terminals");
    }
    if scenario.roots.is_empty() {
        if !points.iter().any(|point| point.role == Role::Root) {
            let Some(root) = site.default_root else {
                bad_input!(
                    "there is no root; give one point the role `root`, or name one with --root NAME or --root X,Y"
                );
            };
            points[root as usize].role = Role::Root;
        }
        return Ok(points);
    }
    for point in points.iter_mut().filter(|point| point.role == Role::Root && !scenario.roots.contains(&point.name)) {
        log::warn!(
            "--root replaces the file's roots, so {} is now a terminal; name it with --root too to keep it",
            quoted(&point.name)
        );
        point.role = Role::Terminal;
    }
    let mut added = 0;
    for root in &scenario.roots {
        let place = root.split_once(',').and_then(|(x, y)| x.trim().parse().ok().zip(y.trim().parse().ok()));
        match (site.find(root), place) {
            (Some(index), _) => points[index as usize].role = Role::Root,
            (None, Some(_)) if site.edges.is_some() => {
                bad_input!("--root {root} would have no edges; name one of the listed points")
            }
            (None, Some((x, y))) => {
                added += 1;
                let name = unused_name(site, if added == 1 { "root".into() } else { format!("root-{added}") });
                let point = Point { place: Some("--root".into()), ..Point::new(name, Role::Root).at(x, y) };
                point.check().map_err(|error| error.at("--root"))?;
                points.push(point);
            }
            (None, None) => {
                bad_input!("--root {} names no point; check its spelling, or give a position as X,Y", quoted(root))
            }
        }
    }
    Ok(points)
}

fn unused_name(site: &Site, mut name: String) -> String {
    while site.find(&name).is_some() {
        name.push('+');
    }
    name
}

/// The name of a scenario's fork, by its place in the list.
pub(crate) fn fork_name(site: &Site, index: usize) -> String {
    unused_name(site, format!("fork-{}", index + 1))
}

fn added_junctions(
    site: &Site,
    scenario: &Scenario,
    obstacles: &Obstacles,
    given: &[Vertex],
) -> Result<Vec<(String, Position)>> {
    if (scenario.junctions != Junctions::Given || !scenario.forks.is_empty())
        && (site.edges.is_some() || site.metric != Metric::Horizontal)
    {
        bad_input!("--junctions needs a site of points, not a list of edges or TSPLIB distances; leave it out");
    }
    let mut added = Vec::new();
    if scenario.junctions == Junctions::Corners {
        let key = |at: Position| [at.x.to_bits(), at.y.to_bits()];
        let mut taken: HashSet<[u64; 2]> = given.iter().filter_map(|vertex| vertex.position.map(key)).collect();
        for corner in obstacles.corners.iter().map(|corner| corner[1]).filter(|&corner| taken.insert(key(corner))) {
            added.push((unused_name(site, format!("corner-{}", added.len() + 1)), corner));
        }
    }
    for (index, &fork) in scenario.forks.iter().enumerate() {
        fork.into_iter().try_for_each(super::check_coordinate)?;
        if let Some(objection) = obstacles.objection(fork.into()) {
            bad_input!("fork {} {objection}; it belongs to another site", index + 1);
        }
        added.push((fork_name(site, index), fork.into()));
    }
    Ok(added)
}
