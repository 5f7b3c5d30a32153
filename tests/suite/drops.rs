//! Clear drops, with lengths that were worked out on paper; and plans that name no rule.

use crate::support::{Folder, assert_close, list, number};
use serde_json::Value;

/// The root is on the street, which runs east from it. Each row has a name, a role, `drops` and a
/// geometry.
fn site(rows: &[&str]) -> Folder {
    let fixed = "name;role;drops;wkt\nhub;root;;POINT (0 0)\nmain;street;;LINESTRING (0 0, 200 0)";
    Folder::with("site.csv", format!("{fixed}\n{}\n", rows.join("\n")))
}

fn house(name: &str, [west, south, east, north]: [i32; 4]) -> String {
    format!(
        "{name};;;POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"
    )
}

fn drop_to<'a>(result: &'a Value, name: &str) -> &'a Value {
    list(&result["trenches"])
        .iter()
        .find(|trench| trench["to"] == name)
        .unwrap()
}

/// A drop keeps a centimetre from each corner.
#[track_caller]
fn assert_drop(result: &Value, name: &str, length: f64, crosses: &str) {
    let drop = drop_to(result, name);
    assert!(
        (number(&drop["length"]) - length).abs() < 0.05 && drop["crosses"] == crosses,
        "{drop}"
    );
}

#[test]
fn small_towns_cost_what_was_worked_out() {
    Folder::copy_of("tests/data/drops").check_cases();
}

#[test]
fn no_drop_slips_between_houses_that_share_a_wall() {
    let row = [house("a", [40, 10, 50, 20]), house("b", [50, 10, 70, 20])];
    let result = site(&[&row[0], &row[1], "back;;;POINT (50 30)"]).json("solve site.csv");
    assert_drop(&result, "a", 10.0, "");
    assert_drop(&result, "b", 10.0, "");
    assert_drop(&result, "back", 200f64.sqrt() + 20.0, "");
}

#[test]
fn a_house_in_a_closed_courtyard_says_what_it_crosses_in_every_output() {
    let block = "block;;;POLYGON ((40 10, 90 10, 90 60, 40 60, 40 10), (50 20, 80 20, 80 50, 50 50, 50 20))";
    let folder = site(&[
        block,
        &house("shed", [60, 30, 65, 35]),
        &house("kiosk", [55, 2, 70, 4]),
    ]);
    let files = ["csv", "geojson", "svg", "html", "dxf"].map(|ending| format!("plan.{ending}"));
    let result = folder.json(&format!("solve site.csv -o {}", files.join(" -o ")));
    // It must cross the block, and goes round the kiosk.
    assert_drop(&result, "shed", 5f64.hypot(26.0) + 4.0, "building block");
    let warnings = result["warnings"].to_string();
    assert!(
        warnings.contains("no clear way") && warnings.contains("shed"),
        "{warnings}"
    );
    assert!(folder.read("plan.html").contains("no clear way"));
    for file in files {
        assert!(folder.read(&file).contains("building block"), "{file}");
    }
}

#[test]
fn a_point_within_a_building_is_reached_at_its_wall() {
    let result =
        site(&[&house("flats", [40, 10, 60, 40]), "door;;;POINT (50 35)"]).json("solve site.csv");
    assert_drop(&result, "door", 10.0, "");
}

#[test]
fn a_street_may_take_no_drops_and_is_then_in_the_way() {
    let folder = site(&[
        "bypass;street;no;LINESTRING (0 0, 0 20, 60 20)",
        "a;;;POINT (50 25)",
    ]);
    assert_drop(
        &folder.json("solve site.csv"),
        "a",
        10f64.hypot(5.0) + 20.0,
        "",
    );
    let nearest = folder.json("solve site.csv --drops nearest");
    assert_close(number(&drop_to(&nearest, "a")["length"]), 25.0);
}

#[test]
fn a_hard_obstacle_is_never_crossed() {
    let moat = "moat;hard;;POLYGON ((40 10, 90 10, 90 60, 40 60, 40 10), (50 20, 80 20, 80 50, 50 50, 50 20))";
    site(&[moat, "a;;;POINT (60 30)"]).fails("solve site.csv", 2, &["\"a\"", "hard obstacles"]);
    // However long the way round is.
    let wall = "wall;hard;;POLYGON ((-900 10, 2000 10, 2000 11, -900 11, -900 10))";
    let result = site(&[wall, "a;;;POINT (0 11)"]).json("solve site.csv");
    assert_drop(&result, "a", 901.0 + 900f64.hypot(10.0), "");
}

