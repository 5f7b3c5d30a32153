//! Building a dense graph without the arcs that dominance would drop at once, which are most.
//!
//! Every layout opens a sole root, so it is contracted first, and its arcs then leave the source.
//! [`dominance`](super::dominance) says why those may replace others. The certificate and the trace
//! get both steps, as if the whole graph had been built.

use super::dominance::{Load, price};
use super::{Contraction, Reduction};
use crate::certificate::{Step, gaps};
use crate::collections::Queue;
use crate::model::{Arc, CAP, Graph, Model};
use crate::problem::Layout;
use crate::solver::record::Journal;
use crate::trace::Rule;

/// `None` unless there is a sole root. The graph keeps the arcs of the `layout`.
pub fn undominated(model: &Model, layout: &Layout, journal: &mut Journal) -> Option<Graph> {
    let root = model.sole_root()? + 1;
    let vertices = model.problem.vertices();
    let cables = |vertex: u32| i64::from(vertices[vertex as usize - 1].demand);
    let others = (1..=vertices.len() as u32).filter(|&vertex| vertex != root);
    let all_cables = others.map(cables).sum();

    let along_edges = Vec::from_iter(model.arcs_along_edges());
    let distance = distances(model, &along_edges, root);
    let direct = best_direct_arcs(&along_edges, root, vertices.len(), cables);
    let in_layout = model.arc_ids(layout);
    let (mut kept, mut removed) = (Vec::new(), Vec::new());
    let mut replacements = vec![None; direct.len()];
    for along in along_edges {
        for arc in [along, along.reversed()] {
            let head = arc.head as usize;
            if !model.has_arc(arc.tail - 1, arc.head - 1) {
                continue;
            }
            let load = Load::between(cables(arc.head), all_cables);
            match &direct[head] {
                Some(direct)
                    if load.prefers(direct, &arc, distance[arc.tail as usize])
                        && arc.id != direct.id
                        && arc.id != in_layout[head] =>
                {
                    removed.push(arc.id);
                    replacements[head] = Some(direct.id);
                }
                _ => kept.push(arc),
            }
        }
    }

    let graph = model.graph_of(kept);
    let contraction = Contraction::of_one(&graph, root);
    contraction.record(journal, 0, &graph);
    if !removed.is_empty() {
        journal.trace_fixed_ids(0, Rule::Dominance, removed.iter().copied());
        journal.prove(|| Step::Dominate {
            node: 0,
            by: gaps(replacements.into_iter().flatten().collect()),
            remove: gaps(removed),
        });
    }
    Some(contraction.apply(&graph).0)
}

/// By vertex: its arc from the root that costs least for its own cables.
fn best_direct_arcs(
    along_edges: &[Arc],
    root: u32,
    count: usize,
    cables: impl Fn(u32) -> i64,
) -> Vec<Option<Arc>> {
    let mut direct: Vec<Option<Arc>> = vec![None; count + 1];
    for along in along_edges {
        let arc = if along.head == root {
            along.reversed()
        } else {
            *along
        };
        // A capped cable is dearer than it looks.
        if arc.tail == root && arc.cable < CAP {
            let (best, cables) = (&mut direct[arc.head as usize], cables(arc.head));
            if best.is_none_or(|best| price(&arc, cables) < price(&best, cables)) {
                *best = Some(arc);
            }
        }
    }
    direct
}

/// Dijkstra's algorithm, with the cap of [`Graph::distance`].
fn distances(model: &Model, along_edges: &[Arc], root: u32) -> Vec<i64> {
    let neighbours = model.problem.network.neighbours();
    let mut distance = vec![CAP; model.problem.vertex_count() + 1];
    let mut queue = Queue::new(distance.len());
    distance[root as usize] = 0;
    queue.offer(root, 0);
    while let Some((reached, vertex)) = queue.pop() {
        neighbours.each(
            vertex - 1,
            |other| model.has_arc(vertex - 1, other),
            |index, edge| {
                let other = edge.other_end(vertex - 1) + 1;
                let by_vertex = reached + along_edges[index as usize].cable;
                if by_vertex < distance[other as usize] {
                    distance[other as usize] = by_vertex;
                    queue.offer(other, by_vertex);
                }
            },
        );
    }
    distance
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Watch;
    use crate::model::Tree;
    use crate::solver::heuristics::first_layout;
    use crate::solver::samples::optimum;
    use crate::{Point, Problem, Role, Scenario, Site};

    /// A complete graph whose weights are unrelated. Some points are junctions or have no cable,
    /// and some sites have a required edge.
    fn random_problem(seed: u64) -> Problem {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut site, root) = (Site::new(), random.u8(..6));
        for index in 0..6 {
            let name = index.to_string();
            let point = match random.u32(..5) {
                _ if index == root => Point::new(&name, Role::Root),
                4 if index > 1 => Point::new(&name, Role::Junction),
                cables => Point::new(&name, Role::Terminal).cables(cables),
            };
            site.add_point(point).unwrap();
            for other in 0..index {
                let (cable, trench) = (random.u8(..20).into(), random.u8(..60).into());
                site.add_edge(&other.to_string(), &name, cable, trench)
                    .unwrap();
            }
        }
        let scenario = Scenario::new().opening_cost(3.0);
        site.problem(&match seed % 3 {
            0 => scenario.require("1", "2"),
            _ => scenario,
        })
        .unwrap()
    }

    #[test]
    fn the_graph_keeps_the_optimum_and_the_given_layout() {
        let mut dropped = 0;
        for seed in 0..300 {
            let problem = random_problem(seed);
            let first = first_layout(&problem, &Watch::unlimited()).unwrap();
            let model = Model::new(&problem, first.cost, false);
            let (whole, ids) = (model.graph(), model.arc_ids(&first));
            let graph = undominated(&model, &first, &mut Journal::default()).unwrap();
            assert_eq!(optimum(&graph), optimum(&whole), "seed {seed}");
            let cost = |graph| Tree::from_ids(graph, &ids).unwrap().cost;
            assert_eq!(cost(&graph), cost(&whole), "seed {seed}");
            dropped += whole.arcs.len() - graph.arcs.len() - 1;
        }
        assert!(dropped > 1500, "only {dropped} arcs were dropped");
    }
}
