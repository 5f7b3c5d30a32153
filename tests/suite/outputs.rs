//! The files that a result becomes.

use crate::support::{Folder, NENUFAR, assert_close, list, number};
use serde_json::{Value, json};

const HOSTILE: [&str; 5] = [
    "</script><script>alert(1)</script>",
    "=SUM(A1)",
    "a\"b,c;d&amp;",
    "\u{1b}[2J\\P%%d",
    "#1",
];

fn table(text: &str) -> Vec<csv::StringRecord> {
    csv::Reader::from_reader(text.as_bytes())
        .records()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn the_schedules_add_up_to_the_result() {
    let folder = Folder::new();
    let result = folder.json(&format!(
        "solve {NENUFAR} --soft-cost 10 --cables 2 -o trenches.csv -o cables.csv"
    ));
    let (trenches, cables) = (
        table(&folder.read("trenches.csv")),
        table(&folder.read("cables.csv")),
    );
    let sum = |rows: &[csv::StringRecord], column: usize| {
        rows.iter()
            .map(|row| row[column].parse::<f64>().unwrap())
            .sum::<f64>()
    };
    assert_eq!((trenches.len(), cables.len()), (96, 96));
    assert_close(sum(&trenches, 3), number(&result["trench_length"]));
    assert_close(
        sum(&trenches, 7) + sum(&trenches, 8),
        number(&result["cost"]),
    );
    assert_close(sum(&cables, 4), number(&result["cable_length"]));
    for cable in &cables {
        let followed = cable[5]
            .split(' ')
            .map(|id| trenches.iter().find(|trench| &trench[0] == id).unwrap());
        let end = followed.fold("control", |at, trench| {
            if &trench[1] == at {
                &trench[2]
            } else {
                panic!("{cable:?} jumps")
            }
        });
        assert_eq!(end, &cable[0]);
    }
}

#[test]
fn the_map_draws_trenches_as_wide_as_their_cables() {
    let folder = Folder::new();
    let result = folder.json(&format!("solve {NENUFAR} -o map.svg"));
    let text = folder.read("map.svg");
    let map = roxmltree::Document::parse(&text).unwrap();
    let widths = map
        .descendants()
        .filter(|node| node.has_attribute("data-to"))
        .map(|node| {
            node.attribute("stroke-width")
                .unwrap()
                .parse::<f64>()
                .unwrap()
        });
    let mut drawn: Vec<(u64, f64)> = list(&result["trenches"])
        .iter()
        .map(|trench| trench["cables"].as_u64().unwrap())
        .zip(widths)
        .collect();
    drawn.sort_by_key(|trench| trench.0);
    assert!(
        drawn.len() == 96
            && drawn
                .windows(2)
                .all(|pair| (pair[0].0 < pair[1].0) == (pair[0].1 < pair[1].1))
    );
    assert!(
        [
            "id=\"scale\"",
            "100 m",
            "hard obstacle",
            "soft obstacle",
            "root"
        ]
        .iter()
        .all(|word| text.contains(word))
    );
}

#[test]
fn geojson_is_in_the_inputs_coordinates_and_cut_at_the_antimeridian() {
    let folder = Folder::with(
        "fiji.csv",
        "name,lon,lat,role\nhut,179.99,-16.8,root\nA,-179.99,-16.8,\n",
    );
    folder.ok("solve fiji.csv -o fiji.geojson");
    let written = |name: &str| serde_json::from_str::<Value>(&folder.read(name)).unwrap();
    let line = json!([
        [[179.99, -16.8], [180.0, -16.8]],
        [[-180.0, -16.8], [-179.99, -16.8]]
    ]);
    assert_eq!(
        written("fiji.geojson")["features"][0]["geometry"]["coordinates"],
        line
    );
    folder.ok(&format!("solve {NENUFAR} -o nenufar.geojson"));
    assert_eq!(
        written("nenufar.geojson")["crs"]["properties"]["name"],
        "urn:ogc:def:crs:EPSG::2154"
    );
    assert_eq!(
        written("nenufar.geojson")["features"][0]["geometry"]["coordinates"][0],
        json!([639085.0, 6697608.0])
    );
}

#[test]
fn names_stay_text_everywhere() {
    let features = HOSTILE.iter().zip(0..).map(|(name, index)| {
        let geometry = json!({
            "type": "Point",
            "coordinates": [2.0 + 1e-4 * f64::from(index), 47.0 + 1e-4 * f64::from(index % 2)],
        });
        json!({
            "type": "Feature",
            "properties": {"name": name, "role": if index == 3 { "root" } else { "terminal" }},
            "geometry": geometry,
        })
    });
    let folder = Folder::with(
        "site.geojson",
        json!({"type": "FeatureCollection", "features": features.collect::<Value>()}).to_string(),
    );
    let printed = folder.ok(
        "solve site.geojson --opening-cost 1 --textbook --trace trace -o a.svg -o a.kml -o a.html \
         -o a.dxf -o a.csv -o cables.csv",
    );
    let story = folder.ok("view trace");
    folder.ok("view trace -o page.html -o tree.dot");
    folder.ok("convert site.geojson -o graph.csv");
    assert!(
        printed.contains("[2J")
            && ![
                printed,
                story,
                folder.read("a.dxf"),
                folder.read("tree.dot")
            ]
            .iter()
            .any(|text| text.contains('\u{1b}'))
    );
    for name in ["a.svg", "a.kml"] {
        let text = folder.read(name);
        let document = roxmltree::Document::parse(&text).unwrap();
        assert!(
            document
                .descendants()
                .all(|node| !node.has_tag_name("script"))
        );
        assert!(
            HOSTILE[..3].iter().all(|hostile| document
                .descendants()
                .any(|node| node.text() == Some(hostile))),
            "{name}"
        );
    }
    assert!(
        ["a.html", "page.html"]
            .iter()
            .all(|name| folder.read(name).matches("<script").count() == 2)
    );
    for name in ["a.csv", "cables.csv", "graph.csv"] {
        let cells: Vec<String> = table(&folder.read(name))
            .iter()
            .flatten()
            .map(Into::into)
            .collect();
        assert!(
            cells.contains(&"'=SUM(A1)".into()) && !cells.iter().any(|cell| cell.starts_with('=')),
            "{name}"
        );
    }
    // The guards come off again.
    let cost = folder.cost("solve site.geojson");
    assert_eq!(folder.cost("evaluate graph.csv a.csv"), cost);
}

#[test]
fn a_converted_graph_is_the_same_problem() {
    let folder = Folder::new();
    let options = "--soft-cost 10 --junctions corners --root hut --root 150,10 --opening-cost 40 \
                   --require pump,mast --existing hut,lab";
    let cost = folder.cost(&format!("solve instances/courtyard.geojson {options}"));
    folder.ok(&format!(
        "convert instances/courtyard.geojson {options} -o graph.csv"
    ));
    assert_close(folder.cost("solve graph.csv"), cost);
}
