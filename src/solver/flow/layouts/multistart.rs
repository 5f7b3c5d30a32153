//! Layouts among junctions, from many starts (Ribeiro, Uchoa and Werneck, 2002).
//!
//! Each local optimum gets other parts of the graph right. Together they use few edges, so the best
//! layout on those is quickly found.

use super::recombine::solve_on;
use crate::error::Result;
use crate::model::{Arc, Graph, Tree};
use crate::solver::context::Context;
use crate::solver::flow::part::Part;
use crate::solver::heuristics::rounded;
use crate::solver::record::Journal;
use crate::solver::tuning::layouts::{NOISE, STARTS, STARTS_KEPT};
use crate::sorting::Order;
use crate::trace::Source;

pub fn multistart(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    point: &[f64],
    seed: u64,
) -> Result<()> {
    let graph = &part.graph;
    let found = context.threads.map(true, 0..STARTS, |start| {
        rounded(context, graph, &disturbed(graph, point, seed ^ start))
    });
    let mut found: Vec<Tree> = found.into_iter().flatten().collect();
    found.order_by_key(|tree| tree.cost);
    found.truncate(STARTS_KEPT);

    // Another layout may run through a trench the other way, or leave any junction out.
    let mut is_kept = vec![false; graph.arcs.len()];
    for &index in found
        .iter()
        .chain([&part.tree])
        .flat_map(|tree| &tree.arcs[1..])
    {
        let Arc { tail, head, .. } = graph.arcs[index as usize];
        is_kept[index as usize] = true;
        for back in graph.entering(tail) {
            is_kept[back] |= graph.hops[back].tail == head;
        }
    }
    for unused in graph
        .vertices()
        .filter_map(|vertex| graph.unused_arc(vertex))
    {
        is_kept[unused as usize] = true;
    }
    part.offer(journal, found.into_iter().next(), Source::Rounding);
    solve_on(context, journal, part, &is_kept)
}

/// The point, trusted to a random degree, and with some vertices favoured at random.
fn disturbed(graph: &Graph, point: &[f64], seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    let trust = random.f64();
    let discounts: Vec<f64> = (0..graph.len())
        .map(|_| 1.0 - NOISE * random.f64())
        .collect();
    let value = |(arc, value): (&Arc, &f64)| {
        1.0 - (1.0 - trust * value) * discounts[arc.tail as usize] * discounts[arc.head as usize]
    };
    graph.arcs.iter().zip(point).map(value).collect()
}
