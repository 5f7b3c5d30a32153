//! Drawings, extracts and layers as other programs save them.

use crate::support::{Folder, assert_close, list};

/// The files were written by ezdxf and GDAL, and priced by enumeration, pyproj and shapely.
#[test]
fn files_are_read_as_they_are_meant() {
    Folder::copy_of("tests/data/files").check_cases();
}

/// Each record is a kind, and then codes and values between spaces. The root is at 0,0.
fn drawing(blocks: &[&str], entities: &[&str]) -> Folder {
    let section = |name: &str, records: &[&str]| {
        format!("0 SECTION 2 {name} 0 {} 0 ENDSEC ", records.join(" 0 "))
    };
    let entities = [&["POINT 8 root 10 0 20 0"], entities].concat();
    let text = section("BLOCKS", blocks) + &section("ENTITIES", &entities) + "0 EOF ";
    Folder::with("site.dxf", text.replace(' ', "\n"))
}

/// With free trenches, each terminal costs its distance from the root.
fn distances(folder: &Folder) -> f64 {
    folder.cost("solve site.dxf --trench-cost 0")
}

#[test]
fn a_block_is_moved_from_its_base_point_scaled_turned_and_mirrored() {
    let block = [
        "BLOCK 2 ROW 10 1 20 1",
        "POINT 8 terminals 10 4 20 1",
        "POINT 8 terminals 10 1 20 3",
        "ENDBLK",
    ];
    // The points are at (10, 6) and (6, 0), and mirrored at the same distances.
    for facing in ["", " 230 -1"] {
        let insert = format!("INSERT 8 0 2 row 10 10 20 0 41 2 42 2 50 90{facing}");
        assert_close(distances(&drawing(&block, &[&insert])), 136f64.sqrt() + 6.0);
    }
}

#[test]
fn an_array_turns_as_a_whole_and_is_not_scaled() {
    let block = [
        "BLOCK 2 MAST",
        "CIRCLE 8 0 40 1",
        "LINE 8 0 10 -1 11 1",
        "ENDBLK",
    ];
    let insert = "INSERT 8 terminals 2 MAST 10 0 20 10 41 5 42 5 50 90 70 3 44 20";
    assert_close(distances(&drawing(&block, &[insert])), 10.0 + 30.0 + 50.0);
}

#[test]
fn one_symbol_serves_on_any_layer_of_points() {
    let block = [
        "BLOCK 2 DOT",
        "CIRCLE 8 terminals 40 1",
        "TEXT 8 0 40 1 1 T",
        "ENDBLK",
    ];
    let folder = drawing(
        &block,
        &[
            "INSERT 8 junctions 2 DOT 10 50",
            "INSERT 8 terminals 2 DOT 10 70",
        ],
    );
    assert_close(distances(&folder), 70.0);
}

#[test]
fn a_block_that_holds_itself_or_too_much_is_refused() {
    let endless = ["BLOCK 2 A", "INSERT 8 0 2 A", "ENDBLK"];
    drawing(&endless, &["INSERT 8 terminals 2 A"]).fails("solve site.dxf", 2, &["holds itself"]);
    let array = "INSERT 8 hard 2 B 70 30000 71 30000";
    drawing(&["BLOCK 2 B", "ENDBLK"], &[array]).fails("solve site.dxf", 2, &["5000000 entities"]);
}

#[test]
fn a_point_that_a_text_beside_it_names_keeps_its_number_too() {
    let texts = [
        "MTEXT 8 notes 10 31 20 1 40 2 1 {\\fArial|b1;Mill}",
        "TEXT 8 notes 10 90 20 0 40 2 1 Far",
    ];
    let folder = drawing(
        &["BLOCK 2 A"],
        &[
            &["POINT 8 terminals 10 30", "POINT 8 terminals 10 60"],
            &texts[..],
        ]
        .concat(),
    );
    let result = folder.json("solve site.dxf");
    let names: Vec<_> = list(&result["trenches"])
        .iter()
        .map(|trench| &trench["to"])
        .collect();
    assert_eq!(names, ["Mill", "point-3"]);
    folder.write("plan.csv", "from,to\npoint-1,point-2\npoint-2,point-3\n");
    assert_close(folder.cost("evaluate site.dxf plan.csv"), 150.0);
}

#[test]
fn each_of_several_farms_can_be_chosen() {
    let folder = Folder::copy_of("tests/data/files");
    let cost = |farm| folder.cost(&format!("solve 25-two.yaml --trench-cost 3 --layer {farm}"));
    assert_close(cost("North") + cost("South/1"), 18_943.242_319);
}
