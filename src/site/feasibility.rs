//! Whether any layout exists, and if not, why.
//!
//! One does exactly if the required edges form no cycle, and the pieces of the graph that hold a
//! needed vertex each hold a root and are no more than the limit on roots. Endpoints ask for more,
//! which `Problem::check_passage` tests.

use super::Passes;
use crate::collections::{Lists, NONE, Sets};
use crate::control::Watch;
use crate::error::{Error, Result, listed, quoted};
use crate::figures::counted;
use crate::problem::{Edge, Edges, Network, Problem, Role};
use crate::sorting::Order;
use std::collections::HashSet;

/// `longer` gives the edges that a larger `--max-edge` would add, and `smaller_clearance` a remedy
/// by that. They are called only on failure.
pub(super) fn check(
    problem: &Problem,
    longer: impl FnOnce() -> Vec<Edge>,
    smaller_clearance: impl FnOnce() -> Option<String>,
) -> Result<()> {
    let Edges::Listed(edges) = &problem.network.edges else {
        return Ok(());
    };
    check_required(problem)?;
    let mut pieces = Pieces::new(problem);
    edges.iter().for_each(|edge| pieces.join(edge));
    if pieces.is_feasible() {
        return problem.check_passage();
    }
    let needed = problem.network.needed();
    let unreached: Vec<&str> = (0..needed.len() as u32)
        .filter(|&vertex| needed[vertex as usize] && !pieces.has_root(vertex))
        .map(|vertex| problem.name(vertex))
        .collect();
    let (fault, mut remedy) = if unreached.is_empty() {
        (
            format!(
                "the terminals lie in {} separate pieces, but ⟦--max-roots⟧ is {}",
                pieces.needy, pieces.limit
            ),
            format!("raise it to {}", pieces.needy),
        )
    } else {
        let cause = if problem.has_limits && !problem.network.built.is_empty() {
            "the built plan may have no room left on the way, so raise ⟦--max-cables⟧ or ⟦--root-capacity⟧, or add a root"
        } else if problem.network.forbidden.is_empty() {
            "add edges or a root there, or open a way through the obstacles"
        } else {
            "forbid fewer edges, or add edges or a root there"
        };
        (
            format!("no root can reach {}", listed(unreached)),
            cause.to_owned(),
        )
    };
    if let Some(remedy) = smaller_clearance() {
        return Err(Error::infeasible(format!("{fault}; {remedy}")));
    }
    let banned: HashSet<&(u32, u32)> = problem.network.forbidden.iter().collect();
    let mut longer = longer();
    longer.retain(|edge| !banned.contains(&(edge.from.min(edge.to), edge.from.max(edge.to))));
    longer.order_by(|a, b| a.cable.total_cmp(&b.cable));
    let enough = longer.iter().find(|edge| {
        pieces.join(edge);
        pieces.is_feasible()
    });
    if let Some(edge) = enough {
        let rounded = (edge.cable * 1e6).ceil() / 1e6;
        remedy = format!(
            "the smallest ⟦--max-edge⟧ that would do is {}",
            rounded.max(edge.cable)
        );
    }
    Err(Error::infeasible(format!("{fault}; {remedy}")))
}

/// For the end of a message that blames a limit. A feeder is the likeliest to be missed.
pub(super) fn closed_ways(problem: &Problem, closed: &[(u32, u32)]) -> Option<String> {
    let is_root = |end: u32| problem.vertices()[end as usize].role == Role::Root;
    let feeder = closed
        .iter()
        .find(|&&(from, to)| is_root(from) != is_root(to));
    let &(from, to) = feeder.or(closed.first())?;
    Some(format!(
        ". Or lower ⟦--clearance⟧: it leaves {} without a route, such as {}",
        counted(closed.len(), "pair"),
        problem.pair(from, to)
    ))
}

/// From the problem with no clearance: the widest that leaves it connected without a detour.
pub(super) fn clearance_that_would_do(problem: &Problem, root_lines: &[u32]) -> Option<String> {
    let (network, mut pieces) = (&problem.network, Pieces::new(problem));
    let passes = Passes::new(network, root_lines);
    let with_pass = |edge: Edge| {
        Some((
            passes.nearest(&edge, &network.polyline(&edge, edge.from))?,
            edge,
        ))
    };
    let mut edges: Vec<_> = network.all_edges().filter_map(with_pass).collect();
    edges.order_by(|a, b| b.0.distance.total_cmp(&a.0.distance));
    let (pass, edge) = edges.iter().find(|(_, edge)| {
        pieces.join(edge);
        pieces.is_feasible()
    })?;
    Some(format!(
        "lower ⟦--clearance⟧ to {}, which lets the trench {} pass {}",
        (pass.distance * 100.0).floor() / 100.0,
        problem.pair(edge.from, edge.to),
        quoted(problem.name(pass.point))
    ))
}

