//! The search on an undirected formulation: one tree on the whole graph.

use super::{layouts, without_proof};
use crate::error::Result;
use crate::model::{Graph, Tree};
use crate::solver::Status;
use crate::solver::context::Context;
use crate::solver::cuts::Undirected;
use crate::solver::record::{Account, Ending, Recorder};
use crate::solver::tree::{ByUndirectedLp, Scope};
use crate::solver::tuning::size::QUICKLY_BUILT_EDGES;

pub fn run(context: &Context, recorder: &mut Recorder) -> Result<Ending> {
    let (graph, mut tree) = graph_and_layout(context, recorder)?;
    let Some(relaxation) = Undirected::new(context, &graph, tree.cost) else {
        return Ok(without_proof(context));
    };
    recorder.begin_search();
    let mut search = ByUndirectedLp::search(&graph, relaxation);
    loop {
        let mut journal = recorder.journal();
        let mut scope = Scope {
            context,
            journal: &mut journal,
            graph: &graph,
            tree: &mut tree,
            weight: 1.0,
        };
        search.explore(&mut scope, 1);
        recorder.absorb(Account::WHOLE, journal);
        let is_out_of_nodes = context
            .options
            .node_limit
            .is_some_and(|most| recorder.nodes >= most);
        let limit = recorder
            .report()?
            .or(is_out_of_nodes.then_some(Status::NodeLimit));
        if search.is_finished() {
            return Ok(Ending::new(None));
        }
        if limit.is_some() {
            let mut journal = recorder.journal();
            search.abandon(&mut journal, tree.cost);
            recorder.absorb(Account::WHOLE, journal);
            return Ok(Ending::new(limit));
        }
    }
}

/// The whole graph, and the best layout of the first heuristics.
pub fn graph_and_layout(context: &Context, recorder: &mut Recorder) -> Result<(Graph, Tree)> {
    let graph = context.model.graph();
    let mut tree = recorder.incumbent(&graph)?;
    if graph.arcs.len() <= QUICKLY_BUILT_EDGES || !context.watch.stopped() {
        let mut journal = recorder.journal();
        for (found, source) in layouts::first(context, &graph, &tree) {
            journal.offer(0, &graph, &mut tree, found, source);
        }
        recorder.absorb(Account::WHOLE, journal);
    }
    Ok((graph, tree))
}
