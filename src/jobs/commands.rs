//! What each command on a site does, whether a terminal or a binding asks for it.

use super::apply::open_certificate;
use super::host::{checked_outputs, deliver, save};
use super::{Command, File, Host, Recipe, Settings};
use crate::certificate::recorded_names;
use crate::error::{Error, ErrorKind, Result, bad_input};
use crate::listener::{remark, warning};
use crate::system::relay::relayed;
use crate::{
    Comparison, Drops, Format, Frontier, Input, LayoutFile, Options, Outcome, OutputFile, Problem,
    Report, Rollout, Scenario, Site, Solver, Sweep, Trace, Verdict, Watch,
};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One command on a site.
pub struct Call {
    pub command: Command,
    pub recipe: Arc<Recipe>,
    /// Those for reading are not used: the recipe has its own.
    pub settings: Settings,
    /// The layout to start from, or to evaluate.
    pub layout: Option<Arc<File>>,
}

pub struct Solved {
    pub site: Arc<Site>,
    pub problem: Problem,
    pub outcome: Outcome,
}

/// What a command gives back.
pub enum Product {
    Solved(Box<Solved>),
    Sweep(Arc<Site>, Sweep),
    Frontier(Arc<Site>, Frontier),
    Rollout(Arc<Site>, Box<Rollout>),
    Comparison(Box<Comparison>),
    Verdict(Arc<Site>, Box<Problem>, Verdict),
    Trace(Box<Trace>),
}

impl Product {
    pub(crate) fn of_outcome(site: Arc<Site>, problem: Problem, outcome: Outcome) -> Self {
        Self::Solved(Box::new(Solved {
            site,
            problem,
            outcome,
        }))
    }
}

impl Call {
    /// `convert` has no product but its files.
    pub fn run(&self, host: &dyn Host) -> Result<Option<Product>> {
        let options = host.begin(self.settings.options());
        let watch = &options.watch();
        match self.command {
            Command::Solve => self.solve(host, options, watch).map(Some),
            Command::Sweep => self.sweep(host, &options, watch).map(Some),
            Command::Frontier => self.frontier(host, &options, watch).map(Some),
            Command::Rollout => self.rollout(host, &options, watch).map(Some),
            Command::Verify => self.verify(host, watch).map(Some),
            Command::Evaluate => self.evaluate(host, watch).map(Some),
            Command::Convert => self.convert(host, watch).map(|()| None),
            other => bad_input!("{} is no command on a site", other.name()),
        }
    }

