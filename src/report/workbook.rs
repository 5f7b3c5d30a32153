//! The bill of quantities and both schedules, as sheets of one workbook.

use super::table::{Cell, Table};
use super::{Solved, quantities, schedule};
use crate::error::{Error, Result};
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError, cell_range};

/// In pixels. A list of trenches would make its column wider than a screen.
const WIDEST_COLUMN: u32 = 320;

pub(super) fn bytes(solved: &Solved) -> Result<Vec<u8>> {
    workbook(solved).map_err(|cause| {
        Error::input(format!(
            "the plan does not fit a workbook ({cause}); write quantities.csv, .csv and cables.csv"
        ))
    })
}

fn workbook(solved: &Solved) -> std::result::Result<Vec<u8>, XlsxError> {
    let (bill, mut workbook) = (quantities::bill(solved), Workbook::new());
    let (rows, last) = (bill.rows.len() as u32, bill.headers.len() as u16 - 1);
    let total = Formula::new(format!("=SUM({})", cell_range(0, last, rows, last)));
    let mut first = sheet(&bill)?;
    first.write_string_with_format(rows + 1, 0, "total", &Format::new().set_bold())?;
    first.write_formula_with_format(
        rows + 1,
        last,
        total.set_result(solved.layout().cost.to_string()),
        &amounts().set_bold(),
    )?;
    workbook.push_worksheet(first);
    workbook.push_worksheet(sheet(&schedule::trenches(solved))?);
    workbook.push_worksheet(sheet(&schedule::cables(solved))?);
    workbook.save_to_buffer()
}

fn amounts() -> Format {
    Format::new().set_num_format("#,##0.00")
}

/// A text is stored as a text, so no spreadsheet runs it or takes it for a number.
fn sheet(table: &Table) -> std::result::Result<Worksheet, XlsxError> {
    let mut sheet = Worksheet::new();
    sheet.set_name(&table.title)?.set_freeze_panes(1, 0)?;
    sheet.write_row_with_format(0, 0, &table.headers, &Format::new().set_bold())?;
    let (text, plain, amounts) = (Format::new().set_num_format("@"), Format::new(), amounts());
    for (column, _) in (0..).zip(&table.headers) {
        let cells = || table.rows.iter().map(|row| &row[usize::from(column)]);
        let has_decimals =
            cells().any(|cell| matches!(cell, Cell::Number(own) if own.fract() != 0.0));
        for (row, cell) in (1..).zip(cells()) {
            match cell {
                Cell::Text(own) => sheet.write_string_with_format(row, column, own, &text)?,
                Cell::Number(own) => sheet.write_number_with_format(
                    row,
                    column,
                    *own,
                    if has_decimals { &amounts } else { &plain },
                )?,
                Cell::Empty => continue,
            };
        }
    }
    sheet.set_autofit_max_width(WIDEST_COLUMN).autofit();
    Ok(sheet)
}
