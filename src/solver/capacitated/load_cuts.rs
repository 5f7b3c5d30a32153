//! Finding the load cuts that a point violates.
//!
//! Take the straight line off a rounding function, and what is left is never negative. A cut's
//! slack is then the weight of the arcs across the set's border, less that of the set's own cables.
//! So sets are grown from each vertex, always by the neighbour that leaves the lightest border.

use super::rows::Rounding;
use super::{Choices, Column, Row, Solution};
use crate::collections::Lists;
use crate::model::Kind;
use crate::solver::context::Context;
use crate::solver::tuning::limited::{
    Effort, HEAVIEST_BORDER, LARGEST_SET, LEAST_VIOLATION, MOST_ALIKE, ROUNDINGS_OF_WIDE_CLASSES,
    SIZE_AVERSION,
};
use crate::sorting::Order;
use std::collections::HashSet;

/// The largest denominator that a proof may have.
const MOST_PARTS: u32 = 1 << 16;

/// A column of the point, as one of its ends sees it.
#[derive(Clone, Copy, Default)]
struct Side {
    other: u32,
    /// Its place in the support.
    entry: u32,
    is_entering: bool,
}

/// It rounds terminals of one `demand` as `numerator / parts` rounds single cables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fraction {
    numerator: u32,
    parts: u32,
    demand: u32,
}

struct Separator<'a> {
    choices: &'a Choices,
    measure: Option<usize>,
    /// The point's columns and each vertex's demand, by that measure.
    support: Vec<(Column, f64)>,
    demands: Vec<u32>,
    /// By vertex: whether no set may hold it.
    is_barred: Vec<bool>,
    sides: Lists<Side>,
    fractions: Vec<Fraction>,
}

impl Rounding {
    /// How far the function is above its straight line, at `rounded` and `actual` cables. The
    /// greatest weight of a single load is 1.
    fn weight(self, rounded: i64, actual: i64) -> f64 {
        let (step, denominator) = (i64::from(self.step), i64::from(self.denominator));
        let above = self.of(rounded) * denominator - step * i64::from(self.numerator) * actual;
        above as f64 / (step * (denominator - step)) as f64
    }
}

pub fn violated(
    context: &Context,
    choices: &Choices,
    point: &Solution,
    effort: Effort,
    random: &mut fastrand::Rng,
) -> Vec<(Row, f64)> {
    let measures = (0..choices.measures.len()).map(Some).chain([None]);
    let separators: Vec<_> = measures
        .map(|measure| Separator::new(choices, point, measure))
        .collect();
    let roundings = match choices.classes.has_single_loads {
        true => effort.roundings.div_ceil(separators.len()),
        false => ROUNDINGS_OF_WIDE_CLASSES,
    };
    let (mut seen, mut is_inside) = (HashSet::new(), vec![false; choices.graph.len()]);
    let grown = separators
        .iter()
        .flat_map(|own| own.grown(context, roundings, random));
    let best_cut = |set: Vec<u32>| {
        let cuts = separators
            .iter()
            .filter_map(|own| own.best_cut(&set, &mut is_inside));
        cuts.max_by(|a, b| a.1.total_cmp(&b.1))
    };
    let mut found: Vec<_> = grown
        .filter(|set| seen.insert(set.clone()))
        .filter_map(best_cut)
        .collect();
    // Of two cuts that are violated alike, that of the smaller set has fewer terms.
    let efficacy =
        |(cut, violation): &(Row, f64)| violation / (set_of(cut).len() as f64).powf(SIZE_AVERSION);
    found.order_by(|a, b| efficacy(b).total_cmp(&efficacy(a)));
    let mut chosen: Vec<(Row, f64)> = Vec::new();
    for cut in found {
        if chosen.len() < effort.cuts
            && chosen
                .iter()
                .all(|other| likeness(set_of(&cut.0), set_of(&other.0)) <= MOST_ALIKE)
        {
            chosen.push(cut);
        }
    }
    chosen
}

fn set_of(cut: &Row) -> &[u32] {
    if let Row::Load { set, .. } = cut {
        set
    } else {
        &[]
    }
}

/// The share of their vertices that two sets have in common.
fn likeness(first: &[u32], second: &[u32]) -> f64 {
    let common = first
        .iter()
        .filter(|vertex| second.binary_search(vertex).is_ok())
        .count();
    common as f64 / (first.len() + second.len() - common) as f64
}

