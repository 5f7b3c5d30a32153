//! The `cabletrench` command: arguments, signals and printing, which no other code does.

mod arguments;
mod messages;
mod progress;
mod supervisor;
mod terminal;

use crate::{ErrorKind, Format};
use std::ffi::OsString;

/// Runs the command, whose name comes first, and returns its exit status. It takes over the
/// process's signals and may end the process.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let started = std::time::Instant::now();
    let whole = arguments::parser().get_matches_from(arguments);
    let (name, line) = whole.subcommand().expect("the parser requires one");
    messages::start_logging(line.get_count("verbose"), line.get_flag("quiet"));
    let wants_json = line.ids().any(|id| id == "json") && line.get_flag("json");
    let terminal = terminal::Terminal {
        started,
        supervisor: supervisor::Supervisor::default(),
        format: if wants_json {
            Format::Json
        } else {
            Format::Text
        },
    };
    let result = terminal.run(name, line);
    terminal.supervisor.end();
    if let Err(error) = &result {
        messages::print_error(error);
    }
    exit_status(
        result.err().map(|error| error.kind()),
        terminal.supervisor.cancel.is_cancelled(),
    )
}

fn exit_status(failure: Option<ErrorKind>, was_interrupted: bool) -> u8 {
    match failure {
        None | Some(ErrorKind::Stopped) if was_interrupted => 130,
        None => 0,
        Some(ErrorKind::Rejected) => 1,
        Some(ErrorKind::Input | ErrorKind::Io) => 2,
        Some(ErrorKind::Infeasible) => 3,
        Some(ErrorKind::Stopped) => 4,
        Some(_) => 70,
    }
}
