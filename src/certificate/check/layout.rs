//! The end of a proof: its layout, what that costs, and the verdict.

use super::model::{Model, ids, size_price, trench_price};
use super::{Check, Verdict, crossing, ensure};
use crate::problem::{Edge, Role};

/// A cable may be this many times its reach, for the rounding of its sum.
const REACH_ALLOWED: f64 = 1.000_000_000_001;

/// The arc into a vertex.
#[derive(Clone, Copy)]
struct Way {
    tail: usize,
    head: usize,
    /// `None` for an opening.
    edge: Option<Edge>,
    cables: i128,
}

/// `proven` is what the steps have shown, and `claimed` what the end says of it.
pub(super) fn verdict(
    model: &Model,
    proven: i128,
    arcs: &[u32],
    (stated_cost, claimed, optimal): (f64, i128, bool),
) -> Check<Verdict> {
    // No real cost is negative.
    ensure!(
        claimed <= proven.max(0),
        "the steps prove a bound of {}, not {}",
        model.real(proven.max(0)),
        model.real(claimed)
    );
    let ways = forest(model, arcs)?;
    check_limits(model, &ways)?;
    let (cost, own_cost) = cost(model, &ways)?;
    let real_cost = model.real(cost);
    // Each of billions of cables is rounded up, so the two can differ by more than this.
    let is_stated = |cost: f64| (cost - stated_cost).abs() <= 1e-6 * cost;
    ensure!(
        real_cost.is_finite() && (is_stated(real_cost) || is_stated(own_cost)),
        "the layout costs {real_cost}, not {stated_cost}"
    );
    // No sound step gets here, so this guards against a fault in the rules themselves.
    ensure!(
        claimed <= cost,
        "the bound passes the cost of its own layout"
    );
    let within_tolerance = cost - claimed <= cost / 1_000_000_000;
    ensure!(
        within_tolerance || !optimal,
        "the layout costs {real_cost}, so the bound {} does not make it optimal",
        model.real(claimed)
    );
    Ok(Verdict {
        cost: own_cost.max(model.real(claimed)),
        lower_bound: model.real(claimed),
        optimal: within_tolerance,
        exact: claimed >= cost,
        infeasible: false,
        steps: 0,
    })
}

fn way(model: &Model, id: u64) -> Check<Way> {
    let problem = model.problem;
    let Some(offset) = (id / 2).checked_sub(problem.edge_count() as u64) else {
        let edge = problem.network.edge((id / 2) as u32);
        let ends = if id.is_multiple_of(2) {
            [edge.from, edge.to]
        } else {
            [edge.to, edge.from]
        };
        let [tail, head] = ends.map(|end| model.numbers[end as usize] as usize);
        ensure!(
            !model.passes_endpoint(tail as u32, head as u32),
            "the layout passes through an endpoint, by arc {id}"
        );
        return Ok(Way {
            tail,
            head,
            edge: Some(edge),
            cables: 0,
        });
    };
    let head = offset as usize + 1;
    let is_root = model
        .by_number
        .get(head)
        .is_some_and(|&index| problem.vertices()[index].role == Role::Root);
    ensure!(
        id.is_multiple_of(2) && is_root,
        "arc {id} is no edge and opens no root"
    );
    Ok(Way {
        tail: 0,
        head,
        edge: None,
        cables: 0,
    })
}

/// Checks that the arcs are a forest that holds all that is needed. Returns each after the one that
/// leads to it.
fn forest(model: &Model, gaps: &[u32]) -> Check<Vec<Way>> {
    let (problem, count) = (model.problem, model.vertex_count());
    let (mut leaving, mut is_entered) = (vec![Vec::new(); count], vec![false; count]);
    for id in ids(gaps)? {
        let way = way(model, id)?;
        ensure!(
            !std::mem::replace(&mut is_entered[way.head], true),
            "the layout enters vertex {} twice",
            way.head
        );
        leaving[way.tail].push(way);
    }
    let (mut ways, mut next) = (leaving[0].clone(), 0);
    while let Some(&Way { head, .. }) = ways.get(next) {
        ways.extend(&leaving[head]);
        next += 1;
    }
    ensure!(
        ways.len() == gaps.len(),
        "part of the layout is not connected to a root"
    );
    ensure!(
        (1..count).all(|vertex| is_entered[vertex] || !model.needed[vertex]),
        "the layout misses a terminal"
    );
    let required = ways
        .iter()
        .filter(|way| way.edge.is_some_and(|edge| edge.required))
        .count();
    ensure!(
        required == problem.network.required_edges().count(),
        "the layout misses a required edge"
    );
    ensure!(
        problem
            .scenario
            .max_roots
            .is_none_or(|limit| leaving[0].len() <= limit as usize),
        "the layout opens too many roots"
    );
    let mut load = vec![0; count];
    for way in ways.iter_mut().rev() {
        way.cables =
            load[way.head] + i128::from(problem.vertices()[model.by_number[way.head]].demand);
        load[way.tail] += way.cables;
    }
    Ok(ways)
}

