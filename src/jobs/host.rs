//! What a command needs of the program that it runs in.

use crate::error::Result;
use crate::{Format, Input, Observer, Options, OutputFile, Report};
use std::path::{Path, PathBuf};

/// A terminal, or a binding's worker.
pub trait Host: Sync {
    /// Starts the clock, and lets the host stop the work.
    fn begin(&self, options: Options) -> Options;
    fn create(&self, path: &Path) -> Result<OutputFile>;
    /// The search has begun, and will return a layout whatever stops it.
    fn expect_result(&self) {}
    fn observer(&self) -> Box<dyn Observer + '_>;
    /// Called before the files are written, which may take a while.
    fn show(&self, _report: &Report) -> Result<()> {
        Ok(())
    }
}

pub(super) type Outputs<'a> = [(&'a Path, Format)];

/// Each output with its format. They are checked, with the `other_outputs`, before any long work.
pub(crate) fn checked_outputs<'a>(
    outputs: &'a [PathBuf],
    allowed: &[Format],
    other_outputs: &[&Path],
    inputs: &[Input],
) -> Result<Vec<(&'a Path, Format)>> {
    let mut checked = Vec::new();
    for path in outputs {
        checked.push((path.as_path(), Format::of(path, allowed)?));
    }
    let mut all: Vec<&Path> = outputs.iter().map(PathBuf::as_path).collect();
    all.extend(other_outputs);
    OutputFile::check(&all, inputs)?;
    Ok(checked)
}

/// Writes each file. One that fails does not cost the others.
pub(super) fn save(host: &dyn Host, report: &Report, outputs: &Outputs) -> Result<()> {
    let save_one = |&(path, format): &(&Path, Format)| {
        let mut file = host.create(path)?;
        report.write(format, &mut file)?;
        file.finish()
    };
    outputs.iter().map(save_one).fold(Ok(()), Result::and)
}

/// Shows the report and writes its files.
pub(super) fn deliver(host: &dyn Host, report: &Report, outputs: &Outputs) -> Result<()> {
    host.show(report).and(save(host, report, outputs))
}
