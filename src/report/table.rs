//! One table, as text, CSV or HTML.

use super::{escaped, figure};
use crate::figures::rounded;
use crate::formats::spreadsheet_safe;
use crate::message::printable;
use csv::QuoteStyle;
use serde_json::{Value, json};
use std::io::Write;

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
    fn stored(&self) -> String {
        match self {
            Self::Text(text) => spreadsheet_safe(text).into_owned(),
            Self::Number(number) => number.to_string(),
            Self::Empty => String::new(),
        }
    }

    pub fn json(&self) -> Value {
        match self {
            Self::Text(text) => json!(text),
            Self::Number(number) => json!(number),
            Self::Empty => Value::Null,
        }
    }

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

    /// Leaves out the columns that `is_left_out` picks by their header and their cells.
    pub fn without(mut self, is_left_out: impl Fn(&str, &[&Cell]) -> bool) -> Self {
        for column in (0..self.headers.len()).rev() {
            let cells: Vec<&Cell> = self.rows.iter().map(|row| &row[column]).collect();
            if is_left_out(&self.headers[column], &cells) {
                self.headers.remove(column);
                self.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        self
    }

    pub fn without_empty_columns(self) -> Self {
        self.without(|_, cells| {
            !cells.is_empty() && cells.iter().all(|cell| cell.stored().is_empty())
        })
    }

    /// For a page's script.
    pub fn json(&self) -> Value {
        let rows = self
            .rows
            .iter()
            .map(|row| Value::from_iter(row.iter().map(Cell::json)));
        json!({"title": self.title, "headers": self.headers, "rows": Value::from_iter(rows)})
    }

    pub fn text(&self) -> String {
        let mut lines = vec![self.headers.clone()];
        for row in &self.rows {
            lines.push(row.iter().map(Cell::shown).collect());
        }
        let mut widths = vec![0; self.headers.len()];
        for line in &lines {
            for (width, cell) in widths.iter_mut().zip(line) {
                *width = cell.chars().count().max(*width);
            }
        }
        let mut text = format!("{}\n", self.title);
        for line in &lines {
            let padded = line
                .iter()
                .zip(&widths)
                .map(|(cell, width)| format!("{cell:>width$}"));
            text += &padded.collect::<Vec<_>>().join("  ");
            text.push('\n');
        }
        text
    }

    pub fn csv(&self) -> String {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        _ = self.write_csv(&mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    fn write_csv(&self, output: &mut dyn Write) -> std::io::Result<()> {
        let texts = self.rows.iter().flatten().filter_map(|cell| match cell {
            Cell::Text(text) => Some(text.as_str()),
            _ => None,
        });
        let mut writer = csv_writer(output, texts);
        writer.write_record(self.headers.iter().map(|header| header.replace(' ', "_")))?;
        for row in &self.rows {
            writer.write_record(row.iter().map(Cell::stored))?;
        }
        writer.flush()
    }

    pub fn html(&self) -> String {
        let mut html = format!("<h2>{}</h2>\n", escaped(&self.title));
        html += "<div class=\"scroll\"><table><thead><tr>";
        for (column, header) in self.headers.iter().enumerate() {
            let is_number = |row: &Vec<Cell>| matches!(row.get(column), Some(Cell::Number(_)));
            html += &match self.rows.iter().any(is_number) {
                true => format!("<th>{}</th>", escaped(header)),
                false => format!("<th class=\"text\">{}</th>", escaped(header)),
            };
        }
        html += "</tr></thead><tbody>\n";
        for row in &self.rows {
            html += "<tr>";
            for cell in row {
                html += &match cell {
                    Cell::Text(_) => format!("<td class=\"text\">{}</td>", escaped(&cell.shown())),
                    Cell::Number(number) => format!("<td>{}</td>", rounded(*number)),
                    Cell::Empty => "<td></td>".into(),
                };
            }
            html += "</tr>\n";
        }
        html + "</tbody></table></div>\n"
    }
}

/// A writer for a file with these `texts`. If a spreadsheet in some locale, or our own reader,
/// could take one of them for more than text, all are quoted.
pub(super) fn csv_writer<'a, 't>(
    output: &'a mut dyn Write,
    mut texts: impl Iterator<Item = &'t str>,
) -> csv::Writer<&'a mut dyn Write> {
    let needs_care = texts.any(|text| text.contains([';', '\t']) || text.starts_with(['#', ' ']));
    let style = if needs_care {
        QuoteStyle::NonNumeric
    } else {
        QuoteStyle::Necessary
    };
    csv::WriterBuilder::new()
        .quote_style(style)
        .from_writer(output)
}
