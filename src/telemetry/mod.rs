//! What the engine shows to an editor. The audio thread never waits for it, and does nothing while nobody looks.

mod timeline;

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

use atomic_float::{AtomicF32, AtomicF64};

use self::timeline::{Latest, StaleStretch};
pub use self::timeline::{Meter, Playhead};
use crate::analysis::Timing;
use crate::analysis::analysed_frame::AnalysisOptions;
use crate::analysis::input::history_samples;
use crate::dsp::math::peak;
use crate::engine::hop::{Hop, Reading};
use crate::engine::processor::latency_samples;
use crate::music::key_finder::{KeyEstimate, Tonality};
use crate::music::scale::NoteSet;
use crate::records::{Accompaniment, Shift};
use crate::settings::{HARMONY_VOICES, Latency};

/// The pitch track has a point this often, and keeps this many.
pub const POINT_STEP_S: f32 = 0.01;
pub const TRACK_POINTS: usize = 600;
/// The track stops this long after the singer does, which leaves the last phrase in view.
const RUN_ON_POINTS: usize = 60;
const POINTS_PER_SPECTRUM: usize = 3;
/// Under this (-66 dBFS) there is no signal.
pub const SILENT_PEAK: f32 = 5e-4;

/// Pitches are in semitones against the reference pitch. `None` is silence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PitchPoint {
    pub sung: Option<f32>,
    /// The sung pitch without its vibrato.
    pub centre: Option<f32>,
    pub lead: Option<f32>,
    /// The note that the lead is tuned to, before it is transposed.
    pub note: Option<f32>,
    pub harmony: [Option<f32>; HARMONY_VOICES],
}

/// What the editor needs to work out the spectrum and the envelopes of one frame.
#[derive(Clone)]
pub struct FrameSnapshot {
    pub samples: Vec<f32>,
    pub hz: f32,
    pub timing: Timing,
    pub options: AnalysisOptions,
    pub shift: Shift,
}

/// It holds the whole visible track, so an editor that misses some loses nothing.
#[derive(Clone)]
pub struct PitchHistory {
    ring: Vec<PitchPoint>,
    /// Points so far. The newest is at this, less one, in the ring.
    count: usize,
    pub held: NoteSet,
    pub estimate: Option<KeyEstimate>,
    pub followed: Option<Tonality>,
    pub band: Accompaniment,
}

impl Default for PitchHistory {
    fn default() -> Self {
        Self {
            ring: vec![PitchPoint::default(); TRACK_POINTS],
            count: 0,
            held: NoteSet::default(),
            estimate: None,
            followed: None,
            band: Accompaniment::default(),
        }
    }
}

impl PitchHistory {
    /// Oldest first.
    pub fn track(&self) -> impl DoubleEndedIterator<Item = &PitchPoint> {
        let (newer, older) = self.ring.split_at(self.count % TRACK_POINTS);
        older.iter().chain(newer)
    }

    pub fn now(&self) -> &PitchPoint {
        &self.ring[(self.count + TRACK_POINTS - 1) % TRACK_POINTS]
    }
}

/// Shared by an editor and the engines that come and go as the host activates the plugin.
#[derive(Default)]
pub struct Monitor {
    /// How many editors are open.
    pub watchers: AtomicUsize,
    /// Set by the engine when there is something new to draw.
    pub changed: AtomicBool,
    /// The highest since the editor last took them.
    pub input_peak: AtomicF32,
    pub output_peak: AtomicF32,
    pub latency_ms: AtomicF32,
    /// A sample rate that no engine could be built for, until an editor has told the user. Else 0.
    pub refused_rate_hz: AtomicF32,
    pub playhead: Latest<Playhead>,
    playhead_s: AtomicF64,
    /// The last stretch, in seconds, that did not match the take. It waits for an editor to open.
    pub stale: Latest<Range<f64>>,
    /// A pitch that the editor wants heard, until the engine has taken it. Else 0.
    pub audition_hz: AtomicF32,
    /// The audio thread never touches these.
    pictures: Mutex<Option<triple_buffer::Output<PitchHistory>>>,
    frames: Mutex<Option<triple_buffer::Output<FrameSnapshot>>>,
}

impl Monitor {
    pub fn show_playhead(&self, playhead: Playhead) {
        self.playhead.send(playhead);
        let has_moved = self.playhead_s.swap(playhead.time_s, Relaxed) != playhead.time_s;
        self.changed.fetch_or(has_moved && self.watchers.load(Relaxed) > 0, Relaxed);
    }

    fn show_latency(&self, latency_samples: usize, rate_hz: f32) {
        let latency_ms = 1000.0 * latency_samples as f32 / rate_hz;
        self.changed.fetch_or(self.latency_ms.swap(latency_ms, Relaxed) != latency_ms, Relaxed);
    }

    /// Hands the newest frame to `read`, if it has not been read.
    pub fn new_frame<T>(&self, read: impl FnOnce(&FrameSnapshot) -> T) -> Option<T> {
        let mut frames = self.frames.lock().unwrap_or_else(PoisonError::into_inner);
        frames.as_mut().filter(|frames| frames.updated()).map(|frames| read(frames.read()))
    }

