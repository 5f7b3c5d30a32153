//! Sparse graphs, Steiner trees and p-medians, against enumeration and dynamic programming.

use crate::enumeration::{Case, Status};
use crate::properties::{assert_proven, solvable};
use crate::support::{assert_close, project, proven, with_proof};
use cabletrench::{Method, Options, Role, Scenario, Site, Technique, solve};
use fastrand::Rng;

/// Each with its step in a proof.
const REDUCTIONS: [(Technique, &str); 4] = [
    (Technique::Series, "{\"bypass\""),
    (Technique::Chains, "{\"merge\""),
    (Technique::LongEdges, "{\"reroute\""),
    (Technique::Blocks, "{\"detach\""),
];

#[test]
fn each_reduction_fires_among_decisions_and_roots_and_keeps_the_optimum() {
    // For each reduction, the cases in which it fired: all, with a required edge, with several roots.
    let mut fired = [[0; 3]; REDUCTIONS.len()];
    for case in (0..2500).map(Case::sparse) {
        let Some((problem, optimum)) = solvable(&case) else {
            continue;
        };
        assert_proven(&case, &problem, &Options::new(), optimum);
        let has_required = case.edges.iter().any(|edge| edge.4 == Status::Required);
        let has_roots = case
            .points
            .iter()
            .filter(|point| point.0 == Role::Root)
            .count()
            > 1;
        for ((technique, step), counts) in REDUCTIONS.into_iter().zip(&mut fired) {
            let alone = Options::textbook().technique(technique, true);
            if with_proof(&problem, &alone).1.contains(step) {
                assert_proven(&case, &problem, &alone, optimum);
                for (count, applies) in counts.iter_mut().zip([true, has_required, has_roots]) {
                    *count += usize::from(applies);
                }
            }
            let without = Options::new().technique(technique, false);
            assert!(!with_proof(&problem, &without).1.contains(step));
        }
    }
    assert!(
        fired.iter().flatten().all(|&count| count >= 15),
        "{fired:?}"
    );
}

/// Point 0 is the root, and the next `terminals` have one cable each.
fn among_junctions(
    count: usize,
    terminals: usize,
    edges: Vec<(usize, usize, f64, f64, Status)>,
    prices: (f64, f64),
) -> Case {
    let point = |index| match index {
        0 => (Role::Root, 0, 0.0),
        _ if index <= terminals => (Role::Terminal, 1, 0.0),
        _ => (Role::Junction, 0, 0.0),
    };
    Case {
        points: (0..count).map(point).collect(),
        edges,
        prices,
        max_roots: None,
        has_whole_costs: true,
    }
}

/// Dreyfus and Wagner's recursion: the cheapest way to feed each set of terminals from each point.
fn optimum_by_subsets(case: &Case) -> f64 {
    let terminals = case
        .points
        .iter()
        .filter(|point| point.0 == Role::Terminal)
        .count();
    let mut costs = vec![vec![f64::INFINITY; case.points.len()]; 1 << terminals];
    for set in 1..costs.len() {
        let mut own = costs[set].clone();
        if set.is_power_of_two() {
            own[1 + set.ilog2() as usize] = 0.0;
        }
        for part in (1..set).filter(|part| part & set == *part) {
            for (point, cost) in own.iter_mut().enumerate() {
                *cost = cost.min(costs[part][point] + costs[set - part][point]);
            }
        }
        while own != costs[set] {
            costs[set].clone_from(&own);
            for &(a, b, cable, trench, _) in &case.edges {
                let step =
                    case.prices.0 * f64::from(set.count_ones()) * cable + case.prices.1 * trench;
                (own[a], own[b]) = (own[a].min(own[b] + step), own[b].min(own[a] + step));
            }
        }
    }
    costs[costs.len() - 1][0]
}

/// A grid of 14 by 14, with its points numbered at random.
fn grid(seed: u64) -> Case {
    let mut random = Rng::with_seed(seed);
    let mut numbers: Vec<usize> = (0..196).collect();
    random.shuffle(&mut numbers);
    let mut edges = Vec::new();
    for place in 0..196 {
        for other in [
            (place % 14 > 0).then(|| place - 1),
            (place >= 14).then(|| place - 14),
        ]
        .into_iter()
        .flatten()
        {
            let [cable, trench] = [0; 2].map(|_| f64::from(random.u8(1..30)));
            edges.push((numbers[other], numbers[place], cable, trench, Status::Free));
        }
    }
    among_junctions(
        196,
        7,
        edges,
        [(0.0, 1.0), (1.0, 10.0), (1.0, 1.0)][seed as usize % 3],
    )
}

