//! The global lower bound, put together from the bounds of the parts.

use super::bound::INFINITE;

#[derive(Default)]
pub(super) struct Ledger {
    /// Each after its parent.
    accounts: Vec<Account>,
}

pub(super) struct Account {
    parent: Option<usize>,
    /// The best bound on what fixing has left of the part.
    pub bound: Option<i128>,
    /// A bound on what fixing has removed.
    pub ceiling: i128,
    /// Once it is split: the cost that belongs to none of its pieces.
    pub constant: Option<i128>,
    /// The global number of each of its nodes.
    pub nodes: Vec<u32>,
}

impl Ledger {
    pub fn open(&mut self, parent: Option<usize>, node: u32) -> usize {
        self.accounts.push(Account {
            parent,
            bound: None,
            ceiling: INFINITE,
            constant: None,
            nodes: vec![node],
        });
        self.accounts.len() - 1
    }

    pub fn account(&mut self, index: usize) -> &mut Account {
        &mut self.accounts[index]
    }

    /// Never negative, since no real cost is.
    pub fn bound(&self) -> i128 {
        // The sum over each account's pieces; `None` while one of them has no bound yet.
        let mut pieces = vec![Some(0); self.accounts.len()];
        let mut value = None;
        for (index, account) in self.accounts.iter().enumerate().rev() {
            let together = account
                .constant
                .zip(pieces[index])
                .map(|(constant, pieces)| constant + pieces);
            value = account
                .bound
                .max(together)
                .map(|bound| bound.min(account.ceiling));
            if let Some(parent) = account.parent {
                pieces[parent] = pieces[parent].zip(value).map(|(sum, value)| sum + value);
            }
        }
        value.unwrap_or(0).max(0)
    }
}
