//! One table, as text, CSV or HTML.

use super::{escaped, figure};
use crate::error::printable;
use crate::formats::spreadsheet_safe;

#[derive(Clone)]
pub(super) enum Cell {
    Text(String),
    /// Shown rounded, and stored in full.
    Number(f64),
    Empty,
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl Cell {
    fn shown(&self) -> String {
        match self {
            Self::Text(text) => printable(text),
            Self::Number(number) => figure(*number),
            Self::Empty => "-".into(),
        }
    }
}

/// A row of cells of mixed types.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$($crate::report::table::Cell::from($cell)),*] };
}
pub(super) use cells;

pub(super) struct Table {
    pub title: String,
    pub headers: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    /// `headers` are separated by commas.
    pub fn new(title: &str, headers: &str, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self {
            title: title.into(),
            headers: headers.split(',').map(Into::into).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    pub fn text(&self) -> String {
        let lines: Vec<Vec<String>> = [self.headers.clone()]
            .into_iter()
            .chain(
                self.rows
                    .iter()
                    .map(|row| row.iter().map(Cell::shown).collect()),
            )
            .collect();
        let widths: Vec<usize> = (0..self.headers.len())
            .map(|column| {
                lines
                    .iter()
                    .map(|line| line[column].chars().count())
                    .max()
                    .unwrap_or(0)
            })
            .collect();
        let padded = |line: &Vec<String>| {
            line.iter()
                .zip(&widths)
                .map(|(cell, width)| format!("{cell:>width$}"))
                .collect::<Vec<_>>()
                .join("  ")
        };
        format!(
            "{}\n{}\n",
            self.title,
            lines.iter().map(padded).collect::<Vec<_>>().join("\n")
        )
    }

    pub fn csv(&self) -> String {
        let stored = |cell: &Cell| match cell {
            Cell::Text(text) => csv_text(text),
            Cell::Number(number) => number.to_string(),
            Cell::Empty => String::new(),
        };
        let rows = self
            .rows
            .iter()
            .map(|row| row.iter().map(stored).collect::<Vec<_>>().join(",") + "\n");
        format!(
            "{}\n{}",
            self.headers.join(",").replace(' ', "_"),
            rows.collect::<String>()
        )
    }

    pub fn html(&self) -> String {
        let head: String = self
            .headers
            .iter()
            .map(|header| format!("<th>{}</th>", escaped(header)))
            .collect();
        let row = |row: &Vec<Cell>| {
            format!(
                "<tr>{}</tr>\n",
                row.iter()
                    .map(|cell| format!("<td>{}</td>", escaped(&cell.shown())))
                    .collect::<String>()
            )
        };
        let body: String = self.rows.iter().map(row).collect();
        format!(
            "<h2>{}</h2>\n<div class=\"scroll\"><table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>\n",
            escaped(&self.title)
        )
    }
}

/// Quotes whatever any spreadsheet, in any locale, or our own reader could take for more than text.
pub(super) fn csv_text(text: &str) -> String {
    let safe = spreadsheet_safe(text);
    if safe.contains([',', ';', '"', '\t', '\n', '\r']) || safe.starts_with(['#', ' ']) {
        format!("\"{}\"", safe.replace('"', "\"\""))
    } else {
        safe.into_owned()
    }
}
