//! The layout as GeoJSON, in the input's coordinates, and as KML.

use super::stretches::Stretch;
use super::{Solved, escaped};
use crate::error::Result;
use crate::problem::{Position, Vertex};
use serde_json::{Value, json};

pub(super) struct Feature {
    pub properties: Vec<(&'static str, Value)>,
    /// One position for a point.
    pub positions: Vec<Position>,
}

impl Feature {
    fn object(&self) -> Value {
        Value::Object(
            self.properties
                .iter()
                .map(|(key, value)| ((*key).to_owned(), value.clone()))
                .collect(),
        )
    }
}

pub(super) fn trenches(solved: &Solved) -> Vec<Feature> {
    let feature = |(number, stretch): (usize, Stretch)| {
        let first = stretch.first();
        let mut properties = vec![
            ("name", json!(format!("T{number}"))),
            ("role", json!("trench")),
            ("from", json!(first.from)),
            ("to", json!(stretch.last().to)),
            ("length", json!(stretch.length())),
            ("cables", json!(first.cables)),
            ("soft_crossings", json!(stretch.soft_crossings())),
            ("existing", json!(first.existing)),
        ];
        if solved.follows_streets() {
            properties.extend([
                ("kind", json!(solved.kind(first))),
                ("trench_factor", json!(first.trench_factor)),
            ]);
        }
        if solved.has_sizes() {
            // A column has one type, whatever its first value.
            properties.push(match solved.problem.has_loads() {
                true => ("size", json!(first.size_load.unwrap_or(0.0))),
                false => ("size", json!(first.size.unwrap_or(0))),
            });
        }
        properties.extend(
            solved
                .problem
                .has_loads()
                .then(|| ("load", json!(first.load))),
        );
        if solved.has_clear_drops() {
            properties.push((
                "crosses",
                json!(first.crosses.as_deref().unwrap_or_default()),
            ));
        }
        Feature {
            properties,
            positions: stretch.route(solved),
        }
    };
    (1..).zip(solved.stretches()).map(feature).collect()
}

pub(super) fn points(solved: &Solved) -> Vec<Feature> {
    let feature = |(vertex, used): (&Vertex, bool)| {
        let mut properties = vec![
            ("name", json!(vertex.name)),
            ("role", json!(vertex.role.word())),
            ("cables", json!(vertex.cables)),
            ("used", json!(used)),
        ];
        let load = vertex.load.unwrap_or_default().0;
        properties.extend(solved.problem.has_loads().then(|| ("load", json!(load))));
        Feature {
            properties,
            positions: vertex.position.into_iter().collect(),
        }
    };
    solved.listed().map(feature).collect()
}

fn features(solved: &Solved) -> impl Iterator<Item = (Value, Vec<Position>)> {
    trenches(solved)
        .into_iter()
        .chain(points(solved))
        .map(|feature| (feature.object(), feature.positions))
}

/// Cuts a line where it crosses the antimeridian, so that maps do not draw it around the world.
pub(super) fn cut_at_antimeridian(line: &[[f64; 2]]) -> Vec<Vec<[f64; 2]>> {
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
    for (properties, positions) in features(solved) {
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
    let credit = solved.site.credit.map_or(String::new(), |credit| {
        format!("\"attribution\":{},", json!(credit))
    });
    Ok(format!(
        "{{\"type\":\"FeatureCollection\",{crs}{credit}\"features\":[\n{}\n]}}\n",
        lines.join(",\n")
    ))
}

pub(super) fn kml(solved: &Solved) -> Result<String> {
    let loads = solved.layout().trenches.iter().map(|trench| trench.load);
    let heaviest = loads.fold(f64::MIN_POSITIVE, f64::max);
    let mut placemarks = String::new();
    for (properties, positions) in features(solved) {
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
            let load = properties.get("load").unwrap_or(&properties["cables"]);
            let width = 1.5 + 6.5 * load.as_f64().unwrap_or(0.0) / heaviest;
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
