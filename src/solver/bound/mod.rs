//! The exact Lagrangian bound L(w), on which every pruning and fixing rests.
//!
//! For any multipliers `w[k, a] >= 0`, charge terminal `k`'s cable `w[k, a]` for taking arc `a`,
//! and refund the sum over `k` to whoever digs `a`. No layout gets dearer, since cables run only in
//! trenches. Cables and trenches can then be chosen apart: a shortest path for each terminal, and a
//! cheapest arborescence. This is the Lagrangian relaxation (Geoffrion, 1974) of the directed
//! multicommodity formulation (Wong, 1984), in whole-number arithmetic. Where multipliers come from
//! potentials, `path_bounds` stand in for the paths. Under limits, `choices` and `draws` have
//! the bounds.
//!
//! Only this module can make a [`Proven`], and nothing else closes a node.

mod arborescence;
mod best;
mod choices;
pub mod draws;
mod lagrangian;
mod multipliers;
mod path_bounds;
mod paths;
mod priced;
mod proof;
mod reduced_paths;
mod screen;
pub mod undirected;

pub use arborescence::Arborescence;
pub use best::{Best, Claim};
pub use choices::ChoiceBound;
pub use lagrangian::Lagrangian;
pub use multipliers::{Entry, Multipliers};
pub use priced::{Levels, Priced, Room};
pub use proof::ProofLog;

use super::context::Context;
use crate::model::Graph;

/// The bound of a graph with no layout.
pub const INFINITE: i128 = crate::certificate::LARGEST as i128;

/// A whole cost that no layout of some graph or node is below.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Proven(i128);

impl Proven {
    /// What holds before any work.
    pub const NOTHING: Self = Self(-INFINITE);
    /// The bound of an empty set of nodes.
    pub const OF_NO_NODES: Self = Self(INFINITE);

    pub fn get(self) -> i128 {
        self.0
    }

    /// The same once layouts that reach the `cutoff` may have been left out.
    pub fn at_most(self, cutoff: i128) -> Self {
        Self(self.0.min(cutoff).max(-INFINITE))
    }

    /// Whether it rules out every layout that is cheaper than `cutoff`.
    pub fn reaches(self, cutoff: i128) -> bool {
        self > Self::NOTHING && self.0 >= cutoff
    }
}

/// The bound of a graph from those of all its `districts`.
pub fn gathered(
    context: &Context,
    graph: &Graph,
    districts: impl Iterator<Item = Proven>,
) -> Proven {
    let mut sum = graph.constant;
    for bound in districts {
        if bound == Proven::NOTHING {
            return Proven::NOTHING;
        }
        sum += bound.0;
    }
    Proven(context.scale.round_up(sum).clamp(-INFINITE, INFINITE))
}
