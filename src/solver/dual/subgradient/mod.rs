//! Runs of subgradient steps, on a core of the arcs (as in Caprara, Fischetti and Toth, 1999).
//!
//! On a dense graph the steps use only a *core* of promising arcs. After each run the multipliers
//! are extended to the other arcs, just enough that no path gets shorter, and the bound is
//! evaluated on the whole graph. Arcs that cannot bear those multipliers join the core. So the core
//! saves time, and is no part of any proof.

mod pace;
mod stepper;

use super::{DualMethod, Goal};
use crate::model::{Carrier, Graph, Kind, Tree};
use crate::solver::bound::{Best, INFINITE, Lagrangian, Multipliers};
use crate::solver::context::Context;
use crate::solver::tuning::subgradient::*;
use crate::trace::Source;
use pace::Pace;
use stepper::{Drifting, Stepper, follow_path};

pub struct Subgradient {
    current: Multipliers<Drifting>,
    /// How often each arc was in the recent arborescences.
    average: Vec<f64>,
    core: Vec<bool>,
    pace: Pace,
    /// How many arcs into each vertex join the core on their rank alone.
    width: usize,
    /// The runs on this core, while none has raised the bound.
    fruitless_runs: Option<usize>,
    /// Half of how far the core's bound was above the whole graph's. A step must beat that too.
    optimism: i128,
}

/// What one run of steps is to do.
struct Run {
    goal: Goal,
    /// A step makes progress if its bound is above this.
    record: i128,
    steps: usize,
}

fn is_dense(graph: &Graph) -> bool {
    graph.arcs.len() > DENSE * graph.len()
}

impl DualMethod for Subgradient {
    fn run(
        &mut self,
        context: &Context,
        graph: &Graph,
        layout: &Tree,
        goal: Goal,
        best: &mut Best,
    ) -> f64 {
        if !is_dense(graph) {
            self.core.fill(true);
            let run = Run {
                goal,
                record: best.value(),
                steps: STEPS_A_RUN,
            };
            let dug = run.take(context, graph, &mut self.current, &mut self.pace, best);
            self.blend(dug.into_iter().enumerate(), STEPS_A_RUN);
            return best.value() as f64;
        }
        self.add_to_core(&layout.arcs[1..]);
        let before = best.value();
        self.run_on_core(context, graph, goal, best);
        self.fruitless_runs = match self.fruitless_runs {
            Some(runs) if best.value() == before => Some(runs + 1),
            _ => None,
        };
        // On too narrow a core the first steps can wreck the multipliers beyond repair.
        if self.fruitless_runs == Some(MOST_FRUITLESS_RUNS) && self.width < MOST_JOINING {
            let wider = Self::with_width(context, graph, best.multipliers(), self.width + WIDENING);
            *self = Self {
                pace: self.pace.restarted(),
                ..wider
            };
        }
        best.value() as f64
    }

    fn restart(&mut self, context: &Context, graph: &Graph, start: &Multipliers) {
        *self = Self::new(context, graph, start);
    }

    fn source(&self) -> Source {
        Source::Subgradient
    }

    fn steps(&self) -> usize {
        self.pace.steps
    }

    fn estimate(&self) -> &[f64] {
        &self.average
    }

    fn core(&self) -> &[bool] {
        &self.core
    }

    fn review(&mut self, gap_before: i128, gap: i128) {
        self.pace.follow_gap(gap_before, gap);
        self.pace.review(gap as f64);
    }

    fn has_stalled(&self, graph: &Graph) -> bool {
        let should_decide_roots =
            graph.openings.is_some() && self.pace.steps >= MOST_STEPS_WITH_ROOT_LIMIT;
        let least_factor = if graph.len() > SMALL_GRAPH {
            LEAST_FACTOR
        } else {
            LEAST_FACTOR_IF_SMALL
        };
        should_decide_roots || self.pace.is_slow || self.pace.factor < least_factor
    }

    fn has_failed(&self) -> bool {
        self.pace.factor == 0.0
    }

    fn carried(&self, carrier: &Carrier) -> Box<dyn DualMethod> {
        let (old, new) = (carrier.old.len(), carrier.new.len());
        Box::new(Self {
            current: self.current.carried(carrier),
            average: carrier.by_arc(&self.average),
            core: carrier.by_arc(&self.core),
            pace: self
                .pace
                .of_piece(carrier.members.len() as f64 / old as f64),
            optimism: self.optimism * new as i128 / old as i128,
            ..*self
        })
    }
}

impl Subgradient {
    pub fn new(context: &Context, graph: &Graph, start: &Multipliers) -> Self {
        Self::with_width(context, graph, start, CORE_WIDTH)
    }

    fn with_width(context: &Context, graph: &Graph, start: &Multipliers, width: usize) -> Self {
        let at_rest = |entries: &Vec<_>| entries.iter().map(Drifting::at_rest).collect();
        let mut method = Self {
            current: Multipliers {
                by_vertex: start.by_vertex.iter().map(at_rest).collect(),
                root_price: start.root_price,
                potentials: None,
            },
            average: vec![0.0; graph.arcs.len()],
            core: vec![!is_dense(graph); graph.arcs.len()],
            pace: Pace::new(),
            width,
            fruitless_runs: Some(0),
            optimism: 0,
        };
        if is_dense(graph) {
            let mut lagrangian = Lagrangian::new(graph);
            let value = lagrangian.evaluate(context, graph, start);
            if value.is_some_and(|value| value < INFINITE) {
                method.widen_core(graph, &mut lagrangian);
            }
        }
        method
    }

