//! Separation: can one terminal's cable get through the fractional trenches, and at what cost?
//!
//! A cheapest flow of one unit, by successive shortest paths, answers both. If it cannot be sent,
//! the vertices that reach the terminal form a violated connectivity cut. If it can, its potentials
//! give the flow constraint: the projection (Benders, 1962) of the linking rows `x[k, a] <= z[a]`.

use crate::collections::{Lists, NONE, Queue};
use crate::model::Graph;
use crate::solver::tolerances::LEAST_CAPACITY;
use ordered_float::OrderedFloat;
use std::borrow::Cow;

/// A flow that falls short by less is complete, and a toll below this share of the length is dropped.
const SHORTFALL: f64 = 1e-6;
const LEAST_TOLL: f64 = 1e-12;
/// This ends a flow even if rounding makes it circle.
const MOST_PATHS: usize = 200;

/// The arcs with a positive capacity.
pub struct Support<'a> {
    graph: &'a Graph,
    capacity: Cow<'a, [f64]>,
    entering: Lists<u32>,
    leaving: Lists<u32>,
    /// Turns a whole cost into the LP's units, in which no length counts as more than `longest`.
    per_whole: f64,
    longest: f64,
}

pub enum Separated {
    /// Less than one unit enters this set, which holds the terminal and not the source.
    Disconnected { set: Vec<u32>, entering: Vec<u32> },
    /// `detour cost of the terminal + Σ toll × z >= length` for every layout.
    Priced {
        vertices: Vec<u32>,
        /// Of those vertices. The tolls follow from them.
        heights: Vec<f64>,
        tolls: Vec<(u32, f64)>,
        length: f64,
    },
}

pub struct Flow {
    flow: Vec<f64>,
    used: Vec<u32>,
    /// Zero at the source; the cost of the dearest path at the terminal.
    height: Vec<f64>,
    raised: Vec<u32>,
    distance: Vec<f64>,
    /// The arc by which each vertex was reached.
    via: Vec<u32>,
    reached: Vec<u32>,
    queue: Queue<OrderedFloat<f64>>,
}

impl<'a> Support<'a> {
    pub fn new(graph: &'a Graph, capacity: &'a [f64], per_whole: f64, longest: f64) -> Self {
        let open: Vec<u32> = graph
            .vertices()
            .flat_map(|vertex| graph.real_entering(vertex))
            .filter(|&arc| capacity[arc] > LEAST_CAPACITY)
            .map(|arc| arc as u32)
            .collect();
        let entering = Lists::new(
            graph.len(),
            open.iter().map(|&arc| (graph.arcs[arc as usize].head, arc)),
        );
        let leaving = Lists::new(
            graph.len(),
            open.iter().map(|&arc| (graph.arcs[arc as usize].tail, arc)),
        );
        Self {
            graph,
            capacity: capacity.into(),
            entering,
            leaving,
            per_whole,
            longest,
        }
    }

    /// An arc that had no capacity at first gets none.
    pub fn set_capacity(&mut self, arc: u32, capacity: f64) {
        self.capacity.to_mut()[arc as usize] = capacity;
    }

    fn cost(&self, terminal: u32, arc: usize) -> f64 {
        (self.graph.cables[terminal as usize] as f64
            * self.graph.hops[arc].detour as f64
            * self.per_whole)
            .min(self.longest)
    }
}

impl Flow {
    pub fn new(graph: &Graph) -> Self {
        Self {
            flow: vec![0.0; graph.arcs.len()],
            used: Vec::new(),
            height: vec![0.0; graph.len()],
            raised: Vec::new(),
            distance: vec![f64::INFINITY; graph.len()],
            via: vec![NONE; graph.len()],
            reached: Vec::new(),
            queue: Queue::new(graph.len()),
        }
    }

    pub fn separate(&mut self, support: &Support, terminal: u32) -> Separated {
        self.send(support, terminal, SHORTFALL)
    }

    /// The flow constraint of as much as gets through.
    pub fn as_far_as_it_goes(&mut self, support: &Support, terminal: u32) -> Separated {
        self.send(support, terminal, f64::INFINITY)
    }

