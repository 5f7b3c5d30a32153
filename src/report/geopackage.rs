//! The layout as a GeoPackage (OGC 12-128, version 1.3), in the site's coordinates.

use super::gis::{Feature, cut_at_antimeridian, output_code};
use crate::error::{Error, Result, listed};
use crate::formats::{Input, geopackage_tables};
use crate::site::{Frame, wkt_of};
use crate::system::disk::Disk;
use rusqlite::types::Value as Stored;
use rusqlite::{Connection, MAIN_DB, params, params_from_iter};
use serde_json::Value;
use std::path::Path;

const LAYERS: [&str; 2] = ["trenches", "points"];
const UNDEFINED_PLANE: i32 = -1;
const WGS84: i32 = 4326;
/// The first pragma spells `GPKG`. Validators compare the default of `last_change` letter by letter.
const SCHEMA: &str = "
    PRAGMA application_id = 1196444487;
    PRAGMA user_version = 10300;
    BEGIN;
    CREATE TABLE gpkg_spatial_ref_sys (
        srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
        organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
    INSERT INTO gpkg_spatial_ref_sys VALUES
        ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
        ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
    CREATE TABLE gpkg_contents (
        table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
        description TEXT DEFAULT '',
        last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
        srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
    CREATE TABLE gpkg_geometry_columns (
        table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
        column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
        srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
        z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));";

/// The kinds of geometry, by their codes in well-known binary.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Point = 1,
    Line = 2,
    Lines = 5,
}

type Line = Vec<[f64; 2]>;

fn failed(cause: rusqlite::Error) -> Error {
    Error::io("make the GeoPackage", cause)
}

/// People keep many layers in one GeoPackage, and expect a program to add to them.
pub(super) fn check_replaceable(path: &Path) -> Result<()> {
    let is_geopackage = path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("gpkg"));
    if !is_geopackage || Disk::Real.size_of(path) == 0 {
        return Ok(());
    }
    let tables = geopackage_tables(&Input::file(path))
        .map_err(|error| error.noting("Or write the plan under another name"))?;
    let others = listed(
        tables
            .iter()
            .map(String::as_str)
            .filter(|table| !LAYERS.contains(table)),
    );
    if others.is_empty() {
        return Ok(());
    }
    Err(Error::input(format!(
        "it holds other layers or saved styles ({others}), which would be lost; choose another name"
    ))
    .in_file(path.display()))
}

/// `layers` are the trenches and the points.
pub(super) fn bytes(
    frame: &Frame,
    credit: Option<&str>,
    layers: [Vec<Feature>; 2],
) -> Result<Vec<u8>> {
    let system = output_code(frame).map_or(UNDEFINED_PLANE, |code| code as i32);
    let mut database = Connection::open_in_memory().map_err(failed)?;
    database.execute_batch(SCHEMA).map_err(failed)?;
    for code in [WGS84, system] {
        let known = u32::try_from(code).ok().and_then(wkt_of);
        let insert = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES ('EPSG:' || ?1, ?1, 'EPSG', ?1, ?2, NULL)";
        database
            .execute(insert, params![code, known.unwrap_or("undefined")])
            .map_err(failed)?;
    }
    for (name, features) in LAYERS.into_iter().zip(layers) {
        let mut geometries = Vec::new();
        for feature in &features {
            let line = frame.line_to_output(&feature.positions)?;
            geometries.push(if system == WGS84 {
                cut_at_antimeridian(&line)
            } else {
                vec![line]
            });
        }
        let kind = match name {
            "points" => Kind::Point,
            _ if geometries.iter().any(|parts| parts.len() > 1) => Kind::Lines,
            _ => Kind::Line,
        };
        let layer = Layer {
            name,
            kind,
            system,
            features: &features,
            geometries: &geometries,
        };
        layer
            .write(&database, credit.unwrap_or_default())
            .map_err(failed)?;
    }
    database.execute_batch("COMMIT").map_err(failed)?;
    Ok(database.serialize(MAIN_DB).map_err(failed)?.to_vec())
}

struct Layer<'a> {
    name: &'a str,
    kind: Kind,
    system: i32,
    features: &'a [Feature],
    geometries: &'a [Vec<Line>],
}

impl Layer<'_> {
    fn write(&self, database: &Connection, description: &str) -> rusqlite::Result<()> {
        let (name, system) = (self.name, self.system);
        let kind = match self.kind {
            Kind::Point => "POINT",
            Kind::Line => "LINESTRING",
            Kind::Lines => "MULTILINESTRING",
        };
        let properties = self
            .features
            .first()
            .map_or(&[][..], |first| &first.properties);
        let column = |(place, (key, _)): (usize, &(&str, Value))| {
            let mut values = self
                .features
                .iter()
                .map(|feature| &feature.properties[place].1);
            let known = values.find(|value| !value.is_null());
            format!(", \"{key}\" {}", stored(known.unwrap_or(&Value::Null)).0)
        };
        let columns: String = properties.iter().enumerate().map(column).collect();
        database.execute(&format!("CREATE TABLE {name} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {kind}{columns})"), [])?;
        let along = |axis: usize| {
            self.geometries
                .iter()
                .flatten()
                .flatten()
                .map(move |at| at[axis])
        };
        let [low, high] = [f64::min, f64::max]
            .map(|pick: fn(f64, f64) -> f64| [0, 1].map(|axis| along(axis).reduce(pick)));
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, min_x, min_y, max_x, max_y, srs_id) VALUES (?1, 'features', ?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            params![name, description, low[0], low[1], high[0], high[1], system],
        )?;
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)",
            params![name, kind, system],
        )?;
        let mut insert = database.prepare(&format!(
            "INSERT INTO {name} VALUES (NULL, ?{})",
            ", ?".repeat(properties.len())
        ))?;
        for (feature, parts) in self.features.iter().zip(self.geometries) {
            let values = feature
                .properties
                .iter()
                .map(|property| stored(&property.1).1);
            insert.execute(params_from_iter(
                [Stored::Blob(self.blob(parts))].into_iter().chain(values),
            ))?;
        }
        Ok(())
    }

    /// A header with no envelope, then well-known binary, all with the least significant byte first.
    fn blob(&self, parts: &[Line]) -> Vec<u8> {
        let mut bytes = [*b"GP\0\x01", self.system.to_le_bytes()].concat();
        let start = |bytes: &mut Vec<u8>, kind: Kind, count: usize| {
            bytes.push(1);
            bytes.extend((kind as u32).to_le_bytes());
            if kind != Kind::Point {
                bytes.extend((count as u32).to_le_bytes());
            }
        };
        if self.kind == Kind::Lines {
            start(&mut bytes, Kind::Lines, parts.len());
        }
        for part in parts {
            start(
                &mut bytes,
                if self.kind == Kind::Point {
                    Kind::Point
                } else {
                    Kind::Line
                },
                part.len(),
            );
            bytes.extend(part.iter().flatten().flat_map(|value| value.to_le_bytes()));
        }
        bytes
    }
}

/// The type of its column, and the value.
fn stored(value: &Value) -> (&'static str, Stored) {
    match (value, value.as_i64()) {
        (Value::Bool(truth), _) => ("BOOLEAN", Stored::Integer(i64::from(*truth))),
        (_, Some(whole)) => ("INTEGER", Stored::Integer(whole)),
        (Value::Number(number), _) => ("REAL", number.as_f64().into()),
        _ => ("TEXT", value.as_str().map(str::to_owned).into()),
    }
}
