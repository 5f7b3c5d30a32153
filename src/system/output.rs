//! Writing files so that nothing is lost: no input is replaced, and no output is left half written.

use crate::error::{Error, Result};
use crate::listener::remark;
use flate2::write::GzEncoder;
use same_file::Handle;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const BUFFER_BYTES: usize = 1 << 16;
const MOST_LINKS: usize = 40;

/// A file being written.
///
/// Writing to it never fails, so a full disk or a closed pipe does not end the solve that feeds it.
/// The first failure is kept for [`finish`](Self::finish). Devices, pipes and standard output are
/// appended to, and never replaced.
pub struct OutputFile {
    path: PathBuf,
    sink: Sink,
    /// Takes the place of `path` at the end.
    draft: Option<NamedTempFile>,
    failure: Option<io::Error>,
}

enum Sink {
    /// To be opened in place at the first write.
    Unopened,
    Plain(BufWriter<Box<dyn Write + Send>>),
    Packed(Box<BufWriter<GzEncoder<Box<dyn Write + Send>>>>),
}

impl OutputFile {
    /// A file that appears whole at `finish`, or not at all. It is gzipped if its name ends in
    /// `.gz`.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let draft = if is_stream(path) {
            None
        } else {
            Some(draft_beside(path)?)
        };
        let output = match &draft {
            Some(draft) => draft
                .as_file()
                .try_clone()
                .map(|file| Box::new(file) as Box<dyn Write + Send>),
            None => open_in_place(path),
        };
        let output = output.map_err(|cause| unwritable(path, cause))?;
        let sink = if path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
        {
            let packer = GzEncoder::new(output, flate2::Compression::fast());
            Sink::Packed(Box::new(BufWriter::with_capacity(BUFFER_BYTES, packer)))
        } else {
            Sink::Plain(BufWriter::with_capacity(BUFFER_BYTES, output))
        };
        Ok(Self {
            path: path.to_owned(),
            sink,
            draft,
            failure: None,
        })
    }

    /// A file that can be read while it grows, as a trace must. What was there stays until the
    /// first write.
    pub fn growing(path: impl AsRef<Path>) -> Self {
        Self {
            path: path.as_ref().to_owned(),
            sink: Sink::Unopened,
            draft: None,
            failure: None,
        }
    }

    /// Where it is written until `finish`. Dropping it removes that file; a program that exits
    /// without must do so.
    pub fn draft(&self) -> Option<&Path> {
        self.draft.as_ref().map(NamedTempFile::path)
    }

    /// Completes the file. A pipe whose reader has gone is worth a warning, and no error.
    pub fn finish(self) -> Result<()> {
        let Self {
            path,
            sink,
            draft,
            failure,
        } = self;
        let flushed = match (failure, sink) {
            (Some(failure), _) => Err(failure),
            (None, Sink::Unopened) => Ok(()),
            (None, Sink::Plain(mut output)) => output.flush(),
            (None, Sink::Packed(output)) => output
                .into_inner()
                .map_err(|cause| cause.into_error())
                .and_then(|packer| packer.finish()?.flush()),
        };
        match flushed.and_then(|()| draft.map_or(Ok(()), |draft| replace(&path, draft))) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
                remark!(
                    Warn,
                    "the reader of {} has gone, so that output is cut off",
                    crate::message::printable(&path.to_string_lossy())
                );
                Ok(())
            }
            finished => finished.map_err(|cause| unwritable(&path, cause)),
        }
    }

    fn attempt(&mut self, act: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if let (Sink::Unopened, None) = (&self.sink, &self.failure) {
            match open_in_place(&self.path) {
                Ok(output) => {
                    self.sink = Sink::Plain(BufWriter::with_capacity(BUFFER_BYTES, output))
                }
                Err(cause) => self.failure = Some(cause),
            }
        }
        self.failure = match (self.failure.take(), &mut self.sink) {
            (None, Sink::Plain(output)) => act(output).err(),
            (None, Sink::Packed(output)) => act(output).err(),
            (failure, _) => failure,
        };
    }

    /// Fails unless every output can be written, and is no input or other output. An input of
    /// `None` is standard input.
    pub(crate) fn check_paths(outputs: &[&Path], inputs: &[Option<&Path>]) -> Result<()> {
        let mut taken: Vec<Identity> = Vec::new();
        for input in inputs {
            match input {
                Some(path) if path.is_file() => taken.push(Identity::of(path)),
                Some(_) => {}
                None => taken.extend(Handle::stdin().ok().map(Identity::Existing)),
            }
        }
        for &path in outputs {
            let identity = Identity::of(path);
            if taken.contains(&identity) {
                return Err(Error::input(
                    "it is already an input or an output of this command; choose another name",
                )
                .in_file(path.display()));
            }
            if is_stream(path) {
                continue;
            }
            if path.exists() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
                File::options()
                    .append(true)
                    .open(path)
                    .map_err(|cause| unwritable(path, cause))?;
            }
            draft_beside(path)?;
            taken.push(identity);
        }
        Ok(())
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|output| output.write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|output| output.flush());
        Ok(())
    }
}

