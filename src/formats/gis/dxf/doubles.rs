//! One thing that is drawn twice: an outline with its fill, or a point with a mark round it.

use super::entities::{Entity, Extent};
use crate::formats::features::{Geometry, centroid};
use crate::formats::gis::rings::{Line, area, holds};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

/// Two drawings of one ring differ by less than this share of its size, as their arcs get other
/// chords.
const SAME: f64 = 2e-3;

type Places = RTree<GeomWithData<[f64; 2], usize>>;

/// One hatch may fill many houses.
pub(super) fn with_hatches_apart(entities: Vec<Entity>) -> Vec<Entity> {
    let mut apart = Vec::new();
    for mut entity in entities {
        match &mut entity.geometries {
            Ok(polygons) if entity.kind == "HATCH" && polygons.len() > 1 => {
                let (polygons, chords) =
                    (std::mem::take(polygons), std::mem::take(&mut entity.chords));
                let first = apart.len();
                apart.extend(polygons.into_iter().map(|polygon| Entity {
                    geometries: Ok(vec![polygon]),
                    ..entity.clone()
                }));
                apart[first].chords = chords;
            }
            _ => apart.push(entity),
        }
    }
    apart
}

fn centre(ring: &Line) -> [f64; 2] {
    centroid(&[vec![ring.clone()]]).unwrap_or_default()
}

/// A hatch that fills a closed line is no second polygon, but it gives that line its holes.
pub(super) fn without_fills(mut entities: Vec<Entity>) -> Vec<Entity> {
    let outlines = entities
        .iter()
        .enumerate()
        .filter(|(_, entity)| entity.kind != "HATCH");
    let outlines = outlines
        .filter_map(|(index, entity)| Some(GeomWithData::new(centre(entity.outline()?), index)));
    let outlines: Places = RTree::bulk_load(outlines.collect());
    let twin_of = |entities: &[Entity], ring: &Line| {
        let extent = Extent::of(ring.iter().copied())?;
        let allowed = SAME * extent.size();
        let is_same = |other: &Line| {
            Extent::of(other.iter().copied())
                .is_some_and(|other| other.differs_by(&extent) <= allowed)
                && (area(other) - area(ring)).abs() <= 5.0 * SAME * area(ring)
        };
        let near = outlines.locate_within_distance(centre(ring), allowed * allowed);
        near.map(|found| found.data)
            .filter(|&index| entities[index].outline().is_some_and(is_same))
            .min()
    };
    let mut is_kept = vec![true; entities.len()];
    for hatch in 0..entities.len() {
        let Entity {
            kind: "HATCH",
            geometries: Ok(polygons),
            ..
        } = &mut entities[hatch]
        else {
            continue;
        };
        let mut left = Vec::new();
        for polygon in std::mem::take(polygons) {
            let Geometry::Polygon(rings) = polygon else {
                continue;
            };
            for twin in rings[1..]
                .iter()
                .filter_map(|hole| twin_of(&entities, hole))
            {
                is_kept[twin] = false;
            }
            match twin_of(&entities, &rings[0]) {
                Some(twin) if rings.len() > 1 => {
                    let chords = entities[hatch].chords.clone();
                    entities[twin].geometries = Ok(vec![Geometry::Polygon(rings)]);
                    entities[twin].chords = chords;
                }
                Some(_) => {}
                None => left.push(Geometry::Polygon(rings)),
            }
        }
        is_kept[hatch] = !left.is_empty();
        entities[hatch].geometries = Ok(left);
    }
    kept(entities, &is_kept)
}

/// A circle round one point only marks it. Any other outline round one point is its building,
/// on a layer that `has_buildings`.
pub(super) fn without_marks(mut entities: Vec<Entity>, has_buildings: bool) -> Vec<Entity> {
    let points = entities.iter().enumerate();
    let points =
        points.filter_map(|(index, entity)| Some(GeomWithData::new(entity.point()?, index)));
    let points: Places = RTree::bulk_load(points.collect());
    let mut is_kept = vec![true; entities.len()];
    for index in 0..entities.len() {
        let Some((ring, extent)) = entities[index]
            .outline()
            .and_then(|ring| Some((ring, Extent::of(ring.iter().copied())?)))
        else {
            continue;
        };
        let near = points.locate_in_envelope(AABB::from_corners(extent.low, extent.high));
        let within: Vec<usize> = near
            .filter(|point| holds(ring, *point.geom()))
            .map(|point| point.data)
            .collect();
        let is_at_centre = |&point: &usize| {
            let at = Extent::of(entities[point].point().into_iter());
            at.is_some_and(|at| at.distance_to(extent.centre()) <= 0.1 * extent.size())
        };
        if entities[index].is_round() && within.iter().any(is_at_centre) {
            is_kept[index] = false;
        } else if let [point] = within[..]
            && is_kept[point]
            && has_buildings
        {
            is_kept[point] = false;
            entities[index].attributes = std::mem::take(&mut entities[point].attributes);
            entities[index].label = entities[point].label.take();
        }
    }
    kept(entities, &is_kept)
}

fn kept<'a>(entities: Vec<Entity<'a>>, is_kept: &[bool]) -> Vec<Entity<'a>> {
    let both = entities.into_iter().zip(is_kept);
    both.filter_map(|(entity, is_kept)| is_kept.then_some(entity))
        .collect()
}
