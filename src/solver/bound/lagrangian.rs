//! Evaluating L(w), and fixing arcs by their reduced costs.

use super::arborescence::Arborescence;
use super::path_bounds::{PathBounds, through_last_arcs, through_last_arcs_alone};
use super::paths::PathSearch;
use super::reduced_paths::add_reduced_paths;
use super::{INFINITE, Multipliers};
use crate::model::{CAP, Graph, Kind};
use crate::solver::context::Context;
use crate::solver::potentials::Heights;
use crate::solver::tuning::parallel::{BATCH, ENTRIES_TO_SEARCH};
use std::sync::{Mutex, PoisonError};

/// Keeps the arborescence's sums within an `i64`.
pub(super) const LOWEST_COST: i64 = -(1 << 60);

/// The workspace for one graph, and the parts of the last bound.
pub struct Lagrangian {
    /// Trench costs less the refunds.
    costs: Vec<i64>,
    arborescence: Arborescence,
    /// Each terminal's path length.
    pub lengths: Vec<i64>,
    searches: Searches,
    base_cost: i128,
    value: i128,
}

/// Idle path searches, about one for each thread.
#[derive(Default)]
struct Searches(Mutex<Vec<PathSearch>>);

impl Searches {
    fn with<R>(&self, graph: &Graph, work: impl FnOnce(&mut PathSearch) -> R) -> R {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut search = spare.unwrap_or_else(|| PathSearch::new(graph));
        let result = work(&mut search);
        idle().push(search);
        result
    }
}

impl Lagrangian {
    pub fn new(graph: &Graph) -> Self {
        Self {
            costs: Vec::new(),
            arborescence: Arborescence::default(),
            lengths: vec![0; graph.len()],
            searches: Searches::default(),
            base_cost: graph.base_cost(),
            value: 0,
        }
    }

    /// L(w), or `None` if a limit came first or the multipliers are too large to add up.
    pub fn evaluate(
        &mut self,
        context: &Context,
        graph: &Graph,
        multipliers: &Multipliers,
    ) -> Option<i128> {
        let allowance = self.refund(graph, multipliers)?;
        let in_parallel = multipliers.entry_count() > ENTRIES_TO_SEARCH;
        let searches = &self.searches;
        let search_batch = |(index, lengths): (usize, &mut [i64])| {
            if in_parallel && context.watch.stopped() {
                return false;
            }
            searches.with(graph, |search| {
                for (vertex, length) in ((index * BATCH) as u32..).zip(lengths) {
                    if graph.is_terminal(vertex) {
                        let tolls = &multipliers.by_vertex[vertex as usize];
                        *length = search.shortest(graph, vertex, tolls);
                    }
                }
            });
            true
        };
        let batches = self.lengths.chunks_mut(BATCH).enumerate();
        // With terminals that may be left out, the arborescence must wait for their paths.
        let must_wait = graph.has_optional_terminals();
        let (finished, trenches) = context.threads.join(
            in_parallel,
            || context.threads.map(in_parallel, batches, search_batch),
            || (!must_wait).then(|| self.arborescence.solve(graph, &self.costs)),
        );
        if finished.contains(&false) {
            return None;
        }
        let trenches = trenches.unwrap_or_else(|| self.trenches_after_paths(graph));
        self.add_up(trenches, allowance)
    }

    /// At most L(w), with the `path_bounds` of these multipliers in place of the path searches.
    pub(super) fn evaluate_on_path_bounds(
        &mut self,
        graph: &Graph,
        multipliers: &Multipliers,
        path_bounds: &PathBounds,
    ) -> Option<i128> {
        let allowance = self.refund(graph, multipliers)?;
        for terminal in graph.terminals() {
            self.lengths[terminal as usize] = path_bounds.at(terminal);
        }
        let trenches = self.trenches_after_paths(graph);
        self.add_up(trenches, allowance)
    }

    /// A terminal that is left out has no cable, so its unused arc refunds what its path is charged.
    fn trenches_after_paths(&mut self, graph: &Graph) -> Option<i128> {
        for terminal in graph.vertices() {
            if let Some(unused) = graph.waiver(terminal) {
                let length = &mut self.lengths[terminal as usize];
                *length = (*length).min(CAP - graph.shortest_cables(terminal) as i64);
                self.costs[unused] = graph.net_trench(unused) - *length;
            }
        }
        self.arborescence.solve(graph, &self.costs)
    }

    /// Takes the tolls off the trench costs, and charges each opening the root price. Returns the
    /// most of that price that a layout can pay.
    fn refund(&mut self, graph: &Graph, multipliers: &Multipliers) -> Option<i128> {
        let root_price = if graph.openings.is_some() {
            multipliers.root_price
        } else {
            0
        };
        let charged = graph.arcs.iter().map(|arc| match arc.kind {
            Kind::Opening => arc.trench + root_price,
            _ => arc.trench,
        });
        self.costs.clear();
        self.costs.extend(charged);
        let mut overflowed = false;
        for toll in multipliers.by_vertex.iter().flatten() {
            let cost = &mut self.costs[toll.arc as usize];
            *cost = cost.wrapping_sub(toll.value);
            overflowed |= *cost < LOWEST_COST;
        }
        (!overflowed).then(|| i128::from(root_price) * i128::from(graph.openings.unwrap_or(0)))
    }

