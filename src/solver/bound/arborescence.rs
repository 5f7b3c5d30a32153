//! The cheapest arborescence, with its duals, by Edmonds' algorithm (1967) in Tarjan's form (1977).
//!
//! A *group* is a vertex, or a cycle of groups that chose each other. Each group pays for the
//! cheapest arc that enters it, and that amount comes off all its entering arcs. Every arborescence
//! enters every group, so the payments add up to a bound, and what is left of an arc's cost is the
//! least that taking it adds.

use crate::collections::{NONE, Sets};
use crate::model::Graph;

#[derive(Default)]
pub struct Arborescence {
    /// The arc into each vertex.
    pub arcs: Vec<u32>,
    /// By group: the vertices first, then cycles in the order formed.
    paid: Vec<i64>,
    entered_by: Vec<u32>,
    enclosing: Vec<u32>,
    /// The top of each group's skew heap of its vertices.
    heap: Vec<u32>,
    members: Vec<Member>,
    spine: Vec<u32>,
}

/// A vertex, keyed by what is left of its cheapest arc from outside its group.
#[derive(Clone, Copy)]
struct Member {
    arc: u32,
    key: i64,
    /// Still to be taken off the keys below.
    owed: i64,
    children: [u32; 2],
}

impl Arborescence {
    /// Its cost, or `None` if some vertex cannot be reached. Costs must lie within ±2^61.
    pub fn solve(&mut self, graph: &Graph, costs: &[i64]) -> Option<i128> {
        self.start(graph, costs)?;
        let count = graph.len();
        let mut sets = Sets::new(2 * count);
        // The walk that last passed through each group. Earlier walks all ended at the source.
        let mut walk_of = vec![NONE; 2 * count];
        walk_of[0] = 0;
        let mut walk = Vec::new();
        for start in graph.vertices() {
            let mut group = sets.find(start);
            walk.clear();
            while walk_of[group as usize] == NONE {
                walk_of[group as usize] = start;
                walk.push(group);
                let arc = self.pay(graph, costs, &mut sets, group)?;
                group = sets.find(graph.hops[arc as usize].tail);
                if walk_of[group as usize] == start {
                    group = self.enclose(&mut sets, &mut walk, group);
                }
            }
        }
        self.expand(graph);
        Some(self.paid.iter().map(|&paid| i128::from(paid)).sum())
    }

    fn start(&mut self, graph: &Graph, costs: &[i64]) -> Option<()> {
        let count = graph.len();
        self.members.clear();
        self.members.push(Member {
            arc: NONE,
            key: 0,
            owed: 0,
            children: [NONE; 2],
        });
        for vertex in graph.vertices() {
            let arcs = graph.entering(vertex);
            let key = *costs[arcs.clone()].iter().min()?;
            let arc = (arcs.start + costs[arcs].iter().position(|&cost| cost == key)?) as u32;
            self.members.push(Member {
                arc,
                key,
                owed: 0,
                children: [NONE; 2],
            });
        }
        self.heap.clear();
        self.heap.extend(0..count as u32);
        for list in [&mut self.entered_by, &mut self.enclosing] {
            list.clear();
            list.resize(count, NONE);
        }
        self.paid.clear();
        self.paid.resize(count, 0);
        Some(())
    }

    /// Pays for the cheapest arc into a group, and returns it.
    fn pay(&mut self, graph: &Graph, costs: &[i64], sets: &mut Sets, group: u32) -> Option<u32> {
        loop {
            let top = self.heap[group as usize];
            let Member { arc, key, .. } = *self.members.get(top as usize)?;
            if sets.find(graph.hops[arc as usize].tail) != group {
                (self.paid[group as usize], self.entered_by[group as usize]) = (key, arc);
                self.lower(top, key);
                return Some(arc);
            }
            // That arc now lies inside the group: its head competes again with its next best.
            self.push_down(top);
            let [left, right] =
                std::mem::replace(&mut self.members[top as usize].children, [NONE; 2]);
            let mut rest = self.merge(left, right);
            let mut best = (i64::MAX, NONE);
            for next in graph.entering(top) {
                if costs[next] < best.0 && sets.find(graph.hops[next].tail) != group {
                    best = (costs[next], next as u32);
                }
            }
            if best.1 != NONE {
                (
                    self.members[top as usize].arc,
                    self.members[top as usize].key,
                ) = (best.1, key + (best.0 - costs[arc as usize]));
                rest = self.merge(rest, top);
            }
            self.heap[group as usize] = rest;
        }
    }

    /// Makes a group of the end of the walk, from `first` on.
    fn enclose(&mut self, sets: &mut Sets, walk: &mut Vec<u32>, first: u32) -> u32 {
        let cycle = self.paid.len() as u32;
        let mut heap = NONE;
        while let Some(group) = walk.pop() {
            heap = self.merge(heap, self.heap[group as usize]);
            self.enclosing[group as usize] = cycle;
            sets.join(group, cycle);
            if group == first {
                break;
            }
        }
        self.heap.push(heap);
        self.paid.push(0);
        self.entered_by.push(NONE);
        self.enclosing.push(NONE);
        cycle
    }

