//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) over exchanges of one edge.

use super::exchange::Exchange;
use super::one_opt;
use crate::control::Watch;
use crate::model::{Carrier, Graph, Tree};
use crate::solver::tuning::layouts::HEAT;

/// The low bits of one random number pick a tolerance from a table, and the rest a depth.
const TOLERANCE_BITS: u32 = 10;

/// Random exchanges, at first also some that cost a little, then 1-opt. Each sweep tries every arc
/// of the `core`.
pub fn anneal(
    whole: &Graph,
    start: &Tree,
    core: &[bool],
    sweeps: usize,
    seed: u64,
    watch: &Watch,
) -> Option<Tree> {
    let (graph, remap) = whole.restricted(|arc| core[arc] || start.holds(whole, arc));
    let start = start.carried(&Carrier::whole(whole, &graph, &remap))?;
    let mut search = Exchange::new(&graph, &start);
    let mut random = fastrand::Rng::with_seed(seed);
    // A site may be dense here and sparse there, so each vertex has a temperature of its own.
    let price = |arc: usize| search.trench(arc as u32).max(0.0) + search.detour(arc as u32);
    let cheapest_way_in = |vertex| {
        graph
            .real_entering(vertex)
            .map(price)
            .fold(f64::INFINITY, f64::min)
    };
    let scales: Vec<f64> = (0..graph.len() as u32).map(cheapest_way_in).collect();
    let tolerances: Vec<f64> = (0..1 << TOLERANCE_BITS)
        .map(|_| -(1.0 - random.f64()).ln())
        .collect();
    let (mut heat, last_heat) = HEAT;
    let cooling = (last_heat / heat).powf(1.0 / sweeps as f64);
    for _ in 0..sweeps {
        if watch.stopped() {
            break;
        }
        heat *= cooling;
        for vertex in graph.vertices() {
            for arc in graph.real_entering(vertex) {
                let draw = random.u32(..) as usize;
                let levels = (draw >> TOLERANCE_BITS).trailing_zeros() as usize / 2;
                let tolerance = tolerances[draw % (1 << TOLERANCE_BITS)];
                let least_gain = -heat * scales[vertex as usize] * tolerance;
                search.try_exchange(vertex, arc, levels, least_gain);
            }
        }
    }
    let is_taken = |arc: usize| remap.arcs[arc] == search.arcs[whole.arcs[arc].head as usize];
    Some(one_opt(whole, Tree::of_taken(whole, is_taken)?, watch))
}
