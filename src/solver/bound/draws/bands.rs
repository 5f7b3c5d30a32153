//! A node's states in *bands*: runs of states that lie in one cell at each end of their chain.

use super::cells::Cells;
use super::convolution::Cost;
use super::states::States;
use crate::certificate::LARGEST_SHARE;
use crate::model::{Block, Chain, Interval};
use fearless_simd::Level;

/// Those of one chain, in rising order.
pub struct Bands {
    pub states: Vec<Interval>,
    /// The least that the chain costs in each, beyond what the prices at its forks account for.
    pub costs: Vec<i64>,
    /// By end: each band's place in that port's table.
    slots: [Vec<u32>; 2],
}

/// All that stays the same while shares are sought for a node.
pub struct Banded<'a> {
    pub block: &'a Block,
    pub precision: u32,
    pub chains: Vec<Bands>,
    cells: Cells,
    vectors: Level,
}

/// By chain and band: its cost, and the share of that which its first end bears.
pub struct Shares<T> {
    pub costs: Vec<Vec<T>>,
    pub first: Vec<Vec<T>>,
}

/// What a fork says of the shares at its ports.
pub struct Marginals<T> {
    /// The least total that its rule allows.
    pub least: T,
    /// By port and band: how much more the least total with that band is. Empty if not wanted.
    pub excess: [Vec<T>; 3],
}

/// At an end of a chain: whether the chain feeds it, and the amount that its cell is of.
#[inline]
fn amount_at(block: &Block, chain: &Chain, end: usize, state: i64) -> (bool, i64) {
    let draw = chain.draws(state)[end];
    match block.fork_at(chain, end) {
        Some(fork) if chain.fed_end(state) == Some(end) => (true, -draw - fork.demand),
        _ => (false, draw),
    }
}

/// The bands of one chain.
pub fn bands_of<'a>(
    block: &'a Block,
    states: &'a States,
    place: usize,
    precision: u32,
) -> impl Iterator<Item = Interval> + 'a {
    let (chain, cells) = (&block.chains[place], Cells::new(precision, block.demand));
    let last_in_band = move |state: i64| {
        let further = [0, 1].map(|end| {
            let amount = amount_at(block, chain, end, state).1;
            let low_bits = (1 << cells.level(amount)) - 1;
            // Amounts fall as a negative state rises.
            low_bits & if state < 0 { amount } else { !amount }
        });
        state
            + chain
                .fed_end(state)
                .map_or(0, |_| further[0].min(further[1]))
    };
    states
        .of_chain(place)
        .iter()
        .flat_map(move |&[first, last]| {
            let band_from =
                move |state: i64| (state <= last).then(|| [state, last.min(last_in_band(state))]);
            std::iter::successors(band_from(first), move |before| band_from(before[1] + 1))
        })
}

impl<'a> Banded<'a> {
    pub fn new(block: &'a Block, states: &States, precision: u32, vectors: Level) -> Self {
        let cells = Cells::new(precision, block.demand);
        let of_chain = |(place, chain)| {
            let states: Vec<Interval> = bands_of(block, states, place, precision).collect();
            let slots = [0, 1].map(|end| {
                let amounts = states
                    .iter()
                    .map(|band| amount_at(block, chain, end, band[0]));
                amounts
                    .map(|(is_feed, amount)| cells.slot(is_feed, amount))
                    .collect()
            });
            let costs = states
                .iter()
                .map(|&band| least_cost(block, chain, band))
                .collect();
            Bands {
                states,
                costs,
                slots,
            }
        };
        Self {
            chains: block.chains.iter().enumerate().map(of_chain).collect(),
            block,
            precision,
            cells,
            vectors,
        }
    }

    pub fn count(&self) -> usize {
        self.chains.iter().map(|bands| bands.states.len()).sum()
    }

    /// What the prices account for. The draws at a fork add up to minus its demand, so charging
    /// each at the fork's price, and the demand too, changes no layout's cost.
    pub fn priced_demand(&self) -> i128 {
        let block = self.block;
        let forks = block.forks.iter();
        forks
            .map(|fork| {
                i128::from(block.price(fork)) * i128::from(block.measure.cables(fork.demand))
            })
            .sum()
    }

