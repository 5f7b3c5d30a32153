//! Sweeps, frontiers and zones.

use crate::enumeration::Case;
use crate::support::{Folder, NENUFAR, NENUFAR_OPTIMA, assert_close, list, number};

#[test]
fn the_sweep_returns_the_nine_optima_with_proofs() {
    let folder = Folder::new();
    let sweep = folder.json(&format!(
        "sweep {NENUFAR} --prices 2:4,4:4,4:2 --soft-cost 0,10,100 --certificate proof.jsonl.gz \
         -o study.csv -o study.html -o study.txt"
    ));
    assert_eq!(
        (
            list(&sweep["scenarios"]).len(),
            folder.read("study.csv").lines().count()
        ),
        (9, 10)
    );
    for (index, (scenario, (cable, trench, soft, optimum))) in list(&sweep["scenarios"])
        .iter()
        .zip(NENUFAR_OPTIMA)
        .enumerate()
    {
        assert_eq!(scenario["status"], "optimal");
        assert_close(number(&scenario["cost"]), optimum);
        assert!(
            number(&scenario["mfgctp_relaxation"]["value"]) < optimum
                && number(&scenario["best_prim"]["cost"]) > optimum
                && number(&scenario["zones"]["cost"]) > optimum
        );
        assert_close(
            list(&sweep["costs"][index])
                .iter()
                .map(number)
                .fold(f64::MAX, f64::min),
            optimum,
        );
        assert_close(
            folder.cost(&format!(
                "verify instances/nenufar.geojson proof-{cable}-{trench}-{soft}.jsonl.gz"
            )),
            optimum,
        );
    }
    for advice in list(&sweep["recommendations"]) {
        let own: Vec<usize> = list(&advice["scenarios"])
            .iter()
            .map(|index| number(index) as usize)
            .collect();
        let total = |design: usize| {
            own.iter()
                .map(|&actual| number(&sweep["costs"][actual][design]))
                .sum::<f64>()
        };
        assert!(
            own.iter()
                .all(|&design| total(number(&advice["recommended"]) as usize) <= total(design))
        );
    }
}

#[test]
fn a_scenario_that_hits_a_limit_is_marked() {
    let folder = Folder::new();
    let sweep = folder.json("sweep instances/cover-20.edges.csv --prices 1:1,0:1 --node-limit 1");
    assert_eq!(
        [0, 1].map(|index| sweep["scenarios"][index]["status"].as_str().unwrap()),
        ["node_limit", "optimal"]
    );
    assert!(
        folder
            .ok("sweep instances/cover-20.edges.csv --prices 1:1,0:1 --node-limit 1")
            .contains("1 of them not proven")
    );
}

/// The corners of the lower convex hull of `(cable, trench)`, from the least cable to the least
/// trench.
fn hull(case: &Case) -> Vec<(i64, i64)> {
    let mut points: Vec<(i64, i64)> = case
        .layouts()
        .iter()
        .map(|totals| (totals.cable as i64, totals.trench as i64))
        .collect();
    points.sort_unstable();
    let mut hull: Vec<(i64, i64)> = Vec::new();
    for point in points {
        if hull.last().is_none_or(|last| point.1 < last.1) {
            while matches!(hull[..], [.., a, b] if (b.0 - a.0) * (point.1 - a.1) <= (b.1 - a.1) * (point.0 - a.0))
            {
                hull.pop();
            }
            hull.push(point);
        }
    }
    hull
}

