//! What a column or property can hold, and the headers that can mean nothing else.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Field {
    Name,
    X,
    Y,
    Z,
    Lon,
    Lat,
    Wkt,
    Crs,
    Role,
    Cables,
    Load,
    Revenue,
    OpeningCost,
    CrossingCost,
    TrenchFactor,
    MaxCables,
    RootCapacity,
    MaxFeeders,
    MaxBranches,
    Reach,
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

/// Each field's word, and its spellings in lower case with nothing but letters and digits. A `|`
/// starts those of a lower rank, which serve where no better one is there.
const SPELLINGS: [(Field, &str, &str); Field::COUNT] = [
    (
        Field::Name,
        "name",
        "name | stationname sitename pointname antennaname nom nombre | id | label station \
         antenna site point node stationid pointid siteid nodeid antennaid identifier code",
    ),
    (
        Field::X,
        "x",
        "x easting east eastings xcoord xcoordinate coordx xpos posx pointx utmx utme utmeasting \
         | e",
    ),
    (
        Field::Y,
        "y",
        "y northing north northings ycoord ycoordinate coordy ypos posy pointy utmy utmn \
         utmnorthing | n",
    ),
    (Field::Z, "z", "z"),
    (Field::Lon, "lon", "lon longitude long lng"),
    (Field::Lat, "lat", "lat latitude"),
    (
        Field::Wkt,
        "wkt",
        "wkt wktgeom wktgeometry geomwkt geometrywkt | geometry geom thegeom | shape",
    ),
    (
        Field::Crs,
        "crs",
        "crs epsg srid epsgcode utmzone zoneutm zonenumber",
    ),
    (Field::Role, "role", "role rôle"),
    (
        Field::Cables,
        "cables",
        "cables ncables numcables cablecount numberofcables noofcables nocables nbcables câbles",
    ),
    (
        Field::Load,
        "load",
        "load loadw loadkw loadmw loadkva loadmva",
    ),
    (Field::Revenue, "revenue", "revenue"),
    (
        Field::OpeningCost,
        "opening_cost",
        "openingcost opencost openingco",
    ),
    // Shapefiles cut names at ten characters.
    (
        Field::CrossingCost,
        "crossing_cost",
        "crossingcost crossingc",
    ),
    (
        Field::TrenchFactor,
        "trench_factor",
        "trenchfactor trenchfac",
    ),
    (Field::MaxCables, "max_cables", "maxcables"),
    (
        Field::RootCapacity,
        "root_capacity",
        "rootcapacity rootcapac",
    ),
    (Field::MaxFeeders, "max_feeders", "maxfeeders maxfeeder"),
    (Field::MaxBranches, "max_branches", "maxbranches maxbranch"),
    (Field::Reach, "reach", "reach"),
    (Field::Zone, "zone", "zone"),
    (
        Field::From,
        "from",
        "from | source start tail fromnode fromid node1 u origin src",
    ),
    (
        Field::To,
        "to",
        "to | target end head tonode toid node2 v destination dst",
    ),
    (
        Field::Cable,
        "cable",
        "cable cableweight cablelength | cablecost",
    ),
    (
        Field::Trench,
        "trench",
        "trench trenchweight trenchlength | trenchcost",
    ),
    (
        Field::Length,
        "length",
        "length | distance dist len weight | cost",
    ),
    (Field::Status, "status", "status"),
    (Field::Required, "required", "required"),
    (Field::Forbidden, "forbidden", "forbidden"),
    (Field::Existing, "existing", "existing"),
];
/// These may follow a header without brackets.
const SUFFIXES: [&str; 14] = [
    "metres", "meters", "metre", "meter", "km", "m", "feet", "ft", "degrees", "deg", "dms", "dd",
    "wgs84", "rad",
];
pub(super) const LENGTH_UNITS: [&str; 6] = ["m", "km", "mm", "cm", "ft", "mi"];
const COUNT_UNITS: [&str; 11] = [
    "", "count", "number", "no", "nr", "n", "qty", "quantity", "pcs", "each", "ea",
];
/// Those of power and current. A load in others is a weight, a share or an energy.
const LOAD_UNITS: [&str; 14] = [
    "", "w", "kw", "mw", "gw", "kwth", "mwth", "kwp", "mwp", "va", "kva", "mva", "a", "ka",
];
/// After `cable` or `trench`, these speak of its kind or its size across.
const SIZE_UNITS: [&str; 12] = [
    "mm", "cm", "in", "mm2", "mm²", "sqmm", "awg", "kv", "type", "size", "depth", "width",
];
const YEARLY: [&str; 7] = ["pa", "annual", "yearly", "monthly", "year", "month", "a"];
/// What a remark in brackets costs a header's rank.
const REMARKED: usize = 4;

