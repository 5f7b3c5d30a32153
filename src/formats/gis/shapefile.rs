//! Shapefiles: geometries in a .shp, with their index in a .shx, properties in a .dbf, a coordinate
//! system in a .prj and an encoding in a .cpg.

use super::layers::{Layer, choose};
use super::rings::{Line, polygons};
use super::{dbase, system};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::formats::features::{Features, Geometry};
use crate::formats::text::Encoding;
use crate::formats::{Input, ReadOptions};
use crate::listener::warning;
use crate::site::Site;
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};
use std::io::Cursor;

pub(super) const SIGNATURE: &[u8] = b"\0\0\x27\x0a";
const HEADER: usize = 100;
const COMPANIONS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

fn damaged(cause: shapefile::Error) -> Error {
    Error::input(format!(
        "the Shapefile is damaged or cut off ({}); save the layer again",
        quoted(&cause.to_string())
    ))
}

pub(super) fn read(
    bytes: &[u8],
    input: &Input,
    options: &ReadOptions,
    watch: &Watch,
) -> Result<Site> {
    if input.file_name().to_lowercase().ends_with(".shx") {
        bad_input!("it is the index of a Shapefile; give the .shp");
    }
    let [shx, dbf, prj, cpg] = COMPANIONS.map(|extension| input.companion(extension, watch));
    let companions = [shx?, dbf?, prj?, cpg?];
    read_parts(
        bytes,
        companions.each_ref().map(Option::as_deref),
        &input.file_name(),
        options,
        watch,
    )
}

/// Each Shapefile among the `files` of an archive is a layer. Their names are in lower case.
pub(in crate::formats) fn read_zipped(
    files: &[(String, Vec<u8>)],
    options: &ReadOptions,
    watch: &Watch,
) -> Result<Site> {
    let shapes: Vec<(&str, &[u8])> = files
        .iter()
        .filter_map(|(name, bytes)| Some((name.strip_suffix(".shp")?, &bytes[..])))
        .collect();
    let base = |stem: &str| stem.rsplit('/').next().unwrap_or(stem).to_owned();
    let layer = |&(stem, bytes): &(&str, &[u8])| {
        // The last digit of its type tells the kind, with or without heights.
        let kind = bytes
            .get(32)
            .filter(|_| bytes.len() > HEADER)
            .map(|code| code % 10);
        let is_unique = shapes
            .iter()
            .filter(|other| base(other.0) == base(stem))
            .count()
            == 1;
        Layer {
            name: if is_unique {
                base(stem)
            } else {
                stem.to_owned()
            },
            has_points: matches!(kind, Some(1 | 8)),
            has_lines: kind == Some(3),
            has_polygons: kind == Some(5),
        }
    };
    let layers: Vec<Layer> = shapes.iter().map(layer).collect();
    let chosen = choose(&layers, options)?;
    let (stem, bytes) = shapes[chosen];
    let companion = |extension| {
        files
            .iter()
            .find(|file| file.0 == format!("{stem}.{extension}"))
            .map(|file| &file.1[..])
    };
    let name = format!("{stem}.shp");
    let mut site = read_parts(bytes, COMPANIONS.map(companion), &name, options, watch)
        .map_err(|error| error.at(&name))?;
    site.layer = Some(layers[chosen].name.clone());
    Ok(site)
}

