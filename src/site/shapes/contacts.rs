//! Making contacts exact.
//!
//! A corner that was drawn on a side is a little off it after rounding or projection, and the
//! routes' predicates are exact. So the side gets that corner as one of its own. A side is changed
//! only where a route could tell.

use super::Shape;
use super::drawing::{Chain, Corner, STRAYING};
use crate::control::Watch;
use crate::error::Result;
use crate::geometry::{Segment, along, between, offset, turn, within};
use crate::problem::Position;
use crate::site::Frame;
use crate::sorting::Order;
use rstar::RTree;
use std::collections::HashSet;

const EARTH_RADIUS: f64 = 6_371_000.0;

/// A corner to add to a side.
pub(super) struct Insertion {
    pub chain: u32,
    pub side: u32,
    pub at: Position,
}

/// A corner that lies on a side as drawn.
#[derive(Clone, Copy, PartialEq)]
enum Contact {
    /// The predicates would take it for what it is not.
    Misplaced,
    Harmless,
}

/// How far left of the drawn line a place near one of its chords is.
pub(super) fn depth([start, end]: [Corner; 2], at: Position) -> f64 {
    let chord = [start.at, end.at];
    let share = along(chord, at).clamp(0.0, 1.0);
    offset(chord, at) - 4.0 * start.bulge * share * (1.0 - share)
}

pub(super) struct Contacts<'a> {
    pub shapes: &'a [Shape],
    pub regions: &'a [u32],
    pub frame: &'a Frame,
    /// By region: whether its rings may reach across each other by the rounding of their
    /// coordinates.
    pub is_rough: &'a [bool],
}

impl Contacts<'_> {
    /// The corners that lie on the side of another ring or line, or on a far side of their own.
    pub fn find(&self, chains: &[Chain], watch: &Watch) -> Result<Vec<Insertion>> {
        let mut sides = Vec::new();
        for (number, chain) in (0..).zip(chains) {
            for index in 0..chain.side_count() {
                sides.push(Segment {
                    ends: chain.side(index).map(|corner| corner.at),
                    about: (number, index as u32),
                });
            }
        }
        let sides = RTree::bulk_load(sides);
        let is_curved = self.frame.centre.is_some()
            || self.shapes.iter().any(|shape| shape.coordinates.is_some());
        let (mut insertions, mut changed) = (Vec::new(), HashSet::new());
        let corners = chains
            .iter()
            .flat_map(|chain| chain.corners.iter().map(move |corner| (chain, corner.at)));
        for (count, (own, at)) in corners.enumerate() {
            watch.poll(count, "preparing obstacles")?;
            let mut reach = if is_curved {
                2.0 * STRAYING * self.frame.metre()
            } else {
                1e-12 * at.coords.amax()
            };
            if self.is_rough[self.region(own)] {
                reach += 2.0 * own.rounding;
            }
            let mut touched: Vec<(u32, f64, u32, Contact)> = Vec::new();
            for side in within(&sides, at, reach).filter(|side| !side.ends.contains(&at)) {
                let (number, index) = side.about;
                if let Some(contact) =
                    self.contact(own, at, &chains[number as usize], index as usize, is_curved)
                {
                    touched.push((number, offset(side.ends, at).abs(), index, contact));
                }
            }
            // Near a corner it may touch two sides, and must join only one.
            touched.order_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            touched.dedup_by(|next, kept| next.0 == kept.0 && next.1 > 0.0);
            for (chain, _, side, contact) in touched {
                insertions.push(Insertion { chain, side, at });
                if contact == Contact::Misplaced {
                    changed.insert((chain, side));
                }
            }
        }
        // A side that bends to one corner could pass another on the wrong hand, so it takes them
        // all.
        insertions.retain(|insertion| changed.contains(&(insertion.chain, insertion.side)));
        Ok(insertions)
    }

    fn region(&self, chain: &Chain) -> usize {
        self.regions[chain.shape as usize] as usize
    }

    fn contact(
        &self,
        own: &Chain,
        at: Position,
        other: &Chain,
        index: usize,
        is_curved: bool,
    ) -> Option<Contact> {
        let side = other.side(index);
        let [a, b] = side.map(|corner| corner.at);
        let [own_shape, other_shape] = [own, other].map(|chain| &self.shapes[chain.shape as usize]);
        let is_one_region = own_shape.is_area && self.region(own) == self.region(other);
        let hand = turn(a, b, at);
        let matters = match (&own_shape.role, &other_shape.role) {
            _ if is_one_region => true,
            (own, other) if own.blocks() && other.blocks() => hand > 0,
            (own, other) if own.is_soft() && other.blocks() => hand < 0,
            (own, other) if own.blocks() && other.is_soft() => hand != 0,
            _ => return None,
        };
        let contact = if matters {
            Contact::Misplaced
        } else {
            Contact::Harmless
        };
        if hand == 0 {
            return between(a, b, at).then_some(contact);
        }
        let mut noise = if is_curved {
            self.projection_noise(side)
        } else {
            1e-13 * a.coords.amax().max(b.coords.amax())
        };
        if is_one_region && self.is_rough[self.region(own)] {
            noise += own.rounding + other.rounding;
        }
        let length = (b - a).norm();
        let from_start = along([a, b], at) * length;
        if from_start <= noise || from_start >= length - noise {
            return None;
        }
        // It is on the drawn line, or between that and the chord.
        (depth(side, at) * f64::from(hand) <= noise).then_some(contact)
    }

    /// Positions are rounded to micrometres, and a side is taken for a parabola, which is right to
    /// the third order.
    fn projection_noise(&self, [start, end]: [Corner; 2]) -> f64 {
        let metres = (end.at - start.at).norm() / self.frame.metre();
        (5e-6 + 0.02 * metres.powi(3) / EARTH_RADIUS.powi(2)) * self.frame.metre()
            + 0.002 * start.bulge.abs()
    }
}

