//! The directed graph that heuristics and bounds work on.

use super::{CAP, Remap};
use crate::collections::{Lists, NONE, Queue};
use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    #[default]
    Trench,
    /// Counts towards the limit on roots.
    Opening,
    Unused,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Arc {
    /// Stays the same through every reduction.
    pub id: u32,
    pub tail: u32,
    pub head: u32,
    pub kind: Kind,
    pub cable: i64,
    pub trench: i64,
}

impl Arc {
    /// The other arc along the same edge, in the first graph.
    #[inline]
    pub fn reversed(self) -> Self {
        Self {
            id: self.id ^ 1,
            tail: self.head,
            head: self.tail,
            ..self
        }
    }
}

/// What a path search reads of an arc.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    /// How much longer a cable gets by this arc than by a shortest path; never negative.
    pub detour: i64,
    pub tail: u32,
}

impl Hop {
    #[inline]
    fn of(arc: &Arc, distance: &[i64]) -> Self {
        let detour = match arc.kind {
            Kind::Unused => BLOCKED,
            _ => distance[arc.tail as usize] + arc.cable - distance[arc.head as usize],
        };
        Self {
            detour,
            tail: arc.tail,
        }
    }
}

/// Beyond every search's reach: the detour of an unused arc.
const BLOCKED: i64 = i64::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    /// Each vertex's number in the first graph.
    pub labels: Vec<u32>,
    pub cables: Vec<i64>,
    /// Sorted by head, then by detour.
    pub arcs: Vec<Arc>,
    pub hops: Vec<Hop>,
    first_in: Vec<u32>,
    pub out_arcs: Lists<u32>,
    /// The cheapest cable from the source, at most `CAP`.
    pub distance: Vec<i64>,
    /// Added to the cost of every layout.
    pub constant: i128,
    /// How many opening arcs a layout may take, where that is fewer than there are.
    pub openings: Option<i64>,
    /// In a district: how many of its optional vertices are terminals of another.
    pub border_terminals: usize,
}

impl Graph {
    pub fn new(
        labels: Vec<u32>,
        cables: Vec<i64>,
        arcs: Vec<Arc>,
        constant: i128,
        openings: Option<i64>,
    ) -> Self {
        Self::with_origins(labels, cables, arcs, constant, openings).0
    }

    /// Also returns, for each sorted arc, its place in `given`.
    pub fn with_origins(
        labels: Vec<u32>,
        cables: Vec<i64>,
        given: Vec<Arc>,
        constant: i128,
        openings: Option<i64>,
    ) -> (Self, Vec<u32>) {
        let count = labels.len();
        let distance = distances(count, &given);
        let entering = Lists::new(
            count,
            (0..).zip(&given).map(|(index, arc)| (arc.head, index)),
        );
        let mut origins = Vec::with_capacity(given.len());
        let mut keyed: Vec<(i64, u32)> = Vec::new();
        for head in 0..count as u32 {
            let detour = |index: u32| Hop::of(&given[index as usize], &distance).detour;
            keyed.clear();
            keyed.extend(
                entering
                    .of(head)
                    .iter()
                    .map(|&index| (detour(index), index)),
            );
            keyed.sort_unstable();
            origins.extend(keyed.iter().map(|&(_, index)| index));
        }
        let arcs: Vec<Arc> = origins.iter().map(|&index| given[index as usize]).collect();
        drop((given, entering));
        let graph = Self::in_order((labels, cables, distance), arcs, constant, openings);
        (graph, origins)
    }

    /// For `arcs` that are in order already, between vertices whose `distance` is known.
    pub fn in_order(
        (labels, cables, distance): (Vec<u32>, Vec<i64>, Vec<i64>),
        arcs: Vec<Arc>,
        constant: i128,
        openings: Option<i64>,
    ) -> Self {
        let starts = 0..=labels.len() as u32;
        Self {
            hops: arcs.iter().map(|arc| Hop::of(arc, &distance)).collect(),
            first_in: starts
                .map(|head| arcs.partition_point(|arc| arc.head < head) as u32)
                .collect(),
            out_arcs: leaving(labels.len(), &arcs),
            openings: if_binding(openings, &arcs),
            border_terminals: 0,
            labels,
            cables,
            arcs,
            distance,
            constant,
        }
    }

