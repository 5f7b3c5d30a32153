//! Tables of points.

use super::{Row, Table};
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::formats::fields::Field;
use crate::formats::numbers::{self, Decimal};
use crate::formats::text::unguarded;
use crate::formats::{ReadOptions, arrays};
use crate::listener::warning;
use crate::site::{Coordinates, Point, Site, doubts};

/// All but the first two can also describe a point in a table of edges.
pub(super) const FIELDS: [Field; 17] = [
    Field::Name,
    Field::Crs,
    Field::X,
    Field::Y,
    Field::Z,
    Field::Lon,
    Field::Lat,
    Field::Role,
    Field::Cables,
    Field::Load,
    Field::Revenue,
    Field::OpeningCost,
    Field::RootCapacity,
    Field::MaxFeeders,
    Field::MaxBranches,
    Field::Reach,
    Field::Zone,
];
const SUMS: [&str; 7] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "average",
    "mean",
];

/// Takes out of `fields` those that turn out not to be used.
pub(super) fn read(
    table: &Table,
    decimal: Decimal,
    options: &ReadOptions,
    watch: &Watch,
    fields: &mut Vec<Field>,
) -> Result<Site> {
    let columns = &table.columns;
    let mut site = Site::new();
    site.coordinates = coordinates(table, options);
    let (mut systems, mut zones) = (Vec::new(), Vec::new());
    table.each(watch, &mut |row| {
        let numbered = (site.points.len() + 1).to_string();
        let name = if columns.has(&[Field::Name]) {
            columns.cell(row.cells, Field::Name)
        } else {
            &numbered
        };
        if SUMS.contains(&name.trim_end_matches(':').to_lowercase().as_str()) {
            bad_input!(
                "{} looks like a row of sums, not a point; remove the row or rename the point",
                quoted(name)
            );
        }
        systems.push(columns.cell(row.cells, Field::Crs).to_owned());
        zones.push(columns.cell(row.cells, Field::Zone).to_owned());
        site.add_listed(point(table, row, name, site.coordinates, decimal, true)?)
    })?;
    if options.coordinates != Some(Coordinates::Plane) {
        let has_systems = columns.has(&[Field::Crs]);
        doubts::check_one_utm_zone(&site, if has_systems { &systems } else { &zones })?;
    }
    let stated = if columns.has(&[Field::Lon, Field::Lat]) {
        None
    } else {
        stated_system(&site, &systems)?
    };
    match stated.filter(|_| options.coordinates.is_none()) {
        Some(stated) => site.coordinates = stated,
        None => fields.retain(|&field| field != Field::Crs),
    }
    if !arrays::flatten_if_earth_centred(&mut site, options.coordinates.is_none())? {
        fields.retain(|&field| field != Field::Z);
    }
    if site.points.iter().all(|point| point.limits.reach.is_none()) {
        fields.retain(|&field| field != Field::Reach);
    }
    let other_axes = if columns.has(&[Field::Lon, Field::Lat]) {
        [Field::X, Field::Y]
    } else {
        [Field::Lon, Field::Lat]
    };
    fields.retain(|field| !other_axes.contains(field));
    Ok(site)
}

/// What the headers and the options say the coordinates are.
pub(super) fn coordinates(table: &Table, options: &ReadOptions) -> Coordinates {
    let columns = &table.columns;
    let first_axis = if columns.has(&[Field::Lon, Field::Lat]) {
        Field::Lon
    } else {
        Field::X
    };
    let unit = columns.unit(first_axis);
    let in_degrees = first_axis == Field::Lon || unit == "deg";
    if let Some(given) = options.coordinates {
        return given;
    }
    if in_degrees
        && unit.contains(|letter: char| letter.is_ascii_digit())
        && !unit.contains("wgs")
        && !unit.contains("4326")
    {
        warning!(
            "{} is taken as WGS 84; if it is on another datum, name that with ⟦--crs EPSG:N⟧",
            quoted(columns.header(first_axis))
        );
    }
    if in_degrees {
        Coordinates::LonLat
    } else {
        Coordinates::Plane
    }
}

/// The one system that a column names for every point, if it names any.
fn stated_system(site: &Site, labels: &[String]) -> Result<Option<Coordinates>> {
    let mut stated: Option<(Coordinates, &String)> = None;
    for (point, label) in site.points.iter().zip(labels) {
        if stated.is_some_and(|(_, first)| first == label) {
            continue;
        }
        let Ok(system) = Coordinates::named(label) else {
            continue;
        };
        let (first_system, first) = *stated.get_or_insert((system, label));
        if system != first_system {
            bad_input!(
                "{} is in {}, but others are in {}; convert all to one system",
                point.label(),
                quoted(label),
                quoted(first)
            );
        }
    }
    Ok(stated.map(|(system, _)| system))
}

pub(super) fn point(
    table: &Table,
    row: &Row,
    name: &str,
    coordinates: Coordinates,
    decimal: Decimal,
    must_be_placed: bool,
) -> Result<Point> {
    let cell = |field| table.columns.cell(row.cells, field);
    let axes = if table.columns.has(&[Field::Lon, Field::Lat]) {
        [Field::Lon, Field::Lat]
    } else {
        [Field::X, Field::Y]
    };
    let coordinate = |field: Field, hemispheres: &str| {
        if coordinates.is_angular() {
            numbers::angle(
                field.word(),
                cell(field),
                hemispheres,
                table.mark(row, field, decimal),
            )
        } else {
            table.number(row, field, decimal)
        }
    };
    // A height is only needed to tell Earth-centred positions.
    let height = numbers::parse(cell(Field::Z), table.mark(row, Field::Z, decimal));
    let height = height
        .filter(|height| (1.0..1e8).contains(&height.abs()))
        .unwrap_or(0.0);
    let is_placed = must_be_placed || axes.iter().any(|&field| !cell(field).is_empty());
    Ok(Point {
        at: if is_placed {
            Some([
                coordinate(axes[0], "EW")?,
                coordinate(axes[1], "NS")?,
                height,
            ])
        } else {
            None
        },
        cables: table
            .optional_number(row, Field::Cables, decimal)?
            .map(numbers::cable_count)
            .transpose()?,
        load: numbers::load(table.optional_number(row, Field::Load, decimal)),
        revenue: numbers::revenue(table.optional_number(row, Field::Revenue, decimal)),
        opening_cost: table.optional_number(row, Field::OpeningCost, decimal)?,
        zone: Some(cell(Field::Zone).to_owned()).filter(|zone| !zone.is_empty()),
        limits: numbers::point_limits(|field| match numbers::is_other_reach(field, cell(field)) {
            true => Ok(None),
            false => table.optional_number(row, field, decimal),
        })?,
        reach_in_words: numbers::reach_in_words(cell(Field::Reach)),
        place: Some(table.place(row)),
        ..Point::new(unguarded(name), numbers::role(cell(Field::Role))?)
    })
}
