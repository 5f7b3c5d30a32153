//! What the solver's unit tests work on.

use super::Options;
use super::context::{Context, Request};
use super::tuning::Thresholds;
use crate::control::Watch;
use crate::model::{Model, Scale};
use crate::system::threads::Threads;
use crate::{Scenario, Site};

pub use crate::model::samples::*;

/// A context with no limits, on whose scale a whole cost is a real one.
pub fn with_context(test: impl FnOnce(&Context)) {
    let mut site = Site::new();
    site.add_edge("a", "b", 1.0, 1.0).unwrap();
    let problem = site.problem(&Scenario::new()).unwrap();
    let mut model = Model::new(&problem, 1.0, false);
    model.scale = Scale {
        exponent: 0,
        unit: 1,
    };
    let request = Request {
        options: &Options::new(),
        thresholds: &Thresholds::default(),
        watch: &Watch::unlimited(),
        threads: &Threads::new(1),
    };
    test(&Context::new(&model, request));
}
