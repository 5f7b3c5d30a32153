//! An output of JSON Lines that may be absent, and whose first failure waits to be asked for.

use crate::error::{Error, Result};
use std::io::{BufWriter, Write};

const BUFFER_BYTES: usize = 1 << 16;

pub(super) struct Stream<'o> {
    name: &'static str,
    output: Option<BufWriter<&'o mut dyn Write>>,
    failure: Option<std::io::Error>,
}

impl<'o> Stream<'o> {
    pub fn new(name: &'static str, output: Option<&'o mut dyn Write>) -> Self {
        let output = output.map(|output| BufWriter::with_capacity(BUFFER_BYTES, output));
        Self {
            name,
            output,
            failure: None,
        }
    }

    pub fn is_wanted(&self) -> bool {
        self.output.is_some()
    }

    pub fn write<T: serde::Serialize>(&mut self, line: impl FnOnce() -> T) {
        self.attempt(|output| {
            serde_json::to_writer(&mut *output, &line())?;
            output.write_all(b"\n")
        });
    }

    pub fn flush(&mut self) -> Result<()> {
        self.attempt(Write::flush);
        self.check()
    }

    pub fn check(&mut self) -> Result<()> {
        match self.failure.take() {
            Some(cause) => Err(Error::io(format_args!("write the {}", self.name), cause)),
            None => Ok(()),
        }
    }

    fn attempt(
        &mut self,
        act: impl FnOnce(&mut BufWriter<&'o mut dyn Write>) -> std::io::Result<()>,
    ) {
        if let (Some(output), None) = (&mut self.output, &self.failure) {
            self.failure = act(output).err();
        }
    }
}
