//! The `cabletrench` command. It uses only what the library exports, and is the only code that
//! prints.

pub(crate) mod arguments;
pub(crate) mod commands;
pub(crate) mod groups;
pub(crate) mod messages;
mod progress;
mod relay;
pub(crate) mod settings;
mod supervisor;
mod terminal;
mod values;

use arguments::Arguments;
use cabletrench::ErrorKind;
use std::ffi::OsString;
use std::process::ExitCode;

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os().collect()))
}

/// Runs the command, whose name comes first, and returns its exit status. It takes over the
/// process's signals and may end the process.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let terminal = terminal::Terminal::new();
    let arguments = Arguments::read(arguments);
    messages::start_logging(arguments.volume.verbose, arguments.volume.quiet);
    let result = terminal.run(&arguments.command);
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
