//! The layout as GeoJSON, in the input's coordinates, and as KML.

use super::{Solved, escaped};
use crate::error::Result;
use crate::problem::Position;
use serde_json::{Value, json};

struct Feature {
    properties: Value,
    /// One position for a point.
    positions: Vec<Position>,
}

fn features(solved: &Solved) -> Vec<Feature> {
    let trenches = solved
        .layout()
        .trenches
        .iter()
        .zip(1..)
        .map(|(trench, number)| Feature {
            properties: json!({
                "name": format!("T{number}"),
                "role": "trench",
                "from": trench.from,
                "to": trench.to,
                "length": trench.length,
                "cables": trench.cables,
                "soft_crossings": trench.soft_crossings,
                "existing": trench.existing,
            }),
            positions: solved.route(trench),
        });
    let points = solved.shown().map(|(vertex, used)| Feature {
        properties: json!({
            "name": vertex.name,
            "role": vertex.role.word(),
            "cables": vertex.cables,
            "used": used,
        }),
        positions: vertex.position.into_iter().collect(),
    });
    trenches.chain(points).collect()
}

/// Cuts a line where it crosses the antimeridian, so that maps do not draw it around the world.
fn cut_at_antimeridian(line: &[[f64; 2]]) -> Vec<Vec<[f64; 2]>> {
    let mut parts = vec![line[..1].to_vec()];
    for pair in line.windows(2) {
        let ([x, y], [next_x, next_y]) = (pair[0], pair[1]);
        let mut part = parts.pop().unwrap_or_default();
        if (next_x - x).abs() > 180.0 {
            let edge = 180f64.copysign(x);
            let span = next_x + 2.0 * edge - x;
            let latitude = if span == 0.0 {
                y
            } else {
                y + (next_y - y) * (edge - x) / span
            };
            part.push([edge, latitude]);
            parts.push(std::mem::replace(&mut part, vec![[-edge, latitude]]));
        }
        part.push(pair[1]);
        parts.push(part);
    }
    parts
}

pub(super) fn geojson(solved: &Solved) -> Result<String> {
    let system = match solved.frame.system.code() {
        _ if solved.frame.writes_wgs84() => None,
        Some(code) => Some(format!("urn:ogc:def:crs:EPSG::{code}")),
        None => Some("LOCAL_CS[\"site\",UNIT[\"metre\",1]]".into()),
    };
    let mut lines = Vec::new();
    for Feature {
        properties,
        positions,
    } in features(solved)
    {
        let positions = solved.frame.line_to_output(&positions)?;
        let parts = if system.is_none() {
            cut_at_antimeridian(&positions)
        } else {
            Vec::new()
        };
        let geometry = match &positions[..] {
            [at] => json!({"type": "Point", "coordinates": at}),
            _ if parts.len() > 1 => json!({"type": "MultiLineString", "coordinates": parts}),
            line => json!({"type": "LineString", "coordinates": line}),
        };
        lines.push(
            json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string(),
        );
    }
    let crs = system.map_or(String::new(), |name| {
        format!(
            "\"crs\":{},",
            json!({"type": "name", "properties": {"name": name}})
        )
    });
    Ok(format!(
        "{{\"type\":\"FeatureCollection\",{crs}\"features\":[\n{}\n]}}\n",
        lines.join(",\n")
    ))
}

pub(super) fn kml(solved: &Solved) -> Result<String> {
    let most_cables = solved
        .layout()
        .trenches
        .iter()
        .map(|trench| trench.cables)
        .max()
        .unwrap_or(1)
        .max(1) as f64;
    let mut placemarks = String::new();
    for Feature {
        properties,
        positions,
    } in features(solved)
    {
        let tuples = solved
            .frame
            .line_to_wgs84(&positions)?
            .into_iter()
            .map(|[longitude, latitude]| format!("{longitude},{latitude}"));
        let coordinates = tuples.collect::<Vec<_>>().join(" ");
        let text = |value: &Value| {
            escaped(
                &value
                    .as_str()
                    .map_or_else(|| value.to_string(), str::to_owned),
            )
        };
        let fields = properties
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(key, _)| *key != "name");
        let data: String = fields
            .map(|(key, value)| {
                format!("<Data name=\"{key}\"><value>{}</value></Data>", text(value))
            })
            .collect();
        let (style, geometry) = if positions.len() == 1 {
            (
                String::new(),
                format!("<Point><coordinates>{coordinates}</coordinates></Point>"),
            )
        } else {
            let width = 1.5 + 6.5 * properties["cables"].as_f64().unwrap_or(0.0) / most_cables;
            (
                format!(
                    "<Style><LineStyle><color>ff1f7ff5</color><width>{width:.1}</width></\
                     LineStyle></Style>"
                ),
                format!(
                    "<LineString><tessellate>1</tessellate><coordinates>{coordinates}</\
                     coordinates></LineString>"
                ),
            )
        };
        placemarks += &format!(
            "<Placemark><name>{}</name>{style}<ExtendedData>{data}</ExtendedData>{geometry}</\
             Placemark>\n",
            text(&properties["name"])
        );
    }
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document><name>{}</name>\n{placemarks}</Document></kml>\n",
        escaped(solved.title())
    ))
}
