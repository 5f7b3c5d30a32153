//! Separation: can one terminal's cable get through the fractional trenches, and at what cost?
//!
//! A cheapest flow of one unit answers both. If it cannot be sent, the vertices that reach the terminal form a
//! violated connectivity cut. If it can, its potentials give the flow constraint: the Benders projection of the linking
//! rows `x[k, a] <= z[a]`.

use crate::collections::{Lists, NONE, Queue};
use crate::model::Graph;
use ordered_float::OrderedFloat;

const TINY: f64 = 1e-9;
/// A flow that falls short by less is complete.
const SHORTFALL: f64 = 1e-6;
const MOST_PATHS: usize = 200;

/// The arcs with a positive capacity.
pub(in crate::solver) struct Support<'a> {
    graph: &'a Graph,
    capacity: &'a [f64],
    entering: Lists<u32>,
    leaving: Lists<u32>,
    /// Turns a whole cost into the LP's units, in which no length counts as more than `longest`.
    per_whole: f64,
    longest: f64,
}

pub(in crate::solver) enum Separated {
    /// Less than one unit enters this set, which holds the terminal and not the source.
    Disconnected { set: Vec<u32>, entering: Vec<u32> },
    /// `detour cost of the terminal + Σ toll × z >= length` for every layout.
    Priced {
        vertices: Vec<u32>,
        tolls: Vec<(u32, f64)>,
        length: f64,
    },
}

pub(in crate::solver) struct Flow {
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
            .filter(|&arc| capacity[arc] > TINY)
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
            capacity,
            entering,
            leaving,
            per_whole,
            longest,
        }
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
        let mut missing = 1.0;
        let mut cut = None;
        for _ in 0..MOST_PATHS {
            if !self.search(support, terminal) {
                cut = (missing > SHORTFALL).then(|| self.connectivity_cut(support.graph));
                break;
            }
            missing -= self.augment(support, terminal, missing);
            if missing <= TINY {
                break;
            }
        }
        let separated = cut.unwrap_or_else(|| self.flow_constraint(support, terminal));
        self.used
            .drain(..)
            .for_each(|arc| self.flow[arc as usize] = 0.0);
        self.raised
            .drain(..)
            .for_each(|vertex| self.height[vertex as usize] = 0.0);
        separated
    }

    /// Finds the cheapest way to send more, backward from the terminal, and raises the heights to match.
    fn search(&mut self, support: &Support, terminal: u32) -> bool {
        self.reached
            .drain(..)
            .for_each(|vertex| self.distance[vertex as usize] = f64::INFINITY);
        self.queue.clear();
        self.visit(terminal, 0.0, NONE);
        while let Some((OrderedFloat(distance), vertex)) = self.queue.pop() {
            if distance >= self.distance[0] {
                break;
            }
            let height = self.height[vertex as usize];
            for &arc in support.entering.of(vertex) {
                let tail = support.graph.hops[arc as usize].tail;
                if support.capacity[arc as usize] - self.flow[arc as usize] > TINY {
                    self.visit(
                        tail,
                        distance
                            + (support.cost(terminal, arc as usize) + self.height[tail as usize]
                                - height)
                                .max(0.0),
                        arc,
                    );
                }
            }
            for &arc in support
                .leaving
                .of(vertex)
                .iter()
                .take(if self.used.is_empty() { 0 } else { usize::MAX })
            {
                if self.flow[arc as usize] > TINY {
                    let head = support.graph.arcs[arc as usize].head;
                    self.visit(
                        head,
                        distance
                            + (self.height[head as usize]
                                - height
                                - support.cost(terminal, arc as usize))
                            .max(0.0),
                        arc,
                    );
                }
            }
        }
        let length = self.distance[0];
        for &vertex in self
            .reached
            .iter()
            .filter(|&&vertex| length.is_finite() && self.distance[vertex as usize] < length)
        {
            if self.height[vertex as usize] == 0.0 {
                self.raised.push(vertex);
            }
            self.height[vertex as usize] += length - self.distance[vertex as usize];
        }
        length.is_finite()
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
                if toll > 1e-12 * length {
                    tolls.push((arc as u32, toll));
                } else {
                    dropped += toll.max(0.0);
                }
            }
        }
        Separated::Priced {
            vertices: self.raised.clone(),
            tolls,
            length: length - dropped,
        }
    }
}
