//! The constraints on a layout, one in each file.
//!
//! A file has all that the solver knows of its constraint: the rows that the LP gets, each with its
//! record for the proof; the [`Penalty`] that local search pays for breaking it; and the words for
//! a site that cannot meet it. Whether a layout does meet it is for `Problem::check_layout` and the
//! checkers to say, which share no code with this.

mod branches;
mod corridor;
mod crossings;
mod feeders;
mod load;
mod reach;
mod required;
mod roots;

pub use branches::Ramp;
pub use corridor::Corridor;
pub use crossings::Conflicts;
pub use reach::shortest_cables;

use super::division::Candidates;
use super::exhaustion::Decided;
use super::near_arcs::{Arc, Arcs};
use super::{Choices, Row, Selection, Solution};
use crate::model::Model;
use crate::problem::Problem;

pub const ALL: [&dyn Constraint; KINDS] = [
    &load::Load,
    &required::Required,
    &feeders::Feeders,
    &branches::Branches,
    &roots::Roots,
    &crossings::Crossings,
    &reach::Reach,
];
pub const KINDS: usize = 7;
/// The excess of the first so many is known at once, and that of the rest after `settle`.
pub const QUICK_KINDS: usize = 5;

/// What a constraint adds to the search. One that the problem does not have adds nothing.
pub trait Constraint {
    /// A simple reason why no layout meets it, with the least value that might do. `shortest` has
    /// each point's shortest cable.
    fn objection(&self, _problem: &Problem, _shortest: &[f64]) -> Option<String> {
        None
    }

    /// Those that every node starts with.
    fn rows(&self, _model: &Model, _choices: &Choices) -> Vec<Row> {
        Vec::new()
    }

    /// Those that the `point` violates, and by how much. `left` are the node's columns.
    fn cuts(&self, _choices: &Choices, _left: &Selection, _point: &Solution) -> Vec<(Row, f64)> {
        Vec::new()
    }

    /// A cut that a node breaks whose arcs are all decided. It must find one if the constraint is
    /// broken and its `rows` do not show that, or the search could not close the node.
    fn cut_off(&self, _decided: &Decided) -> Option<Row> {
        None
    }

    /// What is worth branching on for its sake.
    fn divisions(
        &self,
        _model: &Model,
        _choices: &Choices,
        _left: &Selection,
        _point: &Solution,
    ) -> Candidates {
        Vec::new()
    }
}

pub fn simple_reason(problem: &Problem, shortest: &[f64]) -> Option<String> {
    let reason = ALL
        .iter()
        .find_map(|constraint| constraint.objection(problem, shortest))?;
    Some(reason + problem.closed_ways.as_deref().unwrap_or_default())
}

/// Follows by how much a changing forest breaks one constraint.
pub trait Penalty {
    /// 0 if the constraint is met.
    fn excess(&self) -> i64;

    /// How much excess weighs like one trench too many, at first.
    fn resolution(&self) -> f64 {
        1.0
    }

    /// The arc of that number now carries a `load`, or with a `sign` of −1 is no longer dug.
    fn dig(&mut self, _number: u32, _arc: &Arc, _load: i64, _sign: i32) {}

    /// An arc that stays dug has another load.
    fn reload(&mut self, _arc: &Arc, _before: i64, _after: i64) {}

    /// The arc now leads into its head, dug or not.
    fn hang(&mut self, _arc: &Arc) {}

    /// A terminal is now left out, or connected again. `settle` follows, with it as moved.
    fn leave_out(&mut self, _terminal: u32, _is_left_out: bool) {}

    /// Does the slow part of the work, after the subtrees of these vertices have `moved`.
    fn settle(&mut self, _moved: &[u32]) {}

    /// What has changed since `settle` was undone.
    fn forget(&mut self) {}
}

/// One for each constraint, in the order of [`ALL`].
#[derive(Clone)]
pub struct Penalties {
    load: load::Overload,
    required: required::Missing,
    feeders: feeders::TooManyLeaving,
    branches: feeders::TooManyLeaving,
    roots: roots::TooManyRoots,
    crossings: crossings::Crossed,
    reach: reach::TooFar,
}

impl Penalties {
    /// Of a forest with no arcs yet.
    pub fn new(
        problem: &Problem,
        conflicts: Option<std::sync::Arc<Conflicts>>,
        usual_length: f64,
    ) -> Self {
        Self {
            load: load::Overload::default(),
            required: required::Missing::new(problem),
            feeders: feeders::TooManyLeaving::new(problem, |limits| limits.max_feeders),
            branches: feeders::TooManyLeaving::new(problem, |limits| limits.max_branches),
            roots: roots::TooManyRoots::new(problem),
            crossings: crossings::Crossed::new(conflicts),
            reach: reach::TooFar::new(problem, usual_length),
        }
    }

    /// Once this is inlined, each type is known and no call is indirect.
    #[inline(always)]
    pub fn each<T>(&mut self, mut work: impl FnMut(&mut dyn Penalty) -> T) -> [T; KINDS] {
        [
            work(&mut self.load),
            work(&mut self.required),
            work(&mut self.feeders),
            work(&mut self.branches),
            work(&mut self.roots),
            work(&mut self.crossings),
            work(&mut self.reach),
        ]
    }
}
