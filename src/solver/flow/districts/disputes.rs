//! Finding the borders that have cost the bound, so that the next districts do without them.
//!
//! If the best layouts of all districts agreed on the trenches that they share, they would be one
//! layout of the whole, at the sum of their costs. What is missing of the bound lies where they differ.

use super::District;
use crate::collections::Sets;
use crate::model::{Graph, Tree};
use crate::solver::tuning::districts::LARGE_DISPUTE;
use std::collections::BTreeMap;

/// By label: a group for each vertex. Neighbours that dispute much are in one.
pub fn regrouped(whole: &Graph, districts: &[(&District, &Tree)]) -> Vec<u32> {
    let mut owners = vec![0; whole.len()];
    for (number, (district, _)) in districts.iter().enumerate() {
        for vertex in district.own_vertices() {
            owners[vertex as usize] = number;
        }
    }
    // The shares of the trenches that one of two neighbours digs, and the other does not.
    let mut disputed: BTreeMap<[usize; 2], f64> = BTreeMap::new();
    for (number, &(guest, layout)) in districts.iter().enumerate() {
        for vertex in guest.border() {
            let owner = owners[vertex as usize];
            let (host, hosts_layout) = districts[owner];
            for arc in whole.real_entering(vertex) {
                if layout.holds(&guest.graph, guest.arc(arc))
                    != hosts_layout.holds(&host.graph, host.arc(arc))
                {
                    let share = guest.graph.arcs[guest.arc(arc)].trench as f64;
                    *disputed
                        .entry([number.min(owner), number.max(owner)])
                        .or_default() += share;
                }
            }
        }
    }
    let largest = disputed.values().copied().fold(0.0, f64::max);
    let mut groups = Sets::new(districts.len());
    // Each search must have fewer districts than the last, or they would never end.
    if disputed.is_empty() {
        for number in 1..districts.len() as u32 {
            groups.join(number, 0);
        }
    }
    for ([one, other], amount) in disputed {
        if amount >= LARGE_DISPUTE * largest {
            groups.join(one as u32, other as u32);
        }
    }
    let last = whole.labels.iter().copied().max().unwrap_or(0);
    let mut by_label = vec![0; last as usize + 1];
    for vertex in whole.vertices() {
        let group = groups.find(owners[vertex as usize] as u32);
        by_label[whole.labels[vertex as usize] as usize] = group;
    }
    by_label
}
