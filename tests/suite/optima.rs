//! The shipped instances against optima from other solvers, and larger cases with a known answer.

use crate::support::{NENUFAR_OPTIMA, assert_close, instance, proven, with_proof};
use cabletrench::{
    Branching, Cancel, Formulation, Junctions, LpEngine, Method, NodeOrder, Options, Point,
    Problem, Progress, Role, Scenario, Site, Solver, Status, Technique, TraceDetail, solve, verify,
};

/// From HiGHS on the whole multicommodity model. Each has an LP optimum below it.
const BRANCHING: [(&str, f64); 7] = [
    ("tradeoff-8", 282.0),
    ("tradeoff-12", 417.0),
    ("tradeoff-30", 1272.0),
    ("cover-11", 1651.0),
    ("cover-20", 3301.0),
    ("cover-50", 9489.0),
    ("cover-92", 17903.0),
];

fn nenufar() -> impl Iterator<Item = (Problem, f64)> {
    let routed = instance("nenufar.geojson", &Scenario::new().max_edge(250.0));
    NENUFAR_OPTIMA
        .into_iter()
        .map(move |(cable, trench, soft, optimum)| {
            (routed.repriced(cable, trench, soft).unwrap(), optimum)
        })
}

#[test]
fn the_nine_nenufar_scenarios_are_proven_by_both_methods() {
    for (problem, optimum) in nenufar() {
        assert_close(proven(&problem, &Options::new()).layout.cost, optimum);
        assert_close(
            proven(&problem, &Options::new().method(Method::Lp))
                .layout
                .cost,
            optimum,
        );
    }
}

#[test]
fn best_prim_with_one_opt_is_within_half_a_percent_on_average() {
    let excess = |(problem, optimum): (Problem, f64)| {
        solve(&problem, &Options::new().method(Method::OneOpt))
            .unwrap()
            .layout
            .cost
            / optimum
            - 1.0
    };
    let mean = nenufar().map(excess).sum::<f64>() / 9.0;
    assert!((0.0..0.005).contains(&mean), "{mean}");
}

#[test]
fn instances_with_a_gap_are_proven_by_branching() {
    for (name, optimum) in BRANCHING {
        let problem = instance(&format!("{name}.edges.csv"), &Scenario::new());
        // Fixing closes the smallest at the root.
        let lp = Options::new()
            .method(Method::Lp)
            .technique(Technique::Fixing, problem.vertex_count() > 30);
        let mut searches = vec![lp.clone()];
        if problem.vertex_count() <= 30 {
            searches.push(lp.lp(LpEngine::Minilp));
        }
        for options in searches {
            let outcome = proven(&problem, &options);
            assert_eq!(
                (outcome.layout.cost, outcome.lower_bound),
                (optimum, optimum),
                "{name}"
            );
            assert!(outcome.nodes > 1, "{name} did not branch");
        }
        assert_eq!(
            proven(&problem, &Options::new()).layout.cost,
            optimum,
            "{name}"
        );
    }
}

#[test]
fn each_order_and_rule_gives_another_tree_and_the_same_optimum() {
    let problem = instance("cover-50.edges.csv", &Scenario::new());
    let lp = Options::new().method(Method::Lp);
    let orders = [
        NodeOrder::Dive,
        NodeOrder::BestBound,
        NodeOrder::Depth,
        NodeOrder::Breadth,
    ];
    let rules = [Branching::MostFractional, Branching::PseudoCost];
    let mut variants = orders.map(|order| lp.clone().node_order(order)).to_vec();
    variants.extend(rules.map(|rule| lp.clone().branching(rule)));
    let mut proofs = Vec::new();
    for options in variants {
        let (outcome, proof) = with_proof(&problem, &options);
        assert!(
            outcome.status == Status::Optimal && outcome.layout.cost == 9489.0 && outcome.nodes > 1
        );
        assert!(!proofs.contains(&proof), "no effect: {options:?}");
        proofs.push(proof);
    }
}

