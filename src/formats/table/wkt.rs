//! Geometries as well-known text, in a column of a table.

use super::Table;
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::formats::features::{FEATURE_FIELDS, Features, Geometry};
use crate::formats::fields::Field;
use crate::formats::numbers::{Decimal, is_other_reach};
use crate::formats::options::Purpose;
use crate::site::{Coordinates, Site};
use wkt::Wkt;
use wkt::types::{LineString, Point, Polygon};

const DEEPEST_NESTING: usize = 16;
const KEYWORDS: [&str; 6] = [
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTI",
    "GEOMETRYCOLLECTION",
    "SRID=",
];

pub(super) fn starts_geometry(cell: &str) -> bool {
    KEYWORDS.iter().any(|word| {
        cell.get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word))
    })
}

/// The site, and the coordinate system that the geometries state, if they do.
pub(super) fn read(
    table: &Table,
    decimal: Decimal,
    purpose: Purpose,
    watch: &Watch,
) -> Result<(Site, Option<Coordinates>)> {
    let columns = &table.columns;
    let fields: Vec<(Field, usize)> = FEATURE_FIELDS
        .iter()
        .filter_map(|&field| Some((field, columns.place(field)?)))
        .collect();
    let chosen: Vec<(Field, String)> = fields
        .iter()
        .map(|&(field, place)| (field, columns.title(place)))
        .collect();
    let mut features = Features::new(&chosen, purpose)?;
    // These may serve --trench-factor. Other columns that spell a field have lost to the chosen.
    let is_other = |&place: &usize| {
        let spelled = Field::spelled(&columns.headers[place]);
        Some(place) != columns.place(Field::Wkt)
            && fields.iter().all(|field| field.1 != place)
            && spelled.is_none_or(|found| !FEATURE_FIELDS.contains(&found.0))
    };
    let others: Vec<usize> = (0..columns.headers.len()).filter(is_other).collect();
    let mut first_srid = None;
    table.each(watch, &mut |row| {
        let (srid, text) = split_srid(columns.cell(row.cells, Field::Wkt));
        if *first_srid.get_or_insert_with(|| srid.to_owned()) != srid && !text.is_empty() {
            bad_input!("its SRID is not that of the rows before; convert all to one system");
        }
        let mut properties = Vec::new();
        for (field, title) in &chosen {
            let value = match field {
                // One that is no number is passed on, as it is a fault only where it counts.
                Field::Load | Field::Revenue => match table.number(row, *field, decimal) {
                    Ok(load) => load.to_string(),
                    Err(_) => columns.cell(row.cells, *field).to_owned(),
                },
                Field::Cables
                | Field::OpeningCost
                | Field::CrossingCost
                | Field::TrenchFactor
                | Field::MaxCables
                | Field::RootCapacity
                | Field::MaxBranches
                | Field::Reach
                    if !is_other_reach(*field, columns.cell(row.cells, *field)) =>
                {
                    table
                        .optional_number(row, *field, decimal)?
                        .map(|number| number.to_string())
                        .unwrap_or_default()
                }
                _ => crate::formats::text::unguarded(columns.cell(row.cells, *field)).to_owned(),
            };
            properties.push((title.as_str(), value));
        }
        for &place in &others {
            properties.extend(
                row.cells
                    .get(place)
                    .map(|&cell| (columns.headers[place].as_str(), cell.to_owned())),
            );
        }
        features.add(table.place(row), properties.into_iter(), geometries(text)?)
    })?;
    let stated = first_srid.filter(|srid| !srid.is_empty() && srid != "0");
    Ok((
        features.finish()?,
        stated.map(|srid| Coordinates::named(&srid)).transpose()?,
    ))
}

/// PostGIS writes `SRID=4326;POINT(8 50)`.
fn split_srid(cell: &str) -> (&str, &str) {
    match cell.split_once(';') {
        Some((start, rest))
            if start
                .get(..5)
                .is_some_and(|key| key.eq_ignore_ascii_case("SRID=")) =>
        {
            (&start[5..], rest)
        }
        _ => ("", cell),
    }
}

fn geometries(text: &str) -> Result<Vec<Geometry>> {
    let (mut depth, mut deepest) = (0usize, 0);
    for byte in text.bytes() {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        deepest = deepest.max(depth);
    }
    let mut found = Vec::new();
    if text.is_empty() {
        return Ok(found);
    }
    // The parser recurses, and stops at the end of the first geometry.
    let is_well_nested = deepest <= DEEPEST_NESTING && depth == 0;
    match is_well_nested
        .then(|| with_dimensions(text).parse::<Wkt<f64>>().ok())
        .flatten()
    {
        Some(parsed) => collect(&parsed, &mut found),
        None => bad_input!(
            "{} is not a point, line or polygon in WKT; write it like POINT (8.5 50.1), with no \
             curves",
            quoted(text)
        ),
    }
    Ok(found)
}

/// GDAL and PostGIS may write a height without the `Z` that announces it.
fn with_dimensions(text: &str) -> String {
    let upper = text.to_uppercase();
    let Some((keyword, rest)) = upper.split_once('(') else {
        return upper;
    };
    let first_position = rest
        .trim_start_matches(['(', ' '])
        .split([',', ')'])
        .next()
        .unwrap_or_default();
    let keyword = keyword.trim_end();
    match first_position.split_whitespace().count() {
        _ if keyword.ends_with(['Z', 'M']) || keyword.starts_with("GEOMETRY") => upper,
        3 => format!("{keyword} Z ({rest}"),
        4 => format!("{keyword} ZM ({rest}"),
        _ => upper,
    }
}

fn collect(parsed: &Wkt<f64>, found: &mut Vec<Geometry>) {
    let point = |point: &Point<f64>| point.coord().map(|at| Geometry::Point([at.x, at.y]));
    let positions = |line: &LineString<f64>| {
        line.coords()
            .iter()
            .map(|at| [at.x, at.y])
            .collect::<Vec<_>>()
    };
    let line = |line: &LineString<f64>| {
        (!line.coords().is_empty()).then(|| Geometry::Line(positions(line)))
    };
    let polygon = |polygon: &Polygon<f64>| {
        (!polygon.rings().is_empty())
            .then(|| Geometry::Polygon(polygon.rings().iter().map(positions).collect()))
    };
    match parsed {
        Wkt::Point(one) => found.extend(point(one)),
        Wkt::LineString(one) => found.extend(line(one)),
        Wkt::Polygon(one) => found.extend(polygon(one)),
        Wkt::MultiPoint(many) => found.extend(many.points().iter().filter_map(point)),
        Wkt::MultiLineString(many) => found.extend(many.line_strings().iter().filter_map(line)),
        Wkt::MultiPolygon(many) => found.extend(many.polygons().iter().filter_map(polygon)),
        Wkt::GeometryCollection(many) => many
            .geometries()
            .iter()
            .for_each(|part| collect(part, found)),
    }
}
