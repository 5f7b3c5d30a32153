//! Runs of subgradient steps.
//!
//! On a dense graph the steps use only a *core* of promising arcs. After each run the multipliers are extended to the
//! other arcs, just enough that no path gets shorter, and the bound is evaluated on the whole graph. Arcs that cannot
//! bear those multipliers join the core. So the core saves time, and is no part of any proof.

use super::steps::{MOMENTUM, Pace, Stepper};
use super::{Entry, INFINITE, Lagrangian, Multipliers};
use crate::collections::NONE;
use crate::model::{Graph, Kind, Remap, Tree};
use crate::solver::context::Context;

/// A graph with more arcs than this for each vertex gets a core, which starts with this many and gains at most so
/// many a run.
const DENSE: usize = 5;
const CORE_ARCS: usize = 3;
const MOST_JOINING: usize = 12;
const MOST_FRUITLESS_RUNS: usize = 5;
const STEPS_A_RUN: usize = 8;
/// A run on a core is longer, and grows with the steps taken, since pricing costs as much as many steps.
const STEPS_A_CORE_RUN: std::ops::Range<usize> = 20..60;
/// Up to this many vertices the LP is quick, and takes over sooner.
const SMALL: usize = 100;

pub(in crate::solver) struct Subgradient {
    current: Multipliers,
    /// How often each arc was in the recent arborescences: an estimate of the LP optimum.
    pub average: Vec<f64>,
    pub core: Vec<bool>,
    pub pace: Pace,
    /// How many arcs into each vertex join the core on their rank alone.
    width: usize,
    /// The runs on this core, while none has raised the bound.
    fruitless_runs: Option<usize>,
    /// Half of how far the core's bound was above the whole graph's. A step must beat that to count as progress.
    optimism: i128,
}

/// The best multipliers of a graph, and their value.
pub(in crate::solver) struct Best {
    pub multipliers: Multipliers,
    pub value: i128,
}

impl Best {
    /// The multipliers `found` for a node of the graph `whole`, or none at all if those do better: when a root has been
    /// decided, what was paid towards it may be worse than nothing.
    pub fn of_node(
        context: &Context,
        whole: &Graph,
        graph: &Graph,
        found: Option<Multipliers>,
    ) -> Option<Self> {
        let afresh = (found.is_none() || (0..whole.arcs.len()).any(|arc| whole.decides_root(arc)))
            .then(|| Multipliers::zero(graph));
        let mut lagrangian = Lagrangian::new(graph);
        let evaluated = |mut multipliers: Multipliers| {
            multipliers.price_out_roots(graph);
            Some(Self {
                value: lagrangian.evaluate(context, graph, &mut multipliers)?,
                multipliers,
            })
        };
        afresh
            .into_iter()
            .chain(found)
            .filter_map(evaluated)
            .max_by_key(|best| best.value)
    }
}

/// What a run aims at.
#[derive(Clone, Copy)]
pub(in crate::solver) struct Goal {
    pub cost: i128,
    pub cutoff: i128,
}

fn is_dense(graph: &Graph) -> bool {
    graph.arcs.len() > DENSE * graph.len()
}

impl Subgradient {
    pub fn new(context: &Context, graph: &Graph, start: Multipliers) -> Self {
        Self::with_width(context, graph, start, CORE_ARCS)
    }

    fn with_width(context: &Context, graph: &Graph, mut start: Multipliers, width: usize) -> Self {
        start
            .by_vertex
            .iter_mut()
            .flatten()
            .for_each(|entry| entry.drift = 0.0);
        let mut steps = Self {
            current: Multipliers::zero(graph),
            average: vec![0.0; graph.arcs.len()],
            core: vec![!is_dense(graph); graph.arcs.len()],
            pace: Pace::new(),
            width,
            fruitless_runs: Some(0),
            optimism: 0,
        };
        let mut lagrangian = Lagrangian::new(graph);
        if is_dense(graph)
            && lagrangian
                .evaluate(context, graph, &mut start)
                .is_some_and(|value| value < INFINITE)
        {
            steps.choose_core(graph, &mut lagrangian);
        }
        steps.current = start;
        steps
    }

