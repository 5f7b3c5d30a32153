//! The threads of one solve. None outlives it, so a host may unload the library or fork afterwards.
//!
//! Work reaches the pool only as a trait object, so that rayon is compiled once and not for each
//! caller.

use rayon::prelude::*;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread::JoinHandle;

/// That of a process's first thread, whatever a host gives its own threads.
const STACK_BYTES: usize = 8 << 20;

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Starts work that its caller may have to leave behind, as it cannot be interrupted at once.
pub(crate) fn detached<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<JoinHandle<T>> {
    let builder = std::thread::Builder::new().name(name.into());
    builder.stack_size(STACK_BYTES).spawn(work)
}

/// They start on first use, since small problems are over before threads would be.
pub(crate) struct Threads {
    count: usize,
    started: OnceLock<Started>,
}

struct Started {
    /// `None` if the calling thread must do all the work.
    pool: Option<rayon::ThreadPool>,
    handles: Vec<JoinHandle<()>>,
}

type Task<'a> = &'a mut (dyn FnMut() + Send);

impl Threads {
    /// A `count` of 0 is one on each core.
    pub fn new(count: usize) -> Self {
        Self {
            count,
            started: OnceLock::new(),
        }
    }

    fn pool(&self, in_parallel: bool) -> Option<&rayon::ThreadPool> {
        if !in_parallel || self.count == 1 {
            return None;
        }
        let started = self.started.get_or_init(|| Started::new(self.count));
        started.pool.as_ref()
    }

    /// Works on each item. An item tends to stay with one thread from call to call, and so in its
    /// cache.
    pub fn each<T: Send>(&self, in_parallel: bool, items: &mut [T], work: impl Fn(&mut T) + Sync) {
        let work: &(dyn Fn(&mut T) + Sync) = &work;
        let Some(pool) = self.pool(in_parallel) else {
            return items.iter_mut().for_each(work);
        };
        // Each lock is taken once. It only shows the compiler that no two threads share an item.
        let items: Vec<Mutex<&mut T>> = items.iter_mut().map(Mutex::new).collect();
        for_each_place(pool, items.len(), &|place| {
            work(&mut items[place].lock().unwrap_or_else(PoisonError::into_inner));
        });
    }

    /// The results come in the order of the items.
    pub fn map<T: Send, R: Send>(
        &self,
        in_parallel: bool,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let mut slots = Vec::new();
        for item in items {
            slots.push((Some(item), None));
        }
        self.each(in_parallel, &mut slots, |(item, result)| {
            *result = item.take().map(&work);
        });
        let mut results = Vec::with_capacity(slots.len());
        for (_, result) in slots {
            results.push(result.expect(DONE));
        }
        results
    }

    /// Runs both, perhaps side by side.
    pub fn join<A: Send, B: Send>(
        &self,
        in_parallel: bool,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let (mut a, mut b) = (None, None);
        self.join_tasks(
            in_parallel,
            &mut task(first, &mut a),
            &mut task(second, &mut b),
        );
        a.zip(b).expect(DONE)
    }

    fn join_tasks(&self, in_parallel: bool, first: Task, second: Task) {
        match self.pool(in_parallel) {
            Some(pool) => _ = pool.join(first, second),
            None => _ = (first(), second()),
        }
    }

    /// Runs `work` on one of the pool's threads, from where sharing out is quick.
    pub fn within_pool<R: Send>(&self, in_parallel: bool, work: impl FnOnce() -> R + Send) -> R {
        let mut result = None;
        self.install(in_parallel, &mut task(work, &mut result));
        result.expect(DONE)
    }

    fn install(&self, in_parallel: bool, work: Task) {
        match self.pool(in_parallel) {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Runs `work` in the pool, while the calling thread does a `chore` that cannot leave it.
    pub fn beside<R: Send>(&self, work: impl FnOnce() -> R + Send, chore: &mut dyn FnMut()) -> R {
        let mut result = None;
        self.task_beside(&mut task(work, &mut result), chore);
        result.expect(DONE)
    }

    fn task_beside(&self, work: Task, chore: &mut dyn FnMut()) {
        match self.pool(true) {
            Some(pool) => pool.in_place_scope(|scope| {
                scope.spawn(|_| work());
                chore();
            }),
            None => _ = (chore(), work()),
        }
    }
}

const DONE: &str = "the pool returns only when its work is done";

/// `work` in a form that a trait object can stand for.
fn task<R>(work: impl FnOnce() -> R, result: &mut Option<R>) -> impl FnMut() {
    let mut work = Some(work);
    move || *result = work.take().map(|work| work())
}

fn for_each_place(pool: &rayon::ThreadPool, count: usize, work: &(dyn Fn(usize) + Sync)) {
    pool.install(|| (0..count).into_par_iter().with_max_len(1).for_each(work));
}

impl Started {
    fn new(count: usize) -> Self {
        let mut handles = Vec::new();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(count);
        let builder = builder.spawn_handler(|thread| {
            handles.push(std::thread::Builder::new().spawn(|| thread.run())?);
            Ok(())
        });
        let pool = builder.build().ok();
        Self { pool, handles }
    }
}

impl Drop for Started {
    fn drop(&mut self) {
        // Dropping the pool only tells its threads to end.
        self.pool = None;
        for handle in self.handles.drain(..) {
            _ = handle.join();
        }
    }
}
