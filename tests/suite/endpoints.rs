//! Points that no cable passes through, and drops with a price of their own, against enumeration.

use crate::kept::verify;
use crate::limited_cases::{Case, KINDS};
use crate::limited_proofs::agreed;
use crate::support::{Folder, assert_close, proven, with_proof};
use cabletrench::{ErrorKind, Formulation, Method, Options, Problem, Scenario, Site, solve};

/// Its problem, once the crate agrees with enumeration on whether the endpoints leave a layout.
fn problem_of(case: &Case) -> Option<Problem> {
    match case.problem() {
        Ok(problem) => Some(problem),
        Err(error) => {
            assert!(
                error.kind() == ErrorKind::Infeasible && case.optimum().is_none(),
                "{error} for {case:?}"
            );
            None
        }
    }
}

#[test]
fn endpoints_match_enumeration_in_every_method() {
    let (mut solved, mut made_dearer) = (0, 0);
    for seed in 0..700 {
        let plain = (0..KINDS).fold(Case::random(seed), |case, kind| case.without(kind));
        let case = plain.clone().with_endpoints(seed);
        let Some(problem) = problem_of(&case) else {
            continue;
        };
        let optimum = case.optimum();
        for options in [
            Options::new(),
            Options::new().method(Method::Lp),
            Options::textbook(),
        ] {
            agreed(&case, &problem, &options.threads(1), optimum);
        }
        for formulation in [Formulation::Mcgctp, Formulation::Mfgctp] {
            let options = Options::new().method(Method::Lp).formulation(formulation);
            assert_close(
                solve(&problem, &options).unwrap().layout.cost,
                optimum.unwrap(),
            );
        }
        for method in [Method::BestPrim, Method::OneOpt, Method::Zones] {
            let found = solve(&problem, &Options::new().method(method).sectors(2)).unwrap();
            assert!(found.layout.cost >= optimum.unwrap() - 1e-9, "{case:?}");
        }
        solved += 1;
        made_dearer += usize::from(optimum > plain.optimum());
    }
    assert!(solved > 450 && made_dearer > 150, "{solved}, {made_dearer}");
}

#[test]
fn endpoints_match_enumeration_under_limits() {
    let mut with_layout = 0;
    for seed in 0..600 {
        let case = Case::random(seed).with_endpoints(seed);
        let Some(problem) = problem_of(&case) else {
            continue;
        };
        let optimum = case.optimum();
        for options in [Options::new(), Options::textbook()] {
            agreed(&case, &problem, &options.threads(1), optimum);
        }
        with_layout += usize::from(optimum.is_some());
    }
    assert!(with_layout > 200, "{with_layout}");
}

/// Such a graph is priced, or built without its dominated arcs.
#[test]
fn a_dense_graph_with_endpoints_costs_the_same_by_each_method() {
    for (seed, count) in [(1, 30), (2, 150)] {
        let mut random = fastrand::Rng::with_seed(seed);
        let places: Vec<[f64; 2]> = (0..count).map(|_| [random.f64(), random.f64()]).collect();
        let mut text = "from,to,length,status,role\n0,,,,root\n".to_owned();
        for (from, [x, y]) in places.iter().enumerate() {
            let is_endpoint = from % 3 == 1;
            if is_endpoint {
                text += &format!("{from},,,endpoint,terminal\n");
            }
            for (to, other) in places[..from].iter().enumerate() {
                let status = if is_endpoint { "drop" } else { "" };
                text += &format!(
                    "{from},{to},{},{status},\n",
                    (x - other[0]).hypot(y - other[1])
                );
            }
        }
        let scenario = Scenario::new().trench_cost(10.0).drop_cost(3.0);
        let problem = Site::from_bytes(text.as_bytes())
            .unwrap()
            .problem(&scenario)
            .unwrap();
        let by_lp = proven(&problem, &Options::new().method(Method::Lp));
        let (outcome, proof) = with_proof(&problem, &Options::new());
        assert!(verify(&problem, proof.as_bytes()).unwrap().optimal);
        assert_close(outcome.layout.cost, by_lp.layout.cost);
    }
}

#[test]
fn a_layout_or_a_proof_that_passes_an_endpoint_is_rejected() {
    let edges = "hut,a,1,,\na,b,1,,\nhut,b,9,,\n";
    let graph = |status: &str| {
        format!(
            "from,to,length,status,role\nhut,,,,root\na,,,{status},terminal\nb,,,,terminal\n{edges}"
        )
    };
    let folder = Folder::with("open.csv", graph(""));
    folder.write("shut.csv", graph("endpoint"));
    assert_close(
        folder.cost("solve open.csv -o through.csv --certificate open.gz"),
        5.0,
    );
    assert_close(folder.cost("solve shut.csv --certificate shut.gz"), 20.0);
    folder.fails("evaluate shut.csv through.csv", 1, &["where they only end"]);
    folder.fails("verify shut.csv open.gz", 1, &["line"]);
    // The dearer optimum is no bound where the way is open.
    folder.fails("verify open.csv shut.gz", 1, &["line"]);
    folder.fails("solve shut.csv --forbid hut,b", 3, &["\"b\"", "cables end"]);
    folder.fails(
        "solve shut.csv --require hut,a --require a,b",
        3,
        &["\"a\""],
    );
}
