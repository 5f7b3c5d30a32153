//! Extending a built plan, and comparing two plans.

use crate::kept::verify;
use crate::support::{Folder, assert_close, list, number, project, with_proof};
use cabletrench::{
    Drops, Format, Input, Options, Point, ReadOptions, Report, Role, Scenario, Site, Watch,
};
use fastrand::Rng;
use serde_json::{Value, json};

/// The corners of two blocks of houses. The root is at the first.
const CORNERS: [[f64; 2]; 6] = [
    [0., 0.],
    [100., 0.],
    [220., 0.],
    [0., 80.],
    [100., 80.],
    [220., 80.],
];
const STREETS: [[usize; 2]; 7] = [[0, 1], [1, 2], [3, 4], [4, 5], [0, 3], [1, 4], [2, 5]];
const SIZES: [(u32, f64); 3] = [(2, 1.0), (5, 1.5), (12, 2.0)];
const DROP: f64 = 10.0;

fn middle(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0]
}

/// The corners, and then the middle of each street.
fn place(vertex: usize) -> [f64; 2] {
    let of_street = || STREETS[vertex - 6].map(|end| CORNERS[end]);
    CORNERS
        .get(vertex)
        .copied()
        .unwrap_or_else(|| middle(of_street()[0], of_street()[1]))
}

