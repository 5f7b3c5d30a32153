//! Which column of a table holds what.

use crate::error::{Result, bad_input, listed, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Name,
    X,
    Y,
    Z,
    Lon,
    Lat,
    Role,
    Cables,
    OpeningCost,
    Zone,
    From,
    To,
    Cable,
    Trench,
    Length,
    Status,
    Required,
    Forbidden,
    Existing,
}

/// Each field's spellings, in lower case with nothing but letters and digits. A `|` starts those of a lower rank.
const SPELLINGS: [(Field, &str); 19] = [
    (
        Field::Name,
        "name | stationname sitename pointname antennaname nom nombre | id | label station antenna site point node stationid pointid siteid nodeid antennaid identifier code",
    ),
    (Field::X, "x easting east eastings xcoord xcoordinate coordx xpos posx pointx utmx utme utmeasting | e"),
    (Field::Y, "y northing north northings ycoord ycoordinate coordy ypos posy pointy utmy utmn utmnorthing | n"),
    (Field::Z, "z"),
    (Field::Lon, "lon longitude long lng"),
    (Field::Lat, "lat latitude"),
    (Field::Role, "role rôle"),
    (Field::Cables, "cables ncables numcables cablecount numberofcables nocables nbcables câbles"),
    (Field::OpeningCost, "openingcost opencost"),
    (Field::Zone, "zone"),
    (Field::From, "from | source start tail fromnode fromid node1 u origin src"),
    (Field::To, "to | target end head tonode toid node2 v destination dst"),
    (Field::Cable, "cable cableweight cablelength | cablecost"),
    (Field::Trench, "trench trenchweight trenchlength | trenchcost"),
    (Field::Length, "length | distance dist len weight | cost"),
    (Field::Status, "status"),
    (Field::Required, "required"),
    (Field::Forbidden, "forbidden"),
    (Field::Existing, "existing"),
];
const UNITS: [&str; 14] =
    ["metres", "meters", "metre", "meter", "km", "m", "feet", "ft", "degrees", "deg", "dms", "dd", "wgs84", "rad"];

/// A header's letters and digits, and its unit.
fn split_unit(header: &str) -> (String, String) {
    let plain = |text: &str| {
        text.to_lowercase().chars().filter(|next| next.is_alphanumeric() || *next == '°').collect::<String>()
    };
    let lower = header.to_lowercase();
    let bracketed = lower.split_once(['(', '[']);
    let suffixed = || lower.rsplit_once([' ', '_', '/', '-']).filter(|(_, unit)| UNITS.contains(unit));
    let (name, unit) = bracketed.or_else(suffixed).unwrap_or((&lower, ""));
    let unit = match plain(unit).as_str() {
        "metres" | "meters" | "metre" | "meter" => "m".into(),
        "feet" => "ft".into(),
        "degrees" | "°" | "dms" | "dd" | "wgs84" => "deg".into(),
        "radians" => "rad".into(),
        other => other.to_owned(),
    };
    (plain(name), unit)
}

impl Field {
    /// The field that a header or a property names, and how surely: 0 is surest.
    pub fn spelled(header: &str) -> Option<(Self, usize)> {
        let (name, _) = split_unit(header.get(..header.len().min(80))?);
        let rank = |spellings: &str| {
            spellings.split('|').position(|rank| rank.split_whitespace().any(|spelling| spelling == name))
        };
        SPELLINGS.iter().find_map(|&(field, spellings)| Some((field, rank(spellings)?)))
    }

