//! Layouts and proofs under limits, against enumeration; and forged proofs.

use crate::kept::verify;
use crate::limited_cases::{Case, KINDS};
use crate::support::{assert_close, uniform, with_proof};
use cabletrench::{
    ErrorKind, LpEngine, Method, Options, Problem, Scenario, Site, Solver, Status, solve,
};
use serde_json::{Value, json};
use std::collections::BTreeSet;

const ROWS: [&str; 14] = [
    "required", "feeders", "roots", "decision", "load", "feed", "entry", "clique", "overlong",
    "path", "detours", "shares", "opened", "barring",
];

/// Returns the proof, once it is checked against the `optimum`.
pub fn agreed(case: &Case, problem: &Problem, options: &Options, optimum: Option<f64>) -> String {
    let mut proof = Vec::new();
    let ended = Solver::new(problem, options).certificate(&mut proof).run();
    let verdict = verify(problem, &proof[..])
        .unwrap_or_else(|error| panic!("{error} after {ended:?} for {case:?}"));
    match (&ended, optimum) {
        (Ok(outcome), Some(optimum)) => {
            assert!(
                outcome.status == Status::Optimal && verdict.optimal,
                "{outcome:?} for {case:?}"
            );
            assert!(
                (outcome.layout.cost - optimum).abs() <= 1e-9 * optimum,
                "{optimum}: {outcome:?} for {case:?}"
            );
        }
        (Err(error), None) => assert!(
            error.kind() == ErrorKind::Infeasible && error.has_proof() && verdict.infeasible,
            "{error} for {case:?}"
        ),
        _ => panic!("{optimum:?}: {ended:?} for {case:?}"),
    }
    String::from_utf8(proof).unwrap()
}

pub fn steps(proof: &str) -> Vec<Value> {
    proof
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

pub fn name_of(row: &Value) -> &str {
    row.as_str()
        .or_else(|| Some(row.as_object()?.keys().next()?))
        .unwrap()
}

#[test]
fn all_limits_together_match_enumeration() {
    let (mut has_bound, mut without_layout, mut needed_search, mut rows) =
        ([0; KINDS], 0, 0, BTreeSet::new());
    let cases: u64 =
        std::env::var("CABLETRENCH_CASES").map_or(1500, |count| count.parse().unwrap());
    for (seed, case) in (0..cases).map(|seed| (seed, Case::random(seed))) {
        let optimum = case.optimum();
        let problem = match case.problem() {
            Err(error) if error.kind() == ErrorKind::Infeasible && optimum.is_none() => continue,
            problem => problem.unwrap(),
        };
        let minilp = Options::textbook().lp(if seed % 10 == 0 {
            LpEngine::Minilp
        } else {
            LpEngine::Simplex
        });
        for options in [Options::new().threads(1), minilp.threads(1)] {
            let proof = agreed(&case, &problem, &options, optimum);
            let steps = steps(&proof);
            let has_shares = steps.iter().any(|step| step["limit"]["shares"] == true);
            for row in steps
                .iter()
                .filter_map(|step| step["duals"]["rows"].as_array())
                .flatten()
            {
                rows.insert(name_of(&row[1]).to_owned());
                // Without shares, only a barred arc gives a reason to name the terminal.
                if !has_shares && row[1]["entry"][1].is_number() {
                    rows.insert("barring".to_owned());
                }
            }
        }
        // With no proof to write, a simple reason may end it sooner.
        let unproven = solve(&problem, &Options::new().threads(1));
        if let Some(cost) = optimum {
            assert_close(unproven.unwrap().layout.cost, cost);
            (0..KINDS).filter(|_| seed < 700).for_each(|kind| {
                has_bound[kind] += usize::from(case.without(kind).optimum() != optimum)
            });
        } else {
            let error = unproven.unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Infeasible);
            without_layout += 1;
            needed_search += usize::from(error.has_proof());
        }
    }
    assert!(
        has_bound.iter().all(|&count| count >= 10) && without_layout >= 100 && needed_search >= 20,
        "{has_bound:?} {without_layout} {needed_search}"
    );
    assert!(ROWS.iter().all(|&row| rows.contains(row)), "{rows:?}");
}

