//! Self-contained pages.

use super::map::Map;
use super::{Solved, escaped, svg};
use crate::problem::{Position, Problem};
use serde_json::{Value, json};
use std::collections::HashMap;

/// Every page with a map starts with these.
const MAP_SCRIPTS: [&str; 3] = [
    include_str!("pages/figures.js"),
    include_str!("pages/map.js"),
    include_str!("pages/gestures.js"),
];

/// The scripts share one scope, and find `data` in the element `data`.
pub(super) fn page(title: &str, body: &str, data: &Value, scripts: &[&str]) -> String {
    // JSON has `<` only within strings, where the escape means the same and cannot close the
    // element.
    let data = data.to_string().replace('<', "\\u003c");
    format!(
        include_str!("pages/page.html"),
        style = include_str!("pages/style.css"),
        scripts = if body.contains("id=\"map\"") {
            [&MAP_SCRIPTS, scripts].concat().concat()
        } else {
            String::new()
        },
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
    let frame = "class=\"frame\" tabindex=\"0\" aria-label=\"The map; arrow keys pan, and plus and minus zoom\"";
    format!(
        "<div class=\"map\"><div {frame}>{svg}</div><div class=\"zoom\">{buttons}</div><div class=\"legend\"></div></div>\n"
    )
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
