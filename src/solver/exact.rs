//! The main loop: every part takes a turn, round after round, until all are closed or a limit is reached.

use super::context::Context;
use super::journal::Journal;
use super::part::{Part, Turn};
use super::recorder::Recorder;
use super::{Ending, Status};
use crate::error::Result;

const NODES_PER_TURN: u64 = 8;
/// Below this many vertices in all, a round is over before a second thread would wake.
const PARALLEL_VERTICES: usize = 120;

pub(super) fn run(context: &Context, recorder: &mut Recorder) -> Result<Ending> {
    let graph = context.model.graph();
    let tree = recorder.incumbent(&graph)?;
    recorder.leave_closing_to_parts();
    let mut parts = vec![(0, Part::whole(graph, tree))];
    let mut limit = None;
    while !parts.is_empty() && limit.is_none() {
        let waiting = round(context, recorder, &mut parts)?;
        limit = recorder.report()?.or(waiting.then_some(Status::NodeLimit));
    }
    if parts.is_empty() {
        limit = None;
    }
    for (account, part) in parts {
        let mut journal = Journal::new(context, recorder.cost - part.tree.cost);
        part.abandon(&mut journal);
        recorder.absorb(account, journal);
    }
    Ok(Ending::new(limit))
}

/// Returns whether every part is waiting for nodes that the limit does not allow.
fn round(
    context: &Context,
    recorder: &mut Recorder,
    parts: &mut Vec<(usize, Part)>,
) -> Result<bool> {
    let mut nodes_left = context
        .options
        .node_limit
        .map_or(u64::MAX, |limit| limit.saturating_sub(recorder.nodes));
    let waiting = nodes_left == 0 && parts.iter().all(|(_, part)| part.has_branched());
    let parallel = parts
        .iter()
        .map(|(_, part)| part.graph.len())
        .sum::<usize>()
        > PARALLEL_VERTICES;
    let total = recorder.cost;
    let turns = std::mem::take(parts).into_iter().map(|(account, part)| {
        let nodes = if part.has_branched() {
            nodes_left.min(NODES_PER_TURN)
        } else {
            0
        };
        nodes_left -= nodes;
        (account, part, nodes)
    });
    let taken = context.map(parallel, turns, |(account, mut part, nodes)| {
        let mut journal = Journal::new(context, total - part.tree.cost);
        let turn = part.take_turn(&mut journal, nodes);
        (account, part, turn, journal)
    });
    for (account, part, turn, journal) in taken {
        recorder.absorb(account, journal);
        match turn? {
            Turn::Again => parts.push((account, part)),
            Turn::Closed => {}
            Turn::Split { constant, pieces } => {
                parts.extend(
                    pieces
                        .into_iter()
                        .map(|piece| (recorder.open_piece(account, constant, &piece.graph), piece)),
                );
            }
        }
    }
    Ok(waiting)
}
