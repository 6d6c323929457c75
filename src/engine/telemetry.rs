//! What the engine shows to an editor. The audio thread never waits for it, and does nothing while nobody looks.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

use atomic_float::AtomicF32;

use super::processor::Hop;
use super::settings::{HARMONY_VOICES, Settings};
use crate::analysis::Timing;
use crate::analysis::source::Source;
use crate::dsp::fft::Fft;
use crate::dsp::math::{LANES, peak, power_to_db};
use crate::music::key_finder::{KeyEstimate, Tonality};
use crate::music::scale::NoteSet;
use crate::synthesis::recipe::Shift;
use crate::synthesis::warp::Warp;

/// The pitch track has a moment this often, and keeps this many.
pub const MOMENT_S: f32 = 0.01;
pub const MOMENTS: usize = 600;
/// The track stops this long after the singer does, which leaves the last phrase in view.
const RUN_ON_MOMENTS: usize = 60;
const MOMENTS_PER_PICTURE: usize = 3;
/// The spectrum and the envelopes have points evenly spaced in pitch across this band.
pub const POINTS: usize = 20 * LANES;
pub const BAND_HZ: (f32, f32) = (70.0, 12_000.0);
const MAX_PEAKS: usize = 16;
/// Under this (-66 dBFS) there is no signal.
pub const SILENT_PEAK: f32 = 5e-4;

/// Pitches are in semitones against the reference pitch. `None` is silence.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment {
    pub sung: Option<f32>,
    /// The sung pitch without its vibrato.
    pub centre: Option<f32>,
    pub lead: Option<f32>,
    /// The note that the lead is tuned to, before it is transposed.
    pub note: Option<f32>,
    pub harmony: [Option<f32>; HARMONY_VOICES],
}

/// Levels are in dB against a full-scale sine.
#[derive(Clone, Copy)]
pub struct Timbre {
    pub spectrum: [f32; POINTS],
    pub before: [f32; POINTS],
    pub after: [f32; POINTS],
    /// Hz and level of the lowest harmonics.
    pub peaks: [Option<(f32, f32)>; MAX_PEAKS],
}

/// It holds the whole visible track, so an editor that misses some loses nothing.
#[derive(Clone)]
pub struct Picture {
    ring: Vec<Moment>,
    /// Moments so far. The newest is at this, less one, in the ring.
    count: usize,
    pub timbre: Option<Timbre>,
    pub held: NoteSet,
    pub estimate: Option<KeyEstimate>,
    pub followed: Option<Tonality>,
}

impl Default for Picture {
    fn default() -> Self {
        Self {
            ring: vec![Moment::default(); MOMENTS],
            count: 0,
            timbre: None,
            held: NoteSet::default(),
            estimate: None,
            followed: None,
        }
    }
}

impl Picture {
    /// Oldest first.
    pub fn track(&self) -> impl DoubleEndedIterator<Item = &Moment> {
        let (newer, older) = self.ring.split_at(self.count % MOMENTS);
        older.iter().chain(newer)
    }

    pub fn now(&self) -> &Moment {
        &self.ring[(self.count + MOMENTS - 1) % MOMENTS]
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
    /// The audio thread never touches this.
    pictures: Mutex<Option<triple_buffer::Output<Picture>>>,
}

impl Monitor {
    fn show_latency(&self, timing: Timing) {
        let latency_ms = 1000.0 * timing.latency_samples() as f32 / timing.rate_hz;
        self.changed.fetch_or(self.latency_ms.swap(latency_ms, Relaxed) != latency_ms, Relaxed);
    }

    /// Replaces `picture` if there is a newer one.
    pub fn refresh(&self, picture: &mut Picture) {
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
    pictures: triple_buffer::Input<Picture>,
    picture: Box<Picture>,
    /// Its own, so that being watched cannot change the sound.
    source: Box<Source>,
    since_moment_s: f32,
    quiet_moments: usize,
}

impl Telemetry {
    pub fn new(monitor: Arc<Monitor>, timing: Timing, fft: &Fft) -> Self {
        monitor.show_latency(timing);
        let (pictures, output) = triple_buffer::triple_buffer(&Picture::default());
        *monitor.pictures.lock().unwrap_or_else(PoisonError::into_inner) = Some(output);
        Self {
            monitor,
            pictures,
            picture: Box::default(),
            source: Source::new(fft).into(),
            since_moment_s: 0.0,
            quiet_moments: RUN_ON_MOMENTS,
        }
    }

    pub fn record(&mut self, hop: &Hop, output: &[Vec<f32>], settings: &Settings, fft: &mut Fft) {
        let timing = hop.sources.timing;
        if self.monitor.watchers.load(Relaxed) == 0 {
            return;
        }
        let loudest = |peaks: &mut dyn Iterator<Item = &[f32]>| peaks.map(peak).fold(0.0, f32::max);
        let input_peak =
            loudest(&mut (0..2).map(|channel| hop.sources.input.delayed(Some(channel), timing)));
        let output_peak = loudest(&mut output.iter().map(|channel| &channel[..timing.hop]));
        self.monitor.input_peak.fetch_max(input_peak, Relaxed);
        self.monitor.output_peak.fetch_max(output_peak, Relaxed);
        self.monitor.show_latency(timing);

        self.since_moment_s += timing.hop_s();
        if self.since_moment_s >= MOMENT_S {
            self.since_moment_s -= MOMENT_S;
            if self.update(hop, settings, fft) || input_peak.max(output_peak) > SILENT_PEAK {
                self.monitor.changed.store(true, Relaxed);
            }
        }
    }

