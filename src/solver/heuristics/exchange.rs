//! A tree in which one arc can be exchanged for another, with the gain known beforehand.

use crate::collections::NONE;
use crate::model::{Graph, Kind, Tree};
use crate::solver::tolerances::LEAST_GAIN;
use crate::solver::tuning::layouts::LONGEST_REVERSAL;

pub(super) struct Exchange<'a> {
    graph: &'a Graph,
    pub arcs: Vec<u32>,
    parent: Vec<u32>,
    children: Vec<Vec<u32>>,
    /// The detour of a cable from the source; infinite for unused vertices, so that nothing is hung
    /// on them.
    delay: Vec<f64>,
    depth: Vec<u32>,
    /// The cables that enter each vertex.
    load: Vec<f64>,
    /// The arc back along each vertex's own, if the graph has one.
    reverse: Vec<u32>,
    pending: Vec<u32>,
}

impl<'a> Exchange<'a> {
    pub fn new(graph: &'a Graph, tree: &Tree) -> Self {
        let count = graph.len();
        let mut search = Self {
            graph,
            arcs: tree.arcs.clone(),
            parent: vec![0; count],
            children: vec![Vec::new(); count],
            delay: vec![f64::INFINITY; count],
            depth: vec![0; count],
            load: graph.cables.iter().map(|&cables| cables as f64).collect(),
            reverse: vec![NONE; count],
            pending: Vec::new(),
        };
        for vertex in graph
            .vertices()
            .filter(|&vertex| graph.unused_arc(vertex) != Some(tree.arcs[vertex as usize]))
        {
            search.attach(vertex, tree.arcs[vertex as usize]);
        }
        search.delay[0] = 0.0;
        search.refresh_below(0);
        for index in (1..search.pending.len()).rev() {
            let vertex = search.pending[index] as usize;
            search.load[search.parent[vertex] as usize] += search.load[vertex];
        }
        search
    }

    fn detour(&self, arc: u32) -> f64 {
        self.graph.hops[arc as usize].detour as f64
    }

    fn trench(&self, arc: u32) -> f64 {
        self.graph.arcs[arc as usize].trench as f64
    }

    /// Makes the best exchange that gives `vertex` a new arc, if any helps.
    pub fn improve(&mut self, vertex: u32) -> bool {
        if self.delay[vertex as usize].is_infinite() {
            return false;
        }
        let mut best = (LEAST_GAIN, NONE, NONE);
        // `top` loses its arc. The path from it down to `vertex` is reversed, at the cost `turning`
        // besides the detour of the new arc; `onward` is the detour from `vertex` to `top` and
        // `below` the load on the way there.
        let (mut top, mut turning, mut onward, mut below) = (vertex, 0.0, 0.0, 0.0);
        for _ in 0..=LONGEST_REVERSAL {
            let load = self.load[top as usize];
            turning += (load - below) * (onward - self.delay[top as usize]);
            let budget = self.trench(self.arcs[top as usize]) + self.freed_above(top) - turning;
            for arc in self.graph.real_entering(vertex) {
                let hop = self.graph.hops[arc];
                let cable = load * hop.detour as f64;
                // Sorted by detour. Required edges have negative costs, but are in the tree
                // already.
                if budget - cable <= best.0 {
                    break;
                }
                let gain = budget
                    - cable
                    - load * self.delay[hop.tail as usize].min(f64::MAX)
                    - self.trench(arc as u32);
                if gain > best.0 && self.may_hang(top, arc) {
                    best = (gain, arc as u32, top);
                }
            }
            let back = self.reverse[top as usize];
            if back == NONE {
                break;
            }
            turning += self.trench(back) - self.trench(self.arcs[top as usize]);
            (top, onward, below) = (self.parent[top as usize], onward + self.detour(back), load);
        }
        if best.1 != NONE {
            self.exchange(vertex, best.1, best.2);
        }
        best.1 != NONE
    }

