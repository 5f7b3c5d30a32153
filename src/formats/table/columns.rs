//! Which column of a table holds what.

use crate::error::{Result, bad_input, quoted};
use crate::formats::fields::{Field, Header, LENGTH_UNITS};
use crate::listener::warning;
use crate::sorting::Order;

#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    places: [Option<usize>; Field::COUNT],
    /// How surely each header names its field: 0 is surest. `None` where the user chose it.
    ranks: [Option<usize>; Field::COUNT],
    /// Fields that two columns claim equally.
    contested: Vec<(Field, usize)>,
    pub headers: Vec<String>,
}

impl Columns {
    /// Reads a row as a header. `chosen` are the user's own choices.
    pub fn of(headers: &[&str], chosen: &[(Field, String)]) -> Option<Self> {
        let mut columns = Self {
            headers: headers.iter().map(|&header| header.to_owned()).collect(),
            ..Self::default()
        };
        for (field, choice) in chosen.iter().filter(|choice| !Field::is_left_out(choice)) {
            let named = headers
                .iter()
                .position(|header| header.to_lowercase() == choice.to_lowercase());
            columns.places[*field as usize] =
                Some(named.or_else(|| choice.parse::<usize>().ok()?.checked_sub(1))?);
        }
        let chose = |fields: &[Field]| chosen.iter().any(|choice| fields.contains(&choice.0));
        let is_overruled = |field| match field {
            Field::X | Field::Y => chose(&[field, Field::Lon, Field::Lat, Field::Wkt]),
            Field::Lon | Field::Lat => chose(&[field, Field::X, Field::Y, Field::Wkt]),
            Field::Cable | Field::Trench => chose(&[field, Field::Length]),
            _ => chose(&[field]),
        };
        let mut claims = Vec::new();
        for (place, header) in headers
            .iter()
            .enumerate()
            .filter(|(place, _)| !columns.places.contains(&Some(*place)))
        {
            claims.extend(Field::spelled(header).map(|(field, rank)| (rank, place, field)));
        }
        claims.order_by_key(|claim| claim.0);
        for (rank, place, field) in claims.into_iter().filter(|claim| !is_overruled(claim.2)) {
            if columns.place(field).is_none() {
                (
                    columns.places[field as usize],
                    columns.ranks[field as usize],
                ) = (Some(place), Some(rank));
            } else if columns.ranks[field as usize] == Some(rank) {
                columns.contested.push((field, place));
            }
        }
        columns.drop_doubtful();
        Some(columns)
    }

    /// Some headers name a field only beside their partner.
    fn drop_doubtful(&mut self) {
        let is_letter = |field: Field| self.ranks[field as usize].is_some_and(|rank| rank > 0);
        let is_chosen = |field: Field| self.has(&[field]) && self.ranks[field as usize].is_none();
        let mut doubtful = Vec::new();
        for [own, partner] in [[Field::X, Field::Y], [Field::Y, Field::X]] {
            if is_letter(own) && !is_letter(partner) && !is_chosen(partner) {
                doubtful.push(own);
            }
        }
        // Beside a length, `cable` alone may be a cross-section, and `cable_cost` a price for each
        // metre.
        let stem = |field| Header::of(self.header(field)).stem;
        let has_length = self.has(&[Field::Length])
            && !["cost", "weight"].contains(&stem(Field::Length).as_str());
        let is_sure = |field: Field| is_chosen(field) || self.ranks[field as usize] == Some(0);
        for [own, partner] in [[Field::Cable, Field::Trench], [Field::Trench, Field::Cable]] {
            let says_what_it_is = is_chosen(own) || (is_sure(own) && stem(own) != own.word());
            let is_paired =
                self.has(&[partner]) && (!has_length || (is_sure(own) && is_sure(partner)));
            if self.has(&[Field::Length]) && !says_what_it_is && !is_paired {
                doubtful.push(own);
            }
        }
        for field in doubtful {
            self.places[field as usize] = None;
        }
    }

