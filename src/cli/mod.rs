//! The `cabletrench` command. It uses only what the library exports, and is the only code that
//! prints.

mod arguments;
mod commands;
mod groups;
mod messages;
mod settings;
mod supervisor;
mod values;

use arguments::{Arguments, Command};
use cabletrench::ErrorKind;
use clap::Parser;
use std::process::ExitCode;

/// Runs the command with the process's arguments.
pub fn main() -> ExitCode {
    let run = commands::Run::new();
    let arguments = Arguments::parse();
    messages::start_logging(arguments.verbose, arguments.quiet);
    let result = match &arguments.command {
        Command::Solve(solve) => run.solve(solve),
        Command::Sweep(sweep) => run.sweep(sweep),
        Command::Frontier(frontier) => run.frontier(frontier),
        Command::Verify(verify) => run.verify(verify),
        Command::Evaluate(evaluate) => run.evaluate(evaluate),
        Command::View(view) => run.view(view),
        Command::Convert(convert) => run.convert(convert),
        Command::Generate(generate) => run.generate(generate),
        Command::Completions { shell } => commands::completions(*shell),
    };
    run.supervisor.end();
    if let Err(error) = &result {
        messages::print_error(error);
    }
    ExitCode::from(exit_status(
        result.err().map(|error| error.kind()),
        run.supervisor.cancel.is_cancelled(),
    ))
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
