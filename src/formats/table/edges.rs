//! Tables of edges, with rows that describe their points.

use super::{Row, Table, points};
use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::formats::ReadOptions;
use crate::formats::fields::Field;
use crate::formats::numbers::{self, Decimal};
use crate::formats::text::unguarded;
use crate::problem::{Edge, check_amount};
use crate::site::{Decision, Point, Site};

pub(super) const FIELDS: [Field; 10] = [
    Field::From,
    Field::To,
    Field::Cable,
    Field::Trench,
    Field::Length,
    Field::Status,
    Field::Required,
    Field::Forbidden,
    Field::Existing,
    Field::MaxCables,
];
const WEIGHTS: [Field; 3] = [Field::Cable, Field::Trench, Field::Length];

/// Takes out of `fields` those that turn out not to be used.
pub(super) fn read(
    table: &Table,
    decimal: Decimal,
    options: &ReadOptions,
    watch: &Watch,
    fields: &mut Vec<Field>,
) -> Result<Site> {
    let mut site = Site::new();
    site.coordinates = points::coordinates(table, options);
    site.edges = Some(Vec::new());
    let mut is_read = [false; Field::COUNT];
    table.each(watch, &mut |row| {
        let is_empty = |field: &Field| table.columns.cell(row.cells, *field).is_empty();
        if !is_empty(&Field::To) || !WEIGHTS.iter().all(is_empty) {
            return add_edge(table, &mut site, row, decimal, &mut is_read);
        }
        let is_endpoint = has_status(table, row, "endpoint");
        if points::FIELDS[2..].iter().all(is_empty) && !is_endpoint {
            bad_input!("the edge has no `to` and no weights; complete or remove the row");
        }
        for field in points::FIELDS.iter().filter(|field| !is_empty(field)) {
            is_read[*field as usize] = true;
        }
        let name = site.first_spelling(table.columns.cell(row.cells, Field::From));
        let point = points::point(table, row, &name, site.coordinates, decimal, false)?;
        site.describe_point(Point {
            is_endpoint,
            ..point
        })
    })?;
    let may_be_passed_over = [
        Field::Length,
        Field::X,
        Field::Y,
        Field::Lon,
        Field::Lat,
        Field::Zone,
        Field::Load,
        Field::Revenue,
    ];
    fields.retain(|&field| {
        field != Field::Z && (is_read[field as usize] || !may_be_passed_over.contains(&field))
    });
    site.warn_of_look_alikes();
    Ok(site)
}

fn add_edge(
    table: &Table,
    site: &mut Site,
    row: &Row,
    decimal: Decimal,
    is_read: &mut [bool],
) -> Result<()> {
    let columns = &table.columns;
    let cell = |field| columns.cell(row.cells, field);
    if let Some(field) = [
        Field::Role,
        Field::Cables,
        Field::OpeningCost,
        Field::RootCapacity,
        Field::MaxFeeders,
        Field::MaxBranches,
        Field::Reach,
    ]
    .into_iter()
    .find(|&field| !cell(field).is_empty())
    {
        bad_input!(
            "an edge has no `{}`; give it in a row with the point's name in `from` and nothing in \
             `to`",
            field.word()
        );
    }
    let mut weight = |own: Field| {
        let field = if cell(own).is_empty() && columns.has(&[Field::Length]) {
            Field::Length
        } else {
            own
        };
        is_read[field as usize] = true;
        check_amount(field.word(), table.number(row, field, decimal)?)
    };
    let (cable, trench) = (weight(Field::Cable)?, weight(Field::Trench)?);
    let mut end = |field| {
        let name = site.first_spelling(unguarded(cell(field)));
        site.find_or_add(&name)
    };
    let mut edge = Edge::new(end(Field::From)?, end(Field::To)?, cable, trench);
    let max_cables = table.optional_number(row, Field::MaxCables, decimal)?;
    edge.route = site.add_duct(numbers::capacity(Field::MaxCables, max_cables)?)?;
    site.has_drawn_edges |= !cell(Field::X).is_empty();
    edge.is_drop = has_status(table, row, "drop");
    edge.has_duct = has_status(table, row, "ducted");
    site.push_decided(edge, &decisions(table, row)?)
}

fn has_status(table: &Table, row: &Row, wanted: &str) -> bool {
    let status = table.columns.cell(row.cells, Field::Status);
    let mut words = status.split(|letter: char| !letter.is_alphanumeric());
    words.any(|word| word.eq_ignore_ascii_case(wanted))
}

fn decisions(table: &Table, row: &Row) -> Result<Vec<Decision>> {
    let cell = |field| table.columns.cell(row.cells, field);
    let mut decisions = Decision::in_status(cell(Field::Status))?;
    for (field, decision) in [
        (Field::Required, Decision::Required),
        (Field::Forbidden, Decision::Forbidden),
        (Field::Existing, Decision::Existing),
    ] {
        match cell(field).to_lowercase().as_str() {
            "" | "0" | "no" | "false" | "n" => {}
            "1" | "yes" | "true" | "y" | "x" => decisions.push(decision),
            other => bad_input!("{} is {}; use yes or no", field.word(), quoted(other)),
        }
    }
    Ok(decisions)
}
