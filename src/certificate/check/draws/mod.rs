//! The steps that bound blocks by the draws of their chains. docs/certificate-draws.md specifies them.

mod blocks;
mod chain;
mod fork;

use super::model::Model;
use super::{Check, MOST_BYTES, NO_LAYOUT, ensure, number};
use crate::certificate::{BlockRecord, LARGEST_SHARE, MOST_PRECISION, NARROWING_ROUNDS, Step};
use blocks::Block;
use chain::{Chain, Run, Site};
use fork::{Entry, level};

/// The most cells that the forks of one step may have.
const MOST_CELLS: u64 = 1 << 32;

pub(super) struct Search<'a> {
    site: Site<'a>,
    unit: i128,
    /// Their cost, if they can all bear their loads.
    bridges: Option<i128>,
    blocks: Vec<Block>,
    /// From node 1 on, each after its parent.
    nodes: Vec<Node>,
    /// The bytes in nodes.
    held: usize,
}

/// By chain, in rising order.
type States = Vec<Vec<Run>>;

struct Node {
    /// A place in the nodes; `None` for a whole block.
    parent: Option<usize>,
    block: usize,
    open: Option<States>,
    bound: i128,
    ceiling: i128,
    /// The least bound of its two branches, once it has them.
    below: Option<i128>,
}

fn bytes(states: &States) -> usize {
    states
        .iter()
        .map(|runs| size_of_val(runs) + size_of_val(&runs[..]))
        .sum()
}

impl<'a> Search<'a> {
    pub fn new(model: &Model<'a>, records: &[BlockRecord]) -> Check<Self> {
        let site = Site::new(model)?;
        let (bridges, blocks) = blocks::check(&site, records)?;
        let mut search = Self {
            site,
            unit: model.unit,
            bridges,
            blocks,
            nodes: Vec::new(),
            held: 0,
        };
        for place in 0..search.blocks.len() {
            let block = &search.blocks[place];
            let states = block
                .chains
                .iter()
                .map(|chain| joined(chain.states(block.demand)));
            search.open(None, place, states.collect())?;
        }
        Ok(search)
    }

    fn open(&mut self, parent: Option<usize>, block: usize, states: States) -> Check<()> {
        self.held += size_of::<Node>();
        self.nodes.push(Node {
            parent,
            block,
            open: None,
            bound: 0,
            ceiling: NO_LAYOUT,
            below: None,
        });
        self.reopen(self.nodes.len() - 1, states)
    }

    fn reopen(&mut self, place: usize, states: States) -> Check<()> {
        self.held += bytes(&states);
        ensure!(
            self.held <= MOST_BYTES,
            "the tree is larger than this checker holds"
        );
        self.nodes[place].open = Some(states);
        Ok(())
    }

    /// Returns its place and its states.
    fn close(&mut self, node: u32) -> Check<(usize, States)> {
        let place = (node as usize).wrapping_sub(1);
        let states = self.nodes.get_mut(place).and_then(|node| node.open.take());
        let states = states.ok_or_else(|| format!("node {node} is not open"))?;
        self.held -= bytes(&states);
        Ok((place, states))
    }

    pub fn apply(&mut self, step: Step) -> Check<()> {
        match step {
            Step::Draws {
                node,
                precision,
                shift,
                shares,
                value,
                cutoff,
            } => {
                ensure!(
                    (1..=MOST_PRECISION).contains(&precision) && shift <= 57,
                    "the precision or the shift is out of range"
                );
                let ((place, mut states), claim) =
                    (self.close(node)?, [number(value)?, number(cutoff)?]);
                let block = &self.blocks[self.nodes[place].block];
                narrow(block, &mut states);
                let left = self.bound(block, &states, (precision, shift, &shares), claim)?;
                let node = &mut self.nodes[place];
                (node.bound, node.ceiling) = (node.bound.max(claim[0]), node.ceiling.min(claim[1]));
                self.reopen(place, left)
            }
            Step::Carry {
                node,
                chain,
                end,
                least,
            } => {
                let ((place, states), least) = (self.close(node)?, number(least)?);
                let (block, chain) = (self.nodes[place].block, chain as usize);
                ensure!(
                    chain < states.len() && end < 2,
                    "the block has no such chain or end"
                );
                self.nodes[place].below = Some(NO_LAYOUT);
                for draws in [(least, NO_LAYOUT), (-NO_LAYOUT, least - 1)] {
                    let mut child = states.clone();
                    keep(
                        &self.blocks[block].chains[chain],
                        end as usize,
                        draws,
                        &mut child[chain],
                    );
                    self.open(Some(place), block, child)?;
                }
                Ok(())
            }
            Step::Close { node } => self.close(node).map(drop),
            _ => Err("it cannot follow a blocks step".into()),
        }
    }

