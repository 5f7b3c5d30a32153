//! Reading sites and layouts. The content decides the format.

#[cfg(feature = "archives")]
mod archive;
mod arrays;
mod columns;
mod features;
mod geojson;
mod kml;
mod layout;
mod numbers;
mod rows;
mod steinlib;
mod table;
mod text;
mod tsplib;

pub(crate) use columns::Field;
pub(crate) use layout::read_layout;
pub(crate) use numbers::Decimal;
pub(crate) use text::{read_bytes, spreadsheet_safe};

use crate::control::Watch;
use crate::error::{Error, Result, bad_input, printable};
use crate::problem::Metric;
use crate::site::{Coordinates, Frame, Site};
use std::path::Path;

/// Parsed trees take many times the memory of their text.
const LARGEST_DOCUMENT: usize = 256 << 20;

/// Settles what a file leaves open.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    /// Each field's header, or its position from 1.
    pub columns: Vec<(Field, String)>,
    pub decimal: Option<Decimal>,
    pub coordinates: Option<Coordinates>,
    pub sheet: Option<String>,
}

impl Site {
    /// Reads a site in any of the formats that the manual lists.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let watch = Watch::unlimited();
        let path = path.as_ref();
        let file =
            std::fs::File::open(path).map_err(|cause| Error::io(format_args!("read {}", path.display()), cause))?;
        let name = path.display().to_string();
        let size = file.metadata().map_or(0, |about| about.len());
        parse(&read_bytes(file, size, &name, &watch)?, Some(&name), &ReadOptions::default(), &watch)
    }

    /// Like [`read`](Self::read), from the bytes of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        parse(bytes, None, &ReadOptions::default(), &Watch::unlimited())
    }

    /// Takes the obstacles, boundaries and zones of another site, which must be in the same coordinates.
    pub(crate) fn add_shapes_of(&mut self, mut other: Site) -> Result<()> {
        if other.shapes.is_empty() {
            return Err(
                other.named(Error::input("it holds no obstacles; give a GeoJSON or KML file with polygons or lines"))
            );
        }
        if !other.points.is_empty() {
            log::warn!("only the polygons and lines of --obstacles are used, not its {} points", other.points.len());
        }
        match (self.coordinates, other.coordinates) {
            (own, theirs) if own == theirs => {}
            (Coordinates::Plane, Coordinates::Projected(_)) => self.coordinates = other.coordinates,
            (Coordinates::Projected(_), Coordinates::Plane) => {}
            (Coordinates::Plane, _) | (_, Coordinates::Plane) => {
                return Err(other.named(Error::input("one file is in longitude and latitude and the other on a plane; name the plane's system with --crs EPSG:N, or with a `crs` member")));
            }
            _ => {
                let (own, theirs) = (Frame::of(self)?, Frame::of(&other)?);
                let source = other.source.clone().unwrap_or_default();
                for at in other.shapes.iter_mut().flat_map(|shape| shape.lines.iter_mut().flatten()) {
                    *at = theirs
                        .input_to_lon_lat(*at)
                        .and_then(|angles| own.lon_lat_to_input(angles))
                        .map_err(|error| error.at(&source))?;
                }
            }
        }
        let source = other.source.unwrap_or_default();
        self.shapes.extend(other.shapes.into_iter().map(|mut shape| {
            shape.label = format!("{source}, {}", shape.label);
            shape
        }));
        Ok(())
    }
}

pub(crate) fn parse(bytes: &[u8], name: Option<&str>, options: &ReadOptions, watch: &Watch) -> Result<Site> {
    let source = name.map(printable);
    let checked = by_content(bytes, options, watch).and_then(|site| {
        if options.coordinates.is_none() {
            refuse_degrees_as_lengths(&site)?;
        }
        Frame::of(&site)?.warn(&site);
        Ok(site)
    });
    let mut site = checked.map_err(|error| source.iter().fold(error, Error::at))?;
    site.source = source;
    Ok(site)
}

fn by_content(bytes: &[u8], options: &ReadOptions, watch: &Watch) -> Result<Site> {
    if bytes.starts_with(b"PK\x03\x04") {
        #[cfg(feature = "archives")]
        return archive::read(bytes, options, watch);
        #[cfg(not(feature = "archives"))]
        bad_input!("this build reads no .xlsx or .kmz; enable the `archives` feature");
    }
    let text = text::decode(bytes)?;
    let start = text.trim_start();
    let is_json =
        start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}']) || rest.trim().is_empty());
    let is_xml = ["<?xml", "<kml", "<!"].iter().any(|opening| start.starts_with(opening));
    if (is_json || is_xml) && text.len() > LARGEST_DOCUMENT {
        bad_input!("it is larger than 256 MiB, the limit for GeoJSON and KML; simplify it");
    }
    match () {
        () if start.is_empty() => bad_input!("the file is empty; it should list points or edges"),
        () if is_json => geojson::read(&text, options),
        () if is_xml => kml::read(&text),
        () if tsplib::recognises(&text) => tsplib::read(&text, watch),
        () if steinlib::recognises(&text) => steinlib::read(&text, watch),
        () if options.columns.is_empty() && arrays::is_casa(&text) => arrays::read(&text, options),
        () => table::read_text(&text, options, watch).unwrap_or_else(|| arrays::read(&text, options)),
    }
}

/// A small cluster of fractions far from the origin, within ±180 and ±90, is almost surely in degrees.
fn refuse_degrees_as_lengths(site: &Site) -> Result<()> {
    if site.edges.is_some()
        || site.metric != Metric::Horizontal
        || !matches!(site.coordinates, Coordinates::Plane | Coordinates::Projected(_))
    {
        return Ok(());
    }
    let along = |axis: usize| site.points.iter().filter_map(move |point| point.at.map(|at| at[axis]));
    let extent = |axis| along(axis).fold(f64::MIN, f64::max) - along(axis).fold(f64::MAX, f64::min);
    let farthest = |axis| along(axis).fold(0.0, |most, value| value.abs().max(most));
    let (size, offset) = (extent(0).max(extent(1)), farthest(0).max(farthest(1)));
    let fractional = along(0).chain(along(1)).any(|value| (value * 2.0).fract() != 0.0);
    if fractional
        && size > 0.0
        && size < 3.0
        && offset > 8.0 * size
        && offset <= 360.0
        && farthest(0).min(farthest(1)) <= 90.0
    {
        bad_input!(
            "the coordinates look like longitude and latitude, not lengths; if so, name the columns lon and lat or give --crs lonlat, and if not, give --crs plane"
        );
    }
    Ok(())
}
