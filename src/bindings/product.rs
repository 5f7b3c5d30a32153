//! Reading and writing what a command gave back.

use crate::error::{Result, bad_input, quoted};
use crate::jobs::{Host, Message, Product, Solved, checked_outputs};
use crate::site::Frame;
use crate::{Format, Input, Outcome, Problem, Report, Site};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const FORMATS: [(&str, Format); 15] = [
    ("txt", Format::Text),
    ("json", Format::Json),
    ("svg", Format::Svg),
    ("html", Format::Html),
    ("geojson", Format::GeoJson),
    ("gpkg", Format::GeoPackage),
    ("kml", Format::Kml),
    ("dxf", Format::Dxf),
    ("yaml", Format::WindIo),
    ("csv", Format::Csv),
    ("cables.csv", Format::CablesCsv),
    ("quantities.csv", Format::QuantitiesCsv),
    ("xlsx", Format::Workbook),
    ("dot", Format::Dot),
    ("vbc", Format::Vbc),
];

/// A name, a role, cables, and a position in the coordinates of outputs.
pub type PlacedPoint = (String, &'static str, u32, Option<[f64; 2]>);

fn format_named(name: &str, allowed: &[Format]) -> Result<Format> {
    let known = FORMATS.iter().filter(|format| allowed.contains(&format.1));
    let ending = name.trim_start_matches('.').to_lowercase();
    if let Some(format) = known.clone().find(|format| format.0 == ending) {
        return Ok(format.1);
    }
    let names: Vec<&str> = known.map(|format| format.0).collect();
    bad_input!(
        "the format is {}; use one of {}",
        quoted(name),
        names.join(", ")
    )
}

/// Writes one file, whole or not at all, and never over one of the `inputs`.
fn write_file(
    path: &Path,
    allowed: &[Format],
    inputs: &[PathBuf],
    worker: &dyn Host,
    write: impl FnOnce(Format, &mut dyn Write) -> Result<()>,
) -> Result<()> {
    let inputs: Vec<Input> = inputs.iter().map(Input::file).collect();
    let format = checked_outputs(&[path.to_owned()], allowed, &[], &inputs)?[0].1;
    let mut file = worker.create(path)?;
    write(format, &mut file)?;
    file.finish()
}

impl Product {
    fn report(&self) -> Result<Report<'_>> {
        match self {
            Self::Solved(solved) => {
                Report::of_outcome(&solved.site, &solved.problem, &solved.outcome)
            }
            Self::Sweep(site, sweep) => Report::of_sweep(site, sweep),
            Self::Frontier(site, frontier) => Report::of_frontier(site, frontier),
            Self::Rollout(site, rollout) => Report::of_rollout(site, rollout),
            Self::Comparison(comparison) => Ok(Report::of_comparison(comparison)),
            Self::Verdict(site, problem, verdict) => Ok(Report::of_verdict(site, problem, verdict)),
            Self::Trace(trace) => Ok(Report::of_trace(trace)),
        }
    }

    /// As text, in the format that a file's name would end like.
    pub fn render(&self, format: &str) -> Result<String> {
        let report = self.report()?;
        report.render(format_named(format, report.formats())?)
    }

    /// What the command would print.
    pub fn message(&self) -> Result<Message> {
        self.report()?.message()
    }

    pub fn write(&self, path: &Path, inputs: &[PathBuf], worker: &dyn Host) -> Result<()> {
        let report = self.report()?;
        write_file(
            path,
            report.file_formats(),
            inputs,
            worker,
            |format, file| report.write(format, file),
        )
    }

    /// Like [`write`](Self::write), from texts that were rendered earlier, each with its format.
    pub fn write_rendered(
        path: &Path,
        texts: &[(&str, &[u8])],
        inputs: &[PathBuf],
        worker: &dyn Host,
    ) -> Result<()> {
        let all = FORMATS.map(|format| format.1);
        let formats: Result<Vec<Format>> = texts
            .iter()
            .map(|text| format_named(text.0, &all))
            .collect();
        let formats = formats?;
        write_file(path, &formats, inputs, worker, |wanted, file| {
            for (_, text) in formats
                .iter()
                .zip(texts)
                .filter(|(format, _)| **format == wanted)
            {
                // An output file keeps its failures for `finish`.
                _ = file.write_all(text.1);
            }
            Ok(())
        })
    }

    /// The scenarios of a sweep, the layouts of a frontier, or the plan that a rollout picked.
    pub fn parts(&self) -> Vec<Self> {
        let part = |site: &Arc<Site>, problem: &Problem, outcome: &Outcome| {
            Self::of_outcome(site.clone(), problem.clone(), outcome.clone())
        };
        match self {
            Self::Sweep(site, sweep) => sweep
                .cases
                .iter()
                .map(|case| part(site, &case.problem, &case.outcome))
                .collect(),
            Self::Frontier(site, frontier) => frontier
                .pieces
                .iter()
                .map(|piece| part(site, &piece.problem, &piece.outcome))
                .collect(),
            Self::Rollout(site, rollout) => {
                let plan = rollout.choice.map(|choice| rollout.plan(choice.step));
                Vec::from_iter(
                    plan.map(|(problem, outcome)| Self::of_outcome(site.clone(), problem, outcome)),
                )
            }
            _ => Vec::new(),
        }
    }

    pub fn solved(&self) -> Result<&Solved> {
        match self {
            Self::Solved(solved) => Ok(solved),
            _ => bad_input!("only the result of a solve has a layout"),
        }
    }
}

impl Solved {
    pub fn routes(&self) -> Result<Vec<Vec<[f64; 2]>>> {
        self.site.routes(&self.problem, &self.outcome.layout)
    }

    /// The points that the layout joins.
    pub fn points(&self) -> Result<Vec<PlacedPoint>> {
        let mut is_used = vec![false; self.problem.vertex_count()];
        for link in self.outcome.layout.links() {
            is_used[link.from as usize] = true;
            is_used[link.to as usize] = true;
        }
        let frame = Frame::of(&self.site)?;
        let mut points = Vec::new();
        for (vertex, _) in self
            .problem
            .vertices()
            .iter()
            .zip(is_used)
            .filter(|(_, is_used)| *is_used)
        {
            let at = vertex.position.map(|at| frame.to_output(at)).transpose()?;
            points.push((
                vertex.name.clone(),
                vertex.shown_role().word(),
                vertex.cables,
                at,
            ));
        }
        Ok(points)
    }
}
