//! Arcs that a direct arc from the source beats.

use crate::model::{CAP, Graph, Kind};

/// Pairs of a dominated arc and the direct arc that replaces it.
///
/// Re-hanging a vertex on the source never closes a cycle. It changes one trench, and changes the cable of everything
/// below the vertex by the same amount. That saving is linear in the number of cables, so if it is not negative for the
/// fewest and the most cables that the vertex can carry, it is not negative in any layout.
pub(in crate::solver) fn dominated(graph: &Graph) -> Vec<(u32, u32)> {
    let all_cables: i128 = graph.cables.iter().map(|&cables| i128::from(cables)).sum();
    let mut pairs = Vec::new();
    for vertex in graph.vertices() {
        let own_cables = i128::from(graph.cables[vertex as usize]);
        // Another opening might break the limit on roots, and a capped cable is dearer than it looks.
        let direct = graph.real_entering(vertex).filter(|&index| {
            let arc = &graph.arcs[index];
            arc.tail == 0
                && arc.cable < CAP
                && (arc.kind == Kind::Trench || graph.openings.is_none())
        });
        let price = |&index: &usize| {
            i128::from(graph.arcs[index].trench)
                + own_cables.max(1) * i128::from(graph.arcs[index].cable)
        };
        let Some(better) = direct.min_by_key(price) else {
            continue;
        };
        let beaten = |index: usize| {
            let (arc, direct) = (&graph.arcs[index], &graph.arcs[better]);
            if arc.kind == Kind::Unused {
                // A free trench with no cable in it costs the same as none.
                return direct.trench <= 0;
            }
            let cable_saved = i128::from(graph.hops[index].detour - graph.hops[better].detour);
            let cables = if cable_saved < 0 {
                all_cables
            } else {
                own_cables
            };
            i128::from(arc.trench - direct.trench) + cables * cable_saved >= 0
        };
        pairs.extend(
            graph
                .entering(vertex)
                .filter(|&index| index != better && beaten(index))
                .map(|index| (index as u32, better as u32)),
        );
    }
    pairs
}
