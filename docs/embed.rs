//! Solves a small site from code, follows the search, and checks the proof:
//! `cargo run --example embed`.

use cabletrench::{Error, Options, Point, Progress, Role, Scenario, Site, Solver, Verdict, verify};
use std::time::Duration;

fn solve_and_check() -> Result<Verdict, Error> {
    let mut site = Site::new();
    site.add_point(Point::new("hut", Role::Root).at(0.0, 0.0))?;
    site.add_point(Point::new("lab", Role::Terminal).at(80.0, 0.0).cables(12))?;
    site.add_point(Point::new("mast", Role::Terminal).at(80.0, 20.0))?;
    site.add_hard_obstacle(&[vec![[40.0, -30.0], [45.0, 90.0], [35.0, 90.0]]])?;
    let problem = site.problem(&Scenario::new().cable_cost(2.0).trench_cost(30.0))?;

    let options = Options::new().time_limit(Duration::from_secs(60));
    let mut observer = |progress: &Progress| {
        println!(
            "between {:.1} and {:.1}",
            progress.lower_bound, progress.cost
        )
    };
    let mut proof = Vec::new();
    let outcome = Solver::new(&problem, &options)
        .observer(&mut observer)
        .certificate(&mut proof)
        .run()?;
    for trench in &outcome.layout.trenches {
        println!(
            "{} to {}: {} cables over {} m",
            trench.from, trench.to, trench.cables, trench.length
        );
    }
    verify(&problem, proof.as_slice())
}

fn main() -> Result<(), Error> {
    let verdict = solve_and_check()?;
    println!("cost {}, proven optimal: {}", verdict.cost, verdict.optimal);
    Ok(())
}

#[test]
fn the_example_is_proven() {
    // 100 m around the wall for 13 cables, then 20 m for one.
    assert_eq!(
        solve_and_check()
            .map(|verdict| (verdict.cost, verdict.exact))
            .unwrap(),
        (2.0 * 1320.0 + 30.0 * 120.0, true)
    );
}
