//! Formats that are not read. Saying what a file is helps more than saying what it lacks.

use crate::error::Error;

const BY_GIS: &str = "convert it to GeoJSON with a GIS, or with `ogr2ogr site.geojson FILE`";
/// Only a build without that feature comes to refuse these.
const BY_FEATURE: &str = "enable the `gis` feature, or convert it to GeoJSON";
const AS_TABLE: &str = "save its points as CSV, with the header name,x,y";
const AS_WORKBOOK: &str = "save it as .xlsx or CSV";
const UNPACK: &str = "unpack it first";
const THE_SITE: &str = "give the site's own file";

/// The bytes at an offset, what they mark, and the remedy.
const SIGNATURES: [(usize, &[u8], &str, &str); 28] = [
    (
        0,
        b"\xD0\xCF\x11\xE0",
        "an old or encrypted Excel file",
        AS_WORKBOOK,
    ),
    (0, b"\x1f\x8b", "compressed with gzip", UNPACK),
    (0, b"\xFD7zXZ\0", "compressed with xz", UNPACK),
    (0, b"\x28\xB5\x2F\xFD", "compressed with zstd", UNPACK),
    (4, b"1AY&SY", "compressed with bzip2", UNPACK),
    (0, b"7z\xBC\xAF", "a 7-Zip archive", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
    (0, b"\0\0\x27\x0a", "a Shapefile", BY_FEATURE),
    (68, b"GPKG", "a GeoPackage", BY_FEATURE),
    (68, b"GP1", "a GeoPackage", BY_FEATURE),
    (0, b"SQLite format 3\0", "an SQLite database", BY_GIS),
    (6, b"OSMHeader", "OpenStreetMap PBF", BY_FEATURE),
    (0, b"fgb\x03", "FlatGeobuf", BY_GIS),
    (0, b"PAR1\x15", "a Parquet file", AS_TABLE),
    (0, b"ARROW1\0", "an Arrow file", AS_TABLE),
    (
        0,
        b"AutoCAD Binary DXF",
        "a DXF drawing in binary",
        "save it as ASCII DXF",
    ),
    (0, b"LASF\0", "a LAS point cloud", AS_TABLE),
    (0, b"\x89HDF", "an HDF5 or NetCDF file", AS_TABLE),
    (0, b"\x93NUMPY", "a NumPy array", AS_TABLE),
    (0, b"MATLAB 5.0", "a MATLAB file", AS_TABLE),
    (0, b"SIMPLE  =", "a FITS file", AS_TABLE),
    (4, b"Standard ", "an Access database", AS_TABLE),
    (0, b"%PDF-", "a PDF document", AS_TABLE),
    (0, b"\x89PNG", "a PNG picture", AS_TABLE),
    (0, b"\xFF\xD8\xFF", "a JPEG picture", AS_TABLE),
    (0, b"II*\0", "a TIFF picture", AS_TABLE),
    (0, b"MM\0*", "a TIFF picture", AS_TABLE),
];

fn refusal(what: &str, remedy: &str) -> Error {
    Error::input(format!("it is {what}, which is not read; {remedy}"))
}

pub(super) fn binary(bytes: &[u8]) -> Option<Error> {
    let start = &bytes[..bytes.len().min(512)];
    // A text file may begin with any words, but holds no zero byte unless it is in UTF-16.
    let may_be_text =
        !start.contains(&0) && std::str::from_utf8(&start[..start.len().min(16)]).is_ok();
    for (offset, signature, what, remedy) in SIGNATURES {
        let is_sure =
            !may_be_text || signature.starts_with(b"%PDF") || signature.starts_with(b"SIMPLE");
        if is_sure
            && start
                .get(offset..)
                .is_some_and(|rest| rest.starts_with(signature))
        {
            return Some(refusal(what, remedy));
        }
    }
    match start {
        [b'A', b'C', b'1', b'0', _, _, 0, ..] => Some(refusal("a DWG drawing", "save it as DXF")),
        // A version, then the date of the last change.
        [3, _, 1..=12, 1..=31, ..] if !may_be_text => Some(refusal(
            "a dBASE table, such as a Shapefile's .dbf",
            "give the .shp",
        )),
        _ => None,
    }
}

/// For a text in which no reader found anything.
pub(super) fn text(text: &str) -> Option<Error> {
    let is_content = |line: &&str| !line.is_empty() && !line.starts_with('#');
    let lines: Vec<&str> = text
        .lines()
        .map(str::trim)
        .filter(is_content)
        .take(40)
        .collect();
    let first = *lines.first()?;
    let starts = |words: &[&str]| words.iter().any(|word| first.starts_with(word));
    let has = |word: &str| lines.iter().any(|line| line.starts_with(word));
    let is_key = |line: &&&str| {
        let key = line
            .trim_start_matches("- ")
            .split(": ")
            .next()
            .unwrap_or_default()
            .trim_end_matches(':');
        key.len() < line.len()
            && key
                .chars()
                .all(|letter| letter.is_alphanumeric() || "_-$".contains(letter))
    };
    let (what, remedy) = match () {
        () if ["0", "999"].contains(&first) && lines.contains(&"SECTION") => {
            ("a DXF drawing", BY_FEATURE)
        }
        () if first == "---"
            || starts(&["%YAML"])
            || (is_key(&&first) && lines.iter().filter(is_key).count() > 1) =>
        {
            match cfg!(feature = "gis") {
                true => ("YAML but no wind farm of windIO or OptiWindNet", AS_TABLE),
                false => ("YAML", BY_FEATURE),
            }
        }
        () if starts(&["PROJCS[", "GEOGCS[", "PROJCRS[", "GEOGCRS["]) => {
            ("a coordinate system, such as a Shapefile's .prj", THE_SITE)
        }
        () if starts(&["!table", "Version 3", "Version 4", "VERSION 3"]) => {
            ("a MapInfo table", BY_GIS)
        }
        () if starts(&["\u{1e}{"]) => ("a GeoJSON sequence", BY_GIS),
        () if starts(&["[{", "[[", "[ "]) || first == "[" => ("a JSON list, not GeoJSON", AS_TABLE),
        () if (starts(&["NAME"]) && has("ROWS")) || starts(&["Minimize"]) => {
            ("a model for a MILP solver", THE_SITE)
        }
        () if has("p sp ") || has("p edge ") => (
            "a DIMACS graph",
            "save its edges as CSV, with the header from,to,length",
        ),
        () if starts(&["graph", "digraph", "strict "]) && text.contains(['{', '[']) => (
            "a graph in DOT or GML",
            "save its edges as CSV, with the header from,to,length",
        ),
        () => return None,
    };
    Some(refusal(what, remedy))
}

/// `start` is the beginning of a JSON text that is not GeoJSON.
pub(super) fn json(start: &str) -> Option<Error> {
    let has = |word: &str| start.contains(word);
    let (what, remedy) = match () {
        () if has("\"cabletrench-certificate\"") => (
            "a certificate",
            "give the site first, and the certificate after it to verify",
        ),
        () if has("\"cabletrench-trace\"") => ("a trace", "give it to view"),
        () if has("\"format_version\"") => (
            "a result",
            "give the site first, and the result after it to evaluate",
        ),
        () if has("\"Topology\"") => ("TopoJSON", BY_GIS),
        () if has("esriGeometry") || has("\"spatialReference\"") => ("Esri JSON", BY_GIS),
        () if has("\"osm3s\"") => ("OpenStreetMap JSON", BY_GIS),
        () if start
            .lines()
            .take(2)
            .filter(|line| line.starts_with('{') && line.contains("\"Feature\""))
            .count()
            == 2 =>
        {
            ("a GeoJSON sequence", BY_GIS)
        }
        () => return None,
    };
    Some(refusal(what, remedy))
}

/// By the name of its outermost element.
pub(super) fn xml(element: &str) -> Error {
    let (what, remedy) = match element.to_lowercase().as_str() {
        "osm" => ("OpenStreetMap XML", BY_FEATURE),
        "gpx" => ("GPX", BY_GIS),
        "featurecollection" => ("GML", BY_GIS),
        "landxml" => ("LandXML", AS_TABLE),
        "qgis" => ("a QGIS project", "give the files of its layers"),
        "graphml" => (
            "GraphML",
            "save its edges as CSV, with the header from,to,length",
        ),
        "workbook" => ("an XML spreadsheet", AS_WORKBOOK),
        "html" => ("an HTML page", AS_TABLE),
        "svg" => ("an SVG picture", AS_TABLE),
        _ => ("XML but not KML", "export the site as KML, GeoJSON or CSV"),
    };
    refusal(what, remedy)
}

/// By the names of its files, in lower case.
#[cfg(feature = "archives")]
pub(super) fn archive(names: &[String]) -> Error {
    let has = |ending: &str| names.iter().any(|name| name.ends_with(ending));
    let (what, remedy) = match () {
        () if has(".shp") => ("a zipped Shapefile", BY_FEATURE),
        () if has(".gdbtable") => ("a zipped file geodatabase", BY_GIS),
        () if has(".qgs") => ("a QGIS project", "give the files of its layers"),
        () if has("xl/workbook.bin") => ("a binary Excel workbook (.xlsb)", AS_WORKBOOK),
        () if has("content.xml") && has("mimetype") => ("an OpenDocument file (.ods)", AS_WORKBOOK),
        () if has(".iwa") => ("an Apple Numbers file", AS_WORKBOOK),
        () if has("word/document.xml") => ("a Word document", AS_TABLE),
        () if has(".npy") => ("a NumPy archive", AS_TABLE),
        () => ("a zip archive that is no .xlsx, .kmz or Shapefile", UNPACK),
    };
    refusal(what, remedy)
}
