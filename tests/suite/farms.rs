//! Strings, clearance, ground and root lines, through the command. Each cost is worked out by hand.

use crate::support::{Folder, assert_close, list, number};
use serde_json::{Value, json};

const W: &str = "--cable-cost 0 --no-crossings";
const ROW: &str = "name,x,y,role\nOSS,0,0,root\nT1,1000,0,\nT2,2000,0,\nT3,3000,0,\nT4,4000,0,\nT5,5000,0,\nT6,6000,0,\n";
/// M is in the middle of the other four.
const CROSS: &str =
    "name,x,y,role\nOSS,0,0,root\nU,1000,500,\nM,1000,0,\nD,1000,-500,\nF,2000,0,\n";

fn drawing(features: &[(Value, &str, Value)]) -> String {
    let feature = |(properties, kind, coordinates): &(Value, &str, Value)| json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}});
    let features: Vec<Value> = features.iter().map(feature).collect();
    let system = json!({"type": "name", "properties": {"name": "local"}});
    json!({"type": "FeatureCollection", "crs": system, "features": features}).to_string()
}

fn point(name: &str, at: [i32; 2]) -> (Value, &'static str, Value) {
    let role = if name == "OSS" { "root" } else { "terminal" };
    (json!({"name": name, "role": role}), "Point", json!(at))
}

fn rectangle(
    properties: Value,
    [west, south, east, north]: [i32; 4],
) -> (Value, &'static str, Value) {
    let ring = [
        [west, south],
        [east, south],
        [east, north],
        [west, north],
        [west, south],
    ];
    (properties, "Polygon", json!([ring]))
}

#[test]
fn branches_are_limited_by_the_option_or_by_the_point() {
    let folder = Folder::with("cross.csv", CROSS);
    let slope = 1000f64.hypot(500.0);
    for (most, cost) in [
        (3, 3000.0),
        (2, 2000.0 + slope),
        (1, 1000.0 + 2.0 * slope),
        (0, 3000.0 + 2.0 * slope),
    ] {
        let line =
            format!("solve cross.csv --cable-cost 0 --max-branches {most} --certificate proof");
        assert_close(folder.cost(&line), cost);
        assert!(
            folder
                .ok("verify cross.csv proof")
                .contains(&format!("--max-branches {most}"))
        );
    }
    folder.write("own.csv", "name,x,y,role,max_branches\nOSS,0,0,root,\nU,1000,500,,\nM,1000,0,,2\nD,1000,-500,,\nF,2000,0,,\n");
    assert_close(
        folder.cost("solve own.csv --cable-cost 0 --max-branches 0"),
        2500.0 + slope,
    );
    folder.ok("convert own.csv -o graph.csv");
    assert_close(
        folder.cost("solve graph.csv --cable-cost 0"),
        2000.0 + slope,
    );
    folder.write("star.csv", "from,to\nOSS,M\nM,U\nM,D\nM,F\n");
    folder.fails(
        "evaluate cross.csv star.csv --max-branches 1",
        1,
        &["\"M\" has 3 branches, and may have 1"],
    );
}

#[test]
fn a_limit_that_leaves_no_layout_names_the_point_or_the_value() {
    let folder = Folder::with("cross.csv", CROSS);
    folder.write("star.csv", "from,to,length\nOSS,M,1\nM,U,1\nM,D,1\nM,F,1\n");
    for (line, words) in [
        (
            "star.csv --max-branches 2",
            &["\"M\" is the only way to 3", "max_branches to 3"][..],
        ),
        (
            "star.csv --max-branches 0",
            &["\"U\"", "--max-branches to 1"],
        ),
        (
            "cross.csv --max-branches 0 --max-feeders 3",
            &["--max-feeders to 4"],
        ),
        (
            "cross.csv --load 8.25 --sizes 8:1",
            &["\"F\" has a load of 8.25", "at least 8.25"],
        ),
    ] {
        folder.fails(&format!("solve {line}"), 3, words);
    }
    // In a lattice of triangles, each side passes two other points at 87% of its length.
    let lattice = (0..400).map(|cell| (cell % 20, cell / 20)).map(|(x, y)| {
        let role = if (x, y) == (10, 10) { "root" } else { "" };
        format!("P{x}-{y},{},{},{role}\n", 100 * x + 50 * (y % 2), 87 * y)
    });
    folder.write(
        "lattice.csv",
        "name,x,y,role\n".to_owned() + &lattice.collect::<String>(),
    );
    folder.fails(
        "solve lattice.csv --max-edge 110 --clearance 95",
        3,
        &["no root can reach", "lower --clearance to 86.7,"],
    );
    folder.ok("solve lattice.csv --max-edge 110 --clearance 86.7 --method mod-prim");
    // Points that are nearer to each other than the clearance always leave a way.
    let crowded = folder.json("solve lattice.csv --max-edge 110 --clearance 150 --method mod-prim");
    assert!(
        crowded["warnings"]
            .to_string()
            .contains("400 points stand within the clearance")
    );
    // A ring of turbines whose circles overlap lets no feeder out.
    let ring =
        "name,x,y,role\nOSS,0,0,root\nN,0,100,\nE,100,0,\nS,0,-100,\nW,-100,0,\nfar,300,0,\n";
    folder.write("ring.csv", ring);
    folder.fails(
        "solve ring.csv --clearance 80 --max-branches 0",
        3,
        &["lower --clearance", "\"OSS\" – \"far\""],
    );
    folder.ok("solve ring.csv --clearance 60 --max-branches 0");
    // Between two circles that touch, a trench leaves along their tangent.
    folder.write("row.csv", ROW);
    let tight = folder.json("solve row.csv --clearance 1000 --max-branches 0");
    assert!(number(&tight["nearest_pass"]["distance"]) >= 1000.0);
}

