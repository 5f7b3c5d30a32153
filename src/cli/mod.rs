//! The `cabletrench` command.

mod arguments;
mod commands;
mod files;
mod messages;
mod settings;
mod values;

use crate::error::printable;
use crate::{Cancel, ErrorKind};
use arguments::{Arguments, Command};
use clap::Parser;
use std::io::Write;
use std::process::ExitCode;

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    let run = commands::Run { started: std::time::Instant::now(), cancel: Cancel::new() };
    let arguments = Arguments::parse();
    messages::start_logging(arguments.verbose, arguments.quiet);
    let result = match &arguments.command {
        Command::Solve(solve) => run.solve(solve),
        Command::Sweep(sweep) => run.sweep(sweep),
        Command::Frontier(frontier) => run.frontier(frontier),
        Command::Verify(verify) => commands::verify(verify),
        Command::Evaluate(evaluate) => commands::evaluate(evaluate),
        Command::View(view) => commands::view(view),
        Command::Convert(convert) => commands::convert(convert),
        Command::Generate(generate) => commands::generate(generate),
        Command::Completions { shell } => commands::completions(*shell),
    };
    if let Err(error) = &result {
        let word = if error.kind() == ErrorKind::Rejected { "rejected" } else { "error" };
        _ = writeln!(std::io::stderr(), "{word}: {}", printable(&error.to_string()));
    }
    ExitCode::from(match result.map_err(|error| error.kind()) {
        Ok(()) | Err(ErrorKind::Stopped) if run.cancel.is_cancelled() => 130,
        Ok(()) => 0,
        Err(ErrorKind::Rejected) => 1,
        Err(ErrorKind::Input | ErrorKind::Io) => 2,
        Err(ErrorKind::Infeasible) => 3,
        Err(ErrorKind::Stopped) => 4,
        Err(ErrorKind::Internal) => 70,
    })
}
