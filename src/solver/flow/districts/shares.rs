//! Sharing out the cost of the trenches into each border vertex.

use super::owners::Owners;
use crate::model::Graph;
use crate::solver::bound::Multipliers;
use crate::solver::potentials::Heights;

/// What one district has to do with the vertices of the others.
pub struct Shares {
    /// By vertex.
    pub is_border: Vec<bool>,
    /// By arc: what it pays of a trench into its border.
    pub paid: Vec<i64>,
}

/// By district and vertex: the sum of its terminals' potentials there.
pub fn presence(graph: &Graph, owners: &Owners, heights: &Heights) -> Vec<Vec<f64>> {
    let mut presence = vec![vec![0.0; graph.len()]; owners.count as usize];
    for terminal in graph.terminals() {
        let own = &mut presence[owners.of[terminal as usize] as usize];
        for &(vertex, height) in &heights[terminal as usize] {
            own[vertex as usize] += height as f64;
        }
    }
    presence
}

/// A district's border is where it has potentials. There it pays its tolls, and of what all tolls
/// leave of a trench's cost, a part that goes by its presence. That is room for its tolls to rise.
pub fn share_out(
    graph: &Graph,
    owners: &Owners,
    presence: &[Vec<f64>],
    multipliers: &Multipliers,
) -> Vec<Shares> {
    let mut tolls = vec![vec![0i64; graph.arcs.len()]; presence.len()];
    for terminal in graph.terminals() {
        let own = &mut tolls[owners.of[terminal as usize] as usize];
        for entry in &multipliers.by_vertex[terminal as usize] {
            own[entry.arc as usize] = own[entry.arc as usize].saturating_add(entry.value);
        }
    }
    let none = |_| Shares {
        is_border: vec![false; graph.len()],
        paid: vec![0; graph.arcs.len()],
    };
    let mut shares: Vec<Shares> = presence.iter().map(none).collect();
    let mut left: Vec<i64> = graph.arcs.iter().map(|arc| arc.trench.max(0)).collect();
    let refunded = |arc: usize| {
        graph.arcs[arc].trench as f64 - tolls.iter().map(|own| own[arc] as f64).sum::<f64>()
    };
    for vertex in graph.vertices() {
        // The discount of a required edge says nothing of the other ways in.
        let ways_in = graph
            .entering(vertex)
            .filter(|&arc| graph.arcs[arc].trench >= 0);
        let cheapest = ways_in.map(refunded).fold(f64::INFINITY, f64::min);
        let all: f64 = presence.iter().map(|own| own[vertex as usize]).sum();
        for (number, shares) in shares.iter_mut().enumerate() {
            let present = presence[number][vertex as usize];
            if present == 0.0 || number == owners.of[vertex as usize] as usize {
                continue;
            }
            shares.is_border[vertex as usize] = true;
            for arc in graph.real_entering(vertex) {
                let room = (refunded(arc) - cheapest).max(0.0) * present / all;
                shares.paid[arc] = tolls[number][arc]
                    .saturating_add(room as i64)
                    .min(left[arc]);
                left[arc] -= shares.paid[arc];
            }
        }
    }
    shares
}
