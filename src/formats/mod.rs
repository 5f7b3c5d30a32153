//! Reading sites and layouts. The content decides the format.

#[cfg(feature = "archives")]
mod archive;
mod arrays;
mod features;
mod fields;
mod foreign;
mod geojson;
mod input;
mod kml;
mod layout;
mod numbers;
mod options;
mod overlay;
mod steinlib;
mod table;
mod text;
mod tsplib;
#[cfg(feature = "archives")]
mod workbook;
mod xml;

pub use input::Input;
pub(crate) use input::Origin;
pub use layout::LayoutFile;
pub use numbers::Decimal;
pub use options::ReadOptions;
pub(crate) use text::spreadsheet_safe;

use crate::control::Watch;
use crate::error::{Error, Result, bad_input, listed};
use crate::problem::Correction;
use crate::site::{Coordinates, Frame, Site, doubts};
use fields::Field;
use std::path::Path;
use table::Table;

/// Parsed trees take many times the memory of their text.
const LARGEST_DOCUMENT: usize = 256 << 20;

impl Site {
    /// Reads a site in any of the formats that the manual lists.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(&Input::file(path), &ReadOptions::new(), &Watch::unlimited())
    }

    /// Like [`read`](Self::read), from the bytes of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::read_with(
            &Input::bytes(bytes, None),
            &ReadOptions::new(),
            &Watch::unlimited(),
        )
    }

    /// Like [`read`](Self::read), with what the file leaves open settled. It stops when the `watch`
    /// says so.
    pub fn read_with(input: &Input, options: &ReadOptions, watch: &Watch) -> Result<Self> {
        let mut site = input.parsed(watch, |bytes| {
            checked(
                by_content(bytes, &input.file_name(), options, watch)?,
                options,
            )
        })?;
        if let Some(position) = input.oskar_position()
            && site.coordinates == Coordinates::Plane
            && options.coordinates.is_none()
        {
            site.coordinates =
                position.parsed(watch, |bytes| arrays::local(&text::decode(bytes, None)?))?;
        }
        site.source = input.name();
        Ok(site)
    }
}

/// Settles the names, and says what is doubtful or was left unused.
fn checked(mut site: Site, options: &ReadOptions) -> Result<Site> {
    site.number_namesakes();
    let is_named = options.coordinates.is_some();
    if options
        .coordinates
        .is_some_and(|given| given != Coordinates::Plane)
        && site.positions().next().is_none()
        && site.edges.is_some()
    {
        bad_input!("its points have no coordinates; leave out --crs");
    }
    if let Coordinates::EarthCentred { .. } = site.coordinates {
        bad_input!(
            "Earth-centred positions are read only from a table of points with x, y and z; \
             convert it to longitude and latitude"
        );
    }
    doubts::check_lengths(&site, is_named)?;
    let remedy = if is_named {
        "Check the system that was named"
    } else {
        "If these are lengths, name their system with --crs EPSG:N, or give --crs plane"
    };
    let frame = Frame::of(&site).map_err(|error| {
        if site.coordinates.is_angular() {
            error.noting(remedy)
        } else {
            error
        }
    })?;
    doubts::warn_of_projection(&site, &frame, is_named);
    // Lengths are horizontal, so a height that is passed over is no news.
    if site
        .unused_columns
        .iter()
        .any(|column| !matches!(Field::spelled(column), Some((Field::Z, _))))
    {
        let weights: Vec<&str> = site
            .columns
            .iter()
            .filter(|column| ["length", "cable", "trench"].contains(&column.0))
            .map(|column| column.1.as_str())
            .collect();
        let weights = if weights.is_empty() {
            String::new()
        } else {
            format!(" (the weights come from {})", listed(weights))
        };
        let remedy = if options.columns.is_empty() {
            "; --column FIELD=HEADER assigns one"
        } else {
            ""
        };
        log::warn!(
            "columns not used: {}{weights}{remedy}",
            listed(site.unused_columns.iter().map(String::as_str))
        );
    }
    Ok(site)
}

fn by_content(bytes: &[u8], file_name: &str, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    if bytes.starts_with(b"PK\x03\x04") {
        #[cfg(feature = "archives")]
        return archive::read(bytes, options, watch);
        #[cfg(not(feature = "archives"))]
        bad_input!("this build reads no .xlsx or .kmz; enable the `archives` feature");
    }
    let text = text::decode(bytes, options.encoding)?;
    let start = text.trim_start();
    let is_json = start
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with(['"', '}']) || rest.trim().is_empty());
    let is_xml = ["<?xml", "<kml", "<!"]
        .iter()
        .any(|opening| start.starts_with(opening))
        || (start.starts_with('<') && start.contains("</"));
    if start.is_empty() {
        bad_input!("the file is empty; it should list points or edges");
    }
    if is_json || is_xml {
        if text.len() > LARGEST_DOCUMENT {
            bad_input!("it is larger than 256 MiB, the limit for GeoJSON and KML; simplify it");
        }
        let mut site = if is_json {
            geojson::read(&text, options, watch)?
        } else {
            kml::read(&[("", text)], options, watch)?
        };
        if !options.columns.is_empty() {
            site.corrections.push(Correction::ReadingOption);
        }
        return Ok(site);
    }
    if tsplib::recognises(&text) {
        return of_library(tsplib::read(&text, watch)?, "TSPLIB", options);
    }
    if steinlib::recognises(&text) {
        return of_library(steinlib::read(&text, watch)?, "SteinLib", options);
    }
    options.warn_of_idle(&["--sheet"], "a text file");
    table_or_array(&text, file_name, options, watch)
}

/// The libraries of benchmarks fix their own columns and distances.
fn of_library(site: Site, library: &str, options: &ReadOptions) -> Result<Site> {
    options.warn_of_idle(&["--decimal", "--sheet"], library);
    if !options.columns.is_empty() {
        bad_input!("a {library} file has no columns to choose; leave out --column");
    }
    let own = if site.coordinates == Coordinates::TsplibGeo {
        Coordinates::LonLat
    } else {
        Coordinates::Plane
    };
    if options.coordinates.is_some_and(|given| given != own) {
        bad_input!("a {library} file defines its own distances; leave out --crs");
    }
    Ok(site)
}

fn table_or_array(
    text: &str,
    file_name: &str,
    options: &ReadOptions,
    watch: &Watch,
) -> Result<Site> {
    let as_array = || arrays::read(text, file_name, options);
    let Some(table) = Table::in_text(text, &options.columns) else {
        if options.columns.is_empty() {
            return as_array();
        }
        let reason = "no row has the headers that were assigned, with both coordinates or both \
                      ends; check their spelling, or give their numbers";
        return Err(foreign::text(text).unwrap_or_else(|| Error::input(reason)));
    };
    if options.columns.is_empty()
        && table.header_is_comment()
        && (arrays::is_casa(text) || arrays::OSKAR_FILES[2..].contains(&file_name))
    {
        return as_array().or_else(|error| table.site(options, watch).map_err(|_| error));
    }
    match table.site(options, watch) {
        Err(error) if table.may_be_oskar() && options.columns.is_empty() => {
            as_array().map_err(|_| error)
        }
        Err(error) if error.kind() == crate::ErrorKind::Input => {
            Err(foreign::text(text).unwrap_or(error))
        }
        read => read,
    }
}
