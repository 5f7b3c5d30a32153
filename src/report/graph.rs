//! The candidate graph as an edge list that reads back as the same problem.

use super::table::csv_writer;
use crate::formats::spreadsheet_safe;
use crate::problem::{Problem, Role};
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

pub(super) fn write(problem: &Problem, output: &mut dyn Write) -> Result<()> {
    let vertices = problem.vertices();
    let names: Vec<_> = vertices
        .iter()
        .map(|vertex| spreadsheet_safe(&vertex.name))
        .collect();
    let mut writer = csv_writer(output, names.iter().map(AsRef::as_ref));
    let width = if is_plain(problem) { 4 } else { HEADERS.len() };
    writer.write_record(&HEADERS[..width])?;
    if width == HEADERS.len() {
        for (name, vertex) in names.iter().zip(vertices) {
            let (cables, opening) = (vertex.cables.to_string(), vertex.opening_cost.to_string());
            writer.write_record([name, "", "", "", "", vertex.role.word(), &cables, &opening])?;
        }
    }
    for edge in problem.network.all_edges() {
        let status = match (edge.required, edge.existing) {
            (true, true) => "required existing",
            (true, false) => "required",
            (false, true) => "existing",
            (false, false) => "",
        };
        let (from, to) = (&*names[edge.from as usize], &*names[edge.to as usize]);
        let cable = edge.cable.to_string();
        let trench = problem.digging_weight(&edge).to_string();
        writer.write_record(&[from, to, &cable, &trench, status, "", "", ""][..width])?;
    }
    writer.flush()
}

/// Four columns suffice if the first name is the only root, all others are terminals with one
/// cable, and no edge is decided.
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
        && problem
            .network
            .all_edges()
            .all(|edge| !edge.required && !edge.existing)
}
