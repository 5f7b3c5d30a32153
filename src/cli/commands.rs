//! What each command on a site does, whether a terminal or a binding asks for it.

use super::arguments;
use super::groups::{Network, Prices, SiteFiles};
use super::relay::relayed;
use super::settings::open_certificate;
use cabletrench::{
    Drops, Error, ErrorKind, Format, Frontier, Input, LayoutFile, Observer, Options, Outcome,
    OutputFile, Problem, Report, Scenario, Site, Solver, Sweep, Verdict, Watch,
};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub(crate) type Done = Result<(), Error>;

/// What a command needs of the program that it runs in.
pub(crate) trait Host: Sync {
    /// Starts the clock, and lets the host stop the work.
    fn begin(&self, options: Options) -> Options;
    fn site(&self, given: &SiteFiles, watch: &Watch) -> Result<Arc<Site>, Error>;
    /// The files of that site, which no output may replace.
    fn site_inputs(&self, given: &SiteFiles) -> Vec<Input<'static>>;
    /// Any other file to read.
    fn input(&self, path: &Path) -> Input<'static>;
    fn create(&self, path: &Path) -> Result<OutputFile, Error>;
    /// The search has begun, and will return a layout whatever stops it.
    fn expect_result(&self) {}
    fn observer(&self) -> Box<dyn Observer + '_>;
    fn show(&self, report: &Report, as_json: bool) -> Done;
}

pub(crate) struct Run<'a>(pub &'a dyn Host);

/// Each output with its format. They are checked, with the `other_outputs`, before any long work.
pub(crate) fn checked_outputs<'a>(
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

