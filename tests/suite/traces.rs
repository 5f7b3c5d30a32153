//! Traces replay to their result, and can be viewed even when cut off.

use crate::enumeration::Case;
use crate::support::{Folder, instance, list, number};
use cabletrench::{
    Formulation, Method, NodeOrder, Options, Problem, Scenario, Solver, TraceDetail, solve,
};
use serde_json::Value;
use std::collections::HashMap;

pub fn replay(problem: &Problem, options: &Options, detail: TraceDetail) -> Vec<Value> {
    let mut trace = Vec::new();
    let outcome = Solver::new(problem, options)
        .trace(&mut trace, detail)
        .run()
        .unwrap();
    let untraced = solve(problem, options).unwrap();
    assert_eq!(
        (
            &outcome.layout,
            outcome.nodes,
            outcome.cuts,
            outcome.lower_bound
        ),
        (
            &untraced.layout,
            untraced.nodes,
            untraced.cuts,
            untraced.lower_bound
        )
    );
    let events: Vec<Value> = String::from_utf8(trace)
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let mut is_open = HashMap::new();
    let (mut cost, mut bound) = (f64::INFINITY, 0.0);
    for event in &events {
        let node = event["node"].as_u64();
        match event["event"].as_str().unwrap() {
            "open" => assert_eq!(is_open.insert(node, true), None),
            "close" => assert_eq!(is_open.insert(node, false), Some(true)),
            "incumbent" => {
                assert!(
                    std::mem::replace(&mut cost, number(&event["cost"])) * (1.0 + 1e-14) >= cost,
                    "{event}"
                )
            }
            "bound" => {
                assert!(
                    std::mem::replace(&mut bound, number(&event["value"])) <= bound * (1.0 + 1e-14),
                    "{event}"
                )
            }
            "end" => assert_eq!(
                (
                    event["status"].as_str(),
                    number(&event["cost"]),
                    number(&event["lower_bound"])
                ),
                (
                    Some(outcome.status.as_str()),
                    outcome.layout.cost,
                    outcome.lower_bound
                )
            ),
            _ => assert!(is_open[&node], "{event}"),
        }
    }
    assert!(is_open.values().all(|open| !open) && events.last().unwrap()["event"] == "end");
    assert!(cost == outcome.layout.cost && (bound - outcome.lower_bound).abs() <= 1e-14 * bound);
    events
}

#[test]
fn every_node_opens_and_closes_once_and_bounds_only_tighten() {
    let shipped = ["tradeoff-8", "tradeoff-12", "cover-20"]
        .map(|name| instance(&format!("{name}.edges.csv"), &Scenario::new()));
    let textbook = Options::textbook();
    let all = [
        Options::new(),
        Options::new().method(Method::Lp),
        textbook.clone().node_order(NodeOrder::Depth),
        textbook.clone().node_limit(2),
        textbook.formulation(Formulation::Mcgctp).node_limit(200),
    ];
    for problem in shipped
        .into_iter()
        .chain((0..200).filter_map(|seed| Case::mixed(seed, 7).problem().ok()))
    {
        all.iter()
            .for_each(|options| _ = replay(&problem, options, TraceDetail::Steps));
    }
    let events = replay(
        &instance("nenufar.geojson", &Scenario::new().max_edge(250.0)),
        &Options::new(),
        TraceDetail::Steps,
    );
    assert!(events.iter().any(|event| event["fate"] == "split"));
}

#[test]
fn each_level_of_detail_adds_to_the_last() {
    let problem = instance("tradeoff-8.edges.csv", &Scenario::new());
    let [tree, steps, full] = [TraceDetail::Tree, TraceDetail::Steps, TraceDetail::Full]
        .map(|detail| replay(&problem, &Options::textbook(), detail));
    let cuts = |events: &[Value], with_terms: bool| {
        events
            .iter()
            .filter(|event| {
                event["event"] == "cut"
                    && number(&event["violation"]) > 0.0
                    && (event["terms"][0].is_array() || !with_terms)
            })
            .count()
    };
    assert!(
        cuts(&tree, false) == 0
            && cuts(&steps, false) > 0
            && cuts(&steps, true) == 0
            && cuts(&full, true) == cuts(&steps, false)
    );
}

