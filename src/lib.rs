//! An exact solver for the generalized cable-trench problem: give every site its own cable to a central facility,
//! through shared trenches, at the least total cost.
//!
//! A [`Site`] and a [`Scenario`] make a [`Problem`]. [`solve`] returns an [`Outcome`]: a [`Layout`], and a bound that no
//! layout beats. A [`Solver`] can also write a certificate, which [`verify`] checks in exact arithmetic.
//!
//! ```
//! use cabletrench::{Options, Scenario, Site, Status, solve};
//!
//! let mut site = Site::new();
//! site.add_edge("hut", "A", 4.0, 4.0)?;
//! site.add_edge("A", "B", 9.0, 9.0)?;
//! site.add_edge("hut", "B", 12.0, 12.0)?;
//! let outcome = solve(&site.problem(&Scenario::new())?, &Options::new())?;
//! assert_eq!(outcome.status, Status::Optimal);
//! assert_eq!(outcome.layout.cost, 30.0);
//! # Ok::<(), cabletrench::Error>(())
//! ```
//!
//! The library prints nothing and keeps no global state; warnings go to the [`log`] crate.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// The command is the only user of some of the crate's inner functions.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod certificate;
#[cfg(feature = "cli")]
mod cli;
mod collections;
mod control;
mod error;
mod formats;
mod heuristics;
mod lp;
mod model;
mod problem;
#[cfg(feature = "cli")]
mod report;
mod site;
mod solver;
#[cfg(feature = "cli")]
mod study;
mod trace;

pub use certificate::{Verdict, recorded_scenario, verify};
pub use control::Cancel;
pub use error::{Error, ErrorKind};
pub use lp::LpEngine;
pub use problem::{Junctions, Layout, Problem, Role, Scenario, Trench};
pub use site::{Point, Site};
pub use solver::{
    Branching, Formulation, Method, NodeOrder, Observer, Options, Outcome, Progress, Solver, Status, Technique, solve,
};
pub use trace::TraceDetail;

/// The entry point of the `cabletrench` command, and no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command;
