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
#[test]
fn drops_keep_out_of_water_and_off_railways_but_pass_over_a_culvert() {
    let node = |id, east: f64, north: f64| {
        format!(
            "<node id='{id}' lon='{}' lat='{}'/>",
            east / 111_319.49,
            north / 110_574.28
        )
    };
    let way = |id, nodes: [i32; 2], tags: &str| {
        format!(
            "<way id='{id}'><nd ref='{}'/><nd ref='{}'/>{tags}</way>",
            nodes[0], nodes[1]
        )
    };
    let tag = |key, value| format!("<tag k='{key}' v='{value}'/>");
    let length = |tags: String, east: f64| {
        let house =
            node(5, 50.0, 20.0).replace("/>", &format!(">{}</node>", tag("building", "hut")));
        let nodes = [
            node(1, 0.0, 0.0),
            node(2, 100.0, 0.0),
            node(3, -2000.0, 10.0),
            node(4, east, 10.0),
            house,
        ];
        let ways = [
            way(1, [1, 2], &tag("highway", "residential")),
            way(2, [3, 4], &tags),
        ];
        let folder = Folder::with(
            "town.osm",
            format!("<osm>{}{}</osm>", nodes.concat(), ways.concat()),
        );
        let result = folder.json("solve town.osm --root 0,0");
        let drop = drop_to(&result, "node/5");
        (
            number(&drop["length"]).round(),
            drop["crosses"].as_str().unwrap().to_owned(),
        )
    };
    let stream = || tag("waterway", "stream");
    assert_eq!(length(stream(), 74.0), (36.0, String::new()));
    assert_eq!(length(tag("railway", "rail"), 74.0), (36.0, String::new()));
    assert_eq!(
        length(stream() + &tag("tunnel", "culvert"), 74.0),
        (20.0, String::new())
    );
    assert_eq!(
        length(stream() + &tag("name", "Bach"), 2000.0),
        (20.0, "water Bach".into())
    );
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
