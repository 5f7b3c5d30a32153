//! The bounds of the paper's undirected formulations, which have no certificate.
//!
//! One comes from the LP's duals and holds for any duals (Neumaier and Shcherbina, 2004). The
//! others need no LP, so that a search ends even if the engine fails.

use super::{INFINITE, Proven};
use crate::collections::{NONE, Sets};
use crate::lp::{Column, Row, bound_from_duals};
use crate::model::{Arc, CAP, Graph, Kind, Scale, Tree};

/// Covers rounding in the LP's coefficients, as a share of its range of costs.
const COEFFICIENT_ERROR: f64 = 1e-11;

/// An LP whose objective stands for the whole cost `offset + unit * objective`.
pub struct ScaledLp<'a, Rows> {
    pub columns: &'a [Column],
    pub rows: Rows,
    pub offset: i128,
    pub unit: f64,
    /// About how many coefficients add up to a layout's cost.
    pub terms: usize,
}

/// With the model's scale as `step`, the bound is rounded up to its unit.
pub fn by_duals<'a>(
    step: Option<Scale>,
    lp: ScaledLp<impl Iterator<Item = &'a Row>>,
    duals: &[f64],
) -> Proven {
    let value = bound_from_duals(lp.columns, lp.rows, duals);
    if !value.is_finite() {
        return Proven::NOTHING;
    }
    let error = COEFFICIENT_ERROR * (value.abs() + lp.terms as f64);
    let above_offset = ((value - error) * lp.unit)
        .floor()
        .clamp(0.0, 4.0 * CAP as f64);
    let bound = lp.offset + above_offset as i128;
    Proven(step.map_or(bound, |scale| scale.round_up(bound)))
}

/// No cable is shorter than its shortest path, and no real trench is cheaper than nothing.
pub fn by_shortest_paths(graph: &Graph) -> Proven {
    Proven(graph.base_cost() - graph.constant)
}

/// There is no layout if the dug trenches hold a cycle or too many roots, or if the trenches that
/// are not dug cut a terminal off.
pub fn by_contradiction(graph: &Graph, trenches: &[Arc], dug: &[Option<bool>]) -> Option<Proven> {
    let mut sets = Sets::new(graph.len());
    let (mut has_cycle, mut opened) = (false, 0);
    for (arc, _) in trenches
        .iter()
        .zip(dug)
        .filter(|(_, dug)| **dug == Some(true))
    {
        has_cycle |= !sets.join(arc.tail, arc.head);
        opened += i64::from(arc.kind == Kind::Opening);
    }
    for (arc, _) in trenches.iter().zip(dug).filter(|(_, dug)| dug.is_none()) {
        sets.join(arc.tail, arc.head);
    }
    let has_too_many_roots = graph.openings.is_some_and(|limit| opened > limit);
    let is_cut_off = graph
        .terminals()
        .any(|terminal| sets.find(terminal) != sets.find(0));
    (has_cycle || has_too_many_roots || is_cut_off).then_some(Proven(INFINITE))
}

/// With every trench decided and no contradiction, a node is one forest: its bound and its layout.
pub fn by_only_layout(
    graph: &Graph,
    column_of_arc: &[u32],
    dug: &[Option<bool>],
) -> Option<(Proven, Tree)> {
    if dug.contains(&None) {
        return None;
    }
    let tree = layout_within(graph, |arc| dug[column_of_arc[arc] as usize] == Some(true))?;
    Some((Proven(tree.cost), tree))
}

/// Directs the dug trenches away from the source.
pub fn layout_within(graph: &Graph, is_dug: impl Fn(usize) -> bool) -> Option<Tree> {
    let mut arcs = vec![NONE; graph.len()];
    let mut pending = vec![0];
    while let Some(tail) = pending.pop() {
        for &arc in graph.out_arcs.of(tail) {
            let head = graph.arcs[arc as usize].head;
            if is_dug(arc as usize) && arcs[head as usize] == NONE {
                arcs[head as usize] = arc;
                pending.push(head);
            }
        }
    }
    Tree::trimmed(graph, arcs)
}
