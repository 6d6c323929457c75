//! The audio thread's end of capturing, and of listening for a take that has moved.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::music::tempo_map::BeatReading;
use crate::take::capture::capturer::{Captured, Capturer, HeardHop};

/// Between two looks by the worker, enough for a bounce at a thousand times real time.
const QUEUE_LENGTH: usize = 16_384;
/// While nothing changes, the host's beats are read this often.
const BEAT_READING_S: f64 = 0.25;
/// A block that starts later than this after the last one has jumped.
const LONGEST_BLOCK_S: f64 = 0.5;

/// What the audio thread and the others tell each other of the take.
#[derive(Default)]
pub struct TakeFlags {
    /// Set when singing was turned away at the limit.
    pub is_full: AtomicBool,
    /// Set in each block that the host plays, and cleared when the worker looks.
    pub has_played: AtomicBool,
    pub is_playing: AtomicBool,
    /// The project was saved with Capture on, and the user has not armed it since.
    pub was_saved_armed: AtomicBool,
}

/// Why the singing is sent to the worker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Capture,
    /// To find the take's notes, if they have moved.
    Listen,
}

#[derive(Clone, Copy)]
pub enum Sent {
    /// What follows, until [`Captured::End`], is for this.
    Start(Purpose),
    Heard(Captured),
    /// With whether it goes on from the last one.
    Beat(BeatReading, bool),
}

pub struct CaptureLink {
    queue: Producer<Sent>,
    pub flags: Arc<TakeFlags>,
    /// `None` while the host is stopped.
    hearing: Option<(Purpose, Capturer)>,
    /// Of the last block, while the host plays.
    last_beat: Option<BeatReading>,
    beat_sent_s: f64,
}

impl CaptureLink {
    pub fn new(flags: Arc<TakeFlags>) -> (Self, Consumer<Sent>) {
        let (queue, consumer) = RingBuffer::new(QUEUE_LENGTH);
        (Self { queue, flags, hearing: None, last_beat: None, beat_sent_s: 0.0 }, consumer)
    }

    pub fn set_playing(&self, is_playing: bool) {
        self.flags.is_playing.store(is_playing, Relaxed);
        self.flags.has_played.fetch_or(is_playing, Relaxed);
    }

    /// For each block. `None` while the host is stopped, or gives no tempo.
    pub fn hear_beat(&mut self, reading: Option<BeatReading>) {
        let before = std::mem::replace(&mut self.last_beat, reading);
        let Some(now) = reading else { return };
        let before = before.filter(|before| {
            (0.0..LONGEST_BLOCK_S).contains(&(now.knot.time_s - before.knot.time_s))
        });
        let has_changed = |before: &BeatReading| {
            before.knot.quarter_s != now.knot.quarter_s
                || before.bar_start_quarters != now.bar_start_quarters
        };
        // A change lies between two blocks, so both are sent.
        if let Some(before) = before.filter(has_changed) {
            let _ = self.queue.push(Sent::Beat(before, true));
        }
        if before.as_ref().is_none_or(has_changed)
            || now.knot.time_s - self.beat_sent_s > BEAT_READING_S
        {
            let _ = self.queue.push(Sent::Beat(now, before.is_some()));
            self.beat_sent_s = now.knot.time_s;
        }
    }

    /// `hop` is `None` while the host is stopped.
    pub fn hear(&mut self, hop: Option<HeardHop>, is_armed: bool) {
        let Some(hop) = hop else { return self.end() };
        let purpose = if is_armed && !self.flags.is_full.load(Relaxed) {
            Purpose::Capture
        } else {
            Purpose::Listen
        };
        if self.hearing.as_ref().is_some_and(|(begun, _)| *begun != purpose) {
            self.end();
        }
        if self.hearing.is_none() && self.queue.push(Sent::Start(purpose)).is_ok() {
            self.hearing = Some((purpose, Capturer::default()));
        }
        if let Some((_, capturer)) = &mut self.hearing {
            let band_frame = hop.band_frame.filter(|_| purpose == Purpose::Capture);
            // What finds no room leaves a gap, which is tuned automatically.
            capturer.hear(&HeardHop { band_frame, ..hop }, |captured| {
                _ = self.queue.push(Sent::Heard(captured))
            });
        }
    }

    pub fn end(&mut self) {
        self.hearing.take_if(|_| self.queue.push(Sent::Heard(Captured::End)).is_ok());
    }
}
