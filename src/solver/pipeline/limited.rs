//! The course of a solve under limits.
//!
//! 1. Solve without them. That gives a bound, and often a layout that meets them.
//! 2. Anneal for a layout that does. Failing that, search for any, or prove that there is none.
//! 3. Branch, cut and price, in turns with heuristics.

use super::{run_unlimited, without_proof};
use crate::collections::NONE;
use crate::control::Watch;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Model, Tree};
use crate::problem::{Layout, Problem};
use crate::solver::bound::Proven;
use crate::solver::context::Context;
use crate::solver::limited::{
    Annealed, Annealer, Choices, Kept, Neighbourhoods, Row, Start, shortest_cables, simple_reason,
};
use crate::solver::outcome::Unlimited;
use crate::solver::record::{
    Account, Ending, Journal, Outputs, Recorder, Section, write_refutation,
};
use crate::solver::tree::{ByLoads, Scope, Search};
use crate::solver::tuning::limited::{
    ABREAST, BYTES_PER_COLUMN, FIRST_RUNS, HEURISTIC_SHARE, MOST_COLUMNS,
};
use crate::solver::{Method, Options, Outcome, Status, Technique, fault};
use crate::trace::Source;
use std::io::Write;
use std::sync::Arc;

/// Duals can be far larger than costs, so a search counts costs this many times as coarsely.
const ROOM_FOR_DUALS: f64 = 8.0;

/// What the stages share.
struct Limited<'a> {
    problem: &'a Problem,
    options: &'a Options,
    watch: &'a Watch,
    /// The longest of the shortest cables.
    farthest: f64,
}

pub fn run(
    problem: &Problem,
    options: &Options,
    mut outputs: Outputs,
    start: Option<&Layout>,
) -> Result<Outcome> {
    let options = &options
        .clone()
        .started(options.started.unwrap_or_else(std::time::Instant::now));
    let watch = &options.watch();
    let shortest = shortest_cables(problem);
    let needed = shortest
        .iter()
        .zip(problem.network.needed())
        .filter(|found| found.1);
    let limited = Limited {
        problem,
        options,
        watch,
        farthest: needed.fold(0.0, |most, found| found.0.max(most)),
    };
    let reason = simple_reason(problem, &shortest);
    if let (Some(reason), None) = (&reason, &outputs.certificate) {
        return Err(Error::infeasible(reason));
    }
    let first_section = Outputs {
        certificate: outputs
            .certificate
            .as_mut()
            .map(|output| &mut **output as &mut dyn Write),
        section: Section::WithoutLimits(Box::new(problem.scenario.clone())),
        ..Outputs::default()
    };
    let unlimited = run_unlimited(
        &problem.unlimited(),
        &options.for_first_half(),
        first_section,
        None,
    )?;
    let free = Layout::priced(problem, &unlimited.layout.links());
    let mut best = start.map(|start| (start.clone(), Source::Start));
    let mut offer = |found: Layout, source: Source| {
        if best.as_ref().is_none_or(|best| found.cost < best.0.cost) {
            best = Some((found, source));
        }
    };
    let mut objection = problem.check_layout(&free).err();
    let is_settled = objection.is_none() && free.cost <= unlimited.layout.cost * (1.0 + 1e-12);
    if objection.is_none() {
        offer(free.clone(), Source::Unlimited);
    }
    let anneals = match options.method {
        Method::Auto | Method::Lp => options.uses(Technique::OneOpt),
        method => method == Method::OneOpt,
    };
    let starts = [&free, start.unwrap_or(&free)];
    let annealer = (anneals && !is_settled && reason.is_none())
        .then(|| Arc::new(Annealer::new(problem, &starts, watch)));
    if let Some(annealer) = &annealer {
        for annealed in limited.anneal(annealer, starts) {
            match annealed {
                Annealed::Found(layout) => offer(layout, Source::Annealing),
                Annealed::Failed(nearest) => objection = problem.check_layout(&nearest).err(),
            }
        }
    }
    let annealer = annealer.filter(|_| options.uses(Technique::Rounding));
    let first = match best {
        Some(first) => first,
        None => (
            limited.any_layout(&mut outputs, annealer.clone(), reason, objection)?,
            Source::Lp,
        ),
    };
    let outcome = limited.improve(outputs, first, &unlimited, (annealer, is_settled))?;
    let broken = problem
        .usage(&free)
        .into_iter()
        .filter(|usage| usage.broken > 0)
        .map(|usage| usage.limit);
    Ok(Outcome {
        unlimited: Some(Unlimited {
            cost: free.cost,
            broken: broken.collect(),
        }),
        ..outcome
    })
}

