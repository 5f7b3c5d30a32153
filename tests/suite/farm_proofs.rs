//! Branches, mixed ratings and crossings at points, against enumeration; and their forged proofs.

use crate::kept::verify;
use crate::limited_cases::Case;
use crate::limited_proofs::{agreed, name_of, steps};
use crate::support::{uniform, with_proof};
use cabletrench::{ErrorKind, Options, Point, Problem, Role, Scenario, Site, Status};
use serde_json::{Value, json};
use std::collections::BTreeMap;

#[test]
fn the_limits_of_farms_match_enumeration_beside_all_others() {
    let (mut rows, mut bound_by_branches) = (BTreeMap::new(), 0);
    for seed in 0..1600 {
        let plain = match seed % 4 {
            0 => Case::random(seed),
            1 => Case::farm(seed).with_loads(seed),
            _ => Case::farm(seed),
        };
        let plain = if seed % 7 == 0 {
            plain.with_endpoints(seed)
        } else {
            plain
        };
        let case = plain.clone().with_branches(seed);
        let optimum = case.optimum();
        let problem = match case.problem() {
            Err(error) if optimum.is_none() || error.reason().contains("first choice") => continue,
            problem => problem.unwrap(),
        };
        bound_by_branches += usize::from(seed < 400 && plain.optimum() != optimum);
        for options in [Options::new(), Options::textbook()] {
            let proof = agreed(&case, &problem, &options.threads(1), optimum);
            for step in steps(&proof) {
                for row in step["duals"]["rows"].as_array().into_iter().flatten() {
                    *rows.entry(name_of(&row[1]).to_owned()).or_insert(0) += 1;
                }
            }
        }
        // With no proof to write, a simple reason may end it sooner.
        let unproven = cabletrench::solve(&problem, &Options::new().threads(1));
        assert_eq!(
            unproven.is_ok(),
            optimum.is_some(),
            "{unproven:?} for {case:?}"
        );
    }
    for row in ["branches", "onward", "across", "balance", "weighed"] {
        assert!(rows.get(row) >= Some(&5), "{rows:?}");
    }
    assert!(bound_by_branches >= 40, "{bound_by_branches}");
}

/// On a grid of three by three with the root in a corner, and of 5 and 7 MW.
fn grid(scenario: Scenario) -> Problem {
    let mut site = Site::new();
    for cell in 0..9 {
        let point = match cell {
            0 => Point::new("0", Role::Root),
            _ => Point::new(cell.to_string(), Role::Terminal).load([5.0, 7.0][cell as usize % 2]),
        };
        site.add_point(point.at((cell % 3).into(), (cell / 3).into()))
            .unwrap();
    }
    site.problem(&scenario.cable_cost(0.0).max_cables(19))
        .unwrap()
}

fn reason(problem: &Problem, change: impl Fn(&mut Value)) -> Option<String> {
    let mut proof = steps(&with_proof(problem, &Options::new()).1);
    proof.iter_mut().for_each(change);
    let text: String = proof.iter().map(|step| format!("{step}\n")).collect();
    let error = verify(problem, text.as_bytes()).err()?;
    assert_eq!(error.kind(), ErrorKind::Rejected);
    Some(error.reason().to_owned())
}

#[test]
fn a_forged_row_of_a_farm_is_rejected_for_what_it_is() {
    let limited = grid(Scenario::new().max_branches(1).no_crossings(true));
    let loose = grid(Scenario::new());
    // Edge 7 runs through the middle, which is vertex 5. Edges 27 and 28 leave it to the left there,
    // and edge 16 to the right.
    for (problem, row, why) in [
        (&limited, json!({"across": [7, 5, [27, 16]]}), None),
        (
            &limited,
            json!({"across": [7, 5, [16, 27]]}),
            Some("does not cross"),
        ),
        (
            &limited,
            json!({"across": [7, 5, [27, 28]]}),
            Some("does not cross"),
        ),
        (&limited, json!({"across": [7, 5, [27, 27]]}), Some("twice")),
        (&limited, json!({"across": [7, 5, [27]]}), Some("from 2")),
        (
            &limited,
            json!({"across": [7, 2, [27, 16]]}),
            Some("no string"),
        ),
        (
            &limited,
            json!({"across": [36, 5, [27, 16]]}),
            Some("does not exist"),
        ),
        (
            &loose,
            json!({"across": [7, 5, [27, 16]]}),
            Some("may cross"),
        ),
        (
            &limited,
            json!({"branches": 1}),
            Some("no limit on branches"),
        ),
        (
            &loose,
            json!({"onward": [2, 0, 1]}),
            Some("no limit on branches"),
        ),
        (&limited, json!({"onward": [2, 3, 3]}), Some("empty")),
        (&limited, json!({"balance": [[1, 1], 2, true]}), None),
        (
            &limited,
            json!({"balance": [[1, 1], 1, true]}),
            Some("has a root"),
        ),
        (
            &limited,
            json!({"balance": [[1], 2, true]}),
            Some("a weight for each"),
        ),
        (
            &limited,
            json!({"weighed": [[1, 8], [2], 1, 3, 1]}),
            Some("no greater"),
        ),
    ] {
        let found = reason(problem, |step| {
            if let Some(rows) = step
                .pointer_mut("/duals/rows")
                .and_then(Value::as_array_mut)
            {
                rows.push(json!([0, row]));
            }
        });
        assert!(
            found.is_some() == why.is_some()
                && found
                    .iter()
                    .zip(why)
                    .all(|(found, why)| found.contains(why)),
            "{row}: {found:?}"
        );
    }
    let without_a_sum = reason(&limited, |step| {
        if let Some(loads) = step
            .pointer_mut("/limit/loads")
            .and_then(Value::as_array_mut)
        {
            loads.retain(|load| load != 12);
        }
    });
    assert!(without_a_sum.unwrap().contains("lack the sum 12"));
}

/// The checker lists every column, so it would find any that the solver's tables price too high.
#[test]
fn a_bound_over_unlisted_columns_is_one_over_all() {
    let plain = Scenario::new().cable_cost(0.0).no_crossings(true);
    let mut rated = Site::new();
    let mut random = fastrand::Rng::with_seed(0);
    for number in 0..60 {
        let point = match number {
            0 => Point::new("0", Role::Root),
            _ => Point::new(number.to_string(), Role::Terminal).load([7.0, 8.25][number % 2]),
        };
        rated
            .add_point(point.at(random.f64(), random.f64()))
            .unwrap();
    }
    for problem in [
        uniform(110, 1).problem(&plain.clone().max_cables(6).max_branches(1)),
        uniform(110, 2).problem(
            &plain
                .clone()
                .sizes([(3, 1.0), (6, 1.4)])
                .no_crossings(false)
                .require("p7", "p8"),
        ),
        rated.problem(&plain.max_cables(40)),
    ] {
        let problem = problem.unwrap();
        let (outcome, proof) = with_proof(&problem, &Options::new().node_limit(3));
        let verdict = verify(&problem, proof.as_bytes()).unwrap();
        assert!(
            outcome.status != Status::SizeLimit && verdict.lower_bound > 0.9 * verdict.cost,
            "{outcome:?}"
        );
    }
}
