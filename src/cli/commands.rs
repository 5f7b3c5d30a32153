//! What each command does.

use super::arguments::{self, Arguments, Prices, Search};
use super::files;
use super::messages::ProgressLine;
use super::settings::GivenLayout;
use crate::control::Watch;
use crate::error::{Error, Result, bad_input};
use crate::report::milp::Milp;
use crate::report::{self, Format, Report};
use crate::site::Frame;
use crate::trace::Trace;
use crate::{Cancel, ErrorKind, Formulation, Method, Options, Outcome, Problem, Scenario, Solver, study};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// What the commands that can be interrupted share.
pub(super) struct Run {
    pub started: Instant,
    pub cancel: Cancel,
}

impl Run {
    fn options(&self, search: &Search) -> Options {
        let mut options = search.options().cancel(&self.cancel);
        options.started = Some(self.started);
        options
    }

    /// From here on, Ctrl-C asks for the best result so far.
    fn catch_interrupts(&self) {
        let cancel = self.cancel.clone();
        if let Err(cause) = ctrlc::set_handler(move || cancel.cancel()) {
            log::warn!("Ctrl-C will end the run with no result: {cause}");
        }
    }

    pub fn solve(&self, given: &arguments::Solve) -> Result<()> {
        let mut scenario = given.network.scenario(&given.prices, Scenario::new());
        scenario.check()?;
        let mut options = self.options(&given.search).relaxation_only(given.relaxation);
        let watch = options.watch();
        let outputs = files::formats(&given.output.output, Format::RESULT)?;
        files::check_outputs(
            given.output.output.iter().chain(&given.certificate).chain(&given.trace),
            given.input.paths(),
        )?;
        let mut start = given.start.as_deref().map(|path| GivenLayout::read(path, &watch)).transpose()?;
        let site = given.input.site(&watch, || self.catch_interrupts())?;
        if let Some(start) = start.as_mut().filter(|_| given.network.proposes_forks()) {
            start.adopt_forks(&site, &mut scenario)?;
        }
        let mut problem = site.problem_within(&scenario, &watch)?;
        log::debug!(
            "{} points and {} edges after {:.4} s",
            problem.vertex_count(),
            problem.edge_count(),
            watch.seconds()
        );
        let frame = Frame::of(&site)?;
        outputs.iter().try_for_each(|(_, format)| format.check(&frame, &problem))?;
        options.start = start.map(|start| start.evaluate(&problem)).transpose()?;
        if given.network.proposes_forks() {
            let (larger, layout) = study::with_forks(&site, problem, &options, &watch)?;
            (problem, options.start) = (larger, Some(layout));
        }
        let outcome = with_certificate(given.certificate.as_deref(), |certificate| {
            let mut progress = ProgressLine::new();
            let mut trace = given.trace.as_deref().map(files::create).transpose()?;
            let mut solver = Solver::new(&problem, &options).observer(&mut progress);
            if let Some(certificate) = certificate {
                solver = solver.certificate(certificate);
            }
            if let Some(trace) = &mut trace {
                solver = solver.trace(trace, given.trace_detail).outlines(site.outlines(&frame));
            }
            solver.run()
        })?;
        let report = Report::new(&site, &frame, &problem, &outcome);
        files::deliver(given.output.json, &outputs, |format| report.render(format))
    }

