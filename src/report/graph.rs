//! The candidate graph as an edge list that reads back as the same problem.

use super::table::csv_writer;
use crate::error::bad_input;
use crate::formats::{LARGEST_FILE, spreadsheet_safe};
use crate::problem::{Edge, Problem, Role, Route};
use crate::site::MOST_EDGES;
use std::io::{Result, Write};

const HEADERS: [&str; 8] = [
    "from",
    "to",
    "cable",
    "trench",
    "status",
    "role",
    "cables",
    "opening_cost",
];

/// These follow under limits, and the last three if trenches may not cross.
const OF_LIMITS: [&str; 7] = [
    "max_cables",
    "root_capacity",
    "max_feeders",
    "reach",
    "x",
    "y",
    "bends",
];

fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Refuses a graph whose table would be too large to read back. A sample of its rows tells.
pub(super) fn check_size(problem: &Problem) -> crate::error::Result<()> {
    const SAMPLES: usize = 1000;
    let count = problem.edge_count();
    let bytes_of = |index: usize| {
        let edge = problem.network.edge(index as u32);
        let weights = format!(",,{},{}\n", edge.cable, problem.digging_weight(&edge));
        problem.name(edge.from).len() + problem.name(edge.to).len() + weights.len()
    };
    let step = count.div_ceil(SAMPLES).max(1);
    let bytes = step * (0..count).step_by(step).map(bytes_of).sum::<usize>();
    if count > MOST_EDGES || bytes as f64 > 0.98 * LARGEST_FILE as f64 {
        bad_input!(
            "the table would have {count} edges in {:.1} GiB, and one of over {MOST_EDGES} edges or 1 GiB cannot be read back; leave out the long edges with ⟦--max-edge⟧, or check a proof with verify, which needs no table",
            bytes as f64 / f64::from(1 << 30)
        );
    }
    Ok(())
}

pub(super) fn write(problem: &Problem, output: &mut dyn Write) -> Result<()> {
    let (vertices, network) = (problem.vertices(), &problem.network);
    let names: Vec<_> = vertices
        .iter()
        .map(|vertex| spreadsheet_safe(&vertex.name))
        .collect();
    let mut writer = csv_writer(output, names.iter().map(AsRef::as_ref));
    let is_drawn = |route: &Route| !route.bends.is_empty() || route.drop.is_some();
    let has_bends = network.routes.iter().any(is_drawn);
    let (width, more) = match () {
        () if problem.scenario.limits.no_crossings => (HEADERS.len(), 6 + usize::from(has_bends)),
        () if problem.has_limits => (HEADERS.len(), 4),
        () if is_plain(problem) && !problem.has_loads() && !problem.has_revenues() => (4, 0),
        () => (HEADERS.len(), 0),
    };
    // These come last, each only if it is needed.
    let is_last = [
        problem.limits_branches(),
        problem.has_loads(),
        problem.has_revenues(),
    ];
    let last = |cells: [String; 3]| {
        (cells.into_iter().zip(is_last))
            .filter(|own| own.1)
            .map(|own| own.0)
    };
    let headers = HEADERS[..width].iter().chain(&OF_LIMITS[..more]);
    let headers = headers.copied().map(String::from);
    writer
        .write_record(headers.chain(last(["max_branches", "load", "revenue"].map(String::from))))?;
    let quantity = |demand: Option<u32>| cell(demand.map(|demand| problem.quantity(demand)));
    let mut write_row = |cells: [&str; 8], of_point, of_limits: &dyn Fn() -> [String; 7]| {
        let of_limits = if more > 0 {
            of_limits()
        } else {
            Default::default()
        };
        let last: Vec<String> = last(of_point).collect();
        writer.write_record(
            cells[..width]
                .iter()
                .copied()
                .chain(of_limits[..more].iter().chain(&last).map(String::as_str)),
        )
    };
    for ((index, name), vertex) in (0..)
        .zip(&names)
        .zip(vertices)
        .filter(|_| width == HEADERS.len())
    {
        let (cables, opening) = (vertex.cables.to_string(), vertex.opening_cost.to_string());
        let status = if vertex.is_endpoint { "endpoint" } else { "" };
        write_row(
            [
                name,
                "",
                "",
                "",
                status,
                vertex.role.word(),
                &cables,
                &opening,
            ],
            [
                cell(problem.limits_at(index).max_branches),
                cell(vertex.load.filter(|_| vertex.role == Role::Terminal)),
                cell(vertex.revenue),
            ],
            &|| {
                let (limits, [x, y]) = (
                    problem.limits_at(index),
                    [0, 1].map(|axis| cell(vertex.position.map(|at| at[axis]))),
                );
                [
                    String::new(),
                    quantity(limits.root_capacity),
                    cell(limits.max_feeders),
                    cell(limits.reach),
                    x,
                    y,
                    String::new(),
                ]
            },
        )?;
    }
    for edge in network.all_edges() {
        let status = status(problem, &edge);
        let (from, to) = (&*names[edge.from as usize], &*names[edge.to as usize]);
        let (cable, trench) = (
            edge.cable.to_string(),
            problem.digging_weight(&edge).to_string(),
        );
        write_row(
            [from, to, &cable, &trench, &status, "", "", ""],
            Default::default(),
            &|| {
                let bends = network.route(&edge).map_or(&[][..], |route| &route.bends);
                let numbers: Vec<String> = bends
                    .iter()
                    .flat_map(|&bend| network.corners[bend as usize].iter())
                    .map(f64::to_string)
                    .collect();
                let mut cells: [String; 7] = Default::default();
                (cells[0], cells[6]) = (quantity(problem.most_cables(&edge)), numbers.join(" "));
                if let Some(drop) = network.drop_route(&edge) {
                    (cells[4], cells[5]) = (drop.end.x.to_string(), drop.end.y.to_string());
                }
                cells
            },
        )?;
    }
    writer.flush()
}

fn status(problem: &Problem, edge: &Edge) -> String {
    let has_own_price = edge.is_drop && problem.scenario.drop_cost.is_some();
    let words = [
        edge.required.then_some("required"),
        edge.existing.then_some("existing"),
        has_own_price.then_some("drop"),
        (edge.has_duct && !problem.sizes.costs.is_empty()).then_some("ducted"),
    ];
    words.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// Four columns suffice if the first name is the only root, all others are terminals with one
/// cable, and nothing has a status.
fn is_plain(problem: &Problem) -> bool {
    let first = problem.network.all_edges().next().map(|edge| edge.from);
    let has_usual_points = (0..).zip(problem.vertices()).all(|(index, vertex)| {
        if Some(index) == first {
            vertex.role == Role::Root && vertex.opening_cost == 0.0
        } else {
            vertex.cables == 1
        }
    });
    has_usual_points
        && !problem.network.has_endpoints()
        && problem
            .network
            .all_edges()
            .all(|edge| status(problem, &edge).is_empty())
}
