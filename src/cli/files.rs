//! Files in and out. An output is written whole or not at all.

use crate::control::Watch;
use crate::error::{Error, Result, bad_input};
use crate::formats::read_bytes;
use crate::report::Format;
use flate2::write::GzEncoder;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

pub(super) fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

pub(super) fn open(path: &Path) -> Result<File> {
    File::open(path)
        .map_err(|cause| Error::io(format_args!("read {}", path.display()), format_args!("{cause}; check the path")))
}

pub(super) fn read(path: &Path, watch: &Watch) -> Result<Vec<u8>> {
    if path == Path::new("-") {
        return read_bytes(std::io::stdin().lock(), 0, &name(path), watch);
    }
    let file = open(path)?;
    let size = file.metadata().map_or(0, |about| about.len());
    read_bytes(file, size, &name(path), watch)
}

/// A reader that has gone away, such as `head`, is no error.
pub(super) fn print(text: &str) -> Result<()> {
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to standard output", cause))
        }
        _ => Ok(()),
    }
}

fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::io(format_args!("write {}", path.display()), format_args!("{cause}; choose another path"))
}

/// The real file that a path names, through any links, whether or not it exists yet.
fn resolved(path: &Path) -> PathBuf {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    path.canonicalize()
        .or_else(|_| folder.canonicalize().map(|folder| folder.join(path.file_name().unwrap_or_default())))
        .unwrap_or_else(|_| path.into())
}

/// Devices and pipes are written in place.
fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|about| !about.is_file() && !about.is_dir())
}

fn draft_beside(path: &Path) -> Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".cabletrench-");
    #[cfg(unix)]
    builder.permissions(
        path.metadata()
            .map_or_else(|_| std::os::unix::fs::PermissionsExt::from_mode(0o666), |about| about.permissions()),
    );
    builder
        .tempfile_in(resolved(path).parent().unwrap_or(Path::new(".")))
        .map_err(|cause| unwritable(path, cause.kind()))
}

/// Finds out, before any long work, that every output can be written and would destroy no input.
pub(super) fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let mut outputs = outputs.into_iter().filter(|path| !is_stream(path)).peekable();
    let mut taken: Vec<PathBuf> =
        if outputs.peek().is_some() { inputs.into_iter().map(|path| resolved(path)).collect() } else { Vec::new() };
    for path in outputs {
        if taken.contains(&resolved(path)) {
            bad_input!("{} is already an input or an output of this command; choose another name", path.display());
        }
        if path.exists() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            File::options().append(true).open(path).map_err(|cause| unwritable(path, cause))?;
        }
        draft_beside(path)?;
        taken.push(resolved(path));
    }
    Ok(())
}

pub(super) fn formats<'a>(paths: &'a [PathBuf], allowed: &[Format]) -> Result<Vec<(&'a Path, Format)>> {
    paths.iter().map(|path| Ok((path.as_path(), Format::of(path, allowed)?))).collect()
}

/// Lets `fill` write a file that replaces `path` only if all goes well. It is gzipped if its name ends in `.gz`.
pub(super) fn write_with<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let failed = |cause| unwritable(path, cause);
    let draft = if is_stream(path) { None } else { Some(draft_beside(path)?) };
    let file =
        draft.as_ref().map_or_else(|| File::create(path), |draft| draft.as_file().try_clone()).map_err(failed)?;
    let mut output = BufWriter::with_capacity(1 << 16, file);
    let result = if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        let mut packed = BufWriter::with_capacity(1 << 16, GzEncoder::new(&mut output, flate2::Compression::fast()));
        let result = fill(&mut packed)?;
        packed.into_inner().map_err(std::io::IntoInnerError::into_error).and_then(GzEncoder::finish).map_err(failed)?;
        result
    } else {
        fill(&mut output)?
    };
    output.flush().map_err(failed)?;
    draft.map(|draft| draft.persist(resolved(path))).transpose().map_err(|cause| failed(cause.error))?;
    Ok(result)
}

pub(super) fn write(path: &Path, text: &str) -> Result<()> {
    write_with(path, |output| output.write_all(text.as_bytes()).map_err(|cause| unwritable(path, cause)))
}

/// For a trace, which must be readable while it grows.
pub(super) fn create(path: &Path) -> Result<File> {
    File::create(path).map_err(|cause| unwritable(path, cause))
}

/// Prints the result and writes each file. One that fails does not cost the others.
pub(super) fn deliver(
    json: bool,
    outputs: &[(&Path, Format)],
    render: impl Fn(Format) -> Result<String>,
) -> Result<()> {
    let printed = render(if json { Format::Json } else { Format::Text }).and_then(|text| print(&text));
    outputs.iter().map(|&(path, format)| write(path, &render(format)?)).fold(printed, Result::and)
}
