//! What the command prints: results, errors, log lines, and a progress line on a terminal.

use cabletrench::{Error, ErrorKind, LpEngine, Observer, Progress};
use log::{Level, LevelFilter};
use std::io::{IsTerminal, Write};

const CLEAR_LINE: &str = "\r\x1b[K";

/// A gap has stalled if it has not fallen to this share of itself in so many seconds.
const MARKED_FALL: f64 = 0.7;
const STALLED_SECONDS: f64 = 10.0;

/// A reader that has gone away, such as `head`, is no error.
pub(super) fn print(text: &str) -> Result<(), Error> {
    let mut output = std::io::stdout().lock();
    match output
        .write_all(text.as_bytes())
        .and_then(|()| output.flush())
    {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => Err(Error::new(
            ErrorKind::Io,
            format!("cannot write to standard output: {cause}"),
        )),
        _ => Ok(()),
    }
}

pub(super) fn print_error(error: &Error) {
    let word = if error.kind() == ErrorKind::Rejected {
        "rejected"
    } else {
        "error"
    };
    _ = writeln!(std::io::stderr(), "{word}: {error}");
}

pub(super) fn start_logging(verbose: u8, quiet: bool) {
    let mut logger = env_logger::Builder::new();
    if quiet {
        logger.filter_level(LevelFilter::Off);
    } else {
        logger
            .filter_module(
                "cabletrench",
                [LevelFilter::Info, LevelFilter::Debug, LevelFilter::Trace]
                    [usize::from(verbose.min(2))],
            )
            .parse_default_env();
    }
    logger.format(|output, record| {
        let prefix = if record.level() <= Level::Warn {
            "warning: "
        } else {
            ""
        };
        writeln!(output, "{prefix}{}", record.args())
    });
    _ = logger.try_init();
    hush_minilp();
}

/// The solver recovers from minilp's panics, so they are no news.
pub(crate) fn hush_minilp() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() == Some(LpEngine::MINILP_THREAD) {
            log::debug!("minilp failed, and the search goes on without that LP")
        } else {
            usual(panic)
        }
    }));
}

pub(super) struct ProgressLine {
    /// Whether to redraw one line in place.
    redraws: bool,
    shown_at: f64,
    /// The gap when it last fell markedly, and the time of that. `None` once the hint is given.
    last_fall: Option<(f64, f64)>,
}

impl ProgressLine {
    pub fn new() -> Self {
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
}

impl Observer for ProgressLine {
    fn progress(&mut self, progress: &Progress) {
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

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.redraws && self.shown_at > 0.0 {
            _ = write!(std::io::stderr(), "{CLEAR_LINE}");
        }
    }
}
