//! The cheapest plans for more and more terminals.
//!
//! Give each terminal its revenue times one *scale*. A plan that is optimal at some scale is the
//! cheapest of all that win as much, and the plans of all scales form a convex curve of cost against
//! revenue. Solving at the slope between two of its corners finds a corner between them, or proves
//! that there is none (Eisner and Severance, 1976).

mod choice;
mod curve;

pub use choice::{RolloutChoice, RolloutGoal};

use super::side_by_side;
use crate::error::{Result, bad_input};
use crate::figures::{counted, percent};
use crate::listener::remark;
use crate::problem::{Layout, Problem, Role, check_amount};
use crate::solver::{Options, Outcome, Status, solve};
use crate::sorting::Order;
use curve::Curve;
use std::collections::HashSet;

/// So many gaps are worked on at once, the widest first. A run that is stopped is then even.
const SOLVES_A_ROUND: usize = 8;
const SCALE_GROWTH: f64 = 16.0;
const SECONDS_BETWEEN_REMARKS: f64 = 2.0;

/// The curve of cost against the terminals that are connected.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rollout {
    /// By rising cost. The first connects only those that must be.
    pub steps: Vec<RolloutStep>,
    /// The most that any plan can cost less than the line through the steps: 0.01 is 1%.
    pub tolerance: f64,
    /// Whether every solve was made and proven.
    pub is_complete: bool,
    /// How many solves it took.
    pub solves: usize,
    /// The step that best meets the goal, if there was one.
    pub choice: Option<RolloutChoice>,
    /// With the revenues at the scale 1.
    pub(crate) problem: Problem,
    /// Whether terminals state revenues. Otherwise each has 1.
    pub(crate) has_revenues: bool,
}

/// One plan of a [`Rollout`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RolloutStep {
    /// The solve that found it. Its revenues are `scale` times those that are stated.
    pub outcome: Outcome,
    /// A scale at which it is optimal.
    pub scale: f64,
    /// The stated revenue that it wins. If none is stated, each terminal counts 1.
    pub revenue: f64,
}

impl RolloutStep {
    /// What it costs to build.
    pub fn cost(&self) -> f64 {
        self.outcome.layout.building_cost()
    }
}

impl Rollout {
    /// The scale from which a step pays: what it adds to the cost, over what it adds to the revenue.
    pub fn pays_from(&self, step: usize) -> f64 {
        step.checked_sub(1).map_or(0.0, |before| {
            curve::slope(&self.steps[before], &self.steps[step])
        })
    }

    /// A step as the outcome of a problem of its own: to connect its terminals, at the least cost.
    pub fn plan(&self, step: usize) -> (Problem, Outcome) {
        let found = &self.steps[step].outcome;
        let problem = self.problem.settled_on(&found.layout);
        let layout = Layout::priced(&problem, &found.layout.links());
        // Each plan that connects them loses no more revenue than this one.
        let lower_bound = (found.lower_bound - found.layout.lost_revenue).clamp(0.0, layout.cost);
        (
            problem,
            Outcome {
                layout,
                lower_bound,
                unlimited: None,
                ..found.clone()
            },
        )
    }

    /// By vertex: the first step that connects it.
    pub(crate) fn first_steps(&self) -> Vec<Option<usize>> {
        let vertices = self.problem.vertices();
        let mut first = Vec::from_iter(vertices.iter().map(|vertex| vertex.laid.map(|_| 0)));
        for (number, step) in self.steps.iter().enumerate() {
            for link in step.outcome.layout.links() {
                first[link.from as usize].get_or_insert(number);
                first[link.to as usize].get_or_insert(number);
            }
        }
        first
    }
}

/// Finds the curve to within a `tolerance` of its cost, and exactly where it meets the `goal`.
///
/// If no terminal has a revenue, each counts the same. Otherwise those that have none are in every plan.
pub fn rollout(
    problem: &Problem,
    tolerance: f64,
    goal: Option<RolloutGoal>,
    options: &Options,
) -> Result<Rollout> {
    check_amount("⟦--tolerance⟧", tolerance)?;
    goal.map_or(Ok(()), RolloutGoal::check)?;
    let has_revenues = problem
        .vertices()
        .iter()
        .any(|vertex| vertex.revenue.is_some_and(|own| own != 1.0));
    let vertices = problem.vertices();
    let is_open =
        |vertex: usize| vertices[vertex].role == Role::Terminal && vertices[vertex].laid.is_none();
    let problem = match problem.has_revenues() {
        true => problem.clone(),
        false => problem.with_revenues(|vertex, _| is_open(vertex).then_some(1.0)),
    };
    let options = &options.with_deadline();
    let mut curve = Curve::new(&problem);
    if curve.all_revenue == 0.0 {
        bad_input!(
            "no terminal is left to connect that has a revenue above 0; give some, or leave the revenues out"
        );
    }
    let mut is_complete = find_ends(&problem, &mut curve, options)?;
    is_complete &= fill_in(&problem, &mut curve, (tolerance, goal), options)?;

    let corners = curve.corners();
    let gaps = corners.windows(2).map(|pair| curve.gap([pair[0], pair[1]]));
    Ok(Rollout {
        tolerance: gaps.fold(0.0, f64::max),
        is_complete: is_complete
            && curve
                .found
                .iter()
                .all(|step| step.outcome.status == Status::Optimal),
        solves: curve.found.len(),
        choice: goal
            .map(|goal| goal.choose(&problem, &curve, &corners))
            .transpose()?,
        steps: corners
            .iter()
            .map(|&corner| curve.found[corner].clone())
            .collect(),
        problem,
        has_revenues,
    })
}