#[test]
fn a_string_that_crosses_at_a_point_crosses() {
    let folder = Folder::with("cross.csv", CROSS);
    folder.write("across.csv", "from,to\nOSS,U\nU,M\nM,D\nOSS,F\n");
    folder.write("touching.csv", "from,to\nOSS,U\nU,M\nOSS,D\nOSS,F\n");
    folder.fails(
        &format!("evaluate cross.csv across.csv {W}"),
        1,
        &["a string crosses the trench \"OSS\" – \"F\" at \"M\""],
    );
    assert!(
        folder
            .ok(&format!("evaluate cross.csv touching.csv {W}"))
            .contains("nearest pass 0, of the trench \"OSS\" – \"F\" at \"M\"")
    );
    // With a clearance the feeder passes M on the side where no cable leaves it.
    let result = folder.json(&format!(
        "evaluate cross.csv touching.csv {W} --clearance 50"
    ));
    assert!((50.0..52.0).contains(&number(&result["nearest_pass"]["distance"])));
    folder.write("mirrored.csv", "from,to\nOSS,D\nD,M\nOSS,U\nOSS,F\n");
    assert_close(
        folder.cost(&format!(
            "evaluate cross.csv mirrored.csv {W} --clearance 50"
        )),
        number(&result["cost"]),
    );
    folder.fails(
        &format!("evaluate cross.csv across.csv {W} --clearance 50"),
        1,
        &["cross"],
    );
}

#[test]
fn a_feeder_bends_round_the_turbines_in_its_way() {
    let folder = Folder::with("row.csv", ROW);
    let line = format!("row.csv {W} --max-cables 3");
    assert_eq!(
        folder.json(&format!("solve {line}"))["nearest_pass"]["distance"],
        0.0
    );
    let result = folder.json(&format!(
        "solve {line} --clearance 50 --certificate proof -o plan.json -o plan.csv -o cables.csv"
    ));
    let round_circles = 7000.0 + 2.0 * ((1000f64.powi(2) - 2500.0).sqrt() + 50.0 * 0.05f64.asin());
    assert!(
        (round_circles..round_circles + 0.2).contains(&number(&result["cost"])),
        "{result}"
    );
    assert!(number(&result["nearest_pass"]["distance"]) >= 50.0 && result["clearance"] == 50.0);
    assert!(folder.ok("verify row.csv proof").contains("--clearance 50"));
    folder.fails(
        "verify row.csv proof --clearance 0",
        1,
        &["--clearance 50.0, not 0.0"],
    );
    // A result tells its own clearance, and a schedule does not.
    assert_close(
        folder.cost(&format!("evaluate {line} plan.json")),
        number(&result["cost"]),
    );
    assert_close(
        folder.cost(&format!("evaluate {line} plan.csv --clearance 50")),
        number(&result["cost"]),
    );
    for file in ["plan.csv", "cables.csv"] {
        let text = folder.read(file);
        let ends: Vec<_> = text.lines().map(|line| &line[line.len() - 3..]).collect();
        assert_eq!(ends, ["der", "1,1", "1,2", "1,3", "2,1", "2,2", "2,3"]);
    }
    // What is dug already stays where it is.
    assert_close(
        folder.cost(&format!("solve {line} --clearance 50 --existing OSS,T4")),
        5000.0,
    );
    folder.write("edges.csv", "from,to,length\na,b,1\n");
    folder.fails(
        "solve edges.csv --clearance 5",
        2,
        &["--clearance needs points in open ground"],
    );
    folder.fails("solve row.csv --clearance -5", 2, &["--clearance"]);
}

