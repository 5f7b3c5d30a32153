//! `cabletrench._native`, which only the package beside this crate calls. `_native.pyi` describes it.
//!
//! Whatever may take long returns a `Job`. The package waits for that in Python, where signals,
//! warnings and callbacks work as usual.

#![forbid(unsafe_code)]

mod inputs;
mod job;
mod product;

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
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
        python.detach(|| bindings::run_command(arguments))
    }

    /// A name, what the help calls its value, the help, the choices, and whether it is a switch.
    type Keyword = (String, String, String, Vec<String>, bool);

    #[pyfunction]
    fn keywords(command: &str) -> Vec<Keyword> {
        let fields = |own: bindings::Keyword| {
            (
                own.name,
                own.value_name,
                own.help,
                own.choices,
                own.is_switch,
            )
        };
        bindings::keywords(command)
            .into_iter()
            .map(fields)
            .collect()
    }

    #[pyfunction]
    fn field_of(header: &str) -> Option<&'static str> {
        bindings::field_of(header)
    }
}
