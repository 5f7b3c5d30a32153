//! The step of a rollout that best meets a budget or a coverage.
//!
//! The curve has only the plans that are optimal at some scale. One between two of them may meet
//! the goal better, but none lies below the curve, and that bounds by how much.

use super::RolloutStep;
use super::curve::Curve;
use crate::error::{Error, Result, bad_input};
use crate::figures::figure;
use crate::problem::{Layout, Problem, check_amount};
use crate::sorting::Order;

/// What a plan is picked for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum RolloutGoal {
    /// The most revenue, or the most terminals, for at most this cost.
    Budget(f64),
    /// The least cost for at least this share of the terminals.
    Coverage(f64),
}

/// The step for a [`RolloutGoal`], and how far it can be from the best of all plans.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RolloutChoice {
    /// What it was picked for.
    pub goal: RolloutGoal,
    /// Its place among the steps.
    pub step: usize,
    /// For a budget, the most revenue that any plan wins within it. For a coverage, the least that
    /// any plan costs which reaches it.
    pub bound: f64,
    /// The difference between the step and the `bound`, as a share of the greater.
    pub gap: f64,
}

/// Costs and shares that are meant to be equal may differ by this share.
const ROUNDING: f64 = 1e-12;

fn terminals_for(share: f64, layout: &Layout) -> usize {
    let all = layout.connected + layout.left_out.len();
    (share * all as f64 * (1.0 - ROUNDING)).ceil() as usize
}

impl RolloutGoal {
    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::Budget(budget) => check_amount("⟦--budget⟧", budget).map(drop),
            Self::Coverage(share) if (0.0..=1.0).contains(&share) => Ok(()),
            Self::Coverage(share) => {
                bad_input!("⟦--coverage⟧ is {share}; give a share from 0 to 1, such as 0.8 for 80%")
            }
        }
    }

    fn is_met_by(self, step: &RolloutStep) -> bool {
        let layout = &step.outcome.layout;
        match self {
            Self::Budget(budget) => step.cost() <= budget * (1.0 + ROUNDING),
            Self::Coverage(share) => layout.connected >= terminals_for(share, layout),
        }
    }

    pub(super) fn lies_between(self, [left, right]: [&RolloutStep; 2]) -> bool {
        self.is_met_by(left) != self.is_met_by(right)
    }

    pub(super) fn choose(
        self,
        problem: &Problem,
        curve: &Curve,
        corners: &[usize],
    ) -> Result<RolloutChoice> {
        let steps: Vec<&RolloutStep> = corners.iter().map(|&corner| &curve.found[corner]).collect();
        let mut revenues: Vec<f64> = problem
            .vertices()
            .iter()
            .filter_map(|vertex| vertex.revenue)
            .collect();
        revenues.order_by(f64::total_cmp);
        let (step, bound, own) = match self {
            Self::Budget(budget) => {
                let Some(step) = steps.iter().rposition(|step| self.is_met_by(step)) else {
                    return Err(Error::infeasible(format!(
                        "the terminals that have no revenue must be connected, and the cheapest plan found for them costs {}; raise ⟦--budget⟧",
                        figure(steps[0].cost())
                    )));
                };
                let (mut most, each) = (curve.most_revenue(budget), revenues[0]);
                if revenues.last() == Some(&each) {
                    most = each * (most / each + 1e-6).floor();
                }
                (step, most.max(steps[step].revenue), steps[step].revenue)
            }
            Self::Coverage(share) => {
                let fullest = &steps[steps.len() - 1].outcome.layout;
                let (wanted, all) = (
                    terminals_for(share, fullest),
                    fullest.connected + fullest.left_out.len(),
                );
                let Some(step) = steps.iter().position(|step| self.is_met_by(step)) else {
                    return Err(Error::infeasible(format!(
                        "the largest plan found connects {} of {all} terminals; lower ⟦--coverage⟧, or loosen the limits",
                        fullest.connected
                    )));
                };
                // A plan with so many wins at least the smallest revenues.
                let with_revenue = wanted.saturating_sub(all - revenues.len());
                let least = curve.least_cost(revenues[..with_revenue].iter().sum());
                (step, least.min(steps[step].cost()), steps[step].cost())
            }
        };
        let gap = (bound - own).abs() / bound.max(own).max(f64::MIN_POSITIVE);
        Ok(RolloutChoice {
            goal: self,
            step,
            bound,
            gap,
        })
    }
}
