//! Where the files of an input are looked for. A site can keep copies of its files, so that it can
//! be read again in another process or on another machine.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) type Copies = BTreeMap<PathBuf, Vec<u8>>;

#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "bindings"), allow(dead_code))]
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
            Self::Real | Self::Copying(_) => path.is_file(),
        }
    }

    pub(super) fn note(&self, path: &Path, bytes: &[u8]) {
        if let Self::Copying(copies) = self {
            let mut copies = copies.lock().unwrap_or_else(PoisonError::into_inner);
            copies.insert(path.to_owned(), bytes.to_vec());
        }
    }
}
