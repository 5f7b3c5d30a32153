//! The drops that join points to the streets.
//!
//! `nearest` makes straight ones. `clear` chooses among the ways that `search` finds through the
//! `surroundings`.

mod clear;
mod nearest;
mod search;
mod span;
mod surroundings;

use super::plan::Plan;
use crate::control::Watch;
use crate::error::{Result, bad_input, listed, quoted};
use crate::figures::counted;
use crate::listener::warning;
use crate::problem::{Drops, Position, Role, Scenario, length_of};
use crate::site::vertices::Placed;
use crate::site::{Frame, Site};

/// A longer drop most likely means a missing street, or a point in another system. In metres.
const LONG_DROP: f64 = 250.0;

pub(super) struct Drop {
    pub vertex: u32,
    /// The node where it meets the street.
    pub tap: u32,
    /// From the tap to the point, or to its wall.
    pub line: Vec<Position>,
    /// In words, if it is not clear.
    pub crosses: Option<String>,
}

#[derive(Default)]
pub(super) struct Connections {
    /// By vertex, and the shortest first.
    pub drops: Vec<Drop>,
    /// The roots that stand on a street, each with its node.
    pub on_street: Vec<(u32, u32)>,
    /// The nodes where trenches of a built plan end.
    pub built_forks: Vec<u32>,
}

/// The points that need drops, and what is known of them.
struct Points<'a> {
    site: &'a Site,
    scenario: &'a Scenario,
    frame: &'a Frame,
    placed: &'a Placed<'a>,
    /// Each vertex with its position, but for those that stand for root lines.
    all: Vec<(u32, Position)>,
}

pub(super) fn connect(
    plan: &mut Plan,
    site: &Site,
    scenario: &Scenario,
    frame: &Frame,
    placed: &Placed,
    watch: &Watch,
) -> Result<Connections> {
    let mut positions: Vec<_> = placed
        .vertices
        .iter()
        .map(|vertex| vertex.position)
        .collect();
    for root in plan.lines.iter().filter_map(|line| line.root) {
        positions[root as usize] = None;
    }
    let points = Points {
        site,
        scenario,
        frame,
        placed,
        all: (0..)
            .zip(positions)
            .filter_map(|(vertex, at)| Some((vertex, at?)))
            .collect(),
    };
    let connections = match scenario.drops {
        Drops::Clear => clear::connect(plan, &points, watch)?,
        Drops::Nearest => nearest::connect(plan, &points, watch)?,
    };
    points.check_lengths(&connections.drops)?;
    points.warn_of_crossings(&connections.drops);
    Ok(connections)
}

fn no_street_takes_drops<T>() -> Result<T> {
    bad_input!(
        "no street takes drops, as each has `drops` = no or is a tunnel or a bridge; give some street `drops` = yes"
    )
}

impl Points<'_> {
    fn role(&self, vertex: u32) -> Role {
        self.placed.vertices[vertex as usize].role
    }

    fn name(&self, vertex: u32) -> &str {
        &self.placed.vertices[vertex as usize].name
    }

    fn label(&self, vertex: u32) -> String {
        match self.site.points.get(vertex as usize) {
            Some(point) => point.label(),
            None => format!("⟦--root {}⟧", quoted(self.name(vertex))),
        }
    }

    /// What `--max-drop` allows a point.
    fn longest_drop(&self, vertex: u32) -> Option<f64> {
        let metres = self
            .scenario
            .max_drop
            .filter(|_| self.role(vertex) == Role::Terminal)?;
        Some(metres * self.frame.metre())
    }

    fn check_lengths(&self, drops: &[Drop]) -> Result<()> {
        let (mut beyond_limit, mut doubtful) = (Vec::new(), Vec::new());
        for own in drops.chunk_by(|a, b| a.vertex == b.vertex) {
            let (vertex, length) = (own[0].vertex, length_of(&own[0].line));
            match self.longest_drop(vertex) {
                Some(longest) if length > longest => beyond_limit.push((length, vertex)),
                None if length > LONG_DROP * self.frame.metre() => doubtful.push((length, vertex)),
                _ => {}
            }
        }
        if let Some((fault, length)) = self.farthest(&beyond_limit) {
            bad_input!(
                "{fault}; add the missing streets, or raise ⟦--max-drop⟧ to {}",
                (length / self.frame.metre()).ceil()
            );
        }
        if let Some((doubt, _)) = self.farthest(&doubtful) {
            warning!(
                "{doubt}; check its coordinates and the streets, or say with ⟦--max-drop⟧ how far is right"
            );
        }
        Ok(())
    }

    /// The farthest of some points in words, and the length of its drop.
    fn farthest(&self, far: &[(f64, u32)]) -> Option<(String, f64)> {
        let &(length, vertex) = far.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let others = match far.len() {
            1 => String::new(),
            count => format!(", the farthest of {count} that are too far"),
        };
        let way = match self.scenario.drops {
            Drops::Clear => " that it can reach",
            Drops::Nearest => "",
        };
        let (label, distance) = (self.label(vertex), self.frame.length_in_words(length));
        let words = format!("{label} is {distance} from the nearest street{way}{others}");
        Some((words, length))
    }

    fn warn_of_crossings(&self, drops: &[Drop]) {
        let crossing = drops.iter().filter(|drop| drop.crosses.is_some());
        let names: Vec<&str> = crossing.map(|drop| self.name(drop.vertex)).collect();
        if !names.is_empty() {
            warning!(
                "no clear way was found for {}: {}; `crosses` in the trenches says what is in the way",
                counted(names.len(), "drop"),
                listed(names)
            );
        }
    }
}
