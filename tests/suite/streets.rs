//! Sites along streets, with costs that were worked out on paper.

use crate::support::{Folder, assert_close, list, number, proven};
use cabletrench::{Options, Point, Role, Scenario, Site};

/// A block of 200 by 100 m. Both cables share the root's drop of 10 m. The mill is 50 m along Main
/// and 20 m aside, and the school 250 m along North or 350 m the other way, and 10 m aside.
const HAMLET: &str = "homes.geojson --streets roads.geojson --roots plant.geojson --drops nearest";
pub const HAMLET_COST: f64 = 30.0 + 140.0 + 520.0;
/// With clear drops. The mill's walls start 45 m along and 15 m aside, and the school's 244.25 and 4.
pub const CLEAR_HAMLET_COST: f64 = 30.0 + 120.0 + 496.5;

fn hamlet() -> Folder {
    Folder::copy_of("tests/data/layers")
}

/// Each row has a name, a role, a trench factor and a geometry.
fn site(rows: &[&str]) -> Folder {
    Folder::with(
        "site.csv",
        format!("name;role;trench_factor;wkt\n{}\n", rows.join("\n")),
    )
}

#[test]
fn helsinki_costs_what_the_graph_of_another_program_does() {
    let town = "instances/helsinki-buildings.geojson --streets instances/helsinki-streets.geojson";
    let folder = Folder::new();
    for (price, expected) in [(10, 795_819.053), (100, 3_754_816.221)] {
        let cost = folder.cost(&format!("solve {town} --root 24.946,60.1687 --snap 0 --drops nearest --trench-cost {price} --certificate proof.gz"));
        assert!((cost / expected - 1.0).abs() < 1e-4, "{cost}");
        assert!(
            folder
                .ok(&format!("verify {town} proof.gz"))
                .contains("--snap 0")
        );
    }
}

#[test]
fn buildings_keep_their_names_and_surfaces_move_the_trench() {
    let folder = hamlet();
    let result = folder.json(&format!("solve {HAMLET}"));
    assert_close(number(&result["cost"]), HAMLET_COST);
    assert!(["Mühle", "Schule"].iter().all(|name| {
        list(&result["trenches"])
            .iter()
            .any(|trench| trench["to"] == *name)
    }));
    // The school now takes 350 m of cable, 150 m more of Main, and 150 m of North at three times.
    let dearer = folder.json(&format!(
        "solve {HAMLET} --trench-factor surface=gravel:3,asphalt:1"
    ));
    assert_close(number(&dearer["cost"]), 30.0 + 140.0 + 970.0);
    assert_close(
        number(&dearer["weighted_length"]) - number(&dearer["trench_length"]),
        300.0,
    );
    let duct = folder.json(&format!("solve {HAMLET} --trench-factor surface=gravel:0"));
    assert_close(number(&duct["cost"]), HAMLET_COST - 250.0);
    assert_close(number(&duct["trench_length"]), 90.0);
    folder.fails(
        &format!("solve {HAMLET} --trench-factor paving=tar:2"),
        2,
        &["paving", "surface"],
    );
    assert!(
        folder
            .run(&format!("solve {HAMLET} --trench-factor surface=tar:2"))
            .err
            .contains("gravel")
    );
}

#[test]
fn ends_join_within_the_snap_and_bridges_do_not() {
    let folder = site(&[
        "hut;root;;POINT (0 0)",
        "A;;;POINT (50 50)",
        "main;street;;LINESTRING (0 0, 300 0)",
        "bridge;street;;LINESTRING (300 0, 300 -30, 50 -30, 50 50)",
        "lane;street;;LINESTRING (20 0.5, 20 50, 50 50)",
    ]);
    assert_close(folder.cost("solve site.csv"), 2.0 * 660.0);
    assert_close(folder.cost("solve site.csv --snap 0.5"), 2.0 * 100.0);
}

