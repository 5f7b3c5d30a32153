//! DXF drawings, in text. A layer that is named after a role gives its entities that role.

mod entities;
mod records;

use super::layers::{Layer, choose};
use super::system;
use crate::control::Watch;
use crate::error::{Result, listed};
use crate::formats::ReadOptions;
use crate::formats::features::{BY_LAYER, Features, Geometry, OWN_ID};
use crate::formats::options::Purpose;
use crate::site::Site;
use records::{Record, position_in, records, section, unescaped};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Each role, after the names of the layers that give it, in the singular.
const ROLES: [(&str, &str); 11] = [
    ("root", "root"),
    ("terminal", "terminal"),
    ("building", "terminal"),
    ("junction", "junction"),
    ("street", "street"),
    ("hard", "hard"),
    ("hard obstacle", "hard"),
    ("soft", "soft"),
    ("soft obstacle", "soft"),
    ("boundary", "boundary"),
    ("zone", "zone"),
];
/// These only annotate a drawing.
const NOT_DRAWN: [&str; 15] = [
    "SECTION",
    "TEXT",
    "MTEXT",
    "ATTDEF",
    "DIMENSION",
    "LEADER",
    "MULTILEADER",
    "TOLERANCE",
    "ACAD_TABLE",
    "IMAGE",
    "WIPEOUT",
    "VIEWPORT",
    "OLE2FRAME",
    "RAY",
    "XLINE",
];
/// These belong to the entity before them.
const PARTS: [&str; 3] = ["VERTEX", "ATTRIB", "SEQEND"];
/// By their codes in `$INSUNITS`.
const OTHER_UNITS: [(&str, &str); 6] = [
    ("1", "inches"),
    ("2", "feet"),
    ("4", "millimetres"),
    ("5", "centimetres"),
    ("7", "kilometres"),
    ("21", "US survey feet"),
];

struct Entity<'r, 'a> {
    record: &'r Record<'a>,
    parts: &'r [Record<'a>],
    /// A fault matters only on a layer that is read.
    geometries: Result<Vec<Geometry>>,
}

pub(super) fn recognises(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    let mut groups = std::iter::from_fn(|| lines.next().zip(lines.next()));
    groups.find(|group| group.0 != "999") == Some(("0", "SECTION"))
}

fn role_of(layer: &str) -> Option<&'static str> {
    let name = layer.to_lowercase().replace('_', " ");
    ROLES
        .iter()
        .find(|role| role.0 == name.strip_suffix('s').unwrap_or(&name))
        .map(|role| role.1)
}

pub(super) fn read(text: &str, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    options.warn_of_idle(&["--decimal", "--sheet"], "DXF");
    let records = records(text)?;
    warn_of_unit(section(&records, "HEADER"), options.purpose);
    let drawn = section(&records, "ENTITIES");
    let mut by_layer: BTreeMap<String, Vec<Entity>> = BTreeMap::new();
    for (count, run) in drawn
        .chunk_by(|_, next| PARTS.contains(&next.kind))
        .enumerate()
    {
        watch.poll(count, "reading")?;
        let (record, parts) = (&run[0], &run[1..]);
        let is_on_paper = record.text(67) == Some("1");
        if !is_on_paper && !NOT_DRAWN.contains(&record.kind) {
            let entity = Entity {
                record,
                parts,
                geometries: entities::geometries(record, parts),
            };
            by_layer
                .entry(unescaped(record.text(8).unwrap_or("0")))
                .or_default()
                .push(entity);
        }
    }
    let chosen = chosen_layers(&by_layer, options)?;
    let labels = labels(drawn);
    let mut features = Features::new(&options.columns, options.purpose)?;
    for layer in &chosen {
        // What the user gives as streets or roots is that, whatever its layer is called.
        let role = role_of(layer)
            .filter(|_| !matches!(options.purpose, Purpose::Streets | Purpose::Roots));
        let is_of_lines = role == Some("street") || options.purpose == Purpose::Streets;
        for entity in without_fills(by_layer.remove(layer).unwrap_or_default()) {
            add(&mut features, entity, role, is_of_lines, &labels)?;
        }
    }
    let mut site = features.finish()?;
    system::settle(&mut site, options, || Ok(None))?;
    site.layer = Some(chosen.join(", "));
    Ok(site)
}

fn warn_of_unit(header: &[Record], purpose: Purpose) {
    let groups = header.first().map_or(&[][..], |record| &record.groups);
    let code = groups
        .windows(2)
        .find(|pair| pair[0] == (9, "$INSUNITS"))
        .map(|pair| pair[1].1);
    if let Some((_, unit)) = OTHER_UNITS.iter().find(|unit| Some(unit.0) == code) {
        log::warn!(
            "the drawing of the {} says that it is in {unit}; its numbers are taken as they stand, so give prices and distances in its own unit",
            purpose.word()
        );
    }
}