    fn run_on_core(&mut self, context: &Context, graph: &Graph, goal: Goal, best: &mut Best) {
        let (core, remap) = graph.restricted(|arc| self.core[arc]);
        let steps = STEPS_A_CORE_RUN.start + self.pace.steps / STEPS_A_LONGER_RUN;
        let steps = steps.min(STEPS_A_CORE_RUN.end);
        let run = Run {
            goal,
            record: best.value() + std::mem::take(&mut self.optimism),
            steps,
        };
        let mut best_on_core = Best::unevaluated(Multipliers::zero(&core));
        self.current = self.current.carried(&Carrier::whole(graph, &core, &remap));
        let dug = run.take(
            context,
            &core,
            &mut self.current,
            &mut self.pace,
            &mut best_on_core,
        );

        let old_arcs = remap.old_arcs(&core);
        self.current.renumber(&old_arcs);
        self.blend(old_arcs.iter().map(|&arc| arc as usize).zip(dug), steps);
        if best_on_core.is_evaluated() {
            let value_on_core = best_on_core.value();
            let mut found = best_on_core.into_multipliers();
            found.renumber(&old_arcs);
            if self.price(context, graph, found, best) {
                self.optimism = (value_on_core - best.value()).max(0) / 2;
            }
        }
    }

    /// The average looks further back as the steps go on.
    fn blend(&mut self, dug: impl Iterator<Item = (usize, f64)>, steps: usize) {
        let weight = (steps as f64 / (MEMORY + MEMORY_GROWTH * self.pace.steps as f64)).min(1.0);
        for value in &mut self.average {
            *value = if *value < LEAST_ESTIMATE {
                0.0
            } else {
                (1.0 - weight) * *value
            };
        }
        for (arc, value) in dug {
            self.average[arc] += weight * value;
        }
    }

    /// Extends a core's multipliers to the whole graph, and widens the core by them. Returns
    /// whether they could be evaluated.
    fn price(
        &mut self,
        context: &Context,
        graph: &Graph,
        mut found: Multipliers,
        best: &mut Best,
    ) -> bool {
        let mut lagrangian = Lagrangian::new(graph);
        lagrangian.extend(context, graph, &mut found, &self.core);
        if best
            .offer(context, graph, &mut lagrangian, &found)
            .is_none()
        {
            return false;
        }
        for (entries, extended) in self.current.by_vertex.iter_mut().zip(&found.by_vertex) {
            let outside = extended
                .iter()
                .filter(|entry| !self.core[entry.arc as usize]);
            entries.extend(outside.map(Drifting::at_rest));
        }
        self.widen_core(graph, &mut lagrangian);
        true
    }

    /// Adds the few arcs into each vertex that add least to the bound just evaluated, and more if
    /// they beat the core's best. Dropping arcs again would make the pricing circle.
    fn widen_core(&mut self, graph: &Graph, lagrangian: &mut Lagrangian) {
        let extra_costs = lagrangian.rough_extra_costs(graph);
        let mut ranked = Vec::new();
        for vertex in graph.vertices() {
            let in_core = graph.entering(vertex).filter(|&arc| self.core[arc]);
            let to_beat = in_core.map(|arc| extra_costs[arc]).min().unwrap_or(0);
            ranked.clear();
            for arc in graph.entering(vertex) {
                self.core[arc] |= graph.arcs[arc].kind != Kind::Trench;
                ranked.push((extra_costs[arc], graph.arcs[arc].trench, arc));
            }
            if ranked.len() > MOST_JOINING {
                ranked.select_nth_unstable(MOST_JOINING);
                ranked.truncate(MOST_JOINING);
            }
            ranked.sort_unstable();
            for (rank, &(extra_cost, _, arc)) in ranked.iter().enumerate() {
                self.core[arc] |= rank < self.width || extra_cost < to_beat;
            }
        }
        self.add_to_core(lagrangian.trenches());
    }

    fn add_to_core(&mut self, arcs: &[u32]) {
        for &arc in arcs {
            self.core[arc as usize] = true;
        }
    }
}

impl Run {
    /// Returns how often each arc was in the arborescence, from 0 to 1.
    fn take(
        mut self,
        context: &Context,
        graph: &Graph,
        current: &mut Multipliers<Drifting>,
        pace: &mut Pace,
        best: &mut Best,
    ) -> Vec<f64> {
        let Goal { cost, cutoff } = self.goal;
        let mut dug = vec![0.0; graph.arcs.len()];
        let mut lagrangian = Lagrangian::new(graph);
        let mut stepper = None;
        for _ in 0..self.steps {
            let value = best.offer_following(context, graph, &mut lagrangian, current, follow_path);
            let Some(value) = value else {
                pace.factor = 0.0;
                break;
            };
            for &arc in lagrangian.trenches() {
                dug[arc as usize] += 1.0 / self.steps as f64;
            }
            pace.note((value - self.record) as f64 / (cost - self.record).max(1) as f64);
            self.record = self.record.max(value);
            let stepper = stepper
                .get_or_insert_with(|| Stepper::new(graph, current, &lagrangian.lengths, cost));
            let gap = (cost - value).max(0) as f64;
            stepper.step(context, graph, &lagrangian, current, pace, gap);
            if context.scale.round_up(value) >= cutoff || context.watch.stopped() {
                break;
            }
        }
        dug
    }
}