    fn send(&mut self, support: &Support, terminal: u32, shortfall: f64) -> Separated {
        let left_out = support
            .graph
            .waiver(terminal)
            .map_or(0.0, |arc| support.capacity[arc]);
        let mut missing = (1.0 - left_out).max(0.0);
        let mut cut = None;
        for _ in 0..MOST_PATHS {
            if !self.search(support, terminal) {
                cut = (missing > shortfall).then(|| self.connectivity_cut(support.graph));
                break;
            }
            missing -= self.augment(support, terminal, missing);
            if missing <= LEAST_CAPACITY {
                break;
            }
        }
        let separated = cut.unwrap_or_else(|| self.flow_constraint(support, terminal));
        for arc in self.used.drain(..) {
            self.flow[arc as usize] = 0.0;
        }
        for vertex in self.raised.drain(..) {
            self.height[vertex as usize] = 0.0;
        }
        separated
    }

    /// Finds the cheapest way to send more, backward from the terminal, and raises the heights to
    /// match.
    fn search(&mut self, support: &Support, terminal: u32) -> bool {
        for vertex in self.reached.drain(..) {
            self.distance[vertex as usize] = f64::INFINITY;
        }
        self.queue.clear();
        self.visit(terminal, 0.0, NONE);
        while let Some((OrderedFloat(distance), vertex)) = self.queue.pop() {
            if distance >= self.distance[0] {
                break;
            }
            self.scan(support, terminal, vertex, distance);
        }
        let length = self.distance[0];
        if length.is_infinite() {
            return false;
        }
        for &vertex in &self.reached {
            if self.distance[vertex as usize] < length {
                if self.height[vertex as usize] == 0.0 {
                    self.raised.push(vertex);
                }
                self.height[vertex as usize] += length - self.distance[vertex as usize];
            }
        }
        true
    }

    /// More can come to a vertex by an arc with room, or by sending less out of it.
    fn scan(&mut self, support: &Support, terminal: u32, vertex: u32, distance: f64) {
        let height = self.height[vertex as usize];
        for &arc in support.entering.of(vertex) {
            if support.capacity[arc as usize] - self.flow[arc as usize] > LEAST_CAPACITY {
                let tail = support.graph.hops[arc as usize].tail;
                let cost = support.cost(terminal, arc as usize);
                let reduced_cost = cost + self.height[tail as usize] - height;
                self.visit(tail, distance + reduced_cost.max(0.0), arc);
            }
        }
        if self.used.is_empty() {
            return;
        }
        for &arc in support.leaving.of(vertex) {
            if self.flow[arc as usize] > LEAST_CAPACITY {
                let head = support.graph.arcs[arc as usize].head;
                let cost = support.cost(terminal, arc as usize);
                let reduced_cost = self.height[head as usize] - height - cost;
                self.visit(head, distance + reduced_cost.max(0.0), arc);
            }
        }
    }

    fn visit(&mut self, vertex: u32, distance: f64, via: u32) {
        if distance < self.distance[vertex as usize] {
            if self.distance[vertex as usize].is_infinite() {
                self.reached.push(vertex);
            }
            (self.distance[vertex as usize], self.via[vertex as usize]) = (distance, via);
            self.queue.offer(vertex, OrderedFloat(distance));
        }
    }

    fn augment(&mut self, support: &Support, terminal: u32, most: f64) -> f64 {
        let via = &self.via;
        let path = || {
            let mut vertex = 0;
            std::iter::from_fn(move || {
                let index = Some(via[vertex as usize] as usize).filter(|_| vertex != terminal)?;
                let arc = &support.graph.arcs[index];
                let forward = arc.tail == vertex;
                vertex = if forward { arc.head } else { arc.tail };
                Some((index, forward))
            })
        };
        let room = |(arc, forward): (usize, bool)| {
            if forward {
                support.capacity[arc] - self.flow[arc]
            } else {
                self.flow[arc]
            }
        };
        let amount = path().map(room).fold(most, f64::min);
        for (arc, forward) in path() {
            self.flow[arc] += if forward { amount } else { -amount };
            self.used.push(arc as u32);
        }
        amount
    }

    fn connectivity_cut(&self, graph: &Graph) -> Separated {
        let mut set = self.reached.clone();
        set.sort_unstable();
        let arcs = set.iter().flat_map(|&vertex| graph.real_entering(vertex));
        let entering = arcs
            .filter(|&arc| self.distance[graph.hops[arc].tail as usize].is_infinite())
            .map(|arc| arc as u32)
            .collect();
        Separated::Disconnected { set, entering }
    }

