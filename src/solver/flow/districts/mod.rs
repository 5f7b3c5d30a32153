//! Cutting a problem into districts whose bounds add up: Lagrangian decomposition (Guignard and
//! Kim, 1987).
//!
//! Where the LP is fractional in several places, one search tree must try each choice in one place
//! with each in the others. Districts have a tree each.
//!
//! A district cables its own terminals only. They may pass the vertices of its *border*, which
//! belong to its neighbours, and it pays a *share* of each trench into those. The owner pays the
//! rest. So any layout gives each district a layout of its own, and those cost no more together.
//! That holds for any shares. If each district's share covers its tolls, the sum of their bounds
//! starts at the bound of the whole, and rises with every branching in any of them.

mod disputes;
mod district;
mod owners;
mod search;
mod shares;
#[cfg(test)]
mod tests;

pub use search::DistrictSearch;

use disputes::regrouped;
use district::District;

use owners::Owners;
use shares::Shares;

use super::primal_dual::PrimalDual;
use crate::model::{Arc, CAP, Graph, Tree};
use crate::solver::bound::{Lagrangian, Multipliers};
use crate::solver::context::Context;
use crate::solver::presolve::pieces_fit_a_proof;

/// The districts, each with its part of the `multipliers`. `None` unless there are several. They
/// are the `groups` of the labels, or else follow the `layout` and the flows of the `method`.
fn draw(
    context: &Context,
    graph: &Graph,
    layout: &Tree,
    method: &PrimalDual,
    multipliers: &Multipliers,
    groups: Option<&[u32]>,
) -> Option<Vec<(District, Multipliers)>> {
    if !can_be_shared(graph) {
        return None;
    }
    let label = |vertex: u32| graph.labels[vertex as usize];
    let given = match (groups, context.thresholds.dealt_districts) {
        (Some(groups), _) => Some(Owners::numbered(graph, |vertex| {
            groups[label(vertex) as usize]
        })?),
        (None, 0) => None,
        (None, count) => Some(Owners::numbered(graph, |vertex| label(vertex) % count)?),
    };
    // The least tolls that give the same bound leave the most to share out.
    let heights = Lagrangian::new(graph).potentials(context, graph, multipliers);
    let owners = given
        .or_else(|| owners::choose(graph, layout, method.estimate(), method.loads(), &heights))?;
    let presence = shares::presence(graph, &owners, &heights);
    let tolls = Multipliers::of_potentials(context, graph, heights, 0, None);
    let shares = shares::share_out(graph, &owners, &presence, &tolls);
    if !fit_a_line(graph, &shares) {
        return None;
    }
    Some(context.threads.map(true, 0..owners.count, |number| {
        let district = District::new(context.model, graph, &owners, &shares, number);
        let tolls = district.own_tolls(graph, &tolls);
        (district, tolls)
    }))
}

/// A limit on roots ties all districts together, and a price on them nearly so. No cable may be
/// capped, as a checker would give it its whole length; no dead end may pay; each terminal must be
/// needed; and each district's
/// bounds must fit a proof's numbers.
fn can_be_shared(graph: &Graph) -> bool {
    let is_plain = |arc: &Arc| {
        graph.distance[arc.tail as usize] + arc.cable < CAP
            && (arc.trench >= 0 || graph.is_terminal(arc.head))
    };
    !graph.has_roots_to_decide()
        && !graph.has_optional_terminals()
        && graph.openings.is_none()
        && pieces_fit_a_proof(graph)
        && graph.arcs.iter().all(is_plain)
}

/// A line of a proof may take 200 bytes for each edge, and 256 MiB. An entry takes up to 31.
fn fit_a_line(graph: &Graph, shares: &[Shares]) -> bool {
    let mut entries = 0;
    for own in shares {
        entries += own.is_border.iter().filter(|&&is_border| is_border).count();
        entries += own.paid.iter().filter(|&&paid| paid > 0).count();
    }
    entries <= (3 * graph.arcs.len()).min(8_000_000)
}
