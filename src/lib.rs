//! An exact solver for the generalized cable-trench problem: give every site its own cable to a
//! central facility, through shared trenches, at the least total cost.
//!
//! A [`Site`] and a [`Scenario`] make a [`Problem`]. [`solve`] returns an [`Outcome`]: a
//! [`Layout`], and a bound that no layout beats. A [`Solver`] can also write a certificate, which
//! [`verify`] checks in exact arithmetic. [`sweep`] and [`frontier`] study a range of prices,
//! [`rollout`] whom to connect first, and a
//! [`Report`] writes any of these as a file.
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
//! The library prints nothing and keeps no global state. Warnings go to the [`log`] crate, and stay
//! in [`Problem::warnings`].

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "bindings")]
#[doc(hidden)]
pub mod bindings;
mod certificate;
#[cfg(feature = "cli")]
mod cli;
mod collections;
mod control;
mod error;
mod figures;
mod formats;
mod geometry;
#[cfg(feature = "jobs")]
#[doc(hidden)]
#[allow(missing_docs)]
pub mod jobs;
mod listener;
mod lp;
mod message;
mod model;
mod problem;
mod report;
mod site;
mod solver;
mod sorting;
mod study;
mod system;
mod trace;

pub use certificate::{Verdict, recorded_scenario, verify};
pub use control::{Cancel, Watch};
pub use error::{Error, ErrorKind};
pub use formats::{Decimal, Input, LayoutFile, PlanFile, ReadOptions};
pub use lp::LpEngine;
pub use problem::{Drops, Junctions, Layout, Problem, Role, Scenario, Trench};
pub use report::{Format, OutputFile, Report};
pub use site::{Point, Site};
pub use solver::{
    Branching, Formulation, Method, NodeOrder, Observer, Options, Outcome, Progress, Solver,
    Status, Technique, solve,
};
pub use study::{
    Comparison, Frontier, FrontierPiece, InstanceKind, Rollout, RolloutChoice, RolloutGoal,
    RolloutStep, Sweep, SweepCase, assess, compare, frontier, generate, propose_forks, rollout,
    sweep, sweep_with,
};
pub use trace::{Trace, TraceDetail};

/// The entry point of the `cabletrench` command, and no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as run_command;
