//! Array configurations, which have no header: OSKAR's layout files and CASA's .cfg.

use super::numbers::{self, Decimal};
use super::{ReadOptions, foreign};
use crate::error::{Error, Result, bad_input, quoted};
use crate::problem::Role;
use crate::site::{Coordinates, Point, Site, Tangent};

const NO_HEADER: &str = "no header was found; start with one such as `name,x,y`, `name,lon,lat` \
                         or `from,to,length`, or number the columns with ⟦--column x=2⟧ ⟦--column y=3⟧";
/// Distances from the Earth's centre at which an antenna can stand.
const EARTH_SURFACE: std::ops::Range<f64> = 6.35e6..6.39e6;
/// The files that hold the stations of an OSKAR telescope model, in the order that OSKAR looks for
/// them.
pub(super) const OSKAR_FILES: [&str; 4] = [
    "layout.txt",
    "layout_enu.txt",
    "layout_ecef.txt",
    "layout_wgs84.txt",
];
/// CASA's names of datums, each with the EPSG code before its first UTM zone in the north and in
/// the south, or 0.
const UTM_DATUMS: [(&str, [u32; 2]); 6] = [
    ("WGS84", [32_600, 32_700]),
    ("WGS72", [32_200, 32_300]),
    ("SAM56", [24_800, 24_860]),
    ("NAD83", [26_900, 0]),
    ("NAD27", [26_700, 0]),
    ("ED50", [23_000, 0]),
];

/// The value of a `# key=value` comment.
fn setting(text: &str, key: &str) -> Option<String> {
    let mut settings = text
        .lines()
        .take(200)
        .filter_map(|line| line.trim().strip_prefix('#')?.split_once('='));
    settings
        .find(|(name, _)| name.trim().eq_ignore_ascii_case(key))
        .map(|(_, value)| value.trim().to_uppercase())
}

pub(super) fn is_casa(text: &str) -> bool {
    setting(text, "coordsys")
        .or_else(|| setting(text, "observatory"))
        .is_some()
}

/// A line of data.
struct Line<'a> {
    number: usize,
    text: &'a str,
    words: Vec<&'a str>,
    /// The numbers that it starts with.
    values: Vec<f64>,
}

impl Line<'_> {
    fn position(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.values.get(axis).copied().unwrap_or(0.0))
    }

    /// "1,5 2,5" is two numbers with decimal commas, or four without.
    fn may_have_decimal_commas(&self) -> bool {
        let has_inner_comma = |word: &str| {
            word.trim_end_matches(',').matches(',').count() == 1 && !word.starts_with(',')
        };
        let data = self.text.split('#').next().unwrap_or_default();
        !data.contains('.')
            && data.split_whitespace().count() > 1
            && data.split_whitespace().any(has_inner_comma)
    }
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    (1..).zip(text.lines()).filter_map(|(number, text)| {
        let data = text.split('#').next().unwrap_or_default();
        let words: Vec<&str> = data
            .split([' ', '\t', ','])
            .filter(|word| !word.is_empty())
            .take(8)
            .collect();
        let values = words
            .iter()
            .map_while(|word| numbers::parse(word, Decimal::Point))
            .collect();
        (!words.is_empty()).then_some(Line {
            number,
            text: text.trim(),
            words,
            values,
        })
    })
}

/// `file_name` is that of the file alone, which for OSKAR says what the numbers are.
pub(super) fn read(text: &str, file_name: &str, options: &ReadOptions) -> Result<Site> {
    let Some(first) = lines(text).next() else {
        bad_input!("{NO_HEADER}")
    };
    // Other simulators write CASA's columns with Earth-centred positions, and none of its comments.
    let has_names = first.words.len() > first.values.len() || first.words.len() > 6;
    let mut site = if is_casa(text)
        || (has_names && first.values.len() >= 3 && are_earth_centred(&[first.position()]))
    {
        read_casa(text, options)?
    } else if has_names || first.values.len() < 2 || first.may_have_decimal_commas() {
        return Err(
            foreign::text(text).unwrap_or_else(|| Error::input(NO_HEADER).at_line(first.number))
        );
    } else {
        read_oskar(text, file_name, options)?
    };
    let is_open = options.coordinates.is_none() && setting(text, "coordsys").is_none();
    flatten_if_earth_centred(&mut site, is_open)?;
    Ok(site)
}

fn add(site: &mut Site, line: &Line, name: String, alias: Option<String>) -> Result<()> {
    let place = format!("line {}", line.number);
    let [x, y, z] = line.position();
    let at = Some([x, y, if z.abs() < 1e-9 { 0.0 } else { z }]);
    site.add_listed(Point {
        at,
        alias,
        place: Some(place.clone()),
        ..Point::new(name, Role::Terminal)
    })
    .map_err(|error| error.at(place))
}

/// Each line has x and y, and may go on with z and the errors of all three.
fn read_oskar(text: &str, file_name: &str, options: &ReadOptions) -> Result<Site> {
    let mut site = Site::new();
    let mut widths = Vec::new();
    for line in lines(text) {
        if line.values.len() < line.words.len()
            || !(2..=6).contains(&line.values.len())
            || line.may_have_decimal_commas()
        {
            bad_input!(
                line = line.number,
                "{} is not two to six numbers like the lines before; correct or remove it",
                quoted(line.text)
            );
        }
        widths.push(line.values.len());
        let name = (site.points.len() + 1).to_string();
        add(&mut site, &line, name, None)?;
    }
    let by_name = match file_name {
        "layout_wgs84.txt" => Coordinates::LonLat,
        "layout_ecef.txt" => Coordinates::EarthCentred { is_wgs84: true },
        _ => Coordinates::Plane,
    };
    site.coordinates = options.coordinates.unwrap_or(by_name);
    // The first columns may be ids: of points, or of the ends of edges.
    let positions: Vec<[f64; 3]> = site.points.iter().filter_map(|point| point.at).collect();
    let is_whole = |axis: usize| {
        positions
            .iter()
            .all(|at| at[axis].fract() == 0.0 && at[axis] >= 0.0)
    };
    let counts_up = positions.windows(2).all(|pair| pair[0][0] < pair[1][0]);
    let is_even = widths.iter().all(|&width| width == widths[0]) && (3..=5).contains(&widths[0]);
    let may_be_ids = is_even
        && is_whole(0)
        && (is_whole(1) || counts_up)
        && positions.iter().any(|at| at[2] != 0.0);
    if may_be_ids && !OSKAR_FILES.contains(&file_name) && !are_earth_centred(&positions) {
        bad_input!("{NO_HEADER}");
    }
    Ok(site)
}