    /// Checks a `draws` step, and returns the states that it leaves.
    fn bound(
        &self,
        block: &Block,
        states: &States,
        (precision, shift, shares): (u32, u32, &[Vec<i64>]),
        [value, cutoff]: [i128; 2],
    ) -> Check<States> {
        ensure!(
            shares.len() + 1 == states.len(),
            "it needs shares for each chain but the supply"
        );
        let levels = level(block.demand, precision) as usize + 1;
        ensure!(
            ((block.forks.len() * levels) as u64) << precision <= MOST_CELLS,
            "there are more cells than this checker takes"
        );
        let (mut bands, mut entries) = (Vec::new(), Vec::new());
        for (place, (chain, runs)) in block.chains.iter().zip(states).enumerate() {
            let differences = if place == 0 {
                &[0][..runs.len()]
            } else {
                &shares[place - 1]
            };
            let own = bands_of(chain, runs, precision, differences.len());
            ensure!(
                own.len() == differences.len(),
                "chain {place} needs one share for each band"
            );
            ensure!(
                !block.starts_free[place] || differences.iter().all(|&own| own == 0),
                "chain {place} has a share at no fork"
            );
            entries.push(self.entries(chain, &own, differences, shift)?);
            bands.push(own);
        }
        let mut bound = Some(0);
        // By chain, band and end: how much more than the least its total at that fork is.
        let mut excess: Vec<Vec<[Option<i64>; 2]>> = bands
            .iter()
            .map(|own| vec![[Some(0); 2]; own.len()])
            .collect();
        for fork in &block.forks {
            let ports = fork
                .ports
                .map(|(chain, end)| std::mem::take(&mut entries[chain][end]));
            let totals = fork::totals(&ports, precision, fork.may_go_unfed);
            let least = totals[0].iter().flatten().min().copied();
            bound = bound.zip(least).map(|(sum, least)| {
                sum + i128::from(least) + fork.price * self.site.cables(fork.demand)
            });
            for ((chain, end), totals) in fork.ports.into_iter().zip(totals) {
                let is_loop = fork.ports.contains(&(chain, 1 - end));
                for (own, total) in excess[chain].iter_mut().zip(totals) {
                    let more = total.zip(least).map(|(total, least)| total - least);
                    // One fork's total counts once, so a loop keeps only the greater of its two.
                    let slot = if is_loop { 0 } else { end };
                    own[slot] = own[slot].zip(more).map(|(one, other)| one.max(other));
                }
            }
        }
        let Some(bound) = bound else {
            return Ok(vec![Vec::new(); states.len()]);
        };
        // A cost rounds up to a multiple of the unit. This is the greatest that stays below a limit.
        let below = |limit: i128| limit - 1 - (limit - 1).rem_euclid(self.unit);
        ensure!(
            value <= 0 || bound > below(value),
            "the shares prove {bound} in whole costs, not {value}"
        );
        let most_excess = below(cutoff) - bound;
        let left = bands.into_iter().zip(excess).map(|(bands, excess)| {
            let stays = |[one, other]: [Option<i64>; 2]| {
                one.zip(other)
                    .is_some_and(|(one, other)| i128::from(one + other) <= most_excess)
            };
            joined(
                bands
                    .into_iter()
                    .zip(excess)
                    .filter(|own| stays(own.1))
                    .map(|own| own.0),
            )
        });
        Ok(left.collect())
    }

