//! The schedules. Trenches are T1, T2, … in the layout's order.

use super::Solved;
use super::table::{Table, cells};
use crate::problem::{Role, Trench};

/// By vertex: the number of the feeder's tree that it is in, and for a terminal its place there. In
/// a string that branches, each branch is counted to its end before the next.
fn strings(solved: &Solved) -> Vec<(Option<f64>, Option<f64>)> {
    let mut places = vec![(None, None); solved.problem.vertex_count()];
    let (mut string, mut order) = (0.0, 0.0);
    for trench in &solved.layout().trenches {
        let (from, to) = (trench.link.from as usize, trench.link.to as usize);
        if places[from].0.is_none() {
            (string, order) = (string + 1.0, 0.0);
        }
        let is_terminal = solved.problem.vertices()[to].role == Role::Terminal;
        order += f64::from(is_terminal);
        places[to] = (Some(string), is_terminal.then_some(order));
    }
    places
}

pub(super) fn trenches(solved: &Solved) -> Table {
    let (strings, has_ground) = (
        strings(solved),
        solved.has_factors() && !solved.follows_streets(),
    );
    let edge = |trench: &Trench| solved.problem.network.edge(trench.link.edge);
    let rows = (1..).zip(solved.stretches()).map(|(number, stretch)| {
        let first = stretch.first();
        let cables = first.cables as f64;
        let mut row = cells![
            format!("T{number}"),
            &*first.from,
            &*stretch.last().to,
            stretch.length(),
            cables,
            f64::from(stretch.soft_crossings()),
            if first.existing { "yes" } else { "no" },
            stretch.sum(|part| solved.problem.digging_cost(&edge(part), part.demand)),
            first.demand as f64 * stretch.sum(|part| solved.problem.costs(&edge(part)).0)
        ];
        if solved.follows_streets() {
            row.extend(cells![
                solved.kind(first),
                first.trench_factor,
                stretch.via()
            ]);
        }
        row.extend(solved.has_sizes().then(|| first.size_load.into()));
        row.extend(
            solved
                .has_clear_drops()
                .then(|| first.crosses.clone().into()),
        );
        row.extend(solved.problem.has_loads().then(|| first.load.into()));
        if solved.has_size_costs() {
            row.push(
                stretch
                    .sum(|part| solved.problem.size_cost(&edge(part), part.demand))
                    .into(),
            );
        }
        row.extend(has_ground.then(|| first.trench_factor.into()));
        let (string, order) = strings[stretch.last().link.to as usize];
        row.extend(cells![string, order]);
        row
    });
    let mut headers =
        "id,from,to,length,cables,soft crossings,existing,digging cost,cabling cost".to_owned();
    if solved.follows_streets() {
        headers += ",kind,trench factor,via";
    }
    if solved.has_sizes() {
        headers += ",size";
    }
    if solved.has_clear_drops() {
        headers += ",crosses";
    }
    if solved.problem.has_loads() {
        headers += ",load";
    }
    if solved.has_size_costs() {
        headers += ",size cost";
    }
    if has_ground {
        headers += ",trench factor";
    }
    Table::new("Trench schedule", &(headers + ",string,order"), rows)
}

pub(super) fn cables(solved: &Solved) -> Table {
    let (stretches, strings) = (solved.stretches(), strings(solved));
    let mut leading_to = vec![None; solved.problem.vertex_count()];
    for (index, stretch) in stretches.iter().enumerate() {
        leading_to[stretch.last().link.to as usize] = Some(index);
    }
    let terminals = solved
        .problem
        .vertices()
        .iter()
        .zip(&leading_to)
        .filter(|(vertex, last)| vertex.role == Role::Terminal && last.is_some());
    let rows = terminals.map(|(vertex, &last)| {
        let mut path: Vec<usize> = std::iter::successors(last, |&index| {
            leading_to[stretches[index].first().link.from as usize]
        })
        .collect();
        path.reverse();
        let length = path.iter().fold(0.0, |sum, &index| {
            sum + stretches[index].sum(|part| part.cable_length)
        });
        let followed = path
            .iter()
            .map(|index| format!("T{}", index + 1))
            .collect::<Vec<_>>()
            .join(" ");
        let cables = f64::from(vertex.cables);
        let mut row = cells![
            &*vertex.name,
            path.first().map(|&index| &*stretches[index].first().from),
            cables,
            length,
            cables * length,
            followed
        ];
        row.extend(vertex.load.map(|load| load.0.into()));
        let place = last.map(|index| strings[stretches[index].last().link.to as usize]);
        let (string, order) = place.unwrap_or_default();
        row.extend(cells![string, order]);
        row
    });
    let mut headers = "terminal,root,cables,length,total length,trenches".to_owned();
    if solved.problem.has_loads() {
        headers += ",load";
    }
    Table::new("Cable schedule", &(headers + ",string,order"), rows)
}
