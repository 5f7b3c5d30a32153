//! When a part seeks better layouts, and from what.

use super::part::Part;
use super::schedule::{Books, Schedule};
use super::stages::{Plan, Stage, Stepping};
use crate::error::Result;
use crate::model::{Carrier, Graph, Tree};
use crate::solver::Technique;
use crate::solver::context::Context;
use crate::solver::primal::{Passes, anneal, grown, one_opt, rounded};
use crate::solver::record::{Account, Journal};
use crate::solver::tuning::layouts::*;
use crate::trace::Source;

/// BEST_PRIM, then 1-opt on that or on the `known` layout.
pub fn first(context: &Context, graph: &Graph, known: &Tree) -> [(Option<Tree>, Source); 2] {
    let (mut by_prim, mut polished) = (None, None);
    if context.uses(Technique::Prim) {
        by_prim = grown(context, graph, Passes::Best);
    }
    if context.uses(Technique::OneOpt) {
        let start = by_prim
            .as_ref()
            .filter(|tree| tree.cost < known.cost)
            .unwrap_or(known);
        polished = Some(one_opt(graph, start.clone(), context.watch));
    }
    [(by_prim, Source::Prim), (polished, Source::OneOpt)]
}

pub fn round(context: &Context, journal: &mut Journal, part: &mut Part, point: &[f64]) {
    part.offer(
        journal,
        rounded(context, &part.graph, point),
        Source::Rounding,
    );
}

/// Rounds after every run of steps. Anneals and recombines at ever longer intervals.
pub fn after_steps(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    stepping: &mut Stepping,
) -> Result<()> {
    let method = &stepping.method;
    round(context, journal, part, method.estimate());
    let steps = method.steps();
    let due = ANNEALING_GROWTH * stepping.steps_at_annealing as f64 + ANNEALING_STEPS;
    if (steps as f64) < due || !is_worth_recombining(context, part) {
        return Ok(());
    }
    stepping.steps_at_annealing = steps;
    let sweeps = (steps * part.graph.len() / WORK_A_SWEEP).min(MOST_SWEEPS);
    let annealed = context.map(true, 0..ANNEALING_CHAINS, |chain| {
        let seed = context.options.seed ^ (steps as u64) << 8 ^ chain;
        anneal(
            &part.graph,
            &part.tree,
            method.core(),
            sweeps,
            seed,
            context.watch,
        )
    });
    let mut good_layouts = vec![part.tree.clone()];
    for found in annealed {
        good_layouts.extend(found.clone());
        part.offer(journal, found, Source::Annealing);
    }
    if steps >= STEPS_BEFORE_RECOMBINING {
        recombine(context, journal, part, method.estimate(), &good_layouts)?;
    }
    Ok(())
}

/// Solves the part again, for a while, on the arcs that the `point` or a good layout uses. This is
/// tour merging (Cook and Seymour, 2003) and RINS (Danna, Rothberg and Le Pape, 2005) in one.
pub fn recombine(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    point: &[f64],
    others: &[Tree],
) -> Result<()> {
    if !is_worth_recombining(context, part) {
        return Ok(());
    }
    let graph = &part.graph;
    let is_in_layout = |arc| {
        others
            .iter()
            .chain([&part.tree])
            .any(|tree| tree.holds(graph, arc))
    };
    let (sparse, remap) = graph.restricted(|arc| point[arc] > KEPT_VALUE || is_in_layout(arc));
    if MOST_KEPT.1 * sparse.arcs.len() >= MOST_KEPT.0 * graph.arcs.len() {
        return Ok(());
    }
    let carrier = Carrier::whole(graph, &sparse, &remap);
    let Some(tree) = part.tree.carried(&carrier) else {
        return Ok(());
    };
    let multipliers = part.best.multipliers().carried(&carrier);
    let nested = context.nested();
    let sparse = Part::new(sparse, tree, multipliers, part.weight);
    let stage = Stage::Reduce(Plan::Step(Stepping::new(&nested, &sparse)));
    let mut schedule = Schedule::new(sparse, stage);
    let mut found = LayoutOnly(part.tree.ids_by_label(graph));
    for _ in 0..RECOMBINING_LAPS {
        if schedule.is_finished() || context.watch.stopped() {
            break;
        }
        schedule.take_lap(&nested, &mut found, |_| NODES_A_RECOMBINING_TURN)?;
    }
    part.offer(
        journal,
        Tree::from_ids(&part.graph, &found.0),
        Source::Recombination,
    );
    Ok(())
}

fn is_worth_recombining(context: &Context, part: &Part) -> bool {
    context.uses(Technique::Recombination)
        && !context.is_nested
        && part.graph.len() >= FEWEST_VERTICES_TO_RECOMBINE
        && !context.watch.stopped()
}

/// The best layout, as arc ids by label. Bounds on a part of the arcs are of no use outside.
struct LayoutOnly(Vec<u32>);

impl Books for LayoutOnly {
    fn journal_of(&self, _: &Part) -> Journal {
        Journal::default()
    }

    fn absorb(&mut self, _: Account, journal: Journal) {
        journal.write_layouts(&mut self.0);
    }

    fn open_piece(&mut self, parent: Account, _: i128, _: &Graph) -> Account {
        parent
    }
}