#[test]
fn fragments_are_left_out_with_one_warning_and_far_buildings_are_named() {
    let folder = site(&[
        "hut;root;;POINT (0 0)",
        "farm;;;POINT (100 400)",
        "barn;;;POINT (100 300)",
        "main;street;;LINESTRING (0 0, 100 0)",
        "track;street;;LINESTRING (90 390, 110 390)",
        "yard;street;;LINESTRING (90 290, 100 290)",
    ]);
    let warnings = folder.run("solve site.csv --drops nearest").err;
    assert_eq!(warnings.lines().count(), 2, "{warnings}");
    assert!(
        ["2 fragments", "90.0,390.0", "\"farm\" is 400"]
            .iter()
            .all(|words| warnings.contains(words)),
        "{warnings}"
    );
    // No cable passes through the barn.
    assert_close(
        folder.cost("solve site.csv --drops nearest"),
        300.0 + 800.0 + 600.0,
    );
    folder.fails(
        "solve site.csv --drops nearest --max-drop 350",
        2,
        &["farm", "--max-drop to 400"],
    );
}

#[test]
fn a_root_line_is_joined_anywhere() {
    let folder = site(&[
        "main;root;;LINESTRING (-50 0, 150 0)",
        "A;;;POINT (5 40)",
        "B;terminal;;POLYGON ((100 60, 110 60, 110 80, 100 80, 100 60))",
        "loop;street;2;LINESTRING (0 -10, 0 100, 100 100, 100 -10)",
    ]);
    assert_close(
        folder.cost("solve site.csv --drops nearest"),
        3.0 * (40.0 + 70.0) + 2.0 * (5.0 + 5.0),
    );
}

#[test]
fn a_polygon_is_a_building_only_with_streets_or_by_its_role() {
    let rows = [
        "hut;root;;POINT (0 0)",
        "hall;;;POLYGON ((20 30, 40 30, 40 50, 20 50, 20 30))",
        "main;street;;LINESTRING (0 0, 90 0)",
    ];
    assert_close(site(&rows).cost("solve site.csv --drops nearest"), 140.0);
    assert_close(site(&rows[..2]).cost("solve site.csv"), 0.0);
    assert_close(
        site(&[rows[0], &rows[1].replace("hall;", "hall;terminal")]).cost("solve site.csv"),
        100.0,
    );
}

#[test]
fn a_schedule_lists_stretches_and_reads_back() {
    let folder = site(&[
        "hut;root;;POINT (0 -5)",
        "A;;;POINT (100 105)",
        "main;street;;LINESTRING (0 0, 50 0, 100 0, 100 100)",
        "side;street;;LINESTRING (50 0, 50 -80)",
    ]);
    folder.ok("solve site.csv -o trenches.csv -o cables.csv -o plan.json -o plan.geojson");
    let schedule = folder.read("trenches.csv");
    let lengths: Vec<&str> = schedule
        .lines()
        .skip(1)
        .map(|row| row.split(',').nth(3).unwrap())
        .collect();
    assert_eq!(lengths, ["5", "200", "5"]);
    assert!(
        folder
            .read("cables.csv")
            .contains("A,hut,1,210,210,T1 T2 T3")
    );
    assert!(
        folder
            .read("plan.geojson")
            .contains("[[0.0,0.0],[50.0,0.0],[100.0,0.0],[100.0,100.0]]")
    );
    for layout in ["trenches.csv", "plan.json"] {
        assert_close(folder.cost(&format!("evaluate site.csv {layout}")), 420.0);
    }
}

#[test]
fn every_command_takes_streets() {
    let folder = hamlet();
    folder.ok(&format!(
        "solve {HAMLET} --trace trace.jsonl -o a.svg -o a.html -o a.kml -o a.dxf -o a.json"
    ));
    assert!(
        ["building", "street"]
            .iter()
            .all(|key| folder.read("a.svg").contains(&format!(">{key}</text>")))
    );
    assert!(folder.ok("view trace.jsonl").contains("690"));
    assert_close(
        folder.cost(&format!("solve {HAMLET} --start a.json")),
        HAMLET_COST,
    );
    let sweep = folder.json(&format!("sweep {HAMLET} --prices 1:1,2:2 -o sweep.html"));
    assert_close(number(&sweep["scenarios"][1]["cost"]), 2.0 * HAMLET_COST);
    // 100 m more cable for the school save 150 m of weighted trench.
    let frontier = folder.json(&format!(
        "frontier {HAMLET} --trench-factor surface=gravel:3 -o frontier.html"
    ));
    assert_close(number(&frontier["layouts"][0]["ratio_to"]), 100.0 / 150.0);
    folder.ok(&format!(
        "convert {HAMLET} --trench-factor surface=gravel:3 -o graph.csv -o model.lp"
    ));
    assert_close(folder.cost("solve graph.csv"), 1140.0);
}

