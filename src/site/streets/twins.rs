//! Lines that run over the same ground, such as a duct or a main under its street.
//!
//! They get the same nodes, so that they become the same pieces, of which the cheapest stays.

use super::plan::Plan;
use crate::collections::Lists;
use crate::control::Watch;
use crate::error::Result;
use crate::geometry::distance_to;
use crate::problem::{Position, distance};
use rstar::{AABB, RTreeObject};

/// Pairs of pieces that run together, and how far apart that may be.
pub(super) struct Twins {
    pairs: Vec<[u32; 2]>,
    tolerance: f64,
}

impl Twins {
    pub fn find(plan: &Plan, tolerance: f64, watch: &Watch) -> Result<Self> {
        let mut pairs = Vec::new();
        for (count, own) in plan.index.iter().enumerate() {
            watch.poll(count, "joining streets")?;
            let (low, high) = (own.envelope().lower(), own.envelope().upper());
            let around =
                AABB::from_corners(low.map(|at| at - tolerance), high.map(|at| at + tolerance));
            for other in plan.index.locate_in_envelope_intersecting(around) {
                if own.about < other.about && run_together(own.ends, other.ends, tolerance) {
                    pairs.push([own.about, other.about]);
                }
            }
        }
        pairs.sort_unstable();
        Ok(Self { pairs, tolerance })
    }

    /// Cuts each piece at the nodes of its twins that lie on it.
    pub fn share_nodes(&self, plan: &mut Plan) {
        if self.pairs.is_empty() {
            return;
        }
        let cuts = Lists::new(plan.pieces.len(), plan.cuts.iter().copied());
        for [from, to] in self.pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            let ends = plan.ends(&plan.pieces[to as usize]);
            for &node in plan.pieces[from as usize]
                .ends
                .clone()
                .iter()
                .chain(cuts.of(from))
            {
                let at = plan.nodes[node as usize];
                if distance_to(ends, at) <= self.tolerance {
                    plan.cut(to, at);
                }
            }
        }
    }
}

/// Whether they share a stretch, and not only a place. Such a stretch ends at two of their ends.
fn run_together(a: [Position; 2], b: [Position; 2], tolerance: f64) -> bool {
    let shared = [(a[0], b), (a[1], b), (b[0], a), (b[1], a)]
        .map(|(end, other)| Some(end).filter(|&end| distance_to(other, end) <= tolerance));
    let ends = || shared.iter().flatten();
    ends().any(|&p| ends().any(|&q| distance(p, q) > 2.0 * tolerance))
}