    /// The junctions that serve only `top`, nearest first.
    fn only_serving(&self, top: u32) -> impl Iterator<Item = u32> + '_ {
        let above = std::iter::successors(Some(self.parent[top as usize]), |&vertex| {
            Some(self.parent[vertex as usize])
        });
        above.take_while(|&vertex| {
            self.children[vertex as usize].len() == 1 && self.graph.is_junction(vertex)
        })
    }

    fn freed_above(&self, top: u32) -> f64 {
        self.only_serving(top)
            .map(|vertex| self.trench(self.arcs[vertex as usize]))
            .sum()
    }

    fn may_hang(&self, top: u32, arc: usize) -> bool {
        let arc = &self.graph.arcs[arc];
        if arc.kind == Kind::Opening && self.graph.openings.is_some() {
            // Within the limit only if another root closes.
            let last = self.only_serving(top).last().unwrap_or(top);
            return self.graph.arcs[self.arcs[last as usize] as usize].kind == Kind::Opening;
        }
        let mut ancestor = arc.tail;
        while self.depth[ancestor as usize] > self.depth[top as usize] {
            ancestor = self.parent[ancestor as usize];
        }
        ancestor != top
            && self.delay[arc.tail as usize].is_finite()
            && self.only_serving(top).all(|vertex| vertex != arc.tail)
    }

    fn exchange(&mut self, vertex: u32, arc: u32, top: u32) {
        let moved = self.load[top as usize];
        self.add_load(self.parent[top as usize], -moved);
        for freed in self.only_serving(top).collect::<Vec<_>>() {
            self.detach(freed);
            self.arcs[freed as usize] = self.graph.unused_arc(freed).unwrap_or(NONE);
            self.delay[freed as usize] = f64::INFINITY;
        }
        let (mut current, mut entering, mut load) = (vertex, arc, moved);
        loop {
            let (old_parent, back, old_load) = (
                self.parent[current as usize],
                self.reverse[current as usize],
                self.load[current as usize],
            );
            self.detach(current);
            self.attach(current, entering);
            self.load[current as usize] = load;
            if current == top {
                break;
            }
            (current, entering, load) = (old_parent, back, moved - old_load);
        }
        self.add_load(self.parent[vertex as usize], moved);
        self.refresh_below(vertex);
    }

    fn add_load(&mut self, mut vertex: u32, load: f64) {
        while vertex != 0 {
            self.load[vertex as usize] += load;
            vertex = self.parent[vertex as usize];
        }
    }

    fn detach(&mut self, vertex: u32) {
        self.children[self.parent[vertex as usize] as usize].retain(|&child| child != vertex);
    }

    fn attach(&mut self, vertex: u32, arc: u32) {
        let tail = self.graph.arcs[arc as usize].tail;
        (self.arcs[vertex as usize], self.parent[vertex as usize]) = (arc, tail);
        self.children[tail as usize].push(vertex);
        let backs = self
            .graph
            .entering(tail)
            .filter(|&back| self.graph.hops[back].tail == vertex);
        self.reverse[vertex as usize] = backs
            .min_by_key(|&back| self.graph.arcs[back].trench)
            .map_or(NONE, |back| back as u32);
    }

    /// Recomputes delays and depths from `top` down, and leaves those vertices in `pending`,
    /// parents first.
    fn refresh_below(&mut self, top: u32) {
        self.pending.clear();
        self.pending.push(top);
        let mut next = 0;
        while let Some(&vertex) = self.pending.get(next) {
            if vertex != 0 {
                let parent = self.parent[vertex as usize] as usize;
                self.delay[vertex as usize] =
                    self.delay[parent] + self.detour(self.arcs[vertex as usize]);
                self.depth[vertex as usize] = self.depth[parent] + 1;
            }
            self.pending.extend(&self.children[vertex as usize]);
            next += 1;
        }
    }
}
