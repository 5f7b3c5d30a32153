//! The JSON result. Its fields are a promise: add to them, and change none.

use super::Solved;
use crate::problem::{BuiltTrench, Position, Quantity, Role};
use crate::site::Site;
use serde::Serialize;
use serde_json::{Value, json};

#[derive(Serialize)]
struct Whole<'a> {
    #[serde(flatten)]
    summary: Value,
    trenches: Vec<ListedTrench<'a>>,
    points: Vec<ListedPoint<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    built: Option<Vec<Value>>,
}

/// A terminal that is connected, or a root that a trench ends at.
#[derive(Serialize)]
struct ListedPoint<'a> {
    name: &'a str,
    role: Role,
    at: Option<[f64; 2]>,
    cables: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    load: Option<f64>,
}

#[derive(Serialize)]
struct ListedTrench<'a> {
    from: &'a str,
    to: &'a str,
    cables: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    load: Option<f64>,
    length: f64,
    cable_length: f64,
    soft_crossings: u32,
    existing: bool,
    size: Option<Quantity>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trench_factor: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    crosses: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    built: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    route: Vec<[f64; 2]>,
}

/// For a report that holds it among other things.
pub(super) fn result(solved: &Solved) -> Value {
    json!(whole(solved))
}

/// The same as a file. The trenches are most of it, and are written with no `Value` between.
pub(super) fn text(solved: &Solved) -> String {
    serde_json::to_string(&whole(solved)).expect("its keys are all text") + "\n"
}

fn whole<'a>(solved: &Solved<'a>) -> Whole<'a> {
    let follows_streets = solved.follows_streets();
    let has_factors = follows_streets || solved.has_factors();
    let trenches = solved.layout().trenches.iter().map(|trench| ListedTrench {
        from: &trench.from,
        to: &trench.to,
        cables: trench.cables,
        load: solved.problem.has_loads().then_some(trench.load),
        length: trench.length,
        cable_length: trench.cable_length,
        soft_crossings: trench.soft_crossings,
        existing: trench.existing,
        built: trench.built,
        route: route(solved, &solved.route(trench)),
        size: trench.size_load.map(Quantity),
        trench_factor: has_factors.then_some(trench.trench_factor),
        kind: follows_streets.then(|| solved.kind(trench)),
        crosses: solved
            .has_clear_drops()
            .then(|| trench.crosses.as_deref().unwrap_or_default()),
    });
    let points = solved
        .shown()
        .filter(|(vertex, used)| *used && vertex.shown_role() != Role::Junction);
    let points = points.map(|(vertex, _)| ListedPoint {
        name: &vertex.name,
        role: vertex.shown_role(),
        at: vertex
            .position
            .and_then(|at| solved.frame.to_output(at).ok()),
        cables: solved.laid_to(vertex).cables,
        load: solved
            .problem
            .has_loads()
            .then(|| solved.laid_to(vertex).load),
    });
    let built = solved
        .built_trenches()
        .into_iter()
        .map(|trench| built_trench(solved, &trench));
    Whole {
        summary: summary(solved),
        trenches: trenches.collect(),
        points: points.collect(),
        built: solved.extends_a_plan().then(|| built.collect()),
    }
}

fn route(solved: &Solved, line: &[Position]) -> Vec<[f64; 2]> {
    match line {
        [] => Vec::new(),
        _ => solved.frame.line_to_output(line).unwrap_or_default(),
    }
}

fn built_trench(solved: &Solved, trench: &BuiltTrench) -> Value {
    json!({
        "from": solved.problem.name(trench.ends[0]),
        "to": solved.problem.name(trench.ends[1]),
        "cables": trench.laid.cables,
        "load": solved.problem.has_loads().then_some(trench.laid.load),
        "length": trench.length,
        "cable_length": trench.cable_length,
        "size": trench.size.map(Quantity),
        "kind": solved.follows_streets().then_some(if trench.is_drop { "drop" } else { "street" }),
        "route": route(solved, &trench.route),
    })
}

fn summary(solved: &Solved) -> Value {
    let (outcome, layout, scenario) = (solved.outcome, solved.layout(), &solved.problem.scenario);
    let pair = |pair: [usize; 2]| {
        pair.map(|index| [&layout.trenches[index].from, &layout.trenches[index].to])
    };
    let overlaps = solved
        .conflicts()
        .overlaps
        .iter()
        .map(|&(trenches, length)| json!({"trenches": pair(trenches), "length": length}));
    let crossings = solved.conflicts().crossings.iter().map(|&(trenches, at)| {
        json!({
            "trenches": pair(trenches),
            "at": solved.frame.to_output(at).ok(),
        })
    });
    let junctions = solved
        .shown()
        .filter(|(vertex, _)| vertex.shown_role() == Role::Junction);
    let junctions = junctions.map(|(vertex, _)| {
        json!({
            "name": vertex.name,
            "at": vertex.position.and_then(|at| solved.frame.to_output(at).ok()),
        })
    });
    let nearest_pass = solved.nearest_pass().map(|(pass, trench)| {
        json!({
            "distance": pass.distance,
            "point": solved.problem.name(pass.point),
            "trench": [&trench.from, &trench.to],
        })
    });
    let mut result = json!({
        "format_version": 1,
        "status": outcome.status.as_str(),
        "cost": layout.cost,
        "lower_bound": outcome.lower_bound,
        "gap": outcome.gap(),
        "relaxation": outcome.relaxation,
        "cable_length": layout.cable_length,
        "load_length": layout.load_length,
        "trench_length": layout.trench_length,
        "weighted_length": layout.weighted_length,
        "crossing_length": layout.crossing_length,
        "soft_crossings": layout.soft_crossings,
        "cable_cost": scenario.cable_cost,
        "trench_cost": scenario.trench_cost,
        "soft_cost": scenario.soft_cost,
        "costs": {"cable": layout.cable_cost, "trench": layout.trench_cost, "opening": layout.opening_cost, "lost_revenue": layout.lost_revenue},
        "nodes": outcome.nodes,
        "cuts": outcome.cuts,
        "seconds": outcome.seconds,
        "roots": layout.roots,
        "junctions": junctions.collect::<Value>(),
        "overlaps": overlaps.collect::<Value>(),
        "crossings": crossings.collect::<Value>(),
        "overlaps_complete": !solved.conflicts().is_cut_short,
        "warnings": solved.problem.warnings(),
        "drops": solved.follows_streets().then_some(scenario.drops),
        "drop_cost": scenario.drop_cost,
        "clearance": scenario.clearance,
        "nearest_pass": nearest_pass,
    });
    let code = super::gis::output_code(&solved.frame);
    result["crs"] = json!(code.map_or("plane".into(), |code| format!("EPSG:{code}")));
    result["connected"] = json!(layout.connected);
    result["left_out"] = json!(layout.left_out);
    result["revenue"] = json!(layout.revenue);
    result["profit"] = json!(layout.profit());
    super::limits::add_to(&mut result, solved);
    add_columns(&mut result, solved.site);
    result
}

/// Says which column or property gave each field, and which gave none. Features may differ in their
/// properties.
pub(super) fn add_columns(object: &mut Value, site: &Site) {
    object["columns"] = json!({});
    for (field, header) in site.columns() {
        let entry = &mut object["columns"][field];
        *entry = json!(entry.as_str().map_or_else(
            || header.to_owned(),
            |earlier| format!("{earlier}, {header}")
        ));
    }
    object["unused_columns"] = json!(site.unused_columns);
}
