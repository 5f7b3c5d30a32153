//! Terminals that may be left out: against enumeration, with every limit; and forged proofs.

use crate::kept::verify;
use crate::limited_cases::Case;
use crate::limited_proofs::{agreed, forge, steps};
use crate::support::{Folder, assert_close, list, number, proven, with_proof};
use cabletrench::{ErrorKind, Method, Options, Problem, Scenario, Site, Technique, solve};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// How many cases connected none, a part and all, and how many proofs had each step.
#[derive(Debug, Default)]
struct Seen {
    connected: [usize; 3],
    steps: BTreeMap<String, usize>,
}

fn compare(cases: u64, case: impl Fn(u64) -> Case, all_options: &[Options]) -> Seen {
    let cases = std::env::var("CABLETRENCH_CASES").map_or(cases, |count| count.parse().unwrap());
    let mut seen = Seen::default();
    for case in (0..cases).map(|seed| case(seed).with_revenues(seed)) {
        let optimum = case.optimum();
        let problem = match case.problem() {
            Err(error) if error.kind() == ErrorKind::Infeasible && optimum.is_none() => continue,
            problem => problem.unwrap(),
        };
        for options in all_options {
            let proof = agreed(&case, &problem, &options.clone().threads(1), optimum);
            for step in [
                "orient",
                "prune",
                "branch",
                "reroute",
                "detach",
                "draws",
                "carry",
                "duals",
                "divide",
                "no_layout",
            ] {
                *seen.steps.entry(step.into()).or_default() +=
                    usize::from(proof.contains(&format!("{{\"{step}\"")));
            }
        }
        if let Ok(outcome) = solve(&problem, &Options::new().threads(1)) {
            let layout = outcome.layout;
            seen.connected[usize::from(layout.connected > 0)
                + usize::from(layout.connected > 0 && layout.left_out.is_empty())] += 1;
        }
    }
    assert!(
        seen.connected
            .iter()
            .all(|&count| count as u64 >= cases / 50),
        "{seen:?}"
    );
    seen
}

fn unlimited(seed: u64) -> Case {
    match seed % 4 {
        0 => Case::random(seed),
        1 => Case::streets(seed).with_endpoints(seed),
        _ => Case::streets(seed),
    }
    .without_limits()
}

#[test]
fn without_limits_the_optimum_is_that_of_enumeration() {
    let seen = compare(
        1000,
        unlimited,
        &[
            Options::new(),
            Options::new().method(Method::Lp),
            Options::textbook(),
        ],
    );
    for step in ["orient", "prune", "reroute", "detach"] {
        assert!(seen.steps[step] >= 10, "{seen:?}");
    }
}

#[test]
fn under_every_limit_the_optimum_is_that_of_enumeration() {
    let case = |seed| match seed % 6 {
        0 => Case::farm(seed).with_branches(seed),
        1 => Case::random(seed).with_loads(seed),
        2 => Case::random(seed).with_endpoints(seed),
        3 => Case::random(seed).with_branches(seed),
        _ => Case::random(seed),
    };
    let seen = compare(600, case, &[Options::new(), Options::textbook()]);
    for step in ["duals", "divide", "no_layout"] {
        assert!(seen.steps[step] >= 5, "{seen:?}");
    }
}

fn with_sizes(seed: u64) -> Case {
    match seed % 5 {
        0 => Case::streets(seed).with_endpoints(seed),
        1 => Case::streets(seed).with_loads(seed),
        2 => Case::streets(seed).with_reach_and_feeders(seed),
        _ => Case::streets(seed),
    }
}

#[test]
fn with_sizes_along_streets_the_optimum_is_that_of_enumeration() {
    let bare = Options::new()
        .technique(Technique::OneOpt, false)
        .technique(Technique::Rounding, false);
    let seen = compare(400, with_sizes, &[Options::new(), bare]);
    assert!(
        seen.steps["draws"] >= 200 && seen.steps["carry"] >= 2,
        "{seen:?}"
    );
}

fn text(steps: &[Value]) -> String {
    steps.iter().map(|step| format!("{step}\n")).collect()
}

