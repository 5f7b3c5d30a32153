//! The files of GIS and CAD programs, which may hold several layers.

mod dbase;
mod dxf;
mod geopackage;
mod layers;
mod osm;
mod rings;
mod shapefile;
mod system;
mod wkb;

pub(crate) use geopackage::tables as geopackage_tables;
pub(super) use shapefile::read_zipped;

use super::{Input, ReadOptions, xml};
use crate::control::Watch;
use crate::error::Result;
use crate::site::Site;

/// `None` if the bytes are in none of these formats.
pub(super) fn read_binary(
    bytes: &[u8],
    input: &Input,
    options: &ReadOptions,
    watch: &Watch,
) -> Option<Result<Site>> {
    if bytes.starts_with(b"SQLite format 3\0") {
        Some(geopackage::read(bytes, input, options, watch))
    } else if bytes.starts_with(shapefile::SIGNATURE) {
        Some(shapefile::read(bytes, input, options, watch))
    } else if bytes.starts_with(b"\0\0") && bytes.get(6..15) == Some(b"OSMHeader") {
        Some(osm::read_pbf(bytes, options, watch))
    } else {
        None
    }
}

/// Likewise for a text.
pub(super) fn read_text(text: &str, options: &ReadOptions, watch: &Watch) -> Option<Result<Site>> {
    if text.trim_start().starts_with('<')
        && xml::outermost(text).is_some_and(|element| element.0 == "osm")
    {
        Some(osm::read_xml(text, options, watch))
    } else if dxf::recognises(text) {
        Some(dxf::read(text, options, watch))
    } else {
        None
    }
}