#[test]
fn a_cut_off_trace_shows_what_it_has() {
    let folder = Folder::new();
    folder.ok("solve instances/tradeoff-8.edges.csv --textbook --trace whole.jsonl");
    let (whole, story) = (folder.read("whole.jsonl"), folder.ok("view whole.jsonl"));
    assert!(story.contains("so nothing below it can be better") && !story.contains("cut off"));
    for length in (whole.find('\n').unwrap()..whole.len() - 2).step_by(997) {
        folder.write("cut.jsonl", &whole[..length]);
        let told = folder.ok("view cut.jsonl");
        let (kept, notice) = told.trim_end().rsplit_once('\n').unwrap_or(("", &told));
        assert!(story.starts_with(kept) && notice.contains("cut off"));
        folder.ok("view cut.jsonl -o page.html -o tree.dot -o tree.vbc");
        assert!(folder.read("page.html").contains("id=\"notice\""));
    }
    folder.fails(
        "view instances/nenufar.geojson",
        2,
        &["nenufar.geojson", "not a trace"],
    );
    folder.write(
        "bad.jsonl",
        whole.replacen("\"terminal\":", "\"terminal\":99", 1),
    );
    folder.fails("view bad.jsonl", 2, &["line", "damaged"]);
}

#[test]
fn the_tree_exports_with_every_node() {
    let folder = Folder::new();
    folder.ok("solve instances/cover-20.edges.csv --textbook --trace trace");
    folder.ok("view trace -o tree.dot -o tree.vbc");
    let nodes = folder.read("trace").matches("\"event\":\"open\"").count();
    assert!(
        nodes > 2
            && folder.read("tree.dot").matches(" -> ").count() == nodes - 1
            && folder.read("tree.vbc").matches(" N ").count() == nodes
    );
}

/// These files were written by the first release. They are never to be regenerated.
#[test]
fn traces_and_results_of_format_version_1_still_open() {
    let folder = Folder::new();
    assert!(
        folder
            .ok("view tests/data/tradeoff-8.v1.trace.jsonl")
            .contains("the layout that costs 282 is optimal")
    );
    assert_eq!(
        folder.cost("evaluate instances/tradeoff-8.edges.csv tests/data/tradeoff-8.v1.result.json"),
        282.0
    );
}

#[test]
fn the_viewers_bound_climbs_with_each_round_of_cuts_at_the_root() {
    let folder = Folder::new();
    for options in [
        "--textbook",
        "--textbook --formulation mcgctp",
        "--method lp --without dual-ascent",
    ] {
        let site = "instances/tradeoff-30.edges.csv --node-limit 3";
        let cost = folder.cost(&format!("solve {site} {options} --trace trace.jsonl"));
        folder.ok("view trace.jsonl -o page.html");
        let page = folder.read("page.html");
        let data = page
            .split_once("application/json")
            .unwrap()
            .1
            .split_once('>')
            .unwrap()
            .1;
        let data: Value = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
        let trace = folder.read("trace.jsonl");
        let (mut plotted, mut rises) = (0.0, 0);
        for (line, step) in trace.lines().skip(1).zip(list(&data["steps"])) {
            let event: Value = serde_json::from_str(line).unwrap();
            if let Some(bound) = step["bound"].as_f64() {
                assert!(
                    plotted < bound && bound <= cost.min(1272.0 + 1e-6),
                    "{options}: {step}"
                );
                plotted = bound;
                rises += usize::from(event["event"] == "lp");
            }
            if event["event"] == "lp" && event["node"] == 0 {
                assert!(plotted >= number(&event["value"]), "{options}: {event}");
            }
        }
        assert!(rises >= 3, "{options}: {rises} rises");
    }
}