fn fractions(choices: &Choices, support: &[(Column, f64)], is_measured: bool) -> Vec<Fraction> {
    let trenches = support.iter().filter(|entry| entry.0.kind == Kind::Trench);
    let (classes, mut fractions) = (&choices.classes, Vec::new());
    let mut add = |numerator: u32, parts: u32, demand: u32| {
        let is_in_lowest_terms = (2..=numerator)
            .all(|factor| !numerator.is_multiple_of(factor) || !parts.is_multiple_of(factor));
        if is_in_lowest_terms && parts > 1 && parts * demand <= MOST_PARTS {
            fractions.push(Fraction {
                numerator,
                parts,
                demand,
            });
        }
    };
    if classes.has_single_loads {
        let fullest = trenches.map(|entry| entry.0.most).max().unwrap_or(0);
        let demands = if classes.skips_loads && !is_measured {
            &classes.demands[..]
        } else {
            &[1]
        };
        for &demand in demands {
            for parts in 2..=fullest / demand {
                // Those above a half round alike.
                (1..=parts / 2).for_each(|numerator| add(numerator, parts, demand));
            }
        }
        if demands.len() > 1 {
            let loads = classes.ends.iter().take_while(|&&load| load <= fullest);
            loads.for_each(|&load| add(1, load, 1));
        }
    } else {
        // Without a limit that binds, the rows on paths do all that these could.
        let all_cables = classes.ends.last().copied().unwrap_or(0);
        let limits = trenches.map(|entry| entry.0.most + choices.cables(entry.0.tail));
        limits
            .filter(|&most| most < all_cables)
            .for_each(|most| add(1, most, 1));
    }
    fractions.sort_unstable();
    fractions.dedup();
    fractions
}

impl<'a> Separator<'a> {
    fn new(choices: &'a Choices, point: &Solution, measure: Option<usize>) -> Self {
        let (count, measured) = (choices.graph.len(), |load| choices.measured(measure, load));
        let mut is_barred = if measure.is_some() {
            choices.roots()
        } else {
            vec![false; count]
        };
        is_barred[0] = true;
        let mut support = point.support.clone();
        support.retain(|(column, _)| match column.kind {
            Kind::Trench => true,
            Kind::Opening => measure.is_none(),
            Kind::Unused => column.load > 0,
        });
        for (column, _) in &mut support {
            [column.load, column.least, column.most] =
                [column.load, column.least, column.most].map(measured);
        }
        let sides = (0..).zip(&support).flat_map(|(entry, (column, _))| {
            let side = |other, is_entering| Side {
                other,
                entry,
                is_entering,
            };
            [
                (column.head, side(column.tail, true)),
                (column.tail, side(column.head, false)),
            ]
        });
        Self {
            choices,
            measure,
            demands: (0..count as u32)
                .map(|vertex| measured(choices.cables(vertex)))
                .collect(),
            is_barred,
            sides: Lists::new(count, sides),
            fractions: fractions(choices, &support, measure.is_some()),
            support,
        }
    }

    /// The sets that so many random roundings grow.
    fn grown(
        &self,
        context: &Context,
        roundings: usize,
        random: &mut fastrand::Rng,
    ) -> Vec<Vec<u32>> {
        if self.fractions.is_empty() {
            return Vec::new();
        }
        let mut draw = || {
            let Fraction {
                numerator,
                parts,
                demand,
            } = self.fractions[random.usize(..self.fractions.len())];
            let step = [1, parts - 1, random.u32(1..parts)][random.usize(..3)];
            let rounding = Rounding {
                numerator,
                denominator: parts * demand,
                step: step * demand,
            };
            (rounding, random.u64(..))
        };
        let roundings: Vec<_> = (0..roundings).map(|_| draw()).collect();
        let grown = context.threads.map(true, roundings, |(rounding, seed)| {
            self.sets(rounding, seed)
        });
        grown.concat()
    }

    /// From each seed, the best set on the way, if its cut is violated.
    fn sets(&self, rounding: Rounding, seed: u64) -> Vec<Vec<u32>> {
        let graph = &self.choices.graph;
        // What each column weighs if it enters the set, and if it leaves.
        let weigh = |(column, value): &(Column, f64)| {
            let [load, least, most] = [column.load, column.least, column.most].map(i64::from);
            [
                value * rounding.weight(most, load),
                value * rounding.weight(-least, -load),
            ]
        };
        let weights: Vec<[f64; 2]> = self.support.iter().map(weigh).collect();
        let alone = |vertex: u32| -> f64 {
            self.sides
                .of(vertex)
                .iter()
                .map(|side| weights[side.entry as usize][usize::from(!side.is_entering)])
                .sum()
        };
        let alone: Vec<f64> = (0..graph.len() as u32).map(alone).collect();
        let of_cables: Vec<f64> = (0..i64::from(rounding.denominator))
            .map(|cables| rounding.weight(cables, cables))
            .collect();
        let mut seeds: Vec<u32> = graph
            .vertices()
            .filter(|&vertex| !self.sides.of(vertex).is_empty() && !self.is_barred[vertex as usize])
            .collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut seeds);

