//! Array configurations, TSPLIB and SteinLib.

use crate::formats::{assert_refused, cost, solved};
use crate::support::{Folder, list, number};
use cabletrench::Scenario;
use serde_json::json;

#[test]
fn array_configurations_are_measured_on_the_ground() {
    let rooted = |text: &str, root: &str| solved(text.as_bytes(), &Scenario::new().root(root)).cost;
    assert_eq!(
        rooted("# x, y, z\n-1.5, 0, 7\n28.5 40 -3 # moved\n", "1"),
        100.0
    );
    assert_eq!(
        rooted(
            "# observatory=VLA\n# coordsys=LOC (local tangent plane)\n0 0 5 25. W01\n30 40 9 25. \
             W02\n",
            "W01"
        ),
        100.0
    );
    assert_eq!(
        rooted(
            "# coordsys=UTM\n# zone=19\n# hemisphere=S\n627800 7453100 5029 12 A1\n627830 7453140 \
             5031 12 A2\n",
            "A1"
        ),
        100.0
    );
    // On the equator at 90° east, east is -x, north is z, and y is up.
    assert!(
        (rooted(
            "# coordsys=XYZ\n0 6378137 0 25 a\n-30 6378147 40 25 b\n",
            "a"
        ) - 100.0)
            .abs()
            < 1e-3
    );
    // At the north pole, z is up.
    assert!((rooted("name,X,Y,Z\na,0,0,6356752\nb,30,40,6356760\n", "a") - 100.0).abs() < 1e-3);
    // At 45° north, x falls as fast as z rises.
    assert!(
        (rooted(
            "name,X,Y,Z\na,4517591,0,4487348\nb,4517561,0,4487378\n",
            "a"
        ) - 60.0 * 2f64.sqrt())
        .abs()
            < 1e-3
    );
}

#[test]
fn tsplib_weights_follow_the_specification() {
    let weight = |kind: &str, a: &str, b: &str| {
        cost(&format!(
            "NAME: t\nTYPE : TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n1 \
             {a}\n2 {b}\nEOF\n"
        )) / 2.0
    };
    for (kind, to, expected) in [
        ("EUC_2D", "1.5 2", 3.0),
        ("EUC_2D", "1 1", 1.0),
        ("CEIL_2D", "1 1", 2.0),
        ("MAN_2D", "1.3 -2.3", 4.0),
        ("MAX_2D", "1.3 -2.6", 3.0),
        ("ATT", "30 10", 10.0),
        ("ATT", "30 11", 11.0),
    ] {
        assert_eq!(weight(kind, "0 0", to), expected, "{kind}");
    }
    assert_eq!(
        ["EUC_3D", "MAN_3D", "MAX_3D"].map(|kind| weight(kind, "0 0 0", "2 3 6")),
        [7.0, 11.0, 6.0]
    );
    // On the equator, 1°50′ is 6378.388 × 3.141592 × (11 / 6) / 180 = 204.09 km, and TSPLIB adds 1
    // before it truncates.
    assert_eq!(weight("GEO", "0 0", "0 1.50"), 205.0);

    let matrix = |row: usize, column: usize| {
        if row == column {
            0
        } else {
            10 * row.min(column) + row.max(column)
        }
    };
    let folder = Folder::new();
    for format in [
        "FULL_MATRIX",
        "UPPER_ROW",
        "LOWER_ROW",
        "UPPER_DIAG_ROW",
        "LOWER_DIAG_ROW",
        "UPPER_COL",
        "LOWER_COL",
        "UPPER_DIAG_COL",
        "LOWER_DIAG_COL",
    ] {
        let cells = (1..=4).flat_map(|outer| {
            (1..=4).map(move |inner| {
                if format.ends_with("COL") {
                    (inner, outer)
                } else {
                    (outer, inner)
                }
            })
        });
        let listed = cells.filter(|&(row, column)| {
            format.starts_with("FULL")
                || if row == column {
                    format.contains("DIAG")
                } else {
                    (row < column) == format.starts_with("UPPER")
                }
        });
        let weights: String = listed
            .map(|(row, column)| format!("{} ", matrix(row, column)))
            .collect();
        folder.write(
            "m.tsp",
            format!(
                "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: \
                 {format}\nEDGE_WEIGHT_SECTION\n{weights}\n"
            ),
        );
        folder.ok("convert m.tsp -o m.csv");
        assert_eq!(
            folder.read("m.csv"),
            "from,to,cable,trench\n1,2,12,12\n1,3,13,13\n1,4,14,14\n2,3,23,23\n2,4,24,24\n3,4,34,\
             34\n",
            "{format}"
        );
    }
    assert_refused(
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n",
        &["cut off"],
    );
    assert_refused(
        "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: \
         FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1\n2 0\n",
        &["line 6", "not symmetric"],
    );
}

pub const STEINER: &str = "33D32945 STP File\nSECTION Graph\nNodes 5\nEdges 6\nE 1 2 5\nE 2 3 \
                           5\nE 1 4 3\nE 2 4 3\nE 3 4 3\nE 4 5 1\nEND\n\nSECTION \
                           Terminals\nTerminals 3\nT 2\nT 1\nT 3\nEND\n\nEOF\n";

#[test]
fn steinlib_nodes_that_are_not_terminals_are_junctions() {
    let result = Folder::with("star.stp", STEINER).json("solve star.stp --cable-cost 0");
    assert_eq!(
        (
            number(&result["cost"]),
            &result["roots"],
            list(&result["trenches"]).len()
        ),
        (9.0, &json!(["2"]), 3)
    );
    assert_refused(STEINER.replace("E 4 5 1\n", ""), &["5 edges", "6"]);
    assert_refused(
        STEINER.replace("E 4 5 1", "A 4 5 1"),
        &["line 10", "undirected"],
    );
}
