//! The facility location problem that is left of a graph if its trenches are free.
//!
//! Each terminal then takes its shortest path from an open root, so a table of those costs stands
//! for the whole graph. `bids` bounds that problem and `swaps` finds good roots. Both are quick and
//! neither proves anything: they give multipliers and layouts, which are judged like any others.

mod bids;
mod by_roots;
mod swaps;

pub use bids::{Auction, Bids};
pub use by_roots::ByRoots;

use super::ascent::dual_ascent;
use crate::collections::Queue;
use crate::control::Watch;
use crate::model::{CAP, Graph, Kind};
use crate::solver::bound::{Entry, Multipliers};
use crate::solver::strategy::suits_bids;

/// Roots and terminals are numbered by their places here. Costs are beyond the graph's base cost.
pub struct Location {
    /// The arcs that decide a root.
    pub openings: Vec<usize>,
    prices: Vec<f64>,
    limit: usize,
    terminals: Vec<u32>,
    /// By root, then by terminal: the cost of its cables' detour.
    costs: Vec<Vec<f64>>,
    /// The same by terminal, as `(cost, root)`, cheapest first.
    nearest: Vec<Vec<(f64, u32)>>,
    /// The cost by the other arcs from the source, which are there in any case.
    fallback: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RootState {
    Undecided,
    Open,
    Closed,
}

/// Open roots, and what they cost with their cables.
#[derive(Clone)]
pub struct Choice {
    pub roots: Vec<usize>,
    pub cost: f64,
}

pub struct Located {
    pub multipliers: Multipliers,
    /// By arc: false for the openings that the best choice of roots does without.
    pub is_kept: Vec<bool>,
}

/// First multipliers and roots for a graph whose trenches are not free. Steps on the bids settle
/// the large amounts that the other methods would take very long to build up.
pub fn locate(graph: &Graph, watch: &Watch) -> Option<Located> {
    let location = Location::new(graph, watch)?;
    let mut best = location.first_choice(watch);
    let states = vec![RootState::Undecided; location.openings.len()];
    let auction = Auction::new(&location, &states);
    let bids = auction.run(location.cable_costs(&best.roots), &mut best, 0.0, watch);
    if best.cost >= CAP as f64 {
        return None;
    }

    // The trenches get their tolls from dual ascent, as if those roots were open for free.
    let is_kept = location.arcs_kept_by(graph, &best);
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
    location.add_tolls(&bids, &states, 1, &mut multipliers);
    // Any price between the last root that opens and the first that does not gives the same bound.
    if graph.openings.is_some() {
        multipliers.root_price =
            (((bids.last_profit + bids.next_profit) / 2.0) as i64).clamp(0, CAP);
    }
    Some(Located {
        multipliers,
        is_kept,
    })
}

impl Location {
    /// `None` unless bids suit the graph, or if a limit comes first.
    pub fn new(graph: &Graph, watch: &Watch) -> Option<Self> {
        if !suits_bids(graph) {
            return None;
        }
        let from_source = graph.out_arcs.of(0).iter().map(|&arc| arc as usize);
        let (openings, others): (Vec<_>, Vec<_>) =
            from_source.partition(|&arc| graph.decides_root(arc));
        let terminals: Vec<u32> = graph.terminals().collect();
        let fallback = costs_from(graph, &others, &terminals);
        let (mut costs, mut nearest) = (Vec::new(), vec![Vec::new(); terminals.len()]);
        for (root, &arc) in (0..).zip(&openings) {
            if watch.stopped() {
                return None;
            }
            let own = costs_from(graph, &[arc], &terminals);
            for ((nearest, &cost), &fallback) in nearest.iter_mut().zip(&own).zip(&fallback) {
                if cost < fallback {
                    nearest.push((cost, root));
                }
            }
            costs.push(own);
        }
        for nearest in &mut nearest {
            nearest.sort_unstable_by_key(|&(cost, root)| (cost.to_bits(), root));
        }
        Some(Self {
            prices: openings
                .iter()
                .map(|&arc| graph.arcs[arc].trench as f64)
                .collect(),
            limit: graph
                .openings
                .map_or(openings.len(), |limit| limit as usize),
            openings,
            terminals,
            costs,
            nearest,
            fallback,
        })
    }

    /// By terminal, with these roots open.
    pub fn cable_costs(&self, roots: &[usize]) -> Vec<f64> {
        let mut least = self.fallback.clone();
        for &root in roots {
            for (least, &cost) in least.iter_mut().zip(&self.costs[root]) {
                *least = least.min(cost);
            }
        }
        least
    }

    pub fn choice(&self, roots: Vec<usize>) -> Choice {
        let opening: f64 = roots.iter().map(|&root| self.prices[root]).sum();
        Choice {
            cost: opening + self.cable_costs(&roots).iter().sum::<f64>(),
            roots,
        }
    }

    /// By arc: false for the openings that the choice does without.
    pub fn arcs_kept_by(&self, graph: &Graph, choice: &Choice) -> Vec<bool> {
        let mut is_kept = vec![true; graph.arcs.len()];
        for &arc in &self.openings {
            is_kept[arc] = false;
        }
        for &root in &choice.roots {
            is_kept[self.openings[root]] = true;
        }
        is_kept
    }

    /// A terminal pays each undecided root what is left of its bid after the way there, rounded
    /// down to a multiple of the `grain`.
    pub fn add_tolls(
        &self,
        bids: &Bids,
        states: &[RootState],
        grain: i64,
        multipliers: &mut Multipliers,
    ) {
        for ((&terminal, nearest), &bid) in self
            .terminals
            .iter()
            .zip(&self.nearest)
            .zip(&bids.by_terminal)
        {
            for &(cost, root) in nearest.iter().take_while(|near| near.0 < bid) {
                let value = ((bid - cost) as i64).min(CAP) / grain * grain;
                if value > 0 && states[root as usize] == RootState::Undecided {
                    let arc = self.openings[root as usize] as u32;
                    multipliers.by_vertex[terminal as usize].push(Entry { arc, value });
                }
            }
        }
    }
}

/// For each of the `terminals`: its cables times the least detour of a path that starts with one of the `arcs`.
fn costs_from(graph: &Graph, arcs: &[usize], terminals: &[u32]) -> Vec<f64> {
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
    let cost = |&terminal: &u32| match reached[terminal as usize] {
        // Even a terminal with no cables needs a root that reaches it.
        CAP => CAP as f64,
        detour => (detour as f64 * graph.cables[terminal as usize] as f64).min(CAP as f64),
    };
    terminals.iter().map(cost).collect()
}
