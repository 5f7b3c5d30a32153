//! Self-contained pages, and the report of one result.

use super::map::Map;
use super::table::{Table, cells};
use super::{Solved, escaped, limits, quantities, schedule, svg, text};
use crate::error::Result;
use crate::message::Message;
use crate::problem::{Position, Problem};
use crate::study::simple_tree_costs;
use serde_json::{Value, json};
use std::collections::HashMap;

pub(super) const MAP_SCRIPT: &str = include_str!("pages/map.js");
/// Longer schedules belong in CSV.
const MOST_SCHEDULED: usize = 3000;

/// The scripts share one scope, and find `data` in the element `data`.
pub(super) fn page(title: &str, body: &str, data: &Value, scripts: &[&str]) -> String {
    // JSON has `<` only within strings, where the escape means the same and cannot close the
    // element.
    let data = data.to_string().replace('<', "\\u003c");
    format!(
        include_str!("pages/page.html"),
        style = include_str!("pages/style.css"),
        scripts = scripts.concat(),
        body = body,
        data = data,
        title = escaped(title),
    )
}

/// What was doubtful or left out of a problem, for its page.
pub(super) fn warnings(problem: &Problem) -> String {
    if problem.warnings().is_empty() {
        return String::new();
    }
    let item = |warning: &String| format!("<li>{}</li>\n", escaped(warning));
    let items: String = problem.warnings().iter().map(item).collect();
    format!("<section id=\"warnings\"><h2>Warnings</h2>\n<ul>\n{items}</ul></section>\n")
}

/// A map with its zoom buttons.
pub(super) fn map_panel(svg: &str) -> String {
    let buttons = "<button id=\"zoom-in\" aria-label=\"Zoom in\">+</button><button \
                   id=\"zoom-out\" aria-label=\"Zoom out\">−</button><button \
                   id=\"zoom-reset\">Fit</button>";
    format!("<div class=\"map\">{svg}<div class=\"zoom\">{buttons}</div></div>\n")
}

/// A map with no trenches, and what a page needs to draw any of the layouts on it.
pub(super) fn switchable_map(solved: &[Solved]) -> Option<(String, Value)> {
    let all_trenches = || solved.iter().flat_map(|solved| &solved.layout().trenches);
    let first = solved.first()?;
    let bends: Vec<Position> = all_trenches()
        .flat_map(|trench| first.route(trench))
        .collect();
    let map = Map::of(&solved[solved.len() / 2], &bends);
    let most_cables = all_trenches()
        .map(|trench| trench.demand)
        .max()
        .unwrap_or(0);
    let (mut numbers, mut paths, mut layouts) = (HashMap::new(), Vec::new(), Vec::new());
    for layout in solved.iter().map(Solved::layout) {
        let mut drawn = Vec::new();
        for trench in &layout.trenches {
            let number = *numbers.entry(trench.link.edge).or_insert(paths.len());
            if number == paths.len() {
                paths.push(map.trench_path(first, trench));
            }
            drawn.push((number, map.width(trench.demand, most_cables)));
        }
        layouts.push(drawn);
    }
    let drawn = map.draw(
        first.title(),
        "",
        &svg::dots(first, true),
        &super::legend::trench_keys(&map, first, most_cables),
    );
    Some((
        map_panel(&drawn),
        json!({"paths": paths, "layouts": layouts}),
    ))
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

pub(super) fn report(solved: &Solved) -> Result<String> {
    let (problem, layout) = (solved.problem, solved.layout());
    let facts: String = text::facts(solved)
        .iter()
        .map(|(name, value)| (name, escaped(Message::new(value.clone()).as_str())))
        .map(|(name, value)| format!("<dt>{name}</dt><dd>{value}</dd>\n"))
        .collect();
    let savings = match () {
        () if solved.has_sizes() => limits::orders(solved).html(),
        // The simple trees would break the limits, or connect others.
        () if problem.has_limits || problem.has_revenues() || solved.extends_a_plan() => {
            String::new()
        }
        () => savings(solved)?.html(),
    };
    let schedules = if layout.trenches.len() <= MOST_SCHEDULED {
        schedule::trenches(solved).html() + &schedule::cables(solved).html()
    } else {
        "<p>The schedules are too long for a page. Write them as <code>.csv</code> and <code>cables.csv</code>.</p>\n".into()
    };
    let body = format!(
        "<div class=\"columns\">\n{}<div>\n<dl>\n{facts}</dl>\n{warnings}{savings}<div class=\"hint\"><h2>Cable</h2>\n<p \
         id=\"cable\" aria-live=\"polite\">Point at a terminal to light its cable. Drag to pan, \
         and scroll to zoom.</p></div>\n</div>\n</div>\n{bill}{schedules}",
        map_panel(&svg::layout_map(solved)),
        warnings = warnings(problem),
        bill = quantities::bill(solved).html(),
    );
    let mut leading_to = vec![Value::Null; problem.vertex_count()];
    layout.trenches.iter().for_each(|trench| {
        leading_to[trench.link.to as usize] =
            json!({"from": trench.link.from, "length": trench.cable_length})
    });
    let names: Vec<&String> = problem
        .vertices()
        .iter()
        .map(|vertex| &vertex.name)
        .collect();
    Ok(page(
        solved.title(),
        &body,
        &json!({"names": names, "leadingTo": leading_to, "unit": solved.frame.unit()}),
        &[MAP_SCRIPT, include_str!("pages/report.js")],
    ))
}
