//! Finding good shares: sequential reweighted message passing (Kolmogorov, 2015), with momentum.
//!
//! A fork can give up the excess of any band without lowering its own least total. It passes part of
//! that along the chain, where the next fork's least total may rise by it. A sweep does so at every
//! fork, from the top outward and back.

use crate::certificate::LARGEST_SHARE;
use crate::collections::NONE;
use crate::model::Block;
use crate::solver::bound::draws::{Banded, Cost, Shares};
use crate::solver::ceilings::MOST_SWEEPS;
use crate::solver::context::Context;
use crate::solver::tuning::draws::{MOMENTUM, PATIENCE};
use crate::sorting::Order;

/// The order of a sweep.
pub struct Schedule {
    /// No two forks of a wave are neighbours, so they can be visited side by side.
    waves: Vec<Vec<usize>>,
    /// By fork.
    wave_of: Vec<usize>,
}

impl Schedule {
    pub fn new(block: &Block) -> Self {
        let mut outward: Vec<usize> = (0..block.forks.len()).collect();
        outward.order_by_key(|&fork| block.price(&block.forks[fork]));
        let (mut waves, mut wave_of) = (Vec::new(), vec![0; outward.len()]);
        // Until it is placed, a fork holds the first wave that its placed neighbours leave it.
        let mut is_placed = vec![false; outward.len()];
        for fork in outward {
            let wave = wave_of[fork];
            waves.resize(waves.len().max(wave + 1), Vec::new());
            waves[wave].push(fork);
            is_placed[fork] = true;
            for other in neighbours(block, fork)
                .into_iter()
                .flatten()
                .filter(|&other| !is_placed[other])
            {
                wave_of[other] = wave_of[other].max(wave + 1);
            }
        }
        Self { waves, wave_of }
    }

    /// By port: whether a pass hands excess on there. Also returns the part that each such port gets.
    fn handed_on(&self, block: &Block, fork: usize, pass: Pass) -> ([bool; 3], f32) {
        let others = neighbours(block, fork);
        let is_ahead =
            |other: usize| (self.wave_of[other] > self.wave_of[fork]) == (pass != Pass::Inward);
        let is_ahead = others.map(|other| other.is_some_and(is_ahead));
        let ahead = is_ahead.iter().filter(|&&is_ahead| is_ahead).count();
        // What is not passed on now is kept for the way back.
        let parts = if pass == Pass::Reading {
            1
        } else {
            ahead.max(others.iter().flatten().count() - ahead)
        };
        (is_ahead, 1.0 / parts as f32)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Outward,
    Inward,
    /// Outward, with all the excess copied to each fork ahead. That leaves no bound.
    Reading,
}

/// By port: the fork at the chain's other end, if that is another.
fn neighbours(block: &Block, fork: usize) -> [Option<usize>; 3] {
    block.forks[fork].ports.map(|port| {
        let other = block.chains[port.chain].forks[1 - port.end];
        (other != NONE && other as usize != fork).then_some(other as usize)
    })
}

pub struct Ascent<'a> {
    pub context: &'a Context<'a>,
    pub banded: &'a Banded<'a>,
    pub schedule: &'a Schedule,
    /// The bound that is enough.
    pub target: i128,
    pub in_parallel: bool,
}

