//! The paper's study: every method on a grid of prices and soft costs.

use super::sensitivity::{Design, Sensitivity, sensitivity};
use super::side_by_side;
use crate::error::Result;
use crate::problem::{Layout, Problem};
use crate::solver::{Formulation, Method, Options, Outcome, Status, solve};

/// The single-commodity LP has three columns and a row for each edge; beyond this it takes longer than the proofs.
const MOST_EDGES_RELAXED: usize = 20_000;

pub(crate) struct Sweep {
    pub cases: Vec<Case>,
    /// How many were asked for; more than there are if the sweep was interrupted.
    pub planned: usize,
    /// `costs[a][d]`: the layout of case `d`, priced as in case `a`.
    pub costs: Vec<Vec<f64>>,
    pub advice: Vec<Advice>,
}

pub(crate) struct Case {
    pub problem: Problem,
    pub best: Outcome,
    /// `None` where the method does not apply.
    pub zones: Option<Outcome>,
    pub best_prim: Option<Outcome>,
    pub relaxation: Option<Outcome>,
}

/// How the layouts designed for one soft cost fare over all the prices.
pub(crate) struct Advice {
    pub soft_cost: f64,
    pub cases: Vec<usize>,
    pub sensitivity: Sensitivity,
}

/// `prove` solves one scenario; it is the caller's, so that it can write a certificate.
pub(crate) fn sweep(
    problem: &Problem,
    prices: &[(f64, f64)],
    soft_costs: &[f64],
    options: &Options,
    prove: impl Fn(&Problem, &Options) -> Result<Outcome> + Sync,
) -> Result<Sweep> {
    let grid = soft_costs
        .iter()
        .flat_map(|&soft| prices.iter().map(move |&(cable, trench)| problem.repriced(cable, trench, soft)));
    let problems: Vec<Problem> = grid.collect::<Result<_>>()?;
    let cases = side_by_side(&problems, options, |problem, options| {
        let best = prove(problem, options)?;
        let mut plain = options.clone().formulation(Formulation::Directed);
        plain.start = None;
        let baseline = |options: Options| {
            let found = (!options.cancel.is_cancelled()).then(|| solve(problem, &options))?;
            found
                .inspect_err(|error| log::debug!("a comparison is left out: {error}"))
                .ok()
                .filter(|outcome| outcome.status != Status::Interrupted)
        };
        let relaxed = plain.clone().method(Method::Lp).formulation(Formulation::Mfgctp).relaxation_only(true);
        Ok(Case {
            zones: baseline(plain.clone().method(Method::Zones)),
            best_prim: baseline(plain.method(Method::BestPrim)),
            relaxation: (problem.edge_count() <= MOST_EDGES_RELAXED).then(|| baseline(relaxed)).flatten(),
            problem: problem.clone(),
            best,
        })
    })?;
    let costs = cases
        .iter()
        .map(|actual| {
            cases.iter().map(|design| Layout::priced(&actual.problem, &design.best.layout.links()).cost).collect()
        })
        .collect();
    let advise = |&soft_cost: &f64| {
        let own: Vec<usize> =
            (0..cases.len()).filter(|&index| cases[index].problem.scenario.soft_cost == soft_cost).collect();
        let designs: Vec<Design> = own.iter().map(|&index| Design::of(&cases[index].best.layout)).collect();
        (!own.is_empty()).then(|| Advice { soft_cost, cases: own, sensitivity: sensitivity(&designs, prices) })
    };
    Ok(Sweep { advice: soft_costs.iter().filter_map(advise).collect(), planned: problems.len(), costs, cases })
}
