//! The bound over draws, against enumeration and against the LP; and forged proofs of it.

use crate::kept::verify;
use crate::limited_cases::Case;
use crate::limited_proofs::{agreed, forge, steps};
use crate::support::{assert_close, with_proof};
use cabletrench::{ErrorKind, Method, Options, Problem, Scenario, Site, Technique, solve};
use serde_json::{Value, json};

fn case(seed: u64) -> Case {
    match seed % 5 {
        0 => Case::streets(seed).with_endpoints(seed),
        1 => Case::streets(seed).with_loads(seed),
        2 => Case::streets(seed).with_reach_and_feeders(seed),
        _ => Case::streets(seed),
    }
}

fn text(steps: &[Value]) -> String {
    steps.iter().map(|step| format!("{step}\n")).collect()
}

#[test]
fn rings_chains_and_bridges_match_enumeration() {
    let cases = std::env::var("CABLETRENCH_CASES").map_or(1500, |count| count.parse().unwrap());
    let (mut bounded, mut branched, mut without_layout, mut by_both) = (0, 0, 0, 0);
    for (seed, case) in (0..cases).map(|seed| (seed, case(seed))) {
        let optimum = case.optimum();
        let problem = match case.problem() {
            Err(error) if error.kind() == ErrorKind::Infeasible && optimum.is_none() => continue,
            problem => problem.unwrap(),
        };
        without_layout += usize::from(optimum.is_none());
        // With no annealing, the search has to find the layouts too.
        let bare = Options::new().technique(Technique::OneOpt, false);
        let bare = bare.technique(Technique::Rounding, false);
        for options in [
            Options::new(),
            bare.technique(Technique::Fixing, seed % 2 == 0),
        ] {
            let proof = agreed(&case, &problem, &options.threads(1), optimum);
            bounded += usize::from(proof.contains("\"draws\""));
            branched += usize::from(proof.contains("\"carry\""));
            by_both += usize::from(proof.contains("\"draws\"") && proof.contains("\"duals\""));
        }
    }
    assert!(
        bounded >= 1000 && branched >= 10 && without_layout >= 100 && by_both >= 5,
        "{bounded} {branched} {without_layout} {by_both}"
    );
}

#[test]
fn no_forgery_proves_more_than_the_optimum_of_looser_limits() {
    let (mut random, mut tried, mut rejected) = (fastrand::Rng::with_seed(0), 0, 0);
    let options = Options::new().threads(1);
    for case in (0..1000).map(case) {
        let (Ok(problem), Some(optimum)) = (case.problem(), case.optimum()) else {
            continue;
        };
        let proof = steps(&with_proof(&problem, &options).1);
        let Some(first) = proof.iter().position(|step| step["blocks"].is_object()) else {
            continue;
        };
        for looser in [0, 1, 4].map(|kind| case.without(kind)) {
            let (problem, cheaper) = (looser.problem().unwrap(), looser.optimum().unwrap());
            if optimum <= cheaper * (1.0 + 1e-6) {
                continue;
            }
            tried += 1;
            let recorded = steps(&with_proof(&problem, &options).1)[0]["options"].clone();
            for changes in 0..20 {
                let mut forged = proof.clone();
                forged[0]["options"] = recorded.clone();
                for _ in 0..changes % 3 {
                    forge(&mut forged[random.usize(first..proof.len())], &mut random);
                }
                match verify(&problem, text(&forged).as_bytes()) {
                    Ok(verdict) => assert!(verdict.lower_bound <= cheaper * (1.0 + 1e-9)),
                    Err(error) => {
                        assert_eq!(error.kind(), ErrorKind::Rejected);
                        rejected += 1;
                    }
                }
            }
        }
    }
    assert!(tried >= 200 && rejected >= 10 * tried, "{tried} {rejected}");
}

/// A grid of streets, with homes along each.
fn town(side: usize, seed: u64, scenario: &Scenario) -> Problem {
    let (mut site, mut random) = (Site::new(), fastrand::Rng::with_seed(seed));
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        for (to_x, to_y) in [(x + 1, y), (x, y + 1)] {
            let home = |place: usize| format!("{x}-{y}-{to_x}-{place}");
            let along = [
                format!("{x}-{y}"),
                home(1),
                home(2),
                format!("{to_x}-{to_y}"),
            ];
            for pair in along.windows(2).filter(|_| to_x.max(to_y) < side) {
                let length = f64::from(random.u8(10..40));
                site.add_edge(&pair[0], &pair[1], length, length).unwrap();
            }
        }
    }
    site.problem(scenario).unwrap()
}

