//! Local search among junctions: key-path exchange (Verhoeven, Severens and Aarts, 1996).
//!
//! Exchanging one edge cannot move a trench to another street. This move takes out a whole key
//! path, and joins the loose branch again by its cheapest way.

use super::forest::Forest;
use super::until_idle;
use crate::collections::{NONE, Queue};
use crate::control::Watch;
use crate::model::{Graph, Tree};
use crate::solver::tolerances::LEAST_GAIN;
use crate::solver::tuning::layouts::MOST_SEARCHED;
use ordered_float::OrderedFloat;

/// Makes such moves until none helps.
pub fn exchange_key_paths(graph: &Graph, tree: Tree, watch: &Watch) -> Tree {
    let mut search = Search {
        forest: Forest::new(graph, &tree),
        costs: vec![f64::INFINITY; graph.len()],
        onward: vec![NONE; graph.len()],
        reached: Vec::new(),
        queue: Queue::new(graph.len()),
    };
    until_idle(graph, watch, &mut |vertex| search.improve(vertex));
    match search.forest.into_tree() {
        Some(better) if better.cost < tree.cost => better,
        _ => tree,
    }
}

struct Search<'a> {
    forest: Forest<'a>,
    /// What it costs to feed the loose branch from each vertex, and the arc to do it by.
    costs: Vec<f64>,
    onward: Vec<u32>,
    reached: Vec<u32>,
    queue: Queue<OrderedFloat<f64>>,
}

impl Search<'_> {
    /// Cuts off the branch of a key vertex and joins it again, if that is cheaper.
    fn improve(&mut self, top: u32) -> bool {
        if !self.forest.is_key(top) {
            return false;
        }
        let saving = self.forest.cut_off(top) - LEAST_GAIN;
        // Far more than the rounding of the sums, so that no move is made for nothing.
        let Some(mut next) = self.cheapest_way(top, saving - 1e-12 * saving.abs()) else {
            self.forest.undo_trial();
            return false;
        };
        while let Some(arc) = self.forest.graph.arcs.get(next as usize) {
            self.forest.set(arc.head, next);
            next = self.onward[arc.head as usize];
        }
        self.forest.keep_trial();
        true
    }

    /// Dijkstra's algorithm, from the loose branch back through free junctions. Returns the
    /// first arc of the best way below the `budget`.
    fn cheapest_way(&mut self, top: u32, mut budget: f64) -> Option<u32> {
        let (graph, load) = (self.forest.graph, self.forest.loads[top as usize]);
        for vertex in self.reached.drain(..) {
            self.costs[vertex as usize] = f64::INFINITY;
        }
        self.queue.clear();
        self.reach(top, 0.0, NONE);
        let mut best = None;
        for _ in 0..MOST_SEARCHED {
            let Some((OrderedFloat(cost), head)) = self.queue.pop() else {
                break;
            };
            if cost >= budget {
                break;
            }
            for arc in graph.real_entering(head) {
                let hop = graph.hops[arc];
                let cabled = cost + load * hop.detour as f64;
                // Arcs are sorted by detour.
                if cabled >= budget {
                    break;
                }
                let dug = cabled + graph.arcs[arc].trench as f64;
                if dug >= budget {
                    continue;
                }
                if self.forest.is_free(hop.tail) {
                    if dug < self.costs[hop.tail as usize] {
                        self.reach(hop.tail, dug, arc as u32);
                    }
                } else if self.forest.may_take(arc) {
                    let delay = self.forest.delay(hop.tail);
                    if delay.is_finite() && dug + load * delay < budget {
                        budget = dug + load * delay;
                        best = Some(arc as u32);
                    }
                }
            }
        }
        best
    }

    fn reach(&mut self, vertex: u32, cost: f64, onward: u32) {
        if self.costs[vertex as usize].is_infinite() {
            self.reached.push(vertex);
        }
        (self.costs[vertex as usize], self.onward[vertex as usize]) = (cost, onward);
        self.queue.offer(vertex, OrderedFloat(cost));
    }
}