/// Equal for two names of one file, be they symbolic links or hard ones.
#[derive(PartialEq)]
enum Identity {
    Existing(Handle),
    Named(PathBuf),
}

impl Identity {
    fn of(path: &Path) -> Self {
        // Opening a pipe would wait for its other end.
        let handle = if path.is_file() {
            Handle::from_path(path).ok()
        } else {
            None
        };
        handle.map_or_else(|| Self::Named(resolved(path)), Self::Existing)
    }
}

fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::io("write it", format_args!("{cause}; choose another path")).in_file(path.display())
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// The path itself, and each that its symbolic links lead to.
fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    std::iter::successors(Some(path.to_owned()), |link| {
        Some(folder_of(link).join(link.read_link().ok()?))
    })
    .take(MOST_LINKS)
}

/// The real file that a path names, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let target = links_from(path).last().unwrap_or_default();
    match folder_of(&target).canonicalize() {
        Ok(folder) => folder.join(target.file_name().unwrap_or_default()),
        Err(_) => target,
    }
}

/// The number of the descriptor that a path such as /dev/stdout stands for. It may be open on an
/// ordinary file.
fn descriptor(path: &Path) -> Option<u32> {
    let is_listing = |folder: &Path| {
        folder.ends_with("fd") && (folder.starts_with("/dev") || folder.starts_with("/proc"))
    };
    let link = links_from(path).find(|link| {
        folder_of(link)
            .canonicalize()
            .is_ok_and(|folder| is_listing(&folder))
    })?;
    link.file_name()?.to_str()?.parse().ok()
}

fn is_stream(path: &Path) -> bool {
    path.metadata()
        .is_ok_and(|about| !about.is_dir() && (!about.is_file() || descriptor(path).is_some()))
}

fn open_in_place(path: &Path) -> io::Result<Box<dyn Write + Send>> {
    // Opened anew, standard output would have a position of its own, and one writer would overwrite
    // the other.
    Ok(match descriptor(path) {
        Some(1) => Box::new(io::stdout()),
        Some(2) => Box::new(io::stderr()),
        _ if is_stream(path) => Box::new(File::options().append(true).open(path)?),
        _ => Box::new(File::create(path)?),
    })
}

fn draft_beside(path: &Path) -> Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".cabletrench-");
    // A draft is private by default, which suits one that replaces a file of any mode. A new file
    // gets the usual one.
    #[cfg(unix)]
    if !path.exists() {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    builder
        .tempfile_in(folder_of(&resolved(path)))
        .map_err(|cause| unwritable(path, cause.kind()))
}

fn replace(path: &Path, draft: NamedTempFile) -> io::Result<()> {
    if let Ok(old) = path.metadata() {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            // Only a privileged user may give a file away, and for others it is no loss to fail.
            _ = std::os::unix::fs::fchown(draft.as_file(), Some(old.uid()), Some(old.gid()));
        }
        draft.as_file().set_permissions(old.permissions())?;
    }
    // Otherwise a crash could leave the new name on a file whose content never reached the disk.
    draft.as_file().sync_all()?;
    draft
        .persist(resolved(path))
        .map(drop)
        .map_err(|cause| cause.error)
}