        let mut sets = Vec::new();
        // By how much each vertex would make the border heavier; and when it was last met or taken.
        let (mut change, mut met, mut taken) =
            (alone.clone(), vec![0; graph.len()], vec![0; graph.len()]);
        let (mut set, mut frontier) = (Vec::new(), Vec::new());
        for &seed in seeds.iter().take(LARGEST_SET) {
            let (mut border, mut cables, mut best) = (0.0, 0, (0.0, 0));
            set.clear();
            frontier.clear();
            frontier.push(seed);
            (change[seed as usize], met[seed as usize]) = (alone[seed as usize], seed);
            while !frontier.is_empty() && border < HEAVIEST_BORDER && set.len() < LARGEST_SET {
                let mut lightest = (f64::INFINITY, 0);
                for (index, &vertex) in frontier.iter().enumerate() {
                    if change[vertex as usize] < lightest.0 {
                        lightest = (change[vertex as usize], index);
                    }
                }
                let vertex = frontier.swap_remove(lightest.1);
                border += lightest.0;
                cables = (cables + self.demands[vertex as usize]) % rounding.denominator;
                taken[vertex as usize] = seed;
                set.push(vertex);
                if of_cables[cables as usize] - border > best.0 && cables != 0 {
                    best = (of_cables[cables as usize] - border, set.len());
                }
                for side in self.sides.of(vertex).iter().filter(|side| {
                    !self.is_barred[side.other as usize] && taken[side.other as usize] != seed
                }) {
                    let other = side.other as usize;
                    if std::mem::replace(&mut met[other], seed) != seed {
                        change[other] = alone[other];
                        frontier.push(side.other);
                    }
                    change[other] -= weights[side.entry as usize].iter().sum::<f64>();
                }
            }
            if best.1 > 0 {
                set[..best.1].sort_unstable();
                sets.push(set[..best.1].to_vec());
            }
        }
        sets
    }

    /// Tries every fraction on a set, each with the step that suits the set's cables.
    fn best_cut(&self, set: &[u32], is_inside: &mut [bool]) -> Option<(Row, f64)> {
        if set.iter().any(|&vertex| self.is_barred[vertex as usize]) {
            return None;
        }
        set.iter()
            .for_each(|&vertex| is_inside[vertex as usize] = true);
        // The load that is rounded, the actual one, and the value.
        let mut border: Vec<(i64, i64, f64)> = Vec::new();
        for side in set
            .iter()
            .flat_map(|&vertex| self.sides.of(vertex))
            .filter(|side| !is_inside[side.other as usize])
        {
            let (column, value) = &self.support[side.entry as usize];
            let [load, least, most] = [column.load, column.least, column.most].map(i64::from);
            let (rounded, actual) = if side.is_entering {
                (most, load)
            } else {
                (-least, -load)
            };
            match border
                .iter_mut()
                .find(|known| (known.0, known.1) == (rounded, actual))
            {
                Some(known) => known.2 += value,
                None => border.push((rounded, actual, *value)),
            }
        }
        set.iter()
            .for_each(|&vertex| is_inside[vertex as usize] = false);
        let cables: i64 = set
            .iter()
            .map(|&vertex| i64::from(self.demands[vertex as usize]))
            .sum();
        let mut best = None;
        let mut greatest = LEAST_VIOLATION;
        for fraction in &self.fractions {
            let (numerator, denominator) = (fraction.numerator, fraction.parts * fraction.demand);
            let step = (cables * i64::from(numerator) % i64::from(denominator)) as u32;
            if step == 0 {
                continue;
            }
            let rounding = Rounding {
                numerator,
                denominator,
                step,
            };
            let mut violation = 1.0;
            for &(rounded, actual, value) in &border {
                violation -= value * rounding.weight(rounded, actual);
                if violation <= greatest {
                    break;
                }
            }
            if violation > greatest {
                (best, greatest) = (Some(rounding), violation);
            }
        }
        Some((
            Row::Load {
                rounding: best?,
                set: set.to_vec(),
                measure: self.measure,
            },
            greatest,
        ))
    }
}
