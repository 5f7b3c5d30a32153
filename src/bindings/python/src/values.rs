//! Settings on their way in, and messages on their way out.

use cabletrench::Error;
use cabletrench::jobs::{Command, Form, Message, Part, Settings, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::ffi::OsString;

#[derive(FromPyObject)]
pub enum Given {
    Truth(bool),
    Whole(i128),
    Number(f64),
    Text(OsString),
    List(Vec<Given>),
}

impl From<Given> for Value {
    fn from(given: Given) -> Self {
        match given {
            Given::Truth(truth) => Self::Truth(truth),
            Given::Whole(number) => Self::Whole(number),
            Given::Number(number) => Self::Number(number),
            Given::Text(text) => Self::Text(text),
            Given::List(items) => Self::List(items.into_iter().map(Self::from).collect()),
        }
    }
}

pub type Keywords = Vec<(String, Given)>;

pub fn settings(command: Command, keywords: Keywords) -> Result<Settings, Error> {
    let typed = keywords
        .into_iter()
        .map(|(name, value)| (name, value.into()));
    Settings::of(command, &typed.collect::<Vec<_>>())
}

pub fn command(name: &str) -> PyResult<Command> {
    Command::named(name).ok_or_else(|| PyValueError::new_err(format!("{name} is no command")))
}

#[derive(IntoPyObject)]
pub enum Piece {
    Text(String),
    Option((String, Option<String>)),
}

pub fn pieces(message: &Message) -> Vec<Piece> {
    let piece = |part| match part {
        Part::Text(text) => Piece::Text(text.into()),
        Part::Option(name, value) => Piece::Option((name.into(), value.map(String::from))),
    };
    message.parts().into_iter().map(piece).collect()
}

/// A name, what the help calls its value, the help, the choices, and whether it is a switch.
type Description = (String, &'static str, Vec<Piece>, Vec<&'static str>, bool);

#[pyfunction]
pub fn keywords(name: &str) -> PyResult<Vec<Description>> {
    let described = command(name)?.settings().map(|setting| {
        let choices = match setting.form {
            Form::Choice(words) => words.to_vec(),
            _ => Vec::new(),
        };
        let (help, is_switch) = (pieces(&setting.help()), setting.form == Form::Switch);
        (setting.name(), setting.value_name, help, choices, is_switch)
    });
    Ok(described.collect())
}
