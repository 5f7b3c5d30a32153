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
use crate::model::{Arc, CAP, Graph, Kind, Remap, Tree};
use crate::solver::Technique;
use crate::trace::Rule;

pub struct Dominance {
    removed: Vec<u32>,
    /// The direct arc that replaces each.
    replacements: Vec<u32>,
}

impl Dominance {
    pub fn of(graph: &Graph) -> Option<Self> {
        let all_cables = graph.cables.iter().sum();
        let (mut removed, mut replacements) = (Vec::new(), Vec::new());
        for vertex in graph.vertices() {
            let Some(direct) = best_direct_arc(graph, vertex) else {
                continue;
            };
            let load = Load::between(graph.cables[vertex as usize], all_cables);
            for arc in graph.entering(vertex).filter(|&arc| arc != direct) {
                let other = &graph.arcs[arc];
                let behind = graph.distance[other.tail as usize];
                if load.prefers(&graph.arcs[direct], other, behind) {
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
    graph
        .real_entering(vertex)
        .filter(is_direct)
        .min_by_key(|&index| price(&graph.arcs[index], graph.cables[vertex as usize]))
}

/// What an arc from the source costs its head alone.
pub(super) fn price(arc: &Arc, cables: i64) -> i128 {
    i128::from(arc.trench) + i128::from(cables.max(1)) * i128::from(arc.cable)
}

/// The fewest and the most cables that can enter a vertex.
pub(super) struct Load {
    fewest: i64,
    most: i64,
}

impl Load {
    pub fn between(fewest: i64, most: i64) -> Self {
        Self { fewest, most }
    }

    /// Whether the `direct` arc is never dearer than the `other`, whose tail is at least so far
    /// `behind` from the source.
    #[inline]
    pub fn prefers(&self, direct: &Arc, other: &Arc, behind: i64) -> bool {
        if other.kind == Kind::Unused {
            // Connecting it costs no more than its revenue, and nothing hangs on it.
            let cables = i128::from(self.fewest) * i128::from(direct.cable);
            return i128::from(direct.trench) + cables <= other.trench.into();
        }
        let cable_saved = behind + other.cable - direct.cable;
        let worst = if cable_saved < 0 {
            self.most
        } else {
            self.fewest
        };
        i128::from(other.trench - direct.trench) + i128::from(worst) * i128::from(cable_saved) >= 0
    }
}
