//! The loads that a trench can have, where a section lists them.

use crate::certificate::check::model::Graph;
use crate::certificate::check::{Check, ensure};
use std::collections::BTreeMap;

const MOST_SUMS: usize = 1000;

pub(super) struct Sums {
    /// Those of the vertices, but for 0, in rising order.
    demands: Vec<i128>,
    loads: Vec<i128>,
    fullest: i128,
}

/// What each sum weighs, if each demand has a weight.
pub(super) struct Measure(BTreeMap<i128, i128>);

impl Sums {
    /// A list that has 0, and with each load that plus any demand, has every sum of demands.
    pub fn new(graph: &Graph, loads: &[u32], fullest: i128) -> Check<Self> {
        let mut demands: Vec<i128> = graph.vertices.iter().map(|vertex| vertex.1).collect();
        demands.retain(|&demand| demand > 0);
        demands.sort_unstable();
        demands.dedup();
        ensure!(
            loads.len() <= MOST_SUMS && loads[0] == 0,
            "its sums must start at 0, and be at most {MOST_SUMS}"
        );
        let loads: Vec<i128> = loads.iter().map(|&load| load.into()).collect();
        for load in &loads {
            let sums = demands.iter().map(|demand| demand + load);
            for sum in sums.take_while(|&sum| sum <= fullest) {
                ensure!(
                    loads.binary_search(&sum).is_ok(),
                    "its loads lack the sum {sum}"
                );
            }
        }
        Ok(Self {
            demands,
            loads,
            fullest,
        })
    }

    /// No weight is above its demand, so no sum weighs more than it is.
    pub fn measure(&self, weights: &[u32]) -> Check<Measure> {
        let weighted = self
            .demands
            .iter()
            .zip(weights)
            .map(|(&demand, &weight)| (demand, i128::from(weight)));
        ensure!(
            weights.len() == self.demands.len()
                && weighted
                    .clone()
                    .all(|(demand, weight)| weight <= demand && demand <= self.fullest),
            "it needs a weight for each demand, no greater, and a trench that holds that"
        );
        let mut measure = BTreeMap::from([(0, 0)]);
        for &load in self.loads.iter().take_while(|&&load| load <= self.fullest) {
            let before = *measure.get(&load).ok_or("a listed load is no sum")?;
            for (demand, weight) in weighted.clone().filter(|own| load + own.0 <= self.fullest) {
                let known = *measure.entry(load + demand).or_insert(before + weight);
                ensure!(
                    known == before + weight,
                    "the sum {} has two weights",
                    load + demand
                );
            }
        }
        Ok(Measure(measure))
    }
}

impl Measure {
    /// Of a demand, or of the load of a trench's choice.
    pub fn of(&self, load: i128) -> i128 {
        self.0.get(&load).copied().unwrap_or(0)
    }
}
