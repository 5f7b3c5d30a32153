//! The coordinate system of a layer, from its definition in well-known text.

use crate::error::{Result, bad_input, quoted};
use crate::formats::ReadOptions;
use crate::site::doubts::unstated_system;
use crate::site::{Coordinates, Site, System, all_wkt};

/// Esri's definitions carry no code. A row has a name, as [`plain`] spells it, and its EPSG code.
const ESRI_NAMES: &str = include_str!("../../site/crs/esri.tsv");

/// Gives the site the system that the user names, or else the one that `stated` finds in the file.
pub(super) fn settle(
    site: &mut Site,
    options: &ReadOptions,
    stated: impl FnOnce() -> Result<Option<Coordinates>>,
) -> Result<()> {
    let known = match options.coordinates {
        Some(given) => Some(given),
        None => stated()?,
    };
    site.is_crs_assumed = known.is_none();
    site.coordinates = known.unwrap_or_else(|| unstated_system(site));
    Ok(())
}

fn plain(name: &str) -> String {
    name.chars()
        .filter(char::is_ascii_alphanumeric)
        .map(|letter| letter.to_ascii_lowercase())
        .collect()
}

/// The first quoted text.
fn name_in(text: &str) -> &str {
    text.split('"').nth(1).unwrap_or_default()
}

/// The members of the first element that the text opens.
fn members(text: &str) -> Vec<&str> {
    let (mut members, mut start, mut depth, mut is_quoted) = (Vec::new(), 0, 0, false);
    for (index, byte) in text.bytes().enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b'[' if depth == 0 => (depth, start) = (1, index + 1),
            b'[' => depth += 1,
            b']' if depth > 1 => depth -= 1,
            b',' | b']' if depth == 1 => {
                members.push(text[start..index].trim());
                start = index + 1;
                if byte == b']' {
                    break;
                }
            }
            _ => {}
        }
    }
    members
}

/// `None` if the definition says that the system is not known.
pub(super) fn defined_by(definition: &str) -> Result<Option<Coordinates>> {
    let mut definition = definition.trim_start_matches('\u{feff}').trim();
    let starts = |text: &str, words: &[&str]| words.iter().any(|word| text.starts_with(word));
    if definition.is_empty() || starts(definition, &["LOCAL_CS", "ENGCRS", "undefined"]) {
        return Ok(None);
    }
    if starts(definition, &["COMPD_CS", "COMPOUNDCRS"]) {
        definition = members(definition).get(1).copied().unwrap_or_default();
    }
    let members = members(definition);
    let member = |words: &[&str]| {
        members
            .iter()
            .find(|member| starts(member, words))
            .map(|member| self::members(member))
    };
    let stated = member(&["AUTHORITY[\"EPSG\"", "ID[\"EPSG\""])
        .and_then(|id| id.get(1)?.trim_matches('"').parse().ok());
    let name = name_in(definition);
    if let Some(code) = stated.or_else(|| code_named(&plain(name))) {
        let coordinates = Coordinates::named(&format!("EPSG:{code}"))?;
        // People change the unit of a system, and keep its name.
        let unit = member(&["UNIT["]).and_then(|unit| unit.get(1)?.parse::<f64>().ok());
        let has_unit = |metres: f64| {
            (metres / System::new(coordinates, None).metres_per_unit() - 1.0).abs() < 1e-7
        };
        if coordinates.is_angular() || unit.is_none_or(has_unit) {
            return Ok(Some(coordinates));
        }
    }
    bad_input!(
        "its coordinate system {} matches no EPSG code; save it as GeoPackage, which keeps the code, or in another system, or give --crs plane if all files are in these lengths",
        quoted(name)
    )
}

/// By Esri's name, or else by EPSG's own.
fn code_named(name: &str) -> Option<u32> {
    let of_esri = ESRI_NAMES
        .lines()
        .find_map(|row| row.strip_prefix(name)?.strip_prefix('\t')?.parse().ok());
    // Esri's older names are EPSG's older ones, with the year in full.
    let name = &name
        .replace("etrs1989", "etrs89")
        .replace("nad1983", "nad83")
        .replace("wgs1984", "wgs84");
    let has_name = |&(_, wkt): &(u32, &str)| plain(name_in(wkt)) == *name;
    of_esri
        .or_else(|| all_wkt().find(has_name).map(|(code, _)| code))
        .filter(|_| !name.is_empty())
}
