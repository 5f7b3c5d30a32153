//! The rows of a table, from delimited text or from a sheet.

use crate::error::{Error, Result, bad_input};
use std::ops::ControlFlow;

const MOST_COLUMNS: usize = 20_000;

pub(super) struct Row<'a> {
    pub line: u64,
    /// Trimmed, and without the empty ones at the end. Never none.
    pub cells: &'a [&'a str],
    /// Whether it starts with a `#` that no quotes protect.
    pub hashed: bool,
    /// The cells as a sheet holds them. Empty for text.
    stored: &'a [Cell],
}

pub(in crate::formats) struct SheetRow {
    pub line: u64,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Default)]
pub(in crate::formats) struct Cell {
    /// A number is written with a decimal point.
    pub text: String,
    pub kind: Kind,
    /// Whether it is part of a merged cell that starts to its left, or above it.
    pub is_copied_across: bool,
    pub is_copied_down: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::formats) enum Kind {
    #[default]
    Text,
    Number,
    /// A formula with no stored value.
    Uncalculated,
    /// Such as `#N/A`.
    Failed,
}

impl<'a> Row<'a> {
    fn stored_is(&self, place: usize, test: impl Fn(&Cell) -> bool) -> bool {
        self.stored.get(place).is_some_and(test)
    }

    #[inline]
    pub fn is_number(&self, place: Option<usize>) -> bool {
        place.is_some_and(|place| self.stored_is(place, |cell| cell.kind == Kind::Number))
    }

    pub fn is_copied_across(&self, place: usize) -> bool {
        self.stored_is(place, |cell| cell.is_copied_across)
    }

    pub fn is_copied_down(&self, place: usize) -> bool {
        self.stored_is(place, |cell| cell.is_copied_down)
    }

    /// A header that is merged across several columns names only the first.
    pub fn as_headers(&self) -> Vec<&'a str> {
        self.cells
            .iter()
            .enumerate()
            .map(|(place, cell)| {
                if self.is_copied_across(place) {
                    ""
                } else {
                    cell
                }
            })
            .collect()
    }

    /// Refuses the cells at these places if they hold no value, though they are not empty.
    pub fn check_stored(&self, places: impl Iterator<Item = usize>) -> Result<()> {
        for place in places {
            if self.stored_is(place, |cell| cell.kind == Kind::Uncalculated) {
                bad_input!(
                    "column {} holds a formula with no stored value; open the workbook in a \
                     spreadsheet program, calculate it and save it",
                    column_letters(place)
                );
            } else if self.stored_is(place, |cell| cell.kind == Kind::Failed) {
                bad_input!(
                    "the formula in column {} gives {}; mend it",
                    column_letters(place),
                    self.stored[place].text
                );
            }
        }
        Ok(())
    }
}

/// A, B, … Z, AA, …
fn column_letters(place: usize) -> String {
    let before = if place >= 26 {
        column_letters(place / 26 - 1)
    } else {
        String::new()
    };
    format!("{before}{}", char::from(b'A' + (place % 26) as u8))
}

#[derive(Clone, Copy)]
pub(in crate::formats) enum Rows<'a> {
    /// A space stands for any run of white space.
    Text { text: &'a str, delimiter: u8 },
    #[cfg_attr(not(feature = "archives"), expect(dead_code))]
    Sheet(&'a [SheetRow]),
}

type Visit<'a> = dyn FnMut(&Row) -> Result<ControlFlow<()>> + 'a;

impl Rows<'_> {
    pub(super) fn place(&self, line: u64) -> String {
        format!(
            "{} {line}",
            if matches!(self, Self::Sheet(_)) {
                "row"
            } else {
                "line"
            }
        )
    }

    /// Visits the rows that are not empty. An error gets the row's number.
    pub(super) fn each(&self, visit: &mut Visit) -> Result<()> {
        let mut emit = |line: u64, mut cells: Vec<&str>, hashed: bool, stored: &[Cell]| {
            cells.iter_mut().for_each(|cell| {
                *cell = cell.trim_matches(|next: char| {
                    next.is_whitespace() || matches!(next, '\u{200b}' | '\u{feff}')
                })
            });
            cells.truncate(
                cells
                    .iter()
                    .rposition(|cell| !cell.is_empty())
                    .map_or(0, |last| last + 1),
            );
            if cells.is_empty() {
                Ok(ControlFlow::Continue(()))
            } else {
                visit(&Row {
                    line,
                    cells: &cells,
                    hashed,
                    stored,
                })
                .map_err(|error| error.or_at(self.place(line)))
            }
        };
        match *self {
            Self::Sheet(rows) => {
                for SheetRow { line, cells } in rows {
                    let hashed = cells
                        .first()
                        .is_some_and(|cell| cell.text.starts_with("# "));
                    if emit(
                        *line,
                        cells.iter().map(|cell| cell.text.as_str()).collect(),
                        hashed,
                        cells,
                    )?
                    .is_break()
                    {
                        break;
                    }
                }
            }
            Self::Text {
                text,
                delimiter: b' ',
            } => {
                for (line, content) in (1..).zip(text.lines()) {
                    if emit(
                        line,
                        words(content),
                        content.trim_start().starts_with('#'),
                        &[],
                    )?
                    .is_break()
                    {
                        break;
                    }
                }
            }
            Self::Text { text, delimiter } => {
                let mut reader = csv::ReaderBuilder::new()
                    .has_headers(false)
                    .flexible(true)
                    .delimiter(delimiter)
                    .from_reader(text.as_bytes());
                let mut record = csv::StringRecord::new();
                while reader
                    .read_record(&mut record)
                    .map_err(|cause| Error::input(format!("{cause}; save it again as CSV")))?
                {
                    let (start, first_line) = record
                        .position()
                        .map_or((0, 1), |at| (at.byte() as usize, at.line()));
                    let with_blanks = text
                        .get(start..reader.position().byte() as usize)
                        .unwrap_or_default();
                    let raw = with_blanks.trim_start_matches('\n');
                    let (line, hashed) = (
                        first_line + (with_blanks.len() - raw.len()) as u64,
                        raw.trim_start().starts_with('#'),
                    );
                    if raw.trim_end().contains('\n')
                        && (hashed || raw.matches('"').count() % 2 == 1)
                    {
                        bad_input!(
                            line = line,
                            "a quotation mark is never closed; close or remove it"
                        );
                    }
                    if emit(
                        line,
                        record.iter().take(MOST_COLUMNS).map(unquoted).collect(),
                        hashed,
                        &[],
                    )?
                    .is_break()
                    {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

/// CSV sees no quotes after a space, as in `a, "b"`.
fn unquoted(cell: &str) -> &str {
    cell.strip_prefix(' ')
        .and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'))
        .unwrap_or(cell)
}

/// Splits at white space, but keeps together what is quoted, and a header with its unit: `X (m)`.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() && words.len() < MOST_COLUMNS {
        let word_end = |from: usize| {
            rest[from..]
                .find([' ', '\t'])
                .map_or(rest.len(), |length| from + length)
        };
        let (word, after) = rest
            .strip_prefix('"')
            .and_then(|inner| inner.split_once('"'))
            .unwrap_or_else(|| {
                let end = word_end(0);
                rest.split_at(
                    if rest[end..].starts_with(" (") || rest[end..].starts_with(" [") {
                        word_end(end + 1)
                    } else {
                        end
                    },
                )
            });
        words.push(word);
        rest = after.trim_start();
    }
    words
}
