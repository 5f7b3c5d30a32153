//! The checker refuses a bound on an unlisted graph that does not hold.

use crate::certificates::{assert_rejected, first, joined, mutate, parsed};
use crate::kept::verify;
use crate::support::{uniform, with_proof};
use cabletrench::{Options, Problem, Scenario};
use fastrand::Rng;
use serde_json::{Value, json};

/// A site that is large enough to be priced, and its proof.
fn priced_sample() -> (Problem, Vec<Value>) {
    let problem = uniform(150, 1)
        .problem(&Scenario::new().trench_cost(10.0))
        .unwrap();
    let (_, proof) = with_proof(&problem, &Options::new());
    (problem, parsed(&proof))
}

#[test]
fn a_forged_price_step_is_rejected() {
    let (problem, lines) = priced_sample();
    let index = first(&lines, "price");
    let assert_rejected = |change: &dyn Fn(&mut Vec<Value>), why: &str| {
        let mut forged = lines.clone();
        change(&mut forged);
        assert_rejected(&problem, joined(&forged), &[why]);
    };
    let raised = |member: &'static str, by: i64| {
        move |lines: &mut Vec<Value>| {
            let value = &mut lines[index]["price"][member];
            let value = if value.is_array() {
                &mut value[77]
            } else {
                value
            };
            *value = json!(value.as_i64().unwrap() + by);
        }
    };
    assert_rejected(&raised("value", 1), "the multipliers give");
    assert_rejected(&raised("cutoff", 1 << 44), "not listed is not justified");
    assert_rejected(&raised("floor", 1 << 50), "below its floor");
    assert_rejected(&raised("distance", 1), "shorter than the distances allow");
    assert_rejected(&raised("root_price", 1), "no limit on roots");
    assert_rejected(
        &|lines| lines[index]["price"]["arcs"] = json!([]),
        "below its floor",
    );
    assert_rejected(
        &|lines| lines.insert(index + 1, lines[index].clone()),
        "first step",
    );
    assert_rejected(
        &|lines| lines[1]["potentials"]["shift"] = json!(58),
        "beyond 2^57",
    );
    assert_rejected(
        &|lines| lines[1]["potentials"]["values"][0] = json!(-1),
        "negative",
    );
    assert_rejected(
        &|lines| lines[1]["potentials"]["vertices"][0] = json!(0),
        "no vertex 0",
    );
    assert_rejected(&|lines| lines.insert(1, lines[1].clone()), "already");
    assert_rejected(
        &|lines| lines[0]["version"] = json!(1),
        "version 1 has no such potentials",
    );
    assert_rejected(&|lines| _ = lines.drain(1..index), "line 2 (price)");
}

#[test]
fn no_mutation_of_a_priced_proof_gets_a_higher_bound_accepted() {
    let (problem, original) = priced_sample();
    let optimum = verify(&problem, joined(&original).as_bytes()).unwrap().cost;
    let (price, mut random) = (first(&original, "price"), Rng::with_seed(0));
    let mut rejected = 0;
    for _ in 0..150 {
        // What is left ends at the price step, and claims all that the step does.
        let mut lines = original[..=price].to_vec();
        let index = if random.bool() {
            price
        } else {
            random.usize(1..price)
        };
        mutate(&mut lines[index], &mut random);
        let mut end = original.last().unwrap().clone();
        end["end"]["bound"] = lines[price]["price"]["value"].clone();
        end["end"]["optimal"] = json!(false);
        lines.extend([json!({"close": {"node": 0}}), end]);
        match verify(&problem, joined(&lines).as_bytes()) {
            Ok(verdict) => assert!(verdict.lower_bound <= optimum),
            Err(_) => rejected += 1,
        }
    }
    assert!((30..140).contains(&rejected), "{rejected} rejected");
}
