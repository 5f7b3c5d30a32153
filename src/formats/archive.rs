//! Zipped formats: .xlsx workbooks and .kmz.

use super::rows::Rows;
use super::table::Table;
use super::{LARGEST_DOCUMENT, ReadOptions, kml, text};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, listed, quoted};
use crate::site::Site;
use calamine::{DataRef, Reader, Xlsx};
use std::io::{Cursor, Read};

const MOST_ENTRIES: usize = 10_000;
const MOST_CELLS: usize = 20_000_000;

type Sheet = Vec<(u64, Vec<String>)>;

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the archive is damaged ({}); save it again", quoted(&cause.to_string())))
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions, watch: &Watch) -> Result<Site> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MOST_ENTRIES {
        bad_input!("the archive holds more than {MOST_ENTRIES} files, which is the limit; save the site alone");
    }
    let (mut room, mut is_workbook) = (LARGEST_DOCUMENT as u64, false);
    let mut documents = Vec::new();
    for index in 0..archive.len() {
        watch.check("reading")?;
        let entry = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).to_lowercase();
        is_workbook |= name == "xl/workbook.xml";
        // The stated size may lie, so what really unpacks is counted too.
        let (stated, mut content) = (entry.size(), Vec::new());
        let mut limited = entry.take(if stated > room { 0 } else { room + 1 });
        let is_kml = name.ends_with(".kml") && !name.starts_with("__macosx");
        let size = if is_kml {
            std::io::copy(&mut limited, &mut content)
        } else {
            std::io::copy(&mut limited, &mut std::io::sink())
        }
        .map_err(damaged)?;
        room = room.checked_sub(size.max(stated)).ok_or_else(|| {
            Error::input("it unpacks to more than 256 MiB, which is the limit; save the site alone, or as CSV")
        })?;
        documents.extend(is_kml.then_some(content));
    }
    match &documents[..] {
        _ if is_workbook => workbook(bytes, options, watch),
        [document] => kml::read(&text::decode(document)?),
        [] => bad_input!("the archive is neither .xlsx nor .kmz; unpack it, or save the site in one of those"),
        _ => bad_input!("the archive holds several KML files; save the places in one"),
    }
}

fn workbook(bytes: &[u8], options: &ReadOptions, watch: &Watch) -> Result<Site> {
    // The workbook parser has been known to panic on damaged files.
    let sheets =
        std::panic::catch_unwind(|| sheets(bytes)).unwrap_or_else(|_| Err(damaged("the workbook cannot be parsed")))?;
    let wanted = sheets
        .iter()
        .filter(|(name, _)| options.sheet.as_ref().is_none_or(|wanted| wanted.to_lowercase() == name.to_lowercase()));
    let tables: Vec<(&String, Table)> =
        wanted.filter_map(|(name, rows)| Some((name, Table::find(Rows::Sheet(rows), &options.columns)?))).collect();
    match &tables[..] {
        [(name, table)] => table.site(options, watch).map_err(|error| error.at(format_args!("sheet {}", quoted(name)))),
        [] => bad_input!(
            "no chosen sheet has a header such as name, x, y or from, to, length; add one, or check --sheet against {}",
            listed(sheets.iter().map(|sheet| sheet.0.as_str()))
        ),
        _ => bad_input!(
            "the sheets {} could each be the site; choose with --sheet",
            listed(tables.iter().map(|table| table.0.as_str()))
        ),
    }
}

/// Reads cell by cell, since one stray cell far away would make a dense range huge.
fn sheets(bytes: &[u8]) -> Result<Vec<(String, Sheet)>> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<String> = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    let mut held = 0;
    let mut sheets = Vec::new();
    for name in names {
        let mut rows: Sheet = Vec::new();
        let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            let (line, column) = (u64::from(cell.get_position().0) + 1, cell.get_position().1 as usize);
            let text = match cell.get_value() {
                DataRef::Empty => continue,
                DataRef::DateTime(date) => format!("date {}", date.as_f64()),
                other => calamine::Data::from(other.clone()).to_string(),
            };
            if rows.last().is_none_or(|row| row.0 != line) {
                rows.push((line, Vec::new()));
            }
            let Some((_, cells)) = rows.last_mut() else { continue };
            held += (column + 1).saturating_sub(cells.len()) + text.len() / 16;
            if held > MOST_CELLS {
                bad_input!(
                    "the workbook has more than {MOST_CELLS} cells, which is the limit; save the site alone, or as CSV"
                );
            }
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
        sheets.push((name, rows));
    }
    Ok(sheets)
}
