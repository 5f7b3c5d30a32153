//! The buildings of an extract: closed ways, multipolygons, and nodes that stand for one.

use super::{Element, Extract, Tags, is_building, properties, tag};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::formats::features::{Features, Geometry};
use crate::formats::gis::rings::{Line, holds, nested};
use crate::sorting::Order;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};
use std::collections::HashMap;

pub(super) struct Building {
    /// Such as `way/17`.
    pub id: String,
    tags: Tags,
    /// None if the extract has not one of its corners.
    pub geometries: Vec<Geometry>,
    /// Whether its outline is open, or leaves the extract.
    pub is_incomplete: bool,
}

impl Building {
    fn new(kind: &str, element: &Element, geometries: Vec<Geometry>) -> Self {
        Self {
            id: format!("{kind}/{}", element.id),
            tags: element.tags.clone(),
            geometries,
            is_incomplete: false,
        }
    }

    /// From the corners of its ways. Where some are missing, a straight wall stands in for them.
    pub fn outlined(kind: &str, element: &Element, ways: Vec<Vec<Option<[f64; 2]>>>) -> Self {
        let lacks_corners = ways.iter().flatten().any(Option::is_none);
        let known = |way: Vec<_>| way.into_iter().flatten().collect();
        let mut rings = joined(ways.into_iter().map(known).collect());
        let is_ring = |ring: &Line| ring.len() > 3 && ring.first() == ring.last();
        let is_incomplete = lacks_corners || !rings.iter().all(is_ring);
        let corner = rings.first().map(|ring| Geometry::Point(ring[0]));
        for open in rings.iter_mut().filter(|ring| ring.first() != ring.last()) {
            open.push(open[0]);
        }
        rings.retain(is_ring);
        let geometries = if rings.is_empty() {
            corner.into_iter().collect()
        } else {
            nested(rings)
        };
        Self {
            is_incomplete,
            ..Self::new(kind, element, geometries)
        }
    }

    pub fn polygons(&self) -> impl Iterator<Item = &Vec<Line>> {
        self.geometries
            .iter()
            .filter_map(|geometry| match geometry {
                Geometry::Polygon(rings) => Some(rings),
                _ => None,
            })
    }
}

impl Extract {
    /// Returns how many are whole. They come before those whose outline is incomplete.
    pub(super) fn add_buildings(
        &self,
        features: &mut Features,
        role: &str,
        watch: &Watch,
    ) -> Result<usize> {
        let mut buildings = self.outlined_buildings(watch)?;
        buildings.extend(self.buildings_as_nodes(&buildings));
        // A point has no extent to keep out of.
        buildings.retain(|own| match role {
            "hard" => own.polygons().next().is_some(),
            _ => !own.geometries.is_empty(),
        });
        buildings.order_by_key(|own| own.is_incomplete);
        let whole = buildings.partition_point(|own| !own.is_incomplete);
        if whole == 0 {
            bad_input!(
                "it holds no whole buildings; make the extract with the ways tagged `building`, and their nodes"
            );
        }
        for (count, building) in buildings.into_iter().enumerate() {
            watch.poll(count, "reading")?;
            let tags = &building.tags;
            let address = tag(tags, "addr:street").zip(tag(tags, "addr:housenumber"));
            let name = address.map_or_else(
                || building.id.clone(),
                |(street, number)| format!("{street} {number}"),
            );
            let properties = properties(features, tags, role, name, false);
            features.add(building.id, properties.into_iter(), building.geometries)?;
        }
        Ok(whole)
    }

    /// The ways, and then the relations. A way that is a relation's outline is no second building.
    fn outlined_buildings(&self, watch: &Watch) -> Result<Vec<Building>> {
        let (mut of_ways, mut places) = (Vec::new(), HashMap::new());
        for way in self.ways.iter().filter(|way| is_building(&way.tags)) {
            watch.poll(of_ways.len(), "reading")?;
            places.insert(way.id, of_ways.len());
            of_ways.push(Some(Building::outlined(
                "way",
                way,
                vec![self.corners(way)],
            )));
        }
        let mut of_relations = Vec::new();
        for relation in self
            .relations
            .iter()
            .filter(|relation| is_building(&relation.tags))
        {
            watch.check("reading")?;
            let ways = self.corners_of_members(relation);
            let mut building = Building::outlined("relation", relation, ways);
            let mut is_repeated = false;
            for &place in relation.members.iter().filter_map(|way| places.get(way)) {
                // A way that is open is a part of the outline, and one round a hole is a building in
                // the courtyard.
                let is_outline = |way: &Building| {
                    let is_outer =
                        |own: &Vec<Line>| building.polygons().any(|rings| rings[0] == own[0]);
                    way.is_incomplete || way.polygons().all(is_outer)
                };
                let Some(way) = of_ways[place].take_if(|way| is_outline(way)) else {
                    continue;
                };
                if building.is_incomplete && !way.is_incomplete {
                    // The way is whole by itself, and so is the better of the two.
                    (of_ways[place], is_repeated) = (Some(way), true);
                } else {
                    building.tags.extend(way.tags);
                }
            }
            // Of tags with one key, the relation's own counts.
            building.tags.order_by(|a, b| a.0.cmp(&b.0));
            building.tags.dedup_by(|later, kept| later.0 == kept.0);
            if !is_repeated {
                of_relations.push(building);
            }
        }
        Ok(of_ways.into_iter().flatten().chain(of_relations).collect())
    }

    /// But for those within an outline or on it, which mark a door or repeat that building.
    fn buildings_as_nodes(&self, outlined: &[Building]) -> Vec<Building> {
        let is_house = |node: &&Element| {
            is_building(&node.tags) && tag(&node.tags, "building") != Some("entrance")
        };
        let mut nodes: Vec<Option<(&Element, [f64; 2])>> = self
            .tagged_nodes
            .iter()
            .filter(is_house)
            .map(|node| Some((node, self.position(node.id)?)))
            .collect();
        let places = nodes.iter().enumerate();
        let places =
            places.filter_map(|(index, node)| Some(GeomWithData::new(node.as_ref()?.1, index)));
        let places = RTree::bulk_load(places.collect());
        for rings in outlined.iter().flat_map(Building::polygons) {
            for place in places.locate_in_envelope(AABB::from_points(&rings[0])) {
                let at = *place.geom();
                let is_within = rings.iter().filter(|ring| holds(ring, at)).count() % 2 == 1;
                if is_within || rings.iter().any(|ring| ring.contains(&at)) {
                    nodes[place.data] = None;
                }
            }
        }
        let building = |(node, at)| Building::new("node", node, vec![Geometry::Point(at)]);
        nodes.into_iter().flatten().map(building).collect()
    }
}

/// Joins ways end to end, until they close or none goes on.
fn joined(mut ways: Vec<Line>) -> Vec<Line> {
    ways.retain(|way| !way.is_empty());
    let mut lines = Vec::new();
    while let Some(mut line) = ways.pop() {
        extend_by_ways(&mut line, &mut ways);
        if line.first() != line.last() {
            line.reverse();
            extend_by_ways(&mut line, &mut ways);
        }
        lines.push(line);
    }
    lines
}

fn extend_by_ways(line: &mut Line, ways: &mut Vec<Line>) {
    while line.first() != line.last() {
        let goes_on = |way: &Line| way.first() == line.last() || way.last() == line.last();
        let Some(place) = ways.iter().position(goes_on) else {
            return;
        };
        let mut next = ways.swap_remove(place);
        if next.first() != line.last() {
            next.reverse();
        }
        line.extend(&next[1..]);
    }
}