    fn with_only(&self, arcs: Vec<Arc>) -> (Self, Vec<u32>) {
        let (labels, cables) = (self.labels.clone(), self.cables.clone());
        let (mut graph, origins) =
            Self::with_origins(labels, cables, arcs, self.constant, self.openings);
        graph.border_terminals = self.border_terminals;
        (graph, origins)
    }

    /// The same vertices with only the arcs that `keep` accepts.
    pub fn restricted(&self, keep: impl Fn(usize) -> bool) -> (Self, Remap) {
        let kept: Vec<usize> = (0..self.arcs.len()).filter(|&arc| keep(arc)).collect();
        self.with_arcs(&kept)
    }

    fn with_arcs(&self, kept: &[usize]) -> (Self, Remap) {
        let mut graph = self.at_same_distances(kept);
        let mut origins: Vec<u32> = (0..kept.len() as u32).collect();
        if !graph.has_shortest_paths() {
            (graph, origins) = self.with_only(graph.arcs);
        }
        let mut remap = Remap::new(self, (0..self.len() as u32).collect());
        remap.place(kept, &origins);
        remap.only_drops_arcs = true;
        (graph, remap)
    }

    /// The graph of the `kept` arcs, in case no distance has changed. That saves a search and a sort.
    fn at_same_distances(&self, kept: &[usize]) -> Self {
        let arcs: Vec<Arc> = kept.iter().map(|&arc| self.arcs[arc]).collect();
        let kept_before = |&first: &u32| kept.partition_point(|&arc| arc < first as usize) as u32;
        Self {
            labels: self.labels.clone(),
            cables: self.cables.clone(),
            hops: kept.iter().map(|&arc| self.hops[arc]).collect(),
            first_in: self.first_in.iter().map(kept_before).collect(),
            out_arcs: leaving(self.len(), &arcs),
            distance: self.distance.clone(),
            constant: self.constant,
            openings: if_binding(self.openings, &arcs),
            border_terminals: self.border_terminals,
            arcs,
        }
    }

    /// Whether arcs of no detour lead to each vertex below the cap. Losing arcs shortens no path, so
    /// the distances are then still the least.
    fn has_shortest_paths(&self) -> bool {
        let arcs = self.arcs_of_no_detour();
        (1..self.len()).all(|vertex| arcs[vertex] != NONE || self.distance[vertex] == CAP)
    }

    /// By vertex: the last arc of a path from the source that has no detour, or `NONE`.
    pub fn arcs_of_no_detour(&self) -> Vec<u32> {
        let mut arcs = vec![NONE; self.len()];
        let mut pending = vec![0];
        while let Some(tail) = pending.pop() {
            for &arc in self.out_arcs.of(tail) {
                let head = self.arcs[arc as usize].head;
                if self.hops[arc as usize].detour == 0 && arcs[head as usize] == NONE {
                    arcs[head as usize] = arc;
                    pending.push(head);
                }
            }
        }
        arcs
    }

    /// The same vertices with more arcs.
    pub fn with(&self, added: Vec<Arc>) -> (Self, Remap) {
        let (graph, origins) = self.with_only([&self.arcs[..], &added].concat());
        let mut remap = Remap::new(self, (0..self.len() as u32).collect());
        for (new, &origin) in (0..).zip(&origins) {
            if let Some(place) = remap.arcs.get_mut(origin as usize) {
                *place = new;
            }
        }
        (graph, remap)
    }

    pub fn without(&self, removed: &[u32]) -> (Self, Remap) {
        let mut is_kept = vec![true; self.arcs.len()];
        for &arc in removed {
            is_kept[arc as usize] = false;
        }
        self.restricted(|arc| is_kept[arc])
    }