    pub fn shares<T: Cost>(&self, first: Vec<Vec<T>>) -> Shares<T> {
        let costs = |bands: &Bands| bands.costs.iter().map(|&cost| T::of_whole(cost)).collect();
        Shares {
            costs: self.chains.iter().map(costs).collect(),
            first,
        }
    }

    /// At least one port must be `wanted`. `None` if the fork's rule allows nothing.
    pub fn marginals<T: Cost>(
        &self,
        shares: &Shares<T>,
        fork: usize,
        wanted: [bool; 3],
    ) -> Option<Marginals<T>> {
        let fork = &self.block.forks[fork];
        let slots = fork
            .ports
            .map(|port| &self.chains[port.chain].slots[port.end]);
        let mut excess = fork.ports.map(|port| {
            let (costs, first) = (&shares.costs[port.chain], &shares.first[port.chain]);
            match port.end {
                0 => first.clone(),
                _ => costs
                    .iter()
                    .zip(first)
                    .map(|(&cost, &first)| cost - first)
                    .collect(),
            }
        });
        let tables = [0, 1, 2].map(|port| {
            let mut table = self.cells.blank_table::<T>();
            for (&slot, &share) in slots[port].iter().zip(&excess[port]) {
                table[slot as usize] = table[slot as usize].least(share);
            }
            table
        });
        let may_go_unfed = fork.is_first && fork.demand == 0;
        let others = self
            .cells
            .completions(self.vectors, tables, wanted, may_go_unfed);
        let mut least = None;
        for port in 0..3 {
            if !wanted[port] {
                excess[port].clear();
                continue;
            }
            for (total, &slot) in excess[port].iter_mut().zip(slots[port]) {
                *total = *total + others[port][slot as usize];
            }
            let least = *least.get_or_insert_with(|| least_of(&excess[port]));
            if !least.is_present() {
                return None;
            }
            for total in &mut excess[port] {
                *total = if total.is_present() {
                    *total - least
                } else {
                    T::ABSENT
                };
            }
        }
        Some(Marginals {
            least: least?,
            excess,
        })
    }
}

/// In several lanes, as one chain of comparisons would wait for each.
fn least_of<T: Cost>(costs: &[T]) -> T {
    let (groups, rest) = costs.as_chunks::<16>();
    let mut lanes = [T::ABSENT; 16];
    for group in groups {
        lanes = std::array::from_fn(|lane| lanes[lane].least(group[lane]));
    }
    lanes
        .iter()
        .chain(rest)
        .fold(T::ABSENT, |least, &cost| least.least(cost))
}

/// Sizes never get cheaper as the load rises, so they are taken at the band's least draw. The rest
/// is linear in the cables that enter, and so is least at one end of the band.
fn least_cost(block: &Block, chain: &Chain, band: Interval) -> i64 {
    if chain.segments.is_empty() {
        return 0;
    }
    let draws = band.map(|state| chain.draws(state));
    // What leaves is what enters, less the chain's own. In a layout that is the cables of the other
    // draw, but in a state between layouts the vertices with no cables can add up to one.
    let (entry, within) = (usize::from(band[0] < 0), block.measure.cables(chain.demand));
    let entering = draws.map(|draws| block.measure.cables(draws[entry]));
    let mut at_ends = [0; 2];
    for end in [0, 1] {
        let (fixed, per_cable) = chain.price(end, draws[0][end].min(draws[1][end]));
        let price = block
            .fork_at(chain, end)
            .map_or(0, |fork| block.price(fork));
        for (sum, entering) in at_ends.iter_mut().zip(entering) {
            let cables = if end == entry {
                entering
            } else {
                within - entering
            };
            *sum += fixed + (per_cable + i128::from(price)) * i128::from(cables);
        }
    }
    at_ends[0].min(at_ends[1]).min(LARGEST_SHARE.into()) as i64
}
