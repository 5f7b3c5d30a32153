//! The checker refuses what does not hold.

use crate::enumeration::Case;
use crate::kept::verify;
use crate::support::{Folder, NENUFAR, instance, project, with_proof};
use cabletrench::{ErrorKind, Method, Options, Problem, Scenario, Site, recorded_scenario};
use fastrand::Rng;
use serde_json::{Value, json};

pub fn parsed(proof: &str) -> Vec<Value> {
    proof
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

pub fn joined(lines: &[Value]) -> String {
    lines.iter().map(|line| format!("{line}\n")).collect()
}

fn sample() -> (Problem, Vec<Value>) {
    let problem = instance("tradeoff-8.edges.csv", &Scenario::new());
    let (_, proof) = with_proof(&problem, &Options::new().method(Method::Lp));
    (problem, parsed(&proof))
}

pub fn first(lines: &[Value], step: &str) -> usize {
    lines
        .iter()
        .position(|line| line.get(step).is_some())
        .unwrap()
}

#[track_caller]
pub fn assert_rejected(problem: &Problem, proof: impl AsRef<[u8]>, words: &[&str]) {
    let error = verify(problem, proof.as_ref()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Rejected);
    assert!(
        error.to_string().starts_with("line ")
            && words.iter().all(|word| error.to_string().contains(word)),
        "{error}"
    );
}

/// Changes the first step of a kind, and expects that very line to be named.
#[track_caller]
fn assert_change_rejected(step: &str, change: impl Fn(&mut Value), why: &str) {
    let (problem, mut lines) = sample();
    let index = first(&lines, step);
    change(&mut lines[index][step]);
    assert_rejected(
        &problem,
        joined(&lines),
        &[&format!("line {} ({step})", index + 1), why],
    );
}

#[test]
fn a_worse_layout_is_rejected() {
    let (problem, _) = sample();
    let worse = parsed(
        &with_proof(
            &problem,
            &Options::textbook().time_limit(std::time::Duration::ZERO),
        )
        .1,
    )
    .pop()
    .unwrap();
    assert!(worse["end"]["cost"].as_f64().unwrap() > 282.0);
    assert_change_rejected(
        "end",
        |end| end["arcs"] = worse["end"]["arcs"].clone(),
        "the layout costs",
    );
    assert_change_rejected(
        "end",
        |end| {
            (end["arcs"], end["cost"]) =
                (worse["end"]["arcs"].clone(), worse["end"]["cost"].clone())
        },
        "does not make it optimal",
    );
    assert_change_rejected(
        "end",
        |end| _ = end["arcs"].as_array_mut().unwrap().pop(),
        "not connected",
    );
}

#[test]
fn a_raised_bound_is_rejected() {
    assert_change_rejected(
        "end",
        |end| end["bound"] = json!(end["bound"].as_i64().unwrap() + 1),
        "prove a bound of 282",
    );
    assert_change_rejected(
        "bound",
        |bound| bound["value"] = json!(bound["value"].as_i64().unwrap() + 1),
        "the multipliers give",
    );
}

#[test]
fn bad_multipliers_are_rejected() {
    assert_change_rejected(
        "multipliers",
        |step| step["values"][0] = json!(-1),
        "negative",
    );
    assert_change_rejected(
        "multipliers",
        |step| step["values"][0] = json!(i64::MAX),
        "beyond 2^62",
    );
    assert_change_rejected(
        "multipliers",
        |step| step["shift"] = json!(64),
        "beyond 2^62",
    );
    assert_change_rejected("bound", |step| step["root_price"] = json!(-1), "negative");
    assert_change_rejected(
        "bound",
        |step| step["cutoff"] = json!(i64::MIN),
        "beyond 2^62",
    );
}

#[test]
fn unjustified_reductions_are_rejected() {
    let (problem, mut lines) = sample();
    let index = lines
        .iter()
        .position(|line| {
            line["bound"]["remove"]
                .as_array()
                .is_some_and(|arcs| !arcs.is_empty())
        })
        .unwrap();
    lines[index]["bound"]["cutoff"] = json!(1i64 << 60);
    assert_rejected(
        &problem,
        joined(&lines),
        &[&format!("line {} (bound)", index + 1), "not justified"],
    );
    assert_change_rejected(
        "dominate",
        |step| step["remove"] = step["by"].clone(),
        "not dominated",
    );
    assert_change_rejected(
        "contract",
        |step| step["vertices"] = json!([1, 2]),
        "more than one arc",
    );
    let (problem, mut lines) = sample();
    lines.insert(
        1,
        json!({"split": {"node": 0, "parts": [[1, 2, 3], [4, 5, 6, 7, 8]]}}),
    );
    assert_rejected(
        &problem,
        joined(&lines),
        &["line 2 (split)", "joins two parts"],
    );
}

#[test]
fn a_dropped_branch_is_rejected() {
    let (problem, mut lines) = sample();
    let last_close = lines
        .iter()
        .rposition(|line| line.get("close").is_some())
        .unwrap();
    let node = lines.remove(last_close)["close"]["node"].clone();
    assert_rejected(
        &problem,
        joined(&lines),
        &["(end)", &format!("node {node} was never closed")],
    );
}

#[test]
fn a_cut_off_file_is_rejected_wherever_it_ends() {
    let (problem, lines) = sample();
    let proof = joined(&lines);
    (0..proof.len() - 1)
        .step_by(37)
        .for_each(|length| assert_rejected(&problem, &proof[..length], &["cut off"]));
    let folder = Folder::new();
    folder.ok("solve instances/tradeoff-8.edges.csv --certificate proof.gz");
    let packed = std::fs::read(folder.path("proof.gz")).unwrap();
    assert!(packed.starts_with(&[0x1f, 0x8b]) && verify(&problem, &packed[..]).unwrap().exact);
    assert_rejected(&problem, &packed[..packed.len() - 3], &["cut off"]);
}

#[test]
fn a_graph_with_a_better_layout_is_rejected() {
    let (_, lines) = sample();
    let text = std::fs::read_to_string(project("instances/tradeoff-8.edges.csv")).unwrap();
    let mut improved = 0;
    for row in text.lines().skip(1) {
        let ends = row.rsplitn(3, ',').last().unwrap();
        let other = Site::from_bytes(
            text.replace(&format!("\n{row}"), &format!("\n{ends},1,1"))
                .as_bytes(),
        )
        .unwrap()
        .problem(&Scenario::new())
        .unwrap();
        if cabletrench::solve(&other, &Options::new())
            .unwrap()
            .layout
            .cost
            < 282.0
        {
            assert_rejected(&other, joined(&lines), &["("]);
            improved += 1;
        }
    }
    assert!(improved > 10);
}

#[test]
fn a_scale_that_overflows_is_rejected() {
    let (problem, mut lines) = sample();
    lines.drain(1..lines.len() - 1);
    lines.insert(1, json!({"close": {"node": 0}}));
    (lines[2]["end"]["bound"], lines[2]["end"]["optimal"]) = (json!(0), json!(false));
    assert!(!verify(&problem, joined(&lines).as_bytes()).unwrap().optimal);
    // The coarsest scale proves nothing, and leaves the layout's own cost as it is.
    lines[0]["exponent"] = json!(-1000);
    let coarse = verify(&problem, joined(&lines).as_bytes()).unwrap();
    assert_eq!((coarse.cost, coarse.lower_bound), (282.0, 0.0));
    assert!(!coarse.optimal && !coarse.exact);
    for exponent in [-1001, 1000, 1 << 30] {
        lines[0]["exponent"] = json!(exponent);
        assert_rejected(&problem, joined(&lines), &[]);
    }
}

#[test]
fn huge_counts_and_deep_trees_are_refused() {
    let (problem, lines) = sample();
    let after_header = |rest: String| format!("{}\n{rest}", lines[0]);
    assert_rejected(
        &problem,
        after_header("[".repeat(60_000)),
        &["line 2", "malformed"],
    );
    assert_rejected(
        &problem,
        after_header(format!(
            "{{\"contract\":{{\"node\":0,\"vertices\":[{}1]}}}}",
            "1,".repeat(1 << 20)
        )),
        &["line 2", "longer than"],
    );
    assert_rejected(
        &problem,
        after_header("{\"close\":{\"node\":4294967295}}".into()),
        &["line 2", "not open"],
    );
    let chain = (0..100_000).map(|depth| {
        format!(
            "{{\"branch\":{{\"node\":{},\"vertex\":2,\"arcs\":[0]}}}}\n",
            2 * depth
        )
    });
    assert_rejected(
        &problem,
        after_header(chain.collect()),
        &["line 3 (branch)"],
    );
    let mut header = lines[0].clone();
    header["edges"] = json!(u64::MAX);
    assert_rejected(&problem, format!("{header}\n"), &["line 1", "edges"]);
}

pub fn mutate(value: &mut Value, random: &mut Rng) {
    match value {
        Value::Object(members) => {
            let index = random.usize(..members.len());
            mutate(members.values_mut().nth(index).unwrap(), random);
        }
        Value::Array(items) if items.is_empty() || random.u8(..4) == 0 => {
            items.push(json!(random.u8(..30)))
        }
        Value::Array(items) => {
            let index = random.usize(..items.len());
            if random.u8(..4) == 0 {
                _ = items.remove(index)
            } else {
                mutate(&mut items[index], random)
            }
        }
        Value::Number(number) => {
            let old = number.as_i64().unwrap_or(0);
            *value = json!(
                [
                    old.saturating_add(1),
                    old.saturating_sub(1),
                    old.saturating_mul(2),
                    old / 2,
                    0,
                    1 << 62,
                    old.saturating_add(1 << 48)
                ][random.usize(..7)]
            );
        }
        _ => {}
    }
}

#[test]
fn no_mutation_gets_a_bound_above_the_optimum_accepted() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in 0..300 {
        let case = if seed % 5 == 0 {
            Case::odd_cover(seed)
        } else {
            Case::mixed(seed, 7)
        };
        let (Ok(problem), Some(optimum)) = (case.problem(), case.optimum()) else {
            continue;
        };
        let original = parsed(
            &with_proof(
                &problem,
                &if seed % 2 == 0 {
                    Options::new()
                } else {
                    Options::textbook()
                },
            )
            .1,
        );
        let mut random = Rng::with_seed(seed);
        for attempt in 0..100 {
            let mut lines = original.clone();
            if attempt % 2 == 0 {
                // Claiming too much makes any mutation that weakens the checking show.
                let end = &mut lines.last_mut().unwrap()["end"]["bound"];
                *end = json!(end.as_i64().unwrap() + (1 << 30));
            }
            for _ in 0..random.usize(1..4) {
                let (index, other) = (random.usize(..lines.len()), random.usize(..lines.len()));
                match random.u8(..8) {
                    0 if lines.len() > 1 => _ = lines.remove(index),
                    1 => lines.insert(other, lines[index].clone()),
                    2 => lines.swap(index, other),
                    _ => mutate(&mut lines[index], &mut random),
                }
            }
            match verify(&problem, joined(&lines).as_bytes()) {
                Ok(verdict) => {
                    assert!(
                        verdict.lower_bound <= optimum * (1.0 + 1e-14),
                        "seed {seed}, attempt {attempt}"
                    );
                    accepted += 1;
                }
                Err(_) => rejected += 1,
            }
        }
    }
    assert!(
        accepted > 200 && rejected > 10_000,
        "{accepted} accepted, {rejected} rejected"
    );
}

