//! What each cable may take of each arc: at a point of the LP, or at a mix of points.
//!
//! Along streets the LP's points jump from one extreme to another, and a cut at one says little of
//! the next. A cut at a mix of them, drawn towards the inside, goes deeper: in-out separation.

use super::{Choices, Solution};
use crate::model::Kind;

#[derive(Clone)]
pub struct Capacities {
    pub dug: Vec<f64>,
    /// By terminal, and then in the order of the openings. Empty if there are no shares.
    shares: Vec<f64>,
}

impl Capacities {
    /// Every trench is dug, and every root takes all.
    pub fn ample(choices: &Choices) -> Self {
        Self {
            dug: choices
                .graph
                .arcs
                .iter()
                .map(|arc| f64::from(arc.kind != Kind::Unused))
                .collect(),
            shares: vec![1.0; share_count(choices)],
        }
    }

    pub fn of(choices: &Choices, point: &Solution) -> Self {
        let mut shares = vec![0.0; share_count(choices)];
        for (share, value) in &point.shares {
            let terminal = share.head - choices.shares_of(0);
            shares[place_of_share(choices, terminal, share.arc)] = *value;
        }
        Self {
            dug: point.dug.clone(),
            shares,
        }
    }

    /// Goes this share of the way to the `other`.
    pub fn move_towards(&mut self, other: &Self, step: f64) {
        let theirs = other.dug.iter().chain(&other.shares);
        for (own, other) in self.dug.iter_mut().chain(&mut self.shares).zip(theirs) {
            *own += step * (other - *own);
        }
    }

    /// For one terminal's cable. `by_shares`, a root takes as much as the terminal's share in it.
    pub fn for_cable<'a>(
        &'a self,
        choices: &'a Choices,
        terminal: u32,
        by_shares: bool,
    ) -> impl Fn(u32) -> f64 + 'a {
        let may_serve = choices.may_serve(terminal);
        move |arc| match choices.graph.arcs[arc as usize].kind {
            Kind::Trench if !may_serve(arc) => 0.0,
            Kind::Opening if by_shares => self.shares[place_of_share(choices, terminal, arc)],
            _ => self.dug[arc as usize],
        }
    }
}

fn share_count(choices: &Choices) -> usize {
    usize::from(choices.has_shares) * choices.graph.len() * choices.openings().count()
}

fn place_of_share(choices: &Choices, terminal: u32, opening: u32) -> usize {
    let openings = choices.graph.out_arcs.of(0);
    terminal as usize * openings.len() + openings.partition_point(|&arc| arc < opening)
}
