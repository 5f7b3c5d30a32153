//! One terminal's shortest path under its multipliers, by Dijkstra's algorithm (1959).
//!
//! Lengths are detours, so they are zero along shortest cable paths. A search runs backward from
//! the terminal, over arcs in order of detour, and stops at the source: it sees little of the
//! graph.

use super::{Entry, Toll};
use crate::collections::NONE;
use crate::model::{CAP, Graph};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A longer path counts as this long, which only lowers a bound.
const LONGEST: i64 = 2 * CAP;
const ON_PATH: i64 = -1;

/// The arcs of one path, as a set that can be emptied one by one.
pub struct Path<'a> {
    arcs: &'a [u32],
    marks: &'a mut [i64],
}

impl Path<'_> {
    /// Removes the arc, and returns whether it was there.
    #[inline]
    pub fn take(&mut self, arc: u32) -> bool {
        std::mem::take(&mut self.marks[arc as usize]) == ON_PATH
    }

    /// Removes the other arcs, from the source on.
    pub fn take_rest(&mut self, mut visit: impl FnMut(u32)) {
        for &arc in self.arcs {
            if self.take(arc) {
                visit(arc);
            }
        }
    }
}

pub(super) struct PathSearch {
    /// The multipliers of the terminal in hand; zero between searches.
    toll: Vec<i64>,
    /// From each vertex to the terminal; `i64::MAX` between searches.
    behind: Vec<i64>,
    onward: Vec<u32>,
    touched: Vec<u32>,
    path: Vec<u32>,
    queue: PackedHeap,
    /// For fixing: from the source to each vertex, and the arcs seen as a linked list for each
    /// tail.
    ahead: Vec<i64>,
    last_seen: Vec<u32>,
    seen: Vec<Seen>,
}

/// A heap of single words, each a distance with a vertex in place of its lowest bits. The order is
/// then only nearly right, but a vertex is queued again whenever its distance falls, so the
/// distances still come out exact.
#[derive(Default)]
struct PackedHeap(BinaryHeap<Reverse<i64>>);

impl PackedHeap {
    const VERTEX: i64 = (1 << 20) - 1;

    #[inline]
    fn offer(&mut self, vertex: u32, distance: i64) {
        self.0
            .push(Reverse(distance & !Self::VERTEX | i64::from(vertex)));
    }

    /// The next vertex and its distance, while any may be below `radius`.
    #[inline]
    fn pop(&mut self, distances: &[i64], radius: i64) -> Option<(i64, u32)> {
        loop {
            let Reverse(word) = self
                .0
                .pop()
                .filter(|word| word.0 & !Self::VERTEX < radius)?;
            let distance = distances[(word & Self::VERTEX) as usize];
            if distance >= word & !Self::VERTEX && distance < radius {
                return Some((distance, (word & Self::VERTEX) as u32));
            }
        }
    }
}

const _: () = assert!(crate::site::MOST_POINTS < PackedHeap::VERTEX as usize);

struct Seen {
    head: u32,
    next: u32,
    length: i64,
}

impl PathSearch {
    pub fn new(graph: &Graph) -> Self {
        Self {
            toll: vec![0; graph.arcs.len()],
            behind: vec![i64::MAX; graph.len()],
            onward: vec![NONE; graph.len()],
            touched: Vec::new(),
            path: Vec::new(),
            queue: PackedHeap::default(),
            ahead: vec![i64::MAX; graph.len()],
            last_seen: vec![NONE; graph.len()],
            seen: Vec::new(),
        }
    }

    /// The path's length.
    pub fn shortest<T: Toll>(&mut self, graph: &Graph, terminal: u32, tolls: &[T]) -> i64 {
        self.charge(tolls);
        self.search::<false>(graph, terminal, LONGEST, |_| true);
        self.discharge(tolls);
        let length = self.behind[0].min(LONGEST);
        self.forget_distances();
        length
    }

    /// The same, and shows the path to `follow`.
    pub fn shortest_following<T: Toll>(
        &mut self,
        graph: &Graph,
        terminal: u32,
        tolls: &mut Vec<T>,
        follow: impl Fn(&mut Vec<T>, &mut Path),
    ) -> i64 {
        let length = self.shortest(graph, terminal, tolls);
        self.path.clear();
        let mut vertex = if length < LONGEST { 0 } else { terminal };
        while vertex != terminal {
            let arc = self.onward[vertex as usize];
            self.path.push(arc);
            self.toll[arc as usize] = ON_PATH;
            vertex = graph.arcs[arc as usize].head;
        }
        let mut path = Path {
            arcs: &self.path,
            marks: &mut self.toll,
        };
        follow(tolls, &mut path);
        path.take_rest(|_| {});
        length
    }

    fn charge<T: Toll>(&mut self, tolls: &[T]) {
        for toll in tolls {
            self.toll[toll.arc() as usize] = toll.value();
        }
    }

    fn discharge<T: Toll>(&mut self, tolls: &[T]) {
        for toll in tolls {
            self.toll[toll.arc() as usize] = 0;
        }
    }

    fn forget_distances(&mut self) {
        for vertex in self.touched.drain(..) {
            self.behind[vertex as usize] = i64::MAX;
        }
    }