impl Ascent<'_> {
    /// Sweeps from the `first` ends' shares while that gains. Returns the new ones, and about the
    /// bound that they give.
    pub fn run<T: Cost>(&self, first: &[Vec<f32>]) -> (Vec<Vec<i64>>, i128) {
        let own = |shares: &Vec<f32>| {
            shares
                .iter()
                .map(|&share| T::of_whole(share as i64))
                .collect()
        };
        let mut shares = self.banded.shares::<T>(first.iter().map(own).collect());
        let mut before = shares.first.clone();
        let (mut values, mut momentum) = (Vec::new(), 0.0);
        let mut value = self.banded.priced_demand();
        while value < self.target && !self.has_stalled(&values) && !self.context.watch.stopped() {
            for (now, before) in shares.first.iter_mut().zip(&mut before) {
                for (now, before) in now.iter_mut().zip(before) {
                    (*now, *before) = (bounded(*now + (*now - *before).times(momentum)), *now);
                }
            }
            // An excess beyond the gap decides nothing more, and with momentum it would swing wildly.
            let most_excess = T::of_whole((self.target - value).min(self.target) as i64);
            let swept = self
                .pass(&mut shares, Pass::Outward, most_excess, &mut [])
                .and_then(|_| self.pass(&mut shares, Pass::Inward, most_excess, &mut []));
            value = swept.unwrap_or(self.target);
            // A sweep alone never lowers the bound, so a fall is an overshoot, and the momentum ends.
            momentum = if values.last().is_some_and(|&last| value < last) {
                0.0
            } else {
                MOMENTUM
            };
            values.push(value);
        }
        let whole = |shares: &Vec<T>| shares.iter().map(|share| share.whole()).collect();
        (shares.first.iter().map(whole).collect(), value)
    }

    /// By chain and band: about how much more than the bound a layout with it costs. Sweeps leave
    /// the excess of a long street at one end, so this carries it to each fork in turn.
    pub fn beliefs(&self, first: &[Vec<i64>], gap: i128) -> Vec<Vec<i64>> {
        let mut beliefs: Vec<Vec<i64>> = first.iter().map(|own| vec![0; own.len()]).collect();
        let most_excess = gap.clamp(1, (LARGEST_SHARE / 8).into()) as i64;
        self.pass(
            &mut self.banded.shares(first.to_vec()),
            Pass::Reading,
            most_excess,
            &mut beliefs,
        );
        beliefs
    }

    fn has_stalled(&self, values: &[i128]) -> bool {
        let (sweeps, share) = PATIENCE;
        let Some(start) = values.len().checked_sub(sweeps + 1) else {
            return false;
        };
        let (low, high) = values[start..]
            .iter()
            .fold((i128::MAX, i128::MIN), |(low, high), &value| {
                (low.min(value), high.max(value))
            });
        (high - low) as f64 <= share * (self.target - high) as f64 || values.len() > MOST_SWEEPS
    }

    /// Returns the bound after a pass back to the top, or `None` if there is no layout.
    fn pass<T: Cost>(
        &self,
        shares: &mut Shares<T>,
        pass: Pass,
        most_excess: T,
        beliefs: &mut [Vec<T>],
    ) -> Option<i128> {
        let (block, waves) = (self.banded.block, &self.schedule.waves);
        let mut value = self.banded.priced_demand();
        for step in 0..waves.len() {
            let wave = &waves[if pass == Pass::Inward {
                waves.len() - 1 - step
            } else {
                step
            }];
            let visit = |fork: usize| {
                let (is_ahead, part) = self.schedule.handed_on(block, fork, pass);
                let wanted = match pass {
                    Pass::Reading => [true; 3],
                    _ if is_ahead.contains(&true) => is_ahead,
                    Pass::Inward => [true, false, false],
                    Pass::Outward => return Some((T::of_whole(0), Default::default(), is_ahead)),
                };
                let mut own = self.banded.marginals(shares, fork, wanted)?;
                for excess in own.excess.iter_mut().flatten() {
                    *excess = excess.least(most_excess).times(part);
                }
                Some((own.least, own.excess, is_ahead))
            };
            let in_parallel = self.in_parallel && wave.len() > 1;
            let visited = self
                .context
                .threads
                .map(in_parallel, wave.iter().copied(), visit);
            for (&fork, found) in wave.iter().zip(visited) {
                let (least, passed, is_ahead) = found?;
                value += i128::from(least.whole());
                for ((port, passed), is_ahead) in
                    block.forks[fork].ports.iter().zip(passed).zip(is_ahead)
                {
                    if let Some(belief) = beliefs.get_mut(port.chain) {
                        belief.clone_from(&passed);
                    }
                    for (share, passed) in shares.first[port.chain]
                        .iter_mut()
                        .zip(passed)
                        .filter(|_| is_ahead)
                    {
                        *share = bounded(if port.end == 0 {
                            *share - passed
                        } else {
                            *share + passed
                        });
                    }
                }
            }
        }
        Some(value)
    }
}

/// Keeps sums of shares from overflow.
#[inline]
fn bounded<T: Cost>(share: T) -> T {
    let (lowest, highest) = (T::of_whole(-LARGEST_SHARE), T::of_whole(LARGEST_SHARE));
    if share < lowest {
        lowest
    } else {
        share.least(highest)
    }
}
