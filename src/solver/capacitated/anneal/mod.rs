//! Layouts under limits by simulated annealing, from another layout or from the LP's point.

mod arcs;
mod forest;
mod walk;

use super::{Choices, Solution};
use crate::collections::NONE;
use crate::control::Watch;
use crate::model::{Meaning, Tree};
use crate::problem::{Layout, Problem};
use crate::solver::context::Context;
use crate::solver::tuning::limited::{
    COLDEST, FEWER_ON_STREETS, FEWER_TO_EXPLORE, FIRST_HEAT, FIRST_SWEEPS, MOST_REPAIRS,
    REACH_STEPS, ROUNDING_HEAT, ROUNDING_MOVES,
};
use arcs::Arcs;
use forest::Forest;
use walk::Walk;

pub struct Annealer {
    problem: Problem,
    arcs: Arcs,
    /// The usual cost and length of a trench.
    usual_cost: f64,
    usual_length: f64,
}

pub enum Annealed {
    Found(Layout),
    /// The nearest that it came, which breaks some limit.
    Failed(Layout),
}

impl Annealer {
    /// Runs can start from any of the `layouts`. The first sets the scale of costs.
    pub fn new(problem: &Problem, layouts: &[&Layout], watch: &Watch) -> Self {
        let (first, count) = (layouts[0], layouts[0].trenches.len().max(1) as f64);
        let length: f64 = first
            .trenches
            .iter()
            .map(|trench| trench.cable_length)
            .sum();
        let cost = first.trench_cost + problem.scenario.cable_cost * length;
        let arcs = Arcs::new(problem, layouts, watch);
        // Where cycles are few and long, a move shifts many trenches.
        let cycles = (arcs.all.len() / 2)
            .saturating_sub(problem.vertex_count())
            .max(1);
        let cost = cost * (problem.vertex_count() as f64 / (2 * cycles) as f64).clamp(1.0, 20.0);
        Self {
            problem: problem.clone(),
            arcs,
            usual_cost: if cost > 0.0 { cost / count } else { 1.0 },
            usual_length: if length > 0.0 { length / count } else { 1.0 },
        }
    }

    /// A long run from a layout, which may break limits. A cool one stays near it. Now and then it
    /// reports its best cost.
    pub fn improve(
        &self,
        layout: &Layout,
        is_cool: bool,
        seed: u64,
        watch: &Watch,
        report: &mut dyn FnMut(f64),
    ) -> Annealed {
        let trenches = layout
            .trenches
            .iter()
            .map(|trench| (trench.link.edge, trench.link.to, 1.0));
        let likes = trenches.chain(layout.root_vertices.iter().map(|&root| (NONE, root, 1.0)));
        let heat = if is_cool { ROUNDING_HEAT } else { FIRST_HEAT };
        self.run(
            likes,
            (heat, FIRST_SWEEPS * self.arcs.all.len()),
            seed,
            watch,
            report,
        )
    }

    /// A cool run from the point of an LP with so many rows.
    pub fn round(
        &self,
        context: &Context,
        choices: &Choices,
        point: &Solution,
        rows: usize,
        seed: u64,
    ) -> Option<Tree> {
        let fewer = if self.arcs.are_sparse {
            FEWER_ON_STREETS
        } else {
            1
        };
        self.run_from(
            context,
            choices,
            point,
            (ROUNDING_HEAT, self.moves_for(rows) / fewer),
            seed,
        )
    }

    /// A longer run, at some heat up to that of the first.
    pub fn explore(
        &self,
        context: &Context,
        choices: &Choices,
        point: &Solution,
        rows: usize,
        seed: u64,
    ) -> Option<Tree> {
        let heat =
            ROUNDING_HEAT * (FIRST_HEAT / ROUNDING_HEAT).powf(fastrand::Rng::with_seed(seed).f64());
        self.run_from(
            context,
            choices,
            point,
            (heat, self.moves_for(rows) / FEWER_TO_EXPLORE),
            seed,
        )
    }

    fn moves_for(&self, rows: usize) -> usize {
        ((ROUNDING_MOVES * (rows * rows) as f64) as usize).min(FIRST_SWEEPS * self.arcs.all.len())
    }

    fn run_from(
        &self,
        context: &Context,
        choices: &Choices,
        point: &Solution,
        (heat, moves): (f64, usize),
        seed: u64,
    ) -> Option<Tree> {
        let like = |arc: usize| match context.model.meaning(choices.graph.arcs[arc].id) {
            Meaning::Trench(link) => Some((link.edge, link.to, point.dug[arc])),
            Meaning::Opening(root) => Some((NONE, root, point.dug[arc])),
            _ => None,
        };
        let likes = point.by_arc().filter_map(|own| like(own[0].0.arc as usize));
        match self.run(likes, (heat, moves), seed, context.watch, &mut |_| {}) {
            Annealed::Found(layout) => choices.tree_of(context.model, &layout),
            Annealed::Failed(_) => None,
        }
    }

    /// Starts from the arcs that are liked best, each given as its edge, its head and a value up to
    /// 1. The `heat` is in usual costs of a trench.
    fn run(
        &self,
        likes: impl Iterator<Item = (u32, u32, f64)>,
        (heat, moves): (f64, usize),
        seed: u64,
        watch: &Watch,
        report: &mut dyn FnMut(f64),
    ) -> Annealed {
        let arcs = &self.arcs;
        let mut rank: Vec<f64> = arcs
            .all
            .iter()
            .map(|arc| arc.length / (arc.length + self.usual_length))
            .collect();
        let mut liked = Vec::new();
        for (edge, head, value) in likes {
            if let Some(arc) = arcs.find(edge, head) {
                rank[arc as usize] = -value;
                liked.extend([arc, arc ^ 1]);
            }
        }
        let forest = Forest::new(
            &self.problem,
            arcs,
            self.usual_length / REACH_STEPS,
            |arc| rank[arc as usize],
        );
        let is_first = heat >= FIRST_HEAT;
        let mut walk = Walk::new(arcs, forest, self.usual_cost, seed, report);
        walk.cool(
            [heat, COLDEST],
            moves,
            if is_first { &[] } else { &liked },
            watch,
        );
        if is_first && walk.best.is_none() {
            walk.repair(MOST_REPAIRS * moves, watch);
            walk.cool([ROUNDING_HEAT, COLDEST], moves / 2, &[], watch);
        }
        let layout = Layout::trimmed(&self.problem, &walk.into_links());
        if self.problem.check_layout(&layout).is_ok() {
            Annealed::Found(layout)
        } else {
            Annealed::Failed(layout)
        }
    }
}
