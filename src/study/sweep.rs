//! The paper's study: every method on a grid of prices and soft costs.

use super::sensitivity::{Design, Sensitivity, sensitivity};
use super::side_by_side;
use crate::error::{Result, bad_input};
use crate::figures::figure;
use crate::listener::remark;
use crate::problem::{Layout, Problem};
use crate::solver::{Formulation, Method, Options, Outcome, Status, solve};

/// The single-commodity LP has three columns and a row for each edge; beyond this it takes longer
/// than the proofs.
const MOST_EDGES_RELAXED: usize = 20_000;

/// The layouts of a grid of scenarios, and how each fares under the others' prices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// By soft cost, then by prices. Those that a limit on the whole sweep left no time for are
    /// missing.
    pub cases: Vec<SweepCase>,
    /// Whether every scenario had its turn, and was not cut short by a limit on the whole sweep.
    pub is_complete: bool,
    /// `costs[a][d]` is the layout of case `d`, priced as in case `a`.
    pub costs: Vec<Vec<f64>>,
    /// How many cases were asked for.
    pub(crate) planned: usize,
    pub(crate) advice: Vec<Advice>,
}

/// One scenario of a [`Sweep`]. A comparison is `None` where its method does not apply.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepCase {
    /// At this scenario's prices.
    pub problem: Problem,
    /// By the method that the options name.
    pub outcome: Outcome,
    /// By [`Method::Zones`].
    pub zones: Option<Outcome>,
    /// By [`Method::BestPrim`].
    pub best_prim: Option<Outcome>,
    /// The relaxation of [`Formulation::Mfgctp`].
    pub relaxation: Option<Outcome>,
    /// Whether, of the layouts for its soft cost, this one has the least average cost over all the
    /// prices.
    pub is_recommended: bool,
}

/// How the layouts designed for one soft cost fare over all the prices.
#[derive(Clone, Debug)]
pub(crate) struct Advice {
    pub soft_cost: f64,
    pub cases: Vec<usize>,
    pub sensitivity: Sensitivity,
}

/// Solves a problem at each pair of `(cable, trench)` prices and each soft cost, without routing it
/// again.
pub fn sweep(
    problem: &Problem,
    prices: &[(f64, f64)],
    soft_costs: &[f64],
    options: &Options,
) -> Result<Sweep> {
    sweep_with(problem, prices, soft_costs, options, solve)
}

/// Like [`sweep`], with `solve_case` in place of [`solve`], which can thus write a certificate for
/// each scenario.
pub fn sweep_with(
    problem: &Problem,
    prices: &[(f64, f64)],
    soft_costs: &[f64],
    options: &Options,
    solve_case: impl Fn(&Problem, &Options) -> Result<Outcome> + Sync,
) -> Result<Sweep> {
    let mut problems: Vec<Problem> = Vec::new();
    for &soft in soft_costs {
        for &(cable, trench) in prices {
            if problems
                .iter()
                .any(|earlier| earlier.prices() == (cable, trench, soft))
            {
                bad_input!(
                    "the scenario {cable}:{trench} at soft cost {soft} comes twice; list each \
                     value once"
                );
            }
            problems.push(
                problem
                    .repriced(cable, trench, soft)
                    .map_err(|error| error.at(format_args!("⟦--prices {cable}:{trench}⟧")))?,
            );
        }
    }
    let options = options.with_deadline();
    let mut cases = side_by_side(&problems, 1, &options, |problem, options| {
        let outcome = solve_case(problem, options)?;
        let (cable, trench, soft) = problem.prices();
        remark!(
            Info,
            "{cable}:{trench} at soft cost {soft}: {}, {}",
            outcome.status,
            figure(outcome.layout.cost)
        );
        Ok(with_comparisons(problem, outcome, options))
    })?;
    let mut costs = Vec::new();
    for actual in &cases {
        costs.push(
            cases
                .iter()
                .map(|design| Layout::priced(&actual.problem, &design.outcome.layout.links()).cost)
                .collect(),
        );
    }
    let mut advice = Vec::new();
    for &soft_cost in soft_costs {
        let own: Vec<usize> = (0..cases.len())
            .filter(|&index| cases[index].problem.scenario.soft_cost == soft_cost)
            .collect();
        if !own.is_empty() {
            let designs: Vec<Design> = own
                .iter()
                .map(|&index| Design::of(&cases[index].outcome.layout))
                .collect();
            let sensitivity = sensitivity(&designs, prices);
            cases[own[sensitivity.recommended]].is_recommended = true;
            advice.push(Advice {
                soft_cost,
                cases: own,
                sensitivity,
            });
        }
    }
    let was_cut_short = options.study_must_stop()
        && cases
            .iter()
            .any(|case| ![Status::Optimal, Status::Feasible].contains(&case.outcome.status));
    Ok(Sweep {
        is_complete: cases.len() == problems.len() && !was_cut_short,
        planned: problems.len(),
        advice,
        costs,
        cases,
    })
}

fn with_comparisons(problem: &Problem, outcome: Outcome, options: &Options) -> SweepCase {
    let mut plain = options.clone().formulation(Formulation::Directed);
    plain.start = None;
    let compare = |options: Options| {
        if options.study_must_stop() {
            return None;
        }
        let found = solve(problem, &options)
            .inspect_err(|error| remark!(Debug, "a comparison is left out: {error}"));
        found
            .ok()
            .filter(|outcome| outcome.status != Status::Interrupted)
    };
    let relaxed = plain
        .clone()
        .method(Method::Lp)
        .formulation(Formulation::Mfgctp)
        .relaxation_only(true);
    SweepCase {
        zones: compare(plain.clone().method(Method::Zones)),
        best_prim: compare(plain.method(Method::BestPrim)),
        relaxation: if problem.edge_count() <= MOST_EDGES_RELAXED {
            compare(relaxed)
        } else {
            None
        },
        problem: problem.clone(),
        outcome,
        is_recommended: false,
    }
}
