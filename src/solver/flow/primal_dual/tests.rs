use super::*;
use crate::solver::samples::{all_layouts, optimum, random_graph, with_context};

/// Costs here are small whole numbers, so they are scaled to leave room for fractions.
const SCALE: i64 = 1 << 20;

fn scaled(graph: &Graph) -> Graph {
    let mut arcs = graph.arcs.clone();
    for arc in &mut arcs {
        (arc.cable, arc.trench) = (SCALE * arc.cable, SCALE * arc.trench);
    }
    Graph::new(
        graph.labels.clone(),
        graph.cables.clone(),
        arcs,
        0,
        graph.openings,
    )
}

#[test]
fn from_the_worst_layout_and_no_multipliers_it_nearly_always_reaches_the_optimum() {
    with_context(|context| {
        let (mut open_before, mut open_after) = (0, 0);
        for seed in 0..400 {
            let graph = scaled(&random_graph(seed));
            let worst = all_layouts(&graph)
                .into_iter()
                .max_by_key(|layout| layout.cost)
                .unwrap();
            let none = Multipliers::zero(&graph);
            let mut method = PrimalDual::new(&graph, &worst);
            while method.steps() < 500 {
                assert!(
                    method.advance(context, &graph, &worst, &none).is_finite(),
                    "seed {seed}"
                );
            }
            let all = vec![true; graph.arcs.len()];
            let found = method.multipliers(context, &graph, &all, 0.0).unwrap();
            let gap = |multipliers| {
                optimum(&graph) - Best::of(context, &graph, multipliers).unwrap().value()
            };
            let (before, after) = (gap(none), gap(found));
            assert!(after >= 0, "seed {seed}");
            open_before += usize::from(before > (SCALE / 10).into());
            open_after += usize::from(after > (SCALE / 10).into());
        }
        assert!(
            open_before > 50 && 10 * open_after < open_before,
            "{open_after} of {open_before} gaps are left"
        );
    });
}

#[test]
fn a_point_that_loses_an_arc_keeps_its_potentials_and_no_toll_rises() {
    with_context(|context| {
        let (mut with_tolls, mut moved_away) = (0, 0);
        for seed in 0..400 {
            let graph = scaled(&random_graph(seed));
            let layout = all_layouts(&graph).pop().unwrap();
            let mut method = PrimalDual::new(&graph, &layout);
            method.advance(context, &graph, &layout, &Multipliers::zero(&graph));
            let all = vec![true; graph.arcs.len()];
            let before = method.multipliers(context, &graph, &all, 0.0).unwrap();
            for lost in (0..graph.arcs.len()).filter(|&arc| !layout.holds(&graph, arc)) {
                let (smaller, remap) = graph.restricted(|arc| arc != lost);
                let carried = method.carried(&Carrier::whole(&graph, &smaller, &remap));
                let Some(after) =
                    carried.multipliers(context, &smaller, &all[..smaller.arcs.len()], 0.0)
                else {
                    let is_unused = graph.unused_arc(graph.arcs[lost].head) == Some(lost as u32);
                    assert!(is_unused || graph.has_roots_to_decide(), "seed {seed}");
                    continue;
                };
                for (old, new) in before.by_vertex.iter().zip(&after.by_vertex) {
                    for toll in new {
                        let was = old
                            .iter()
                            .find(|old| remap.arcs[old.arc as usize] == toll.arc);
                        let rise = toll.value - was.map_or(0, |old| old.value);
                        assert!(rise < SCALE / 1000, "seed {seed}");
                    }
                }
                with_tolls += usize::from(after.entry_count() > 0);
                moved_away += usize::from(smaller.distance != graph.distance);
            }
        }
        assert!(
            with_tolls > 500 && moved_away > 100,
            "{with_tolls} had tolls, {moved_away} moved"
        );
    });
}
