//! The engine: gathers blocks of any size into hops, and runs each hop.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::hold::Hold;
use super::input::{Input, tame};
use super::mixer::{Mixer, Sources, Stem};
use super::notes::{Choice, Notes};
use super::settings::{Mode, Settings};
use super::smooth::{Pace, Smooth};
use super::telemetry::{Monitor, Telemetry};
use super::voices::{Order, Voices};
use crate::analysis::Timing;
use crate::analysis::frame::Shape;
use crate::analysis::source::Treatment;
use crate::analysis::tracker::{Pitch, Tracker};
use crate::analysis::vowel::Vowel;
use crate::dsp::fft::Fft;
use crate::music::tuning::Tuning;

pub(crate) const RATES_HZ: RangeInclusive<f32> = 8_000.0..=192_000.0;

/// The channels that go in and come out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// One in, one out. Pans are ignored.
    Mono,
    /// One in, two out.
    MonoToStereo,
    /// Two in, two out.
    Stereo,
}

impl Layout {
    pub(crate) fn inputs(self) -> usize {
        if self == Self::Stereo { 2 } else { 1 }
    }

    pub(crate) fn outputs(self) -> usize {
        if self == Self::Mono { 1 } else { 2 }
    }
}

/// Why an [`Engine`] could not be built.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// The rate, in Hz, is not from 8 to 192 kHz.
    #[error("a sample rate of {0} Hz is outside 8000 to 192000 Hz")]
    SampleRate(f32),
}

/// What happened in one hop.
pub(crate) struct Hop<'a> {
    /// Of the frame's centre, in samples of input since the last reset. Negative at first.
    pub centre: i64,
    /// How many samples of the present block had been taken.
    pub offset: usize,
    pub pitch: Pitch,
    pub choice: &'a Choice,
    pub notes: &'a Notes,
    pub sources: Sources<'a>,
    pub mixer: &'a Mixer,
    /// The vowel that Hold has just captured.
    pub captured: Option<&'a Vowel>,
}

impl Hop<'_> {
    /// The input's middle for this hop's output. Empty until the recording has begun.
    pub fn dry(&self) -> &[f32] {
        let timing = self.sources.timing;
        &self.sources.input.delayed(None, timing)[..if self.centre > 0 { timing.hop } else { 0 }]
    }

    pub fn time_s(&self) -> f64 {
        self.centre as f64 / f64::from(self.sources.timing.rate_hz)
    }
}

/// Tunes and harmonises a stream of singing.
///
/// Only [`Engine::new`] allocates. No other method locks, blocks or panics, so all of them suit an audio thread.
pub struct Engine {
    layout: Layout,
    settings: Settings,
    /// Lags behind the settings while the sound fades for a change of mode.
    mode: Mode,
    timing: Timing,
    /// Samples taken since the last reset, and how many of them wait in `gathered`.
    clock: i64,
    waiting: usize,
    gathered: [Vec<f32>; 2],
    ready: [Vec<f32>; 2],
    input: Input,
    // The large parts are boxed: Ardour activates a plugin on its audio thread, whose stack is small.
    tracker: Box<Tracker>,
    notes: Box<Notes>,
    voices: Box<Voices>,
    mixer: Box<Mixer>,
    hold: Box<Hold>,
    clean: Smooth,
    fft: Fft,
    telemetry: Option<Telemetry>,
}

impl Engine {
    /// Plans every buffer. Call it off the audio thread.
    pub fn new(
        sample_rate_hz: f32,
        layout: Layout,
        settings: &Settings,
    ) -> Result<Self, BuildError> {
        if !RATES_HZ.contains(&sample_rate_hz) {
            return Err(BuildError::SampleRate(sample_rate_hz));
        }
        let longest = Mode::Studio.timing(sample_rate_hz);
        let hops = || [vec![0.0; longest.hop], vec![0.0; longest.hop]];
        let settings = settings.in_range();
        let fft = Shape::transforms(sample_rate_hz);
        let mut engine = Self {
            layout,
            settings,
            mode: Mode::Studio,
            timing: longest,
            clock: 0,
            waiting: 0,
            gathered: hops(),
            ready: hops(),
            input: Input::new(sample_rate_hz, layout == Layout::Stereo),
            tracker: Tracker::new(sample_rate_hz).into(),
            notes: Box::default(),
            voices: Voices::new(sample_rate_hz, longest.hop, &fft).into(),
            mixer: Mixer::new(layout.outputs(), longest.hop).into(),
            hold: Hold::new(&fft).into(),
            clean: Smooth::default(),
            fft,
            telemetry: None,
        };
        engine.mixer.set(&settings);
        engine.reset();
        Ok(engine)
    }

    /// Changes the settings, without a click, from the next hop on (within 6 ms).
    ///
    /// A new mode is taken up after a short fade, or at once by [`Engine::reset`].
    pub fn set(&mut self, settings: &Settings) {
        if *settings != self.settings {
            self.settings = settings.in_range();
            self.mixer.set(&self.settings);
        }
    }

