//! One command, on files that are in the module.

use crate::host::Page;
use cabletrench::jobs::{self, Base, Call, Command, File, Host, Product, Recipe, Settings, Value};
use cabletrench::{Error, ErrorKind, Options, bindings};
use serde::Deserialize;
use std::path::Path;
use std::sync::Arc;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Request {
    pub command: String,
    /// The files that the command line would have before its options.
    arguments: Vec<String>,
    options: Vec<(String, serde_json::Value)>,
    /// The files to hand back.
    pub outputs: Vec<String>,
    /// For `write`: the number of the request that made what is written.
    pub product: u32,
    /// For `options`: the command.
    pub about: String,
    /// For `drawing`: whether a farm's ratings are its loads.
    ratings: bool,
}

fn typed(given: &serde_json::Value) -> Value {
    match given {
        serde_json::Value::Bool(truth) => Value::Truth(*truth),
        serde_json::Value::Array(items) => Value::List(items.iter().map(typed).collect()),
        serde_json::Value::String(text) => text.as_str().into(),
        other => other
            .as_f64()
            .map_or_else(|| other.to_string().as_str().into(), Value::Number),
    }
}

impl Request {
    fn settings(&self, command: Command) -> Result<Settings, Error> {
        let given = self
            .options
            .iter()
            .map(|(name, value)| (name.clone(), typed(value)));
        Settings::of(command, &given.collect::<Vec<_>>())
    }

    fn file(&self, place: usize) -> Arc<File> {
        Arc::new(File::passing(Path::new(
            self.arguments.get(place).map_or("", String::as_str),
        )))
    }

    fn recipe(&self, settings: &Settings) -> Recipe {
        Recipe::new(
            Base::File(self.file(0)),
            Vec::new(),
            settings.clone(),
            File::passing,
        )
    }

    pub fn drawing(&self) -> Result<serde_json::Value, Error> {
        let watch = Page.begin(Options::new()).watch();
        let site = self.recipe(&self.settings(Command::Read)?).site(&watch)?;
        bindings::drawing(&site, self.ratings)
    }

    pub fn run(&self) -> Result<Option<Product>, Error> {
        let unknown = || Error::new(ErrorKind::Input, format!("{} is no command", self.command));
        let command = Command::named(&self.command).ok_or_else(unknown)?;
        let settings = self.settings(command)?;
        match command {
            Command::View => Ok(Some(Product::Trace(Box::new(jobs::view(
                &self.file(0),
                &settings,
                &Page,
            )?)))),
            Command::Generate => jobs::generate(&settings, &Page).map(|_| None),
            Command::Compare => {
                let comparison = jobs::compare([&self.file(0), &self.file(1)], &settings, &Page)?;
                Ok(Some(Product::Comparison(Box::new(comparison))))
            }
            _ => {
                let layout = (command == Command::Evaluate).then(|| self.file(1));
                Call {
                    command,
                    recipe: Arc::new(self.recipe(&settings)),
                    settings,
                    layout,
                }
                .run(&Page)
            }
        }
    }
}
