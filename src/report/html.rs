//! Self-contained pages, and the report of one result.

use super::table::{Table, cells};
use super::{Report, escaped, schedule, svg, text};
use crate::control::Watch;
use crate::error::Result;
use crate::heuristics::first_layout;
use crate::problem::{Layout, Problem};
use crate::solver::{Method, Options, solve};
use serde_json::{Value, json};

pub(super) const MAP_SCRIPT: &str = include_str!("pages/map.js");
/// Longer schedules belong in CSV.
const MOST_SCHEDULED: usize = 3000;

/// The scripts share one scope, and find `data` in the element `data`.
pub(super) fn page(title: &str, body: &str, data: &Value, scripts: &[&str]) -> String {
    // JSON has `<` only within strings, where the escape means the same and cannot close the element.
    let data = data.to_string().replace('<', "\\u003c");
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}\
         <script type=\"application/json\" id=\"data\">{data}</script>\n<script>\n{}</script>\n</body>\n</html>\n",
        include_str!("pages/style.css"),
        scripts.concat(),
        title = escaped(title),
    )
}

/// A map with its zoom buttons.
pub(super) fn map_panel(svg: &str) -> String {
    let buttons = "<button id=\"zoom-in\" aria-label=\"Zoom in\">+</button><button id=\"zoom-out\" aria-label=\"Zoom out\">−</button><button id=\"zoom-reset\">Fit</button>";
    format!("<div class=\"map\">{svg}<div class=\"zoom\">{buttons}</div></div>\n")
}

/// The tree that Prim's rule grows when only one of the two prices counts, priced with both.
fn simple_tree(problem: &Problem, cable_cost: f64, trench_cost: f64) -> Result<Layout> {
    let one_sided = problem.repriced(cable_cost, trench_cost, problem.scenario.soft_cost)?;
    let layout = match problem.network.roots().count() {
        1 => first_layout(&one_sided, &Watch::unlimited())?,
        _ => solve(&one_sided, &Options::new().method(Method::ModPrim).threads(1))?.layout,
    };
    Ok(Layout::priced(problem, &layout.links()))
}

pub(super) fn report(report: &Report) -> Result<String> {
    let (problem, layout) = (report.problem, &report.outcome.layout);
    let facts: String = text::facts(report)
        .iter()
        .map(|(name, value)| format!("<dt>{name}</dt><dd>{}</dd>\n", escaped(value)))
        .collect();
    let price = |price: f64| if price > 0.0 { price } else { 1.0 };
    let rivals = [
        ("shortest-path tree", simple_tree(problem, price(problem.scenario.cable_cost), 0.0)?),
        ("minimum spanning tree", simple_tree(problem, 0.0, price(problem.scenario.trench_cost))?),
    ];
    let saving = |(name, rival): (&str, Layout)| {
        let share = if rival.cost > 0.0 { 100.0 * (rival.cost - layout.cost) / rival.cost } else { 0.0 };
        cells![name, rival.cost, rival.cost - layout.cost, format!("{share:.1}%")]
    };
    let savings = Table::new("Saving", "against the,cost,saving,share", rivals.map(saving)).html();
    let schedules = if layout.trenches.len() <= MOST_SCHEDULED {
        schedule::trenches(report).html() + &schedule::cables(report).html()
    } else {
        String::new()
    };
    let body = format!(
        "<div class=\"columns\">\n{}<div>\n<dl>\n{facts}</dl>\n{savings}<h2>Cable</h2>\n<p id=\"cable\" aria-live=\"polite\">Point at a terminal to light its cable. Drag to pan, and scroll to zoom.</p>\n</div>\n</div>\n{schedules}",
        map_panel(&svg::layout_map(report)),
    );
    let mut leading_to = vec![Value::Null; problem.vertex_count()];
    layout.trenches.iter().for_each(|trench| {
        leading_to[trench.link.to as usize] = json!({"from": trench.link.from, "length": trench.cable_length})
    });
    let names: Vec<&String> = problem.vertices().iter().map(|vertex| &vertex.name).collect();
    Ok(page(
        report.title(),
        &body,
        &json!({"names": names, "leadingTo": leading_to, "unit": report.frame.unit()}),
        &[MAP_SCRIPT, include_str!("pages/report.js")],
    ))
}
