//! A trace as a page to step through.

use super::html::{map_panel, page};
use super::map::{Dot, Map};
use super::placement::placed;
use super::plotted_bound::PlottedBound;
use super::story::{CUT_OFF, sentences};
use crate::problem::Position;
use crate::trace::{Ends, Event, Subject, Trace};
use serde_json::{Value, json};
use std::collections::HashMap;

/// Steps name arcs by number, which keeps long traces small.
#[derive(Default)]
struct Arcs {
    numbers: HashMap<Ends, usize>,
    /// `(from, to, cable weight)`.
    list: Vec<(i32, i32, f64)>,
}

impl Arcs {
    fn number(&mut self, [from, to]: Ends) -> usize {
        *self.numbers.entry([from, to]).or_insert_with(|| {
            self.list.push((from, to, 0.0));
            self.list.len() - 1
        })
    }

    fn numbers(&mut self, arcs: &[Ends]) -> Vec<usize> {
        arcs.iter().map(|&arc| self.number(arc)).collect()
    }

    /// What the page needs of an event, under the names that viewer.js declares.
    fn step(&mut self, event: &Event) -> Value {
        match event {
            Event::Open {
                parent,
                require,
                forbid,
                ..
            } => {
                json!({
                    "opens": parent.map_or(-1, i64::from),
                    "fixed": self.numbers(require.as_slice()),
                    "banned": self.numbers(forbid.as_slice()),
                })
            }
            Event::Incumbent { cost, arcs, .. } => {
                json!({"cost": cost, "layout": self.numbers(arcs)})
            }
            Event::Fix {
                rule: crate::trace::Rule::Contraction,
                arcs,
                ..
            } => json!({"fixed": self.numbers(arcs)}),
            Event::Fix {
                rule: crate::trace::Rule::Chain,
                ..
            } => json!({}),
            Event::Fix { arcs, .. } => json!({"removed": self.numbers(arcs)}),
            Event::Lp { point, .. } => {
                let (mut whole, mut partly) = (Vec::new(), Vec::new());
                for &(from, to, share, cable) in point {
                    let number = self.number([from, to]);
                    self.list[number].2 = cable;
                    if share >= 1.0 {
                        whole.push(number)
                    } else {
                        partly.push((number, share))
                    }
                }
                json!({"whole": whole, "partly": partly})
            }
            Event::Cut {
                terminal, vertices, ..
            } => json!({"terminal": terminal, "set": vertices}),
            Event::Branch {
                counted: Some(counted),
                ..
            } if !matches!(counted.of, Subject::Trench(_)) => {
                json!({"terminal": counted.of.vertices().first(), "set": counted.of.vertices()})
            }
            Event::Branch { arc, .. } => json!({"focus": self.number(*arc)}),
            Event::Close { fate, .. } => json!({"fate": fate}),
            Event::End { .. } => json!({"isEnd": true}),
            Event::Bound { .. } | Event::NodeBound { .. } | Event::Unknown => {
                json!({})
            }
        }
    }
}

fn map(trace: &Trace) -> Map {
    let vertices = &trace.header.vertices;
    let given: Option<Vec<Position>> = vertices
        .iter()
        .map(|vertex| vertex.at.map(Into::into))
        .collect();
    let to_scale = given.is_some().then_some("");
    let positions = given.unwrap_or_else(|| {
        let mut parents = vec![-1; vertices.len()];
        for line in &trace.lines {
            if let Event::Incumbent { arcs, .. } = &line.event {
                arcs.iter()
                    .for_each(|&[from, to]| parents[to as usize] = from);
            }
        }
        let tree: Vec<[u32; 2]> = (0..)
            .zip(parents)
            .filter_map(|(child, parent)| Some([u32::try_from(parent).ok()?, child]))
            .collect();
        placed(vertices.len(), &tree, &trace.header.edges)
    });
    Map::new(positions, &[], trace.header.obstacles.clone(), to_scale)
}

pub(super) fn viewer(trace: &Trace) -> String {
    let title = if trace.title.is_empty() {
        "search"
    } else {
        &trace.title
    };
    let mut arcs = Arcs::default();
    let mut plotted = PlottedBound::default();
    let steps = trace
        .lines
        .iter()
        .zip(sentences(trace))
        .map(|(line, sentence)| {
            let mut step = arcs.step(&line.event);
            if let Some(bound) = plotted.after(line) {
                step["bound"] = json!(bound);
            }
            (step["node"], step["seconds"], step["says"]) =
                (json!(line.node), json!(line.seconds), json!(sentence));
            step
        });
    let steps: Value = steps.collect();
    let (map, vertices) = (map(trace), &trace.header.vertices);
    let dots: Vec<Dot> = vertices
        .iter()
        .enumerate()
        .map(|(index, vertex)| Dot {
            colour: None,
            index,
            name: &vertex.name,
            role: vertex.role,
            used: true,
        })
        .collect();
    let points = vertices.iter().zip(&map.positions).map(
        |(vertex, &at)| json!({"name": vertex.name, "role": vertex.role, "at": map.pixel(at)}),
    );
    let corner = |&corner: &u32| {
        trace
            .header
            .corners
            .get(corner as usize)
            .map(|&at| map.pixel(at.into()))
    };
    let mut bends: HashMap<Ends, Vec<[f64; 2]>> = HashMap::new();
    for (&[from, to], corners) in trace
        .header
        .bends
        .iter()
        .filter_map(|bent| bent.split_first_chunk())
    {
        bends.insert(
            [from as i32, to as i32],
            corners.iter().filter_map(corner).collect(),
        );
        bends.insert(
            [to as i32, from as i32],
            corners.iter().rev().filter_map(corner).collect(),
        );
    }
    let bends: Value = arcs
        .list
        .iter()
        .map(|arc| json!(bends.remove(&[arc.0, arc.1]).unwrap_or_default()))
        .collect();
    let data = json!({
        "bends": bends,
        "points": points.collect::<Value>(),
        "edges": trace.header.edges,
        "directed": trace.header.directed,
        "arcs": arcs.list,
        "steps": steps,
    });
    let notice = if trace.is_complete {
        String::new()
    } else {
        format!("<p id=\"notice\" role=\"alert\">{CUT_OFF}</p>\n")
    };
    let (before, after) = include_str!("pages/viewer.html")
        .split_once("<!-- map -->")
        .unwrap_or_default();
    let body = [
        &notice,
        before,
        &map_panel(&map.draw(title, "", &dots, &[])),
        after,
    ]
    .concat();
    page(
        title,
        &body,
        &data,
        &[
            include_str!("pages/search.js"),
            include_str!("pages/search-map.js"),
            include_str!("pages/search-charts.js"),
            include_str!("pages/viewer.js"),
        ],
    )
}