    fn add_up(&mut self, trenches: Option<i128>, allowance: i128) -> Option<i128> {
        let cables: i128 = self.lengths.iter().map(|&length| i128::from(length)).sum();
        self.value = match trenches {
            Some(trenches) => (self.base_cost + cables + trenches - allowance).min(INFINITE),
            None => INFINITE,
        };
        (self.value > -INFINITE).then_some(self.value)
    }

    /// For each terminal, potentials that are as good as its multipliers, as `(vertex, potential)`.
    pub fn potentials(
        &self,
        context: &Context,
        graph: &Graph,
        multipliers: &Multipliers,
    ) -> Heights {
        let in_parallel = multipliers.entry_count() > ENTRIES_TO_SEARCH;
        let mut potentials = vec![Vec::new(); graph.len()];
        let batches = potentials.chunks_mut(BATCH).enumerate();
        context.threads.map(in_parallel, batches, |(index, batch)| {
            self.searches.with(graph, |search| {
                for (vertex, own) in (index * BATCH..).zip(batch) {
                    let tolls = &multipliers.by_vertex[vertex];
                    if !tolls.is_empty() && !context.watch.stopped() {
                        *own = search.potentials(graph, vertex as u32, tolls);
                    }
                }
            });
        });
        potentials
    }

    /// The arcs that are in no layout cheaper than `cutoff`, by the bound just evaluated.
    ///
    /// A layout with an arc pays what is left of that arc's cost in the arborescence, and of the
    /// ways to and from it. The cable of the arc's head ends with it. All come on top of the bound.
    /// A layout with a dead end may lose an arc too, but the same layout without it does not.
    /// If the multipliers are the tolls of `heights`, those say more of that cable.
    pub(super) fn fixable(
        mut self,
        context: &Context,
        graph: &Graph,
        heights: Option<&Heights>,
        cutoff: i128,
    ) -> Vec<u32> {
        let gap = context.scale.least_reaching(cutoff) - self.value;
        let Ok(gap @ 1..) = i64::try_from(gap) else {
            return Vec::new();
        };
        self.arborescence.reduce(graph, &mut self.costs);
        add_reduced_paths(graph, &mut self.costs);
        // The cable says little more where free trenches bear no tolls, or the paths have counted.
        let has_counted_all = graph.has_free_trenches() || graph.has_many_junctions();
        let mut fixable = Vec::new();
        for head in graph.vertices() {
            let length = self.lengths[head as usize];
            let mut through = if graph.is_junction(head) || has_counted_all {
                vec![length; graph.entering(head).len()]
            } else if let Some(heights) = heights {
                through_last_arcs(graph, head, &heights[head as usize])
            } else {
                through_last_arcs_alone(graph, head, length)
            };
            // No cable takes an unused arc.
            through.resize(graph.entering(head).len(), length);
            for (arc, through) in graph.entering(head).zip(through) {
                if self.costs[arc] + (through - length) >= gap {
                    fixable.push(arc as u32);
                }
            }
        }
        fixable
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Tree;
    use crate::solver::bound::Entry;
    use crate::solver::samples::{all_layouts, graph_of, optimum, random_graph, with_context};

    /// The example of docs/method.md.
    #[test]
    fn one_toll_closes_the_gap_of_a_triangle() {
        let graph = graph_of(
            2,
            &[(0, 1, 4, 4), (0, 2, 12, 12), (1, 2, 9, 9), (2, 1, 9, 9)],
        );
        let direct = graph.arcs.iter().position(|arc| arc.id == 1).unwrap() as u32;
        with_context(|context| {
            let bound = |value| {
                let mut multipliers = Multipliers::zero(&graph);
                multipliers.by_vertex[2].push(Entry { arc: direct, value });
                Lagrangian::new(&graph)
                    .evaluate(context, &graph, &multipliers)
                    .unwrap()
            };
            assert_eq!([0, 1, 3, 5].map(bound), [29, 30, 30, 28]);
        });
    }

    #[test]
    fn any_multipliers_give_a_bound_and_fix_only_arcs_of_dear_layouts() {
        with_context(|context| {
            let mut fixed = 0;
            for seed in 0..1000 {
                let graph = random_graph(seed);
                let mut random = fastrand::Rng::with_seed(seed);
                let mut multipliers = Multipliers::zero(&graph);
                multipliers.root_price = random.i64(0..10);
                for terminal in graph.terminals() {
                    for arc in random.choose_multiple(0..graph.arcs.len() as u32, 3) {
                        let value = random.i64(0..10);
                        multipliers.by_vertex[terminal as usize].push(Entry { arc, value });
                    }
                }
                let mut lagrangian = Lagrangian::new(&graph);
                let value = lagrangian.evaluate(context, &graph, &multipliers).unwrap();
                assert!(value <= optimum(&graph), "seed {seed}");
                let cutoff = optimum(&graph) + i128::from(random.u8(..10));
                let fixable = lagrangian.fixable(context, &graph, None, cutoff);
                for layout in all_layouts(&graph)
                    .iter()
                    .filter(|layout| layout.cost < cutoff)
                    .map(|layout| Tree::trimmed(&graph, layout.arcs.clone()).unwrap())
                {
                    assert!(
                        fixable
                            .iter()
                            .all(|&arc| !layout.holds(&graph, arc as usize)),
                        "seed {seed}"
                    );
                }
                fixed += fixable.len();
            }
            assert!(fixed > 500, "only {fixed} arcs were fixed");
        });
    }
}
