//! The bounds without limits, on the directed multicommodity flow formulation.
//!
//! Each method here only proposes multipliers. `bound` evaluates whatever they find.
//!
//! | Module | Job |
//! |---|---|
//! | `stages` | What a turn does. Start there |
//! | `part` | One independent piece of the problem, and its reductions |
//! | `pricing` | The first stage on a dense graph |
//! | `ascent` | The first multipliers |
//! | `primal_dual`, `by_steps` | Steps that improve them: at the root, and at each node |
//! | `cuts`, `by_lp` | The LP, whose duals are multipliers too, and branch and cut on it |
//! | `location` | Bids and swaps for the roots |
//! | `districts` | Parts of a graph whose bounds add up, though trenches join them |
//! | `layouts` | When layouts are sought, and from what |

mod ascent;
mod by_lp;
mod by_steps;
pub mod cuts;
mod districts;
mod layouts;
mod location;
mod part;
mod pricing;
mod primal_dual;
mod stages;

pub use ascent::dual_ascent;
pub use pricing::Pricing;
pub use stages::OpenPart;
