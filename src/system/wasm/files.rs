//! The files of a module: the inputs that its host has put there, and the outputs for it to take.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::rc::Rc;

thread_local! {
    static FILES: RefCell<BTreeMap<PathBuf, Rc<[u8]>>> = const { RefCell::new(BTreeMap::new()) };
}

/// Adds a file, or replaces it.
pub fn put(path: PathBuf, bytes: &[u8]) {
    FILES.with_borrow_mut(|files| files.insert(path, bytes.into()));
}

/// Removes all files, and returns them.
pub fn take_all() -> BTreeMap<PathBuf, Rc<[u8]>> {
    FILES.take()
}

pub(crate) fn size_of(path: &Path) -> Option<u64> {
    FILES.with_borrow(|files| Some(files.get(path)?.len() as u64))
}

pub(crate) fn open(path: &Path) -> io::Result<Cursor<Rc<[u8]>>> {
    let found = FILES.with_borrow(|files| files.get(path).cloned());
    found
        .map(Cursor::new)
        .ok_or_else(|| io::Error::other("no such file was given"))
}
