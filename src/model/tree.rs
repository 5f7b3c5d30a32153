//! A layout of an inner graph.

use super::{Carrier, Graph, Kind};
use crate::collections::{Lists, NONE};

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    /// The arc into each vertex; `NONE` for the source.
    pub arcs: Vec<u32>,
    /// With the graph's constant.
    pub cost: i128,
}

impl Tree {
    /// Prices the arcs, or returns `None` if they are no layout. Every incumbent passes through
    /// here.
    pub fn new(graph: &Graph, arcs: Vec<u32>) -> Option<Self> {
        if arcs[1..].contains(&NONE) {
            return None;
        }
        let order = outward(graph, &arcs);
        let mut reach = vec![0i128; graph.len()];
        let (mut cost, mut openings) = (graph.constant, 0);
        for &vertex in &order[1..] {
            let arc = &graph.arcs[arcs[vertex as usize] as usize];
            if arc.tail != 0 && graph.arcs[arcs[arc.tail as usize] as usize].kind == Kind::Unused {
                return None;
            }
            reach[vertex as usize] = reach[arc.tail as usize] + i128::from(arc.cable);
            cost += i128::from(arc.trench)
                + i128::from(graph.cables[vertex as usize]) * reach[vertex as usize];
            openings += i64::from(arc.kind == Kind::Opening);
        }
        (order.len() == graph.len() && graph.openings.is_none_or(|limit| openings <= limit))
            .then_some(Self { arcs, cost })
    }

    /// Like [`new`](Self::new), after marking the optional vertices as unused whose branch does not
    /// pay: those that lead nowhere, or earn less than they cost.
    pub fn trimmed(graph: &Graph, mut arcs: Vec<u32>) -> Option<Self> {
        if graph.vertices().all(|vertex| !graph.is_optional(vertex)) {
            return Self::new(graph, arcs);
        }
        let order = outward(graph, &arcs);
        let cables = cable_costs(graph, &arcs, &order);
        let (mut gains, mut is_kept) = (vec![0; graph.len()], vec![false; graph.len()]);
        let mut is_needed: Vec<bool> = (0..graph.len() as u32)
            .map(|at| !graph.is_optional(at))
            .collect();
        for &vertex in order[1..].iter().rev() {
            let (at, arc) = (vertex as usize, &graph.arcs[arcs[vertex as usize] as usize]);
            let own_cables = i128::from(graph.cables[at]) * cables[at].unwrap_or(0);
            gains[at] += i128::from(graph.revenue(vertex) - arc.trench) - own_cables;
            is_kept[at] = is_needed[at] || (gains[at] > 0 && cables[at].is_some());
            is_needed[arc.tail as usize] |= is_needed[at];
            gains[arc.tail as usize] += gains[at].max(0);
        }
        is_kept[0] = true;
        for &vertex in &order[1..] {
            is_kept[vertex as usize] &=
                is_kept[graph.arcs[arcs[vertex as usize] as usize].tail as usize];
        }
        for vertex in graph.vertices().filter(|&vertex| !is_kept[vertex as usize]) {
            arcs[vertex as usize] = graph.unused_arc(vertex)?;
        }
        Self::new(graph, arcs)
    }

    /// By vertex: what a cable to it costs, if it is connected.
    pub fn cable_costs(&self, graph: &Graph) -> Vec<Option<i128>> {
        cable_costs(graph, &self.arcs, &outward(graph, &self.arcs))
    }

    /// The tree with the arc of id `ids[label]` into each vertex.
    pub fn from_ids(graph: &Graph, ids: &[u32]) -> Option<Self> {
        let find = |vertex: u32| {
            let id = ids[graph.labels[vertex as usize] as usize];
            graph
                .entering(vertex)
                .find(|&arc| graph.arcs[arc].id == id)
                .map_or(NONE, |arc| arc as u32)
        };
        Self::new(graph, (0..graph.len() as u32).map(find).collect())
    }

