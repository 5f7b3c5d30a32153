//! The layouts that are optimal for some ratio of the trench price to the cable price.
//!
//! Each layout's cost is a line in the ratio, and the optimum is their lower envelope, which is
//! concave. So if the optimal layouts at two ratios are still optimal where their lines cross,
//! nothing lies between them.

use super::side_by_side;
use crate::error::{Result, bad_input};
use crate::problem::{Problem, check_amount};
use crate::solver::{Options, Outcome, Status, solve};
use crate::sorting::Order;

/// Sums of the same lengths in another order differ by less than this share.
const NOISE: f64 = 1e-13;

/// A layout that costs at most this much more than the optimum is as good, for choosing the few
/// that matter.
pub(crate) const NEAR_OPTIMAL: f64 = 0.01;

/// The layouts that are optimal for some ratio of the trench price to the cable price.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frontier {
    /// By rising ratio.
    pub pieces: Vec<FrontierPiece>,
    /// Whether every solve was made and proven, so that no layout is missing.
    pub is_complete: bool,
    /// How many solves it took.
    pub solves: usize,
}

/// One layout of a [`Frontier`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FrontierPiece {
    /// At the prices where it was found.
    pub problem: Problem,
    /// The solve that found it.
    pub outcome: Outcome,
    /// The least ratio at which it is optimal.
    pub from: f64,
    /// The greatest, which may be infinite.
    pub to: f64,
    /// The most that it costs above the optimum anywhere in the range: 0.01 is 1%.
    pub regret: f64,
}

impl Frontier {
    /// The index of the piece whose regret is least, if there are any.
    pub fn least_regret(&self) -> Option<usize> {
        (0..self.pieces.len())
            .min_by(|&a, &b| self.pieces[a].regret.total_cmp(&self.pieces[b].regret))
    }

    /// The fewest pieces of which one is nearly optimal at every ratio, and the one of least
    /// regret. Each comes with the ratios at which it is nearly optimal.
    pub(crate) fn key_pieces(&self) -> Vec<(usize, [f64; 2])> {
        let stretches: Vec<[f64; 2]> = (0..self.pieces.len())
            .map(|index| self.nearly_optimal(index))
            .collect();
        let mut chosen: Vec<usize> = self.least_regret().into_iter().collect();
        let mut first_uncovered = 0;
        let mut reached = self.pieces.first().map_or(0.0, |first| first.from);
        while first_uncovered < stretches.len() {
            // Later pieces reach further, so the last one that leaves no gap is the best.
            let best = (first_uncovered..stretches.len())
                .rfind(|&index| stretches[index][0] <= reached)
                .unwrap_or(first_uncovered);
            chosen.push(best);
            reached = stretches[best][1];
            first_uncovered = if self.pieces.last().is_some_and(|last| reached >= last.to) {
                stretches.len()
            } else {
                best + 1
            };
        }
        chosen.sort_unstable();
        chosen.dedup();
        chosen
            .into_iter()
            .map(|index| (index, stretches[index]))
            .collect()
    }

    /// A line lies below a concave function on one stretch, whose ends are found by walking out
    /// from the piece.
    fn nearly_optimal(&self, index: usize) -> [f64; 2] {
        let own = &self.pieces[index];
        let allowed = 1.0 + NEAR_OPTIMAL;
        let is_near =
            |other: &FrontierPiece, ratio: f64| own.cost(ratio) <= allowed * other.cost(ratio);
        let crossing = |other: &FrontierPiece| {
            ((allowed * other.intercept() - own.intercept())
                / (own.slope() - allowed * other.slope()))
            .max(other.from)
            .min(other.to)
        };
        let below = self.pieces[..index]
            .iter()
            .rev()
            .find(|other| !is_near(other, other.from));
        let above = self.pieces[index + 1..]
            .iter()
            .find(|other| !is_near(other, other.to));
        [
            below.map_or(self.pieces[0].from, crossing),
            above.map_or(self.pieces[self.pieces.len() - 1].to, crossing),
        ]
    }
}

impl FrontierPiece {
    /// Its cost is `intercept + ratio * slope`, for each unit of the cable price.
    fn intercept(&self) -> f64 {
        let layout = &self.outcome.layout;
        layout.load_length
            + if layout.fixed_cost() > 0.0 {
                layout.fixed_cost() / self.problem.scenario.cable_cost
            } else {
                0.0
            }
    }

    fn slope(&self) -> f64 {
        self.outcome.layout.trench_weight()
    }

    fn cost(&self, ratio: f64) -> f64 {
        if ratio.is_infinite() {
            self.slope()
        } else {
            self.intercept() + ratio * self.slope()
        }
    }

    /// The prices `(cable, trench)` at which it ties with one that is better at higher ratios, if
    /// the two really cross.
    fn tie(&self, next: &Self) -> Option<(f64, f64)> {
        let (less_trench, more_cable) = (
            self.slope() - next.slope(),
            next.intercept() - self.intercept(),
        );
        (less_trench > NOISE * self.slope() && more_cable > NOISE * next.intercept())
            .then_some((less_trench, more_cable))
    }
}

