//! The curve of cost against terminals connected, against enumeration.

use crate::limited_cases::Case;
use crate::support::{Folder, assert_close, list, number};
use cabletrench::{Options, RolloutGoal, Scenario, Site, Status, rollout};
use fastrand::Rng;
use serde_json::{Value, json};

#[test]
fn at_every_scale_the_best_step_is_the_optimum_of_enumeration() {
    let (mut random, mut with_three_steps) = (Rng::with_seed(1), 0);
    for seed in 0..240 {
        let case = [Case::streets, Case::random][seed as usize % 2](seed);
        let case = if seed % 3 == 0 {
            case
        } else {
            case.without_limits()
        }
        .with_revenues(seed);
        let all = case.all_revenue();
        let (Ok(problem), Some(_), true) = (case.problem(), case.optimum(), all > 0.0) else {
            continue;
        };
        let found = rollout(&problem, 0.0, None, &Options::new().threads(1)).unwrap();
        assert!(
            found.is_complete && found.tolerance < 1e-6,
            "{found:?} for {case:?}"
        );
        with_three_steps += usize::from(found.steps.len() >= 3);
        let corners = (0..found.steps.len()).map(|step| found.pays_from(step));
        for scale in corners.chain([random.f64(), 10.0 * random.f64()]) {
            let costs = found
                .steps
                .iter()
                .map(|step| step.cost() + scale * (all - step.revenue));
            let optimum = case.clone().with_revenues_times(scale).optimum().unwrap();
            let best = costs.fold(f64::INFINITY, f64::min);
            assert!(
                (best - optimum).abs() <= 1e-8 * (optimum + scale * all),
                "{best} {optimum} at {scale} for {case:?}"
            );
        }
    }
    assert!(with_three_steps >= 40, "{with_three_steps}");
}

/// Homes on a random tree, with the least cost of connecting each number of them.
fn tree_of_homes(random: &mut Rng) -> (Site, Vec<f64>) {
    let (mut site, mut homes) = (Site::new(), Vec::<(usize, f64, f64)>::new());
    for home in 1..=9 {
        let (parent, length) = (random.usize(..home), f64::from(random.u8(1..30)));
        site.add_edge(&parent.to_string(), &home.to_string(), length, length)
            .unwrap();
        homes.push((
            parent,
            length,
            length + parent.checked_sub(1).map_or(0.0, |own| homes[own].2),
        ));
    }
    let mut least = vec![f64::INFINITY; 10];
    for set in 0..1u32 << 9 {
        let chosen = || {
            (0..9)
                .filter(|home| set >> home & 1 == 1)
                .map(|home| homes[home])
        };
        if chosen().all(|(parent, ..)| parent == 0 || set >> (parent - 1) & 1 == 1) {
            let count = set.count_ones() as usize;
            least[count] = least[count].min(chosen().map(|own| 5.0 * own.1 + own.2).sum());
        }
    }
    (site, least)
}

#[test]
fn no_plan_beats_the_bound_of_a_budget_or_a_coverage() {
    let (mut random, mut off_the_curve) = (Rng::with_seed(2), 0);
    for _ in 0..100 {
        let (site, least) = tree_of_homes(&mut random);
        let problem = site.problem(&Scenario::new().trench_cost(5.0)).unwrap();
        let (budget, wanted) = (random.f64() * least[9], random.usize(..10));
        // A wide tolerance must not blur the part of the curve that is asked about.
        let with = |goal| rollout(&problem, 0.5, Some(goal), &Options::new().threads(1)).unwrap();
        let whole = rollout(&problem, 0.0, None, &Options::new()).unwrap();

        let found = with(RolloutGoal::Budget(budget));
        let (choice, most) = (
            found.choice.unwrap(),
            least.iter().rposition(|&cost| cost <= budget).unwrap(),
        );
        let (_, plan) = found.plan(choice.step);
        assert_close(plan.layout.cost, least[plan.layout.connected]);
        assert!(plan.status == Status::Optimal && plan.gap() < 1e-6 && most as f64 <= choice.bound);
        let on_curve = whole
            .steps
            .iter()
            .rfind(|step| step.cost() <= budget)
            .unwrap();
        assert_eq!(plan.layout.connected, on_curve.outcome.layout.connected);
        off_the_curve += usize::from(plan.layout.connected < most);

        let found = with(RolloutGoal::Coverage(wanted as f64 / 9.0));
        let (choice, cheapest) = (found.choice.unwrap(), least[wanted]);
        assert!(found.steps[choice.step].outcome.layout.connected >= wanted);
        assert!(
            choice.bound <= cheapest + 1e-6 && cheapest <= found.steps[choice.step].cost() + 1e-6
        );
    }
    assert!(off_the_curve >= 10, "{off_the_curve}");
}

