//! Where the journals of a solve go, and who says when it must end.
//!
//! The user's own solve has the [`Recorder`](super::Recorder). One that only serves another has a
//! [`Notebook`].

use super::journal::Note;
use super::{Account, Journal};
use crate::certificate::Step;
use crate::error::Result;
use crate::model::Folds;
use crate::solver::Status;
use crate::solver::bound::Proven;

pub trait Books {
    /// An empty journal for a part whose best layout has this cost.
    fn journal(&self, best_cost: i128) -> Journal;

    fn absorb(&mut self, account: Account, journal: Journal);

    /// `constant` is the cost that the split part keeps for itself.
    fn open_piece(&mut self, parent: Account, constant: i128, labels: &[u32]) -> Account;

    /// How many more nodes may be solved: in all, and by one task in one turn.
    fn nodes_left(&self) -> u64;
    fn nodes_a_turn(&self) -> u64;

    /// How many steps of the certificate are still to be written.
    fn backlog(&self) -> usize {
        0
    }

    fn write_backlog(&mut self) {}

    /// Reports progress. Returns the limit that has been reached, if any.
    fn end_round(&mut self) -> Result<Option<Status>>;
}

/// What a search that serves another has found. Bounds hold only while its graph is not split.
pub struct Findings {
    /// The best layout, as arc ids by label.
    pub ids: Vec<u32>,
    pub folds: Folds,
    pub has_new_layout: bool,
    pub bound: Proven,
    /// Those of its proof, if one is wanted.
    pub steps: Vec<Step>,
    pub nodes: u64,
    pub rounds: usize,
}

/// Keeps the [`Findings`] of a search, until `is_over` says that they are enough.
pub struct Notebook<'a> {
    pub findings: Findings,
    pub is_proving: bool,
    pub most_nodes: u64,
    nodes_a_turn: u64,
    is_over: &'a mut dyn FnMut(&Findings) -> bool,
}

impl<'a> Notebook<'a> {
    /// `ids` are those of the layout that the search starts from.
    pub fn new(
        ids: Vec<u32>,
        nodes_a_turn: u64,
        is_over: &'a mut dyn FnMut(&Findings) -> bool,
    ) -> Self {
        Self {
            findings: Findings {
                ids,
                folds: Folds::default(),
                has_new_layout: false,
                bound: Proven::NOTHING,
                steps: Vec::new(),
                nodes: 0,
                rounds: 0,
            },
            is_proving: false,
            most_nodes: u64::MAX,
            nodes_a_turn,
            is_over,
        }
    }
}

impl Books for Notebook<'_> {
    fn journal(&self, _: i128) -> Journal {
        Journal {
            is_proving: self.is_proving,
            ..Journal::default()
        }
    }

    fn absorb(&mut self, _: Account, journal: Journal) {
        let findings = &mut self.findings;
        findings.nodes += journal.nodes;
        for note in journal.notes {
            match note {
                Note::Layout { arcs, .. } => {
                    findings.has_new_layout = true;
                    for (label, id) in arcs {
                        findings.ids[label as usize] = id;
                    }
                }
                Note::Folded(folds) => findings.folds.extend(folds),
                Note::Bound(bound) => findings.bound = findings.bound.max(bound),
                Note::Proof(step) => findings.steps.push(step),
                _ => {}
            }
        }
    }

    fn open_piece(&mut self, parent: Account, _: i128, _: &[u32]) -> Account {
        parent
    }

    fn nodes_left(&self) -> u64 {
        self.most_nodes.saturating_sub(self.findings.nodes)
    }

    fn nodes_a_turn(&self) -> u64 {
        self.nodes_a_turn
    }

    fn end_round(&mut self) -> Result<Option<Status>> {
        self.findings.rounds += 1;
        Ok((self.is_over)(&self.findings).then_some(Status::Feasible))
    }
}