    /// The same run, on a reduced graph that holds the old vertices `members`.
    pub fn carried(
        &self,
        old: &Graph,
        reduced: &Graph,
        remap: &Remap,
        members: impl Iterator<Item = u32> + Clone,
    ) -> Self {
        let (average, core) = (
            remap.carry(&self.average, old, reduced, members.clone()),
            remap.carry(&self.core, old, reduced, members.clone()),
        );
        let optimism = self.optimism * reduced.len() as i128 / old.len() as i128;
        Self {
            current: self.current.carried(old, reduced, remap, members.clone()),
            average,
            core,
            optimism,
            width: self.width,
            fruitless_runs: self.fruitless_runs,
            pace: self
                .pace
                .of_piece(members.count() as f64 / old.len() as f64),
        }
    }

    pub fn has_stalled(&self, graph: &Graph) -> bool {
        // Under a limit on roots, branching on them gains more than further steps.
        let is_undecided = graph.openings.is_some() && self.pace.steps >= 300;
        is_undecided
            || self.pace.is_slow
            || self.pace.factor < if graph.len() > SMALL { 5e-4 } else { 0.2 }
    }

    /// Takes a run of steps. The core always holds the arcs of `layout`, if one is given.
    pub fn run(
        &mut self,
        context: &Context,
        graph: &Graph,
        layout: Option<&Tree>,
        goal: Goal,
        best: &mut Best,
    ) {
        if !is_dense(graph) {
            self.core.fill(true);
            let mut current = std::mem::take(&mut self.current);
            let shares = self.take_steps(
                context,
                graph,
                &mut current,
                (goal, best.value),
                STEPS_A_RUN,
                best,
            );
            self.current = current;
            return self.blend(shares.into_iter().enumerate(), STEPS_A_RUN);
        }
        layout
            .iter()
            .flat_map(|layout| &layout.arcs[1..])
            .for_each(|&arc| self.core[arc as usize] = true);
        let (core, remap) = graph.restricted(|arc| self.core[arc]);
        let mut origins = vec![0; core.arcs.len()];
        (0..)
            .zip(&remap.arcs)
            .filter(|(_, new)| **new != NONE)
            .for_each(|(old, &new)| origins[new as usize] = old);
        let mut current = self.current.carried(graph, &core, &remap, graph.vertices());
        let mut found = Best {
            multipliers: Multipliers::default(),
            value: -INFINITE,
        };
        let count = (STEPS_A_CORE_RUN.start + self.pace.steps / 10).min(STEPS_A_CORE_RUN.end);
        let to_beat = best.value + std::mem::take(&mut self.optimism);
        let shares = self.take_steps(
            context,
            &core,
            &mut current,
            (goal, to_beat),
            count,
            &mut found,
        );
        self.blend(origins.iter().map(|&arc| arc as usize).zip(shares), count);
        for multipliers in [&mut current, &mut found.multipliers] {
            multipliers
                .by_vertex
                .iter_mut()
                .flatten()
                .for_each(|entry| entry.arc = origins[entry.arc as usize]);
        }
        self.current = current;
        let before = best.value;
        if found.value > -INFINITE {
            self.price(context, graph, found, best);
        }
        // On too narrow a core the first steps can wreck the multipliers beyond repair: start again on a wider one.
        self.fruitless_runs = self
            .fruitless_runs
            .filter(|_| best.value == before)
            .map(|runs| runs + 1);
        if self.fruitless_runs == Some(MOST_FRUITLESS_RUNS) && self.width < MOST_JOINING {
            self.pace.restart();
            *self = Self {
                pace: self.pace,
                ..Self::with_width(context, graph, best.multipliers.clone(), self.width + 2)
            };
        }
    }

