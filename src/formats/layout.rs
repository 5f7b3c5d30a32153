//! A layout that the user gives: a JSON result, or a table with `from` and `to`.

use super::columns::Field;
use super::table::Table;
use super::text::{decode, unguarded};
use crate::error::{Error, Result, bad_input};
use serde_json::Value;

/// The pairs of names that trenches join, and the positions that a JSON result gives its junctions.
type Listed = (Vec<(String, String)>, Vec<(String, [f64; 2])>);

pub(crate) fn read_layout(bytes: &[u8]) -> Result<Listed> {
    let text = decode(bytes)?;
    let mut pairs = Vec::new();
    if text.trim_start().starts_with('{') {
        let result: Value = serde_json::from_str(&text).map_err(|cause| {
            Error::input(format!("it is not valid JSON ({cause}); write it again with -o result.json"))
        })?;
        let Some(trenches) = result["trenches"].as_array() else {
            bad_input!("it has no list of `trenches`; give a result of solve, or a table with from,to")
        };
        let name =
            |value: &Value| value.as_str().map(str::to_owned).or_else(|| value.as_number().map(ToString::to_string));
        for (number, trench) in (1..).zip(trenches) {
            pairs.push(
                name(&trench["from"])
                    .zip(name(&trench["to"]))
                    .ok_or_else(|| Error::input(format!("trench {number} needs `from` and `to`; add them")))?,
            );
        }
        let placed = |junction: &Value| {
            Some((name(&junction["name"])?, [junction["at"][0].as_f64()?, junction["at"][1].as_f64()?]))
        };
        return Ok((pairs, result["junctions"].as_array().into_iter().flatten().filter_map(placed).collect()));
    }
    let Some(table) = Table::in_text(&text, &[]).filter(|table| table.columns.has(&[Field::From, Field::To])) else {
        bad_input!("it has no header with `from` and `to`; give such a table, or a JSON result");
    };
    table.each(&mut |row| {
        let [from, to] =
            [Field::From, Field::To].map(|field| unguarded(table.columns.cell(row.cells, field)).to_owned());
        if from.is_empty() || to.is_empty() {
            bad_input!("a trench needs both `from` and `to`; complete or remove the row");
        }
        pairs.push((from, to));
        Ok(())
    })?;
    Ok((pairs, Vec::new()))
}
