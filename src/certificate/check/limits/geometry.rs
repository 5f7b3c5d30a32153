//! The conditions of the rows that keep trenches from crossing.

use super::choices::Choices;
use crate::certificate::check::model::ids;
use crate::certificate::check::{Check, crossing, ensure};
use crate::problem::Problem;

/// Of a clique's arcs, and of a string's edges.
const MOST_MEMBERS: usize = 10_000;

/// The places of arcs of which no layout has two.
pub(super) fn clique(problem: &Problem, choices: &Choices, gaps: &[u32]) -> Check<Vec<usize>> {
    ensure!(
        gaps.len() <= MOST_MEMBERS,
        "it has more than {MOST_MEMBERS} arcs"
    );
    let places: Vec<usize> = ids(gaps)?
        .map(|id| choices.trench(id))
        .collect::<Check<_>>()?;
    let arcs = &choices.graph.arcs;
    let line = |&place: &usize| {
        let edge = problem.network.edge(arcs[place].id / 2);
        (arcs[place], problem.network.polyline(&edge, edge.from))
    };
    let members: Vec<_> = places.iter().map(line).collect();
    for (index, (a, first)) in members.iter().enumerate() {
        for (b, second) in &members[..index] {
            let do_clash = a.head == b.head
                || (a.tail, a.head) == (b.head, b.tail)
                || (problem.scenario.limits.no_crossings && crossing::cross(first, second));
            ensure!(
                do_clash,
                "a layout may have both arc {} and arc {}",
                a.id,
                b.id
            );
        }
    }
    Ok(places)
}

/// The first edge of the `string` must leave the `crossed` one to the left at the `point`. The
/// others go on from there: along it, and the last to the right.
pub(super) fn check_across(
    problem: &Problem,
    crossed: u32,
    mut point: u32,
    string: &[u32],
) -> Check<()> {
    ensure!(problem.scenario.limits.no_crossings, "trenches may cross");
    ensure!(
        (2..=MOST_MEMBERS).contains(&string.len()),
        "it needs from 2 to {MOST_MEMBERS} edges"
    );
    let mut all = [string, &[crossed]].concat();
    all.sort_unstable();
    ensure!(
        all.windows(2).all(|pair| pair[0] < pair[1])
            && (all[string.len()] as usize) < problem.edge_count(),
        "an edge is listed twice, or does not exist"
    );
    let network = &problem.network;
    let line = network.polyline(&network.edge(crossed), network.edge(crossed).from);
    for (place, &index) in string.iter().enumerate() {
        let edge = network.edge(index);
        ensure!(
            [edge.from, edge.to].contains(&point),
            "its edges are no string"
        );
        let side = i32::from(place == 0) - i32::from(place + 1 == string.len());
        ensure!(
            crossing::leaves(&line, &network.polyline(&edge, point)) == Some(side),
            "its string does not cross edge {crossed}"
        );
        if place > 0 {
            point = edge.other_end(point);
        }
    }
    Ok(())
}
