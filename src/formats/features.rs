//! What GeoJSON and KML share: geometries with properties, turned into points and shapes.

use super::columns::Field;
use super::numbers::{self, Decimal};
use crate::error::{Result, bad_input, quoted};
use crate::site::{Decision, Point, Shape, ShapeRole, Site};

pub(super) type Spellings = std::collections::HashMap<String, Option<(Field, usize)>>;

pub(super) enum Geometry {
    Point([f64; 2]),
    Line(Vec<[f64; 2]>),
    Polygon(Vec<Vec<[f64; 2]>>),
}

#[derive(Default)]
pub(super) struct Feature {
    /// With how surely each was named. Earlier ones win ties.
    fields: Vec<(Field, usize, String)>,
    crossing_cost: Option<String>,
    pub geometries: Vec<Geometry>,
}

impl Feature {
    /// `spellings` remembers the keys seen, which are the same few in every feature.
    pub fn new<'a>(properties: impl Iterator<Item = (&'a str, String)>, spellings: &mut Spellings) -> Self {
        let mut feature = Self::default();
        for (key, value) in properties.filter(|(_, value)| !value.trim().is_empty()) {
            match spellings
                .get(key)
                .copied()
                .unwrap_or_else(|| *spellings.entry(key.to_owned()).or_insert(Field::spelled(key)))
            {
                Some((field, rank)) => feature.fields.push((field, rank, value)),
                // Shapefiles cut names at ten characters.
                None if ["crossingcost", "crossingc"]
                    .contains(&key.to_lowercase().replace(['_', ' ', '-'], "").as_str()) =>
                {
                    _ = feature.crossing_cost.get_or_insert(value)
                }
                None => {}
            }
        }
        feature
    }

    fn get(&self, field: Field) -> Option<&str> {
        self.fields.iter().filter(|found| found.0 == field).min_by_key(|found| found.1).map(|found| found.2.trim())
    }

    /// `kind` and `number` say where it is in the file.
    pub fn add_to(self, site: &mut Site, kind: &str, number: usize) -> Result<()> {
        let place = self
            .get(Field::Name)
            .map_or_else(|| format!("{kind} {number}"), |name| format!("{kind} {number} {}", quoted(name)));
        self.add(site, &place, format!("{kind} {number}"), number).map_err(|error| error.at(&place))
    }

    fn add(&self, site: &mut Site, label: &str, place: String, number: usize) -> Result<()> {
        let role = self.get(Field::Role).map(str::to_lowercase);
        if self.geometries.is_empty() && role.is_some() {
            bad_input!("it has a role but no geometry; draw it or remove it");
        } else if self.geometries.is_empty() {
            log::warn!("{label} has no geometry and is left out");
        }
        let name = self.get(Field::Name).map_or_else(|| format!("point-{number}"), str::to_owned);
        let several = self.geometries.iter().filter(|geometry| matches!(geometry, Geometry::Point(_))).count() > 1;
        let decision = role.as_deref().and_then(Decision::named);
        for (index, geometry) in self.geometries.iter().enumerate() {
            let (is_area, lines) = match (geometry, decision) {
                (Geometry::Point([x, y]), _) => {
                    let name = if several { format!("{name}-{}", index + 1) } else { name.clone() };
                    site.add_point(Point {
                        cables: self
                            .get(Field::Cables)
                            .map(|text| numbers::cable_count(amount("cables", text)?))
                            .transpose()?,
                        opening_cost: self
                            .get(Field::OpeningCost)
                            .map(|text| amount("opening_cost", text))
                            .transpose()?,
                        zone: self.get(Field::Zone).map(str::to_owned),
                        place: Some(place.clone()),
                        ..Point::new(name, numbers::role(role.as_deref().unwrap_or_default())?).at(*x, *y)
                    })?;
                    continue;
                }
                (Geometry::Line(_), Some(decision)) => {
                    let Some((from, to)) = self.get(Field::From).zip(self.get(Field::To)) else {
                        bad_input!(
                            "a required, forbidden or existing trench needs the properties `from` and `to`, naming its points"
                        );
                    };
                    site.decisions.push((decision, [from.to_owned(), to.to_owned()]));
                    continue;
                }
                (Geometry::Line(line), None) => (false, vec![line.clone()]),
                (Geometry::Polygon(rings), _) => (true, rings.clone()),
            };
            let usual = if is_area { "hard" } else { "soft" };
            if role.is_none() {
                log::warn!("{label} has no role, so it is taken as a {usual} obstacle");
            }
            let role = match role.as_deref().unwrap_or(usual) {
                "hard" => ShapeRole::Hard,
                "soft" => ShapeRole::Soft {
                    crossing_cost: self
                        .crossing_cost
                        .as_deref()
                        .map(|text| amount("crossing_cost", text))
                        .transpose()?,
                },
                "boundary" => ShapeRole::Boundary,
                "zone" => ShapeRole::Zone(self.get(Field::Zone).map_or_else(|| name.clone(), str::to_owned)),
                other => bad_input!(
                    "its role is {}; use hard, soft, boundary or zone for a polygon, and soft for a line",
                    quoted(other)
                ),
            };
            site.add_shape(Shape { role, is_area, lines, label: label.to_owned() })?;
        }
        Ok(())
    }
}

/// A property may be text, where a comma could mean either thing.
fn amount(what: &str, text: &str) -> Result<f64> {
    if text.contains(',') {
        bad_input!("{what} is {}; write it with a decimal point and no comma", quoted(text));
    }
    numbers::number(what, text.trim(), Decimal::Point)
}
