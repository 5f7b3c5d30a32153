//! How near trenches come to the points that they do not end at.

use crate::geometry::distance_to;
use crate::problem::{Edge, Network, Position, Role};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

pub(crate) struct Passes(RTree<GeomWithData<[f64; 2], u32>>);

#[derive(Clone, Copy)]
pub(crate) struct Pass {
    pub distance: f64,
    pub point: u32,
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
