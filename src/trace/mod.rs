//! The record of a search: its events, and reading them back.

mod event;
mod read;

pub use event::TraceDetail;
pub(crate) use event::{
    Counted, Ends, Event, FORMAT, Family, Fate, Header, Line, OPENED, Outline, Rule, Source,
    Subject, TraceVertex, UNUSED, VERSION,
};
pub use read::Trace;
