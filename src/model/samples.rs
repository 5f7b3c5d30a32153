//! Small graphs for the unit tests, and all their layouts by enumeration.

use super::{Arc, Graph, Kind, Tree};
use crate::collections::NONE;

/// Arcs are `(tail, head, cable, trench)`, and each vertex has one cable.
pub fn graph_of(vertices: u32, arcs: &[(u32, u32, i64, i64)]) -> Graph {
    let arc = |(id, &(tail, head, cable, trench))| Arc {
        id,
        tail,
        head,
        kind: Kind::Trench,
        cable,
        trench,
    };
    let cables = (0..=vertices).map(|vertex| i64::from(vertex > 0)).collect();
    Graph::new(
        (0..=vertices).collect(),
        cables,
        (0..).zip(arcs).map(arc).collect(),
        0,
        None,
    )
}

/// Up to seven vertices, some optional, some roots under a limit. It always has a layout.
pub fn random_graph(seed: u64) -> Graph {
    let mut random = fastrand::Rng::with_seed(seed);
    let count = random.u32(3..8);
    let is_limited = random.u8(..4) == 0;
    let (mut arcs, mut cables) = (Vec::new(), vec![0]);
    for head in 1..=count {
        let mut ways_in = vec![(random.u32(..head), Kind::Trench)];
        for _ in 0..random.u8(..4) {
            let tail = random.u32(..=count);
            let kind = if tail == 0 && is_limited {
                Kind::Opening
            } else {
                Kind::Trench
            };
            if tail != head {
                ways_in.push((tail, kind));
            }
        }
        for (tail, kind) in ways_in {
            let (id, cable, trench) = (arcs.len() as u32, random.i64(0..20), random.i64(0..40));
            arcs.push(Arc {
                id,
                tail,
                head,
                kind,
                cable,
                trench,
            });
        }
        let is_optional = random.u8(..4) == 0;
        if is_optional {
            arcs.push(Arc {
                id: arcs.len() as u32,
                head,
                kind: Kind::Unused,
                ..Arc::default()
            });
        }
        cables.push(if is_optional { 0 } else { random.i64(0..3) });
    }
    Graph::new(
        (0..=count).collect(),
        cables,
        arcs,
        7,
        is_limited.then_some(1),
    )
}

/// Every way to choose one arc into each vertex.
pub fn all_choices(graph: &Graph) -> Vec<Vec<u32>> {
    let mut choices = vec![vec![NONE]];
    for vertex in graph.vertices() {
        let mut longer = Vec::new();
        for choice in &choices {
            longer.extend(
                graph
                    .entering(vertex)
                    .map(|arc| [&choice[..], &[arc as u32]].concat()),
            );
        }
        choices = longer;
    }
    choices
}

pub fn all_layouts(graph: &Graph) -> Vec<Tree> {
    all_choices(graph)
        .into_iter()
        .filter_map(|arcs| Tree::new(graph, arcs))
        .collect()
}

pub fn optimum(graph: &Graph) -> i128 {
    all_layouts(graph)
        .iter()
        .map(|layout| layout.cost)
        .min()
        .unwrap()
}