#[test]
fn a_heuristic_meets_the_limits_or_says_so() {
    let (mut found, mut refused) = ([0; 2], [0; 2]);
    for case in (0..300).map(Case::random) {
        let (Ok(problem), Some(optimum)) = (case.problem(), case.optimum()) else {
            continue;
        };
        for (index, method) in [Method::BestPrim, Method::OneOpt].into_iter().enumerate() {
            let mut proof = Vec::new();
            match Solver::new(&problem, &Options::new().threads(1).method(method))
                .certificate(&mut proof)
                .run()
            {
                Ok(outcome) => {
                    assert!(
                        outcome.lower_bound <= optimum * (1.0 + 1e-12)
                            && outcome.layout.cost >= optimum * (1.0 - 1e-12)
                    );
                    assert_close(
                        verify(&problem, &proof[..]).unwrap().cost,
                        outcome.layout.cost,
                    );
                    found[index] += 1;
                }
                Err(error) => {
                    assert!(
                        error.kind() == ErrorKind::Stopped && error.reason().contains("limits"),
                        "{error}"
                    );
                    refused[index] += 1;
                }
            }
        }
    }
    assert!(
        found[0] > 20 && refused[0] > 20 && refused[1] * 20 < found[1],
        "{found:?} {refused:?}"
    );
}

/// Changes one number of a row or a step at random, or swaps a row for one that is false.
pub fn forge(step: &mut Value, random: &mut fastrand::Rng) {
    match step {
        Value::Number(number) => {
            if let Some(whole) = number.as_i64() {
                *step = json!(
                    [
                        whole.saturating_add(1),
                        whole.saturating_sub(1),
                        whole / 2,
                        whole.saturating_mul(2),
                        whole.saturating_neg()
                    ][random.usize(..5)]
                );
            }
        }
        Value::Bool(flag) => *flag ^= true,
        Value::Array(items) if !items.is_empty() => {
            let place = random.usize(..items.len());
            if random.u8(..8) == 0 {
                _ = items.remove(place)
            } else {
                forge(&mut items[place], random)
            }
        }
        Value::Object(members) if !members.is_empty() => {
            let place = random.usize(..members.len());
            members
                .values_mut()
                .skip(place)
                .take(1)
                .for_each(|member| forge(member, random));
        }
        _ => {}
    }
}

#[test]
fn a_proof_for_tighter_limits_proves_nothing_false_of_looser_ones() {
    let (mut random, mut tried) = (fastrand::Rng::with_seed(0), [0; KINDS]);
    for case in (0..700).map(Case::random) {
        let (Ok(problem), optimum) = (case.problem(), case.optimum()) else {
            continue;
        };
        let proof = steps(&agreed(
            &case,
            &problem,
            &Options::textbook().threads(1),
            optimum,
        ));
        for (kind, tried) in tried.iter_mut().enumerate() {
            let looser = case.without(kind);
            let (problem, Some(cheaper)) = (looser.problem().unwrap(), looser.optimum()) else {
                continue;
            };
            if optimum.is_some_and(|optimum| optimum <= cheaper * (1.0 + 1e-6)) {
                continue;
            }
            *tried += 1;
            let options =
                steps(&with_proof(&problem, &Options::new().threads(1)).1)[0]["options"].clone();
            for changes in 0..20 {
                let mut forged = proof.clone();
                forged[0]["options"] = options.clone();
                (0..changes % 3)
                    .for_each(|_| forge(&mut forged[random.usize(1..proof.len())], &mut random));
                let text: String = forged.iter().map(|step| format!("{step}\n")).collect();
                match verify(&problem, text.as_bytes()) {
                    Ok(verdict) => assert!(
                        verdict.lower_bound <= cheaper * (1.0 + 1e-9),
                        "{text} for {looser:?}"
                    ),
                    Err(error) => assert_eq!(error.kind(), ErrorKind::Rejected),
                }
            }
        }
    }
    assert!(tried.iter().all(|&count| count >= 20), "{tried:?}");
}

