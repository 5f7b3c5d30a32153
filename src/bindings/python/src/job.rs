//! Work that runs without the interpreter's lock, and what it gives back.

use crate::product::Product;
use crate::values::{Piece, pieces};
use cabletrench::bindings::{self, Event, PlacedPoint, Worker};
use cabletrench::{Cancel, Error};
use log::Level;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

#[derive(IntoPyObject)]
pub enum Value {
    Product(Option<Product>),
    Text(String),
    Message(Vec<Piece>),
    Bytes(Vec<u8>),
    Routes(Vec<Vec<[f64; 2]>>),
    Points(Vec<PlacedPoint>),
    Columns((Vec<(String, String)>, Vec<String>)),
}

impl Value {
    pub const NONE: Self = Self::Product(None);
}

type Work = Box<dyn FnOnce(&Worker) -> Result<Value, Error> + Send>;

enum State {
    Ready(Work),
    Running(bindings::Job<Value>),
    Over,
}

#[pyclass(frozen, module = "cabletrench._native")]
pub struct Job {
    state: Mutex<State>,
    cancel: Cancel,
}

impl Job {
    pub fn of(work: impl FnOnce(&Worker) -> Result<Value, Error> + Send + 'static) -> Self {
        Self {
            state: Mutex::new(State::Ready(Box::new(work))),
            cancel: Cancel::new(),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The number that Python's `logging` gives a level.
fn python_level(level: Level) -> u8 {
    match level {
        Level::Error | Level::Warn => 30,
        Level::Info => 20,
        Level::Debug | Level::Trace => 10,
    }
}

#[pymethods]
impl Job {
    fn start(&self, level: i64, reports_progress: bool) -> PyResult<()> {
        let mut state = self.state();
        if let State::Ready(work) = std::mem::replace(&mut *state, State::Over) {
            let level = match level {
                ..=10 => Level::Debug,
                11..=20 => Level::Info,
                _ => Level::Warn,
            };
            let job = bindings::Job::start(self.cancel.clone(), level, reports_progress, work);
            *state = State::Running(
                job.map_err(|error| pyo3::exceptions::PyOSError::new_err(error.to_string()))?,
            );
        }
        Ok(())
    }

    fn next(&self, python: Python<'_>, milliseconds: u64) -> PyResult<(&'static str, Py<PyAny>)> {
        let event = python.detach(|| {
            let mut state = self.state();
            let State::Running(job) = &mut *state else {
                return None;
            };
            let event = job.next(Duration::from_millis(milliseconds));
            if let Event::Done(_) = event {
                *state = State::Over;
            }
            Some(event)
        });
        Ok(match event {
            None => ("over", python.None()),
            Some(Event::Waiting) => ("waiting", python.None()),
            Some(Event::Message(level, text)) => (
                "message",
                (python_level(level), pieces(&text)).into_py_any(python)?,
            ),
            Some(Event::Progress(now)) => {
                let fields = (
                    now.cost,
                    now.lower_bound,
                    bindings::gap(&now),
                    now.nodes,
                    now.seconds,
                );
                ("progress", fields.into_py_any(python)?)
            }
            Some(Event::Done(Ok(value))) => ("done", value.into_py_any(python)?),
            Some(Event::Done(Err(error))) => {
                let kind = format!("{:?}", error.kind());
                let (place, reason) = error.messages();
                let fields = (
                    kind,
                    error.file(),
                    place.map(pieces),
                    pieces(reason),
                    error.option(),
                    error.has_proof(),
                );
                ("failed", fields.into_py_any(python)?)
            }
        })
    }

    fn cancel(&self) {
        self.cancel.cancel();
    }

    fn abandon(&self) {
        *self.state() = State::Over;
    }
}
