//! A site's points under a scenario: which are roots, and which junctions are added.

use super::shapes::Pen;
use super::{Frame, Obstacles, Point, Site};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, listed, quoted};
use crate::geometry::bits;
use crate::listener::warning;
use crate::problem::{
    Junctions, Loads, Metric, PointLimits, Position, Quantity, Role, Scenario, Vertex, check_amount,
};
use std::collections::HashSet;

pub(super) struct Placed<'a> {
    pub vertices: Vec<Vertex>,
    /// The coordinates of each vertex for the site's metric, if all have any.
    pub points: Vec<[f64; 3]>,
    pub obstacles: Obstacles<'a>,
}

pub(super) fn placed<'a>(
    site: &'a Site,
    scenario: &Scenario,
    frame: &'a Frame,
    watch: &Watch,
) -> Result<Placed<'a>> {
    let mut given = with_roots(site, scenario)?;
    take_ratings(&mut given, scenario)?;
    let lines = site.root_lines();
    warn_of_idle_values(&given);
    let is_loaded = |point: &&Point| point.role == Role::Terminal && point.load.is_some();
    let loaded = given.iter().find(is_loaded);
    let pen = Pen::new(frame, None, None);
    let (mut vertices, mut points, mut roundings) =
        (Vec::with_capacity(given.len()), Vec::new(), Vec::new());
    for (count, point) in given.iter().enumerate() {
        watch.poll(count, "placing points")?;
        let mut vertex = vertex(point, scenario);
        vertex.load = load(point, scenario, loaded)?;
        vertex.revenue = revenue(point, scenario)?;
        if let Some([x, y, z]) = point.at {
            let position = frame
                .to_plane([x, y])
                .map_err(|error| error.at(point.label()))?;
            points.push(if site.metric == Metric::Horizontal {
                [position.x, position.y, z]
            } else {
                [x, y, z]
            });
            roundings.push((position, pen.rounding([[x, y]].into_iter())));
            vertex.position = Some(position);
        } else if site.edges.is_none() {
            return Err(point.fault("has no position; give it one, or list the edges"));
        }
        vertices.push(vertex);
    }
    let obstacles = Obstacles::new(site, frame, &roundings, watch)?;
    for (count, (vertex, point)) in vertices.iter_mut().zip(&given).enumerate() {
        watch.poll(count, "placing points")?;
        let Some(position) = vertex.position else {
            continue;
        };
        let is_line = site.is_open_ground() && lines.contains(&(count as u32));
        if let Some(objection) = obstacles.objection(position).filter(|_| !is_line) {
            return Err(point.fault(&format!(
                "{objection}; move the point or redraw the polygon"
            )));
        }
        vertex.zone = vertex.zone.take().or_else(|| obstacles.zone(position));
    }
    for (name, at) in added_junctions(site, scenario, &obstacles, &vertices)? {
        points.push([at.x, at.y, 0.0]);
        vertices.push(Vertex::junction(name, at));
    }
    if vertices.len() > super::MOST_POINTS {
        bad_input!(
            "with its junctions the site has more than {} points, which is the limit; simplify \
             the obstacles",
            super::MOST_POINTS
        );
    }
    Ok(Placed {
        vertices,
        points,
        obstacles,
    })
}

/// With `--ratings` they are loads and capacities. Otherwise, says where that would matter.
fn take_ratings(points: &mut [Point], scenario: &Scenario) -> Result<()> {
    let known = |role: Role| {
        let of_role = points.iter().filter(move |point| point.role == role);
        of_role.filter_map(|point| point.rating.clone()?.ok())
    };
    if !scenario.ratings {
        let [least, most] = [f64::min, f64::max].map(|pick| known(Role::Terminal).reduce(pick));
        if let Some((least, most)) = least.zip(most).filter(|(least, most)| least < most) {
            warning!(
                "the turbines have from {least} to {most} MW, and each counts the same; ⟦--ratings⟧ takes those as loads"
            );
        }
        if known(Role::Root).next().is_some() {
            warning!(
                "the substations' capacity in MW is not used; give ⟦--ratings⟧, or give it in turbines with ⟦--root-capacity⟧"
            );
        }
        return Ok(());
    }
    if points.iter().all(|point| point.rating.is_none()) {
        bad_input!(
            "⟦--ratings⟧ is given, and the file states none; give ⟦--load⟧, or a table with a column `load`"
        );
    }
    for point in points {
        let rating = point.rating.clone().map(|rating| rating.map(Quantity::new));
        match (point.role, rating) {
            (Role::Root, rating) => point.limits.root_capacity = rating.transpose()?,
            (_, None) if scenario.load.is_none() => {
                return Err(point
                    .fault("has no rating; give it one, or give ⟦--load⟧ for all that have none"));
            }
            (_, rating) => point.load = rating.transpose()?.map(Ok),
        }
    }
    Ok(())
}

