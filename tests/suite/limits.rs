//! Limits through the command: results, messages and files.

use crate::support::{Folder, assert_close, list, number};

/// Three homes in a row, 100 m apart, and the first 100 m from the hut.
const ROW: &str = "name,x,y,role\nhut,0,0,root\na,100,0,\nb,200,0,\nc,300,0,\n";
const FARM: &str =
    "instances/farm-30.csv --cable-cost 0 --sizes 5:407,10:607 --max-feeders 4 --no-crossings";

#[test]
fn a_wind_farm_has_the_optimum_of_highs_in_every_output() {
    let folder = Folder::new();
    let result = folder.json(&format!("solve {FARM} --certificate proof.gz --trace trace.jsonl -o a.csv -o a.svg -o a.geojson -o a.dxf -o a.html"));
    assert!(
        (number(&result["cost"]) - 10_196_479.67).abs() < 0.01 && result["status"] == "optimal"
    );
    let (mut lengths, mut cost) = ([0.0; 2], 0.0);
    for trench in list(&result["trenches"]) {
        let is_large = number(&trench["cables"]) > 5.0;
        assert_eq!(trench["size"], if is_large { 10 } else { 5 });
        lengths[usize::from(is_large)] += number(&trench["length"]);
    }
    for (order, length) in list(&result["sizes"]).iter().zip(lengths) {
        assert_close(number(&order["length"]), length);
        cost += number(&order["cost"]);
    }
    assert_close(cost, number(&result["cost"]));
    assert!(
        list(&result["limits"])
            .iter()
            .any(|limit| limit["limit"] == "max_cables" && limit["binds"] == true)
    );
    for (file, words) in [
        ("a.csv", ",size,string,order\n"),
        ("a.svg", ">size 10<"),
        ("a.geojson", "\"size\":10"),
        ("a.dxf", " size 10"),
        ("a.html", "<td>10</td><td>4,506</td>"),
    ] {
        assert!(folder.read(file).contains(words), "{file}");
    }
    assert_close(folder.cost(&format!("evaluate {FARM} a.csv")), cost);
    assert!(
        folder
            .ok("verify instances/farm-30.csv proof.gz")
            .contains("--sizes 5:407,10:607")
    );
    folder.fails(
        "verify instances/farm-30.csv proof.gz --max-feeders 5",
        1,
        &["--max-feeders 4, not 5"],
    );
    assert!(folder.ok("view trace.jsonl").contains("A load cut rounds"));
}

#[test]
fn each_limit_can_come_from_an_option_or_from_the_site() {
    let folder = Folder::with("row.csv", ROW);
    folder.write(
        "own.csv",
        "name,x,y,role,max_feeders,reach\nhut,0,0,root,1,\na,100,0,,,\nb,100,100,,,150\n",
    );
    folder.write(
        "two.csv",
        "name,x,y,role,root_capacity\nhut,0,0,root,1\na,100,0,,\nb,200,0,,\nfar,1000,0,root,\n",
    );
    folder.write(
        "edges.csv",
        "from,to,length,max_cables\nhut,a,100,1\na,b,100,\nhut,b,500,\n",
    );
    folder.write(
        "streets.csv",
        "name;role;max_cables;wkt\nhut;root;;POINT (0 0)\na;;;POINT (100 0)\nb;;;POINT (100 10)\n\
         short;street;1;LINESTRING (0 0, 100 0)\nlong;street;;LINESTRING (0 0, 0 10, 100 10, 100 0)\n",
    );
    for (line, expected) in [
        ("row.csv --max-cables 2", 400.0),
        ("row.csv --sizes 1:1,3:1.2", 340.0),
        ("row.csv --sizes 3:2,1:3", 600.0),
        ("own.csv", 100.0 + 20_000f64.sqrt()),
        ("two.csv", 900.0),
        ("edges.csv", 600.0),
        ("edges.csv --column max_cables=", 200.0),
        ("streets.csv", 120.0),
        ("streets.csv --column max_cables=", 110.0),
    ] {
        assert_close(
            folder.cost(&format!("solve {line} --cable-cost 0")),
            expected,
        );
    }
    folder.ok("convert own.csv --no-crossings -o graph.csv");
    assert_close(
        folder.cost("solve graph.csv --cable-cost 0 --no-crossings"),
        100.0 + 20_000f64.sqrt(),
    );
    // A river's reach is no limit.
    folder.write(
        "river.csv",
        "name,x,y,role,reach\nhut,0,0,root,upper\na,100,0,,lower\n",
    );
    assert!(
        folder
            .run("solve river.csv")
            .err
            .contains("not used: \"reach\"")
    );
}

