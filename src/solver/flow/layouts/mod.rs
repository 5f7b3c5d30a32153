//! When a part seeks better layouts, and from what.

mod dive;
pub mod recombine;

use super::ascent::dual_ascent;
use super::location::locate;
use super::part::Part;
use super::primal_dual::{PrimalDual, depth};
use crate::error::Result;
use crate::solver::Technique;
use crate::solver::bound::Multipliers;
use crate::solver::context::Context;
use crate::solver::heuristics::{Passes, along_loads, first_trees, grown, polished, rounded};
use crate::solver::record::Journal;
use crate::solver::strategy;
use crate::solver::tuning::layouts::DEPTHS_BEFORE_DIVING;
use crate::solver::tuning::{BACKOFF, LARGE_GRAPH, SMALL_GRAPH};
use crate::trace::Source;
use dive::dives;

/// Offers the part its first layouts, and returns first multipliers: the most promising last.
pub fn start(context: &Context, journal: &mut Journal, part: &mut Part) -> Vec<Multipliers> {
    let graph = &part.graph;
    let first_multipliers = || {
        if !context.uses(Technique::DualAscent) {
            return (None, None);
        }
        let ascended = dual_ascent(graph, context.watch);
        (Some(ascended), locate(graph, context.watch))
    };
    let (found, (ascended, located)) = context.threads.join(
        graph.len() > SMALL_GRAPH,
        || first_trees(context, graph, &part.tree),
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
            layouts.push((
                tree.map(|tree| polished(context, graph, tree)),
                Source::Prim,
            ));
        }
        multipliers.push(located.multipliers);
    }
    for (tree, source) in layouts {
        part.offer(journal, tree, source);
    }
    multipliers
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
    method: &mut PrimalDual,
) -> bool {
    let (goal, graph) = (part.goal(context), &part.graph);
    let is_large = graph.len() > LARGE_GRAPH && method.steps() > 0;
    let start = is_large.then(|| (method.estimate().to_vec(), method.loads().to_vec()));
    let round_start = || {
        let (estimate, loads) = start.as_ref()?;
        rounded(context, graph, &along_loads(graph, estimate, loads))
    };
    let run = || method.run(context, graph, &part.tree, goal, &mut part.best);
    let (_, found) = context.threads.join(start.is_some(), run, round_start);
    part.announce_bound(context, journal, Source::PrimalDual);
    part.offer(journal, found, Source::Rounding);
    start.is_some()
}

/// Seeks layouts more thoroughly than by rounding, at ever longer intervals.
#[derive(Clone, Copy, Default)]
pub struct Seeker {
    steps_at_search: usize,
}

impl Seeker {
    /// For a part whose layout a search has already made as good as a heuristic could.
    pub fn never() -> Self {
        Self {
            steps_at_search: usize::MAX,
        }
    }

    pub fn is_due(&self, context: &Context, part: &Part, method: &PrimalDual) -> bool {
        let first_due = DEPTHS_BEFORE_DIVING * depth(part.graph.len());
        let due = first_due.max(BACKOFF * self.steps_at_search as f64);
        strategy::recombines(context, &part.graph)
            && method.steps() as f64 >= due
            && method.has_settled(part.tree.cost)
            && !context.watch.stopped()
    }

    pub fn after_run(
        &mut self,
        context: &Context,
        journal: &mut Journal,
        part: &mut Part,
        method: &PrimalDual,
    ) -> Result<()> {
        if !self.is_due(context, part, method) {
            return Ok(());
        }
        self.steps_at_search = method.steps();
        let seed = context.options.seed ^ (method.steps() as u64) << 8;
        part.log(context, journal, "diving and merging");
        let mut found = dives(context, part, method, seed)?;
        found.push(part.tree.clone());
        let best = found.iter().min_by_key(|tree| tree.cost).cloned();
        part.offer(journal, best, Source::Rounding);
        recombine::merge(context, journal, part, &found)
    }
}