fn check_required(problem: &Problem) -> Result<()> {
    let mut sets = Sets::new(problem.vertex_count());
    let mut forest = Vec::new();
    for (_, edge) in problem.network.required_edges() {
        if !sets.join(edge.from, edge.to) {
            let next = Lists::new(problem.vertex_count(), forest.iter().copied());
            let mut previous = vec![NONE; problem.vertex_count()];
            let mut pending = vec![edge.from];
            while let Some(vertex) = pending.pop() {
                let back = previous[vertex as usize];
                pending.extend(
                    next.of(vertex)
                        .iter()
                        .filter(|&&onward| onward != back)
                        .inspect(|&&onward| previous[onward as usize] = vertex),
                );
            }
            let cycle = std::iter::successors(Some(edge.to), |&vertex| {
                Some(previous[vertex as usize]).filter(|&back| back != NONE)
            });
            return Err(Error::infeasible(format!(
                "the required edges form a cycle through {}; drop one of them",
                listed(cycle.map(|vertex| problem.name(vertex)))
            )));
        }
        forest.extend([(edge.from, edge.to), (edge.to, edge.from)]);
    }
    Ok(())
}

struct Pieces {
    sets: Sets,
    /// By piece: whether it holds a needed vertex, and a root.
    holds: Vec<(bool, bool)>,
    needy: usize,
    stranded: usize,
    limit: usize,
}

impl Pieces {
    fn new(problem: &Problem) -> Self {
        let mut holds: Vec<(bool, bool)> = problem
            .network
            .needed()
            .into_iter()
            .map(|needed| (needed, false))
            .collect();
        problem
            .network
            .roots()
            .for_each(|root| holds[root as usize].1 = true);
        Self {
            sets: Sets::new(holds.len()),
            needy: holds.iter().filter(|piece| piece.0).count(),
            stranded: holds.iter().filter(|piece| piece.0 && !piece.1).count(),
            holds,
            limit: problem
                .scenario
                .max_roots
                .map_or(usize::MAX, |limit| limit as usize),
        }
    }

    fn join(&mut self, edge: &Edge) {
        let (a, b) = (self.sets.find(edge.from), self.sets.find(edge.to));
        if self.sets.join(a, b) {
            let (first, second) = (self.holds[a as usize], self.holds[b as usize]);
            let both = (first.0 || second.0, first.1 || second.1);
            let stranded = |piece: (bool, bool)| usize::from(piece.0 && !piece.1);
            self.needy -= usize::from(first.0 && second.0);
            self.stranded = self.stranded + stranded(both) - stranded(first) - stranded(second);
            self.holds[b as usize] = both;
        }
    }

    fn has_root(&mut self, vertex: u32) -> bool {
        self.holds[self.sets.find(vertex) as usize].1
    }

    fn is_feasible(&self) -> bool {
        self.stranded == 0 && self.needy <= self.limit
    }
}

/// A minimum spanning forest of the pairs that could be joined, by Prim's algorithm. It holds every
/// bottleneck.
pub(super) fn shortest_connections(
    network: &Network,
    groups: &[u32],
    span: impl Fn(u32, u32) -> f64,
    watch: &Watch,
) -> Result<Vec<Edge>> {
    let banned: HashSet<&(u32, u32)> = network.forbidden.iter().collect();
    let mut waiting: Vec<Edge> = (0..groups.len() as u32)
        .map(|to| Edge::new(NONE, to, f64::INFINITY, 0.0))
        .collect();
    let mut forest = Vec::new();
    while let Some(nearest) =
        (0..waiting.len()).min_by(|&a, &b| waiting[a].cable.total_cmp(&waiting[b].cable))
    {
        watch.check("listing edges")?;
        let joined = waiting.swap_remove(nearest);
        forest.extend(Some(joined).filter(|edge| edge.from != NONE));
        for edge in waiting
            .iter_mut()
            .filter(|edge| groups[edge.to as usize] == groups[joined.to as usize])
        {
            let (low, high) = (joined.to.min(edge.to), joined.to.max(edge.to));
            if span(low, high) < edge.cable && !banned.contains(&(low, high)) {
                (edge.from, edge.cable) = (joined.to, span(low, high));
            }
        }
    }
    Ok(forest)
}
