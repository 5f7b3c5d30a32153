//! Sites that are large enough for districts, against the search that has none.

use crate::kept::verify;
use crate::support::{Folder, uniform, with_proof};
use crate::traces::replay;
use cabletrench::{Options, Problem, Scenario, Status, Technique, TraceDetail, solve};

fn problem(seed: u64) -> Problem {
    let scenario = Scenario::new().trench_cost(10.0);
    uniform(800, seed).problem(&scenario).unwrap()
}

#[test]
fn districts_change_no_optimum_and_their_proofs_and_traces_hold() {
    let mut with_districts = 0;
    for problem in (0..8).map(problem) {
        let (outcome, proof) = with_proof(&problem, &Options::new().threads(2));
        if !proof.contains("{\"gather\"") {
            continue;
        }
        with_districts += 1;
        assert!(verify(&problem, proof.as_bytes()).unwrap().optimal);
        assert!(with_proof(&problem, &Options::new().threads(1)).1 == proof);

        let without = Options::new().technique(Technique::Districts, false);
        let plain = solve(&problem, &without).unwrap();
        assert_eq!([outcome.status, plain.status], [Status::Optimal; 2]);
        assert!((outcome.layout.cost - plain.layout.cost).abs() <= 1e-9 * plain.layout.cost);

        for options in [Options::new(), Options::new().node_limit(2)] {
            let events = replay(&problem, &options, TraceDetail::Steps);
            assert!(events.iter().any(|event| event["district"] == true));
            let mut bounds = events.iter().filter(|event| event["event"] == "bound");
            assert!(bounds.all(|event| event["value"].as_f64() <= Some(outcome.layout.cost)));
        }
    }
    assert!(with_districts >= 2, "{with_districts}");
}

#[test]
fn the_story_of_a_trace_tells_of_districts() {
    let folder = Folder::new();
    folder.ok("generate --points 1000 --seed 6 -o site.csv");
    folder.ok("solve site.csv --trench-cost 10 --trace search.jsonl");
    let story = folder.ok("view search.jsonl");
    assert!(story.contains("is the district of node") && story.contains("hands back the arcs"));
    folder.ok("view search.jsonl -o tree.dot");
    assert!(folder.read("tree.dot").contains("label=\"district\""));
}
