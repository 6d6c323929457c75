//! The engine: gathers blocks of any size into hops, and runs each hop.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::hop::{Hop, Reading};
use super::look_ahead::{LookAhead, delay_hops};
use super::timeline::Timeline;
use crate::analysis::Timing;
use crate::analysis::analyser::Analyser;
use crate::analysis::gather::HopBuffer;
use crate::analysis::vowel::Vowel;
use crate::decide::decider::Decider;
use crate::music::channels::Channels;
use crate::music::message::Message;
use crate::music::tuning::Tuning;
use crate::records::{Analysis, Decision, SongEstimate};
use crate::render::renderer::Renderer;
use crate::settings::{Latency, Mode, Settings};
use crate::take::plan::PlannedTake;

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
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum BuildError {
    /// The rate, in Hz, is not from 8 to 192 kHz.
    SampleRate(f32),
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::SampleRate(rate_hz) = self;
        write!(f, "a sample rate of {rate_hz} Hz is outside 8000 to 192000 Hz")
    }
}

impl std::error::Error for BuildError {}

pub(crate) fn check_rate(rate_hz: f32) -> Result<(), BuildError> {
    if RATES_HZ.contains(&rate_hz) { Ok(()) } else { Err(BuildError::SampleRate(rate_hz)) }
}

pub(crate) fn latency_samples(latency: Latency, rate_hz: f32) -> usize {
    let timing = Timing::of(latency.mode(), rate_hz);
    timing.latency_samples() + delay_hops(latency, rate_hz) * timing.hop
}

/// Tunes and harmonises a stream of singing.
///
/// Only [`Engine::new`] allocates. No other method locks, blocks or panics, so all of them suit an audio thread.
pub struct Engine {
    layout: Layout,
    settings: Settings,
    /// Lags behind the settings while the sound fades for a change of mode.
    latency: Latency,
    timing: Timing,
    /// Samples taken since the last reset.
    clock: i64,
    gathered: HopBuffer,
    timeline: Timeline,
    analyser: Analyser,
    look_ahead: Box<LookAhead>,
    decider: Box<Decider>,
    decision: Decision,
    renderer: Renderer,
}

impl Engine {
    /// Plans every buffer. Call it off the audio thread.
    pub fn new(
        sample_rate_hz: f32,
        layout: Layout,
        settings: &Settings,
    ) -> Result<Self, BuildError> {
        check_rate(sample_rate_hz)?;
        let longest = Timing::of(Mode::Studio, sample_rate_hz);
        let settings = settings.in_range();
        let mut engine = Self {
            layout,
            settings,
            latency: Latency::Studio,
            timing: longest,
            clock: 0,
            gathered: HopBuffer::new(longest.hop),
            timeline: Timeline::new(sample_rate_hz),
            analyser: Analyser::new(sample_rate_hz, layout == Layout::Stereo),
            look_ahead: LookAhead::new(sample_rate_hz, layout == Layout::Stereo).into(),
            decider: Box::default(),
            decision: Decision::default(),
            renderer: Renderer::new(longest, layout.outputs()),
        };
        engine.reset();
        Ok(engine)
    }

    /// Changes the settings, without a click, from the next hop on (within 6 ms).
    ///
    /// With Look-ahead they wait for the sound that came with them, as MIDI does.
    /// A new mode or Look-ahead is taken up after a short fade, or at once by [`Engine::reset`].
    pub fn set(&mut self, settings: &Settings) {
        if *settings != self.settings {
            self.settings = settings.in_range();
        }
    }

    /// Takes one whole MIDI message, which acts from the next hop on. Split blocks to place it exactly.
    ///
    /// It knows notes, both pedals, pitch bend and its range, MPE, all-notes-off, and channel and octave tunings.
    pub fn midi(&mut self, message: &[u8]) {
        self.play(Message::midi(message));
    }

    pub(crate) fn play(&mut self, message: Message) {
        let mut play = |message: &Message| self.decider.keyboard.play(message);
        if self.latency == Latency::Mix {
            self.look_ahead.push_message(message, play)
        } else {
            play(&message)
        }
    }

    /// Tunes to `tuning` in place of the scale, or with `None` goes back to the scale.
    ///
    /// Returns the tuning that it had, so that the caller can drop it off the audio thread.
    pub fn set_tuning(&mut self, tuning: Option<Arc<Tuning>>) -> Option<Arc<Tuning>> {
        std::mem::replace(&mut self.decider.tuning, tuning)
    }

