//! The solver: a branch and cut whose every bound is an exact Lagrangian one.
//!
//! | Module | Job |
//! |---|---|
//! | `course` | From the first layout to the outcome. Start there |
//! | `strategy` | Every choice of method |
//! | `driver` | The one loop, which gives each open task a turn |
//! | `flow` | The bounds without limits |
//! | `capacitated` | The bounds under limits on the layout |
//! | `draws` | The search under sizes and capacities, where the graph is sparse |
//! | `paper` | The formulations and heuristics of the paper |
//! | `search` | Branch and bound, over any way to bound a node |
//! | `presolve` | Reductions that need no bound |
//! | `heuristics` | Ways to find layouts |
//! | `record` | Progress, the certificate and the trace |
//! | `bound` | The exact bounds, which alone close a node or fix an arc |
//! | `potentials` | Multipliers in a compact form, for vector instructions |
//! | `tuning` | Every tuned number |

mod bound;
mod capacitated;
mod ceilings;
mod context;
mod course;
mod draws;
mod driver;
mod flow;
mod heuristics;
mod options;
mod outcome;
mod paper;
mod potentials;
mod presolve;
mod record;
#[cfg(test)]
mod samples;
mod search;
mod strategy;
#[cfg(test)]
mod tests;
mod tolerances;
mod tuning;

pub(crate) use heuristics::{Passes, first_layout, prim_passes};
pub use options::{Branching, Formulation, Method, NodeOrder, Options, Technique};
#[cfg(all(feature = "bindings", not(target_family = "wasm")))]
pub(crate) use outcome::Unlimited;
pub(crate) use outcome::{OPTIMALITY_TOLERANCE, relative_gap};
pub use outcome::{Observer, Outcome, Progress, Status};
pub(crate) use presolve::dominated_ids;

use crate::error::{Error, Result, bad_input};
use crate::problem::{Layout, Problem, check_amount};
use crate::solver::ceilings::MOST_EDGES_HELD;
use crate::system::threads::Threads;
use crate::trace::{Outline, TraceDetail};
use context::Request;
use record::Outputs;
use std::io::Write;
use tuning::Thresholds;

const MOST_THREADS: usize = 1024;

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

    /// Solves. It fails only on options that do not fit, on an output that cannot be written, or
    /// when a limit comes before the first layout of a graph with over a million listed edges.
    /// Under limits on the layout it also fails if there is none, or it stops before it has one.
    pub fn run(self) -> Result<Outcome> {
        self.run_with(&Thresholds::default())
    }

    fn run_with(self, thresholds: &Thresholds) -> Result<Outcome> {
        self.check_options()?;
        let Self {
            problem,
            options,
            outputs,
        } = self;
        let start = match &options.start {
            Some(layout) => Some(revalidated(problem, layout)?),
            None => None,
        };
        let request = Request {
            options,
            thresholds,
            watch: &options.watch(),
            threads: &Threads::new(options.threads),
        };
        course::run(problem, request, outputs, start.as_ref())
    }

    fn check_options(&self) -> Result<()> {
        let options = self.options;
        check_amount("⟦--gap⟧", options.gap)?;
        if options.threads > MOST_THREADS {
            bad_input!(
                "⟦--threads⟧ is {}; use at most {MOST_THREADS}",
                options.threads
            );
        }
        if options.sectors == Some(0) {
            bad_input!("⟦--sectors⟧ is 0; use at least one");
        }
        let undirected = options.formulation != Formulation::Directed;
        if undirected && options.method != Method::Lp && !options.relaxation_only {
            bad_input!(
                "⟦--formulation⟧ applies to ⟦--method lp⟧ and ⟦--relaxation⟧; add one of them"
            );
        }
        if self.problem.has_limits && (undirected || options.relaxation_only) {
            bad_input!(
                "the paper's formulations have no limits on the layout; leave out ⟦--formulation⟧ and ⟦--relaxation⟧"
            );
        }
        if self.problem.has_revenues() && undirected {
            bad_input!(
                "the paper's formulations connect every terminal; leave out ⟦--formulation⟧, or the revenues"
            );
        }
        if self.outputs.certificate.is_some() && (undirected || options.relaxation_only) {
            bad_input!(
                "certificates come from a search on the directed formulation; leave out \
                 ⟦--formulation⟧ and ⟦--relaxation⟧"
            );
        }
        if (undirected || options.relaxation_only) && self.problem.edge_count() > MOST_EDGES_HELD {
            bad_input!(
                "an LP cannot hold over {MOST_EDGES_HELD} edges; use ⟦--method auto⟧, or ⟦--max-edge⟧"
            );
        }
        Ok(())
    }
}

/// A layout may come from another problem, so it is matched by names.
fn revalidated(problem: &Problem, layout: &Layout) -> Result<Layout> {
    let weights: Vec<_> = layout
        .trenches
        .iter()
        .map(|trench| [trench.cable_length, trench.length])
        .collect();
    problem
        .evaluate_measured(
            layout
                .trenches
                .iter()
                .map(|trench| (&trench.from, &trench.to)),
            &weights,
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
