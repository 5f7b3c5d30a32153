//! The bound of a `duals` step: the rows' sides, and the cheapest choice of each vertex.

use super::choices::{Choice, Choices};
use super::duals::{Reduced, down};
use crate::certificate::check::{Check, NO_LAYOUT, ensure};

pub(super) struct Total<'a> {
    choices: &'a Choices,
    /// The reduced cost of each choice so far.
    pub costs: Vec<i128>,
    /// The least of those by vertex, and then again for its shares.
    cheapest: Vec<Option<i128>>,
    sides: i128,
    detour_price: Vec<i128>,
}

impl<'a> Total<'a> {
    pub fn new(choices: &'a Choices) -> Self {
        Self {
            choices,
            costs: Vec::new(),
            cheapest: vec![None; 2 * choices.graph.vertices.len()],
            sides: 0,
            detour_price: Vec::new(),
        }
    }

    fn chooser(&self, choice: &Choice) -> usize {
        let graph = &self.choices.graph;
        match choice.share_of {
            Some(terminal) => graph.vertices.len() + terminal as usize,
            None => graph.arcs[choice.arc].head as usize,
        }
    }

    /// Every batch has had the same rows, and so has the same sides and prices.
    pub fn add(&mut self, batch: Reduced) {
        for choice in &batch.left {
            let of_load = (choice.least * choice.per_cable).min(choice.most * choice.per_cable);
            let (cost, chooser) = (choice.fixed + of_load, self.chooser(choice));
            let known = &mut self.cheapest[chooser];
            *known = Some(known.map_or(cost, |known| known.min(cost)));
            self.costs.push(cost);
        }
        (self.sides, self.detour_price) = (batch.sides, batch.detour_price);
    }

    pub fn cheapest_beside(&self, choice: &Choice) -> i128 {
        self.cheapest[self.chooser(choice)].unwrap_or(0)
    }

    pub fn bound(&self) -> Check<i128> {
        let (graph, count) = (&self.choices.graph, self.choices.graph.vertices.len());
        let mut bound = Some(self.sides);
        for vertex in 1..count {
            let longest_detour = self.choices.longest_detour[vertex];
            let of_share = if self.choices.has_shares && graph.vertices[vertex].1 > 0 {
                self.cheapest[count + vertex]
            } else {
                Some(0)
            };
            let (Some(of_arc), Some(of_share), 0..) =
                (self.cheapest[vertex], of_share, longest_detour.unwrap_or(0))
            else {
                return Ok(NO_LAYOUT);
            };
            let price = self.detour_price[vertex].min(0);
            ensure!(
                price == 0 || longest_detour.is_some(),
                "the paths of vertex {vertex} have too large duals"
            );
            let of_detour = price.checked_mul(longest_detour.unwrap_or(0)).map(down);
            bound = bound
                .zip(of_detour)
                .and_then(|(bound, of_detour)| bound.checked_add(of_arc + of_share + of_detour));
        }
        let bound = bound.filter(|bound| bound.unsigned_abs() < 1 << 125);
        Ok(bound.ok_or("its duals are too large")?)
    }
}
