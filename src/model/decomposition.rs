//! The bridges and 2-connected blocks of a site, with the source and its opening arcs.
//!
//! All cables into a block come through its *top*, and whatever hangs below one of its vertices
//! takes the same cables in every layout. So a bridge has a known load, and each block is a problem
//! of its own. This moves no subtree, so it holds under any limit on loads.
//!
//! A terminal that may be left out is joined to the source by its *waiver*, which costs its revenue
//! and meets no demand but its own. So all whose load depends on it lies in one block with the source.

use super::{Meaning, Model};
use crate::collections::{Lists, NONE};
use crate::problem::Edge;

/// How demands are counted. A wanted vertex with no cables must be served too, so it demands 1,
/// and a cable outweighs all of those together. An edge is then dug just if it meets some demand.
#[derive(Clone, Copy)]
pub(crate) struct Measure {
    /// Of all counts of cables. Dividing by it makes the work the same in any unit.
    divisor: i64,
    weight: i64,
}

impl Measure {
    /// The cables in a demand, with its sign.
    #[inline]
    pub fn cables(self, demand: i64) -> i64 {
        demand / self.weight * self.divisor
    }

    /// The greatest demand that has at most so many cables.
    pub fn most_with(self, cables: i64) -> i64 {
        (cables / self.divisor + 1) * self.weight - 1
    }
}

/// An edge, a root's opening or a waiver, numbered by half the id of its arcs.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub number: u32,
    /// Labels: the tail and the head of its first arc.
    pub ends: [u32; 2],
    /// For a waiver, the demand of its terminal.
    pub waived: Option<i64>,
}

impl Span {
    pub fn other_end(self, label: u32) -> u32 {
        self.ends[0] ^ self.ends[1] ^ label
    }

    /// The id of its arc that leaves this end, if the model has one.
    pub fn arc_from(self, model: &Model, tail: u32) -> Option<u32> {
        let head = self.other_end(tail);
        let exists = head != 0 && (tail == 0 || model.has_arc(tail - 1, head - 1));
        exists.then_some(2 * self.number + u32::from(tail != self.ends[0] || self.waived.is_some()))
    }

    /// `None` for an opening or a waiver.
    pub fn edge(self, model: &Model) -> Option<Edge> {
        match model.meaning(2 * self.number) {
            Meaning::Trench(link) => Some(model.problem.network.edge(link.edge)),
            _ => None,
        }
    }

    pub fn most_cables(self, model: &Model) -> Option<u32> {
        match self.edge(model) {
            Some(edge) => model.problem.most_cables(&edge),
            None => model.problem.limits_at(self.ends[1] - 1).root_capacity,
        }
    }

    /// What it costs to dig for so many cables, and for each of them to run along it.
    pub fn costs(self, model: &Model, cables: i64) -> (i64, i64) {
        let (problem, scale) = (model.problem, model.scale);
        match self.edge(model) {
            Some(edge) => (
                model.whole_trench(&edge, cables as u64),
                scale.whole(problem.cable_price(), edge.cable),
            ),
            None => {
                let point = &problem.vertices()[self.ends[1] as usize - 1];
                (
                    scale.whole(1.0, point.revenue.unwrap_or(point.opening_cost)),
                    0,
                )
            }
        }
    }
}

/// A bridge, if it has one span.
pub(crate) struct Component {
    pub top: u32,
    pub spans: Vec<Span>,
    /// Of all that lies beyond its top.
    pub demand: i64,
}

pub(crate) struct Decomposition {
    pub measure: Measure,
    /// Each after the one that it hangs on.
    pub components: Vec<Component>,
    /// By label: a vertex's own demand, and that of all that hangs on it.
    pub demands: Vec<i64>,
}

