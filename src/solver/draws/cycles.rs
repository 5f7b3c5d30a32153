//! Layouts of a block, by annealing on cycles (Kirkpatrick, Gelatt and Vecchi, 1983).
//!
//! A layout is a spanning tree of the forks, and a cut in each chain that the tree leaves out. Such a
//! chain closes a cycle. Moving its cut to any other place on that cycle shifts every draw there by
//! the same amount, and changes nothing else.

use crate::collections::NONE;
use crate::model::{Block, Port};
use crate::solver::tuning::draws::*;
use crate::sorting::Order;
use fastrand::Rng;
use std::collections::BinaryHeap;

/// What speaks for each way to dig a chain.
#[derive(Clone, Copy)]
pub struct Leaning {
    /// By end: how much better it is to feed that end than not to, and to reach it than not to.
    pub towards: [[i64; 2]; 2],
    /// Its draw if it feeds neither.
    pub cut: i64,
}

impl Leaning {
    /// For a chain that is known to have this draw.
    fn of_draw(demand: i64, draw: i64) -> Self {
        let towards = |beyond: i64| [beyond > 0, beyond >= 0].map(i64::from);
        Self {
            towards: [towards(-draw), towards(draw - demand)],
            cut: draw.clamp(0, demand),
        }
    }
}

#[derive(Clone)]
pub struct Cycles<'a> {
    block: &'a Block,
    /// By chain: its draw from its first end, and what that costs.
    draws: Vec<i64>,
    costs: Vec<Charge>,
    /// By fork: the port by which the tree enters it.
    entries: Vec<Port>,
    /// The chains that the tree leaves out.
    cut: Vec<usize>,
    /// A chain's usual cost, and a fork's usual demand.
    usual_cost: f64,
    usual_demand: f64,
    /// The cheapest draws so far that all chains can bear, and their cost.
    pub best: Option<(Vec<i64>, f64)>,
    /// For finding where two ways to the top meet: the last move that passed each fork.
    stamps: Vec<u64>,
    moves: u64,
}

#[derive(Clone, Copy, Default)]
struct Charge {
    cost: f64,
    /// By how much its draw is beyond what it can bear.
    overload: i64,
}

impl<'a> Cycles<'a> {
    /// Grows the tree from the top, always by the chain that leans most towards a new fork.
    pub fn new(block: &'a Block, leanings: &[Leaning]) -> Self {
        let supply = Port {
            chain: Block::SUPPLY,
            end: 1,
        };
        let (mut entries, mut order) = (vec![supply; block.forks.len()], Vec::new());
        let (mut is_reached, mut is_in_tree) =
            (vec![false; entries.len()], vec![false; leanings.len()]);
        // Of chains that lean alike, a waiver comes last, as nothing can pass it.
        let way_in = |chain: usize, end: usize| {
            let (own, [feeds, reaches]) = (&block.chains[chain], leanings[chain].towards[end]);

            (
                if own.is_splice {
                    (i64::MAX, true, 0)
                } else {
                    (feeds, !own.is_waiver(), reaches)
                },
                chain,
                end,
            )
        };
        let from_top = (0..leanings.len()).filter(|&chain| block.chains[chain].starts_free());
        let from_top = from_top.filter(|&chain| block.chains[chain].forks[1] != NONE);
        let mut frontier: BinaryHeap<_> = from_top.map(|chain| way_in(chain, 1)).collect();
        while let Some((_, chain, end)) = frontier.pop() {
            let fork = block.chains[chain].forks[end] as usize;
            if std::mem::replace(&mut is_reached[fork], true) {
                continue;
            }
            (entries[fork], is_in_tree[chain]) = (Port { chain, end }, true);
            order.push(fork);
            for Port { chain, end } in block.forks[fork].ports {
                let leads_on = !is_in_tree[chain] && block.chains[chain].forks[1 - end] != NONE;
                frontier.extend(leads_on.then(|| way_in(chain, 1 - end)));
            }
        }
        let mut draws: Vec<i64> = leanings.iter().map(|leaning| leaning.cut).collect();
        for &fork in order.iter().rev() {
            let (entry, own) = (entries[fork], &block.forks[fork]);
            let drawn = |port: &Port| {
                [
                    draws[port.chain],
                    block.chains[port.chain].demand - draws[port.chain],
                ][port.end]
            };
            let others = own.ports.iter().filter(|port| port.chain != entry.chain);
            let fed = own.demand + others.map(drawn).sum::<i64>();
            draws[entry.chain] = [-fed, block.chains[entry.chain].demand + fed][entry.end];
        }
        let mut cycles = Self {
            block,
            costs: Vec::new(),
            cut: (1..draws.len())
                .filter(|&chain| !is_in_tree[chain])
                .collect(),
            usual_cost: 0.0,
            usual_demand: (block.demand as f64 / entries.len() as f64).max(1.0),
            best: None,
            stamps: vec![0; entries.len()],
            moves: 0,
            entries,
            draws,
        };
        cycles.costs = (0..leanings.len())
            .map(|chain| cycles.charge(chain, cycles.draws[chain]))
            .collect();
        let total = cycles.total();
        cycles.usual_cost = (total.cost / leanings.len() as f64).max(1.0);
        cycles.keep_if_best(total);
        cycles
    }

