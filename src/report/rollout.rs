//! A rollout as a table, as a page that links its curve to the map, and as layers.

use super::gis::{self, Feature};
use super::html::{map_panel, page, warnings};
use super::map::{Map, TRENCH};
use super::table::{Cell, Table, cells};
use super::{Format, Solved, escaped, json, svg};
use crate::error::Result;
use crate::figures::{counted, figure, percent, rounded};
use crate::problem::{Position, Role, Trench};
use crate::site::{Frame, Site};
use crate::study::{Rollout, RolloutChoice, RolloutGoal};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Of the trenches that a step adds.
const ADDED: &str = "#0b8a4a";

pub(super) fn render(
    site: &Site,
    frame: &Rc<Frame>,
    rollout: &Rollout,
    format: Format,
) -> Result<String> {
    Ok(match format {
        Format::Json => format!("{}\n", as_json(site, frame, rollout)),
        Format::Csv => table(rollout).csv(),
        Format::Html => as_page(site, frame, rollout),
        Format::GeoJson => {
            gis::geojson_of(frame, site.credit, layers(rollout).into_iter().flatten())?
        }
        _ => format!("{}\n{}\n", table(rollout).text(), notes(rollout).join("\n")),
    })
}

fn terminal_count(rollout: &Rollout) -> usize {
    let layout = &rollout.steps[0].outcome.layout;
    layout.connected + layout.left_out.len()
}

/// What a step adds to the cost, for each terminal that it adds.
fn marginal_cost(rollout: &Rollout, step: usize) -> Option<f64> {
    let [before, own] = [step.checked_sub(1)?, step].map(|step| &rollout.steps[step]);
    let added = own
        .outcome
        .layout
        .connected
        .checked_sub(before.outcome.layout.connected)?;
    (added > 0).then(|| (own.cost() - before.cost()) / added as f64)
}

/// The stated revenue is told only where there is one.
fn row(rollout: &Rollout, number: usize) -> Vec<(&'static str, Cell)> {
    let (step, all) = (&rollout.steps[number], terminal_count(rollout) as f64);
    let connected = step.outcome.layout.connected as f64;
    let served = rollout
        .problem
        .vertices()
        .iter()
        .filter(|vertex| vertex.laid.is_some())
        .count() as f64;
    let mut names = vec![
        "step",
        "connected",
        "coverage",
        "cost",
        "mean cost",
        "marginal cost",
    ];
    let mut row = cells![
        number as f64,
        connected,
        connected / all,
        step.cost(),
        (connected > served).then(|| step.cost() / (connected - served)),
        marginal_cost(rollout, number)
    ];
    if rollout.has_revenues {
        names.extend(["revenue", "profit", "pays from"]);
        row.extend(cells![
            step.revenue,
            step.revenue - step.cost(),
            rollout.pays_from(number)
        ]);
    }
    names.extend(["trench length", "status"]);
    row.extend(cells![
        step.outcome.layout.trench_length,
        step.outcome.status.as_str()
    ]);
    names.into_iter().zip(row).collect()
}

fn table(rollout: &Rollout) -> Table {
    let headers: Vec<&str> = row(rollout, 0).iter().map(|cell| cell.0).collect();
    let rows = (0..rollout.steps.len())
        .map(|step| row(rollout, step).into_iter().map(|cell| cell.1).collect());
    Table::new(
        "The cheapest plans for more and more terminals",
        &headers.join(","),
        rows,
    )
}

fn notes(rollout: &Rollout) -> Vec<String> {
    let mut notes = vec![format!(
        "{} from {}. No plan is more than {} below the line through them.",
        counted(rollout.steps.len(), "step"),
        counted(rollout.solves, "solve"),
        percent(rollout.tolerance)
    )];
    if !rollout.is_complete {
        notes.push("Not every solve was made and proven, so cheaper plans may be missing.".into());
    }
    notes.extend(
        rollout
            .choice
            .map(|choice| choice_in_words(rollout, choice)),
    );
    notes
}

fn choice_in_words(rollout: &Rollout, choice: RolloutChoice) -> String {
    let (step, all) = (&rollout.steps[choice.step], terminal_count(rollout));
    let connected = step.outcome.layout.connected;
    let (goal, limit) = match choice.goal {
        RolloutGoal::Budget(budget) if rollout.has_revenues => (
            format!("a budget of {}", rounded(budget)),
            format!(
                "No plan within it wins more than {} of revenue",
                rounded(choice.bound)
            ),
        ),
        RolloutGoal::Budget(budget) => (
            format!("a budget of {}", rounded(budget)),
            format!(
                "No plan within it connects more than {}",
                connected as f64 + choice.bound - step.revenue
            ),
        ),
        RolloutGoal::Coverage(share) => (
            format!("a coverage of {}%", figure(100.0 * share)),
            format!(
                "No plan that reaches it costs less than {}",
                rounded(choice.bound)
            ),
        ),
    };
    format!(
        "For {goal}, step {} is the best on the curve: {connected} of {} for {}. {limit}, so it is within {} of the best of all plans.",
        choice.step,
        counted(all, "terminal"),
        rounded(step.cost()),
        percent(choice.gap)
    )
}

fn steps_as_json(rollout: &Rollout) -> Vec<Value> {
    let member = |(name, cell): (&str, Cell)| {
        let value = match cell {
            Cell::Number(count) if ["step", "connected"].contains(&name) => json!(count as u64),
            other => other.json(),
        };
        (name.replace(' ', "_"), value)
    };
    let step =
        |number: usize| Value::Object(row(rollout, number).into_iter().map(member).collect());
    (0..rollout.steps.len()).map(step).collect()
}