fn read_parts(
    shp: &[u8],
    [shx, dbf, prj, cpg]: [Option<&[u8]>; 4],
    name: &str,
    options: &ReadOptions,
    watch: &Watch,
) -> Result<Site> {
    options.warn_of_idle(&["⟦--decimal⟧", "⟦--sheet⟧"], "a Shapefile");
    let (Some(shx), Some(dbf)) = (shx, dbf) else {
        let missing = match (shx, dbf) {
            (None, None) => ".shx and .dbf are",
            (None, _) => ".shx is",
            _ => ".dbf is",
        };
        bad_input!(
            "a Shapefile is several files, and its {missing} missing; keep the .shp, .shx, .dbf and .prj together, or zip them"
        );
    };
    let table = dbase::Table::new(dbf, encoding(cpg, options)?)?;
    let mut shapes = ShapeReader::with_shx(Cursor::new(shp), Cursor::new(shx)).map_err(damaged)?;
    let count = shapes.shape_count().map_err(damaged)?;
    if count != table.len() {
        bad_input!(
            "it has {count} shapes, but its .dbf has {} rows; save the layer again, and sort or edit no .dbf by itself",
            table.len()
        );
    }
    if count == 0 {
        bad_input!("it is empty; save the layer again with its features, and not only a selection");
    }
    let names = table.names()?;
    let mut features = Features::new(&options.columns, options.purpose)?;
    for number in 0..count {
        watch.poll(number, "reading")?;
        let place = format!("feature {}", number + 1);
        let Some((row, shape)) = table.row(number).zip(shapes.read_nth_shape(number)) else {
            continue;
        };
        let geometries = shape
            .map_err(damaged)
            .and_then(geometries)
            .map_err(|error| error.at(&place))?;
        let row = row.map_err(|error| error.at(&place))?;
        features.add(place, names.iter().map(String::as_str).zip(row), geometries)?;
    }
    let mut site = features.finish()?;
    system::settle(&mut site, options, || {
        if prj.is_none() {
            warning!(
                "{} has no .prj to name its coordinate system; keep that file beside it",
                quoted(name)
            );
        }
        system::defined_by(&String::from_utf8_lossy(prj.unwrap_or_default()))
    })?;
    Ok(site)
}

/// `--encoding` overrules the .cpg of the site, and stands in for that of other files.
fn encoding(cpg: Option<&[u8]>, options: &ReadOptions) -> Result<Option<Encoding>> {
    let stated = String::from_utf8_lossy(cpg.unwrap_or_default())
        .trim_start_matches('\u{feff}')
        .trim()
        .to_lowercase();
    if ["", "system"].contains(&stated.as_str())
        || (options.encoding.is_some() && options.purpose.is_site())
    {
        return Ok(options.encoding);
    }
    Encoding::named(&stated)
        .map(Some)
        .map_err(|error| error.at("its .cpg"))
}

fn line<P: HasXY>(points: &[P]) -> Line {
    points.iter().map(|point| [point.x(), point.y()]).collect()
}

fn points<P: HasXY>(points: &[P]) -> Vec<Geometry> {
    line(points).into_iter().map(Geometry::Point).collect()
}

fn lines<P: HasXY>(parts: &[Vec<P>]) -> Vec<Geometry> {
    parts
        .iter()
        .map(|part| Geometry::Line(line(part)))
        .collect()
}

/// Outlines run clockwise, and holes the other way.
fn areas<P: HasXY>(rings: &[PolygonRing<P>]) -> Vec<Geometry> {
    let (mut outlines, mut holes) = (Vec::new(), Vec::new());
    for ring in rings {
        match ring {
            PolygonRing::Outer(points) => outlines.push(line(points)),
            PolygonRing::Inner(points) => holes.push(line(points)),
        }
    }
    polygons(outlines, holes)
}

fn geometries(shape: Shape) -> Result<Vec<Geometry>> {
    Ok(match shape {
        Shape::NullShape => Vec::new(),
        Shape::Point(point) => points(&[point]),
        Shape::PointM(point) => points(&[point]),
        Shape::PointZ(point) => points(&[point]),
        Shape::Multipoint(many) => points(many.points()),
        Shape::MultipointM(many) => points(many.points()),
        Shape::MultipointZ(many) => points(many.points()),
        Shape::Polyline(shape) => lines(shape.parts()),
        Shape::PolylineM(shape) => lines(shape.parts()),
        Shape::PolylineZ(shape) => lines(shape.parts()),
        Shape::Polygon(shape) => areas(shape.rings()),
        Shape::PolygonM(shape) => areas(shape.rings()),
        Shape::PolygonZ(shape) => areas(shape.rings()),
        Shape::Multipatch(_) => bad_input!("it is a solid; save the footprints as polygons"),
    })
}
