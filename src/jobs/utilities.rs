//! The commands that need no site.

use super::host::{checked_outputs, deliver, save};
use super::{File, Host, Settings};
use crate::error::Result;
use crate::listener::warning;
use crate::{Comparison, Format, InstanceKind, Options, PlanFile, ReadOptions, Report, Trace};

/// Reads a trace, and writes it to each output or else shows it.
pub fn view(file: &File, settings: &Settings, host: &dyn Host) -> Result<Trace> {
    let watch = host.begin(Options::new()).watch();
    let inputs = Vec::from_iter(file.to_guard());
    let outputs = checked_outputs(&settings.viewing.output, Format::TRACE, &[], &inputs)?;
    let disk = file.disk();
    let trace = Trace::read(&file.on(&disk), &watch)?;
    file.keep(&disk);
    if !trace.is_complete() {
        warning!("the trace is cut off; showing the search up to that point");
    }
    let report = Report::of_trace(&trace);
    if outputs.is_empty() {
        host.show(&report)?;
    }
    save(host, &report, &outputs)?;
    Ok(trace)
}

/// Holds two plans against each other, shows that, and writes it to each output.
pub fn compare(files: [&File; 2], settings: &Settings, host: &dyn Host) -> Result<Comparison> {
    let watch = host.begin(Options::new()).watch();
    let inputs = Vec::from_iter(files.iter().filter_map(|file| file.to_guard()));
    let outputs = checked_outputs(&settings.comparing.output, Format::COMPARISON, &[], &inputs)?;
    let read = |file: &File| PlanFile::read(&file.on(&file.disk()), &ReadOptions::new(), &watch);
    let comparison = crate::compare(&read(files[0])?, &read(files[1])?)?;
    deliver(host, &Report::of_comparison(&comparison), &outputs)?;
    Ok(comparison)
}

/// The table of a random site, which is also written to any output.
pub fn generate(settings: &Settings, host: &dyn Host) -> Result<Vec<u8>> {
    host.begin(Options::new());
    let given = &settings.generating;
    checked_outputs(given.output.as_slice(), &[Format::Csv], &[], &[])?;
    let mut table = Vec::new();
    let kind = given.kind.unwrap_or(InstanceKind::Uniform);
    let (points, seed) = (given.points.unwrap_or(100), given.seed.unwrap_or(0));
    crate::generate(kind, points, given.edges, seed, &mut table)?;
    if let Some(path) = &given.output {
        let mut file = host.create(path)?;
        // An output file keeps its failures for `finish`.
        _ = std::io::Write::write_all(&mut file, &table);
        file.finish()?;
    }
    Ok(table)
}
