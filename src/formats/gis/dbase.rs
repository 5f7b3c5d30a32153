//! The dBASE table that holds a Shapefile's properties.
//!
//! Cells are kept as text, so that long ids keep their digits, and decoded like any other text.

use crate::error::{Error, Result};
use crate::formats::text::Encoding;
use crate::listener::warning;

const DESCRIPTOR: usize = 32;
const END_OF_DESCRIPTORS: u8 = 0x0d;
/// The code pages of the usual language drivers.
const LANGUAGE_DRIVERS: [(u8, u16); 22] = [
    (0x01, 437),
    (0x02, 850),
    (0x03, 1252),
    (0x13, 932),
    (0x26, 866),
    (0x4d, 936),
    (0x4e, 949),
    (0x4f, 950),
    (0x57, 1252),
    (0x58, 1252),
    (0x59, 1252),
    (0x64, 852),
    (0x65, 866),
    (0x78, 950),
    (0x79, 949),
    (0x7a, 936),
    (0x7b, 932),
    (0x7c, 874),
    (0xc8, 1250),
    (0xc9, 1251),
    (0xca, 1254),
    (0xcb, 1253),
];

struct Column<'a> {
    name: &'a [u8],
    /// The letter of its type.
    kind: u8,
    bytes: std::ops::Range<usize>,
}

pub(super) struct Table<'a> {
    columns: Vec<Column<'a>>,
    rows: Vec<&'a [u8]>,
    encoding: Encoding,
}

fn damaged() -> Error {
    Error::input("its .dbf is damaged or cut off; save the layer again")
}

fn trimmed(cell: &[u8]) -> &[u8] {
    cell.split(|&byte| byte == 0)
        .next()
        .unwrap_or_default()
        .trim_ascii()
}

/// A cell of fixed width may end within a character.
fn as_utf8(cell: &[u8]) -> Option<&str> {
    match std::str::from_utf8(cell) {
        Ok(text) => Some(text),
        Err(fault) if fault.error_len().is_none() => {
            std::str::from_utf8(&cell[..fault.valid_up_to()]).ok()
        }
        Err(_) => None,
    }
}

impl<'a> Table<'a> {
    /// Without a `stated` encoding, the text is in UTF-8 if it can be, or else as its header says.
    pub fn new(bytes: &'a [u8], stated: Option<Encoding>) -> Result<Self> {
        let header: &[u8; DESCRIPTOR] = bytes.first_chunk().ok_or_else(damaged)?;
        let count = u32::from_le_bytes([header[4], header[5], header[6], header[7]]) as usize;
        let [start, width] =
            [8, 10].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
        // The first byte of a row says whether it is deleted.
        let (mut columns, mut end) = (Vec::new(), 1);
        let descriptors = bytes
            .get(DESCRIPTOR..start)
            .ok_or_else(damaged)?
            .chunks_exact(DESCRIPTOR);
        for descriptor in descriptors.take_while(|descriptor| descriptor[0] != END_OF_DESCRIPTORS) {
            let bytes = end..end + usize::from(descriptor[16]);
            end = bytes.end;
            columns.push(Column {
                name: trimmed(&descriptor[..11]),
                kind: descriptor[11],
                bytes,
            });
        }
        if end > width {
            return Err(damaged());
        }
        let rows: Vec<&[u8]> = bytes[start..].chunks_exact(width).take(count).collect();
        if rows.len() < count {
            return Err(damaged());
        }
        let mut table = Self {
            columns,
            rows,
            encoding: Encoding::Web(encoding_rs::UTF_8),
        };
        if let Some(stated) = stated {
            table.encoding = stated;
        } else if !table.is_utf8() {
            let page = LANGUAGE_DRIVERS
                .iter()
                .find(|driver| driver.0 == header[29])
                .map(|driver| driver.1);
            if page.is_none() {
                warning!(
                    "the .dbf is not UTF-8 and has no .cpg, so it is read as Windows-1252; if names come out wrong, give ⟦--encoding⟧"
                );
            }
            table.encoding = Encoding::named(&page.unwrap_or(1252).to_string())?;
        }
        Ok(table)
    }

    fn is_utf8(&self) -> bool {
        self.columns.iter().all(|column| {
            let cells = self
                .rows
                .iter()
                .map(|row| trimmed(&row[column.bytes.clone()]));
            cells
                .chain([column.name])
                .all(|cell| std::str::from_utf8(cell).is_ok())
        })
    }

    fn text(&self, cell: &[u8]) -> Result<String> {
        match as_utf8(cell)
            .filter(|_| cell.is_ascii() || self.encoding == Encoding::Web(encoding_rs::UTF_8))
        {
            Some(text) => Ok(text.to_owned()),
            None => self
                .encoding
                .decode(cell)
                .map(Into::into)
                .map_err(|error| error.noting("⟦--encoding⟧ overrules the .cpg")),
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn names(&self) -> Result<Vec<String>> {
        self.columns
            .iter()
            .map(|column| self.text(column.name))
            .collect()
    }

    /// `None` if it is deleted.
    pub fn row(&self, number: usize) -> Option<Result<Vec<String>>> {
        let row = self.rows[number];
        let cell = |column: &Column| {
            let text = self.text(trimmed(&row[column.bytes.clone()]))?;
            Ok(match column.kind {
                b'L' if text.starts_with(['T', 't', 'Y', 'y']) => "true".into(),
                b'L' if text.starts_with(['F', 'f', 'N', 'n']) => "false".into(),
                b'L' => String::new(),
                // Stars stand for no value.
                b'N' | b'F' if text.starts_with('*') => String::new(),
                b'N' | b'F' if text.contains('.') => text
                    .parse::<f64>()
                    .map_or(text, |number| number.to_string()),
                _ => text,
            })
        };
        (row[0] != b'*').then(|| self.columns.iter().map(cell).collect())
    }
}
