//! Two plans on one map, with their difference in cost.

use super::gis::{self, Feature};
use super::html::{map_panel, page};
use super::map::{Dot, Map};
use super::placement::placed;
use super::table::{Table, cells};
use super::{Format, escaped};
use crate::error::{Result, bad_input, listed};
use crate::figures::{counted, rounded};
use crate::message::printable;
use crate::problem::{Position, Role};
use crate::site::Frame;
use crate::study::{Comparison, Part, Side};
use serde_json::{Value, json};
use std::collections::HashMap;

/// Each with its word in files, its colour and its label.
const SIDES: [(Side, &str, &str, &str); 3] = [
    (Side::Both, "both", "#7b8089", "both plans"),
    (Side::First, "first", "#1d6fc9", "only the first"),
    (Side::Second, "second", "#e06a00", "only the second"),
];

const COST_PARTS: [(&str, &str); 6] = [
    ("cost", "cost"),
    ("trench", "of trenches"),
    ("cable", "of cables"),
    ("size", "of sizes"),
    ("opening", "of roots"),
    ("lost_revenue", "of lost revenue"),
];

pub(super) fn render(comparison: &Comparison, format: Format) -> Result<String> {
    let frame = Frame::of(&comparison.site)?;
    Ok(match format {
        Format::Json => format!("{}\n", as_json(comparison)),
        Format::Svg => format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}",
            map(comparison, &frame)
        ),
        Format::GeoJson => gis::geojson_of(&frame, None, features(comparison)?)?,
        Format::Html => {
            let lines = sentences(comparison, &frame).into_iter();
            let lines: String = lines
                .map(|line| format!("<p>{}</p>\n", escaped(&line)))
                .collect();
            let (map, table) = (
                map_panel(&map(comparison, &frame)),
                table(comparison).html(),
            );
            let body =
                format!("<div class=\"columns\">\n{map}<div>\n{lines}{table}</div>\n</div>\n");
            page(&title(comparison), &body, &Value::Null, &[])
        }
        _ => format!(
            "{}\n{}\n",
            table(comparison).text(),
            sentences(comparison, &frame).join("\n")
        ),
    })
}

fn title(comparison: &Comparison) -> String {
    let [first, second] = comparison.names.each_ref().map(|name| printable(name));
    format!("First {first}, second {second}")
}

fn table(comparison: &Comparison) -> Table {
    let row = |name: &str, [first, second]: [f64; 2]| cells![name, first, second, second - first];
    let mut rows = Vec::new();
    if comparison.costs.iter().all(Option::is_some) {
        for (key, name) in COST_PARTS {
            let both = comparison
                .cost_parts
                .each_ref()
                .map(|costs| costs.get(key).copied().unwrap_or(0.0));
            rows.extend((key == "cost" || both != [0.0; 2]).then(|| row(name, both)));
        }
    }
    let terminals = comparison
        .own_terminals
        .each_ref()
        .map(|own| (own.len() + comparison.shared_terminals) as f64);
    rows.push(row(
        "trench length",
        comparison
            .own_lengths
            .map(|own| own + comparison.shared_length),
    ));
    rows.push(row("terminals", terminals));
    Table::new(&title(comparison), ",first,second,difference", rows)
}

fn sentences(comparison: &Comparison, frame: &Frame) -> Vec<String> {
    let length = |length: f64| {
        format!("{} {}", rounded(length), frame.unit())
            .trim_end()
            .to_owned()
    };
    let mut sentences = vec![format!(
        "Both have {} of trench and {}.",
        length(comparison.shared_length),
        counted(comparison.shared_terminals, "terminal")
    )];
    for (plan, word) in ["first", "second"].into_iter().enumerate() {
        let own = &comparison.own_terminals[plan];
        let names = if own.is_empty() {
            String::new()
        } else {
            format!(": {}", listed(own.iter().map(String::as_str)))
        };
        let (trench, terminals) = (
            length(comparison.own_lengths[plan]),
            counted(own.len(), "terminal"),
        );
        sentences.push(format!(
            "Only the {word} has {trench} of trench and {terminals}{names}."
        ));
        if comparison.are_extensions[plan] {
            sentences.push(format!(
                "The {word} extends a built plan, and its cost is only what it adds."
            ));
        }
    }
    if comparison.costs.contains(&None) {
        sentences.push("Only a JSON result states its cost.".into());
    }
    sentences
}

