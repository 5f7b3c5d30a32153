//! Tables: going through the rows, and telling points from edges and geometries.

mod columns;
mod edges;
mod header;
mod points;
mod rows;
mod wkt;

pub(super) use rows::Rows;
#[cfg(feature = "archives")]
pub(super) use rows::{Cell, Kind, SheetRow};

use super::fields::Field;
use super::numbers::{self, Decimal, Evidence};
use super::options::Purpose;
use super::{ReadOptions, features};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::listener::warning;
use crate::site::Site;
use crate::site::doubts::unstated_system;
use columns::Columns;
use rows::Row;
use std::cell::{Cell as Flag, RefCell};
use std::collections::BTreeSet;
use std::ops::ControlFlow::Continue;

const NUMERIC_FIELDS: [Field; 16] = [
    Field::X,
    Field::Y,
    Field::Lon,
    Field::Lat,
    Field::Cable,
    Field::Trench,
    Field::Length,
    Field::OpeningCost,
    Field::CrossingCost,
    Field::TrenchFactor,
    Field::MaxBranches,
    Field::Reach,
    Field::Load,
    Field::Revenue,
    Field::MaxCables,
    Field::RootCapacity,
];

pub(super) struct Table<'a> {
    rows: Rows<'a>,
    columns: Columns,
    /// 0 if there is no header.
    header_line: u64,
    header_is_comment: bool,
    /// The columns that have a value and no header.
    unheaded: RefCell<BTreeSet<usize>>,
    /// Whether a merged cell gave a field to a row below its first.
    has_merged_rows: Flag<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Points,
    Edges,
    Geometries,
}