    /// Adds multipliers on the arcs outside the `core`, just enough that no path is shorter than
    /// the core's shortest.
    pub fn extend(
        &mut self,
        graph: &Graph,
        terminal: u32,
        entries: &mut Vec<Entry>,
        core: &[bool],
    ) {
        self.charge(entries);
        self.search::<false>(graph, terminal, LONGEST, |arc| core[arc]);
        self.discharge(entries);
        let (length, cables) = (self.behind[0].min(CAP), graph.cables[terminal as usize]);
        for &head in &self.touched {
            for arc in graph.real_entering(head) {
                let hop = graph.hops[arc];
                let cable = cables.saturating_mul(hop.detour);
                let through = cable.saturating_add(self.behind[head as usize]);
                if through >= length {
                    break;
                }
                let value = self.behind[hop.tail as usize].min(length) - through;
                if value > 0 && !core[arc] {
                    entries.push(Entry {
                        arc: arc as u32,
                        value,
                    });
                }
            }
        }
        self.forget_distances();
    }

    /// The least potentials that prove the path's length: at each vertex, what is left of that
    /// length after the way from there to the terminal. Their tolls are at most the given ones.
    pub fn potentials(
        &mut self,
        graph: &Graph,
        terminal: u32,
        entries: &[Entry],
    ) -> Vec<(u32, i64)> {
        self.charge(entries);
        self.search::<false>(graph, terminal, LONGEST, |_| true);
        self.discharge(entries);
        let length = self.behind[0].min(CAP);
        let mut potentials = Vec::with_capacity(self.touched.len());
        for &vertex in &self.touched {
            if self.behind[vertex as usize] < length {
                potentials.push((vertex, length - self.behind[vertex as usize]));
            }
        }
        self.forget_distances();
        potentials
    }

    /// For each arc into the terminal, a lower bound on the shortest path that ends with it: exact
    /// up to `radius`.
    pub fn through_last_arcs(
        &mut self,
        graph: &Graph,
        terminal: u32,
        entries: &[Entry],
        radius: i64,
    ) -> Vec<i64> {
        let radius = radius.min(LONGEST);
        self.charge(entries);
        self.search::<true>(graph, terminal, radius, |_| true);
        // Every path shorter than the radius lies on the arcs seen, so a forward search needs no
        // others.
        self.ahead[0] = 0;
        self.queue.offer(0, 0);
        while let Some((reached, tail)) = self.queue.pop(&self.ahead, i64::MAX) {
            let mut link = self.last_seen[tail as usize];
            while let Some(arc) = self.seen.get(link as usize) {
                if reached + arc.length < self.ahead[arc.head as usize].min(radius) {
                    self.ahead[arc.head as usize] = reached + arc.length;
                    self.queue.offer(arc.head, reached + arc.length);
                }
                link = arc.next;
            }
        }
        let through = |arc: usize| {
            let last = graph.cables[terminal as usize]
                .saturating_mul(graph.hops[arc].detour)
                .min(LONGEST)
                + self.toll[arc];
            self.ahead[graph.hops[arc].tail as usize]
                .saturating_add(last)
                .min(radius)
                .max(last)
        };
        let lengths = graph.real_entering(terminal).map(through).collect();
        self.discharge(entries);
        for vertex in self
            .touched
            .drain(..)
            .chain([0])
            .map(|vertex| vertex as usize)
        {
            (
                self.behind[vertex],
                self.ahead[vertex],
                self.last_seen[vertex],
            ) = (i64::MAX, i64::MAX, NONE);
        }
        self.seen.clear();
        lengths
    }

    /// Dijkstra's algorithm within `radius`. Unless `WHOLE`, the radius shrinks to the best path
    /// found.
    #[inline]
    fn search<const WHOLE: bool>(
        &mut self,
        graph: &Graph,
        terminal: u32,
        mut radius: i64,
        is_open: impl Fn(usize) -> bool,
    ) {
        let cables = graph.cables[terminal as usize];
        // Also stops short of an unused arc.
        let longest_detour = LONGEST.checked_div(cables).unwrap_or(2 * LONGEST);
        self.behind[terminal as usize] = 0;
        self.touched.push(terminal);
        self.queue.offer(terminal, 0);
        while let Some((reached, head)) = self.queue.pop(&self.behind, radius) {
            let arcs = graph.entering(head);
            for ((arc, hop), &toll) in arcs
                .clone()
                .zip(&graph.hops[arcs.clone()])
                .zip(&self.toll[arcs])
            {
                let cable = cables.wrapping_mul(hop.detour);
                if hop.detour > longest_detour || cable >= radius - reached {
                    break;
                }
                if !is_open(arc) {
                    continue;
                }
                let (tail, through) = (hop.tail as usize, reached + cable + toll);
                if WHOLE && through < radius {
                    self.seen.push(Seen {
                        head,
                        next: self.last_seen[tail],
                        length: cable + toll,
                    });
                    self.last_seen[tail] = self.seen.len() as u32 - 1;
                }
                if through < radius && through < self.behind[tail] {
                    if self.behind[tail] == i64::MAX {
                        self.touched.push(hop.tail);
                    }
                    (self.behind[tail], self.onward[tail]) = (through, arc as u32);
                    if tail != 0 {
                        self.queue.offer(hop.tail, through);
                    } else if !WHOLE {
                        radius = through;
                    }
                }
            }
        }
        self.queue.0.clear();
    }
}
