//! What an output must not replace.

use super::OutputFile;
use crate::error::Result;
use crate::formats::{Input, Origin};
use std::path::Path;

impl OutputFile {
    /// Finds out, before any long work, that every output can be written and would replace no input
    /// or other output.
    pub fn check(outputs: &[&Path], inputs: &[Input]) -> Result<()> {
        if outputs.is_empty() {
            return Ok(());
        }
        let positions: Vec<Input> = inputs.iter().filter_map(Input::oskar_position).collect();
        let mut sources = Vec::new();
        for input in inputs.iter().chain(&positions) {
            match &input.origin {
                Origin::File(path) => sources.push(Some(path.as_path())),
                Origin::StandardInput => sources.push(None),
                Origin::Bytes { .. } => {}
            }
        }
        Self::check_paths(outputs, &sources)?;
        #[cfg(feature = "gis")]
        for path in outputs {
            super::geopackage::check_replaceable(path)?;
        }
        Ok(())
    }
}
