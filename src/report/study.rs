//! Sweeps and frontiers as text, JSON, CSV and HTML.

use super::html::{MAP_SCRIPT, map_panel, page};
use super::svg::{self, Map};
use super::table::{Cell, Table, cells};
use super::text::counted;
use super::{Format, Report, escaped, figure, json};
use crate::problem::Position;
use crate::site::{Frame, Site};
use crate::solver::{Outcome, Status};
use crate::study::{Case, Frontier, Sweep};
use serde_json::{Value, json};
use std::collections::HashMap;

fn label(case: &Case) -> String {
    let scenario = &case.problem.scenario;
    format!("{}:{}/{}", scenario.cable_cost, scenario.trench_cost, scenario.soft_cost)
}

fn cents(amount: f64) -> Cell {
    if amount.abs() >= 10.0 { format!("{amount:.2}").into() } else { amount.into() }
}

fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}

/// A rival's cost, or the relaxation's value; a limit that it hit leaves it out.
fn rivals(case: &Case) -> [(Option<f64>, Option<f64>); 3] {
    let done = |outcome: &'_ Option<Outcome>| outcome.clone().filter(|outcome| outcome.status == Status::Feasible);
    let [zones, prim, relaxed] = [&case.zones, &case.best_prim, &case.relaxation].map(done);
    let heuristic = |outcome: Option<Outcome>| outcome.map(|outcome| (outcome.layout.cost, outcome.seconds)).unzip();
    [
        heuristic(zones),
        heuristic(prim),
        relaxed.and_then(|outcome| Some((outcome.relaxation?, outcome.seconds))).unzip(),
    ]
}

fn sweep_tables(sweep: &Sweep) -> Vec<Table> {
    let costs = sweep.cases.iter().map(|case| {
        let best = case.best.layout.cost;
        let mut row = cells![label(case)];
        row.extend(rivals(case).into_iter().flat_map(|(value, _)| {
            cells![
                value.map(cents),
                value.filter(|_| best > 0.0).map(|value| format!("{:+.2}%", 100.0 * (value / best - 1.0)))
            ]
        }));
        [row, cells![cents(best), case.best.status.as_str()]].concat()
    });
    let lengths = sweep.cases.iter().map(|case| {
        let layout = &case.best.layout;
        let mut row = cells![
            label(case),
            cents(layout.cable_length),
            cents(layout.trench_length),
            f64::from(layout.soft_crossings)
        ];
        row.extend(
            rivals(case)
                .into_iter()
                .map(|rival| rival.1)
                .chain([Some(case.best.seconds)])
                .map(|seconds| seconds.map(|seconds| format!("{seconds:.3}")).into()),
        );
        row
    });
    let priced = sweep
        .cases
        .iter()
        .zip(&sweep.costs)
        .map(|(case, costs)| [cells![label(case)], costs.iter().map(|&cost| cents(cost)).collect()].concat());
    let designs: Vec<String> = sweep.cases.iter().map(label).collect();
    let advice = sweep.advice.iter().flat_map(|advice| {
        let found = &advice.sensitivity;
        advice.cases.iter().enumerate().map(move |(index, &case)| {
            cells![
                advice.soft_cost,
                label(&sweep.cases[case]),
                cents(found.averages[index]),
                percent(found.deviations[index]),
                if index == found.recommended { "recommended" } else { "" }
            ]
        })
    });
    vec![
        Table::new(
            "Cost by method; a scenario is cable:trench/soft",
            "scenario,zones,off by,BEST_PRIM,off by,MFGCTP relaxation,off by,best,status",
            costs,
        ),
        Table::new(
            "Lengths of the best layouts, and seconds taken",
            "scenario,cable,trench,soft crossings,zones,BEST_PRIM,relaxation,best",
            lengths,
        ),
        Table::new(
            "Each layout (columns) at each scenario's prices (rows)",
            &[vec!["actual".into()], designs].concat().join(","),
            priced,
        ),
        Table::new(
            "If the soft cost is known and the prices are not",
            "soft cost,designed for,average cost,above the best,advice",
            advice,
        ),
    ]
}

