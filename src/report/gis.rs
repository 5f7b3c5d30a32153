//! The layout as GeoJSON, in the input's coordinates, and as KML.

use super::stretches::Stretch;
use super::{Solved, escaped};
use crate::error::Result;
use crate::problem::{BuiltTrench, Position, Vertex};
use crate::site::Frame;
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

/// The EPSG code of what outputs are in, if it has one.
pub(super) fn output_code(frame: &Frame) -> Option<u32> {
    frame.writes_wgs84().then_some(4326).or(frame.system.code())
}

/// The trenches and the points.
pub(super) fn layers(solved: &Solved) -> [Vec<Feature>; 2] {
    let built = (1..)
        .zip(solved.built_trenches())
        .map(|(number, own)| built_trench(solved, number, own));
    [built.chain(trenches(solved)).collect(), points(solved)]
}

/// The properties that depend on the site. All features of a layer have the same.
fn further_properties(
    solved: &Solved,
    (kind, factor, crosses): (&str, f64, &str),
    size: Option<f64>,
    load: f64,
    is_built: bool,
) -> Vec<(&'static str, Value)> {
    let mut properties = Vec::new();
    if solved.follows_streets() {
        properties.extend([("kind", json!(kind)), ("trench_factor", json!(factor))]);
    }
    if solved.has_sizes()
        || solved
            .problem
            .network
            .built
            .iter()
            .any(|own| own.size.is_some())
    {
        // A column has one type, whatever its first value.
        properties.push(match solved.problem.has_loads() {
            true => ("size", json!(size.unwrap_or(0.0))),
            false => ("size", json!(size.unwrap_or(0.0) as u32)),
        });
    }
    properties.extend(solved.problem.has_loads().then(|| ("load", json!(load))));
    properties.extend(
        solved
            .has_clear_drops()
            .then(|| ("crosses", json!(crosses))),
    );
    properties.extend(solved.extends_a_plan().then(|| ("built", json!(is_built))));
    properties
}

fn built_trench(solved: &Solved, number: usize, trench: BuiltTrench) -> Feature {
    let [from, to] = trench.ends.map(|end| solved.problem.name(end));
    let mut properties = vec![
        ("name", json!(format!("B{number}"))),
        ("role", json!("built")),
        ("from", json!(from)),
        ("to", json!(to)),
        ("length", json!(trench.length)),
        ("cables", json!(trench.laid.cables)),
        ("soft_crossings", json!(0)),
        ("existing", json!(true)),
    ];
    let kind = if trench.is_drop { "drop" } else { "street" };
    properties.extend(further_properties(
        solved,
        (kind, 0.0, ""),
        trench.size,
        trench.laid.load,
        true,
    ));
    Feature {
        properties,
        positions: trench.route,
    }
}

fn trenches(solved: &Solved) -> Vec<Feature> {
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
        let of_street = (
            solved.kind(first),
            first.trench_factor,
            first.crosses.as_deref().unwrap_or_default(),
        );
        properties.extend(further_properties(
            solved,
            of_street,
            first.size_load,
            first.load,
            first.built,
        ));
        Feature {
            properties,
            positions: stretch.route(solved),
        }
    };
    (1..).zip(solved.stretches()).map(feature).collect()
}

fn points(solved: &Solved) -> Vec<Feature> {
    let feature = |(vertex, used): (&Vertex, bool)| {
        let mut properties = vec![
            ("name", json!(vertex.name)),
            ("role", json!(vertex.shown_role().word())),
            ("cables", json!(solved.laid_to(vertex).cables)),
            ("used", json!(used)),
        ];
        let load = solved.laid_to(vertex).load;
        properties.extend(solved.problem.has_loads().then(|| ("load", json!(load))));
        properties.extend(
            solved
                .problem
                .has_revenues()
                .then(|| ("revenue", json!(vertex.revenue))),
        );
        properties.extend(
            solved
                .extends_a_plan()
                .then(|| ("built", json!(vertex.laid.is_some()))),
        );
        Feature {
            properties,
            positions: vertex.position.into_iter().collect(),
        }
    };
    solved.listed().map(feature).collect()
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

pub(super) fn geojson_of(
    frame: &Frame,
    credit: Option<&str>,
    features: impl IntoIterator<Item = Feature>,
) -> Result<String> {
    let system = match frame.system.code() {
        _ if frame.writes_wgs84() => None,
        Some(code) => Some(format!("urn:ogc:def:crs:EPSG::{code}")),
        None => Some("LOCAL_CS[\"site\",UNIT[\"metre\",1]]".into()),
    };
    let mut lines = Vec::new();
    for feature in features {
        let (properties, positions) = (feature.object(), frame.line_to_output(&feature.positions)?);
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
    let credit = credit.map_or(String::new(), |credit| {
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
    for feature in layers(solved).into_iter().flatten() {
        let (properties, positions) = (feature.object(), feature.positions);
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
            .filter(|(key, value)| *key != "name" && !value.is_null());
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
            let width = 1.5 + 6.5 * load.as_f64().unwrap_or(0.0).min(heaviest) / heaviest;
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
