//! The editor's end.

use std::sync::atomic::{AtomicBool, AtomicU16, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use atomic_float::AtomicF32;
use triple_buffer::{Input, Output, triple_buffer};

use super::picture::{FrameSnapshot, PitchHistory, Playhead};

/// The newest of what the audio thread has sent. Only readers take the lock.
pub struct Latest<T: Send>(Mutex<Output<T>>);

impl<T: Clone + Send> Latest<T> {
    pub fn new(initial: &T) -> (Input<T>, Self) {
        let (input, output) = triple_buffer(initial);
        (input, Self(Mutex::new(output)))
    }

    /// Hands it to `read`, if it has not been read.
    pub fn read_new<R>(&self, read: impl FnOnce(&T) -> R) -> Option<R> {
        let mut output = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        output.updated().then(|| read(output.read()))
    }

    pub fn take(&self) -> Option<T> {
        self.read_new(T::clone)
    }
}

pub struct Monitor {
    /// How many editors are open.
    pub watchers: AtomicUsize,
    /// Set by the engine when there is something new to draw.
    pub changed: AtomicBool,
    /// The highest since the editor last took it.
    pub input_peak: AtomicF32,
    /// The highest since the editor last took it.
    pub output_peak: AtomicF32,
    pub latency_ms: AtomicF32,
    /// A sample rate that no engine could be built for, until an editor has told the user. Else 0.
    pub refused_rate_hz: AtomicF32,
    /// A pitch that the editor wants heard, until the engine has taken it. Else 0.
    pub audition_hz: AtomicF32,
    /// The parts that the editor wants heard alone, as the bits of a `Solo`.
    pub solo: AtomicU16,
    pub playhead: Latest<Playhead>,

    pub picture: Latest<PitchHistory>,
    pub frame: Latest<FrameSnapshot>,
}
