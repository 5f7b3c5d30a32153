//! Choosing trenches by the cables that they carry.
//!
//! In a fractional point a vertex may be half on a trunk, and half a leaf with another parent. Both
//! arcs are then half dug, but taking the leaf's would send the whole trunk the long way round.

use crate::model::{Graph, Kind};
use crate::solver::bound::Arborescence;

/// Loads count to this many parts in a cable.
const RESOLUTION: f64 = 1e6;
const LAST_RESORT: i64 = 1 << 40;

/// A point to round: 1 on the arborescence that carries most and is dug deepest, and less than the
/// `estimate` elsewhere.
pub fn along_loads(graph: &Graph, estimate: &[f64], loads: &[f32]) -> Vec<f64> {
    let mut costs = Vec::with_capacity(graph.arcs.len());
    for ((arc, &load), &dug) in graph.arcs.iter().zip(loads).zip(estimate) {
        let worth = f64::from(load) * dug;
        costs.push(match arc.kind {
            // Junctions that serve nothing are trimmed later.
            Kind::Unused => LAST_RESORT,
            _ => -((worth * RESOLUTION) as i64).min(LAST_RESORT),
        });
    }
    let mut arborescence = Arborescence::default();
    if arborescence.solve(graph, &costs).is_none() {
        return estimate.to_vec();
    }
    let mut point: Vec<f64> = estimate.iter().map(|value| value / 2.0).collect();
    for &arc in &arborescence.arcs[1..] {
        if loads[arc as usize] > 0.0 {
            point[arc as usize] = 1.0;
        }
    }
    point
}
