//! Every method against enumeration, on seeded random graphs.

use crate::enumeration::Case;
use crate::kept::keep;
use crate::support::{assert_close, with_proof};
use cabletrench::{
    Branching, ErrorKind, Formulation, LpEngine, Method, NodeOrder, Options, Outcome, Problem,
    Status, Technique, solve, verify,
};

/// Recombination needs a larger graph than can be enumerated, and has a test of its own. So
/// have the techniques for sparse graphs.
const TECHNIQUES: [Technique; 10] = [
    Technique::FlowCuts,
    Technique::ConnectivityCuts,
    Technique::Dominance,
    Technique::Contraction,
    Technique::Components,
    Technique::Fixing,
    Technique::DualAscent,
    Technique::Prim,
    Technique::OneOpt,
    Technique::Rounding,
];

/// The problem and its optimum, once the crate agrees with enumeration on whether there is one.
pub fn solvable(case: &Case) -> Option<(Problem, f64)> {
    match (case.problem(), case.optimum()) {
        (Ok(problem), Some(optimum)) => Some((problem, optimum)),
        (Err(error), None) if error.kind() == ErrorKind::Infeasible => None,
        (problem, optimum) => panic!(
            "{:?} against {optimum:?} for\n{}",
            problem.err(),
            case.csv()
        ),
    }
}

fn assert_valid(case: &Case, problem: &Problem, outcome: &Outcome, optimum: f64) {
    assert!(
        outcome.lower_bound <= optimum * (1.0 + 1e-14)
            && outcome.layout.cost >= optimum * (1.0 - 1e-14),
        "{optimum}: {outcome:?} for {case:?}"
    );
    let priced = problem
        .evaluate(
            outcome
                .layout
                .trenches
                .iter()
                .map(|trench| (&trench.from, &trench.to)),
        )
        .unwrap();
    assert!(
        priced.cost <= outcome.layout.cost * (1.0 + 1e-14)
            && priced.cost >= optimum * (1.0 - 1e-14)
    );
}

fn assert_optimal(case: &Case, problem: &Problem, outcome: &Outcome, optimum: f64) {
    assert_valid(case, problem, outcome, optimum);
    assert_eq!(outcome.status, Status::Optimal, "{outcome:?} for {case:?}");
    assert_close(outcome.layout.cost, optimum);
}

pub fn assert_proven(case: &Case, problem: &Problem, options: &Options, optimum: f64) -> Outcome {
    let (outcome, proof) = with_proof(problem, options);
    assert_optimal(case, problem, &outcome, optimum);
    let verdict = verify(problem, proof.as_bytes())
        .unwrap_or_else(|error| panic!("{error} for {case:?} with {options:?}"));
    assert!(
        verdict.optimal && (verdict.exact || !case.has_whole_costs),
        "{verdict:?} for {case:?}"
    );
    keep(|| case.csv(), &proof);
    outcome
}

fn assert_all_prove(cases: impl Iterator<Item = Case>) -> usize {
    let lp = Options::new().method(Method::Lp);
    let mut solved = 0;
    for case in cases {
        let Some((problem, optimum)) = solvable(&case) else {
            continue;
        };
        for options in [
            Options::new(),
            lp.clone(),
            Options::textbook(),
            Options::textbook().lp(LpEngine::Minilp),
        ] {
            assert_proven(&case, &problem, &options, optimum);
        }
        solved += 1;
    }
    solved
}

#[test]
fn plain_graphs_match_enumeration() {
    assert_eq!(
        assert_all_prove((0..2100).map(|seed| Case::plain(seed, 8))),
        2100
    );
}

#[test]
fn real_networks_match_enumeration() {
    let solved = assert_all_prove((0..2800).map(|seed| Case::mixed(seed, 7)));
    assert!((2000..2750).contains(&solved), "{solved} had a layout");
}

#[test]
fn families_with_a_gap_branch_and_cut() {
    // Plain branch and cut must branch on every one. Fixing closes some at the root.
    let lp = Options::new().method(Method::Lp);
    for (options, at_least) in [
        (Options::textbook(), 60),
        (Options::textbook().lp(LpEngine::Minilp), 60),
        (Options::new(), 30),
        (lp, 30),
        (Options::new().lp(LpEngine::Minilp), 30),
    ] {
        let mut branched_and_cut = 0;
        for case in (0..60).map(Case::odd_cover) {
            let (problem, optimum) = solvable(&case).unwrap();
            let outcome = assert_proven(&case, &problem, &options, optimum);
            branched_and_cut += usize::from(outcome.nodes > 1 && outcome.cuts > 0);
        }
        assert!(
            branched_and_cut >= at_least,
            "{branched_and_cut} of 60 with {options:?}"
        );
    }
}

#[test]
fn the_papers_formulations_match_enumeration() {
    for (seed, case) in
        (0..700).flat_map(|seed| [(seed, Case::plain(seed, 7)), (seed, Case::mixed(seed, 6))])
    {
        let Some((problem, optimum)) = solvable(&case) else {
            continue;
        };
        let options = if seed % 2 == 0 {
            Options::textbook()
        } else {
            Options::new().method(Method::Lp)
        };
        let options = options.lp(if seed % 5 == 0 {
            LpEngine::Minilp
        } else {
            LpEngine::Simplex
        });
        for formulation in [Formulation::Mcgctp, Formulation::Mfgctp] {
            assert_optimal(
                &case,
                &problem,
                &solve(&problem, &options.clone().formulation(formulation)).unwrap(),
                optimum,
            );
        }
        for formulation in [
            Formulation::Directed,
            Formulation::Mcgctp,
            Formulation::Mfgctp,
        ] {
            assert_valid(
                &case,
                &problem,
                &solve(
                    &problem,
                    &options
                        .clone()
                        .formulation(formulation)
                        .relaxation_only(true),
                )
                .unwrap(),
                optimum,
            );
        }
    }
}

