//! DXF drawings, in text. A layer that is named after a role gives its entities that role.

mod blocks;
mod doubles;
mod entities;
mod labels;
mod records;
mod roles;

use super::layers::{Layer, choose};
use super::system;
use crate::control::Watch;
use crate::error::{Result, listed};
use crate::formats::ReadOptions;
use crate::formats::features::{BY_LAYER, Features, Geometry, OWN_ID};
use crate::formats::fields::Field;
use crate::formats::options::Purpose;
use crate::listener::warning;
use crate::site::Site;
use blocks::Blocks;
use entities::Entity;
use records::{Record, records, section};
use roles::{Roles, role_of};
use std::collections::{BTreeMap, HashMap};

/// By their codes in `$INSUNITS`.
const OTHER_UNITS: [(&str, &str); 6] = [
    ("1", "inches"),
    ("2", "feet"),
    ("4", "millimetres"),
    ("5", "centimetres"),
    ("7", "kilometres"),
    ("21", "US survey feet"),
];

pub(super) fn recognises(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    let mut groups = std::iter::from_fn(|| lines.next().zip(lines.next()));
    groups.find(|group| group.0 != "999") == Some(("0", "SECTION"))
}

pub(super) fn read(text: &str, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], "DXF");
    let records = records(text)?;
    warn_of_unit(section(&records, "HEADER"), options.purpose);
    let roles = Roles::new(options);
    let [blocks, model] = ["BLOCKS", "ENTITIES"].map(|name| section(&records, name));
    let (mut by_layer, mut texts) = (BTreeMap::<String, Vec<Entity>>::new(), Vec::new());
    // Layers that differ only in case are one, under their first spelling.
    let mut spellings: HashMap<String, String> = HashMap::new();
    for mut entity in Blocks::expand(blocks, model, &roles, watch)? {
        if let Some(text) = entity.text.take() {
            texts.push(text);
            continue;
        }
        let layer = spellings.entry(entity.layer.to_lowercase());
        let layer = layer.or_insert_with(|| entity.layer.clone());
        by_layer.entry(layer.clone()).or_default().push(entity);
    }
    let chosen = chosen_layers(&by_layer, options)?;
    let mut all: Vec<&mut Entity> = by_layer.values_mut().flatten().collect();
    labels::name_points(&mut all, &texts);
    let mut features = Features::new(&options.columns, options.purpose)?;
    for layer in &chosen {
        let mut entities = by_layer.remove(layer).unwrap_or_default();
        // On a site, the polygons of a layer with no role are obstacles.
        let has_buildings = roles.has_points(layer)
            && (role_of(layer).is_some() || options.purpose != Purpose::Site);
        if has_buildings {
            entities = doubles::with_hatches_apart(entities);
        }
        entities = doubles::without_fills(entities);
        if roles.has_points(layer) {
            entities = doubles::without_marks(entities, has_buildings);
        }
        for entity in entities {
            add(
                &mut features,
                entity,
                roles.role(layer),
                roles.has_lines(layer),
            )?;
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
        warning!(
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
        Purpose::Built => false,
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
            warning!(
                "layers that are not read as the {}: {others}; to read one as streets, give ⟦--streets FILE:NAME⟧",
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

fn add(
    features: &mut Features,
    entity: Entity,
    role: Option<&str>,
    is_of_lines: bool,
) -> Result<()> {
    let place = entity.place();
    let mut geometries = entity.geometries.map_err(|error| error.at(&place))?;
    if let [Geometry::Polygon(rings)] = &mut geometries[..]
        && is_of_lines
        && entity.kind != "HATCH"
    {
        geometries = rings.drain(..).map(Geometry::Line).collect();
    }
    features.site.chords.add(&entity.chords);
    let mut properties = entity.attributes;
    let gives_name = |(key, value): &(&str, String)| {
        matches!(features.field_of(key), Some((Field::Name, _))) && !value.trim().is_empty()
    };
    let label = entity.label.filter(|_| !properties.iter().any(gives_name));
    let on_point = label.as_ref().filter(|label| label.is_on_point);
    properties.extend(on_point.map(|label| (OWN_ID, label.stored.clone())));
    properties.extend(role.map(|role| (BY_LAYER, role.to_owned())));
    let shown_name = label.map(|label| label.shown);
    features.add_shown_as(shown_name, place, properties.into_iter(), geometries)
}