fn as_json(site: &Site, frame: &Rc<Frame>, rollout: &Rollout) -> Value {
    let mut steps = steps_as_json(rollout);
    let mut before = vec![false; rollout.problem.vertex_count()];
    for (listed, step) in steps.iter_mut().zip(&rollout.steps) {
        let now = step.outcome.layout.entered(&rollout.problem);
        let changed = |into: bool| {
            let vertices = rollout
                .problem
                .vertices()
                .iter()
                .zip(before.iter().zip(&now));
            let own = vertices.filter(|(vertex, (was, is))| {
                vertex.role == Role::Terminal && **is == into && was != is
            });
            own.map(|own| own.0.name.as_str()).collect::<Value>()
        };
        (listed["added"], listed["dropped"], listed["scale"]) =
            (changed(true), changed(false), json!(step.scale));
        before = now;
    }
    let plan = rollout.choice.map(|choice| rollout.plan(choice.step));
    json!({
        "format_version": 1,
        "complete": rollout.is_complete,
        "tolerance": rollout.tolerance,
        "solves": rollout.solves,
        "terminals": terminal_count(rollout),
        "steps": steps,
        "choice": rollout.choice.map(|choice| json!({"step": choice.step, "bound": choice.bound, "gap": choice.gap})),
        "plan": plan.map(|(problem, outcome)| json::result(&Solved::new(site, frame, &problem, &outcome))),
    })
}

/// By edge: the trench as the last step with it has it, and the runs of steps that have it.
fn all_trenches(rollout: &Rollout) -> BTreeMap<u32, (&Trench, Vec<[usize; 2]>)> {
    let mut all = BTreeMap::new();
    for (number, step) in rollout.steps.iter().enumerate() {
        for trench in &step.outcome.layout.trenches {
            let (latest, runs) = all
                .entry(trench.link.edge)
                .or_insert((trench, Vec::<[usize; 2]>::new()));
            *latest = trench;
            match runs.last_mut() {
                Some([_, last]) if *last + 1 == number => *last = number,
                _ => runs.push([number; 2]),
            }
        }
    }
    all
}

/// The trenches and the points, each with the step that first has it.
pub(super) fn layers(rollout: &Rollout) -> [Vec<Feature>; 2] {
    let of_step = |step: Option<usize>| {
        [
            ("step", json!(step)),
            ("pays_from", json!(step.map(|step| rollout.pays_from(step)))),
        ]
    };
    let trenches = all_trenches(rollout).into_values().map(|(trench, runs)| {
        let own = [
            ("role", json!("trench")),
            ("length", json!(trench.length)),
            ("last_step", json!(runs[runs.len() - 1][1])),
        ];
        Feature {
            properties: own.into_iter().chain(of_step(Some(runs[0][0]))).collect(),
            positions: rollout.problem.polyline(trench),
        }
    });
    let points = rollout.problem.vertices().iter().zip(rollout.first_steps());
    let points = points
        .filter(|own| own.0.shown_role() != Role::Junction)
        .map(|(vertex, step)| {
            let own = [
                ("name", json!(vertex.name)),
                ("role", json!(vertex.shown_role().word())),
            ];
            Feature {
                properties: own.into_iter().chain(of_step(step)).collect(),
                positions: Vec::from_iter(vertex.position),
            }
        });
    [trenches.collect(), points.collect()]
}

fn as_page(site: &Site, frame: &Rc<Frame>, rollout: &Rollout) -> String {
    let last = &rollout.steps[rollout.steps.len() - 1].outcome;
    let (solved, trenches) = (
        Solved::new(site, frame, &rollout.problem, last),
        all_trenches(rollout),
    );
    let bends: Vec<Position> = trenches
        .values()
        .flat_map(|own| solved.route(own.0))
        .collect();
    let map = Map::of(&solved, &bends);
    let most_cables = trenches.values().map(|own| own.0.demand).max().unwrap_or(0);
    let drawn = |(trench, runs): &(&Trench, Vec<[usize; 2]>)| {
        json!({
            "path": map.trench_path(&solved, trench),
            "width": map.width(trench.demand, most_cables),
            "ends": [trench.link.from, trench.link.to],
            "runs": runs,
        })
    };
    let keys = [(TRENCH, "earlier steps"), (ADDED, "added by this step")]
        .map(|(colour, label)| svg::line_key(colour, label));
    let mut dots = svg::dots(&solved, false);
    // The page fills those that a step connects. One of each kind gives the legend both.
    dots.retain(|dot| dot.role != Role::Junction);
    for (count, dot) in dots.iter_mut().enumerate() {
        dot.used = dot.role == Role::Root || count % 2 == 0;
    }
    let has_cables = rollout
        .problem
        .vertices()
        .iter()
        .enumerate()
        .filter(|own| own.1.laid.is_some());
    let data = json!({
        "steps": steps_as_json(rollout),
        "trenches": trenches.values().map(drawn).collect::<Value>(),

        "served": Value::from_iter(has_cables.map(|own| own.0)),
        "chosen": rollout.choice.map(|choice| choice.step),
        "addedColour": ADDED,
    });
    let panel = map_panel(&map.draw(
        solved.title(),
        &svg::built_trenches(&map, &solved),
        &dots,
        &keys,
    ));
    let notes: String = notes(rollout)
        .iter()
        .map(|note| format!("<p>{}</p>\n", escaped(note)))
        .collect();
    let (before, after) = include_str!("pages/rollout.html")
        .split_once("<!-- map -->")
        .unwrap_or_default();
    let body = format!(
        "{notes}{before}{panel}{after}{}{}",
        table(rollout).html(),
        warnings(&rollout.problem)
    );
    page(
        &format!("{}: rollout", solved.title()),
        &body,
        &data,
        &[include_str!("pages/rollout.js")],
    )
}
