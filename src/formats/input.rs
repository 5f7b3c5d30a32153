//! Where a file comes from.

use super::arrays::OSKAR_FILES;
use crate::control::Watch;
use crate::error::{Error, Result};
use crate::message::printable;
use crate::system::disk::{self, Disk};
use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};

pub(crate) const LARGEST_FILE: u64 = 1 << 30;
const CHUNK: u64 = 16 << 20;

/// A file to read: on disk, in memory, or on standard input.
#[derive(Clone, Debug)]
pub struct Input<'a> {
    pub(crate) origin: Origin<'a>,
    pub(crate) layer: Option<String>,
    pub(super) disk: Disk,
}

#[derive(Clone, Debug)]
pub(crate) enum Origin<'a> {
    File(PathBuf),
    Bytes {
        bytes: &'a [u8],
        name: Option<String>,
    },
    StandardInput,
}

impl<'a> Input<'a> {
    fn of(origin: Origin<'a>) -> Self {
        Self {
            origin,
            layer: None,
            disk: Disk::Real,
        }
    }

    pub(crate) fn on(disk: &Disk, path: PathBuf) -> Self {
        Self {
            disk: disk.clone(),
            ..Self::of(Origin::File(path))
        }
    }

    /// A file on disk, or the folder of an OSKAR telescope model.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let mut layouts = OSKAR_FILES.iter().map(|name| path.join(name));
        let in_folder = if disk::is_folder(path) {
            layouts.find(|file| Disk::Real.has_file(file))
        } else {
            None
        };
        Self::of(Origin::File(in_folder.unwrap_or_else(|| path.to_owned())))
    }

    /// The bytes of a file. Messages and titles use the `name`, if there is one.
    pub fn bytes(bytes: &'a [u8], name: Option<&str>) -> Self {
        Self::of(Origin::Bytes {
            bytes,
            name: name.map(str::to_owned),
        })
    }

    /// All that is left on standard input.
    pub fn standard_input() -> Self {
        Self::of(Origin::StandardInput)
    }

    /// Chooses one layer of a GeoPackage, a zip of Shapefiles, an OpenStreetMap extract or a DXF
    /// drawing.
    #[must_use]
    pub fn layer(self, name: impl Into<String>) -> Self {
        Self {
            layer: Some(name.into()),
            ..self
        }
    }

    pub(crate) fn name(&self) -> Option<String> {
        match &self.origin {
            Origin::File(path) => Some(printable(&path.display().to_string())),
            Origin::Bytes { name, .. } => name.as_deref().map(printable),
            Origin::StandardInput => Some("standard input".into()),
        }
    }

    /// The name without its folders.
    pub(crate) fn file_name(&self) -> String {
        self.name()
            .unwrap_or_default()
            .rsplit(['/', '\\'])
            .next()
            .unwrap_or_default()
            .to_owned()
    }

    /// The file beside an OSKAR layout that says where on Earth it is.
    pub(crate) fn oskar_position(&self) -> Option<Input<'static>> {
        let Origin::File(path) = &self.origin else {
            return None;
        };
        let position = path.with_file_name("position.txt");
        let is_local = OSKAR_FILES[..2].iter().any(|name| path.ends_with(name));
        (is_local && self.disk.has_file(&position)).then(|| Input::on(&self.disk, position))
    }

    /// The file beside this one with another extension, in either case, as a Shapefile has.
    #[cfg(feature = "gis")]
    pub(super) fn companion(&self, extension: &str, watch: &Watch) -> Result<Option<Vec<u8>>> {
        let Origin::File(path) = &self.origin else {
            return Ok(None);
        };
        let spellings = [extension.to_owned(), extension.to_uppercase()];
        let found = spellings
            .into_iter()
            .map(|spelling| path.with_extension(spelling))
            .find(|other| self.disk.has_file(other));
        found
            .map(|other| Input::on(&self.disk, other).parsed(watch, |bytes| Ok(bytes.to_vec())))
            .transpose()
    }

    /// Whether SQLite holds changes to it in a file beside it, which are not in it yet.
    #[cfg(feature = "gis")]
    pub(super) fn has_pending_changes(&self) -> bool {
        let (Origin::File(path), Disk::Real | Disk::Copying(_)) = (&self.origin, &self.disk) else {
            return false;
        };
        let mut log = disk::real_path(path).into_os_string();
        log.push("-wal");
        self.disk.size_of(log.as_ref()) > 0
    }

    /// Reads all of it and hands it to `parse`. An error gets the file's name.
    pub(crate) fn parsed<T>(
        &self,
        watch: &Watch,
        parse: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let parsed = self.content(watch).and_then(|bytes| parse(&bytes));
        parsed.map_err(|error| self.name().into_iter().fold(error, Error::in_file))
    }

    fn content(&self, watch: &Watch) -> Result<Cow<'_, [u8]>> {
        if let (Origin::File(path), Disk::Copied(copies)) = (&self.origin, &self.disk) {
            let copy = copies.get(path).map(Cow::from);
            return copy
                .ok_or_else(|| Error::io("read it", "no copy was kept; read the site anew"));
        }
        match &self.origin {
            Origin::File(path) if self.disk.has_file(&path.join("gdb")) => Err(Error::input(
                "it is a file geodatabase, which is not read; convert it to GeoJSON with a GIS",
            )),
            Origin::File(path) if disk::is_folder(path) => Err(Error::input(
                "it is a folder, and no OSKAR telescope model; name a file",
            )),
            Origin::File(path) => {
                let (file, size) = disk::open(path)?;
                let bytes = read_all(file, size, watch)?;
                self.disk.note(path, &bytes);
                Ok(bytes.into())
            }
            Origin::Bytes { bytes, .. } => Ok(Cow::from(*bytes)),
            Origin::StandardInput => read_all(disk::standard_input(), 0, watch).map(Cow::from),
        }
    }
}

/// `size` is what is known beforehand, or 0.
fn read_all(mut input: impl Read, size: u64, watch: &Watch) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(if size <= LARGEST_FILE {
        size as usize + 1
    } else {
        0
    });
    loop {
        if size.max(bytes.len() as u64) > LARGEST_FILE {
            return Err(Error::input(
                "it is larger than 1 GiB, which is the limit; clip it to the site, or leave out the longest edges",
            ));
        }
        let count = input
            .by_ref()
            .take(CHUNK)
            .read_to_end(&mut bytes)
            .map_err(|cause| Error::io("read it", cause))?;
        if count < CHUNK as usize {
            return Ok(bytes);
        }
        watch.check("reading")?;
    }
}
