//! The inner model: a directed graph with whole-number costs, on which every bound is exact.
//!
//! Vertex 0 is the source, and vertex `v + 1` is the problem's vertex `v`. A layout is an
//! arborescence: one arc into each vertex. A root is entered by an opening arc from the source. A
//! vertex that a layout may leave out has an "unused" arc from the source, which no cable takes and
//! no arc follows. It costs the vertex's revenue. An endpoint lacks the arcs that would pass through it, so no reduction or bound
//! needs to know of endpoints. docs/certificate.md defines all this exactly.

mod block;
mod chain;
mod decomposition;
mod folds;
mod graph;
mod implicit;
mod remap;
#[cfg(test)]
pub(crate) mod samples;
mod scale;
mod thin;
mod tree;

pub(crate) use block::{Block, Fork, Port};
pub(crate) use chain::{Chain, Interval};
pub(crate) use decomposition::Decomposition;
pub(crate) use folds::{Fold, Folds, Way};
pub(crate) use graph::{Arc, Graph, Kind};
pub(crate) use implicit::{Candidate, Implicit, Sieve};
pub(crate) use remap::{Carrier, Remap};
pub(crate) use scale::{CAP, Scale};
pub(crate) use thin::Cheapest;
pub(crate) use tree::Tree;

use crate::collections::NONE;
use crate::problem::{Edge, Layout, Link, Problem, Role};

/// Translates between a problem and its inner graph.
pub(crate) struct Model<'a> {
    pub problem: &'a Problem,
    pub scale: Scale,
    /// Taken off the trench cost of each required edge and added back as a constant. A layout that
    /// holds them all keeps its cost, and any other costs more than the first layout: so no later
    /// step needs to know about them.
    pub penalty: i64,
    optional: Vec<bool>,
    /// A root that every layout opens, which therefore nothing else enters.
    sole_root: Option<u32>,
    first_vertex_arc: u32,
}

/// What an arc's id stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meaning {
    Trench(Link),
    Opening(u32),
    Unused(u32),
    StandIn(u32),
}

impl<'a> Model<'a> {
    /// `first_cost`, the cost of any layout, sets the scale. A rough one has a unit of 1.
    pub fn new(problem: &'a Problem, first_cost: f64, is_rough: bool) -> Self {
        let needed = problem.network.needed();
        let roots: Vec<u32> = problem.network.roots().collect();
        let sole_root = (roots.len() == 1 && needed.contains(&true)).then(|| roots[0]);
        let scale = if is_rough {
            Scale::inexact(first_cost)
        } else {
            Scale::new(problem, first_cost)
        };
        let has_required = problem.network.required_edges().next().is_some();
        Self {
            problem,
            penalty: if has_required {
                scale.whole(2.0, first_cost).max(scale.unit)
            } else {
                0
            },
            scale,
            optional: (0..)
                .zip(needed)
                .map(|(vertex, needed)| !needed && sole_root != Some(vertex))
                .collect(),
            sole_root,
            first_vertex_arc: 2 * problem.edge_count() as u32,
        }
    }

    /// For a search under limits, which has rows for the required edges.
    pub fn under_limits(problem: &'a Problem, first_cost: f64, is_rough: bool) -> Self {
        Self {
            penalty: 0,
            ..Self::new(problem, first_cost, is_rough)
        }
    }

    /// What it costs to dig an edge for so many cables, with the duct or pipe that they need.
    pub fn whole_trench(&self, edge: &Edge, cables: u64) -> i64 {
        let (problem, scale) = (self.problem, self.scale);
        scale.whole(
            problem.trench_price(edge, cables),
            problem.trench_weight(edge),
        ) + scale.whole(problem.sizes.price(cables), edge.duct_length())
    }

    /// What a layout costs in whole numbers, with the size of each trench.
    pub fn whole_cost(&self, layout: &Layout) -> i128 {
        let (problem, whole) = (self.problem, |price, weight| {
            i128::from(self.scale.whole(price, weight))
        });
        let mut cost = 0;
        for trench in &layout.trenches {
            let edge = problem.network.edge(trench.link.edge);
            cost += i128::from(self.whole_trench(&edge, trench.demand));
            cost += i128::from(trench.demand) * whole(problem.cable_price(), edge.cable);
        }
        for (vertex, is_entered) in (0..).zip(layout.entered(problem)) {
            cost += if is_entered {
                0
            } else {
                whole(1.0, problem.revenue(vertex))
            };
        }
        let opened = layout
            .root_vertices
            .iter()
            .map(|&root| &problem.vertices()[root as usize]);
        cost + opened
            .map(|root| whole(1.0, root.opening_cost))
            .sum::<i128>()
    }

    /// The graph with every arc.
    pub fn graph(&self) -> Graph {
        let mut arcs = Vec::with_capacity(2 * (self.problem.edge_count() + self.optional.len()));
        for along in self.arcs_along_edges() {
            let both = [along, along.reversed()].into_iter();
            arcs.extend(both.filter(|arc| self.has_arc(arc.tail - 1, arc.head - 1)));
        }
        self.graph_of(arcs)
    }

    /// By edge: the arc from its first end to its second, even if the model lacks it.
    pub fn arcs_along_edges(&self) -> impl Iterator<Item = Arc> {
        let edges = (0..).zip(self.problem.network.all_edges());
        edges.map(|(index, edge)| self.arc(index, &edge, edge.from))
    }