/// Each line has x, y and z, and may go on with the diameter, the station's name and the antenna's.
fn read_casa(text: &str, options: &ReadOptions) -> Result<Site> {
    let mut site = Site::new();
    for line in lines(text) {
        if line.values.len() < 3 || line.may_have_decimal_commas() {
            bad_input!(
                line = line.number,
                "{} is not `x y z diameter name`; correct or remove it",
                quoted(line.text)
            );
        }
        let names = &line.words[line.values.len().min(4)..];
        let name = names.first().map_or_else(
            || (site.points.len() + 1).to_string(),
            |&station| station.to_owned(),
        );
        add(
            &mut site,
            &line,
            name,
            (names.len() > 1).then(|| names.join(" ")),
        )?;
    }
    let system = setting(text, "coordsys").unwrap_or_else(|| "LOC".into());
    let is = |names: &[&str]| names.iter().any(|name| system.starts_with(name));
    site.coordinates = match options.coordinates {
        Some(given)
            if is(&["XYZ", "ITRF"]) && !matches!(given, Coordinates::EarthCentred { .. }) =>
        {
            bad_input!(
                "its positions are Earth-centred, as coordsys says, and can be in no other \
                 system; leave out ⟦--crs⟧"
            )
        }
        Some(given) => given,
        None if is(&["XYZ", "ITRF"]) => Coordinates::EarthCentred { is_wgs84: true },
        None if is(&["UTM"]) => utm(text).unwrap_or_default(),
        None if is(&["LOC", "ENU"]) => match setting(text, "cofa") {
            Some(centre) => local(&centre).map_err(|error| error.at("COFA"))?,
            None => Coordinates::Plane,
        },
        None => bad_input!("coordsys is {}; use LOC, UTM or XYZ", quoted(&system)),
    };
    Ok(site)
}

fn utm(text: &str) -> Option<Coordinates> {
    let zone = setting(text, "zone")?
        .parse::<u32>()
        .ok()
        .filter(|zone| (1..=60).contains(zone))?;
    let datum = setting(text, "datum")?.replace(' ', "");
    let is_south = setting(text, "hemisphere")?.starts_with('S');
    let base = UTM_DATUMS.iter().find(|known| known.0 == datum)?.1[usize::from(is_south)];
    // The codes of the older datums run on into other projections.
    let is_utm = datum.starts_with("WGS")
        || (datum == "ED50" && (28..=38).contains(&zone))
        || (datum != "ED50" && zone <= 22);
    Coordinates::of_code(base + zone)
        .ok()
        .filter(|_| base > 0 && is_utm)
}

/// The plane at a longitude, a latitude and perhaps a height, as CASA's `COFA` and OSKAR's
/// position.txt give them.
pub(super) fn local(centre: &str) -> Result<Coordinates> {
    let line = lines(centre)
        .next()
        .filter(|line| line.values.len() >= 2 && line.values[1].abs() <= 90.0);
    match line.and_then(|line| Tangent::at([line.values[0], line.values[1]], line.position()[2])) {
        Some(tangent) => Ok(Coordinates::Local(tangent)),
        None => bad_input!(
            "{} is not the array's longitude and latitude; write them like -67.75,-23.02",
            quoted(centre.trim())
        ),
    }
}

fn are_on_earth(positions: &[[f64; 3]]) -> bool {
    positions
        .iter()
        .all(|at| EARTH_SURFACE.contains(&nalgebra::Vector3::from(*at).norm()))
}

/// A UTM northing can be as long as the Earth's radius, but its height cannot be kilometres.
fn are_earth_centred(positions: &[[f64; 3]]) -> bool {
    are_on_earth(positions) && positions.iter().any(|at| at[2].abs() > 10_000.0)
}

/// Lays Earth-centred points on the ground, and returns whether they were. With `is_open`, their
/// size may show it.
pub(super) fn flatten_if_earth_centred(site: &mut Site, is_open: bool) -> Result<bool> {
    let mut positions: Vec<[f64; 3]> = site.points.iter().filter_map(|point| point.at).collect();
    let is_wgs84 = match site.coordinates {
        Coordinates::EarthCentred { is_wgs84 } => is_wgs84,
        Coordinates::Plane if is_open && are_earth_centred(&positions) => true,
        _ => return Ok(false),
    };
    let Some(tangent) = are_on_earth(&positions)
        .then(|| Tangent::flatten(&mut positions))
        .flatten()
    else {
        bad_input!(
            "x, y and z are said to be Earth-centred, but are not on the Earth's surface; for \
             local ones use coordsys=LOC, or no system"
        );
    };
    for (point, at) in site.points.iter_mut().zip(positions) {
        point.at = Some(at);
    }
    site.coordinates = if is_wgs84 {
        Coordinates::Flattened(tangent)
    } else {
        Coordinates::Plane
    };
    Ok(true)
}
