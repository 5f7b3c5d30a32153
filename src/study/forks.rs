//! Proposing fork points from a layout. The proof then covers the graph with those points, not the
//! whole plane.

use crate::error::{ErrorKind, Result};
use crate::problem::{Layout, Position, Problem, Scenario, distance};
use crate::site::{Frame, Obstacles, Site, conflicts, fork_name};
use crate::solver::{Formulation, Method, Options, solve};
use crate::sorting::Order;

/// Each round solves once and proposes again.
const ROUNDS: usize = 2;
/// The solves that only propose stop at this gap.
const PROPOSING_GAP: f64 = 1e-4;
/// A fork must promise this share of the cost of the two trenches that it joins.
const LEAST_SAVING: f64 = 2e-3;

/// Solves roughly, and adds junctions where two trenches would best part and where trenches cross.
///
/// Returns the larger problem, and a layout to [start](Options::start) its solve from. `problem`
/// must come from `site`. It takes up to half of the time limit, so set [`Options::started`] if the
/// solve that follows is to have the rest.
pub fn propose_forks(
    site: &Site,
    problem: &Problem,
    options: &Options,
) -> Result<(Problem, Layout)> {
    let options = &options
        .clone()
        .started(options.started.unwrap_or_else(crate::system::now));
    let (watch, mut problem) = (&options.watch(), problem.clone());
    let frame = Frame::of(site)?;
    let obstacles = match Obstacles::new(site, &frame, &[], watch) {
        Err(_) if watch.stopped() => {
            return Ok((
                problem.clone(),
                solve(&problem, &options.clone().method(Method::ModPrim))?.layout,
            ));
        }
        other => other?,
    };
    let mut proposing = options
        .clone()
        .gap(options.gap.max(PROPOSING_GAP))
        .formulation(Formulation::Directed)
        .relaxation_only(false);
    if proposing.method == Method::Lp {
        proposing.method = Method::Auto;
    }
    // Each proposing solve may take a quarter of the time, so that the one that proves has half.
    let until_quarter = |quarters: usize| match options
        .time_limit
        .into_iter()
        .chain(options.total_time_limit)
        .min()
    {
        Some(limit) => proposing
            .clone()
            .time_limit(limit.mul_f64(quarters as f64 / 4.0)),
        None => proposing.clone(),
    };
    let allowed = |places: Vec<Position>| {
        places
            .into_iter()
            .filter(|&at| obstacles.objection(at).is_none())
            .map(<[f64; 2]>::from)
    };
    let mut layout = match solve(&problem, &until_quarter(1)) {
        // Forks may make a layout possible. Those of the best without limits are the ones to try.
        Err(error) if error.kind() == ErrorKind::Infeasible => {
            let unlimited = problem.unlimited();
            let free = solve(&unlimited, &until_quarter(1))?.layout;
            let mut scenario = problem.scenario.clone();
            scenario.forks.extend(allowed(proposals(&unlimited, &free)));
            problem = site.problem_within(&scenario, watch)?;
            solve(&problem, &until_quarter(2))?.layout
        }
        solved => solved?.layout,
    };
    for round in 1..=ROUNDS {
        let first_fork = problem.vertex_count() - problem.scenario.forks.len();
        let mut forks = Vec::new();
        let mut renamed = std::collections::HashMap::new();
        for trench in layout
            .trenches
            .iter()
            .filter(|trench| trench.link.to as usize >= first_fork)
        {
            renamed.insert(&trench.to, fork_name(site, forks.len()));
            forks.push(problem.scenario.forks[trench.link.to as usize - first_fork]);
        }
        let kept = forks.len();
        forks.extend(allowed(proposals(&problem, &layout)));
        if forks.len() == kept || watch.stopped() {
            break;
        }
        let larger = match site.problem_within(
            &Scenario {
                forks,
                ..problem.scenario.clone()
            },
            watch,
        ) {
            Err(_) if watch.stopped() => break,
            other => other?,
        };
        let name = |old: &String| renamed.get(old).unwrap_or(old).clone();
        let start = larger.evaluate(
            layout
                .trenches
                .iter()
                .map(|trench| (name(&trench.from), name(&trench.to))),
        )?;
        layout = if round < ROUNDS {
            solve(&larger, &until_quarter(round + 1).start(start))?.layout
        } else {
            start
        };
        problem = larger;
    }
    Ok((problem, layout))
}

/// Where two trenches that leave one point would best part, and where trenches cross.
fn proposals(problem: &Problem, layout: &Layout) -> Vec<Position> {
    let price = |cables: u64| problem.scenario.trench_cost + problem.cable_price() * cables as f64;
    // For each vertex, the next point on each of its trenches, with the cables that leave by it (or
    // arrive: negative).
    let mut arms: Vec<Vec<(Position, i64)>> = vec![Vec::new(); problem.vertex_count()];
    for trench in layout.trenches.iter().filter(|trench| !trench.existing) {
        let line = problem.polyline(trench);
        if let ([_, second, ..], [.., last_but_one, _]) = (&line[..], &line[..]) {
            arms[trench.link.from as usize].push((*second, trench.demand as i64));
            arms[trench.link.to as usize].push((*last_but_one, -(trench.demand as i64)));
        }
    }
    let mut found: Vec<Position> = conflicts(problem, layout)
        .crossings
        .into_iter()
        .map(|crossing| crossing.1)
        .collect();
    for (vertex, arms) in problem.vertices().iter().zip(&mut arms) {
        let Some(centre) = vertex.position else {
            continue;
        };
        let bearing = |at: Position| (at.y - centre.y).atan2(at.x - centre.x);
        arms.order_by(|a, b| bearing(a.0).total_cmp(&bearing(b.0)));
        for index in 0..if arms.len() > 2 {
            arms.len()
        } else {
            arms.len() / 2
        } {
            let ((a, by_a), (b, by_b)) = (arms[index], arms[(index + 1) % arms.len()]);
            let pulls = [(a, by_a), (b, by_b), (centre, by_a + by_b)]
                .map(|(at, cables)| (at, price(cables.unsigned_abs())));
            let cost = |fork: Position| {
                pulls
                    .iter()
                    .map(|&(at, weight)| weight * distance(at, fork))
                    .sum::<f64>()
            };
            found.extend(
                Some(weber_point(&pulls))
                    .filter(|&fork| cost(fork) < (1.0 - LEAST_SAVING) * cost(centre)),
            );
        }
    }
    found
}

/// The point of least weighted distance, by Weiszfeld's iteration.
fn weber_point(pulls: &[(Position, f64); 3]) -> Position {
    let origin = pulls[2].0;
    let mut fork = origin + ((pulls[0].0 - origin) + (pulls[1].0 - origin)) / 3.0;
    for _ in 0..100 {
        let weights = pulls.map(|(at, weight)| weight / distance(at, fork).max(1e-30));
        fork = origin
            + ((pulls[0].0 - origin) * weights[0] + (pulls[1].0 - origin) * weights[1])
                / weights.iter().sum::<f64>();
    }
    fork
}
