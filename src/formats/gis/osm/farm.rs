//! The wind farm of an extract, by its `power` tags: turbines, substations, and the plant's outline.

use super::buildings::Building;
use super::{Element, Extract, Tags, tag};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::formats::features::{Geometry, centroid};
use crate::listener::warning;
use crate::problem::Role;
use crate::site::{Point, Shape, ShapeRole, Site};

/// What it is, or is being built as.
pub(super) fn power(tags: &Tags) -> Option<&str> {
    let kind = tag(tags, "power").filter(|&kind| kind != "construction");
    kind.or_else(|| tag(tags, "construction:power"))
}

pub(super) fn is_of_farm(tags: &Tags) -> bool {
    power(tags)
        .is_some_and(|kind| ["generator", "substation", "transformer", "plant"].contains(&kind))
}

fn is_of_wind(tags: &Tags, source: &str) -> Option<bool> {
    let source = tag(tags, source).or_else(|| tag(tags, &format!("construction:{source}")));
    source.map(|source| source.split(';').any(|own| own.trim() == "wind"))
}

fn is_turbine(tags: &Tags) -> bool {
    power(tags) == Some("generator") && is_of_wind(tags, "generator:source") != Some(false)
}

/// In MW, from a value such as `3.6 MW` or `850 kW`.
fn rating(tags: &Tags) -> Option<f64> {
    let value = tag(tags, "generator:output:electricity")?.trim();
    let (number, unit) = value.split_at(value.find(|letter: char| letter.is_alphabetic())?);
    let kilowatts = [("W", 1e-3), ("kW", 1.0), ("MW", 1e3)]
        .into_iter()
        .find(|own| own.0 == unit)?
        .1;
    Some((number.trim().parse::<f64>().ok()? * kilowatts).round() / 1e3)
}

impl Extract {
    pub(super) fn has_turbines(&self) -> bool {
        self.tagged_nodes.iter().any(|node| is_turbine(&node.tags))
    }

    /// Whether it has several that are said to be of wind.
    pub(super) fn has_wind_plant(&self) -> bool {
        let mut turbines = self
            .tagged_nodes
            .iter()
            .filter(|node| is_of_wind(&node.tags, "generator:source") == Some(true));
        turbines.nth(1).is_some()
    }

    /// The ways and relations whose tags are wanted, each with its polygons.
    fn outlines(&self, is_wanted: impl Fn(&Tags) -> bool) -> Vec<(&Element, Building)> {
        let ways = self.ways.iter().filter(|way| is_wanted(&way.tags));
        let ways = ways.map(|way| (way, Building::outlined("way", way, vec![self.corners(way)])));
        let relations = self
            .relations
            .iter()
            .filter(|relation| is_wanted(&relation.tags));
        let relations = relations.map(|own| {
            (
                own,
                Building::outlined("relation", own, self.corners_of_members(own)),
            )
        });
        ways.chain(relations).collect()
    }

    /// The nodes and the centres of the outlines whose tags are wanted, each with its id.
    fn places(&self, is_wanted: impl Fn(&Tags) -> bool) -> Vec<(&Element, String, [f64; 2])> {
        let nodes = self
            .tagged_nodes
            .iter()
            .filter(|node| is_wanted(&node.tags));
        let nodes = nodes
            .filter_map(|node| Some((node, format!("node/{}", node.id), self.position(node.id)?)));
        let centres = self
            .outlines(&is_wanted)
            .into_iter()
            .filter_map(|(element, outline)| {
                let polygons: Vec<_> = outline.polygons().cloned().collect();
                Some((element, outline.id, centroid(&polygons)?))
            });
        nodes.chain(centres).collect()
    }

    pub(super) fn farm(&self, watch: &Watch) -> Result<Site> {
        let mut turbines = self.places(is_turbine);
        // An outline with no source is more often a field of solar panels.
        turbines.retain(|(own, id, _)| {
            id.starts_with("node") || is_of_wind(&own.tags, "generator:source").is_some()
        });
        if turbines.is_empty() {
            bad_input!(
                "it holds no wind turbines; make the extract with the nodes tagged `power=generator`"
            );
        }
        let mut substations = self.places(|tags| power(tags) == Some("substation"));
        // Beside a substation, a transformer is a part of it or of a turbine.
        if substations.is_empty() {
            substations = self.places(|tags| power(tags) == Some("transformer"));
        }
        let mut site = Site::new();
        for (role, places) in [(Role::Root, substations), (Role::Terminal, turbines)] {
            for (count, (element, id, [x, y])) in places.into_iter().enumerate() {
                watch.poll(count, "reading")?;
                let name = tag(&element.tags, "ref").or_else(|| tag(&element.tags, "name"));
                let name = name.filter(|name| !name.trim().is_empty()).unwrap_or(&id);
                site.add_listed(Point {
                    rating: rating(&element.tags)
                        .filter(|_| role == Role::Terminal)
                        .map(Ok),
                    place: Some(id.clone()),
                    ..Point::new(name, role).at(x, y)
                })?;
            }
        }
        let is_lease = |tags: &Tags| {
            power(tags) == Some("plant") && is_of_wind(tags, "plant:source") != Some(false)
        };
        for (_, outline) in self.outlines(is_lease) {
            if outline.is_incomplete {
                warning!(
                    "the outline of the plant {} is open or leaves the extract, so it is not used",
                    outline.id
                );
                continue;
            }
            for geometry in outline.geometries {
                let Geometry::Polygon(lines) = geometry else {
                    continue;
                };
                let shape = Shape {
                    role: ShapeRole::Lease,
                    is_area: true,
                    lines,
                    label: outline.id.clone(),
                    coordinates: None,
                };
                site.add_shape(shape)
                    .map_err(|error| error.at(&outline.id))?;
            }
        }
        site.farm_is_in_metres = Some(true);
        Ok(site)
    }
}
