//! Stopping work early: cancellation, the clock and memory.

use crate::error::{Error, ErrorKind, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A switch that stops a solve from another thread. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every solve that holds this switch to return its best layout and bound.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Time,
    Memory,
    Cancelled,
}

/// Polled by every long loop.
#[derive(Debug)]
pub(crate) struct Watch {
    started: Instant,
    time_limit: Option<Duration>,
    memory_limit: Option<u64>,
    cancel: Cancel,
    memory_read_at_ms: AtomicU64,
    memory_spent: AtomicBool,
}

/// How far past the time limit the work towards a first layout may run.
const GRACE: Duration = Duration::from_millis(600);
const MEMORY_POLL_MS: u64 = 10;

impl Watch {
    pub fn new(started: Instant, time_limit: Option<Duration>, memory_limit: Option<u64>, cancel: Cancel) -> Self {
        Self { started, time_limit, memory_limit, cancel, memory_read_at_ms: 0.into(), memory_spent: false.into() }
    }

    pub fn unlimited() -> Self {
        Self::new(Instant::now(), None, None, Cancel::new())
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn stop(&self) -> Option<Stop> {
        self.stop_after(Duration::ZERO)
    }

    pub fn stopped(&self) -> bool {
        self.stop().is_some()
    }

    /// For phases before the first layout, where stopping leaves nothing to return.
    pub fn check(&self, phase: &str) -> Result<()> {
        let cause = match self.stop_after(GRACE) {
            None => return Ok(()),
            Some(Stop::Cancelled) => format!("interrupted while {phase}, before any layout"),
            Some(Stop::Time) => format!("the time ran out while {phase}, before any layout; raise --time-limit"),
            Some(Stop::Memory) => format!("the memory ran out while {phase}, before any layout; raise --memory-limit"),
        };
        Err(Error::new(ErrorKind::Stopped, cause))
    }

    /// Whether `bytes` more can be taken within the memory limit. If not, the limit counts as reached.
    pub fn affords(&self, bytes: usize) -> bool {
        if self.memory_limit.is_some_and(|limit| resident_bytes() + bytes as u64 > limit) {
            self.memory_spent.store(true, Relaxed);
        }
        !self.memory_spent.load(Relaxed)
    }

    fn stop_after(&self, grace: Duration) -> Option<Stop> {
        if self.cancel.is_cancelled() {
            return Some(Stop::Cancelled);
        }
        if self.time_limit.is_some_and(|limit| self.started.elapsed() >= limit.saturating_add(grace)) {
            return Some(Stop::Time);
        }
        self.memory_limit?;
        let now = self.started.elapsed().as_millis() as u64;
        if now >= self.memory_read_at_ms.load(Relaxed) + MEMORY_POLL_MS {
            self.memory_read_at_ms.store(now, Relaxed);
            self.affords(0);
        }
        self.memory_spent.load(Relaxed).then_some(Stop::Memory)
    }
}

fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}
