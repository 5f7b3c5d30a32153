//! A sweep as text, JSON, CSV and HTML.

use super::html::{page, switchable_map};
use super::table::{Cell, Table, cells};
use super::{Format, Solved, json};
use crate::figures::{counted, percent};
use crate::site::{Frame, Site};
use crate::solver::{Outcome, Status};
use crate::study::{Sweep, SweepCase};
use serde_json::{Value, json};
use std::rc::Rc;

fn label(case: &SweepCase) -> String {
    let scenario = &case.problem.scenario;
    format!(
        "{}:{}/{}",
        scenario.cable_cost, scenario.trench_cost, scenario.soft_cost
    )
}

fn cents(amount: f64) -> Cell {
    if amount.abs() >= 10.0 {
        format!("{amount:.2}").into()
    } else {
        amount.into()
    }
}

/// A rival's cost, or the relaxation's value; a limit that it hit leaves it out.
fn rivals(case: &SweepCase) -> [(Option<f64>, Option<f64>); 3] {
    let done = |outcome: &'_ Option<Outcome>| {
        outcome
            .clone()
            .filter(|outcome| outcome.status == Status::Feasible)
    };
    let [zones, prim, relaxed] = [&case.zones, &case.best_prim, &case.relaxation].map(done);
    let heuristic = |outcome: Option<Outcome>| {
        outcome
            .map(|outcome| (outcome.layout.cost, outcome.seconds))
            .unzip()
    };
    [
        heuristic(zones),
        heuristic(prim),
        relaxed
            .and_then(|outcome| Some((outcome.relaxation?, outcome.seconds)))
            .unzip(),
    ]
}

fn sweep_tables(sweep: &Sweep) -> Vec<Table> {
    let costs = sweep.cases.iter().map(|case| {
        let best = case.outcome.layout.cost;
        let mut row = cells![label(case)];
        row.extend(rivals(case).into_iter().flat_map(|(value, _)| {
            cells![
                value.map(cents),
                value
                    .filter(|_| best > 0.0)
                    .map(|value| format!("{:+.2}%", 100.0 * (value / best - 1.0)))
            ]
        }));
        [row, cells![cents(best), case.outcome.status.as_str()]].concat()
    });
    let lengths = sweep.cases.iter().map(|case| {
        let layout = &case.outcome.layout;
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
                .chain([Some(case.outcome.seconds)])
                .map(|seconds| seconds.map(|seconds| format!("{seconds:.3}")).into()),
        );
        row
    });
    let priced = sweep.cases.iter().zip(&sweep.costs).map(|(case, costs)| {
        [
            cells![label(case)],
            costs.iter().map(|&cost| cents(cost)).collect(),
        ]
        .concat()
    });
    let designs: Vec<String> = sweep.cases.iter().map(label).collect();
    let advice = sweep.advice.iter().flat_map(|advice| {
        let found = &advice.sensitivity;
        advice.cases.iter().enumerate().map(move |(index, &case)| {
            cells![
                advice.soft_cost,
                label(&sweep.cases[case]),
                cents(found.averages[index]),
                percent(found.deviations[index]),
                if index == found.recommended {
                    "recommended"
                } else {
                    ""
                }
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

fn sweep_json(site: &Site, frame: &Rc<Frame>, sweep: &Sweep) -> Value {
    let rival = |outcome: &Option<Outcome>| {
        outcome.as_ref().map(|outcome| {
            json!({
                "status": outcome.status.as_str(),
                "cost": outcome.layout.cost,
                "cable_length": outcome.layout.cable_length,
                "trench_length": outcome.layout.trench_length,
                "seconds": outcome.seconds,
            })
        })
    };
    let scenarios = sweep.cases.iter().map(|case| {
        let mut result = json::result(&Solved::new(site, frame, &case.problem, &case.outcome));
        (result["zones"], result["best_prim"]) =
            (json!(rival(&case.zones)), json!(rival(&case.best_prim)));
        result["mfgctp_relaxation"] = json!(case.relaxation.as_ref().map(|outcome| json!({
            "status": outcome.status.as_str(),
            "value": outcome.relaxation,
            "seconds": outcome.seconds,
        })));
        result
    });
    let advice = sweep.advice.iter().map(|advice| {
        let found = &advice.sensitivity;
        json!({
            "soft_cost": advice.soft_cost,
            "scenarios": advice.cases,
            "average_costs": found.averages,
            "deviations": found.deviations,
            "recommended": advice.cases[found.recommended],
        })
    });
    json!({
        "format_version": 1,
        "complete": sweep.is_complete,
        "scenarios": scenarios.collect::<Value>(),
        "costs": sweep.costs,
        "recommendations": advice.collect::<Value>(),
    })
}

pub(super) fn render(site: &Site, frame: &Rc<Frame>, sweep: &Sweep, format: Format) -> String {
    let unproven = sweep
        .cases
        .iter()
        .filter(|case| case.outcome.status != Status::Optimal)
        .count();
    let note = format!(
        "{} of {} finished, {unproven} of them not proven optimal.",
        sweep.cases.len(),
        counted(sweep.planned, "scenario")
    );
    match format {
        Format::Json => format!("{}\n", sweep_json(site, frame, sweep)),
        Format::Csv => {
            let rows = sweep.cases.iter().map(|case| {
                let (scenario, layout) = (&case.problem.scenario, &case.outcome.layout);
                let mut row = cells![
                    scenario.cable_cost,
                    scenario.trench_cost,
                    scenario.soft_cost,
                    case.outcome.status.as_str(),
                    layout.cost,
                    case.outcome.lower_bound
                ];
                row.extend(cells![
                    layout.cable_length,
                    layout.trench_length,
                    f64::from(layout.soft_crossings),
                    case.outcome.seconds,
                    if case.is_recommended { "yes" } else { "no" }
                ]);
                row.extend(
                    rivals(case)
                        .into_iter()
                        .flat_map(|(value, seconds)| cells![value, seconds]),
                );
                row
            });
            let headers = "cable cost,trench cost,soft cost,status,cost,lower bound,cable \
                           length,trench length,soft crossings,seconds,recommended,zones \
                           cost,zones seconds,best prim cost,best prim seconds,mfgctp \
                           relaxation,mfgctp seconds";
            Table::new("", headers, rows).csv()
        }
        Format::Html => {
            let tables: String = sweep_tables(sweep).iter().map(Table::html).collect();
            let solved: Vec<Solved> = sweep
                .cases
                .iter()
                .map(|case| Solved::new(site, frame, &case.problem, &case.outcome))
                .collect();
            let Some((map, layouts)) = switchable_map(&solved) else {
                return page("Sweep", &format!("<p>{note}</p>\n"), &Value::Null, &[]);
            };
            let choices: String = sweep
                .cases
                .iter()
                .map(|case| format!("<option>{}</option>", label(case)))
                .collect();
            let body = format!(
                "<p>{note}</p>\n{tables}<h2>Layouts</h2>\n<p><label>Scenario <select \
                 id=\"scenario\">{choices}</select></label></p>\n{map}"
            );
            page(
                &format!("{}: sweep", solved[0].title()),
                &body,
                &layouts,
                &[
                    include_str!("pages/layouts.js"),
                    include_str!("pages/sweep.js"),
                ],
            )
        }
        _ => sweep_tables(sweep)
            .iter()
            .map(|table| table.text() + "\n")
            .chain([note + "\n"])
            .collect(),
    }
}