    /// From the outside in: an arc into a group replaces the arcs of the groups within it that hold
    /// its head.
    fn expand(&mut self, graph: &Graph) {
        self.arcs.clear();
        self.arcs.resize(graph.len(), NONE);
        for group in (1..self.paid.len()).rev() {
            let arc = self.entered_by[group];
            if arc != NONE {
                let mut inner = graph.arcs[arc as usize].head as usize;
                self.arcs[inner] = arc;
                while inner != group {
                    self.entered_by[inner] = NONE;
                    inner = self.enclosing[inner] as usize;
                }
            }
        }
    }

    /// Turns the costs that were solved for into what is left of them.
    pub fn reduce(&self, graph: &Graph, costs: &mut [i64]) {
        // Number the vertices so that each group is an interval.
        let groups = self.paid.len();
        let mut size: Vec<u32> = (0..groups)
            .map(|group| u32::from(group < graph.len()))
            .collect();
        for group in 0..groups {
            if self.enclosing[group] != NONE {
                size[self.enclosing[group] as usize] += size[group];
            }
        }
        let (mut first, mut next, mut outermost) = (vec![0; groups], vec![0; groups], 0);
        for group in (0..groups).rev() {
            let cursor = next
                .get_mut(self.enclosing[group] as usize)
                .unwrap_or(&mut outermost);
            first[group] = *cursor;
            *cursor += size[group];
            next[group] = first[group];
        }
        let mut around: Vec<(std::ops::Range<u32>, i64)> = Vec::new();
        for head in graph.vertices() {
            around.clear();
            let (mut group, mut paid) = (head as usize, 0);
            while group != NONE as usize {
                paid += self.paid[group];
                around.push((first[group]..first[group] + size[group], paid));
                group = self.enclosing[group] as usize;
            }
            for arc in graph.entering(head) {
                let entered = around.partition_point(|(interval, _)| {
                    !interval.contains(&first[graph.hops[arc].tail as usize])
                });
                costs[arc] -= around[entered - 1].1;
            }
        }
    }

    fn lower(&mut self, member: u32, amount: i64) {
        if let Some(member) = self.members.get_mut(member as usize) {
            member.key -= amount;
            member.owed += amount;
        }
    }

    fn push_down(&mut self, member: u32) {
        let owed = std::mem::take(&mut self.members[member as usize].owed);
        for child in self.members[member as usize].children {
            self.lower(child, owed);
        }
    }

    fn merge(&mut self, mut a: u32, mut b: u32) -> u32 {
        while a != NONE && b != NONE {
            if self.members[b as usize].key < self.members[a as usize].key {
                std::mem::swap(&mut a, &mut b);
            }
            self.push_down(a);
            self.spine.push(a);
            a = self.members[a as usize].children[1];
        }
        let mut merged = a.min(b);
        while let Some(above) = self.spine.pop() {
            let children = &mut self.members[above as usize].children;
            (*children, merged) = ([merged, children[0]], above);
        }
        merged
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::samples::{all_choices, graph_of, random_graph};

    fn is_arborescence(graph: &Graph, arcs: &[u32]) -> bool {
        let mut sets = Sets::new(graph.len());
        arcs[1..]
            .iter()
            .map(|&arc| graph.arcs[arc as usize])
            .all(|arc| sets.join(arc.head, arc.tail))
    }

    #[test]
    fn it_is_the_cheapest_and_what_is_left_of_a_cost_bounds_what_the_arc_adds() {
        let mut with_cycles = 0;
        for seed in 0..500 {
            let graph = random_graph(seed);
            let mut random = fastrand::Rng::with_seed(seed);
            let costs: Vec<i64> = graph.arcs.iter().map(|_| random.i64(-30..30)).collect();
            let total = |costs: &[i64], arcs: &[u32]| -> i64 {
                arcs[1..].iter().map(|&arc| costs[arc as usize]).sum()
            };
            let mut found = Arborescence::default();
            let cheapest = found.solve(&graph, &costs).unwrap() as i64;
            assert!(is_arborescence(&graph, &found.arcs) && total(&costs, &found.arcs) == cheapest);
            let mut left = costs.clone();
            found.reduce(&graph, &mut left);
            assert!(left.iter().all(|&left| left >= 0), "seed {seed}");
            for arcs in all_choices(&graph)
                .iter()
                .filter(|arcs| is_arborescence(&graph, arcs))
            {
                assert!(
                    total(&costs, arcs) >= cheapest + total(&left, arcs),
                    "seed {seed}"
                );
            }
            with_cycles += usize::from(found.paid.len() > graph.len());
        }
        assert!(
            with_cycles > 100,
            "only {with_cycles} needed a cycle shrunk"
        );
    }

    #[test]
    fn a_cycle_that_nothing_enters_has_none() {
        let graph = graph_of(3, &[(0, 1, 1, 1), (2, 3, 1, 1), (3, 2, 1, 1)]);
        assert_eq!(Arborescence::default().solve(&graph, &[1, 1, 1]), None);
    }
}