    /// The tree of the first arc into each vertex that `is_taken` accepts, trimmed.
    pub fn of_taken(graph: &Graph, is_taken: impl Fn(usize) -> bool) -> Option<Self> {
        let mut arcs = vec![NONE; graph.len()];
        for vertex in graph.vertices() {
            arcs[vertex as usize] = graph
                .entering(vertex)
                .find(|&arc| is_taken(arc))
                .map_or(NONE, |arc| arc as u32);
        }
        Self::trimmed(graph, arcs)
    }

    /// The id of the arc into each vertex, by label. Labels that the graph lacks get 0.
    pub fn ids_by_label(&self, graph: &Graph) -> Vec<u32> {
        let last = graph.labels.iter().copied().max().unwrap_or(0);
        let mut ids = vec![0; last as usize + 1];
        self.write_ids(graph, &mut ids);
        ids
    }

    /// The same layout in a graph that has the same vertices and more arcs.
    pub fn widened(&self, own: &Graph, wider: &Graph) -> Option<Self> {
        Self::from_ids(wider, &self.ids_by_label(own))
    }

    /// Writes the tree into a list of arc ids by label.
    pub fn write_ids(&self, graph: &Graph, ids: &mut [u32]) {
        for vertex in 1..graph.len() {
            ids[graph.labels[vertex] as usize] = graph.arcs[self.arcs[vertex] as usize].id;
        }
    }

    /// The same layout in a reduced graph.
    pub fn carried(&self, carrier: &Carrier) -> Option<Self> {
        let mut arcs = vec![NONE; carrier.new.len()];
        for &vertex in carrier.members.iter() {
            if let Some(arc) = carrier.arc(self.arcs[vertex as usize]) {
                arcs[carrier.new.arcs[arc as usize].head as usize] = arc;
            }
        }
        Self::new(carrier.new, arcs)
    }

    /// Roughly what its trenches cost, and what it costs beyond the shortest cables. Required edges
    /// count for neither.
    pub fn trench_and_variable_costs(&self, graph: &Graph) -> (f64, f64) {
        let (mut trenches, mut variable_cost) = (0, self.cost - graph.base_cost());
        for arc in self.arcs[1..].iter().map(|&arc| &graph.arcs[arc as usize]) {
            if arc.trench < 0 {
                variable_cost -= i128::from(arc.trench);
            } else if arc.kind == Kind::Trench {
                trenches += i128::from(arc.trench);
            }
        }
        (trenches as f64, variable_cost as f64)
    }

    /// The cables that enter each vertex.
    pub fn loads(&self, graph: &Graph) -> Vec<i64> {
        let mut loads = graph.cables.clone();
        for &vertex in outward(graph, &self.arcs)[1..].iter().rev() {
            let parent = graph.arcs[self.arcs[vertex as usize] as usize].tail;
            loads[parent as usize] += loads[vertex as usize];
        }
        loads
    }

    pub fn holds(&self, graph: &Graph, arc: usize) -> bool {
        self.arcs[graph.arcs[arc].head as usize] as usize == arc
    }
}

fn cable_costs(graph: &Graph, arcs: &[u32], outward: &[u32]) -> Vec<Option<i128>> {
    let mut costs = vec![None; graph.len()];
    costs[0] = Some(0);
    for &vertex in &outward[1..] {
        let arc = &graph.arcs[arcs[vertex as usize] as usize];
        let before = costs[arc.tail as usize].filter(|_| arc.kind != Kind::Unused);
        costs[vertex as usize] = before.map(|cost| cost + i128::from(arc.cable));
    }
    costs
}

/// The vertices that the arcs reach from the source, each after its parent.
fn outward(graph: &Graph, arcs: &[u32]) -> Vec<u32> {
    let attached = graph
        .vertices()
        .filter(|&vertex| arcs[vertex as usize] != NONE);
    let children = Lists::new(
        graph.len(),
        attached.map(|vertex| (graph.arcs[arcs[vertex as usize] as usize].tail, vertex)),
    );
    let mut order = Vec::with_capacity(graph.len());
    order.push(0);
    let mut next = 0;
    while let Some(&vertex) = order.get(next) {
        order.extend(children.of(vertex));
        next += 1;
    }
    order
}
