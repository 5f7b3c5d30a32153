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
}

#[derive(Clone, Copy)]
pub(super) enum Rows<'a> {
    /// A space stands for any run of white space.
    Text { text: &'a str, delimiter: u8 },
    #[cfg_attr(not(feature = "archives"), expect(dead_code))]
    Sheet(&'a [(u64, Vec<String>)]),
}

type Visit<'a> = dyn FnMut(&Row) -> Result<ControlFlow<()>> + 'a;

impl Rows<'_> {
    pub fn place(&self, line: u64) -> String {
        format!("{} {line}", if matches!(self, Self::Sheet(_)) { "row" } else { "line" })
    }

    /// Visits the rows that are not empty. An error gets the row's number.
    pub fn each(&self, visit: &mut Visit) -> Result<()> {
        let mut emit = |line: u64, mut cells: Vec<&str>, hashed: bool| {
            cells.iter_mut().for_each(|cell| {
                *cell = cell.trim_matches(|next: char| next.is_whitespace() || matches!(next, '\u{200b}' | '\u{feff}'))
            });
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            if cells.is_empty() {
                Ok(ControlFlow::Continue(()))
            } else {
                visit(&Row { line, cells: &cells, hashed }).map_err(|error| error.at(self.place(line)))
            }
        };
        match *self {
            Self::Sheet(rows) => {
                for (line, cells) in rows {
                    if emit(
                        *line,
                        cells.iter().map(String::as_str).collect(),
                        cells.first().is_some_and(|cell| cell.starts_with("# ")),
                    )?
                    .is_break()
                    {
                        break;
                    }
                }
            }
            Self::Text { text, delimiter: b' ' } => {
                for (line, content) in (1..).zip(text.lines()) {
                    if emit(line, words(content), content.trim_start().starts_with('#'))?.is_break() {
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
                    let (start, first_line) = record.position().map_or((0, 1), |at| (at.byte() as usize, at.line()));
                    let with_blanks = text.get(start..reader.position().byte() as usize).unwrap_or_default();
                    let raw = with_blanks.trim_start_matches('\n');
                    let (line, hashed) =
                        (first_line + (with_blanks.len() - raw.len()) as u64, raw.trim_start().starts_with('#'));
                    if raw.trim_end().contains('\n') && (hashed || raw.matches('"').count() % 2 == 1) {
                        bad_input!("line {line}: a quotation mark is never closed; close or remove it");
                    }
                    if emit(line, record.iter().take(MOST_COLUMNS).map(unquoted).collect(), hashed)?.is_break() {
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
    cell.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"')).unwrap_or(cell)
}

/// Splits at white space, but keeps together what is quoted, and a header with its unit: `X (m)`.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() && words.len() < MOST_COLUMNS {
        let word_end = |from: usize| rest[from..].find([' ', '\t']).map_or(rest.len(), |length| from + length);
        let (word, after) = rest.strip_prefix('"').and_then(|inner| inner.split_once('"')).unwrap_or_else(|| {
            let end = word_end(0);
            rest.split_at(if rest[end..].starts_with(" (") || rest[end..].starts_with(" [") {
                word_end(end + 1)
            } else {
                end
            })
        });
        words.push(word);
        rest = after.trim_start();
    }
    words
}
