//! All that the library asks of the machine: the time, threads, the memory in use, and files.
//! A port to a machine that lacks one of them changes this folder alone.

pub(crate) mod disk;
#[cfg(feature = "jobs")]
pub(crate) mod drafts;
pub(crate) mod output;
#[cfg(feature = "jobs")]
pub(crate) mod relay;
pub(crate) mod threads;

pub(crate) use std::time::Instant;

pub(crate) fn now() -> Instant {
    Instant::now()
}

/// What the whole process holds, or 0 where the system does not say.
pub(crate) fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}