fn sweep_json(site: &Site, frame: &Frame, sweep: &Sweep) -> Value {
    let rival = |outcome: &Option<Outcome>| {
        outcome.as_ref().map(|outcome| json!({"status": outcome.status.as_str(), "cost": outcome.layout.cost, "cable_length": outcome.layout.cable_length, "trench_length": outcome.layout.trench_length, "seconds": outcome.seconds}))
    };
    let scenarios = sweep.cases.iter().map(|case| {
        let mut result = json::result(&Report::new(site, frame, &case.problem, &case.best));
        (result["zones"], result["best_prim"]) = (json!(rival(&case.zones)), json!(rival(&case.best_prim)));
        result["mfgctp_relaxation"] = json!(case.relaxation.as_ref().map(|outcome| json!({"status": outcome.status.as_str(), "value": outcome.relaxation, "seconds": outcome.seconds})));
        result
    });
    let advice = sweep.advice.iter().map(|advice| {
        let found = &advice.sensitivity;
        json!({"soft_cost": advice.soft_cost, "scenarios": advice.cases, "average_costs": found.averages, "deviations": found.deviations, "recommended": advice.cases[found.recommended]})
    });
    json!({"format_version": 1, "complete": sweep.cases.len() == sweep.planned, "scenarios": scenarios.collect::<Value>(), "costs": sweep.costs, "recommendations": advice.collect::<Value>()})
}

pub(crate) fn sweep(site: &Site, frame: &Frame, sweep: &Sweep, format: Format) -> String {
    let unproven = sweep.cases.iter().filter(|case| case.best.status != Status::Optimal).count();
    let note = format!(
        "{} of {} finished, {unproven} of them not proven optimal.",
        sweep.cases.len(),
        counted(sweep.planned, "scenario")
    );
    match format {
        Format::Json => format!("{}\n", sweep_json(site, frame, sweep)),
        Format::Csv => {
            let rows = sweep.cases.iter().enumerate().map(|(index, case)| {
                let (scenario, layout) = (&case.problem.scenario, &case.best.layout);
                let recommended =
                    sweep.advice.iter().any(|advice| advice.cases[advice.sensitivity.recommended] == index);
                let mut row = cells![
                    scenario.cable_cost,
                    scenario.trench_cost,
                    scenario.soft_cost,
                    case.best.status.as_str(),
                    layout.cost,
                    case.best.lower_bound
                ];
                row.extend(cells![
                    layout.cable_length,
                    layout.trench_length,
                    f64::from(layout.soft_crossings),
                    case.best.seconds,
                    if recommended { "yes" } else { "no" }
                ]);
                row.extend(rivals(case).into_iter().flat_map(|(value, seconds)| cells![value, seconds]));
                row
            });
            let headers = "cable cost,trench cost,soft cost,status,cost,lower bound,cable length,trench length,soft crossings,seconds,recommended,\
                           zones cost,zones seconds,best prim cost,best prim seconds,mfgctp relaxation,mfgctp seconds";
            Table::new("", headers, rows).csv()
        }
        Format::Html => {
            let tables: String = sweep_tables(sweep).iter().map(Table::html).collect();
            let reports: Vec<Report> =
                sweep.cases.iter().map(|case| Report::new(site, frame, &case.problem, &case.best)).collect();
            let Some((map, layouts)) = switchable_map(&reports) else {
                return page("Sweep", &format!("<p>{note}</p>\n"), &Value::Null, &[]);
            };
            let choices: String = sweep.cases.iter().map(|case| format!("<option>{}</option>", label(case))).collect();
            let body = format!(
                "<p>{note}</p>\n{tables}<h2>Layouts</h2>\n<p><label>Scenario <select id=\"scenario\">{choices}</select></label></p>\n{map}"
            );
            page(
                &format!("{}: sweep", reports[0].title()),
                &body,
                &layouts,
                &[MAP_SCRIPT, include_str!("pages/layouts.js"), include_str!("pages/sweep.js")],
            )
        }
        _ => sweep_tables(sweep).iter().map(|table| table.text() + "\n").chain([note + "\n"]).collect(),
    }
}

