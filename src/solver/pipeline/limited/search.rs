//! Branch, cut and price under limits, in turns with small searches near the best layout.

use crate::error::Result;
use crate::model::{Model, Tree};
use crate::solver::bound::Proven;
use crate::solver::context::Context;
use crate::solver::limited::{Annealer, Choices, Kept, Neighbourhoods, Row, Start};
use crate::solver::record::{Account, Ending, Recorder};
use crate::solver::tree::{ByLoads, Scope, Search};
use crate::solver::tuning::limited::{ABREAST, HEURISTIC_SHARE};
use crate::solver::{Status, Technique};
use crate::trace::Source;
use std::sync::Arc;

pub fn whole_search(
    model: &Model,
    choices: &Arc<Choices>,
    annealer: Option<Arc<Annealer>>,
    known: Proven,
) -> Search<ByLoads> {
    let mut start = Start::default();
    Row::of_model(model, choices)
        .into_iter()
        .for_each(|row| start.add_row(Arc::new(row)));
    ByLoads::search(
        choices,
        annealer,
        Kept::new(choices, 0..choices.columns.len() as u32),
        start,
        known,
    )
}

pub fn search(
    context: &Context,
    recorder: &mut Recorder,
    choices: &Arc<Choices>,
    annealer: Option<Arc<Annealer>>,
    mut tree: Tree,
    known: Proven,
) -> Result<Ending> {
    let (model, graph, options) = (context.model, &choices.graph, context.options);
    recorder.begin_search();
    let mut search = whole_search(model, choices, annealer, known);
    let mut neighbourhoods = Neighbourhoods::new(options.seed);
    // Work is counted in nodes and cuts. Small searches wait longer after each of their failures.
    let (mut work, mut due, mut failures) = (0, 0, 0);
    // In a sparse graph, a small search has nearly the LP of the whole.
    let searches_nearby = context.uses(Technique::Recombination) && !choices.is_sparse();
    for turn in 0.. {
        let mut journal = recorder.journal();
        let nodes = options.node_limit.map_or(ABREAST, |most| {
            most.saturating_sub(recorder.nodes).clamp(1, ABREAST)
        });
        let nodes = if turn == 0 { 1 } else { nodes };
        search.explore(
            &mut Scope {
                context,
                journal: &mut journal,
                graph,
                tree: &mut tree,
                weight: 1.0,
            },
            nodes,
        );
        let ByLoads { root, latest } = search.method();
        work += journal.nodes + journal.cuts;
        let is_due = searches_nearby && work >= due && turn > 0 && !search.is_finished();
        let mut spent = 0;
        while let Some(root) = root.as_ref().filter(|_| is_due && !context.watch.stopped()) {
            let (found, own_work) = neighbourhoods.search(context, choices, root, latest, &tree);
            spent += own_work;
            failures = if found.cost < tree.cost {
                0
            } else {
                failures + 1
            };
            journal.offer(0, graph, &mut tree, Some(found), Source::Recombination);
            if failures > 0 {
                due = work + (spent as f64 * f64::from(failures) / HEURISTIC_SHARE) as u64;
                break;
            }
        }
        recorder.absorb(Account::WHOLE, journal);
        let is_out_of_nodes = options
            .node_limit
            .is_some_and(|most| recorder.nodes >= most);
        let limit = recorder
            .report()?
            .or(is_out_of_nodes.then_some(Status::NodeLimit));
        if limit.is_some() || search.is_finished() {
            let mut journal = recorder.journal();
            search.abandon(&mut journal, tree.cost);
            recorder.absorb(Account::WHOLE, journal);
            return Ok(Ending::new(limit));
        }
    }
    Ok(Ending::new(None))
}
