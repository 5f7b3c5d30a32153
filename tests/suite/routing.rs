//! Routes around hard obstacles and across soft ones.

use crate::support::{Folder, NENUFAR, assert_close, project};
use cabletrench::{
    Error, ErrorKind, Junctions, Options, Point, Role, Scenario, Site, Trench, solve,
};
use fastrand::Rng;
use std::collections::HashMap;

type Ring = Vec<[f64; 2]>;

fn rectangle(left: f64, bottom: f64, right: f64, top: f64) -> Ring {
    vec![[left, bottom], [right, bottom], [right, top], [left, top]]
}

fn one_way(
    from: [f64; 2],
    to: [f64; 2],
    draw: &dyn Fn(&mut Site) -> Result<(), Error>,
) -> Result<(Trench, f64), Error> {
    let mut site = Site::new();
    site.add_point(Point::new("from", Role::Root).at(from[0], from[1]))?;
    site.add_point(Point::new("to", Role::Terminal).at(to[0], to[1]))?;
    draw(&mut site)?;
    let mut layout = solve(
        &site.problem(&Scenario::new().soft_cost(10.0))?,
        &Options::new(),
    )?
    .layout;
    Ok((layout.trenches.remove(0), layout.crossing_length))
}

/// The length, crossings and their cost, which must be the same both ways.
#[track_caller]
fn route(
    from: [f64; 2],
    to: [f64; 2],
    draw: impl Fn(&mut Site) -> Result<(), Error>,
) -> (f64, u32, f64) {
    let ((there, charged), (back, _)) = (
        one_way(from, to, &draw).unwrap(),
        one_way(to, from, &draw).unwrap(),
    );
    assert_close(there.length, back.length);
    assert_eq!(there.soft_crossings, back.soft_crossings);
    (there.length, there.soft_crossings, charged)
}

#[test]
fn nenufar_matches_the_reference_edge_by_edge() {
    let folder = Folder::new();
    folder.ok(&format!("convert {NENUFAR} --soft-cost 10 -o graph.csv"));
    let edges = |text: &str| -> HashMap<(String, String), [f64; 2]> {
        let row = |line: &str| {
            let cells: Vec<&str> = line.split(',').collect();
            (
                (cells[0].to_owned(), cells[1].to_owned()),
                [cells[2].parse().unwrap(), cells[3].parse().unwrap()],
            )
        };
        text.lines().skip(1).map(row).collect()
    };
    let (ours, reference) = (
        edges(&folder.read("graph.csv")),
        edges(&std::fs::read_to_string(project("instances/nenufar-soft10.edges.csv")).unwrap()),
    );
    assert_eq!((ours.len(), reference.len()), (2919, 2919));
    for (ends, weights) in reference {
        assert!(
            (0..2).all(|index| (ours[&ends][index] - weights[index]).abs() < 1e-6),
            "{ends:?}"
        );
    }
}

#[test]
fn routes_touch_borders_and_never_enter() {
    let square = |site: &mut Site| site.add_hard_obstacle(&[rectangle(0.0, 0.0, 4.0, 4.0)]);
    assert_close(route([-3.0, 4.0], [7.0, 4.0], square).0, 10.0);
    assert_close(route([0.0, 0.0], [4.0, 4.0], square).0, 8.0);
    assert_close(
        route([-1.0, -1.0], [5.0, 5.0], square).0,
        2.0 * 26f64.sqrt(),
    );
    assert_close(route([0.0, 1.0], [4.0, 1.0], square).0, 6.0);
    assert_close(route([-2.0, 2.0], [2.0, 6.0], square).0, 32f64.sqrt());
}

