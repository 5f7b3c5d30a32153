//! The few best arcs into each vertex, for a graph that is too large to hold.
//!
//! An arc's *price* is its trench cost plus the detour of its head's own cables. Each vertex keeps
//! the arcs priced below a threshold. To make a relaxation of that, one stand-in arc from the
//! source, with no detour and the threshold as its trench cost, replaces all the others. Moving a
//! vertex from a dropped arc to its stand-in lengthens no cable and costs no more, so a bound on
//! the thin graph holds for the whole one.

use super::{Arc, CAP, Candidate, Graph, Implicit, Sieve};
use crate::problem::Layout;
use crate::sorting::Order;

/// The arcs that one vertex keeps, and its threshold if any is dropped.
pub(crate) struct Cheapest {
    kept: Vec<(i64, Arc)>,
    pub threshold: Option<i64>,
}

/// The same, while they are sought.
struct Sifting<'a> {
    implicit: &'a Implicit<'a>,
    cables: i64,
    degree: usize,
    kept: Vec<(i64, Arc)>,
    threshold: Option<i64>,
}

impl Cheapest {
    /// At most `degree` arcs into the inner vertex `head`, priced for so many `cables`.
    pub fn into(implicit: &Implicit, head: u32, cables: i64, degree: usize) -> Self {
        let mut sifting = Sifting {
            implicit,
            cables,
            degree,
            kept: Vec::new(),
            threshold: None,
        };
        implicit.sift(head, &mut sifting);
        sifting.tighten();
        let Sifting {
            kept, threshold, ..
        } = sifting;
        Self { kept, threshold }
    }

    pub fn arcs(&self) -> impl Iterator<Item = Arc> + '_ {
        self.kept.iter().map(|entry| entry.1)
    }
}

impl Sifting<'_> {
    fn tighten(&mut self) {
        if self.kept.len() > self.degree {
            let price = self
                .kept
                .select_nth_unstable_by_key(self.degree, |entry| entry.0)
                .1
                .0;
            self.kept.retain(|entry| entry.0 < price);
            self.threshold = Some(price);
        }
    }
}

impl Sieve for Sifting<'_> {
    fn may_want(&self, trench: f64, detour: f64) -> bool {
        self.threshold
            .is_none_or(|limit| trench + self.cables as f64 * detour < limit as f64)
    }

    fn offer(&mut self, candidate: &Candidate) {
        let arc = self.implicit.arc(candidate);
        let cable = self.cables.saturating_mul(self.implicit.detour(&arc));
        let price = cable.saturating_add(arc.trench).min(CAP);
        if self.threshold.is_none_or(|limit| price < limit) {
            self.kept.push((price, arc));
            if self.kept.len() > 2 * self.degree {
                self.tighten();
            }
        }
    }
}

impl Implicit<'_> {
    /// For bounds: what the vertices keep, in their order, and their stand-ins.
    pub fn relaxation(&self, kept: &[Cheapest]) -> Graph {
        let mut arcs: Vec<Arc> = kept.iter().flat_map(Cheapest::arcs).collect();
        for (head, cheapest) in (1..).zip(kept) {
            if let Some(threshold) = cheapest.threshold {
                arcs.push(self.stand_in(head, threshold));
            }
        }
        self.model.graph_of(arcs)
    }

    /// An arc from the source that has no detour, and is no edge of the problem.
    pub fn stand_in(&self, head: u32, trench: i64) -> Arc {
        Arc {
            id: self.model.stand_in_id(head - 1),
            head,
            cable: self.distance[head as usize],
            trench,
            ..Arc::default()
        }
    }

    /// For layouts: the `arcs`, those of the `first` layout and those that leave its roots.
    pub fn core(&self, mut arcs: Vec<Arc>, first: &Layout) -> Graph {
        arcs.extend(self.skeleton(first));
        for &root in &first.root_vertices {
            arcs.extend(self.arcs_from(root));
        }
        self.graph_of(arcs)
    }

    /// The graph of the trench `arcs`, which may be repeated.
    pub fn graph_of(&self, mut arcs: Vec<Arc>) -> Graph {
        arcs.order_by_key(|arc| arc.id);
        arcs.dedup_by_key(|arc| arc.id);
        self.model.graph_of(arcs)
    }
}
