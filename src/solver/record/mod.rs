//! What a solve tells of itself: progress, the certificate and the trace.
//!
//! Parts work side by side, so each keeps a [`Journal`]. The [`Recorder`] takes the journals in a
//! fixed order, and so the output is the same on any number of threads.

mod books;
mod journal;
mod ledger;
mod recorder;
mod section;
mod stream;
mod tracer;

pub use books::{Books, Findings, Notebook};
pub use journal::{Counting, Journal, Traced};
pub use ledger::Account;
pub use recorder::{Ending, Outputs, Overseer, Recorder};
pub use section::{Section, write_refutation};
