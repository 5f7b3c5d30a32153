//! Layouts of a sparse graph under sizes and capacities, by the [bound over draws](super::bound::draws).
//!
//! An LP conserves loads only on average, so a sliver of a huge cable can serve a whole quarter at
//! that cable's low price. This search needs no LP. Each block with a cycle is a task of its own.
//!
//! | Module | Job |
//! |---|---|
//! | `task` | The split into blocks, and the turns of each. Start there |
//! | `node` | Bounding a node, and making its children |
//! | `division` | What to branch on |
//! | `sweeps` | Finding good shares |
//! | `warm_start` | The shares that a node leaves to those below it |
//! | `cycles` | Layouts, by annealing |

mod cycles;
mod division;
mod node;
mod sweeps;
mod task;
mod warm_start;

pub use task::{Blocks, Purpose};
