//! The heuristic methods: one layout, and the simplest bound.

use super::zones::zoned_layout;
use crate::certificate::Step;
use crate::error::Result;
use crate::model::{CAP, Cheapest, Graph, Implicit, Model, Tree};
use crate::problem::Layout;
use crate::solver::Method;
use crate::solver::bound::{Best, Claim, Multipliers, Proven};
use crate::solver::context::Context;
use crate::solver::driver::{Next, Task};
use crate::solver::heuristics::{Passes, among_junctions, grown, one_opt, polished_prim};
use crate::solver::record::{Ending, Journal, Recorder};
use crate::trace::Source;

/// What the two thin graphs take for each kept arc, while they are built.
const BYTES_PER_THIN_ARC: usize = 240;

/// It takes a single turn.
pub struct Heuristic<'a> {
    graph: Graph,
    best: Tree,
    /// The user's layout.
    start: Option<Tree>,
    /// If the graph is only the cheapest arcs of one that is too large to list: that, and those.
    thin: Option<(Implicit<'a>, Vec<Cheapest>)>,
}

impl<'a> Heuristic<'a> {
    pub fn new(
        context: &Context,
        recorder: &mut Recorder,
        start: Option<&Layout>,
    ) -> Result<Box<Self>> {
        Self::on(context.model, context.model.graph(), recorder, start)
    }

    /// On a graph too large to list. `None` if a limit comes first.
    pub fn thin(
        context: &Context<'a>,
        recorder: &mut Recorder,
        first: &Layout,
        start: Option<&Layout>,
    ) -> Result<Option<Box<Self>>> {
        let Some((implicit, kept)) = cheapest_arcs(context) else {
            return Ok(None);
        };
        let core = implicit.core(kept.iter().flat_map(Cheapest::arcs).collect(), first);
        let mut heuristic = Self::on(context.model, core, recorder, start)?;
        heuristic.thin = Some((implicit, kept));
        Ok(Some(heuristic))
    }

    fn on(
        model: &Model,
        graph: Graph,
        recorder: &mut Recorder,
        start: Option<&Layout>,
    ) -> Result<Box<Self>> {
        Ok(Box::new(Self {
            best: recorder.incumbent(&graph)?,
            start: start.and_then(|layout| Tree::from_ids(&graph, &model.arc_ids(layout))),
            graph,
            thin: None,
        }))
    }

    /// Runs the chosen heuristic. Its layout stands even if the first was cheaper, unless it is so
    /// much dearer that the model has capped its costs. A start layout may beat it.
    fn find_layout(&mut self, context: &Context, journal: &mut Journal) -> Result<()> {
        let (graph, options, watch) = (&self.graph, context.options, context.watch);
        let prim = |passes| (grown(context, graph, passes), Source::Prim);
        let (found, source) = match (options.method, &self.start) {
            (Method::ModPrim, _) => prim(Passes::Single),
            (Method::SgModPrim, _) => prim(Passes::SemiGreedy),
            (Method::PsModPrim, _) => prim(Passes::Stochastic),
            (Method::BestPrim, _) => prim(Passes::Best),
            (Method::Zones, _) => {
                let zoned = zoned_layout(context.model.problem, graph, options.sectors, watch)?;
                (zoned, Source::Zones)
            }
            (_, Some(start)) => {
                let polished = one_opt(graph, start.clone(), watch);
                (
                    Some(among_junctions(context, graph, polished)),
                    Source::OneOpt,
                )
            }
            (_, None) => (polished_prim(context, graph), Source::OneOpt),
        };
        if let Some(found) = found
            && found.cost < CAP.into()
            && holds_required(context.model, graph, &found)
        {
            journal.replace(0, graph, &mut self.best, found, source);
        }
        journal.offer(0, graph, &mut self.best, self.start.take(), Source::Start);
        Ok(())
    }
}

impl Task for Heuristic<'_> {
    fn best_cost(&self) -> i128 {
        self.best.cost
    }

    fn take_turn<'a>(
        mut self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        _: u64,
    ) -> Result<Next<'a>>
    where
        Self: 'a,
    {
        self.find_layout(context, journal)?;
        let Self {
            graph, best, thin, ..
        } = *self;
        match thin {
            None => simplest_bound(context, journal, &graph, best.cost),
            Some((implicit, kept)) if !context.watch.stopped() => {
                drop(graph);
                let thresholds = kept.iter().map(|kept| kept.threshold);
                journal.prove(|| Step::Thin {
                    distance: implicit.distance.clone(),
                    threshold: std::iter::once(None).chain(thresholds).collect(),
                });
                simplest_bound(context, journal, &implicit.relaxation(&kept), best.cost);
            }
            Some(_) => {}
        }
        Ok(Next::Ended(Ending::without_proof(context)))
    }

    fn abandon(self: Box<Self>, _: &Context, _: &mut Journal) {}
}

fn cheapest_arcs<'a>(context: &Context<'a>) -> Option<(Implicit<'a>, Vec<Cheapest>)> {
    let (degree, vertices) = (
        context.thresholds.thin_degree,
        context.model.problem.vertices(),
    );
    let watch = context.watch;
    if !watch.affords(BYTES_PER_THIN_ARC * degree * vertices.len()) {
        return None;
    }
    let implicit = Implicit::new(context.model, watch)?;
    let kept = context
        .threads
        .map(true, (1..).zip(vertices), |(head, vertex)| {
            (!watch.stopped())
                .then(|| Cheapest::into(&implicit, head, vertex.demand.into(), degree))
        });
    Some((implicit, kept.into_iter().collect::<Option<_>>()?))
}

/// The penalty rules out a layout that lacks a required edge only against the first layout, not
/// against a dearer one.
fn holds_required(model: &Model, graph: &Graph, tree: &Tree) -> bool {
    let layout = model.layout(&tree.ids_by_label(graph));
    model.problem.check_layout(&layout).is_ok()
}

/// L(0): shortest paths for the cables, and the cheapest arborescence for the trenches.
fn simplest_bound(context: &Context, journal: &mut Journal, graph: &Graph, best_cost: i128) {
    if let Some(best) = Best::of(context, graph, Multipliers::zero(graph)) {
        let claim = Claim {
            node: 0,
            graph,
            known: Proven::NOTHING,
        };
        let bound = best.prove(context, journal, claim);
        journal.trace_bound(0, bound, best_cost, Source::Trees);
        journal.announce(bound);
    }
}