    /// It drops the one that it had, so on the audio thread that must not be the last copy.
    pub(crate) fn set_take(&mut self, planned: Option<PlannedTake>) {
        self.decider.planned = planned;
    }

    /// Says where the next sample of input lies in the take. `None` is nowhere, as while a host is stopped.
    pub(crate) fn locate(&mut self, time_s: Option<f64>) {
        self.timeline.locate(self.clock, time_s);
    }

    pub(crate) fn set_vowel(&mut self, vowel: Option<Vowel>) {
        self.decider.set_vowel_hz(vowel.map(|vowel| vowel.hz));
        self.renderer.held_vowel.set(vowel);
    }

    /// The pitch and the notes of the sound that is now coming out. They change every 2 to 6 ms.
    pub fn reading(&self) -> Reading {
        Reading::of(&self.decision)
    }

    /// Forgets all sound and MIDI, as if newly built with the present settings.
    pub fn reset(&mut self) {
        self.enter_mode();
        self.clock = 0;
        self.gathered.reset();
        self.timeline.reset();
        self.analyser.reset();
        self.decider.reset();
        self.decision = Decision::default();
        self.renderer.reset_smoothing();
    }

    /// Like [`Engine::reset`] for a host's stop and start: what was heard of the song, and how MIDI was set up, are kept.
    pub(crate) fn restart(&mut self) {
        self.enter_mode();
        let estimate = self.song_estimate();
        let channels = self.midi_channels();
        self.reset();
        self.recall(estimate);
        self.set_midi_channels(channels);
    }

    pub(crate) fn song_estimate(&self) -> SongEstimate {
        self.decider.song.estimate()
    }

    pub(crate) fn recall(&mut self, estimate: SongEstimate) {
        self.decider.song.recall(estimate, &self.settings);
    }

    pub(crate) fn midi_channels(&self) -> Channels {
        self.decider.keyboard.channels
    }

    pub(crate) fn set_midi_channels(&mut self, channels: Channels) {
        self.decider.keyboard.channels = channels.at_rest();
    }

    /// By exactly how much the output follows the input.
    pub fn latency_samples(&self) -> usize {
        latency_samples(self.latency, self.timing.rate_hz)
    }

    /// Replaces a block of input with output. The result does not depend on the sizes of the blocks.
    ///
    /// `channels` has a slice for each output channel, all of one length; mono input is in the first.
    /// With too few channels the block is left as it is.
    pub fn process(&mut self, channels: &mut [&mut [f32]]) {
        self.process_and_report(channels, |_| {});
    }

    /// Like [`Engine::process`] for a whole recording, but with the latency removed: the output lines up with the input.
    ///
    /// The engine is reset first.
    pub fn process_whole(&mut self, channels: &mut [&mut [f32]]) {
        const BLOCK: usize = 256;
        self.reset();
        let Some(channels) = channels.get_mut(..self.layout.outputs()) else { return };
        let length = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let latency = self.latency_samples();
        for start in (0..length + latency).step_by(BLOCK) {
            let mut block = [[0.0; BLOCK]; 2];
            for (block, channel) in block.iter_mut().zip(&*channels) {
                block
                    .iter_mut()
                    .zip(&channel[start.min(length)..length])
                    .for_each(|(to, from)| *to = *from);
            }
            self.process(&mut block.each_mut().map(|block| &mut block[..]));
            let early = latency.saturating_sub(start).min(BLOCK);
            for (block, channel) in block.iter().zip(&mut *channels) {
                let ready = &mut channel[start.saturating_sub(latency)..length];
                ready.iter_mut().zip(&block[early..]).for_each(|(to, from)| *to = *from);
            }
        }
    }

    pub(crate) fn process_and_report(
        &mut self,
        channels: &mut [&mut [f32]],
        report: impl FnMut(&Hop),
    ) {
        self.process_with_sidechain(channels, [&[]; 2], report);
    }

