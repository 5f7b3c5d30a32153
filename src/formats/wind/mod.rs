//! Wind farms in YAML: windIO's plants, and OptiWindNet's locations. Each turbine has one cable.

mod optiwindnet;
mod windio;
mod yaml;

use super::{Input, ReadOptions};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::geometry::{between, turn};
use crate::listener::warning;
use crate::problem::{Position, Role};
use crate::site::{Point, Shape, ShapeRole, Site};
use yaml::Node;

/// Obstacles with more corners in all can come only from aliases.
const MOST_CORNERS: usize = 1_000_000;

/// `None` unless a line starts with a key that one of the formats must have.
pub(super) fn read(
    text: &str,
    input: &Input,
    options: &ReadOptions,
    watch: &Watch,
) -> Option<Result<Site>> {
    let is_key = |line: &str, keys: &[&str]| {
        line.split_once(':')
            .is_some_and(|found| keys.contains(&found.0.trim_end()))
    };
    // A table is told by its start, however long it is.
    let is_content = |line: &&str| !line.trim().is_empty() && !line.starts_with(['#', '%', '-']);
    let first = text.lines().find(is_content)?.split_once(':')?.0;
    if !first
        .chars()
        .all(|letter| letter.is_alphanumeric() || "_-$& ".contains(letter))
    {
        return None;
    }
    // A file that is a list of farms has their keys after a dash, or indented.
    let is_list = text.lines().any(|line| line.starts_with("- "));
    let is_of_farm =
        |line: &str| is_list && is_key(line.trim_start_matches(['-', ' ']), &["layouts"]);
    let key = text
        .lines()
        .find(|line| is_key(line, &["TURBINES", "wind_farm", "layouts"]) || is_of_farm(line))?;
    let read = if key.starts_with("TURBINES") {
        optiwindnet::read
    } else {
        windio::read
    };
    options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], "YAML");
    Some(checked(options).and_then(|()| read(&Node::parse(text, input, watch)?, options, watch)))
}

fn checked(options: &ReadOptions) -> Result<()> {
    if !options.columns.is_empty() {
        bad_input!("a wind farm's YAML has no columns to choose; leave out ⟦--column⟧");
    }
    Ok(())
}

/// One with no name gets a number.
fn add_point(
    site: &mut Site,
    role: Role,
    (name, number): (Option<&str>, usize),
    [x, y]: [f64; 2],
    node: &Node,
) -> Result<()> {
    let numbered = || format!("{}{number}", if role == Role::Root { "OSS" } else { "WT" });
    let point = Point {
        place: Some(node.place()),
        ..Point::new(name.map_or_else(numbered, str::to_owned), role).at(x, y)
    };
    site.add_listed(point)
        .map_err(|error| error.at(node.place()))
}

fn add_polygon(site: &mut Site, role: ShapeRole, ring: Vec<[f64; 2]>, node: &Node) -> Result<()> {
    if site
        .shapes
        .iter()
        .map(|shape| shape.lines[0].len())
        .sum::<usize>()
        > MOST_CORNERS
    {
        return Err(node.fault("the obstacles have too many corners; simplify them"));
    }
    let shape = Shape {
        role,
        is_area: true,
        lines: vec![ring],
        label: node.place(),
        coordinates: None,
    };
    site.add_shape(shape)
        .map_err(|error| error.at(node.place()))
}

/// A farm's outline is drawn for its turbines, and often leaves out a substation. It binds the
/// cables only if it holds every point.
fn add_boundary(site: &mut Site, ring: Vec<[f64; 2]>, node: &Node) -> Result<()> {
    let is_outside = |point: &&Point| {
        point
            .at
            .is_some_and(|[x, y, _]| !holds(&ring, Position::new(x, y)))
    };
    match site.points.iter().find(is_outside) {
        Some(point) => warning!(
            "the boundary is not used, as {} lies outside it; to keep cables within one, give it with ⟦--obstacles⟧",
            point.label()
        ),
        None => add_polygon(site, ShapeRole::Boundary, ring, node)?,
    }
    Ok(())
}

fn holds(ring: &[[f64; 2]], at: Position) -> bool {
    let mut is_inside = false;
    for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let (from, to): (Position, Position) = (from.into(), to.into());
        if turn(from, to, at) == 0 && between(from, to, at) {
            return true;
        }
        is_inside ^=
            (from.y > at.y) != (to.y > at.y) && (turn(from, to, at) > 0) == (to.y > from.y);
    }
    is_inside
}

fn warn_of_unlike_turbines() {
    warning!(
        "the turbines are of several types, and each counts as one cable; to weigh them, list them in a table with `cables`"
    );
}
