//! Bills of materials. Trenches are T1, T2, … in the layout's order.

use super::Solved;
use super::table::{Table, cells};
use crate::problem::Role;

pub(super) fn trenches(solved: &Solved) -> Table {
    let rows = solved
        .layout()
        .trenches
        .iter()
        .enumerate()
        .map(|(index, trench)| {
            let (cable, dig) = solved
                .problem
                .costs(&solved.problem.network.edge(trench.link.edge));
            let cables = trench.cables as f64;
            let existing = if trench.existing { "yes" } else { "no" };
            cells![
                format!("T{}", index + 1),
                &*trench.from,
                &*trench.to,
                trench.length,
                cables,
                f64::from(trench.soft_crossings),
                existing,
                dig,
                cables * cable
            ]
        });
    Table::new(
        "Trench schedule",
        "id,from,to,length,cables,soft crossings,existing,digging cost,cabling cost",
        rows,
    )
}

pub(super) fn cables(solved: &Solved) -> Table {
    let trenches = &solved.layout().trenches;
    let mut leading_to = vec![None; solved.problem.vertex_count()];
    trenches
        .iter()
        .enumerate()
        .for_each(|(index, trench)| leading_to[trench.link.to as usize] = Some(index));
    let terminals = solved
        .problem
        .vertices()
        .iter()
        .zip(&leading_to)
        .filter(|(vertex, _)| vertex.role == Role::Terminal);
    let rows = terminals.map(|(vertex, &last)| {
        let mut path: Vec<usize> = std::iter::successors(last, |&index| {
            leading_to[trenches[index].link.from as usize]
        })
        .collect();
        path.reverse();
        let length = path
            .iter()
            .fold(0.0, |sum, &index| sum + trenches[index].cable_length);
        let followed = path
            .iter()
            .map(|index| format!("T{}", index + 1))
            .collect::<Vec<_>>()
            .join(" ");
        let cables = f64::from(vertex.cables);
        cells![
            &*vertex.name,
            path.first().map(|&index| &*trenches[index].from),
            cables,
            length,
            cables * length,
            followed
        ]
    });
    Table::new(
        "Cable schedule",
        "terminal,root,cables,length,total length,trenches",
        rows,
    )
}
