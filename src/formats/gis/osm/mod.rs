//! OpenStreetMap extracts. `pbf` and `xml` read the elements, and this file finds the streets
//! among them, beside the `buildings` and the `barriers` to drops. Or it is a wind `farm`.

mod barriers;
mod buildings;
mod farm;
mod pbf;
mod xml;

use super::layers::{Layer, choose};
use super::rings::Line;
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::formats::ReadOptions;
use crate::formats::features::{BY_LAYER, Features, Geometry, OWN_ID};
use crate::formats::options::Purpose;
use crate::listener::warning;
use crate::site::{Coordinates, Site};
use crate::sorting::Order;

/// Of nodes, and of their mentions in ways, together.
const MOST_NODES: usize = 100_000_000;
const CREDIT: &str = "© OpenStreetMap contributors";
/// The values of `highway` in the layer `streets`. Nobody digs along a motorway.
const ROADS: [&str; 13] = [
    "trunk",
    "trunk_link",
    "primary",
    "primary_link",
    "secondary",
    "secondary_link",
    "tertiary",
    "tertiary_link",
    "unclassified",
    "residential",
    "living_street",
    "service",
    "road",
];
/// The layer `ways` has these too.
const PATHS: [&str; 6] = [
    "footway",
    "cycleway",
    "path",
    "pedestrian",
    "track",
    "bridleway",
];

/// Mappers put these on no building or street, so with a number they are the user's.
const OWN_TAGS: [&str; 6] = [
    "cables",
    "load",
    "revenue",
    "trench_factor",
    "max_cables",
    "reach",
];

type Tags = Vec<(String, String)>;

/// A node, a way with its nodes, or a relation with its ways.
#[derive(Default, PartialEq)]
struct Element {
    id: i64,
    members: Vec<i64>,
    /// The corners of a relation's ways, where Overpass has put them in it. `None` for those beyond
    /// the area that was asked for.
    own_corners: Vec<Vec<Option<[f64; 2]>>>,
    tags: Tags,
}

#[derive(Default)]
struct Extract {
    nodes: Vec<(i64, [f64; 2])>,
    /// Only those that are buildings or of a farm.
    tagged_nodes: Vec<Element>,
    ways: Vec<Element>,
    /// Only those that are buildings, water or of a farm.
    relations: Vec<Element>,
    mentions: usize,
}

fn tag<'a>(tags: &'a Tags, key: &str) -> Option<&'a str> {
    tags.iter()
        .find(|tag| tag.0 == key)
        .map(|tag| tag.1.as_str())
}

fn is_building(tags: &Tags) -> bool {
    tag(tags, "building").is_some_and(|kind| kind != "no")
}

fn is_a_place(tags: &Tags) -> bool {
    is_building(tags) || farm::is_of_farm(tags)
}

pub(super) fn read_pbf(bytes: &[u8], options: &ReadOptions, watch: &Watch) -> Result<Site> {
    pbf::extract(bytes, watch)?.site(options, watch)
}

pub(super) fn read_xml(text: &str, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    xml::extract(text, watch)?.site(options, watch)
}

impl Extract {
    /// Any way may be part of a building's outline, but only some need their tags.
    fn add_way(&mut self, mut way: Element) {
        let is_street = tag(&way.tags, "highway").is_some();
        if !is_a_place(&way.tags) && !is_street && barriers::kind(&way.tags).is_none() {
            way.tags = Vec::new();
        }
        self.mentions += way.members.len();
        self.ways.push(way);
    }

    fn add_relation(&mut self, relation: Element) {
        let matters = is_a_place(&relation.tags) || barriers::kind(&relation.tags).is_some();
        if matters && tag(&relation.tags, "type") == Some("multipolygon") {
            self.relations.push(relation);
        }
    }

    fn check_size(&self) -> Result<()> {
        if self.nodes.len() + self.mentions > MOST_NODES {
            bad_input!(
                "it has more than {MOST_NODES} nodes and corners, which is the limit; cut out the town with `osmium extract`"
            );
        }
        Ok(())
    }

