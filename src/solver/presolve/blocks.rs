//! Cutting the 2-connected blocks loose, by Hopcroft and Tarjan's search (1973).
//!
//! Every cable from a block passes its *cut vertex*. So it costs what it takes to get there, and
//! then what a cable of the cut vertex costs. The cut vertex takes over those cables, and the block
//! is fed from the source in its place. It is then a problem of its own, and can be split off.
//!
//! Assumes that no limit binds but that on roots. A root ties its vertex to the source, so no block
//! that is cut loose has one.

use super::Reduction;
use crate::certificate::{MOST_CABLES_IN_NODE, Step};
use crate::collections::NONE;
use crate::model::{Arc, Graph, Kind, Remap, Tree};
use crate::solver::Technique;
use crate::solver::tuning::DENSE;
use crate::trace::Rule;

pub struct Blocks {
    /// By vertex: the cut vertex of its block, or 0.
    cut_vertices: Vec<u32>,
    cables: Vec<i64>,
    /// By vertex: whether a terminal lies beyond it.
    is_needed: Vec<bool>,
    /// From a block back to its cut vertex.
    back_arcs: Vec<u32>,
}

impl Reduction for Blocks {
    const TECHNIQUE: Technique = Technique::Blocks;
    const RULE: Rule = Rule::Block;

    fn find(graph: &Graph, _: &Tree) -> Option<Self> {
        if graph.is_denser_than(DENSE) {
            return None;
        }
        let (order, mut cut_vertices) = cut_vertices(graph);
        keep_optional_terminals_attached(graph, &order, &mut cut_vertices);
        if cut_vertices.iter().all(|&cut| cut == 0) {
            return None;
        }
        let (mut cables, mut is_needed) = (graph.cables.clone(), vec![false; graph.len()]);
        for &vertex in order.iter().rev() {
            let cut = cut_vertices[vertex as usize] as usize;
            if cut != 0 {
                cables[cut] += cables[vertex as usize];
                is_needed[cut] |= is_needed[vertex as usize] || graph.is_terminal(vertex);
            }
        }
        let leads_back = |&arc: &u32| {
            let arc = &graph.arcs[arc as usize];
            cut_vertices[arc.tail as usize] == arc.head
        };
        let back_arcs = (0..graph.arcs.len() as u32).filter(leads_back).collect();
        let all_cables: i128 = cables.iter().map(|&cables| i128::from(cables)).sum();
        (all_cables <= MOST_CABLES_IN_NODE).then_some(Self {
            cut_vertices,
            cables,
            is_needed,
            back_arcs,
        })
    }

    fn arcs(&self) -> &[u32] {
        &self.back_arcs
    }

    fn proof(&self, node: u32, graph: &Graph) -> Step {
        let (mut vertices, mut tops) = (Vec::new(), Vec::new());
        for (&label, &cut) in graph.labels.iter().zip(&self.cut_vertices) {
            if cut != 0 {
                vertices.push(label);
                tops.push(graph.labels[cut as usize]);
            }
        }
        Step::Detach {
            node,
            vertices,
            tops,
        }
    }

    fn apply(&self, graph: &Graph) -> (Graph, Remap) {
        let (mut kept, mut arcs) = (Vec::new(), Vec::new());
        for (index, arc) in graph.arcs.iter().enumerate() {
            let is_idle = arc.kind == Kind::Unused && self.is_needed[arc.head as usize];
            if is_idle || self.cut_vertices[arc.tail as usize] == arc.head {
                continue;
            }
            let enters_block = self.cut_vertices[arc.head as usize] == arc.tail;
            arcs.push(Arc {
                tail: if enters_block { 0 } else { arc.tail },
                ..*arc
            });
            kept.push(index);
        }
        let (labels, cables) = (graph.labels.clone(), self.cables.clone());
        let (loose, origins) =
            Graph::with_origins(labels, cables, arcs, graph.constant, graph.openings);
        let mut remap = Remap::new(graph, (0..graph.len() as u32).collect());
        remap.place(&kept, &origins);
        remap.cut_vertices.clone_from(&self.cut_vertices);
        (loose, remap)
    }
}

/// Whether such a terminal pays depends on the way to its cut vertex, and so do that one's cables.
fn keep_optional_terminals_attached(graph: &Graph, order: &[u32], cut_vertices: &mut [u32]) {
    let mut leads_to_one = vec![false; graph.len()];
    for &vertex in order.iter().rev() {
        leads_to_one[cut_vertices[vertex as usize] as usize] |=
            leads_to_one[vertex as usize] || graph.waiver(vertex).is_some();
    }
    for cut in cut_vertices
        .iter_mut()
        .filter(|cut| leads_to_one[**cut as usize])
    {
        *cut = 0;
    }
}

/// The vertices in depth-first order, and each one's cut vertex. Directions do not matter here.
fn cut_vertices(graph: &Graph) -> (Vec<u32>, Vec<u32>) {
    let neighbours = |vertex: u32| {
        let tails = graph.hops[graph.real_entering(vertex)]
            .iter()
            .map(|hop| hop.tail);
        tails.chain(
            graph
                .out_arcs
                .of(vertex)
                .iter()
                .map(|&arc| graph.arcs[arc as usize].head),
        )
    };
    let (mut order, mut parents) = (vec![0], vec![0; graph.len()]);
    // Each vertex's place in the order, and the lowest place that its subtree has an edge to.
    let (mut places, mut lowest) = (vec![NONE; graph.len()], vec![NONE; graph.len()]);
    places[0] = 0;
    let mut path = vec![(0, neighbours(0))];
    while let Some((vertex, rest)) = path.last_mut() {
        let vertex = *vertex as usize;
        match rest.next() {
            Some(next) if places[next as usize] == NONE => {
                (places[next as usize], parents[next as usize]) = (order.len() as u32, vertex);
                order.push(next);
                path.push((next, neighbours(next)));
            }
            Some(next) => lowest[vertex] = lowest[vertex].min(places[next as usize]),
            None => {
                lowest[parents[vertex]] = lowest[parents[vertex]].min(lowest[vertex]);
                path.pop();
            }
        }
    }
    let mut cut_vertices = vec![0; graph.len()];
    for &vertex in &order[1..] {
        let parent = parents[vertex as usize];
        let starts_block = lowest[vertex as usize] >= places[parent];
        cut_vertices[vertex as usize] = if starts_block {
            parent as u32
        } else {
            cut_vertices[parent]
        };
    }
    (order, cut_vertices)
}
