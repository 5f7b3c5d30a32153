//! Outcomes, studies, verdicts, traces and models as files.

mod built;
mod comparison;
mod dxf;
mod format;
mod frontier;
#[cfg(feature = "gis")]
mod geopackage;
mod gis;
mod graph;
mod html;
mod json;
mod legend;
mod limits;
mod map;
mod milp;
mod overwriting;
mod placement;
mod plotted_bound;
mod quantities;
mod result_page;
mod rollout;
mod schedule;
mod search_tree;
mod solved;
mod story;
mod stretches;
mod svg;
mod sweep;
mod table;
mod text;
mod verdict;
mod viewer;
mod windio;
#[cfg(feature = "archives")]
mod workbook;

pub use crate::system::output::OutputFile;
pub use format::Format;

use crate::certificate::Verdict;
use crate::error::{Error, Result, bad_input};
use crate::figures::figure;
use crate::problem::Problem;
use crate::site::{Frame, Site};
use crate::solver::{Formulation, Outcome, Solver};
use crate::study::{Comparison, Frontier, Rollout, Sweep};
use crate::trace::Trace;
use solved::Solved;
use std::io::Write;
use std::path::Path;
use std::rc::Rc;

/// Anything that can be written as a file, in any [`Format`] that suits it.
///
/// ```
/// use cabletrench::{Format, Options, Report, Scenario, Site, solve};
///
/// let site = Site::from_bytes(b"name,x,y,role\nhut,0,0,root\nA,30,40,\n")?;
/// let problem = site.problem(&Scenario::new())?;
/// let outcome = solve(&problem, &Options::new())?;
/// let schedule = Report::of_outcome(&site, &problem, &outcome)?.render(Format::Csv)?;
/// assert!(schedule.contains("T1,hut,A,50"));
/// # Ok::<(), cabletrench::Error>(())
/// ```
pub struct Report<'a>(Subject<'a>);