fn warn_of_idle_values(points: &[Point]) {
    let warn = |role: Role, what: &str, has_value: fn(&Point) -> bool| {
        let idle = points
            .iter()
            .filter(|point| point.role != role && has_value(point));
        let (idle, role): (Vec<&str>, _) =
            (idle.map(|point| point.name.as_str()).collect(), role.word());
        match idle[..] {
            [] => {}
            [name] => warning!(
                "{} is not a {role}, so its {what} is not used",
                quoted(name)
            ),
            _ => warning!(
                "{} are not {role}s, so their {what}s are not used",
                listed(idle)
            ),
        }
    };
    warn(Role::Root, "opening cost", |point| {
        point.opening_cost.is_some_and(|cost| cost > 0.0)
    });
    warn(Role::Root, "limit", |point| {
        point.limits.root_capacity.is_some() || point.limits.max_feeders.is_some()
    });
    warn(
        Role::Terminal,
        "load",
        |point| matches!(point.load, Some(Ok(load)) if load.0 != 0.0),
    );
    warn(
        Role::Terminal,
        "revenue",
        |point| matches!(point.revenue, Some(Ok(revenue)) if revenue != 0.0),
    );
    warn(Role::Terminal, "reach limit", |point| {
        point.limits.reach.is_some()
    });
    warn(Role::Terminal, "branch limit", |point| {
        point.limits.max_branches.is_some()
    });
}

/// `loaded` is some terminal that states a load, if any does.
fn load(point: &Point, scenario: &Scenario, loaded: Option<&Point>) -> Result<Option<Quantity>> {
    if point.role != Role::Terminal || scenario.loads == Loads::Unused {
        return Ok(None);
    }
    match (point.load.clone(), loaded) {
        (Some(own), _) => own
            .and_then(|load| load.check_as_load("its load"))
            .map(Some)
            .map_err(|error| error.at(point.label())),
        // To count its cables would add them to kW.
        (None, Some(other)) if scenario.load.is_none() => Err(point.fault(&format!(
            "has no load, but {} has; give it one, or give ⟦--load⟧ for all that have none",
            quoted(&other.name)
        ))),
        (None, _) => Ok(scenario.load),
    }
}

fn revenue(point: &Point, scenario: &Scenario) -> Result<Option<f64>> {
    if point.role != Role::Terminal || !scenario.counts_revenues {
        return Ok(None);
    }
    let given = point.revenue.clone().or(scenario.revenue.map(Ok));
    let checked = given
        .map(|own| check_amount("its revenue", own?))
        .transpose();
    checked.map_err(|error| error.at(point.label()))
}

/// A point under the scenario, not yet placed.
fn vertex(point: &Point, scenario: &Scenario) -> Vertex {
    let cables = match point.role {
        Role::Terminal => point.cables.unwrap_or(scenario.cables),
        Role::Root | Role::Junction => 0,
    };
    Vertex {
        name: point.name.clone(),
        alias: point.alias.clone(),
        role: point.role,
        cables,
        load: None,
        revenue: None,
        laid: None,
        demand: cables,
        opening_cost: if point.role == Role::Root {
            point.opening_cost.unwrap_or(scenario.opening_cost).abs()
        } else {
            0.0
        },
        is_endpoint: point.is_endpoint,
        position: None,
        zone: point.zone.clone(),
        limits: match point.role {
            Role::Root => PointLimits {
                max_branches: None,
                reach: None,
                ..point.limits
            },
            Role::Terminal => PointLimits {
                max_branches: point.limits.max_branches,
                reach: point.limits.reach,
                ..PointLimits::default()
            },
            Role::Junction => PointLimits::default(),
        },
    }
}