    /// The number of vertices, the source included.
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// Every vertex but the source.
    pub fn vertices(&self) -> Range<u32> {
        1..self.len() as u32
    }

    #[inline]
    pub fn entering(&self, vertex: u32) -> Range<usize> {
        self.first_in[vertex as usize] as usize..self.first_in[vertex as usize + 1] as usize
    }

    /// The arcs into a vertex that a cable can take.
    #[inline]
    pub fn real_entering(&self, vertex: u32) -> Range<usize> {
        let all = self.entering(vertex);
        all.start..self.unused_arc(vertex).map_or(all.end, |arc| arc as usize)
    }

    #[inline]
    pub fn unused_arc(&self, vertex: u32) -> Option<u32> {
        self.entering(vertex)
            .next_back()
            .filter(|&arc| self.hops[arc].detour == BLOCKED)
            .map(|arc| arc as u32)
    }

    #[inline]
    pub fn is_optional(&self, vertex: u32) -> bool {
        self.unused_arc(vertex).is_some()
    }

    #[inline]
    pub fn is_needed(&self, vertex: u32) -> bool {
        vertex != 0 && !self.is_optional(vertex)
    }

    /// What leaving it out costs.
    #[inline]
    pub fn revenue(&self, vertex: u32) -> i64 {
        self.unused_arc(vertex)
            .map_or(0, |arc| self.arcs[arc as usize].trench)
    }

    /// Whether it may be left out, and that changes no cost but its trench's.
    #[inline]
    pub fn is_junction(&self, vertex: u32) -> bool {
        self.is_optional(vertex) && self.cables[vertex as usize] == 0 && self.revenue(vertex) == 0
    }

    #[inline]
    pub fn is_terminal(&self, vertex: u32) -> bool {
        vertex != 0 && !self.is_junction(vertex)
    }

    /// The unused arc of a terminal, by which it is left out.
    #[inline]
    pub fn waiver(&self, vertex: u32) -> Option<usize> {
        self.unused_arc(vertex)
            .filter(|_| !self.is_junction(vertex))
            .map(|arc| arc as usize)
    }

    pub fn has_optional_terminals(&self) -> bool {
        self.vertices().any(|vertex| self.waiver(vertex).is_some())
    }

    /// What the cables of a vertex cost on their shortest path. If it may be left out, at most `CAP`.
    pub fn shortest_cables(&self, vertex: u32) -> i128 {
        let cost =
            i128::from(self.cables[vertex as usize]) * i128::from(self.distance[vertex as usize]);
        if self.is_optional(vertex) {
            cost.min(CAP.into())
        } else {
            cost
        }
    }

    /// What an arc adds to the [base cost](Self::base_cost), detours aside.
    pub fn net_trench(&self, arc: usize) -> i64 {
        let arc = &self.arcs[arc];
        match arc.kind {
            Kind::Unused => arc.trench - self.shortest_cables(arc.head) as i64,
            _ => arc.trench,
        }
    }

    /// How many vertices have no way in but an opening, among the arcs that are `alive`.
    pub fn roots_that_must_open(&self, alive: impl Fn(usize) -> bool) -> i64 {
        let leaves_no_choice = |arc: usize| !alive(arc) || self.arcs[arc].kind == Kind::Opening;
        let must_open = |&vertex: &u32| self.entering(vertex).all(leaves_no_choice);
        self.vertices().filter(must_open).count() as i64
    }

    /// Whether the arc opens a root that is limited or has a price. All cables depend on such a
    /// choice.
    pub fn decides_root(&self, arc: usize) -> bool {
        self.arcs[arc].kind == Kind::Opening
            && (self.openings.is_some() || self.arcs[arc].trench > 0)
    }

    pub fn has_roots_to_decide(&self) -> bool {
        let mut from_source = self.out_arcs.of(0).iter();
        from_source.any(|&arc| self.decides_root(arc as usize))
    }

