//! What each command does.

use super::arguments::{self, Arguments};
use super::groups::Prices;
use super::messages::{ProgressLine, print};
use super::settings::{input, open_certificate};
use super::supervisor::Supervisor;
use cabletrench::{
    Error, ErrorKind, Format, Input, LayoutFile, Options, OutputFile, Report, Scenario, Solver,
    Trace, Watch,
};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

type Done = Result<(), Error>;

pub(super) struct Run {
    started: Instant,
    pub supervisor: Supervisor,
}

/// Each output with its format. They are checked, with the `other_outputs`, before any long work.
fn checked_outputs<'a>(
    outputs: &'a [PathBuf],
    allowed: &[Format],
    other_outputs: &[&Path],
    inputs: &[Input],
) -> Result<Vec<(&'a Path, Format)>, Error> {
    let mut checked = Vec::new();
    for path in outputs {
        checked.push((path.as_path(), Format::of(path, allowed)?));
    }
    let all: Vec<&Path> = checked
        .iter()
        .map(|output| output.0)
        .chain(other_outputs.iter().copied())
        .collect();
    OutputFile::check(&all, inputs)?;
    Ok(checked)
}

impl Run {
    pub fn new() -> Self {
        Self {
            started: Instant::now(),
            supervisor: Supervisor::default(),
        }
    }

    /// Starts to heed signals and the limits of `options`.
    fn begin(&self, options: Options) -> (Options, Watch) {
        let options = options
            .cancel(&self.supervisor.cancel)
            .started(self.started);
        self.supervisor.start(options.watch());
        let watch = options.watch();
        (options, watch)
    }

    /// Writes each file. One that fails does not cost the others.
    fn save(&self, report: &Report, outputs: &[(&Path, Format)]) -> Done {
        let save_one = |&(path, format): &(&Path, Format)| {
            let mut file = self.supervisor.create(path)?;
            report.write(format, &mut file)?;
            file.finish()
        };
        outputs.iter().map(save_one).fold(Ok(()), Result::and)
    }

    /// Prints the report and writes its files.
    fn deliver(&self, report: &Report, as_json: bool, outputs: &[(&Path, Format)]) -> Done {
        let printed = report
            .render(if as_json { Format::Json } else { Format::Text })
            .and_then(|text| print(&text));
        let saved = self.save(report, outputs);
        // After a hang-up there is no terminal to print to.
        if self.supervisor.cancel.is_cancelled() {
            saved
        } else {
            printed.and(saved)
        }
    }

    pub fn solve(&self, given: &arguments::Solve) -> Done {
        let (mut options, watch) =
            self.begin(given.search.options().relaxation_only(given.relaxation));
        let mut scenario = given.network.scenario(&given.prices, Scenario::new())?;
        let records: Vec<&Path> = [&given.certificate, &given.trace]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect();
        let outputs = checked_outputs(
            &given.output.output,
            Format::OUTCOME_FILES,
            &records,
            &given.input.inputs(given.start.as_deref()),
        )?;
        let read_start = |path| LayoutFile::read(&input(path), &given.input.options()?, &watch);
        let mut start = given.start.as_deref().map(read_start).transpose()?;
        let site = given.input.site(&watch)?;
        if let Some(start) = start.as_mut().filter(|_| given.network.proposes_forks()) {
            scenario = start.adopt_forks(&site, scenario)?;
        }
        let mut problem = site.problem_within(&scenario, &watch)?;
        for (_, format) in &outputs {
            format.check(&site, &problem)?;
        }
        if let Some(start) = start {
            options = options.start(start.evaluate(&problem)?);
        }
        let mut certificate = given
            .certificate
            .as_deref()
            .map(|path| self.supervisor.create(path))
            .transpose()?;
        let mut trace = given.trace.as_deref().map(OutputFile::growing);

        self.supervisor.expect_result();
        log::debug!(
            "{} points and {} edges after {:.4} s",
            problem.vertex_count(),
            problem.edge_count(),
            watch.seconds()
        );
        if given.network.proposes_forks() {
            match cabletrench::propose_forks(&site, &problem, &options) {
                Ok((larger, layout)) => (problem, options) = (larger, options.start(layout)),
                // The solve says why, and writes the proof.
                Err(error) if error.kind() == ErrorKind::Infeasible => {
                    log::info!("the proposed forks make no layout possible")
                }
                Err(error) => return Err(error),
            }
        }
        let mut progress = ProgressLine::new();
        let mut solver = Solver::new(&problem, &options).observer(&mut progress);
        if let Some(certificate) = &mut certificate {
            solver = solver.certificate(certificate);
        }
        if let Some(trace) = &mut trace {
            solver = solver.trace(trace, given.trace_detail).obstacles_of(&site);
        }
        let outcome = solver.run();
        drop(progress);
        if outcome.as_ref().is_err_and(Error::has_proof)
            && let Some(certificate) = certificate.take()
        {
            certificate.finish()?;
        }
        let outcome = outcome?;

        let recorded = [certificate, trace]
            .into_iter()
            .flatten()
            .map(OutputFile::finish)
            .fold(Ok(()), Result::and);
        self.deliver(
            &Report::of_outcome(&site, &problem, &outcome)?,
            given.output.json,
            &outputs,
        )
        .and(recorded)
    }