#[test]
fn verify_takes_the_recorded_options_and_refuses_others() {
    let folder = Folder::new();
    folder.ok(&format!(
        "solve {NENUFAR} --soft-cost 10 --cable-cost 4 --trench-cost 4 --forbid MA000,MA001 \
         --certificate proof.gz"
    ));
    let told = folder.ok("verify instances/nenufar.geojson proof.gz --cable-cost 4");
    assert!(
        [
            "within 1e-9",
            "cable 4, trench 4",
            "--max-edge 250",
            "--soft-cost 10",
            "MA001"
        ]
        .iter()
        .all(|word| told.contains(word)),
        "{told}"
    );
    folder.fails(
        "verify instances/nenufar.geojson proof.gz --trench-cost 2",
        1,
        &["proof.gz", "--trench-cost 4"],
    );
    folder.fails(
        "verify instances/nenufar.geojson proof.gz --max-edge 300",
        1,
        &["--max-edge 250"],
    );
    folder.fails(
        "verify instances/nenufar.geojson instances/nenufar.geojson",
        1,
        &["not a certificate"],
    );
    folder.fails(
        "verify instances/nenufar.geojson absent.gz",
        2,
        &["absent.gz"],
    );
    folder.fails(
        "solve instances/tradeoff-8.edges.csv --formulation mcgctp --certificate other",
        2,
        &["directed"],
    );
    assert_eq!(folder.names(), ["proof.gz"]);
}

/// These files were written by the first release. They are never to be regenerated.
#[test]
fn proofs_of_format_version_1_still_hold() {
    for (site, proof, cost) in [
        (
            "instances/tradeoff-8.edges.csv",
            "tests/data/tradeoff-8.v1.proof.jsonl",
            282.0,
        ),
        (
            "tests/data/network.csv",
            "tests/data/network.v1.proof.jsonl.gz",
            NETWORK_OPTIMUM,
        ),
    ] {
        let proof = std::fs::read(project(proof)).unwrap();
        let problem = Site::read(project(site))
            .unwrap()
            .problem(&recorded_scenario(&proof[..]).unwrap())
            .unwrap();
        let verdict = verify(&problem, &proof[..]).unwrap();
        assert_eq!((verdict.exact, verdict.cost), (true, cost));
    }
}

/// From HiGHS on the exported model, with `--max-roots 2`.
const NETWORK_OPTIMUM: f64 = 166.0;
