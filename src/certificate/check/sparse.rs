//! Steps that use the shape of a sparse graph: other paths, and cut vertices.

use super::model::{Graph, Kind};
use super::{Check, ensure};
use crate::certificate::MOST_CABLES_IN_NODE;

/// Removes arcs that their paths beat on both costs.
pub(super) fn rerouted(mut graph: Graph, ids: &[u32], paths: &[Vec<u32>]) -> Check<Graph> {
    ensure!(ids.len() == paths.len(), "it needs one path for each arc");
    let mut is_removed = vec![false; graph.arcs.len()];
    for &id in ids {
        let was_removed = std::mem::replace(&mut is_removed[graph.find_arc(id.into())?], true);
        ensure!(!was_removed, "arc {id} is listed twice");
    }
    let mut has_negative_arc = vec![false; graph.vertices.len()];
    for arc in &graph.arcs {
        has_negative_arc[arc.head as usize] |= arc.trench < 0;
    }
    // A terminal that was left out would have to pay for its cables.
    let has_free_cables = graph.arcs.iter().all(|arc| arc.cable == 0);
    let unused_arcs = graph.unused_arcs();
    let may_pass = |vertex: u32| {
        has_free_cables
            || unused_arcs[vertex as usize].is_none()
            || graph.vertices[vertex as usize].1 == 0
    };
    for (&id, path) in ids.iter().zip(paths) {
        let beaten = graph.arcs[graph.find_arc(id.into())?];
        let (mut at, mut cable, mut trench) = (beaten.tail, 0, 0);
        for &step in path {
            let index = graph.find_arc(step.into())?;
            let arc = &graph.arcs[index];
            ensure!(
                arc.tail == at
                    && arc.kind == Kind::Trench
                    && !is_removed[index]
                    && !has_negative_arc[arc.head as usize]
                    && (arc.head == beaten.head || arc.head == beaten.tail || may_pass(arc.head)),
                "the path for arc {id} cannot go on by arc {step}"
            );
            (at, cable, trench) = (arc.head, cable + arc.cable, trench + arc.trench);
        }
        ensure!(
            beaten.kind == Kind::Trench
                && at == beaten.head
                && cable <= beaten.cable
                && trench <= beaten.trench,
            "its path does not beat arc {id}"
        );
    }
    let mut is_removed = is_removed.into_iter();
    graph.arcs.retain(|_| is_removed.next() == Some(false));
    Ok(graph)
}

/// Feeds each listed vertex from the source in place of its top, which takes over its cables.
pub(super) fn detached(mut graph: Graph, numbers: &[u32], top_numbers: &[u32]) -> Check<Graph> {
    ensure!(
        numbers.len() == top_numbers.len(),
        "it needs one top for each vertex"
    );
    let mut tops = vec![0; graph.vertices.len()];
    let mut below = vec![Vec::new(); tops.len()];
    let is_optional = graph.optional_terminals();
    for (&number, &top) in numbers.iter().zip(top_numbers) {
        let (vertex, top) = (graph.find_vertex(number)? as usize, graph.find_vertex(top)?);
        ensure!(
            std::mem::replace(&mut tops[vertex], top) == 0,
            "vertex {number} is listed twice"
        );
        ensure!(
            !is_optional[vertex],
            "vertex {number} may be left out, and its cables with it"
        );
        below[top as usize].push(vertex);
    }
    // Each vertex after its top.
    let mut order: Vec<usize> = (0..tops.len())
        .filter(|&vertex| tops[vertex] == 0)
        .collect();
    let mut next = 0;
    while let Some(&vertex) = order.get(next) {
        order.extend(&below[vertex]);
        next += 1;
    }
    ensure!(order.len() == tops.len(), "the tops form a cycle");

    let mut is_needed: Vec<bool> = graph.unused_arcs().iter().map(Option::is_none).collect();
    for &vertex in order.iter().rev().filter(|&&vertex| tops[vertex] != 0) {
        let top = tops[vertex] as usize;
        graph.vertices[top].1 += graph.vertices[vertex].1;
        is_needed[top] |= is_needed[vertex];
    }
    let all_cables: i128 = graph.vertices.iter().map(|vertex| vertex.1).sum();
    ensure!(
        all_cables <= MOST_CABLES_IN_NODE,
        "it leaves over 2^42 cables"
    );

    for mut arc in std::mem::take(&mut graph.arcs) {
        let (tails_top, heads_top) = (tops[arc.tail as usize], tops[arc.head as usize]);
        if arc.kind == Kind::Unused {
            if is_needed[arc.head as usize] {
                continue;
            }
        } else if tails_top == arc.head {
            continue;
        } else if heads_top == arc.tail {
            arc.tail = 0;
        } else {
            ensure!(tails_top == heads_top, "arc {} goes round a top", arc.id);
        }
        graph.arcs.push(arc);
    }
    Ok(graph)
}
