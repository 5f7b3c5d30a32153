//! What the command prints: results, errors and log lines.

use crate::{Error, ErrorKind, LpEngine};
use log::{Level, LevelFilter};
use std::io::Write;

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
fn hush_minilp() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() == Some(LpEngine::MINILP_THREAD) {
            log::debug!("minilp failed, and the search goes on without that LP")
        } else {
            usual(panic)
        }
    }));
}