#[test]
fn a_trench_is_barred_only_beyond_the_reach() {
    // The cheap ways round are 10 long to b and 12 to d. The straight trenches are shorter, and dear.
    let edges =
        "from,to,cable,trench\nhut,a,5,1\na,b,5,1\nhut,b,6,100\nhut,c,6,1\nc,d,6,1\nhut,d,7,50\n";
    let site = Site::from_bytes(edges.as_bytes()).unwrap();
    for (reach, cost) in [(9.5, 152.0), (10.0, 53.0)] {
        let problem = site
            .problem(&Scenario::new().cable_cost(0.0).reach(reach))
            .unwrap();
        let (outcome, proof) = with_proof(&problem, &Options::textbook());
        assert!(verify(&problem, proof.as_bytes()).unwrap().optimal);
        // A mix of both ways is within reach on average, and would otherwise take a branch.
        assert_eq!((outcome.layout.cost, outcome.nodes), (cost, 1));
    }
}

#[test]
fn a_forged_cut_is_rejected_for_what_it_is() {
    let problem = uniform(12, 1)
        .problem(
            &Scenario::new()
                .trench_cost(10.0)
                .max_cables(3)
                .reach(5000.0)
                .no_crossings(true),
        )
        .unwrap();
    let proof = steps(&with_proof(&problem, &Options::new()).1);
    let place = proof
        .iter()
        .position(|step| step["duals"].is_object())
        .unwrap();
    for (row, why) in [
        (json!([-1, {"load": [[2, 1], 1, 3, 1]}]), "negative dual"),
        (json!([1, {"load": [[2, 1], 1, 3, 0]}]), "out of range"),
        (json!([1, {"load": [[2, 0], 1, 3, 1]}]), "twice"),
        (
            json!([1i64 << 55, {"load": [[2, 1], 1, 3, 1]}]),
            "the duals prove",
        ),
        (json!([1, {"entry": [[1], null]}]), "need not be entered"),
        (json!([1, {"entry": [[1], 1]}]), "no cables"),
        (json!([1, {"entry": [[2], 3]}]), "need not be entered"),
        (json!([1, {"opened": [2, 1]}]), "no shares"),
        (json!([1, {"clique": [0, 2]}]), "may have both"),
        (json!([1, {"overlong": [0]}]), "within reach"),
        (json!([1, {"overlong": [0, 2]}]), "no path"),
        (json!([1, {"required": 0}]), "not required"),
        (json!([1, {"feeders": 1}]), "no limit on feeders"),
        (json!([1, "roots"]), "no limit on roots"),
        (json!([1, {"decision": 0}]), "no such decision"),
        (json!([1, {"path": [1, [1], [5], false]}]), "no cables"),
    ] {
        let mut forged = proof.clone();
        forged[place]["duals"]["rows"]
            .as_array_mut()
            .unwrap()
            .push(row);
        let text: String = forged.iter().map(|step| format!("{step}\n")).collect();
        let error = verify(&problem, text.as_bytes()).unwrap_err();
        assert!(error.reason().contains(why), "{error} lacks {why}");
    }
    let claims_none: String = proof[..proof.len() - 1]
        .iter()
        .chain([&json!({"no_layout": {}})])
        .map(|step| format!("{step}\n"))
        .collect();
    assert!(
        verify(&problem, claims_none.as_bytes())
            .unwrap_err()
            .reason()
            .contains("rule out")
    );
}

#[test]
fn a_search_that_branches_is_the_same_on_any_threads_and_can_stop_anywhere() {
    let mut branched = 0;
    for seed in 0..6 {
        let scenario = Scenario::new()
            .cable_cost(0.0)
            .sizes([(3, 1.0), (7, 1.6)])
            .max_feeders(4)
            .no_crossings(true);
        let problem = uniform(27, seed).problem(&scenario).unwrap();
        let (outcome, proof) = with_proof(&problem, &Options::new().threads(1));
        assert!(verify(&problem, proof.as_bytes()).unwrap().optimal);
        assert_eq!(proof, with_proof(&problem, &Options::new().threads(3)).1);
        branched += usize::from(outcome.nodes > 1);
        for options in [
            Options::new().node_limit(2),
            Options::new().time_limit(std::time::Duration::from_millis(100 + 20 * seed)),
        ] {
            let (stopped, proof) = with_proof(&problem, &options);
            assert!(
                verify(&problem, proof.as_bytes()).unwrap().lower_bound <= outcome.layout.cost
                    && outcome.lower_bound <= stopped.layout.cost
            );
        }
    }
    assert!(branched > 0);
}