fn length([a, b]: [[f64; 2]; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Each home is a street and its cables. They are named by their rows, and streets are drawn in a random order.
fn town(homes: &[(usize, u32)], random: &mut Rng) -> Site {
    let (mut site, mut streets) = (Site::new(), STREETS);
    site.add_point(Point::new("hut", Role::Root).at(0.0, 0.0))
        .unwrap();
    for (row, &(street, cables)) in homes.iter().enumerate() {
        let [x, y] = place(6 + street);
        let (x, y) = if street < 4 {
            (x, y - DROP)
        } else {
            (x - DROP, y)
        };
        site.add_point(
            Point::new(row.to_string(), Role::Terminal)
                .at(x, y)
                .cables(cables),
        )
        .unwrap();
    }
    random.shuffle(&mut streets);
    for ends in streets {
        site.add_street(&ends.map(|end| CORNERS[end]), 1.0).unwrap();
    }
    site
}

/// The room that a result leaves in the trench through a place, if it has one there.
fn room_at(result: &Value, at: [f64; 2]) -> Option<f64> {
    let passes = |trench: &&Value| {
        let route: Vec<[f64; 2]> = serde_json::from_value(trench["route"].clone()).unwrap();
        route.windows(2).any(|side| {
            length([side[0], at]) + length([at, side[1]]) < length([side[0], side[1]]) + 1e-9
        })
    };
    let trench = list(&result["trenches"]).iter().find(passes)?;
    Some(trench["size"].as_f64().unwrap_or(f64::INFINITY) - number(&trench["cables"]))
}

/// Tries every set of half streets. `price` is that of a metre with so many new cables, if it is dug.
fn cheapest_extension(
    first: &Value,
    homes: &[(usize, u32)],
    cable: f64,
    price: &dyn Fn(u32) -> f64,
) -> f64 {
    let halves: Vec<[usize; 2]> = (0..14)
        .map(|half| [STREETS[half / 2][half % 2], 6 + half / 2])
        .collect();
    let rooms: Vec<_> = halves
        .iter()
        .map(|ends| room_at(first, middle(place(ends[0]), place(ends[1]))))
        .collect();
    let cost_of = |set: u32| {
        let mut tree = vec![(0, 0, 0)];
        for next in 0..13 {
            for half in (0..14).filter(|half| set >> half & 1 == 1) {
                let Some(&(at, ..)) = tree.get(next) else {
                    break;
                };
                let other =
                    halves[half][0] + halves[half][1] - at.min(halves[half][0] + halves[half][1]);
                if halves[half].contains(&at) && tree.iter().all(|own| own.0 != other) {
                    tree.push((other, at, half));
                }
            }
        }
        let (mut loads, mut cost) = ([0; 13], 0.0);
        for &(street, cables) in homes {
            tree.iter().find(|own| own.0 == 6 + street)?;
            loads[6 + street] += cables;
            cost += DROP * (price(cables) + cable * f64::from(cables));
        }
        for &(vertex, parent, half) in tree[1..].iter().rev() {
            let load = loads[vertex];
            loads[parent] += load;
            let is_free = load == 0 || rooms[half].is_some_and(|room| f64::from(load) <= room);
            cost += length([place(vertex), place(parent)])
                * (cable * f64::from(load) + if is_free { 0.0 } else { price(load) });
        }
        Some(cost)
    };
    (0..1 << 14)
        .filter_map(cost_of)
        .fold(f64::INFINITY, f64::min)
}

#[test]
fn along_streets_an_extension_is_that_of_enumeration() {
    let (mut random, mut dug_again, mut shared) = (Rng::with_seed(3), 0, 0);
    for round in 0..45 {
        let mut homes: Vec<(usize, u32)> =
            (0..7).map(|street| (street, random.u32(1..4))).collect();
        random.shuffle(&mut homes);
        let cable = [0.0, 0.3, 2.0][random.usize(..3)];
        let scenario = Scenario::new()
            .cable_cost(cable)
            .trench_cost(4.0)
            .drops([Drops::Clear, Drops::Nearest][round % 2]);
        let factor = |load: u32| {
            SIZES
                .iter()
                .find(|size| size.0 >= load)
                .map_or(f64::INFINITY, |size| size.1)
        };
        let (scenario, price): (_, &dyn Fn(u32) -> f64) = match round % 3 {
            0 => (scenario, &|_| 4.0),
            1 => (scenario.sizes(SIZES), &|load| 4.0 * factor(load)),
            _ => (scenario.size_costs(SIZES), &|load| 4.0 + factor(load)),
        };
        let mut solved = |homes: &[(usize, u32)], built: Option<&Value>| {
            let mut site = town(homes, &mut random);
            if let Some(text) = built.map(Value::to_string) {
                site.read_built(
                    &Input::bytes(text.as_bytes(), None),
                    &ReadOptions::new(),
                    &Watch::unlimited(),
                )
                .unwrap();
            }
            let problem = site.problem(&scenario).unwrap();
            let (outcome, proof) = with_proof(&problem, &Options::new());
            assert!(verify(&problem, proof.as_bytes()).unwrap().optimal);
            let result = Report::of_outcome(&site, &problem, &outcome)
                .unwrap()
                .render(Format::Json);
            serde_json::from_str::<Value>(&result.unwrap()).unwrap()
        };
        // The new homes come first, so they take the names of the old.
        let first = solved(&homes[3..6], None);
        let second = solved(&homes[..6], Some(&first));
        assert_close(
            number(&second["cost"]),
            cheapest_extension(&first, &homes[..3], cable, price),
        );
        assert_eq!(second["connected"], 6);
        for (site, built) in [(&homes[3..6], &first), (&homes[..6], &second)] {
            assert_eq!(number(&solved(site, Some(built))["cost"]), 0.0);
        }
        for trench in list(&second["trenches"]) {
            let route: Vec<[f64; 2]> = serde_json::from_value(trench["route"].clone()).unwrap();
            let room = room_at(&first, middle(route[0], route[1]))
                .filter(|_| number(&trench["length"]) > 0.0);
            assert!(
                trench["existing"] == true
                    || room.is_none_or(|room| room < number(&trench["cables"])),
                "{trench}"
            );
            dug_again += usize::from(room.is_some() && trench["existing"] == false);
            shared += usize::from(trench["built"] == true);
        }
    }
    assert!(dug_again >= 10 && shared >= 40, "{dug_again} {shared}");
}

/// With free cables, the whole farm with the first phase required costs both phases together.
#[test]
fn a_farm_stays_radial_and_within_its_limits() {
    let (mut random, mut extended) = (Rng::with_seed(4), 0);
    for round in 0..12 {
        let turbine = |number: usize| {
            format!(
                "T{number},{},{},\n",
                random.f64() * 3000.0,
                random.f64() * 3000.0
            )
        };
        let rows: Vec<String> = (0..10).map(turbine).collect();
        let site = |count: usize| {
            format!(
                "name,x,y,role\nS,1500,-200,root\n{}",
                rows[..count].concat()
            )
        };
        let folder = Folder::with("all.csv", site(10));
        folder.write("first.csv", site(6));
        let limits = [
            "--max-cables 4",
            "--max-cables 4 --no-crossings",
            "--max-cables 5 --max-branches 1 --max-feeders 4",
        ];
        let options = format!("--cable-cost 0 {}", limits[round % 3]);
        let first = folder.json(&format!("solve first.csv {options} -o first.json"));
        let required = |trench: &Value| {
            format!(
                " --require {},{}",
                trench["from"].as_str().unwrap(),
                trench["to"].as_str().unwrap()
            )
        };
        let required: String = list(&first["trenches"]).iter().map(required).collect();
        // Full strings can shut a new turbine in.
        if folder
            .run(&format!("solve all.csv {options}{required}"))
            .code
            == 3
        {
            folder.fails(
                &format!("solve all.csv {options} --built first.json"),
                3,
                &[],
            );
            continue;
        }
        extended += 1;
        let added = folder.cost(&format!(
            "solve all.csv {options} --built first.json --certificate proof"
        ));
        let both = folder.cost(&format!("solve all.csv {options}{required}"));
        assert_close(added + number(&first["cost"]), both);
        assert!(
            folder
                .ok("verify all.csv proof --built first.json")
                .contains("--built first.json")
        );
    }
    assert!(extended >= 8, "{extended}");
}

pub fn helsinki() -> (Folder, String) {
    let folder = Folder::new();
    for layer in ["buildings", "streets"] {
        let bytes = std::fs::read(project(&format!("instances/helsinki-{layer}.geojson")));
        folder.write(&format!("{layer}.geojson"), bytes.unwrap());
    }
    (
        folder,
        "buildings.geojson --streets streets.geojson --root 24.946,60.1687 --trench-cost 10".into(),
    )
}

#[test]
fn every_form_of_a_result_is_the_same_built_plan() {
    let (folder, site) = helsinki();
    let forms = ["json", "geojson", "kml", "gpkg"];
    let outputs =
        |name: &str| String::from_iter(forms.iter().map(|form| format!(" -o {name}.{form}")));
    let first = folder.json(&format!("solve {site} --revenue 1200{}", outputs("first")));
    let second = folder.json(&format!(
        "solve {site} --built first.json{}",
        outputs("second")
    ));
    assert!(number(&first["connected"]) > 50.0 && number(&second["cost"]) > 1e4);
    for form in forms {
        let again = folder.cost(&format!("solve {site} --built first.{form}"));
        assert!(
            (again / number(&second["cost"]) - 1.0).abs() < 1e-6,
            "{form} {again}"
        );
        assert_eq!(
            folder.cost(&format!("solve {site} --built second.{form}")),
            0.0,
            "{form}"
        );
    }
    let compared =
        folder.json("compare first.geojson second.json -o map.html -o map.svg -o map.geojson");
    assert_eq!(
        compared["second"]["own_terminals"].as_array().map(Vec::len),
        Some(list(&first["left_out"]).len())
    );
    // A few new drops run beside built ones, and so count as shared.
    for (found, expected) in [
        (&compared["shared_length"], number(&first["trench_length"])),
        (&compared["first"]["own_length"], 0.0),
        (
            &compared["second"]["own_length"],
            number(&second["trench_length"]),
        ),
    ] {
        assert!(
            (number(found) - expected).abs() < 10.0,
            "{found} {expected}"
        );
    }
}

/// A street in UTM with a home at each of the distances, and a lane that is `shifted` by so much.
fn street(homes: &[f64], shifted: f64, has_lane: bool) -> String {
    let at = |x: f64, y: f64| format!("{} {}", 500_000.0 + x, 5_000_000.0 + y);
    let mut table = format!("wkt,role\nPOINT ({}),root\n", at(0.0, -20.0));
    table += &format!(
        "\"LINESTRING ({}, {})\",street\n",
        at(-50.0, shifted),
        at(400.0, shifted)
    );
    if has_lane {
        table += &format!(
            "\"LINESTRING ({}, {})\",street\n",
            at(300.0, shifted),
            at(300.0, 200.0)
        );
        table += &format!("POINT ({}),terminal\n", at(310.0, 150.0));
    }
    table
        + &String::from_iter(
            homes
                .iter()
                .map(|&x| format!("POINT ({}),terminal\n", at(x, 20.0))),
        )
}

const IN_UTM: &str = "--crs EPSG:32632 --cable-cost 0";

#[test]
fn a_plan_is_found_again_on_streets_that_were_drawn_anew() {
    let folder = Folder::with("old.csv", street(&[100.0], 0.0, true));
    folder.ok(&format!("solve old.csv {IN_UTM} -o plan.json -o plan.kml"));
    folder.write("new.csv", street(&[200.0, 100.0], 1.5, true));
    // The KML is in longitude and latitude.
    for plan in ["plan.json", "plan.kml"] {
        assert!(
            (folder.cost(&format!("solve new.csv {IN_UTM} --built {plan}")) - 18.5).abs() < 1e-3
        );
    }
    folder.write("less.csv", street(&[100.0], 0.0, false));
    let result = folder.json(&format!("solve less.csv {IN_UTM} --built plan.json"));
    let warnings = result["warnings"].to_string();
    for words in [
        "150 m in all",
        "to 500300.0,5000150.0",
        "no longer has 1 terminal",
    ] {
        assert!(warnings.contains(words), "{warnings}");
    }
    assert_close(
        list(&result["built"])
            .iter()
            .map(|own| number(&own["length"]))
            .sum(),
        500.0,
    );
}

#[test]
fn a_layer_of_lines_is_dug_and_holds_no_cables() {
    let folder = Folder::with("site.csv", street(&[100.0, 200.0], 0.0, false));
    folder.write(
        "dug.csv",
        "wkt\n\"LINESTRING (500000 5000003, 500080 5000002, 500150 5000003)\"\n",
    );
    assert_close(
        folder.cost(&format!("solve site.csv {IN_UTM} --built dug.csv")),
        50.0 + 3.0 * 20.0,
    );
    assert_close(
        folder.cost("solve site.csv --crs EPSG:32632 --built dug.csv"),
        110.0 + 380.0,
    );
    folder.write(
        "far.csv",
        "wkt\n\"LINESTRING (600000 5000000, 600100 5000000)\"\n",
    );
    folder.fails(
        &format!("solve site.csv {IN_UTM} --built far.csv"),
        2,
        &["600000.0,5000000.0", "coordinate system"],
    );

    folder.write("field.csv", "name,x,y,role\nhut,0,0,root\nA,100,30,\n");
    folder.write("ditch.csv", "wkt\n\"LINESTRING (0 0, 100 0, 200 0)\"\n");
    assert_close(
        folder.cost("solve field.csv --cable-cost 0 --built ditch.csv"),
        30.0,
    );
}

#[test]
fn a_line_counts_wherever_it_meets_the_site() {
    let folder = Folder::with("site.csv", street(&[100.0, 200.0], 0.0, false));
    let line = "\"LINESTRING (500000 5000000, 500420 5000000)\"";
    folder.write("beyond.csv", format!("wkt\n{line}\n"));
    assert_close(
        folder.cost(&format!("solve site.csv {IN_UTM} --built beyond.csv")),
        60.0,
    );
    folder.write("narrow.csv", format!("wkt,max_cables\n{line},1\n"));
    assert_close(
        folder.cost(&format!("solve site.csv {IN_UTM} --built narrow.csv")),
        160.0,
    );

    folder.write(
        "field.csv",
        "name,x,y,role\nhut,0,0,root\nA,100,50,\nB,150,0,\n",
    );
    folder.write(
        "tee.csv",
        "wkt\n\"LINESTRING (0 0, 200 0)\"\n\"LINESTRING (100 0, 100 50)\"\n",
    );
    assert_eq!(
        folder.cost("solve field.csv --cable-cost 0 --built tee.csv"),
        0.0
    );
}

#[test]
fn a_plan_may_lose_homes_and_trenches_or_have_none() {
    let folder = Folder::with("both.csv", street(&[100.0, 200.0], 0.0, false));
    folder.write("one.csv", street(&[100.0], 0.0, false));
    let mut first = folder.json(&format!("solve both.csv {IN_UTM} -o first.json"));
    folder.ok(&format!(
        "solve one.csv {IN_UTM} --built first.json -o second.json"
    ));
    assert_eq!(
        folder.cost(&format!("solve both.csv {IN_UTM} --built second.json")),
        0.0
    );

    first["trenches"].as_array_mut().unwrap().remove(1);
    folder.write("edited.json", first.to_string());
    assert_close(
        folder.cost(&format!("solve both.csv {IN_UTM} --built edited.json")),
        100.0,
    );

    folder.ok(&format!(
        "solve both.csv {IN_UTM} --revenue 1 -o none.gpkg -o none.kml"
    ));
    assert_close(
        folder.cost(&format!("solve both.csv {IN_UTM} --built none.gpkg")),
        260.0,
    );
    assert_close(
        number(&folder.json("compare none.kml first.json")["second"]["own_length"]),
        260.0,
    );
}

#[test]
fn proposed_forks_may_be_added_to_earlier_ones() {
    let square = "name,x,y,role\nhut,0,0,root\nA,100,0,\nB,0,100,\nC,100,100,\n";
    let folder = Folder::with("first.csv", square);
    folder.write("all.csv", format!("{square}D,200,0,\nE,200,-60,\n"));
    folder.ok("solve first.csv --cable-cost 0 --junctions auto -o first.json");
    let added = folder.cost("solve all.csv --cable-cost 0 --junctions auto --built first.json");
    // The shortest tree on a right triangle with legs of 100 and 60.
    let shortest = (100.0f64.powi(2) + 60.0f64.powi(2) + 3.0f64.sqrt() * 6000.0).sqrt();
    assert!((added - shortest).abs() < 0.01, "{added}");
}

#[test]
fn listed_edges_go_by_names_and_an_open_root_is_free() {
    let edges = "from,to,length,role,opening_cost,cables\nhut,,,root,50,\nhut,A,10,,,\n";
    let folder = Folder::with("first.csv", edges);
    folder.write("all.csv", format!("{edges}A,,,,,3\nA,B,5,,,\n"));
    assert_close(folder.cost("solve first.csv -o first.json"), 70.0);
    // Two more cables to A, and one to B with its trench.
    assert_close(
        folder.cost("solve all.csv --built first.json -o second.json"),
        20.0 + 15.0 + 5.0,
    );
    let compared = folder.json("compare first.json second.json -o map.svg");
    assert_eq!(
        (
            &compared["second"]["own_terminals"],
            number(&compared["cost_difference"])
        ),
        (&json!(["B"]), -30.0)
    );
    folder.fails(
        "solve first.csv --built second.json",
        2,
        &["B", "does not have"],
    );
    folder.fails(
        "solve all.csv --built first.json --load 2",
        2,
        &["counts cables", "--load"],
    );
    folder.fails(
        "solve all.csv --built first.json --root B",
        2,
        &["fed from", "hut"],
    );
    folder.fails(
        "solve all.csv --built first.json -o first.json",
        2,
        &["first.json"],
    );
    folder.write(
        "old.json",
        r#"{"format_version": 1, "trenches": [{"from": "hut", "to": "A"}]}"#,
    );
    folder.fails(
        "solve all.csv --built old.json",
        2,
        &["earlier release", "evaluate"],
    );
}
