//! Zipped formats: .xlsx workbooks, .kmz, and Shapefiles.

use super::{LARGEST_DOCUMENT, ReadOptions, foreign, kml, text, workbook};
use crate::control::Watch;
use crate::error::{Error, Result, bad_input, quoted};
use crate::site::Site;
use std::io::{Cursor, Read};

const MOST_ENTRIES: usize = 10_000;
const KEPT_ENDINGS: [&str; 6] = [".kml", ".shp", ".shx", ".dbf", ".prj", ".cpg"];
const WORKBOOK: &str = "xl/workbook.xml";

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "the archive is damaged ({}); save it again",
        quoted(&cause.to_string())
    ))
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions, watch: &Watch) -> Result<Site> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MOST_ENTRIES {
        bad_input!(
            "the archive holds more than {MOST_ENTRIES} files, which is the limit; save the site \
             alone"
        );
    }
    let mut room = LARGEST_DOCUMENT as u64;
    let (mut names, mut kept) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        watch.check("reading")?;
        let entry = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw())
            .to_lowercase()
            .replace('\\', "/");
        let is_content = KEPT_ENDINGS.iter().any(|ending| name.ends_with(ending));
        let is_kept = name == WORKBOOK || (is_content && !name.starts_with("__macosx"));
        // The stated size may lie, so what really unpacks is counted too.
        let (stated, mut content) = (entry.size(), Vec::new());
        let mut limited = entry.take(if stated > room { 0 } else { room + 1 });
        let copied = if is_kept {
            std::io::copy(&mut limited, &mut content)
        } else {
            std::io::copy(&mut limited, &mut std::io::sink())
        };
        let Some(left) = room.checked_sub(copied.map_err(damaged)?.max(stated)) else {
            bad_input!(
                "it unpacks to more than 256 MiB, which is the limit; save the site alone, or as \
                 CSV"
            );
        };
        room = left;
        if is_kept {
            kept.push((name.clone(), content));
        }
        names.push(name);
    }
    if let Some((_, description)) = kept.iter().find(|file| file.0 == WORKBOOK) {
        options.warn_of_idle(&["⟦--encoding⟧"], "a workbook");
        return workbook::read(bytes, &String::from_utf8_lossy(description), options, watch);
    }
    #[cfg(feature = "gis")]
    if kept.iter().any(|file| file.0.ends_with(".shp"))
        && !kept.iter().any(|file| file.0.ends_with(".kml"))
    {
        return super::gis::read_zipped(&kept, options, watch);
    }
    kept.retain(|file| file.0.ends_with(".kml"));
    if kept.is_empty() {
        return Err(foreign::archive(&names));
    }
    let mut documents = Vec::new();
    for (name, content) in &kept {
        documents.push((name.as_str(), text::decode(content, options.encoding)?));
    }
    kml::read(&documents, options, watch)
}
