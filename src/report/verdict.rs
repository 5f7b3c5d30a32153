//! What a proof shows, and of which problem.

use super::json::add_columns;
use super::text::{aligned, column_facts, graph_size};
use crate::certificate::{RecordedOptions, Verdict};
use crate::figures::{counted, figure};
use crate::message::{Message, printable};
use crate::problem::{Drops, Junctions, Loads, Problem, Role, Scenario};
use crate::site::{Decision, Point, Site};
use crate::solver::relative_gap;
use serde_json::json;

fn strength(verdict: &Verdict) -> String {
    if verdict.infeasible {
        return "no layout meets the limits".into();
    }
    if verdict.exact {
        return "optimal, exactly".into();
    }
    if verdict.optimal {
        return "optimal, to within 1e-9 of the cost".into();
    }
    let gap = relative_gap(verdict.cost, verdict.lower_bound);
    format!(
        "a bound only: the layout is within {}% of the optimum",
        figure(100.0 * gap)
    )
}

fn mention(option: &str, value: impl std::fmt::Display) -> String {
    format!("⟦--{option} {}⟧", printable(&value.to_string()))
}

/// Each option that is not at its default.
fn options(site: &Site, scenario: &Scenario) -> Vec<String> {
    let mut options: Vec<String> = site
        .overlays
        .iter()
        .map(|(option, file)| mention(option, file))
        .collect();
    let limits = &scenario.limits;
    let amounts = [
        (
            "soft-cost",
            Some(scenario.soft_cost).filter(|&cost| cost != 0.0),
        ),
        ("max-edge", scenario.max_edge),
        (
            "clearance",
            scenario
                .clearance
                .filter(|&own| own > 0.0 || site.farm_is_in_metres.is_some()),
        ),
        ("snap", scenario.snap),
        ("max-drop", scenario.max_drop),
        ("drop-cost", scenario.drop_cost),
        ("max-cables", limits.max_cables.map(|most| most.0)),
        ("root-capacity", limits.root_capacity.map(|most| most.0)),
        ("load", scenario.load.map(|load| load.0)),
        ("revenue", scenario.revenue),
        ("max-feeders", limits.max_feeders.map(f64::from)),
        ("max-branches", limits.max_branches.map(f64::from)),
        ("reach", limits.reach),
        ("max-roots", scenario.max_roots.map(f64::from)),
        (
            "cables",
            Some(f64::from(scenario.cables)).filter(|&cables| cables != 1.0),
        ),
        (
            "opening-cost",
            Some(scenario.opening_cost).filter(|&cost| cost != 0.0),
        ),
    ];
    for (option, amount) in amounts {
        options.extend(amount.map(|amount| mention(option, amount)));
    }
    for (option, sizes) in [("sizes", &limits.sizes), ("size-costs", &limits.size_costs)] {
        let sizes: Vec<String> = sizes
            .iter()
            .map(|size| format!("{}:{}", size.0, size.1))
            .collect();
        if !sizes.is_empty() {
            options.push(format!("⟦--{option} {}⟧", sizes.join(",")));
        }
    }
    let is_loaded = |point: &Point| point.role == Role::Terminal && point.load.is_some();
    if scenario.loads == Loads::Unused && site.points.iter().any(is_loaded) {
        options.push("⟦--column load=⟧".into());
    }
    let has_revenue = |point: &Point| point.role == Role::Terminal && point.revenue.is_some();
    if !scenario.counts_revenues && site.points.iter().any(has_revenue) {
        options.push("⟦--column revenue=⟧".into());
    }
    if site.has_streets() && scenario.drops == Drops::Nearest {
        options.push("⟦--drops nearest⟧".into());
    }
    options.extend(scenario.ratings.then(|| "⟦--ratings⟧".into()));
    options.extend(limits.no_crossings.then(|| "⟦--no-crossings⟧".into()));
    options.extend(scenario.roots.iter().map(|root| mention("root", root)));
    for (option, pairs) in [
        ("require", &scenario.required),
        ("forbid", &scenario.forbidden),
        ("existing", &scenario.existing),
    ] {
        options.extend(
            pairs
                .iter()
                .map(|[a, b]| mention(option, format!("{a},{b}"))),
        );
    }
    for (property, value, factor) in &scenario.trench_factors {
        options.push(mention(
            "trench-factor",
            format!("{property}={value}:{factor}"),
        ));
    }
    if scenario.junctions == Junctions::Corners {
        options.push("⟦--junctions corners⟧".into());
    }
    if !scenario.forks.is_empty() {
        options.push(counted(scenario.forks.len(), "proposed fork"));
    }
    options
}

