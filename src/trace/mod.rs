//! The record of a search: its events, and reading them back.

mod event;
#[cfg(feature = "cli")]
mod read;

pub use event::TraceDetail;
pub(crate) use event::{
    Ends, Event, FORMAT, Family, Fate, Header, Line, OPENED, Outline, Rule, Source, TraceVertex, UNUSED, VERSION,
};
#[cfg(feature = "cli")]
pub(crate) use read::Trace;
