//! An input that keeps what was read of it, so that it no longer depends on the disk.

use crate::cli::settings::layered_input;
use crate::formats::disk::{Copies, Disk};
use crate::formats::{Input, Origin};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

#[derive(Debug)]
pub struct File {
    /// As messages name it.
    pub path: PathBuf,
    pub layer: Option<String>,
    /// Where it was found, whatever the working folder is now. No output may replace it.
    pub found_at: Option<PathBuf>,
    /// It and the files that go with it, such as a Shapefile's `.dbf`, once they have been read.
    pub copies: OnceLock<Arc<Copies>>,
}

impl File {
    /// A file, an OSKAR folder or `FILE:LAYER`.
    pub fn on_disk(given: &Path) -> Self {
        let input = layered_input(given);
        let path = match input.origin {
            Origin::File(path) => path,
            _ => given.to_owned(),
        };
        Self {
            found_at: std::path::absolute(&path).ok(),
            path,
            layer: input.layer,
            copies: OnceLock::new(),
        }
    }

    pub fn in_memory(name: &str, bytes: Vec<u8>) -> Self {
        Self {
            path: name.into(),
            layer: None,
            found_at: None,
            copies: Arc::new(Copies::from([(name.into(), bytes)])).into(),
        }
    }

    /// Its copies if it has any, and otherwise the real disk, from which they are made.
    pub(super) fn disk(&self) -> Disk {
        match self.copies.get() {
            Some(copies) => Disk::Copied(copies.clone()),
            None => Disk::Copying(Arc::new(Mutex::default())),
        }
    }

    pub(super) fn on(&self, disk: &Disk) -> Input<'static> {
        let mut input = Input::on(disk, self.path.clone());
        input.layer.clone_from(&self.layer);
        input
    }

    /// Keeps the copies that a complete reading from `disk` has made.
    pub(super) fn keep(&self, disk: &Disk) {
        if let Disk::Copying(copies) = disk {
            let mut copies = copies.lock().unwrap_or_else(PoisonError::into_inner);
            _ = self.copies.set(Arc::new(std::mem::take(&mut copies)));
        }
    }
}