    fn site(mut self, options: &ReadOptions, watch: &Watch) -> Result<Site> {
        options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], "OpenStreetMap");
        let purpose = options.purpose;
        if purpose == Purpose::Built {
            bad_input!(
                "OpenStreetMap holds no trenches; give a result of solve, or a layer of lines"
            );
        }
        if purpose == Purpose::Roots
            || options
                .coordinates
                .is_some_and(|given| given != Coordinates::LonLat)
        {
            bad_input!(
                "an OpenStreetMap extract is in longitude and latitude, and marks no roots; give ⟦--root LON,LAT⟧, and no ⟦--crs⟧ or ⟦--roots⟧"
            );
        }
        self.nodes.sort_unstable_by_key(|node| node.0);
        for elements in [&mut self.tagged_nodes, &mut self.ways, &mut self.relations] {
            // Two queries may both return an element.
            elements
                .iter_mut()
                .for_each(|element| element.tags.order_by(Ord::cmp));
            elements.order_by_key(|element| (element.id, element.tags.is_empty()));
            elements.dedup_by(|later, kept| {
                (later.id, &later.members) == (kept.id, &kept.members)
                    && (later.tags.is_empty() || later.tags == kept.tags)
            });
            if let Some(pair) = elements.windows(2).find(|pair| pair[0].id == pair[1].id) {
                bad_input!(
                    "it has several versions of the element {}; keep the newest with `osmium time-filter`",
                    pair[0].id
                );
            }
        }
        // A town may have a turbine too, but the sea has no streets.
        let has_streets = self
            .ways
            .iter()
            .any(|way| tag(&way.tags, "highway").is_some_and(|kind| ROADS.contains(&kind)));
        let layer = chosen_layer(options, self.has_turbines() && !has_streets)?;
        let mut site = if layer == "turbines" {
            self.farm(watch)?
        } else {
            self.town(&layer, options, watch)?
        };
        if options.layer.is_none()
            && purpose == Purpose::Site
            && layer != "turbines"
            && self.has_wind_plant()
        {
            warning!("it is read as a town; for its wind farm, give ⟦--layer turbines⟧");
        }
        (site.coordinates, site.credit, site.layer) =
            (Coordinates::LonLat, Some(CREDIT), Some(layer));
        Ok(site)
    }

    fn town(&self, layer: &str, options: &ReadOptions, watch: &Watch) -> Result<Site> {
        let purpose = options.purpose;
        let mut features = Features::new(&options.columns, purpose)?;
        let mut whole_buildings = 0;
        if purpose != Purpose::Streets {
            let role = if purpose == Purpose::Obstacles {
                "hard"
            } else {
                "terminal"
            };
            whole_buildings = self.add_buildings(&mut features, role, watch)?;
        }
        if layer != "buildings" && purpose != Purpose::Obstacles {
            self.add_streets(&mut features, layer == "ways", watch)?;
        }
        let mut site = features.finish()?;
        for point in site.points.iter_mut().skip(whole_buildings) {
            point.is_incomplete = true;
        }
        if purpose != Purpose::Obstacles && (layer != "buildings" || purpose == Purpose::Buildings)
        {
            site.barriers = self.barriers();
        }
        // Tags are the mappers' own, and not meant for us.
        site.unused_columns.clear();
        site.columns.retain(|column| {
            OWN_TAGS.contains(&column.0)
                || options
                    .columns
                    .iter()
                    .any(|chosen| chosen.0.word() == column.0)
        });
        Ok(site)
    }

    fn position(&self, node: i64) -> Option<[f64; 2]> {
        let found = self.nodes.binary_search_by_key(&node, |node| node.0).ok()?;
        Some(self.nodes[found].1)
    }

    /// Its corners, with `None` for those that the extract lacks.
    fn corners(&self, way: &Element) -> Vec<Option<[f64; 2]>> {
        way.members
            .iter()
            .map(|&node| self.position(node))
            .collect()
    }

    /// The corners of each way of a relation. One that the extract lacks has a single `None`.
    fn corners_of_members(&self, relation: &Element) -> Vec<Vec<Option<[f64; 2]>>> {
        let corners = |(place, id): (usize, &i64)| {
            let own = relation
                .own_corners
                .get(place)
                .filter(|own| !own.is_empty());
            let found = self.ways.binary_search_by_key(id, |way| way.id).ok();
            let of_way = || found.map(|found| self.corners(&self.ways[found]));
            own.cloned().or_else(of_way).unwrap_or_else(|| vec![None])
        };
        relation.members.iter().enumerate().map(corners).collect()
    }

    fn add_streets(&self, features: &mut Features, has_paths: bool, watch: &Watch) -> Result<()> {
        let is_street = |kind: &str| ROADS.contains(&kind) || (has_paths && PATHS.contains(&kind));
        let mut count = 0;
        for way in self
            .ways
            .iter()
            .filter(|way| tag(&way.tags, "highway").is_some_and(is_street))
        {
            watch.poll(count, "reading")?;
            let lines: Vec<Geometry> = known_parts(&self.corners(way))
                .map(|(line, _)| Geometry::Line(line))
                .collect();
            if !lines.is_empty() {
                count += 1;
                let id = format!("way/{}", way.id);
                features.add(
                    id.clone(),
                    properties(features, &way.tags, "street", id, true).into_iter(),
                    lines,
                )?;
            }
        }
        if count == 0 {
            bad_input!(
                "it holds no streets; make the extract with the ways tagged `highway`, take footpaths too with the layer `ways`, or go without by the layer `buildings`"
            );
        }
        Ok(())
    }
}