fn as_json(comparison: &Comparison) -> Value {
    let plan = |plan: usize| {
        let mut costs = comparison.cost_parts[plan].clone();
        json!({
            "file": comparison.names[plan],
            "cost": costs.remove("cost"),
            "costs": costs,
            "own_length": comparison.own_lengths[plan],
            "own_terminals": comparison.own_terminals[plan],
        })
    };
    let [first, second] = comparison.costs;
    json!({
        "format_version": 1,
        "cost_difference": first.zip(second).map(|(first, second)| second - first),
        "shared_length": comparison.shared_length,
        "shared_terminals": comparison.shared_terminals,
        "first": plan(0),
        "second": plan(1),
    })
}

fn has_places(comparison: &Comparison) -> bool {
    comparison.parts.iter().all(|part| !part.line.is_empty())
        && comparison.points.iter().all(|own| own.1.at.is_some())
}

fn features(comparison: &Comparison) -> Result<Vec<Feature>> {
    if !has_places(comparison) {
        bad_input!(
            ".geojson needs a position for every point; write .svg or .html, which place them"
        );
    }
    let word = |side: Side| json!(SIDES[side as usize].1);
    let parts = comparison.parts.iter().map(|part| Feature {
        properties: vec![
            ("role", json!("trench")),
            ("in", word(part.side)),
            ("length", json!(part.length)),
        ],
        positions: part.line.clone(),
    });
    let points = comparison.points.iter().map(|(side, point)| Feature {
        properties: vec![
            ("role", json!(point.role.word())),
            ("in", word(*side)),
            ("name", json!(point.name)),
        ],
        positions: Vec::from_iter(point.at),
    });
    Ok(parts.chain(points).collect())
}

/// The positions of the points and the lines of the parts, made up where the plans have none.
fn drawing(comparison: &Comparison) -> (Vec<Position>, Vec<Vec<Position>>) {
    if has_places(comparison) {
        let positions = comparison.points.iter().filter_map(|own| own.1.at);
        return (
            positions.collect(),
            comparison
                .parts
                .iter()
                .map(|part| part.line.clone())
                .collect(),
        );
    }
    let mut numbers: HashMap<&str, u32> = HashMap::new();
    let mut number = |name| {
        let next = numbers.len() as u32;
        *numbers.entry(name).or_insert(next)
    };
    let points: Vec<u32> = comparison
        .points
        .iter()
        .map(|own| number(own.1.name.as_str()))
        .collect();
    let names = comparison.parts.iter().map(|part| part.names.as_ref());
    let pairs: Vec<[u32; 2]> = names
        .map(|names| names.map_or([0; 2], |[from, to]| [number(from), number(to)]))
        .collect();
    let positions = placed(numbers.len().max(1), &pairs, &[]);
    let at = |vertex: &u32| positions[*vertex as usize];
    (
        points.iter().map(at).collect(),
        pairs
            .iter()
            .map(|pair| pair.iter().map(at).collect())
            .collect(),
    )
}

fn map(comparison: &Comparison, frame: &Frame) -> String {
    let (positions, lines) = drawing(comparison);
    let unit = has_places(comparison).then(|| frame.unit());
    let map = Map::new(positions, &lines.concat(), Vec::new(), unit);
    let (mut trenches, mut keys) = (String::new(), Vec::new());
    for (side, word, colour, label) in SIDES {
        let own = comparison
            .parts
            .iter()
            .zip(&lines)
            .filter(|own: &(&Part, _)| own.0.side == side);
        let path: String = own.map(|own| map.path(own.1.iter().copied())).collect();
        let width = map.radius.clamp(2.0, 4.0) * if side == Side::Both { 0.6 } else { 0.9 };
        trenches += &format!(
            "<path id=\"{word}\" d=\"{path}\" stroke=\"{colour}\" stroke-width=\"{width:.1}\"/>\n"
        );
        keys.push(super::svg::line_key(colour, label));
    }
    let dots = comparison
        .points
        .iter()
        .enumerate()
        .map(|(index, (side, point))| Dot {
            index,
            name: &point.name,
            role: point.role,
            used: true,
            colour: (point.role == Role::Terminal).then_some(SIDES[*side as usize].2),
        });
    map.draw(
        &title(comparison),
        &trenches,
        &dots.collect::<Vec<_>>(),
        &keys,
    )
}