impl Limited<'_> {
    fn seeks_proof(&self) -> bool {
        matches!(self.options.method, Method::Auto | Method::Lp)
    }

    fn choices(&self, model: &Model) -> Option<Arc<Choices>> {
        let most = (2 * self.problem.edge_count()).min(MOST_COLUMNS);
        let choices = Choices::new(model, self.farthest)
            .filter(|_| self.watch.affords(BYTES_PER_COLUMN * most))?;
        Some(Arc::new(choices))
    }

    fn anneal(&self, annealer: &Annealer, starts: [&Layout; 2]) -> Vec<Annealed> {
        let model = Model::under_limits(self.problem, starts[0].cost, true);
        Context::new(&model, self.options, self.watch).map(true, 0..FIRST_RUNS, |run| {
            let seed = self.options.seed.wrapping_mul(FIRST_RUNS).wrapping_add(run);
            annealer.improve(starts[run as usize % 2], seed, self.watch)
        })
    }

    /// Searches for anything cheaper than the dearest that a layout could be. `objection` is what
    /// the best try so far breaks.
    fn any_layout(
        &self,
        outputs: &mut Outputs,
        annealer: Option<Arc<Annealer>>,
        reason: Option<String>,
        objection: Option<Error>,
    ) -> Result<Layout> {
        let nearest = objection.map_or(String::new(), |error| {
            format!(
                ". In the nearest that was found, {}",
                error
                    .reason()
                    .trim_end_matches("; change the layout or the limits")
            )
        });
        let give_up = |why: &str| match &reason {
            Some(reason) => Error::infeasible(reason),
            None => Error::new(ErrorKind::Stopped, format!("{why}{nearest}")),
        };
        if !self.seeks_proof() && reason.is_none() {
            return Err(give_up(
                "this heuristic found no layout within the limits; use --method auto, or one-opt",
            ));
        }
        let model = &Model::under_limits(
            self.problem,
            ROOM_FOR_DUALS * dearest_conceivable(self.problem),
            true,
        );
        let context = &Context::new(model, self.options, self.watch);
        let Some(choices) = self.choices(model) else {
            return Err(give_up(
                "no layout within the limits was found, and the site is too large to search; lower --max-edge, or give --start",
            ));
        };
        let beyond = (choices.dearest() + 1)
            .max(
                model
                    .scale
                    .whole(1.0, dearest_conceivable(self.problem))
                    .into(),
            )
            .max(1 << 50);
        let mut tree = Tree {
            arcs: vec![NONE; choices.graph.len()],
            cost: beyond,
        };
        let mut journal = Journal::for_refutation(outputs.certificate.is_some());
        let mut search = whole_search(model, &choices, annealer, Proven::NOTHING);
        while !search.is_finished()
            && !self.watch.stopped()
            && self
                .options
                .node_limit
                .is_none_or(|most| journal.nodes < most)
        {
            search.explore(
                &mut Scope {
                    context,
                    journal: &mut journal,
                    graph: &choices.graph,
                    tree: &mut tree,
                    weight: 1.0,
                },
                1,
            );
            if tree.cost < beyond {
                return Ok(model.layout(&tree.ids_by_label(&choices.graph)));
            }
        }
        if !search.is_finished() || !search.bound().reaches(beyond) {
            return Err(give_up(
                "the search stopped before it found a layout within the limits; give it longer, or loosen them",
            ));
        }
        write_refutation(
            outputs.certificate.take(),
            Choices::step(Some(&choices), model),
            journal,
        )?;
        Err(Error::infeasible(
            reason
                .unwrap_or_else(|| format!("no layout meets all the limits; loosen one{nearest}")),
        )
        .proven())
    }

    /// `is_settled` says that the first layout is the best that was found without the limits.
    fn improve(
        &self,
        outputs: Outputs,
        (first, source): (Layout, Source),
        unlimited: &Outcome,
        (annealer, is_settled): (Option<Arc<Annealer>>, bool),
    ) -> Result<Outcome> {
        let is_over = !self.seeks_proof()
            || self.watch.stopped()
            || (is_settled && unlimited.status != Status::TimeLimit);
        let room = if is_over { 1.0 } else { ROOM_FOR_DUALS };
        let model = &Model::under_limits(
            self.problem,
            room * first.cost,
            self.problem.edge_count() > MOST_COLUMNS,
        );
        let context = &Context::new(model, self.options, self.watch);
        let choices = if is_over { None } else { self.choices(model) };
        let section = Section::UnderLimits(Choices::step(choices.as_deref(), model));
        let mut recorder = Recorder::new(
            context,
            Outputs { section, ..outputs },
            first.clone(),
            source,
        );
        let known = Proven::without_limits(unlimited, model.scale);
        recorder.begin_under_limits(known, unlimited);
        let limit = recorder.report()?;
        let ending = match choices {
            None if !self.seeks_proof() => without_proof(context),
            None if is_over => Ending::new(limit.or(Some(unlimited.status))),
            None => Ending::new(limit.or(Some(Status::SizeLimit))),
            Some(_) if limit.is_some() => Ending::new(limit),
            Some(choices) => {
                let tree = choices
                    .tree_of(model, &first)
                    .ok_or_else(|| fault("the first layout breaks a limit"))?;
                search(context, &mut recorder, &choices, annealer, tree, known)?
            }
        };
        recorder.finish(&ending)
    }
}

/// Each point has one way in, which carries at most all cables.
fn dearest_conceivable(problem: &Problem) -> f64 {
    let cables = problem.all_cables();
    let edges = problem
        .network
        .all_edges()
        .map(|edge| problem.digging_cost(&edge, cables) + cables as f64 * problem.costs(&edge).0);
    let dearest = edges
        .chain(problem.vertices().iter().map(|vertex| vertex.opening_cost))
        .fold(0.0, f64::max);
    dearest * problem.vertex_count() as f64
}

fn whole_search(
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

fn search(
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
