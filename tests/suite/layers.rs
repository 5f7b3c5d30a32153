//! GeoPackage, Shapefile, DXF and OpenStreetMap. GDAL and osmium wrote the binary samples from the
//! GeoJSON and XML beside them.

use crate::streets::{CLEAR_HAMLET_COST, HAMLET_COST};
use crate::support::{Folder, assert_close, project};
use cabletrench::{ErrorKind, Input, ReadOptions, Site, Watch};

const ROOT: &str = "--root 500000,5499990";

fn samples() -> Folder {
    Folder::copy_of("tests/data/layers")
}

#[test]
fn each_format_gives_the_same_hamlet() {
    let folder = samples();
    let before = folder.names();
    for (files, has_names) in [
        ("hamlet.gpkg --layer homes --streets hamlet.gpkg", true),
        ("hamlet.gpkg:HOMES --streets hamlet.zip", true),
        ("homes.shp --streets hamlet.gpkg --layer roads", true),
        ("hamlet.zip --streets hamlet.zip:roads", true),
        ("homes.dxf --streets roads.dxf", false),
        ("homes.geojson --streets roads.dxf", true),
    ] {
        let ended = folder.run(&format!("solve {files} {ROOT} --json"));
        assert!(
            ended
                .out
                .contains(&format!("\"cost\":{CLEAR_HAMLET_COST},")),
            "{files}: {}{}",
            ended.out,
            ended.err
        );
        assert_eq!(ended.out.contains("Mühle"), has_names, "{files}");
    }
    // The plant is in longitude and latitude.
    let cost = folder.cost("solve homes.shp --streets hamlet.gpkg --roots hamlet.gpkg:plant");
    assert!((cost - CLEAR_HAMLET_COST).abs() < 0.01, "{cost}");
    assert_eq!(folder.names(), before);
}

#[test]
fn an_unclear_or_incomplete_layer_gets_one_line_with_the_remedy() {
    let folder = samples();
    let fails =
        |files: &str, words: &[&str]| folder.fails(&format!("solve {files} {ROOT}"), 2, words);
    fails(
        "hamlet.gpkg --streets hamlet.gpkg",
        &["\"homes\", \"plant\"", "--layer"],
    );
    fails("hamlet.gpkg:houses", &["houses", "choose among"]);
    fails(
        "homes.shp --streets hamlet.gpkg:nothing",
        &["nothing", "empty"],
    );
    fails(
        "homes.shp --streets hamlet.gpkg:plant",
        &["points and no streets"],
    );
    fails("homes.shp --streets roads.geojson:roads", &["no layers"]);
    fails("homes.shx", &["give the .shp"]);
    folder.write("hamlet.gpkg-wal", "changes");
    fails("hamlet.gpkg:homes", &["-wal", "close it"]);

    let in_feet = folder
        .read("homes.prj")
        .replace("\"Meter\",1.0", "\"Foot\",0.3048");
    folder.write("homes.prj", in_feet);
    fails(
        "homes.shp --streets roads.dxf",
        &["matches no EPSG code", "--crs plane"],
    );
    assert_close(
        folder.cost(&format!(
            "solve homes.shp --streets roads.dxf --crs plane {ROOT}"
        )),
        CLEAR_HAMLET_COST,
    );
    std::fs::remove_file(folder.path("homes.prj")).unwrap();
    assert!(
        folder
            .run(&format!("solve homes.shp --streets roads.dxf {ROOT}"))
            .err
            .contains("no .prj")
    );
    std::fs::remove_file(folder.path("homes.dbf")).unwrap();
    fails(
        "homes.shp --streets roads.dxf",
        &[".dbf is missing", "together"],
    );
}

#[test]
fn a_geopackage_is_written_over_only_if_it_is_a_plan() {
    let folder = samples();
    let solve = format!("solve homes.geojson --streets roads.geojson {ROOT}");
    for _ in 0..2 {
        folder.ok(&format!("{solve} -o plan.gpkg"));
    }
    assert_close(
        folder.cost("solve plan.gpkg:points --streets roads.geojson"),
        HAMLET_COST,
    );
    folder.fails(
        &format!("{solve} -o hamlet.gpkg"),
        2,
        &["other layers", "homes"],
    );
}

