//! Heuristics that work on the few arcs that the relaxation and good layouts use.

use super::bound::{Multipliers, k};
use super::context::Context;
use super::journal::{Journal, Note};
use super::part::{Part, Turn};
use crate::error::Result;
use crate::heuristics::anneal;
use crate::model::{Graph, Tree};

/// Smaller parts are solved as soon by the search itself.
const FEWEST_VERTICES: usize = 60;

/// Runs `improve` on the graph of the arcs that `keep` accepts and those of `best`.
fn within(context: &Context, graph: &Graph, best: &Tree, keep: impl Fn(usize) -> bool, improve: impl FnOnce(Graph, Tree, &crate::model::Remap, &mut [u32]) -> Result<()>) -> Result<Option<Tree>> {
    let (sparse, remap) = graph.restricted(|arc| keep(arc) || best.holds(graph, arc));
    let Some(start) = best.carried(&sparse, &remap, graph.vertices()) else { return Ok(None) };
    let mut ids = vec![0; context.model.problem.vertex_count() + 1];
    best.write_ids(graph, &mut ids);
    improve(sparse, start, &remap, &mut ids)?;
    Ok(Tree::from_ids(graph, &ids))
}

/// Simulated annealing on the `core`, from `start`. The result may be dearer.
pub(super) fn annealed(context: &Context, graph: &Graph, start: &Tree, core: &[bool], sweeps: usize, seed: u64) -> Result<Option<Tree>> {
    within(context, graph, start, |arc| core[arc], |sparse, start, _, ids| {
        anneal(&sparse, &start, sweeps, seed, context.watch).inspect(|tree| tree.write_ids(&sparse, ids));
        Ok(())
    })
}

/// Solves the problem again, for a while, on the arcs with a real `share` and those of the `others`.
pub(super) fn recombined(context: &Context, graph: &Graph, best: &Tree, others: &[Tree], multipliers: &Multipliers, shares: &[f64], tolerance_share: f64) -> Result<Option<Tree>> {
    let keep = |arc: usize| shares[arc] > k!("RSHARE", 0.05) || others.iter().any(|other| other.holds(graph, arc));
    within(context, graph, best, keep, |sparse, start, remap, ids| {
        if graph.len() < FEWEST_VERTICES || 3 * sparse.arcs.len() > 2 * graph.arcs.len() {
            return Ok(());
        }
        let multipliers = multipliers.carried(graph, &sparse, remap, graph.vertices());
        let nested = context.nested();
        let mut parts = vec![Part::warm(&nested, sparse, start, multipliers, tolerance_share)];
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
        Ok(())
    })
}
