//! First multipliers where roots are limited or have a price.
//!
//! With free trenches that is the facility location problem, whose Lagrangian bound (Cornuéjols,
//! Fisher and Nemhauser, 1977) needs no graph: each terminal makes one *bid*, and pays a root what
//! is left of it after the way there. Subgradient steps on the bids are cheap, and settle the large
//! amounts that the other methods would take very long to build up.

use super::dual_ascent;
use crate::collections::Queue;
use crate::control::Watch;
use crate::model::{CAP, Graph, Kind};
use crate::solver::bound::{Entry, Multipliers};
use crate::solver::tuning::location::*;

pub struct Located {
    pub multipliers: Multipliers,
    /// By arc: false for the openings that the best choice of roots does without.
    pub is_kept: Vec<bool>,
}

struct Location {
    /// The arcs that decide a root.
    openings: Vec<usize>,
    prices: Vec<f64>,
    limit: usize,
    /// For each of them, by vertex: the cost of its cables' detour from there.
    detours: Vec<Vec<f64>>,
    /// The same by the other arcs from the source, which no bid need exceed.
    fallback: Vec<f64>,
}

/// `None` if there are no roots to decide, or too many.
pub fn locate(graph: &Graph, watch: &Watch) -> Option<Located> {
    let location = Location::new(graph, watch)?;
    let (bids, open) = location.solve(watch)?;
    let mut is_kept = vec![true; graph.arcs.len()];
    for (root, &arc) in location.openings.iter().enumerate() {
        is_kept[arc] = open.contains(&root);
    }

    // The trenches get their tolls from dual ascent, as if those roots were open for free.
    let (mut decided, remap) = graph.restricted(|arc| is_kept[arc]);
    for arc in decided
        .arcs
        .iter_mut()
        .filter(|arc| arc.kind == Kind::Opening)
    {
        arc.trench = 0;
    }
    let mut multipliers = dual_ascent(&decided, watch);
    multipliers.renumber(&remap.old_arcs(&decided));
    for (&arc, detours) in location.openings.iter().zip(&location.detours) {
        for terminal in graph.terminals().map(|terminal| terminal as usize) {
            let value = ((bids[terminal] - detours[terminal]) as i64).min(CAP);
            if value > 0 {
                multipliers.by_vertex[terminal].push(Entry {
                    arc: arc as u32,
                    value,
                });
            }
        }
    }
    // Any price between the last root that opens and the first that does not gives the same bound.
    let profits = location.profits(&bids);
    if let (Some(last), Some(next)) = (profits.get(location.limit - 1), profits.get(location.limit))
    {
        multipliers.root_price = (((last.0 + next.0.max(0.0)) / 2.0) as i64).clamp(0, CAP);
    }
    Some(Located {
        multipliers,
        is_kept,
    })
}

impl Location {
    fn new(graph: &Graph, watch: &Watch) -> Option<Self> {
        let from_source = graph.out_arcs.of(0).iter().map(|&arc| arc as usize);
        let (openings, others): (Vec<_>, Vec<_>) =
            from_source.partition(|&arc| graph.decides_root(arc));
        let limit = graph
            .openings
            .map_or(openings.len(), |limit| limit.max(0) as usize);
        if openings.len() < 2 || limit == 0 || openings.len() * graph.arcs.len() > MOST_WORK {
            return None;
        }
        let mut detours = Vec::new();
        for &arc in &openings {
            if watch.stopped() {
                return None;
            }
            detours.push(detours_from(graph, &[arc]));
        }
        Some(Self {
            prices: openings
                .iter()
                .map(|&arc| graph.arcs[arc].trench as f64)
                .collect(),
            openings,
            limit,
            detours,
            fallback: detours_from(graph, &others),
        })
    }

    /// What each root earns beyond its price, most first, with its place in `openings`.
    fn profits(&self, bids: &[f64]) -> Vec<(f64, usize)> {
        let mut profits = Vec::with_capacity(self.openings.len());
        for (root, detours) in self.detours.iter().enumerate() {
            let paid = bids
                .iter()
                .zip(detours)
                .map(|(bid, detour)| (bid - detour).max(0.0));
            profits.push((paid.sum::<f64>() - self.prices[root], root));
        }
        profits.sort_by(|a, b| b.0.total_cmp(&a.0));
        profits
    }

