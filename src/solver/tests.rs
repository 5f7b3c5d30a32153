//! What only the inside of the crate can provoke: a lying LP engine, the ways of large graphs on a
//! small problem, and narrower vector instructions.

use super::tuning::Thresholds;
use crate::lp::tests::{FAULT, Fault};
use crate::{
    Formulation, Method, Options, Outcome, Point, Problem, Role, Scenario, Site, Solver, Status,
    Technique, TraceDetail, solve, verify,
};
use fastrand::Rng;
use fearless_simd::Level;

fn random_problem(seed: u64, count: usize) -> Problem {
    let mut random = Rng::with_seed(seed);
    let mut site = Site::new();
    for index in 0..count {
        let role = if index == 0 {
            Role::Root
        } else {
            [Role::Root, Role::Junction]
                .get(random.usize(..8))
                .copied()
                .unwrap_or(Role::Terminal)
        };
        let point =
            Point::new(index.to_string(), role).at(100.0 * random.f64(), 100.0 * random.f64());
        site.add_point(if role == Role::Terminal {
            point.cables(random.u32(..3))
        } else {
            point
        })
        .unwrap();
    }
    let scenario = Scenario::new()
        .trench_cost(f64::from(random.u8(1..9)))
        .opening_cost(20.0)
        .max_roots(random.u32(1..3));
    site.problem(&if seed.is_multiple_of(3) {
        scenario.require("1", "2")
    } else {
        scenario
    })
    .unwrap()
}

fn verified(problem: &Problem, options: &Options) -> Outcome {
    with_proof(problem, options, Thresholds::default()).0
}

/// Every node is bounded by steps.
fn by_steps() -> Thresholds {
    Thresholds {
        most_lp_entries: 0,
        ..Thresholds::default()
    }
}

/// No graph is listed, and so many arcs into each vertex are kept.
fn thin(degree: usize) -> Thresholds {
    Thresholds {
        most_edges_listed: 0,
        thin_degree: degree,
        core_degree: degree,
        ..Thresholds::default()
    }
}

fn with_proof(problem: &Problem, options: &Options, thresholds: Thresholds) -> (Outcome, Vec<u8>) {
    let mut proof = Vec::new();
    let outcome = Solver::new(problem, options)
        .certificate(&mut proof)
        .run_with(&thresholds)
        .unwrap();
    let verdict = verify(problem, &proof[..]).unwrap();
    assert!(
        verdict.lower_bound >= outcome.lower_bound
            && (verdict.optimal || outcome.status != Status::Optimal)
    );
    (outcome, proof)
}

#[test]
fn coarse_cells_and_narrow_vectors_give_the_same_optimum() {
    let mut nodes = 0;
    for seed in 0..150 {
        let (mut site, mut random) = (Site::new(), Rng::with_seed(seed));
        let mut ends: Vec<_> = (1..16)
            .map(|to| (to - random.usize(1..=to.min(3)), to))
            .collect();
        ends.extend((0..4).map(|_| (random.usize(..8), random.usize(8..16))));
        for (from, to) in ends {
            let (from, to, length) = (from.to_string(), to.to_string(), 1.0 + 30.0 * random.f64());
            site.add_edge(&from, &to, length, length).unwrap();
        }
        let sizes = [(1, 1.0), (3, 2.0), (6, 2.5), (15, 6.0)];
        let problem = site
            .problem(&Scenario::new().cable_cost(0.1).sizes(sizes))
            .unwrap();
        let (options, usual) = (Options::new().threads(1), Thresholds::default);
        let by_lp = verified(&problem, &options.clone().method(Method::Lp));
        let coarse = Thresholds {
            most_precision: 1 + seed as u32 % 2,
            ..usual()
        };
        let (outcome, _) = with_proof(&problem, &options, coarse);
        assert_eq!(outcome.status, Status::Optimal);
        assert!((outcome.layout.cost - by_lp.layout.cost).abs() <= 1e-9 * by_lp.layout.cost);
        nodes += outcome.nodes;
        let narrow = Thresholds {
            vectors: Level::baseline(),
            ..usual()
        };
        assert!(
            with_proof(&problem, &options, narrow).1 == with_proof(&problem, &options, usual()).1
        );
    }
    assert!(nodes > 300, "{nodes}");
}

