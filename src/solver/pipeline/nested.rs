//! Solving a part again on a few of its arcs, for the sake of the layout alone.

use super::layouts::is_worth_recombining;
use super::part::Part;
use super::schedule::{Books, Schedule};
use super::stages::{Plan, Stage, Stepping};
use crate::error::Result;
use crate::model::{Carrier, Folds, Graph, Tree};
use crate::solver::context::Context;
use crate::solver::dual::DualMethod;
use crate::solver::record::{Account, Journal};
use crate::solver::tuning::layouts::*;
use crate::trace::Source;

/// Solves the part again, for a while, on the arcs that the `point` or a good layout uses, and from
/// where a `method` stands. This is tour merging (Cook and Seymour, 2003) and RINS (Danna, Rothberg
/// and Le Pape, 2005) in one.
pub fn recombine(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    point: &[f64],
    others: &[Tree],
    method: Option<&dyn DualMethod>,
) -> Result<()> {
    let is_kept = point.iter().map(|&value| value > KEPT_VALUE).collect();
    solve_with_layouts(context, journal, part, is_kept, others, method)
}

/// Recombines the best layout with `others` alone. Their few arcs make that quick.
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
    solve_with_layouts(context, journal, part, is_kept, others, None)
}

/// Keeps the arcs of the best layout and of the `others` too, and solves if that leaves few.
fn solve_with_layouts(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    mut is_kept: Vec<bool>,
    others: &[Tree],
    method: Option<&dyn DualMethod>,
) -> Result<()> {
    if !is_worth_recombining(context, part) {
        return Ok(());
    }
    for tree in others.iter().chain([&part.tree]) {
        for &arc in &tree.arcs[1..] {
            is_kept[arc as usize] = true;
        }
    }
    let kept = is_kept.iter().filter(|&&is_kept| is_kept).count();
    if MOST_KEPT.1 * kept >= MOST_KEPT.0 * is_kept.len() {
        return Ok(());
    }
    solve_on(context, journal, part, &is_kept, method)
}

/// Offers the part the best layout that a short search finds on the arcs that are kept.
pub fn solve_on(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    is_kept: &[bool],
    method: Option<&dyn DualMethod>,
) -> Result<()> {
    let Some((sparse, method)) = narrowed(context, part, &part.tree, is_kept, method) else {
        return Ok(());
    };
    let stage = match method {
        Some(method) => Stage::Reduce(Plan::Step(Stepping::with(method))),
        None => Stage::Start,
    };
    let found = solved_again(context, &part.graph, sparse, stage)?;
    part.offer(journal, found, Source::Recombination);
    Ok(())
}

/// The part on the arcs that are kept, with a `layout` of those, and the method restarted there.
/// `None` if a limit comes first.
pub fn narrowed(
    context: &Context,
    part: &Part,
    layout: &Tree,
    is_kept: &[bool],
    method: Option<&dyn DualMethod>,
) -> Option<(Part, Option<Box<dyn DualMethod>>)> {
    let (graph, remap) = part.graph.restricted(|arc| is_kept[arc]);
    let carrier = Carrier::whole(&part.graph, &graph, &remap);
    let tree = layout.carried(&carrier)?;
    let newest = method.and_then(|method| method.multipliers(context, &part.graph, is_kept, 0.0));
    if context.watch.stopped() {
        return None;
    }
    let multipliers = newest
        .as_ref()
        .unwrap_or(part.best.multipliers())
        .carried(&carrier);
    if context.watch.stopped() {
        return None;
    }
    let mut method = method.map(|method| method.carried(&carrier));
    if let Some(method) = &mut method {
        method.restart(context, &graph, &multipliers);
    }
    Some((Part::new(graph, tree, multipliers, part.weight), method))
}

/// The best layout that a few laps find in a part that has some of the arcs of the `whole`.
fn solved_again(
    context: &Context,
    whole: &Graph,
    part: Part,
    stage: Stage,
) -> Result<Option<Tree>> {
    let nested = context.nested();
    let mut found = LayoutOnly {
        ids: part.tree.ids_by_label(&part.graph),
        folds: Folds::default(),
    };
    let mut schedule = Schedule::new(part, stage);
    for _ in 0..RECOMBINING_LAPS {
        if schedule.is_finished() || context.watch.stopped() {
            break;
        }
        schedule.take_lap(&nested, &mut found, |_| NODES_A_RECOMBINING_TURN)?;
    }
    found.folds.unfold(&mut found.ids);
    Ok(Tree::from_ids(whole, &found.ids))
}

/// The best layout, as arc ids by label. Bounds on a part of the arcs are of no use outside.
struct LayoutOnly {
    ids: Vec<u32>,
    folds: Folds,
}

impl Books for LayoutOnly {
    fn journal_of(&self, _: &Part) -> Journal {
        Journal::default()
    }

    fn absorb(&mut self, _: Account, journal: Journal) {
        journal.write_layouts(&mut self.ids, &mut self.folds);
    }

    fn open_piece(&mut self, parent: Account, _: i128, _: &Graph) -> Account {
        parent
    }
}
