//! Bypassing the junctions at which no trench can fork: dead ends, and bends in a street.
//!
//! A trench that enters such a junction has at most one way on. If it has none, leaving it out
//! costs no more. If it has one, the two arcs are dug together or not at all, and become one.
//!
//! Assumes that no trench into a junction has a negative cost, which holds since the ends of a
//! required edge are terminals.

use super::Reduction;
use super::draft::Draft;
use crate::certificate::Step;
use crate::collections::NONE;
use crate::model::{CAP, Fold, Graph, Kind, Remap, Tree};
use crate::solver::Technique;
use crate::trace::Rule;

pub struct Series {
    draft: Draft,
    /// Those that lead nowhere, or that nothing leads to.
    dropped: Vec<u32>,
}

impl Reduction for Series {
    const TECHNIQUE: Technique = Technique::Series;
    const RULE: Rule = Rule::DeadEnd;

    fn find(graph: &Graph, layout: &Tree) -> Option<Self> {
        let may_go =
            |&vertex: &u32| graph.is_junction(vertex) && graph.out_arcs.of(vertex).len() <= 2;
        let mut pending: Vec<u32> = graph.vertices().filter(may_go).collect();
        if pending.is_empty() {
            return None;
        }
        let mut series = Self {
            draft: Draft::of(graph),
            dropped: Vec::new(),
        };
        while let Some(vertex) = pending.pop() {
            if let Some(pairs) = series.ways_through(graph, layout, vertex) {
                series.bypass(graph, vertex, &pairs, &mut pending);
            }
        }
        (!series.draft.folds.is_empty()).then_some(series)
    }

    fn arcs(&self) -> &[u32] {
        &self.dropped
    }

    fn folds(&self) -> &[Fold] {
        &self.draft.folds
    }

    fn proof(&self, node: u32, _: &Graph) -> Step {
        let vertices = self.folds().iter().map(|fold| fold.label).collect();
        Step::Bypass { node, vertices }
    }

    fn apply(&self, graph: &Graph) -> (Graph, Remap) {
        self.draft.to_graph(graph)
    }
}

impl Series {
    /// Each way in with its way out, if the vertex can be bypassed and the `layout` survives that.
    fn ways_through(&self, graph: &Graph, layout: &Tree, vertex: u32) -> Option<Vec<[usize; 2]>> {
        let (draft, unused) = (&self.draft, graph.unused_arc(vertex)? as usize);
        if !graph.is_junction(vertex) || !draft.is_alive(unused) || draft.leaving(vertex).len() > 2
        {
            return None;
        }
        let mut pairs: Vec<[usize; 2]> = Vec::new();
        for way_in in draft.entering(graph, vertex) {
            let first = &draft.arcs[way_in];
            if first.kind != Kind::Trench || first.trench < 0 {
                return None;
            }
            for way_out in draft.leaving(vertex).iter().map(|&arc| arc as usize) {
                let second = &draft.arcs[way_out];
                if second.head == first.tail {
                    continue;
                }
                let has_choice = pairs
                    .iter()
                    .any(|pair| pair[0] == way_in || pair[1] == way_out);
                let largest = (first.cable + second.cable).max(first.trench + second.trench);
                if has_choice || largest >= CAP || second.trench < 0 {
                    return None;
                }
                pairs.push([way_in, way_out]);
            }
        }
        let passes = |pair: &[usize; 2]| pair.iter().all(|&arc| layout.holds(graph, arc));
        (layout.holds(graph, unused) || pairs.iter().any(passes)).then_some(pairs)
    }

    /// Neighbours that lose an arc are `pending` again.
    fn bypass(&mut self, graph: &Graph, vertex: u32, pairs: &[[usize; 2]], pending: &mut Vec<u32>) {
        let draft = &mut self.draft;
        let mut ways = Vec::new();
        for &[way_in, way_out] in pairs {
            let first = draft.arcs[way_in];
            draft.extend_back(way_out, first.tail, first.cable);
            draft.arcs[way_out].trench += first.trench;
            ways.push(draft.join(graph, way_in, way_out));
            pending.extend([first.tail, draft.arcs[way_out].head]);
        }
        let mut unpaired = draft.entering(graph, vertex);
        unpaired.extend(draft.leaving(vertex).iter().map(|&arc| arc as usize));
        for arc in unpaired {
            pending.push(draft.arcs[arc].tail ^ draft.arcs[arc].head ^ vertex);
            draft.remove(arc);
            self.dropped.push(arc as u32);
        }
        // It is the last arc into an optional vertex.
        let unused = graph.entering(vertex).end - 1;
        draft.remove(unused);
        let (label, otherwise) = (graph.labels[vertex as usize], graph.arcs[unused].id);
        draft.fold(
            vertex,
            NONE,
            Fold {
                label,
                ways,
                otherwise,
            },
        );
    }
}
