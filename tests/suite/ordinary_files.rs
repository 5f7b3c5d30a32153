//! Files as engineers have them: each gives the right cost, or a message that says why it cannot.
//!
//! The costs come from enumeration, pyproj and shapely.

use crate::support::{Folder, list, number};
use serde_json::json;

/// A folder with a copy of `tests/data/faults`.
fn faults() -> Folder {
    Folder::copy_of("tests/data/faults")
}

#[track_caller]
fn assert_costs(cases: &[(&str, f64)]) {
    let folder = faults();
    for (arguments, expected) in cases {
        let cost = folder.cost(&format!("solve {arguments}"));
        assert!(
            (cost / expected - 1.0).abs() < 1e-4,
            "{arguments}: {cost}, not {expected}"
        );
    }
}

#[track_caller]
fn assert_warns(arguments: &str, words: &str) {
    let ended = faults().run(&format!("solve {arguments}"));
    assert!(
        ended.code == 0 && ended.err.contains(words),
        "{arguments}: {}",
        ended.err
    );
}

#[test]
fn a_polygon_is_a_region_whose_sides_are_straight_as_drawn() {
    assert_costs(&[
        ("hole-border.geojson", 24.0),
        ("point-on-boundary.geojson", 1113.236),
        ("point-near-long-boundary.geojson", 4448.496),
        ("antimeridian-cut.geojson", 885.6756),
        ("antimeridian-boundary.geojson", 213.196),
        ("existing-duct-detour.kml --root hub", 588.302),
    ]);
    faults().fails(
        "solve parallel.geojson",
        2,
        &["\"b\"", "2.23 m outside the boundary"],
    );
}

#[test]
fn a_column_is_used_only_if_its_header_can_mean_nothing_else() {
    assert_costs(&[
        ("cable-length-column.csv --root OSS", 5250.023),
        ("edge-cable-size.csv", 500.0),
        ("edge-unit-prices.csv", 500.0),
        ("unknown-headers.csv --column from=1 --column to=2", 500.0),
        ("homes-property.geojson --column cables=homes", 1728.065),
        ("nbsp-in-name.csv", 400.0),
    ]);
    assert_warns("edge-unit-prices.csv", "\"cable_cost\", \"trench_cost\"");
    assert_warns("nbsp-in-name.csv", "no-break");
    let folder = faults();
    let result = folder.json("solve cable-length-column.csv --root OSS");
    assert_eq!(result["unused_columns"], json!(["id", "cable_length"]));
    assert!(result["columns"]["name"].is_string() && result["columns"]["cables"].is_null());
    assert_eq!(
        folder.json("solve homes-property.geojson --column cables=homes")["columns"]["cables"],
        "homes"
    );
    for header in [
        "cable_length",
        "cable_size",
        "cable_type",
        "cables (m)",
        "cable cost",
        "no_cables",
    ] {
        folder.write(
            "site.csv",
            format!("name,x,y,role,{header}\na,0,0,root,0\nb,300,400,,7\n"),
        );
        assert_eq!(folder.cost("solve site.csv"), 1000.0, "{header}");
    }
}

#[test]
fn a_reading_option_works_or_is_refused() {
    let folder = faults();
    folder.fails(
        "solve homes-property.geojson --column cables=flats",
        2,
        &["flats"],
    );
    folder.fails("solve geo.tsp --column x=2", 2, &["--column"]);
    assert_costs(&[("kml-projected.kml --root a --crs EPSG:32631", 100.0)]);
}

#[test]
fn no_datum_is_taken_for_another() {
    assert_costs(&[
        (
            "osgb-site.csv --crs EPSG:27700 --obstacles osgb-obstacle.geojson",
            218.8856,
        ),
        (
            "osgb-site.csv --crs EPSG:27700 --obstacles nocrs-obstacle.geojson",
            218.8856,
        ),
        (
            "dbref-site.csv --crs EPSG:5683 --obstacles dbref-obstacle.geojson",
            218.8856,
        ),
        (
            "krovak-site.csv --crs EPSG:5513 --obstacles krovak-obstacle.geojson",
            218.8856,
        ),
        (
            "nad27-site.csv --crs EPSG:26713 --obstacles nad27-obstacle.geojson",
            218.8856,
        ),
        ("newer-code.csv --crs EPSG:9794", 100.0),
        ("newer-code.csv --crs EPSG:5698", 100.0),
        ("itrf-no-header.txt --root D0", 2682.16),
    ]);
}

#[test]
fn maps_put_each_point_where_it_is() {
    let folder = faults();
    for (arguments, name, expected) in [
        ("tokyo.geojson", "a", [139.696771, 35.703235]),
        ("casa-cofa.cfg --root A", "A", [-67.75, -23.02]),
        ("geo.tsp", "1", [2.35, 48.85]),
    ] {
        folder.ok(&format!("solve {arguments} -o map.kml"));
        let map = folder.read("map.kml");
        let placemark = map.split_once(&format!("<name>{name}</name>")).unwrap().1;
        let coordinates = placemark
            .split_once("<coordinates>")
            .unwrap()
            .1
            .split_once('<')
            .unwrap()
            .0;
        for (found, expected) in coordinates.split(',').zip(expected) {
            assert!(
                (found.parse::<f64>().unwrap() - expected).abs() < 3e-5,
                "{arguments}: {coordinates}"
            );
        }
    }
    folder.ok("solve tokyo.geojson -o map.geojson");
    assert!(folder.read("map.geojson").contains("EPSG::4301"));
}

