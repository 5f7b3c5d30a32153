//! A wind farm's own files: the lease, ratings, OpenStreetMap, and windIO's collection array.

use crate::support::{Folder, assert_close, list, number};

const W: &str = "--cable-cost 0 --no-crossings";
/// The lease is a U, and the substation stands 20 m outside its left arm.
const CUP: &str = "COORDINATE_FORMAT: planar
EXTENTS: [[0, 0], [3000, 0], [3000, 4000], [2000, 4000], [2000, 1000], [1000, 1000], [1000, 4000], [0, 4000]]
SUBSTATIONS: [[OSS, -20, 3500]]
TURBINES: [[E, 2500, 3500]]
";
const RATED: &str = "COORDINATE_FORMAT: planar
TURBINE: [{power_MW: 8, qty: 2}, {power_MW: 15, qty: 1}]
SUBSTATIONS: [[OSS, 0, 0]]
TURBINES: [[A1, 1000, 0], [A2, 2000, 0], [B1, 3000, 0]]
";
const PLANT: &str = "name: two
site:
  boundaries:
    polygons:
      - {x: [-100, 2100, 2100, -100], y: [-100, -100, 100, 100]}
      - {x: [2900, 5100, 5100, 2900], y: [-100, -100, 100, 100]}
wind_farm:
  layouts:
    coordinates: {x: [1000, 2000, 3000, 4000], y: [0, 0, 0, 0], z: [-30, -32, -45, -30]}
    turbine_types: [0, 0, 1, 1]
  turbine_types:
    0: {performance: {rated_power: 8000000}}
    1: {performance: {power_curve: {power_values: [0, 9500000, 9400000]}}}
  electrical_substations:
    - electrical_substation: {coordinates: {x: [0], y: [0]}, capacity: 30}
    - electrical_substation: {coordinates: {x: [5000], y: [0]}, capacity: 10}
  electrical_collection_array:
    edges: [[-2, 0, 0], [0, 1, 0], [-1, 3, 0], [3, 2, 0]]
    cables: {cable_type: [0], cross_section: [240], capacity: [2], cost: [300]}
";

#[test]
fn only_the_way_in_lies_outside_the_lease() {
    let folder = Folder::with("cup.yaml", CUP);
    let round_the_gap = 1020f64.hypot(2500.0) + 1000.0 + 500f64.hypot(2500.0);
    assert_close(folder.cost(&format!("solve cup.yaml {W}")), round_the_gap);
    // A place that is tried beside the lease is treated alike.
    folder.write(
        "bare.yaml",
        CUP.replace("SUBSTATIONS: [[OSS, -20, 3500]]\n", ""),
    );
    assert_close(
        folder.cost(&format!("solve bare.yaml {W} --root=-20,3500")),
        round_the_gap,
    );
    // The straight way would run beside the lease for a kilometre.
    folder.write("edge.yaml", CUP.replace("2500, 3500", "20, 1500"));
    let is_near =
        |file: &str, cost: f64| (folder.cost(&format!("solve {file} {W}")) - cost).abs() < 1e-3;
    let along = 8f64.sqrt();
    assert!(is_near(
        "edge.yaml",
        60.0 + 20f64.hypot(2000.0 - 20.0 * along)
    ));
    // A turbine that stands just in the gap gets no short cut across it.
    folder.write("gap.yaml", CUP.replace("2500, 3500", "1999, 3500"));
    assert!(is_near("gap.yaml", 1020f64.hypot(2500.0) + 3503.0 - along));
    // The feeder to A cannot go straight in, and that to B can. That does not make them cross.
    folder.write(
        "two.yaml",
        CUP.replace("[E, 2500, 3500]", "[A, 400, 2000], [B, 700, 2000]"),
    );
    let two = 60.0 + 400f64.hypot(1500.0 - 20.0 * along) + 720f64.hypot(1500.0);
    assert!(is_near("two.yaml --max-cables 1", two));
}