#[test]
fn the_frontier_is_the_lower_convex_hull() {
    let (folder, mut longest) = (Folder::new(), 0);
    for case in (0..350)
        .map(|seed| Case::plain(seed, 7))
        .filter(|case| case.has_whole_costs)
    {
        folder.write("case.csv", case.csv());
        let (frontier, hull) = (folder.json("frontier case.csv"), hull(&case));
        let layouts = list(&frontier["layouts"]);
        assert_eq!(
            layouts
                .iter()
                .map(|layout| (
                    number(&layout["cable_length"]) as i64,
                    number(&layout["trench_length"]) as i64
                ))
                .collect::<Vec<_>>(),
            hull,
            "{case:?}"
        );
        assert!(
            frontier["complete"] == true
                && layouts[0]["ratio_from"] == 0.0
                && layouts[hull.len() - 1]["ratio_to"].is_null()
        );
        let changes: Vec<f64> = hull
            .windows(2)
            .map(|pair| (pair[1].0 - pair[0].0) as f64 / (pair[0].1 - pair[1].1) as f64)
            .collect();
        assert_eq!(
            layouts[1..]
                .iter()
                .map(|layout| number(&layout["ratio_from"]))
                .collect::<Vec<_>>(),
            changes
        );
        let regret = |own: &(i64, i64)| {
            let prices = changes
                .iter()
                .map(|&ratio| (1.0, ratio))
                .chain([(1.0, 0.0), (0.0, 1.0)]);
            let cost = |point: &(i64, i64), (cable, trench): (f64, f64)| {
                cable * point.0 as f64 + trench * point.1 as f64
            };
            prices
                .flat_map(|prices| {
                    hull.iter()
                        .map(move |other| cost(own, prices) / cost(other, prices))
                })
                .fold(1.0, f64::max)
        };
        assert!(hull.iter().all(
            |other| regret(&hull[number(&frontier["least_regret"]) as usize])
                <= regret(other) + 1e-12
        ));
        longest = longest.max(hull.len());
    }
    assert!(longest >= 6);
}

#[test]
fn a_frontier_over_a_range_agrees_with_single_solves() {
    let folder = Folder::new();
    let frontier = folder.json(&format!(
        "frontier {NENUFAR} --soft-cost 10 --range 0.5:2 -o frontier.html -o frontier.csv"
    ));
    for (cable, trench, _, optimum) in &NENUFAR_OPTIMA[3..6] {
        let holds = |layout: &&serde_json::Value| {
            (number(&layout["ratio_from"])..=number(&layout["ratio_to"]))
                .contains(&(trench / cable))
        };
        let layout = list(&frontier["layouts"]).iter().find(holds).unwrap();
        assert_close(
            cable * number(&layout["cable_length"])
                + trench * (number(&layout["trench_length"]) + number(&layout["crossing_length"])),
            *optimum,
        );
    }
}

#[test]
fn senseless_prices_and_ranges_are_refused() {
    let folder = Folder::new();
    for (command, options, word) in [
        ("frontier", "--range 2:2", "empty"),
        ("frontier", "--range 3:1", "empty"),
        ("frontier", "--range -1:1", "zero or more"),
        ("frontier", "--opening-cost 5", "finite --range"),
        ("sweep", "--prices 1:1,-1:2", "zero or more"),
        ("sweep", "--prices 0:0", "both 0"),
        ("sweep", "--soft-cost 0,-1", "--soft-cost"),
    ] {
        folder.fails(
            &format!("{command} instances/cover-11.edges.csv {options}"),
            2,
            &[word],
        );
    }
}

#[test]
fn each_zone_is_entered_once() {
    let folder = Folder::with(
        "zoned.csv",
        "name,x,y,role,zone\nhut,0,0,root,\nA,100,1,,north\nB,101,9,,north\nC,100,-1,,south\nD,\
         101,-9,,south\n",
    );
    folder.write(
        "bare.csv",
        "name,x,y,role\nhut,0,0,root\nA,100,1,\nB,101,9,\nC,100,-1,\nD,101,-9,\n",
    );
    let feeders = |line: &str| {
        list(&folder.json(&format!("solve {line}"))["trenches"])
            .iter()
            .filter(|trench| trench["from"] == "hut")
            .count()
    };
    assert_eq!(
        [
            "zoned.csv",
            "zoned.csv --method zones",
            "bare.csv --method zones --sectors 2",
            "zoned.csv --method zones --sectors 1"
        ]
        .map(feeders),
        [1, 2, 2, 1]
    );
    let polygons = |name: &str, side: f64| {
        serde_json::json!({
            "type": "Feature",
            "properties": {"role": "zone", "name": name},
            "geometry": {"type": "Polygon", "coordinates": [[[50, 0], [150, 0], [100, 50.0 * side], [50, 0]]]},
        })
    };
    folder.write(
        "zones.geojson",
        serde_json::json!({
            "type": "FeatureCollection",
            "features": [polygons("n", 1.0), polygons("s", -1.0)],
        })
        .to_string(),
    );
    assert_eq!(
        feeders("bare.csv --method zones --obstacles zones.geojson --crs plane"),
        2
    );
    folder.fails(
        "solve instances/cover-11.edges.csv --method zones",
        2,
        &["zone"],
    );
}
