//! The engine: gathers blocks of any size into hops, and runs each hop.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::hop::{Hop, Reading};
use super::look_ahead::{LookAhead, delay_hops};
use super::timeline::Timeline;
use crate::analysis::Timing;
use crate::analysis::chroma::ChordListener;
use crate::analysis::input::{Input, copy_sanitised, sanitise};
use crate::analysis::pitch::range_hz;
use crate::analysis::pitch::tracker::Tracker;
use crate::analysis::routing::Routing;
use crate::analysis::vowel::Vowel;
use crate::decide::decider::{Decider, Decision};
use crate::decide::song_estimate::SongEstimate;
use crate::dsp::smooth::HopTime;
use crate::music::channels::Channels;
use crate::music::message::Message;
use crate::music::tuning::Tuning;
use crate::records::Analysis;
use crate::render::renderer::Renderer;
use crate::settings::{Latency, Mode, Settings};
use crate::take::Take;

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
    /// Samples taken since the last reset, and how many of them wait in `gathered`.
    clock: i64,
    waiting: usize,
    gathered: [Vec<f32>; 2],
    sidechain: Vec<f32>,
    routing: Routing,
    chord_listener: Box<ChordListener>,
    input: Input,
    timeline: Timeline,
    tracker: Box<Tracker>,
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
        if !RATES_HZ.contains(&sample_rate_hz) {
            return Err(BuildError::SampleRate(sample_rate_hz));
        }
        crate::dsp::simd::detect_processor();
        let longest = Timing::of(Mode::Studio, sample_rate_hz);
        let settings = settings.in_range();
        let mut engine = Self {
            layout,
            settings,
            latency: Latency::Studio,
            timing: longest,
            clock: 0,
            waiting: 0,
            gathered: [(); 2].map(|()| vec![0.0; longest.hop]),
            sidechain: vec![0.0; longest.hop],
            routing: Routing::default(),
            chord_listener: ChordListener::new(sample_rate_hz, longest.hop).into(),
            input: Input::new(sample_rate_hz, layout == Layout::Stereo),
            timeline: Timeline::new(sample_rate_hz),
            tracker: Tracker::new(sample_rate_hz).into(),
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

    /// Returns the take that it had, to be dropped off the audio thread.
    pub(crate) fn set_take(&mut self, take: Option<Arc<Take>>) -> Option<Arc<Take>> {
        std::mem::replace(&mut self.decider.take_follower.take, take)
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
        (self.clock, self.waiting) = (0, 0);
        self.input.reset();
        self.routing = Routing::default();
        self.chord_listener.reset();
        self.timeline.reset();
        self.tracker.reset();
        self.decider.reset();
        self.decision = Decision::default();
        self.renderer.reset_smoothing();
    }

    /// Like [`Engine::reset`] for a host's stop and start: what was heard of the song, and how MIDI was set up, are kept.
    pub(crate) fn restart(&mut self) {
        self.enter_mode();
        let (heard, channels) = (self.heard(), self.midi_channels());
        self.reset();
        self.recall(heard);
        self.set_midi_channels(channels);
    }

    pub(crate) fn heard(&self) -> SongEstimate {
        self.decider.heard()
    }

    pub(crate) fn recall(&mut self, heard: SongEstimate) {
        self.decider.recall(heard, &self.settings);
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
            let count = (self.timing.hop - self.waiting).min(length - done);
            let (block, hop) = (done..done + count, self.waiting..self.waiting + count);
            for (channel, gathered) in
                channels.iter().zip(&mut self.gathered).take(self.layout.inputs())
            {
                copy_sanitised(&channel[block.clone()], &mut gathered[hop.clone()]);
            }
            match sidechain.map(|side| side.get(block.clone())) {
                [Some(left), Some(right)] => {
                    let slots = self.sidechain[hop.clone()].iter_mut().zip(left.iter().zip(right));
                    slots.for_each(|(slot, (left, right))| *slot = sanitise(0.5 * (left + right)));
                }
                _ => self.sidechain[hop.clone()].fill(0.0),
            }
            for (channel, ready) in channels.iter_mut().zip(&self.renderer.output) {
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
        let timing = self.timing;
        let sidechain = &mut self.sidechain[..timing.hop];
        if self.layout == Layout::Stereo {
            let sides = self.gathered.each_mut().map(|channel| &mut channel[..timing.hop]);
            self.routing.route(sides, sidechain, &self.settings, HopTime::new(timing.hop_s()));
        }
        self.chord_listener.hear(sidechain, timing.hop_s());
        let mut band = self.chord_listener.band;
        let samples = self.gathered.each_ref().map(|channel| &channel[..timing.hop]);
        self.input.push(samples, timing.hop_s());
        self.renderer.mixer.fading_out = self.settings.latency() != self.latency;

        let mut pitch =
            self.tracker.analyse(self.input.mid(), timing, &range_hz(self.settings.range));
        let delayed;
        let (input, ahead, settings) = if self.latency == Latency::Mix {
            let play = |message: &Message| self.decider.keyboard.play(message);
            (pitch, delayed) = self.look_ahead.exchange(samples, pitch, &self.settings, play);
            band = self.look_ahead.delay_band(band);
            (&self.look_ahead.input, &self.look_ahead.pitches[..], &delayed)
        } else {
            (&self.input, &[][..], &self.settings)
        };
        let centre = self.clock - (timing.ahead + ahead.len() * timing.hop) as i64;
        let analysis = Analysis { pitch, band, time_s: self.timeline.time_s(centre) };
        self.decision = self.decider.decide(analysis, ahead, settings, timing.hop_s());
        self.renderer.render(input, &self.decision, settings);

        report(&Hop {
            centre,
            timeline_s: analysis.time_s,
            offset,
            latency_samples: self.latency_samples(),
            settings,
            pitch,
            decider: &self.decider,
            decision: &self.decision,
            renderer: &self.renderer,
            sources: self.renderer.sources(input),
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
    use crate::offline::singer::{demo_phrase, sing};

    const RATE_HZ: f32 = 48_000.0;

    #[test]
    fn each_stage_run_alone_on_stored_records_gives_the_same_sound() {
        let mut settings = Settings::default();
        settings.voices[0].on = true;
        let (voice, timing) =
            (sing(&demo_phrase()[..3], RATE_HZ), Timing::of(Mode::Studio, RATE_HZ));
        let (mut streamed, mut pitches) = (voice.clone(), Vec::new());
        let mut engine = Engine::new(RATE_HZ, Layout::Mono, &settings).unwrap();
        engine.process_and_report(&mut [&mut streamed], |hop| pitches.push(hop.pitch));

        let mut decider = Decider::default();
        let decisions: Vec<_> = pitches
            .iter()
            .map(|&pitch| decider.decide(pitch, &[], &settings, timing.hop_s()))
            .collect();

        let (mut input, mut renderer) = (Input::new(RATE_HZ, false), Renderer::new(timing, 1));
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
