//! Polygons that a route may enter, at a price or by a rule: ground, and a wind farm's lease.

use super::borders::Side;
use super::obstacles::convex_wedge;
use super::{Obstacles, ShapeRole};
use crate::geometry::{along, foot, meeting_points, near, offset, within};
use crate::problem::{Position, distance};
use crate::sorting::Order;

/// A point outside the lease may be reached by a way outside that is so many times as long as the
/// shortest.
const WAY_IN: f64 = 3.0;

/// A part of a leg that meets no border.
struct Stretch {
    length: f64,
    factor: f64,
    /// The piece of the lease that it is in.
    piece: Option<u32>,
}

/// What the areas mean for the routes that start or end at a point.
#[derive(Clone, Default)]
pub(super) struct Exit {
    /// Where its routes may bend on their way into the lease, or out of dear ground.
    pub gates: Vec<Position>,
    /// How far a route from it may run outside the lease.
    pub allowance: f64,
}

/// The places on a side that are just so far from another, which it comes nearer to.
fn at_distance(
    [from, to]: [Position; 2],
    at: Position,
    reach: f64,
) -> impl Iterator<Item = Position> {
    let aside = offset([from, to], at);
    let half = (reach * reach - aside * aside).sqrt() / distance(from, to);
    let shares = [-half, half]
        .map(|step| along([from, to], at) + step)
        .into_iter();
    shares
        .filter(|share| (0.0..=1.0).contains(share))
        .map(move |share| from + (to - from) * share)
}

impl Obstacles<'_> {
    /// The dearest ground that holds a place, and the piece of the lease that does.
    fn areas_at(&self, at: Position) -> (f64, Option<u32>) {
        let (mut factor, mut piece) = (None, None);
        for holder in self
            .borders
            .holders(at, |region| self.role(region).is_passable())
        {
            match *self.role(holder.region) {
                ShapeRole::Ground(own) => factor = Some(own.max(factor.unwrap_or(own))),
                _ => piece = Some(holder.region),
            }
        }
        (factor.unwrap_or(1.0), piece)
    }

    /// A stretch along a border counts as lying on its better side.
    fn stretches(&self, leg: [Position; 2]) -> Vec<Stretch> {
        let ([from, to], length) = (leg, distance(leg[0], leg[1]));
        let rounding = 1e-12 * from.coords.amax().max(to.coords.amax()) + 1e-9 * length;
        let met = near(&self.areas, leg).flat_map(|side| meeting_points(leg, side.ends));
        let mut cuts: Vec<f64> = met.map(|at| along(leg, at).clamp(0.0, 1.0)).collect();
        cuts.extend([0.0, 1.0]);
        cuts.order_by(f64::total_cmp);
        let sideways = nalgebra::Vector2::new(from.y - to.y, to.x - from.x) * (rounding / length);
        let stretch = |cut: &[f64]| {
            let middle = from + (to - from) * cut[0].midpoint(cut[1]);
            let [left, right] = [middle + sideways, middle - sideways].map(|at| self.areas_at(at));
            Stretch {
                length: (cut[1] - cut[0]) * length,
                factor: left.0.min(right.0),
                piece: left.1.or(right.1),
            }
        };
        let is_real = |cut: &&[f64]| (cut[1] - cut[0]) * length > 10.0 * rounding;
        cuts.windows(2).filter(is_real).map(stretch).collect()
    }

    /// What the ground adds to the length of a line for its trench weight. It is negative where that
    /// is cheaper to dig.
    pub fn added_by_ground(&self, line: &[Position]) -> f64 {
        if self.areas.size() == 0 {
            return 0.0;
        }
        let stretches = line
            .windows(2)
            .flat_map(|leg| self.stretches([leg[0], leg[1]]));
        stretches.fold(0.0, |sum, own| sum + own.length * (own.factor - 1.0))
    }

    /// What dear ground adds to a leg, or `None` if it strays from the lease. It may be outside on
    /// its way from one piece to another, and at each end for the `allowances`.
    pub(super) fn surcharge(&self, leg: [Position; 2], allowances: [f64; 2]) -> Option<f64> {
        if self.areas.size() == 0 {
            return Some(0.0);
        }
        let (mut surcharge, mut outside, mut last_piece) = (0.0, 0.0, None);
        for stretch in self.stretches(leg) {
            surcharge += stretch.length * (stretch.factor - 1.0).max(0.0);
            if stretch.piece.is_none() && self.lease_pieces > 0 {
                outside += stretch.length;
                continue;
            }
            let allowed = match last_piece {
                None => allowances[0],
                piece if piece == stretch.piece => 0.0,
                _ => f64::INFINITY,
            };
            if outside > allowed {
                return None;
            }
            (outside, last_piece) = (0.0, stretch.piece);
        }
        let allowed = allowances[1]
            + if last_piece.is_none() {
                allowances[0]
            } else {
                0.0
            };
        (outside <= allowed).then_some(surcharge)
    }

    pub(super) fn exit(&self, at: Position) -> Exit {
        let (mut exit, (factor, piece)) = (Exit::default(), self.areas_at(at));
        let nearest = |is_wanted: fn(&ShapeRole) -> bool| {
            let mut sides = self.areas.nearest_neighbor_iter(at.into());
            let side = sides.find(|side| is_wanted(self.role(side.about.shape)))?;
            Some(foot(side.ends, at))
        };
        if factor > 1.0 {
            exit.gates.extend(nearest(
                |role| matches!(role, ShapeRole::Ground(own) if *own > 1.0),
            ));
        }
        if let (None, Some(gate)) = (piece, nearest(|role| *role == ShapeRole::Lease)) {
            exit.gates.push(gate);
            exit.allowance = WAY_IN * distance(at, gate);
            // A route that cannot go straight in enters as far along as it may. From the nearest
            // place, it would cross those that can.
            let reach = exit.allowance * (1.0 - 1e-6);
            let mut sides: Vec<&Side> = within(&self.areas, at, reach).collect();
            sides.retain(|side| *self.role(side.about.shape) == ShapeRole::Lease);
            sides.order_by_key(|side| (side.about.chain, side.about.index));
            exit.gates.extend(
                sides
                    .iter()
                    .flat_map(|side| at_distance(side.ends, at, reach)),
            );
        }
        exit
    }

    pub fn distance_to_lease(&self, at: Position) -> f64 {
        self.exit(at).allowance / WAY_IN
    }

    /// The wedge at the start of a side, if a route may have to bend there. Between pieces of a lease
    /// it may bend any way at any corner, and that wedge is a single place.
    pub(super) fn wedge_to_bend_at(&self, side: &Side) -> Option<[Position; 3]> {
        match *self.role(side.about.shape) {
            ShapeRole::Ground(factor) => convex_wedge(side).filter(|_| factor > 1.0),
            ShapeRole::Lease if convex_wedge(side).is_some() => {
                (self.lease_pieces > 1).then_some([side.ends[0]; 3])
            }
            ShapeRole::Lease => Some([side.about.before?, side.ends[0], side.ends[1]]),
            _ => convex_wedge(side),
        }
    }
}
