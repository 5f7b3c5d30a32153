//! Tables of points or of edges.

use super::columns::{Columns, Field};
use super::numbers::{self, Decimal, Evidence};
use super::rows::{Row, Rows};
use super::text::unguarded;
use super::{ReadOptions, arrays};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::problem::{Edge, check_amount};
use crate::site::{Coordinates, Decision, Point, Site};
use std::collections::HashMap;
use std::ops::ControlFlow::{Break, Continue};
use unicode_normalization::UnicodeNormalization;

/// The header is among this many first rows.
const MOST_TITLE_ROWS: usize = 200;
const POINT_FIELDS: [Field; 10] = [
    Field::Name,
    Field::X,
    Field::Y,
    Field::Z,
    Field::Lon,
    Field::Lat,
    Field::Role,
    Field::Cables,
    Field::OpeningCost,
    Field::Zone,
];
const EDGE_FIELDS: [Field; 9] = [
    Field::From,
    Field::To,
    Field::Cable,
    Field::Trench,
    Field::Length,
    Field::Status,
    Field::Required,
    Field::Forbidden,
    Field::Existing,
];
const NUMERIC_FIELDS: [Field; 8] =
    [Field::X, Field::Y, Field::Lon, Field::Lat, Field::Cable, Field::Trench, Field::Length, Field::OpeningCost];

pub(super) struct Table<'a> {
    rows: Rows<'a>,
    pub columns: Columns,
    /// 0 if there is no header.
    header_line: u64,
    header_is_comment: bool,
}

/// `None` if no header is found.
pub(super) fn read_text(text: &str, options: &ReadOptions, watch: &Watch) -> Option<Result<Site>> {
    match Table::in_text(text, &options.columns) {
        // An OSKAR layout may name its columns in a comment, and is looser about separators than a table.
        Some(table) if table.may_be_oskar() => {
            Some(table.site(options, watch).or_else(|error| arrays::read(text, options).map_err(|_| error)))
        }
        Some(table) => Some(table.site(options, watch)),
        None if options.columns.is_empty() => None,
        None => Some(Err(Error::input(
            "no row has the headers that --column names, with both coordinates or both ends; check their spelling",
        ))),
    }
}

impl<'a> Table<'a> {
    /// Tries each delimiter until one shows a header.
    pub fn in_text(text: &'a str, chosen: &[(Field, String)]) -> Option<Self> {
        b"\t;,| ".iter().find_map(|&delimiter| Self::find(Rows::Text { text, delimiter }, chosen))
    }

    pub fn find(rows: Rows<'a>, chosen: &[(Field, String)]) -> Option<Self> {
        let by_number = !chosen.is_empty() && chosen.iter().all(|(_, choice)| choice.parse::<usize>().is_ok());
        let (mut found, mut seen): (Option<Self>, _) = (None, 0);
        // A fault in the text comes up again when the rows are read.
        let _ = rows.each(&mut |row| {
            seen += 1;
            let is_number =
                |cell: &str| cell.trim_start_matches(['-', '+', '.']).starts_with(|first: char| first.is_ascii_digit());
            let headers = if row.hashed && row.cells[0] == "#" && matches!(rows, Rows::Text { delimiter: b' ', .. }) {
                &row.cells[1..]
            } else {
                row.cells
            };
            let fits = |columns: &Columns| {
                (columns.has_positions() || columns.has(&[Field::From, Field::To]))
                    && chosen.iter().all(|choice| columns.place(choice.0) < Some(row.cells.len()))
            };
            match Columns::of(headers, chosen).filter(fits) {
                Some(columns)
                    if by_number && NUMERIC_FIELDS.iter().any(|&field| is_number(columns.cell(row.cells, field))) =>
                {
                    found = found.take().or_else(|| {
                        Some(Self {
                            rows,
                            columns: Columns::of(&[], chosen)?,
                            header_line: 0,
                            header_is_comment: false,
                        })
                    });
                    return Ok(Break(()));
                }
                // A title or a comment may speak of x and y too; the header is the last such row before the numbers.
                Some(columns) if !row.hashed || found.is_none() => {
                    let sure = !row.hashed && !by_number && !matches!(rows, Rows::Text { delimiter: b' ', .. });
                    found = Some(Self { rows, columns, header_line: row.line, header_is_comment: row.hashed });
                    if sure {
                        return Ok(Break(()));
                    }
                }
                _ if found.is_some() && !row.hashed && row.cells.iter().any(|cell| is_number(cell)) => {
                    return Ok(Break(()));
                }
                _ => {}
            }
            Ok(if seen < MOST_TITLE_ROWS { Continue(()) } else { Break(()) })
        });
        found
    }

    fn may_be_oskar(&self) -> bool {
        let columns = &self.columns;
        let starts_with_x_and_y = [Field::X, Field::Y].map(|field| columns.place(field)) == [Some(0), Some(1)];
        self.header_is_comment && starts_with_x_and_y && columns.headers.len() <= 3 && columns.unit(Field::X) != "deg"
    }