    pub fn count(&self) -> usize {
        self.cut.len()
    }

    #[inline]
    fn charge(&self, chain: usize, draw: i64) -> Charge {
        let (own, cuts) = (&self.block.chains[chain], &self.block.cuts[chain]);
        let [least, most] = own.bearable();
        let is_no_cut = (0..=own.demand).contains(&draw)
            && !own.segments.is_empty()
            && cuts.binary_search(&draw).is_err();
        Charge {
            cost: own.rough_cost(self.block.measure, draw),
            overload: (draw - draw.min(most))
                .max(least.max(draw) - draw)
                .max(is_no_cut.into()),
        }
    }

    fn total(&self) -> Charge {
        Charge {
            cost: self.costs.iter().map(|own| own.cost).sum(),
            overload: self.costs.iter().map(|own| own.overload).sum(),
        }
    }

    fn keep_if_best(&mut self, total: Charge) {
        if total.overload == 0 && self.best.as_ref().is_none_or(|best| total.cost < best.1) {
            self.best = Some((self.draws.clone(), total.cost));
        }
    }

    /// With the draws of a layout.
    pub fn of_draws(block: &'a Block, draws: &[i64]) -> Self {
        let chains = block.chains.iter().zip(draws);
        let leanings = chains.map(|(chain, &draw)| Leaning::of_draw(chain.demand, draw));
        Self::new(block, &Vec::from_iter(leanings))
    }

    /// Makes so many moves while the temperature falls from one `heat` to another, in usual costs.
    pub fn anneal(&mut self, moves: usize, heat: [f64; 2], random: &mut Rng) {
        self.anneal_among(&Vec::from_iter(0..self.count()), moves, heat, random);
    }

    /// Heats one quarter after another, each time from the best layout. If a whole town is heated,
    /// what one quarter gains is lost in another.
    pub fn anneal_quarters(&mut self, mut moves: usize, random: &mut Rng) {
        while let Some((draws, _)) = self.best.as_ref().filter(|_| moves > 0) {
            *self = Self::of_draws(self.block, draws);
            let quarter = self.quarter(random.usize(1..=QUARTER_CUTS), random);
            let own_moves = moves.min(QUARTER_MOVES_A_CUT * quarter.len());
            self.anneal_among(&quarter, own_moves, [FIRST_HEAT, COLDEST], random);
            moves -= own_moves;
        }
    }

    /// The places of so many cuts, which are nearest to some fork.
    fn quarter(&self, size: usize, random: &mut Rng) -> Vec<usize> {
        let block = self.block;
        let mut forks = vec![random.u32(..block.forks.len() as u32)];
        let mut rank = vec![NONE; block.forks.len()];
        rank[forks[0] as usize] = 0;
        for next in 0..rank.len() {
            for Port { chain, end } in block.forks[forks[next] as usize].ports {
                let other = block.chains[chain].forks[1 - end];
                if rank.get(other as usize) == Some(&NONE) {
                    rank[other as usize] = forks.len() as u32;
                    forks.push(other);
                }
            }
        }
        let mut places = Vec::from_iter(0..self.count());
        places.order_by_key(|&place| rank[block.chains[self.cut[place]].forks[1] as usize]);
        places.truncate(size);
        places
    }

