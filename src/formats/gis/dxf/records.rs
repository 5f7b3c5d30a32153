//! A DXF file is a list of groups: a code on one line, and a value on the next. The code 0 starts a
//! record.
//!
//! The crate for DXF skips hatches, which is how GDAL and QGIS write polygons.

use crate::error::{Error, Result, bad_input, quoted};

pub(super) type Group<'a> = (i32, &'a str);

pub(super) struct Record<'a> {
    pub kind: &'a str,
    pub line: usize,
    pub groups: Vec<Group<'a>>,
}

pub(super) fn records(text: &str) -> Result<Vec<Record<'_>>> {
    let mut records: Vec<Record> = Vec::new();
    let mut lines = (1..).zip(text.lines().map(str::trim));
    while let Some(((line, code), (_, value))) = lines.next().zip(lines.next()) {
        match (code.parse(), records.last_mut()) {
            (Ok(0), _) if value == "EOF" => return Ok(records),
            (Ok(0), _) => records.push(Record {
                kind: value,
                line,
                groups: Vec::new(),
            }),
            (Ok(code), Some(record)) => record.groups.push((code, value)),
            (Ok(_), None) => {}
            (Err(_), _) => bad_input!(
                line = line,
                "{} is no group code of DXF; save the drawing again",
                quoted(code)
            ),
        }
    }
    bad_input!("the drawing is cut off; save it again")
}

/// The records of a section. The first opens it, and holds the variables of a header.
pub(super) fn section<'r, 'a>(records: &'r [Record<'a>], name: &str) -> &'r [Record<'a>] {
    let start = records
        .iter()
        .position(|record| record.kind == "SECTION" && record.text(2) == Some(name));
    let rest = &records[start.unwrap_or(records.len())..];
    rest.split(|record| record.kind == "ENDSEC")
        .next()
        .unwrap_or_default()
}

pub(super) fn number(text: &str) -> Result<f64> {
    let parsed = text.parse().ok().filter(|number: &f64| number.is_finite());
    parsed.ok_or_else(|| {
        Error::input(format!(
            "{} is not a number; save the drawing again",
            quoted(text)
        ))
    })
}

/// The first value with this code, or 0 as DXF has it.
pub(super) fn number_in(groups: &[Group], code: i32) -> Result<f64> {
    groups
        .iter()
        .find(|group| group.0 == code)
        .map_or(Ok(0.0), |group| number(group.1))
}

/// Its y has the code of its x, and 10.
pub(super) fn position_in(groups: &[Group], code: i32) -> Result<[f64; 2]> {
    Ok([number_in(groups, code)?, number_in(groups, code + 10)?])
}

impl<'a> Record<'a> {
    pub fn text(&self, code: i32) -> Option<&'a str> {
        self.groups
            .iter()
            .find(|group| group.0 == code)
            .map(|group| group.1)
    }

    pub fn has_flag(&self, bits: u32) -> bool {
        self.text(70)
            .and_then(|flags| flags.parse::<u32>().ok())
            .is_some_and(|flags| flags & bits != 0)
    }
}

/// Characters outside a drawing's code page are written as `\U+00E9`.
pub(super) fn unescaped(text: &str) -> String {
    let mut pieces = text.split("\\U+");
    let mut units: Vec<u16> = pieces.next().unwrap_or_default().encode_utf16().collect();
    for piece in pieces {
        match piece
            .get(..4)
            .and_then(|digits| u16::from_str_radix(digits, 16).ok())
        {
            Some(unit) => units.extend([unit].into_iter().chain(piece[4..].encode_utf16())),
            None => units.extend("\\U+".encode_utf16().chain(piece.encode_utf16())),
        }
    }
    String::from_utf16_lossy(&units)
}
