//! The report of one result, as a page for a client.

use super::html::{map_panel, page, warnings};
use super::table::{Cell, Table, cells};
use super::{Solved, escaped, quantities, schedule, svg, text};
use crate::error::Result;
use crate::message::Message;
use crate::problem::Role;
use crate::study::simple_tree_costs;
use serde_json::{Value, json};

pub(super) fn report(solved: &Solved) -> Result<String> {
    let problem = solved.problem;
    let fact = |(name, value): (&str, String)| {
        format!(
            "<dt>{name}</dt><dd>{}</dd>\n",
            escaped(Message::new(value).as_str())
        )
    };
    // The simple trees would break the limits, or connect others.
    let has_rivals = !(problem.has_limits || problem.has_revenues() || solved.extends_a_plan());
    let body = format!(
        include_str!("pages/report.html"),
        map = map_panel(&svg::layout_map(solved)),
        bill = bill(solved).html(),
        savings = if has_rivals {
            savings(solved)?.html()
        } else {
            String::new()
        },
        warnings = warnings(problem),
        facts = text::facts(solved)
            .into_iter()
            .map(fact)
            .collect::<String>(),
    );
    let scripts = [
        include_str!("pages/schedule.js"),
        include_str!("pages/report.js"),
    ];
    Ok(page(solved.title(), &body, &data(solved), &scripts))
}

fn bill(solved: &Solved) -> Table {
    let mut bill = quantities::bill(solved);
    let mut total = vec![Cell::from(""); bill.headers.len() - 1];
    total[0] = "total".into();
    total.push(solved.layout().cost.into());
    bill.rows.push(total);
    bill.without_empty_columns()
}

fn savings(solved: &Solved) -> Result<Table> {
    let own = solved.layout().cost;
    let rivals = ["shortest-path tree", "minimum spanning tree"]
        .into_iter()
        .zip(simple_tree_costs(solved.problem)?);
    let saving = |(name, cost): (&str, f64)| {
        let percent = if cost > 0.0 {
            100.0 * (cost - own) / cost
        } else {
            0.0
        };
        cells![name, cost, cost - own, format!("{percent:.1}%")]
    };
    Ok(Table::new(
        "Saving",
        "against the,cost,saving,share",
        rivals.map(saving),
    ))
}

/// What report.js declares.
fn data(solved: &Solved) -> Value {
    let (vertices, outcome, layout) = (solved.problem.vertices(), solved.outcome, solved.layout());
    let mut leading_to = vec![Value::Null; vertices.len()];
    for (row, stretch) in solved.stretches().iter().enumerate() {
        for trench in stretch.parts {
            leading_to[trench.link.to as usize] =
                json!([trench.link.from, trench.cable_length, row]);
        }
    }
    let has_cable =
        |&vertex: &usize| vertices[vertex].role == Role::Terminal && !leading_to[vertex].is_null();
    json!({
        "summary": {
            "status": outcome.status.as_str(),
            "cost": layout.cost,
            "lowerBound": outcome.lower_bound,
            "gap": outcome.gap(),
            "trenchLength": layout.trench_length,
            "cableLength": layout.cable_length,
            "connected": layout.connected,
            "leftOut": layout.left_out,
            "revenue": layout.revenue,
            "profit": layout.profit(),
            "costs": {"lostRevenue": layout.lost_revenue},
        },
        "unit": solved.frame.unit(),
        "names": Value::from_iter(vertices.iter().map(|vertex| vertex.name.as_str())),
        "terminals": Value::from_iter((0..vertices.len()).filter(has_cable)),
        // The map shows the ways that those two columns list.
        "trenches": schedule::trenches(solved).without(|header, _| header == "via").without_empty_columns().json(),
        "cables": schedule::cables(solved).without(|header, _| header == "trenches").json(),
        "leadingTo": leading_to,
    })
}