#[test]
fn limits_that_cannot_be_met_get_the_simplest_reason() {
    let folder = Folder::with("row.csv", ROW);
    for (options, words) in [
        (
            "--max-cables 1 --max-feeders 2",
            &[
                "3 cables need at least 3 feeders of 1",
                "--max-feeders to 3",
            ][..],
        ),
        ("--reach 250", &["\"c\" is 300", "--reach to at least 300"]),
        ("--root-capacity 2", &["--root-capacity to 3"]),
        (
            "--cables 4 --sizes 3:1",
            &["4 cables", "largest of --sizes to at least 4"],
        ),
        (
            "--cables 2 --max-cables 3 --max-feeders 2",
            &["no layout meets all the limits"],
        ),
    ] {
        folder.fails(&format!("solve row.csv {options}"), 3, words);
        folder.fails(
            &format!("solve row.csv {options} --certificate none.gz"),
            3,
            words,
        );
        assert!(
            folder
                .ok("verify row.csv none.gz")
                .contains("no layout meets the limits")
        );
        assert_eq!(
            folder.json("verify row.csv none.gz")["status"],
            "infeasible"
        );
    }
}

#[test]
fn a_senseless_limit_is_refused() {
    let folder = Folder::with("row.csv", ROW);
    for option in [
        "--max-cables",
        "--root-capacity",
        "--max-feeders",
        "--reach",
    ] {
        folder.fails(&format!("solve row.csv {option} 0"), 2, &[option, "is 0"]);
    }
    for sizes in [
        "", "5", "5:", "5:1,", "0:1", "5:0", "5:-1", "5:nan", "2.5:1", "5:1,5:2",
    ] {
        let ended = folder.run(&format!("solve row.csv --sizes={sizes}"));
        assert!(
            ended.code == 2 && ended.err.contains("--sizes"),
            "{sizes}: {}",
            ended.err
        );
    }
    folder.write("zero.csv", "from,to,length,max_cables\nhut,a,100,0\n");
    folder.fails("solve zero.csv", 2, &["line 2", "max_cables is 0"]);
    folder.fails(
        "solve instances/tradeoff-8.edges.csv --no-crossings",
        2,
        &["position"],
    );
    folder.fails(
        "solve row.csv --max-cables 2 --relaxation",
        2,
        &["--relaxation"],
    );
    folder.fails(
        "solve row.csv --max-cables 2 --trench-cost 9 --method best-prim",
        4,
        &["heuristic", "max_cables"],
    );
}

#[test]
fn evaluate_names_each_limit_that_a_layout_breaks() {
    let folder = Folder::with(
        "site.csv",
        "name,x,y,role\nhut,0,0,root\na,10,10,\nb,10,0,\nc,0,10,\n",
    );
    folder.write("plan.csv", "from,to\nhut,a\nhut,b\nb,c\n");
    let limits = "--max-cables 1 --root-capacity 2 --max-feeders 1 --reach 20 --no-crossings";
    folder.fails(
        &format!("evaluate site.csv plan.csv {limits}"),
        1,
        &[
            "5 limits",
            "max_cables",
            "root_capacity",
            "max_feeders",
            "reach",
            "no_crossings",
        ],
    );
    folder.fails(
        "solve site.csv --start plan.csv --no-crossings",
        1,
        &["cross"],
    );
}

#[test]
fn studies_keep_to_the_limits() {
    let folder = Folder::with("row.csv", ROW);
    let sweep =
        folder.json("sweep row.csv --prices 1:1,1:10 --soft-cost 0 --max-cables 2 -o sweep.html");
    let costs: Vec<f64> = list(&sweep["scenarios"])
        .iter()
        .map(|case| number(&case["cost"]))
        .collect();
    assert_eq!(costs, [1000.0, 4600.0]);
    let frontier = folder.json("frontier row.csv --sizes 1:1,2:1.5 -o frontier.html");
    assert!(
        list(&frontier["layouts"])
            .iter()
            .all(|piece| number(&piece["cable_length"]) == 600.0),
        "{frontier}"
    );
}

