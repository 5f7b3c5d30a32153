//! When a part seeks better layouts, and from what.

use super::dive::dive;
use super::multistart::multistart;
use super::nested::recombine;
use super::part::Part;
use super::windows::sweep;
use crate::error::Result;
use crate::model::{Graph, Tree};
use crate::solver::Technique;
use crate::solver::bound::Multipliers;
use crate::solver::context::Context;
use crate::solver::dual::{DualMethod, depth, dual_ascent_by_sectors};
use crate::solver::location::locate;
use crate::solver::primal::{Passes, anneal, grown, rounded};
use crate::solver::record::Journal;
use crate::solver::tuning::layouts::*;
use crate::solver::tuning::parallel;
use crate::trace::Source;

/// Offers the part its first layouts, and returns first multipliers: the most promising last.
pub fn start(context: &Context, journal: &mut Journal, part: &mut Part) -> Vec<Multipliers> {
    let graph = &part.graph;
    let first_multipliers = || {
        if !context.uses(Technique::DualAscent) {
            return (None, None);
        }
        let ascended = dual_ascent_by_sectors(context, graph, &part.tree);
        (Some(ascended), locate(graph, context.watch))
    };
    let (found, (ascended, located)) = context.join(
        graph.len() > parallel::VERTICES,
        || first(context, graph, &part.tree),
        first_multipliers,
    );
    let mut layouts = Vec::from(found);
    if let Some(ascended) = &ascended
        && graph.has_many_junctions()
    {
        // The trenches that the ascent has paid for hold a way to every terminal (Wong, 1984).
        layouts.push((
            rounded(context, graph, &ascended.shares_paid(graph)),
            Source::Rounding,
        ));
    }
    let mut multipliers = Vec::from_iter(ascended);
    if let Some(located) = located {
        let (decided, _) = graph.restricted(|arc| located.is_kept[arc]);
        if context.uses(Technique::Prim)
            && let Some(tree) = grown(context, &decided, Passes::Single)
        {
            let tree = tree.widened(&decided, graph);
            layouts.push((tree.map(|tree| context.polished(graph, tree)), Source::Prim));
        }
        multipliers.push(located.multipliers);
    }
    for (tree, source) in layouts {
        part.offer(journal, tree, source);
    }
    multipliers
}

/// BEST_PRIM, then 1-opt on that or on the `known` layout.
pub fn first(context: &Context, graph: &Graph, known: &Tree) -> [(Option<Tree>, Source); 2] {
    let (mut by_prim, mut polished) = (None, None);
    if context.uses(Technique::Prim) {
        by_prim = grown(context, graph, Passes::Best);
    }
    if context.uses(Technique::OneOpt) || context.uses(Technique::KeyPaths) {
        let start = by_prim
            .as_ref()
            .filter(|tree| tree.cost < known.cost)
            .unwrap_or(known);
        polished = Some(context.polished(graph, start.clone()));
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

pub fn is_worth_recombining(context: &Context, part: &Part) -> bool {
    context.uses(Technique::Recombination)
        && !context.is_nested
        && part.graph.len() >= FEWEST_VERTICES_TO_RECOMBINE
        && !context.watch.stopped()
}

/// Seeks layouts more thoroughly than by rounding, at ever longer intervals.
#[derive(Clone, Copy, Default)]
pub struct Seeker {
    steps_at_search: usize,
}

impl Seeker {
    pub fn is_due(&self, context: &Context, part: &Part, method: &dyn DualMethod) -> bool {
        let first_due = if method.source() == Source::Subgradient {
            0.0
        } else if part.graph.len() >= FEWEST_VERTICES_TO_DIVE {
            DEPTHS_BEFORE_DIVING * depth(part.graph.len())
        } else {
            STEPS_BEFORE_RECOMBINING as f64
        };
        let due = first_due.max(SEARCH_GROWTH * self.steps_at_search as f64 + SEARCH_STEPS);
        method.steps() as f64 >= due
            && method.has_settled(part.tree.cost)
            && is_worth_recombining(context, part)
    }

    pub fn after_run(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        part: &mut Part,
        method: &dyn DualMethod,
    ) -> Result<()> {
        if !self.is_due(context, part, method) {
            return Ok(());
        }
        let (steps, is_subgradient) = (method.steps(), method.source() == Source::Subgradient);
        let is_first = std::mem::replace(&mut self.steps_at_search, steps) == 0;
        let seed = context.options.seed ^ (steps as u64) << 8;
        if !is_subgradient && part.graph.len() >= FEWEST_VERTICES_TO_DIVE {
            // At first, steps close more of the gap than the finer windows would.
            let windows = if is_first { &WINDOWS[..1] } else { &WINDOWS };
            return dive_and_sweep(context, journal, part, method, windows, seed);
        }
        if part.graph.has_many_junctions() && !is_subgradient {
            return multistart(context, journal, part, method.estimate(), seed);
        }
        let mut good_layouts = vec![part.tree.clone()];
        if is_subgradient {
            for found in annealed(context, part, method, seed) {
                good_layouts.extend(found.clone());
                part.offer(journal, found, Source::Annealing);
            }
        }
        if steps >= STEPS_BEFORE_RECOMBINING {
            recombine(
                context,
                journal,
                part,
                method.estimate(),
                &good_layouts,
                Some(method),
            )?;
        }
        Ok(())
    }
}

fn annealed(
    context: &Context,
    part: &Part,
    method: &dyn DualMethod,
    seed: u64,
) -> Vec<Option<Tree>> {
    let Part { graph, tree, .. } = part;
    let sweeps = (method.steps() * graph.len() / WORK_A_SWEEP).min(MOST_SWEEPS);
    context.map(true, 0..ANNEALING_CHAINS, |chain| {
        anneal(
            graph,
            tree,
            method.core(),
            sweeps,
            seed ^ chain,
            context.watch,
        )
    })
}

/// A new layout from the method's point, improved by itself and then merged with the best.
fn dive_and_sweep(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    method: &dyn DualMethod,
    windows: &[(usize, f64)],
    seed: u64,
) -> Result<()> {
    let graph = &part.graph;
    let Some(mut found) = dive(context, part, method)? else {
        return Ok(());
    };
    for &(size, least_value) in windows {
        let is_usable = |arc: usize| {
            (method.core()[arc] && method.estimate()[arc] >= least_value)
                || part.tree.holds(graph, arc)
                || found.holds(graph, arc)
        };
        let usable: Vec<bool> = (0..graph.arcs.len()).map(is_usable).collect();
        found = sweep(context, graph, found, &usable, size, seed ^ size as u64)?;
    }
    let both = [part.tree.clone(), found.clone()];
    let nothing_else = vec![0.0; graph.arcs.len()];
    part.offer(journal, Some(found), Source::Recombination);
    recombine(context, journal, part, &nothing_else, &both, None)
}