#[test]
fn forks_keep_the_clearance_too() {
    let folder = Folder::new();
    let result = folder
        .json("solve instances/courtyard.geojson --trench-cost 5 --junctions auto --clearance 4");
    assert!(
        number(&result["nearest_pass"]["distance"]) >= 4.0
            && !list(&result["junctions"]).is_empty(),
        "{result}"
    );
}

#[test]
fn dear_ground_is_crossed_or_gone_round() {
    let site = |factor: Value, turbine: [i32; 2]| {
        let ground = rectangle(
            json!({"role": "ground", "trench_factor": factor}),
            [500, -100, 1500, 100],
        );
        Folder::with(
            "site.geojson",
            drawing(&[point("OSS", [0, 0]), point("T", turbine), ground]),
        )
    };
    let round = 1000.0 + 2.0 * 500f64.hypot(100.0);
    for (factor, turbine, prices, cost) in [
        (5.0, [2000, 0], "--cable-cost 0", round),
        (1.01, [2000, 0], "--cable-cost 0", 2010.0),
        (0.5, [2000, 0], "--cable-cost 0", 1500.0),
        // The cable is dear enough to take the short way.
        (5.0, [2000, 0], "--cable-cost 1000", 2_006_000.0),
        // From within it, the way out is by the nearest side.
        (
            5.0,
            [1400, 90],
            "--cable-cost 0",
            500f64.hypot(100.0) + 900.0 + 50.0,
        ),
    ] {
        let folder = site(json!(factor), turbine);
        let found = folder.cost(&format!(
            "solve site.geojson {prices} --certificate proof -o plan.json -o plan.svg"
        ));
        assert_close(found, cost);
        assert_close(
            folder.cost(&format!("evaluate site.geojson plan.json {prices}")),
            cost,
        );
        assert!(
            folder.ok("verify site.geojson proof").contains("optimal")
                && folder.read("plan.svg").contains(">ground<")
        );
    }
    site(Value::Null, [2000, 0]).fails("solve site.geojson", 2, &["ground", "trench_factor"]);
    // The seam between two areas is no way through, and where they overlap the dearer counts.
    let ground = |factor: f64, corners| {
        rectangle(json!({"role": "ground", "trench_factor": factor}), corners)
    };
    let areas = [
        ground(1.1, [500, 0, 1500, 900]),
        ground(1.1, [500, -900, 1500, 0]),
        ground(1.3, [1400, -900, 1600, 900]),
    ];
    let folder = Folder::with(
        "site.geojson",
        drawing(&[&[point("OSS", [0, 0]), point("T", [2000, 0])], &areas[..]].concat()),
    );
    assert_close(
        folder.cost("solve site.geojson --cable-cost 0"),
        2000.0 + 90.0 + 60.0,
    );
}

#[test]
fn a_root_line_is_met_at_its_nearest_place() {
    let main = (
        json!({"name": "main", "role": "root"}),
        "LineString",
        json!([[0, 0], [1000, 0]]),
    );
    let homes = [
        point("a", [200, 100]),
        point("b", [200, 300]),
        point("c", [900, -50]),
        point("d", [1300, 400]),
    ];
    let folder = Folder::with(
        "site.geojson",
        drawing(&[std::slice::from_ref(&main), &homes].concat()),
    );
    assert_close(
        folder.cost(&format!(
            "solve site.geojson {W} --certificate proof -o plan.csv"
        )),
        850.0,
    );
    assert_close(
        folder.cost(&format!("evaluate site.geojson plan.csv {W}")),
        850.0,
    );
    assert!(folder.ok("verify site.geojson proof").contains("optimal"));
    let single = folder.json(&format!(
        "solve site.geojson {W} --max-cables 1 --clearance 10"
    ));
    assert!(
        (950.5..951.0).contains(&number(&single["cost"])),
        "{single}"
    );
    // Round a wall, the trench ends where it comes down.
    let wall = rectangle(json!({"role": "hard"}), [100, 40, 230, 60]);
    folder.write("walled.geojson", drawing(&[main, homes[0].clone(), wall]));
    assert_close(
        folder.cost("solve walled.geojson --cable-cost 0"),
        50.0 + 60.0,
    );
}

#[test]
fn radial_strings_do_not_fork_at_a_place_that_is_not_built() {
    let folder = Folder::with(
        "site.csv",
        "name,x,y,role,opening_cost\nA,0,0,root,0\nB,1000,0,root,5000\nd,1300,500,,\ne,1300,-500,,\n",
    );
    let uses_both = |options: &str| {
        let result = folder.json(&format!(
            "solve site.csv --cable-cost 0 --max-roots 1 {options}"
        ));
        let roots = ["A", "B"].map(|root| {
            list(&result["trenches"])
                .iter()
                .any(|trench| trench["from"] == root)
        });
        roots == [true, true]
    };
    assert!(uses_both("") && !uses_both("--max-branches 1"));
}