#[test]
fn a_slip_in_a_farm_is_named() {
    let folder = Folder::with("far.yaml", CUP.replace("2500, 3500", "25000, 3500"));
    assert!(
        folder.json("solve far.yaml")["warnings"]
            .to_string()
            .contains("is 22000 outside")
    );
    folder.write("extent.yaml", CUP.replace("EXTENTS", "Extent"));
    folder.fails("solve extent.yaml", 2, &["\"Extent\"", "`EXTENTS`"]);
    folder.write("boundary.yaml", PLANT.replace("boundaries", "boundary"));
    folder.fails("solve boundary.yaml", 2, &["`boundaries`"]);
    folder.write("unrated.yaml", PLANT.replace("rated_power", "Cp_curve"));
    folder.fails(
        "solve unrated.yaml --ratings",
        2,
        &["\"WT1\" has no rating"],
    );
    folder.ok("solve unrated.yaml --ratings --load 8");
}

#[test]
fn a_lease_in_pieces_still_binds() {
    let pieces = "site:\n  boundaries:\n    polygons:
      - {x: [0, 3000, 3000, 2000, 2000, 1000, 1000, 0], y: [0, 0, 4000, 4000, 1000, 1000, 4000, 4000]}
      - {x: [4000, 5000, 5000, 4000], y: [3000, 3000, 4000, 4000]}
wind_farm:
  layouts: {coordinates: {x: [2500, 4500], y: [1500, 3500]}}
  electrical_substations: {coordinates: {x: [500], y: [1500]}}\n";
    let cost = Folder::with("farm.yaml", pieces).cost(&format!("solve farm.yaml {W}"));
    assert_close(cost, 1000.0 + 1000f64.hypot(1000.0) + 2000f64.hypot(2000.0));
}

#[test]
fn ratings_are_loads_when_they_are_asked_for() {
    let folder = Folder::with("farm.yaml", RATED);
    let line = format!("solve farm.yaml {W} --sizes 20:1,40:2");
    let counted = folder.json(&line);
    assert!(
        counted["cost"] == 3000.0
            && counted["warnings"][0]
                .as_str()
                .unwrap()
                .contains("--ratings")
    );
    assert_close(
        folder.cost(&format!("{line} --ratings --certificate proof")),
        5000.0,
    );
    assert!(folder.ok("verify farm.yaml proof").contains("--ratings"));
    folder.fails(
        &format!("solve farm.yaml {W} --ratings --max-cables 12"),
        3,
        &["\"B1\" has a load of 15"],
    );
    folder.write(
        "prefix.yaml",
        RATED
            .replace("qty: 2", "prefix: B")
            .replace("qty: 1", "prefix: A"),
    );
    assert_eq!(
        folder.json("solve prefix.yaml --cable-cost 0 --ratings")["trenches"][0]["load"],
        38.0
    );
    folder.write("short.yaml", RATED.replace("qty: 2", "qty: 1"));
    folder.ok("solve short.yaml");
    folder.fails(
        "solve short.yaml --ratings",
        2,
        &["0 of these models claim the turbine \"B1\""],
    );
    folder.fails("solve instances/farm-30.csv --ratings", 2, &["states none"]);

    folder.write("plant.yaml", PLANT);
    let result = folder.json(&format!("solve plant.yaml {W} --ratings"));
    let feeders = list(&result["trenches"])
        .iter()
        .filter(|own| own["from"].as_str().unwrap().starts_with("OSS"));
    assert_eq!(
        feeders.map(|own| number(&own["load"])).collect::<Vec<_>>(),
        [25.5, 9.5]
    );
}

#[test]
fn the_usual_clearance_needs_a_known_unit() {
    let folder = Folder::with("farm.yaml", RATED);
    folder.write("plant.yaml", PLANT);
    for (line, clearance) in [
        ("farm.yaml", 0.0),
        ("farm.yaml --crs EPSG:32631", 50.0),
        ("farm.yaml --crs EPSG:2263", 50.0 * 3937.0 / 1200.0),
        ("plant.yaml", 50.0),
        ("plant.yaml --clearance 0", 0.0),
    ] {
        assert_close(
            number(&folder.json(&format!("solve {line}"))["clearance"]),
            clearance,
        );
    }
    // A stored result that names none had none.
    let mut stored = folder.json("solve plant.yaml --max-cables 1 --clearance 0");
    stored.as_object_mut().unwrap().remove("clearance");
    folder.write("stored.json", stored.to_string());
    assert_close(
        folder.cost("evaluate plant.yaml stored.json"),
        number(&stored["cost"]),
    );
}

