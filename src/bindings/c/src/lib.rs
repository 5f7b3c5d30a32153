//! The C interface. `include/cabletrench.h` is generated from the comments here, and its top states
//! the rules for pointers that make each of these functions safe to call.

// The names are C's, and the one contract on safety is in the header.
#![allow(
    non_camel_case_types,
    clippy::enum_variant_names,
    clippy::missing_safety_doc
)]
#![deny(unsafe_op_in_unsafe_fn)]

mod boundary;
#[cfg(test)]
mod header;
mod options;
mod result;
mod site;
mod solve;
