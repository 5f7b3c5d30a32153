//! What the command and every binding stand on. It is no part of the library's interface.
//!
//! A front end fills [`Settings`] with its user's [`Value`]s, describes the site in a [`Recipe`],
//! and runs a [`Call`] as its [`Host`]. So all of them take the same options, and give the same
//! results. What they show their user is a [`Message`], whose options they spell in their own way.

mod apply;
mod commands;
mod files;
mod groups;
mod host;
mod recipe;
mod settings;
mod structures;
mod studies;
mod utilities;
mod values;

pub use crate::message::{Message, Part};
pub use commands::{Call, Product, Solved};
pub use files::File;
pub use host::Host;
#[cfg(feature = "bindings")]
pub(crate) use host::checked_outputs;
pub use recipe::{Base, Recipe};
pub use settings::{Command, Setting, Settings};
pub use utilities::{compare, generate, view};
pub use values::{Form, Value};
