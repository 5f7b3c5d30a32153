//! The global lower bound, put together from the bounds of the parts.

use crate::solver::bound::{INFINITE, Proven};

/// A part's place in the ledger.
#[derive(Clone, Copy, Debug, Default)]
pub struct Account(usize);

impl Account {
    /// That of the whole problem.
    pub const WHOLE: Self = Self(0);
}

/// Each part comes after the one that it was split from.
#[derive(Default)]
pub(super) struct Ledger(Vec<Balance>);

pub(super) struct Balance {
    parent: Option<Account>,
    /// The best bound on what fixing has left of the part.
    pub bound: Proven,
    /// The optimum is at least this, or is among what fixing has left.
    pub ceiling: i128,
    /// Once it is split: the cost that belongs to none of its pieces.
    pub constant: Option<i128>,
    /// The global number of each of its nodes.
    pub nodes: Vec<u32>,
    /// Its latest districts. Their accounts only number their nodes.
    pub districts: Vec<Account>,
}

impl Ledger {
    pub fn open(&mut self, parent: Option<Account>, node: u32) -> Account {
        self.0.push(Balance {
            parent,
            bound: Proven::NOTHING,
            ceiling: INFINITE,
            constant: None,
            nodes: vec![node],
            districts: Vec::new(),
        });
        Account(self.0.len() - 1)
    }

    pub fn of(&mut self, account: Account) -> &mut Balance {
        &mut self.0[account.0]
    }

    /// Never negative, since no real cost is.
    pub fn bound(&self) -> i128 {
        // The sum over each part's pieces; `None` while one of them has no bound yet.
        let mut of_pieces = vec![Some(0); self.0.len()];
        let mut value = None;
        for (index, part) in self.0.iter().enumerate().rev() {
            let own = (part.bound > Proven::NOTHING).then_some(part.bound.get());
            let together = sum(part.constant, of_pieces[index]);
            value = own.max(together).map(|bound| bound.min(part.ceiling));
            if let Some(Account(parent)) = part.parent {
                of_pieces[parent] = sum(of_pieces[parent], value);
            }
        }
        value.unwrap_or(0).max(0)
    }
}

fn sum(first: Option<i128>, second: Option<i128>) -> Option<i128> {
    Some(first? + second?)
}
