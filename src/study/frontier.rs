//! The layouts that are optimal for some ratio of the trench price to the cable price.
//!
//! Each layout's cost is a line in the ratio, and the optimum is their lower envelope, which is concave. So if the
//! optimal layouts at two ratios are still optimal where their lines cross, nothing lies between them.

use super::side_by_side;
use crate::error::{Result, bad_input};
use crate::problem::{Problem, check_amount};
use crate::solver::{Options, Outcome, Status, solve};

/// Sums of the same lengths in another order differ by less than this share.
const NOISE: f64 = 1e-13;

pub(crate) struct Frontier {
    /// By rising ratio.
    pub pieces: Vec<Piece>,
    /// Whether every solve was proven, so that no layout is missing.
    pub is_complete: bool,
    pub least_regret: usize,
    pub solves: usize,
}

pub(crate) struct Piece {
    /// At the prices where it was found.
    pub problem: Problem,
    pub outcome: Outcome,
    /// The ratios at which it is optimal.
    pub from: f64,
    pub to: f64,
    /// The most that it costs above the optimum anywhere in the range, as a share.
    pub regret: f64,
}

impl Piece {
    /// Its cost is `intercept + ratio * slope`, for each unit of the cable price.
    pub fn intercept(&self) -> f64 {
        let layout = &self.outcome.layout;
        layout.cable_length
            + if layout.opening_cost > 0.0 { layout.opening_cost / self.problem.scenario.cable_cost } else { 0.0 }
    }

    pub fn slope(&self) -> f64 {
        self.outcome.layout.trench_weight()
    }

    fn cost(&self, ratio: f64) -> f64 {
        if ratio.is_infinite() { self.slope() } else { self.intercept() + ratio * self.slope() }
    }

    /// The prices `(cable, trench)` at which it ties with one that is better at higher ratios, if the two really cross.
    fn tie(&self, next: &Self) -> Option<(f64, f64)> {
        let (less_trench, more_cable) = (self.slope() - next.slope(), next.intercept() - self.intercept());
        (less_trench > NOISE * self.slope() && more_cable > NOISE * next.intercept())
            .then_some((less_trench, more_cable))
    }
}

pub(crate) fn frontier(problem: &Problem, (lowest, highest): (f64, f64), options: &Options) -> Result<Frontier> {
    check_amount("the lowest ratio", lowest)?;
    check_amount("the highest ratio", if highest == f64::INFINITY { 0.0 } else { highest })?;
    if lowest >= highest {
        bad_input!("the range of ratios, {lowest} to {highest}, is empty; put the lower end first");
    }
    // Opening costs do not scale with the prices, so with them the cable price must stay as given.
    let has_opening_costs = problem.vertices().iter().any(|vertex| vertex.opening_cost > 0.0);
    let cable_cost = problem.scenario.cable_cost;
    if has_opening_costs && (highest.is_infinite() || cable_cost == 0.0) {
        bad_input!("with opening costs the frontier needs a positive --cable-cost and a finite --range, such as 0:100");
    }
    let solve_at = |(cable, trench): (f64, f64), options: &Options| {
        let (cable, trench) =
            if has_opening_costs { (cable_cost, cable_cost * trench / cable) } else { (cable, trench) };
        let problem = problem.repriced(cable, trench, problem.scenario.soft_cost)?;
        Ok(Piece { outcome: solve(&problem, options)?, problem, from: lowest, to: highest, regret: 0.0 })
    };
    let ends = [(1.0, lowest), if highest.is_infinite() { (0.0, 1.0) } else { (1.0, highest) }];
    let mut found = side_by_side(&ends, options, |&prices, options| solve_at(prices, options))?;
    let (mut solves, mut is_complete) =
        (found.len(), found.iter().all(|piece| piece.outcome.status == Status::Optimal));
    let mut pending = if found.len() == 2 { vec![(0, 1)] } else { Vec::new() };
    while !pending.is_empty() {
        let ties: Vec<_> = pending
            .drain(..)
            .filter_map(|(left, right): (usize, usize)| Some((left, right, found[left].tie(&found[right])?)))
            .collect();
        let between = side_by_side(&ties, options, |&(left, right, prices), options| {
            Ok((
                left,
                right,
                prices.1 / prices.0,
                solve_at(prices, &options.clone().start(found[left].outcome.layout.clone()))?,
            ))
        })?;
        solves += between.len();
        for (left, right, ratio, piece) in between {
            is_complete &= piece.outcome.status == Status::Optimal;
            if piece.cost(ratio) < (1.0 - NOISE) * found[left].cost(ratio).min(found[right].cost(ratio)) {
                pending.extend([(left, found.len()), (found.len(), right)]);
                found.push(piece);
            }
        }
    }
    let mut pieces = envelope(found, lowest, highest);
    let corners: Vec<(f64, f64)> =
        pieces.iter().flat_map(|piece| [piece.from, piece.to].map(|ratio| (ratio, piece.cost(ratio)))).collect();
    // A ratio of two lines is monotone, so the worst regret is at a corner.
    for piece in &mut pieces {
        let regret = |&(ratio, least): &(f64, f64)| {
            if piece.cost(ratio) > least { piece.cost(ratio) / least - 1.0 } else { 0.0 }
        };
        piece.regret = corners.iter().map(regret).fold(0.0, f64::max);
    }
    let least_regret = (0..pieces.len()).min_by(|&a, &b| pieces[a].regret.total_cmp(&pieces[b].regret)).unwrap_or(0);
    Ok(Frontier { pieces, is_complete: is_complete && !options.cancel.is_cancelled(), least_regret, solves })
}

/// Keeps the layouts that are the only optimum over some stretch of the range.
fn envelope(mut found: Vec<Piece>, lowest: f64, highest: f64) -> Vec<Piece> {
    found.sort_by(|a, b| b.slope().total_cmp(&a.slope()).then(b.intercept().total_cmp(&a.intercept())));
    let mut kept: Vec<Piece> = Vec::new();
    for mut piece in found {
        while kept.last().is_some_and(|last| piece.cost(last.from) <= (1.0 + NOISE) * last.cost(last.from)) {
            kept.pop();
        }
        match kept.last_mut() {
            None => kept.push(piece),
            Some(last) if piece.cost(highest) < (1.0 - NOISE) * last.cost(highest) => {
                piece.from =
                    ((piece.intercept() - last.intercept()) / (last.slope() - piece.slope())).clamp(lowest, highest);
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