    /// A sidechain that is shorter than the block is silent.
    pub(crate) fn process_with_sidechain(
        &mut self,
        channels: &mut [&mut [f32]],
        sidechain: [&[f32]; 2],
        mut report: impl FnMut(&Hop),
    ) {
        let Some(channels) = channels.get_mut(..self.layout.outputs()) else { return };
        let length = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut done = 0;
        while done < length {
            let inputs = channels.iter().take(self.layout.inputs()).map(|channel| &**channel);
            let filled = self.gathered.fill(inputs, sidechain, done..length, self.timing.hop);
            for (channel, ready) in channels.iter_mut().zip(&self.renderer.output) {
                channel[done..done + filled.len()].copy_from_slice(&ready[filled.clone()]);
            }
            done += filled.len();
            self.clock += filled.len() as i64;
            if filled.end == self.timing.hop {
                self.run_hop(done, &mut report);
            }
        }
    }

    fn run_hop(&mut self, offset: usize, report: &mut impl FnMut(&Hop)) {
        let timing = self.timing;
        self.renderer.mixer.fading_out = self.settings.latency() != self.latency;
        let newest = self.analyser.analyse(&mut self.gathered, &self.settings, timing);

        let delayed;
        let (readings, input, ahead, settings) = if self.latency == Latency::Mix {
            let samples = self.gathered.channels.each_ref().map(|channel| &channel[..timing.hop]);
            let play = |message: &Message| self.decider.keyboard.play(message);
            delayed = self.look_ahead.exchange(samples, newest, &self.settings, play);
            (delayed.0, &self.look_ahead.input, &self.look_ahead.pitches[..], &delayed.1)
        } else {
            (newest, &self.analyser.input, &[][..], &self.settings)
        };
        let centre = self.clock - (timing.ahead + ahead.len() * timing.hop) as i64;
        let time_s = self.timeline.time_s(centre);
        let analysis = Analysis { pitch: readings.pitch, band: readings.band, time_s };
        self.decision = self.decider.decide(analysis, ahead, settings, timing.hop_s());
        self.renderer.render(input, &self.decision, settings);

        report(&Hop {
            centre,
            timeline_s: time_s,
            offset,
            latency_samples: self.latency_samples(),
            timing,
            settings,
            input,
            pitch: readings.pitch,
            band_frame: readings.band_frame,
            song: self.decider.song.estimate(),
            keyboard: &self.decider.keyboard,
            decision: &self.decision,
            renderer: &self.renderer,
        });
        if self.renderer.mixer.fading_out && self.renderer.mixer.is_silent() {
            self.enter_mode();
        }
    }

    fn enter_mode(&mut self) {
        self.latency = self.settings.latency();
        self.timing = Timing::of(self.latency.mode(), self.timing.rate_hz);
        self.renderer.set_timing(self.timing);
        self.look_ahead.reset(&self.settings, |message| self.decider.keyboard.play(message));
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;
    use crate::analysis::input::{Input, sanitise};
    use crate::offline::singer::{demo_phrase, sing};

    const RATE_HZ: f32 = 48_000.0;

    #[test]
    fn each_stage_run_alone_on_stored_records_gives_the_same_sound() {
        let mut settings = Settings::default();
        settings.voices[0].on = true;
        let voice = sing(&demo_phrase()[..3], RATE_HZ);
        let timing = Timing::of(Mode::Studio, RATE_HZ);
        let mut streamed = voice.clone();
        let mut pitches = Vec::new();
        let mut engine = Engine::new(RATE_HZ, Layout::Mono, &settings).unwrap();
        engine.process_and_report(&mut [&mut streamed], |hop| pitches.push(hop.pitch));

        let mut decider = Decider::default();
        let decisions: Vec<_> = pitches
            .iter()
            .map(|&pitch| decider.decide(pitch, &[], &settings, timing.hop_s()))
            .collect();

        let mut input = Input::new(RATE_HZ, false);
        let mut renderer = Renderer::new(timing, 1);
        renderer.set_timing(timing);
        let mut staged = vec![0.0; timing.hop];
        for (hop, decision) in voice.chunks_exact(timing.hop).zip(&decisions) {
            let hop: Vec<f32> = hop.iter().copied().map(sanitise).collect();
            input.push([&hop, &[]], timing.hop_s());
            renderer.render(&input, decision, &settings);
            staged.extend(&renderer.output[0]);
        }
        assert!(decisions.iter().any(|decision| decision.harmony[0].shift.is_some()));
        assert!(staged[..streamed.len()] == streamed);
    }
}