    /// Returns each arc's share of the arborescences. A step makes progress if it beats the `record`.
    fn take_steps(
        &mut self,
        context: &Context,
        graph: &Graph,
        current: &mut Multipliers,
        (goal, mut record): (Goal, i128),
        count: usize,
        best: &mut Best,
    ) -> Vec<f64> {
        let mut shares = vec![0.0; graph.arcs.len()];
        let mut lagrangian = Lagrangian::new(graph);
        let mut stepper = None;

        for _ in 0..count {
            let Some(value) = lagrangian
                .evaluate_with(context, graph, current, Some(MOMENTUM))
                .filter(|&value| value < INFINITE)
            else {
                self.pace.factor = 0.0;
                break;
            };
            lagrangian.trenches()[1..]
                .iter()
                .for_each(|&arc| shares[arc as usize] += 1.0 / count as f64);
            self.pace
                .note((value - record) as f64 / (goal.cost - record).max(1) as f64);
            record = record.max(value);
            if value > best.value {
                best.multipliers.clone_from(current);
                best.value = value;
            }
            let stepper = stepper.get_or_insert_with(|| {
                Stepper::new(graph, current, &lagrangian.lengths, goal.cost)
            });
            stepper.step(
                context,
                graph,
                &lagrangian,
                current,
                &mut self.pace,
                (goal.cost - value).max(0) as f64,
            );
            if context.model.scale.round_up(value) >= goal.cutoff || context.watch.stopped() {
                break;
            }
        }
        shares
    }

    /// The average looks further back as the run gets longer.
    fn blend(&mut self, shares: impl Iterator<Item = (usize, f64)>, count: usize) {
        let weight = (count as f64 / (12.0 + 0.15 * self.pace.steps as f64)).min(1.0);
        self.average.iter_mut().for_each(|share| {
            *share = if *share < 2e-3 {
                0.0
            } else {
                (1.0 - weight) * *share
            }
        });
        shares.for_each(|(arc, share)| self.average[arc] += weight * share);
    }

    /// Extends a core's best multipliers to the whole graph, and chooses the next core by them.
    fn price(&mut self, context: &Context, graph: &Graph, mut found: Best, best: &mut Best) {
        let mut lagrangian = Lagrangian::new(graph);
        lagrangian.extend(context, graph, &mut found.multipliers, &self.core);
        let Some(value) = lagrangian
            .evaluate(context, graph, &mut found.multipliers)
            .filter(|&value| value < INFINITE)
        else {
            return;
        };
        let before = self.core.clone();
        self.choose_core(graph, &mut lagrangian);
        for (entries, extended) in self
            .current
            .by_vertex
            .iter_mut()
            .zip(&found.multipliers.by_vertex)
        {
            entries.extend(
                extended
                    .iter()
                    .filter(|entry| !before[entry.arc as usize])
                    .map(|entry| Entry {
                        drift: 0.0,
                        ..*entry
                    }),
            );
        }

        if value > best.value {
            *best = Best {
                multipliers: found.multipliers,
                value,
            };
        }
        self.optimism = (found.value - best.value).max(0) / 2;
    }

    /// Adds the few arcs into each vertex that add least to the bound, and more if they beat the core's best.
    /// None ever leaves: it would only have to come back.
    fn choose_core(&mut self, graph: &Graph, lagrangian: &mut Lagrangian) {
        let extra = lagrangian.rough_extra_costs(graph);

        let mut ranked = Vec::new();
        for vertex in graph.vertices() {
            ranked.clear();
            ranked.extend(
                graph
                    .entering(vertex)
                    .map(|arc| (extra[arc], graph.arcs[arc].trench, arc)),
            );
            let to_beat = ranked
                .iter()
                .filter(|entry| self.core[entry.2])
                .map(|entry| entry.0)
                .min()
                .unwrap_or(0);
            ranked
                .iter()
                .filter(|entry| graph.arcs[entry.2].kind != Kind::Trench)
                .for_each(|entry| self.core[entry.2] = true);
            if ranked.len() > MOST_JOINING {
                ranked.select_nth_unstable(MOST_JOINING);
                ranked.truncate(MOST_JOINING);
            }
            ranked.sort_unstable();
            ranked
                .iter()
                .enumerate()
                .for_each(|(rank, &(extra, _, arc))| {
                    self.core[arc] |= rank < self.width || extra < to_beat
                });
        }
        lagrangian.trenches()[1..]
            .iter()
            .for_each(|&arc| self.core[arc as usize] = true);
    }
}
