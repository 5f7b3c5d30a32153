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
use crate::solver::strategy::{self, LayoutSearch};
use crate::solver::tuning::layouts::*;
use crate::solver::tuning::search::ABREAST;
use crate::trace::Source;

/// On the arcs that the LP's `point` or the best layout uses: RINS (Danna, Rothberg and Le Pape,
/// 2005).
pub fn near_point(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    point: &[f64],
) -> Result<()> {
    let is_kept = point.iter().map(|&value| value > KEPT_VALUE).collect();
    solve_with_layouts(context, journal, part, is_kept, &[])
}

/// On the arcs of the best layout and of `others`: tour merging (Cook and Seymour, 2003).
pub fn merge(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    others: &[Tree],
) -> Result<()> {
    if others.is_empty() {
        return Ok(());
    }
    let is_kept = vec![false; part.graph.arcs.len()];
    solve_with_layouts(context, journal, part, is_kept, others)
}

/// Keeps the arcs of the best layout and of the `others` too, and solves if that leaves few.
fn solve_with_layouts(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    mut is_kept: Vec<bool>,
    others: &[Tree],
) -> Result<()> {
    if strategy::layout_search(context, &part.graph).0 == LayoutSearch::None {
        return Ok(());
    }
    for tree in others.iter().chain([&part.tree]) {
        for &arc in &tree.arcs[1..] {
            is_kept[arc as usize] = true;
        }
    }
    let kept = is_kept.iter().filter(|&&is_kept| is_kept).count();
    if kept as f64 >= MOST_KEPT * is_kept.len() as f64 {
        return Ok(());
    }
    solve_on(context, journal, part, &is_kept)
}

/// Offers the part the best layout that a short search finds on the arcs that are kept. Its bounds
/// are of no use outside.
pub fn solve_on(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    is_kept: &[bool],
) -> Result<()> {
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
