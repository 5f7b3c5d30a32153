//! Every column has a number, by its head, arc and load. None is stored: there can be tens of
//! millions, and each follows from its arc.

use super::classes::{Classes, Slot};
use crate::model::{Graph, Kind, Meaning, Model};
use std::collections::HashMap;
use std::ops::Range;

#[derive(Clone, Copy, Debug, Default)]
pub struct Column {
    pub arc: u32,
    pub kind: Kind,
    pub tail: u32,
    /// The vertex whose choice it is. Beyond the graph's vertices, it is a terminal's *share*: its
    /// choice of the root that its cables end at, whose opening is the `arc`.
    pub head: u32,
    pub load: u32,
    /// The ends of its class.
    pub least: u32,
    pub most: u32,
    pub cost: i128,
}

pub struct Numbering {
    /// By arc, and then the number after the last arc's.
    first: Vec<u32>,
    /// By arc: the place of its slots in `patterns`, which arcs with one range of loads share.
    pattern: Vec<u32>,
    patterns: Vec<Vec<Slot>>,
    /// For each arc in turn: what a cable costs, and then each of so many sizes.
    costs: Vec<i64>,
    sizes: usize,
    /// They come after those of the arcs.
    pub shares: Vec<Column>,
}

impl Numbering {
    /// `range` gives the least and the greatest load of each arc. `None` with more than `most`.
    pub fn new(
        model: &Model,
        graph: &Graph,
        classes: &Classes,
        range: impl Fn(usize) -> [u32; 2],
        most: usize,
    ) -> Option<Self> {
        let problem = model.problem;
        let mut sizes = problem.sizes.ends();
        sizes.extend(sizes.is_empty().then_some(0));
        let (mut first, mut pattern, mut costs) = (vec![0], Vec::new(), Vec::new());
        let (mut patterns, mut known, mut count) = (Vec::new(), HashMap::new(), 0);
        for (index, arc) in graph.arcs.iter().enumerate() {
            let own = *known.entry(range(index)).or_insert_with_key(|&range| {
                patterns.push(classes.slots(range, &sizes));
                patterns.len() - 1
            });
            count += patterns[own].len();
            if count > most || costs.len() > most {
                return None;
            }
            first.push(count as u32);
            pattern.push(own as u32);
            if let Meaning::Trench(link) = model.meaning(arc.id) {
                let edge = problem.network.edge(link.edge);
                costs.push(model.scale.whole(problem.cable_price(), edge.cable));
                costs.extend(
                    sizes
                        .iter()
                        .map(|&size| model.whole_trench(&edge, size.into())),
                );
            } else {
                costs.push(0);
                costs.extend(sizes.iter().map(|_| arc.trench));
            }
        }
        Some(Self {
            first,
            pattern,
            patterns,
            costs,
            sizes: sizes.len(),
            shares: Vec::new(),
        })
    }

    pub fn of_arc(&self, arc: u32) -> Range<u32> {
        self.first[arc as usize]..self.first[arc as usize + 1]
    }

    pub fn of_shares(&self) -> Range<u32> {
        let first = self.first[self.first.len() - 1];
        first..first + self.shares.len() as u32
    }

    /// The columns of an arc, each with its cost.
    #[inline]
    pub fn slots(&self, arc: u32) -> impl Iterator<Item = (&Slot, i128)> {
        let costs = &self.costs[arc as usize * (self.sizes + 1)..];
        let slots = self.patterns[self.pattern[arc as usize] as usize].iter();
        slots.map(|slot| (slot, cost(slot, costs)))
    }

    /// The `numbers` must rise.
    pub fn columns(&self, graph: &Graph, numbers: &[u32]) -> Vec<Column> {
        let (mut arc, shares) = (0, self.of_shares());
        let column = |&number: &u32| {
            if shares.contains(&number) {
                return self.shares[(number - shares.start) as usize];
            }
            if self.first[arc + 1] <= number {
                arc += self.first[arc + 1..].partition_point(|&first| first <= number);
            }
            let slots = &self.patterns[self.pattern[arc] as usize];
            let (slot, own) = (
                &slots[(number - self.first[arc]) as usize],
                &graph.arcs[arc],
            );
            Column {
                arc: arc as u32,
                kind: own.kind,
                tail: own.tail,
                head: own.head,
                load: slot.load,
                least: slot.least,
                most: slot.most,
                cost: cost(slot, &self.costs[arc * (self.sizes + 1)..]),
            }
        };
        numbers.iter().map(column).collect()
    }
}

/// `costs` start with those of the slot's arc.
#[inline]
fn cost(slot: &Slot, costs: &[i64]) -> i128 {
    i128::from(costs[1 + slot.size as usize]) + i128::from(slot.load) * i128::from(costs[0])
}
