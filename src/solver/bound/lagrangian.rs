//! Evaluating the bound, and fixing arcs by it.

use super::arborescence::Arborescence;
use super::paths::PathSearch;
use super::{INFINITE, Multipliers};
use crate::model::{Arc, Graph, Hop, Kind};
use crate::solver::context::Context;
use std::sync::{Mutex, PoisonError};

/// Terminals handed to a thread at a time.
pub(super) const BATCH: usize = 32;
/// Below this many multipliers, a pass over them is quicker than waking a thread.
pub(super) const PARALLEL_ENTRIES: usize = 4000;
/// Keeps the arborescence's sums within an `i64`.
const LOWEST_COST: i64 = -(1 << 60);

/// The workspace for one graph, and the parts of the last bound.
pub(in crate::solver) struct Lagrangian {
    /// Trench costs less the refunds.
    costs: Vec<i64>,
    arborescence: Arborescence,
    /// Each terminal's path length.
    pub lengths: Vec<i64>,
    searches: Mutex<Vec<PathSearch>>,
    base_cost: i128,
    value: i128,
}

impl Lagrangian {
    pub fn new(graph: &Graph) -> Self {
        Self {
            costs: Vec::new(),
            arborescence: Arborescence::default(),
            lengths: Vec::new(),
            searches: Mutex::default(),
            base_cost: graph.base_cost(),
            value: 0,
        }
    }

    /// The bound, or `None` if a limit came first or the multipliers are too large to add up.
    pub fn evaluate(
        &mut self,
        context: &Context,
        graph: &Graph,
        multipliers: &mut Multipliers,
    ) -> Option<i128> {
        self.evaluate_with(context, graph, multipliers, None)
    }

    /// With a `momentum`, also adds the paths to the drifts.
    pub(super) fn evaluate_with(
        &mut self,
        context: &Context,
        graph: &Graph,
        multipliers: &mut Multipliers,
        momentum: Option<f32>,
    ) -> Option<i128> {
        let root_price = if graph.openings.is_some() {
            multipliers.root_price
        } else {
            0
        };
        self.costs.clear();
        self.costs.extend(graph.arcs.iter().map(|arc| {
            arc.trench
                + if arc.kind == Kind::Opening {
                    root_price
                } else {
                    0
                }
        }));
        let mut overflowed = false;
        for entry in multipliers.by_vertex.iter().flatten() {
            let cost = &mut self.costs[entry.arc as usize];
            *cost = cost.wrapping_sub(entry.value);
            overflowed |= *cost < LOWEST_COST;
        }
        if overflowed {
            return None;
        }
        let parallel = multipliers.entry_count() > PARALLEL_ENTRIES;
        self.lengths.resize(graph.len(), 0);
        let batches = multipliers
            .by_vertex
            .chunks_mut(BATCH)
            .zip(self.lengths.chunks_mut(BATCH))
            .zip((0..).step_by(BATCH));
        let searches = &self.searches;
        let search_all = || {
            context.map(
                parallel,
                batches,
                |((entries, lengths), first): ((&mut [_], &mut [_]), u32)| {
                    if parallel && context.watch.stopped() {
                        return None;
                    }
                    with_search(searches, graph, |search| {
                        for ((vertex, entries), length) in (first..).zip(entries).zip(lengths) {
                            if vertex != 0 && !graph.is_optional(vertex) {
                                *length = search.shortest(graph, vertex, entries, momentum);
                            }
                        }
                    });
                    Some(())
                },
            )
        };
        let (finished, trenches) = context.join(parallel, search_all, || {
            self.arborescence.solve(graph, &self.costs)
        });
        finished.into_iter().collect::<Option<()>>()?;
        let cables: i128 = self.lengths.iter().map(|&length| i128::from(length)).sum();
        // Each opening was charged the root price, and a layout has at most this many.
        let allowance = i128::from(root_price) * i128::from(graph.openings.unwrap_or(0));
        self.value = trenches.map_or(INFINITE, |trenches| {
            (self.base_cost + cables + trenches - allowance).min(INFINITE)
        });
        (self.value > -INFINITE).then_some(self.value)
    }