#[test]
fn recombination_finds_layouts_and_does_not_change_the_optimum() {
    let problem = instance("uniform-1000.csv", &Scenario::new().trench_cost(10.0));
    for is_on in [true, false] {
        let (options, mut trace) = (
            Options::new().technique(Technique::Recombination, is_on),
            Vec::new(),
        );
        let outcome = Solver::new(&problem, &options)
            .trace(&mut trace, TraceDetail::Tree)
            .run()
            .unwrap();
        assert_eq!(outcome.status, Status::Optimal);
        assert_close(outcome.layout.cost, 652037.642886);
        let trace = String::from_utf8(trace).unwrap();
        assert_eq!(
            trace.contains("recombination") || trace.contains("annealing"),
            is_on
        );
    }
}

#[test]
fn relaxations_match_those_of_highs() {
    let relaxed = |problem: &Problem, formulation| {
        solve(
            problem,
            &Options::new()
                .formulation(formulation)
                .relaxation_only(true),
        )
        .unwrap()
        .relaxation
        .unwrap()
    };
    let small = instance("tradeoff-8.edges.csv", &Scenario::new());
    for (formulation, value) in [
        (Formulation::Mfgctp, 177.428571),
        (Formulation::Mcgctp, 267.92),
        (Formulation::Directed, 280.5),
    ] {
        assert!(
            (relaxed(&small, formulation) - value).abs() < 1e-6,
            "{formulation:?}"
        );
    }
    assert!((relaxed(&nenufar().nth(4).unwrap().0, Formulation::Mfgctp) - 83538.270).abs() < 1e-3);
}

#[test]
fn the_result_does_not_depend_on_the_thread_count() {
    let problem = instance("random-200.edges.csv", &Scenario::new().trench_cost(10.0));
    let [one, two, five] =
        [1, 2, 5].map(|threads| with_proof(&problem, &Options::new().threads(threads)));
    assert_eq!(one.0.layout.cost, 11569.0);
    assert!(one.1 == two.1 && one.1 == five.1, "the proofs differ");
}

#[test]
fn cancelling_at_any_lap_leaves_a_proven_bound() {
    let problem = instance("tradeoff-30.edges.csv", &Scenario::new());
    let mut interrupted = 0;
    for (method, laps) in [Method::Auto, Method::Lp]
        .into_iter()
        .flat_map(|method| (1..40).map(move |laps| (method, laps)))
    {
        let (cancel, mut seen, mut proof) = (Cancel::new(), 0, Vec::new());
        let mut observer = |progress: &Progress| {
            assert!(progress.lower_bound <= 1272.0 && progress.cost >= 1272.0);
            seen += 1;
            if seen == laps {
                cancel.cancel();
            }
        };
        let options = Options::new().method(method).cancel(&cancel);
        let outcome = Solver::new(&problem, &options)
            .observer(&mut observer)
            .certificate(&mut proof)
            .run()
            .unwrap();
        assert_eq!(
            verify(&problem, &proof[..]).unwrap().lower_bound,
            outcome.lower_bound
        );
        interrupted += usize::from(outcome.status == Status::Interrupted);
    }
    assert!(interrupted > 10, "{interrupted} were interrupted");
}

#[test]
fn each_limit_says_so_and_leaves_a_proven_bound() {
    let problem = instance("random-200.edges.csv", &Scenario::new());
    let limits = [
        (
            Options::new().time_limit(std::time::Duration::ZERO),
            Status::TimeLimit,
        ),
        (
            Options::new().time_limit(std::time::Duration::from_millis(30)),
            Status::TimeLimit,
        ),
        (Options::new().gap(0.05), Status::GapLimit),
        (Options::new().memory_limit(1), Status::MemoryLimit),
    ];
    for (options, status) in limits {
        let (outcome, proof) = with_proof(&problem, &options);
        assert_eq!(outcome.status, status);
        // The optimum is known to lie between 3776 and 3788.
        assert!(
            outcome.lower_bound <= 3788.0
                && outcome.layout.cost >= 3776.0
                && (status != Status::GapLimit || outcome.gap() <= 0.05)
        );
        assert_eq!(
            verify(&problem, proof.as_bytes()).unwrap().lower_bound,
            outcome.lower_bound
        );
    }
}

