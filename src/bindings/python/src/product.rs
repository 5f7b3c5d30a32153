//! Results, studies, verdicts and traces.

use crate::job::{Job, Value};
use crate::values::pieces;
use cabletrench::Error;
use cabletrench::bindings::Worker;
use cabletrench::jobs;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

#[pyclass(frozen, module = "cabletrench._native")]
pub struct Product {
    inner: Arc<jobs::Product>,
    /// The files that it came from, which it must not replace.
    inputs: Vec<PathBuf>,
}

impl Product {
    pub fn value(product: jobs::Product, inputs: Vec<PathBuf>) -> Value {
        Value::Product(Some(Self {
            inner: Arc::new(product),
            inputs,
        }))
    }

    fn job(
        &self,
        work: impl FnOnce(&jobs::Product, &Worker) -> Result<Value, Error> + Send + 'static,
    ) -> Job {
        let inner = self.inner.clone();
        Job::of(move |worker| work(&inner, worker))
    }
}

#[pymethods]
impl Product {
    fn render(&self, format: String) -> Job {
        self.job(move |product, _| product.render(&format).map(Value::Text))
    }

    fn message(&self) -> Job {
        self.job(|product, _| Ok(Value::Message(pieces(&product.message()?))))
    }

    fn write(&self, path: PathBuf) -> Job {
        let inputs = self.inputs.clone();
        self.job(move |product, worker| product.write(&path, &inputs, worker).map(|()| Value::NONE))
    }

    fn routes(&self) -> Job {
        self.job(|product, _| product.solved()?.routes().map(Value::Routes))
    }

    fn points(&self) -> Job {
        self.job(|product, _| product.solved()?.points().map(Value::Points))
    }

    fn stored(&self) -> Job {
        self.job(|product, _| Ok(Value::Text(product.solved()?.stored())))
    }

    /// The status, cost, lower bound and gap.
    fn totals(&self) -> Option<(&'static str, f64, f64, f64)> {
        let outcome = &self.inner.solved().ok()?.outcome;
        Some((
            outcome.status.as_str(),
            outcome.layout.cost,
            outcome.lower_bound,
            outcome.gap(),
        ))
    }

    fn parts(&self) -> Vec<Self> {
        let part = |part| Self {
            inner: Arc::new(part),
            inputs: self.inputs.clone(),
        };
        self.inner.parts().into_iter().map(part).collect()
    }
}

#[pyfunction]
pub fn write_rendered(path: PathBuf, texts: Vec<(String, String)>, inputs: Vec<PathBuf>) -> Job {
    Job::of(move |worker| {
        let texts: Vec<_> = texts
            .iter()
            .map(|(format, text)| (format.as_str(), text.as_bytes()))
            .collect();
        jobs::Product::write_rendered(&path, &texts, &inputs, worker).map(|()| Value::NONE)
    })
}
