//! Finding a table's delimiter and its header, below any titles and comments.

#[cfg(feature = "archives")]
use super::SheetRow;
use super::columns::Columns;
use super::rows::Row;
use super::{NUMERIC_FIELDS, Rows, Table, wkt};
use crate::formats::fields::Field;
use std::cell::{Cell as Flag, RefCell};
use std::ops::ControlFlow::{Break, Continue};

/// The header is among this many first rows.
const MOST_TITLE_ROWS: usize = 200;

impl<'a> Table<'a> {
    /// Tries each delimiter until one shows a header.
    pub fn in_text(text: &'a str, chosen: &[(Field, String)]) -> Option<Self> {
        let delimited = |delimiter: &u8| Rows::Text {
            text,
            delimiter: *delimiter,
        };
        let all = b"\t;,| ";
        let plain = all
            .iter()
            .find_map(|delimiter| Self::with_header(delimited(delimiter), chosen, false));
        plain.or_else(|| {
            all.iter()
                .find_map(|delimiter| Self::with_geometries(delimited(delimiter), chosen))
        })
    }

    #[cfg(feature = "archives")]
    pub fn in_sheet(rows: &'a [SheetRow], chosen: &[(Field, String)]) -> Option<Self> {
        Self::with_header(Rows::Sheet(rows), chosen, false)
            .or_else(|| Self::with_geometries(Rows::Sheet(rows), chosen))
    }

    /// A title may say "geometry" too, so a row must bear the header out.
    fn with_geometries(rows: Rows<'a>, chosen: &[(Field, String)]) -> Option<Self> {
        Self::with_header(rows, chosen, true).filter(Self::has_geometries)
    }

    pub(super) fn has_geometries(&self) -> bool {
        let mut found = false;
        let _ = self.rows.each(&mut |row| {
            let cell = self.columns.cell(row.cells, Field::Wkt);
            let is_data = row.line > self.header_line && !row.hashed && !cell.is_empty();
            found = is_data && wkt::starts_geometry(cell);
            Ok(if is_data || !self.columns.has(&[Field::Wkt]) {
                Break(())
            } else {
                Continue(())
            })
        });
        found
    }

    fn new(rows: Rows<'a>, columns: Columns, header: Option<&Row>) -> Self {
        let (header_line, header_is_comment) =
            header.map_or((0, false), |row| (row.line, row.hashed));
        Self {
            rows,
            columns,
            header_line,
            header_is_comment,
            unheaded: RefCell::default(),
            has_merged_rows: Flag::new(false),
        }
    }

    fn with_header(
        rows: Rows<'a>,
        chosen: &[(Field, String)],
        of_geometries: bool,
    ) -> Option<Self> {
        let by_number = !chosen.is_empty()
            && chosen
                .iter()
                .all(|(_, choice)| choice.parse::<usize>().is_ok());
        let is_spaced = matches!(
            rows,
            Rows::Text {
                delimiter: b' ',
                ..
            }
        );
        let is_number = |cell: &str| {
            cell.trim_start_matches(['-', '+', '.'])
                .starts_with(|first: char| first.is_ascii_digit())
        };
        let holds_data = |columns: &Columns, row: &Row| {
            NUMERIC_FIELDS
                .iter()
                .any(|&field| is_number(columns.cell(row.cells, field)))
                || wkt::starts_geometry(columns.cell(row.cells, Field::Wkt))
        };
        let (mut found, mut seen): (Option<Self>, _) = (None, 0);
        // A fault in the text comes up again when the rows are read.
        let _ = rows.each(&mut |row| {
            seen += 1;
            let headers = row.as_headers();
            let headers = if is_spaced && headers[0] == "#" {
                &headers[1..]
            } else {
                &headers[..]
            };
            let fits = |columns: &Columns| {
                let has_essentials = if of_geometries {
                    columns.has(&[Field::Wkt])
                } else {
                    columns.has_positions() || columns.has(&[Field::From, Field::To])
                };
                has_essentials
                    && chosen
                        .iter()
                        .all(|choice| columns.place(choice.0) < Some(row.cells.len()))
            };
            let columns = Columns::of(headers, chosen).filter(fits);
            let is_headerless_data = by_number
                && columns
                    .as_ref()
                    .is_some_and(|columns| holds_data(columns, row));
            let has_numbers = !row.hashed && row.cells.iter().any(|cell| is_number(cell));
            let knows_numbers =
                |columns: &Columns| NUMERIC_FIELDS.iter().any(|&field| columns.has(&[field]));
            if is_headerless_data
                || (found.is_some() && has_numbers && !columns.as_ref().is_some_and(knows_numbers))
            {
                if found.is_none() {
                    found = Columns::of(&[], chosen).map(|columns| Self::new(rows, columns, None));
                }
                return Ok(Break(()));
            }
            // A title or a comment may speak of x and y too; the header is the last such row before
            // the numbers.
            if let Some(columns) = columns.filter(|_| !row.hashed || found.is_none()) {
                let names_itself = !by_number
                    || NUMERIC_FIELDS
                        .iter()
                        .any(|&field| columns.is_spelled(field));
                found = Some(Self::new(rows, columns, Some(row)));
                if names_itself && !row.hashed && !is_spaced {
                    return Ok(Break(()));
                }
            }
            Ok(if seen < MOST_TITLE_ROWS {
                Continue(())
            } else {
                Break(())
            })
        });
        found
    }

    pub fn header_is_comment(&self) -> bool {
        self.header_is_comment
    }

    /// An OSKAR layout may name its columns in a comment, and is looser about separators than a
    /// table.
    pub fn may_be_oskar(&self) -> bool {
        let columns = &self.columns;
        let starts_with_x_and_y =
            [Field::X, Field::Y].map(|field| columns.place(field)) == [Some(0), Some(1)];
        let has_more_fields = Field::all()
            .any(|field| columns.has(&[field]) && ![Field::X, Field::Y, Field::Z].contains(&field));
        self.header_is_comment
            && starts_with_x_and_y
            && !has_more_fields
            && columns.unit(Field::X) != "deg"
    }
}
