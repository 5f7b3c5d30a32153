//! Stopping work early: cancellation, the clock and memory.

use crate::error::{Error, ErrorKind, Result};
use crate::system::{Instant, host_wants_stop, now, resident_bytes};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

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
        self.0.load(Relaxed) || host_wants_stop()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Time,
    Memory,
    Cancelled,
}

/// The clock and the limits of one run, which every long loop asks whether to stop.
///
/// [`Options::watch`](crate::Options::watch) makes one, so that reading and routing can share the
/// limits of a solve.
#[derive(Debug)]
pub struct Watch {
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
const STEPS_A_POLL: usize = 64;

impl Watch {
    pub(crate) fn new(
        started: Instant,
        time_limit: Option<Duration>,
        memory_limit: Option<u64>,
        cancel: Cancel,
    ) -> Self {
        Self {
            started,
            time_limit,
            memory_limit,
            cancel,
            memory_read_at_ms: 0.into(),
            memory_spent: false.into(),
        }
    }

    /// One that never stops anything.
    pub fn unlimited() -> Self {
        Self::new(now(), None, None, Cancel::new())
    }

    /// The same limits, for work whose want of memory does not stop what follows it.
    pub(crate) fn apart(&self) -> Self {
        Self::new(
            self.started,
            self.time_limit,
            self.memory_limit,
            self.cancel.clone(),
        )
    }

    /// The time since the run started.
    pub fn seconds(&self) -> f64 {
        self.elapsed().as_secs_f64()
    }

    fn elapsed(&self) -> Duration {
        now() - self.started
    }

    pub(crate) fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }

    pub(crate) fn stop(&self) -> Option<Stop> {
        self.stop_after(Duration::ZERO)
    }

    pub(crate) fn stopped(&self) -> bool {
        self.stop().is_some()
    }

    /// Fails with [`ErrorKind::Stopped`] if work must stop that has no layout yet. `phase` names
    /// it, as in "reading".
    ///
    /// Stopping there leaves nothing, so such work may pass the time limit by 0.6 s.
    pub fn check(&self, phase: &str) -> Result<()> {
        let cause = match self.stop_after(GRACE) {
            None => return Ok(()),
            Some(Stop::Cancelled) => format!("interrupted while {phase}, before any layout"),
            Some(Stop::Time) => format!(
                "the time ran out while {phase}, before any layout; raise the limit that \
                 ⟦--time-limit⟧ or ⟦--total-time-limit⟧ sets"
            ),
            Some(Stop::Memory) => {
                format!(
                    "the memory ran out while {phase}, before any layout; raise ⟦--memory-limit⟧"
                )
            }
        };
        Err(Error::new(ErrorKind::Stopped, cause))
    }

    /// Like [`check`](Self::check), for the `count`th of many quick steps: most return at once.
    #[inline]
    pub(crate) fn poll(&self, count: usize, phase: &str) -> Result<()> {
        if count % STEPS_A_POLL == STEPS_A_POLL - 1 {
            self.check(phase)
        } else {
            Ok(())
        }
    }

    /// Whether `bytes` more can be taken within the memory limit. If not, the limit counts as
    /// reached.
    pub(crate) fn affords(&self, bytes: usize) -> bool {
        if self
            .memory_limit
            .is_some_and(|limit| resident_bytes() + bytes as u64 > limit)
        {
            self.memory_spent.store(true, Relaxed);
        }
        !self.memory_spent.load(Relaxed)
    }

    fn stop_after(&self, grace: Duration) -> Option<Stop> {
        if self.cancel.is_cancelled() {
            return Some(Stop::Cancelled);
        }
        if self
            .time_limit
            .is_some_and(|limit| self.elapsed() >= limit.saturating_add(grace))
        {
            return Some(Stop::Time);
        }
        self.memory_limit?;
        let now = self.elapsed().as_millis() as u64;
        if now >= self.memory_read_at_ms.load(Relaxed) + MEMORY_POLL_MS {
            self.memory_read_at_ms.store(now, Relaxed);
            self.affords(0);
        }
        self.memory_spent.load(Relaxed).then_some(Stop::Memory)
    }
}