    /// Visits the rows of data.
    pub fn each(&self, visit: &mut dyn FnMut(&Row) -> Result<()>) -> Result<()> {
        let width = self.columns.headers.len();
        self.rows.each(&mut |row| {
            if row.line <= self.header_line || row.cells == self.columns.headers {
                return Ok(Continue(()));
            }
            if row.hashed {
                let numeric = |&field: &Field| [Decimal::Point, Decimal::Comma].iter().any(|&mark| numbers::parse(self.columns.cell(row.cells, field), mark).is_some());
                if NUMERIC_FIELDS.iter().any(numeric) && row.cells[0].strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphanumeric)) {
                    bad_input!("{} may be a name or a comment; quote the name, or put a space after the #", quoted(row.cells[0]));
                }
                return Ok(Continue(()));
            }
            if width > 0 && row.cells.get(width).is_some_and(|_| !row.cells[width..].concat().starts_with('#')) {
                bad_input!("it has {} cells, but the header has {width}; quote cells that hold the delimiter, such as decimal commas", row.cells.len());
            }
            visit(row).map(Continue)
        })
    }

    fn decimal(&self, options: &ReadOptions, watch: &Watch) -> Result<Decimal> {
        match (options.decimal, self.rows) {
            (Some(decimal), _) => Ok(decimal),
            (None, Rows::Text { text, delimiter: b',' }) if !text.contains('"') => Ok(Decimal::Point),
            (None, rows) => {
                let mut evidence = Evidence::default();
                self.each(&mut |row| {
                    NUMERIC_FIELDS
                        .iter()
                        .for_each(|&field| evidence.add(row.line, self.columns.cell(row.cells, field)));
                    poll(row, watch)
                })?;
                evidence.decide(matches!(rows, Rows::Text { delimiter: b';', .. }))
            }
        }
    }

    pub fn site(&self, options: &ReadOptions, watch: &Watch) -> Result<Site> {
        let columns = &self.columns;
        let has_weights = columns.has(&[Field::Length]) || columns.has(&[Field::Cable, Field::Trench]);
        let of_edges = columns.has(&[Field::From, Field::To]) && (has_weights || !columns.has_positions());
        let at_header = |error: Error| error.at(self.rows.place(self.header_line.max(1)));
        if of_edges && !has_weights {
            return Err(at_header(Error::input(
                "the edges have no weights; add the columns `cable` and `trench`, or `length`",
            )));
        }
        let used = if of_edges { [&EDGE_FIELDS[..], &POINT_FIELDS[1..]].concat() } else { POINT_FIELDS.to_vec() };
        columns.check(&used).map_err(at_header)?;
        let decimal = self.decimal(options, watch)?;
        let in_degrees = columns.has(&[Field::Lon, Field::Lat]) || columns.unit(Field::X) == "deg";
        let mut site = Site::new();
        site.coordinates = if in_degrees { Coordinates::LonLat } else { options.coordinates.unwrap_or_default() };
        site.edges = of_edges.then(Vec::new);
        self.each(&mut |row| {
            if !of_edges {
                let numbered = (site.points.len() + 1).to_string();
                let name = if columns.has(&[Field::Name]) { columns.cell(row.cells, Field::Name) } else { &numbered };
                if ["total", "totals", "grand total", "subtotal", "sum", "average", "mean"]
                    .contains(&name.trim_end_matches(':').to_lowercase().as_str())
                {
                    bad_input!(
                        "{} looks like a row of sums, not a point; remove the row or rename the point",
                        quoted(name)
                    );
                }
                site.add_point(self.point(row, name, site.coordinates, decimal, true)?)?;
            } else if columns.cell(row.cells, Field::To).is_empty()
                && [Field::Cable, Field::Trench, Field::Length]
                    .iter()
                    .all(|&field| columns.cell(row.cells, field).is_empty())
            {
                if POINT_FIELDS[1..].iter().all(|&field| columns.cell(row.cells, field).is_empty()) {
                    bad_input!("the edge has no `to` and no weights; complete or remove the row");
                }
                site.describe_point(self.point(
                    row,
                    columns.cell(row.cells, Field::From),
                    site.coordinates,
                    decimal,
                    false,
                )?)?;
            } else {
                self.add_edge(&mut site, row, decimal)?;
            }
            poll(row, watch)
        })?;
        if site.points.is_empty() {
            bad_input!("the table has a header but no rows; list the points or edges below it");
        }
        if of_edges {
            warn_of_look_alikes(&site);
        }
        let mut positions: Vec<[f64; 3]> = site.points.iter().filter_map(|point| point.at).collect();
        if !of_edges && options.coordinates.is_none() && arrays::is_earth_centred(&positions) {
            site.coordinates = Coordinates::flatten(&mut positions);
            site.points.iter_mut().zip(positions).for_each(|(point, at)| point.at = Some(at));
        }
        Ok(site)
    }

    fn point(
        &self,
        row: &Row,
        name: &str,
        coordinates: Coordinates,
        decimal: Decimal,
        must_be_placed: bool,
    ) -> Result<Point> {
        let cell = |field| self.columns.cell(row.cells, field);
        let optional = |field: Field| {
            Some(cell(field))
                .filter(|text| !text.is_empty())
                .map(|text| numbers::number(field.word(), text, decimal))
                .transpose()
        };
        let axes =
            if self.columns.has(&[Field::Lon, Field::Lat]) { [Field::Lon, Field::Lat] } else { [Field::X, Field::Y] };
        let coordinate = |axis: usize| match (axes[axis], coordinates) {
            (field, Coordinates::LonLat) => numbers::angle(field.word(), cell(field), ["EW", "NS"][axis], decimal),
            (field, _) => numbers::number(field.word(), cell(field), decimal),
        };
        // A height is only needed to tell Earth-centred positions.
        let height =
            numbers::parse(cell(Field::Z), decimal).filter(|height| (1.0..1e8).contains(&height.abs())).unwrap_or(0.0);
        let placed = must_be_placed || axes.iter().any(|&field| !cell(field).is_empty());
        Ok(Point {
            at: if placed { Some([coordinate(0)?, coordinate(1)?, height]) } else { None },
            cables: optional(Field::Cables)?.map(numbers::cable_count).transpose()?,
            opening_cost: optional(Field::OpeningCost)?,
            zone: Some(cell(Field::Zone).to_owned()).filter(|zone| !zone.is_empty()),
            place: Some(self.rows.place(row.line)),
            ..Point::new(unguarded(name), numbers::role(cell(Field::Role))?)
        })
    }

    fn add_edge(&self, site: &mut Site, row: &Row, decimal: Decimal) -> Result<()> {
        let cell = |field| self.columns.cell(row.cells, field);
        if let Some(field) =
            [Field::Role, Field::Cables, Field::OpeningCost].into_iter().find(|&field| !cell(field).is_empty())
        {
            bad_input!(
                "an edge has no `{}`; give it in a row with the point's name in `from` and nothing in `to`",
                field.word()
            );
        }
        let weight = |own: Field| {
            let field = if self.columns.has(&[own]) && !(cell(own).is_empty() && self.columns.has(&[Field::Length])) {
                own
            } else {
                Field::Length
            };
            let what = if field == Field::Length {
                "length"
            } else if field == Field::Cable {
                "cable"
            } else {
                "trench"
            };
            check_amount(what, numbers::number(what, cell(field), decimal)?)
        };
        let (cable, trench) = (weight(Field::Cable)?, weight(Field::Trench)?);
        let mut edge = Edge::new(
            site.find_or_add(unguarded(cell(Field::From)))?,
            site.find_or_add(unguarded(cell(Field::To)))?,
            cable,
            trench,
        );
        let mut decisions = Vec::new();
        for word in cell(Field::Status).split(|next: char| !next.is_alphanumeric()).filter(|word| !word.is_empty()) {
            match Decision::named(word) {
                Some(decision) => decisions.push(decision),
                None if ["optional", "candidate", "new"].contains(&word.to_lowercase().as_str()) => {}
                None => bad_input!("status is {}; use required, forbidden, existing or nothing", quoted(word)),
            }
        }
        for (field, decision) in [
            (Field::Required, Decision::Required),
            (Field::Forbidden, Decision::Forbidden),
            (Field::Existing, Decision::Existing),
        ] {
            match cell(field).to_lowercase().as_str() {
                "" | "0" | "no" | "false" | "n" => {}
                "1" | "yes" | "true" | "y" | "x" => decisions.push(decision),
                other => bad_input!("{} is {}; use yes or no", field.word(), quoted(other)),
            }
        }
        (edge.required, edge.existing) =
            (decisions.contains(&Decision::Required), decisions.contains(&Decision::Existing));
        if !decisions.contains(&Decision::Forbidden) {
            return site.push_edge(edge);
        }
        if edge.required {
            return Err(Error::infeasible(format!(
                "the edge {} – {} is both required and forbidden; drop one of the two",
                quoted(cell(Field::From)),
                quoted(cell(Field::To))
            )));
        }
        site.default_root.get_or_insert(edge.from);
        site.forbidden.push((edge.from, edge.to));
        Ok(())
    }
}

/// In a list of edges a slip in a name makes a new point, and no error.
fn warn_of_look_alikes(site: &Site) {
    let mut seen: HashMap<String, &str> = HashMap::new();
    let plain = |name: &str| name.trim_end_matches('.').nfkc().flat_map(char::to_lowercase).collect();
    if let Some((first, second)) =
        site.points.iter().find_map(|point| Some((seen.insert(plain(&point.name), &point.name)?, &point.name)))
    {
        log::warn!(
            "{} and {} are taken as two points; if they are one, spell them alike",
            quoted(first),
            quoted(second)
        );
    }
}

fn poll(row: &Row, watch: &Watch) -> Result<()> {
    if row.line.is_multiple_of(1 << 14) { watch.check("reading") } else { Ok(()) }
}