/// Each terminal is beside a few junctions, as in a set cover, so the LP leaves a gap.
fn cover(seed: u64) -> Case {
    let mut random = Rng::with_seed(seed);
    let mut edges = Vec::new();
    for junction in 9..40 {
        edges.push((
            0,
            junction,
            1.0,
            f64::from(random.u8(100..110)),
            Status::Free,
        ));
        for terminal in random.choose_multiple(1..=8, 3) {
            edges.push((junction, terminal, 1.0, 200.0, Status::Free));
        }
    }
    among_junctions(40, 8, edges, (f64::from(seed.is_multiple_of(2)), 1.0))
}

#[test]
fn graphs_of_junctions_match_dynamic_programming() {
    let mut branched = 0;
    for case in (0..30).flat_map(|seed| [grid(seed), cover(seed)]) {
        let outcome = assert_proven(
            &case,
            &case.problem().unwrap(),
            &Options::new(),
            optimum_by_subsets(&case),
        );
        branched += usize::from(outcome.nodes > 1);
    }
    assert!(branched >= 10, "only {branched} branched");
}

#[test]
fn key_paths_bring_first_layouts_near_the_optimum() {
    let mut excess = [0.0; 2];
    for case in (0..30).map(grid) {
        let (problem, optimum) = (case.problem().unwrap(), optimum_by_subsets(&case));
        for (sum, is_on) in excess.iter_mut().zip([true, false]) {
            let options = Options::new()
                .method(Method::OneOpt)
                .technique(Technique::KeyPaths, is_on);
            *sum += (solve(&problem, &options).unwrap().layout.cost / optimum - 1.0) / 30.0;
        }
    }
    assert!(
        excess[0] < 0.01 && excess[0] < excess[1] / 2.0,
        "{excess:?}"
    );
}

/// Twelve roots for thirty terminals, with free trenches.
fn location(seed: u64) -> Case {
    let mut random = Rng::with_seed(seed);
    let is_priced = seed.is_multiple_of(2);
    let mut points = Vec::new();
    points.extend((0..12).map(|_| {
        (
            Role::Root,
            0,
            f64::from(is_priced) * f64::from(random.u16(200..400)),
        )
    }));
    points.extend((0..30).map(|_| (Role::Terminal, random.u32(1..3), 0.0)));
    let pairs = (0..12).flat_map(|root| (12..42).map(move |terminal| (root, terminal)));
    // No length is three times another, so no cable gains by passing a third point.
    let edges = pairs.map(|(root, terminal)| {
        (
            root,
            terminal,
            f64::from(random.u8(100..200)),
            1.0,
            Status::Free,
        )
    });
    Case {
        points,
        edges: edges.collect(),
        prices: (1.0, 0.0),
        max_roots: (!is_priced).then_some(3),
        has_whole_costs: true,
    }
}

#[test]
fn choices_of_roots_match_enumeration() {
    let mut branched = 0;
    for case in (0..40).map(location) {
        let cost = |open: u32| {
            let is_open = |root: usize| open >> root & 1 == 1;
            let nearest = |terminal: usize| {
                let lengths = (0..12)
                    .filter(|&root| is_open(root))
                    .map(|root| case.edges[30 * root + terminal].2);
                f64::from(case.points[12 + terminal].1) * lengths.fold(f64::INFINITY, f64::min)
            };
            (0..30).map(nearest).sum::<f64>()
                + (0..12)
                    .filter(|&root| is_open(root))
                    .map(|root| case.points[root].2)
                    .sum::<f64>()
        };
        let allowed =
            (1..1u32 << 12).filter(|open| open.count_ones() <= case.max_roots.unwrap_or(12));
        let optimum = allowed.map(cost).fold(f64::INFINITY, f64::min);
        branched += usize::from(
            assert_proven(&case, &case.problem().unwrap(), &Options::new(), optimum).nodes > 1,
        );
    }
    assert!(branched >= 10, "only {branched} branched");
}

fn assert_same_as_by_lp(name: &str, scenario: &Scenario, options: &Options) {
    let problem = Site::read(project("tests/data/faults").join(name))
        .unwrap()
        .problem(scenario)
        .unwrap();
    let by_lp = Options::new()
        .method(Method::Lp)
        .technique(Technique::Chains, false);
    assert_close(
        proven(&problem, options).layout.cost,
        proven(&problem, &by_lp).layout.cost,
    );
}

#[test]
fn a_proof_has_no_root_price_where_roots_have_no_limit() {
    assert_same_as_by_lp(
        "two-priced-roots.csv",
        &Scenario::new().trench_cost(0.1),
        &Options::new(),
    );
}

#[test]
fn merged_chains_leave_no_piece_too_dear_to_bound() {
    let options = Options::new()
        .technique(Technique::DualAscent, false)
        .time_limit(std::time::Duration::from_secs(60));
    assert_same_as_by_lp("dear-chains.csv", &Scenario::new(), &options);
}
