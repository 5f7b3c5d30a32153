//! Layouts under limits on cables, feeders, reach and crossings.
//!
//! Such limits make the usual reductions unsound, since a subtree can no longer be hung anywhere.
//! So the search here has a model of its own, which none of them can be applied to. Each vertex
//! makes one *choice*: an arc into it, and how many cables that carries (Gouveia, 1995).
//!
//! | Module | Job |
//! |---|---|
//! | `choices`, `selection` | The choices, as the columns of an LP |
//! | `rows` | The families of rows, and why each is valid |
//! | `relaxation`, `columns` | A node's LP, on the few columns that pricing has brought in |
//! | `point` | The LP's solution |
//! | `load_cuts`, `path_cuts`, `separation` | Finding the rows that it violates |
//! | `division` | What to branch on |
//! | `exhaustion` | How to go on where the LP cannot |
//! | `greedy` | A first layout, before anything slow |
//! | `ways`, `forest`, `walk`, `anneal` | Layouts by local search |
//! | `neighbourhoods` | Layouts by small searches near the best |
//! | `reasons` | Simple reasons why there is no layout |

mod anneal;
mod capacities;
mod choices;
pub mod columns;
mod corridor;
mod division;
pub mod exhaustion;
mod forest;
mod greedy;
mod load_cuts;
mod neighbourhoods;
mod path_cuts;
mod point;
mod reasons;
mod relaxation;
mod rows;
mod selection;
mod separation;
mod walk;
mod ways;

pub use anneal::{Annealed, Annealer};
pub(crate) use capacities::Capacities;
pub use choices::{Choices, Column};
pub use division::{Division, History, divide};
pub use greedy::greedy_layout;
pub use load_cuts::Effort;
pub use neighbourhoods::Neighbourhoods;

pub use point::Point;
pub use reasons::{shortest_cables, simple_reason};
pub use relaxation::{Relaxation, Stance, Start};
pub use rows::{Row, Tally};
pub use selection::{Kept, Selection};
pub use separation::{trace_cut, violated};
