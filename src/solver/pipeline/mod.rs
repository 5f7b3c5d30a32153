//! The course of a solve, from the first layout to the outcome.
//!
//! [`run`] chooses the path. The usual one is in `stages`: read that next.

mod districts;
mod dive;
mod heuristic;
mod layouts;
mod limited;
mod multistart;
mod nested;
mod part;
mod pricing;
mod relaxation;
mod rescale;
mod schedule;
mod stages;
mod undirected;

use super::context::Context;
use super::primal::first_layout;
use super::record::{Ending, Outputs, Recorder};
use super::tuning::size::{BYTES_PER_EDGE, MOST_EDGES_HELD, QUICKLY_BUILT_EDGES};
use super::{Formulation, Method, Options, Outcome, Status};
use crate::control::Watch;
use crate::error::Result;
use crate::model::Model;
use crate::problem::{Edges, Layout, Metric, Problem};
use crate::trace::Source;

/// `start` is the user's own layout, if there is one.
pub fn run(
    problem: &Problem,
    options: &Options,
    outputs: Outputs,
    start: Option<&Layout>,
) -> Result<Outcome> {
    if problem.has_limits {
        limited::run(problem, options, outputs, start)
    } else {
        run_unlimited(problem, options, outputs, start)
    }
}

fn run_unlimited(
    problem: &Problem,
    options: &Options,
    outputs: Outputs,
    start: Option<&Layout>,
) -> Result<Outcome> {
    let watch = options.watch();
    let mut first = (first_layout(problem, &watch)?, Source::First);
    if let Some(start) = start
        && start.cost <= first.0.cost
    {
        first = (start.clone(), Source::Start);
    }
    if rescale::may_be_needed(problem, options, first.0.cost) {
        first = rescale::close_enough(problem, options, &watch, first)?;
    }
    run_from(problem, options, &watch, outputs, first, start)
}

/// Solves on the scale of whole costs that the `first` layout sets.
fn run_from(
    problem: &Problem,
    options: &Options,
    watch: &Watch,
    outputs: Outputs,
    (first, source): (Layout, Source),
    start: Option<&Layout>,
) -> Result<Outcome> {
    let edge_count = problem.edge_count();
    let seeks_proof = matches!(options.method, Method::Auto | Method::Lp);
    let is_large = options.thin_degree.is_some() || edge_count > MOST_EDGES_HELD;
    // Looking for a common divisor may take a look at every edge.
    let is_measured = matches!(
        problem.network.edges,
        Edges::Complete {
            metric: Metric::Horizontal,
            ..
        }
    );
    let model = Model::new(
        problem,
        first.cost,
        is_large && (is_measured || !seeks_proof),
    );
    let context = Context::new(&model, options, watch);
    let mut recorder = Recorder::new(&context, outputs, first.clone(), source);
    let is_listed =
        !is_large && (options.relaxation_only || !pricing::is_called_for(&context, &first));
    let ending = if is_listed && !watch.affords(BYTES_PER_EDGE * edge_count) {
        Ending::new(Some(Status::MemoryLimit))
    } else if edge_count > QUICKLY_BUILT_EDGES && watch.stopped() {
        without_proof(&context)
    } else if options.relaxation_only {
        relaxation::run(&context, &mut recorder)?
    } else if options.formulation != Formulation::Directed {
        undirected::run(&context, &mut recorder)?
    } else if seeks_proof {
        schedule::run(&context, &mut recorder, &first)?
    } else if is_large {
        heuristic::run_thin(&context, &mut recorder, &first, start)?
    } else {
        heuristic::run(&context, &mut recorder, start)?
    };
    recorder.finish(&ending)
}

/// The ending of a run that reached a limit, or else sought no proof.
fn without_proof(context: &Context) -> Ending {
    Ending::new(Some(
        context.watch.stop().map_or(Status::Feasible, Status::of),
    ))
}