#[test]
fn nenufar_gains_from_roots_and_corners() {
    let base = Scenario::new()
        .max_edge(250.0)
        .cable_cost(4.0)
        .trench_cost(4.0)
        .soft_cost(10.0);
    let cost = |scenario: Scenario| {
        proven(&instance("nenufar.geojson", &scenario), &Options::new())
            .layout
            .cost
    };
    let three = base
        .clone()
        .root("control")
        .root("638900,6697600")
        .root("639100,6697850");
    let (all, two) = (cost(three.clone()), cost(three.max_roots(2)));
    assert!(all < two && two < NENUFAR_OPTIMA[4].3);
    assert!(cost(base.clone().junctions(Junctions::Corners)) < NENUFAR_OPTIMA[4].3);
    // Two cables at half the price are one cable.
    assert_close(cost(base.cables(2).cable_cost(2.0)), NENUFAR_OPTIMA[4].3);
}

/// Each required edge has a large negative cost inside the solver; hundreds of them must not upset
/// a split.
#[test]
fn hundreds_of_required_edges_keep_the_optimum() {
    let mut random = fastrand::Rng::with_seed(3);
    let (mut site, mut scenario) = (Site::new(), Scenario::new());
    let mut edge = |from: &str, to: &str, least: u32| {
        site.add_edge(
            from,
            to,
            random.u32(least..least + 30).into(),
            random.u32(least..least + 60).into(),
        )
        .unwrap()
    };
    for (group, pairs) in [("a", 300), ("b", 3)] {
        for pair in 0..pairs {
            let ends = [0, 1].map(|end| format!("{group}{pair}.{end}"));
            ends.iter().for_each(|end| edge("root", end, 40));
            edge(&ends[0], &ends[1], 1);
            edge(&ends[0], &format!("{group}{}.1", (pair + 1) % pairs), 1);
            scenario = scenario.require(&ends[0], &ends[1]);
        }
    }
    let problem = site.problem(&scenario).unwrap();
    assert_eq!(
        proven(&problem, &Options::new()).layout.cost,
        proven(&problem, &Options::new().method(Method::Lp))
            .layout
            .cost
    );
}

#[test]
fn rounding_that_a_checker_could_not_bridge_is_not_called_optimal() {
    let mut limited = 0;
    for terminals in [1, 4, 16, 20, 24, 30] {
        let mut site = Site::new();
        for index in 0..terminals {
            site.add_point(Point::new(format!("t{index}"), Role::Terminal).cables(1_000_000))
                .unwrap();
            site.add_edge(
                "root",
                &format!("t{index}"),
                1.001 + 0.137 * f64::from(index),
                2.003,
            )
            .unwrap();
        }
        let problem = site.problem(&Scenario::new()).unwrap();
        let (outcome, proof) = with_proof(&problem, &Options::new());
        assert!(
            verify(&problem, proof.as_bytes()).unwrap().optimal
                || outcome.status == Status::PrecisionLimit
        );
        limited += usize::from(outcome.status == Status::PrecisionLimit);
    }
    assert!((1..5).contains(&limited), "{limited} hit the limit");
}

#[test]
fn a_free_layout_is_not_traded_for_a_nearly_free_one() {
    let problem = Site::from_bytes(b"from,to,length\nr,a,0\na,b,0\nr,b,1e-30\n")
        .unwrap()
        .problem(&Scenario::new())
        .unwrap();
    assert_eq!(proven(&problem, &Options::new()).layout.cost, 0.0);
}
