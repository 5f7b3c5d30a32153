//! A site as GeoJSON that reads back as the same site, for a front end that lets its user edit it.

use crate::error::Result;
use crate::problem::{Metric, Position, Quantity, Role};
use crate::site::{Coordinates, Frame, Point, ShapeRole, Site, System, holds};
use serde_json::{Value, json};

type Line = Vec<[f64; 2]>;

/// In metres: the step by which the plane is tied to the Earth.
const STEP: f64 = 1000.0;

/// `collection` has the features. `editable` is false where the site's edges are listed, or measured
/// in a way of their own. `on_earth` has three positions of a planar site, each with its longitude and
/// latitude. `with_ratings` puts a farm's ratings in place of its loads.
pub fn drawing(site: &Site, with_ratings: bool) -> Result<Value> {
    let frame = Frame::of(site)?;
    let mut drawing = Drawing {
        site,
        frame: &frame,
        features: Vec::new(),
        systems: Vec::new(),
    };
    drawing.add_points(with_ratings)?;
    drawing.add_lines()?;
    drawing.add_shapes()?;
    let is_angular = frame.writes_wgs84() || site.coordinates.is_angular();
    let name = match frame.system.code() {
        _ if frame.writes_wgs84() => "urn:ogc:def:crs:OGC:1.3:CRS84".into(),
        Some(code) => format!("urn:ogc:def:crs:EPSG::{code}"),
        None => "LOCAL_CS[\"site\",UNIT[\"metre\",1]]".into(),
    };
    Ok(json!({
        "collection": {
            "type": "FeatureCollection",
            "crs": {"type": "name", "properties": {"name": name}},
            "attribution": site.credit,
            "features": drawing.features,
        },
        "editable": site.edges.is_none() && site.metric == Metric::Horizontal,
        "has_positions": site.points.iter().all(|point| point.at.is_some()),
        "has_streets": site.has_streets(),
        "is_angular": is_angular,
        "on_earth": if is_angular { None } else { on_earth(site, &frame) },
        "unit": frame.unit(),
    }))
}

fn on_earth(site: &Site, frame: &Frame) -> Option<Vec<[[f64; 2]; 2]>> {
    let placed: Vec<Position> = site
        .positions()
        .filter_map(|at| frame.to_plane(at).ok())
        .collect();
    let middle = placed.iter().fold(Position::origin(), |sum, at| {
        sum + at.coords / placed.len() as f64
    });
    let tied = |step: [f64; 2]| {
        let at = middle + frame.metre() * nalgebra::Vector2::from(step);
        Some([frame.to_output(at).ok()?, frame.to_wgs84(at).ok()?])
    };
    [[0.0, 0.0], [STEP, 0.0], [0.0, STEP]]
        .into_iter()
        .map(tied)
        .collect()
}

struct Drawing<'a> {
    site: &'a Site,
    frame: &'a Frame,
    features: Vec<Value>,
    /// Those of its other files.
    systems: Vec<System>,
}