    pub fn word(self) -> &'static str {
        if self == Self::OpeningCost {
            "opening_cost"
        } else {
            SPELLINGS[self as usize].1.split(' ').next().unwrap_or_default()
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Columns {
    places: [Option<usize>; SPELLINGS.len()],
    /// Fields that two columns claim equally.
    contested: Vec<(Field, usize)>,
    pub headers: Vec<String>,
}

impl Columns {
    /// Reads a row as a header. `chosen` are the user's own choices.
    pub fn of(headers: &[&str], chosen: &[(Field, String)]) -> Option<Self> {
        let mut columns =
            Self { headers: headers.iter().map(|&header| header.to_owned()).collect(), ..Self::default() };
        for (field, choice) in chosen {
            let named = headers.iter().position(|header| header.to_lowercase() == choice.to_lowercase());
            columns.places[*field as usize] = Some(named.or_else(|| choice.parse::<usize>().ok()?.checked_sub(1))?);
        }
        let chose = |field| chosen.iter().any(|choice| choice.0 == field);
        let overruled = |field| match field {
            Field::X | Field::Y => chose(field) || chose(Field::Lon) || chose(Field::Lat),
            Field::Lon | Field::Lat => chose(field) || chose(Field::X) || chose(Field::Y),
            Field::Cable | Field::Trench => chose(field) || chose(Field::Length),
            _ => chose(field),
        };
        let spelled = headers.iter().enumerate().filter(|(place, _)| !columns.places.contains(&Some(*place)));
        let mut claims: Vec<(usize, usize, Field)> = spelled
            .filter_map(|(place, header)| Field::spelled(header).map(|(field, rank)| (rank, place, field)))
            .collect();
        claims.sort_by_key(|claim| claim.0);
        let mut ranks = [usize::MAX; SPELLINGS.len()];
        for (rank, place, field) in claims.into_iter().filter(|claim| !overruled(claim.2)) {
            if columns.places[field as usize].is_none() {
                (columns.places[field as usize], ranks[field as usize]) = (Some(place), rank);
            } else if ranks[field as usize] == rank {
                columns.contested.push((field, place));
            }
        }
        if !columns.has(&[Field::From, Field::To]) && !columns.has(&[Field::Cables]) {
            // Among points, "cable" can only be a count.
            columns.places[Field::Cables as usize] = columns.places[Field::Cable as usize].take();
        }
        Some(columns)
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

    #[inline]
    pub fn cell<'a>(&self, cells: &[&'a str], field: Field) -> &'a str {
        self.place(field).and_then(|place| cells.get(place).copied()).unwrap_or_default()
    }

    fn header(&self, field: Field) -> &str {
        self.place(field).and_then(|place| self.headers.get(place)).map_or("", String::as_str)
    }

    pub fn unit(&self, field: Field) -> String {
        split_unit(self.header(field)).1
    }

    /// Refuses headers that could be read in two ways, and warns of columns that are left out.
    pub fn check(&self, used: &[Field]) -> Result<()> {
        if let Some(&(field, other)) = self.contested.iter().find(|(field, _)| used.contains(field)) {
            let word = field.word();
            bad_input!(
                "both {} and {} could be the {word} column; choose with --column {word}={}",
                quoted(self.header(field)),
                quoted(&self.headers[other]),
                other + 1
            );
        }
        if self.has(&[Field::X, Field::Y, Field::Lon, Field::Lat]) {
            bad_input!(
                "there are both x, y and longitude, latitude columns; choose with --column x={} or --column lon={}",
                self.header(Field::X),
                self.header(Field::Lon)
            );
        }
        for pair in [[Field::X, Field::Y], [Field::Lon, Field::Lat]] {
            let [first, second] = pair.map(|field| self.unit(field));
            let known = |unit: &str| ["m", "km", "mm", "cm", "ft", "mi", "deg", "rad"].contains(&unit);
            if (first != second && known(&first) && known(&second)) || first == "rad" || second == "rad" {
                bad_input!(
                    "the units of {} and {} differ or are radians; use one length, or degrees",
                    quoted(self.header(pair[0])),
                    quoted(self.header(pair[1]))
                );
            }
        }
        let is_used = |place: usize| used.iter().any(|&field| self.place(field) == Some(place));
        let ignored: Vec<&str> = self
            .headers
            .iter()
            .enumerate()
            .filter(|(place, header)| !is_used(*place) && !header.is_empty())
            .map(|(_, header)| header.as_str())
            .collect();
        if !ignored.is_empty() {
            log::warn!("columns not used: {}; --column FIELD=HEADER assigns one", listed(ignored));
        }
        Ok(())
    }
}
