//! What GeoJSON, KML and WKT share: geometries with properties, turned into points and shapes.

use super::fields::{Field, Header};
use super::numbers::{self, Decimal};
use crate::error::{Result, bad_input, listed, quoted};
use crate::problem::Correction;
use crate::site::{Decision, DrawnDecision, Point, Shape, ShapeRole, Site};
use std::collections::HashMap;

/// The fields that a feature can have.
pub(super) const FEATURE_FIELDS: [Field; 8] = [
    Field::Name,
    Field::Role,
    Field::Cables,
    Field::OpeningCost,
    Field::CrossingCost,
    Field::Zone,
    Field::From,
    Field::To,
];
/// The key of a role that comes from where a placemark stands, and from no property.
pub(super) const BY_FOLDER: &str = "(folder or description)";
/// The key of a GeoJSON feature's own `id`.
pub(super) const OWN_ID: &str = "(feature id)";
const SHAPE_ROLES: [&str; 4] = ["hard", "soft", "boundary", "zone"];
const LAST_RESORT: usize = usize::MAX;

pub(super) enum Geometry {
    Point([f64; 2]),
    Line(Vec<[f64; 2]>),
    Polygon(Vec<Vec<[f64; 2]>>),
}

/// A name of a property, and what became of it.
struct Key {
    name: String,
    /// With how surely it names that field.
    field: Option<(Field, usize)>,
    has_value: bool,
    is_used: bool,
}

/// Collects the features of one file.
pub(super) struct Features<'a> {
    pub site: Site,
    chosen: &'a [(Field, String)],
    keys: Vec<Key>,
    key_numbers: HashMap<String, usize>,
    count: usize,
    /// What to warn of, each with the features that it concerns.
    remarks: Vec<(&'static str, Vec<String>)>,
}

/// The values of one feature, by the numbers of their keys.
struct Values(Vec<(usize, String)>);

impl<'a> Features<'a> {
    /// `chosen` are the user's choices of properties.
    pub fn new(chosen: &'a [(Field, String)]) -> Result<Self> {
        if let Some((field, _)) = chosen
            .iter()
            .find(|(field, _)| !FEATURE_FIELDS.contains(field))
        {
            bad_input!(
                "--column names the field {}, but features take their positions and lengths from \
                 their geometry; leave it out",
                field.word()
            );
        }
        Ok(Self {
            site: Site::new(),
            chosen,
            keys: Vec::new(),
            key_numbers: HashMap::new(),
            count: 0,
            remarks: Vec::new(),
        })
    }

    /// Whether a property of this name would give a field.
    pub fn field_of(&self, name: &str) -> Option<(Field, usize)> {
        if let Some((field, _)) = self
            .chosen
            .iter()
            .find(|(_, choice)| choice.to_lowercase() == name.to_lowercase())
        {
            return Some((*field, 0));
        }
        match name {
            BY_FOLDER => Some((Field::Role, LAST_RESORT)),
            OWN_ID => Some((Field::Name, LAST_RESORT)),
            _ => Field::spelled(name)
                .filter(|(field, _)| self.chosen.iter().all(|choice| choice.0 != *field)),
        }
    }

    fn key_number(&mut self, name: &str) -> usize {
        if let Some(&number) = self.key_numbers.get(name) {
            return number;
        }
        self.keys.push(Key {
            name: name.to_owned(),
            field: self.field_of(name),
            has_value: false,
            is_used: false,
        });
        self.key_numbers
            .insert(name.to_owned(), self.keys.len() - 1);
        self.keys.len() - 1
    }

    /// `place` says where it is in the file. Of properties with one name, the first counts.
    pub fn add<'k>(
        &mut self,
        place: String,
        properties: impl Iterator<Item = (&'k str, String)>,
        geometries: Vec<Geometry>,
    ) -> Result<()> {
        self.count += 1;
        let mut values = Values(Vec::new());
        for (name, value) in properties {
            let number = self.key_number(name);
            if !value.trim().is_empty() {
                self.keys[number].has_value = true;
                values.0.push((number, value.trim().to_owned()));
            }
        }
        let name = self.get(&values, Field::Name)?;
        let label = name.map_or_else(|| place.clone(), |name| format!("{place} {}", quoted(name)));
        let name = name.map_or_else(|| format!("point-{}", self.count), str::to_owned);
        self.add_geometries(&values, geometries, &name, &place, &label)
            .map_err(|error| error.at(&label))
    }

