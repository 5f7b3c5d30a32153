//! Loads with decimals, and the costs of sizes.

use crate::limited_cases::Case;
use crate::limited_proofs::agreed;
use crate::support::{Folder, assert_close, list, number, project};
use cabletrench::{ErrorKind, Options};
use serde_json::json;

/// Through a, b's trench is 100 long and its pipe 200. Straight from the plant both are 150.
const HEAT: &str = "from,to,length,role,load\nplant,,,root,\na,,,terminal,12.5\nb,,,terminal,7.25\n\
    plant,a,100,,\na,b,100,,\nplant,b,150,,\n";
const THROUGH_A: f64 = 200.0 + 0.1 * (19.75 + 7.25) * 100.0;
const STRAIGHT: f64 = 250.0 + 0.1 * (12.5 * 100.0 + 7.25 * 150.0);

#[test]
fn loads_and_size_costs_match_enumeration_under_all_limits() {
    let mut solved = 0;
    for case in (0..600).map(|seed| Case::random(seed).with_loads(seed)) {
        let optimum = case.optimum();
        let problem = match case.problem() {
            Err(error) if error.kind() == ErrorKind::Infeasible && optimum.is_none() => continue,
            problem => problem.unwrap(),
        };
        agreed(&case, &problem, &Options::new().threads(1), optimum);
        solved += usize::from(optimum.is_some());
    }
    assert!(solved >= 300, "{solved}");
}

#[test]
fn a_load_takes_the_place_of_cables_in_prices_limits_and_outputs() {
    let folder = Folder::with("heat.csv", HEAT);
    let solve = "solve heat.csv --cable-cost 0.1";
    let result = folder.json(&format!("{solve} -o a.csv -o cables.csv"));
    assert_close(number(&result["cost"]), THROUGH_A);
    let first = &result["trenches"][0];
    assert_eq!(
        (&first["cables"], &first["load"]),
        (&json!(2), &json!(19.75))
    );
    assert_eq!(number(&result["cable_length"]), 300.0);
    assert_eq!(number(&result["load_length"]), 2700.0);
    assert!(folder.read("a.csv").contains(",100,197.5,19.75,1,1\n"));
    assert!(folder.read("cables.csv").contains(",7.25,1,2\n"));
    for (limit, cost) in [("19.75", THROUGH_A), ("19.749", STRAIGHT)] {
        let line = format!("{solve} --max-cables {limit} --certificate proof");
        let result = folder.json(&line);
        assert_close(number(&result["cost"]), cost);
        assert_eq!(result["limits"][0]["allowed"].to_string(), limit);
        assert!(
            folder
                .ok("verify heat.csv proof")
                .contains(&format!("--max-cables {limit}"))
        );
        folder.ok("convert heat.csv --certificate proof -o graph.csv");
        assert_close(folder.cost("solve graph.csv --cable-cost 0.1"), cost);
    }
    folder.write("heat.csv", HEAT.replace("7.25", "7.5"));
    folder.fails("verify heat.csv proof", 1, &["proof"]);
}

#[test]
fn the_unit_of_the_loads_changes_no_work() {
    let folder = Folder::new();
    let farm = "solve instances/farm-30.csv --cable-cost 0 --max-feeders 4";
    let work = |options: &str| {
        let result = folder.json(&format!("{farm} {options}"));
        ["status", "cost", "nodes", "cuts"].map(|field| result[field].clone())
    };
    let in_turbines = work("--sizes 5:407,10:607");
    assert_eq!(work("--load 3.6 --sizes 20.5:407,36:607"), in_turbines);
    assert_eq!(work("--load 3600000 --sizes 2e7:407,36e6:607"), in_turbines);
}

#[test]
fn a_proof_with_billions_of_steps_holds() {
    let chain =
        (1..40).map(|to| format!("{to},,,terminal,100000.{to:03}\n{},{to},1.1,,\n", to - 1));
    let site = "from,to,length,role,load\n0,,,root,\n".to_owned() + &String::from_iter(chain);
    let folder = Folder::with("long.csv", site);
    let cost = folder.cost("solve long.csv --max-feeders 1 --size-costs 1e7:1 --certificate proof");
    assert_close(folder.cost("verify long.csv proof"), cost);
}