    /// Whether a new picture went out.
    fn update(&mut self, hop: &Hop, settings: &Settings, fft: &mut Fft) -> bool {
        let (moment, held) = (moment(hop), hop.notes.keyboard.held_notes(settings.channel()));
        let picture = &mut *self.picture;
        self.quiet_moments =
            if moment == Moment::default() { self.quiet_moments.saturating_add(1) } else { 0 };
        if self.quiet_moments <= RUN_ON_MOMENTS {
            picture.ring[picture.count % MOMENTS] = moment;
            picture.count += 1;
        } else if held == picture.held {
            return false;
        }
        if let Some(hz) = hop.pitch.hz.filter(|_| picture.count.is_multiple_of(MOMENTS_PER_PICTURE))
        {
            self.source.treatment = settings.treatment();
            self.source.analyse(hop.sources.input.mid(), hz, hop.sources.timing, fft);
            picture.timbre = Some(timbre(&self.source, hop.choice.lead.unwrap_or(Shift::NONE)));
        }
        (picture.held, picture.estimate, picture.followed) =
            (held, hop.notes.auto_key.estimate, hop.notes.auto_key.followed);

        // The free buffer is an earlier picture, so it lacks only the newest moments.
        let free = self.pictures.input_buffer_mut();
        for n in free.count.max(picture.count.saturating_sub(MOMENTS))..picture.count {
            free.ring[n % MOMENTS] = picture.ring[n % MOMENTS];
        }
        (free.count, free.timbre, free.held, free.estimate, free.followed) =
            (picture.count, picture.timbre, held, picture.estimate, picture.followed);
        self.pictures.publish();
        true
    }
}

fn moment(hop: &Hop) -> Moment {
    let sung = hop.choice.line.map(|line| line.sung.pitch);
    let moved = |from: Option<f32>, shift: Option<Shift>| Some(from? + 12.0 * shift?.ratio.log2());
    Moment {
        sung,
        centre: hop.choice.line.map(|line| line.sung.centre),
        lead: moved(sung, hop.choice.lead),
        note: hop.choice.line.map(|line| line.note),
        harmony: std::array::from_fn(|n| {
            moved(hop.choice.held.or(sung), hop.choice.harmony[n].shift)
                .filter(|_| hop.sources.voices.harmony(n).is_some())
        }),
    }
}

/// The frequency at a place from 0 to 1 along the band.
fn band_hz(place: f32) -> f32 {
    BAND_HZ.0 * (BAND_HZ.1 / BAND_HZ.0).powf(place)
}

fn timbre(source: &Source, shift: Shift) -> Timbre {
    let shape = &source.shape;
    let top = shape.harmonics as f32;
    // What a full-scale sine gives under the window: in its own bin, and in its whole band.
    let bin_db = power_to_db((shape.half_window / 2.0).powi(2));
    let band_db = power_to_db(shape.full_scale_energy());
    // Only the direct model has a level of its own. The others are drawn through the strongest harmonic.
    let strongest = (1..=shape.harmonics)
        .max_by(|&a, &b| source.envelope.energy[a].total_cmp(&source.envelope.energy[b]))
        .unwrap_or(1);
    let offset_db = band_db + 6.02 * source.envelope.level(strongest)
        - power_to_db(source.envelope.energy[strongest]);
    let harmonic = |point: usize| band_hz(point as f32 / (POINTS - 1) as f32) / shape.hz;
    let places: [f32; POINTS] = std::array::from_fn(harmonic);
    let envelope = |places: [f32; POINTS]| {
        let mut levels = [0.0; POINTS];
        for (levels, places) in
            levels.as_chunks_mut::<LANES>().0.iter_mut().zip(places.as_chunks::<LANES>().0)
        {
            *levels = source.envelope.at(*places).map(|level| 6.02 * level - offset_db);
        }
        levels
    };
    let spectrum = std::array::from_fn(|point| {
        // The highest bin that the point covers, so that no harmonic falls between two points.
        let [from, to] = [point, (point + 1).min(POINTS - 1)]
            .map(|point| places[point].min(top) * shape.spacing);
        let bins = (from as usize + 1..to as usize + 1).map(|bin| bin as f32).chain([from]);
        power_to_db(bins.map(|bin| source.spectrum.at(bin).norm_sqr()).fold(0.0, f32::max)) - bin_db
    });
    let warp = Warp::new(shift.formant, shift.gender, shape.hz);
    let peak = |k: usize| (k as f32 * shape.hz, power_to_db(source.envelope.energy[k]) - band_db);
    Timbre {
        spectrum,
        before: envelope(places),
        after: envelope(places.map(|place| warp.source(place))),
        peaks: std::array::from_fn(|n| (n < shape.harmonics).then(|| peak(n + 1))),
    }
}