/// A header, taken apart.
pub(super) struct Header {
    /// Its letters and digits in lower case, without the unit.
    pub stem: String,
    /// What follows in brackets, likewise; or a unit at its end.
    pub unit: String,
    /// Whether it speaks of so much for each unit of something, as `€/m` does.
    is_rate: bool,
}

impl Header {
    pub fn of(text: &str) -> Self {
        let plain = |text: &str| {
            text.chars()
                .filter(|letter| letter.is_alphanumeric() || *letter == '°')
                .collect::<String>()
        };
        let lower: String = text.chars().take(80).flat_map(char::to_lowercase).collect();
        let suffixed = || {
            lower
                .rsplit_once([' ', '_', '/', '-'])
                .filter(|(_, unit)| SUFFIXES.contains(unit))
        };
        let (stem, unit) = lower
            .split_once(['(', '['])
            .or_else(suffixed)
            .unwrap_or((&lower, ""));
        let is_rate = unit.contains('/')
            || unit.starts_with("per ")
            || (lower.contains("cost/") && !unit.is_empty());
        let unit = match plain(unit).as_str() {
            "metres" | "meters" | "metre" | "meter" => "m".into(),
            "feet" => "ft".into(),
            "degrees" | "°" | "dms" | "dd" | "wgs84" => "deg".into(),
            "radians" => "rad".into(),
            other => other.to_owned(),
        };
        Self {
            stem: plain(stem),
            unit,
            is_rate,
        }
    }

    /// The field that the stem alone would name, and its rank.
    pub fn by_stem(&self) -> Option<(Field, usize)> {
        let rank = |spellings: &str| {
            spellings.split('|').position(|rank| {
                rank.split_whitespace()
                    .any(|spelling| spelling == self.stem)
            })
        };
        SPELLINGS
            .iter()
            .find_map(|&(field, _, spellings)| Some((field, rank(spellings)?)))
    }
}

impl Field {
    pub const COUNT: usize = Self::Existing as usize + 1;

    /// The field that a header or a property names, and how surely: 0 is surest.
    pub fn spelled(text: &str) -> Option<(Self, usize)> {
        let header = Header::of(text);
        let (field, rank) = header.by_stem()?;
        let unit = header.unit.as_str();
        let can_mean_else = match field {
            // "No. cables" is a count, but "no_cables" may be a yes or no.
            Self::Cables => {
                !COUNT_UNITS.contains(&unit) || (header.stem == "nocables" && !text.contains('.'))
            }
            Self::Load => !LOAD_UNITS.contains(&unit) || text.contains('%'),
            Self::Cable | Self::Trench => header.is_rate || SIZE_UNITS.contains(&unit),
            Self::Length | Self::OpeningCost | Self::CrossingCost => header.is_rate,
            // A revenue for each year cannot be set against what is paid once.
            Self::Revenue => header.is_rate || YEARLY.contains(&unit) || text.contains('%'),
            // It is taken in the site's own unit, whatever that is.
            Self::Reach => !["", "m"].contains(&unit),
            _ => false,
        };
        let is_plain = COUNT_UNITS.contains(&unit)
            || LENGTH_UNITS.contains(&unit)
            || ["deg", "rad"].contains(&unit);
        let is_measure = [Self::Cable, Self::Trench, Self::Length].contains(&field);
        (!can_mean_else).then_some((
            field,
            if is_measure && !is_plain {
                rank + REMARKED
            } else {
                rank
            },
        ))
    }

    /// Whether the user has said, as with `--column reach=`, that no column holds this limit, the
    /// load or the revenue.
    pub fn is_left_out((field, header): &(Self, String)) -> bool {
        header.is_empty()
            && ([Self::Load, Self::Revenue].contains(field)
                || (Self::MaxCables..=Self::Reach).contains(field))
    }

    pub fn word(self) -> &'static str {
        SPELLINGS[self as usize].1
    }

    pub fn all() -> impl Iterator<Item = Self> {
        SPELLINGS.iter().map(|spelling| spelling.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_field_is_spelled_by_its_own_word() {
        for field in Field::all() {
            assert_eq!(Field::spelled(field.word()), Some((field, 0)));
        }
    }
}