fn check_limits(model: &Model, ways: &[Way]) -> Check<()> {
    let (problem, count) = (model.problem, model.vertex_count());
    let (mut length, mut leaving) = (vec![0.0; count], vec![0; count]);
    for &Way {
        tail,
        head,
        edge,
        cables,
    } in ways
    {
        let (limits, name) = (
            problem.limits_at(model.point(head as u32)),
            problem.name(model.point(head as u32)),
        );
        let most = edge.map_or(limits.root_capacity, |edge| problem.most_cables(&edge));
        ensure!(
            most.is_none_or(|most| cables <= most.into()),
            "the layout has too many cables into {name:?}"
        );
        length[head] = length[tail] + edge.map_or(0.0, |edge| edge.cable);
        ensure!(
            limits
                .reach
                .is_none_or(|reach| length[head] <= reach * REACH_ALLOWED),
            "the cable to {name:?} is beyond its reach"
        );
        if edge.is_some() {
            leaving[tail] += 1;
            let limits = problem.limits_at(model.point(tail as u32));
            for (most, what) in [
                (limits.max_feeders, "feeders"),
                (limits.max_branches, "branches"),
            ] {
                ensure!(
                    most.is_none_or(|most| leaving[tail] <= most),
                    "the layout has too many {what} at vertex {tail}"
                );
            }
        }
    }
    if problem.scenario.limits.no_crossings {
        let drawn = |edge: Edge| {
            (
                problem.network.polyline(&edge, edge.from),
                [edge.from, edge.to],
            )
        };
        let trenches: Vec<_> = ways.iter().filter_map(|way| way.edge).map(drawn).collect();
        // Before version 3, the problem that was proven allowed that.
        ensure!(
            model.version < 3 || !crossing::any_string_crosses(&trenches),
            "a string of the layout crosses a trench at a point"
        );
        ensure!(
            !crossing::any_cross(trenches.into_iter().map(|own| own.0).collect()),
            "two trenches of the layout cross"
        );
    }
    Ok(())
}

/// The whole cost, rounded up. A coarse scale rounds that far, so the real cost is returned too,
/// for display only.
fn cost(model: &Model, ways: &[Way]) -> Check<(i128, f64)> {
    let problem = model.problem;
    let (mut whole, mut real) = (0, 0.0);
    let mut add = |times: i128, price: f64, weight: f64| {
        if times > 0 {
            whole += times
                * model
                    .scaled(price, weight)
                    .ok_or("the layout's cost is beyond 2^62")?
                    .1;
            real += times as f64 * (price * weight);
        }
        Check::Ok(())
    };
    for way in ways {
        match &way.edge {
            Some(edge) => {
                add(
                    1,
                    trench_price(problem, edge.is_drop, way.cables),
                    problem.trench_weight(edge),
                )?;
                add(1, size_price(problem, way.cables), edge.duct_length())?;
                add(way.cables, problem.cable_price(), edge.cable)?;
            }
            None => add(
                1,
                1.0,
                problem.vertices()[model.by_number[way.head]].opening_cost,
            )?,
        }
    }
    let mut is_entered = vec![false; model.vertex_count()];
    ways.iter().for_each(|way| is_entered[way.head] = true);
    for (vertex, &number) in problem.vertices().iter().zip(&model.numbers) {
        add(
            (!is_entered[number as usize]).into(),
            1.0,
            vertex.revenue.unwrap_or(0.0),
        )?;
    }
    Ok((whole, real))
}
