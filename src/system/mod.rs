//! All that the library asks of the machine: the time, threads, the memory in use, and files.
//! A port to a machine that lacks one of them changes this folder alone, as `wasm` does.

pub(crate) mod disk;
#[cfg(all(feature = "jobs", not(target_family = "wasm")))]
pub(crate) mod drafts;
#[cfg(not(target_family = "wasm"))]
pub(crate) mod output;
#[cfg(feature = "jobs")]
pub(crate) mod relay;
pub(crate) mod threads;
#[cfg(target_family = "wasm")]
pub(crate) mod wasm;

#[cfg(not(target_family = "wasm"))]
pub(crate) use std::time::Instant;
#[cfg(target_family = "wasm")]
pub(crate) use {
    wasm::{host_wants_stop, output, resident_bytes},
    web_time::Instant,
};

/// The clock.
pub fn now() -> Instant {
    Instant::now()
}

/// What the whole process holds, or 0 where the system does not say.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

/// Here another thread can throw a switch, so there is no one to ask.
#[cfg(not(target_family = "wasm"))]
#[inline]
pub(crate) fn host_wants_stop() -> bool {
    false
}

/// A large table as a `LazyLock`: part of the program, or in WebAssembly loaded when it is first needed.
macro_rules! table {
    ($name:literal, $path:expr) => {
        std::sync::LazyLock::new(|| {
            #[cfg(target_family = "wasm")]
            return $crate::system::wasm::load_table($name);
            #[cfg(not(target_family = "wasm"))]
            include_str!($path)
        })
    };
}
pub(crate) use table;
