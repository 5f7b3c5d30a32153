//! Reading sites and layouts. The content decides the format.

#[cfg(feature = "archives")]
mod archive;
mod arrays;
mod features;
mod fields;
mod foreign;
mod geojson;
#[cfg(feature = "gis")]
mod gis;
mod input;
mod kml;
mod layout;
#[cfg(feature = "bindings")]
pub(crate) mod listing;
mod numbers;
mod options;
mod overlay;
mod plan;
mod steinlib;
mod table;
mod text;
mod tsplib;
#[cfg(feature = "gis")]
mod wind;
#[cfg(feature = "archives")]
mod workbook;
mod xml;

#[cfg(feature = "gis")]
pub(crate) use gis::geopackage_tables;
pub use input::Input;
pub(crate) use input::{LARGEST_FILE, Origin};
pub use layout::LayoutFile;
pub use numbers::Decimal;
pub use options::ReadOptions;
pub use plan::PlanFile;
pub(crate) use text::spreadsheet_safe;

use crate::control::Watch;
use crate::error::{Error, Result, bad_input, listed, quoted};
use crate::listener::{collecting, warning};
use crate::site::{Coordinates, Frame, Site, doubts};
use fields::Field;
use options::Purpose;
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
        Self::read_along(input, &[], options, watch)
    }

    /// Like [`read_with`](Self::read_with), for a site whose trenches run along the lines of the
    /// `streets`, in whichever coordinate system those are. Its polygons with no role are terminals.
    pub fn read_along(
        input: &Input,
        streets: &[Input],
        options: &ReadOptions,
        watch: &Watch,
    ) -> Result<Self> {
        let (site, mut warnings) = collecting(|| Self::read_files(input, streets, options, watch));
        let mut site = site?;
        warnings.append(&mut site.warnings);
        site.warnings = warnings;
        Ok(site)
    }

    fn read_files(
        input: &Input,
        streets: &[Input],
        options: &ReadOptions,
        watch: &Watch,
    ) -> Result<Self> {
        let own_options = ReadOptions {
            layer: input.layer.clone().or_else(|| options.layer.clone()),
            purpose: if streets.is_empty() {
                Purpose::Site
            } else {
                Purpose::Buildings
            },
            ..options.clone()
        };
        let mut site = input.parsed(watch, |bytes| {
            checked(read_layer(bytes, input, &own_options, watch)?, options)
        })?;
        if let Some(position) = input.oskar_position()
            && site.coordinates == Coordinates::Plane
            && options.coordinates.is_none()
        {
            site.coordinates =
                position.parsed(watch, |bytes| arrays::local(&text::decode(bytes, None)?))?;
        }
        site.source = input.name();
        // Where the site's file has no choice to make, the option is meant for the streets.
        let spare_layer = options
            .layer
            .as_ref()
            .filter(|_| site.layer.is_none() || input.layer.is_some());
        if spare_layer.is_some() && streets.is_empty() {
            warning!(
                "⟦--layer⟧ is not used, as the site's file leaves no layer to choose; for another file, write FILE:NAME"
            );
        }
        let is_extract = site.credit.is_some() && input.layer.is_none() && options.layer.is_none();
        if is_extract
            && !streets.is_empty()
            && streets.iter().all(|file| file.name() != input.name())
        {
            warning!(
                "⟦--streets⟧ takes the place of the extract's own streets; to keep them, name it as {}:streets",
                input.file_name()
            );
        }
        for file in streets {
            match spare_layer.filter(|_| file.layer.is_none()) {
                Some(layer) => site.read_streets(&file.clone().layer(layer), options, watch)?,
                None => site.read_streets(file, options, watch)?,
            }
        }
        Ok(site)
    }
}

/// Settles the names, and says what is doubtful or was left unused.
fn checked(mut site: Site, options: &ReadOptions) -> Result<Site> {
    site.number_namesakes();
    numbers::check_reaches_in_words(&site)?;
    let is_named = options.coordinates.is_some();
    if options
        .coordinates
        .is_some_and(|given| given != Coordinates::Plane)
        && site.positions().next().is_none()
        && site.edges.is_some()
    {
        bad_input!("its points have no coordinates; leave out ⟦--crs⟧");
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
        "If these are lengths, name their system with ⟦--crs EPSG:N⟧, or give ⟦--crs plane⟧"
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
            "; ⟦--column FIELD=HEADER⟧ assigns one"
        } else {
            ""
        };
        warning!(
            "columns not used: {}{weights}{remedy}",
            listed(site.unused_columns.iter().map(String::as_str))
        );
    }
    Ok(site)
}

fn read_layer(bytes: &[u8], input: &Input, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    let site = by_content(bytes, input, options, watch)?;
    if let (Some(layer), None) = (&input.layer, &site.layer) {
        bad_input!(
            "it has no layers, so none that is called {}; name the file alone",
            quoted(layer)
        );
    }
    Ok(site)
}

fn by_content(bytes: &[u8], input: &Input, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    #[cfg(feature = "gis")]
    if let Some(read) = gis::read_binary(bytes, input, options, watch) {
        return read;
    }
    if bytes.starts_with(b"PK\x03\x04") {
        #[cfg(feature = "archives")]
        return archive::read(bytes, options, watch);
        #[cfg(not(feature = "archives"))]
        bad_input!("this build reads no .xlsx or .kmz; enable the `archives` feature");
    }
    let text = text::decode(bytes, options.encoding)?;
    #[cfg(feature = "gis")]
    if let Some(read) =
        gis::read_text(&text, options, watch).or_else(|| wind::read(&text, input, options, watch))
    {
        return read;
    }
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
        return if is_json {
            geojson::read(&text, options, watch)
        } else {
            kml::read(&[("", text)], options, watch)
        };
    }
    if tsplib::recognises(&text) {
        return of_library(tsplib::read(&text, watch)?, "TSPLIB", options);
    }
    if steinlib::recognises(&text) {
        return of_library(steinlib::read(&text, watch)?, "SteinLib", options);
    }
    options.warn_of_idle(&["⟦--sheet⟧"], "a text file");
    let file_name = if options.purpose.is_site() {
        input.file_name()
    } else {
        String::new()
    };
    table_or_array(&text, &file_name, options, watch)
}

/// The libraries of benchmarks fix their own columns and distances.
fn of_library(site: Site, library: &str, options: &ReadOptions) -> Result<Site> {
    options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], library);
    if !options.columns.is_empty() {
        bad_input!("a {library} file has no columns to choose; leave out ⟦--column⟧");
    }
    let own = if site.coordinates == Coordinates::TsplibGeo {
        Coordinates::LonLat
    } else {
        Coordinates::Plane
    };
    if options.coordinates.is_some_and(|given| given != own) {
        bad_input!("a {library} file defines its own distances; leave out ⟦--crs⟧");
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
