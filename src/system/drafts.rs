//! The unfinished outputs of one run, so that another thread can give the run up and leave none.

use super::output::OutputFile;
use crate::error::{Error, ErrorKind, Result};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Clones share the list, which is `None` once the run is given up.
#[derive(Clone)]
pub(crate) struct Drafts(Arc<Mutex<Option<Vec<PathBuf>>>>);

impl Default for Drafts {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Some(Vec::new()))))
    }
}

impl Drafts {
    fn list(&self) -> MutexGuard<'_, Option<Vec<PathBuf>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn create(&self, path: &Path) -> Result<OutputFile> {
        // Opening a pipe waits for its reader, so it must not hold the lock. It has no draft.
        if path.metadata().is_ok_and(|about| !about.is_file()) && self.list().is_some() {
            return OutputFile::create(path);
        }
        let mut list = self.list();
        let Some(list) = list.as_mut() else {
            return Err(Error::new(ErrorKind::Stopped, "interrupted"));
        };
        let file = OutputFile::create(path)?;
        list.extend(file.draft().map(Path::to_owned));
        Ok(file)
    }

    /// Removes the drafts, so that none can replace a file, and lets no more be begun.
    pub fn discard(&self) {
        for draft in self.list().take().into_iter().flatten() {
            _ = std::fs::remove_file(draft);
        }
    }
}