const ORDERS: [NodeOrder; 4] = [
    NodeOrder::Dive,
    NodeOrder::BestBound,
    NodeOrder::Depth,
    NodeOrder::Breadth,
];
const RULES: [Branching; 3] = [
    Branching::MostFractional,
    Branching::PseudoCost,
    Branching::Strong,
];

/// Each with its problem and optimum. The first few have a gap, so that they must branch.
fn cases_for_switches() -> Vec<(Case, Problem, f64)> {
    let mut cases = Vec::new();
    for case in (1..8)
        .map(Case::odd_cover)
        .chain((0..40).map(|seed| Case::mixed(7 * seed, 7)))
    {
        if let Some((problem, optimum)) = solvable(&case) {
            cases.push((case, problem, optimum));
        }
    }
    cases
}

#[test]
fn every_combination_of_switches_gives_the_optimum() {
    let (cases, mut branched) = (cases_for_switches(), 0);
    for switches in 0..1 << TECHNIQUES.len() {
        let mut switched = Options::new();
        for (bit, &technique) in TECHNIQUES.iter().enumerate() {
            switched = switched.technique(technique, switches >> bit & 1 == 1);
        }
        for (index, order) in ORDERS.into_iter().enumerate() {
            let ordered = switched.clone().node_order(order);
            for rule in RULES {
                let (case, problem, optimum) = &cases[switches % 7];
                let outcome =
                    solve(problem, &ordered.clone().branching(rule).method(Method::Lp)).unwrap();
                assert_optimal(case, problem, &outcome, *optimum);
                branched += usize::from(outcome.nodes > 1);
            }
            let (case, problem, optimum) = &cases[(4 * switches + index) % cases.len()];
            assert_proven(
                case,
                problem,
                &ordered.method([Method::Auto, Method::Lp][index % 2]),
                *optimum,
            );
        }
    }
    assert!(branched > 6000, "only {branched} searches branched");
}

#[test]
fn every_switch_changes_the_search_on_those_cases() {
    let cases = cases_for_switches();
    let searches = |options: &Options| -> Vec<_> {
        let search = |(_, problem, _): &(Case, Problem, f64)| {
            let (outcome, proof) = with_proof(problem, options);
            (outcome.cuts, proof)
        };
        cases.iter().map(search).collect()
    };
    let plain = Options::textbook();
    for technique in TECHNIQUES {
        let base = match technique {
            // A graph comes apart only once its root is contracted.
            Technique::Components => plain.clone().technique(Technique::Contraction, true),
            // The LP's points on such small graphs are nearly all whole, and those of steps are
            // not.
            Technique::Rounding => plain.clone().method(Method::Auto),
            _ => plain.clone(),
        };
        let [on, off] =
            [true, false].map(|is_on| searches(&base.clone().technique(technique, is_on)));
        assert!(on != off, "no effect: {technique:?}");
    }
    for order in [NodeOrder::Depth, NodeOrder::Breadth] {
        let ordered = searches(&plain.clone().node_order(order));
        assert!(ordered != searches(&plain), "no effect: {order:?}");
    }
}

#[test]
fn heuristics_give_layouts_and_bounds_that_hold() {
    for case in (0..700).flat_map(|seed| [Case::plain(seed, 7), Case::mixed(seed, 7)]) {
        let Some((problem, optimum)) = solvable(&case) else {
            continue;
        };
        let [single, semi_greedy, stochastic, best, polished] = [
            Method::ModPrim,
            Method::SgModPrim,
            Method::PsModPrim,
            Method::BestPrim,
            Method::OneOpt,
        ]
        .map(|method| {
            let (outcome, proof) = with_proof(&problem, &Options::new().method(method));
            assert_eq!(outcome.status, Status::Feasible);
            assert_valid(&case, &problem, &outcome, optimum);
            assert!(verify(&problem, proof.as_bytes()).unwrap().lower_bound >= outcome.lower_bound);
            outcome.layout.cost
        });
        if case.points.iter().skip(1).all(|point| point.1 == 1) && case.max_roots.is_none() {
            let at_most = |better: f64, worse: f64| better <= worse * (1.0 + 1e-12);
            assert!(
                at_most(semi_greedy, single)
                    && at_most(stochastic, single)
                    && at_most(best, semi_greedy.min(stochastic))
                    && at_most(polished, best),
                "{case:?}"
            );
        }
    }
}

#[test]
fn a_node_limit_leaves_a_proven_bound() {
    let mut stopped = 0;
    for (limit, case) in (0..60).map(|seed| (seed % 3, Case::odd_cover(seed))) {
        let (problem, optimum) = solvable(&case).unwrap();
        let (outcome, proof) = with_proof(&problem, &Options::textbook().node_limit(limit));
        assert_valid(&case, &problem, &outcome, optimum);
        assert!(outcome.nodes <= limit.max(1));
        let verdict = verify(&problem, proof.as_bytes()).unwrap();
        assert_eq!(
            (verdict.lower_bound, verdict.optimal),
            (outcome.lower_bound, outcome.status == Status::Optimal)
        );
        stopped += usize::from(outcome.status == Status::NodeLimit);
    }
    assert!(stopped > 40, "{stopped} were stopped");
}
