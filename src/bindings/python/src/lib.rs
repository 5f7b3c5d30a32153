//! `cabletrench._native`, which only the package beside this crate calls. `_native.pyi` describes it.
//!
//! Whatever may take long returns a `Job`. The package waits for that in Python, where signals,
//! warnings and callbacks work as usual.

#![forbid(unsafe_code)]

mod inputs;
mod job;
mod product;
mod values;

#[pyo3::pymodule]
mod _native {
    use cabletrench::bindings;
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    use crate::inputs::{File, Listing, Recipe, generate};
    #[pymodule_export]
    use crate::job::Job;
    #[pymodule_export]
    use crate::product::{Product, write_rendered};
    #[pymodule_export]
    use crate::values::keywords;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
        python.detach(|| cabletrench::run_command(arguments))
    }

    #[pyfunction]
    fn field_of(header: &str) -> Option<&'static str> {
        bindings::field_of(header)
    }
}