impl Table<'_> {
    fn place(&self, row: &Row) -> String {
        self.rows.place(row.line)
    }

    /// Visits the rows of data.
    fn each(&self, watch: &Watch, visit: &mut dyn FnMut(&Row) -> Result<()>) -> Result<()> {
        let (headers, mut count) = (&self.columns.headers, 0);
        let is_text = matches!(self.rows, Rows::Text { .. });
        self.rows.each(&mut |row| {
            count += 1;
            watch.poll(count / 16, "reading")?;
            if row.line == self.header_line {
                row.check_stored(0..row.cells.len())?;
            }
            if row.line <= self.header_line || row.cells == headers {
                return Ok(Continue(()));
            }
            if row.hashed {
                return self.check_comment(row).map(Continue);
            }
            let beyond = row.cells.get(headers.len()..).unwrap_or_default();
            let is_remark = beyond
                .iter()
                .find(|cell| !cell.is_empty())
                .is_some_and(|cell| cell.starts_with('#'));
            if is_text && !headers.is_empty() && !beyond.is_empty() && !is_remark {
                bad_input!(
                    "it has {} cells, but the header has {}; quote cells that hold the delimiter, \
                     such as decimal commas",
                    row.cells.len(),
                    headers.len()
                );
            }
            for (place, cell) in row.cells.iter().enumerate() {
                let is_unheaded = headers.get(place).map_or(!is_remark, String::is_empty);
                if is_unheaded && !cell.is_empty() && !row.is_copied_across(place) {
                    self.unheaded.borrow_mut().insert(place);
                }
            }
            // A sheet may have notes beside its table.
            if !is_text
                && !headers.is_empty()
                && row
                    .cells
                    .iter()
                    .take(headers.len())
                    .all(|cell| cell.is_empty())
            {
                return Ok(Continue(()));
            }
            visit(row).map(Continue)
        })
    }

    fn check_comment(&self, row: &Row) -> Result<()> {
        let is_numeric = |&field: &Field| {
            let cell = self.columns.cell(row.cells, field);
            wkt::starts_geometry(cell)
                || [Decimal::Point, Decimal::Comma]
                    .iter()
                    .any(|&mark| numbers::parse(cell, mark).is_some())
        };
        let may_be_name = row.cells[0]
            .strip_prefix('#')
            .is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        if may_be_name && NUMERIC_FIELDS.iter().chain(&[Field::Wkt]).any(is_numeric) {
            bad_input!(
                "{} may be a name or a comment; quote the name, or put a space after the #",
                quoted(row.cells[0])
            );
        }
        Ok(())
    }

    /// The decimal mark of the numbers that are stored as text. Also checks the cells of a sheet
    /// that give `fields`.
    fn decimal(&self, fields: &[Field], given: Option<Decimal>, watch: &Watch) -> Result<Decimal> {
        match (given, self.rows) {
            (Some(decimal), Rows::Text { .. }) => return Ok(decimal),
            (
                None,
                Rows::Text {
                    text,
                    delimiter: b',',
                },
            ) if !text.contains('"') => return Ok(Decimal::Point),
            _ => {}
        }
        let places: Vec<usize> = fields
            .iter()
            .filter_map(|&field| self.columns.place(field))
            .collect();
        let mut evidence = Evidence::default();
        self.each(watch, &mut |row| {
            row.check_stored(places.iter().copied())?;
            if places.iter().any(|&place| row.is_copied_down(place)) {
                self.has_merged_rows.set(true);
            }
            for &field in NUMERIC_FIELDS.iter().filter(|field| fields.contains(field)) {
                if !row.is_number(self.columns.place(field)) {
                    evidence.add(row.line, self.columns.cell(row.cells, field));
                }
            }
            Ok(())
        })?;
        given.map_or_else(
            || {
                evidence.decide(matches!(
                    self.rows,
                    Rows::Text {
                        delimiter: b';',
                        ..
                    }
                ))
            },
            Ok,
        )
    }

    /// A number in a sheet has no decimal mark of its own, and is held with a point.
    fn mark(&self, row: &Row, field: Field, decimal: Decimal) -> Decimal {
        if row.is_number(self.columns.place(field)) {
            Decimal::Point
        } else {
            decimal
        }
    }

    #[inline]
    fn number(&self, row: &Row, field: Field, decimal: Decimal) -> Result<f64> {
        numbers::number(
            field.word(),
            self.columns.cell(row.cells, field),
            self.mark(row, field, decimal),
        )
    }

    fn optional_number(&self, row: &Row, field: Field, decimal: Decimal) -> Result<Option<f64>> {
        if self.columns.cell(row.cells, field).is_empty() {
            Ok(None)
        } else {
            self.number(row, field, decimal).map(Some)
        }
    }

    fn content(&self, purpose: Purpose) -> Result<Content> {
        // A table of streets may well list their ends and lengths too.
        if purpose.is_of_lines() && self.has_geometries() {
            return Ok(Content::Geometries);
        }
        if purpose == Purpose::Built {
            bad_input!(
                "it is a table with no lines, such as a schedule; give the plan as .json, .geojson or .gpkg, or a column of WKT"
            );
        }
        let columns = &self.columns;
        let has_ends = columns.has(&[Field::From, Field::To]);
        let has_loose_ends =
            columns.is_loosely_spelled(Field::From) || columns.is_loosely_spelled(Field::To);
        if has_ends && columns.has_weights() {
            if has_loose_ends && columns.has_positions() && columns.has(&[Field::Name]) {
                if !columns.is_spelled(Field::X) && !columns.is_spelled(Field::Lon) {
                    return Ok(Content::Points);
                }
                let axis = if columns.has(&[Field::X]) {
                    Field::X
                } else {
                    Field::Lon
                };
                let [from, to, x] =
                    [Field::From, Field::To, axis].map(|field| columns.header(field));
                bad_input!(
                    "the rows could be points or edges; choose with ⟦--column {}={x}⟧, or with \
                     ⟦--column from={from}⟧ ⟦--column to={to}⟧",
                    axis.word()
                );
            }
            return Ok(Content::Edges);
        }
        if columns.has_positions() {
            return Ok(Content::Points);
        }
        if (!has_ends || columns.has(&[Field::Role])) && self.has_geometries() {
            return Ok(Content::Geometries);
        }
        bad_input!(
            "the edges have no weights; add the columns `cable` and `trench`, or `length`, or \
             assign one with ⟦--column length=HEADER⟧"
        )
    }

    pub fn site(&self, options: &ReadOptions, watch: &Watch) -> Result<Site> {
        let at_header = |error: Error| error.at(self.rows.place(self.header_line.max(1)));
        let content = self.content(options.purpose).map_err(at_header)?;
        let mut fields = match content {
            Content::Points => points::FIELDS.to_vec(),
            Content::Edges => [&edges::FIELDS[..], &points::FIELDS[2..]].concat(),
            Content::Geometries => [&features::FEATURE_FIELDS[..], &[Field::Wkt]].concat(),
        };
        self.columns.check(&fields).map_err(at_header)?;
        let decimal = self.decimal(&fields, options.decimal, watch)?;
        let mut site = match content {
            Content::Points => points::read(self, decimal, options, watch, &mut fields)?,
            Content::Edges => edges::read(self, decimal, options, watch, &mut fields)?,
            Content::Geometries => {
                let (mut site, stated) = wkt::read(self, decimal, options.purpose, watch)?;
                fields.retain(|&field| {
                    field == Field::Wkt
                        || site.columns.iter().any(|column| column.0 == field.word())
                });
                site.is_crs_assumed = stated.is_none();
                site.coordinates = options
                    .coordinates
                    .or(stated)
                    .unwrap_or_else(|| unstated_system(&site));
                site
            }
        };
        if site.points.is_empty()
            && site.shapes.is_empty()
            && site.decisions.is_empty()
            && site.streets.is_empty()
            && site.built.is_none()
        {
            bad_input!("the table has a header but no rows; list the points or edges below it");
        }
        self.name_columns(&mut site, &fields);
        if self.has_merged_rows.get() {
            warning!("a merged cell gives its value to each row that it spans");
        }
        Ok(site)
    }

    /// Notes which column gave each of the `used` fields, and which gave none.
    fn name_columns(&self, site: &mut Site, used: &[Field]) {
        let columns = &self.columns;
        // On a site with streets, an empty column of factors is used too.
        let of_streets = site.has_streets() && !used.contains(&Field::TrenchFactor);
        let taken: Vec<(Field, usize)> = used
            .iter()
            .chain(of_streets.then_some(&Field::TrenchFactor))
            .filter_map(|&field| Some((field, columns.place(field)?)))
            .collect();
        site.columns = taken
            .iter()
            .map(|&(field, place)| (field.word(), columns.title(place)))
            .collect();
        let mut unused = self.unheaded.take();
        unused
            .extend((0..columns.headers.len()).filter(|&place| !columns.headers[place].is_empty()));
        unused.retain(|place| taken.iter().all(|column| column.1 != *place));
        let of_streets: BTreeSet<&str> = site
            .streets
            .iter()
            .flat_map(|street| street.properties.iter())
            .map(|(name, _)| &**name)
            .collect();
        let unused = unused.into_iter().map(|place| columns.title(place));
        site.unused_columns = unused
            .filter(|title| !of_streets.contains(title.as_str()))
            .collect();
    }

    pub fn has_header(&self, wanted: &str) -> bool {
        let mut headers = self.columns.headers.iter();
        headers.any(|header| header.eq_ignore_ascii_case(wanted))
    }

    /// The pairs of names in `from` and `to`, if the table has those. A schedule of streets lists
    /// the junctions between the two in `via`.
    pub fn pairs(&self, follows_via: bool, watch: &Watch) -> Option<Result<Vec<(String, String)>>> {
        let mut pairs = Vec::new();
        let via = self
            .columns
            .headers
            .iter()
            .position(|header| header.eq_ignore_ascii_case("via"));
        let mut take = |row: &Row| {
            let [from, to] = [Field::From, Field::To]
                .map(|field| super::text::unguarded(self.columns.cell(row.cells, field)));
            if from.is_empty() || to.is_empty() {
                bad_input!("a trench needs both `from` and `to`; complete or remove the row");
            }
            let passed = via
                .and_then(|place| row.cells.get(place))
                .filter(|_| follows_via)
                .map_or("", |cell| cell);
            let stops: Vec<&str> = [from]
                .into_iter()
                .chain(passed.split_whitespace())
                .chain([to])
                .collect();
            pairs.extend(
                stops
                    .windows(2)
                    .map(|pair| (pair[0].to_owned(), pair[1].to_owned())),
            );
            Ok(())
        };
        let read = self
            .columns
            .has(&[Field::From, Field::To])
            .then(|| self.each(watch, &mut take))?;
        Some(read.map(|()| pairs))
    }
}
