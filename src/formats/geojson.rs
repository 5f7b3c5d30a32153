//! GeoJSON, with the `crs` member that GIS tools still write.

use super::ReadOptions;
use super::features::{Feature, Geometry, Spellings};
use crate::error::{Error, Result, bad_input, quoted};
use crate::site::{Coordinates, Site};
use serde_json::Value;

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Site> {
    let document: Value = serde_json::from_str(text)
        .map_err(|cause| Error::input(format!("it is not valid JSON ({cause}); mend it there or export it again")))?;
    let mut site = Site::new();
    site.coordinates = match (&document["crs"], options.coordinates) {
        (Value::Null, given) => given.unwrap_or(Coordinates::LonLat),
        (crs, given) => {
            let code = || crs["properties"]["code"].as_u64().map(|code| format!("EPSG:{code}"));
            let name = crs["properties"]["name"].as_str().or(crs.as_str()).map(str::to_owned).or_else(code);
            given.map_or_else(|| Coordinates::named(&name.unwrap_or_else(|| crs.to_string())), Ok)?
        }
    };
    let features = match (document["type"].as_str(), &document["features"]) {
        (Some("FeatureCollection"), Value::Array(features)) => &features[..],
        (Some(kind), _) if kind != "FeatureCollection" => std::slice::from_ref(&document),
        _ => bad_input!("it is JSON but not GeoJSON; it needs the `type` FeatureCollection and a list of `features`"),
    };
    let mut spellings = Spellings::new();
    for (number, given) in (1..).zip(features) {
        let id = given.get("id").map(|id| ("identifier", id));
        let properties =
            given["properties"].as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value)).chain(id);
        let mut feature =
            Feature::new(properties.filter_map(|(key, value)| Some((key, as_text(value)?))), &mut spellings);
        let geometry = if given["type"] == "Feature" { &given["geometry"] } else { given };
        let found = if given.get("crs").is_some_and(|crs| *crs != document["crs"])
            || (geometry.get("crs").is_some_and(|crs| *crs != document["crs"]))
        {
            Err(Error::input("it has a `crs` of its own; state one for the whole file"))
        } else {
            collect(geometry, &mut feature.geometries)
        };
        found.map_err(|error| error.at(format_args!("feature {number}")))?;
        feature.add_to(&mut site, "feature", number)?;
    }
    Ok(site)
}

fn as_text(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        // GIS tools write a whole number in a real field as 7.0.
        Value::Number(number) if number.is_f64() => number.as_f64().map(|number| number.to_string()),
        other => Some(other.to_string()),
    }
}

/// The parser's limit on nesting bounds this recursion.
fn collect(geometry: &Value, found: &mut Vec<Geometry>) -> Result<()> {
    let coordinates = &geometry["coordinates"];
    let line = |value: &Value| each(value, position);
    match geometry["type"].as_str() {
        _ if geometry.is_null() || coordinates.as_array().is_some_and(Vec::is_empty) => {}
        Some("Point") => found.push(Geometry::Point(position(coordinates)?)),
        Some("MultiPoint") => found.extend(line(coordinates)?.into_iter().map(Geometry::Point)),
        Some("LineString") => found.push(Geometry::Line(line(coordinates)?)),
        Some("MultiLineString") => found.extend(each(coordinates, line)?.into_iter().map(Geometry::Line)),
        Some("Polygon") => found.push(Geometry::Polygon(each(coordinates, line)?)),
        Some("MultiPolygon") => {
            found.extend(each(coordinates, |rings| each(rings, line))?.into_iter().map(Geometry::Polygon))
        }
        Some("GeometryCollection") => {
            list(&geometry["geometries"])?.iter().try_for_each(|part| collect(part, found))?
        }
        other => {
            bad_input!("its geometry's type is {}; use points, lines and polygons", quoted(other.unwrap_or_default()))
        }
    }
    Ok(())
}

fn list(value: &Value) -> Result<&Vec<Value>> {
    value.as_array().ok_or_else(|| {
        Error::input(format!("{} should be a list; check the geometry against its type", quoted(&value.to_string())))
    })
}

fn each<T>(value: &Value, read: impl Fn(&Value) -> Result<T>) -> Result<Vec<T>> {
    list(value)?.iter().map(read).collect()
}

fn position(value: &Value) -> Result<[f64; 2]> {
    match (value[0].as_f64(), value[1].as_f64()) {
        (Some(x), Some(y)) => Ok([x, y]),
        _ => bad_input!("{} is not a position; use two or three numbers", quoted(&value.to_string())),
    }
}
