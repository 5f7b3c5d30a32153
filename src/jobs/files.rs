//! An input that may keep what was read of it, so that it no longer depends on the disk.

use crate::formats::{Input, Origin};
use crate::system::disk::{self, Copies, Disk};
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
    /// `None` if it keeps none.
    pub copies: Option<OnceLock<Arc<Copies>>>,
}

const STANDARD_INPUT: &str = "-";

/// `FILE:NAME` is a layer of a file, unless a file has that very name.
fn path_and_layer(given: &Path) -> (&Path, Option<&str>) {
    let exists = Disk::Real.has_file(given) || disk::is_folder(given);
    let text = given.to_str().filter(|_| !exists).unwrap_or_default();
    let mut splits = text
        .match_indices(':')
        .map(|(colon, _)| (Path::new(&text[..colon]), Some(&text[colon + 1..])));
    splits
        .find(|(file, _)| Disk::Real.has_file(file) || *file == Path::new(STANDARD_INPUT))
        .unwrap_or((given, None))
}

impl File {
    /// A file, an OSKAR folder or `FILE:LAYER`.
    pub fn on_disk(given: &Path) -> Self {
        let (named, layer) = path_and_layer(given);
        let path = match Input::file(named).origin {
            Origin::File(path) => path,
            _ => given.to_owned(),
        };
        Self {
            found_at: std::path::absolute(&path).ok(),
            path,
            layer: layer.map(str::to_owned),
            copies: Some(OnceLock::new()),
        }
    }

    /// The same, or `-` for standard input, for one command. Nothing of it is kept.
    pub fn passing(given: &Path) -> Self {
        Self {
            copies: None,
            ..Self::on_disk(given)
        }
    }

    fn is_standard_input(&self) -> bool {
        self.copies.is_none() && self.path == Path::new(STANDARD_INPUT)
    }

    /// What no output may replace.
    pub(super) fn to_guard(&self) -> Option<Input<'static>> {
        if self.is_standard_input() {
            return Some(Input::standard_input());
        }
        self.found_at.as_ref().map(Input::file)
    }

    pub fn in_memory(name: &str, bytes: Vec<u8>) -> Self {
        Self {
            path: name.into(),
            layer: None,
            found_at: None,
            copies: Some(Arc::new(Copies::from([(name.into(), bytes)])).into()),
        }
    }

    /// Its copies if it has any, and otherwise the real disk, from which they are made.
    pub(super) fn disk(&self) -> Disk {
        match self.copies.as_ref().map(OnceLock::get) {
            Some(Some(copies)) => Disk::Copied(copies.clone()),
            Some(None) => Disk::Copying(Arc::new(Mutex::default())),
            None => Disk::Real,
        }
    }

    pub(super) fn on(&self, disk: &Disk) -> Input<'static> {
        let mut input = if self.is_standard_input() {
            Input::standard_input()
        } else {
            Input::on(disk, self.path.clone())
        };
        input.layer.clone_from(&self.layer);
        input
    }

    /// Keeps the copies that a complete reading from `disk` has made.
    pub(super) fn keep(&self, disk: &Disk) {
        if let (Disk::Copying(copies), Some(kept)) = (disk, &self.copies) {
            let mut copies = copies.lock().unwrap_or_else(PoisonError::into_inner);
            _ = kept.set(Arc::new(std::mem::take(&mut copies)));
        }
    }
}
