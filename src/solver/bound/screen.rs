//! Ruling out, quickly, the arcs whose refunded cost is not below a limit.
//!
//! Every figure here errs on the low side of an arc's cost, so an arc that is ruled out is truly at
//! or above the limit. The rest are then priced exactly.

use super::Levels;
use crate::model::{Arc, Candidate, Implicit, Sieve};
use crate::solver::ceilings::MOST_VERTICES_PRICED;
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

/// Levels are whole numbers of at most 24 bits, so their differences are exact in single precision.
/// What is rounded is a product with a detour, which is lowered by far more than its error, and a
/// sum of at most 2^14 terms, which is raised by twice its greatest error.
const DETOUR_SAFETY: f64 = 1.0 - 1e-5;
const REFUND_SAFETY: f64 = 1.0 + 2e-3;
const _: () = assert!(MOST_VERTICES_PRICED <= 16 << 14);
/// For sums of a few doubles, each below 2^62.
const SUM_SAFETY: f64 = 4096.0;
const KNOTS: usize = 10;

/// The arcs into one vertex that may be below its limit.
pub struct Screened {
    pub arcs: Vec<Arc>,
    /// Lower than was asked for if it overflowed, and perhaps by a rounding error otherwise.
    pub limit: i64,
    /// Whether too many arcs were below the limit that was asked for.
    pub has_overflowed: bool,
}

struct Screen<'a, S: Simd> {
    simd: S,
    levels: &'a Levels,
    head: u32,
    /// Its slots, each with the longest detour on which it pays any toll, longest first.
    slots: Vec<(f32, usize)>,
    /// The most that an arc can be refunded, at detours of `knot(0)`, `knot(1)` and so on.
    most_refunds: [f64; KNOTS + 1],
    longest: f64,
    cables: f64,
    own_level: f64,
    limit: f64,
    most_arcs: usize,
    kept: Vec<(f64, Candidate)>,
}

#[simd]
pub fn screen<S: Simd>(
    simd: S,
    implicit: &Implicit,
    levels: &Levels,
    head: u32,
    limit: i64,
    most_arcs: usize,
) -> Screened {
    let mut screen = Screen::new(simd, levels, head);
    (screen.limit, screen.most_arcs) = (limit as f64, most_arcs);
    screen.find_most_refunds();
    implicit.sift(head, &mut screen);
    screen.tighten();
    Screened {
        arcs: screen
            .kept
            .iter()
            .map(|kept| implicit.arc(&kept.1))
            .collect(),
        limit: limit.min(screen.limit as i64),
        has_overflowed: screen.limit < limit as f64,
    }
}

/// Roughly the refunded costs of some arcs into `head`, given as `(tail, trench, detour)`.
#[simd]
pub fn rough_costs<S: Simd>(
    simd: S,
    levels: &Levels,
    head: u32,
    arcs: &[(u32, f64, f64)],
) -> Vec<f64> {
    let screen = Screen::new(simd, levels, head);
    let mut costs = Vec::with_capacity(arcs.len());
    for &(tail, trench, detour) in arcs {
        costs.push(trench - screen.refund(tail, detour) + screen.own_excess(tail, detour));
    }
    costs
}

impl<'a, S: Simd> Screen<'a, S> {
    #[inline(always)]
    fn new(simd: S, levels: &'a Levels, head: u32) -> Self {
        let potentials = &levels.potentials;
        let (mut slots, mut highest) = (Vec::new(), 1.0f32);
        for slot in potentials.regions.slots_at(head) {
            let values = potentials.values[slot].load(simd);
            let cables = potentials.cables[potentials.regions.blocks[slot] as usize].load(simd);
            highest = highest.max(values.reduce_max());
            // A terminal with no cables pays on any detour.
            slots.push(((values / cables.max(1e-20)).reduce_max(), slot));
        }
        slots.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        Self {
            simd,
            levels,
            head,
            slots,
            most_refunds: [0.0; KNOTS + 1],
            longest: f64::from(highest) * potentials.unit,
            cables: levels.cables[head as usize] as f64,
            own_level: f64::from(potentials.at(head, head)) * potentials.unit,
            limit: 0.0,
            most_arcs: 0,
            kept: Vec::new(),
        }
    }

    /// No arc is refunded more than one from the source, where all potentials are 0.
    #[inline(always)]
    fn find_most_refunds(&mut self) {
        for knot in 0..=KNOTS {
            self.most_refunds[knot] = REFUND_SAFETY * self.refund(0, self.knot(knot));
        }
    }

    #[inline(always)]
    fn knot(&self, index: usize) -> f64 {
        self.longest * (index * index) as f64 / (KNOTS * KNOTS) as f64
    }

    /// The refund falls with the detour and is convex in it, so it lies below every chord.
    #[inline(always)]
    fn most_refund(&self, detour: f64) -> f64 {
        let place = detour / self.longest * (KNOTS * KNOTS) as f64;
        let below = place.sqrt() as usize;
        if below >= KNOTS {
            return self.most_refunds[KNOTS];
        }
        let share = (place - (below * below) as f64) / (2 * below + 1) as f64;
        (1.0 - share) * self.most_refunds[below] + share * self.most_refunds[below + 1]
    }

    /// The sum of the tolls on an arc.
    #[inline(always)]
    fn refund(&self, tail: u32, detour: f64) -> f64 {
        let potentials = &self.levels.potentials;
        let detour = (DETOUR_SAFETY * detour / potentials.unit) as f32;
        let mut tolls = f32x16::splat(self.simd, 0.0);
        for &(longest, slot) in &self.slots {
            if longest <= detour {
                break;
            }
            tolls += potentials.rise(self.simd, slot, tail, detour).max(0.0);
        }
        f64::from(tolls.reduce_sum()) * potentials.unit
    }

    /// What the arc adds to the path of its own head.
    #[inline(always)]
    fn own_excess(&self, tail: u32, detour: f64) -> f64 {
        let potentials = &self.levels.potentials;
        let behind = f64::from(potentials.at(self.head, tail)) * potentials.unit;
        (behind + DETOUR_SAFETY * self.cables * detour - self.own_level).max(0.0)
    }

    fn tighten(&mut self) {
        if self.kept.len() > self.most_arcs {
            let by_cost = |a: &(f64, Candidate), b: &(f64, Candidate)| a.0.total_cmp(&b.0);
            self.limit = self
                .kept
                .select_nth_unstable_by(self.most_arcs, by_cost)
                .1
                .0;
            self.kept.retain(|kept| kept.0 < self.limit);
        }
    }
}

impl<S: Simd> Sieve for Screen<'_, S> {
    #[inline(always)]
    fn may_want(&self, trench: f64, detour: f64) -> bool {
        trench - self.most_refund(detour) + self.own_excess(0, detour) - SUM_SAFETY < self.limit
    }

    #[inline(always)]
    fn offer(&mut self, candidate: &Candidate) {
        let Candidate {
            tail,
            trench,
            detour,
            ..
        } = *candidate;
        let refund = REFUND_SAFETY * self.refund(tail, detour);
        let cost = trench - refund + self.own_excess(tail, detour) - SUM_SAFETY;
        if cost < self.limit {
            self.kept.push((cost, *candidate));
            if self.kept.len() > self.most_arcs.saturating_mul(2) {
                self.tighten();
            }
        }
    }
}
