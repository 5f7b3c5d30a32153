//! The bound over draws, which conserves loads at every fork and not only on average.
//!
//! Split the cost of each state of each chain into a share for each of its ends. Every layout then
//! costs the sum of its shares at all forks, and at each fork those are at least the least that the
//! fork's rule allows. So the sum of those least totals is a bound, whatever the shares are. This is
//! dual decomposition (Komodakis, Paragios and Tziritas, 2007).

mod bands;
mod cells;
mod convolution;
mod states;

pub use bands::{Banded, Shares, bands_of};
pub use cells::bits;
pub use convolution::Cost;
pub use states::States;

use super::{INFINITE, ProofLog, Proven};
use crate::certificate::{LARGEST_SHARE, Step, stored};
use crate::model::{Decomposition, Model};
use crate::solver::context::Context;

impl Proven {
    /// No cost is negative.
    pub const OF_ANY_BLOCK: Self = Self(0);

    /// Every layout digs the bridges, for the same loads.
    pub fn of_bridges(model: &Model, whole: &Decomposition) -> Self {
        let costs = whole.bridges().map(|(span, _, cables)| {
            let (trench, cable) = span.costs(model, cables);
            i128::from(trench) + i128::from(cables) * i128::from(cable)
        });
        Self(costs.sum::<i128>().min(INFINITE))
    }
}

pub struct DrawBound {
    pub proven: Proven,
    /// By chain and band: how much more than the bound a layout with it costs at least.
    pub excess: Vec<Vec<i64>>,
    /// A band with more cannot be in a layout below the cutoff.
    pub most_excess: i64,
}

impl DrawBound {
    /// Evaluates the first ends' shares in whole numbers, once each is rounded to a multiple of
    /// 2^`shift`, and writes the proof. By that the node loses each band that reaches the `cutoff`.
    pub fn prove(
        context: &Context,
        log: &mut dyn ProofLog,
        (node, banded, in_parallel): (u32, &Banded, bool),
        (mut first, shift): (Vec<Vec<i64>>, u32),
        cutoff: i128,
    ) -> Self {
        for share in first.iter_mut().flatten() {
            *share = ((*share).clamp(-LARGEST_SHARE, LARGEST_SHARE) + (1 << shift >> 1)) >> shift
                << shift;
        }
        for (chain, shares) in banded.block.chains.iter().zip(&mut first) {
            if chain.starts_free() {
                shares.fill(0);
            }
        }
        let shares = banded.shares(first);
        let forks = &banded.block.forks;
        let at_fork = |fork| banded.marginals(&shares, fork, [true; 3]);
        let found = context.threads.map(in_parallel, 0..forks.len(), at_fork);
        let mut excess: Vec<Vec<i64>> = shares.first.iter().map(|own| vec![0; own.len()]).collect();
        let mut value = Some(banded.priced_demand());
        for (fork, marginals) in forks.iter().zip(found) {
            value = value
                .zip(marginals.as_ref())
                .map(|(sum, own)| sum + i128::from(own.least));
            for (port, own) in fork
                .ports
                .iter()
                .zip(marginals.iter().flat_map(|own| &own.excess))
            {
                // A chain that returns to its fork meets one rule twice, which counts once.
                let [one, other] = banded.block.chains[port.chain].forks;
                for (sum, &own) in excess[port.chain].iter_mut().zip(own) {
                    *sum = if one == other {
                        own.max(*sum)
                    } else {
                        *sum + own
                    };
                }
            }
        }
        let value = value.unwrap_or(INFINITE);
        let proven = Proven(stored(context.scale.round_up(value)).into());
        log.note_ceiling(cutoff);
        if log.is_proving() {
            log.write(Step::Draws {
                node,
                precision: banded.precision,
                shift,
                shares: shares.first[1..]
                    .iter()
                    .map(|own| differences(own, shift))
                    .collect(),
                value: stored(proven.0),
                cutoff: stored(cutoff),
            });
        }
        let most_excess = context.scale.least_reaching(cutoff) - 1 - value;
        Self {
            proven,
            excess,
            most_excess: most_excess.clamp(-1, i128::from(i64::ABSENT - 1)) as i64,
        }
    }

    /// The states that fixing leaves.
    pub fn left(&self, banded: &Banded) -> States {
        States::of(
            banded
                .chains
                .iter()
                .zip(&self.excess)
                .map(|(bands, excess)| {
                    let with_excess = bands.states.iter().zip(excess);
                    with_excess
                        .filter(|own| *own.1 <= self.most_excess)
                        .map(|own| *own.0)
                }),
        )
    }
}

/// Neighbouring bands have like shares, so these are short.
fn differences(shares: &[i64], shift: u32) -> Vec<i64> {
    let before = [0].iter().chain(shares);
    shares
        .iter()
        .zip(before)
        .map(|(share, before)| (share - before) >> shift)
        .collect()
}