/// How many edges the site's own files require, forbid and have as existing.
fn own_decisions(site: &Site) -> [(&'static str, usize); 3] {
    let drawn = |decision| {
        site.decisions
            .iter()
            .filter(|drawn| drawn.decision == decision)
            .count()
    };
    let listed = || site.edges.iter().flatten();
    [
        (
            "required",
            drawn(Decision::Required) + listed().filter(|edge| edge.required).count(),
        ),
        (
            "forbidden",
            drawn(Decision::Forbidden) + site.forbidden.len(),
        ),
        (
            "existing",
            drawn(Decision::Existing) + listed().filter(|edge| edge.existing).count(),
        ),
    ]
}

pub(super) fn text(site: &Site, problem: &Problem, verdict: &Verdict) -> Message {
    let scenario = &problem.scenario;
    let options = options(site, scenario);
    let mut facts = vec![
        ("proven", strength(verdict)),
        ("cost", figure(verdict.cost)),
        ("lower bound", figure(verdict.lower_bound)),
        (
            "prices",
            format!(
                "cable {}, trench {}",
                scenario.cable_cost, scenario.trench_cost
            ),
        ),
        (
            "options",
            if options.is_empty() {
                "none".into()
            } else {
                options.join(", ")
            },
        ),
    ];
    if verdict.infeasible {
        facts.drain(1..3);
    }
    let decided: Vec<String> = own_decisions(site)
        .iter()
        .filter(|(_, count)| *count > 0)
        .map(|(word, count)| counted(*count, &format!("{word} edge")))
        .collect();
    if !decided.is_empty() {
        facts.push(("in the file", decided.join(", ")));
    }
    if problem.has_revenues() {
        let optional = problem
            .vertices()
            .iter()
            .filter(|vertex| vertex.revenue.is_some());
        facts.push((
            "revenues",
            format!(
                "{} may be left out; the cost includes what that loses",
                counted(optional.count(), "terminal")
            ),
        ));
    }
    facts.extend(column_facts(site));
    facts.extend([
        ("graph", graph_size(problem)),
        ("steps", verdict.steps.to_string()),
    ]);
    Message::new(aligned(&facts))
}

pub(super) fn json(site: &Site, problem: &Problem, verdict: &Verdict) -> String {
    let [required, forbidden, existing] = own_decisions(site).map(|(_, count)| count);
    let files = |option: &str| -> Vec<&String> {
        site.overlays
            .iter()
            .filter(|overlay| overlay.0 == option)
            .map(|overlay| &overlay.1)
            .collect()
    };
    let mut object = json!({
        "format_version": 1,
        "status": if verdict.infeasible { "infeasible" } else if verdict.optimal { "optimal" } else { "bound" },
        "exact": verdict.exact,
        "cost": verdict.cost,
        "lower_bound": verdict.lower_bound,
        "gap": relative_gap(verdict.cost, verdict.lower_bound),
        "options": RecordedOptions::of(&problem.scenario, site.has_streets()),
        "obstacles": files("obstacles"),
        "built": files("built"),
        "streets": files("streets"),
        "roots": files("roots"),
        "edges_in_file": {"required": required, "forbidden": forbidden, "existing": existing},
        "steps": verdict.steps,
    });
    add_columns(&mut object, site);
    format!("{object}\n")
}