#[test]
fn loads_are_read_as_people_save_them() {
    let folder = Folder::new();
    let points = "name,x,y,role,load\nplant,0,0,root,\na,100,0,,12.5\nb,200,0,,7.25\n";
    let feature = |x: u32, properties: &str| {
        format!(
            r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{{"type":"Point","coordinates":[{x},0]}}}}"#
        )
    };
    let features = [
        feature(0, r#""role":"root""#),
        feature(100, r#""load":12.5"#),
        feature(200, r#""load":"7.25""#),
    ];
    let wkt = "wkt;role;load\nPOINT (0 0);root;\nPOINT (100 0);;12,5\nPOINT (200 0);;7,25\n";
    for text in [
        points.replace("load", "Load (kW)"),
        points.replace("load", "LOAD_KW"),
        points.replace(',', ";").replace('.', ","),
        points.replace("7.25", "7.250000000000001"),
        wkt.to_owned(),
        format!(
            r#"{{"type":"FeatureCollection","features":[{}]}}"#,
            features.join(",")
        ),
    ] {
        let name = if text.starts_with('{') {
            "a.geojson"
        } else {
            "a.csv"
        };
        folder.write(name, &text);
        assert_close(
            folder.cost(&format!("solve {name} --crs plane --cable-cost 0.1")),
            THROUGH_A,
        );
    }
    folder.write("a.csv", points.replace(",7.25", ","));
    assert_close(
        folder.cost("solve a.csv --cable-cost 0.1 --load 7.25"),
        THROUGH_A,
    );
    // A share of something is no demand.
    folder.write("a.csv", points.replace("load", "load (%)"));
    assert_close(folder.cost("solve a.csv --cable-cost 0.1"), 230.0);
}

#[test]
fn a_bad_load_is_refused_with_its_row() {
    let folder = Folder::new();
    for (load, words) in [
        ("-7.25", "from 0"),
        ("7.2501", "three decimals"),
        ("high", "--column load="),
        ("", "--load"),
    ] {
        folder.write("heat.csv", HEAT.replace("7.25", load));
        folder.fails("solve heat.csv", 2, &["line 4", words]);
        assert_close(folder.cost("solve heat.csv --column load="), 500.0);
    }
    folder.fails("solve heat.csv --load -1", 2, &["--load"]);
    let no_loads = "solve heat.csv --column load=";
    folder.fails(
        &format!("{no_loads} --max-cables 2.5"),
        2,
        &["--max-cables", "whole"],
    );
    folder.fails(
        &format!("{no_loads} --size-costs 2.5:1"),
        2,
        &["--size-costs", "whole"],
    );
    folder.write("heat.csv", HEAT.replace("12.5", "999999999.999"));
    folder.fails("solve heat.csv", 2, &["round them"]);
}

#[test]
fn a_proof_from_before_loads_holds_for_a_site_that_has_them() {
    let village = std::fs::read_to_string(project("tests/data/released/village.csv")).unwrap();
    let loads = ["load", "", "2,5"].into_iter().chain(["high"].repeat(20));
    let rows = village
        .lines()
        .zip(loads)
        .map(|(row, load)| format!("{row};{load}\n"));
    let folder = Folder::with("village.csv", rows.collect::<String>());
    let verdict = folder.ok("verify village.csv tests/data/released/village.v2.proof.jsonl");
    assert!(
        verdict.contains("optimal") && verdict.contains("--column load="),
        "{verdict}"
    );
}

#[test]
fn a_pipe_costs_the_same_under_any_surface_and_in_an_existing_duct() {
    let folder = Folder::with("heat.csv", HEAT);
    let solve = "solve heat.csv --cable-cost 0.1 --size-costs 10.5:2,20:3";
    for (options, digging) in [
        ("", 200.0),
        ("--existing a,b", 100.0),
        ("--trench-cost 3", 600.0),
        ("--sizes 15:1,30:1.5", 250.0),
    ] {
        let result = folder.json(&format!("{solve} {options} --certificate proof -o a.csv"));
        let costs = ["cable", "trench", "size"].map(|part| number(&result["costs"][part]));
        assert_eq!(costs, [270.0, digging, 500.0]);
        assert_close(number(&result["cost"]), costs.iter().sum());
        let order =
            |order| ["size", "price", "length", "cost"].map(|field| number(&json!(order)[field]));
        let orders: Vec<_> = list(&result["sizes"]).iter().map(order).collect();
        assert_eq!(
            orders,
            [[10.5, 2.0, 100.0, 200.0], [20.0, 3.0, 100.0, 300.0]]
        );
        assert!(folder.read("a.csv").contains(",10.5,7.25,200,1,2\n"));
        let verdict = folder.ok("verify heat.csv proof");
        assert!(verdict.contains("optimal") && verdict.contains("--size-costs 10.5:2,20:3"));
    }
    // The smaller of the two largest sizes is the limit.
    assert_close(
        folder.cost(&format!("{solve} --sizes 15:1")),
        STRAIGHT + 600.0,
    );
    folder.fails("solve heat.csv --size-costs 20:-1", 2, &["--size-costs"]);
    folder.fails("solve heat.csv --size-costs 20:1,20:2", 2, &["twice"]);
}

#[test]
fn an_overloaded_bridge_is_named_with_the_size_that_it_needs() {
    let beyond = "well,,,root,\nwell,plant,10,,\nwell,c,10,,\nc,,,,1\n";
    let folder = Folder::with("heat.csv", HEAT.replace("root", "junction") + beyond);
    let words = [
        "\"well\" – \"plant\"",
        "a load of 19.75",
        "--size-costs to at least 19.75",
    ];
    let solve = "solve heat.csv --size-costs 10:2,19.6:3";
    folder.fails(solve, 3, &words);
    assert_eq!(folder.run(&format!("{solve} --certificate proof")).code, 3);
    assert!(folder.ok("verify heat.csv proof").contains("no layout"));
}