    /// As a vertex of the problem.
    pub fn sole_root(&self) -> Option<u32> {
        self.sole_root
    }

    /// The graph with these trench arcs, and the arcs from the source.
    pub fn graph_of(&self, mut arcs: Vec<Arc>) -> Graph {
        let vertices = self.problem.vertices();
        for (index, vertex) in (0..).zip(vertices) {
            let from_source = |id, kind, trench| Arc {
                id,
                tail: 0,
                head: index + 1,
                kind,
                cable: 0,
                trench,
            };
            let id = self.first_vertex_arc + 2 * index;
            if vertex.role == Role::Root {
                arcs.push(from_source(
                    id,
                    Kind::Opening,
                    self.scale.whole(1.0, vertex.opening_cost),
                ));
            }
            if self.optional[index as usize] {
                let revenue = self.scale.whole(1.0, self.problem.revenue(index));
                arcs.push(from_source(id + 1, Kind::Unused, revenue));
            }
        }
        let cables = std::iter::once(0)
            .chain(vertices.iter().map(|vertex| i64::from(vertex.demand)))
            .collect();
        let constant =
            i128::from(self.penalty) * self.problem.network.required_edges().count() as i128;
        let openings = self.problem.scenario.max_roots.map(i64::from);
        Graph::new(
            (0..=vertices.len() as u32).collect(),
            cables,
            arcs,
            constant,
            openings,
        )
    }

    /// The number of arcs in [`graph`](Self::graph).
    pub fn arc_count(&self) -> usize {
        let network = &self.problem.network;
        let mut count = 2 * self.problem.edge_count() + network.roots().count();
        if network.has_endpoints() {
            let both_ways = |edge: Edge| [(edge.from, edge.to), (edge.to, edge.from)];
            let arcs = network.all_edges().flat_map(both_ways);
            count -= arcs.filter(|&(from, to)| !self.has_arc(from, to)).count();
        } else if let Some(root) = self.sole_root {
            self.problem
                .network
                .neighbours()
                .each(root, |_| true, |_, _| count -= 1);
        }
        count + self.optional.iter().filter(|&&optional| optional).count()
    }

    /// Whether an edge between two of the problem's vertices has an arc in this direction.
    #[inline]
    pub fn has_arc(&self, from: u32, to: u32) -> bool {
        self.sole_root != Some(to) && self.problem.network.may_lead(from, to)
    }

    /// The arc along an edge, leaving the problem's vertex `from`.
    #[inline]
    fn arc(&self, index: u32, edge: &Edge, from: u32) -> Arc {
        let trench = self.scale.whole(
            self.problem.plain_price(edge),
            self.problem.trench_weight(edge),
        );
        Arc {
            id: 2 * index + u32::from(from != edge.from),
            tail: from + 1,
            head: edge.other_end(from) + 1,
            kind: Kind::Trench,
            cable: self.scale.whole(self.problem.cable_price(), edge.cable),
            trench: trench - if edge.required { self.penalty } else { 0 },
        }
    }

    /// The id that the unused arc of an inner vertex has, or would have.
    pub fn unused_id(&self, label: u32) -> u32 {
        self.first_vertex_arc + 2 * (label - 1) + 1
    }

    fn stand_in_id(&self, vertex: u32) -> u32 {
        self.first_vertex_arc + 2 * self.optional.len() as u32 + vertex
    }

    pub fn meaning(&self, id: u32) -> Meaning {
        match id.checked_sub(self.first_vertex_arc) {
            None => {
                let edge = self.problem.network.edge(id / 2);
                let from = if id.is_multiple_of(2) {
                    edge.from
                } else {
                    edge.to
                };
                Meaning::Trench(Link {
                    edge: id / 2,
                    from,
                    to: edge.other_end(from),
                })
            }
            Some(_) if id >= self.stand_in_id(0) => Meaning::StandIn(id - self.stand_in_id(0)),
            Some(offset) if offset.is_multiple_of(2) => Meaning::Opening(offset / 2),
            Some(offset) => Meaning::Unused(offset / 2),
        }
    }

    /// The id of the arc into each inner vertex.
    pub fn arc_ids(&self, layout: &Layout) -> Vec<u32> {
        let mut ids = vec![NONE];
        ids.extend(
            (0..)
                .zip(&self.optional)
                .map(|(v, &optional)| self.first_vertex_arc + 2 * v + u32::from(optional)),
        );
        for &root in &layout.root_vertices {
            ids[root as usize + 1] = self.first_vertex_arc + 2 * root;
        }
        for link in layout.links() {
            ids[link.to as usize + 1] =
                2 * link.edge + u32::from(self.problem.network.edge(link.edge).from != link.from);
        }
        ids
    }

    /// The inverse of [`arc_ids`](Self::arc_ids).
    pub fn layout(&self, ids: &[u32]) -> Layout {
        let trench = |&id: &u32| match self.meaning(id) {
            Meaning::Trench(link) => Some(link),
            _ => None,
        };
        Layout::trimmed(
            self.problem,
            &ids[1..].iter().filter_map(trench).collect::<Vec<_>>(),
        )
    }
}