#[test]
fn a_lying_engine_costs_time_and_never_the_answer() {
    let mut nodes = 0;
    for seed in 0..40 {
        let problem = random_problem(seed, 5);
        let optimum = verified(&problem, &Options::new()).layout.cost;
        for fault in [
            Fault::AlwaysFails,
            Fault::ClaimsInfeasible,
            Fault::InflatesObjective,
            Fault::GarblesDuals,
            Fault::GarblesPoint,
        ] {
            FAULT.set(Some(fault));
            let options = Options::textbook().threads(1);
            let outcomes = [
                verified(&problem, &options),
                verified(&problem, &Options::new().method(Method::Lp).threads(1)),
                solve(&problem, &options.clone().formulation(Formulation::Mcgctp)).unwrap(),
                solve(&problem, &options.formulation(Formulation::Mfgctp)).unwrap(),
            ];
            FAULT.set(None);
            for outcome in outcomes {
                assert_eq!(outcome.status, Status::Optimal, "seed {seed}, {fault:?}");
                assert!(
                    (outcome.layout.cost - optimum).abs() <= 1e-9 * optimum,
                    "seed {seed}, {fault:?}"
                );
                nodes += outcome.nodes;
            }
        }
    }
    assert!(
        nodes > 10_000,
        "the faults should force a search, but it took {nodes} nodes"
    );
}

/// Each terminal is near three of a few hubs, and a hub is cheap to feed the long way: a set cover,
/// with an LP gap.
fn cover_problem(seed: u64) -> Problem {
    let mut random = Rng::with_seed(seed);
    let mut site = Site::new();
    site.add_point(Point::new("root", Role::Root)).unwrap();
    for hub in 0..12 {
        site.add_point(Point::new(
            format!("h{hub}"),
            if seed.is_multiple_of(2) && hub < 5 {
                Role::Junction
            } else {
                Role::Terminal
            },
        ))
        .unwrap();
        site.add_edge(
            "root",
            &format!("h{hub}"),
            1.0,
            random
                .f64()
                .mul_add(f64::from(seed.is_multiple_of(3)), random.u8(60..66).into()),
        )
        .unwrap();
        if seed % 2 == 1 || hub >= 5 {
            site.add_edge("root", &format!("h{hub}"), 41.0, 1.0)
                .unwrap();
        }
    }
    for terminal in 0..24 {
        for hub in random.choose_multiple(0..12, 3) {
            site.add_edge(
                &format!("h{hub}"),
                &format!("t{terminal}"),
                random.u8(45..48).into(),
                200.0,
            )
            .unwrap();
        }
    }
    site.problem(&Scenario::new()).unwrap()
}

#[test]
fn branching_by_steps_agrees_with_branch_and_cut() {
    let mut branched = 0;
    for seed in 0..150 {
        let problem = cover_problem(seed);
        let optimum = verified(&problem, &Options::new().method(Method::Lp))
            .layout
            .cost;
        let switches = [Technique::Contraction, Technique::OneOpt, Technique::Prim];
        let options = switches
            .into_iter()
            .enumerate()
            .fold(Options::new().node_limit(3000), |options, (bit, switch)| {
                options.technique(switch, (seed / 3) >> bit & 1 == 0)
            });
        let outcome = with_proof(&problem, &options, by_steps()).0;
        assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
        assert!(
            (outcome.layout.cost - optimum).abs() <= 1e-9 * optimum,
            "seed {seed}"
        );
        assert!(
            with_proof(&problem, &options.node_limit(2), by_steps())
                .0
                .lower_bound
                <= optimum
        );
        branched += usize::from(outcome.nodes > 1 && outcome.cuts == 0);
    }
    assert!(branched > 30, "{branched} branched");
}

/// Each terminal is near three of twelve roots, and four may open: too few to be near all, so the LP
/// opens many by halves.
fn root_cover_problem(seed: u64) -> Problem {
    let mut random = Rng::with_seed(seed);
    let mut site = Site::new();
    for root in 0..12 {
        site.add_point(Point::new(format!("r{root}"), Role::Root))
            .unwrap();
    }
    for terminal in 0..30 {
        let near = random.choose_multiple(0..12, 3);
        for root in 0..12 {
            let cable = random.u8(45..48) + if near.contains(&root) { 0 } else { 50 };
            let (root, terminal) = (format!("r{root}"), format!("t{terminal}"));
            site.add_edge(&root, &terminal, cable.into(), random.u8(5..9).into())
                .unwrap();
        }
    }
    site.problem(&Scenario::new().max_roots(4)).unwrap()
}

