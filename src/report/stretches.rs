//! The trenches that schedules and drawings list. Along streets, one runs from a fork to the next.

use super::Solved;
use crate::problem::{Drops, Position, Role, Trench};

/// Trenches of the layout in a row, each starting where the one before it ends.
pub(super) struct Stretch<'a> {
    pub parts: &'a [Trench],
}

impl<'a> Stretch<'a> {
    /// All parts have its cables and its factor.
    pub fn first(&self) -> &'a Trench {
        &self.parts[0]
    }

    pub fn last(&self) -> &'a Trench {
        &self.parts[self.parts.len() - 1]
    }

    pub fn sum(&self, amount: impl Fn(&Trench) -> f64) -> f64 {
        self.parts.iter().fold(0.0, |sum, part| sum + amount(part))
    }

    pub fn length(&self) -> f64 {
        self.sum(|part| part.length)
    }

    pub fn soft_crossings(&self) -> u32 {
        self.parts.iter().map(|part| part.soft_crossings).sum()
    }

    /// The names of the junctions that it passes.
    pub fn via(&self) -> String {
        self.parts[1..]
            .iter()
            .map(|part| part.from.as_str())
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn route(&self, solved: &Solved) -> Vec<Position> {
        let mut route = solved.route(self.first());
        for part in &self.parts[1..] {
            route.extend(solved.route(part).into_iter().skip(1));
        }
        route
    }
}

impl<'a> Solved<'a> {
    pub fn follows_streets(&self) -> bool {
        self.problem.network.follows_streets
    }

    /// Whether it joins a terminal or a root to the street.
    pub fn is_drop(&self, trench: &Trench) -> bool {
        self.problem.network.edge(trench.link.edge).is_drop
    }

    /// Whether its drops say what they cross.
    pub fn has_clear_drops(&self) -> bool {
        self.problem.scenario.drops == Drops::Clear
    }

    pub fn kind(&self, trench: &Trench) -> &'static str {
        if self.is_drop(trench) {
            "drop"
        } else {
            "street"
        }
    }

    /// They are T1, T2, … in this order.
    pub fn stretches(&self) -> Vec<Stretch<'a>> {
        let trenches = &self.layout().trenches;
        let mut leaving = vec![0; self.problem.vertex_count()];
        for trench in trenches {
            leaving[trench.link.from as usize] += 1;
        }
        // The layout is in depth-first order, so the parts of a stretch are side by side.
        let goes_on = |before: &Trench, after: &Trench| {
            self.follows_streets()
                && before.link.to == after.link.from
                && leaving[after.link.from as usize] == 1
                && self.problem.vertices()[after.link.from as usize].role == Role::Junction
                && !self.is_drop(before)
                && !self.is_drop(after)
                && before.built == after.built
                && self.problem.vertices()[after.link.from as usize]
                    .laid
                    .is_none()
                && (before.trench_factor, before.size_load)
                    == (after.trench_factor, after.size_load)
        };
        trenches
            .chunk_by(goes_on)
            .map(|parts| Stretch { parts })
            .collect()
    }
}
