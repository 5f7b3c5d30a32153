//! Array configurations, which have no header: OSKAR's layout.txt and CASA's .cfg.

use super::ReadOptions;
use super::numbers::{self, Decimal};
use crate::error::{Error, Result, bad_input, quoted};
use crate::problem::Role;
use crate::site::{Coordinates, MOST_POINTS, Point, Site};

const NO_HEADER: &str = "no header was found; start with one such as `name,x,y`, `name,lon,lat` or `from,to,length`, or number the columns with --column x=2 --column y=3";
/// Distances from the Earth's centre at which an antenna can stand.
const EARTH_SURFACE: std::ops::Range<f64> = 6.35e6..6.39e6;

/// The value of a `# key=value` comment.
fn setting(text: &str, key: &str) -> Option<String> {
    let comments = text.lines().take(200).filter_map(|line| line.trim().strip_prefix('#')?.split_once('='));
    comments
        .filter(|(name, _)| name.trim().eq_ignore_ascii_case(key))
        .map(|(_, value)| value.trim().to_uppercase())
        .next()
}

pub(super) fn is_casa(text: &str) -> bool {
    setting(text, "coordsys").or_else(|| setting(text, "observatory")).is_some()
}

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Site> {
    let casa = is_casa(text);
    let (mut positions, mut labels, mut width) = (Vec::new(), Vec::new(), None);
    for (line, content) in (1..).zip(text.lines()) {
        let data = content.split('#').next().unwrap_or_default();
        let words: Vec<&str> = data.split([' ', '\t', ',']).filter(|word| !word.is_empty()).take(8).collect();
        if words.is_empty() {
            continue;
        }
        let values: Vec<f64> = words
            .iter()
            .take(if casa { 4 } else { 8 })
            .map_while(|word| numbers::parse(word, Decimal::Point))
            .collect();
        // "1,5 2,5" is two numbers with decimal commas, or four without.
        let mixed = data.contains(',') && data.split(',').any(|cell| cell.trim().contains([' ', '\t']));
        let fits = if casa {
            values.len() >= 3
        } else {
            values.len() == words.len()
                && [2, 3, 6].contains(&values.len())
                && *width.get_or_insert(values.len()) == values.len()
        };
        match (fits && !mixed, casa, positions.is_empty()) {
            (true, ..) if positions.len() <= MOST_POINTS => {}
            (true, ..) => break,
            (_, true, _) => {
                bad_input!("line {line}: {} is not `x y z diameter name`; correct or remove it", quoted(content.trim()))
            }
            (_, false, true) => bad_input!("line {line}: {NO_HEADER}"),
            (_, false, false) => bad_input!(
                "line {line}: {} is not {} numbers like the lines before; correct or remove it",
                quoted(content.trim()),
                width.unwrap_or(3)
            ),
        }
        positions.push([values[0], values[1], values.get(2).copied().unwrap_or(0.0)]);
        let name = if casa && words.len() > values.len() {
            words[values.len()..].join(" ")
        } else {
            positions.len().to_string()
        };
        labels.push((name, line));
    }
    let whole = |axis: usize| positions.iter().all(|at: &[f64; 3]| at[axis].fract() == 0.0 && at[axis] >= 0.0);
    let counts_up = positions.windows(2).all(|pair| pair[0][0] < pair[1][0]);
    if positions.is_empty()
        || (!casa && width == Some(3) && whole(0) && (whole(1) || counts_up) && positions.iter().any(|at| at[2] != 0.0))
    {
        // The first columns may be ids: of points, or of the ends of edges.
        return Err(Error::input(NO_HEADER));
    }
    let mut site = Site::new();
    site.coordinates = coordinates(text, &mut positions, options)?;
    for ((name, line), [x, y, _]) in labels.into_iter().zip(positions) {
        let place = format!("line {line}");
        site.add_point(Point { place: Some(place.clone()), ..Point::new(name, Role::Terminal).at(x, y) })
            .map_err(|error| error.at(place))?;
    }
    Ok(site)
}

fn is_on_earth(positions: &[[f64; 3]]) -> bool {
    positions.iter().all(|at| EARTH_SURFACE.contains(&nalgebra::Vector3::from(*at).norm()))
}

/// A UTM northing can be as long as the Earth's radius, but its height cannot be kilometres.
pub(super) fn is_earth_centred(positions: &[[f64; 3]]) -> bool {
    is_on_earth(positions) && positions.iter().any(|at| at[2].abs() > 10_000.0)
}

fn coordinates(text: &str, positions: &mut [[f64; 3]], options: &ReadOptions) -> Result<Coordinates> {
    match setting(text, "coordsys") {
        Some(system) if system.starts_with("XYZ") || system.starts_with("ITRF") => {
            if !is_on_earth(positions) {
                bad_input!(
                    "coordsys is XYZ, but the positions are not on the Earth's surface; use coordsys=LOC for local ones"
                );
            }
            Ok(Coordinates::flatten(positions))
        }
        Some(system) if system.starts_with("UTM") => {
            let zone =
                setting(text, "zone").and_then(|zone| zone.parse::<u32>().ok()).filter(|zone| (1..=60).contains(zone));
            let base = setting(text, "hemisphere").map(|half| if half.starts_with('S') { 32_700 } else { 32_600 });
            let code = zone
                .zip(base)
                .filter(|_| setting(text, "datum").is_some_and(|datum| datum.replace(' ', "") == "WGS84"));
            Ok(options.coordinates.or(code.map(|(zone, base)| Coordinates::Projected(base + zone))).unwrap_or_default())
        }
        Some(system) if !system.starts_with("LOC") => {
            bad_input!("coordsys is {}; use LOC, UTM or XYZ", quoted(&system))
        }
        None if is_earth_centred(positions) && options.coordinates.is_none() => Ok(Coordinates::flatten(positions)),
        _ => Ok(options.coordinates.unwrap_or_default()),
    }
}