    pub fn place(&self, field: Field) -> Option<usize> {
        self.places[field as usize]
    }

    pub fn has(&self, fields: &[Field]) -> bool {
        fields.iter().all(|&field| self.place(field).is_some())
    }

    pub fn has_positions(&self) -> bool {
        self.has(&[Field::X, Field::Y]) || self.has(&[Field::Lon, Field::Lat])
    }

    pub fn has_weights(&self) -> bool {
        self.has(&[Field::Length]) || self.has(&[Field::Cable, Field::Trench])
    }

    /// Whether its header, and not the user, named the field.
    pub fn is_spelled(&self, field: Field) -> bool {
        self.has(&[field]) && self.ranks[field as usize].is_some()
    }

    /// Whether a header of a lower rank named the field.
    pub fn is_loosely_spelled(&self, field: Field) -> bool {
        self.has(&[field]) && self.ranks[field as usize] > Some(0)
    }

    #[inline]
    pub fn cell<'a>(&self, cells: &[&'a str], field: Field) -> &'a str {
        self.place(field)
            .and_then(|place| cells.get(place).copied())
            .unwrap_or_default()
    }

    pub fn header(&self, field: Field) -> &str {
        self.place(field)
            .and_then(|place| self.headers.get(place))
            .map_or("", String::as_str)
    }

    /// A column's header, or its number if it has none.
    pub fn title(&self, place: usize) -> String {
        match self.headers.get(place) {
            Some(header) if !header.is_empty() => header.clone(),
            _ => format!("column {}", place + 1),
        }
    }

    pub fn unit(&self, field: Field) -> String {
        Header::of(self.header(field)).unit
    }

    /// Refuses headers that could be read in two ways. `fields` are those that this kind of table
    /// can have.
    pub fn check(&self, fields: &[Field]) -> Result<()> {
        if let Some(&(field, other)) = self
            .contested
            .iter()
            .find(|(field, _)| fields.contains(field) && self.has(&[*field]))
        {
            let word = field.word();
            bad_input!(
                "both {} and {} could be the {word} column; choose with ⟦--column {word}={}⟧",
                quoted(self.header(field)),
                quoted(&self.headers[other]),
                other + 1
            );
        }
        for field in Field::all().filter(|&field| self.has(&[field]) && !self.is_spelled(field)) {
            if !fields.contains(&field) {
                bad_input!(
                    "⟦--column⟧ names the field {}, which this kind of table does not have; leave \
                     it out",
                    field.word()
                );
            }
        }
        if self.has(&[Field::X, Field::Y, Field::Lon, Field::Lat])
            && !self.is_spelled(Field::X)
            && !self.is_spelled(Field::Lon)
        {
            bad_input!("both x, y and lon, lat are assigned; keep one pair");
        }
        if self.has(&[Field::X, Field::Y, Field::Lon, Field::Lat]) {
            bad_input!(
                "there are both x, y and longitude, latitude columns; choose with ⟦--column x={}⟧ \
                 or ⟦--column lon={}⟧",
                self.header(Field::X),
                self.header(Field::Lon)
            );
        }
        for pair in [
            [Field::X, Field::Y],
            [Field::Lon, Field::Lat],
            [Field::Cable, Field::Trench],
        ] {
            let [first, second] = pair.map(|field| self.unit(field));
            let headers = pair.map(|field| quoted(self.header(field))).join(" and ");
            let is_known =
                |unit: &str| LENGTH_UNITS.contains(&unit) || ["deg", "rad"].contains(&unit);
            let differ = first != second && is_known(&first) && is_known(&second);
            if differ && pair[0] == Field::Cable {
                warning!(
                    "the units of {headers} differ, and are not converted; give each price for \
                     its own unit"
                );
            } else if differ || first == "rad" || second == "rad" {
                bad_input!(
                    "the units of {headers} differ or are radians; use one length, or degrees"
                );
            }
        }
        Ok(())
    }
}