#[test]
fn routes_handle_pockets_overlaps_holes_and_boundaries() {
    let cup = vec![
        [0.0, 0.0],
        [6.0, 0.0],
        [6.0, 6.0],
        [4.0, 6.0],
        [4.0, 2.0],
        [2.0, 2.0],
        [2.0, 6.0],
        [0.0, 6.0],
    ];
    assert_close(
        route([3.0, 3.0], [3.0, -4.0], |site| {
            site.add_hard_obstacle(std::slice::from_ref(&cup))
        })
        .0,
        10f64.sqrt() + 2.0 + 6.0 + 5.0,
    );
    assert_close(
        route([1.0, 6.0], [5.0, 6.0], |site| {
            site.add_boundary(std::slice::from_ref(&cup))
        })
        .0,
        2.0 + 2.0 * 17f64.sqrt(),
    );
    let overlapping = |site: &mut Site| {
        [
            rectangle(0.0, -4.0, 2.0, 1.0),
            rectangle(0.0, -1.0, 2.0, 9.0),
        ]
        .into_iter()
        .try_for_each(|ring| site.add_hard_obstacle(&[ring]))
    };
    assert_close(route([-3.0, 0.0], [5.0, 0.0], overlapping).0, 12.0);
    let courtyard =
        |site: &mut Site| site.add_hard_obstacle(&[rectangle(-9.0, -9.0, 9.0, 9.0), cup.clone()]);
    assert_close(
        route([1.0, 6.0], [5.0, 6.0], courtyard).0,
        2.0 + 2.0 * 17f64.sqrt(),
    );
    assert_eq!(
        one_way([1.0, 1.0], [20.0, 0.0], &courtyard)
            .unwrap_err()
            .kind(),
        ErrorKind::Infeasible
    );
    assert!(
        one_way([3.0, 3.0], [20.0, 0.0], &courtyard)
            .unwrap_err()
            .to_string()
            .contains("inside a hard obstacle")
    );
    assert!(
        one_way([1.0, 1.0], [3.0, 3.0], &|site| site
            .add_boundary(std::slice::from_ref(&cup)))
        .unwrap_err()
        .to_string()
        .contains("outside the boundary")
    );
}

