//! Steps that change a node's graph and keep its optimum.

use super::model::{Arc, Graph, Kind};
use super::paths::cable_distances;
use super::{Check, ensure};

/// Each removed arc can give way to a direct arc from the source, which stays.
pub(super) fn check_dominance(graph: &Graph, by: &[u32], remove: &[u32]) -> Check<()> {
    let opening_arcs = graph
        .arcs
        .iter()
        .filter(|arc| arc.kind == Kind::Opening)
        .count() as i128;
    let may_open = graph.openings.is_none_or(|limit| opening_arcs <= limit);
    let mut direct = vec![None; graph.vertices.len()];
    for arc in graph
        .find_arcs(by)?
        .into_iter()
        .map(|index| &graph.arcs[index])
    {
        ensure!(
            arc.tail == 0 && (arc.kind == Kind::Trench || (arc.kind == Kind::Opening && may_open)),
            "arc {} is not a direct arc that is always allowed",
            arc.id
        );
        ensure!(
            direct[arc.head as usize].replace(arc).is_none(),
            "two direct arcs enter the head of arc {}",
            arc.id
        );
    }
    let distance = cable_distances(graph);
    let all_cables: i128 = graph.vertices.iter().map(|vertex| vertex.1).sum();
    for arc in graph
        .find_arcs(remove)?
        .into_iter()
        .map(|index| &graph.arcs[index])
    {
        let beats = |better: &Arc| {
            let cable_saved = distance[arc.tail as usize] + arc.cable - better.cable;
            let loads = if arc.kind == Kind::Unused {
                [graph.vertices[arc.head as usize].1; 2]
            } else {
                [graph.vertices[arc.head as usize].1, all_cables]
            };
            better.id != arc.id
                && loads
                    .iter()
                    .all(|cables| arc.trench - better.trench + cables * cable_saved >= 0)
        };
        ensure!(
            direct[arc.head as usize].is_some_and(beats),
            "arc {} is not dominated",
            arc.id
        );
    }
    Ok(())
}

/// Merges each listed vertex, which has one arc in, into that arc's tail.
pub(super) fn contracted(graph: &Graph, numbers: &[u32]) -> Check<Graph> {
    let count = graph.vertices.len();
    let mut listed = vec![false; count];
    for &number in numbers {
        ensure!(
            !std::mem::replace(&mut listed[graph.find_vertex(number)? as usize], true),
            "vertex {number} is listed twice"
        );
    }
    let mut below: Vec<Vec<&Arc>> = vec![Vec::new(); count];
    let mut entered = vec![false; count];
    for arc in graph.arcs.iter().filter(|arc| listed[arc.head as usize]) {
        ensure!(
            !std::mem::replace(&mut entered[arc.head as usize], true),
            "vertex {} has more than one arc in",
            graph.vertices[arc.head as usize].0
        );
        below[arc.tail as usize].push(arc);
    }
    let mut smaller = Graph {
        vertices: Vec::new(),
        arcs: Vec::new(),
        ..*graph
    };
    // For each old vertex: the new one that holds it, and the cable cost from there.
    let mut place: Vec<Option<(u32, i128)>> = vec![None; count];
    let mut serves = vec![false; count];
    let mut merged = 0;
    for top in (0..count).filter(|&vertex| !listed[vertex]) {
        let (new, mut cables) = (smaller.vertices.len() as u32, graph.vertices[top].1);
        let mut pending = vec![(top, 0)];
        while let Some((vertex, offset)) = pending.pop() {
            place[vertex] = Some((new, offset));
            merged += below[vertex].len();
            let retired = below[vertex].iter().filter(|arc| arc.kind == Kind::Unused);
            smaller.constant += retired.map(|arc| arc.trench).sum::<i128>();
            for arc in below[vertex].iter().filter(|arc| arc.kind != Kind::Unused) {
                let own = graph.vertices[arc.head as usize].1;
                smaller.constant += arc.trench + own * (offset + arc.cable);
                smaller.openings = smaller
                    .openings
                    .map(|left| left - i128::from(arc.kind == Kind::Opening));
                (cables, serves[top]) = (cables + own, true);
                pending.push((arc.head as usize, offset + arc.cable));
            }
        }
        smaller
            .vertices
            .push((graph.vertices[top].0, if top == 0 { 0 } else { cables }));
    }
    ensure!(
        merged == numbers.len(),
        "a listed vertex has no arc in, or hangs from a cycle or from an unused vertex"
    );
    for arc in graph.arcs.iter().filter(|arc| {
        !(listed[arc.head as usize] || (arc.kind == Kind::Unused && serves[arc.head as usize]))
    }) {
        if let (Some((tail, offset)), Some((head, _))) =
            (place[arc.tail as usize], place[arc.head as usize])
            && tail != head
        {
            smaller.arcs.push(Arc {
                tail,
                head,
                cable: offset + arc.cable,
                ..*arc
            });
        }
    }
    Ok(smaller)
}

/// Parts that no arc joins. Each keeps the whole limit on roots, which can only lower their sum.
pub(super) fn split(graph: &Graph, parts: &[Vec<u32>]) -> Check<Vec<Graph>> {
    let part_of = graph.places_in(&parts.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
    let mut graphs: Vec<Graph> = parts
        .iter()
        .map(|_| Graph {
            vertices: vec![(0, 0)],
            arcs: Vec::new(),
            constant: 0,
            openings: graph.openings,
        })
        .collect();
    let mut place = vec![(0, 0); graph.vertices.len()];
    for (vertex, &(number, cables)) in graph.vertices.iter().enumerate().skip(1) {
        let part = part_of[vertex];
        place[vertex] = (part, graphs[part].vertices.len() as u32);
        graphs[part].vertices.push((number, cables));
    }
    for arc in &graph.arcs {
        let ((tail_part, tail), (part, head)) =
            (place[arc.tail as usize], place[arc.head as usize]);
        ensure!(
            arc.tail == 0 || tail_part == part,
            "arc {} joins two parts",
            arc.id
        );
        graphs[part].arcs.push(Arc { tail, head, ..*arc });
    }
    Ok(graphs)
}