#[test]
fn a_collection_array_is_read_and_written() {
    let folder = Folder::with("plant.yaml", PLANT);
    let result = folder.json(&format!("evaluate plant.yaml plant.yaml {W}"));
    assert!(result["cost"] == 4000.0 && result["warnings"].to_string().contains("z is not used"));
    assert_close(
        folder.cost(&format!("solve plant.yaml {W} --start plant.yaml")),
        4000.0,
    );
    folder.write(
        "after.yaml",
        PLANT.replace("[-2,", "[4,").replace("[-1,", "[5,"),
    );
    assert_close(
        folder.cost(&format!("evaluate plant.yaml after.yaml {W}")),
        4000.0,
    );
    folder.write("beyond.yaml", PLANT.replace("[-2,", "[6,"));
    folder.fails(
        "evaluate plant.yaml beyond.yaml",
        2,
        &["line 18", "no point 6"],
    );

    // Only the second place is built, and windIO has no name for it.
    folder.write("places.csv", "name,lon,lat,role\nfar,3.1,54,root\nnear,3,54,root\n\"no: \"\"é\"\" #\",3.01,54,\n007,3,54.01,\n");
    let cost = folder.cost("solve places.csv --max-roots 1 -o plan.yaml");
    assert_close(folder.cost("evaluate places.csv plan.yaml"), cost);
    assert!(folder.read("plan.yaml").contains("EPSG:32631"));
    assert!((folder.cost("evaluate plan.yaml plan.yaml") / cost - 0.9996).abs() < 1e-5);
    folder.write(
        "moved.csv",
        folder.read("places.csv").replace("near,3,", "near,2.99,"),
    );
    folder.fails(
        "evaluate moved.csv plan.yaml",
        1,
        &["no root of the site stands where"],
    );
    folder.fails(
        "solve instances/courtyard.geojson --junctions corners -o no.yaml",
        2,
        &["windIO has no junctions"],
    );
}

#[test]
fn a_farm_is_read_from_openstreetmap_by_its_power_tags() {
    let node = |id: u32, lon: f64, lat: f64, tags: &[(&str, &str)]| {
        let tags: String = tags
            .iter()
            .map(|(key, value)| format!("<tag k='{key}' v='{value}'/>"))
            .collect();
        format!("<node id='{id}' lon='{lon}' lat='{lat}'>{tags}</node>\n")
    };
    let turbine = |name, power| {
        [
            ("power", "generator"),
            ("ref", name),
            ("generator:output:electricity", power),
        ]
    };
    let farm = [
        node(1, 3.01, 54.0, &turbine("A1", "3.6 MW")),
        node(2, 3.02, 54.0, &turbine("A2", "850kW")),
        node(3, 3.03, 54.0, &[("construction:power", "generator"), ("generator:source", "wind")]),
        node(4, 3.0, 54.01, &[("power", "generator"), ("generator:source", "solar")]),
        node(5, 3.0, 54.0, &[("power", "transformer")]),
        node(6, 2.999, 53.999, &[]),
        node(7, 3.001, 53.999, &[]),
        node(8, 3.0, 54.002, &[]),
        "<way id='1'><nd ref='6'/><nd ref='7'/><nd ref='8'/><nd ref='6'/><tag k='power' v='substation'/><tag k='building' v='yes'/><tag k='name' v='Hub'/></way>\n".into(),
    ]
    .concat();
    let folder = Folder::with("farm.osm", format!("<osm version='0.6'>\n{farm}</osm>"));
    let result = folder.json(&format!("solve farm.osm {W} --ratings --load 5"));
    let trenches = list(&result["trenches"])
        .iter()
        .map(|own| (own["to"].as_str().unwrap(), number(&own["load"])));
    assert_eq!(
        trenches.collect::<Vec<_>>(),
        [("A1", 9.45), ("A2", 5.85), ("node/3", 5.0)]
    );
    assert!(result["roots"][0] == "Hub" && result["clearance"] == 50.0);
    folder.fails("solve farm.osm --ratings", 2, &["\"node/3\" has no rating"]);
    // With a street it is a town, unless the layer says otherwise.
    let street = "<way id='2'><nd ref='1'/><nd ref='2'/><tag k='highway' v='service'/></way>";
    folder.write(
        "town.osm",
        format!("<osm version='0.6'>\n{farm}{street}</osm>"),
    );
    assert_eq!(
        folder.json("solve town.osm --root 3.015,54")["drops"],
        "clear"
    );
    assert_close(
        folder.cost(&format!("solve town.osm --layer turbines {W}")),
        number(&result["cost"]),
    );
}
