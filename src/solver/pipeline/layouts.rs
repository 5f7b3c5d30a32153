//! When a part seeks better layouts, and from what.

use super::dive::dives;
use super::multistart::multistart;
use super::nested::{merge, recombine};
use super::part::Part;
use crate::error::Result;
use crate::model::{Graph, Tree};
use crate::solver::Technique;
use crate::solver::bound::Multipliers;
use crate::solver::context::Context;
use crate::solver::dual::{DualMethod, depth, dual_ascent_by_sectors};
use crate::solver::location::locate;
use crate::solver::primal::{Passes, along_loads, anneal, grown, rounded};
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
    let (found, (ascended, located)) = context.threads.join(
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

/// Takes a run of steps. Rounding takes one thread only, so in a large part the point that the run
/// starts from is rounded beside it, in place of the one that it ends at. Returns whether it was.
pub fn run_and_round(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    method: &mut dyn DualMethod,
) -> bool {
    let (goal, graph) = (part.goal(context), &part.graph);
    let is_large = graph.len() > parallel::VERTICES_TO_ROUND && method.steps() > 0;
    let loads = method.loads().filter(|_| is_large);
    let start = loads.map(|loads| (method.estimate().to_vec(), loads.to_vec()));
    let round_start = || {
        let (estimate, loads) = start.as_ref()?;
        rounded(context, graph, &along_loads(graph, estimate, loads))
    };
    let run = || method.run(context, graph, &part.tree, goal, &mut part.best);
    let (_, found) = context.threads.join(start.is_some(), run, round_start);
    part.announce_bound(context, journal, method.source());
    part.offer(journal, found, Source::Rounding);
    start.is_some()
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

/// The thorough search that suits a part and its method.
#[derive(Clone, Copy)]
enum Way {
    Annealing,
    ManyStarts,
    Dives,
}

impl Way {
    fn of(graph: &Graph, method: &dyn DualMethod) -> Self {
        if method.source() == Source::Subgradient {
            Self::Annealing
        } else if graph.has_many_junctions() && graph.len() < MOST_VERTICES_FOR_STARTS {
            Self::ManyStarts
        } else {
            Self::Dives
        }
    }
}

impl Seeker {
    /// For a part whose layout a search has already made as good as these ways could.
    pub fn never() -> Self {
        Self {
            steps_at_search: usize::MAX,
        }
    }

    pub fn is_due(&self, context: &Context, part: &Part, method: &dyn DualMethod) -> bool {
        let first_due = match Way::of(&part.graph, method) {
            Way::Annealing => 0.0,
            Way::ManyStarts => STEPS_BEFORE_RECOMBINING as f64,
            Way::Dives => DEPTHS_BEFORE_DIVING * depth(part.graph.len()),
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
        self.steps_at_search = method.steps();
        let seed = context.options.seed ^ (method.steps() as u64) << 8;
        match Way::of(&part.graph, method) {
            Way::Annealing => anneal_and_recombine(context, journal, part, method, seed),
            Way::ManyStarts => multistart(context, journal, part, method.estimate(), seed),
            Way::Dives => dive_and_merge(context, journal, part, method, seed),
        }
    }
}

fn anneal_and_recombine(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    method: &dyn DualMethod,
    seed: u64,
) -> Result<()> {
    let mut good_layouts = vec![part.tree.clone()];
    for found in annealed(context, part, method, seed) {
        good_layouts.extend(found.clone());
        part.offer(journal, found, Source::Annealing);
    }
    if method.steps() < STEPS_BEFORE_RECOMBINING {
        return Ok(());
    }
    let point = method.estimate();
    recombine(context, journal, part, point, &good_layouts, Some(method))
}

fn annealed(
    context: &Context,
    part: &Part,
    method: &dyn DualMethod,
    seed: u64,
) -> Vec<Option<Tree>> {
    let Part { graph, tree, .. } = part;
    let sweeps = (method.steps() * graph.len() / WORK_A_SWEEP).min(MOST_SWEEPS);
    context.threads.map(true, 0..ANNEALING_CHAINS, |chain| {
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

fn dive_and_merge(
    context: &Context,
    journal: &mut Journal,
    part: &mut Part,
    method: &dyn DualMethod,
    seed: u64,
) -> Result<()> {
    let mut found = dives(context, part, method, seed)?;
    found.push(part.tree.clone());
    let best = found.iter().min_by_key(|tree| tree.cost).cloned();
    part.offer(journal, best, Source::Rounding);
    merge(context, journal, part, &found)
}