    /// Replaces `picture` if there is a newer one.
    pub fn refresh(&self, picture: &mut PitchHistory) {
        if let Some(pictures) = self
            .pictures
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .as_mut()
            .filter(|pictures| pictures.updated())
        {
            picture.clone_from(pictures.read());
        }
    }
}

pub struct Telemetry {
    monitor: Arc<Monitor>,
    pictures: triple_buffer::Input<PitchHistory>,
    picture: Box<PitchHistory>,
    frames: triple_buffer::Input<FrameSnapshot>,
    since_point_s: f32,
    quiet_points: usize,
    stale: StaleStretch,
}

impl Telemetry {
    pub fn new(monitor: Arc<Monitor>, latency: Latency, rate_hz: f32) -> Self {
        let timing = Timing::of(latency.mode(), rate_hz);
        let (frames, frames_output) = triple_buffer::triple_buffer(&FrameSnapshot {
            samples: vec![0.0; history_samples(timing.rate_hz)],
            hz: 0.0,
            timing,
            options: AnalysisOptions::PLAIN,
            shift: Shift::NONE,
        });
        *monitor.frames.lock().unwrap_or_else(PoisonError::into_inner) = Some(frames_output);
        monitor.show_latency(latency_samples(latency, rate_hz), rate_hz);
        let (pictures, output) = triple_buffer::triple_buffer(&PitchHistory::default());
        *monitor.pictures.lock().unwrap_or_else(PoisonError::into_inner) = Some(output);
        Self {
            monitor,
            pictures,
            picture: Box::default(),
            frames,
            since_point_s: 0.0,
            quiet_points: RUN_ON_POINTS,
            stale: StaleStretch::default(),
        }
    }

    pub fn record(&mut self, hop: &Hop) {
        let timing = hop.sources.timing;
        if let Some(stretch) = self
            .stale
            .hear(hop.decision.take_match, hop.timeline_s.filter(|_| !hop.settings.capture))
        {
            self.monitor.stale.send(stretch);
        }
        if self.monitor.watchers.load(Relaxed) == 0 {
            return;
        }
        let loudest = |peaks: &mut dyn Iterator<Item = &[f32]>| peaks.map(peak).fold(0.0, f32::max);
        let input_peak =
            loudest(&mut (0..2).map(|channel| hop.sources.input.delayed(Some(channel), timing)));
        let output_peak =
            loudest(&mut hop.renderer.output.iter().map(|channel| &channel[..timing.hop]));
        self.monitor.input_peak.fetch_max(input_peak, Relaxed);
        self.monitor.output_peak.fetch_max(output_peak, Relaxed);
        self.monitor.show_latency(hop.latency_samples, timing.rate_hz);

        self.since_point_s += timing.hop_s();
        if self.since_point_s >= POINT_STEP_S {
            self.since_point_s -= POINT_STEP_S;
            if self.update(hop) || input_peak.max(output_peak) > SILENT_PEAK {
                self.monitor.changed.store(true, Relaxed);
            }
        }
    }

    /// Whether a new picture went out.
    fn update(&mut self, hop: &Hop) -> bool {
        let (point, held) =
            (pitch_point(hop), hop.decider.keyboard.held_notes(hop.settings.channel()));
        let picture = &mut *self.picture;
        self.quiet_points =
            if point == PitchPoint::default() { self.quiet_points.saturating_add(1) } else { 0 };
        if self.quiet_points <= RUN_ON_POINTS {
            picture.ring[picture.count % TRACK_POINTS] = point;
            picture.count += 1;
        } else if (held, hop.decision.band.chord, hop.decision.band.is_sounding)
            == (picture.held, picture.band.chord, picture.band.is_sounding)
        {
            return false;
        }
        if let Some(hz) = hop.pitch.hz.filter(|_| picture.count.is_multiple_of(POINTS_PER_SPECTRUM))
        {
            let frame = self.frames.input_buffer_mut();
            frame.samples.copy_from_slice(hop.sources.input.mid());
            (frame.hz, frame.timing) = (hz, hop.sources.timing);
            frame.options = AnalysisOptions::of(hop.settings);
            frame.shift = hop.decision.lead.unwrap_or(Shift::NONE);
            self.frames.publish();
        }
        picture.band = hop.decision.band;
        (picture.held, picture.estimate, picture.followed) =
            (held, hop.decider.auto_key.estimate, hop.decider.auto_key.followed);

        // The free buffer is an earlier picture, so it lacks only the newest points.
        let free = self.pictures.input_buffer_mut();
        for n in free.count.max(picture.count.saturating_sub(TRACK_POINTS))..picture.count {
            free.ring[n % TRACK_POINTS] = picture.ring[n % TRACK_POINTS];
        }
        (free.count, free.held, free.estimate, free.followed) =
            (picture.count, held, picture.estimate, picture.followed);
        free.band = picture.band;
        self.pictures.publish();
        true
    }
}

fn pitch_point(hop: &Hop) -> PitchPoint {
    let Reading { sung, note, lead, harmony } = Reading::of(hop.decision);
    PitchPoint {
        sung,
        centre: hop.decision.line.map(|line| line.sung.centre),
        lead,
        note,
        harmony: std::array::from_fn(|n| {
            harmony[n].filter(|_| hop.sources.voices.harmony(n, 0).is_some())
        }),
    }
}
