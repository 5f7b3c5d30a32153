//! The coordinate system of a layer, from its definition in well-known text.

use crate::error::{Result, bad_input, quoted};
use crate::formats::ReadOptions;
use crate::site::doubts::unstated_system;
use crate::site::{Coordinates, Site, System, all_wkt, projection_of};

/// Esri's definitions carry no code. A row has a name, as [`plain`] spells it, and its EPSG code.
static ESRI_NAMES: std::sync::LazyLock<&str> =
    crate::system::table!("esri.tsv", "../../site/crs/esri.tsv");

/// The projections whose parameters are checked, as PROJ calls them.
const COMMON_METHODS: [&str; 7] = ["utm", "tmerc", "lcc", "aea", "laea", "sterea", "cass"];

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
    // OGC's systems are EPSG's with longitude first, which is how layers store those too.
    let of_ogc = [("crs84", 4326), ("crs83", 4269), ("crs27", 4267)]
        .into_iter()
        .find(|(end, _)| starts(definition, &["GEO"]) && plain(name).ends_with(end));
    let by_name = || {
        of_ogc
            .map(|found| found.1)
            .or_else(|| code_named(&plain(name)))
    };
    if let Some(code) = stated.or_else(by_name) {
        let coordinates = Coordinates::named(&format!("EPSG:{code}"))?;
        // People change the unit of a system, and keep its name.
        let unit = member(&["UNIT["]).and_then(|unit| unit.get(1)?.parse::<f64>().ok());
        let has_unit = |metres: f64| {
            (metres / System::new(coordinates, None).metres_per_unit() - 1.0).abs() < 1e-7
        };
        if coordinates.is_angular() || unit.is_none_or(has_unit) {
            check_parameters(&members, code, unit.unwrap_or(1.0)).map_err(|error| {
                error.at(format_args!("its coordinate system {}", quoted(name)))
            })?;
            return Ok(Some(coordinates));
        }
    }
    bad_input!(
        "its coordinate system {} matches no EPSG code; save it as GeoPackage, which keeps the code, or in another system, or give ⟦--crs plane⟧ if all files are in these lengths",
        quoted(name)
    )
}

/// People change a parameter too, such as the zone in front of the false easting.
fn check_parameters(definition: &[&str], code: u32, metres_per_unit: f64) -> Result<()> {
    let Some(projection) = projection_of(code) else {
        return Ok(());
    };
    let word = |key: &str| {
        let mut words = projection.split_whitespace();
        words.find_map(|word| word.strip_prefix('+')?.strip_prefix(key)?.strip_prefix('='))
    };
    let number = |key: &str| word(key)?.parse::<f64>().ok();
    // Other methods spell their parameters in too many ways, and so do angles in grads.
    let is_in_degrees = definition
        .iter()
        .any(|member| member.contains("0.017453292"));
    if !is_in_degrees || !word("proj").is_some_and(|method| COMMON_METHODS.contains(&method)) {
        return Ok(());
    }
    let is_utm = word("proj") == Some("utm");
    let expected = |name: &str| match name {
        "falseeasting" if is_utm => vec![500_000.0 / metres_per_unit],
        "falsenorthing" if is_utm => {
            vec![f64::from(projection.contains("+south")) * 1e7 / metres_per_unit]
        }
        "centralmeridian" if is_utm => {
            Vec::from_iter(number("zone").map(|zone| 6.0 * zone - 183.0))
        }
        "scalefactor" if is_utm => vec![0.9996],
        "falseeasting" => vec![number("x_0").unwrap_or(0.0) / metres_per_unit],
        "falsenorthing" => vec![number("y_0").unwrap_or(0.0) / metres_per_unit],
        "centralmeridian" | "longitudeofcenter" => vec![number("lon_0").unwrap_or(0.0)],
        "latitudeoforigin" | "latitudeofcenter" => vec![number("lat_0").unwrap_or(0.0)],
        "scalefactor" => vec![number("k").or(number("k_0")).unwrap_or(1.0)],
        "standardparallel1" | "standardparallel2" => {
            ["lat_1", "lat_2"].into_iter().filter_map(number).collect()
        }
        _ => Vec::new(),
    };
    for parameter in definition
        .iter()
        .filter(|member| member.starts_with("PARAMETER["))
    {
        let name = name_in(parameter);
        let stated = members(parameter)
            .get(1)
            .and_then(|value| value.parse::<f64>().ok());
        let expected = expected(&plain(name));
        // Programs round these differently, by up to a few centimetres on the ground.
        let allowed = if plain(name).starts_with("false") {
            0.05
        } else {
            1e-6
        };
        if let Some((stated, usual)) = stated.zip(expected.first())
            && expected
                .iter()
                .all(|usual| (usual - stated).abs() > allowed)
        {
            bad_input!(
                "the parameter {} is {stated}, where EPSG:{code} of that name has {usual}; save the layer in a system that has an EPSG code, or give the site's with ⟦--crs⟧",
                quoted(name)
            );
        }
    }
    Ok(())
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The definitions are GDAL's, and our projections are PROJ's. They differ where EPSG has
    /// deprecated a code for a wrong parameter.
    #[test]
    fn no_unchanged_definition_is_taken_for_a_changed_one() {
        let is_refused =
            |wkt| defined_by(wkt).is_err_and(|error| error.reason().contains("parameter"));
        let refused = all_wkt()
            .filter(|(_, wkt)| !wkt.contains("(deprecated)") && is_refused(wkt))
            .map(|(code, _)| code);
        assert_eq!(refused.collect::<Vec<_>>(), [0u32; 0]);
    }
}