const LANE: &str = "name,x,y,role\nhut,0,0,root\n=near,10,0,\nfar,10,30,\nlost,-100,0,\n";

#[test]
fn each_output_of_a_rollout_tells_its_steps() {
    let folder = Folder::with("site.csv", LANE);
    let outputs = "-o r.csv -o r.geojson -o r.html --plan first.json --plan first.svg";
    let result = folder.json(&format!(
        "rollout site.csv --cable-cost 0 --budget 60 {outputs}"
    ));
    let column =
        |name: &str| Value::from_iter(list(&result["steps"]).iter().map(|step| step[name].clone()));
    assert_eq!(column("cost"), json!([0.0, 10.0, 40.0, 140.0]));
    assert_eq!(column("marginal_cost"), json!([null, 10.0, 30.0, 100.0]));
    assert_eq!(column("added"), json!([[], ["=near"], ["far"], ["lost"]]));
    assert_eq!(
        result["choice"],
        json!({"step": 2, "bound": 2.0, "gap": 0.0})
    );
    assert!(
        folder
            .read("r.csv")
            .contains("\n2,2,0.6666666666666666,40,20,30,40,optimal")
    );

    let layer: Value = serde_json::from_str(&folder.read("r.geojson")).unwrap();
    let far = list(&layer["features"])
        .iter()
        .find(|own| own["properties"]["name"] == "far")
        .unwrap();
    assert_eq!(
        (
            &far["properties"]["step"],
            number(&far["properties"]["pays_from"])
        ),
        (&json!(2), 30.0)
    );

    // Either file is the first phase of the next.
    folder.write("rollout.json", result.to_string());
    for first in ["first.json", "rollout.json"] {
        assert_close(
            folder.cost(&format!("solve site.csv --cable-cost 0 --built {first}")),
            100.0,
        );
    }
}

#[test]
fn stated_revenues_are_scaled_and_those_with_none_are_in_every_step() {
    let table =
        "name,x,y,role,revenue\nhut,0,0,root,\nmust,0,5,,\nsmall,10,0,,1\nlarge,-20,0,,100\n";
    let folder = Folder::with("site.csv", table);
    let result = folder.json("rollout site.csv --trench-cost 0");
    let column =
        |name: &str| Value::from_iter(list(&result["steps"]).iter().map(|step| step[name].clone()));
    assert_eq!(column("added"), json!([["must"], ["large"], ["small"]]));
    assert_eq!(column("pays_from"), json!([0.0, 0.2, 10.0]));
    folder.fails(
        "rollout site.csv --budget 1",
        3,
        &["must be connected", "--budget"],
    );
}

#[test]
fn a_goal_that_means_nothing_is_refused() {
    let folder = Folder::with("site.csv", LANE);
    folder.fails("rollout site.csv --coverage 80", 2, &["0.8"]);
    folder.fails(
        "rollout site.csv --coverage 0.5 --budget 9",
        2,
        &["one of them"],
    );
    folder.fails("rollout site.csv --plan plan.json", 2, &["--budget"]);
    folder.fails("rollout site.csv --revenue 0", 2, &["revenue above 0"]);
    folder.fails(
        "rollout site.csv --max-edge 50 --coverage 1",
        3,
        &["2 of 3"],
    );
}
