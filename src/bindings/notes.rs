//! How messages and progress get from a job's thread to its caller's.

use crate::message::Message;
use crate::solver::Progress;
use log::Level;
use std::collections::VecDeque;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub enum Note {
    Message(Level, Message),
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

    /// Drops the notes that are waiting, and later ones too.
    pub fn close(&self) {
        *self.queue() = None;
    }
}
