//! The threads of one solve. None outlives it, so a host may unload the library or fork afterwards.

use std::thread::JoinHandle;

pub struct Threads {
    pool: Option<rayon::ThreadPool>,
    handles: Vec<JoinHandle<()>>,
}

impl Threads {
    /// A `count` of 0 is one on each core.
    pub fn start(count: usize) -> Self {
        let mut handles = Vec::new();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(count);
        let builder = builder.spawn_handler(|thread| {
            handles.push(std::thread::Builder::new().spawn(|| thread.run())?);
            Ok(())
        });
        let pool = if count == 1 {
            None
        } else {
            builder.build().ok()
        };
        Self { pool, handles }
    }

    /// `None` if the calling thread must do all the work.
    pub fn pool(&self) -> Option<&rayon::ThreadPool> {
        self.pool.as_ref()
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        // Dropping the pool only tells its threads to end.
        self.pool = None;
        for handle in self.handles.drain(..) {
            _ = handle.join();
        }
    }
}
