//! Wind farms in YAML: windIO's plants, and OptiWindNet's locations. Each turbine has one cable.

mod array;
mod optiwindnet;
mod windio;
mod yaml;

pub(super) use array::Array;

use super::{Input, ReadOptions};
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};

use crate::listener::warning;
use crate::problem::Role;
use crate::site::{Point, Shape, ShapeRole, Site};
use yaml::Node;

/// Obstacles with more corners in all can come only from aliases.
const MOST_CORNERS: usize = 1_000_000;

/// `None` unless it is of one of the formats.
pub(super) fn read(
    text: &str,
    input: &Input,
    options: &ReadOptions,
    watch: &Watch,
) -> Option<Result<Site>> {
    let read = if is_windio(text)? {
        windio::read
    } else {
        optiwindnet::read
    };
    options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], "YAML");
    Some(checked(options).and_then(|()| read(&Node::parse(text, input, watch)?, options, watch)))
}

/// `None` unless it is windIO.
pub(super) fn read_array(
    text: &str,
    input: &Input,
    options: &ReadOptions,
    watch: &Watch,
) -> Option<Result<Array>> {
    is_windio(text)?.then(|| {
        // The options are the site's, which may be another file.
        let document = Node::parse(text, input, watch)?;
        let plainly = windio::read_array(&document, &ReadOptions::new(), watch);
        plainly.or_else(|_| windio::read_array(&document, options, watch))
    })
}

/// `None` unless a line starts with a key that one of the formats must have.
fn is_windio(text: &str) -> Option<bool> {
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
    Some(!key.starts_with("TURBINES"))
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

/// Gives the turbines their ratings in MW. A fault in those counts only where they
/// are asked for.
fn rate(site: &mut Site, ratings: Result<Vec<Option<f64>>>, has_several_types: bool) {
    let is_complete = |all: &Vec<Option<f64>>| !all.is_empty() && all.iter().all(Option::is_some);
    if has_several_types && !ratings.as_ref().is_ok_and(is_complete) {
        warning!(
            "the turbines are of several types, which are not all rated; to weigh them, give ⟦--ratings⟧ and a ⟦--load⟧ for the rest, or list them in a table with `load`"
        );
    }
    let turbines = site
        .points
        .iter_mut()
        .filter(|point| point.role == Role::Terminal);
    for (place, turbine) in turbines.enumerate() {
        let own = ratings
            .as_ref()
            .map(|all| all.get(place).copied().flatten());
        turbine.rating = own.map_err(Clone::clone).transpose();
    }
}

/// A border or an obstacle must not be lost to a slip in the name of its key.
fn check_spelling(map: &Node, keys: &[&str]) -> Result<()> {
    let stem = |key: &str| {
        key.to_lowercase()
            .replace("ies", "y")
            .trim_end_matches('s')
            .to_owned()
    };
    for found in map.keys() {
        if let Some(meant) = keys
            .iter()
            .find(|&&key| key != found && stem(key) == stem(found))
        {
            return Err(map.fault(format!(
                "the key {} is not known; write `{meant}`",
                quoted(found)
            )));
        }
    }
    Ok(())
}
