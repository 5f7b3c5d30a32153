//! What an earlier plan has built. A problem that extends it prices only what is added.

use super::{Edge, Position, Problem, Role, Vertex};

/// Cables that lie in the ground already.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Laid {
    pub cables: u64,
    /// Where terminals have no loads, it is `cables`.
    pub load: f64,
}

impl Laid {
    #[must_use]
    pub fn plus(self, cables: u64, load: f64) -> Self {
        Self {
            cables: self.cables + cables,
            load: in_thousandths(self.load + load),
        }
    }
}

/// Loads have three decimals, which sums and differences of doubles blur.
pub(crate) fn in_thousandths(load: f64) -> f64 {
    (1000.0 * load).round() / 1000.0
}

/// A trench that is dug. It is an edge of the graph only if new cables can use it.
#[derive(Clone, Debug)]
pub(crate) struct BuiltTrench {
    /// The one nearer the root first.
    pub ends: [u32; 2],
    /// Empty if an end has no position.
    pub route: Vec<Position>,
    pub length: f64,
    pub cable_length: f64,
    pub is_drop: bool,
    pub laid: Laid,
    /// What its duct, pipe or cable holds, if it has a size.
    pub size: Option<f64>,
}

impl Vertex {
    /// A terminal that has all its cables is a junction to the solver, and a terminal to the user.
    pub fn shown_role(&self) -> Role {
        if self.laid.is_some() {
            Role::Terminal
        } else {
            self.role
        }
    }
}

impl Edge {
    /// The length that a size cost is paid on.
    #[inline]
    pub fn duct_length(&self) -> f64 {
        if self.has_duct { 0.0 } else { self.cable }
    }
}

impl Problem {
    /// Its place in `Network::built`, if the edge is a built trench.
    pub(crate) fn built_along(&self, edge: &Edge) -> Option<usize> {
        Some(self.network.route(edge)?.built? as usize)
    }
}
