use super::owners::Owners;
use super::{District, shares};
use crate::model::{Graph, Tree};
use crate::solver::bound::{Best, Entry, Lagrangian, Multipliers};
use crate::solver::context::Context;
use crate::solver::flow::dual_ascent;
use crate::solver::samples::{all_layouts, optimum, random_graph, with_context};
use fastrand::Rng;

/// Two or three districts of random vertices, with their tolls.
fn random_districts(
    context: &Context,
    graph: &Graph,
    multipliers: &Multipliers,
    random: &mut Rng,
) -> Vec<(District, Multipliers)> {
    let Some(owners) = Owners::numbered(graph, |_| random.u32(..3)) else {
        return Vec::new();
    };
    let heights = Lagrangian::new(graph).potentials(context, graph, multipliers);
    let presence = shares::presence(graph, &owners, &heights);
    let tolls = Multipliers::of_potentials(context, graph, heights, 0, None);
    let shares = shares::share_out(graph, &owners, &presence, &tolls);
    let district = |number| {
        let district = District::new(context.model, graph, &owners, &shares, number);
        let tolls = district.own_tolls(graph, &tolls);
        (district, tolls)
    };
    (0..owners.count).map(district).collect()
}

fn graphs_with_no_limit() -> impl Iterator<Item = (Graph, Rng)> {
    let seeded = (0..600).map(|seed| (random_graph(seed), Rng::with_seed(seed)));
    seeded.filter(|(graph, _)| graph.openings.is_none())
}

#[test]
fn no_layout_costs_less_than_what_the_districts_use_of_it() {
    with_context(|context| {
        let (mut with_borders, mut equal) = (0, 0);
        for (graph, mut random) in graphs_with_no_limit() {
            let mut multipliers = Multipliers::zero(&graph);
            for terminal in graph.terminals() {
                for arc in random.choose_multiple(0..graph.arcs.len() as u32, 6) {
                    let value = random.i64(0..30);
                    multipliers.by_vertex[terminal as usize].push(Entry { arc, value });
                }
            }
            let districts = random_districts(context, &graph, &multipliers, &mut random);
            for layout in all_layouts(&graph).iter().filter(|_| !districts.is_empty()) {
                let mut together = graph.constant;
                for (district, _) in &districts {
                    let own = district.projected(layout).unwrap();
                    together += own.cost;
                    let trimmed = Tree::trimmed(&graph, layout.arcs.clone()).unwrap();
                    let spliced = district.spliced(&graph, layout, &own).unwrap();
                    assert_eq!(spliced.arcs, trimmed.arcs);
                }
                assert!(together <= layout.cost, "{graph:?}");
                equal += usize::from(together == layout.cost);
            }
            with_borders += usize::from(districts.iter().any(|own| own.0.border().count() > 0));
        }
        assert!(with_borders > 200 && equal > 200, "{with_borders}, {equal}");
    });
}

#[test]
fn shares_that_cover_the_tolls_keep_the_bound_of_the_whole() {
    with_context(|context| {
        let mut shared = 0;
        for (graph, mut random) in graphs_with_no_limit() {
            let ascended = dual_ascent(&graph, context.watch);
            let districts = random_districts(context, &graph, &ascended, &mut random);
            if districts.is_empty() {
                continue;
            }
            let heights = Lagrangian::new(&graph).potentials(context, &graph, &ascended);
            let own_height = |(terminal, own): (u32, &Vec<(u32, i64)>)| {
                let found = own.iter().find(|height| height.0 == terminal);
                found.map_or(0, |height| i128::from(height.1))
            };
            // Dual ascent overpays no trench, so its bound is what the cables pay.
            let of_whole = graph.base_cost() + (0..).zip(&heights).map(own_height).sum::<i128>();
            let (mut bounds, mut optima) = (graph.constant, graph.constant);
            for (district, tolls) in districts {
                bounds += Best::of(context, &district.graph, tolls).unwrap().value();
                optima += optimum(&district.graph);
            }
            assert!(of_whole <= bounds && bounds <= optima && optima <= optimum(&graph));
            shared += 1;
        }
        assert!(shared > 300, "{shared}");
    });
}
