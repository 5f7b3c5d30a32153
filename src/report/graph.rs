//! The candidate graph as an edge list that reads back as the same problem.

use super::table::csv_text;
use crate::problem::{Problem, Role};
use std::io::{Result, Write};

pub(super) fn write(problem: &Problem, output: &mut dyn Write) -> Result<()> {
    let names: Vec<String> = problem
        .vertices()
        .iter()
        .map(|vertex| csv_text(&vertex.name))
        .collect();
    // Four columns suffice if the first name is the only root, and all others are terminals with one cable.
    let first = problem.network.all_edges().next().map(|edge| edge.from);
    let usual = |(index, vertex): (u32, &crate::problem::Vertex)| {
        if Some(index) == first {
            vertex.role == Role::Root && vertex.opening_cost == 0.0
        } else {
            vertex.cables == 1
        }
    };
    let plain = (0..).zip(problem.vertices()).all(usual)
        && problem
            .network
            .all_edges()
            .all(|edge| !edge.required && !edge.existing);
    writeln!(
        output,
        "from,to,cable,trench{}",
        if plain {
            ""
        } else {
            ",status,role,cables,opening_cost"
        }
    )?;
    for (name, vertex) in names.iter().zip(problem.vertices()).filter(|_| !plain) {
        writeln!(
            output,
            "{name},,,,,{},{},{}",
            vertex.role.word(),
            vertex.cables,
            vertex.opening_cost
        )?;
    }
    for edge in problem.network.all_edges() {
        let status = match (plain, edge.required, edge.existing) {
            (true, ..) => "",
            (_, true, true) => ",required existing,,,",
            (_, true, false) => ",required,,,",
            (_, false, true) => ",existing,,,",
            _ => ",,,,",
        };
        writeln!(
            output,
            "{},{},{},{}{status}",
            names[edge.from as usize],
            names[edge.to as usize],
            edge.cable,
            edge.length + problem.crossing_length(&edge)
        )?;
    }
    Ok(())
}