impl Drawing<'_> {
    /// In the coordinates of outputs. Those of the site's own file keep every digit.
    fn line(&mut self, drawn: &[[f64; 2]], coordinates: Option<Coordinates>) -> Result<Line> {
        let mut line = drawn.to_vec();
        if let Some(coordinates) = coordinates {
            let known = self
                .systems
                .iter()
                .position(|own| own.coordinates == coordinates);
            let place = known.unwrap_or_else(|| {
                self.systems
                    .push(System::new(coordinates, drawn.first().copied()));
                self.systems.len() - 1
            });
            for at in &mut line {
                *at = self.systems[place].convert(*at, &self.frame.system)?;
            }
        }
        if matches!(
            self.site.coordinates,
            Coordinates::Flattened(_) | Coordinates::TsplibGeo
        ) {
            for at in &mut line {
                *at = self.frame.to_output(self.frame.to_plane(*at)?)?;
            }
        }
        Ok(line)
    }

    fn ring(&mut self, drawn: &[[f64; 2]], coordinates: Option<Coordinates>) -> Result<Line> {
        let mut ring = self.line(drawn, coordinates)?;
        ring.extend(
            ring.first()
                .copied()
                .filter(|first| Some(first) != ring.last()),
        );
        Ok(ring)
    }

    fn add(&mut self, mut properties: Value, kind: &str, coordinates: Value) {
        if let Some(properties) = properties.as_object_mut() {
            properties.retain(|_, value| !value.is_null());
        }
        let geometry = json!({"type": kind, "coordinates": coordinates});
        self.features
            .push(json!({"type": "Feature", "properties": properties, "geometry": geometry}));
    }

    fn add_points(&mut self, with_ratings: bool) -> Result<()> {
        let site = self.site;
        let has_root = site.points.iter().any(|point| point.role == Role::Root);
        for (index, point) in (0..).zip(&site.points) {
            let Some([x, y, _]) = point.at else { continue };
            let role = if !has_root && site.default_root == Some(index) {
                Role::Root
            } else {
                point.role
            };
            let properties = properties(point, role, with_ratings)?;
            if let Some(street) = site
                .streets
                .iter()
                .find(|street| role == Role::Root && street.root == Some(index))
            {
                let line = self.line(&street.line, street.coordinates)?;
                self.add(properties, "LineString", json!(line));
            } else if point.outline.is_empty() {
                let at = self.line(&[[x, y]], None)?[0];
                self.add(properties, "Point", json!(at));
            } else {
                let mut polygons: Vec<Vec<Line>> = Vec::new();
                for ring in point.outline.iter().filter(|ring| !ring.is_empty()) {
                    let ring = self.ring(ring, None)?;
                    match polygons
                        .iter_mut()
                        .find(|own| ring.iter().all(|&at| holds(&own[0], at.into())))
                    {
                        Some(around) => around.push(ring),
                        None => polygons.push(vec![ring]),
                    }
                }
                self.add(properties, "MultiPolygon", json!(polygons));
            }
        }
        Ok(())
    }

    fn add_lines(&mut self) -> Result<()> {
        let site = self.site;
        for street in site.streets.iter().filter(|street| street.root.is_none()) {
            let own = street
                .properties
                .iter()
                .rev()
                .map(|(name, value)| (name.to_string(), json!(value)));
            let mut properties = Value::Object(own.filter(|own| !own.0.starts_with('(')).collect());
            (properties["role"], properties["trench_factor"]) =
                (json!("street"), json!(street.trench_factor));
            properties["max_cables"] = json!(street.max_cables);
            let line = self.line(&street.line, street.coordinates)?;
            self.add(properties, "LineString", json!(line));
        }
        for barrier in &site.barriers {
            let [before, after] = barrier.goes_on.map(|goes_on| goes_on.then_some(true));
            let properties = json!({"role": barrier.kind.role(), "name": barrier.name, "cut_before": before, "cut_after": after});
            let line = self.line(&barrier.line, barrier.coordinates)?;
            self.add(properties, "LineString", json!(line));
        }
        for drawn in &site.decisions {
            let parts: Result<Vec<Line>> = drawn
                .parts
                .iter()
                .map(|part| self.line(part, drawn.coordinates))
                .collect();
            let properties =
                json!({"role": drawn.decision.word(), "from": drawn.ends[0], "to": drawn.ends[1]});
            self.add(properties, "MultiLineString", json!(parts?));
        }
        Ok(())
    }

    fn add_shapes(&mut self) -> Result<()> {
        for shape in &self.site.shapes {
            let properties = match &shape.role {
                ShapeRole::Hard => json!({"role": "hard"}),
                ShapeRole::Soft { crossing_cost } => {
                    json!({"role": "soft", "crossing_cost": crossing_cost})
                }
                ShapeRole::Boundary => json!({"role": "boundary"}),
                ShapeRole::Lease => json!({"role": "lease"}),
                ShapeRole::Ground(factor) => json!({"role": "ground", "trench_factor": factor}),
                ShapeRole::Zone(zone) => json!({"role": "zone", "zone": zone}),
            };
            if shape.is_area {
                let rings: Result<Vec<Line>> = shape
                    .lines
                    .iter()
                    .map(|ring| self.ring(ring, shape.coordinates))
                    .collect();
                self.add(properties, "Polygon", json!(rings?));
            } else {
                let line = self.line(&shape.lines[0], shape.coordinates)?;
                self.add(properties, "LineString", json!(line));
            }
        }
        Ok(())
    }
}

/// A value that could not be read is kept as a word, so that it still fails where it counts.
fn properties(point: &Point, role: Role, with_ratings: bool) -> Result<Value> {
    let rating = point
        .rating
        .clone()
        .filter(|_| with_ratings)
        .transpose()?
        .map(Quantity::new);
    let (load, capacity) = match role {
        Role::Root => (None, rating.or(point.limits.root_capacity)),
        _ => (rating.map(Ok).or(point.load.clone()), None),
    };
    Ok(json!({
        "name": point.name,
        "role": role.word(),
        "cables": point.cables,
        "load": load.map(|own| own.map_or(json!("unreadable"), |load| json!(load))),
        "revenue": point.revenue.clone().map(|own| own.map_or(json!("unreadable"), |revenue| json!(revenue))),
        "opening_cost": point.opening_cost,
        "zone": point.zone,
        "root_capacity": capacity,
        "max_feeders": point.limits.max_feeders,
        "max_branches": point.limits.max_branches,
        "reach": point.limits.reach,
    }))
}
