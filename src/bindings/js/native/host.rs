//! What the module asks of the worker around it, which puts these functions in `cabletrenchHost`.

use cabletrench::jobs::Host;
use cabletrench::{Error, Observer, Options, OutputFile, Progress, bindings};
use std::path::Path;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = cabletrenchHost)]
extern "C" {
    #[wasm_bindgen(js_name = wantsStop)]
    pub fn wants_stop() -> bool;
    pub fn table(name: &str) -> Vec<u8>;
    #[wasm_bindgen(js_name = onMessage)]
    pub fn on_message(is_warning: bool, parts: &str);
    #[wasm_bindgen(js_name = onProgress)]
    fn on_progress(cost: f64, lower_bound: f64, gap: f64, nodes: f64, seconds: f64);
    #[wasm_bindgen(js_name = onFile)]
    pub fn on_file(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = onPanic)]
    pub fn on_panic(text: &str);
}

pub struct Page;

impl Host for Page {
    fn begin(&self, options: Options) -> Options {
        options.threads(1).started(bindings::now())
    }

    fn create(&self, path: &Path) -> Result<OutputFile, Error> {
        OutputFile::create(path)
    }

    fn observer(&self) -> Box<dyn Observer + '_> {
        Box::new(|now: &Progress| {
            on_progress(
                now.cost,
                now.lower_bound,
                bindings::gap(now),
                now.nodes as f64,
                now.seconds,
            )
        })
    }
}