#[test]
fn a_street_is_cut_at_an_obstacle_and_serves_the_homes_before_it() {
    let folder = site(&[
        "pond;hard;;POLYGON ((150 -9, 160 -9, 160 9, 150 9, 150 -9))",
        "a;;;POINT (140 10)",
    ]);
    for rule in ["clear", "nearest"] {
        assert_close(
            folder.cost(&format!("solve site.csv --drops {rule}")),
            2.0 * 150.0,
        );
    }
}

#[test]
fn a_root_uses_several_drops_and_is_no_short_cut_when_it_is_closed() {
    let street = "name;role;opening_cost;wkt\nring;street;;LINESTRING (0 0, 500 0, 500 40, 0 40)";
    let homes = "a;;;POINT (0 -10)\nb;;;POINT (0 50)";
    let plant = "plant;root;9000;POLYGON ((10 10, 20 20, 10 30, 0 20, 10 10))";
    let folder = Folder::with("one.csv", format!("{street}\n{homes}\n{plant}\n"));
    assert_close(
        folder.cost("solve one.csv --max-cables 1"),
        9000.0 + 2.0 * 60.0,
    );
    folder.write(
        "two.csv",
        folder.read("one.csv") + "hub;root;;POINT (0 0)\n",
    );
    assert_close(
        folder.cost("solve two.csv --certificate proof.gz"),
        2.0 * (20.0 + 1040.0),
    );
    assert!(folder.ok("verify two.csv proof.gz").contains("optimal"));
}

#[test]
fn the_drop_price_holds_in_studies_models_and_proofs() {
    let folder = Folder::copy_of("tests/data/drops");
    let priced = "drop-price.geojson --trench-cost 10 --drop-cost 4";
    let result = folder.json(&format!(
        "solve {priced} --certificate proof.gz -o plan.json"
    ));
    assert_eq!(
        [&result["costs"]["trench"], &result["weighted_length"]].map(number),
        [580.0, 50.0]
    );
    assert!(
        folder
            .ok("verify drop-price.geojson proof.gz")
            .contains("--drop-cost 4")
    );
    folder.ok(&format!("convert {priced} -o graph.csv"));
    assert_close(
        folder.cost("solve graph.csv --trench-cost 10 --drop-cost 4"),
        650.0,
    );
    assert_close(
        folder.cost(&format!("solve {priced} --sizes 5:2")),
        70.0 + 2.0 * 580.0,
    );
    assert_close(
        folder.cost("evaluate drop-price.geojson plan.json --trench-cost 0 --drop-cost 4"),
        150.0,
    );
    folder.fails(
        "frontier drop-price.geojson --drop-cost 4",
        2,
        &["finite --range"],
    );
    folder.fails(
        "solve free-crossing.geojson --drop-cost 4",
        2,
        &["--streets"],
    );
}

#[cfg(feature = "gis")]
/// An extract with a street from 0,0 to 100,0, and further `nodes`, in metres east and north.
fn extract(nodes: &[(i32, f64, f64)], elements: &str) -> Folder {
    let node = |&(id, east, north): &(i32, f64, f64)| {
        let (longitude, latitude) = (east / 111_319.49, north / 110_574.28);
        format!("<node id='{id}' lon='{longitude}' lat='{latitude}'/>")
    };
    let ends = [(1, 0.0, 0.0), (2, 100.0, 0.0)];
    let nodes: String = ends.iter().chain(nodes).map(node).collect();
    let street = way(1, &[1, 2], "highway=residential");
    Folder::with("town.osm", format!("<osm>{nodes}{street}{elements}</osm>"))
}

fn way(id: i32, nodes: &[i32], tags: &str) -> String {
    let nodes = nodes.iter().map(|node| format!("<nd ref='{node}'/>"));
    let tags = tags.split_whitespace().map(|tag| {
        let (key, value) = tag.split_once('=').unwrap();
        format!("<tag k='{key}' v='{value}'/>")
    });
    format!(
        "<way id='{id}'>{}</way>",
        String::from_iter(nodes.chain(tags))
    )
}

fn rounded_drop(result: &Value, name: &str) -> (f64, String) {
    let drop = drop_to(result, name);
    let crosses = drop["crosses"].as_str().unwrap();
    (number(&drop["length"]).round(), crosses.to_owned())
}