#[test]
fn polygons_with_no_inside_are_refused() {
    let refused = |rings: &[Ring]| {
        one_way([-5.0, 0.0], [-6.0, 0.0], &|site| {
            site.add_hard_obstacle(rings)
        })
        .unwrap_err()
        .to_string()
    };
    assert!(
        refused(&[vec![[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]])
            .contains("crosses or touches itself")
    );
    assert!(
        refused(&[vec![[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]]).contains("crosses or touches itself")
    );
    assert!(
        refused(&[rectangle(0.0, 0.0, 1.0, 1.0), rectangle(3.0, 3.0, 4.0, 4.0)])
            .contains("hole lies outside")
    );
}

#[test]
fn a_soft_line_counts_each_change_of_side() {
    let crossings = |line: &[[f64; 2]]| {
        route([0.0, 0.0], [10.0, 0.0], |site| {
            site.add_soft_line(line, None)
        })
        .1
    };
    assert_eq!(crossings(&[[5.0, -1.0], [5.0, 1.0]]), 1);
    assert_eq!(crossings(&[[4.0, -1.0], [5.0, 1.0], [6.0, -1.0]]), 2);
    assert_eq!(
        crossings(&[[4.0, -1.0], [5.0, 0.0], [5.0, 1.0]]),
        1,
        "through a corner"
    );
    assert_eq!(
        crossings(&[[4.0, -1.0], [5.0, 0.0], [6.0, -1.0]]),
        0,
        "touching a corner"
    );
    assert_eq!(
        crossings(&[[4.0, -1.0], [4.0, 0.0], [6.0, 0.0], [6.0, 1.0]]),
        1,
        "along it, then across"
    );
    assert_eq!(
        crossings(&[[4.0, -1.0], [4.0, 0.0], [6.0, 0.0], [6.0, -1.0]]),
        0,
        "along it, then back"
    );
    assert_eq!(crossings(&[[5.0, -1.0], [5.0, 0.0]]), 0, "past its end");
    assert_eq!(crossings(&[[10.0, -1.0], [10.0, 1.0]]), 0, "ending on it");
    let at_a_bend = |site: &mut Site| {
        site.add_hard_obstacle(&[vec![[5.0, 1.0], [4.0, -9.0], [6.0, -9.0]]])
            .and(site.add_soft_line(&[[5.0, 0.0], [5.0, 9.0]], Some(3.0)))
    };
    assert_eq!(
        route([0.0, 0.0], [10.0, 0.0], at_a_bend),
        (2.0 * 26f64.sqrt(), 1, 3.0)
    );
}

#[test]
fn a_soft_area_counts_each_stretch_within() {
    let crossings = |ring: Ring| {
        route([0.0, 0.0], [10.0, 0.0], |site| {
            site.add_soft_area(std::slice::from_ref(&ring), None)
        })
        .1
    };
    assert_eq!(crossings(rectangle(4.0, -1.0, 6.0, 1.0)), 1);
    assert_eq!(crossings(rectangle(4.0, -1.0, 16.0, 1.0)), 1);
    assert_eq!(crossings(rectangle(-1.0, -1.0, 16.0, 1.0)), 1);
    assert_eq!(crossings(rectangle(4.0, 0.0, 6.0, 1.0)), 0);
    assert_eq!(
        crossings(vec![[4.0, 0.0], [5.0, -1.0], [6.0, 0.0], [5.0, 1.0]]),
        1
    );
    assert_eq!(
        route([0.0, 0.0], [10.0, 0.0], |site| site.add_soft_area(
            &[
                rectangle(1.0, -2.0, 9.0, 2.0),
                rectangle(4.0, -1.0, 6.0, 1.0)
            ],
            None
        ))
        .1,
        2
    );
}

/// Rectangles on a small lattice touch and overlap in every way. The reference clips each leg
/// against each rectangle.
#[test]
fn routes_match_a_plain_visibility_graph() {
    let mut detours = 0;
    for seed in 0..400 {
        let mut random = Rng::with_seed(seed);
        let mut span = || (f64::from(random.u8(..9)), f64::from(random.u8(1..5)));
        let boxes: Vec<[(f64, f64); 2]> = (0..5)
            .map(|_| [span(), span()].map(|(low, size)| (low, low + size)))
            .collect();
        let enters = |a: [f64; 2], b: [f64; 2]| {
            boxes.iter().any(|sides| {
                let clip = |axis: usize| {
                    let ((low, high), step) = (sides[axis], b[axis] - a[axis]);
                    let ends = [low, high].map(|side| (side - a[axis]) / step);
                    if step != 0.0 {
                        (ends[0].min(ends[1]), ends[0].max(ends[1]))
                    } else if low < a[axis] && a[axis] < high {
                        (0.0, 1.0)
                    } else {
                        (1.0, 0.0)
                    }
                };
                clip(0).0.max(clip(1).0).max(0.0) + 1e-9 < clip(0).1.min(clip(1).1).min(1.0)
            })
        };
        let rings: Vec<Ring> = boxes
            .iter()
            .map(|[x, y]| rectangle(x.0, y.0, x.1, y.1))
            .collect();
        let places: Vec<[f64; 2]> = (0..2)
            .map(|_| [0; 2].map(|_| f64::from(random.u8(..13))))
            .chain(rings.concat())
            .collect();
        let mut far = vec![f64::INFINITY; places.len()];
        far[0] = 0.0;
        for (a, b) in (0..places.len().pow(3))
            .map(|step| (step / places.len() % places.len(), step % places.len()))
        {
            if !enters(places[a], places[b]) {
                far[b] = far[b]
                    .min(far[a] + (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]));
            }
        }
        let found = one_way(places[0], places[1], &|site| {
            rings
                .iter()
                .try_for_each(|ring| site.add_hard_obstacle(std::slice::from_ref(ring)))
        });
        match found {
            Ok((trench, _)) => assert_close(trench.length, far[1]),
            Err(error) => assert!(
                far[1].is_infinite() || enters(places[0], places[0]),
                "seed {seed}: {error}"
            ),
        }
        detours += usize::from(far[1].is_finite() && enters(places[0], places[1]));
    }
    assert!(detours > 80, "{detours} routes had to bend");
}

#[test]
fn corners_as_junctions_let_detours_share_a_trench() {
    let mut site = Site::new();
    for (name, role, x, y) in [
        ("root", Role::Root, 0.0, 0.0),
        ("a", Role::Terminal, 36.0, 48.0),
        ("b", Role::Terminal, 38.0, 34.0),
    ] {
        site.add_point(Point::new(name, role).at(x, y)).unwrap();
    }
    site.add_hard_obstacle(&[vec![[30.0, 40.0], [29.0, -90.0], [31.0, -90.0]]])
        .unwrap();
    let cost = |scenario: Scenario| {
        solve(
            &site.problem(&scenario.forbid("a", "b")).unwrap(),
            &Options::new(),
        )
        .unwrap()
        .layout
        .cost
    };
    assert_close(cost(Scenario::new()), 240.0);
    assert_close(cost(Scenario::new().junctions(Junctions::Corners)), 190.0);
}
