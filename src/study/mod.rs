//! Questions that take many solves.

mod forks;
mod frontier;
mod generate;
mod sensitivity;
mod sweep;

pub(crate) use forks::with_forks;
pub(crate) use frontier::{Frontier, frontier};
pub(crate) use generate::{Shape, generate};
pub(crate) use sweep::{Case, Sweep, sweep};

use crate::error::Result;
use crate::solver::Options;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Runs independent solves side by side, on one thread each. Those not started before a cancellation are left out.
fn side_by_side<T: Sync, R: Send>(
    items: &[T],
    options: &Options,
    work: impl Fn(&T, &Options) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let workers = if options.threads == 0 { cores } else { options.threads.min(4 * cores) }.min(items.len());
    let mut own = options.clone().threads(if workers > 1 { 1 } else { options.threads });
    own.started = None;
    let next = AtomicUsize::new(0);
    let worker = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < items.len() && !options.cancel.is_cancelled());
        indices.map(|index| (index, work(&items[index], &own))).collect::<Vec<_>>()
    };
    let mut results: Vec<(usize, Result<R>)> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..workers).map(|_| scope.spawn(worker)).collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    results.sort_by_key(|result| result.0);
    let interrupted = |result: &Result<R>| {
        options.cancel.is_cancelled() && result.as_ref().is_err_and(|error| error.kind() == crate::ErrorKind::Stopped)
    };
    results.into_iter().map(|result| result.1).filter(|result| !interrupted(result)).collect()
}
