//! The thread that does a project's slow work, whether or not an editor is open.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{Builder, JoinHandle};
use std::time::Duration;

/// It looks this often, since waking it would take a lock on the audio thread.
const POLL: Duration = Duration::from_millis(40);

/// Runs for as long as this lives.
pub struct Worker(Option<(Sender<()>, JoinHandle<()>)>);

impl Worker {
    /// If the system has no thread to give, the work is still done at each save.
    pub fn start(mut work: impl FnMut() + Send + 'static) -> Self {
        let (alive, end) = mpsc::channel();
        let run = move || {
            while end.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                work();
            }
        };
        let thread = Builder::new().name("descant-worker".into()).spawn(run);
        Self(thread.ok().map(|thread| (alive, thread)))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            let _ = thread.join();
        }
    }
}