    /// Each has its own flow.
    pub fn terminals(&self) -> impl Iterator<Item = u32> + '_ {
        self.vertices().filter(|&vertex| !self.is_junction(vertex))
    }

    /// Whether there are so many arcs that some vertex has two ways in.
    pub fn has_choice(&self) -> bool {
        self.arcs.len() >= self.len()
    }

    /// Whether more than a fifth of the vertices are junctions, and serve no other district.
    pub fn has_many_junctions(&self) -> bool {
        let optional = self.len() - self.terminals().count();
        5 * optional.saturating_sub(self.border_terminals) > self.len()
    }

    /// Whether it has more than so many arcs for each vertex, and few junctions: points in a plane.
    pub fn is_denser_than(&self, arcs_a_vertex: usize) -> bool {
        self.arcs.len() > arcs_a_vertex * self.len() && !self.has_many_junctions()
    }

    /// Whether only the trenches cost anything, as in the Steiner tree problem.
    pub fn has_free_cables(&self) -> bool {
        self.arcs.iter().all(|arc| arc.cable == 0)
    }

    /// Whether only cables and roots cost anything, as in the p-median problem.
    pub fn has_free_trenches(&self) -> bool {
        self.arcs
            .iter()
            .all(|arc| arc.trench == 0 || arc.kind != Kind::Trench)
    }

    /// The constant, and each cable's shortest path. A terminal that is left out gets its own back.
    pub fn base_cost(&self) -> i128 {
        self.constant
            + self
                .vertices()
                .map(|vertex| self.shortest_cables(vertex))
                .sum::<i128>()
    }

    pub fn ids(&self, arcs: &[u32]) -> Vec<u32> {
        arcs.iter().map(|&arc| self.arcs[arc as usize].id).collect()
    }
}

/// By vertex: the arcs that a cable can leave it by.
fn leaving(count: usize, arcs: &[Arc]) -> Lists<u32> {
    let real = (0..).zip(arcs).filter(|(_, arc)| arc.kind != Kind::Unused);
    Lists::new(count, real.map(|(index, arc)| (arc.tail, index)))
}

/// The limit on openings, if there are more than it allows.
fn if_binding(limit: Option<i64>, arcs: &[Arc]) -> Option<i64> {
    limit
        .filter(|&limit| arcs.iter().filter(|arc| arc.kind == Kind::Opening).count() as i64 > limit)
}

/// Capping keeps `distance[head] <= distance[tail] + cable` on every arc, which is all that the
/// bounds rely on.
fn distances(count: usize, arcs: &[Arc]) -> Vec<i64> {
    let leaving = leaving(count, arcs);
    let mut distance = vec![CAP; count];
    let mut queue = Queue::new(count);
    distance[0] = 0;
    queue.offer(0, 0);
    while let Some((reached, vertex)) = queue.pop() {
        for arc in leaving
            .of(vertex)
            .iter()
            .map(|&index| &arcs[index as usize])
        {
            if reached + arc.cable < distance[arc.head as usize] {
                distance[arc.head as usize] = reached + arc.cable;
                queue.offer(arc.head, reached + arc.cable);
            }
        }
    }
    distance
}

#[cfg(test)]
mod tests {
    use crate::model::samples::random_graph;

    #[test]
    fn a_restricted_graph_is_the_one_built_afresh_from_its_arcs() {
        let mut with_same_distances = 0;
        for seed in 0..1000 {
            let whole = random_graph(seed);
            let is_kept = |arc: usize| !(arc as u64 + seed).is_multiple_of(2 + seed % 5);
            let (graph, remap) = whole.restricted(is_kept);
            let kept = || (0..whole.arcs.len()).filter(|&arc| is_kept(arc));
            let (afresh, _) = whole.with_only(kept().map(|arc| whole.arcs[arc]).collect());
            assert_eq!(format!("{graph:?}"), format!("{afresh:?}"), "seed {seed}");
            for arc in kept() {
                assert_eq!(graph.arcs[remap.arcs[arc] as usize].id, whole.arcs[arc].id);
            }
            with_same_distances += usize::from(graph.distance == whole.distance);
        }
        assert!((100..900).contains(&with_same_distances));
    }
}
