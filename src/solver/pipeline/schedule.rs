//! The main loop: every part takes a turn, lap after lap, until all are closed or a limit comes.
//!
//! The turns of a lap run side by side, and their journals are read in a fixed order. So the result
//! does not depend on the threads.

use super::part::Part;
use super::pricing::{self, Listing};
use super::stages::{Next, Stage};
use crate::error::Result;
use crate::model::Graph;
use crate::problem::Layout;
use crate::solver::bound::Multipliers;
use crate::solver::context::Context;
use crate::solver::presolve::undominated;
use crate::solver::record::{Account, Ending, Journal, Recorder};
use crate::solver::tuning::parallel;
use crate::solver::tuning::presolve::DENSE_FOR_DOMINANCE;
use crate::solver::tuning::search::NODES_A_TURN;
use crate::solver::{Status, Technique};

pub fn run(context: &Context, recorder: &mut Recorder, first: &Layout) -> Result<Ending> {
    let mut schedule = if pricing::is_called_for(context, first) {
        match pricing::run(context, recorder, first)? {
            Listing::Listed(part, plan) => Schedule::new(*part, Stage::Reduce(plan)),
            Listing::Closed(limit) => return Ok(Ending::new(limit)),
        }
    } else {
        let mut journal = recorder.journal();
        let graph = first_graph(context, first, &mut journal);
        let (tree, multipliers) = (recorder.incumbent(&graph)?, Multipliers::zero(&graph));
        recorder.begin_search();
        recorder.absorb(Account::WHOLE, journal);
        Schedule::new(Part::new(graph, tree, multipliers, 1.0), Stage::Start)
    };
    loop {
        let node_limit = context.options.node_limit.unwrap_or(u64::MAX);
        let mut nodes_left = node_limit.saturating_sub(recorder.nodes);
        let is_out_of_nodes =
            nodes_left == 0 && schedule.jobs.iter().all(|job| job.stage.has_branched());
        schedule.take_lap(context, recorder, |stage| {
            let nodes = if stage.has_branched() {
                nodes_left.min(NODES_A_TURN)
            } else {
                0
            };
            nodes_left -= nodes;
            nodes
        })?;
        let limit = recorder
            .report()?
            .or(is_out_of_nodes.then_some(Status::NodeLimit));
        if schedule.is_finished() {
            return Ok(Ending::new(None));
        }
        if limit.is_some() {
            schedule.abandon(context, recorder);
            return Ok(Ending::new(limit));
        }
    }
}

fn first_graph(context: &Context, first: &Layout, journal: &mut Journal) -> Graph {
    let problem = context.model.problem;
    if problem.edge_count() > DENSE_FOR_DOMINANCE * problem.vertex_count()
        && context.uses(Technique::Contraction)
        && context.uses(Technique::Dominance)
        && let Some(graph) = undominated(context.model, first, journal)
    {
        return graph;
    }
    context.model.graph()
}

/// Where the journals go.
pub trait Books {
    fn journal_of(&self, part: &Part) -> Journal;
    fn absorb(&mut self, account: Account, journal: Journal);
    /// Runs a `lap`, and meanwhile does what is left to do of the last.
    fn during<R: Send>(&mut self, _: &Context, lap: impl FnOnce() -> R + Send) -> R {
        lap()
    }
    /// `constant` is the cost that the split part keeps for itself.
    fn open_piece(&mut self, parent: Account, constant: i128, piece: &Graph) -> Account;
}

impl Books for Recorder<'_, '_> {
    fn journal_of(&self, part: &Part) -> Journal {
        self.journal_of_part(part.tree.cost)
    }

    fn absorb(&mut self, account: Account, journal: Journal) {
        self.absorb_with_backlog(account, journal);
    }

    fn during<R: Send>(&mut self, context: &Context, lap: impl FnOnce() -> R + Send) -> R {
        if self.backlog() < parallel::PROOF_STEPS {
            self.write_backlog();
            return lap();
        }
        context.threads.beside(lap, &mut || self.write_backlog())
    }

    fn open_piece(&mut self, parent: Account, constant: i128, piece: &Graph) -> Account {
        Recorder::open_piece(self, parent, constant, piece)
    }
}

/// The parts that are still open.
pub struct Schedule {
    jobs: Vec<Job>,
}

struct Job {
    account: Account,
    part: Part,
    stage: Stage,
}

impl Schedule {
    pub fn new(part: Part, stage: Stage) -> Self {
        Self {
            jobs: vec![Job {
                account: Account::WHOLE,
                part,
                stage,
            }],
        }
    }

    pub fn is_finished(&self) -> bool {
        self.jobs.is_empty()
    }

    /// `allow_nodes` says how many nodes each part in turn may solve.
    pub fn take_lap(
        &mut self,
        context: &Context,
        books: &mut impl Books,
        mut allow_nodes: impl FnMut(&Stage) -> u64,
    ) -> Result<()> {
        let vertices: usize = self.jobs.iter().map(|job| job.part.graph.len()).sum();
        let mut turns = Vec::new();
        for job in self.jobs.drain(..) {
            turns.push((books.journal_of(&job.part), allow_nodes(&job.stage), job));
        }
        let take_turn = |(mut journal, nodes, mut job): (Journal, u64, Job)| {
            let next = job
                .stage
                .advance(context, &mut journal, &mut job.part, nodes);
            (job.account, job.part, journal, next)
        };
        let in_parallel = vertices > parallel::VERTICES;
        let taken = books.during(context, || {
            context.threads.map(in_parallel, turns, take_turn)
        });
        for (account, part, journal, next) in taken {
            books.absorb(account, journal);
            match next? {
                Next::Stage(stage) => self.jobs.push(Job {
                    account,
                    part,
                    stage,
                }),
                Next::Closed => {}
                Next::Split(pieces) => {
                    for (piece, plan) in pieces {
                        let account = books.open_piece(account, part.graph.constant, &piece.graph);
                        self.jobs.push(Job {
                            account,
                            part: piece,
                            stage: Stage::Reduce(plan),
                        });
                    }
                }
            }
        }
        Ok(())
    }

    fn abandon(self, context: &Context, books: &mut impl Books) {
        for Job {
            account,
            mut part,
            stage,
        } in self.jobs
        {
            let mut journal = books.journal_of(&part);
            stage.abandon(context, &mut journal, &mut part);
            books.absorb(account, journal);
        }
    }
}
