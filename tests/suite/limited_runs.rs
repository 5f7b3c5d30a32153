//! No run under limits is lost: each has a layout early, and each search ends with a proof.

use crate::limited_cases::Case;
use crate::limited_proofs::agreed;
use crate::support::{Folder, assert_close, number, uniform};
use cabletrench::{Cancel, ErrorKind, Options, Progress, Scenario, Solver, Status, solve};

#[test]
fn a_run_that_is_stopped_at_its_first_progress_has_a_layout_within_the_limits() {
    let site = uniform(1500, 1);
    let plain = Scenario::new().trench_cost(10.0);
    for scenario in [
        plain.clone().max_cables(10).no_crossings(true),
        plain.clone().max_feeders(3),
        plain.clone().sizes([(5, 1.0), (40, 2.0)]).max_feeders(38),
        plain.reach(1415.0),
    ] {
        let (problem, cancel) = (site.problem(&scenario).unwrap(), Cancel::new());
        let mut first = None;
        let mut stop = |progress: &Progress| {
            first.get_or_insert(progress.cost);
            cancel.cancel();
        };
        let options = Options::new().cancel(&cancel);
        let outcome = Solver::new(&problem, &options)
            .observer(&mut stop)
            .run()
            .unwrap();
        assert_eq!(outcome.status, Status::Interrupted);
        let pairs = outcome
            .layout
            .trenches
            .iter()
            .map(|trench| (&trench.from, &trench.to));
        let cost = problem.evaluate(pairs).unwrap().cost;
        assert!(cost <= first.unwrap() * (1.0 + 1e-12) && first.unwrap().is_finite());
    }
}

#[test]
fn a_run_that_is_stopped_between_any_two_rounds_proves_the_bound_that_it_reports() {
    let scenario = Scenario::new().trench_cost(10.0).max_cables(5);
    let problem = uniform(30, 1).problem(&scenario).unwrap();
    let optimum = solve(&problem, &Options::new()).unwrap().layout.cost;
    let mut bounds = Vec::new();
    for rounds in 1.. {
        let (cancel, mut proof, mut seen) = (Cancel::new(), Vec::new(), 0);
        let mut stop = |_: &Progress| {
            seen += 1;
            if seen == rounds {
                cancel.cancel();
            }
        };
        let options = Options::new().threads(1).cancel(&cancel);
        let solver = Solver::new(&problem, &options).observer(&mut stop);
        let outcome = solver.certificate(&mut proof).run().unwrap();
        let verdict = cabletrench::verify(&problem, &proof[..]).unwrap();
        assert!(
            outcome.lower_bound <= verdict.lower_bound
                && verdict.lower_bound <= optimum * (1.0 + 1e-12)
        );
        if outcome.status == Status::Optimal || outcome.nodes > 1 {
            break;
        }
        if outcome.cuts > 0 {
            bounds.push(outcome.lower_bound);
        }
    }
    assert!(
        bounds.len() > 1 && bounds[0] < bounds[bounds.len() - 1],
        "{bounds:?}"
    );
}

#[test]
fn a_limit_that_never_binds_changes_nothing() {
    let (site, options) = (uniform(400, 1), Options::new());
    let plain = Scenario::new().trench_cost(10.0);
    let [free, limited] = [plain.clone(), plain.reach(5000.0)]
        .map(|own| solve(&site.problem(&own).unwrap(), &options).unwrap());
    assert_eq!(
        (limited.status, &limited.layout),
        (Status::Optimal, &free.layout)
    );
}

#[test]
fn a_search_that_would_pass_the_memory_limit_is_not_begun() {
    let folder = Folder::new();
    folder.ok("generate uniform --points 500 --seed 1 -o site.csv");
    let result = folder.json("solve site.csv --max-cables 10 --memory-limit 70M");
    assert!(result["status"] == "memory_limit" && number(&result["gap"]) < 0.1);
}

#[test]
fn a_graph_that_could_not_be_read_back_is_not_written() {
    let folder = Folder::new();
    folder.ok("generate uniform --points 7500 --seed 1 -o site.csv");
    folder.fails(
        "convert site.csv -o graph.csv",
        2,
        &["read back", "--max-edge"],
    );
    assert_eq!(folder.names(), ["site.csv"]);
}

#[test]
fn searches_end_with_a_proof_where_the_lp_cannot_tell() {
    let folder = Folder::copy_of("tests/data/limits");
    for (site, options, optimum) in [
        ("infeasible-gives-up-6.csv", "--max-feeders 2", None),
        (
            "packing-13.csv",
            "--cable-cost 0 --max-feeders 4 --max-cables 29",
            None,
        ),
        (
            "gives-up-8.csv",
            "--max-feeders 2 --without one-opt",
            Some(258_000.110_3),
        ),
        ("gives-up-8.csv", "--max-feeders 2", Some(258_000.110_3)),
        (
            "precision-8.csv",
            "--cable-cost 2 --max-roots 2 --sizes 43506:2,100000:1",
            Some(0.000_600_009_24),
        ),
    ] {
        let ended = folder.run(&format!("solve {site} {options} --certificate proof.gz"));
        assert_eq!(ended.code, if optimum.is_some() { 0 } else { 3 }, "{site}");
        let verdict = folder.json(&format!("verify {site} proof.gz"));
        match optimum {
            Some(optimum) => assert_close(number(&verdict["lower_bound"]), optimum),
            None => assert_eq!(verdict["status"], "infeasible"),
        }
    }
}

#[test]
fn loads_and_costs_of_a_wide_range_match_enumeration() {
    for seed in 0..600 {
        let case = Case::random(seed).with_wide_range(seed);
        let optimum = case.optimum();
        let problem = match case.problem() {
            Err(error) if error.kind() == ErrorKind::Infeasible && optimum.is_none() => continue,
            problem => problem.unwrap(),
        };
        for options in [Options::new(), Options::textbook()] {
            agreed(&case, &problem, &options.threads(1), optimum);
        }
    }
}