    pub fn sweep(&self, given: &arguments::Sweep) -> Done {
        let (options, watch) = self.begin(given.search.options());
        given.network.refuse_forks("sweep")?;
        let scenario = given
            .network
            .scenario(&Prices::default(), Scenario::new())?;
        let proof_at = |prices| {
            given
                .certificate
                .as_deref()
                .map(|path| scenario_path(path, prices))
        };
        let mut proofs = Vec::new();
        for &soft in &given.soft_cost {
            proofs.extend(
                given
                    .prices
                    .iter()
                    .filter_map(|&(cable, trench)| proof_at((cable, trench, soft))),
            );
        }
        // A scenario that comes twice has an error of its own.
        proofs.sort();
        proofs.dedup();
        let proofs: Vec<&Path> = proofs.iter().map(PathBuf::as_path).collect();
        let outputs = checked_outputs(
            &given.output.output,
            Format::STUDY,
            &proofs,
            &given.input.inputs(None),
        )?;
        let site = given.input.site(&watch)?;
        let problem = site.problem_within(&scenario, &watch)?;

        self.supervisor.expect_result();
        let recorded = Mutex::new(Ok(()));
        let sweep = cabletrench::sweep_with(
            &problem,
            &given.prices,
            &given.soft_cost,
            &options,
            |problem, options| {
                let Some(path) = proof_at(problem.prices()) else {
                    return cabletrench::solve(problem, options);
                };
                let mut certificate = self.supervisor.create(&path)?;
                let outcome = Solver::new(problem, options)
                    .certificate(&mut certificate)
                    .run()?;
                if let (Err(error), Ok(mut recorded)) = (certificate.finish(), recorded.lock()) {
                    *recorded = Err(error);
                }
                Ok(outcome)
            },
        )?;
        self.deliver(
            &Report::of_sweep(&site, &sweep)?,
            given.output.json,
            &outputs,
        )
        .and(recorded.into_inner().unwrap_or(Ok(())))
    }

    pub fn frontier(&self, given: &arguments::Frontier) -> Done {
        let (options, watch) = self.begin(given.search.options());
        given.network.refuse_forks("frontier")?;
        let scenario = given.network.scenario(&given.prices, Scenario::new())?;
        if given.prices.trench_cost.is_some() {
            log::warn!(
                "the frontier covers every trench price in --range, so --trench-cost is not used"
            );
        }
        let outputs = checked_outputs(
            &given.output.output,
            Format::STUDY,
            &[],
            &given.input.inputs(None),
        )?;
        let site = given.input.site(&watch)?;
        let problem = site.problem_within(&scenario, &watch)?;

        self.supervisor.expect_result();
        let frontier = cabletrench::frontier(&problem, given.range, &options)?;
        self.deliver(
            &Report::of_frontier(&site, &frontier)?,
            given.output.json,
            &outputs,
        )
    }

