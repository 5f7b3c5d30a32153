//! GeoPackage (OGC 12-128): an SQLite database with a table for each layer.

use super::layers::{Layer, choose};
use super::{system, wkb};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::formats::features::{Features, Geometry, OWN_ID};
use crate::formats::{Input, ReadOptions};
use crate::site::{Coordinates, Site};
use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OptionalExtension};
use std::io::Read;

const LARGEST_VALUE: i32 = 256 << 20;
/// The bytes of a geometry's envelope, by the code in its flags.
const ENVELOPES: [usize; 5] = [0, 32, 48, 48, 64];

struct Table {
    geometry_column: String,
    system: i64,
}

fn damaged(cause: rusqlite::Error) -> Error {
    Error::input(format!(
        "the GeoPackage is damaged or cut off ({}); save it again",
        quoted(&cause.to_string())
    ))
}

fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// SQLite gets a read-only copy in memory, so the file is never touched, and it runs none of the
/// file's own views or triggers.
fn open(bytes: &[u8], input: &Input) -> Result<Connection> {
    if input.has_pending_changes() {
        bad_input!("another program has changes to it in a -wal file; close it there first");
    }
    let (Some(start), Some(rest)) = (bytes.get(..18), bytes.get(20..)) else {
        bad_input!("the GeoPackage is cut off; save it again");
    };
    // These two bytes would ask for a write-ahead log, which a database in memory cannot have.
    let copy = start.chain(&[1u8, 1][..]).chain(rest);
    let mut database = Connection::open_in_memory().map_err(damaged)?;
    database
        .deserialize_read_exact(MAIN_DB, copy, bytes.len(), true)
        .map_err(damaged)?;
    database
        .set_limit(Limit::SQLITE_LIMIT_LENGTH, LARGEST_VALUE)
        .map_err(damaged)?;
    for (setting, is_on) in [
        (DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true),
        (DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false),
        (DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false),
    ] {
        database.set_db_config(setting, is_on).map_err(damaged)?;
    }
    Ok(database)
}

fn texts(database: &Connection, query: &str) -> Result<Vec<String>> {
    let mut statement = database.prepare(query).map_err(damaged)?;
    statement
        .query_map([], |row| row.get(0))
        .and_then(Iterator::collect)
        .map_err(damaged)
}

/// The names of all that a GeoPackage lists as its contents.
pub(crate) fn tables(input: &Input) -> Result<Vec<String>> {
    input.parsed(&Watch::unlimited(), |bytes| {
        texts(&open(bytes, input)?, "SELECT table_name FROM gpkg_contents")
    })
}

fn layers(database: &Connection) -> Result<(Vec<Layer>, Vec<Table>)> {
    let stored = texts(
        database,
        "SELECT lower(name) FROM sqlite_schema WHERE type = 'table'",
    )?;
    let is_stored = |name: &str| stored.contains(&name.to_ascii_lowercase());
    if !is_stored("gpkg_contents") {
        bad_input!("it is an SQLite database but no GeoPackage; save its layer as one with a GIS");
    }
    let (mut layers, mut tables) = (Vec::new(), Vec::new());
    if !is_stored("gpkg_geometry_columns") {
        return Ok((layers, tables));
    }
    let query = "SELECT table_name, column_name, upper(geometry_type_name), srs_id FROM gpkg_geometry_columns ORDER BY 1";
    let mut statement = database.prepare(query).map_err(damaged)?;
    for row in statement
        .query_map([], |row| row.try_into())
        .map_err(damaged)?
    {
        let (name, geometry_column, kind, system): (String, String, String, i64) =
            row.map_err(damaged)?;
        // A view is listed like a table, and refused if it is chosen.
        let is_empty = is_stored(&name)
            && texts(
                database,
                &format!("SELECT '' FROM {} LIMIT 1", identifier(&name)),
            )?
            .is_empty();
        let has = |words: [&str; 2]| {
            !is_empty && (kind.starts_with("GEOM") || words.iter().any(|word| kind.ends_with(word)))
        };
        layers.push(Layer {
            name,
            has_points: has(["POINT"; 2]),
            has_lines: has(["STRING", "CURVE"]),
            has_polygons: has(["POLYGON", "SURFACE"]),
        });
        tables.push(Table {
            geometry_column,
            system,
        });
    }
    Ok((layers, tables))
}

