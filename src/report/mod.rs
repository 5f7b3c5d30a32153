//! Results, studies, traces and models as files.

mod dxf;
mod gis;
pub(crate) mod graph;
mod html;
mod json;
pub(crate) mod milp;
mod placement;
mod schedule;
pub(crate) mod search_tree;
pub(crate) mod story;
pub(crate) mod study;
mod svg;
mod table;
mod text;
pub(crate) mod viewer;

pub(crate) use text::{figure, verdict_json, verdict_text};

use crate::error::{Error, Result, bad_input};
use crate::problem::{Position, Problem, Trench};
use crate::site::{Conflicts, Frame, Site, conflicts};
use crate::solver::Outcome;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Text,
    Json,
    Svg,
    Html,
    GeoJson,
    Kml,
    Dxf,
    Csv,
    Cables,
    Mps,
    Lp,
    Dot,
    Vbc,
}

impl Format {
    pub const RESULT: &[Self] =
        &[Self::Json, Self::Svg, Self::Html, Self::GeoJson, Self::Kml, Self::Dxf, Self::Cables, Self::Csv, Self::Text];
    pub const STUDY: &[Self] = &[Self::Json, Self::Html, Self::Csv, Self::Text];
    pub const MODEL: &[Self] = &[Self::Csv, Self::Mps, Self::Lp];
    pub const TRACE: &[Self] = &[Self::Html, Self::Dot, Self::Vbc, Self::Text];

    fn ending(self) -> &'static str {
        match self {
            Self::Text => ".txt",
            Self::Json => ".json",
            Self::Svg => ".svg",
            Self::Html => ".html",
            Self::GeoJson => ".geojson",
            Self::Kml => ".kml",
            Self::Dxf => ".dxf",
            Self::Csv => ".csv",
            Self::Cables => "cables.csv",
            Self::Mps => ".mps",
            Self::Lp => ".lp",
            Self::Dot => ".dot",
            Self::Vbc => ".vbc",
        }
    }

    pub fn of(path: &Path, allowed: &[Self]) -> Result<Self> {
        let name = path.to_string_lossy().to_lowercase();
        let endings = || allowed.iter().map(|format| format.ending()).collect::<Vec<_>>().join(", ");
        let found = allowed.iter().copied().find(|format| name.ends_with(format.ending()));
        found.ok_or_else(|| {
            Error::input(format!(
                "-o {}: its format is not known; end the name with one of {}",
                path.display(),
                endings()
            ))
        })
    }

    /// Refuses, before any solve, a format that the site has no coordinates for.
    pub fn check(self, frame: &Frame, problem: &Problem) -> Result<()> {
        if [Self::GeoJson, Self::Kml, Self::Dxf].contains(&self) {
            let Some(positions) = positions(problem) else {
                bad_input!(
                    "{} needs a position for every point; give coordinates, or write .svg or .html, which place them",
                    self.ending()
                );
            };
            if self == Self::Kml {
                positions
                    .into_iter()
                    .try_for_each(|at| frame.to_lon_lat(at).map(drop))
                    .map_err(|error| error.at("KML is in longitude and latitude"))?;
            }
        }
        Ok(())
    }
}

fn positions(problem: &Problem) -> Option<Vec<Position>> {
    problem.vertices().iter().map(|vertex| vertex.position).collect()
}

/// One solved problem, with all that its files need.
pub(crate) struct Report<'a> {
    site: &'a Site,
    frame: &'a Frame,
    problem: &'a Problem,
    outcome: &'a Outcome,
    conflicts: Conflicts,
}

impl<'a> Report<'a> {
    pub fn new(site: &'a Site, frame: &'a Frame, problem: &'a Problem, outcome: &'a Outcome) -> Self {
        // The positions that come with a list of edges are only a sketch.
        let conflicts = if site.edges.is_none() { conflicts(problem, &outcome.layout) } else { Conflicts::default() };
        Self { site, frame, problem, outcome, conflicts }
    }

    pub fn render(&self, format: Format) -> Result<String> {
        Ok(match format {
            Format::Json => format!("{}\n", json::result(self)),
            Format::Svg => svg::document(self),
            Format::Html => html::report(self)?,
            Format::GeoJson => gis::geojson(self)?,
            Format::Kml => gis::kml(self)?,
            Format::Dxf => dxf::drawing(self),
            Format::Csv => schedule::trenches(self).csv(),
            Format::Cables => schedule::cables(self).csv(),
            _ => text::summary(self),
        })
    }

    fn title(&self) -> &str {
        self.site.source.as_deref().map_or("site", |source| source.rsplit(['/', '\\']).next().unwrap_or(source))
    }

    fn route(&self, trench: &Trench) -> Vec<Position> {
        self.problem.network.polyline(&self.problem.network.edge(trench.link.edge), trench.link.from)
    }

    /// For each vertex, whether the layout holds it.
    fn used(&self) -> Vec<bool> {
        let mut used = vec![false; self.problem.vertex_count()];
        self.outcome
            .layout
            .trenches
            .iter()
            .flat_map(|trench| [trench.link.from, trench.link.to])
            .for_each(|end| used[end as usize] = true);
        used
    }

    /// The vertices that a drawing shows: all but unused junctions.
    fn shown(&self) -> impl Iterator<Item = (&'a crate::problem::Vertex, bool)> {
        self.problem
            .vertices()
            .iter()
            .zip(self.used())
            .filter(|(vertex, used)| *used || vertex.role != crate::Role::Junction)
    }
}

/// Text for XML and HTML, in content or in a quoted attribute. Characters that XML forbids become U+FFFD.
fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for next in text.chars() {
        match next {
            '&' | '<' | '>' | '"' | '\'' | '\t' | '\n' | '\r' => safe += &format!("&#{};", u32::from(next)),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => safe.push('\u{fffd}'),
            _ => safe.push(next),
        }
    }
    safe
}
