//! Dropping the arcs that a direct arc from the source beats.
//!
//! Re-hanging a vertex on the source never closes a cycle. It changes one trench, and changes the
//! cable of everything below the vertex by the same amount. That saving is linear in the number of
//! cables, so if it is not negative for the fewest and the most cables that the vertex can carry,
//! it is not negative in any layout.
//!
//! Assumes that a subtree may hang anywhere: no limit binds but that on roots.

use super::Reduction;
use crate::certificate::{Step, gaps};
use crate::model::{CAP, Graph, Kind, Remap, Tree};
use crate::solver::Technique;
use crate::trace::Rule;

pub struct Dominance {
    removed: Vec<u32>,
    /// The direct arc that replaces each.
    replacements: Vec<u32>,
}

impl Dominance {
    pub fn of(graph: &Graph) -> Option<Self> {
        let all_cables: i128 = graph.cables.iter().map(|&cables| i128::from(cables)).sum();
        let (mut removed, mut replacements) = (Vec::new(), Vec::new());
        for vertex in graph.vertices() {
            let Some(direct) = best_direct_arc(graph, vertex) else {
                continue;
            };
            for arc in graph.entering(vertex) {
                if arc != direct && beats(graph, direct, arc, all_cables) {
                    removed.push(arc as u32);
                    replacements.push(direct as u32);
                }
            }
        }
        (!removed.is_empty()).then_some(Self {
            removed,
            replacements,
        })
    }
}

impl Reduction for Dominance {
    const TECHNIQUE: Technique = Technique::Dominance;
    const RULE: Rule = Rule::Dominance;

    fn find(graph: &Graph, _: &Tree) -> Option<Self> {
        Self::of(graph)
    }

    fn arcs(&self) -> &[u32] {
        &self.removed
    }

    fn adapt(&self, graph: &Graph, layout: &Tree) -> Vec<u32> {
        let mut arcs = layout.arcs.clone();
        for (&arc, &direct) in self.removed.iter().zip(&self.replacements) {
            if layout.holds(graph, arc as usize) {
                arcs[graph.arcs[arc as usize].head as usize] = direct;
            }
        }
        arcs
    }

    fn proof(&self, node: u32, graph: &Graph) -> Step {
        let mut direct = self.replacements.clone();
        direct.dedup();
        Step::Dominate {
            node,
            by: gaps(graph.ids(&direct)),
            remove: gaps(graph.ids(&self.removed)),
        }
    }

    fn apply(&self, graph: &Graph) -> (Graph, Remap) {
        graph.without(&self.removed)
    }
}

fn best_direct_arc(graph: &Graph, vertex: u32) -> Option<usize> {
    // Another opening might break the limit on roots, and a capped cable is dearer than it looks.
    let is_direct = |&index: &usize| {
        let arc = &graph.arcs[index];
        arc.tail == 0 && arc.cable < CAP && (arc.kind == Kind::Trench || graph.openings.is_none())
    };
    let cables = i128::from(graph.cables[vertex as usize].max(1));
    let price = |&index: &usize| {
        let arc = &graph.arcs[index];
        i128::from(arc.trench) + cables * i128::from(arc.cable)
    };
    graph
        .real_entering(vertex)
        .filter(is_direct)
        .min_by_key(price)
}

fn beats(graph: &Graph, direct: usize, other: usize, all_cables: i128) -> bool {
    let (direct_arc, other_arc) = (&graph.arcs[direct], &graph.arcs[other]);
    if other_arc.kind == Kind::Unused {
        // A free trench with no cable in it costs the same as none.
        return direct_arc.trench <= 0;
    }
    let cable_saved = i128::from(graph.hops[other].detour - graph.hops[direct].detour);
    let worst_load = if cable_saved < 0 {
        all_cables
    } else {
        i128::from(graph.cables[other_arc.head as usize])
    };
    i128::from(other_arc.trench - direct_arc.trench) + worst_load * cable_saved >= 0
}
