//! The most trenches that leave a root.

use super::load::{trench_option, trenches_at};
use super::{Arc, Candidates, Constraint, Penalty};
use crate::certificate::RowRecord;
use crate::figures::counted;
use crate::model::Model;
use crate::problem::{PointLimits, Problem};
use crate::solver::capacitated::{Choices, Division, Row, Selection, Solution};
use crate::sorting::Order;
use crate::trace::Subject;

pub struct Feeders;

impl Constraint for Feeders {
    fn objection(&self, problem: &Problem, _: &[f64]) -> Option<String> {
        too_many_for_the_roots(problem)
    }

    fn rows(&self, model: &Model, choices: &Choices) -> Vec<Row> {
        let graph = &choices.graph;
        let of_root = |opening: u32| {
            let root = graph.arcs[opening as usize].head;
            let most = model.problem.limits_at(root - 1).max_feeders?;
            let leaving = graph.out_arcs.of(root).to_vec();
            Some(Row::at_most(most.into(), leaving, RowRecord::Feeders(root)))
        };
        choices.openings().filter_map(of_root).collect()
    }

    /// How many trenches leave a root. Where they are full, that matters with no limit on them too.
    fn divisions(
        &self,
        _: &Model,
        choices: &Choices,
        left: &Selection,
        point: &Solution,
    ) -> Candidates {
        let of_root = |opening: u32| {
            let root = choices.graph.arcs[opening as usize].head;
            let mut arcs: Vec<u32> = left.leaving(root).map(|(_, column)| column.arc).collect();
            arcs.dedup();
            Some((
                Division::of_count(Subject::Feeders(root - 1), arcs, point)?,
                1.0,
            ))
        };
        choices.openings().filter_map(of_root).collect()
    }
}

/// Every cable ends at a root, and comes in by one of its feeders.
fn too_many_for_the_roots(problem: &Problem) -> Option<String> {
    let (cables, neighbours) = (problem.all_demand(), problem.network.neighbours());
    let (mut capacities, mut through_feeders, mut either) = (Vec::new(), Vec::new(), Vec::new());
    let (mut fullest, mut feeders, mut is_feeder_limit_met) = (0, Vec::new(), false);
    for root in problem.network.roots() {
        let (limits, mut holds) = (
            problem.limits_at(root),
            trenches_at(problem, &neighbours, root),
        );
        let most = limits.max_feeders.map_or(usize::MAX, |most| most as usize);
        is_feeder_limit_met |= holds.len() > most;
        holds.truncate(most);
        fullest = holds.first().copied().unwrap_or(0).max(fullest);
        let (capacity, fed) = (
            limits.root_capacity.map_or(cables, u64::from),
            holds.iter().fold(0, |sum, holds| cables.min(sum + holds)),
        );
        feeders.push(holds.len() as u64);
        capacities.push(capacity);
        through_feeders.push(fed);
        either.push(capacity.min(fed));
    }
    let roots = problem
        .scenario
        .max_roots
        .map_or(usize::MAX, |most| most as usize)
        .min(either.len());
    let of_the_best = |mut amounts: Vec<u64>| -> u64 {
        amounts.order_by(|a, b| b.cmp(a));
        amounts[..roots].iter().sum()
    };
    let (capacity, feeders) = (of_the_best(capacities), of_the_best(feeders));
    let (all, shown) = (problem.demand_in_words(cables), |demand: u64| {
        problem.quantity(demand)
    });
    let need = if problem.has_loads() { "needs" } else { "need" };
    if capacity < cables {
        let (least, capacity) = (shown(cables.div_ceil(roots as u64)), shown(capacity));
        return Some(format!(
            "{all} {need} a root capacity of at least {least} at {}, and there is room for {capacity} in all; raise ⟦--root-capacity⟧ to {least}, or add a root",
            counted(roots, "root")
        ));
    }
    if of_the_best(through_feeders) < cables {
        let (needed, option) = (
            cables.div_ceil(fullest.max(1)),
            trench_option(problem, fullest),
        );
        let larger = format!(
            "{option} to at least {}",
            shown(cables.div_ceil(feeders.max(1)))
        );
        let fullest = shown(fullest);
        return Some(match () {
            () if needed <= feeders => {
                format!("the feeders at the roots cannot hold {all}; raise their max_cables")
            }
            () if is_feeder_limit_met => format!(
                "{all} {need} at least {needed} feeders of {fullest}, and {feeders} are allowed; raise ⟦--max-feeders⟧ to {}, or {larger}",
                needed.div_ceil(roots as u64)
            ),
            () => format!(
                "{all} {need} at least {needed} feeders of {fullest}, and the roots have {}; raise {larger}, or add a root",
                counted(feeders as usize, "edge")
            ),
        });
    }
    let room = of_the_best(either);
    (room < cables).then(|| format!("by their capacities and their feeders, the roots can take {} of {all}; raise either, or add a root", shown(room)))
}

/// For a root's feeders, and for a terminal's branches.
#[derive(Clone)]
pub struct TooManyLeaving {
    /// By vertex, with the source last: the trenches that leave it, less the most.
    surplus: Vec<i64>,
    excess: i64,
}

impl TooManyLeaving {
    pub fn new(problem: &Problem, most: fn(PointLimits<u32>) -> Option<u32>) -> Self {
        let limits = (0..problem.vertex_count() as u32).map(|at| most(problem.limits_at(at)));
        let surplus = limits
            .chain([None])
            .map(|most| -i64::from(most.unwrap_or(u32::MAX)));
        Self {
            surplus: surplus.collect(),
            excess: 0,
        }
    }
}

impl Penalty for TooManyLeaving {
    fn excess(&self) -> i64 {
        self.excess
    }

    fn dig(&mut self, _: u32, arc: &Arc, _: i64, sign: i32) {
        let surplus = &mut self.surplus[arc.tail as usize];
        self.excess -= (*surplus).max(0);
        *surplus += i64::from(sign);
        self.excess += (*surplus).max(0);
    }
}
