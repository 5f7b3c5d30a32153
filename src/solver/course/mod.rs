//! The course of a solve, from the first layout to the outcome.
//!
//! It builds the model, makes the first task of the method that `strategy` chooses, and hands that
//! to the `driver`.

mod any_layout;
mod limited;
mod rescale;
mod standing;

use super::Outcome;
use super::context::{Context, Request};
use super::driver::{Task, drive};
use super::flow::{OpenPart, Pricing};
use super::heuristics::first_layout;
use super::paper::{Heuristic, RootRelaxation, UndirectedSearch};
use super::record::{Ending, Outputs, Recorder};
use super::strategy::{self, Course};
use crate::error::Result;
use crate::listener::remark;
use crate::model::Model;
use crate::problem::{Edges, Layout, Metric, Problem};
use crate::solver::ceilings::{BYTES_PER_EDGE, QUICKLY_BUILT_EDGES};
use crate::trace::Source;

/// `start` is the user's own layout, if there is one.
pub fn run(
    problem: &Problem,
    request: Request,
    outputs: Outputs,
    start: Option<&Layout>,
) -> Result<Outcome> {
    if problem.has_limits {
        limited::run(problem, request, outputs, start)
    } else {
        run_unlimited(problem, request, outputs, start)
    }
}

fn run_unlimited(
    problem: &Problem,
    request: Request,
    outputs: Outputs,
    start: Option<&Layout>,
) -> Result<Outcome> {
    let mut first = (first_layout(problem, request.watch)?, Source::First);
    if let Some(start) = start
        && start.cost <= first.0.cost
    {
        first = (start.clone(), Source::Start);
    }
    if rescale::may_be_needed(problem, request.options, first.0.cost) {
        first = rescale::close_enough(problem, request, first)?;
    }
    run_from(problem, request, outputs, first, start)
}

/// Solves on the scale of whole costs that the `first` layout sets.
fn run_from(
    problem: &Problem,
    request: Request,
    outputs: Outputs,
    (first, source): (Layout, Source),
    start: Option<&Layout>,
) -> Result<Outcome> {
    let (course, reason) = strategy::course(problem, request, &first);
    remark!(Debug, "{:.3} s  {reason}", request.watch.seconds());
    // Looking for a common divisor may take a look at every edge.
    let is_measured = matches!(
        problem.network.edges,
        Edges::Complete {
            metric: Metric::Horizontal,
            ..
        }
    );
    let skips_divisor = strategy::is_too_large_to_list(problem, request)
        && (is_measured || course == Course::ThinHeuristic);
    let model = Model::new(problem, first.cost, skips_divisor);
    let context = Context::new(&model, request);
    let mut recorder = Recorder::new(&context, outputs, first.clone(), source);
    let ending = match first_task(&context, &mut recorder, course, &first, start)? {
        Some(task) => drive(&context, &mut recorder, task)?,
        None => Ending::without_proof(&context),
    };
    recorder.finish(&ending)
}

/// `None` if a limit comes before it can begin.
fn first_task<'a>(
    context: &Context<'a>,
    recorder: &mut Recorder,
    course: Course,
    first: &Layout,
    start: Option<&Layout>,
) -> Result<Option<Box<dyn Task + 'a>>> {
    let (edges, watch) = (context.model.problem.edge_count(), context.watch);
    let is_listed = !matches!(course, Course::Pricing | Course::ThinHeuristic);
    if (is_listed && !watch.affords(BYTES_PER_EDGE * edges))
        || (edges > QUICKLY_BUILT_EDGES && watch.stopped())
    {
        return Ok(None);
    }
    Ok(match course {
        Course::Listing => Some(OpenPart::whole(context, recorder, first)?),
        Course::Pricing => Pricing::new(context, recorder, first)?.map(|task| task as _),
        Course::UndirectedSearch => UndirectedSearch::new(context, recorder)?.map(|task| task as _),
        Course::Relaxation => RootRelaxation::new(context, recorder)?.map(|task| task as _),
        Course::Heuristic => Some(Heuristic::new(context, recorder, start)?),
        Course::ThinHeuristic => {
            Heuristic::thin(context, recorder, first, start)?.map(|task| task as _)
        }
    })
}
