//! The rows that tie trenches into different vertices together: the limit on roots, and for each
//! required edge, that it is dug one way or the other.
//!
//! The model gives a required edge a discount that dwarfs all other costs, and would drown them in
//! floating point. Here it costs nothing, and its row finds the discount that is enough.

use crate::model::{Graph, Kind};
use std::collections::BTreeMap;

/// The row of an arc that is in none. Its price stays 0.
pub const NO_ROW: u32 = 0;
const ROOT_LIMIT: u32 = 1;

/// `sign` times the sum of its trenches is at most `limit`.
#[derive(Clone, Copy, Default)]
pub struct SideRow {
    pub sign: f32,
    pub limit: f32,
    /// Like a terminal's: how large its price is apt to be.
    pub weight: f32,
    pub price: f32,
}

#[derive(Clone)]
pub struct SideRows {
    pub rows: Vec<SideRow>,
    /// By the number of the edge.
    required: BTreeMap<u32, u32>,
    /// The whole cost of the required edges, which is below zero.
    pub offset: f64,
}

impl SideRows {
    pub fn new(graph: &Graph, root_price: f32, discounts: &BTreeMap<u32, f32>) -> Self {
        let mut rows = vec![SideRow::default(); 2];
        if let Some(limit) = graph.openings {
            rows[ROOT_LIMIT as usize] = SideRow {
                sign: 1.0,
                limit: limit as f32,
                weight: (graph.len() as f32 / limit.max(1) as f32).max(1.0),
                price: root_price,
            };
        }
        let (mut required, mut offset) = (BTreeMap::new(), 0.0);
        for arc in graph.arcs.iter().filter(|arc| arc.trench < 0) {
            required.entry(arc.id / 2).or_insert_with(|| {
                offset += arc.trench as f64;
                rows.push(SideRow {
                    sign: -1.0,
                    limit: -1.0,
                    weight: 1.0,
                    price: discounts.get(&(arc.id / 2)).copied().unwrap_or(0.0),
                });
                rows.len() as u32 - 1
            });
        }
        Self {
            rows,
            required,
            offset,
        }
    }

    #[inline]
    pub fn of(&self, graph: &Graph, arc: usize) -> u32 {
        let arc = &graph.arcs[arc];
        if arc.trench < 0 {
            self.required[&(arc.id / 2)]
        } else if arc.kind == Kind::Opening && graph.openings.is_some() {
            ROOT_LIMIT
        } else {
            NO_ROW
        }
    }

    /// What a row adds to the cost of each of its trenches.
    #[inline]
    pub fn charge(&self, row: u32) -> f32 {
        let row = &self.rows[row as usize];
        row.sign * row.price
    }

    /// What the rows take off the bound.
    pub fn allowance(&self) -> f64 {
        let allowance = |row: &SideRow| f64::from(row.price) * f64::from(row.limit);
        self.rows.iter().map(allowance).sum()
    }

    pub fn root_price(&self) -> f32 {
        self.rows[ROOT_LIMIT as usize].price
    }

    /// The price of each required edge's row, by the number of the edge.
    pub fn discounts(&self) -> BTreeMap<u32, f32> {
        let price = |(&edge, &row): (&u32, &u32)| (edge, self.rows[row as usize].price);
        self.required.iter().map(price).collect()
    }
}
