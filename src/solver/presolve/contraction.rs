//! Merging each vertex that has one way in into its parent.
//!
//! Every layout takes that arc, so its cost is a constant. The vertex's cables join its parent's,
//! and arcs that left it now leave the parent, longer by the arc. A parent that serves it is no
//! longer optional. A vertex whose one arc marks it unused goes, with the arcs that leave it,
//! and its revenue is lost.
//!
//! Assumes that the graph has a layout, so that the forced arcs form no cycle.

use super::Reduction;
use crate::certificate::Step;
use crate::collections::NONE;
use crate::model::{Arc, CAP, Graph, Kind, Remap, Tree};
use crate::solver::Technique;
use crate::trace::Rule;

pub struct Contraction {
    forced: Vec<u32>,
}

/// What becomes of the vertices.
struct Merged {
    /// By old vertex: its new vertex or `NONE`, and the cable from the top of that one.
    vertices: Vec<u32>,
    below_top: Vec<i128>,
    /// By new vertex.
    labels: Vec<u32>,
    cables: Vec<i64>,
    distance: Vec<i64>,
    serves_another: Vec<bool>,
    constant: i128,
    openings: Option<i64>,
}

impl Contraction {
    pub fn of(graph: &Graph) -> Option<Self> {
        let mut forced = Vec::new();
        for vertex in graph.vertices() {
            if graph.entering(vertex).len() == 1 {
                forced.push(graph.entering(vertex).start as u32);
            }
        }
        (!forced.is_empty()).then_some(Self { forced })
    }

    /// Of just this vertex, which must have one way in.
    pub(super) fn of_one(graph: &Graph, vertex: u32) -> Self {
        assert_eq!(graph.entering(vertex).len(), 1);
        Self {
            forced: vec![graph.entering(vertex).start as u32],
        }
    }
}

impl Reduction for Contraction {
    const TECHNIQUE: Technique = Technique::Contraction;
    const RULE: Rule = Rule::Contraction;

    fn find(graph: &Graph, _: &Tree) -> Option<Self> {
        Self::of(graph)
    }

    fn arcs(&self) -> &[u32] {
        &self.forced
    }

    fn proof(&self, node: u32, graph: &Graph) -> Step {
        let label = |&arc: &u32| graph.labels[graph.arcs[arc as usize].head as usize];
        Step::Contract {
            node,
            vertices: self.forced.iter().map(label).collect(),
        }
    }

    fn apply(&self, graph: &Graph) -> (Graph, Remap) {
        let mut way_in = vec![None; graph.len()];
        for &arc in &self.forced {
            let arc = &graph.arcs[arc as usize];
            way_in[arc.head as usize] = Some(arc);
        }
        let merged = Merged::new(graph, &way_in);
        let mut arcs = Vec::with_capacity(graph.arcs.len());
        let mut remap = Remap::new(graph, merged.vertices);
        let mut is_capped = graph.distance.contains(&CAP);
        for (arc, place) in graph.arcs.iter().zip(&mut remap.arcs) {
            let tail = remap.vertices[arc.tail as usize];
            let head = remap.vertices[arc.head as usize];
            if way_in[arc.head as usize].is_some() || tail == NONE || tail == head {
                continue;
            }
            if arc.kind == Kind::Unused && merged.serves_another[head as usize] {
                continue;
            }
            // Capping lowers a cost, so bounds stay valid.
            let cable = merged.below_top[arc.tail as usize] + i128::from(arc.cable);
            is_capped |= cable > CAP.into();
            *place = arcs.len() as u32;
            arcs.push(Arc {
                tail,
                head,
                cable: cable.min(CAP.into()) as i64,
                ..*arc
            });
        }
        let Merged {
            labels,
            cables,
            distance,
            constant,
            openings,
            ..
        } = merged;
        if !is_capped {
            // Every path is as long as it was, so each arc keeps its detour and its turn.
            let smaller = Graph::in_order((labels, cables, distance), arcs, constant, openings);
            return (smaller, remap);
        }
        let (smaller, origins) = Graph::with_origins(labels, cables, arcs, constant, openings);
        remap.place(&Vec::from_iter(remap.kept_arcs()), &origins);
        (smaller, remap)
    }
}

impl Merged {
    fn new(graph: &Graph, way_in: &[Option<&Arc>]) -> Self {
        let mut vertices = vec![NONE; graph.len()];
        let (mut labels, mut distance) = (Vec::new(), Vec::new());
        for vertex in (0..graph.len()).filter(|&vertex| way_in[vertex].is_none()) {
            vertices[vertex] = labels.len() as u32;
            labels.push(graph.labels[vertex]);
            distance.push(graph.distance[vertex]);
        }
        let mut merged = Self {
            vertices,
            below_top: vec![0; graph.len()],
            cables: vec![0; labels.len()],
            serves_another: vec![false; labels.len()],
            labels,
            distance,
            constant: graph.constant,
            openings: graph.openings,
        };
        let mut waiting = way_in.to_vec();
        let mut chain = Vec::new();
        for start in 0..graph.len() {
            // A parent must be merged before its child.
            let mut vertex = start;
            while let Some(arc) = waiting[vertex].take() {
                chain.push(arc);
                vertex = arc.tail as usize;
            }
            while let Some(arc) = chain.pop() {
                if arc.kind != Kind::Unused {
                    merged.take(graph, arc);
                } else {
                    merged.constant += i128::from(arc.trench);
                }
            }
            let new = merged.vertices[start];
            if new != NONE && new != 0 {
                merged.cables[new as usize] += graph.cables[start];
            }
        }
        merged
    }

    fn take(&mut self, graph: &Graph, arc: &Arc) {
        let (tail, head) = (arc.tail as usize, arc.head as usize);
        self.vertices[head] = self.vertices[tail];
        self.below_top[head] = self.below_top[tail] + i128::from(arc.cable);
        self.constant +=
            i128::from(arc.trench) + i128::from(graph.cables[head]) * self.below_top[head];
        self.serves_another[self.vertices[head] as usize] = true;
        if let (Some(left), Kind::Opening) = (&mut self.openings, arc.kind) {
            *left -= 1;
        }
    }
}