#[test]
fn branching_by_steps_respects_a_limit_on_roots() {
    let mut branched = 0;
    for seed in 0..120 {
        let trench_cost = [0.0, 0.3, 2.0][seed as usize / 3 % 3];
        let problem = match seed % 5 {
            0 => root_cover_problem(seed),
            _ => random_problem(seed, 24)
                .repriced(1.0, trench_cost, 0.0)
                .unwrap(),
        };
        let optimum = verified(&problem, &Options::new().method(Method::Lp))
            .layout
            .cost;
        let options = Options::new()
            .node_limit(3000)
            .technique(Technique::Contraction, seed % 4 != 1);
        let outcome = with_proof(&problem, &options, by_steps()).0;
        assert!(
            outcome.status == Status::Optimal
                && (outcome.layout.cost - optimum).abs() <= 1e-9 * optimum,
            "seed {seed}: {:?} from {} to {}, not {optimum}",
            outcome.status,
            outcome.lower_bound,
            outcome.layout.cost
        );
        branched += usize::from(outcome.nodes > 1 && outcome.cuts == 0);
    }
    assert!(branched > 10, "{branched} branched");
}

#[test]
fn a_thin_graph_bounds_the_whole_one() {
    for seed in 0..60 {
        let problem = random_problem(seed, 25);
        let optimum = solve(&problem, &Options::new()).unwrap().layout.cost;
        let options = Options::new().method(Method::BestPrim);
        let outcome = with_proof(&problem, &options, thin(1 + seed as usize % 20)).0;
        assert!(
            outcome.lower_bound > 0.0
                && outcome.lower_bound <= optimum * (1.0 + 1e-12)
                && outcome.layout.cost >= optimum * (1.0 - 1e-9),
            "seed {seed}"
        );
    }
}

/// A core of one or two arcs into each vertex lacks most of the optimum, which pricing must find.
#[test]
fn pricing_from_a_poor_core_agrees_with_branch_and_cut_on_the_whole_graph() {
    let (mut with_potentials, mut listed) = (0, 0);
    for seed in 0..240 {
        let problem = match seed % 4 {
            0 => cover_problem(seed),
            1 => random_problem(seed, 20)
                .repriced(f64::from(seed % 8 == 1), 2.0, 0.0)
                .unwrap(),
            _ => random_problem(seed, 25),
        };
        let optimum = solve(&problem, &Options::new().method(Method::Lp))
            .unwrap()
            .layout
            .cost;
        let method = if seed % 10 == 3 {
            Method::Lp
        } else {
            Method::Auto
        };
        let options = Options::new().method(method);
        let thresholds = thin(1 + seed as usize % 7);
        let (outcome, proof) = with_proof(&problem, &options, thresholds);
        assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
        assert!(
            (outcome.layout.cost - optimum).abs() <= 1e-9 * optimum,
            "seed {seed}"
        );
        let proof = String::from_utf8(proof).unwrap();
        let (before, after) = proof.split_once("{\"price\"").unwrap();
        with_potentials += usize::from(before.contains("{\"potentials\""));
        listed += usize::from(after.contains("{\"bound\""));

        let stopped = with_proof(&problem, &options.gap(0.05), thresholds).0;
        assert!(
            stopped.lower_bound <= optimum * (1.0 + 1e-12),
            "seed {seed}"
        );
    }
    assert!(
        with_potentials > 150 && listed > 100,
        "{with_potentials} and {listed}"
    );
}

/// Sites that are large enough for dives, with junctions, a limit on roots and a required edge.
#[test]
fn dives_and_merging_find_layouts_and_change_no_optimum() {
    let mut merged = 0;
    for seed in 0..6 {
        let problem = random_problem(seed, 300).repriced(1.0, 30.0, 0.0).unwrap();
        let plain = verified(
            &problem,
            &Options::new().technique(Technique::Recombination, false),
        );
        let (options, mut trace) = (Options::new(), Vec::new());
        let solver = Solver::new(&problem, &options).trace(&mut trace, TraceDetail::Tree);
        let outcome = solver.run().unwrap();
        assert_eq!([plain.status, outcome.status], [Status::Optimal; 2]);
        assert!(
            (outcome.layout.cost - plain.layout.cost).abs() <= 1e-9 * plain.layout.cost,
            "seed {seed}"
        );
        merged += usize::from(String::from_utf8(trace).unwrap().contains("recombination"));
    }
    assert!(merged > 1, "{merged}");
}

#[test]
fn pricing_copes_with_a_price_whose_scaled_value_overflows() {
    let mut random = Rng::with_seed(0);
    let mut site = Site::new();
    for index in 0..12 {
        let role = [Role::Root, Role::Terminal, Role::Junction]
            [usize::from(index > 0) + usize::from(index > 6)];
        site.add_point(Point::new(index.to_string(), role)).unwrap();
        for other in 0..index {
            let trench = 1e-99 * (1.0 + 9.0 * random.f64());
            site.add_edge(&other.to_string(), &index.to_string(), 0.0, trench)
                .unwrap();
        }
    }
    let problem = site
        .problem(&Scenario::new().cable_cost(1e100).trench_cost(1e-100))
        .unwrap();
    let options = Options::new();
    let optimum = verified(&problem, &options).layout.cost;
    let outcome = with_proof(&problem, &options, thin(1)).0;
    assert!(outcome.status == Status::Optimal && outcome.layout.cost <= optimum * (1.0 + 1e-9));
}

