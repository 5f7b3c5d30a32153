//! The solver: reductions, Lagrangian bounds, and branch and cut.

mod bound;
mod context;
mod exact;
mod journal;
mod large;
mod ledger;
mod options;
mod outcome;
mod paper;
mod part;
mod quick;

mod recorder;
mod reduce;
mod rescale;
mod search;
#[cfg(test)]
mod tests;

pub use options::{Branching, Formulation, Method, NodeOrder, Options, Technique};
pub(crate) use outcome::{OPTIMALITY_TOLERANCE, relative_gap};
pub use outcome::{Observer, Outcome, Progress, Status};
pub(crate) use reduce::dominated_ids;

use crate::control::Watch;
use crate::error::{Error, Result, bad_input};
use crate::heuristics::first_layout;
use crate::model::Model;
use crate::problem::{Layout, Problem, check_amount};
use crate::trace::{Outline, Source, TraceDetail};
use context::Context;
use recorder::Recorder;
use std::io::Write;

/// Larger graphs are replaced by a sparse relaxation.
const MOST_EDGES_HELD: usize = 2_500_000;
/// A graph of this size is built, and gets its simplest bound, even when a limit has been reached.
const QUICKLY_BUILT_EDGES: usize = 200_000;
/// The most that building and reducing the inner graph holds at once.
const BYTES_PER_EDGE: usize = 380;

/// Finds the cheapest layout and proves it, or does as much of that as the options ask.
pub fn solve(problem: &Problem, options: &Options) -> Result<Outcome> {
    Solver::new(problem, options).run()
}

/// A solve with an observer, a certificate or a trace. None of them changes the search.
pub struct Solver<'a> {
    problem: &'a Problem,
    options: &'a Options,
    outputs: Outputs<'a>,
}

#[derive(Default)]
struct Outputs<'a> {
    observer: Option<&'a mut dyn Observer>,
    certificate: Option<&'a mut dyn Write>,
    trace: Option<(&'a mut dyn Write, TraceDetail)>,
    outlines: Vec<Outline>,
}

/// How a method ended, before the layout's own cost is compared with the bound.
struct Ending {
    /// `None` if it believes the layout optimal.
    status: Option<Status>,
    relaxation: Option<f64>,
}

impl Ending {
    fn new(status: Option<Status>) -> Self {
        Self {
            status,
            relaxation: None,
        }
    }
}

impl<'a> Solver<'a> {
    /// Prepares a solve.
    pub fn new(problem: &'a Problem, options: &'a Options) -> Self {
        Self {
            problem,
            options,
            outputs: Outputs::default(),
        }
    }

    /// Tells `observer` how the solve is going.
    #[must_use]
    pub fn observer(mut self, observer: &'a mut dyn Observer) -> Self {
        self.outputs.observer = Some(observer);
        self
    }

    /// Streams a proof of the bound to `output`, for [`verify`](crate::verify).
    #[must_use]
    pub fn certificate(mut self, output: &'a mut dyn Write) -> Self {
        self.outputs.certificate = Some(output);
        self
    }

    /// Streams the search to `output` as JSON Lines.
    #[must_use]
    pub fn trace(mut self, output: &'a mut dyn Write, detail: TraceDetail) -> Self {
        self.outputs.trace = Some((output, detail));
        self
    }

    /// Obstacles for the trace's map.
    pub(crate) fn outlines(mut self, outlines: Vec<Outline>) -> Self {
        self.outputs.outlines = outlines;
        self
    }

    /// Solves. It fails only on options that do not fit, on an output that cannot be written, or when a limit comes
    /// before the first layout of a graph with over a million listed edges.
    pub fn run(self) -> Result<Outcome> {
        self.check_options()?;
        let Self {
            problem,
            options,
            outputs,
        } = self;
        let watch = options.watch();
        let start = options
            .start
            .as_ref()
            .map(|layout| revalidated(problem, layout))
            .transpose()?;
        let mut first = (first_layout(problem, &watch)?, Source::First);
        if let Some(start) = start.clone().filter(|start| start.cost <= first.0.cost) {
            first = (start, Source::Start);
        }
        if rescale::may_be_needed(problem, options, first.0.cost) {
            first = rescale::close_enough(problem, options, &watch, first)?;
        }
        run_from(problem, options, &watch, outputs, first, start.as_ref())
    }

    fn check_options(&self) -> Result<()> {
        let options = self.options;
        check_amount("--gap", options.gap)?;
        if options.sectors == Some(0) {
            bad_input!("--sectors is 0; use at least one");
        }
        let undirected = options.formulation != Formulation::Directed;
        if undirected && options.method != Method::Lp && !options.relaxation_only {
            bad_input!("--formulation applies to --method lp and --relaxation; add one of them");
        }
        if self.outputs.certificate.is_some() && (undirected || options.relaxation_only) {
            bad_input!(
                "certificates come from a search on the directed formulation; leave out --formulation and --relaxation"
            );
        }
        if (undirected || options.relaxation_only) && self.problem.edge_count() > MOST_EDGES_HELD {
            bad_input!(
                "an LP cannot hold over {MOST_EDGES_HELD} edges; use --method auto, or --max-edge"
            );
        }
        Ok(())
    }
}

/// Solves on the scale that `first` sets. `start` is the user's own layout.
fn run_from(
    problem: &Problem,
    options: &Options,
    watch: &Watch,
    outputs: Outputs,
    first: (Layout, Source),
    start: Option<&Layout>,
) -> Result<Outcome> {
    let thinned = options.thin_degree.is_some() || problem.edge_count() > MOST_EDGES_HELD;
    let model = Model::new(problem, first.0.cost, thinned);
    let context = Context::new(
        &model,
        options,
        watch,
        outputs.certificate.is_some(),
        outputs.trace.as_ref().map(|trace| trace.1),
    )?;
    let mut recorder = Recorder::new(&context, outputs, first.0.clone(), first.1);
    let ending = if !thinned && !watch.affords(BYTES_PER_EDGE * problem.edge_count()) {
        Ending::new(Some(Status::MemoryLimit))
    } else if let Some(stop) = watch
        .stop()
        .filter(|_| problem.edge_count() > QUICKLY_BUILT_EDGES)
    {
        Ending::new(Some(Status::of(stop)))
    } else if thinned {
        large::run(&context, &mut recorder, &first.0, start)?
    } else if options.relaxation_only
        || (options.method == Method::Lp && options.formulation != Formulation::Directed)
    {
        paper::run(&context, &mut recorder)?
    } else if matches!(options.method, Method::Auto | Method::Lp) {
        exact::run(&context, &mut recorder)?
    } else {
        quick::run(&context, &mut recorder, start)?
    };
    recorder.finish(&ending)
}

/// A layout may come from another problem, so it is matched by names.
fn revalidated(problem: &Problem, layout: &Layout) -> Result<Layout> {
    problem
        .evaluate(
            layout
                .trenches
                .iter()
                .map(|trench| (&trench.from, &trench.to)),
        )
        .map_err(|error| error.at("the start layout"))
}

/// A broken invariant. It ends the solve, where going on might end in a false claim.
fn fault(what: &str) -> Error {
    Error::new(
        crate::ErrorKind::Internal,
        format!("internal error: {what}; please report it with the input"),
    )
}