/// A way that leaves the extract and returns is cut there, and takes no short cut. Each part says
/// whether the way goes on beyond its start, and beyond its end.
fn known_parts(corners: &[Option<[f64; 2]>]) -> impl Iterator<Item = (Line, [bool; 2])> {
    let gaps = corners.iter().filter(|corner| corner.is_none()).count();
    let parts = corners.split(Option::is_none).enumerate();
    parts
        .filter(|(_, part)| part.len() > 1)
        .map(move |(number, part)| {
            let line = part.iter().flatten().copied().collect();
            (line, [number > 0, number < gaps])
        })
}

/// Of the tags that spell one of our fields, only `name` and `OWN_TAGS` mean the same, unless the
/// user says so.
fn properties<'a>(
    features: &Features,
    tags: &'a Tags,
    role: &str,
    own_name: String,
    keeps_others: bool,
) -> Vec<(&'a str, String)> {
    let is_kept = |(key, value): &&(String, String)| {
        key == "name"
            || (OWN_TAGS.contains(&key.as_str()) && value.parse::<f64>().is_ok())
            || features.is_chosen(key)
            || (keeps_others && features.field_of(key).is_none())
    };
    let kept = tags
        .iter()
        .filter(is_kept)
        .map(|(key, value)| (key.as_str(), value.clone()));
    kept.chain([(BY_LAYER, role.to_owned()), (OWN_ID, own_name)])
        .collect()
}

/// A town always has the buildings, and the layer says which streets go with them.
fn chosen_layer(options: &ReadOptions, is_farm: bool) -> Result<String> {
    let layers = ["buildings", "streets", "ways", "turbines"].map(|name| Layer {
        name: name.into(),
        has_lines: true,
        ..Layer::default()
    });
    Ok(match (&options.layer, options.purpose) {
        (Some(_), _) => layers[choose(&layers, options)?].name.clone(),
        (None, Purpose::Site) if is_farm => "turbines".into(),
        (None, Purpose::Site | Purpose::Streets) => "streets".into(),
        (None, _) => "buildings".into(),
    })
}
