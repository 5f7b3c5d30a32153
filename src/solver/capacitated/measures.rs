//! Other ways to count what a trench carries.
//!
//! With turbines of 8 and 9.5 MW, a load of 35 MW can only be two of each. So each kind is
//! conserved by itself, and so is their number. The LP does not know that from the loads: it takes
//! five of the one for about four of the other. A *measure* gives each kind a small weight, and has
//! flow rows and load cuts of its own.

use super::classes::Classes;
use crate::collections::NONE;

const OFFSETS: u32 = 4;

pub struct Measure {
    /// For each of the demands.
    pub weights: Vec<u32>,
    of_load: Vec<u32>,
}

impl Measure {
    /// Those that are worth having.
    pub fn all(classes: &Classes) -> Vec<Self> {
        let (kinds, fullest) = (classes.demands.len() as u32, classes.fullest);
        let do_all_fit = classes.demands.iter().all(|&demand| demand <= fullest);
        if !classes.skips_loads || kinds < 2 || !do_all_fit || fullest > 1 << 20 {
            return Vec::new();
        }
        // The first counts terminals. The others favour one kind or another, ever more slightly.
        let mut all = vec![vec![1; kinds as usize], (0..kinds).rev().collect()];
        all.extend((0..OFFSETS).map(|offset| (offset..offset + kinds).collect()));
        all.retain(|weights: &Vec<u32>| {
            weights
                .iter()
                .zip(&classes.demands)
                .all(|(weight, demand)| weight <= demand)
        });
        all.into_iter()
            .filter_map(|weights| Self::new(classes, weights))
            .collect()
    }

    /// `None` if some load is a sum in two ways that weigh differently.
    fn new(classes: &Classes, weights: Vec<u32>) -> Option<Self> {
        let mut of_load = vec![NONE; classes.fullest as usize + 1];
        of_load[0] = 0;
        for &load in classes
            .ends
            .iter()
            .take_while(|&&load| load <= classes.fullest)
        {
            let before = of_load[load as usize];
            for (demand, weight) in classes.demands.iter().zip(&weights) {
                if let Some(known) = of_load.get_mut((load + demand) as usize) {
                    if ![NONE, before + weight].contains(known) {
                        return None;
                    }
                    *known = before + weight;
                }
            }
        }
        Some(Self { weights, of_load })
    }

    /// Of a trench's load, or a terminal's demand.
    #[inline]
    pub fn of(&self, load: u32) -> u32 {
        self.of_load[load as usize]
    }
}
