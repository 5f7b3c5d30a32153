//! The buildings of an extract: closed ways, multipolygons, and nodes that stand for one.

use super::{Element, Extract, Tags, is_building, properties, tag};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::figures::counted;
use crate::formats::features::{Features, Geometry};
use crate::formats::gis::rings::{Line, holds, nested};
use crate::warnings::warning;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};
use std::collections::HashMap;

struct Building {
    /// Such as `way/17`.
    id: String,
    tags: Tags,
    /// None if its outline is open, or leaves the extract.
    geometries: Vec<Geometry>,
}

impl Building {
    fn new(kind: &str, element: &Element, geometries: Vec<Geometry>) -> Self {
        Self {
            id: format!("{kind}/{}", element.id),
            tags: element.tags.clone(),
            geometries,
        }
    }

    fn polygons(&self) -> impl Iterator<Item = &Vec<Line>> {
        self.geometries
            .iter()
            .filter_map(|geometry| match geometry {
                Geometry::Polygon(rings) => Some(rings),
                _ => None,
            })
    }
}

impl Extract {
    pub(super) fn add_buildings(
        &self,
        features: &mut Features,
        role: &str,
        watch: &Watch,
    ) -> Result<()> {
        let mut buildings = self.outlined_buildings(watch)?;
        // A node has no extent to keep out of.
        if role != "hard" {
            buildings.extend(self.buildings_as_nodes(&buildings));
        }
        let (broken, whole): (Vec<_>, Vec<_>) = buildings
            .into_iter()
            .partition(|own| own.geometries.is_empty());
        if whole.is_empty() {
            bad_input!(
                "it holds no whole buildings; make the extract with the ways tagged `building`, and their nodes"
            );
        }
        for (
            count,
            Building {
                id,
                tags,
                geometries,
            },
        ) in whole.into_iter().enumerate()
        {
            watch.poll(count, "reading")?;
            let address = tag(&tags, "addr:street").zip(tag(&tags, "addr:housenumber"));
            let name = address.map_or_else(
                || id.clone(),
                |(street, number)| format!("{street} {number}"),
            );
            let properties = properties(features, &tags, role, name, false);
            features.add(id, properties.into_iter(), geometries)?;
        }
        if let Some(first) = broken.first() {
            warning!(
                "left out, as their outlines are open or leave the extract: {}, such as {}",
                counted(broken.len(), "building"),
                first.id
            );
        }
        Ok(())
    }

    /// The ways, and then the relations. A way that is a relation's outline is no second building.
    fn outlined_buildings(&self, watch: &Watch) -> Result<Vec<Building>> {
        let (mut of_ways, mut places) = (Vec::new(), HashMap::new());
        for way in self.ways.iter().filter(|way| is_building(&way.tags)) {
            watch.poll(of_ways.len(), "reading")?;
            places.insert(way.id, of_ways.len());
            of_ways.push(Some(Building::new(
                "way",
                way,
                polygons(vec![self.corners(way)]),
            )));
        }
        let mut of_relations = Vec::new();
        for relation in self
            .relations
            .iter()
            .filter(|relation| is_building(&relation.tags))
        {
            watch.check("reading")?;
            let geometries = polygons(self.corners_of_members(relation));
            let mut building = Building::new("relation", relation, geometries);
            for &place in relation.members.iter().filter_map(|way| places.get(way)) {
                // A way that is open is a part of the outline, and one round a hole is a building in
                // the courtyard.
                let is_outline = |way: &mut Building| {
                    let is_outer =
                        |own: &Vec<Line>| building.polygons().any(|rings| rings[0] == own[0]);
                    !building.geometries.is_empty() && way.polygons().all(is_outer)
                };
                if let Some(way) = of_ways[place].take_if(is_outline) {
                    building.tags.extend(way.tags);
                }
            }
            // Of tags with one key, the relation's own counts.
            building.tags.sort_by(|a, b| a.0.cmp(&b.0));
            building.tags.dedup_by(|later, kept| later.0 == kept.0);
            of_relations.push(building);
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

fn polygons(parts: Vec<Vec<Option<[f64; 2]>>>) -> Vec<Geometry> {
    let whole: Option<Vec<Line>> = parts
        .into_iter()
        .map(|part| part.into_iter().collect())
        .collect();
    whole.and_then(rings).map(nested).unwrap_or_default()
}

/// Joins ways end to end. `None` if that makes no closed rings.
fn rings(mut parts: Vec<Line>) -> Option<Vec<Line>> {
    let mut rings = Vec::new();
    while let Some(mut ring) = parts.pop() {
        while ring.first()? != ring.last()? {
            let end = ring.pop();
            let goes_on = |part: &Line| part.first() == end.as_ref() || part.last() == end.as_ref();
            let mut next = parts.swap_remove(parts.iter().position(goes_on)?);
            if next.first() != end.as_ref() {
                next.reverse();
            }
            ring.extend(next);
        }
        rings.push(Some(ring).filter(|ring| ring.len() > 3)?);
    }
    Some(rings)
}
