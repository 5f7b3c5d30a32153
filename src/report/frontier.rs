//! A frontier as text, JSON, CSV and HTML.

use super::html::{page, switchable_map, warnings};
use super::table::{Cell, Table, cells};
use super::{Format, Solved, escaped, json};
use crate::figures::{counted, figure, percent};
use crate::site::{Frame, Site};
use crate::study::{Frontier, NEAR_OPTIMAL};
use serde_json::{Value, json};
use std::rc::Rc;

fn ratio(ratio: f64) -> String {
    if ratio.is_infinite() {
        "infinity".into()
    } else {
        figure(ratio)
    }
}

/// A layout is optimal over a stretch of ratios only if the solves at both ends of it were proven.
fn best(frontier: &Frontier) -> &'static str {
    if frontier.is_complete {
        "optimal"
    } else {
        "the best found"
    }
}

fn row(frontier: &Frontier, index: usize, [from, to]: [f64; 2]) -> Vec<Cell> {
    let piece = &frontier.pieces[index];
    let layout = &piece.outcome.layout;
    let status = piece.outcome.status.as_str();
    cells![
        (index + 1) as f64,
        from,
        to,
        layout.load_length,
        layout.weighted_length,
        layout.crossing_length,
        100.0 * piece.regret,
        status
    ]
}

fn table(title: &str, rows: impl Iterator<Item = Vec<Cell>>) -> Table {
    Table::new(
        title,
        "layout,from ratio,to ratio,cable length,trench length,crossing length,worst regret \
         percent,status",
        rows,
    )
}

fn all_layouts(frontier: &Frontier) -> Table {
    let rows = frontier
        .pieces
        .iter()
        .enumerate()
        .map(|(index, piece)| row(frontier, index, [piece.from, piece.to]));
    let title = format!(
        "All layouts, and the ratios at which each is {}",
        best(frontier)
    );
    table(&title, rows)
}

fn key_layouts(frontier: &Frontier) -> Table {
    let title = format!(
        "The layouts that matter, and the ratios of trench price to cable price at which each is \
         within {}% of {}",
        100.0 * NEAR_OPTIMAL,
        if frontier.is_complete {
            "the optimum"
        } else {
            best(frontier)
        }
    );
    table(
        &title,
        frontier
            .key_pieces()
            .into_iter()
            .map(|(index, ratios)| row(frontier, index, ratios)),
    )
}

fn note(frontier: &Frontier) -> String {
    let mut note = format!(
        "{} from {}.",
        counted(frontier.pieces.len(), "layout"),
        counted(frontier.solves, "solve")
    );
    if let Some(index) = frontier.least_regret() {
        let safest = &frontier.pieces[index];
        note += &format!(
            " Layout {}, {} from {} to {}, has the least worst-case regret: {}.",
            index + 1,
            best(frontier),
            ratio(safest.from),
            ratio(safest.to),
            percent(safest.regret)
        );
    }
    if !frontier.is_complete {
        note += " Not every solve was proven, so better layouts may be missing, and regrets count from the best found.";
    }
    note
}

pub(super) fn render(
    site: &Site,
    frame: &Rc<Frame>,
    frontier: &Frontier,
    format: Format,
) -> String {
    let solved: Vec<Solved> = frontier
        .pieces
        .iter()
        .map(|piece| Solved::new(site, frame, &piece.problem, &piece.outcome))
        .collect();
    match format {
        Format::Json => format!("{}\n", as_json(frontier, &solved)),
        Format::Csv => all_layouts(frontier).csv(),
        Format::Html => as_page(frontier, &solved),
        _ => format!(
            "{}\n{}\n{}\n",
            key_layouts(frontier).text(),
            all_layouts(frontier).text(),
            note(frontier)
        ),
    }
}

fn as_json(frontier: &Frontier, solved: &[Solved]) -> Value {
    let mut layouts = Vec::new();
    for (solved, piece) in solved.iter().zip(&frontier.pieces) {
        let mut result = json::result(solved);
        result["ratio_from"] = json!(piece.from);
        result["ratio_to"] = json!(piece.to);
        result["regret"] = json!(piece.regret);
        layouts.push(result);
    }
    let key = |(index, [from, to]): (usize, [f64; 2])| {
        json!({
            "layout": index,
            "ratio_from": from,
            "ratio_to": to,
        })
    };
    json!({
        "format_version": 1,
        "complete": frontier.is_complete,
        "least_regret": frontier.least_regret(),
        "solves": frontier.solves,
        "key_layouts": frontier.key_pieces().into_iter().map(key).collect::<Value>(),
        "layouts": layouts,
    })
}

fn as_page(frontier: &Frontier, solved: &[Solved]) -> String {
    let note = escaped(&note(frontier));
    let Some((map, mut data)) = switchable_map(solved) else {
        return page("Frontier", &format!("<p>{note}</p>\n"), &Value::Null, &[]);
    };
    let pieces = frontier.pieces.iter().map(|piece| {
        json!({
            "from": piece.from,
            "to": piece.to,
            "cable": piece.outcome.layout.load_length,
            "trench": piece.outcome.layout.weighted_length,
        })
    });
    data["pieces"] = pieces.collect();
    data["best"] = json!(best(frontier));
    data["safest"] = json!(frontier.least_regret());
    data["key"] = frontier
        .key_pieces()
        .into_iter()
        .map(|(index, _)| index)
        .collect();
    let (before, after) = include_str!("pages/frontier.html")
        .split_once("<!-- map -->")
        .unwrap_or_default();
    let body = format!(
        "<p>{note}</p>\n{}{before}{map}{after}{}{}",
        key_layouts(frontier).html(),
        all_layouts(frontier).html(),
        warnings(solved[0].problem)
    );
    let scripts = [
        include_str!("pages/layouts.js"),
        include_str!("pages/frontier.js"),
    ];
    page(
        &format!("{}: frontier", solved[0].title()),
        &body,
        &data,
        &scripts,
    )
}
