//! The commands, run for a binding.

use super::settings::{Setting, parse};
use super::{File, Product, Recipe, Solved, Worker};
use crate::cli::arguments::Command;
use crate::cli::commands::{Host, Run};
use crate::cli::groups::SiteFiles;
use crate::error::{Result, bad_input};
use crate::{Input, Observer, Options, OutputFile, Progress, Report, Site, Trace, Watch};
use std::path::Path;
use std::sync::Arc;

/// One command on a site.
pub struct Call {
    /// `solve`, `evaluate`, `verify`, `sweep`, `frontier` or `convert`.
    pub command: String,
    pub recipe: Arc<Recipe>,
    /// Those that do not concern reading the site. For `verify`, `certificate` names the proof.
    pub settings: Vec<Setting>,
    /// The layout to start from, or to evaluate.
    pub layout: Option<Arc<File>>,
}

struct Binding<'a> {
    call: &'a Call,
    worker: &'a Worker,
}

impl Call {
    /// `convert` has no product but its files.
    pub fn run(&self, worker: &Worker) -> Result<Option<Product>> {
        let host = Binding { call: self, worker };
        let run = Run(&host);
        let solved = |(site, problem, outcome)| {
            Product::Solved(Box::new(Solved {
                site,
                problem,
                outcome,
            }))
        };
        Ok(Some(match self.parsed()? {
            Command::Solve(given) => solved(run.solve(&given)?),
            Command::Evaluate(given) => solved(run.evaluate(&given)?),
            Command::Sweep(given) => run
                .sweep(&given)
                .map(|(site, sweep)| Product::Sweep(site, sweep))?,
            Command::Frontier(given) => run
                .frontier(&given)
                .map(|(site, frontier)| Product::Frontier(site, frontier))?,
            Command::Verify(given) => {
                let (site, problem, verdict) = run.verify(&given)?;
                Product::Verdict(site, Box::new(problem), verdict)
            }
            Command::Convert(given) => return run.convert(&given).map(|()| None),
            _ => bad_input!("{} is no command on a site", self.command),
        }))
    }

    /// The host supplies the site and the layout, so their names are only for the parser.
    fn parsed(&self) -> Result<Command> {
        let mut settings = [&self.recipe.settings[..], &self.settings].concat();
        match self.command.as_str() {
            "evaluate" => parse(&["evaluate", "site", "layout"], &settings),
            "verify" => {
                let proofs: Vec<_> = settings
                    .extract_if(.., |setting| setting.0 == "certificate")
                    .collect();
                let mut command = parse(&["verify", "site", "proof"], &settings)?;
                if let (Command::Verify(given), Some((_, Some(proof)))) =
                    (&mut command, proofs.last())
                {
                    given.certificate = proof.into();
                }
                Ok(command)
            }
            command => {
                settings.extend(
                    self.layout
                        .as_ref()
                        .map(|_| ("start".into(), Some("layout".into()))),
                );
                parse(&[command, "site"], &settings)
            }
        }
    }
}

impl Host for Binding<'_> {
    fn begin(&self, options: Options) -> Options {
        self.worker.begin(options)
    }

    fn site(&self, _: &SiteFiles, watch: &Watch) -> Result<Arc<Site>> {
        self.call.recipe.site(watch)
    }

    fn site_inputs(&self, _: &SiteFiles) -> Vec<Input<'static>> {
        self.call.recipe.paths().iter().map(Input::file).collect()
    }

    fn input(&self, path: &Path) -> Input<'static> {
        match &self.call.layout {
            Some(layout) => layout.on(&layout.disk()),
            None => Input::file(path),
        }
    }

    fn create(&self, path: &Path) -> Result<OutputFile> {
        self.worker.create(path)
    }

    fn observer(&self) -> Box<dyn Observer + '_> {
        Box::new(|progress: &Progress| self.worker.report(progress))
    }

    fn show(&self, _: &Report, _: bool) -> Result<()> {
        Ok(())
    }
}

/// The table that `generate KIND` prints. It is also written to any `output`.
pub fn generate(kind: &str, settings: &[Setting], worker: &Worker) -> Result<Vec<u8>> {
    let Command::Generate(given) = parse(&["generate", kind], settings)? else {
        unreachable!("the first word chooses the command");
    };
    let mut table = Vec::new();
    crate::generate(
        given.kind.into(),
        given.points,
        given.edges,
        given.seed,
        &mut table,
    )?;
    if let Some(path) = &given.output {
        Product::write_rendered(path, &[("csv", &table)], &[], worker)?;
    }
    Ok(table)
}

pub fn read_trace(file: &File, worker: &Worker) -> Result<Product> {
    let disk = file.disk();
    let trace = Trace::read(&file.on(&disk), &worker.watch())?;
    file.keep(&disk);
    if !trace.is_complete() {
        log::warn!("the trace is cut off; showing the search up to that point");
    }
    Ok(Product::Trace(Box::new(trace)))
}
