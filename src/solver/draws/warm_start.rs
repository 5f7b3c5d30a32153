//! The shares that a node leaves to those below it.

use crate::solver::bound::draws::{Banded, States, bands_of};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The bytes in all the warm starts of one search.
pub type Held = Arc<AtomicUsize>;

pub struct WarmStart {
    /// These say which bands the shares are of.
    states: States,
    precision: u32,
    first: Vec<Vec<f32>>,
    held: Held,
}

impl WarmStart {
    pub fn new(states: States, precision: u32, first: &[Vec<i64>], held: &Held) -> Self {
        let rough = |shares: &Vec<i64>| shares.iter().map(|&share| share as f32).collect();
        let warm_start = Self {
            states,
            precision,
            first: first.iter().map(rough).collect(),
            held: held.clone(),
        };
        held.fetch_add(warm_start.bytes(), Relaxed);
        warm_start
    }

    fn bytes(&self) -> usize {
        self.first
            .iter()
            .map(|shares| size_of_val(&shares[..]) + 100)
            .sum()
    }

    /// Each band takes the share of the one that it was part of. With no start, that is half its cost.
    pub fn shares(start: Option<&Self>, banded: &Banded) -> Vec<Vec<f32>> {
        let mut shares = Vec::new();
        for (chain, bands) in banded.chains.iter().enumerate() {
            if banded.block.chains[chain].starts_free() {
                shares.push(vec![0.0; bands.costs.len()]);
                continue;
            }
            let Some(start) = start else {
                shares.push(bands.costs.iter().map(|&cost| cost as f32 / 2.0).collect());
                continue;
            };
            let earlier = bands_of(banded.block, &start.states, chain, start.precision);
            let mut earlier = earlier.zip(&start.first[chain]).peekable();
            let inherited = bands.states.iter().map(|band| {
                while earlier.next_if(|(old, _)| old[1] < band[0]).is_some() {}
                earlier.peek().map_or(0.0, |(_, share)| **share)
            });
            shares.push(inherited.collect());
        }
        shares
    }
}

impl Drop for WarmStart {
    fn drop(&mut self) {
        self.held.fetch_sub(self.bytes(), Relaxed);
    }
}