/// Finds the layouts that are optimal for a `range` of ratios, `(lowest, highest)`. The highest may
/// be infinite.
pub fn frontier(problem: &Problem, range: (f64, f64), options: &Options) -> Result<Frontier> {
    let (lowest, highest) = range;
    let options = &options.with_deadline();
    check_amount("the lowest ratio", lowest)?;
    check_amount(
        "the highest ratio",
        if highest == f64::INFINITY {
            0.0
        } else {
            highest
        },
    )?;
    if lowest >= highest {
        bad_input!("the range of ratios, {lowest} to {highest}, is empty; put the lower end first");
    }
    // Opening costs, size costs, revenues and a drop price do not scale with the prices, so with them the
    // cable price must stay as given.
    let mut opening_costs = problem.vertices().iter().map(|vertex| vertex.opening_cost);
    let has_fixed_costs = opening_costs.any(|cost| cost > 0.0)
        || problem.scenario.drop_cost > Some(0.0)
        || !problem.sizes.costs.is_empty()
        || problem.has_revenues();
    let cable_cost = problem.scenario.cable_cost;
    if has_fixed_costs && (highest.is_infinite() || cable_cost == 0.0) {
        bad_input!(
            "with opening costs, size costs, revenues or a drop price the frontier needs a positive ⟦--cable-cost⟧ and a \
             finite ⟦--range⟧, such as 0:100"
        );
    }
    let solve_at = |(cable, trench): (f64, f64), options: &Options| {
        let (cable, trench) = if has_fixed_costs {
            (cable_cost, cable_cost * trench / cable)
        } else {
            (cable, trench)
        };
        let problem = problem.repriced(cable, trench, problem.scenario.soft_cost)?;
        Ok(FrontierPiece {
            outcome: solve(&problem, options)?,
            problem,
            from: lowest,
            to: highest,
            regret: 0.0,
        })
    };
    let ends = [
        (1.0, lowest),
        if highest.is_infinite() {
            (0.0, 1.0)
        } else {
            (1.0, highest)
        },
    ];
    let mut found = side_by_side(&ends, 2, options, |&prices, options| {
        solve_at(prices, options)
    })?;
    let (mut solves, mut is_complete) = (
        found.len(),
        found.len() == 2
            && found
                .iter()
                .all(|piece| piece.outcome.status == Status::Optimal),
    );
    let mut pending = if found.len() == 2 {
        vec![(0, 1)]
    } else {
        Vec::new()
    };
    while !pending.is_empty() {
        let ties: Vec<_> = pending
            .drain(..)
            .filter_map(|(left, right): (usize, usize)| {
                Some((left, right, found[left].tie(&found[right])?))
            })
            .collect();
        let between = side_by_side(&ties, 0, options, |&(left, right, prices), options| {
            Ok((
                left,
                right,
                prices.1 / prices.0,
                solve_at(
                    prices,
                    &options.clone().start(found[left].outcome.layout.clone()),
                )?,
            ))
        })?;
        solves += between.len();
        is_complete &= between.len() == ties.len();
        for (left, right, ratio, piece) in between {
            is_complete &= piece.outcome.status == Status::Optimal;
            if piece.cost(ratio)
                < (1.0 - NOISE) * found[left].cost(ratio).min(found[right].cost(ratio))
            {
                pending.extend([(left, found.len()), (found.len(), right)]);
                found.push(piece);
            }
        }
    }
    let mut pieces = envelope(found, lowest, highest);
    let corners: Vec<(f64, f64)> = pieces
        .iter()
        .flat_map(|piece| [piece.from, piece.to].map(|ratio| (ratio, piece.cost(ratio))))
        .collect();
    // A ratio of two lines is monotone, so the worst regret is at a corner.
    for piece in &mut pieces {
        let regret = |&(ratio, least): &(f64, f64)| {
            if piece.cost(ratio) > least {
                piece.cost(ratio) / least - 1.0
            } else {
                0.0
            }
        };
        piece.regret = corners.iter().map(regret).fold(0.0, f64::max);
    }
    Ok(Frontier {
        pieces,
        is_complete,
        solves,
    })
}

/// Keeps the layouts that are the only optimum over some stretch of the range.
fn envelope(mut found: Vec<FrontierPiece>, lowest: f64, highest: f64) -> Vec<FrontierPiece> {
    found.order_by(|a, b| {
        b.slope()
            .total_cmp(&a.slope())
            .then(b.intercept().total_cmp(&a.intercept()))
    });
    let mut kept: Vec<FrontierPiece> = Vec::new();
    for mut piece in found {
        while kept
            .last()
            .is_some_and(|last| piece.cost(last.from) <= (1.0 + NOISE) * last.cost(last.from))
        {
            kept.pop();
        }
        match kept.last_mut() {
            None => kept.push(piece),
            Some(last) if piece.cost(highest) < (1.0 - NOISE) * last.cost(highest) => {
                piece.from = ((piece.intercept() - last.intercept())
                    / (last.slope() - piece.slope()))
                .clamp(lowest, highest);
                last.to = piece.from;
                kept.push(piece);
            }
            Some(_) => {}
        }
    }
    if let Some(last) = kept.last_mut() {
        last.to = highest;
    }
    kept
}
