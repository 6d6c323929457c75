//! The audio thread's end of capturing.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::take::capture::capturer::{Captured, Capturer, HeardHop};

/// Between two looks by the worker, enough for a bounce at a thousand times real time.
const QUEUE_LENGTH: usize = 16_384;

/// What the audio thread and the others tell each other of the take.
#[derive(Default)]
pub struct TakeFlags {
    /// Set when singing was turned away at the limit.
    pub is_full: AtomicBool,
    /// Set in each block that the host plays, and cleared when the worker looks.
    pub has_played: AtomicBool,
    pub is_playing: AtomicBool,
}

pub struct CaptureLink {
    queue: Producer<Captured>,
    flags: Arc<TakeFlags>,
    /// `None` while nothing is captured.
    capturer: Option<Capturer>,
}

impl CaptureLink {
    pub fn new(flags: Arc<TakeFlags>) -> (Self, Consumer<Captured>) {
        let (queue, consumer) = RingBuffer::new(QUEUE_LENGTH);
        (Self { queue, flags, capturer: None }, consumer)
    }

    pub fn set_playing(&self, is_playing: bool) {
        self.flags.is_playing.store(is_playing, Relaxed);
        self.flags.has_played.fetch_or(is_playing, Relaxed);
    }

    /// `None` for a hop that is not to be captured.
    pub fn hear(&mut self, hop: Option<HeardHop>) {
        match hop {
            Some(hop) if !self.flags.is_full.load(Relaxed) => {
                // What finds no room leaves a gap, which is tuned automatically.
                let send = |captured| _ = self.queue.push(captured);
                self.capturer.get_or_insert_default().hear(&hop, send);
            }
            _ => self.end(),
        }
    }

    pub fn end(&mut self) {
        self.capturer.take_if(|_| self.queue.push(Captured::End).is_ok());
    }
}