#[cfg(feature = "gis")]
#[test]
fn wind_farms_are_read_from_their_own_formats() {
    let folder = Folder::copy_of("tests/data/wind");
    // The third turbine is behind a square, which its cable passes at a corner.
    let expected = 2000.0 + 2.0 * 170_000f64.sqrt() + 200.0;
    for (file, name) in [
        ("system.yaml", "A03"),
        ("version-1.yaml", "WT3"),
        ("location.yaml", "A03"),
    ] {
        let result = folder.json(&format!("solve {file} --cable-cost 0"));
        assert_close(number(&result["cost"]), expected);
        assert_eq!(result["trenches"][2]["to"], name);
    }
    // A minute of latitude at 54° north.
    assert!((folder.cost("solve degrees.yaml --cable-cost 0") - 1855.1).abs() < 0.1);
    assert!(
        folder
            .run("solve farm.yaml")
            .err
            .contains("--sizes 2:400,5:600")
    );
    let farm = folder.read("farm.yaml");
    for (from, to, words) in [
        (
            "y: [0, 0, 0]",
            "y: [0, 0]",
            &["farm.yaml, line", "3 values"][..],
        ),
        ("2000,", "2km,", &["\"2km\" is not a number"]),
        ("name:", "layouts: []\nname:", &["twice"]),
        (
            "layouts:",
            "layouts:\n  - coordinates: {x: [1], y: [1]}",
            &["--layer"],
        ),
    ] {
        folder.write("farm.yaml", farm.replacen(from, to, 1));
        folder.fails("solve system.yaml", 2, words);
    }
    assert_close(folder.cost("solve system.yaml:2 --cable-cost 0"), expected);
    folder.write("farm.yaml", "!include farm.yaml");
    folder.fails("solve system.yaml", 2, &["circle"]);
}

#[test]
fn a_layout_on_parallel_edges_reads_back_with_the_edges_that_it_had() {
    let folder = Folder::with(
        "site.csv",
        "from,to,cable,trench\nhut,a,9,1\nhut,a,3,5\nhut,a,1,50\na,b,2,1\n",
    );
    assert_close(
        folder.cost("solve site.csv --reach 7 -o plan.json -o plan.csv"),
        14.0,
    );
    assert_close(
        folder.cost("solve site.csv --reach 7 --cable-cost 0 --start plan.json"),
        6.0,
    );
    assert_close(
        folder.cost("evaluate site.csv plan.json --reach 7 --cable-cost 0"),
        6.0,
    );
    assert_close(
        folder.cost("evaluate site.csv plan.csv --reach 7 --cable-cost 0"),
        51.0,
    );
    folder.ok("frontier site.csv --reach 7");
}

#[test]
fn limits_on_streets_lose_no_duct_and_no_length() {
    let streets = "name;role;max_cables;root_capacity;wkt\na;;;;POINT (100 5)\nb;;;;POINT (100 -5)\n\
                   plain;street;;;LINESTRING (0 0, 100 0)\nlarge;street;10;;LINESTRING (0 0, 100 0)\n";
    let folder = Folder::with(
        "site.csv",
        format!("{streets}main;root;;2;LINESTRING (0 -9, 0 9)\n"),
    );
    assert_close(folder.cost("solve site.csv --max-cables 1"), 320.0);
    folder.fails("solve site.csv --root 50,1", 2, &["no capacity"]);
}

#[test]
fn a_proposed_fork_can_make_a_layout_possible() {
    let folder = Folder::with("site.csv", "name,x,y,role\nhut,0,0,root\na,9,3,\nb,9,-3,\n");
    let line = "solve site.csv --max-feeders 1 --trench-cost 3";
    folder.fails(&format!("{line} --reach 10.5"), 3, &["no layout"]);
    assert_eq!(
        folder.json(&format!("{line} --reach 10.5 --junctions auto"))["status"],
        "optimal"
    );
    folder.fails(
        &format!("{line} --reach 9.5 --junctions auto --certificate none.gz"),
        3,
        &["no layout"],
    );
    folder.ok("verify site.csv none.gz");
}

#[test]
fn a_proof_holds_at_many_cables_and_needs_its_sizes_in_order() {
    let folder = Folder::with(
        "site.csv",
        "name,x,y,role\nhut,0,0,root\na,1.1,2.3,\nb,2.7,0.9,\nc,3.1,3.3,\nd,0.7,4.9,\n",
    );
    assert_eq!(
        folder.json("solve site.csv --cables 900000 --reach 1000 --certificate proof.jsonl")["status"],
        "optimal"
    );
    folder.ok("verify site.csv proof.jsonl");
    folder.ok("solve site.csv --sizes 1:1 --certificate proof.jsonl");
    folder.write(
        "forged.jsonl",
        folder
            .read("proof.jsonl")
            .replacen("[[1,1.0]]", "[[2,1.0],[1,1.0]]", 1),
    );
    folder.fails("verify site.csv forged.jsonl", 1, &["rising order"]);
}
