//! The one loop. Every method is a [`Task`] that works in short turns, and this loop alone records
//! what they did, reports progress and ends the solve at a limit.
//!
//! The turns of a round run side by side, and their journals are read in a fixed order. So the
//! result does not depend on the threads.

use super::Status;
use super::context::Context;
use super::record::{Account, Books, Ending, Journal};
use crate::error::Result;
use crate::solver::tuning::SMALL_GRAPH;
use crate::solver::tuning::parallel::PROOF_STEPS;

/// The work on one open part of the problem.
pub trait Task: Send {
    /// The cost of the part's best layout.
    fn best_cost(&self) -> i128;

    /// How many vertices its turn works on, if it shares work among threads. That is quicker from
    /// within their pool, but not worth waking them for in a small graph.
    fn vertices(&self) -> usize {
        0
    }

    /// Whether its root is solved, so that further work counts against the limit on nodes.
    fn is_branching(&self) -> bool {
        false
    }

    /// Does a small amount of work, which solves at most `nodes` nodes below the root.
    fn take_turn<'a>(
        self: Box<Self>,
        context: &Context,
        journal: &mut Journal,
        nodes: u64,
    ) -> Result<Next<'a>>
    where
        Self: 'a;

    /// Closes what is open with the bound that it has, after a limit.
    fn abandon(self: Box<Self>, context: &Context, journal: &mut Journal);
}

/// How a turn ends.
pub enum Next<'a> {
    Again(Box<dyn Task + 'a>),
    Closed,
    /// Into pieces, each with the labels of its vertices. The `constant` cost belongs to none.
    Split {
        constant: i128,
        pieces: Vec<(Vec<u32>, Box<dyn Task + 'a>)>,
    },
    /// The method can do no more, and the whole solve ends.
    Ended(Ending),
}

/// Gives every open task a turn, round after round, until all are closed or a limit comes.
pub fn drive<'a>(
    context: &Context,
    books: &mut dyn Books,
    first: Box<dyn Task + 'a>,
) -> Result<Ending> {
    let mut open = vec![(Account::WHOLE, first)];
    loop {
        let is_out_of_nodes =
            books.nodes_left() == 0 && open.iter().all(|(_, task)| task.is_branching());
        let mut ending = None;
        for (account, journal, next) in take_turns(context, books, std::mem::take(&mut open)) {
            books.absorb(account, journal);
            match next? {
                Next::Again(task) => open.push((account, task)),
                Next::Closed => {}
                Next::Split { constant, pieces } => {
                    for (labels, task) in pieces {
                        open.push((books.open_piece(account, constant, &labels), task));
                    }
                }
                Next::Ended(own) => ending = Some(own),
            }
        }
        let limit = books.end_round()?;
        if open.is_empty() {
            // A node that a limit has cut short is closed too, so the limit may be the cause.
            return Ok(ending.unwrap_or(Ending::new(limit)));
        }
        if let Some(limit) = limit.or(is_out_of_nodes.then_some(Status::NodeLimit)) {
            for (account, task) in open {
                let mut journal = books.journal(task.best_cost());
                task.abandon(context, &mut journal);
                books.absorb(account, journal);
            }
            return Ok(Ending::new(Some(limit)));
        }
    }
}

/// One round. Meanwhile the calling thread writes the proof of the last.
fn take_turns<'a>(
    context: &Context,
    books: &mut dyn Books,
    open: Vec<(Account, Box<dyn Task + 'a>)>,
) -> Vec<(Account, Journal, Result<Next<'a>>)> {
    let vertices: usize = open.iter().map(|(_, task)| task.vertices()).sum();
    let (mut turns, mut nodes_left) = (Vec::new(), books.nodes_left());
    for (account, task) in open {
        let mut nodes = 0;
        if task.is_branching() {
            nodes = nodes_left.min(books.nodes_a_turn());
            nodes_left -= nodes;
        }
        turns.push((account, books.journal(task.best_cost()), nodes, task));
    }
    let round = || {
        let in_parallel = vertices > SMALL_GRAPH;
        let threads = &context.threads;
        threads.map(in_parallel, turns, |(account, mut journal, nodes, task)| {
            let next = task.take_turn(context, &mut journal, nodes);
            (account, journal, next)
        })
    };
    if books.backlog() < PROOF_STEPS {
        books.write_backlog();
        return round();
    }
    context.threads.beside(round, &mut || books.write_backlog())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::record::{Findings, Notebook};
    use crate::solver::samples::with_context;

    /// It closes in its last turn, as a search does whose last node is cut short.
    struct Turns(usize);

    impl Task for Turns {
        fn best_cost(&self) -> i128 {
            0
        }

        fn take_turn<'a>(
            self: Box<Self>,
            _: &Context,
            _: &mut Journal,
            _: u64,
        ) -> Result<Next<'a>> {
            Ok(match self.0 {
                1 => Next::Closed,
                left => Next::Again(Box::new(Self(left - 1))),
            })
        }

        fn abandon(self: Box<Self>, _: &Context, _: &mut Journal) {}
    }

    #[test]
    fn a_limit_that_comes_in_the_last_round_is_still_the_ending() {
        with_context(|context| {
            for (most_rounds, is_limited) in [(2, true), (3, true), (4, false)] {
                let mut is_over = |findings: &Findings| findings.rounds >= most_rounds;
                let mut books = Notebook::new(Vec::new(), 1, &mut is_over);
                let ending = drive(context, &mut books, Box::new(Turns(3))).unwrap();
                assert_eq!(ending.status.is_some(), is_limited);
            }
        });
    }
}
