//! Finding the rows that a point violates. Each comes with its violation.

use super::{Capacities, Choices, Row, Selection, Solution, constraints, load_cuts, path_cuts};
use crate::solver::context::Context;
use crate::solver::record::{Journal, Traced};
use crate::solver::tuning::limited::Effort;
use crate::trace::{Family, TraceDetail};

/// `left` are the node's columns, and the LP counts `length_unit` as 1.
pub fn violated(
    context: &Context,
    choices: &Choices,
    (left, length_unit): (&Selection, f64),
    (point, inside): (&Solution, Option<&Capacities>),
    effort: Effort,
    random: &mut fastrand::Rng,
) -> Vec<(Row, f64)> {
    let mut cuts = load_cuts::violated(context, choices, point, effort, random);
    for constraint in constraints::ALL {
        cuts.extend(constraint.cuts(choices, left, point));
    }
    if choices.has_paths || cuts.is_empty() {
        cuts.extend(path_cuts::violated(choices, point, inside, length_unit));
    }
    cuts
}

pub fn trace_cut(journal: &mut Journal, node: u32, choices: &Choices, cut: &Row, violation: f64) {
    let graph = &choices.graph;
    journal.trace(TraceDetail::Steps, node, || {
        let (family, vertices): (Family, Vec<u32>) = match cut {
            Row::Load { set, .. } => (Family::Load, set.clone()),
            Row::Feed { arc, .. } => (Family::Feed, choices.ends_of(&[*arc])),
            Row::Onward(ramp) => (Family::Branches, vec![ramp.terminal]),
            Row::Count {
                cut: Some(traced), ..
            } => traced.clone(),
            Row::Path { terminal, .. } | Row::Reach { terminal } => (Family::Path, vec![*terminal]),
            Row::Opened { terminal, opening } => (
                Family::Share,
                vec![graph.arcs[*opening as usize].head, *terminal],
            ),
            Row::Entry { set, .. } => (Family::Connectivity, set.clone()),
            _ => (Family::Connectivity, Vec::new()),
        };

        Traced::Cut {
            family,
            terminal: vertices.last().copied().unwrap_or(1),
            violation,
            vertices,
            terms: Vec::new(),
        }
    });
}