/// Lower revenues make a cheaper optimum, which no part of the first proof may hide.
#[test]
fn no_forgery_proves_more_than_the_optimum_of_lower_revenues() {
    let (mut random, mut tried, mut rejected) = (fastrand::Rng::with_seed(0), 0, 0);
    for seed in 0..450 {
        let case =
            [unlimited, with_sizes, Case::random][seed as usize % 3](seed / 3).with_revenues(seed);
        let lower = case.clone().with_revenues_times(0.5);
        let (Ok(problem), Some(optimum), Some(cheaper)) =
            (case.problem(), case.optimum(), lower.optimum())
        else {
            continue;
        };
        if optimum <= cheaper * (1.0 + 1e-6) {
            continue;
        }
        tried += 1;
        let options = Options::new().threads(1);
        let (mut proof, problem) = (
            steps(&with_proof(&problem, &options).1),
            lower.problem().unwrap(),
        );
        // With the layout and its cost in order, only the steps can be at fault.
        let end = &mut proof.last_mut().unwrap()["end"];
        let own_end = steps(&with_proof(&problem, &options).1).pop().unwrap();
        (end["arcs"], end["cost"]) = (
            own_end["end"]["arcs"].clone(),
            own_end["end"]["cost"].clone(),
        );
        for changes in 0..20 {
            let mut forged = proof.clone();
            (0..changes % 3)
                .for_each(|_| forge(&mut forged[random.usize(1..proof.len())], &mut random));
            match verify(&problem, text(&forged).as_bytes()) {
                Ok(verdict) => assert!(verdict.lower_bound <= cheaper * (1.0 + 1e-9)),
                Err(error) => {
                    assert!(
                        !error.reason().contains("passes the cost"),
                        "{error} for {lower:?}"
                    );
                    rejected += 1;
                }
            }
        }
    }
    assert!(tried >= 150 && rejected >= 15 * tried, "{tried} {rejected}");
}

/// A ring, and at `c` a lane to a near home, a far one and one that never pays.
fn lane() -> Problem {
    let table = "from,to,length,role,revenue\nhut,,,root,\nc,,,junction,\nfork,,,junction,\nnear,,,,100\nfar,,,,40\nnever,,,,5\n\
        hut,a,10,,\na,c,10,,\nhut,b,10,,\nb,c,11,,\nc,fork,10,,\nfork,near,1,,\nfork,far,3,,\nfork,never,4,,\n";
    Site::from_bytes(table.as_bytes())
        .unwrap()
        .problem(&Scenario::new())
        .unwrap()
}

#[test]
fn a_forged_step_on_a_dead_end_is_rejected_for_what_it_is() {
    let problem = lane();
    let proof = steps(&with_proof(&problem, &Options::new()).1);
    let vertex = |name: &str| {
        1 + list(&proof[0]["vertices"])
            .iter()
            .position(|own| own == name)
            .unwrap()
    };
    let [fork, near, far, never] = ["fork", "near", "far", "never"].map(vertex);
    // The arcs from the three homes back to the fork, and from that back to the ring.
    let oriented = json!({"orient": {"node": 0, "arcs": [11, 13, 15, 9]}});
    let prune = |vertices: &[usize], merged: &[usize], dropped: &[usize]| json!({"prune": {"node": 0, "vertices": vertices, "merged": merged, "dropped": dropped}});
    let all = [near, far, never, fork];
    for (forged, why) in [
        (
            vec![json!({"orient": {"node": 0, "arcs": [9]}})],
            "does not lead back",
        ),
        (
            vec![json!({"orient": {"node": 0, "arcs": [10]}})],
            "does not lead back",
        ),
        (vec![prune(&[near], &[], &[])], "in no dead end"),
        (
            vec![oriented.clone(), prune(&[fork, near, far, never], &[], &[])],
            "out of its turn",
        ),
        (
            vec![oriented.clone(), prune(&[vertex("a")], &[], &[])],
            "is needed",
        ),
        (
            vec![oriented.clone(), prune(&[near], &[near], &[])],
            "no listed parent",
        ),
        (
            vec![oriented.clone(), prune(&all, &[], &[])],
            "may pay where",
        ),
        (
            vec![oriented.clone(), prune(&all, &[near, far - near], &[])],
            "does not pay whenever",
        ),
        (
            vec![oriented.clone(), prune(&all, &[near], &[far])],
            "may pay",
        ),
        (
            vec![oriented.clone(), prune(&all, &[near], &[never])],
            "cut off",
        ),
        (
            vec![
                oriented.clone(),
                json!({"bypass": {"node": 0, "vertices": [near]}}),
            ],
            "is a terminal",
        ),
        (
            vec![json!({"detach": {"node": 0, "vertices": [near], "tops": [fork]}})],
            "may be left out",
        ),
    ] {
        let forged = [&proof[..1], &forged].concat();
        let error = verify(&problem, text(&forged).as_bytes()).unwrap_err();
        assert!(error.reason().contains(why), "{error} lacks {why}");
    }
}

