//! Work on a thread of its own, which tells the caller's thread how it is going.

use super::notes::{Note, Notes};
use crate::control::{Cancel, Watch};
use crate::error::{Error, ErrorKind, Result};
use crate::jobs::{Host, Message};
use crate::listener::listening;
use crate::report::OutputFile;
use crate::solver::{Observer, Options, Progress};
use crate::system::drafts::Drafts;
use crate::system::threads::detached;
use crate::system::{Instant, now};
use log::Level;
use std::path::Path;
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

pub enum Event<T> {
    /// Nothing happened in the time allowed.
    Waiting,
    Message(Level, Message),
    /// The search waits until the next event is asked for.
    Progress(Progress),
    Done(Result<T>),
}

/// Dropping one that has not ended abandons it: it stops soon, and replaces no file.
pub struct Job<T> {
    notes: Notes,
    pause: Option<Sender<()>>,
    thread: Option<JoinHandle<Result<T>>>,
    cancel: Cancel,
    drafts: Drafts,
}

/// What the work of a job has of it.
pub struct Worker {
    started: Instant,
    cancel: Cancel,
    drafts: Drafts,
    notes: Notes,
    reports_progress: bool,
}

impl<T: Send + 'static> Job<T> {
    /// Starts `work`, which `cancel` stops. Messages down to `level` become events.
    pub fn start(
        cancel: Cancel,
        level: Level,
        reports_progress: bool,
        work: impl FnOnce(&Worker) -> Result<T> + Send + 'static,
    ) -> Result<Self> {
        let notes = Notes::new();
        let drafts = Drafts::default();
        let worker = Worker {
            started: now(),
            cancel: cancel.clone(),
            drafts: drafts.clone(),
            notes: notes.clone(),
            reports_progress,
        };
        let thread = detached("cabletrench", move || {
            let notes = worker.notes.clone();
            let hear =
                move |level, message: &Message| notes.send(Note::Message(level, message.clone()));
            listening(level, hear, || work(&worker))
        });
        Ok(Self {
            notes,
            pause: None,
            thread: Some(thread.map_err(|cause| Error::io("start a thread", cause))?),
            cancel,
            drafts,
        })
    }

    pub fn next(&mut self, patience: Duration) -> Event<T> {
        self.pause = None;
        match self.notes.take(patience) {
            None => Event::Waiting,
            Some(Note::Message(level, text)) => Event::Message(level, text),
            Some(Note::Progress(progress, pause)) => {
                self.pause = Some(pause);
                Event::Progress(progress)
            }
            Some(Note::Ended) => Event::Done(self.result()),
        }
    }

    fn result(&mut self) -> Result<T> {
        let cause = match self.thread.take().map(JoinHandle::join) {
            Some(Ok(result)) => return result,
            Some(Err(panic)) => match panic.downcast::<String>() {
                Ok(text) => *text,
                Err(panic) => panic
                    .downcast_ref::<&str>()
                    .unwrap_or(&"a panic")
                    .to_string(),
            },
            None => "the job has ended already".into(),
        };
        let reason = format!("internal error: {cause}; please report it with the input");
        Err(Error::new(ErrorKind::Internal, reason))
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.notes.close();
        if self.thread.is_some() {
            self.cancel.cancel();
            self.drafts.discard();
        }
    }
}

impl Worker {
    pub fn watch(&self) -> Watch {
        self.begin(Options::new()).watch()
    }
}

impl Host for Worker {
    fn begin(&self, options: Options) -> Options {
        options.cancel(&self.cancel).started(self.started)
    }

    fn create(&self, path: &Path) -> Result<OutputFile> {
        self.drafts.create(path)
    }

    fn observer(&self) -> Box<dyn Observer + '_> {
        Box::new(|progress: &Progress| {
            if self.reports_progress {
                let (pause, resumed) = channel();
                self.notes.send(Note::Progress(*progress, pause));
                _ = resumed.recv();
            }
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.notes.send(Note::Ended);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    const LONG: Duration = Duration::from_secs(600);

    #[test]
    fn a_panic_in_the_work_is_an_internal_error() {
        let work = |_: &Worker| -> Result<()> { panic!("row {} is lost", 7) };
        let mut job = Job::start(Cancel::new(), Level::Warn, false, work).unwrap();
        let Event::Done(Err(error)) = job.next(LONG) else {
            panic!("the job did not fail");
        };
        assert_eq!(error.kind(), ErrorKind::Internal);
        assert!(error.reason().contains("row 7 is lost"));
    }

    #[test]
    fn an_abandoned_job_replaces_no_file_and_leaves_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.json");
        std::fs::write(&path, "newer").unwrap();
        let ((go, gone), (tell, told), own_path) = (channel::<()>(), channel(), path.clone());
        let work = move |worker: &Worker| {
            let mut file = worker.create(&own_path)?;
            _ = file.write_all(b"late");
            _ = tell.send(true);
            _ = gone.recv();
            _ = tell.send(file.finish().is_err() && worker.create(&own_path).is_err());
            Ok(())
        };
        let job = Job::start(Cancel::new(), Level::Warn, false, work).unwrap();
        told.recv().unwrap();
        drop((job, go));
        assert!(told.recv().unwrap());
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "newer");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
