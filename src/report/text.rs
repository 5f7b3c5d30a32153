//! Results and verdicts for a terminal.

use super::Report;
use crate::certificate::{RecordedOptions, Verdict};
use crate::error::{listed, printable};
use crate::problem::{Junctions, Problem, Role};
use crate::solver::{Status, relative_gap};
use serde_json::json;

/// Four decimals at most, unless that would hide the number.
pub(crate) fn figure(number: f64) -> String {
    if number != 0.0 && !(1e-2..1e15).contains(&number.abs()) {
        let digits = format!("{number:.4e}");
        return digits
            .parse::<f64>()
            .ok()
            .filter(|short| (1e-6..1.0).contains(&short.abs()))
            .map_or(digits, |short| short.to_string());
    }
    format!("{:.4}", number + 0.0).trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn aligned(facts: &[(&str, String)]) -> String {
    facts.iter().map(|(name, value)| format!("{name:<13}{value}\n")).collect()
}

pub(super) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

fn graph_size(problem: &Problem) -> String {
    format!("{} and {}", counted(problem.vertex_count(), "point"), counted(problem.edge_count(), "edge"))
}

/// The result, as names and values.
pub(super) fn facts(report: &Report) -> Vec<(&'static str, String)> {
    let (outcome, layout, prices) = (report.outcome, &report.outcome.layout, &report.problem.scenario);
    let length = |length: f64| format!("{} {}", figure(length), report.frame.unit()).trim_end().to_owned();
    let gap = if outcome.status == Status::Optimal {
        String::new()
    } else {
        format!(" (gap {}%)", figure(100.0 * outcome.gap()))
    };
    let crossings = match layout.soft_crossings {
        0 => String::new(),
        count => format!(" + {} for {}", length(layout.crossing_length), counted(count as usize, "soft crossing")),
    };
    let mut facts = vec![
        ("status", outcome.status.to_string()),
        ("cost", figure(layout.cost)),
        ("lower bound", figure(outcome.lower_bound) + &gap),
    ];
    facts.extend(outcome.relaxation.map(|value| ("relaxation", format!("{value:.6}"))));
    facts.push((
        "cable",
        format!("{} at {} = {}", length(layout.cable_length), figure(prices.cable_cost), figure(layout.cable_cost)),
    ));
    facts.push((
        "trench",
        format!(
            "{}{crossings} at {} = {}",
            length(layout.trench_length),
            figure(prices.trench_cost),
            figure(layout.trench_cost)
        ),
    ));
    if report.problem.network.roots().count() > 1 || layout.opening_cost > 0.0 {
        facts.push((
            "roots",
            format!("{}, opened for {}", listed(layout.roots.iter().map(String::as_str)), figure(layout.opening_cost)),
        ));
    }
    let junctions: Vec<bool> = report
        .problem
        .vertices()
        .iter()
        .zip(report.used())
        .filter(|(vertex, _)| vertex.role == Role::Junction)
        .map(|(_, used)| used)
        .collect();
    if !junctions.is_empty() {
        facts.push((
            "junctions",
            format!("{} used of {}", junctions.iter().filter(|&&used| used).count(), junctions.len()),
        ));
    }
    let (overlaps, crossings) = (&report.conflicts.overlaps, &report.conflicts.crossings);
    if !overlaps.is_empty() || !crossings.is_empty() {
        let shared = length(overlaps.iter().fold(0.0, |sum, overlap| sum + overlap.1));
        let hint = if prices.junctions == Junctions::Given { "; --junctions auto lets trenches share" } else { "" };
        facts.push((
            "overlaps",
            format!(
                "{} ({shared} dug twice), {}{hint}",
                counted(overlaps.len(), "overlap"),
                counted(crossings.len(), "trench crossing")
            ),
        ));
    }
    facts.push(("graph", format!("{}; the bound covers this candidate graph only", graph_size(report.problem))));
    facts.push(("time", format!("{:.3} s, {}", outcome.seconds, counted(outcome.nodes as usize, "node"))));
    facts
}

pub(super) fn summary(report: &Report) -> String {
    aligned(&facts(report))
}

fn strength(verdict: &Verdict) -> String {
    match (verdict.exact, verdict.optimal) {
        (true, _) => "optimal, exactly".into(),
        (_, true) => "optimal, to within 1e-9 of the cost".into(),
        _ => format!(
            "a bound only: the layout is within {}% of the optimum",
            figure(100.0 * relative_gap(verdict.cost, verdict.lower_bound))
        ),
    }
}

pub(crate) fn verdict_text(problem: &Problem, verdict: &Verdict) -> String {
    let scenario = &problem.scenario;
    let [recorded, usual] =
        [scenario.clone(), crate::Scenario::new().cable_cost(scenario.cable_cost).trench_cost(scenario.trench_cost)]
            .map(|scenario| json!(RecordedOptions::from(scenario)));
    let set = recorded.as_object().into_iter().flatten().filter(|(name, value)| usual[name.as_str()] != **value);
    let described = |(name, value): (&String, &serde_json::Value)| match name.as_str() {
        "forks" => counted(scenario.forks.len(), "proposed fork"),
        _ => printable(&format!("--{} {value}", name.replace('_', "-"))),
    };
    let options = set.map(described).collect::<Vec<_>>().join(", ");
    aligned(&[
        ("proven", strength(verdict)),
        ("cost", figure(verdict.cost)),
        ("lower bound", figure(verdict.lower_bound)),
        ("prices", format!("cable {}, trench {}", scenario.cable_cost, scenario.trench_cost)),
        ("options", if options.is_empty() { "none".into() } else { options }),
        ("graph", graph_size(problem)),
        ("steps", verdict.steps.to_string()),
    ])
}

pub(crate) fn verdict_json(problem: &Problem, verdict: &Verdict) -> String {
    let verdict = json!({
        "format_version": 1,
        "status": if verdict.optimal { "optimal" } else { "bound" },
        "exact": verdict.exact,
        "cost": verdict.cost,
        "lower_bound": verdict.lower_bound,
        "gap": relative_gap(verdict.cost, verdict.lower_bound),
        "options": RecordedOptions::from(problem.scenario.clone()),
        "steps": verdict.steps,
    });
    format!("{verdict}\n")
}