    /// The files that no output may replace.
    pub(super) fn inputs(&self, layout: Option<&File>) -> Vec<Input<'static>> {
        let mut inputs = self.recipe.to_guard();
        inputs.extend(layout.and_then(File::to_guard));
        inputs
    }

    fn read_layout(&self, file: &File, watch: &Watch) -> Result<LayoutFile> {
        LayoutFile::read(&file.on(&file.disk()), &self.recipe.options()?, watch)
    }

    /// The site and the problem, with the layout if one is given. Each output must suit them.
    pub(super) fn prepare(
        &self,
        mut scenario: Scenario,
        layout: Option<&File>,
        outputs: &[(&Path, Format)],
        watch: &Watch,
    ) -> Result<(Arc<Site>, Problem, Option<LayoutFile>)> {
        let mut layout = layout
            .map(|file| self.read_layout(file, watch))
            .transpose()?;
        let site = self.recipe.site(watch)?;
        if let Some(layout) = layout.as_mut().filter(|_| self.settings.proposes_forks()) {
            scenario = layout.adopt_forks(&site, scenario)?;
        }
        let problem = match &layout {
            Some(layout) => problem_of(layout, &site, scenario, &self.settings, watch)?,
            None => site.problem_within(&scenario, watch)?,
        };
        for (_, format) in outputs {
            format.check(&site, &problem)?;
        }
        Ok((site, problem, layout))
    }

    fn solve(&self, host: &dyn Host, mut options: Options, watch: &Watch) -> Result<Product> {
        let Settings {
            records,
            files,
            solving,
            ..
        } = &self.settings;
        let scenario = self.settings.scenario(Scenario::new())?;
        let named = solving.start.as_deref().map(File::passing);
        let start = self.layout.as_deref().or(named.as_ref());
        let others = [&records.certificate, &records.trace].into_iter().flatten();
        let others: Vec<&Path> = others.map(PathBuf::as_path).collect();
        let outputs = checked_outputs(
            &files.output,
            Format::OUTCOME_FILES,
            &others,
            &self.inputs(start),
        )?;
        let (site, mut problem, start) = self.prepare(scenario, start, &outputs, watch)?;
        if let Some(start) = start {
            options = options.start(start.evaluate(&problem)?);
        }
        let certificate = records.certificate.as_deref();
        let mut certificate = certificate.map(|path| host.create(path)).transpose()?;
        let mut trace = records.trace.as_deref().map(OutputFile::growing);

        host.expect_result();
        let (points, edges) = (problem.vertex_count(), problem.edge_count());
        remark!(
            Debug,
            "{points} points and {edges} edges after {:.4} s",
            watch.seconds()
        );
        if self.settings.proposes_forks() {
            match crate::propose_forks(&site, &problem, &options) {
                Ok((larger, layout)) => (problem, options) = (larger, options.start(layout)),
                // The solve says why, and writes the proof.
                Err(error) if error.kind() == ErrorKind::Infeasible => {
                    remark!(Info, "the proposed forks make no layout possible");
                }
                Err(error) => return Err(error),
            }
        }
        let mut progress = host.observer();
        let mut run = |certificate: Option<&mut dyn Write>| {
            let mut solver = Solver::new(&problem, &options).observer(progress.as_mut());
            if let Some(certificate) = certificate {
                solver = solver.certificate(certificate);
            }
            if let Some(trace) = &mut trace {
                let detail = records.trace_detail.unwrap_or_default();
                solver = solver.trace(trace, detail).obstacles_of(&site);
            }
            solver.run()
        };
        let outcome = match &mut certificate {
            None => run(None),
            Some(file) if options.threads == 1 => run(Some(file)),
            Some(file) => relayed(file, |relay| run(Some(relay))),
        };
        drop(progress);
        if outcome.as_ref().is_err_and(Error::has_proof)
            && let Some(certificate) = certificate.take()
        {
            certificate.finish()?;
        }
        let outcome = outcome?;

        let recorded = [certificate, trace].into_iter().flatten();
        let recorded = recorded.map(OutputFile::finish).fold(Ok(()), Result::and);
        let report = Report::of_outcome(&site, &problem, &outcome)?;
        deliver(host, &report, &outputs).and(recorded)?;
        Ok(Product::of_outcome(site, problem, outcome))
    }

    fn verify(&self, host: &dyn Host, watch: &Watch) -> Result<Product> {
        let Some(certificate) = &self.settings.verifying.certificate else {
            bad_input!("verify needs a certificate; give one");
        };
        let with_reminder = |error: Error| {
            match error.kind() {
            ErrorKind::Input => error.noting(
                "A proof holds no files: give again any ⟦--streets⟧, ⟦--roots⟧, ⟦--obstacles⟧ and ⟦--built⟧ of the solve",
            ),
            ErrorKind::Infeasible => {
                Error::rejected(format!("the proof's options leave no layout: {}", error.marked()))
            }
            _ => error,
        }
        };
        let site = self.recipe.site(watch).map_err(with_reminder)?;
        let scenario = self.settings.recorded_in(certificate)?;
        let problem = site
            .problem_within(&scenario, watch)
            .map_err(with_reminder)?;
        let verdict = crate::verify(&problem, open_certificate(certificate)?);
        let verdict = verdict.map_err(|error| error.in_file(certificate.display()))?;
        host.show(&Report::of_verdict(&site, &problem, &verdict))?;
        Ok(Product::Verdict(site, Box::new(problem), verdict))
    }

    fn evaluate(&self, host: &dyn Host, watch: &Watch) -> Result<Product> {
        let scenario = self.settings.scenario(Scenario::new())?;
        let (file, paths) = (self.layout.as_deref(), &self.settings.files.output);
        let outputs = checked_outputs(paths, Format::OUTCOME_FILES, &[], &self.inputs(file))?;
        let (site, problem, Some(layout)) = self.prepare(scenario, file, &outputs, watch)? else {
            bad_input!("evaluate needs a layout; give one");
        };
        let mut outcome = crate::assess(&problem, layout.evaluate(&problem)?)?;
        outcome.seconds = watch.seconds();
        deliver(
            host,
            &Report::of_outcome(&site, &problem, &outcome)?,
            &outputs,
        )?;
        Ok(Product::of_outcome(site, problem, outcome))
    }

    fn convert(&self, host: &dyn Host, watch: &Watch) -> Result<()> {
        let given = &self.settings.converting;
        if given.output.is_empty() {
            bad_input!("convert needs a file to write; give ⟦--output FILE⟧");
        }
        let scenario = match &given.certificate {
            Some(certificate) => self.settings.recorded_in(certificate)?,
            None => self
                .settings
                .scenario_without_forks("convert without ⟦--certificate⟧")?,
        };
        let mut inputs = self.inputs(None);
        inputs.extend(given.certificate.as_ref().map(Input::file));
        let outputs = checked_outputs(&given.output, Format::MODEL, &[], &inputs)?;
        let (_, mut problem, _) = self.prepare(scenario, None, &[], watch)?;
        if let Some(certificate) = &given.certificate {
            problem.take_names_from(&recorded_names(open_certificate(certificate)?)?);
        }
        let formulation = given.formulation.unwrap_or_default();
        let report = Report::of_model(&problem, formulation, given.drop_dominated)?;
        save(host, &report, &outputs)
    }
}

/// The problem that a given layout belongs to: unless the user names a clearance or a rule for
/// drops, it has the layout's own. Bare pairs of names tell none, so they have the rule that they fit.
fn problem_of(
    layout: &LayoutFile,
    site: &Site,
    scenario: Scenario,
    settings: &Settings,
    watch: &Watch,
) -> Result<Problem> {
    let scenario = match layout.clearance().filter(|_| site.is_open_ground()) {
        Some(own) if settings.network.clearance.is_none() => scenario.clearance(own),
        Some(own) if settings.network.clearance != Some(own) => {
            warning!(
                "the given layout was made with ⟦--clearance {own}⟧, so its trenches are routed again, and may bend elsewhere"
            );
            scenario
        }
        _ => scenario,
    };
    if settings.streets.drops.is_some() || !site.has_streets() {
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
    remark!(
        Info,
        "the given layout was made with ⟦--drops nearest⟧, so that rule is used"
    );
    Ok(nearest)
}