#[test]
fn a_result_says_who_is_left_out_and_what_is_earned() {
    let layout = proven(&lane(), &Options::new()).layout;
    assert_eq!(
        (layout.connected, &layout.left_out[..]),
        (4, &["never".to_owned()][..])
    );
    // 44 of trench; cables of 10, 10, 31 and 33; and 5 lost.
    assert_eq!(
        (layout.cost, layout.lost_revenue, layout.profit()),
        (133.0, 5.0, 12.0)
    );
}

#[test]
fn every_output_takes_a_plan_that_connects_nobody() {
    let folder = Folder::with(
        "site.csv",
        "name,x,y,role\nhut,500000,5000000,root\nA,500100,5000000,\nB,500000,5000100,\n",
    );
    let site = "site.csv --crs EPSG:32632 --revenue 50";
    let outputs = "json svg html geojson kml dxf csv cables.csv quantities.csv xlsx txt".split(' ');
    let outputs: String = outputs.map(|ending| format!(" -o plan.{ending}")).collect();
    let result = folder.json(&format!("solve {site} --certificate proof{outputs}"));
    assert_eq!(
        (&result["connected"], &result["left_out"]),
        (&json!(0), &json!(["A", "B"]))
    );
    assert_eq!(
        [
            &result["cost"],
            &result["costs"]["lost_revenue"],
            &result["profit"]
        ]
        .map(number),
        [100.0, 100.0, 0.0]
    );
    assert!(folder.read("plan.svg").contains("left out"));
    assert!(
        folder
            .ok("verify site.csv proof --crs EPSG:32632")
            .contains("--revenue 50")
    );
    for plan in ["plan.json", "plan.csv"] {
        assert_close(folder.cost(&format!("evaluate {site} {plan}")), 100.0);
    }
    folder.fails("evaluate site.csv plan.json", 1, &["unreached"]);
}

#[test]
fn a_bad_revenue_is_refused_with_its_row() {
    for (revenue, word) in [("-5", "zero or more"), ("lots", "lots"), ("inf", "inf")] {
        let folder = Folder::with(
            "site.csv",
            format!("name,x,y,role,revenue\nhut,0,0,root,\nA,3,4,,9\nB,0,1,,{revenue}\n"),
        );
        folder.fails("solve site.csv", 2, &["line 4", word]);
        assert_close(
            folder.cost("solve site.csv --column revenue= --cable-cost 0"),
            1.0 + 18f64.sqrt(),
        );
    }
    Folder::with("site.csv", "x,y\n0,0\n").fails("solve site.csv --revenue=-1", 2, &["--revenue"]);
}

#[test]
fn a_proof_that_counted_no_revenues_still_holds_for_its_site() {
    let folder = Folder::with(
        "site.csv",
        "name,x,y,role,revenue\nhut,0,0,root,\nA,3,4,,1\nB,0,1,,n/a\n",
    );
    folder.ok("solve site.csv --column revenue= --certificate proof");
    assert!(
        folder
            .ok("verify site.csv proof")
            .contains("--column revenue=")
    );
}

#[test]
fn steinlib_prizes_are_revenues() {
    let file = |root: &str, count: usize| {
        format!(
            "SECTION Graph\nNodes 4\nEdges 3\nE 1 2 3\nE 2 3 3\nE 2 4 9\nEND\nSECTION Terminals\nTerminals {count}\n{root}TP 3 7\nTP 4 8.5\nEND\nEOF\n"
        )
    };
    let result = Folder::with("a.stp", file("RootP 1\n", 3)).json("solve a.stp --cable-cost 0");
    assert_eq!(
        (number(&result["cost"]), &result["left_out"]),
        (14.5, &json!(["4"]))
    );
    Folder::with("a.stp", file("", 2)).fails("solve a.stp", 2, &["no root", "--root"]);
}
