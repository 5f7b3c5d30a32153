//! Girard's method, as in Zyma and others (2016): lay out each zone by itself, then join the zones
//! to the root.

use crate::control::Watch;
use crate::error::{Result, bad_input, quoted};
use crate::model::{Carrier, Graph, Kind, Tree};
use crate::problem::{Problem, Role};
use crate::solver::heuristics::{guided_prim, one_opt};
use std::collections::HashMap;

/// The number of zones in Girard's study.
const SECTORS: u32 = 12;

/// Each zone is entered once, by its cheapest way in, and improved by 1-opt within itself.
///
/// A zone that cannot be laid out on its own, for lack of edges, borrows as few from other zones as
/// Prim's rule finds.
pub fn zoned_layout(
    problem: &Problem,
    graph: &Graph,
    sectors: Option<u32>,
    watch: &Watch,
) -> Result<Option<Tree>> {
    let zones = zones(problem, sectors)?;
    let zone = |vertex: u32| {
        vertex
            .checked_sub(1)
            .and_then(|vertex| zones[vertex as usize])
    };
    let within = |index: usize| {
        let arc = &graph.arcs[index];
        arc.kind != Kind::Trench || zone(arc.head).is_none() || zone(arc.tail) == zone(arc.head)
    };
    let mut gates: HashMap<usize, (i64, usize)> = HashMap::new();
    for (index, arc) in graph.arcs.iter().enumerate() {
        if let (None, Some(entered), Kind::Trench) = (zone(arc.tail), zone(arc.head), arc.kind) {
            let price = (
                graph.distance[arc.tail as usize] + arc.cable + arc.trench,
                index,
            );
            gates
                .entry(entered)
                .and_modify(|best| *best = price.min(*best))
                .or_insert(price);
        }
    }
    let mut allowed: Vec<bool> = (0..graph.arcs.len()).map(within).collect();
    for &(_, gate) in gates.values() {
        allowed[gate] = true;
    }
    let point: Vec<f64> = allowed.iter().map(|&allowed| f64::from(allowed)).collect();
    let Some(start) = guided_prim(graph, &point) else {
        return Ok(None);
    };
    let (zoned, remap) = graph.restricted(|arc| allowed[arc] || start.holds(graph, arc));
    let start = start.carried(&Carrier::whole(graph, &zoned, &remap));
    Ok(start.and_then(|tree| one_opt(&zoned, tree, watch).widened(&zoned, graph)))
}

/// The zone of each terminal. Roots and junctions belong to none.
fn zones(problem: &Problem, sectors: Option<u32>) -> Result<Vec<Option<usize>>> {
    let vertices = problem.vertices();
    let named = sectors.is_none() && vertices.iter().any(|vertex| vertex.zone.is_some());
    let centre = problem
        .network
        .roots()
        .next()
        .and_then(|root| vertices[root as usize].position);
    let sectors = f64::from(sectors.unwrap_or(SECTORS));
    let mut numbers: HashMap<&str, usize> = HashMap::new();
    let mut zones = Vec::with_capacity(vertices.len());
    for vertex in vertices {
        zones.push(
            match (vertex.role, &vertex.zone, vertex.position.zip(centre)) {
                (Role::Root | Role::Junction, ..) => None,
                (_, Some(name), _) if named => {
                    let next = numbers.len();
                    Some(*numbers.entry(name).or_insert(next))
                }
                _ if named => bad_input!(
                    "{} is in no zone; give it one, or use ⟦--sectors⟧",
                    quoted(&vertex.name)
                ),
                (_, _, Some((position, centre))) => {
                    let turn = ((position.y - centre.y).atan2(position.x - centre.x)
                        / std::f64::consts::TAU)
                        .rem_euclid(1.0);
                    Some((turn * sectors).min(sectors - 1.0) as usize)
                }
                _ => bad_input!(
                    "⟦--method zones⟧ needs zones or coordinates; give each terminal a `zone`"
                ),
            },
        );
    }
    Ok(zones)
}