    /// By end.
    fn entries(
        &self,
        chain: &Chain,
        bands: &[Run],
        differences: &[i64],
        shift: u32,
    ) -> Check<[Vec<Entry>; 2]> {
        let mut entries = [(); 2].map(|()| Vec::with_capacity(bands.len()));
        let mut first = 0;
        for (&band, &difference) in bands.iter().zip(differences) {
            first += i128::from(difference) << shift;
            ensure!(
                first.abs() <= LARGEST_SHARE.into(),
                "a share is beyond 2^57"
            );
            let shares = [first as i64, chain.cost(&self.site, band)? - first as i64];
            for (end, share) in shares.into_iter().enumerate() {
                let (feeds, amount) = chain.amount(end, band.0);
                entries[end].push(Entry {
                    feeds,
                    amount,
                    share,
                });
            }
        }
        Ok(entries)
    }

    /// The bound of the whole site.
    pub fn proven(&mut self) -> Check<i128> {
        let mut sum = self.bridges.unwrap_or(NO_LAYOUT);
        for place in (0..self.nodes.len()).rev() {
            let node = &self.nodes[place];
            ensure!(node.open.is_none(), "node {} was never closed", place + 1);
            let proven = node.bound.max(node.below.unwrap_or(0)).min(node.ceiling);
            match node.parent {
                Some(parent) => {
                    self.nodes[parent].below =
                        self.nodes[parent].below.map(|least| least.min(proven))
                }
                None => sum += proven,
            }
        }
        Ok(sum)
    }

    pub fn has_overloaded_bridge(&self) -> bool {
        self.bridges.is_none()
    }
}

fn joined(runs: impl IntoIterator<Item = Run>) -> Vec<Run> {
    let mut joined: Vec<Run> = Vec::new();
    for (first, last) in runs.into_iter().filter(|(first, last)| first <= last) {
        match joined.last_mut() {
            Some(before) if before.1 + 1 == first => before.1 = last,
            _ => joined.push((first, last)),
        }
    }
    joined
}

/// Keeps the states whose draw at that end is from `least` to `most`. Returns whether any went.
fn keep(chain: &Chain, end: usize, (least, most): (i128, i128), runs: &mut Vec<Run>) -> bool {
    let demand = i128::from(chain.demand);
    let (mut lowest, mut highest) = if end == 0 {
        (least, most)
    } else {
        (demand - most, demand - least)
    };
    if chain.is_splice {
        lowest -= i128::from(lowest <= 0);
        highest -= i128::from(highest < 0);
    }
    let [lowest, highest] = [lowest, highest].map(|state| state.clamp(-(1 << 60), 1 << 60) as i64);
    let loses = runs.first().is_some_and(|run| run.0 < lowest)
        || runs.last().is_some_and(|run| run.1 > highest);
    if loses {
        *runs = joined(
            runs.iter()
                .map(|run| (run.0.max(lowest), run.1.min(highest))),
        );
    }
    loses
}

fn narrow(block: &Block, states: &mut States) {
    for _ in 0..NARROWING_ROUNDS {
        let mut loses = false;
        for fork in block.forks.iter().rev().chain(&block.forks) {
            let extent = |&(chain, end): &(usize, usize)| {
                let [one, other] = [states[chain].first()?.0, states[chain].last()?.1]
                    .map(|state| i128::from(block.chains[chain].draw(end, state)));
                Some((one.min(other), one.max(other)))
            };
            let Some(extents) = fork.ports.iter().map(extent).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let (least, most) = extents
                .iter()
                .fold((0, 0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
            for (&(chain, end), own) in fork.ports.iter().zip(extents) {
                let rest = -i128::from(fork.demand);
                let draws = (rest - (most - own.1), rest - (least - own.0));
                loses |= keep(&block.chains[chain], end, draws, &mut states[chain]);
            }
        }
        if !loses {
            return;
        }
    }
}

/// It stops once there are more than `expected`.
fn bands_of(chain: &Chain, runs: &[Run], precision: u32, expected: usize) -> Vec<Run> {
    let mut bands = Vec::with_capacity(expected);
    for &(mut first, last) in runs {
        while first <= last && bands.len() <= expected {
            let amounts = [0, 1].map(|end| chain.amount(end, first));
            let mut further = if amounts[0].0 || amounts[1].0 {
                last - first
            } else {
                0
            };
            for (_, amount) in amounts {
                let level = level(amount, precision);
                let lowest = amount >> level << level;
                further = further.min(if first < 0 {
                    amount - lowest
                } else {
                    lowest + (1 << level) - 1 - amount
                });
            }
            bands.push((first, first + further));
            first += further + 1;
        }
    }
    bands
}
