//! The commands as a process runs them: files from its arguments, signals, and printing.

use super::arguments::{given, parser};
use super::messages::print;
use super::progress::ProgressLine;
use super::supervisor::Supervisor;
use crate::error::Result;
use crate::jobs::{self, Base, Call, Command, File, Host, Recipe, Settings};
use crate::{Format, Observer, Options, OutputFile, Report};
use clap::ArgMatches;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

pub(super) struct Terminal {
    pub started: Instant,
    pub supervisor: Supervisor,
    /// Of what it prints.
    pub format: Format,
}

impl Host for Terminal {
    fn begin(&self, options: Options) -> Options {
        let options = options
            .cancel(&self.supervisor.cancel)
            .started(self.started);
        self.supervisor.start(options.watch());
        options
    }

    fn create(&self, path: &Path) -> Result<OutputFile> {
        self.supervisor.drafts.create(path)
    }

    fn expect_result(&self) {
        self.supervisor.expect_result();
    }

    fn observer(&self) -> Box<dyn Observer> {
        Box::new(ProgressLine::new())
    }

    fn show(&self, report: &Report) -> Result<()> {
        let printed = report.render(self.format).and_then(|text| print(&text));
        // After a hang-up there is no terminal to print to.
        if self.supervisor.cancel.is_cancelled() {
            Ok(())
        } else {
            printed
        }
    }
}

impl Terminal {
    pub fn run(&self, name: &str, line: &ArgMatches) -> Result<()> {
        let Some(command) = Command::named(name) else {
            return completions(line);
        };
        let settings = Settings::of(command, &given(command, line))?;
        let file = |name| {
            let path = line
                .get_one::<PathBuf>(name)
                .expect("the parser requires it");
            Arc::new(File::passing(path))
        };
        match command {
            Command::View => jobs::view(&file("TRACE"), &settings, self).map(drop),
            Command::Compare => {
                jobs::compare([&file("FIRST"), &file("SECOND")], &settings, self).map(drop)
            }
            Command::Generate => match jobs::generate(&settings, self)? {
                _ if line.contains_id("output") => Ok(()),
                table => print(&String::from_utf8_lossy(&table)),
            },
            _ => {
                let site = Base::File(file("FILE"));
                let call = Call {
                    command,
                    recipe: Arc::new(Recipe::new(
                        site,
                        Vec::new(),
                        settings.clone(),
                        File::passing,
                    )),
                    settings,
                    layout: (command == Command::Evaluate).then(|| file("LAYOUT")),
                };
                // The process is about to end, which frees a large problem far sooner than a drop.
                call.run(self).map(std::mem::forget)
            }
        }
    }
}

fn completions(line: &ArgMatches) -> Result<()> {
    let shell: clap_complete::Shell = *line.get_one("SHELL").expect("the parser requires it");
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut parser(), "cabletrench", &mut script);
    print(&String::from_utf8_lossy(&script))
}
