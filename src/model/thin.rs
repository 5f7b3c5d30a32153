//! A sparse relaxation of a graph that is too large to hold.
//!
//! An arc's *price* is its trench cost plus the detour of its head's own cables. Each vertex keeps
//! the arcs priced below a threshold. One stand-in arc from the source, with no detour and the
//! threshold as its trench cost, replaces all the others. Moving a vertex from a dropped arc to its
//! stand-in lengthens no cable and costs no more, so a bound on the thin graph holds for the whole
//! one.

use super::{Arc, CAP, Graph, Kind, Model};
use crate::collections::Queue;
use crate::control::Watch;
use crate::problem::{Layout, Neighbours};
use rayon::prelude::*;

pub(crate) struct Thinned {
    /// Kept arcs and stand-ins: for bounds.
    pub relaxed: Graph,
    /// Kept arcs, arcs from roots and those of the first layout: for heuristics.
    pub real: Graph,
    /// By inner vertex.
    pub distance: Vec<i64>,
    pub thresholds: Vec<Option<i64>>,
}

/// Estimates in floating point are widened by this before they rule an arc out.
const MARGIN: f64 = 64.0;

impl Model<'_> {
    /// Keeps fewer than `degree` arcs into each vertex. Returns `None` if a limit comes first.
    pub fn thinned(
        &self,
        degree: usize,
        first: &Layout,
        watch: &Watch,
        pool: Option<&rayon::ThreadPool>,
    ) -> Option<Thinned> {
        let neighbours = self.problem.network.neighbours();
        let distance = self.distances(&neighbours, watch)?;
        let count = self.problem.vertex_count() as u32;
        let select = |vertex| {
            (!watch.stopped()).then(|| self.cheapest_arcs(vertex, degree, &distance, &neighbours))
        };
        let selected: Vec<(Vec<Arc>, Option<i64>)> = match pool {
            Some(pool) => pool.install(|| {
                (0..count)
                    .into_par_iter()
                    .map(select)
                    .collect::<Option<_>>()
            })?,
            None => (0..count).map(select).collect::<Option<_>>()?,
        };
        let thresholds: Vec<Option<i64>> = std::iter::once(None)
            .chain(selected.iter().map(|kept| kept.1))
            .collect();
        let mut real: Vec<Arc> = selected.into_iter().flat_map(|kept| kept.0).collect();

        let mut relaxed = real.clone();
        relaxed.extend((0..).zip(&thresholds).filter_map(|(head, threshold)| {
            let cable = distance[head as usize];
            threshold.map(|trench| Arc {
                id: self.stand_in_id(head - 1),
                tail: 0,
                head,
                kind: Kind::Trench,
                cable,
                trench,
            })
        }));
        for link in first.links() {
            real.push(self.arc(link.edge, &self.problem.network.edge(link.edge), link.from));
        }
        for &root in &first.root_vertices {
            neighbours.each(
                root,
                |_| true,
                |index, edge| real.push(self.arc(index, edge, root)),
            );
        }
        real.sort_unstable_by_key(|arc| arc.id);
        real.dedup_by_key(|arc| arc.id);
        if watch.stopped() {
            return None;
        }
        let (relaxed, real) = (self.graph_of(relaxed), self.graph_of(real));
        Some(Thinned {
            relaxed,
            real,
            distance,
            thresholds,
        })
    }

    fn distances(&self, neighbours: &Neighbours, watch: &Watch) -> Option<Vec<i64>> {
        let price = self.problem.scenario.cable_cost;
        let per_length = price * self.scale.factor();
        let mut distance = vec![CAP; self.problem.vertex_count() + 1];
        let mut settled = vec![false; self.problem.vertex_count()];
        let mut queue = Queue::new(settled.len());
        distance[0] = 0;
        for root in self.problem.network.roots() {
            distance[root as usize + 1] = 0;
            queue.offer(root, 0);
        }
        while let Some((reached, vertex)) = queue.pop() {
            if watch.stopped() {
                return None;
            }
            settled[vertex as usize] = true;
            neighbours.each(
                vertex,
                |other| !settled[other as usize],
                |_, edge| {
                    let other = edge.other_end(vertex);
                    let known = &mut distance[other as usize + 1];
                    if per_length * edge.cable - MARGIN < (*known - reached) as f64 {
                        let through = reached + self.scale.whole(price, edge.cable);
                        if through < *known {
                            *known = through;
                            queue.offer(other, through);
                        }
                    }
                },
            );
        }
        Some(distance)
    }

    /// The arcs into `vertex` that are priced below its threshold, and the threshold if any arc is
    /// dropped.
    fn cheapest_arcs(
        &self,
        vertex: u32,
        degree: usize,
        distance: &[i64],
        neighbours: &Neighbours,
    ) -> (Vec<Arc>, Option<i64>) {
        let cables = i64::from(self.problem.vertices()[vertex as usize].cables);
        let per_length = self.problem.scenario.trench_cost * self.scale.factor();
        let mut kept: Vec<(i64, Arc)> = Vec::new();
        let mut threshold = None;
        let tighten = |kept: &mut Vec<(i64, Arc)>, threshold: &mut Option<i64>| {
            if kept.len() > degree {
                let price = kept.select_nth_unstable_by_key(degree, |entry| entry.0).1.0;
                kept.retain(|entry| entry.0 < price);
                *threshold = Some(price);
            }
        };
        neighbours.each(
            vertex,
            |_| self.may_enter(vertex),
            |index, edge| {
                let at_least =
                    (per_length * self.problem.trench_weight(edge)).min(CAP as f64) - MARGIN;
                if !edge.required && threshold.is_some_and(|limit| at_least >= limit as f64) {
                    return;
                }
                let arc = self.arc(index, edge, edge.other_end(vertex));
                let detour = distance[arc.tail as usize] + arc.cable - distance[arc.head as usize];
                let price = cables
                    .saturating_mul(detour)
                    .saturating_add(arc.trench)
                    .min(CAP);
                if threshold.is_none_or(|limit| price < limit) {
                    kept.push((price, arc));
                    if kept.len() > 2 * degree {
                        tighten(&mut kept, &mut threshold);
                    }
                }
            },
        );
        tighten(&mut kept, &mut threshold);
        (kept.iter().map(|entry| entry.1).collect(), threshold)
    }
}