impl Run<'_> {
    fn begin(&self, options: Options) -> (Options, Watch) {
        let options = self.0.begin(options);
        let watch = options.watch();
        (options, watch)
    }

    fn inputs(&self, site: &SiteFiles, other: Option<&Path>) -> Vec<Input<'static>> {
        let mut inputs = self.0.site_inputs(site);
        inputs.extend(other.map(|path| self.0.input(path)));
        inputs
    }

    /// Writes each file. One that fails does not cost the others.
    pub fn save(&self, report: &Report, outputs: &[(&Path, Format)]) -> Done {
        let save_one = |&(path, format): &(&Path, Format)| {
            let mut file = self.0.create(path)?;
            report.write(format, &mut file)?;
            file.finish()
        };
        outputs.iter().map(save_one).fold(Ok(()), Result::and)
    }

    /// Shows the report and writes its files.
    fn deliver(&self, report: &Report, as_json: bool, outputs: &[(&Path, Format)]) -> Done {
        self.0.show(report, as_json).and(self.save(report, outputs))
    }

    pub fn solve(&self, given: &arguments::Solve) -> Result<(Arc<Site>, Problem, Outcome), Error> {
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
            &self.inputs(&given.input, given.start.as_deref()),
        )?;
        let read_start =
            |path| LayoutFile::read(&self.0.input(path), &given.input.options()?, &watch);
        let mut start = given.start.as_deref().map(read_start).transpose()?;
        let site = self.0.site(&given.input, &watch)?;
        if let Some(start) = start.as_mut().filter(|_| given.network.proposes_forks()) {
            scenario = start.adopt_forks(&site, scenario)?;
        }
        let mut problem = match &start {
            Some(start) => problem_of(start, &site, scenario, &given.network, &watch)?,
            None => site.problem_within(&scenario, &watch)?,
        };
        for (_, format) in &outputs {
            format.check(&site, &problem)?;
        }
        if let Some(start) = start {
            options = options.start(start.evaluate(&problem)?);
        }
        let mut certificate = given
            .certificate
            .as_deref()
            .map(|path| self.0.create(path))
            .transpose()?;
        let mut trace = given.trace.as_deref().map(OutputFile::growing);

        self.0.expect_result();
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
        let mut progress = self.0.observer();
        let mut run = |certificate: Option<&mut dyn Write>| {
            let mut solver = Solver::new(&problem, &options).observer(progress.as_mut());
            if let Some(certificate) = certificate {
                solver = solver.certificate(certificate);
            }
            if let Some(trace) = &mut trace {
                solver = solver.trace(trace, given.trace_detail).obstacles_of(&site);
            }
            solver.run()
        };
        let outcome = match &mut certificate {
            None => run(None),
            Some(file) if given.search.threads == Some(1) => run(Some(file)),
            Some(file) => relayed(file, |relay| run(Some(relay))),
        };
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
        .and(recorded)?;
        Ok((site, problem, outcome))
    }

    pub fn sweep(&self, given: &arguments::Sweep) -> Result<(Arc<Site>, Sweep), Error> {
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
        proofs.sort_unstable();
        proofs.dedup();
        let proofs: Vec<&Path> = proofs.iter().map(PathBuf::as_path).collect();
        let outputs = checked_outputs(
            &given.output.output,
            Format::STUDY,
            &proofs,
            &self.inputs(&given.input, None),
        )?;
        let site = self.0.site(&given.input, &watch)?;
        let problem = site.problem_within(&scenario, &watch)?;

        self.0.expect_result();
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
                let mut certificate = self.0.create(&path)?;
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
        .and(recorded.into_inner().unwrap_or(Ok(())))?;
        Ok((site, sweep))
    }

    pub fn frontier(&self, given: &arguments::Frontier) -> Result<(Arc<Site>, Frontier), Error> {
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
            &self.inputs(&given.input, None),
        )?;
        let site = self.0.site(&given.input, &watch)?;
        let problem = site.problem_within(&scenario, &watch)?;

        self.0.expect_result();
        let frontier = cabletrench::frontier(&problem, given.range, &options)?;
        self.deliver(
            &Report::of_frontier(&site, &frontier)?,
            given.output.json,
            &outputs,
        )?;
        Ok((site, frontier))
    }

    pub fn verify(
        &self,
        given: &arguments::Verify,
    ) -> Result<(Arc<Site>, Problem, Verdict), Error> {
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
        let site = self.0.site(&given.input, &watch).map_err(with_reminder)?;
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
        )?;
        Ok((site, problem, verdict))
    }

    pub fn evaluate(
        &self,
        given: &arguments::Evaluate,
    ) -> Result<(Arc<Site>, Problem, Outcome), Error> {
        let (_, watch) = self.begin(Options::new());
        let mut scenario = given.network.scenario(&given.prices, Scenario::new())?;
        let outputs = checked_outputs(
            &given.output.output,
            Format::OUTCOME_FILES,
            &[],
            &self.inputs(&given.input, Some(&given.layout)),
        )?;
        let site = self.0.site(&given.input, &watch)?;
        let mut layout = LayoutFile::read(
            &self.0.input(&given.layout),
            &given.input.options()?,
            &watch,
        )?;
        if given.network.proposes_forks() {
            scenario = layout.adopt_forks(&site, scenario)?;
        }
        let problem = problem_of(&layout, &site, scenario, &given.network, &watch)?;
        for (_, format) in &outputs {
            format.check(&site, &problem)?;
        }
        let mut outcome = cabletrench::assess(&problem, layout.evaluate(&problem)?)?;
        outcome.seconds = watch.seconds();
        self.deliver(
            &Report::of_outcome(&site, &problem, &outcome)?,
            given.output.json,
            &outputs,
        )?;
        Ok((site, problem, outcome))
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
            &self.inputs(&given.input, given.certificate.as_deref()),
        )?;
        let problem = self
            .0
            .site(&given.input, &watch)?
            .problem_within(&scenario, &watch)?;
        self.save(
            &Report::of_model(&problem, given.formulation, given.drop_dominated)?,
            &outputs,
        )
    }
}

/// The problem that a given layout belongs to: unless the user names a rule for drops, it has the
/// layout's own. Bare pairs of names tell none, so they have the rule that they fit.
fn problem_of(
    layout: &LayoutFile,
    site: &Site,
    scenario: Scenario,
    network: &Network,
    watch: &Watch,
) -> Result<Problem, Error> {
    if network.drops.is_some() || !site.has_streets() {
        return site.problem_within(&scenario, watch);
    }
    let with = |drops| site.problem_within(&scenario.clone().drops(drops), watch);
    let nearest = match layout.drops() {
        Some(Drops::Nearest) => with(Drops::Nearest)?,
        Some(drops) => return with(drops),
        None => {
            let clear = with(Drops::Clear)?;
            let fits = |problem: &Problem| layout.evaluate(problem).is_ok();
            let nearest = (!fits(&clear)).then(|| with(Drops::Nearest));
            match nearest.and_then(Result::ok).filter(fits) {
                Some(nearest) => nearest,
                None => return Ok(clear),
            }
        }
    };
    log::info!("the given layout was made with --drops nearest, so that rule is used");
    Ok(nearest)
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
