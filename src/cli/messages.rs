//! What the command prints: results, errors, log lines, and a progress line on a terminal.

use cabletrench::{Error, ErrorKind, LpEngine, Observer, Progress};
use log::{Level, LevelFilter};
use std::io::{IsTerminal, Write};

const CLEAR_LINE: &str = "\r\x1b[K";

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
}

impl ProgressLine {
    pub fn new() -> Self {
        Self {
            redraws: std::io::stderr().is_terminal()
                && log::log_enabled!(Level::Info)
                && !log::log_enabled!(Level::Debug),
            shown_at: 0.0,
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
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.redraws && self.shown_at > 0.0 {
            _ = write!(std::io::stderr(), "{CLEAR_LINE}");
        }
    }
}
