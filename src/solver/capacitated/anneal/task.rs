//! The first, long runs of annealing, as a task of the one loop.

use super::Run;
use crate::error::Result;
use crate::solver::bound::INFINITE;
use crate::solver::context::Context;
use crate::solver::driver::{Next, Task};
use crate::solver::record::Journal;
use std::sync::{Mutex, PoisonError};

/// The runs go side by side. They are lent, since their layouts are in real costs and so no matter
/// for a journal: the lender looks at them between turns.
pub struct Annealing<'r, 'a>(pub &'r Mutex<Vec<Run<'a>>>);

impl Task for Annealing<'_, '_> {
    fn best_cost(&self) -> i128 {
        INFINITE
    }

    fn take_turn<'a>(
        self: Box<Self>,
        context: &Context,
        _: &mut Journal,
        _: u64,
    ) -> Result<Next<'a>>
    where
        Self: 'a,
    {
        let mut runs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        context
            .threads
            .each(true, &mut runs, |run| run.take_turn(context.watch));
        Ok(if runs.iter().all(Run::is_over) {
            Next::Closed
        } else {
            Next::Again(self)
        })
    }

    fn abandon(self: Box<Self>, _: &Context, _: &mut Journal) {}
}