#[test]
fn drops_keep_out_of_water_and_off_railways_but_pass_over_a_culvert() {
    let drop = |nodes: &[i32], tags: &str| {
        let hut = [(7, 49.9, 20.0), (8, 50.1, 20.0), (9, 50.0, 20.1)];
        let line = [(3, -2000.0, 10.0), (4, 74.0, 10.0), (5, 2000.0, 10.0)];
        let ways = way(2, nodes, tags) + &way(3, &[7, 8, 9, 7], "building=hut");
        let folder = extract(&[hut, line].concat(), &ways);
        rounded_drop(&folder.json("solve town.osm --root 0,0"), "way/3")
    };
    assert_eq!(drop(&[3, 4], "waterway=stream"), (36.0, String::new()));
    assert_eq!(drop(&[3, 4], "railway=rail"), (36.0, String::new()));
    let culvert = "waterway=stream tunnel=culvert";
    assert_eq!(drop(&[3, 4], culvert), (20.0, String::new()));
    // The extract lacks node 99, so the stream goes on there.
    for nodes in [&[3, 5][..], &[3, 4, 99], &[99, 4, 3]] {
        let named = "waterway=stream name=Bach";
        assert_eq!(drop(nodes, named), (20.0, "water Bach".into()));
    }
}

#[test]
fn a_building_that_the_extract_cuts_is_connected_and_is_in_the_way() {
    let whole = [(11, 49.9, 30.0), (12, 50.1, 30.0), (13, 50.0, 30.1)];
    let cut = [(21, 40.0, 10.0), (22, 60.0, 10.0), (23, 50.0, 20.0)];
    let in_parts = [(31, 80.0, 15.0), (32, 90.0, 15.0), (33, 85.0, 20.0)];
    let elements = [
        way(2, &[11, 12, 13, 11], "building=hut"),
        way(3, &[21, 22, 99, 23, 21], "building=hall"),
        way(4, &[31, 32], ""),
        way(5, &[33, 32], ""),
        way(6, &[98, 41, 97, 98], "building=shed"),
        way(7, &[98, 96, 97, 98], "building=elsewhere"),
        "<relation id='1'><member type='way' ref='4'/><member type='way' ref='5'/>
         <member type='way' ref='77'/><tag k='type' v='multipolygon'/>
         <tag k='building' v='school'/></relation>"
            .into(),
    ];
    let nodes = [&whole[..], &cut, &in_parts, &[(41, 20.0, -7.0)]].concat();
    let folder = extract(&nodes, &elements.concat());
    let result = folder.json("solve town.osm --root 0,0 --certificate proof.jsonl");
    // The hut's drop goes round the hall: the root of 9.9² + 20², and 10 more.
    for (name, length) in [
        ("way/2", 32.0),
        ("way/3", 10.0),
        ("relation/1", 15.0),
        ("way/6", 7.0),
    ] {
        assert_eq!(rounded_drop(&result, name), (length, String::new()));
    }
    assert!(!result.to_string().contains("way/7"));
    assert!(folder.ok("verify town.osm proof.jsonl").contains("optimal"));
}

/// These files were written by the second release. They are never to be regenerated.
#[test]
fn what_names_no_rule_has_the_nearest_drops() {
    let folder = Folder::copy_of("tests/data/released");
    let stored: Value = serde_json::from_str(&folder.read("village.v1.result.json")).unwrap();
    let (site, cost) = ("village.csv --trench-cost 10", number(&stored["cost"]));
    for proof in ["village", "village-sizes"] {
        let verdict = folder.ok(&format!("verify village.csv {proof}.v2.proof.jsonl"));
        assert!(verdict.contains("optimal") && verdict.contains("--drops nearest"));
    }
    let pair = |trench: &Value| format!("{},{}\n", trench["from"], trench["to"]);
    folder.write(
        "pairs.csv",
        "from,to\n".to_owned()
            + &list(&stored["trenches"])
                .iter()
                .map(pair)
                .collect::<String>(),
    );
    for plan in [
        "village.v1.result.json",
        "village.v1.trenches.csv",
        "pairs.csv",
    ] {
        assert_close(folder.cost(&format!("evaluate {site} {plan}")), cost);
        assert_close(folder.cost(&format!("solve {site} --start {plan}")), cost);
    }
    folder.fails(
        &format!("evaluate {site} village.v1.result.json --drops clear"),
        1,
        &["--drops nearest"],
    );
    let clear = folder.cost(&format!("solve {site} -o new.json -o new.csv"));
    assert!(clear < cost);
    for plan in ["new.json", "new.csv"] {
        assert_close(folder.cost(&format!("evaluate {site} {plan}")), clear);
    }
}