enum Subject<'a> {
    Outcome(Solved<'a>),
    Sweep(&'a Site, Rc<Frame>, &'a Sweep),
    Frontier(&'a Site, Rc<Frame>, &'a Frontier),
    Rollout(&'a Site, Rc<Frame>, &'a Rollout),
    Comparison(&'a Comparison),
    Verdict(&'a Site, &'a Problem, &'a Verdict),
    Trace(&'a Trace),
    Model {
        problem: &'a Problem,
        formulation: Formulation,
        drop_dominated: bool,
    },
}

impl<'a> Report<'a> {
    /// Of a solve of `problem`, which was made from `site`.
    pub fn of_outcome(site: &'a Site, problem: &'a Problem, outcome: &'a Outcome) -> Result<Self> {
        problem.check_owns(&outcome.layout)?;
        Ok(Self(Subject::Outcome(Solved::new(
            site,
            &Rc::new(Frame::of(site)?),
            problem,
            outcome,
        ))))
    }

    /// Of a sweep on a problem of `site`.
    pub fn of_sweep(site: &'a Site, sweep: &'a Sweep) -> Result<Self> {
        for case in &sweep.cases {
            case.problem.check_owns(&case.outcome.layout)?;
        }
        Ok(Self(Subject::Sweep(site, Rc::new(Frame::of(site)?), sweep)))
    }

    /// Of a frontier of a problem of `site`.
    pub fn of_frontier(site: &'a Site, frontier: &'a Frontier) -> Result<Self> {
        for piece in &frontier.pieces {
            piece.problem.check_owns(&piece.outcome.layout)?;
        }
        Ok(Self(Subject::Frontier(
            site,
            Rc::new(Frame::of(site)?),
            frontier,
        )))
    }

    /// Of a rollout of a problem of `site`.
    pub fn of_rollout(site: &'a Site, rollout: &'a Rollout) -> Result<Self> {
        Ok(Self(Subject::Rollout(
            site,
            Rc::new(Frame::of(site)?),
            rollout,
        )))
    }

    /// Of two plans.
    pub fn of_comparison(comparison: &'a Comparison) -> Self {
        Self(Subject::Comparison(comparison))
    }

    /// Of what a proof shows for `problem`, which was made from `site`.
    pub fn of_verdict(site: &'a Site, problem: &'a Problem, verdict: &'a Verdict) -> Self {
        Self(Subject::Verdict(site, problem, verdict))
    }

    /// Of a search.
    pub fn of_trace(trace: &'a Trace) -> Self {
        Self(Subject::Trace(trace))
    }

    /// Of a problem: its candidate graph as CSV, or a formulation for another solver. The directed
    /// one can do without its dominated arcs.
    pub fn of_model(
        problem: &'a Problem,
        formulation: Formulation,
        drop_dominated: bool,
    ) -> Result<Self> {
        if drop_dominated && formulation != Formulation::Directed {
            bad_input!(
                "⟦--drop-dominated⟧ applies to the directed formulation only; leave one of them out"
            );
        }
        if problem.has_limits && (drop_dominated || formulation != Formulation::Directed) {
            bad_input!(
                "under limits only the whole directed formulation holds; leave out ⟦--formulation⟧ and ⟦--drop-dominated⟧"
            );
        }
        if problem.has_revenues() && formulation != Formulation::Directed {
            bad_input!(
                "the paper's formulations connect every terminal; leave out ⟦--formulation⟧, or the revenues"
            );
        }
        Ok(Self(Subject::Model {
            problem,
            formulation,
            drop_dominated,
        }))
    }

    /// The formats of text that suit it. Some can also be written as a GeoPackage or a workbook.
    pub fn formats(&self) -> &'static [Format] {
        match self.0 {
            Subject::Outcome(_) => Format::OUTCOME,
            Subject::Sweep(..) | Subject::Frontier(..) => Format::STUDY,
            Subject::Rollout(..) => Format::ROLLOUT,
            Subject::Comparison(_) => Format::COMPARISON,
            Subject::Verdict(..) => Format::VERDICT,
            Subject::Trace(_) => Format::TRACE,
            Subject::Model { .. } => Format::MODEL,
        }
    }

    pub(crate) fn file_formats(&self) -> &'static [Format] {
        match self.0 {
            Subject::Outcome(_) => Format::OUTCOME_FILES,
            Subject::Rollout(..) => Format::ROLLOUT_FILES,
            _ => self.formats(),
        }
    }

    /// Writes it to `output`.
    pub fn write(&self, format: Format, output: &mut dyn Write) -> Result<()> {
        if !self.file_formats().contains(&format) {
            bad_input!(
                "this cannot be written as {}; use one of {}",
                Format::endings(&[format]),
                Format::endings(self.file_formats())
            );
        }
        let failed = |cause| Error::io("write the output", cause);
        let text = match &self.0 {
            Subject::Outcome(solved) => {
                format.check(solved.site, solved.problem)?;
                #[cfg(feature = "gis")]
                if format == Format::GeoPackage {
                    let bytes =
                        geopackage::bytes(&solved.frame, solved.site.credit, gis::layers(solved))?;
                    return output.write_all(&bytes).map_err(failed);
                }
                #[cfg(feature = "archives")]
                if format == Format::Workbook {
                    return output.write_all(&workbook::bytes(solved)?).map_err(failed);
                }
                outcome_as_text(solved, format)?
            }
            Subject::Rollout(site, frame, rollout) => {
                format.check(site, &rollout.problem)?;
                #[cfg(feature = "gis")]
                if format == Format::GeoPackage {
                    let bytes = geopackage::bytes(frame, site.credit, rollout::layers(rollout))?;
                    return output.write_all(&bytes).map_err(failed);
                }
                rollout::render(site, frame, rollout, format)?
            }
            Subject::Comparison(comparison) => comparison::render(comparison, format)?,
            Subject::Sweep(site, frame, sweep) => sweep::render(site, frame, sweep, format),
            Subject::Frontier(site, frame, frontier) => {
                frontier::render(site, frame, frontier, format)
            }
            Subject::Verdict(site, problem, verdict) if format == Format::Json => {
                verdict::json(site, problem, verdict)
            }
            Subject::Verdict(site, problem, verdict) => {
                verdict::text(site, problem, verdict).to_string()
            }
            Subject::Trace(trace) => match format {
                Format::Html => viewer::viewer(trace),
                Format::Dot => search_tree::dot(trace),
                Format::Vbc => search_tree::vbc(trace),
                _ => story::text(trace),
            },
            // These can be too large to hold as text.
            Subject::Model { problem, .. } if format == Format::Csv => {
                graph::check_size(problem)?;
                return graph::write(problem, output).map_err(failed);
            }
            Subject::Model {
                problem,
                formulation,
                drop_dominated,
            } => {
                return milp::Milp::new(problem, *formulation, *drop_dominated)?
                    .write(format == Format::Mps, output);
            }
        };
        output.write_all(text.as_bytes()).map_err(failed)
    }

    /// It as text.
    pub fn render(&self, format: Format) -> Result<String> {
        if [Format::GeoPackage, Format::Workbook].contains(&format) {
            bad_input!("a GeoPackage or a workbook is no text; write it, or save it");
        }
        let mut bytes = Vec::new();
        self.write(format, &mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Its text, for a front end that spells options in its own way.
    #[cfg(feature = "bindings")]
    pub(crate) fn message(&self) -> Result<crate::message::Message> {
        Ok(match &self.0 {
            Subject::Outcome(solved) => text::summary(solved),
            Subject::Verdict(site, problem, verdict) => verdict::text(site, problem, verdict),
            _ => crate::message::Message::new(self.render(Format::Text)?),
        })
    }

    /// Writes a file, whole or not at all, in the format that its name ends like.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let format = Format::of(&path, self.file_formats())?;
        #[cfg(feature = "gis")]
        geopackage::check_replaceable(path.as_ref())?;
        let mut file = OutputFile::create(path)?;
        self.write(format, &mut file)?;
        file.finish()
    }
}

fn outcome_as_text(solved: &Solved, format: Format) -> Result<String> {
    Ok(match format {
        Format::Json => json::text(solved),
        Format::Svg => svg::document(solved),
        Format::Html => result_page::report(solved)?,
        Format::GeoJson => gis::geojson_of(
            &solved.frame,
            solved.site.credit,
            gis::layers(solved).into_iter().flatten(),
        )?,
        Format::QuantitiesCsv => quantities::bill(solved).csv(),
        Format::Kml => gis::kml(solved)?,
        Format::Dxf => dxf::drawing(solved),
        Format::WindIo => windio::farm(solved)?,
        Format::Csv => schedule::trenches(solved).csv(),
        Format::CablesCsv => schedule::cables(solved).csv(),
        _ => text::summary(solved).to_string(),
    })
}

impl Solver<'_> {
    /// Puts the obstacles of the problem's site into the trace, for the viewer's map.
    #[must_use]
    pub fn obstacles_of(self, site: &Site) -> Self {
        self.outlines(
            Frame::of(site)
                .map(|frame| site.outlines(&frame))
                .unwrap_or_default(),
        )
    }
}

/// Text for XML and HTML, in content or in a quoted attribute. Characters that XML forbids become
/// U+FFFD.
fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for next in text.chars() {
        match next {
            '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => {
                safe += &format!("&#{};", u32::from(next))
            }
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => safe.push('\u{fffd}'),
            _ => safe.push(next),
        }
    }
    safe
}
