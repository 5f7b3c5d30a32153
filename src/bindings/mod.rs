//! What the crates `python`, `c` and `js` in this folder share. It is no part of the library's interface.
//!
//! A binding runs the same `jobs` as the command. Where there are threads, the work is a `Job` on one
//! of its own, and the caller's thread stays free for signals and callbacks.

mod drawing;
#[cfg(not(target_family = "wasm"))]
mod job;
#[cfg(not(target_family = "wasm"))]
mod notes;
mod product;
#[cfg(not(target_family = "wasm"))]
mod stored;

pub use crate::formats::listing::{Listing, add_outline, field_of, set_amount};
pub use crate::listener::listening;
#[cfg(target_family = "wasm")]
pub use crate::system::{now, wasm::Machine, wasm::files};
pub use drawing::drawing;
#[cfg(not(target_family = "wasm"))]
pub use job::{Event, Job, Worker};
pub use product::PlacedPoint;

/// `(cost - lower_bound) / cost`, as in a result.
pub fn gap(progress: &crate::Progress) -> f64 {
    crate::solver::relative_gap(progress.cost, progress.lower_bound)
}
