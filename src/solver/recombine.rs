//! A heuristic that solves the problem again, on the few arcs that the best layout and the relaxation use.

use super::bound::{Multipliers, k};
use super::context::Context;
use super::journal::{Journal, Note};
use super::part::{Part, Turn};
use crate::error::Result;
use crate::model::{Graph, Tree};

/// Smaller parts are solved as soon by the search itself.
const FEWEST_VERTICES: usize = 60;

pub(super) fn recombined(
    context: &Context,
    graph: &Graph,
    best: &Tree,
    multipliers: &Multipliers,
    shares: &[f64],
    share: f64,
) -> Result<Option<Tree>> {
    let (sparse, remap) = graph.restricted(|arc| shares[arc] > k!("RSHARE", 0.05) || best.holds(graph, arc));
    let start = best.carried(&sparse, &remap, graph.vertices());
    let Some(start) = start.filter(|_| graph.len() >= FEWEST_VERTICES && 3 * sparse.arcs.len() < 2 * graph.arcs.len())
    else {
        return Ok(None);
    };
    let mut ids = vec![0; context.model.problem.vertex_count() + 1];
    best.write_ids(graph, &mut ids);
    let multipliers = multipliers.carried(&sparse, &remap, graph.vertices());
    let nested = context.nested();
    let mut parts = vec![Part::warm(sparse, start, multipliers, share)];
    for _ in (0..k!("RTURNS", 30.0) as usize).take_while(|_| !context.watch.stopped()) {
        for mut part in std::mem::take(&mut parts) {
            let mut journal = Journal::new(&nested, 0);
            match part.take_turn(&mut journal, 2)? {
                Turn::Again => parts.push(part),
                Turn::Closed => {}
                Turn::Split { pieces, .. } => parts.extend(pieces),
            }
            for note in journal.notes {
                if let Note::Layout { arcs, .. } = note {
                    arcs.into_iter().for_each(|(label, id)| ids[label as usize] = id);
                }
            }
        }
    }
    Ok(Tree::from_ids(graph, &ids))
}
