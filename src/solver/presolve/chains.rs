//! Merging two neighbours in a chain of terminals, where the trench between them is always worth
//! digging.
//!
//! ```text
//! before ──── first ──── second ──── after
//! ```
//!
//! A chain is dug through, or cut at one edge. If it is cut in the middle, either terminal could
//! hang on the other instead. What one of those moves adds to a cable, the other nearly takes off,
//! so a weighted sum of the two does not depend on the rest of the layout. If that sum is a saving,
//! so is one of the moves. The two terminals are then always fed from one side, and become one.
//!
//! Assumes that no limit binds but that on roots.

use super::Reduction;
use super::draft::Draft;
use crate::certificate::Step;
use crate::model::{CAP, Fold, Graph, Kind, Remap, Tree};
use crate::solver::Technique;
use crate::trace::Rule;

pub struct Chains {
    draft: Draft,
    /// The labels of the one that stays, and of the one that goes.
    merged: Vec<[u32; 2]>,
    /// From the one to the other.
    middles: Vec<u32>,
}

/// A terminal with two neighbours, as seen from one of them.
#[derive(Clone, Copy)]
struct Member {
    vertex: u32,
    /// The arcs into it from the other terminal of the pair, and from its other neighbour.
    inner: usize,
    outer: usize,
}

impl Reduction for Chains {
    const TECHNIQUE: Technique = Technique::Chains;
    const RULE: Rule = Rule::Chain;

    fn find(graph: &Graph, layout: &Tree) -> Option<Self> {
        let is_link = |vertex: u32| {
            graph.is_needed(vertex)
                && graph.entering(vertex).len() == 2
                && graph.out_arcs.of(vertex).len() <= 2
        };
        let has_link_beside = |vertex| {
            graph
                .entering(vertex)
                .any(|arc| is_link(graph.hops[arc].tail))
        };
        let mut pending: Vec<u32> = graph.vertices().collect();
        pending.retain(|&vertex| is_link(vertex) && has_link_beside(vertex));
        if pending.is_empty() {
            return None;
        }
        let mut chains = Self {
            draft: Draft::of(graph),
            merged: Vec::new(),
            middles: Vec::new(),
        };
        while let Some(vertex) = pending.pop() {
            for inner in chains.draft.entering(graph, vertex) {
                let Some([first, second]) = chains.pair(graph, inner) else {
                    continue;
                };
                let is_cut = layout.holds(graph, first.outer) && layout.holds(graph, second.outer);
                if !is_cut
                    && chains.is_worth_digging(first, second)
                    && chains.merge(graph, first, second)
                {
                    let beside = [first.outer, first.inner].map(|arc| chains.draft.arcs[arc].tail);
                    pending.extend(beside.into_iter().filter(|&other| is_link(other)));
                    pending.push(vertex);
                    break;
                }
            }
        }
        (!chains.merged.is_empty()).then_some(chains)
    }

    fn arcs(&self) -> &[u32] {
        &self.middles
    }

    fn folds(&self) -> &[Fold] {
        &self.draft.folds
    }

    fn proof(&self, node: u32, _: &Graph) -> Step {
        Step::Merge {
            node,
            pairs: self.merged.clone(),
        }
    }

    fn apply(&self, graph: &Graph) -> (Graph, Remap) {
        self.draft.to_graph(graph)
    }
}

impl Chains {
    /// The head and the tail of an arc, if they are neighbours in a chain.
    fn pair(&self, graph: &Graph, arc: usize) -> Option<[Member; 2]> {
        let (head, tail) = (self.draft.arcs[arc].head, self.draft.arcs[arc].tail);
        Some([
            self.member(graph, head, tail)?,
            self.member(graph, tail, head)?,
        ])
    }

    fn member(&self, graph: &Graph, vertex: u32, other: u32) -> Option<Member> {
        let draft = &self.draft;
        if !graph.is_needed(vertex) || graph.entering(vertex).len() != 2 {
            return None;
        }
        let (inner, outer) = match draft.entering(graph, vertex)[..] {
            [a, b] if draft.arcs[a].tail == other && draft.arcs[b].tail != other => (a, b),
            [a, b] if draft.arcs[b].tail == other && draft.arcs[a].tail != other => (b, a),
            _ => return None,
        };
        let is_plain = |arc: usize| {
            let arc = &draft.arcs[arc];
            arc.kind == Kind::Trench && arc.trench >= 0 && arc.cable < CAP
        };
        let stays_in_chain =
            |&arc: &u32| [other, draft.arcs[outer].tail].contains(&draft.arcs[arc as usize].head);
        let leaving = draft.leaving(vertex);
        (is_plain(inner)
            && is_plain(outer)
            && leaving.len() <= 2
            && leaving.iter().all(stays_in_chain))
        .then_some(Member {
            vertex,
            inner,
            outer,
        })
    }

    fn is_worth_digging(&self, first: Member, second: Member) -> bool {
        let Draft { arcs, cables, .. } = &self.draft;
        let [own, others] =
            [first, second].map(|member| i128::from(cables[member.vertex as usize]));
        let extra_trench =
            |member: Member| i128::from(arcs[member.inner].trench - arcs[member.outer].trench);
        if own + others == 0 {
            return extra_trench(first).min(extra_trench(second)) <= 0;
        }
        let there_and_back = i128::from(arcs[first.inner].cable + arcs[second.inner].cable);
        let extra_cable = (own * others).saturating_mul(there_and_back);
        (others * extra_trench(first) + own * extra_trench(second)).saturating_add(extra_cable) <= 0
    }

    /// The cables of `second` count as ending at `first`, and the trench costs make up for that.
    /// Returns false, and changes nothing, if a cost would grow too large.
    fn merge(&mut self, graph: &Graph, first: Member, second: Member) -> bool {
        let draft = &mut self.draft;
        let [onward, back, from_after] =
            [second.inner, first.inner, second.outer].map(|arc| draft.arcs[arc]);
        let cables = i128::from(draft.cables[second.vertex as usize]);
        let forward = i128::from(onward.trench) + cables * i128::from(onward.cable);
        let backward = i128::from(back.trench) - cables * i128::from(back.cable);
        let in_any_case = forward.min(backward);
        let trenches = [
            i128::from(draft.arcs[first.outer].trench) + forward - in_any_case,
            i128::from(from_after.trench) + backward - in_any_case,
        ];
        let mut passing = draft.leaving(second.vertex).to_vec();
        passing.retain(|&arc| draft.arcs[arc as usize].head != first.vertex);
        let lengthened = passing
            .iter()
            .map(|&arc| draft.arcs[arc as usize].cable + onward.cable);
        let longest = lengthened.fold(from_after.cable + back.cable, i64::max);
        if trenches[0].max(trenches[1]).max(longest.into()) >= CAP.into() {
            return false;
        }

        for arc in passing {
            draft.extend_back(arc as usize, first.vertex, onward.cable);
        }
        draft.extend_back(first.inner, from_after.tail, from_after.cable);
        draft.arcs[first.outer].trench = trenches[0] as i64;
        draft.arcs[first.inner].trench = trenches[1] as i64;
        draft.constant += in_any_case;
        let ways = vec![
            draft.join(graph, second.inner, first.outer),
            draft.join(graph, second.outer, first.inner),
        ];
        let labels = [first, second].map(|member| graph.labels[member.vertex as usize]);
        draft.fold(
            second.vertex,
            first.vertex,
            Fold {
                label: labels[1],
                ways,
                otherwise: onward.id,
            },
        );
        self.merged.push(labels);
        self.middles.push(second.inner as u32);
        true
    }
}
