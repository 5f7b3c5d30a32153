//! Local search among junctions (Verhoeven, Severens and Aarts, 1996; Uchoa and Werneck, 2010).
//!
//! Exchanging one edge cannot move a trench to another street. These moves take out a whole key
//! path, or all that meet at a fork, and join the loose branches again by their cheapest ways.

use super::forest::Forest;
use crate::collections::{NONE, Queue};
use crate::control::Watch;
use crate::model::{Graph, Tree};
use crate::solver::tuning::layouts::{
    LEAST_GAIN, MOST_BRANCHES, MOST_ENTRANCES, MOST_KEY_PATH_PASSES, MOST_SEARCHED, VISITS_A_POLL,
};
use crate::sorting::Order;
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
    let mut idle = 0;
    for (visit, vertex) in (1..MOST_KEY_PATH_PASSES * graph.len()).zip(graph.vertices().cycle()) {
        if idle >= graph.len() || (visit % VISITS_A_POLL == 0 && watch.stopped()) {
            break;
        }
        idle = if search.improve(vertex) { 0 } else { idle + 1 };
    }
    match search.forest.into_tree() {
        Some(better) if better.cost < tree.cost => better,
        _ => tree,
    }
}

struct Search<'a> {
    forest: Forest<'a>,
    /// What it costs to feed the loose branch from each vertex, and the arc to do it by. Within the
    /// branch, that arc leads back towards its top.
    costs: Vec<f64>,
    onward: Vec<u32>,
    reached: Vec<u32>,
    queue: Queue<OrderedFloat<f64>>,
}

impl Search<'_> {
    fn improve(&mut self, vertex: u32) -> bool {
        if self.forest.is_free(vertex) || !self.forest.is_key(vertex) {
            return false;
        }
        if self.rehang(&[vertex]) {
            return true;
        }
        let children = &self.forest.children[vertex as usize];
        if !self.forest.graph.is_optional(vertex) || children.len() > MOST_BRANCHES {
            return false;
        }
        let mut branches = children.clone();
        for top in &mut branches {
            while let (false, &[only]) = (
                self.forest.is_key(*top),
                &self.forest.children[*top as usize][..],
            ) {
                *top = only;
            }
        }
        branches.order_by_key(|&top| OrderedFloat(-self.forest.loads[top as usize]));
        if self.rehang(&branches) {
            return true;
        }
        branches.reverse();
        self.rehang(&branches)
    }

    /// Cuts off the branches and joins them again in turn, if that is cheaper.
    fn rehang(&mut self, tops: &[u32]) -> bool {
        let mut budget = -LEAST_GAIN;
        for &top in tops {
            budget += self.forest.cut_off(top);
        }
        // Far more than the rounding of the sums, so that no move is made for nothing.
        budget -= 1e-12 * budget.abs();
        for &top in tops {
            let Some((cost, arc)) = self.cheapest_way(top, budget) else {
                self.forest.undo_trial();
                return false;
            };
            budget -= cost;
            let mut next = arc;
            while let Some(arc) = self.forest.graph.arcs.get(next as usize) {
                self.forest.set(arc.head, next);
                next = self.onward[arc.head as usize];
            }
        }
        self.forest.keep_trial();
        true
    }

    /// Dijkstra's algorithm, from the loose branch back through free junctions. Returns the cost
    /// and the first arc of the best way below the `budget`.
    fn cheapest_way(&mut self, top: u32, mut budget: f64) -> Option<(f64, u32)> {
        let (graph, load) = (self.forest.graph, self.forest.loads[top as usize]);
        self.find_entrances(top, budget);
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
                        best = Some((budget, arc as u32));
                    }
                }
            }
        }
        best
    }

    /// Starts the search at the vertices near the top of the branch. To feed it at one of them, the
    /// trenches from there to the top are turned round.
    fn find_entrances(&mut self, top: u32, budget: f64) {
        let (graph, load) = (self.forest.graph, self.forest.loads[top as usize]);
        for vertex in self.reached.drain(..) {
            self.costs[vertex as usize] = f64::INFINITY;
        }
        self.queue.clear();
        self.reach(top, 0.0, NONE);
        let mut next = 0;
        while next < self.reached.len().min(MOST_ENTRANCES) {
            let vertex = self.reached[next];
            next += 1;
            for back in graph.real_entering(vertex) {
                let child = graph.hops[back].tail;
                if self.forest.parent(child) != Some(vertex) {
                    continue;
                }
                let (down, below) = (
                    self.forest.arcs[child as usize] as usize,
                    self.forest.loads[child as usize],
                );
                let turning = (graph.arcs[back].trench - graph.arcs[down].trench) as f64
                    + (load - below) * graph.hops[back].detour as f64
                    - below * graph.hops[down].detour as f64;
                let cost = self.costs[vertex as usize] + turning;
                if cost < budget.min(self.costs[child as usize]) {
                    self.reach(child, cost, back as u32);
                }
            }
        }
    }

    fn reach(&mut self, vertex: u32, cost: f64, onward: u32) {
        if self.costs[vertex as usize].is_infinite() {
            self.reached.push(vertex);
        }
        (self.costs[vertex as usize], self.onward[vertex as usize]) = (cost, onward);
        self.queue.offer(vertex, OrderedFloat(cost));
    }
}
