//! Layouts under limits on cables, feeders, branches, reach and crossings.
//!
//! Such limits make the usual reductions unsound, since a subtree can no longer be hung anywhere.
//! So the search here has a model of its own, which none of them can be applied to. Each vertex
//! makes one *choice*: an arc into it, and how many cables that carries (Gouveia, 1995).
//!
//! | Module | Job |
//! |---|---|
//! | `task`, `node` | The turns of the search, and its nodes. Start there |
//! | `cut_and_price` | The rounds that solve one node |
//! | `choices`, `classes`, `measures`, `numbering` | The choices, as the columns of an LP |
//! | `selection`, `unlisted` | Those that a node has left |
//! | `constraints` | A file for each limit: its rows, its penalty and its words |
//! | `rows`, `terms` | The rows that all share, and why each is valid |
//! | `relaxation`, `columns`, `solution` | A node's LP, on the few columns that pricing has brought in |
//! | `duals` | The exact bound from its duals |
//! | `load_cuts`, `path_cuts`, `separation` | Finding the rows that it violates |
//! | `division` | What to branch on |
//! | `exhaustion` | How to go on where the LP cannot |
//! | `greedy`, `anneal`, `neighbourhoods` | Layouts: at once, by local search, and by small searches |

mod anneal;
mod capacities;
mod choices;
mod classes;
mod columns;
mod constraints;
mod cut_and_price;
mod division;
mod duals;
mod exhaustion;
mod greedy;
mod load_cuts;
mod measures;
mod near_arcs;
mod neighbourhoods;
mod node;
mod numbering;
mod path_cuts;
mod relaxation;
mod rows;
mod selection;
mod separation;
mod solution;
mod task;
mod terms;
mod unlisted;

pub use anneal::{Annealed, Annealer, Annealing, Run};
pub use choices::Choices;
pub use constraints::{shortest_cables, simple_reason};
pub use greedy::greedy_layout;
pub use task::CapacitatedRoot;

use capacities::Capacities;
use division::{Division, History, divide};
use numbering::Column;
use relaxation::{Relaxation, Stance, Start};
use rows::{Row, Tally};
use selection::{Kept, Selection};
use separation::{trace_cut, violated};
use solution::Solution;
use unlisted::Unlisted;