    fn cost(&self, open: &[usize]) -> f64 {
        let mut nearest = self.fallback.clone();
        for &root in open {
            for (nearest, &detour) in nearest.iter_mut().zip(&self.detours[root]) {
                *nearest = nearest.min(detour);
            }
        }
        nearest.iter().sum::<f64>() + open.iter().map(|&root| self.prices[root]).sum::<f64>()
    }

    /// The best bids and the cheapest roots that the steps meet.
    fn solve(&self, watch: &Watch) -> Option<(Vec<f64>, Vec<usize>)> {
        let mut bids = vec![0.0; self.fallback.len()];
        let (mut best_bids, mut bound) = (bids.clone(), f64::NEG_INFINITY);
        let (mut best_roots, mut cost) = (Vec::new(), f64::INFINITY);
        let mut drifts = bids.clone();
        let (mut factor, mut idle_steps) = (1.0, 0);
        while factor > LEAST_FACTOR && bound < (1.0 - LEAST_GAP) * cost && !watch.stopped() {
            let profits = self.profits(&bids);
            let earning = profits
                .iter()
                .take(self.limit)
                .take_while(|root| root.0 > 0.0);
            let (earned, open): (Vec<f64>, Vec<usize>) = earning.copied().unzip();
            let value = bids.iter().sum::<f64>() - earned.iter().sum::<f64>();
            let some = if open.is_empty() {
                &[profits[0].1][..]
            } else {
                &open
            };
            if self.cost(some) < cost {
                (best_roots, cost) = (some.to_vec(), self.cost(some));
            }
            idle_steps += 1;
            if value > bound {
                if value - bound > GOOD_GAIN * (cost - value) {
                    idle_steps = 0;
                }
                (best_bids, bound) = (bids.clone(), value);
            }
            if idle_steps == IDLE_STEPS {
                (factor, idle_steps) = (factor / 2.0, 0);
            }

            // A bid rises if no open root takes it, and falls if several do.
            let mut norm = 0.0;
            for (vertex, drift) in drifts.iter_mut().enumerate() {
                let takes = |root: &&usize| bids[vertex] > self.detours[**root][vertex];
                let mut change = 1.0 - open.iter().filter(takes).count() as f64;
                if bids[vertex] >= self.fallback[vertex] {
                    change = change.min(0.0);
                }
                *drift = MOMENTUM * *drift + change;
                norm += *drift * *drift;
            }
            if norm == 0.0 {
                break;
            }
            for ((bid, drift), &most) in bids.iter_mut().zip(&drifts).zip(&self.fallback) {
                *bid = (*bid + factor * (cost - value) / norm * drift).clamp(0.0, most);
            }
        }
        (cost < CAP as f64).then_some((best_bids, best_roots))
    }
}

/// By vertex: its cables times the least detour of a path that starts with one of the `arcs`.
fn detours_from(graph: &Graph, arcs: &[usize]) -> Vec<f64> {
    let mut reached = vec![CAP; graph.len()];
    let mut queue = Queue::new(graph.len());
    let mut relax = |queue: &mut Queue<i64>, arc: usize, behind: i64| {
        let (head, through) = (graph.arcs[arc].head, behind + graph.hops[arc].detour);
        if through < reached[head as usize] {
            reached[head as usize] = through;
            queue.offer(head, through);
        }
    };
    for &arc in arcs {
        relax(&mut queue, arc, 0);
    }
    while let Some((behind, vertex)) = queue.pop() {
        for &arc in graph.out_arcs.of(vertex) {
            relax(&mut queue, arc as usize, behind);
        }
    }
    let cost = |(&detour, &cables): (&i64, &i64)| detour as f64 * cables as f64;
    reached.iter().zip(&graph.cables).map(cost).collect()
}