    /// Valid for any heights: along a path, cost and toll together make up each rise.
    fn flow_constraint(&self, support: &Support, terminal: u32) -> Separated {
        let length = self.height[terminal as usize].min(support.longest);
        let height = |vertex: u32| self.height[vertex as usize].min(length);
        let mut tolls = Vec::new();
        let mut dropped = 0.0;
        for &vertex in &self.raised {
            for arc in support.graph.real_entering(vertex) {
                let rise = height(vertex) - support.cost(terminal, arc);
                if rise <= 0.0 {
                    break;
                }
                let toll = rise - height(support.graph.hops[arc].tail);
                if toll > LEAST_TOLL * length {
                    tolls.push((arc as u32, toll));
                } else {
                    dropped += toll.max(0.0);
                }
            }
        }
        Separated::Priced {
            vertices: self.raised.clone(),
            heights: self.raised.iter().map(|&vertex| height(vertex)).collect(),
            tolls,
            length: length - dropped,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::samples::{all_layouts, graph_of, random_graph};

    fn separated(graph: &Graph, capacity: &[f64], terminal: u32) -> Separated {
        Flow::new(graph).separate(&Support::new(graph, capacity, 1.0, 1e6), terminal)
    }

    #[test]
    fn half_a_way_in_gives_a_connectivity_cut() {
        let graph = graph_of(2, &[(0, 1, 1, 1), (1, 2, 1, 1), (2, 1, 1, 1)]);
        let capacity: Vec<f64> = graph
            .arcs
            .iter()
            .map(|arc| [0.5, 1.0, 0.5][arc.id as usize])
            .collect();
        let Separated::Disconnected { set, entering } = separated(&graph, &capacity, 2) else {
            panic!("half a unit should not get through");
        };
        assert_eq!((set, graph.ids(&entering)), (vec![1, 2], vec![0]));
    }

    #[test]
    fn half_a_detour_is_priced_at_half_its_length() {
        let graph = graph_of(2, &[(0, 1, 4, 4), (0, 2, 10, 10), (1, 2, 9, 9)]);
        let capacity: Vec<f64> = graph
            .arcs
            .iter()
            .map(|arc| [1.0, 0.5, 0.5][arc.id as usize])
            .collect();
        let Separated::Priced { tolls, length, .. } = separated(&graph, &capacity, 2) else {
            panic!("a unit should get through");
        };
        let refund: f64 = tolls
            .iter()
            .map(|&(arc, toll)| toll * capacity[arc as usize])
            .sum();
        assert_eq!(length - refund, 1.5);
    }

    #[test]
    fn every_layout_meets_every_cut() {
        let mut kinds = [0, 0];
        for seed in 0..300 {
            let graph = random_graph(seed);
            let mut random = fastrand::Rng::with_seed(seed);
            let capacity: Vec<f64> = graph
                .arcs
                .iter()
                .map(|_| f64::from(random.u8(1..5)) / 4.0)
                .collect();
            for terminal in graph.terminals() {
                let cut = separated(&graph, &capacity, terminal);
                kinds[usize::from(matches!(cut, Separated::Priced { .. }))] += 1;
                for layout in all_layouts(&graph) {
                    let holds = |arc: u32| layout.holds(&graph, arc as usize);
                    let (mut detour, mut vertex) = (0, terminal);
                    while vertex != 0 {
                        let hop = graph.hops[layout.arcs[vertex as usize] as usize];
                        (detour, vertex) = (
                            detour + graph.cables[terminal as usize] * hop.detour,
                            hop.tail,
                        );
                    }
                    match &cut {
                        Separated::Disconnected { entering, .. } => {
                            assert!(entering.iter().any(|&arc| holds(arc)))
                        }
                        Separated::Priced { tolls, length, .. } => {
                            let paid: f64 = tolls
                                .iter()
                                .filter(|toll| holds(toll.0))
                                .map(|toll| toll.1)
                                .sum();
                            assert!(detour as f64 + paid >= *length, "seed {seed}");
                        }
                    }
                }
            }
        }
        assert!(kinds.iter().all(|&count| count > 100), "{kinds:?}");
    }
}
