//! The Lagrangian bound, on which every pruning and fixing rests.
//!
//! For any multipliers `w[k, a] >= 0`, charge terminal `k`'s cable `w[k, a]` for taking arc `a`, and refund the sum over
//! `k` to whoever digs `a`. No layout gets dearer, since cables run only in trenches. Cables and trenches can then be
//! chosen apart: a shortest path for each terminal, and a cheapest arborescence. All of it is whole-number arithmetic.

mod arborescence;
mod ascent;
mod lagrangian;
mod multipliers;
mod paths;
mod steps;
mod subgradient;

pub(super) use ascent::dual_ascent;
pub(super) use lagrangian::Lagrangian;
pub(super) use multipliers::{Entry, Multipliers};
pub(super) use subgradient::{Best, Goal, Subgradient};

/// The bound of a graph with no layout.
pub(super) const INFINITE: i128 = crate::certificate::LARGEST as i128;
