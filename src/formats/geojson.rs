//! GeoJSON, with the `crs` member that GIS tools still write.

use super::features::{Features, Geometry, OWN_ID};
use super::{ReadOptions, foreign};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::site::{Coordinates, Site};
use serde_json::Value;

/// Other kinds of JSON give themselves away within this many bytes.
const TELLING_BYTES: usize = 4096;

pub(super) fn read(text: &str, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], "GeoJSON");
    let start = String::from_utf8_lossy(&text.as_bytes()[..text.len().min(TELLING_BYTES)]);
    let refusal = |reason: String| foreign::json(&start).unwrap_or_else(|| Error::input(reason));
    let document: Value = serde_json::from_str(text).map_err(|cause| {
        refusal(format!(
            "it is not valid JSON ({cause}); mend it there or export it again"
        ))
    })?;
    let listed = match (document["type"].as_str(), &document["features"]) {
        (Some("FeatureCollection"), Value::Array(features)) => &features[..],
        (Some(kind), _) if kind != "FeatureCollection" && kind != "Topology" => {
            std::slice::from_ref(&document)
        }
        _ => {
            return Err(refusal(
                "it is JSON but not GeoJSON; it needs the `type` FeatureCollection and a list of \
                 `features`"
                    .into(),
            ));
        }
    };
    let mut features = Features::new(&options.columns, options.purpose)?;
    for (number, given) in (1..).zip(listed) {
        watch.poll(number, "reading")?;
        let place = format!("feature {number}");
        let geometry = if given["type"] == "Feature" {
            &given["geometry"]
        } else {
            given
        };
        if [given, geometry]
            .iter()
            .any(|object| object.get("crs").is_some_and(|crs| *crs != document["crs"]))
        {
            return Err(
                Error::input("it has a `crs` of its own; state one for the whole file").at(place),
            );
        }
        let mut geometries = Vec::new();
        collect(geometry, &mut geometries).map_err(|error| error.at(&place))?;
        let properties = given["properties"]
            .as_object()
            .into_iter()
            .flatten()
            .map(|(key, value)| (key.as_str(), value));
        let properties = properties.chain(given.get("id").map(|id| (OWN_ID, id)));
        features.add(
            place,
            properties.map(|(key, value)| (key, as_text(value).unwrap_or_default())),
            geometries,
        )?;
    }
    let mut site = features.finish()?;
    site.is_crs_assumed = document["crs"].is_null();
    site.coordinates = match options.coordinates {
        Some(given) => given,
        None if site.is_crs_assumed => Coordinates::LonLat,
        None => stated(&document["crs"])
            .map_err(|error| error.at("its `crs`").noting("⟦--crs⟧ overrules the file"))?,
    };
    Ok(site)
}

fn stated(crs: &Value) -> Result<Coordinates> {
    match (
        crs["properties"]["name"].as_str().or(crs.as_str()),
        crs["properties"]["code"].as_u64(),
    ) {
        (Some(name), _) => Coordinates::named(name),
        (None, Some(code)) => Coordinates::named(&format!("EPSG:{code}")),
        (None, None) => Coordinates::named(&crs.to_string()),
    }
}

fn as_text(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        // GIS tools write a whole number in a real field as 7.0.
        Value::Number(number) if number.is_f64() => {
            number.as_f64().map(|number| number.to_string())
        }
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
        Some("MultiLineString") => {
            found.extend(each(coordinates, line)?.into_iter().map(Geometry::Line))
        }
        Some("Polygon") => found.push(Geometry::Polygon(each(coordinates, line)?)),
        Some("MultiPolygon") => found.extend(
            each(coordinates, |rings| each(rings, line))?
                .into_iter()
                .map(Geometry::Polygon),
        ),
        Some("GeometryCollection") => list(&geometry["geometries"])?
            .iter()
            .try_for_each(|part| collect(part, found))?,
        other => {
            bad_input!(
                "its geometry's type is {}; use points, lines and polygons",
                quoted(other.unwrap_or_default())
            )
        }
    }
    Ok(())
}

fn list(value: &Value) -> Result<&Vec<Value>> {
    value.as_array().ok_or_else(|| {
        Error::input(format!(
            "{} should be a list; check the geometry against its type",
            quoted(&value.to_string())
        ))
    })
}

fn each<T>(value: &Value, read: impl Fn(&Value) -> Result<T>) -> Result<Vec<T>> {
    list(value)?.iter().map(read).collect()
}

fn position(value: &Value) -> Result<[f64; 2]> {
    match (value[0].as_f64(), value[1].as_f64()) {
        (Some(x), Some(y)) => Ok([x, y]),
        _ => bad_input!(
            "{} is not a position; use two or three numbers",
            quoted(&value.to_string())
        ),
    }
}
