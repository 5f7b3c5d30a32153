//! How near trenches come to the points that they do not end at.

use super::Frame;
use crate::error::quoted;
use crate::geometry::distance_to;
use crate::listener::warning;
use crate::problem::{Edge, Network, Position, Problem, Role};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

pub(crate) struct Passes(RTree<GeomWithData<[f64; 2], u32>>);

#[derive(Clone, Copy)]
pub(crate) struct Pass {
    pub distance: f64,
    pub point: u32,
}

/// Trenches at such points cannot keep the whole clearance.
pub(super) fn warn_of_close_points(problem: &Problem, lines: &[u32], frame: &Frame) {
    let Some(clearance) = problem.scenario.clearance.filter(|&own| own > 0.0) else {
        return;
    };
    let points = Passes::new(&problem.network, lines).0;
    let to_nearest = |point: &GeomWithData<[f64; 2], u32>| {
        let other = points
            .nearest_neighbor_iter(*point.geom())
            .find(|other| other.data != point.data)?;
        let apart = (Position::from(*point.geom()) - Position::from(*other.geom())).norm();
        (apart < clearance).then_some((
            apart,
            point.data.min(other.data),
            point.data.max(other.data),
        ))
    };
    let close: Vec<_> = points.iter().filter_map(to_nearest).collect();
    if let Some(&(apart, first, second)) = close
        .iter()
        .min_by(|a, b| a.0.total_cmp(&b.0).then((a.1, a.2).cmp(&(b.1, b.2))))
    {
        warning!(
            "{} points stand within the clearance of another, so their trenches may pass nearer than it; {} and {} are {} apart",
            close.len(),
            quoted(problem.name(first)),
            quoted(problem.name(second)),
            frame.length_in_words(apart)
        );
    }
}

impl Passes {
    /// Of the terminals and roots, but for those that are `lines`.
    pub fn new(network: &Network, lines: &[u32]) -> Self {
        let points = (0..)
            .zip(&network.vertices)
            .filter(|(index, vertex)| vertex.role != Role::Junction && !lines.contains(index));
        let placed = points
            .filter_map(|(index, vertex)| Some(GeomWithData::new(vertex.position?.into(), index)));
        Self(RTree::bulk_load(placed.collect()))
    }

    /// The point that is nearest to a route of the edge.
    pub fn nearest(&self, edge: &Edge, route: &[Position]) -> Option<Pass> {
        let is_other =
            |point: &&GeomWithData<_, u32>| point.data != edge.from && point.data != edge.to;
        let first = self
            .0
            .nearest_neighbor_iter((*route.first()?).into())
            .find(is_other)?;
        let mut nearest = Pass {
            distance: (Position::from(*first.geom()) - route[0]).norm(),
            point: first.data,
        };
        for leg in route.windows(2) {
            let reach = nalgebra::Vector2::repeat(nearest.distance);
            let (low, high) = (leg[0].inf(&leg[1]) - reach, leg[0].sup(&leg[1]) + reach);
            for point in self
                .0
                .locate_in_envelope(AABB::from_corners(low.into(), high.into()))
                .filter(is_other)
            {
                let distance = distance_to([leg[0], leg[1]], (*point.geom()).into());
                if distance < nearest.distance {
                    nearest = Pass {
                        distance,
                        point: point.data,
                    };
                }
            }
        }
        Some(nearest)
    }
}