fn solve_at(problem: &Problem, scale: f64, options: &Options) -> Result<RolloutStep> {
    let scaled = problem.with_revenues(|_, revenue| Some(scale * revenue?));
    let outcome = solve(&scaled, options)?;
    let won = outcome
        .layout
        .links()
        .into_iter()
        .map(|link| problem.revenue(link.to));
    Ok(RolloutStep {
        revenue: won.sum::<f64>() + 0.0,
        outcome,
        scale,
    })
}

/// Solves with no revenue, and with ever more until no terminal is left that any could bring in.
/// Returns false if it was stopped.
fn find_ends(problem: &Problem, curve: &mut Curve, options: &Options) -> Result<bool> {
    let revenues = || {
        problem
            .vertices()
            .iter()
            .filter_map(|vertex| vertex.revenue)
    };
    let least_revenue = revenues()
        .filter(|&own| own > 0.0)
        .fold(f64::INFINITY, f64::min);
    // No trench costs more than the dearest with all cables, and a plan has one for each vertex.
    let dearest_plan = |edges: usize, demand: u64| {
        let costs = problem
            .network
            .all_edges()
            .take(edges)
            .map(|edge| problem.cost_with(&edge, demand));
        let openings = problem.vertices().iter().map(|vertex| vertex.opening_cost);
        costs.chain(openings).fold(0.0, f64::max) * problem.vertex_count() as f64
    };
    let guess = dearest_plan(problem.vertex_count(), 1) / curve.all_revenue;
    let mut scales = vec![0.0, if guess > 0.0 { guess } else { 1.0 }];
    loop {
        let wanted = usize::from(curve.found.is_empty());
        let found = side_by_side(&scales, wanted, options, |&scale, options| {
            solve_at(problem, scale, options)
        })?;
        let is_stopped = found.len() < scales.len();
        curve.found.extend(found);
        let Some(last) = curve.found.last().filter(|_| !is_stopped) else {
            // The first is always begun, and so was interrupted.
            options
                .watch()
                .check("finding the first plan")
                .or_else(|error| curve.found.first().map(drop).ok_or(error))?;
            return Ok(false);
        };
        if last.outcome.layout.lost_revenue == 0.0
            || last.scale * least_revenue > dearest_plan(usize::MAX, problem.all_demand())
        {
            return Ok(true);
        }
        scales = vec![SCALE_GROWTH * last.scale];
    }
}

/// Solves between the corners until each gap is within the tolerance. Returns false if it was stopped.
fn fill_in(
    problem: &Problem,
    curve: &mut Curve,
    (tolerance, goal): (f64, Option<RolloutGoal>),
    options: &Options,
) -> Result<bool> {
    let (watch, mut tried, mut told_at) = (options.watch(), HashSet::new(), 0.0);
    loop {
        let corners = curve.corners();
        let pairs = corners.windows(2).map(|pair| [pair[0], pair[1]]);
        let mut open: Vec<([usize; 2], f64)> = pairs.map(|pair| (pair, curve.gap(pair))).collect();
        open.order_by(|a, b| b.1.total_cmp(&a.1));
        if let Some(widest) = open
            .first()
            .filter(|_| watch.seconds() >= told_at + SECONDS_BETWEEN_REMARKS)
        {
            told_at = watch.seconds();
            remark!(
                Info,
                "{told_at:.0} s  {}, within {} of the curve",
                counted(corners.len(), "plan"),
                percent(widest.1)
            );
        }
        let holds_goal = |pair: [usize; 2]| {
            goal.is_some_and(|goal| goal.lies_between(pair.map(|own| &curve.found[own])))
        };
        open.retain(|&(pair, gap)| !tried.contains(&pair) && (gap > tolerance || holds_goal(pair)));
        open.truncate(SOLVES_A_ROUND);
        if open.is_empty() {
            return Ok(true);
        }
        let found = side_by_side(&open, 0, options, |&(pair, _), options| {
            let [left, right] = pair.map(|own| &curve.found[own]);
            solve_at(
                problem,
                curve::slope(left, right),
                &options.clone().start(right.outcome.layout.clone()),
            )
        })?;
        let is_stopped = found.len() < open.len();
        tried.extend(open.iter().map(|own| own.0));
        curve.found.extend(found);
        if is_stopped {
            return Ok(false);
        }
    }
}
