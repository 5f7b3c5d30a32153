//! A layout as windIO's `wind_farm`, in version 2 of its schema.

use super::Solved;
use crate::error::{Result, bad_input};
use crate::problem::{Position, Problem, Quantity, Role, Trench};
use crate::site::{Coordinates, Frame, Site, System};

const MIDDLE_OF_A_ZONE: [f64; 2] = [500_000.0, 5_000_000.0];

/// The format knows only cables between turbines and substations.
pub(super) fn check(site: &Site, problem: &Problem) -> Result<()> {
    let has_junctions = problem
        .vertices()
        .iter()
        .any(|vertex| vertex.role == Role::Junction);
    if has_junctions || !site.streets.is_empty() {
        bad_input!(
            "windIO has no junctions, streets or root lines; leave those out, or write .geojson"
        );
    }
    let at = problem
        .vertices()
        .iter()
        .filter_map(|vertex| vertex.position);
    in_metres(&Frame::of(site)?, &at.collect::<Vec<_>>()).map(drop)
}

/// The schema wants metres. Where the site's own are none, those of its UTM zone serve.
fn in_metres(frame: &Frame, positions: &[Position]) -> Result<(Option<u32>, Vec<[f64; 2]>)> {
    let as_they_are = || positions.iter().map(|&at| at.into()).collect();
    match frame.coordinates() {
        Coordinates::Plane => return Ok((None, as_they_are())),
        Coordinates::Projected(code) if frame.metre() == 1.0 => {
            return Ok((Some(code), as_they_are()));
        }
        _ => {}
    }
    let angles: Vec<[f64; 2]> = positions
        .iter()
        .map(|&at| frame.to_wgs84(at))
        .collect::<Result<_>>()?;
    let [longitude, latitude] = angles.first().copied().unwrap_or_default();
    let zone = ((longitude + 180.0).rem_euclid(360.0) / 6.0) as u32 + 1;
    let code = zone + if latitude < 0.0 { 32700 } else { 32600 };
    let utm = System::new(Coordinates::of_code(code)?, Some(MIDDLE_OF_A_ZONE));
    let to_millimetres = |at: [f64; 2]| at.map(|value| (value * 1e3).round() / 1e3);
    let placed = angles
        .iter()
        .map(|&at| utm.position_of_wgs84(at).map(to_millimetres));
    Ok((Some(code), placed.collect::<Result<_>>()?))
}

/// In double quotes, with an escape for all that YAML would not keep.
fn text(name: &str) -> String {
    let escaped = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        ..' '
        | '\u{7f}'..='\u{9f}'
        | '\u{2028}'
        | '\u{2029}'
        | '\u{feff}'
        | '\u{fffe}'
        | '\u{ffff}' => {
            format!("\\u{:04x}", u32::from(letter))
        }
        _ => letter.to_string(),
    };
    format!("\"{}\"", name.chars().map(escaped).collect::<String>())
}

fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    format!("[{}]", items.join(", "))
}

pub(super) fn farm(solved: &Solved) -> Result<String> {
    let (problem, layout) = (solved.problem, solved.layout());
    let is_turbine = |&at: &u32| problem.vertices()[at as usize].role == Role::Terminal;
    let turbines: Vec<u32> = (0..problem.vertex_count() as u32)
        .filter(is_turbine)
        .collect();
    let used = solved.used();
    let substations: Vec<u32> = problem
        .network
        .roots()
        .filter(|&root| used[root as usize])
        .collect();
    let mut numbers = vec![0; problem.vertex_count()];
    for (number, &vertex) in
        (-(substations.len() as i64)..).zip(substations.iter().chain(&turbines))
    {
        numbers[vertex as usize] = number;
    }
    let positions: Vec<_> = problem
        .vertices()
        .iter()
        .filter_map(|vertex| vertex.position)
        .collect();
    let (code, metres) = in_metres(&solved.frame, &positions)?;
    let coordinates = |vertices: &[u32], indent: &str| {
        let [x, y] = [0, 1].map(|axis| list(vertices.iter().map(|&at| metres[at as usize][axis])));
        let system = code.map_or(String::new(), |code| {
            format!("{indent}  crs: \"EPSG:{code}\"\n")
        });
        format!("{indent}coordinates:\n{indent}  x: {x}\n{indent}  y: {y}\n{system}")
    };
    let mut file = format!("name: {}\nlayouts:\n", text(solved.title()));
    file += &coordinates(&turbines, "  ");
    let names = turbines.iter().map(|&at| text(problem.name(at)));
    file += &format!(
        "  turbine_identifiers: {}\nelectrical_substations:",
        list(names)
    );
    file += if substations.is_empty() {
        " []\n"
    } else {
        "\n"
    };
    for &root in &substations {
        file += &format!(
            "  - electrical_substation:  # {}\n",
            text(problem.name(root))
        );
        file += &coordinates(&[root], "      ");
    }
    let types = cable_types(solved);
    let edge = |trench: &Trench| {
        let own = types
            .iter()
            .position(|own| Some(own.0.0) == trench.size_load)
            .unwrap_or(0);
        list([
            numbers[trench.link.from as usize],
            numbers[trench.link.to as usize],
            own as i64,
        ])
    };
    file += "electrical_collection_array:\n  # Turbines count from 0, and substations up to -1. An edge leaves out its bends.\n";
    file += &format!(
        "  edges: {}\n  cables:\n",
        list(layout.trenches.iter().map(edge))
    );
    file += &format!("    cable_type: {}\n", list(0..types.len()));
    file += &format!(
        "    cross_section: {}\n",
        list(types.iter().map(|_| "null"))
    );
    file += &format!("    capacity: {}\n", list(types.iter().map(|own| own.0)));
    file += &format!("    cost: {}\n", list(types.iter().map(|own| own.1)));
    Ok(solved
        .site
        .credit
        .map_or(String::new(), |credit| format!("# {credit}\n"))
        + &file)
}

/// The capacity of each, and its price with its trench. With no sizes there is one.
fn cable_types(solved: &Solved) -> Vec<(Quantity, f64)> {
    let (limits, trench_cost) = (
        &solved.problem.scenario.limits,
        solved.problem.scenario.trench_cost,
    );
    let cheapest_fitting = |sizes: &[(Quantity, f64)], load: Quantity| {
        let fitting = sizes.iter().filter(|size| size.0 >= load);
        fitting
            .map(|size| size.1)
            .reduce(f64::min)
            .or(sizes.last().map(|size| size.1))
    };
    let priced = |load: Quantity| {
        let factor = cheapest_fitting(&limits.sizes, load).unwrap_or(1.0);
        (
            load,
            trench_cost * factor + cheapest_fitting(&limits.size_costs, load).unwrap_or(0.0),
        )
    };
    if solved.has_sizes() {
        return limits
            .ordered_sizes()
            .iter()
            .map(|size| priced(size.0))
            .collect();
    }
    let fullest = solved
        .layout()
        .trenches
        .iter()
        .fold(0.0, |most, trench| trench.load.max(most));
    vec![priced(Quantity(
        limits
            .max_cables
            .map_or(fullest, |most| most.0.max(fullest)),
    ))]
}
