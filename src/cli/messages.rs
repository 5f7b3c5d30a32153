//! Standard error: log lines, and a progress line on a terminal.

use crate::error::printable;
use crate::report::figure;
use crate::solver::{Observer, Progress, relative_gap};
use log::{Level, LevelFilter};
use std::io::{IsTerminal, Write};

const CLEAR_LINE: &str = "\r\x1b[K";

pub(super) fn start_logging(verbose: u8, quiet: bool) {
    let mut logger = env_logger::Builder::new();
    if quiet {
        logger.filter_level(LevelFilter::Off);
    } else {
        logger
            .filter_module(
                "cabletrench",
                [LevelFilter::Info, LevelFilter::Debug, LevelFilter::Trace][usize::from(verbose.min(2))],
            )
            .parse_default_env();
    }
    logger.format(|output, record| {
        writeln!(
            output,
            "{}{}",
            if record.level() <= Level::Warn { "warning: " } else { "" },
            printable(&record.args().to_string())
        )
    });
    logger.init();
    // The solver recovers from minilp's panics, so they are no news.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() == Some(crate::lp::MINILP_THREAD) {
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
        let interval = if self.redraws { 0.1 } else { (self.shown_at / 4.0).clamp(1.0, 30.0) };
        if progress.seconds >= self.shown_at + interval {
            self.shown_at = progress.seconds;
            let gap = 100.0 * relative_gap(progress.cost, progress.lower_bound);
            let line = format!(
                "{:.1} s  best {}  bound {}  gap {gap:.4}%  nodes {}",
                progress.seconds,
                figure(progress.cost),
                figure(progress.lower_bound),
                progress.nodes
            );
            if self.redraws { _ = write!(std::io::stderr(), "{CLEAR_LINE}{line}") } else { log::info!("{line}") }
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
