//! Questions that take several solves.

mod comparison;
mod forks;
mod frontier;
mod generate;
mod rivals;
mod rollout;
mod sensitivity;
mod sweep;
mod town;

pub use comparison::{Comparison, compare};
pub(crate) use comparison::{Part, Side};
pub use forks::propose_forks;
pub(crate) use frontier::NEAR_OPTIMAL;
pub use frontier::{Frontier, FrontierPiece, frontier};
pub use generate::{InstanceKind, generate};
pub(crate) use rivals::simple_tree_costs;
pub use rollout::{Rollout, RolloutChoice, RolloutGoal, RolloutStep, rollout};
pub use sweep::{Sweep, SweepCase, sweep, sweep_with};

use crate::error::{ErrorKind, Result};
use crate::problem::{Layout, Problem};
use crate::solver::{Method, Options, Outcome, solve};
use crate::sorting::Order;
use crate::system::threads::{Threads, cores};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A layout as an outcome to [report](crate::Report), beside a lower bound that is quick to find.
pub fn assess(problem: &Problem, layout: Layout) -> Result<Outcome> {
    problem.check_owns(&layout)?;
    let bounded = solve(
        &problem.unlimited(),
        &Options::new().method(Method::ModPrim),
    )?;
    Ok(Outcome {
        lower_bound: bounded.lower_bound.min(layout.cost),
        layout,
        ..bounded
    })
}

/// Runs independent solves side by side, on one thread each. Once the whole study must stop, no
/// more are started, but the first `wanted` are, so that there is something to show.
fn side_by_side<T: Sync, R: Send>(
    items: &[T],
    wanted: usize,
    options: &Options,
    work: impl Fn(&T, &Options) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let cores = cores();
    let workers = if options.threads == 0 {
        cores
    } else {
        options.threads.min(4 * cores)
    }
    .min(items.len());
    let mut own = options
        .clone()
        .threads(if workers > 1 { 1 } else { options.threads });
    // Each solve has the time limit to itself.
    own.started = None;
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Relaxed);
            if index >= items.len()
                || (index >= wanted && options.study_must_stop())
                || options.cancel.is_cancelled()
            {
                return done;
            }
            match work(&items[index], &own) {
                Err(error) if error.kind() == ErrorKind::Stopped && options.study_must_stop() => {}
                result => done.push((index, result)),
            }
        }
    };
    let shares = Threads::new(workers.max(1)).map(true, 0..workers, |_| worker());
    let mut results: Vec<(usize, Result<R>)> = shares.into_iter().flatten().collect();
    results.order_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
