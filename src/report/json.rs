//! The JSON result. Its fields are a promise: add to them, and change none.

use super::Solved;
use crate::problem::Quantity;
use crate::site::Site;
use serde::Serialize;
use serde_json::{Value, json};

#[derive(Serialize)]
struct Whole<'a> {
    #[serde(flatten)]
    summary: Value,
    trenches: Vec<ListedTrench<'a>>,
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
        size: trench.size_load.map(Quantity),
        trench_factor: has_factors.then_some(trench.trench_factor),
        kind: follows_streets.then(|| solved.kind(trench)),
        crosses: solved
            .has_clear_drops()
            .then(|| trench.crosses.as_deref().unwrap_or_default()),
    });
    Whole {
        summary: summary(solved),
        trenches: trenches.collect(),
    }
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
        .filter(|(vertex, _)| vertex.role == crate::Role::Junction);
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