    fn get<'v>(&mut self, values: &'v Values, field: Field) -> Result<Option<&'v str>> {
        let rank = |number: usize| {
            self.keys[number]
                .field
                .filter(|found| found.0 == field)
                .map(|found| found.1)
        };
        let Some((number, value)) = values
            .0
            .iter()
            .filter(|value| rank(value.0).is_some())
            .min_by_key(|value| rank(value.0))
        else {
            return Ok(None);
        };
        let name = &self.keys[*number].name;
        let is_rival = |(other, text): &&(usize, String)| {
            rank(*other) == rank(*number)
                && text != value
                && !self.keys[*other].name.eq_ignore_ascii_case(name)
        };
        if let Some((other, _)) = values
            .0
            .iter()
            .find(is_rival)
            .filter(|_| field != Field::Name)
        {
            let (word, other) = (field.word(), &self.keys[*other].name);
            bad_input!(
                "both {} and {} could be its {word}; choose with --column {word}={other}",
                quoted(name),
                quoted(other)
            );
        }
        self.keys[*number].is_used = true;
        Ok(Some(value))
    }

    /// A property may be text, where a comma could mean either thing.
    fn amount(&mut self, values: &Values, field: Field) -> Result<Option<f64>> {
        let Some(text) = self.get(values, field)? else {
            return Ok(None);
        };
        if text.contains(',') {
            bad_input!(
                "{} is {}; write it with a decimal point and no comma",
                field.word(),
                quoted(text)
            );
        }
        numbers::number(field.word(), text, Decimal::Point).map(Some)
    }

    fn remark(&mut self, what: &'static str, label: &str) {
        match self.remarks.iter_mut().find(|remark| remark.0 == what) {
            Some((_, labels)) if labels.last().is_some_and(|last| last == label) => {}
            Some((_, labels)) => labels.push(label.to_owned()),
            None => self.remarks.push((what, vec![label.to_owned()])),
        }
    }

    fn add_geometries(
        &mut self,
        values: &Values,
        mut geometries: Vec<Geometry>,
        name: &str,
        place: &str,
        label: &str,
    ) -> Result<()> {
        let role = self.get(values, Field::Role)?.map(str::to_lowercase);
        if geometries.is_empty() && role.is_some() {
            bad_input!("it has a role but no geometry; draw it or remove it");
        } else if geometries.is_empty() {
            self.remark("has no geometry and is left out", label);
        }
        let decision = role.as_deref().and_then(Decision::named);
        let is_shape = decision.is_some()
            || role
                .as_deref()
                .is_some_and(|role| SHAPE_ROLES.contains(&role));
        if let Some(index) = label_point(&geometries, is_shape, role.is_some()) {
            geometries.remove(index);
            self.remark(
                "has a point that only marks its label, and is left out",
                label,
            );
        }
        let has_several_points = geometries
            .iter()
            .filter(|geometry| matches!(geometry, Geometry::Point(_)))
            .count()
            > 1;
        let mut decided_parts = Vec::new();
        for (index, geometry) in geometries.into_iter().enumerate() {
            match geometry {
                Geometry::Point([x, y]) => {
                    let name = if has_several_points {
                        format!("{name}-{}", index + 1)
                    } else {
                        name.to_owned()
                    };
                    let point = Point {
                        cables: self
                            .amount(values, Field::Cables)?
                            .map(numbers::cable_count)
                            .transpose()?,
                        opening_cost: self.amount(values, Field::OpeningCost)?,
                        zone: self.get(values, Field::Zone)?.map(str::to_owned),
                        place: Some(place.to_owned()),
                        ..Point::new(name, numbers::role(role.as_deref().unwrap_or_default())?)
                            .at(x, y)
                    };
                    self.site.add_listed(point)?;
                }
                Geometry::Line(line) if decision.is_some() => decided_parts.push(line),
                Geometry::Line(line) => {
                    self.add_shape(values, role.as_deref(), false, vec![line], name, label)?
                }
                Geometry::Polygon(rings) => {
                    self.add_shape(values, role.as_deref(), true, rings, name, label)?
                }
            }
        }
        if let Some(decision) = decision {
            let Some((from, to)) = self
                .get(values, Field::From)?
                .zip(self.get(values, Field::To)?)
            else {
                bad_input!(
                    "a required, forbidden or existing trench needs the properties `from` and \
                     `to`, naming its points"
                );
            };
            let ends = [from.to_owned(), to.to_owned()];
            self.site.add_decision(DrawnDecision {
                decision,
                ends,
                parts: decided_parts,
                label: label.to_owned(),
                coordinates: None,
            })?;
        }
        Ok(())
    }

    fn add_shape(
        &mut self,
        values: &Values,
        role: Option<&str>,
        is_area: bool,
        lines: Vec<Vec<[f64; 2]>>,
        name: &str,
        label: &str,
    ) -> Result<()> {
        let role = match role {
            None if is_area => {
                self.remark("has no role, so it is taken as a hard obstacle", label);
                ShapeRole::Hard
            }
            None => {
                self.remark("has no role, so it is taken as a soft obstacle", label);
                ShapeRole::Soft {
                    crossing_cost: self.amount(values, Field::CrossingCost)?,
                }
            }
            Some("hard") => ShapeRole::Hard,
            Some("soft") => ShapeRole::Soft {
                crossing_cost: self.amount(values, Field::CrossingCost)?,
            },
            Some("boundary") => ShapeRole::Boundary,
            Some("zone") => {
                ShapeRole::Zone(self.get(values, Field::Zone)?.unwrap_or(name).to_owned())
            }
            Some(other) => bad_input!(
                "its role is {}; use hard, soft, boundary or zone for a polygon, and soft for a \
                 line",
                quoted(other)
            ),
        };
        self.site.add_shape(Shape {
            role,
            is_area,
            lines,
            label: label.to_owned(),
            coordinates: None,
        })
    }

    pub fn finish(mut self) -> Result<Site> {
        for (field, choice) in self.chosen {
            if !self
                .keys
                .iter()
                .any(|key| key.name.to_lowercase() == choice.to_lowercase())
            {
                let names = listed(
                    self.keys
                        .iter()
                        .map(|key| key.name.as_str())
                        .filter(|name| !name.starts_with('(')),
                );
                bad_input!(
                    "no feature has a property {} to give {}; the properties are {names}",
                    quoted(choice),
                    field.word()
                );
            }
        }
        for (what, labels) in &self.remarks {
            match labels.len() {
                1 => log::warn!("{} {what}", labels[0]),
                count => log::warn!("{} {what}; the same goes for {} more", labels[0], count - 1),
            }
        }
        self.keys
            .sort_by_key(|key| key.field.filter(|_| key.is_used));
        for key in self.keys.into_iter().filter(|key| key.has_value) {
            match key.field {
                Some((field, _)) if key.is_used => self.site.columns.push((field.word(), key.name)),
                _ if key.name.starts_with('(') => {}
                field => {
                    if field.is_none()
                        && Header::of(&key.name)
                            .by_stem()
                            .is_some_and(|found| found.0 == Field::Cables)
                    {
                        self.site.corrections.push(Correction::Column);
                    }
                    self.site.unused_columns.push(key.name);
                }
            }
        }
        Ok(self.site)
    }
}

/// Google Earth and ArcGIS put a point beside a shape, to hang its name on.
fn label_point(geometries: &[Geometry], is_shape: bool, has_role: bool) -> Option<usize> {
    let mut points = geometries
        .iter()
        .enumerate()
        .filter_map(|(index, geometry)| match geometry {
            Geometry::Point(at) => Some((index, *at)),
            _ => None,
        });
    let (index, at) = points
        .next()
        .filter(|_| points.next().is_none() && geometries.len() > 1)?;
    let surrounds = |geometry: &Geometry| {
        let Geometry::Polygon(rings) = geometry else {
            return false;
        };
        let corners = || rings.iter().flatten();
        (0..2).all(|axis| {
            corners().any(|corner| corner[axis] < at[axis])
                && corners().any(|corner| corner[axis] > at[axis])
        })
    };
    (is_shape || (!has_role && geometries.iter().any(surrounds))).then_some(index)
}
