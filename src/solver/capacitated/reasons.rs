//! Simple reasons why no layout meets the limits, each with the least value that might do.

use crate::collections::Queue;
use crate::error::quoted;
use crate::figures::{counted, figure};
use crate::problem::{Neighbours, Problem, REACH_TOLERANCE, crossing};
use crate::sorting::Order;
use ordered_float::OrderedFloat;

/// More cables than any site has.
const UNLIMITED: u64 = 1 << 40;

/// For each point, the shortest cable from any root.
pub fn shortest_cables(problem: &Problem) -> Vec<f64> {
    let neighbours = problem.network.neighbours();
    let (mut shortest, mut queue) = (
        vec![f64::INFINITY; problem.vertex_count()],
        Queue::new(problem.vertex_count()),
    );
    for root in problem.network.roots() {
        queue.offer(root, OrderedFloat(0.0));
    }
    while let Some((reached, vertex)) = queue.pop() {
        shortest[vertex as usize] = reached.0;
        let is_open = |other: u32| {
            shortest[other as usize].is_infinite() && problem.network.may_lead(vertex, other)
        };
        neighbours.each(vertex, is_open, |_, edge| {
            _ = queue.offer(edge.other_end(vertex), reached + edge.cable)
        });
    }
    shortest
}

pub fn simple_reason(problem: &Problem, shortest: &[f64]) -> Option<String> {
    out_of_reach(problem, shortest)
        .or_else(|| too_many_for_a_trench(problem))
        .or_else(|| too_many_for_the_roots(problem))
        .or_else(|| required_edges_cross(problem))
}

fn out_of_reach(problem: &Problem, shortest: &[f64]) -> Option<String> {
    let with_reach = (0..)
        .zip(shortest)
        .filter_map(|(vertex, &length)| Some((vertex, length, problem.limits_at(vertex).reach?)));
    let beyond = with_reach.filter(|&(_, length, reach)| length > reach * (1.0 + REACH_TOLERANCE));
    let (vertex, length, reach) = beyond.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let enough = (length * 1e4).ceil() / 1e4;
    Some(format!(
        "the shortest cable to {} is {} long, and may be {}; raise {} to at least {}",
        quoted(problem.name(vertex)),
        figure(length),
        figure(reach),
        if problem.vertices()[vertex as usize].limits.reach.is_some() {
            "its reach"
        } else {
            "⟦--reach⟧"
        },
        enough.max(length)
    ))
}

/// What each trench at a vertex holds, the most first.
fn trenches_at(problem: &Problem, neighbours: &Neighbours, vertex: u32) -> Vec<u64> {
    let mut holds = Vec::new();
    neighbours.each(
        vertex,
        |_| true,
        |_, edge| holds.push(problem.most_cables(edge).map_or(UNLIMITED, u64::from)),
    );
    holds.order_by(|a, b| b.cmp(a));
    holds
}

/// The remedy for a trench that is too small.
fn trench_option(problem: &Problem, holds: u64) -> &'static str {
    let limits = &problem.scenario.limits;
    match () {
        () if limits
            .sizes
            .last()
            .is_some_and(|size| u64::from(size.0) == holds) =>
        {
            "the largest of ⟦--sizes⟧"
        }
        () if limits.max_cables.map(u64::from) == Some(holds) => "⟦--max-cables⟧",
        () => "their max_cables",
    }
}

fn too_many_for_a_trench(problem: &Problem) -> Option<String> {
    let neighbours = problem.network.neighbours();
    let several = (0..)
        .zip(problem.vertices())
        .filter(|(_, vertex)| vertex.cables > 1);
    let with_limit = several.filter_map(|(index, vertex)| {
        Some((vertex, *trenches_at(problem, &neighbours, index).first()?))
    });
    let (vertex, holds) = with_limit
        .filter(|&(vertex, holds)| u64::from(vertex.cables) > holds)
        .max_by_key(|found| found.0.cables)?;
    Some(format!(
        "{} has {} cables, which take one path, and the trenches at it hold {holds}; raise {} to at least {}",
        quoted(&vertex.name),
        vertex.cables,
        trench_option(problem, holds),
        vertex.cables
    ))
}

fn too_many_for_the_roots(problem: &Problem) -> Option<String> {
    let (cables, neighbours) = (problem.all_cables(), problem.network.neighbours());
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
    if capacity < cables {
        let least = cables.div_ceil(roots as u64);
        return Some(format!(
            "{cables} cables need a root capacity of at least {least} at {}, and there is room for {capacity} in all; raise ⟦--root-capacity⟧ to {least}, or add a root",
            counted(roots, "root")
        ));
    }
    if of_the_best(through_feeders) < cables {
        let (needed, option) = (
            cables.div_ceil(fullest.max(1)),
            trench_option(problem, fullest),
        );
        let larger = format!("{option} to at least {}", cables.div_ceil(feeders.max(1)));
        return Some(match () {
            () if needed <= feeders => format!(
                "the feeders at the roots cannot hold {cables} cables; raise their max_cables"
            ),
            () if is_feeder_limit_met => format!(
                "{cables} cables need at least {needed} feeders of {fullest}, and {feeders} are allowed; raise ⟦--max-feeders⟧ to {}, or {larger}",
                needed.div_ceil(roots as u64)
            ),
            () => format!(
                "{cables} cables need at least {needed} feeders of {fullest}, and the roots have {}; raise {larger}, or add a root",
                counted(feeders as usize, "edge")
            ),
        });
    }
    let room = of_the_best(either);
    (room < cables).then(|| format!("by their capacities and their feeders, the roots can take {room} of {cables} cables; raise either, or add a root"))
}

fn required_edges_cross(problem: &Problem) -> Option<String> {
    let required: Vec<_> = problem
        .network
        .required_edges()
        .filter(|_| problem.scenario.limits.no_crossings)
        .map(|(_, edge)| edge)
        .collect();
    let lines: Vec<_> = required
        .iter()
        .map(|edge| problem.network.polyline(edge, edge.from))
        .collect();
    let [first, second] = crossing::pairs(&lines)
        .first()?
        .map(|index| required[index as usize])
        .map(|edge| problem.pair(edge.from, edge.to));
    Some(format!(
        "the required edges {first} and {second} cross; drop one of them, or ⟦--no-crossings⟧"
    ))
}