#[test]
fn doubtful_coordinates_are_reported() {
    faults().fails(
        "solve two-utm-zones.csv --root Hub",
        2,
        &["UTM", "32U", "33U"],
    );
    assert_warns("xy-degrees-equator.csv --root Hub", "--crs");
    assert_warns("oskar-wgs84-wide.txt --root 1", "--crs");
    assert_warns("utm-root-origin.cfg --root 0,0", "7479 km");
}

#[test]
fn a_workbook_keeps_its_numbers_and_hides_no_cell() {
    assert_costs(&[
        ("xlsx-comma.xlsx --decimal comma", 6.125),
        ("xlsx-merged.xlsx", 130.0),
    ]);
    faults().fails("solve xlsx-formula.xlsx", 2, &["row 3", "formula"]);
}

#[test]
fn what_other_programs_write_is_read() {
    assert_costs(&[
        ("gdal.kmz", 1728.065),
        ("arcgis-description-table.kml --root hub", 1728.065),
        ("qgis-wkt.csv", 1728.065),
        ("repeated-names.csv --root Town", 12728.728),
        ("gbk.csv --root 0,0 --encoding gbk", 900.0),
        ("oskar-ragged.txt --root 1", 25.0),
        ("oskar-mixed.txt --root 1", 10.0),
        ("casa-six.cfg --root W1", 89.5264),
        ("table-observatory-comment.csv", 10.0),
    ]);
    assert_warns("repeated-names.csv --root Town", "Newvillage (2)");
    let folder = faults();
    assert_eq!(
        list(&folder.json("solve polygon-with-label-point.kml --root hub")["trenches"]).len(),
        3
    );
    folder.fails(
        "solve repeated-names.csv --root Newvillage",
        2,
        &["Newvillage (1)"],
    );
    folder.fails("solve gbk.csv --root 0,0", 2, &["--encoding"]);
    folder.fails("solve windio.yaml", 2, &["there is no root"]);
}

#[test]
fn cables_that_cost_nothing_cost_no_precision() {
    let folder = faults();
    let result = folder.json("solve precision.csv --cable-cost 0 --certificate proof");
    assert_eq!(
        (result["status"].as_str(), number(&result["cost"])),
        (Some("optimal"), 0.1)
    );
    assert_eq!(
        folder.json("verify precision.csv proof")["status"],
        "optimal"
    );
}

#[test]
fn a_verdict_gives_the_true_cost_and_what_narrowed_the_problem() {
    let folder = faults();
    assert_eq!(folder.cost("verify tri.csv coarse.jsonl"), 5.0);
    assert!(
        folder
            .ok("verify tri.csv tri-forbid.jsonl")
            .contains("--forbid a,b")
    );
    assert_eq!(
        folder.json("verify tri.csv tri-forbid.jsonl")["options"]["forbid"],
        json!([["a", "b"]])
    );
}

#[test]
fn released_proofs_hold_on_every_kind_of_coordinates() {
    let folder = Folder::copy_of("tests/data/released");
    for arguments in [
        "instances/nenufar.geojson nenufar.v1.proof.jsonl.gz",
        "lonlat.geojson lonlat.v1.proof.jsonl.gz",
        "dutch.geojson dutch.v1.proof.jsonl.gz --obstacles dutch.obstacles.geojson",
        "gauss-krueger.geojson gauss-krueger.v1.proof.jsonl.gz --obstacles \
         gauss-krueger.obstacles.geojson",
        "tests/data/faults/casa-six.cfg casa-six.v1.proof.jsonl",
    ] {
        assert_eq!(
            folder.json(&format!("verify {arguments}"))["status"],
            "optimal",
            "{arguments}"
        );
    }
}

#[test]
fn the_table_for_a_proof_has_the_names_that_the_proof_has() {
    let (folder, proof) = (Folder::new(), "tests/data/released/casa-six.v1.proof.jsonl");
    folder.ok(&format!(
        "convert tests/data/faults/casa-six.cfg --certificate {proof} -o graph.csv"
    ));
    assert!(folder.read("graph.csv").contains("\nW1 ea01,W2 ea02,"));
    folder.ok(&format!("verify graph.csv {proof}"));
}

#[test]
fn a_released_proof_of_a_misread_site_is_rejected_with_the_reason() {
    for (site, proof) in [
        ("hole-border.geojson", "hole-border"),
        ("antimeridian-cut.geojson", "antimeridian-cut"),
        (
            "osgb-site.csv --crs EPSG:27700 --obstacles osgb-obstacle.geojson",
            "osgb",
        ),
        ("cable-length-column.csv", "cable-length-column"),
        ("existing-duct-detour.kml", "existing-duct-detour"),
    ] {
        let line = format!("verify {site} tests/data/released/{proof}.v1.proof.jsonl");
        faults().fails(&line, 1, &["wrong graph", "changelog"]);
    }
}
