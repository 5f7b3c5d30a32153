//! The tests of the library's interface and of the command.

#![cfg(feature = "cli")]

mod certificates;
mod command;
mod enumeration;
mod formats;
mod manual;
mod optima;
mod outputs;
mod properties;
mod routing;
mod studies;
mod support;
mod traces;