    /// Takes one whole MIDI message, which acts from the next hop on. Split blocks to place it exactly.
    ///
    /// It knows notes, the sustain pedal, pitch bend and its range, all-notes-off, and octave tuning.
    pub fn midi(&mut self, message: &[u8]) {
        self.notes.keyboard.play(message);
    }

    /// Allocates, so call it off the audio thread.
    pub(crate) fn show_to(&mut self, monitor: Arc<Monitor>) {
        self.telemetry = Some(Telemetry::new(monitor, self.timing, &self.fft));
    }

    pub(crate) fn set_vowel(&mut self, vowel: Option<Vowel>) {
        self.hold.set_vowel(vowel);
    }

    /// Returns the tuning that it had, so that the caller can drop it off the audio thread.
    pub(crate) fn swap_tuning(&mut self, tuning: Option<Arc<Tuning>>) -> Option<Arc<Tuning>> {
        std::mem::replace(&mut self.notes.tuning, tuning)
    }

    /// Forgets all sound and MIDI, as if newly built with the present settings.
    pub fn reset(&mut self) {
        self.enter_mode();
        (self.clock, self.waiting) = (0, 0);
        self.input.reset();
        self.tracker.reset();
        self.notes.reset();
        self.mixer.reset();
        self.hold.reset();
        self.clean = Smooth::default();
    }

    /// By exactly how much the output follows the input.
    pub fn latency_samples(&self) -> usize {
        self.timing.latency_samples()
    }

    /// Replaces a block of input with output. The result does not depend on the sizes of the blocks.
    ///
    /// `channels` has a slice for each output channel, all of one length; mono input is in the first.
    /// With too few channels the block is left as it is.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.process_and_report(channels, |_| {});
    }

    pub(crate) fn process_and_report(
        &mut self,
        channels: &mut [&mut [f32]],
        mut report: impl FnMut(&Hop),
    ) {
        let Some(channels) = channels.get_mut(..self.layout.outputs()) else { return };
        let length = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut done = 0;
        while done < length {
            let count = (self.timing.hop - self.waiting).min(length - done);
            let (block, hop) = (done..done + count, self.waiting..self.waiting + count);
            for (channel, gathered) in
                channels.iter().zip(&mut self.gathered).take(self.layout.inputs())
            {
                for (slot, &sample) in gathered[hop.clone()].iter_mut().zip(&channel[block.clone()])
                {
                    *slot = tame(sample);
                }
            }
            for (channel, ready) in channels.iter_mut().zip(&self.ready) {
                channel[block.clone()].copy_from_slice(&ready[hop.clone()]);
            }
            (done, self.waiting) = (block.end, hop.end % self.timing.hop);
            self.clock += count as i64;
            if self.waiting == 0 {
                self.run_hop(done, &mut report);
            }
        }
    }

    fn run_hop(&mut self, offset: usize, report: &mut impl FnMut(&Hop)) {
        let (timing, hop_s) = (self.timing, self.timing.hop_s());
        let leaving = self.settings.mode != self.mode;
        let (pace, treatment) = (Pace::new(hop_s), self.settings.treatment());
        self.mixer.advance(leaving, pace);

        self.input.push(self.gathered.each_ref().map(|channel| &channel[..timing.hop]), hop_s);
        let pitch = self.tracker.track(self.input.mid(), timing, &self.settings.range.hz());
        let held_hz = self.hold.update(
            self.settings.hold,
            pitch,
            self.input.mid(),
            timing,
            self.settings.envelope,
            &mut self.fft,
        );
        let choice = self.notes.choose(pitch, held_hz, &self.settings, hop_s);
        self.voices.render(
            &Order {
                input: &self.input,
                timing,
                hz: pitch.hz,
                choice: &choice,
                treatment: Treatment {
                    clean: self.clean.follow(treatment.clean, pace),
                    ..treatment
                },
                held: held_hz.map(|_| &*self.hold.source),
                lead_heard: self.mixer.hears(Stem::Lead),
                harmony_heard: std::array::from_fn(|n| self.mixer.hears(Stem::Voice(n))),
                consonant_gain: self.settings.consonants_percent / 100.0,
            },
            &mut self.fft,
        );
        let sources = Sources { input: &self.input, voices: &self.voices, timing };
        self.mixer.mix(sources, &mut self.ready);
        let hop = Hop {
            centre: self.clock - timing.ahead as i64,
            offset,
            pitch,
            choice: &choice,
            notes: &self.notes,
            sources,
            mixer: &self.mixer,
            captured: self.hold.vowel.as_ref().filter(|_| self.hold.is_new),
        };
        report(&hop);
        if let Some(telemetry) = &mut self.telemetry {
            telemetry.record(
                &hop,
                &self.ready[..self.layout.outputs()],
                &self.settings,
                &mut self.fft,
            );
        }

        if leaving && self.mixer.is_silent() {
            self.enter_mode();
        }
    }

    fn enter_mode(&mut self) {
        self.mode = self.settings.mode;
        self.timing = self.mode.timing(self.timing.rate_hz);
        self.voices.reset(self.timing.hop);
        self.ready.iter_mut().for_each(|channel| channel.fill(0.0));
    }
}
