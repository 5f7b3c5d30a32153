//! What the crates `python` and `c` in this folder share. It is no part of the library's interface.
//!
//! A binding runs the command's own code on the command's own options, so that all three give one
//! result. The work is a [`Job`] on a thread of its own, and the caller's thread stays free for
//! signals and callbacks.

mod calls;
mod files;
mod job;
mod notes;
mod product;
mod recipe;
mod settings;
mod stored;

pub use crate::cli::run as run_command;
pub use crate::formats::listing::{Listing, add_outline, field_of, set_amount};
pub use calls::{Call, generate, read_trace};
pub use files::File;
pub use job::{Event, Job, Worker, gap};
pub use notes::warnings_of;
pub use product::{PlacedPoint, Product, Solved};
pub use recipe::{Base, Recipe};
pub use settings::{Keyword, Setting, check_setting, keywords};