    pub fn verify(&self, given: &arguments::Verify) -> Done {
        let (_, watch) = self.begin(Options::new());
        let with_reminder = |error: Error| match error.kind() {
            ErrorKind::Input => Error::new(
                ErrorKind::Input,
                format!(
                    "{error}. A proof holds no files: give again any --streets, --roots and --obstacles of the solve"
                ),
            ),
            ErrorKind::Infeasible => Error::new(
                ErrorKind::Rejected,
                format!("the proof's options leave no layout: {error}"),
            ),
            _ => error,
        };
        let site = given.input.site(&watch).map_err(with_reminder)?;
        let scenario = given
            .network
            .recorded_in(&given.prices, &given.certificate)?;
        let problem = site
            .problem_within(&scenario, &watch)
            .map_err(with_reminder)?;
        let verdict = cabletrench::verify(&problem, open_certificate(&given.certificate)?);
        let verdict = verdict.map_err(|error| error.in_file(given.certificate.display()))?;
        self.deliver(
            &Report::of_verdict(&site, &problem, &verdict),
            given.json,
            &[],
        )
    }

    pub fn evaluate(&self, given: &arguments::Evaluate) -> Done {
        let (_, watch) = self.begin(Options::new());
        let mut scenario = given.network.scenario(&given.prices, Scenario::new())?;
        let outputs = checked_outputs(
            &given.output.output,
            Format::OUTCOME_FILES,
            &[],
            &given.input.inputs(Some(&given.layout)),
        )?;
        let site = given.input.site(&watch)?;
        let mut layout = LayoutFile::read(&input(&given.layout), &given.input.options()?, &watch)?;
        if given.network.proposes_forks() {
            scenario = layout.adopt_forks(&site, scenario)?;
        }
        let problem = site.problem_within(&scenario, &watch)?;
        for (_, format) in &outputs {
            format.check(&site, &problem)?;
        }
        let mut outcome = cabletrench::assess(&problem, layout.evaluate(&problem)?)?;
        outcome.seconds = watch.seconds();
        self.deliver(
            &Report::of_outcome(&site, &problem, &outcome)?,
            given.output.json,
            &outputs,
        )
    }

    pub fn view(&self, given: &arguments::View) -> Done {
        let (_, watch) = self.begin(Options::new());
        let outputs = checked_outputs(&given.output, Format::TRACE, &[], &[input(&given.trace)])?;
        let trace = Trace::read(&input(&given.trace), &watch)?;
        let report = Report::of_trace(&trace);
        if outputs.is_empty() {
            return print(&report.render(Format::Text)?);
        }
        if !trace.is_complete() {
            log::warn!("the trace is cut off; showing the search up to that point");
        }
        self.save(&report, &outputs)
    }

    pub fn convert(&self, given: &arguments::Convert) -> Done {
        let (_, watch) = self.begin(Options::new());
        let scenario = match &given.certificate {
            Some(certificate) => given.network.recorded_in(&given.prices, certificate)?,
            None => {
                given
                    .network
                    .refuse_forks("convert without --certificate")?;
                given.network.scenario(&given.prices, Scenario::new())?
            }
        };
        let outputs = checked_outputs(
            &given.output,
            Format::MODEL,
            &[],
            &given.input.inputs(given.certificate.as_deref()),
        )?;
        let problem = given
            .input
            .site(&watch)?
            .problem_within(&scenario, &watch)?;
        self.save(
            &Report::of_model(&problem, given.formulation, given.drop_dominated)?,
            &outputs,
        )
    }

    pub fn generate(&self, given: &arguments::Generate) -> Done {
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

/// `proof.jsonl.gz` becomes `proof-2-4-10.jsonl.gz`.
fn scenario_path(path: &Path, (cable, trench, soft): (f64, f64, f64)) -> PathBuf {
    let tag = format!("-{cable}-{trench}-{soft}");
    if path.is_dir() {
        return path.join(format!("proof{tag}.jsonl.gz"));
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (stem, extensions) = name.split_at(name.find('.').unwrap_or(name.len()));
    path.with_file_name(format!("{stem}{tag}{extensions}"))
}

pub(super) fn completions(shell: clap_complete::Shell) -> Done {
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut <Arguments as clap::CommandFactory>::command(),
        "cabletrench",
        &mut script,
    );
    print(&String::from_utf8_lossy(&script))
}