#[test]
fn neither_the_instruction_set_nor_the_threads_change_a_proof() {
    let mut random = Rng::with_seed(1);
    let mut site = Site::new();
    for index in 0..900 {
        let role = if index == 0 {
            Role::Root
        } else {
            Role::Terminal
        };
        site.add_point(Point::new(index.to_string(), role).at(random.f64(), random.f64()))
            .unwrap();
    }
    let problem = site.problem(&Scenario::new().trench_cost(3.0)).unwrap();
    let proof = |vectors, threads| {
        let options = Options::new().threads(threads).node_limit(5);
        let thresholds = Thresholds {
            vectors,
            ..Thresholds::default()
        };
        with_proof(&problem, &options, thresholds).1
    };
    let widest = Level::new();
    let expected = proof(widest, 1);
    assert!(proof(widest, 3) == expected);
    assert!(proof(Level::baseline(), 2) == expected);
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = widest.as_avx2() {
        assert!(proof(Level::Avx2(avx2), 2) == expected);
    }
}

/// Two set covers whose terminals may also go to a hub of the other. Some hubs are junctions, and
/// some sites have a required edge.
fn twin_cover_problem(seed: u64) -> Problem {
    let mut random = Rng::with_seed(seed);
    let mut site = Site::new();
    site.add_point(Point::new("root", Role::Root)).unwrap();
    // Whole costs let bounds round up, which they must not in a district.
    let fraction = f64::from(seed.is_multiple_of(2));
    for hub in 0..18 {
        let name = format!("h{hub}");
        let is_junction = seed % 4 < 2 && hub % 3 == 0;
        let role = [Role::Terminal, Role::Junction][usize::from(is_junction)];
        site.add_point(Point::new(&name, role)).unwrap();
        let trench = f64::from(random.u8(60..66)) + fraction * random.f64();
        site.add_edge("root", &name, 1.0, trench).unwrap();
        if !is_junction {
            site.add_edge("root", &name, 41.0, 1.0).unwrap();
        }
    }
    let mut scenario = Scenario::new();
    for terminal in 0..40 {
        let (name, first) = (format!("t{terminal}"), 9 * (terminal % 2));
        let hubs = if terminal < 4 {
            0..18
        } else {
            first..first + 9
        };
        for (place, hub) in random.choose_multiple(hubs, 3).into_iter().enumerate() {
            let (hub, cable) = (format!("h{hub}"), random.u8(45..48).into());
            site.add_edge(&hub, &name, cable, 200.0).unwrap();
            if seed.is_multiple_of(5) && (terminal, place) == (0, 0) {
                scenario = scenario.require(&hub, &name);
            }
        }
    }
    site.problem(&scenario).unwrap()
}

#[test]
fn any_districts_agree_with_branch_and_cut() {
    let (mut shared, mut shared_again, mut removed) = (0, 0, 0);
    for seed in 0..120 {
        let problem = twin_cover_problem(seed);
        let by_lp = solve(&problem, &Options::new().method(Method::Lp)).unwrap();
        let optimum = by_lp.layout.cost;
        let options = Options::new()
            .technique(Technique::OneOpt, seed % 3 != 0)
            .technique(Technique::Contraction, seed % 7 != 0);
        let thresholds = Thresholds {
            most_lp_entries: 0,
            fewest_for_districts: 0,
            dealt_districts: 2 + seed as u32 % 4,
            ..thin(8)
        };
        let (outcome, proof) = with_proof(&problem, &options, thresholds);
        assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
        assert!(
            (outcome.layout.cost - optimum).abs() <= 1e-9 * optimum,
            "seed {seed}"
        );
        let proof = String::from_utf8(proof).unwrap();
        let gathers = || proof.lines().filter(|line| line.starts_with("{\"gather\""));
        shared += usize::from(gathers().count() > 0);
        shared_again += usize::from(gathers().count() > 1);
        removed += usize::from(gathers().any(|line| !line.contains("[]")));

        let stopped = with_proof(&problem, &options.node_limit(1 + seed % 6), thresholds).0;
        assert!(
            stopped.lower_bound <= optimum * (1.0 + 1e-12),
            "seed {seed}"
        );
    }
    assert!(
        shared > 40 && shared_again > 10 && removed > 10,
        "{shared}, {shared_again}, {removed}"
    );
}