    pub fn sweep(&self, given: &arguments::Sweep) -> Result<()> {
        given.network.refuse_forks("sweep")?;
        let scenario = given.network.scenario(&Prices::default(), Scenario::new());
        let mut grid: Vec<Scenario> = Vec::new();
        for (&soft, &(cable, trench)) in
            given.soft_cost.iter().flat_map(|soft| given.prices.iter().map(move |prices| (soft, prices)))
        {
            let priced = scenario.clone().cable_cost(cable).trench_cost(trench).soft_cost(soft);
            priced.check().map_err(|error| error.at(format_args!("--prices {cable}:{trench}")))?;
            if grid.contains(&priced) {
                bad_input!("the scenario {cable}:{trench} at soft cost {soft} comes twice; list each value once");
            }
            grid.push(priced);
        }
        let proof_of = |scenario: &Scenario| given.certificate.as_deref().map(|path| scenario_path(path, scenario));
        let proofs: Vec<PathBuf> = grid.iter().filter_map(proof_of).collect();
        let outputs = files::formats(&given.output.output, Format::STUDY)?;
        files::check_outputs(given.output.output.iter().chain(&proofs), given.input.paths())?;
        let options = self.options(&given.search);
        let (site, problem) = self.prepare_study(&given.input, &scenario, &options)?;
        let sweep = study::sweep(&problem, &given.prices, &given.soft_cost, &options, |problem, options| {
            let outcome = with_certificate(proof_of(&problem.scenario).as_deref(), |certificate| {
                certificate
                    .into_iter()
                    .fold(Solver::new(problem, options), |solver, output| solver.certificate(output))
                    .run()
            })?;
            let scenario = &problem.scenario;
            log::info!(
                "{}:{} at soft cost {}: {}, {}",
                scenario.cable_cost,
                scenario.trench_cost,
                scenario.soft_cost,
                outcome.status,
                report::figure(outcome.layout.cost)
            );
            Ok(outcome)
        })?;
        let frame = Frame::of(&site)?;
        files::deliver(given.output.json, &outputs, |format| Ok(report::study::sweep(&site, &frame, &sweep, format)))
    }

    pub fn frontier(&self, given: &arguments::Frontier) -> Result<()> {
        given.network.refuse_forks("frontier")?;
        let scenario = given.network.scenario(&given.prices, Scenario::new());
        if given.prices.trench_cost.is_some() {
            log::warn!("the frontier covers every trench price in --range, so --trench-cost is not used");
        }
        let outputs = files::formats(&given.output.output, Format::STUDY)?;
        files::check_outputs(&given.output.output, given.input.paths())?;
        let options = self.options(&given.search);
        let (site, problem) = self.prepare_study(&given.input, &scenario, &options)?;
        let frontier = study::frontier(&problem, given.range, &options)?;
        let frame = Frame::of(&site)?;
        files::deliver(given.output.json, &outputs, |format| {
            Ok(report::study::frontier(&site, &frame, &frontier, format))
        })
    }

    fn prepare_study(
        &self,
        input: &arguments::Input,
        scenario: &Scenario,
        options: &Options,
    ) -> Result<(crate::Site, Problem)> {
        let watch = options.watch();
        let site = input.site(&watch, || self.catch_interrupts())?;
        let problem = site.problem_within(scenario, &watch)?;
        Ok((site, problem))
    }
}

fn with_certificate(
    path: Option<&Path>,
    solve: impl FnOnce(Option<&mut dyn Write>) -> Result<Outcome>,
) -> Result<Outcome> {
    match path {
        Some(path) => files::write_with(path, |output| solve(Some(output))),
        None => solve(None),
    }
}

