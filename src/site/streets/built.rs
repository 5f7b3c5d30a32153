//! Nodes on the streets where the trenches of a built plan end.

use super::plan::{Plan, nearest_in};
use crate::problem::{Position, distance};
use std::collections::HashMap;

/// Returns a node for each of the `places` that is within `tolerance` of a street. A node within
/// `rounding` of the nearest place on the street is taken as it is.
pub(super) fn nodes_at(
    plan: &mut Plan,
    places: impl Iterator<Item = Position>,
    tolerance: f64,
    rounding: f64,
) -> Vec<u32> {
    let mut cuts: HashMap<u32, Vec<u32>> = HashMap::new();
    for &(piece, node) in &plan.cuts {
        cuts.entry(piece).or_default().push(node);
    }
    let mut nodes = Vec::new();
    for at in places {
        let Some((_, piece)) = nearest_in(&plan.index, at).filter(|found| found.0 <= tolerance)
        else {
            continue;
        };
        let (foot, within) = (plan.foot(piece, at), cuts.entry(piece).or_default());
        let known = plan.pieces[piece as usize].ends.iter().chain(&*within);
        let away = |&node: &u32| distance(plan.nodes[node as usize], foot);
        let nearest = known.copied().min_by(|a, b| away(a).total_cmp(&away(b)));
        let node = nearest
            .filter(|node| away(node) <= rounding)
            .unwrap_or_else(|| plan.cut(piece, foot));
        within.push(node);
        nodes.push(node);
    }
    nodes
}
