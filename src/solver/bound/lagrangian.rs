//! Evaluating L(w), and fixing arcs by their reduced costs.

use super::arborescence::Arborescence;
use super::floors::{Floors, through_last_arcs, through_last_arcs_alone};
use super::paths::PathSearch;
use super::ways::add_ways;
use super::{Heights, INFINITE, Multipliers, Path, Toll};
use crate::model::{Graph, Kind};
use crate::solver::context::Context;
use crate::solver::tuning::parallel::{BATCH, ENTRIES_TO_SEARCH};
use crate::solver::tuning::presolve::{FIXING_WORK, SEARCHING_GAP};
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
    pub fn evaluate<T: Toll>(
        &mut self,
        context: &Context,
        graph: &Graph,
        multipliers: &Multipliers<T>,
    ) -> Option<i128> {
        let allowance = self.refund(graph, multipliers)?;
        let in_parallel = multipliers.entry_count() > ENTRIES_TO_SEARCH;
        let batches = multipliers.by_vertex.chunks(BATCH);
        self.solve(
            context,
            graph,
            allowance,
            in_parallel,
            batches,
            |search, terminal, tolls| search.shortest(graph, terminal, tolls),
        )
    }

    /// At most L(w), with the `floors` of these multipliers in place of the path searches.
    pub(super) fn evaluate_on_floors(
        &mut self,
        graph: &Graph,
        multipliers: &Multipliers,
        floors: &Floors,
    ) -> Option<i128> {
        let allowance = self.refund(graph, multipliers)?;
        for terminal in graph.terminals() {
            self.lengths[terminal as usize] = floors.at(terminal);
        }
        let trenches = self.arborescence.solve(graph, &self.costs);
        self.add_up(trenches, allowance)
    }

    /// L(w), and shows each terminal's path to `follow`.
    pub(super) fn evaluate_following<T: Toll>(
        &mut self,
        context: &Context,
        graph: &Graph,
        multipliers: &mut Multipliers<T>,
        follow: impl Fn(&mut Vec<T>, &mut Path) + Sync,
    ) -> Option<i128> {
        let allowance = self.refund(graph, multipliers)?;
        let in_parallel = multipliers.entry_count() > ENTRIES_TO_SEARCH;
        let batches = multipliers.by_vertex.chunks_mut(BATCH);
        self.solve(
            context,
            graph,
            allowance,
            in_parallel,
            batches,
            |search, terminal, tolls| search.shortest_following(graph, terminal, tolls, &follow),
        )
    }

    /// Takes the tolls off the trench costs, and charges each opening the root price. Returns the
    /// most of that price that a layout can pay.
    fn refund<T: Toll>(&mut self, graph: &Graph, multipliers: &Multipliers<T>) -> Option<i128> {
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
            let cost = &mut self.costs[toll.arc() as usize];
            *cost = cost.wrapping_sub(toll.value());
            overflowed |= *cost < LOWEST_COST;
        }
        (!overflowed).then(|| i128::from(root_price) * i128::from(graph.openings.unwrap_or(0)))
    }

    /// Finds the paths and the arborescence. `batches` hold the tolls of each vertex in turn.
    fn solve<Batch: IntoIterator + Send>(
        &mut self,
        context: &Context,
        graph: &Graph,
        allowance: i128,
        in_parallel: bool,
        batches: impl Iterator<Item = Batch> + Send,
        path_length: impl Fn(&mut PathSearch, u32, Batch::Item) -> i64 + Sync,
    ) -> Option<i128> {
        let searches = &self.searches;
        let search_batch = |(index, (batch, lengths)): (usize, (Batch, &mut [i64]))| {
            if in_parallel && context.watch.stopped() {
                return false;
            }
            searches.with(graph, |search| {
                let vertices = (index * BATCH) as u32..;
                for ((vertex, tolls), length) in vertices.zip(batch).zip(lengths) {
                    if graph.is_terminal(vertex) {
                        *length = path_length(search, vertex, tolls);
                    }
                }
            });
            true
        };
        let batches = batches.zip(self.lengths.chunks_mut(BATCH)).enumerate();
        let (finished, trenches) = context.threads.join(
            in_parallel,
            || context.threads.map(in_parallel, batches, search_batch),
            || self.arborescence.solve(graph, &self.costs),
        );
        if finished.contains(&false) {
            return None;
        }
        self.add_up(trenches, allowance)
    }

    fn add_up(&mut self, trenches: Option<i128>, allowance: i128) -> Option<i128> {
        let cables: i128 = self.lengths.iter().map(|&length| i128::from(length)).sum();
        self.value = match trenches {
            Some(trenches) => (self.base_cost + cables + trenches - allowance).min(INFINITE),
            None => INFINITE,
        };
        (self.value > -INFINITE).then_some(self.value)
    }

    /// Gives multipliers that lie on the `core` their counterparts on the other arcs.
    pub fn extend(
        &self,
        context: &Context,
        graph: &Graph,
        multipliers: &mut Multipliers,
        core: &[bool],
    ) {
        let in_parallel = graph.arcs.len() > ENTRIES_TO_SEARCH;
        let batches = multipliers.by_vertex.chunks_mut(BATCH).enumerate();
        context.threads.map(in_parallel, batches, |(index, batch)| {
            self.searches.with(graph, |search| {
                for (vertex, entries) in ((index * BATCH) as u32..).zip(batch) {
                    if graph.is_terminal(vertex) && !context.watch.stopped() {
                        search.extend(graph, vertex, entries, core);
                    }
                }
            });
        });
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

    /// Roughly what taking each arc adds to the bound just evaluated. For ranking only.
    pub fn rough_extra_costs(&mut self, graph: &Graph) -> Vec<i64> {
        self.arborescence.reduce(graph, &mut self.costs);
        let extra_cost = |arc: usize| {
            let head = graph.arcs[arc].head as usize;
            let detour = graph.cables[head].saturating_mul(graph.hops[arc].detour);
            (detour - self.lengths[head])
                .max(0)
                .saturating_add(self.costs[arc])
        };
        (0..graph.arcs.len()).map(extra_cost).collect()
    }

    /// The arcs of the last arborescence.
    pub fn trenches(&self) -> &[u32] {
        &self.arborescence.arcs[1..]
    }

    /// The arcs that are in no layout cheaper than `cutoff`, by the bound just evaluated.
    ///
    /// A layout with an arc pays what is left of that arc's cost in the arborescence, and of the
    /// ways to and from it. The cable of the arc's head ends with it. All come on top of the bound.
    /// A layout with a dead end may lose an arc too, but the same layout without it does not.
    /// If the multipliers are the tolls of `heights`, those spare the searches.
    pub(super) fn fixable(
        mut self,
        context: &Context,
        graph: &Graph,
        multipliers: &Multipliers,
        heights: Option<&Heights>,
        cutoff: i128,
    ) -> Vec<u32> {
        let gap = context.scale.least_reaching(cutoff) - self.value;
        let Ok(gap @ 1..) = i64::try_from(gap) else {
            return Vec::new();
        };
        self.arborescence.reduce(graph, &mut self.costs);
        add_ways(graph, &mut self.costs);
        let in_parallel = multipliers.entry_count() > ENTRIES_TO_SEARCH;
        let widening = (FIXING_WORK / (graph.len() * graph.arcs.len()) as f64).min(1.0);
        // A search finds little more where free trenches bear no tolls, or the ways have counted.
        let is_search_idle = graph.has_free_trenches() || graph.has_many_junctions();
        let lengths: f64 = self.lengths.iter().map(|&length| length as f64).sum();
        let is_gap_wide = gap as f64 > SEARCHING_GAP * lengths / graph.len() as f64;
        let fix_into = |search: &mut PathSearch, head: u32, fixable: &mut Vec<u32>| {
            let length = self.lengths[head as usize];
            let radius = length + gap.min((length as f64 * widening) as i64);
            let through = if graph.is_optional(head) || is_search_idle {
                vec![length; graph.entering(head).len()]
            } else if let Some(heights) = heights {
                through_last_arcs(graph, head, &heights[head as usize])
            } else if is_gap_wide {
                through_last_arcs_alone(graph, head, length)
            } else {
                search.through_last_arcs(graph, head, &multipliers.by_vertex[head as usize], radius)
            };
            for (arc, through) in graph.entering(head).zip(through) {
                if self.costs[arc] + (through - length) >= gap {
                    fixable.push(arc as u32);
                }
            }
        };
        let fixable = context
            .threads
            .map(in_parallel, graph.vertices().step_by(BATCH), |first| {
                let mut fixable = Vec::new();
                self.searches.with(graph, |search| {
                    for head in (first..graph.len() as u32).take(BATCH) {
                        if in_parallel && context.watch.stopped() {
                            break;
                        }
                        fix_into(search, head, &mut fixable);
                    }
                });
                fixable
            });
        fixable.concat()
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
                let fixable = lagrangian.fixable(context, &graph, &multipliers, None, cutoff);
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
