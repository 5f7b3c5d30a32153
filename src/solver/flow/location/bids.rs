//! The Lagrangian bound of facility location (Cornuéjols, Fisher and Nemhauser, 1977).
//!
//! Each terminal makes one *bid*, and pays any root what is left of it after the way there. The
//! roots that make the most profit open. The bids, less that profit, are a bound. A bid should rise
//! if no open root takes it, and fall if several do.

use super::{Choice, Location, RootState};
use crate::control::Watch;
use crate::solver::tuning::location::{GOOD_GAIN, IDLE_STEPS, LEAST_STEP, MEMORY, MOMENTUM};

/// A smaller drift is none, so that the norm can come to zero.
const LEAST_DRIFT: f64 = 1e-6;

/// The problem at one node of a search.
pub struct Auction<'a> {
    location: &'a Location,
    open: Vec<usize>,
    undecided: Vec<usize>,
    /// By terminal: its cost with the open roots, and the undecided roots that beat that.
    ceilings: Vec<f64>,
    nearest: Vec<Vec<(f64, u32)>>,
}

#[derive(Clone)]
pub struct Bids {
    pub by_terminal: Vec<f64>,
    pub bound: f64,
    /// Where the limit on roots binds: of the last root that opens, and of the first that does not.
    pub last_profit: f64,
    pub next_profit: f64,
    /// By root: how often it has opened of late, from 0 to 1.
    pub estimate: Vec<f64>,
}

impl<'a> Auction<'a> {
    pub fn new(location: &'a Location, states: &[RootState]) -> Self {
        let those = |state| {
            (0..states.len())
                .filter(|&root| states[root] == state)
                .collect::<Vec<_>>()
        };
        let open = those(RootState::Open);
        let ceilings = location.cable_costs(&open);
        let mut nearest = Vec::with_capacity(ceilings.len());
        for (all, &ceiling) in location.nearest.iter().zip(&ceilings) {
            let better = all.iter().take_while(|near| near.0 < ceiling);
            nearest.push(
                better
                    .filter(|near| states[near.1 as usize] == RootState::Undecided)
                    .copied()
                    .collect(),
            );
        }
        Self {
            location,
            open,
            undecided: those(RootState::Undecided),
            ceilings,
            nearest,
        }
    }

    /// Polyak's subgradient steps from the given bids, until they are short or the bound is within the
    /// `slack` of the `best` choice. That is improved on the way.
    pub fn run(&self, mut bids: Vec<f64>, best: &mut Choice, slack: f64, watch: &Watch) -> Bids {
        let mut record = Bids {
            by_terminal: bids.clone(),
            bound: f64::NEG_INFINITY,
            last_profit: 0.0,
            next_profit: 0.0,
            estimate: vec![0.0; self.location.openings.len()],
        };
        let mut drifts = vec![0.0; bids.len()];
        let (mut factor, mut idle_steps) = (1.0, 0);
        let mut promising: Option<Choice> = None;
        for step in 0.. {
            for (bid, &ceiling) in bids.iter_mut().zip(&self.ceilings) {
                *bid = bid.clamp(0.0, ceiling);
            }
            let (winners, next_profit) = self.winners(&bids);
            let fixed: f64 = self
                .open
                .iter()
                .map(|&root| self.location.prices[root])
                .sum();
            let value =
                fixed + bids.iter().sum::<f64>() - winners.iter().map(|root| root.0).sum::<f64>();
            idle_steps += 1;
            if value > record.bound {
                if value - record.bound > GOOD_GAIN * (best.cost - value) {
                    idle_steps = 0;
                }
                record.by_terminal.clone_from(&bids);
                (record.bound, record.next_profit) = (value, next_profit);
                let is_full = self.open.len() + winners.len() >= self.location.limit;
                record.last_profit = winners
                    .last()
                    .filter(|_| is_full)
                    .map_or(0.0, |root| root.0);
            }
            let winners: Vec<usize> = winners.into_iter().map(|root| root.1).collect();
            let weight = (1.0 / f64::from(step + 1)).max(1.0 / MEMORY);
            record
                .estimate
                .iter_mut()
                .for_each(|share| *share *= 1.0 - weight);
            winners
                .iter()
                .for_each(|&root| record.estimate[root] += weight);

            let choice = self.location.choice([&self.open[..], &winners].concat());
            if promising
                .as_ref()
                .is_none_or(|known| choice.cost < known.cost)
            {
                promising = Some(choice);
            }
            if idle_steps == IDLE_STEPS {
                (factor, idle_steps) = (factor / 2.0, 0);
            }
            let norm = self.follow(&bids, &winners, &mut drifts);
            if record.bound >= best.cost - slack
                || factor < LEAST_STEP
                || norm == 0.0
                || watch.stopped()
            {
                break;
            }
            for (bid, &drift) in bids.iter_mut().zip(&drifts) {
                *bid += factor * (best.cost - value) / norm * drift;
            }
        }
        let may_gain =
            |choice: &Choice| choice.cost < best.cost || record.bound < best.cost - slack;
        self.offer(promising.filter(may_gain), best, watch);
        record
    }

    fn offer(&self, choice: Option<Choice>, best: &mut Choice, watch: &Watch) {
        if let Some(choice) = choice.filter(|choice| choice.roots.len() <= self.location.limit) {
            let improved = self.location.swapped(choice.roots, watch);
            if improved.cost < best.cost {
                *best = improved;
            }
        }
    }

    /// The undecided roots that open, as `(profit, root)` with the most first, and the best profit
    /// of those that the limit keeps closed.
    fn winners(&self, bids: &[f64]) -> (Vec<(f64, usize)>, f64) {
        let mut takings = vec![0.0; self.location.openings.len()];
        for (nearest, &bid) in self.nearest.iter().zip(bids) {
            for &(cost, root) in nearest.iter().take_while(|near| near.0 < bid) {
                takings[root as usize] += bid - cost;
            }
        }
        let profit = |&root: &usize| (takings[root] - self.location.prices[root], root);
        let mut winners: Vec<_> = self
            .undecided
            .iter()
            .map(profit)
            .filter(|root| root.0 > 0.0)
            .collect();
        winners.sort_unstable_by_key(|&(profit, root)| (std::cmp::Reverse(profit.to_bits()), root));
        let room = self.location.limit.saturating_sub(self.open.len());
        let next_profit = winners.get(room).map_or(0.0, |root| root.0);
        winners.truncate(room);
        (winners, next_profit)
    }

    /// Adds the subgradient to the fading `drifts`, and returns their squared norm.
    fn follow(&self, bids: &[f64], winners: &[usize], drifts: &mut [f64]) -> f64 {
        let mut changes = vec![1.0; bids.len()];
        for &root in winners {
            for ((change, bid), cost) in
                changes.iter_mut().zip(bids).zip(&self.location.costs[root])
            {
                *change -= f64::from(bid > cost);
            }
        }
        let mut norm = 0.0;
        for (terminal, drift) in drifts.iter_mut().enumerate() {
            *drift = MOMENTUM * *drift + changes[terminal];
            if drift.abs() < LEAST_DRIFT
                || (*drift > 0.0 && bids[terminal] >= self.ceilings[terminal])
            {
                *drift = 0.0;
            }
            norm += *drift * *drift;
        }
        norm
    }
}
