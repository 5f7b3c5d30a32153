//! The weight of each arc in its branching score: a guess at how much a branching on it would raise
//! the bound. It only ranks the arcs.

use super::remainder::Remainder;
use crate::model::{Graph, Kind};
use crate::solver::tuning::search::{DETOUR_SWEEPS, LEAST_REROUTING_COST};
use crate::sorting::Order;

/// An estimate is kept this far from 0 and 1, as it is too rough to call an arc decided.
pub const ESTIMATE_RANGE: (f64, f64) = (0.01, 0.99);
/// Large enough to put a fractional junction before any arc.
const JUNCTION_PRIORITY: f64 = 1e6;

/// By arc.
pub fn weights(node: &Remainder) -> Vec<f64> {
    let (graph, estimate) = (&node.graph, node.method.estimate());
    if graph.has_many_junctions() {
        return with_junctions_first(graph, estimate, by_tolls(node));
    }
    by_rerouting(graph, estimate, node.method.loads())
}

fn is_fractional(value: f64) -> bool {
    (ESTIMATE_RANGE.0..ESTIMATE_RANGE.1).contains(&value)
}

/// The trench, times the terminals that pay for it.
fn by_tolls(node: &Remainder) -> Vec<f64> {
    let payers = node.best.multipliers().payers(&node.graph);
    let arcs = node.graph.arcs.iter().zip(payers);
    arcs.map(|(arc, payers)| f64::from(1 + payers) * arc.trench.max(1) as f64)
        .collect()
}

/// Whether a junction is used comes first: without one arc, a trench only takes the next.
fn with_junctions_first(graph: &Graph, estimate: &[f64], mut weights: Vec<f64>) -> Vec<f64> {
    for (index, arc) in graph.arcs.iter().enumerate() {
        if arc.kind == Kind::Unused && is_fractional(estimate[index]) {
            let arcs_in = graph.real_entering(arc.head);
            let entering: f64 = arcs_in.map(|arc| estimate[arc] * weights[arc]).sum();
            weights[index] = JUNCTION_PRIORITY * entering;
        }
    }
    weights
}

/// What it would cost to move all cables into the head onto the arc, and to move its own to the
/// best other arc. A trunk may also pass the head by, which costs more where that is far from its
/// neighbours.
fn by_rerouting(graph: &Graph, estimate: &[f64], loads: &[f32]) -> Vec<f64> {
    let detours = mean_detours(graph, loads);
    let trench = |arc: usize| graph.arcs[arc].trench.max(0) as f64;
    let moving = |from: usize, to: usize| {
        let longer = detour_by(graph, &detours, to) - detour_by(graph, &detours, from);
        f64::from(loads[from]) * longer + estimate[from] * (trench(to) - trench(from))
    };
    let dug: f64 = (0..estimate.len())
        .map(|arc| estimate[arc] * trench(arc))
        .sum();
    let least = 1.0 + LEAST_REROUTING_COST * dug / graph.len() as f64;
    let size = |cost: f64| least + cost.max(0.0);

    let mut weights = vec![size(0.0) * size(0.0); graph.arcs.len()];
    for arcs in graph.vertices().map(|vertex| graph.real_entering(vertex)) {
        let nearest = arcs.clone().map(trench).fold(f64::INFINITY, f64::min);
        for arc in arcs.clone() {
            let (mut taking, mut leaving) = (0.0, 0.0);
            if is_fractional(estimate[arc]) {
                let others = arcs.clone().filter(|&other| other != arc);
                taking = others.clone().map(|other| moving(other, arc)).sum();
                let moves = others.map(|other| moving(arc, other));
                leaving = moves.reduce(f64::min).unwrap_or(0.0);
            }
            let rerouting = size(taking) * size(leaving) * size(trench(arc)) / least;
            weights[arc] = size(nearest) * rerouting.sqrt();
        }
    }
    weights
}

/// By vertex: how far the cables that reach it have come out of their way, on average.
fn mean_detours(graph: &Graph, loads: &[f32]) -> Vec<f64> {
    let mut loaded: Vec<usize> = (0..loads.len()).filter(|&arc| loads[arc] > 0.0).collect();
    // Most cables run outward, so few sweeps in this order are enough.
    loaded.order_by_key(|&arc| graph.distance[graph.arcs[arc].head as usize]);
    let head = |arc: usize| graph.arcs[arc].head as usize;
    let mut detours = vec![0.0; graph.len()];
    for _ in 0..DETOUR_SWEEPS {
        for arcs in loaded.chunk_by(|&one, &other| head(one) == head(other)) {
            let (mut sum, mut load) = (0.0, 0.0);
            for &arc in arcs {
                sum += f64::from(loads[arc]) * detour_by(graph, &detours, arc);
                load += f64::from(loads[arc]);
            }
            detours[head(arcs[0])] = sum / load;
        }
    }
    detours
}

fn detour_by(graph: &Graph, detours: &[f64], arc: usize) -> f64 {
    let hop = graph.hops[arc];
    detours[hop.tail as usize] + hop.detour as f64
}
