//! Dropping each arc that a path beats on both costs.
//!
//! Dig the path in place of the arc. The trenches get no dearer, and every cable still has a way
//! that is no longer. A vertex on the path may now be entered twice; it keeps the arc of its
//! shorter way, and the other is saved.
//!
//! Assumes that no limit binds but that on roots. A required edge must not be saved in that way,
//! so paths keep off the vertices that one enters. Nor do they pass a terminal that may be left out,
//! whose cables would then have to be paid.

use super::Reduction;
use crate::certificate::Step;
use crate::collections::{NONE, Queue};
use crate::model::{CAP, Graph, Kind, Remap, Tree};
use crate::solver::Technique;
use crate::solver::tuning::SPARSE;
use crate::solver::tuning::presolve::NEIGHBOURS_SEARCHED;
use crate::trace::Rule;

pub struct LongEdges {
    removed: Vec<u32>,
    /// For each, the path that beats it. None holds a removed arc.
    paths: Vec<Vec<u32>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Free,
    Removed,
    /// On a path or in the layout.
    Kept,
}

/// The best path so far from the vertex in hand.
#[derive(Clone, Copy)]
struct Reach {
    cable: i64,
    trench: i64,
    last_arc: u32,
    is_settled: bool,
}

const UNREACHED: Reach = Reach {
    cable: CAP,
    trench: CAP,
    last_arc: NONE,
    is_settled: false,
};

struct Search<'a> {
    graph: &'a Graph,
    uses: Vec<Use>,
    has_required_edge: Vec<bool>,
    has_free_cables: bool,
    reach: Vec<Reach>,
    reached: Vec<u32>,
    queue: Queue<i64>,
}

impl Reduction for LongEdges {
    const TECHNIQUE: Technique = Technique::LongEdges;
    const RULE: Rule = Rule::LongEdge;

    fn find(graph: &Graph, layout: &Tree) -> Option<Self> {
        // Between points in a plane the straight edge is the shortest, so searching gains nothing.
        if graph.is_denser_than(SPARSE) {
            return None;
        }
        let mut search = Search::new(graph, layout);
        let (mut removed, mut paths) = (Vec::new(), Vec::new());
        for tail in 0..graph.len() as u32 {
            search.start_at(tail);
            for &arc in graph.out_arcs.of(tail) {
                if let Some(path) = search.path_that_beats(arc) {
                    search.uses[arc as usize] = Use::Removed;
                    for &kept in &path {
                        search.uses[kept as usize] = Use::Kept;
                    }
                    removed.push(arc);
                    paths.push(path);
                }
            }
        }
        (!removed.is_empty()).then_some(Self { removed, paths })
    }

    fn arcs(&self) -> &[u32] {
        &self.removed
    }

    fn proof(&self, node: u32, graph: &Graph) -> Step {
        Step::Reroute {
            node,
            arcs: graph.ids(&self.removed),
            paths: self.paths.iter().map(|path| graph.ids(path)).collect(),
        }
    }

    fn apply(&self, graph: &Graph) -> (Graph, Remap) {
        graph.without(&self.removed)
    }
}

impl<'a> Search<'a> {
    fn new(graph: &'a Graph, layout: &Tree) -> Self {
        let mut uses = vec![Use::Free; graph.arcs.len()];
        for &arc in &layout.arcs[1..] {
            uses[arc as usize] = Use::Kept;
        }
        let mut has_required_edge = vec![false; graph.len()];
        for arc in graph.arcs.iter().filter(|arc| arc.trench < 0) {
            has_required_edge[arc.head as usize] = true;
        }
        Self {
            graph,
            uses,
            has_required_edge,
            has_free_cables: graph.has_free_cables(),
            reach: vec![UNREACHED; graph.len()],
            reached: Vec::new(),
            queue: Queue::new(graph.len()),
        }
    }

    /// Dijkstra's algorithm on the sum of both costs, through a few near vertices.
    fn start_at(&mut self, start: u32) {
        let graph = self.graph;
        for vertex in self.reached.drain(..) {
            self.reach[vertex as usize] = UNREACHED;
        }
        let direct = graph
            .out_arcs
            .of(start)
            .iter()
            .map(|&arc| &graph.arcs[arc as usize]);
        let longest = direct.fold(0, |longest, arc| (arc.cable + arc.trench).max(longest));
        self.reach[start as usize] = Reach {
            cable: 0,
            trench: 0,
            ..UNREACHED
        };
        self.reached.push(start);
        self.queue.clear();
        self.queue.offer(start, 0);
        for _ in 0..=NEIGHBOURS_SEARCHED {
            let Some((_, tail)) = self.queue.pop() else {
                break;
            };
            self.reach[tail as usize].is_settled = true;
            let adds_cables = graph.is_optional(tail) && graph.cables[tail as usize] > 0;
            if tail != start && adds_cables && !self.has_free_cables {
                continue;
            }
            let behind = self.reach[tail as usize];
            for &index in graph.out_arcs.of(tail) {
                let arc = &graph.arcs[index as usize];
                let (cable, trench) = (behind.cable + arc.cable, behind.trench + arc.trench);
                let known = &mut self.reach[arc.head as usize];
                // Of equals the later wins, so that a path replaces the direct arc.
                if cable + trench <= longest.min(known.cable + known.trench)
                    && !known.is_settled
                    && cable.max(trench) < CAP
                    && arc.kind == Kind::Trench
                    && self.uses[index as usize] != Use::Removed
                    && !self.has_required_edge[arc.head as usize]
                {
                    *known = Reach {
                        cable,
                        trench,
                        last_arc: index,
                        is_settled: false,
                    };
                    self.reached.push(arc.head);
                    self.queue.offer(arc.head, cable + trench);
                }
            }
        }
    }

    fn path_that_beats(&self, index: u32) -> Option<Vec<u32>> {
        let arc = &self.graph.arcs[index as usize];
        let found = &self.reach[arc.head as usize];
        let is_beaten = found.cable <= arc.cable && found.trench <= arc.trench;
        let is_other = found.last_arc != NONE && found.last_arc != index;
        if !is_beaten
            || !is_other
            || arc.kind != Kind::Trench
            || self.uses[index as usize] != Use::Free
        {
            return None;
        }
        let (mut path, mut vertex) = (Vec::new(), arc.head);
        while vertex != arc.tail {
            let last = self.reach[vertex as usize].last_arc;
            path.push(last);
            vertex = self.graph.arcs[last as usize].tail;
        }
        path.reverse();
        path.iter()
            .all(|&arc| self.uses[arc as usize] != Use::Removed)
            .then_some(path)
    }
}
