//! What the crates `python` and `c` in this folder share. It is no part of the library's interface.
//!
//! A binding runs the same `jobs` as the command. The work is a [`Job`] on a thread of its own, and
//! the caller's thread stays free for signals and callbacks.

mod job;
mod notes;
mod product;
mod stored;

pub use crate::formats::listing::{Listing, add_outline, field_of, set_amount};
pub use crate::listener::listening;
pub use job::{Event, Job, Worker, gap};
pub use product::PlacedPoint;