fn with_sizes() -> Scenario {
    let sizes = [(2, 35.0), (7, 62.0), (12, 64.0), (24, 76.0), (300, 130.0)];
    Scenario::new().cable_cost(0.4).sizes(sizes)
}

#[test]
fn a_small_town_costs_the_same_by_draws_and_by_the_lp() {
    for seed in 0..4 {
        let problem = town(3, seed, &with_sizes());
        let (outcome, proof) = with_proof(&problem, &Options::new());
        assert!(proof.contains("\"draws\"") && verify(&problem, proof.as_bytes()).unwrap().optimal);
        let by_lp = solve(&problem, &Options::new().method(Method::Lp)).unwrap();
        assert_close(outcome.layout.cost, by_lp.layout.cost);
    }
}

#[test]
fn a_grid_whose_sizes_cost_alike_is_left_to_the_lp() {
    let scenario = Scenario::new()
        .cable_cost(0.0)
        .sizes([(20, 1.0), (900, 1.01)]);
    let (_, proof) = with_proof(&town(10, 0, &scenario), &Options::new().gap(0.02));
    assert!(!proof.contains("\"blocks\""));
}

#[test]
fn a_reach_that_the_best_layout_keeps_needs_no_lp() {
    let (options, within_reach) = (Options::new(), with_sizes().reach(1e4));
    let problem = town(4, 0, &within_reach);
    let (outcome, proof) = with_proof(&problem, &options);
    assert!(!proof.contains("\"duals\"") && verify(&problem, proof.as_bytes()).unwrap().optimal);
    let without = solve(&town(4, 0, &with_sizes()), &options).unwrap();
    assert_close(outcome.layout.cost, without.layout.cost);
}

#[test]
fn a_town_is_the_same_on_any_threads_and_can_stop_anywhere() {
    let problem = town(5, 1, &with_sizes());
    let (outcome, proof) = with_proof(&problem, &Options::new().threads(1));
    assert!(outcome.nodes > 1 && verify(&problem, proof.as_bytes()).unwrap().optimal);
    assert_eq!(proof, with_proof(&problem, &Options::new().threads(3)).1);
    for options in [Options::new().node_limit(2), Options::new().gap(0.05)] {
        let (stopped, proof) = with_proof(&problem, &options);
        let verdict = verify(&problem, proof.as_bytes()).unwrap();
        assert_close(verdict.lower_bound, stopped.lower_bound);
        assert!(verdict.lower_bound <= outcome.layout.cost && outcome.layout.cost <= verdict.cost);
    }
}

#[test]
fn a_block_that_costs_less_than_the_tolerance_keeps_its_proof() {
    let edges = "from,to,length,status\nhut,a,1000.1,\na,b,0,\nb,c,0,\nc,a,0,\n";
    let site = Site::from_bytes(edges.as_bytes()).unwrap();
    let problem = site.problem(&with_sizes()).unwrap();
    let (_, proof) = with_proof(&problem, &Options::new());
    assert!(proof.contains("\"blocks\"") && verify(&problem, proof.as_bytes()).unwrap().optimal);
}

#[test]
fn forged_shares_are_rejected() {
    let problem = town(3, 0, &with_sizes());
    let proof = steps(&with_proof(&problem, &Options::new()).1);
    let place = proof.iter().position(|step| step["draws"].is_object());
    let rejection = |change: &dyn Fn(&mut Value)| {
        let mut forged = proof.clone();
        change(&mut forged[place.unwrap()]["draws"]);
        let error = verify(&problem, text(&forged).as_bytes()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Rejected);
        error.reason().to_owned()
    };
    let with_none = rejection(&|step| {
        let chains = step["shares"].as_array_mut().unwrap().iter_mut();
        chains.for_each(|shares| shares.as_array_mut().unwrap().fill(json!(0)));
    });
    assert!(with_none.contains("prove"), "{with_none}");
    let raised = rejection(&|step| step["value"] = json!(step["value"].as_i64().unwrap() * 2));
    assert!(raised.contains("prove"), "{raised}");
    rejection(&|step| step["shares"][0][0] = json!(1i64 << 61));
    rejection(&|step| _ = step["shares"][0].as_array_mut().unwrap().pop());
}
