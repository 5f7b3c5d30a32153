//! The tests of the library's interface and of the command.

#![cfg(feature = "cli")]

mod architecture;
mod certificates;
mod command;
mod districts;
#[cfg(feature = "gis")]
mod drawings;
mod draws;
mod drops;
mod endpoints;
mod enumeration;
#[cfg(feature = "gis")]
mod extensions;
#[cfg(feature = "gis")]
mod farm_files;
mod farm_proofs;
mod farms;
mod field_formats;
mod formats;
mod kept;
#[cfg(feature = "gis")]
mod layers;
mod library;
mod limited_cases;
mod limited_proofs;
mod limited_runs;
mod limits;
mod loads;
mod manual;
mod optima;
mod ordinary_files;
mod outputs;
mod priced_proofs;
mod properties;
#[cfg(feature = "gis")]
mod quantities;
mod revenues;
mod rollouts;
mod routing;
mod safety;
mod sparse;
mod streets;
mod studies;
mod support;
mod traces;