#[test]
fn a_wrong_layer_or_option_gets_one_line_with_the_remedy() {
    let folder = hamlet();
    folder.write(
        "none.geojson",
        r#"{"type":"FeatureCollection","features":[]}"#,
    );
    for (line, words) in [
        (
            "homes.geojson --streets homes.geojson",
            ["polygons and no streets", "layer of lines"],
        ),
        (
            "roads.geojson --streets roads.geojson",
            ["lines and no buildings", "--streets"],
        ),
        (
            "homes.geojson --streets none.geojson",
            ["none.geojson", "empty"],
        ),
        (
            "homes.geojson --streets roads.geojson",
            ["no root", "--roots"],
        ),
        ("homes.geojson", ["only polygons", "--streets"]),
        (
            "plant.geojson --root plant --snap 1",
            ["--snap", "needs streets"],
        ),
        (
            &format!("{HAMLET} --max-edge 50"),
            ["--max-edge", "--max-drop"],
        ),
        (
            &format!("{HAMLET} -o roads.geojson"),
            ["roads.geojson", "already an input"],
        ),
    ] {
        folder.fails(&format!("solve {line}"), 2, &words);
    }
}

#[test]
fn the_library_builds_streets_by_hand() {
    let mut site = Site::new();
    site.add_point(Point::new("A", Role::Terminal).at(30.0, 4.0))
        .unwrap();
    site.add_street(&[[0.0, 0.0], [50.0, 0.0]], 2.0).unwrap();
    site.add_root_line("main", &[[10.0, -5.0], [10.0, 5.0]])
        .unwrap();
    let outcome = proven(&site.problem(&Scenario::new()).unwrap(), &Options::new());
    assert_close(outcome.layout.cost, 3.0 * 20.0 + 2.0 * 4.0);
}

#[test]
fn a_generated_town_has_its_homes_and_is_proven() {
    let folder = Folder::new();
    folder.ok("generate town --points 301 --seed 2 -o town.csv");
    let solved = folder.run("solve town.csv --trench-cost 10 --certificate proof.gz");
    assert!(
        solved.err.is_empty() && solved.out.contains("drops        300,"),
        "{}",
        solved.err
    );
    assert_eq!(folder.json("verify town.csv proof.gz")["status"], "optimal");
}

#[test]
fn a_duct_or_a_main_under_its_street_counts_in_any_order_and_with_any_corners() {
    let street = "street;street;;LINESTRING (0 0, 300 30)";
    let homes = ["a;;;POINT (99 20)", "b;;;POINT (199 30)"];
    // The feet of the drops are at 100,10 and 200,20.
    let (hundred, drop) = (10_100f64.sqrt(), 101f64.sqrt());
    for (under, root, dug, laid) in [
        (
            "duct;street;0;LINESTRING (0 0, 300 30)",
            "hut;root;;POINT (0 0)",
            0.0,
            3.0,
        ),
        (
            "duct;street;0;LINESTRING (50 5, 70 7, 150 15)",
            "hut;root;;POINT (0 0)",
            1.0,
            3.0,
        ),
        (
            "main;root;;LINESTRING (0 0, 150 15)",
            "c;junction;;POINT (0 0)",
            0.5,
            0.5,
        ),
    ] {
        for [first, second] in [[street, under], [under, street]] {
            let folder = site(&[first, second, root, homes[0], homes[1]]);
            let expected = 10.0 * (dug * hundred + 2.0 * drop) + laid * hundred + 2.0 * drop;
            assert_close(folder.cost("solve site.csv --trench-cost 10"), expected);
        }
    }
}

#[test]
fn a_stored_plan_is_priced_at_other_factors() {
    let rows = "name;role;surface;wkt\nhut;root;;POINT (0 0)\nfarm;;;POINT (200 10)\n\
                a;street;asphalt;LINESTRING (0 0, 50 0)\nb;street;gravel;LINESTRING (50 0, 200 0)\n";
    let folder = Folder::with("site.csv", rows);
    assert_close(
        folder.cost("solve site.csv -o plan.csv -o plan.json"),
        420.0,
    );
    for plan in ["plan.csv", "plan.json"] {
        assert_close(
            folder.cost(&format!(
                "evaluate site.csv {plan} --trench-factor surface=asphalt:3"
            )),
            520.0,
        );
    }
}
