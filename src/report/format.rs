//! The formats of outputs, and how a file's name chooses one.

use super::solved::positions;
use crate::error::{Error, Result, bad_input};
use crate::problem::Problem;
use crate::site::{Coordinates, Frame, Site};
use std::path::Path;

/// A format that a [`Report`](crate::Report) can be written in. The manual describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// What the command prints.
    Text,
    /// One JSON object.
    Json,
    /// A map.
    Svg,
    /// A page that needs no network.
    Html,
    /// Trenches and points, in the site's coordinates.
    GeoJson,
    /// The same, in longitude and latitude.
    Kml,
    /// A drawing for CAD.
    Dxf,
    /// The trench schedule, the table of a study, or the candidate graph.
    Csv,
    /// The cable schedule.
    CablesCsv,
    /// A model for a MILP solver.
    Mps,
    /// The same, in CPLEX's LP format.
    Lp,
    /// A search tree for Graphviz.
    Dot,
    /// A search tree for a VBC viewer.
    Vbc,
    /// Layers of trenches and points, in the site's coordinates. It needs the feature `gis`.
    GeoPackage,
    /// windIO's wind farm, with its collection array.
    WindIo,
    /// The bill of quantities.
    QuantitiesCsv,
    /// That and both schedules, for a spreadsheet. It needs the feature `archives`.
    Workbook,
}

impl Format {
    /// Those of an outcome that are text.
    pub const OUTCOME: &[Self] = &[
        Self::Json,
        Self::Svg,
        Self::Html,
        Self::GeoJson,
        Self::Kml,
        Self::Dxf,
        Self::WindIo,
        Self::CablesCsv,
        Self::QuantitiesCsv,
        Self::Csv,
        Self::Text,
    ];
    /// All those of an outcome.
    pub const OUTCOME_FILES: &[Self] = &[
        Self::Json,
        Self::Svg,
        Self::Html,
        Self::GeoJson,
        Self::GeoPackage,
        Self::Workbook,
        Self::Kml,
        Self::Dxf,
        Self::WindIo,
        Self::CablesCsv,
        Self::QuantitiesCsv,
        Self::Csv,
        Self::Text,
    ];
    /// Those of a sweep or a frontier.
    pub const STUDY: &[Self] = &[Self::Json, Self::Html, Self::Csv, Self::Text];
    /// Those of a rollout that are text.
    pub const ROLLOUT: &[Self] = &[Self::Json, Self::Html, Self::GeoJson, Self::Csv, Self::Text];
    /// All those of a rollout.
    pub const ROLLOUT_FILES: &[Self] = &[
        Self::Json,
        Self::Html,
        Self::GeoJson,
        Self::GeoPackage,
        Self::Csv,
        Self::Text,
    ];
    /// Those of a comparison.
    pub const COMPARISON: &[Self] = &[Self::Json, Self::Svg, Self::Html, Self::GeoJson, Self::Text];
    /// Those of a problem.
    pub const MODEL: &[Self] = &[Self::Csv, Self::Mps, Self::Lp];
    /// Those of a trace.
    pub const TRACE: &[Self] = &[Self::Html, Self::Dot, Self::Vbc, Self::Text];
    /// Those of a verdict.
    pub const VERDICT: &[Self] = &[Self::Json, Self::Text];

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
            Self::CablesCsv => "cables.csv",
            Self::Mps => ".mps",
            Self::Lp => ".lp",
            Self::Dot => ".dot",
            Self::Vbc => ".vbc",
            Self::GeoPackage => ".gpkg",
            Self::WindIo => ".yaml",
            Self::QuantitiesCsv => "quantities.csv",
            Self::Workbook => ".xlsx",
        }
    }

    pub(super) fn endings(formats: &[Self]) -> String {
        formats
            .iter()
            .map(|format| format.ending())
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The first of the `allowed` formats that a file's name ends like.
    pub fn of(path: impl AsRef<Path>, allowed: &[Self]) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy().to_lowercase();
        match allowed
            .iter()
            .find(|format| name.ends_with(format.ending()))
        {
            Some(&format) => Ok(format),
            None => Err(Error::input(format!(
                "its format is not known; end the name with one of {}",
                Self::endings(allowed)
            ))
            .in_file(path.display())),
        }
    }

    /// Refuses, before any solve, a format of an outcome that the site has no coordinates for.
    pub fn check(self, site: &Site, problem: &Problem) -> Result<()> {
        if self == Self::GeoPackage && !cfg!(feature = "gis") {
            bad_input!(
                "this build writes no GeoPackage; enable the `gis` feature, or write .geojson"
            );
        }
        if self == Self::Workbook && !cfg!(feature = "archives") {
            bad_input!(
                "this build writes no workbook; enable the `archives` feature, or write quantities.csv"
            );
        }
        if ![
            Self::GeoJson,
            Self::GeoPackage,
            Self::Kml,
            Self::Dxf,
            Self::WindIo,
        ]
        .contains(&self)
        {
            return Ok(());
        }
        let Some(positions) = positions(problem) else {
            bad_input!(
                "{} needs a position for every point; give coordinates, or write .svg or .html, \
                 which place them",
                self.ending()
            );
        };
        if self == Self::WindIo {
            return super::windio::check(site, problem);
        }
        if self != Self::Kml {
            return Ok(());
        }
        if site.coordinates == Coordinates::Plane {
            bad_input!(
                "KML is in longitude and latitude, but the site is on a bare plane; name its \
                 system with ⟦--crs EPSG:N⟧, or write .geojson"
            );
        }
        let frame = Frame::of(site)?;
        for at in positions {
            frame.to_wgs84(at).map_err(|error| {
                error.noting("KML is in WGS 84, but .geojson keeps the site's own system")
            })?;
        }
        Ok(())
    }
}