    /// Gives multipliers that lie on the `core` their counterparts on the other arcs.
    pub(super) fn extend(
        &self,
        context: &Context,
        graph: &Graph,
        multipliers: &mut Multipliers,
        core: &[bool],
    ) {
        let batches = multipliers
            .by_vertex
            .chunks_mut(BATCH)
            .zip((0..).step_by(BATCH));
        context.map(
            graph.arcs.len() > PARALLEL_ENTRIES,
            batches,
            |(batch, first): (&mut [_], u32)| {
                with_search(&self.searches, graph, |search| {
                    let terminals = (first..)
                        .zip(batch)
                        .filter(|(vertex, _)| *vertex != 0 && !graph.is_optional(*vertex));
                    terminals.take_while(|_| !context.watch.stopped()).for_each(
                        |(terminal, entries)| search.extend(graph, terminal, entries, core),
                    );
                });
            },
        );
    }

    /// Roughly what taking each arc adds to the bound just evaluated. For ranking only.
    pub(super) fn rough_extra_costs(&mut self, graph: &Graph) -> Vec<i64> {
        self.arborescence.reduce(graph, &mut self.costs);
        let own_detour = |(arc, hop): (&Arc, &Hop)| {
            (graph.cables[arc.head as usize].saturating_mul(hop.detour)
                - self.lengths[arc.head as usize])
                .max(0)
        };
        graph
            .arcs
            .iter()
            .zip(&graph.hops)
            .map(own_detour)
            .zip(&self.costs)
            .map(|(detour, left)| detour.saturating_add(*left))
            .collect()
    }

    /// The arc into each vertex in the last arborescence.
    pub fn trenches(&self) -> &[u32] {
        &self.arborescence.arcs
    }

    /// The arcs that are in no layout cheaper than `cutoff`, by the bound just evaluated.
    ///
    /// A layout with an arc pays what is left of that arc's cost in the arborescence, and the cable of the arc's head
    /// ends with it. Both come on top of the bound.
    pub fn fixable(
        &mut self,
        context: &Context,
        graph: &Graph,
        multipliers: &Multipliers,
        cutoff: i128,
    ) -> Vec<u32> {
        // Costs are multiples of the unit, so a bound within one of the cutoff reaches it.
        let gap = context.model.scale.round_up(cutoff)
            - i128::from(context.model.scale.unit - 1)
            - self.value;
        let Ok(gap @ 1..) = i64::try_from(gap) else {
            return Vec::new();
        };
        self.arborescence.reduce(graph, &mut self.costs);
        let parallel = multipliers.entry_count() > PARALLEL_ENTRIES;
        // On a large graph, a wider search would cost much and fix little more.
        let widening = (5e6 / (graph.len() * graph.arcs.len()) as f64).min(1.0);
        let batches = (1..graph.len())
            .step_by(BATCH)
            .map(|first| first as u32..(first + BATCH).min(graph.len()) as u32);
        let fixable = context.map(parallel, batches, |heads| {
            let mut fixable = Vec::new();
            with_search(&self.searches, graph, |search| {
                for head in heads.take_while(|_| !parallel || !context.watch.stopped()) {
                    let arcs = graph.entering(head);
                    let length = self.lengths[head as usize];

                    let radius = length + gap.min((length as f64 * widening) as i64);
                    let entries = &multipliers.by_vertex[head as usize];
                    let through = if graph.is_optional(head) {
                        vec![length; arcs.len()]
                    } else {
                        search.through_last_arcs(graph, head, entries, radius)
                    };
                    fixable.extend(
                        arcs.zip(through)
                            .filter(|&(arc, through)| self.costs[arc] + (through - length) >= gap)
                            .map(|(arc, _)| arc as u32),
                    );
                }
            });
            fixable
        });
        fixable.concat()
    }
}

fn with_search(
    searches: &Mutex<Vec<PathSearch>>,
    graph: &Graph,
    work: impl FnOnce(&mut PathSearch),
) {
    let idle = || searches.lock().unwrap_or_else(PoisonError::into_inner);
    let spare = idle().pop();
    let mut search = spare.unwrap_or_else(|| PathSearch::new(graph));
    work(&mut search);
    idle().push(search);
}
