//! The progress of a run, on standard error.

use crate::{Observer, Progress};
use log::Level;
use std::io::{IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const CLEAR_LINE: &str = "\r\x1b[K";
/// One round of cuts can take minutes. Meanwhile the last report is shown again, at this pace.
const TICK: Duration = Duration::from_secs(1);
/// A gap has stalled if it has not fallen to this share of itself in so many seconds.
const MARKED_FALL: f64 = 0.7;
const STALLED_SECONDS: f64 = 10.0;

/// Shows the reports on a thread of its own, which the first of them starts.
pub(super) struct ProgressLine {
    display: Option<(Sender<Progress>, JoinHandle<()>)>,
}

impl ProgressLine {
    pub fn new() -> Self {
        Self { display: None }
    }
}

impl Observer for ProgressLine {
    fn progress(&mut self, progress: &Progress) {
        if self.display.is_none() && log::log_enabled!(Level::Info) {
            let (sender, reports) = mpsc::channel();
            let thread = thread::Builder::new().spawn(move || show_all(&reports));
            self.display = thread.ok().map(|thread| (sender, thread));
        }
        if let Some((sender, _)) = &self.display {
            _ = sender.send(*progress);
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.display.take() {
            drop(sender);
            _ = thread.join();
        }
    }
}

fn show_all(reports: &Receiver<Progress>) {
    let mut line = Line::new();
    let Ok(mut latest) = reports.recv() else {
        return;
    };
    loop {
        line.show(&latest);
        match reports.recv_timeout(TICK) {
            Ok(report) => latest = report,
            Err(RecvTimeoutError::Timeout) => latest.seconds += TICK.as_secs_f64(),
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

struct Line {
    /// Whether to redraw one line in place.
    redraws: bool,
    shown_at: f64,
    /// The gap when it last fell markedly, and the time of that. `None` once the hint is given.
    last_fall: Option<(f64, f64)>,
}

impl Line {
    fn new() -> Self {
        Self {
            redraws: std::io::stderr().is_terminal()
                && log::log_enabled!(Level::Info)
                && !log::log_enabled!(Level::Debug),
            shown_at: 0.0,
            last_fall: Some((f64::INFINITY, 0.0)),
        }
    }

    /// Says once how to end a run that may go on for a long time.
    fn hint_if_stalled(&mut self, progress: &Progress) {
        let Some((earlier, since)) = self.last_fall.filter(|_| progress.cost.is_finite()) else {
            return;
        };
        let gap = 1.0 - progress.lower_bound / progress.cost;
        if gap <= MARKED_FALL * earlier {
            self.last_fall = Some((gap, progress.seconds));
        } else if progress.seconds >= since + STALLED_SECONDS && gap > 0.0 {
            self.last_fall = None;
            if self.redraws {
                _ = write!(std::io::stderr(), "{CLEAR_LINE}");
            }
            let decimals = (-gap.log10()).ceil().clamp(0.0, 12.0);
            let enough = (gap * 10f64.powf(decimals)).ceil() / 10f64.powf(decimals);
            log::info!(
                "the gap is closing slowly. Ctrl-C stops the search, keeps the best layout and writes its files; --gap {enough} would have stopped it by now"
            );
        }
    }

    fn show(&mut self, progress: &Progress) {
        let interval = if self.redraws {
            0.1
        } else {
            (self.shown_at / 4.0).clamp(1.0, 30.0)
        };
        if progress.seconds >= self.shown_at + interval {
            self.shown_at = progress.seconds;
            if self.redraws {
                _ = write!(std::io::stderr(), "{CLEAR_LINE}{progress}");
            } else {
                log::info!("{progress}");
            }
        }
        self.hint_if_stalled(progress);
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        if self.redraws && self.shown_at > 0.0 {
            _ = write!(std::io::stderr(), "{CLEAR_LINE}");
        }
    }
}
