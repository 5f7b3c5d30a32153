//! The two trees that an engineer would draw without a solver, to set a layout's cost against.

use crate::control::Watch;
use crate::error::Result;
use crate::model::Model;
use crate::problem::{Edge, Edges, Layout, Network, Problem};
use crate::solver::{Passes, first_layout, prim_passes};
use crate::sorting::Order;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use std::sync::Arc;

/// Prim's rule tries every pair, so a complete graph with more points than this is first made
/// sparse.
const MOST_POINTS_PAIRED: usize = 1000;
/// A graph with more edges than this is not built, and its trees grow from one root.
const MOST_EDGES_BUILT: usize = 1_000_000;

/// The costs of the shortest-path tree and of the minimum spanning tree, at the problem's prices.
pub(crate) fn simple_tree_costs(problem: &Problem) -> Result<[f64; 2]> {
    let sparse = sparse(problem);
    let problem = sparse.as_ref().unwrap_or(problem);
    let scenario = &problem.scenario;
    let price = |price: f64| if price > 0.0 { price } else { 1.0 };
    let cost = |cable_cost, trench_cost| {
        let mut repriced = problem.repriced(cable_cost, trench_cost, scenario.soft_cost)?;
        repriced.scenario.drop_cost = scenario.drop_cost.filter(|_| trench_cost > 0.0);
        let layout = greedy_layout(&repriced)?;
        Ok(Layout::priced(problem, &layout.links()).cost)
    };
    Ok([
        cost(price(scenario.cable_cost), 0.0)?,
        cost(0.0, price(scenario.trench_cost))?,
    ])
}

/// With one price alone, MOD_PRIM is Dijkstra's algorithm or Prim's.
fn greedy_layout(problem: &Problem) -> Result<Layout> {
    let watch = Watch::unlimited();
    let first = first_layout(problem, &watch)?;
    if problem.network.roots().count() == 1 || problem.edge_count() > MOST_EDGES_BUILT {
        return Ok(first);
    }
    let model = Model::new(problem, first.cost, false);
    let graph = model.graph();
    let grown = prim_passes(&graph, Passes::Single, 0, &watch)
        .pop()
        .map(|tree| model.layout(&tree.ids_by_label(&graph)));
    Ok(grown
        .filter(|layout| problem.check_layout(layout).is_ok())
        .unwrap_or(first))
}

/// A few edges of a large complete graph that hold both trees: the Delaunay triangulation holds a
/// minimum spanning tree (Shamos and Hoey, 1975), and the shortest path to a point is the straight
/// one from its nearest root.
fn sparse(problem: &Problem) -> Option<Problem> {
    let network = &problem.network;
    let Edges::Complete { points, metric } = &network.edges else {
        return None;
    };
    if points.len() <= MOST_POINTS_PAIRED {
        return None;
    }
    let positions: Vec<[f64; 2]> = network
        .vertices
        .iter()
        .filter_map(|vertex| vertex.position.map(Into::into))
        .collect();
    let corners: Vec<delaunator::Point> = positions
        .iter()
        .map(|&[x, y]| delaunator::Point { x, y })
        .collect();
    let triangulation = delaunator::triangulate(&corners);
    let mut pairs: Vec<[usize; 2]> = triangulation
        .hull
        .windows(2)
        .map(|side| [side[0], side[1]])
        .collect();
    for triangle in triangulation.triangles.chunks(3) {
        pairs.extend([
            [triangle[0], triangle[1]],
            [triangle[1], triangle[2]],
            [triangle[2], triangle[0]],
        ]);
    }
    // The triangulation leaves out all but one of the points on a spot.
    let mut order: Vec<usize> = (0..positions.len()).collect();
    order.order_by(|&a, &b| {
        positions[a][0]
            .total_cmp(&positions[b][0])
            .then(positions[a][1].total_cmp(&positions[b][1]))
    });
    pairs.extend(order.windows(2).map(|pair| [pair[0], pair[1]]));
    let roots = RTree::bulk_load(
        network
            .roots()
            .map(|root| GeomWithData::new(positions[root as usize], root as usize))
            .collect(),
    );
    for (point, &at) in positions.iter().enumerate() {
        pairs.extend(roots.nearest_neighbor(at).map(|root| [root.data, point]));
    }
    let edge = |&[from, to]: &[usize; 2]| {
        let length = metric.between(points[from], points[to]);
        Edge::new(from as u32, to as u32, length, length)
    };
    let edges = Edges::Listed(
        pairs
            .iter()
            .filter(|pair| pair[0] != pair[1])
            .map(edge)
            .collect(),
    );
    Some(Problem {
        network: Arc::new(Network {
            edges,
            ..Network::clone(network)
        }),
        ..problem.clone()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Point, Role, Scenario, Site};

    #[test]
    fn the_sparse_graph_gives_the_trees_of_the_complete_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for is_on_a_line in [false, true] {
            let mut site = Site::new();
            for index in 0..1200 {
                let role = if index == 0 {
                    Role::Root
                } else {
                    Role::Terminal
                };
                let y = if is_on_a_line {
                    0.0
                } else {
                    1000.0 * random.f64()
                };
                site.add_point(
                    Point::new(index.to_string(), role).at(f64::from(random.u16(..900)), y),
                )
                .unwrap();
            }
            for (cable_cost, trench_cost, tree) in [(1.0, 0.0, 0), (0.0, 1.0, 1)] {
                let problem = site
                    .problem(
                        &Scenario::new()
                            .cable_cost(cable_cost)
                            .trench_cost(trench_cost),
                    )
                    .unwrap();
                let by_all_pairs = first_layout(&problem, &Watch::unlimited()).unwrap().cost;
                assert!(
                    (simple_tree_costs(&problem).unwrap()[tree] / by_all_pairs - 1.0).abs() < 1e-9
                );
            }
        }
    }
}
