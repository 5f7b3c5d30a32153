//! Excel workbooks.

use super::ReadOptions;
use super::archive::damaged;
use super::table::{Cell, Kind, SheetRow, Table};
use crate::control::Watch;
use crate::error::{Result, bad_input, listed, quoted};
use crate::site::Site;
use calamine::{DataRef, Dimensions, Reader, Xlsx};
use std::io::Cursor;

const MOST_CELLS: usize = 20_000_000;

struct Sheet {
    name: String,
    rows: Vec<SheetRow>,
}

/// `description` is the workbook's own XML.
pub(super) fn read(
    bytes: &[u8],
    description: &str,
    options: &ReadOptions,
    watch: &Watch,
) -> Result<Site> {
    // A program that does not calculate stores 0 for each formula, and asks whoever opens the file
    // to calculate.
    let is_uncalculated = ["fullCalcOnLoad=\"1\"", "fullCalcOnLoad=\"true\""]
        .iter()
        .any(|setting| description.contains(setting));
    // The parser has been known to panic on damaged files.
    let parsed = std::panic::catch_unwind(|| sheets(bytes, is_uncalculated, watch));
    let sheets = parsed.unwrap_or_else(|_| Err(damaged("the workbook cannot be parsed")))?;
    let all_names = || listed(sheets.iter().map(|sheet| sheet.name.as_str()));
    let is_wanted = |sheet: &&Sheet| {
        options
            .sheet
            .as_ref()
            .is_none_or(|wanted| wanted.to_lowercase() == sheet.name.to_lowercase())
    };
    if let Some(wanted) = options
        .sheet
        .as_ref()
        .filter(|_| !sheets.iter().any(|sheet| is_wanted(&sheet)))
    {
        bad_input!(
            "there is no sheet {}; choose among {}",
            quoted(wanted),
            all_names()
        );
    }
    let mut tables = Vec::new();
    for sheet in sheets.iter().filter(is_wanted) {
        tables.extend(
            Table::in_sheet(&sheet.rows, &options.columns)
                .map(|table| (sheet.name.as_str(), table)),
        );
    }
    match &tables[..] {
        [(name, table)] => table
            .site(options, watch)
            .map_err(|error| error.at(format_args!("sheet {}", quoted(name)))),
        [] if options.columns.is_empty() => {
            bad_input!(
                "no chosen sheet has a header such as name, x, y or from, to, length; add one. \
                 The sheets are {}",
                all_names()
            )
        }
        [] => bad_input!(
            "no chosen sheet has the headers that were assigned; check their spelling. The sheets \
             are {}",
            all_names()
        ),
        _ => bad_input!(
            "the sheets {} could each be the site; choose with ⟦--sheet⟧",
            listed(tables.iter().map(|table| table.0))
        ),
    }
}

/// Counts the cells that are held.
struct Room(usize);

impl Room {
    fn put(&mut self, row: &mut SheetRow, column: usize, cell: Cell) -> Result<()> {
        self.0 += (column + 1).saturating_sub(row.cells.len()).max(1) + cell.text.len() / 16;
        if self.0 > MOST_CELLS {
            bad_input!(
                "the workbook has more than {MOST_CELLS} cells, which is the limit; save the site \
                 alone, or as CSV"
            );
        }
        row.cells
            .resize(row.cells.len().max(column + 1), Cell::default());
        row.cells[column] = cell;
        Ok(())
    }
}

/// Reads cell by cell, since one stray cell far away would make a dense range huge.
fn sheets(bytes: &[u8], is_uncalculated: bool, watch: &Watch) -> Result<Vec<Sheet>> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let worksheets = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let (mut room, mut count) = (Room(0), 0);
    let mut sheets = Vec::new();
    for name in names {
        let merged = book.merge_cells_by_sheet_name(&name).map_err(damaged)?;
        let mut rows: Vec<SheetRow> = Vec::new();
        let mut reader = book.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(found) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            count += 1;
            watch.poll(count, "reading")?;
            let Some(cell) = cell(found.value, found.formula.is_some(), is_uncalculated) else {
                continue;
            };
            let line = u64::from(found.pos.0) + 1;
            if rows.last().is_none_or(|row| row.line != line) {
                rows.push(SheetRow {
                    line,
                    cells: Vec::new(),
                });
            }
            let last = rows.len() - 1;
            room.put(&mut rows[last], found.pos.1 as usize, cell)?;
        }
        for range in merged {
            fill(&mut rows, range, &mut room)?;
        }
        sheets.push(Sheet { name, rows });
    }
    Ok(sheets)
}

fn cell(value: DataRef, has_formula: bool, is_uncalculated: bool) -> Option<Cell> {
    let is_placeholder = is_uncalculated && matches!(value, DataRef::Float(0.0) | DataRef::Int(0));
    let (kind, text) = match value {
        _ if has_formula && (value == DataRef::Empty || is_placeholder) => {
            (Kind::Uncalculated, "=".to_owned())
        }
        DataRef::Empty => return None,
        DataRef::Float(number) => (Kind::Number, number.to_string()),
        DataRef::Int(number) => (Kind::Number, number.to_string()),
        DataRef::Error(error) => (Kind::Failed, error.to_string()),
        DataRef::DateTime(date) => (Kind::Text, format!("date {}", date.as_f64())),
        other => (Kind::Text, calamine::Data::from(other).to_string()),
    };
    Some(Cell {
        text,
        kind,
        ..Cell::default()
    })
}

/// A merged cell is stored in its top left corner alone. A row with nothing else in it stays empty.
fn fill(
    rows: &mut [SheetRow],
    Dimensions { start, end }: Dimensions,
    room: &mut Room,
) -> Result<()> {
    let (top, left) = (u64::from(start.0) + 1, start.1 as usize);
    let first = rows.partition_point(|row| row.line < top);
    let corner = rows
        .get(first)
        .filter(|row| row.line == top)
        .and_then(|row| row.cells.get(left));
    let Some(corner) = corner.filter(|cell| !cell.text.is_empty()).cloned() else {
        return Ok(());
    };
    for row in rows[first..]
        .iter_mut()
        .take_while(|row| row.line <= u64::from(end.0) + 1)
    {
        for column in left..=end.1 as usize {
            let copy = Cell {
                is_copied_across: column > left,
                is_copied_down: row.line > top,
                ..corner.clone()
            };
            room.put(row, column, copy)?;
        }
    }
    Ok(())
}