impl Point {
    fn fault(&self, what: &str) -> Error {
        let error = Error::input(format!("{} {what}", quoted(&self.name)));
        match &self.place {
            Some(place) => error.at(place),
            None => error,
        }
    }
}

fn with_roots(site: &Site, scenario: &Scenario) -> Result<Vec<Point>> {
    let mut points = site.points.clone();
    if points.is_empty() && !site.shapes.is_empty() && site.edges.is_none() {
        bad_input!(
            "there are no points, only polygons and lines; add a root and the terminals, or give ⟦--streets⟧ if the polygons are buildings"
        );
    }
    if points.is_empty() && scenario.roots.is_empty() {
        bad_input!("there are no points; add a root and the terminals");
    }
    if site.has_streets()
        && site
            .streets
            .iter()
            .filter(|street| street.root.is_some())
            .count()
            == points.len()
    {
        bad_input!(
            "it has streets but no terminals; give the buildings as the site, and the streets with ⟦--streets⟧"
        );
    }
    if scenario.roots.is_empty() {
        if !points.iter().any(|point| point.role == Role::Root) {
            let Some(root) = site.default_root else {
                bad_input!(
                    "there is no root; give one point the role `root`, name one with ⟦--root NAME⟧ or ⟦--root X,Y⟧, or give a layer of them with ⟦--roots⟧"
                );
            };
            points[root as usize].role = Role::Root;
        }
        return Ok(points);
    }
    let named: Vec<Option<u32>> = scenario
        .roots
        .iter()
        .map(|root| site.resolve(root))
        .collect::<Result<_>>()?;
    let mut replaced = Vec::new();
    for (index, point) in (0..).zip(&mut points) {
        if point.role != Role::Root || point.stays_root || named.contains(&Some(index)) {
            continue;
        }
        replaced.push(point.name.clone());
        point.role = Role::Terminal;
    }
    if !replaced.is_empty() {
        let (what, it) = if replaced.len() == 1 {
            ("is now a terminal", "it")
        } else {
            ("are now terminals", "them")
        };
        warning!(
            "⟦--root⟧ replaces the file's roots, so {} {what}; name {it} with ⟦--root⟧ too to keep {it}",
            listed(replaced.iter().map(String::as_str))
        );
    }
    let mut added = 0;
    for (root, named) in scenario.roots.iter().zip(named) {
        match (named, position_of_root(root)) {
            (Some(index), _) => points[index as usize].role = Role::Root,
            (None, Some(_)) if site.edges.is_some() => {
                bad_input!("⟦--root {root}⟧ would have no edges; name one of the listed points")
            }
            (None, Some([x, y])) => {
                added += 1;
                let name = unused_name(
                    site,
                    if added == 1 {
                        "root".into()
                    } else {
                        format!("root-{added}")
                    },
                );
                let point = Point {
                    place: Some("⟦--root⟧".into()),
                    ..Point::new(name, Role::Root).at(x, y)
                };
                point.check().map_err(|error| error.at("⟦--root⟧"))?;
                points.push(point);
            }
            (None, None) => {
                bad_input!(
                    "⟦--root {}⟧ names no point; check its spelling, or give a position as X,Y",
                    quoted(root)
                )
            }
        }
    }
    Ok(points)
}

/// Of a root that is given as `X,Y`.
pub(super) fn position_of_root(root: &str) -> Option<[f64; 2]> {
    let (x, y) = root.split_once(',')?;
    Some([x.trim().parse().ok()?, y.trim().parse().ok()?])
}

pub(crate) fn unused_name(site: &Site, mut name: String) -> String {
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
        bad_input!(
            "⟦--junctions⟧ needs a site of points, not a list of edges or TSPLIB distances; leave \
             it out"
        );
    }
    let mut added = Vec::new();
    if scenario.junctions == Junctions::Corners {
        let mut taken: HashSet<[u64; 2]> = given
            .iter()
            .filter_map(|vertex| vertex.position.map(bits))
            .collect();
        for &corner in obstacles
            .drawn_corners
            .iter()
            .filter(|&&corner| taken.insert(bits(corner)))
        {
            added.push((
                unused_name(site, format!("corner-{}", added.len() + 1)),
                corner,
            ));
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
