//! Layouts under limits by simulated annealing, from another layout or from the LP's point.
//!
//! Its moves either exchange one trench, in `walk` on a `forest`, or `rebuild` a part from its `pieces`.

mod forest;
mod pieces;
mod prices;
mod rebuild;
mod run;
mod task;
mod walk;

pub use run::{Annealed, Run};
pub use task::Annealing;

use super::constraints::{Conflicts, Penalties};
use super::near_arcs::Arcs;
use super::{Choices, Solution};
use crate::collections::NONE;
use crate::control::Watch;
use crate::model::{Meaning, Tree};
use crate::problem::{Layout, Problem};
use crate::solver::context::Context;
use crate::solver::strategy::Moves;
use crate::solver::tuning::limited::{
    FEWER_ON_STREETS, FIRST_MOVES_A_PAIR, FIRST_SWEEPS, MOST_MOVES_A_POINT, POINTS_A_LONG_RUN,
    ROUNDING_MOVES, ROUNDS_A_RUN, SHORTER_AT_FIRST,
};
use crate::sorting::Order;
use forest::Forest;
use pieces::Ground;
use rebuild::Rebuild;
use run::{Mover, Phase};
use walk::Walk;

pub struct Annealer {
    problem: Problem,
    arcs: Arcs,
    conflicts: Option<std::sync::Arc<Conflicts>>,
    penalties: Penalties,
    pub moves: Moves,
    /// The usual cost and length of a trench.
    usual_cost: f64,
    usual_length: f64,
}

/// When a point of the LP is annealed.
#[derive(Clone, Copy)]
pub enum Occasion {
    /// After so many of the root's rounds.
    Round(usize),
    /// The root is about to be divided.
    EndOfRoot,
    Node,
}

impl Annealer {
    /// Runs can start from any of the `layouts`. The first sets the scale of costs.
    pub fn new(problem: &Problem, layouts: &[&Layout], moves: Moves, watch: &Watch) -> Self {
        let (first, count) = (layouts[0], layouts[0].trenches.len().max(1) as f64);
        let length: f64 = first
            .trenches
            .iter()
            .map(|trench| trench.cable_length)
            .sum();
        let cost = first.trench_cost + first.size_cost + problem.cable_price() * length;
        let arcs = Arcs::new(problem, layouts, watch);
        // Where cycles are few and long, a move shifts many trenches.
        let cycles = (arcs.all.len() / 2)
            .saturating_sub(problem.vertex_count())
            .max(1);
        let cost = cost * (problem.vertex_count() as f64 / (2 * cycles) as f64).clamp(1.0, 20.0);
        let usual_length = if length > 0.0 { length / count } else { 1.0 };
        let conflicts = Conflicts::new(problem, &arcs).map(Into::into);
        Self {
            problem: problem.clone(),
            penalties: Penalties::new(problem, conflicts.clone(), usual_length),
            conflicts,
            moves,
            arcs,
            usual_cost: if cost > 0.0 { cost / count } else { 1.0 },
            usual_length,
        }
    }

    /// A long run from a layout, which may break limits. A cool one stays near it. If a search
    /// follows, rebuilds are short at first, since many sites are proven sooner than a long run ends.
    pub fn first_run(
        &self,
        layout: &Layout,
        is_cool: bool,
        search_follows: bool,
        seed: u64,
    ) -> Run<'_> {
        let trenches = layout.trenches.iter();
        let trenches = trenches.map(|trench| (trench.link.edge, trench.link.to, 1.0));
        let likes = trenches.chain(layout.root_vertices.iter().map(|&root| (NONE, root, 1.0)));
        let phase = if is_cool { Phase::Cool } else { Phase::Hot };
        let is_short = search_follows && self.moves == Moves::Rebuilds;
        let moves = self.most_moves() / if is_short { SHORTER_AT_FIRST } else { 1 };
        self.run(likes.collect(), phase, moves, seed)
    }

    fn most_moves(&self) -> usize {
        let count = self.problem.vertex_count();
        match self.moves {
            Moves::Exchanges => FIRST_SWEEPS * self.arcs.all.len(),
            Moves::Rebuilds => count * (FIRST_MOVES_A_PAIR * count).min(MOST_MOVES_A_POINT),
        }
    }

    /// A run from the point of an LP with so many rows.
    pub fn round(
        &self,
        context: &Context,
        choices: &Choices,
        point: &Solution,
        (rows, occasion): (usize, Occasion),
        seed: u64,
    ) -> Option<Tree> {
        let like = |arc: usize| match context.model.meaning(choices.graph.arcs[arc].id) {
            Meaning::Trench(link) => Some((link.edge, link.to, point.dug[arc])),
            Meaning::Opening(root) => Some((NONE, root, point.dug[arc])),
            _ => None,
        };
        let likes = point.by_arc().filter_map(|own| like(own[0].0.arc as usize));
        let mut moves = (ROUNDING_MOVES * (rows * rows) as f64) as usize;
        moves = moves.min(self.most_moves());
        let mut phase = Phase::Cool;
        // One long run of rebuilds gains more than many short ones.
        match occasion {
            _ if self.moves == Moves::Exchanges => {}
            Occasion::Round(count) if count.is_power_of_two() => {
                moves = moves * count / ROUNDS_A_RUN
            }
            Occasion::Round(_) => return None,
            Occasion::EndOfRoot => (phase, moves) = (Phase::Hot, self.most_moves()),
            Occasion::Node if seed.is_multiple_of(POINTS_A_LONG_RUN) => {
                moves *= 2 * POINTS_A_LONG_RUN as usize
            }
            Occasion::Node => moves = 0,
        }
        if self.arcs.are_sparse {
            moves /= FEWER_ON_STREETS;
        }
        let mut run = self.run(likes.collect(), phase, moves, seed);
        while !run.is_over() {
            run.take_turn(context.watch);
        }
        match run.finish(&self.problem) {
            Annealed::Found(layout) => choices.tree_of(context.model, &layout),
            Annealed::Failed(_) => None,
        }
    }

    /// It starts from the arcs that are liked best, each given as its edge, its head and a value up
    /// to 1.
    fn run(&self, likes: Vec<(u32, u32, f64)>, phase: Phase, moves: usize, seed: u64) -> Run<'_> {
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
        let (problem, rank) = (&self.problem, |arc| rank[arc as usize]);
        let mover = match self.moves {
            Moves::Exchanges => {
                let forest = Forest::new(problem, arcs, self.penalties.clone(), rank);
                Mover::Exchanges(Walk::new(arcs, forest, self.usual_cost, seed).into())
            }
            Moves::Rebuilds => {
                let mut first: Vec<u32> = liked.iter().copied().step_by(2).collect();
                first.order_by(|&a, &b| rank(a).total_cmp(&rank(b)));
                let ground = Ground::new(problem, arcs, self.conflicts.as_deref());
                Mover::Rebuilds(Rebuild::new(problem, ground, &first, self.usual_cost, seed).into())
            }
        };
        Run::new(mover, phase, moves, liked)
    }
}