impl Decomposition {
    /// By depth-first search from the source (Hopcroft and Tarjan, 1973).
    pub fn new(model: &Model) -> Self {
        let (measure, mut demands) = own_demands(model);
        let spans = spans(model, &demands);
        let at_both_ends = (0..)
            .zip(&spans)
            .flat_map(|(place, span)| span.ends.map(|end| (end, place)));
        let incident = Lists::new(demands.len(), at_both_ends);

        // When each vertex was reached, and the earliest that its subtree has an edge to.
        let (mut reached, mut earliest) = (vec![NONE; demands.len()], vec![0; demands.len()]);
        let mut below = demands.clone();
        let (mut components, mut pending) = (Vec::new(), Vec::new());
        // Each vertex of the path with the span into it, its untried spans, and what was pending then.
        let mut path = vec![(0, NONE, incident.of(0).iter(), 0)];
        let mut clock = 0;
        reached[0] = 0;
        while let Some((vertex, entry, untried, mark)) = path.last_mut() {
            let (vertex, entry, mark) = (*vertex as usize, *entry, *mark);
            if let Some(&place) = untried.next() {
                let span = spans[place as usize];
                let other = span.other_end(vertex as u32);
                if reached[other as usize] == NONE {
                    clock += 1;
                    (reached[other as usize], earliest[other as usize]) = (clock, clock);
                    path.push((other, place, incident.of(other).iter(), pending.len()));
                    pending.push(span);
                } else if place != entry && reached[other as usize] < reached[vertex] {
                    earliest[vertex] = earliest[vertex].min(reached[other as usize]);
                    pending.push(span);
                }
                continue;
            }
            path.pop();
            let Some(&(top, ..)) = path.last() else { break };
            let parent = top as usize;
            earliest[parent] = earliest[parent].min(earliest[vertex]);
            below[parent] += below[vertex];
            if earliest[vertex] >= reached[parent] {
                demands[parent] += below[vertex];
                components.push(Component {
                    top,
                    spans: pending.split_off(mark),
                    demand: below[vertex],
                });
            }
        }
        components.reverse();
        Self {
            measure,
            components,
            demands,
        }
    }

    /// Each bridge with its top and its cables, if it has any demand to meet.
    pub fn bridges(&self) -> impl Iterator<Item = (Span, u32, i64)> + '_ {
        let bridges = self
            .components
            .iter()
            .filter(|own| own.spans.len() == 1 && own.demand > 0);
        bridges.map(|own| (own.spans[0], own.top, self.measure.cables(own.demand)))
    }

    /// Of the bridges that cannot hold their cables, the one with most.
    pub fn overloaded_bridge(&self, model: &Model) -> Option<(Span, u32, i64)> {
        let is_overloaded = |&(span, _, cables): &(Span, u32, i64)| {
            span.most_cables(model)
                .is_some_and(|most| cables > most.into())
        };
        self.bridges()
            .filter(is_overloaded)
            .max_by_key(|bridge| bridge.2)
    }
}

fn own_demands(model: &Model) -> (Measure, Vec<i64>) {
    let (vertices, wanted) = (model.problem.vertices(), model.problem.network.wanted());
    let cables = vertices.iter().map(|vertex| i64::from(vertex.demand));
    let is_bare = cables
        .clone()
        .zip(wanted)
        .map(|(cables, is_wanted)| is_wanted && cables == 0);
    let measure = Measure {
        divisor: cables.clone().fold(0, super::scale::gcd).max(1),
        weight: 1 + is_bare.clone().filter(|&is_bare| is_bare).count() as i64,
    };
    let demand = |(cables, is_bare)| cables / measure.divisor * measure.weight + i64::from(is_bare);
    let demands = [0].into_iter().chain(cables.zip(is_bare).map(demand));
    (measure, demands.collect())
}

fn spans(model: &Model, demands: &[i64]) -> Vec<Span> {
    let network = &model.problem.network;
    let edges = (0..).zip(network.all_edges()).map(|(number, edge)| Span {
        number,
        ends: [edge.from + 1, edge.to + 1],
        waived: None,
    });
    let from_source = |vertex: u32, waived| Span {
        number: network.edge_count() as u32 + vertex,
        ends: [0, vertex + 1],
        waived,
    };
    let openings = network.roots().map(|root| from_source(root, None));
    let optional = (0..).zip(network.needed()).filter(|&(vertex, is_needed)| {
        !is_needed && network.vertices[vertex as usize].revenue.is_some()
    });
    let waivers =
        optional.map(|(vertex, _)| from_source(vertex, Some(demands[vertex as usize + 1])));
    edges.chain(openings).chain(waivers).collect()
}