pub(super) fn insert(chains: &mut [Chain], mut insertions: Vec<Insertion>) {
    let share = |chain: &Chain, insertion: &Insertion| {
        along(
            chain.side(insertion.side as usize).map(|corner| corner.at),
            insertion.at,
        )
    };
    insertions.order_by(|a, b| {
        let shares = [a, b].map(|insertion| share(&chains[insertion.chain as usize], insertion));
        (a.chain, a.side)
            .cmp(&(b.chain, b.side))
            .then(shares[0].total_cmp(&shares[1]))
    });
    insertions.dedup_by_key(|insertion| (insertion.chain, insertion.side, insertion.at));
    for of_chain in insertions.chunk_by(|a, b| a.chain == b.chain) {
        let chain = &mut chains[of_chain[0].chain as usize];
        let mut pending = of_chain.iter().peekable();
        let mut corners = Vec::with_capacity(chain.corners.len() + of_chain.len());
        for (index, &start) in (0..).zip(&chain.corners) {
            let (mut corner, mut done) = (start, 0.0);
            // The bulge of a piece goes with the square of its length.
            while let Some(insertion) = pending.next_if(|insertion| insertion.side == index) {
                let reached = share(chain, insertion).clamp(0.0, 1.0);
                corners.push(Corner {
                    bulge: start.bulge * (reached - done) * (reached - done),
                    ..corner
                });
                let is_on_seam = start.is_on_seam && chain.side(index as usize)[1].is_on_seam;
                (corner, done) = (
                    Corner {
                        at: insertion.at,
                        is_drawn: false,
                        is_on_seam,
                        bulge: 0.0,
                    },
                    reached,
                );
            }
            corners.push(Corner {
                bulge: start.bulge * (1.0 - done) * (1.0 - done),
                ..corner
            });
        }
        chain.corners = corners;
    }
}
