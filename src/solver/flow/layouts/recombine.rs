//! Solving a part again on a few of its arcs, for the sake of the layout alone.
//!
//! Good layouts each get other parts of the graph right, and together they use few arcs. So the best
//! layout on those is quickly found, and is often better than any of them.

use crate::error::Result;
use crate::model::{Carrier, Tree};
use crate::solver::context::Context;
use crate::solver::driver::drive;
use crate::solver::flow::part::Part;
use crate::solver::flow::stages::{OpenPart, Stage};
use crate::solver::record::{Findings, Journal, Notebook};
use crate::solver::strategy;
use crate::solver::tuning::layouts::RECOMBINING_ROUNDS;
use crate::solver::tuning::search::ABREAST;
use crate::trace::Source;

/// Offers the part the best layout that a short search finds on the arcs of its own and of the
/// `others`: tour merging (Cook and Seymour, 2003). That search's bounds are of no use outside.
pub fn merge(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    others: &[Tree],
) -> Result<()> {
    if !strategy::recombines(context, &part.graph) {
        return Ok(());
    }
    let mut is_kept = vec![false; part.graph.arcs.len()];
    for tree in others.iter().chain([&part.tree]) {
        for &arc in &tree.arcs[1..] {
            is_kept[arc as usize] = true;
        }
    }
    let (graph, remap) = part.graph.restricted(|arc| is_kept[arc]);
    let carrier = Carrier::whole(&part.graph, &graph, &remap);
    let Some(tree) = part
        .tree
        .carried(&carrier)
        .filter(|_| !context.watch.stopped())
    else {
        return Ok(());
    };
    let multipliers = part.best.multipliers().carried(&carrier);
    let mut is_over =
        |findings: &Findings| findings.rounds >= RECOMBINING_ROUNDS || context.watch.stopped();
    let mut books = Notebook::new(tree.ids_by_label(&graph), ABREAST, &mut is_over);
    let sparse = OpenPart::new(
        Part::new(graph, tree, multipliers, part.weight),
        Stage::Start,
    );
    drive(&context.of_heuristic(), &mut books, sparse)?;

    let Findings { mut ids, folds, .. } = books.findings;
    folds.unfold(&mut ids);
    let found = Tree::from_ids(&part.graph, &ids);
    part.offer(journal, found, Source::Recombination);
    Ok(())
}
