//! Undoing the cut that RFC 7946 (section 3.1.9) makes in shapes at longitude 180. It is no gap on
//! the ground.

use super::drawing::Chain;
use super::{Shape, ShapeRole};
use crate::collections::Sets;
use crate::geometry::bits;
use crate::site::Coordinates;
use crate::site::crs::System;
use crate::sorting::Order;
use std::collections::HashMap;

/// Some programs cut just short of the antimeridian: by this share of the way to it, about 20 cm.
const SHORTFALL: f64 = 1e-8;

/// Where the shapes of one file meet the antimeridian.
#[derive(Default)]
pub(super) struct Seam {
    /// The first coordinate of the antimeridian, if shapes meet it from both sides.
    x: Option<f64>,
    /// The second coordinate of each corner on it, in order.
    stops: Vec<f64>,
}

impl Seam {
    pub fn of(shapes: &[Shape], system: &System) -> Self {
        let x = match system.coordinates {
            Coordinates::LonLat | Coordinates::Geographic(_) => 180.0,
            Coordinates::WorldMap(3857 | 3395 | 4087) => std::f64::consts::PI * 6_378_137.0,
            _ => return Self::default(),
        };
        let mut seam = Self {
            x: Some(x),
            stops: Vec::new(),
        };
        let corners = shapes.iter().flat_map(|shape| shape.lines.iter().flatten());
        let on_seam: Vec<[f64; 2]> = corners.copied().filter(|&at| seam.holds(at)).collect();
        if !on_seam.iter().any(|at| at[0] > 0.0) || !on_seam.iter().any(|at| at[0] < 0.0) {
            return Self::default();
        }
        seam.stops = on_seam.iter().map(|at| at[1]).collect();
        seam.stops.order_by(f64::total_cmp);
        seam.stops.dedup();
        seam
    }

    pub fn holds(&self, at: [f64; 2]) -> bool {
        self.x
            .is_some_and(|x| (at[0].abs() - x).abs() <= SHORTFALL * x)
    }

    pub fn snapped(&self, at: [f64; 2]) -> [f64; 2] {
        match self.x {
            Some(x) if self.holds(at) => [x.copysign(at[0]), at[1]],
            _ => at,
        }
    }

    /// The corners that a side along the seam needs, so that it matches those across the seam piece
    /// by piece.
    pub fn stops_between(&self, from: [f64; 2], to: [f64; 2]) -> Vec<[f64; 2]> {
        if !self.holds(from) || !self.holds(to) {
            return Vec::new();
        }
        let first = self.stops.partition_point(|&y| y <= from[1].min(to[1]));
        let within = self.stops[first..]
            .iter()
            .take_while(|&&y| y < from[1].max(to[1]));
        let mut stops: Vec<[f64; 2]> = within.map(|&y| self.snapped([from[0], y])).collect();
        if from[1] > to[1] {
            stops.reverse();
        }
        stops
    }
}

/// For each shape, the first shape of its region. All boundaries are one region, and so are parts
/// that share a cut.
pub(super) fn regions(shapes: &[Shape], chains: &[Chain]) -> Vec<u32> {
    let mut sets = Sets::new(shapes.len());
    let mut boundaries = (0..)
        .zip(shapes)
        .filter(|(_, shape)| shape.role == ShapeRole::Boundary);
    if let Some((first, _)) = boundaries.next() {
        for (other, _) in boundaries {
            sets.join(other, first);
        }
    }
    let mut cuts = Vec::new();
    let mut owners: HashMap<_, Vec<u32>> = HashMap::new();
    for chain in chains
        .iter()
        .filter(|chain| shapes[chain.shape as usize].is_area)
    {
        for [a, b] in (0..chain.side_count()).map(|index| chain.side(index)) {
            if a.is_on_seam && b.is_on_seam {
                owners
                    .entry([bits(a.at), bits(b.at)])
                    .or_default()
                    .push(chain.shape);
                cuts.push((chain.shape, [bits(b.at), bits(a.at)]));
            }
        }
    }
    let mut parts: HashMap<&str, usize> = HashMap::new();
    for shape in shapes.iter().filter(|_| !cuts.is_empty()) {
        *parts.entry(&shape.label).or_default() += 1;
    }
    // A GIS may have made each half a feature of its own. They differ from neighbours in that all
    // their cuts match.
    let mut may_be_half: Vec<bool> = shapes
        .iter()
        .map(|shape| parts.get(shape.label.as_str()) == Some(&1))
        .collect();
    let across = |&(own, reversed): &(u32, _)| {
        let others = owners.get(&reversed).into_iter().flatten().copied();
        others.filter(move |&other| shapes[other as usize].role == shapes[own as usize].role)
    };
    for cut in &cuts {
        may_be_half[cut.0 as usize] &= across(cut).count() == 1;
    }
    for cut in &cuts {
        for other in across(cut) {
            let [a, b] = [cut.0 as usize, other as usize];
            if shapes[a].label == shapes[b].label || (may_be_half[a] && may_be_half[b]) {
                let (own_first, other_first) = (sets.find(cut.0), sets.find(other));
                sets.join(own_first.max(other_first), own_first.min(other_first));
            }
        }
    }
    (0..shapes.len() as u32)
        .map(|shape| sets.find(shape))
        .collect()
}

/// Joins the parts of each line that end on the seam at one spot, so that a route through that spot
/// crosses it.
pub(super) fn join_lines(shapes: &[Shape], chains: &mut Vec<Chain>) {
    chains.dedup_by(|next, kept| {
        let (Some(&end), Some(&start)) = (kept.corners.last(), next.corners.first()) else {
            return false;
        };
        let is_one_feature = shapes[next.shape as usize].label == shapes[kept.shape as usize].label;
        let continues = !kept.is_closed
            && !next.is_closed
            && end.is_on_seam
            && end.at == start.at
            && is_one_feature;
        if continues {
            kept.corners.pop();
            kept.corners.append(&mut next.corners);
        }
        continues
    });
}
