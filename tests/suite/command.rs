//! The command line: results, errors, exit statuses and files.

use crate::support::{Folder, NENUFAR, assert_close, list, number};
use serde_json::json;
use std::io::Write;
use std::process::Stdio;

const TRIANGLE: &str = "from,to,length\nhut,A,4\nA,B,9\nhut,B,12\n";
const POINTS: &str = "name,x,y,role\nhut,0,0,root\nA,30,0,\nB,30,40,\nC,300,40,\n";

#[test]
fn the_json_result_has_the_promised_fields() {
    let result = Folder::with("edges.csv", TRIANGLE).json("solve edges.csv");
    let expected = json!({
        "format_version": 1,
        "status": "optimal",
        "cost": 30.0,
        "lower_bound": 30.0,
        "gap": 0.0,
        "cable_length": 17.0,
        "trench_length": 13.0,
        "soft_crossings": 0,
        "nodes": 1,
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(field, value)| assert_eq!(&result[field], value, "{field}"));
    let trenches: Vec<_> = list(&result["trenches"])
        .iter()
        .map(|trench| {
            json!([
                trench["from"],
                trench["to"],
                trench["cables"],
                trench["length"]
            ])
        })
        .collect();
    assert_eq!(
        trenches,
        [json!(["hut", "A", 2, 4.0]), json!(["A", "B", 1, 9.0])]
    );
    assert!(number(&result["seconds"]) > 0.0);
}

#[test]
fn a_packed_proof_has_the_same_bytes_on_any_threads() {
    let folder = Folder::with("points.csv", POINTS);
    let packed = |threads: u32| {
        let name = format!("{threads}.jsonl.gz");
        folder.ok(&format!(
            "solve points.csv --threads {threads} --certificate {name}"
        ));
        std::fs::read(folder.path(&name)).unwrap()
    };
    assert_eq!(packed(1), packed(2));
}

#[test]
fn bad_input_names_the_file_and_the_place() {
    let folder = Folder::new();
    for (content, words) in [
        (
            "from,to,length\na,b,1\n\nb,c,-2\n",
            &["line 4", "-2", "zero or more"][..],
        ),
        ("from,to,cable,trench\na,b,NaN,1\n", &["line 2", "NaN"]),
        ("from,to,length\na,b,inf\n", &["line 2", "finite"]),
        ("from,to,length\na,b\n", &["line 2", "missing"]),
        ("from,to\na,b\n", &["line 1", "no weights"]),
        ("name,x,y\na,0,0\n", &["no root", "--root"]),
        ("name,x,y,role\na,0,0,rot\n", &["line 2", "rot"]),
        (
            "name,x,y,role,cables\na,0,0,root,\nb,1,1,,1.5\n",
            &["line 3", "whole number"],
        ),
        (
            "name,x,y,role,cables\na,0,0,root,\nb,1,1,,-1\n",
            &["line 3", "whole number"],
        ),
        (
            "name,x,y,role\na,2.19,47.37,root\nb,2.2,47.38,\n",
            &["longitude and latitude", "--crs"],
        ),
        ("", &["empty"]),
        (
            "{\"type\": \"FeatureCollection\", \"features\": [",
            &["JSON", "line 1"],
        ),
    ] {
        folder.write("site.txt", content);
        folder.fails("solve site.txt", 2, &[&["site.txt"], words].concat());
    }
    folder.fails("solve absent.csv", 2, &["absent.csv"]);
    folder.fails(
        "solve instances/nenufar.geojson --root 639100,6697570",
        2,
        &["inside a hard obstacle", "lofar-field"],
    );
    folder.fails(
        "solve instances/nenufar.geojson --root nowhere",
        2,
        &["nowhere"],
    );
    for option in [
        "--cable-cost -1",
        "--trench-cost nan",
        "--soft-cost inf",
        "--max-edge -5",
        "--gap -1",
        "--max-roots 0",
        "--cable-cost 0 --trench-cost 0",
    ] {
        folder.fails(
            &format!("solve instances/cover-11.edges.csv {option}"),
            2,
            &[option.split(' ').next().unwrap()],
        );
    }
}

#[test]
fn unreachable_points_are_named_with_the_edge_length_that_would_do() {
    let folder = Folder::with("points.csv", POINTS);
    folder.fails(
        "solve points.csv --max-edge 35",
        3,
        &["\"B\", \"C\"", "--max-edge that would do is 270"],
    );
    folder.ok("solve points.csv --max-edge 270");
    folder.fails(
        "solve points.csv --max-edge 100 --root hut --root 300,0 --max-roots 1",
        3,
        &["2 separate pieces", "is 270"],
    );
    folder.write("edges.csv", "from,to,length\na,b,1\nc,d,1\n");
    folder.fails("solve edges.csv", 3, &["\"c\", \"d\""]);
}

#[test]
fn contradictions_are_named() {
    let folder = Folder::with("points.csv", POINTS);
    folder.fails(
        "solve points.csv --require A,B --forbid B,A",
        3,
        &["\"A\" – \"B\"", "both required and forbidden"],
    );
    folder.fails(
        "solve points.csv --require A,B --require B,hut --require hut,A",
        3,
        &["cycle", "\"A\"", "\"B\"", "\"hut\""],
    );
    folder.fails(
        "solve points.csv --require hut,C --max-edge 280",
        3,
        &["\"hut\" – \"C\"", "--max-edge"],
    );
    folder.fails(
        "solve points.csv --forbid C,A --forbid C,B --forbid C,hut",
        3,
        &["\"C\"", "forbid"],
    );
    folder.fails("solve points.csv --require A,Z", 2, &["\"Z\""]);
}

#[test]
fn tiny_and_coincident_sites_are_fine() {
    let folder = Folder::new();
    for (rows, cost) in [
        ("", 0.0),
        ("b,3,4,\n", 10.0),
        ("b,0,0,\nc,0,0,\n", 0.0),
        ("b,3,4,\nc,3,4,\n", 15.0),
    ] {
        folder.write("site.csv", format!("name,x,y,role\na,0,0,root\n{rows}"));
        let result = folder.json(
            "solve site.csv -o a.svg -o a.html -o a.dxf -o a.geojson -o a.csv --certificate proof \
             --trace trace",
        );
        assert_eq!(
            (result["status"].as_str(), number(&result["cost"])),
            (Some("optimal"), cost)
        );
        assert!(!folder.read("a.svg").contains("NaN"));
        folder.ok("verify site.csv proof");
        folder.ok("view trace -o page.html");
    }
}

#[test]
fn decisions_and_roots_change_the_cost() {
    let folder = Folder::with("edges.csv", TRIANGLE);
    for (options, cost) in [
        ("--forbid A,B", 32.0),
        ("--require hut,B", 32.0),
        ("--existing hut,B", 20.0),
        ("--cables 2", 47.0),
        ("--root B", 35.0),
        ("--root hut --root B", 8.0),
    ] {
        assert_eq!(
            folder.cost(&format!("solve edges.csv {options}")),
            cost,
            "{options}"
        );
    }
    let result = folder.json("solve edges.csv --root hut --root B --opening-cost 5");
    assert_eq!(
        (number(&result["cost"]), &result["roots"]),
        (13.0, &json!(["hut"]))
    );
}

#[test]
fn evaluate_prices_a_layout_or_says_what_is_wrong() {
    let folder = Folder::with("edges.csv", format!("{TRIANGLE}B,C,1\n"));
    let evaluated = |rows: &str| {
        folder.write("layout.csv", format!("from,to\n{rows}"));
        "evaluate edges.csv layout.csv"
    };
    assert_eq!(folder.cost(evaluated("A,hut\nhut,B\nC,B\n")), 46.0);
    folder.fails(
        &format!("{} --forbid B,hut", evaluated("A,hut\nhut,B\nC,B\n")),
        1,
        &["forbidden"],
    );
    folder.fails(
        &format!("{} --require A,B", evaluated("A,hut\nhut,B\nC,B\n")),
        1,
        &["required"],
    );
    folder.fails(
        evaluated("hut,A\nA,B\nB,hut\nB,C\n"),
        1,
        &["layout.csv", "cycle"],
    );
    folder.fails(evaluated("hut,A\nA,B\n"), 1, &["unreached", "\"C\""]);
    folder.fails(
        evaluated("hut,A\nA,B\nA,C\n"),
        1,
        &["\"A\" – \"C\"", "does not exist"],
    );
    folder.fails("solve edges.csv --start layout.csv", 1, &["does not exist"]);
}

#[test]
fn a_result_or_its_schedule_is_a_layout_to_price_or_start_from() {
    let folder = Folder::new();
    let cost = folder.cost(&format!("solve {NENUFAR} -o result.json -o trenches.csv"));
    for layout in ["result.json", "trenches.csv"] {
        assert_eq!(folder.cost(&format!("evaluate {NENUFAR} {layout}")), cost);
        assert_eq!(
            folder.cost(&format!(
                "solve {NENUFAR} --method mod-prim --start {layout}"
            )),
            cost
        );
    }
    assert!(folder.cost(&format!("solve {NENUFAR} --method mod-prim")) > cost);
}

#[test]
fn proposed_forks_save_and_are_proven() {
    let folder = Folder::with(
        "site.csv",
        "name,x,y,role\nhut,0,0,root\nA,100,0,\nB,50,86.60254037844386,\n",
    );
    let result = folder
        .json("solve site.csv --cable-cost 0 --junctions auto --certificate proof -o result.json");
    // The Steiner tree of an equilateral triangle.
    assert_close(number(&result["cost"]), 100.0 * 3f64.sqrt());
    assert_eq!(list(&result["junctions"]).len(), 1);
    assert_eq!(folder.json("verify site.csv proof")["status"], "optimal");
    assert_close(
        folder.cost("evaluate site.csv result.json --cable-cost 0 --junctions auto"),
        100.0 * 3f64.sqrt(),
    );
}

#[test]
fn overlaps_and_crossings_are_reported() {
    let folder = Folder::with(
        "site.csv",
        "name,x,y,role\nhut,0,0,root\nA,10,0,\nB,4,0,\nC,6,5,\nD,6,-5,\n",
    );
    folder.write("layout.csv", "from,to\nhut,A\nhut,B\nhut,C\nC,D\n");
    let result = folder.json("evaluate site.csv layout.csv");
    assert_eq!(
        result["overlaps"],
        json!([{"trenches": [["hut", "A"], ["hut", "B"]], "length": 4.0}])
    );
    assert_eq!(
        result["crossings"],
        json!([{"trenches": [["hut", "A"], ["C", "D"]], "at": [6.0, 0.0]}])
    );
}

#[test]
fn a_dash_reads_standard_input() {
    let mut child = Folder::new()
        .command("solve - --json")
        .current_dir(".")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(TRIANGLE.as_bytes())
        .unwrap();
    assert!(
        String::from_utf8(child.wait_with_output().unwrap().stdout)
            .unwrap()
            .contains("\"cost\":30.0")
    );
}

#[test]
fn a_huge_complete_graph_stops_with_a_layout_or_says_why_not() {
    let folder = Folder::new();
    folder.ok("generate --points 6500 -o site.csv");
    let result = folder.json("solve site.csv --memory-limit 60M --certificate proof");
    assert_eq!(
        (result["status"].as_str(), list(&result["trenches"]).len()),
        (Some("memory_limit"), 6499)
    );
    assert_eq!(folder.json("verify site.csv proof")["status"], "bound");
    assert_eq!(
        list(&folder.json("solve site.csv --time-limit 0")["trenches"]).len(),
        6499
    );
    folder.fails(
        "solve site.csv --max-edge 900 --memory-limit 1K",
        4,
        &["--memory-limit"],
    );
}

#[test]
fn generated_instances_depend_on_the_seed_alone() {
    let folder = Folder::new();
    for kind in [
        "uniform",
        "clustered",
        "grid",
        "random-weight",
        "random-weight --edges 40",
    ] {
        let [first, again, other] =
            [1, 1, 2].map(|seed| folder.ok(&format!("generate {kind} --points 16 --seed {seed}")));
        assert!(
            first == again && (first != other || kind == "grid"),
            "{kind}"
        );
        assert_eq!(
            first.lines().count() - 1,
            if kind.ends_with("40") {
                40
            } else if kind.ends_with("weight") {
                120
            } else {
                16
            }
        );
        folder.write("site.csv", first);
        assert_eq!(list(&folder.json("solve site.csv")["trenches"]).len(), 15);
    }
    folder.fails("generate --points 1", 2, &["--points"]);
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    let folder = Folder::new();
    for command in [
        "", "solve", "verify", "evaluate", "sweep", "frontier", "view", "convert", "generate",
    ] {
        assert!(
            folder
                .ok(&format!("{command} --help"))
                .contains(&format!("  cabletrench {command}")),
            "{command}"
        );
    }
    assert!(folder.ok("completions bash").contains("--trench-cost"));
}
