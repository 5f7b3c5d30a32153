//! The `cabletrench` command.

fn main() -> std::process::ExitCode {
    cabletrench::run_command(std::env::args_os().collect()).into()
}