/// The layers with roles that suit the purpose, or else one layer.
fn chosen_layers(
    by_layer: &BTreeMap<String, Vec<Entity>>,
    options: &ReadOptions,
) -> Result<Vec<String>> {
    let suits = |role: &str| match options.purpose {
        Purpose::Site => true,
        Purpose::Buildings => role != "street",
        Purpose::Streets => role == "street",
        Purpose::Roots => role == "root",
        Purpose::Obstacles => ["hard", "soft", "boundary", "zone"].contains(&role),
    };
    let with_roles: Vec<String> = by_layer
        .keys()
        .filter(|name| role_of(name).is_some_and(suits))
        .cloned()
        .collect();
    let has_terminals = with_roles
        .iter()
        .any(|name| role_of(name) == Some("terminal"));
    if options.layer.is_none()
        && !with_roles.is_empty()
        && (has_terminals || !options.purpose.is_site())
    {
        let others = listed(
            by_layer
                .keys()
                .filter(|name| role_of(name).is_none())
                .map(String::as_str),
        );
        if !others.is_empty() {
            log::warn!(
                "layers that are not read as the {}: {others}; to read one as streets, give --streets FILE:NAME",
                options.purpose.word()
            );
        }
        return Ok(with_roles);
    }
    let layer = |(name, entities): (&String, &Vec<Entity>)| {
        let mut layer = Layer {
            name: name.clone(),
            ..Layer::default()
        };
        for entity in entities {
            match entity.geometries.as_deref() {
                Ok([Geometry::Point(_)]) => layer.has_points = true,
                Ok([Geometry::Polygon(_), ..]) => layer.has_polygons = true,
                _ => layer.has_lines = true,
            }
        }
        layer
    };
    let layers: Vec<Layer> = by_layer.iter().map(layer).collect();
    Ok(vec![layers[choose(&layers, options)?].name.clone()])
}

fn bits(at: [f64; 2]) -> [u64; 2] {
    at.map(|value| (value + 0.0).to_bits())
}

/// A text names the point that it is anchored at.
fn labels(drawn: &[Record]) -> HashMap<[u64; 2], String> {
    let texts = drawn
        .iter()
        .filter(|record| ["TEXT", "MTEXT"].contains(&record.kind));
    texts
        .filter_map(|text| {
            Some((
                bits(position_in(&text.groups, 10).ok()?),
                unescaped(text.text(1)?),
            ))
        })
        .collect()
}

/// A hatch that only fills a closed polyline is no second building.
fn without_fills<'r, 'a>(mut entities: Vec<Entity<'r, 'a>>) -> Vec<Entity<'r, 'a>> {
    // Rounded, as a hatch may repeat the corners with fewer digits.
    let extent = |entity: &Entity| {
        let Ok([Geometry::Polygon(rings), ..]) = entity.geometries.as_deref() else {
            return None;
        };
        let along = |axis: usize| {
            rings[0]
                .iter()
                .map(move |at| (at[axis] * 1e6).round() as i64)
        };
        Some([
            along(0).min(),
            along(0).max(),
            along(1).min(),
            along(1).max(),
        ])
    };
    let is_hatch = |entity: &Entity| entity.record.kind == "HATCH";
    let outlines: HashSet<_> = entities
        .iter()
        .filter(|entity| !is_hatch(entity))
        .filter_map(extent)
        .collect();
    entities.retain(|entity| {
        !is_hatch(entity) || extent(entity).is_none_or(|own| !outlines.contains(&own))
    });
    entities
}

fn add(
    features: &mut Features,
    entity: Entity,
    role: Option<&str>,
    is_of_lines: bool,
    labels: &HashMap<[u64; 2], String>,
) -> Result<()> {
    let Entity {
        record,
        parts,
        geometries,
    } = entity;
    let place = format!("the {} at line {}", record.kind, record.line);
    let mut geometries = geometries.map_err(|error| error.at(&place))?;
    if let [Geometry::Polygon(rings)] = &mut geometries[..]
        && is_of_lines
        && record.kind != "HATCH"
    {
        geometries = rings.drain(..).map(Geometry::Line).collect();
    }
    // The attributes of a block are its properties.
    let attributes = parts.iter().filter(|part| part.kind == "ATTRIB");
    let mut properties: Vec<(&str, String)> = attributes
        .filter_map(|attribute| Some((attribute.text(2)?, unescaped(attribute.text(1)?))))
        .collect();
    if let [Geometry::Point(at)] = geometries[..] {
        properties.extend(labels.get(&bits(at)).map(|label| (OWN_ID, label.clone())));
    }
    properties.extend(role.map(|role| (BY_LAYER, role.to_owned())));
    features.add(place, properties.into_iter(), geometries)
}
