//! The sections of a certificate. Under limits it has the solve without them, perhaps one with only
//! those on loads, and then the solve with all.

use super::stream::Stream;
use crate::certificate::{FORMAT, Header, RecordedOptions, Step, VERSION};
use crate::error::Result;
use crate::model::Model;
use crate::problem::Scenario;
use std::io::Write;

#[derive(Default)]
pub enum Section {
    #[default]
    Only,
    /// It has the header of this scenario, and no end.
    WithoutLimits(Box<Scenario>),
    /// It starts with this step.
    UnderLimits(Step),
    /// Likewise, and has no end.
    UnderSomeLimits(Step),
}

impl Section {
    pub(super) fn begin(&self, certificate: &mut Stream, model: &Model) {
        let scenario = match self {
            Self::Only => &model.problem.scenario,
            Self::WithoutLimits(scenario) => scenario,
            Self::UnderLimits(step) | Self::UnderSomeLimits(step) => {
                return certificate.write(|| step);
            }
        };
        certificate.write(|| Header {
            format: FORMAT.into(),
            version: VERSION,
            options: RecordedOptions::of(scenario, model.problem.network.follows_streets),
            vertices: model
                .problem
                .vertices()
                .iter()
                .map(|vertex| vertex.name.clone())
                .collect(),
            edges: model.problem.edge_count() as u64,
            exponent: model.scale.exponent,
            unit: model.scale.unit,
            penalty: model.penalty,
        });
    }
}

/// Writes a second section that proves that there is no layout.
pub fn write_refutation(
    output: Option<&mut dyn Write>,
    first: Step,
    steps: Vec<Step>,
) -> Result<()> {
    let mut certificate = Stream::new("certificate", output);
    certificate.write(|| first);
    for step in steps {
        certificate.write(|| step);
    }
    certificate.write(|| Step::NoLayout {});
    certificate.flush()
}
