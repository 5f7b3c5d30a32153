//! A first layout, straight from the problem. Its cost sets the scale of the inner model.

use crate::collections::Queue;
use crate::control::Watch;
use crate::error::Result;
use crate::problem::{Edges, Layout, Link, Passage, Problem, Unsettled};
use crate::sorting::Order;
use ordered_float::OrderedFloat;

/// Up to this size, the first layout is finished whatever the limits.
const MOST_EDGES_UNWATCHED: usize = 1_000_000;

/// MOD_PRIM from one root in each connected piece of the graph, which no limit on roots can forbid.
/// Required edges go first, and form no cycle, so the tree takes them all. Endpoints may call for
/// certain roots, which then start together.
pub fn first_layout(problem: &Problem, watch: &Watch) -> Result<Layout> {
    let count = problem.vertex_count();
    let passage = Passage::of(&problem.network);
    let mut roots: Vec<u32> = problem.network.roots().collect();
    roots.order_by_key(|&root| OrderedFloat(problem.vertices()[root as usize].opening_cost));
    let mut starts: Vec<Vec<u32>> = roots.into_iter().map(|root| vec![root]).collect();
    if problem.network.has_endpoints() {
        starts = vec![passage.cover().roots];
    }
    let mut best: Vec<Option<Link>> = vec![None; count];
    let (mut unsettled, mut edges) = (Unsettled::new(&problem.network), Vec::new());
    let mut reach = vec![0.0; count];
    let mut queue = Queue::new(count);
    let is_complete = matches!(problem.network.edges, Edges::Complete { .. });
    // In a complete graph both weights of an edge are its length.
    let weight_a_cost = 1.0 / (problem.cable_price() + problem.scenario.trench_cost).max(1e-200);
    'pieces: for roots in starts {
        for &root in &roots {
            if unsettled.holds(root) {
                // Below the price of a required edge, so that each root stays one.
                *unsettled.key(root) = -2.0;
                queue.offer(root, OrderedFloat(-2.0));
            }
        }
        while let Some((_, from)) = queue.pop() {
            // Small problems always get their whole pass, whatever the limits. In a complete graph
            // the first vertex gives every other a way in, so stopping after it still leaves a
            // layout.
            if problem.edge_count() > MOST_EDGES_UNWATCHED && !is_complete {
                watch.check("building a first layout")?;
            } else if problem.edge_count() > MOST_EDGES_UNWATCHED
                && Some(&from) != roots.first()
                && watch.stopped()
            {
                break 'pieces;
            }
            unsettled.settle(from);
            let reached = reach[from as usize];
            unsettled.list_edges(from, |key| (key - reached) * weight_a_cost, &mut edges);
            for (index, edge) in &edges {
                let to = edge.other_end(from);
                let (cable, trench) = problem.costs(edge);
                let price = if edge.required {
                    -1.0
                } else {
                    reached + cable + trench
                };
                if price < *unsettled.key(to) && passage.allows(edge, from) {
                    *unsettled.key(to) = price;
                    reach[to as usize] = reached + cable;
                    best[to as usize] = Some(Link {
                        edge: *index,
                        from,
                        to,
                    });
                    queue.offer(to, OrderedFloat(price));
                }
            }
        }
    }
    let grown = Layout::trimmed(problem, &best.into_iter().flatten().collect::<Vec<_>>());
    if !problem.has_revenues() {
        return Ok(grown);
    }
    let pruned = grown.pruned(problem);
    if problem
        .scenario
        .max_roots
        .is_none_or(|limit| pruned.roots.len() <= limit as usize)
    {
        return Ok(pruned);
    }
    Ok(Layout::reaching(
        problem,
        &grown.links(),
        problem.network.needed(),
    ))
}
