//! The commands as a process runs them: files from its arguments, signals, and printing.

use super::arguments::{self, Arguments, Command};
use super::commands::{Done, Host, Run, checked_outputs};
use super::groups::SiteFiles;
use super::messages::print;
use super::progress::ProgressLine;
use super::settings::input;
use super::supervisor::Supervisor;
use cabletrench::{
    Error, Format, Input, Observer, Options, OutputFile, Report, Site, Trace, Watch,
};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

pub(super) struct Terminal {
    started: Instant,
    pub supervisor: Supervisor,
}

impl Host for Terminal {
    fn begin(&self, options: Options) -> Options {
        let options = options
            .cancel(&self.supervisor.cancel)
            .started(self.started);
        self.supervisor.start(options.watch());
        options
    }

    fn site(&self, given: &SiteFiles, watch: &Watch) -> Result<Arc<Site>, Error> {
        given.site(watch).map(Arc::new)
    }

    fn site_inputs(&self, given: &SiteFiles) -> Vec<Input<'static>> {
        given.inputs()
    }

    fn input(&self, path: &Path) -> Input<'static> {
        input(path)
    }

    fn create(&self, path: &Path) -> Result<OutputFile, Error> {
        self.supervisor.create(path)
    }

    fn expect_result(&self) {
        self.supervisor.expect_result();
    }

    fn observer(&self) -> Box<dyn Observer> {
        Box::new(ProgressLine::new())
    }

    fn show(&self, report: &Report, as_json: bool) -> Done {
        let format = if as_json { Format::Json } else { Format::Text };
        let printed = report.render(format).and_then(|text| print(&text));
        // After a hang-up there is no terminal to print to.
        if self.supervisor.cancel.is_cancelled() {
            Ok(())
        } else {
            printed
        }
    }
}

impl Terminal {
    pub fn new() -> Self {
        Self {
            started: Instant::now(),
            supervisor: Supervisor::default(),
        }
    }

    pub fn run(&self, command: &Command) -> Done {
        let run = Run(self);
        match command {
            // The process is about to end, which frees a large problem far sooner than a drop does.
            Command::Solve(given) => run.solve(given).map(std::mem::forget),
            Command::Sweep(given) => run.sweep(given).map(drop),
            Command::Frontier(given) => run.frontier(given).map(drop),
            Command::Verify(given) => run.verify(given).map(drop),
            Command::Evaluate(given) => run.evaluate(given).map(drop),
            Command::Convert(given) => run.convert(given),
            Command::View(given) => self.view(given),
            Command::Generate(given) => self.generate(given),
            Command::Completions { shell } => completions(*shell),
        }
    }

    fn view(&self, given: &arguments::View) -> Done {
        let watch = self.begin(Options::new()).watch();
        let outputs = checked_outputs(&given.output, Format::TRACE, &[], &[input(&given.trace)])?;
        let trace = Trace::read(&input(&given.trace), &watch)?;
        let report = Report::of_trace(&trace);
        if outputs.is_empty() {
            return print(&report.render(Format::Text)?);
        }
        if !trace.is_complete() {
            log::warn!("the trace is cut off; showing the search up to that point");
        }
        Run(self).save(&report, &outputs)
    }

    fn generate(&self, given: &arguments::Generate) -> Done {
        self.begin(Options::new());
        let write = |output: &mut dyn std::io::Write| {
            cabletrench::generate(
                given.kind.into(),
                given.points,
                given.edges,
                given.seed,
                output,
            )
        };
        let Some(path) = &given.output else {
            let mut text = Vec::new();
            write(&mut text)?;
            return print(&String::from_utf8_lossy(&text));
        };
        Format::of(path, &[Format::Csv])?;
        let mut file = self.supervisor.create(path)?;
        write(&mut file)?;
        file.finish()
    }
}

fn completions(shell: clap_complete::Shell) -> Done {
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut <Arguments as clap::CommandFactory>::command(),
        "cabletrench",
        &mut script,
    );
    print(&String::from_utf8_lossy(&script))
}
