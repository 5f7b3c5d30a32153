//! Signals, and the last resort of limits.
//!
//! The library asks its watch between steps, but a parser or a pipe can keep it from asking. So
//! while there is no result to lose, a second thread ends the process once a limit or a signal has
//! gone unheeded.

use super::{exit_status, messages};
use crate::system::drafts::Drafts;
use crate::{Cancel, Error, ErrorKind, Watch};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(10);
/// How long the work itself gets to notice a limit, and to say where it was.
const PATIENCE: Duration = Duration::from_millis(100);
/// A signal that comes this long after the first means that the user will not wait for the result.
const IMPATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Default)]
pub(super) struct Supervisor {
    pub cancel: Cancel,
    pub drafts: Drafts,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// Whether stopping would now lose a layout.
    has_result: bool,
    has_ended: bool,
}

impl Supervisor {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// From here on a signal cancels, and `watch`, which must hold this supervisor's switch, is
    /// enforced.
    pub fn start(&self, watch: Watch) {
        let signalled = Arc::new(AtomicBool::new(false));
        let supervisor = self.clone();
        let flag = signalled.clone();
        if std::thread::Builder::new()
            .spawn(move || supervisor.supervise(&watch, &flag))
            .is_err()
        {
            return log::warn!(
                "Ctrl-C will end the run with no result, since no thread could be started"
            );
        }
        for signal in signals() {
            if let Err(cause) = signal_hook::flag::register(signal, signalled.clone()) {
                log::warn!("signal {signal} will end the run with no result: {cause}");
            }
        }
    }

    fn supervise(&self, watch: &Watch, signalled: &AtomicBool) {
        let (mut first_signal, mut due_since) = (None, None);
        loop {
            std::thread::sleep(TICK);
            if signalled.swap(false, Relaxed) {
                self.cancel.cancel();
                if first_signal.get_or_insert_with(Instant::now).elapsed() >= IMPATIENCE {
                    self.abort(
                        &Error::new(
                            ErrorKind::Stopped,
                            "interrupted again, before all files were written",
                        ),
                        true,
                    );
                }
            }
            if !self.state().has_result
                && let Err(error) = watch.check("preparing")
                && due_since.get_or_insert_with(Instant::now).elapsed() >= PATIENCE
            {
                self.abort(&error, false);
            }
        }
    }

    fn abort(&self, error: &Error, even_with_result: bool) {
        // The lock is kept, so that the work cannot end meanwhile and report as well.
        let state = self.state();
        if state.has_ended || (state.has_result && !even_with_result) {
            return;
        }
        self.drafts.discard();
        messages::print_error(error);
        std::process::exit(exit_status(Some(error.kind()), self.cancel.is_cancelled()).into());
    }

    /// The search has begun, and will return a layout whatever stops it.
    pub fn expect_result(&self) {
        self.state().has_result = true;
    }

    pub fn end(&self) {
        self.state().has_ended = true;
    }
}

#[cfg(unix)]
fn signals() -> Vec<i32> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    if ignores(SIGHUP) {
        vec![SIGINT, SIGTERM]
    } else {
        vec![SIGINT, SIGTERM, SIGHUP]
    }
}

#[cfg(not(unix))]
fn signals() -> Vec<i32> {
    vec![signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM]
}

/// A run under `nohup` must outlive its terminal. Where the system does not say, only a run with no
/// terminal might be.
#[cfg(unix)]
fn ignores(signal: i32) -> bool {
    use std::io::IsTerminal;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    match mask {
        Some(mask) => mask >> (signal - 1) & 1 == 1,
        None => !std::io::stdout().is_terminal() && !std::io::stderr().is_terminal(),
    }
}
