//! What the GIS formats share: geometries with properties. This file finds the fields among the
//! properties, and `roles` makes points, shapes and streets.

mod geometry;
mod roles;

pub(super) use geometry::Geometry;
#[cfg(feature = "gis")]
pub(super) use geometry::centroid;

use super::fields::Field;
use super::numbers::{self, Decimal};
use super::options::Purpose;
use crate::error::{Result, bad_input, listed, quoted};
use crate::listener::warning;
use crate::site::Site;
use crate::sorting::Order;
use roles::Undecided;
use std::collections::HashMap;
use std::sync::Arc;

/// The fields that a feature can have.
pub(super) const FEATURE_FIELDS: [Field; 16] = [
    Field::Name,
    Field::Role,
    Field::Cables,
    Field::Load,
    Field::Revenue,
    Field::OpeningCost,
    Field::CrossingCost,
    Field::TrenchFactor,
    Field::MaxCables,
    Field::RootCapacity,
    Field::MaxFeeders,
    Field::MaxBranches,
    Field::Reach,
    Field::Zone,
    Field::From,
    Field::To,
];
/// The key of a role that comes from where a placemark stands, and from no property.
pub(super) const BY_FOLDER: &str = "(folder or description)";
/// Likewise, from the layer that a feature is on.
pub(super) const BY_LAYER: &str = "(layer)";
/// The key of a feature's own id, which is no property.
pub(super) const OWN_ID: &str = "(feature id)";
const LAST_RESORT: usize = usize::MAX;

/// A name of a property, and what became of it.
struct Key {
    name: Arc<str>,
    /// With how surely it names that field.
    field: Option<(Field, usize)>,
    has_value: bool,
    is_used: bool,
    is_of_streets: bool,
}

/// Collects the features of one file.
pub(super) struct Features<'a> {
    pub site: Site,
    chosen: &'a [(Field, String)],
    purpose: Purpose,
    keys: Vec<Key>,
    key_numbers: HashMap<String, usize>,
    count: usize,
    remarks: Vec<Remark>,
    undecided: Vec<Undecided>,
}

/// What to warn of, and the features that it concerns.
struct Remark {
    what: &'static str,
    first: String,
    last: String,
    count: usize,
}

struct Feature {
    values: Values,
    /// Counting from 1.
    number: usize,
    name: Option<String>,
    /// What a drawing calls it. That takes the place of its name, which stays as an alias.
    shown_name: Option<String>,
    /// Where it is in the file.
    place: String,
    /// How messages name it.
    label: String,
}

/// The values of one feature, by the numbers of their keys.
struct Values(Vec<(usize, String)>);

impl<'a> Features<'a> {
    /// `chosen` are the user's choices of properties.
    pub fn new(chosen: &'a [(Field, String)], purpose: Purpose) -> Result<Self> {
        if let Some((field, _)) = chosen
            .iter()
            .find(|(field, _)| !FEATURE_FIELDS.contains(field))
        {
            bad_input!(
                "⟦--column⟧ names the field {}, but features take their positions and lengths from \
                 their geometry; leave it out",
                field.word()
            );
        }
        Ok(Self {
            site: Site::new(),
            chosen,
            purpose,
            undecided: Vec::new(),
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
            BY_FOLDER | BY_LAYER => Some((Field::Role, LAST_RESORT)),
            OWN_ID => Some((Field::Name, LAST_RESORT)),
            _ => Field::spelled(name)
                .filter(|(field, _)| self.chosen.iter().all(|choice| choice.0 != *field)),
        }
    }

    #[cfg(feature = "gis")]
    pub fn is_chosen(&self, name: &str) -> bool {
        self.chosen
            .iter()
            .any(|(_, choice)| choice.to_lowercase() == name.to_lowercase())
    }

    fn key_number(&mut self, name: &str) -> usize {
        if let Some(&number) = self.key_numbers.get(name) {
            return number;
        }
        self.keys.push(Key {
            name: name.into(),
            field: self.field_of(name),
            has_value: false,
            is_used: false,
            is_of_streets: false,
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
        self.add_shown_as(None, place, properties, geometries)
    }

    pub fn add_shown_as<'k>(
        &mut self,
        shown_name: Option<String>,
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
        if self.purpose == Purpose::Built {
            let property = |name: &str| {
                let mut all = values.0.iter();
                let found = all.find(|own| self.keys[own.0].name.eq_ignore_ascii_case(name))?;
                Some(found.1.as_str())
            };
            let plan = self.site.built.get_or_insert_default();
            let added = plan.add_feature(&label, &property, geometries);
            return added.map_err(|error| error.at(&label));
        }
        let name = name.map(str::to_owned);
        let feature = Feature {
            values,
            number: self.count,
            name,
            shown_name,
            place,
            label: label.clone(),
        };
        self.add_feature(feature, geometries)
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
                "both {} and {} could be its {word}; choose with ⟦--column {word}={other}⟧",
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
        if numbers::is_other_reach(field, text) {
            return Ok(None);
        }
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
        match self.remarks.iter_mut().find(|remark| remark.what == what) {
            Some(remark) if remark.last == label => {}
            Some(remark) => (remark.last, remark.count) = (label.to_owned(), remark.count + 1),
            None => self.remarks.push(Remark {
                what,
                first: label.to_owned(),
                last: label.to_owned(),
                count: 1,
            }),
        }
    }

    pub fn finish(mut self) -> Result<Site> {
        for (field, choice) in self
            .chosen
            .iter()
            .filter(|choice| !Field::is_left_out(choice))
        {
            if !self
                .keys
                .iter()
                .any(|key| key.name.to_lowercase() == choice.to_lowercase())
            {
                let names = listed(
                    self.keys
                        .iter()
                        .map(|key| &*key.name)
                        .filter(|name| !name.starts_with('(')),
                );
                bad_input!(
                    "no feature has a property {} to give {}; the properties are {names}",
                    quoted(choice),
                    field.word()
                );
            }
        }
        self.decide_polygons()?;
        self.check_kind()?;
        for Remark {
            what, first, count, ..
        } in &self.remarks
        {
            let layer = match self.purpose {
                Purpose::Site | Purpose::Buildings => String::new(),
                other => format!("in ⟦--{}⟧, ", other.word()),
            };
            match count {
                1 => warning!("{layer}{first} {what}"),
                _ => warning!(
                    "{layer}{first} {what}; the same goes for {} more",
                    count - 1
                ),
            }
        }
        self.keys
            .order_by_key(|key| key.field.filter(|_| key.is_used));
        for key in self.keys.into_iter().filter(|key| key.has_value) {
            match key.field {
                Some((field, _)) if key.is_used => {
                    self.site.columns.push((field.word(), key.name.to_string()))
                }
                _ if key.is_of_streets || key.name.starts_with('(') => {}
                _ => self.site.unused_columns.push(key.name.to_string()),
            }
        }
        Ok(self.site)
    }
}
