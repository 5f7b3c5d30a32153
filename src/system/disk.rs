//! Where the files of an input are looked for. A site can keep copies of its files, so that it can
//! be read again in another process or on another machine.

#[cfg(target_family = "wasm")]
use super::wasm::files::{open as open_real, size_of as real_size};
use crate::error::{Error, Result};
use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) type Copies = BTreeMap<PathBuf, Vec<u8>>;

#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "jobs"), allow(dead_code))]
pub(crate) enum Disk {
    #[default]
    Real,
    /// The real one, and each file that is read gets copied.
    Copying(Arc<Mutex<Copies>>),
    /// These files, and no others.
    Copied(Arc<Copies>),
}

impl Disk {
    pub fn has_file(&self, path: &Path) -> bool {
        match self {
            Self::Copied(copies) => copies.contains_key(path),
            Self::Real | Self::Copying(_) => real_size(path).is_some(),
        }
    }

    /// How many bytes a file has, or 0 if there is no such file.
    #[cfg(feature = "gis")]
    pub fn size_of(&self, path: &Path) -> u64 {
        match self {
            Self::Copied(copies) => copies.get(path).map_or(0, |copy| copy.len() as u64),
            Self::Real | Self::Copying(_) => real_size(path).unwrap_or(0),
        }
    }

    pub fn note(&self, path: &Path, bytes: &[u8]) {
        if let Self::Copying(copies) = self {
            let mut copies = copies.lock().unwrap_or_else(PoisonError::into_inner);
            copies.insert(path.to_owned(), bytes.to_vec());
        }
    }
}

/// `None` if it is no plain file.
#[cfg(not(target_family = "wasm"))]
fn real_size(path: &Path) -> Option<u64> {
    let about = path.metadata().ok().filter(|about| about.is_file())?;
    Some(about.len())
}

#[cfg(not(target_family = "wasm"))]
fn open_real(path: &Path) -> std::io::Result<std::fs::File> {
    std::fs::File::open(path)
}

pub(crate) fn is_folder(path: &Path) -> bool {
    path.is_dir()
}

/// With symbolic links followed, if it exists.
#[cfg(feature = "gis")]
pub(crate) fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// A file to read, and its size if that is known beforehand, or 0.
pub(crate) fn open(path: &Path) -> Result<(impl Read + use<>, u64)> {
    let file = open_real(path)
        .map_err(|cause| Error::io("read it", format_args!("{cause}; check the path")))?;
    Ok((file, real_size(path).unwrap_or(0)))
}

pub(crate) fn standard_input() -> impl Read {
    std::io::stdin().lock()
}
