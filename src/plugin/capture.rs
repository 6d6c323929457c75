//! Sends what is sung to the take, and has a thread of its own make notes of it, whether or not an editor is open.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::analysis::chroma::LAG_S;
use crate::engine::hop::Hop;
use crate::parameters::Parameters;
use crate::project::take_store::{Captured, TakeStore};
use crate::settings::Latency;
use crate::take::capture::Sampler;
use crate::take::position;

/// The thread looks this often, since waking it would take a lock on the audio thread.
const POLL: Duration = Duration::from_millis(40);

/// The audio thread's side.
#[derive(Default)]
pub struct Capture(Option<Sampler>);

impl Capture {
    pub fn hear(&mut self, hop: &Hop, store: &TakeStore) {
        let Some(time_s) =
            hop.timeline_s.filter(|_| hop.settings.capture && !store.is_full.load(Relaxed))
        else {
            return self.end(store);
        };
        if let Some((number, point)) = self.0.get_or_insert_default().hear(time_s, hop.sung()) {
            // A point that finds no room leaves a gap, which is tuned automatically.
            let _ = store.captured.push(Captured::Frame(number, point));
            if let Some(chord) = hop.decision.band.chord {
                // It is stored where it was struck. Look-ahead has already made up for the lag.
                let lag_s = if hop.settings.latency() == Latency::Mix { 0.0 } else { LAG_S };
                let _ = store
                    .captured
                    .push(Captured::Chord(number - position(lag_s.into()) as i32, chord));
            }
        }
    }

    pub fn end(&mut self, store: &TakeStore) {
        self.0.take_if(|_| store.captured.push(Captured::End).is_ok());
    }
}

/// Runs for as long as this lives.
pub struct Collector(Option<(Sender<()>, JoinHandle<()>)>);

impl Collector {
    pub fn start(parameters: Arc<Parameters>) -> Self {
        let (alive, end) = mpsc::channel();
        let work = move || {
            while end.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                parameters.take.collect();
            }
        };
        // With no thread, an open editor and a save still collect.
        Self(
            std::thread::Builder::new()
                .name("descant-capture".into())
                .spawn(work)
                .ok()
                .map(|thread| (alive, thread)),
        )
    }
}

impl Drop for Collector {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            let _ = thread.join();
        }
    }
}