    /// Moves only the cuts at these `places`.
    fn anneal_among(&mut self, places: &[usize], moves: usize, heat: [f64; 2], random: &mut Rng) {
        let cooling = (heat[1] / heat[0]).powf(1.0 / moves as f64);
        let (mut heat, mut total) = (heat[0], self.total());
        let (mut cycle, mut charges) = (Vec::new(), Vec::new());
        for _ in 0..moves {
            heat *= cooling;
            let place = places[random.usize(..places.len())];
            let (gap, end) = (self.cut[place], random.usize(..2));
            let near = self.find_cycle(gap, end, &mut cycle);
            // The cut can leave its chain only if that may feed the end, which a drop may not.
            let [least, most] = self.block.chains[gap].bearable();
            let may_feed = [least < 0, most > self.block.chains[gap].demand][end];
            let chosen = if may_feed { distance(near, random) } else { 0 };
            let (chain, sign) = cycle[chosen];
            let Some(&cut) = random.choice(&self.block.cuts[chain]) else {
                continue;
            };
            let shift = sign * (cut - self.draws[chain]);
            if shift == 0 && chosen == 0 {
                continue;
            }
            // An overload costs ever more as it cools, so that the last layouts have none.
            let penalty = self.usual_cost / self.usual_demand * (1.0 + COLDEST.sqrt() / heat);
            let mut change = Charge::default();
            charges.clear();
            for &(chain, sign) in &cycle {
                let charge = self.charge(chain, self.draws[chain] + sign * shift);
                change.cost += charge.cost - self.costs[chain].cost;
                change.overload += charge.overload - self.costs[chain].overload;
                charges.push(charge);
            }
            let allowed = -heat * self.usual_cost * random.f64().ln();
            if change.cost + penalty * change.overload as f64 > allowed {
                continue;
            }
            for (&(chain, sign), &charge) in cycle.iter().zip(&charges) {
                self.draws[chain] += sign * shift;
                self.costs[chain] = charge;
            }
            self.hang_again(&cycle[..=chosen]);
            self.cut[place] = chain;
            total.cost += change.cost;
            total.overload += change.overload;
            self.keep_if_best(total);
        }
    }

    /// Lists the chains of the cycle that a cut one closes, each with 1 if the cycle runs from its
    /// first end to its second, and else −1. They begin with that chain, and go on from this `end` of
    /// it towards the top. Returns how many that makes until the two ways meet.
    fn find_cycle(&mut self, chain: usize, end: usize, cycle: &mut Vec<(usize, i64)>) -> usize {
        let (block, entries) = (self.block, &self.entries);
        let parent = |fork: u32| {
            let entry = entries[fork as usize];
            block.chains[entry.chain].forks[1 - entry.end]
        };
        let forks = block.chains[chain].forks;
        self.moves += 1;
        // The two climb in turn, so a short cycle is found in few steps however deep it lies.
        let mut climbers = forks;
        let meeting = loop {
            let fork = climbers[0];
            if climbers == [NONE; 2] {
                break NONE;
            }
            if fork != NONE {
                if std::mem::replace(&mut self.stamps[fork as usize], self.moves) == self.moves {
                    break fork;
                }
                climbers[0] = parent(fork);
            }
            climbers.reverse();
        };
        let towards = |end: usize| 2 * end as i64 - 1;
        cycle.clear();
        cycle.push((chain, towards(end)));
        let mut near = 0;
        for (mut fork, sign) in [(forks[end], -1), (forks[1 - end], 1)] {
            near = cycle.len();
            while fork != meeting {
                let entry = entries[fork as usize];
                cycle.push((entry.chain, sign * towards(entry.end)));
                fork = parent(fork);
            }
        }
        near
    }

    /// The last chain of the `way` leaves the tree. Each other now enters the fork that it leads to.
    fn hang_again(&mut self, way: &[(usize, i64)]) {
        for &(chain, sign) in &way[..way.len() - 1] {
            let end = usize::from(sign > 0);
            self.entries[self.block.chains[chain].forks[end] as usize] = Port { chain, end };
        }
    }
}

/// By how many chains a cut moves, of fewer than `most`. Most good moves are short, but only far
/// ones give a trunk another way.
fn distance(most: usize, random: &mut Rng) -> usize {
    if random.f64() < FAR_CUT {
        return random.usize(..most);
    }
    (1..most).take_while(|_| random.f64() > NEAR_CUT).count()
}
