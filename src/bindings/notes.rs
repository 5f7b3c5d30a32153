//! How messages and progress get from a job's thread to its caller's.

use crate::solver::Progress;
use log::{Level, LevelFilter};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

pub enum Note {
    Message(Level, String),
    /// The search goes on when the sender is dropped.
    Progress(Progress, Sender<()>),
    Ended,
}

/// `None` once nobody listens.
type Queue = Option<VecDeque<Note>>;

/// Not a channel: waiting on one gives a C program's main thread a handle that is never freed.
#[derive(Clone)]
pub struct Notes(Arc<(Mutex<Queue>, Condvar)>);

impl Notes {
    pub fn new() -> Self {
        Self(Arc::new((
            Mutex::new(Some(VecDeque::new())),
            Condvar::new(),
        )))
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn send(&self, note: Note) {
        if let Some(queue) = self.queue().as_mut() {
            queue.push_back(note);
        }
        self.0.1.notify_one();
    }

    /// The next note, unless none comes in time.
    pub fn take(&self, patience: Duration) -> Option<Note> {
        let is_empty = |queue: &mut Queue| queue.as_ref().is_some_and(VecDeque::is_empty);
        let waited = self
            .0
            .1
            .wait_timeout_while(self.queue(), patience, is_empty);
        let (mut queue, _) = waited.unwrap_or_else(PoisonError::into_inner);
        queue.as_mut()?.pop_front()
    }

    /// Returns the notes that are waiting. Later ones are dropped.
    pub fn close(&self) -> VecDeque<Note> {
        self.queue().take().unwrap_or_default()
    }
}

/// Runs quick work on this thread, and returns its warnings too.
pub fn warnings_of<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let notes = Notes::new();
    let result = logging_to(&notes, Level::Warn, work);
    let warning = |note| match note {
        Note::Message(_, text) => Some(text),
        _ => None,
    };
    (
        result,
        notes.close().into_iter().filter_map(warning).collect(),
    )
}

thread_local! {
    /// The `log` crate has one logger for a process, but each job has its own listener.
    static LISTENER: RefCell<Option<(Notes, Level)>> = const { RefCell::new(None) };
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, about: &log::Metadata) -> bool {
        about.target().starts_with("cabletrench")
    }

    fn log(&self, record: &log::Record) {
        _ = LISTENER.try_with(|listener| match &*listener.borrow() {
            Some((notes, level)) if record.level() <= *level && self.enabled(record.metadata()) => {
                notes.send(Note::Message(record.level(), record.args().to_string()));
            }
            _ => {}
        });
    }

    fn flush(&self) {}
}

pub fn logging_to<T>(notes: &Notes, level: Level, work: impl FnOnce() -> T) -> T {
    static SET_UP: Once = Once::new();
    SET_UP.call_once(|| {
        if log::set_logger(&Logger).is_ok() {
            log::set_max_level(LevelFilter::Debug);
        }
        crate::cli::messages::hush_minilp();
    });
    let outer = LISTENER.replace(Some((notes.clone(), level)));
    let result = work();
    LISTENER.set(outer);
    result
}
