//! The module that `lib/worker.js` runs. It puts files in, asks for a command as JSON, and takes files out.

#![cfg(target_family = "wasm")]

mod host;
mod request;

use cabletrench::bindings::{Machine, files, listening};
use cabletrench::jobs::{Command, Form, Message, Part, Product};
use cabletrench::{Error, ErrorKind};
use host::Page;
use log::Level;
use request::Request;
use serde_json::{Value, json};
use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use wasm_bindgen::prelude::*;

thread_local! {
    /// What has been made, by the number of its request, until the caller lets go of it.
    static PRODUCTS: RefCell<HashMap<u32, Product>> = RefCell::default();
}

#[wasm_bindgen(start)]
fn start() {
    Machine {
        wants_stop: host::wants_stop,
        table: host::table,
    }
    .install();
    std::panic::set_hook(Box::new(|panic| host::on_panic(&panic.to_string())));
}

#[wasm_bindgen(js_name = putFile)]
pub fn put_file(name: &str, bytes: &[u8]) {
    files::put(name.into(), bytes);
}

/// Returns `{"value": …}` or `{"error": …}`, once each of the request's outputs has gone to `onFile`.
#[wasm_bindgen]
pub fn run(number: u32, request: &str) -> String {
    let hear = |level: Level, message: &Message| {
        host::on_message(level <= Level::Warn, &parts(message).to_string())
    };
    let request = serde_json::from_str(request)
        .map_err(|cause| Error::new(ErrorKind::Input, format!("the request is damaged: {cause}")));
    let answer = request.and_then(|request: Request| {
        let answer = listening(Level::Info, hear, || answer(number, &request));
        for (path, bytes) in files::take_all() {
            if let Some(name) = request.outputs.iter().find(|name| Path::new(name) == path) {
                host::on_file(name, &bytes);
            }
        }
        answer
    });
    match answer {
        Ok(value) => format!("{{\"value\":{value}}}"),
        Err(error) => json!({"error": described(&error)}).to_string(),
    }
}

#[wasm_bindgen]
pub fn forget(number: u32) {
    PRODUCTS.with_borrow_mut(|products| products.remove(&number));
}

/// As JSON.
fn answer(number: u32, request: &Request) -> Result<String, Error> {
    match request.command.as_str() {
        "options" => Ok(options(&request.about).to_string()),
        "drawing" => request.drawing().map(|drawing| drawing.to_string()),
        "write" => PRODUCTS.with_borrow(|products| {
            let gone = || Error::new(ErrorKind::Input, "that result is gone; make it again");
            let product = products.get(&request.product).ok_or_else(gone)?;
            request
                .outputs
                .iter()
                .try_for_each(|name| product.write(Path::new(name), &[], &Page))?;
            Ok("null".into())
        }),
        _ => {
            let Some(product) = request.run()? else {
                return Ok("null".into());
            };
            let fields = match product {
                Product::Trace(_) => "{}".into(),
                _ => product.render("json")?,
            };
            PRODUCTS.with_borrow_mut(|products| products.insert(number, product));
            Ok(fields)
        }
    }
}

/// Words, and options as `[name, value]`.
fn parts(message: &Message) -> Value {
    let part = |part| match part {
        Part::Text(text) => json!(text),
        Part::Option(name, value) => json!([name, value]),
    };
    message.parts().into_iter().map(part).collect()
}

fn described(error: &Error) -> Value {
    let (place, reason) = error.messages();
    json!({
        "kind": format!("{:?}", error.kind()).to_lowercase(),
        "command": error.to_string(),
        "file": error.file(),
        "place": place.map(parts),
        "reason": parts(reason),
        "option": error.option(),
        "hasProof": error.has_proof(),
    })
}

fn options(command: &str) -> Value {
    let settings = Command::named(command)
        .into_iter()
        .flat_map(Command::settings);
    let described = settings.map(|setting| {
        let (form, choices) = match setting.form {
            Form::Switch => ("switch", &[][..]),
            Form::Numbers | Form::Text => ("text", &[][..]),
            Form::Path => ("file", &[][..]),
            Form::Choice(words) => ("choice", words),
        };
        json!({
            "flag": format!("--{}", setting.name()),
            "help": setting.help().as_str(),
            "heading": setting.heading,
            "valueName": setting.value_name,
            "form": form,
            "choices": choices,
            "repeatable": setting.is_repeatable,
        })
    });
    described.collect()
}