/// The street goes three quarters round a block, and a footpath closes it.
#[test]
fn an_extract_is_a_whole_site() {
    // The metres in a thousandth of a degree at the equator.
    let (east, north) = (111.3195, 110.5743);
    let drops = 2.0 * 0.2 * north;
    let folder = samples();
    for file in ["hamlet.osm", "hamlet.osm.pbf"] {
        for (layer, cables) in [("", 4.0 * east + north), (":ways", 2.0 * east + north)] {
            let ended = folder.run(&format!(
                "solve {file}{layer} --root 0,0 --drops nearest --trench-cost 0 --json -o map.svg"
            ));
            let result: serde_json::Value = serde_json::from_str(&ended.out).unwrap();
            assert!(
                (result["cost"].as_f64().unwrap() - cables - drops).abs() < 0.01,
                "{file}{layer}: {result}"
            );
            assert!(ended.out.contains("Rue d'Été 4") && ended.out.contains("relation/1"));
            assert!(
                ended.err.contains("leaves out 1 building") && ended.err.contains("way/6"),
                "{}",
                ended.err
            );
            assert!(
                folder
                    .read("map.svg")
                    .contains("OpenStreetMap contributors")
            );
        }
    }
}

/// Entities are separated by semicolons, and their codes and values by spaces.
fn drawing(entities: &str) -> Folder {
    let words = format!(
        "0 SECTION 2 ENTITIES 0 {} 0 ENDSEC 0 EOF ",
        entities.replace(';', " 0 ")
    );
    Folder::with(
        "site.dxf",
        words
            .split_whitespace()
            .flat_map(|word| [word, "\r\n"])
            .collect::<String>(),
    )
}

#[test]
fn a_drawing_has_roles_by_layer_arcs_and_mirrored_entities() {
    // Half a circle by its bulge, and a quarter that faces down, lead from the root to the block.
    let folder = drawing(
        "POINT 8 Root 10 0 20 0; TEXT 8 notes 10 0 20 0 1 h\\U+00FCtte;
         LWPOLYLINE 8 STREETS 90 2 70 0 10 0 20 0 42 1 10 200 20 0;
         ARC 8 STREETS 10 -300 20 0 40 100 50 0 51 90 230 -1;
         INSERT 8 Buildings 66 1 2 house 10 300 20 100; ATTRIB 8 0 2 NAME 1 mill; SEQEND;
         SPLINE 8 contours; LINE 67 1 8 STREETS 10 0 20 0 11 300 21 100",
    );
    let ended = folder.run("solve site.dxf --trench-cost 0 --json");
    let result: serde_json::Value = serde_json::from_str(&ended.out).expect(&ended.err);
    assert!(
        (result["cost"].as_f64().unwrap() / (150.0 * std::f64::consts::PI) - 1.0).abs() < 3e-4,
        "{result}"
    );
    assert!(
        ended.out.contains("hütte") && ended.out.contains("mill") && ended.err.contains("contours")
    );
    drawing("POINT 8 terminal 10 0 20 0; SPLINE 8 street").fails(
        "solve site.dxf",
        2,
        &["SPLINE at line", "polyline"],
    );
}

#[test]
fn our_own_drawing_reads_back() {
    let folder = Folder::new();
    let cost =
        folder.cost("solve instances/nenufar.geojson --max-edge 250 --soft-cost 10 -o plan.dxf");
    assert_close(
        folder.cost("solve plan.dxf --max-edge 250 --soft-cost 10"),
        cost,
    );
}

#[test]
fn a_damaged_file_is_read_or_refused_and_a_cut_one_is_refused() {
    let (folder, mut random) = (samples(), fastrand::Rng::with_seed(0));
    for (damaged, opened) in [
        ("hamlet.gpkg", "hamlet.gpkg"),
        ("homes.shp", "homes.shp"),
        ("homes.shx", "homes.shp"),
        ("homes.dbf", "homes.shp"),
        ("homes.dxf", "homes.dxf"),
        ("hamlet.osm", "hamlet.osm"),
        ("hamlet.osm.pbf", "hamlet.osm.pbf"),
    ] {
        let whole = std::fs::read(project("tests/data/layers").join(damaged)).unwrap();
        let options = if opened.ends_with("gpkg") {
            ReadOptions::new().layer("homes")
        } else {
            ReadOptions::new()
        };
        let read = |bytes: &[u8]| {
            folder.write(damaged, bytes);
            Site::read_with(
                &Input::file(folder.path(opened)),
                &options,
                &Watch::unlimited(),
            )
        };
        for _ in 0..300 {
            let mut bytes = whole.clone();
            for _ in 0..=whole.len() / 2000 {
                bytes[random.usize(..whole.len())] = random.u8(..);
            }
            assert!(
                read(&bytes)
                    .err()
                    .is_none_or(|error| error.kind() == ErrorKind::Input),
                "{damaged}"
            );
        }
        for tenths in 1..10 {
            assert!(
                read(&whole[..whole.len() * tenths / 10]).is_err(),
                "{tenths} tenths of {damaged}"
            );
        }
        assert!(read(&whole).is_ok(), "{damaged}");
    }
}