/// A map with no trenches, and what a page needs to draw any of the layouts on it.
fn switchable_map(reports: &[Report]) -> Option<(String, Value)> {
    let all_trenches = || reports.iter().flat_map(|report| &report.outcome.layout.trenches);
    let first = reports.first()?;
    let bends: Vec<Position> = all_trenches().flat_map(|trench| first.route(trench)).collect();
    let map = Map::of(&reports[reports.len() / 2], &bends);
    let (mut numbers, mut paths) = (HashMap::new(), Vec::new());
    let mut numbered = |trench: &crate::Trench| {
        let number = *numbers.entry(trench.link.edge).or_insert_with(|| {
            paths.push(map.trench_path(first, trench));
            paths.len() - 1
        });
        [number as u64, trench.cables]
    };
    let layouts: Vec<Vec<[u64; 2]>> =
        reports.iter().map(|report| report.outcome.layout.trenches.iter().map(&mut numbered).collect()).collect();
    let most_cables = all_trenches().map(|trench| trench.cables).max().unwrap_or(0);
    let drawn = map.draw(first.title(), "", &svg::dots(first, true), &svg::trench_keys(&map, most_cables));
    Some((map_panel(&drawn), json!({"paths": paths, "layouts": layouts, "widths": map.widths(most_cables)})))
}

fn ratio(ratio: f64) -> String {
    if ratio.is_infinite() { "infinity".into() } else { figure(ratio) }
}

pub(crate) fn frontier(site: &Site, frame: &Frame, frontier: &Frontier, format: Format) -> String {
    let pieces = &frontier.pieces;
    let reports = || pieces.iter().map(|piece| Report::new(site, frame, &piece.problem, &piece.outcome));
    let rows = pieces.iter().zip(1..).map(|(piece, number)| {
        let layout = &piece.outcome.layout;
        cells![
            f64::from(number),
            piece.from,
            piece.to,
            layout.cable_length,
            layout.trench_length,
            layout.crossing_length,
            100.0 * piece.regret,
            piece.outcome.status.as_str()
        ]
    });
    let table = Table::new(
        "Layouts, by the ratio of trench price to cable price",
        "layout,from ratio,to ratio,cable length,trench length,crossing length,worst regret percent,status",
        rows,
    );
    let mut note = format!("{} from {}.", counted(pieces.len(), "layout"), counted(frontier.solves, "solve"));
    if let Some(safest) = pieces.get(frontier.least_regret) {
        note += &format!(
            " Layout {}, optimal from {} to {}, has the least worst-case regret: {}.",
            frontier.least_regret + 1,
            ratio(safest.from),
            ratio(safest.to),
            percent(safest.regret)
        );
    }
    if !frontier.is_complete {
        note += " Not every solve was proven, so layouts may be missing.";
    }
    match format {
        Format::Json => {
            let layouts = reports().zip(pieces).map(|(report, piece)| {
                let mut result = json::result(&report);
                (result["ratio_from"], result["ratio_to"], result["regret"]) =
                    (json!(piece.from), json!(piece.to), json!(piece.regret));
                result
            });
            let least_regret = Some(frontier.least_regret).filter(|_| !pieces.is_empty());
            format!(
                "{}\n",
                json!({"format_version": 1, "complete": frontier.is_complete, "least_regret": least_regret, "solves": frontier.solves, "layouts": layouts.collect::<Value>()})
            )
        }
        Format::Csv => table.csv(),
        Format::Html => {
            let reports: Vec<Report> = reports().collect();
            let Some((map, mut data)) = switchable_map(&reports) else {
                return page("Frontier", &format!("<p>{note}</p>\n"), &Value::Null, &[]);
            };
            data["pieces"] = pieces.iter().map(|piece| json!({"from": piece.from, "to": piece.to, "cable": piece.outcome.layout.cable_length, "trench": piece.slope()})).collect();
            data["safest"] = json!(frontier.least_regret);
            let body = format!(
                "<p>{}</p>\n<div class=\"columns\">\n{map}<div>\n<label for=\"ratio\">Trench price over cable price</label>\n<input id=\"ratio\" type=\"range\" min=\"0\" max=\"1000\">\n\
                 <p id=\"chosen\" aria-live=\"polite\"></p>\n<svg id=\"chart\" viewBox=\"0 0 440 360\" role=\"img\" aria-label=\"Cable length against trench length\"></svg>\n</div>\n</div>\n{}",
                escaped(&note),
                table.html(),
            );
            page(
                &format!("{}: frontier", reports[0].title()),
                &body,
                &data,
                &[MAP_SCRIPT, include_str!("pages/layouts.js"), include_str!("pages/frontier.js")],
            )
        }
        _ => format!("{}\n{note}\n", table.text()),
    }
}