/// `proof.jsonl.gz` becomes `proof-2-4-10.jsonl.gz`.
fn scenario_path(path: &Path, scenario: &Scenario) -> PathBuf {
    let tag = format!("-{}-{}-{}", scenario.cable_cost, scenario.trench_cost, scenario.soft_cost);
    if path.is_dir() {
        return path.join(format!("proof{tag}.jsonl.gz"));
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let (stem, extensions) = name.split_at(name.find('.').unwrap_or(name.len()));
    path.with_file_name(format!("{stem}{tag}{extensions}"))
}

pub(super) fn verify(given: &arguments::Verify) -> Result<()> {
    let site = given.input.site(&Watch::unlimited(), || ())?;
    let scenario = given.network.recorded_in(&given.prices, &given.certificate)?;
    let problem = site.problem(&scenario).map_err(|error| match error.kind() {
        ErrorKind::Infeasible => Error::rejected(format!("the proof's options leave no layout: {error}")),
        _ => error,
    })?;
    let verdict = crate::verify(&problem, files::open(&given.certificate)?)
        .map_err(|error| error.at(given.certificate.display()))?;
    files::print(&if given.json {
        report::verdict_json(&problem, &verdict)
    } else {
        report::verdict_text(&problem, &verdict)
    })
}

pub(super) fn evaluate(given: &arguments::Evaluate) -> Result<()> {
    let watch = Watch::unlimited();
    let mut scenario = given.network.scenario(&given.prices, Scenario::new());
    let outputs = files::formats(&given.output.output, Format::RESULT)?;
    files::check_outputs(&given.output.output, given.input.paths().chain([&given.layout]))?;
    let site = given.input.site(&watch, || ())?;
    let mut layout = GivenLayout::read(&given.layout, &watch)?;
    if given.network.proposes_forks() {
        layout.adopt_forks(&site, &mut scenario)?;
    }
    let (problem, frame) = (site.problem(&scenario)?, Frame::of(&site)?);
    outputs.iter().try_for_each(|(_, format)| format.check(&frame, &problem))?;
    let layout = layout.evaluate(&problem)?;
    // The quickest method supplies a valid bound to set beside the cost.
    let bounded = crate::solve(&problem, &Options::new().method(Method::ModPrim))?;
    let outcome =
        Outcome { lower_bound: bounded.lower_bound.min(layout.cost), layout, seconds: watch.seconds(), ..bounded };
    let report = Report::new(&site, &frame, &problem, &outcome);
    files::deliver(given.output.json, &outputs, |format| report.render(format))
}

pub(super) fn view(given: &arguments::View) -> Result<()> {
    let outputs = files::formats(&given.output, Format::TRACE)?;
    files::check_outputs(&given.output, [&given.trace])?;
    let name = files::name(&given.trace);
    let trace = Trace::read(&files::read(&given.trace, &Watch::unlimited())?).map_err(|error| error.at(&name))?;
    if outputs.is_empty() {
        return files::print(&report::story::text(&trace));
    }
    if !trace.is_complete {
        log::warn!("{name} is cut off; showing the search up to that point");
    }
    outputs.into_iter().try_for_each(|(path, format)| {
        let text = match format {
            Format::Html => report::viewer::viewer(
                &trace,
                &given.trace.file_name().map_or(name.clone(), |name| name.to_string_lossy().into()),
            ),
            Format::Dot => report::search_tree::dot(&trace),
            Format::Vbc => report::search_tree::vbc(&trace),
            _ => report::story::text(&trace),
        };
        files::write(path, &text)
    })
}

pub(super) fn convert(given: &arguments::Convert) -> Result<()> {
    let scenario = match &given.certificate {
        Some(certificate) => given.network.recorded_in(&given.prices, certificate)?,
        None => given
            .network
            .refuse_forks("convert without --certificate")
            .map(|()| given.network.scenario(&given.prices, Scenario::new()))?,
    };
    if given.drop_dominated && given.formulation != Formulation::Directed {
        bad_input!("--drop-dominated applies to the directed formulation only; leave one of them out");
    }
    let outputs = files::formats(&given.output, Format::MODEL)?;
    files::check_outputs(&given.output, given.input.paths().chain(&given.certificate))?;
    let problem = given.input.site(&Watch::unlimited(), || ())?.problem(&scenario)?;
    outputs.into_iter().try_for_each(|(path, format)| {
        files::write_with(path, |output| match format {
            Format::Csv => report::graph::write(&problem, output)
                .map_err(|cause| Error::io(format_args!("write {}", path.display()), cause)),
            _ => Milp::new(&problem, given.formulation, given.drop_dominated)?.write(format == Format::Mps, output),
        })
    })
}

pub(super) fn generate(given: &arguments::Generate) -> Result<()> {
    let write = |output: &mut dyn Write| study::generate(given.kind, given.points, given.edges, given.seed, output);
    if let Some(path) = &given.output {
        Format::of(path, &[Format::Csv])?;
        return files::write_with(path, write);
    }
    let mut text = Vec::new();
    write(&mut text)?;
    files::print(&String::from_utf8_lossy(&text))
}

pub(super) fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut <Arguments as clap::CommandFactory>::command(), "cabletrench", &mut script);
    files::print(&String::from_utf8_lossy(&script))
}
