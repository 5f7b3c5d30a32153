//! The classes that loads are parted into.
//!
//! Where trenches hold few terminals, each load that can occur is a class and has one column.
//! Otherwise a class is as wide as a size, and has a column at each end: a load in between is a
//! mixture of the two.

use crate::problem::Problem;
use crate::solver::tuning::limited::{MOST_SINGLE_LOADS, MOST_SUMS};
use std::collections::BTreeSet;

pub struct Classes {
    /// The upper end of each.
    pub ends: Vec<u32>,
    /// Whether each load of a trench is a class.
    pub has_single_loads: bool,
    /// Whether those leave out the numbers that are no sum of demands, as with ratings in MW.
    pub skips_loads: bool,
    /// The most that any trench holds.
    pub fullest: u32,
    /// The demands that terminals have, but for 0, in rising order.
    pub demands: Vec<u32>,
}

/// A column without its arc.
#[derive(Clone, Copy)]
pub struct Slot {
    pub load: u32,
    /// The ends of its class, as far as the arc can have them.
    pub least: u32,
    pub most: u32,
    /// The number of its class, and of the size that prices it.
    pub class: u32,
    pub size: u32,
}

impl Classes {
    /// There is room for so many single loads on each arc.
    pub fn new(problem: &Problem, fullest: u32, room: usize) -> Self {
        let all_cables = problem.all_demand() as u32;
        let demands = problem.vertices().iter().map(|vertex| vertex.demand);
        let demands = Vec::from_iter(demands.filter(|&own| own > 0).collect::<BTreeSet<_>>());
        let do_loads_matter =
            fullest < all_cables || !problem.sizes.is_empty() || problem.limits_branches();
        let sums = sums(&demands, fullest).filter(|sums| do_loads_matter && sums.len() <= room + 1);
        let mut ends = sums.clone().unwrap_or_else(|| problem.sizes.ends());
        ends.retain(|&load| load < all_cables);
        ends.push(all_cables);
        Self {
            has_single_loads: sums.is_some(),
            skips_loads: sums.is_some_and(|sums| sums.len() <= fullest as usize),
            ends,
            fullest,
            demands,
        }
    }

    /// The least load of a trench that is not 0, where loads are skipped, and otherwise 1.
    pub fn lightest(&self) -> u32 {
        self.demands
            .first()
            .filter(|_| self.skips_loads)
            .copied()
            .unwrap_or(1)
    }

    /// Those of an arc with a load from `least` to `limit`. The `sizes` are given by their ends.
    pub fn slots(&self, [mut least, limit]: [u32; 2], sizes: &[u32]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for (class, &end) in (0..).zip(&self.ends) {
            if self.skips_loads {
                least = least.max(end.min(self.fullest + 1));
            }
            let most = end.min(limit);
            if least <= most {
                let size = sizes.partition_point(|&end| end < least);
                let slot = |load| Slot {
                    load,
                    least,
                    most,
                    class,
                    size: size.min(sizes.len() - 1) as u32,
                };
                slots.push(slot(least));
                slots.extend((most > least).then(|| slot(most)));
                least = most + 1;
            }
        }
        slots
    }
}

/// The sums of any number of each demand, up to `fullest`, if those are few.
fn sums(demands: &[u32], fullest: u32) -> Option<Vec<u32>> {
    if fullest / demands.first().unwrap_or(&1) > MOST_SINGLE_LOADS {
        return None;
    }
    let (mut sums, mut pending) = (Vec::new(), BTreeSet::from([0]));
    while let Some(sum) = pending.pop_first() {
        sums.push(sum);
        let further = demands.iter().map(|demand| sum + demand);
        pending.extend(further.take_while(|&further| further <= fullest));
        if sums.len() + pending.len() > MOST_SUMS {
            return None;
        }
    }
    Some(sums)
}
