//! OpenStreetMap extracts. `pbf` and `xml` read the elements, and this file finds the buildings and
//! streets among them.

mod pbf;
mod xml;

use super::layers::{Layer, choose};
use super::rings::{Line, nested};
use crate::control::Watch;
use crate::error::{Result, bad_input};
use crate::figures::counted;
use crate::formats::ReadOptions;
use crate::formats::features::{BY_LAYER, Features, Geometry, OWN_ID};
use crate::formats::options::Purpose;
use crate::site::{Coordinates, Site};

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
const OWN_TAGS: [&str; 4] = ["cables", "trench_factor", "max_cables", "reach"];

type Tags = Vec<(String, String)>;

/// A way with its nodes, or a relation with its ways.
struct Element {
    id: i64,
    members: Vec<i64>,
    tags: Tags,
}

#[derive(Default)]
struct Extract {
    nodes: Vec<(i64, [f64; 2])>,
    ways: Vec<Element>,
    /// Only those that are buildings.
    relations: Vec<Element>,
    mentions: usize,
    buildings_as_nodes: usize,
}

fn tag<'a>(tags: &'a Tags, key: &str) -> Option<&'a str> {
    tags.iter()
        .find(|tag| tag.0 == key)
        .map(|tag| tag.1.as_str())
}

fn is_building(tags: &Tags) -> bool {
    tag(tags, "building").is_some_and(|kind| kind != "no")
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
        if !is_building(&way.tags) && tag(&way.tags, "highway").is_none() {
            way.tags = Vec::new();
        }
        self.mentions += way.members.len();
        self.ways.push(way);
    }

    fn add_relation(&mut self, relation: Element) {
        if is_building(&relation.tags) && tag(&relation.tags, "type") == Some("multipolygon") {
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
        options.warn_of_idle(&["--decimal", "--sheet"], "OpenStreetMap");
        let purpose = options.purpose;
        if purpose == Purpose::Roots
            || options
                .coordinates
                .is_some_and(|given| given != Coordinates::LonLat)
        {
            bad_input!(
                "an OpenStreetMap extract is in longitude and latitude, and marks no roots; give --root LON,LAT, and no --crs or --roots"
            );
        }
        self.nodes.sort_by_key(|node| node.0);
        self.ways.sort_by_key(|way| way.id);
        self.relations.sort_by_key(|relation| relation.id);
        if self.ways.windows(2).any(|pair| pair[0].id == pair[1].id) {
            bad_input!(
                "it has several versions of one way; keep the newest with `osmium time-filter`"
            );
        }
        let layer = chosen_layer(options)?;
        let mut features = Features::new(&options.columns, purpose)?;
        if purpose != Purpose::Streets {
            let role = if purpose == Purpose::Obstacles {
                "hard"
            } else {
                "terminal"
            };
            self.add_buildings(&mut features, role, watch)?;
        }
        if layer != "buildings" && purpose != Purpose::Obstacles {
            self.add_streets(&mut features, layer == "ways", watch)?;
        }
        let mut site = features.finish()?;
        // Tags are the mappers' own, and not meant for us.
        site.unused_columns.clear();
        site.columns.retain(|column| {
            OWN_TAGS.contains(&column.0)
                || options
                    .columns
                    .iter()
                    .any(|chosen| chosen.0.word() == column.0)
        });
        (site.coordinates, site.credit, site.layer) =
            (Coordinates::LonLat, Some(CREDIT), Some(layer));
        Ok(site)
    }

    fn position(&self, node: i64) -> Option<[f64; 2]> {
        let found = self.nodes.binary_search_by_key(&node, |node| node.0).ok()?;
        Some(self.nodes[found].1)
    }

    /// Joins ways end to end. `None` if that makes no closed rings, or the extract lacks a part.
    fn rings(&self, mut parts: Vec<&[i64]>) -> Option<Vec<Line>> {
        let mut rings = Vec::new();
        while let Some(first) = parts.pop() {
            let mut ring = first.to_vec();
            while ring.first()? != ring.last()? {
                let end = ring.pop();
                let next = parts.swap_remove(parts.iter().position(|part| {
                    part.first() == end.as_ref() || part.last() == end.as_ref()
                })?);
                if next.first() == end.as_ref() {
                    ring.extend(next)
                } else {
                    ring.extend(next.iter().rev())
                }
            }
            let ring: Line = ring
                .into_iter()
                .map(|node| self.position(node))
                .collect::<Option<_>>()?;
            rings.push(Some(ring).filter(|ring| ring.len() > 3)?);
        }
        Some(rings).filter(|rings| !rings.is_empty())
    }

    fn add_buildings(&self, features: &mut Features, role: &str, watch: &Watch) -> Result<()> {
        let nodes_of = |id: &i64| {
            Some(&self.ways[self.ways.binary_search_by_key(id, |way| way.id).ok()?].members[..])
        };
        let ways = self
            .ways
            .iter()
            .filter(|way| is_building(&way.tags))
            .map(|way| ("way", way, Some(vec![&way.members[..]])));
        let relations = self.relations.iter().map(|relation| {
            (
                "relation",
                relation,
                relation.members.iter().map(nodes_of).collect(),
            )
        });
        let (mut broken, mut count) = (Vec::new(), 0);
        for (kind, element, parts) in ways.chain(relations) {
            watch.poll(count, "reading")?;
            let id = format!("{kind}/{}", element.id);
            let Some(rings) = parts.and_then(|parts| self.rings(parts)) else {
                broken.push(id);
                continue;
            };
            count += 1;
            let address = ["addr:street", "addr:housenumber"].map(|key| tag(&element.tags, key));
            let address = address[0]
                .zip(address[1])
                .map(|(street, number)| format!("{street} {number}"));
            features.add(
                id.clone(),
                properties(features, &element.tags, role, address.unwrap_or(id), false).into_iter(),
                nested(rings),
            )?;
        }
        if count == 0 {
            bad_input!(
                "it holds no whole buildings; make the extract with the ways tagged `building`, and their nodes"
            );
        }
        if let Some(first) = broken.first() {
            log::warn!(
                "left out, as their outlines are open or leave the extract: {}, such as {first}",
                counted(broken.len(), "building")
            );
        }
        if self.buildings_as_nodes > 0 {
            log::warn!(
                "left out, as they have no outline: {} tagged `building`",
                counted(self.buildings_as_nodes, "node")
            );
        }
        Ok(())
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
            // A way that leaves the extract and returns is cut there, and takes no short cut.
            let positions: Vec<Option<[f64; 2]>> = way
                .members
                .iter()
                .map(|&node| self.position(node))
                .collect();
            let parts = positions
                .split(Option::is_none)
                .filter(|part| part.len() > 1);
            let lines: Vec<Geometry> = parts
                .map(|part| Geometry::Line(part.iter().flatten().copied().collect()))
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

/// A site always has the buildings, and the layer says which streets go with them.
fn chosen_layer(options: &ReadOptions) -> Result<String> {
    let layers = ["buildings", "streets", "ways"].map(|name| Layer {
        name: name.into(),
        has_lines: true,
        ..Layer::default()
    });
    Ok(match (&options.layer, options.purpose) {
        (Some(_), _) => layers[choose(&layers, options)?].name.clone(),
        (None, Purpose::Site | Purpose::Streets) => "streets".into(),
        (None, _) => "buildings".into(),
    })
}
