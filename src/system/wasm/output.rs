//! An output that goes to the module's files.

use super::files;
use crate::error::{Error, Result};
use flate2::write::GzEncoder;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A file being written. It appears at [`finish`](Self::finish).
pub struct OutputFile {
    path: PathBuf,
    sink: Sink,
}

enum Sink {
    Plain(Vec<u8>),
    Packed(Box<GzEncoder<Vec<u8>>>),
}

impl OutputFile {
    /// It is gzipped if its name ends in `.gz`.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let mut file = Self::growing(path);
        if file
            .path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
        {
            file.sink = Sink::Packed(Box::new(GzEncoder::new(
                Vec::new(),
                flate2::Compression::fast(),
            )));
        }
        Ok(file)
    }

    /// One that is never packed.
    pub fn growing(path: impl AsRef<Path>) -> Self {
        Self {
            path: path.as_ref().to_owned(),
            sink: Sink::Plain(Vec::new()),
        }
    }

    /// Completes the file.
    pub fn finish(self) -> Result<()> {
        let bytes = match self.sink {
            Sink::Plain(bytes) => bytes,
            Sink::Packed(packer) => packer
                .finish()
                .map_err(|cause| Error::io("pack it", cause))?,
        };
        files::put(self.path, &bytes);
        Ok(())
    }

    /// Fails if an output is also an input, or another output.
    pub(crate) fn check_paths(outputs: &[&Path], _inputs: &[Option<&Path>]) -> Result<()> {
        for (place, path) in outputs.iter().enumerate() {
            if files::size_of(path).is_some() || outputs[..place].contains(path) {
                let reason =
                    "it is already an input or an output of this command; choose another name";
                return Err(Error::input(reason).in_file(path.display()));
            }
        }
        Ok(())
    }

    fn sink(&mut self) -> &mut dyn Write {
        match &mut self.sink {
            Sink::Plain(bytes) => bytes,
            Sink::Packed(packer) => packer,
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink().flush()
    }
}