pub(super) fn read(
    bytes: &[u8],
    input: &Input,
    options: &ReadOptions,
    watch: &Watch,
) -> Result<Site> {
    options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], "a GeoPackage");
    let database = open(bytes, input)?;
    let (layers, tables) = layers(&database)?;
    let chosen = choose(&layers, options)?;
    let (name, table) = (&layers[chosen].name, &tables[chosen]);
    let views = texts(
        &database,
        "SELECT name FROM sqlite_schema WHERE type = 'view'",
    )?;
    if views.iter().any(|view| view.eq_ignore_ascii_case(name)) {
        bad_input!(
            "the layer {} is a view, which is not run; export it as a layer of its own",
            quoted(name)
        );
    }
    let mut site = features(&database, name, table, options, watch)?;
    system::settle(&mut site, options, || {
        stated_system(&database, table.system)
    })?;
    site.layer = Some(name.clone());
    Ok(site)
}

fn features(
    database: &Connection,
    name: &str,
    table: &Table,
    options: &ReadOptions,
    watch: &Watch,
) -> Result<Site> {
    let query = "SELECT name FROM pragma_table_info(?) WHERE pk = 1";
    let key: Option<String> = database
        .query_row(query, [name], |row| row.get(0))
        .optional()
        .map_err(damaged)?;
    let mut statement = database
        .prepare(&format!("SELECT * FROM {}", identifier(name)))
        .map_err(damaged)?;
    let mut columns: Vec<String> = statement.column_names().map(str::to_owned).collect();
    let place_of = |name: &str| {
        columns
            .iter()
            .position(|column| column.eq_ignore_ascii_case(name))
    };
    let key = key.as_deref().and_then(place_of);
    let Some(geometry) = place_of(&table.geometry_column) else {
        bad_input!(
            "the layer {} lacks its column of geometries; save it again",
            quoted(name)
        );
    };
    let mut features = Features::new(&options.columns, options.purpose)?;
    if let Some(key) = key.filter(|&key| features.field_of(&columns[key]).is_none()) {
        columns[key] = OWN_ID.into();
    }
    let (mut rows, mut count) = (statement.query([]).map_err(damaged)?, 0);
    while let Some(row) = rows.next().map_err(damaged)? {
        count += 1;
        watch.poll(count, "reading")?;
        let value = |column: usize| row.get_ref(column).unwrap_or(ValueRef::Null);
        let place = format!(
            "feature {}",
            key.map_or_else(|| count.to_string(), |key| as_text(value(key)))
        );
        let mut chords = Vec::new();
        let geometries =
            geometries(value(geometry), &mut chords).map_err(|error| error.at(&place))?;
        features.site.chords.add(&chords);
        let properties = columns
            .iter()
            .enumerate()
            .filter(|(column, _)| *column != geometry);
        features.add(
            place,
            properties.map(|(column, name)| (name.as_str(), as_text(value(column)))),
            geometries,
        )?;
    }
    features.finish()
}

fn as_text(value: ValueRef) -> String {
    match value {
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => number.to_string(),
        ValueRef::Text(text) => String::from_utf8_lossy(text).into_owned(),
        ValueRef::Null | ValueRef::Blob(_) => String::new(),
    }
}

/// A header of eight bytes and an envelope come before the well-known binary.
fn geometries(value: ValueRef, chords: &mut Vec<crate::site::Chord>) -> Result<Vec<Geometry>> {
    match value {
        ValueRef::Null => Ok(Vec::new()),
        ValueRef::Blob([b'G', b'P', _, flags, _, _, _, _, rest @ ..]) => {
            let envelope = ENVELOPES.get(usize::from(flags >> 1 & 7));
            wkb::geometries(
                envelope
                    .and_then(|&length| rest.get(length..))
                    .ok_or_else(wkb::damaged)?,
                chords,
            )
        }
        _ => Err(wkb::damaged()),
    }
}

/// The ids 0 and -1 stand for systems that are not known.
fn stated_system(database: &Connection, id: i64) -> Result<Option<Coordinates>> {
    if id <= 0 {
        return Ok(None);
    }
    let query = "SELECT upper(organization), organization_coordsys_id, definition FROM gpkg_spatial_ref_sys WHERE srs_id = ?";
    let (organization, code, definition): (String, i64, String) = database
        .query_row(query, [id], |row| row.try_into())
        .map_err(damaged)?;
    if organization == "EPSG" {
        Coordinates::named(&format!("EPSG:{code}")).map(Some)
    } else {
        system::defined_by(&definition)
    }
}
