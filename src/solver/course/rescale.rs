//! Making sure that the first layout, which sets the scale of whole costs, is not vastly dearer
//! than the optimum.

use super::run_from;
use crate::collections::Queue;
use crate::error::Result;
use crate::problem::{Layout, Problem, Role};
use crate::solver::Options;
use crate::solver::ceilings::MOST_EDGES_HELD;
use crate::solver::context::Request;
use crate::solver::record::Outputs;
use crate::solver::strategy::seeks_proof;
use crate::trace::Source;
use ordered_float::OrderedFloat;

/// Whole costs have 53 bits and the tolerance takes 30, so a first layout this much too dear still
/// leaves room.
pub const SAFE_EXCESS: f64 = 64.0;
const SAFE_RANGE: f64 = 65_536.0;

/// The first layout opens one root and counts one cable for every vertex. Only where that is
/// untrue, and some cost is tiny beside its own, can it be far off.
pub fn may_be_needed(problem: &Problem, options: &Options, first_cost: f64) -> bool {
    let is_tiny = |cost: f64| cost > 0.0 && cost * SAFE_RANGE < first_cost;
    let has_tiny_cost = || {
        problem
            .vertices()
            .iter()
            .any(|vertex| is_tiny(vertex.revenue.unwrap_or(vertex.opening_cost)))
            || problem
                .network
                .all_edges()
                .map(|edge| problem.costs(&edge))
                .any(|(cable, trench)| is_tiny(cable) || is_tiny(trench))
    };
    let is_plain = problem
        .vertices()
        .iter()
        .filter(|vertex| vertex.demand != 1)
        .count()
        <= 1;
    seeks_proof(options)
        && (!is_plain || problem.has_revenues())
        && problem.edge_count() <= MOST_EDGES_HELD
        && has_tiny_cost()
        && first_cost > SAFE_EXCESS * rough_bound(problem)
}

/// Each terminal's cables take at least their shortest path, and some trench at it is dug.
fn rough_bound(problem: &Problem) -> f64 {
    let neighbours = problem.network.neighbours();
    let mut is_settled = vec![false; problem.vertex_count()];
    let mut queue = Queue::new(problem.vertex_count());
    for root in problem.network.roots() {
        queue.offer(root, OrderedFloat(0.0));
    }
    let mut bound = 0.0;
    while let Some((reach, vertex)) = queue.pop() {
        is_settled[vertex as usize] = true;
        let mut cheapest = f64::INFINITY;
        neighbours.each(
            vertex,
            |_| true,
            |_, edge| {
                let (cable, trench) = problem.costs(edge);
                cheapest = cheapest.min(trench);
                if !is_settled[edge.other_end(vertex) as usize] {
                    queue.offer(edge.other_end(vertex), reach + cable);
                }
            },
        );
        let point = &problem.vertices()[vertex as usize];
        if point.role == Role::Terminal {
            let connected = f64::from(point.demand) * reach.0 + cheapest;
            bound += connected.min(point.revenue.unwrap_or(f64::INFINITY));
        }
    }
    bound
}

/// Solves, unrecorded, until a layout is proven to be within a safe factor of the optimum.
pub fn close_enough(
    problem: &Problem,
    request: Request,
    mut first: (Layout, Source),
) -> Result<(Layout, Source)> {
    let options = &Options::new()
        .seed(request.options.seed)
        .gap(1.0 - 1.0 / SAFE_EXCESS);
    let rough = Request { options, ..request };
    loop {
        let layout = run_from(problem, rough, Outputs::default(), first.clone(), None)?.layout;
        if layout.cost * SAFE_EXCESS >= first.0.cost {
            return Ok(first);
        }
        first = (layout, Source::First);
    }
}
