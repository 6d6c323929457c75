//! The third stage of a hop: the input and a decision in, and sound out.

use super::consonants::{VoicePath, consonant_gain};
use super::held_vowel::HeldVowel;
use super::mixer::{Mixer, Sources, Stem};
use super::request::RenderRequest;
use super::voices::Voices;
use crate::analysis::Timing;
use crate::analysis::analysed_frame::AnalysisOptions;
use crate::analysis::frame::FrameGeometry;
use crate::analysis::input::Input;
use crate::dsp::fft::Fft;
use crate::dsp::math::db_to_gain;
use crate::dsp::smooth::{HopTime, Smooth};
use crate::records::Decision;
use crate::settings::Settings;

pub struct Renderer {
    timing: Timing,
    // The large parts are boxed: Ardour activates a plugin on its audio thread, whose stack is small.
    voices: Box<Voices>,
    pub mixer: Box<Mixer>,
    pub held_vowel: Box<HeldVowel>,
    /// The settings that the mixer has.
    mixed_for: Option<Settings>,
    clean: Smooth,
    fft: Fft,
    /// The last hop of each channel.
    pub output: [Vec<f32>; 2],
}

impl Renderer {
    /// `longest` is the timing with the longest hop that it will be given.
    pub fn new(longest: Timing, channels: usize) -> Self {
        let fft = FrameGeometry::transforms(longest.rate_hz);
        Self {
            timing: longest,
            voices: Voices::new(longest.rate_hz, longest.hop, channels, &fft).into(),
            mixer: Mixer::new(channels, longest.hop).into(),
            held_vowel: HeldVowel::new(&fft).into(),
            mixed_for: None,
            clean: Smooth::default(),
            fft,
            output: [(); 2].map(|()| vec![0.0; longest.hop]),
        }
    }

    /// Forgets the sound that is under way.
    pub fn set_timing(&mut self, timing: Timing) {
        self.timing = timing;
        self.voices.reset(timing.hop);
        self.output.iter_mut().for_each(|channel| channel.fill(0.0));
    }

    /// Settings next sound at once, with no fade from the old ones.
    pub fn reset_smoothing(&mut self) {
        self.mixer.reset();
        self.held_vowel.reset_breath();
        self.clean = Smooth::default();
    }

    /// Replaces [`Self::output`] with the next hop.
    pub fn render(&mut self, input: &Input, decision: &Decision, settings: &Settings) {
        let timing = self.timing;
        let hop_time = HopTime::new(self.timing.hop_s());
        if self.mixed_for != Some(*settings) {
            self.mixed_for = Some(*settings);
            self.mixer.set(settings);
        }
        self.mixer.advance(db_to_gain(decision.lead_gain_db), hop_time);
        if let Some(hz) = decision.sung_hz.filter(|_| decision.captures_vowel) {
            self.held_vowel.capture(input.mid(), hz, timing, &mut self.fft);
        }
        let options = AnalysisOptions::of(settings);
        let paths = std::array::from_fn(|n| VoicePath {
            gain: self.mixer.voice_gain(n) * decision.harmony[n].gain,
            delay_s: decision.harmony[n].delay_s,
        });
        let request = RenderRequest {
            input,
            timing,
            hop_time,
            singers: settings.choir.singers(),
            decision,
            options: AnalysisOptions {
                clean: self.clean.follow(options.clean, hop_time),
                ..options
            },
            held: decision
                .held
                .and_then(|_| self.held_vowel.frame(timing, settings.envelope, &mut self.fft)),
            lead_heard: self.mixer.hears(Stem::Lead),
            harmony_heard: std::array::from_fn(|n| self.mixer.hears(Stem::Voice(n))),
            consonant_gain: consonant_gain(settings.consonants_percent / 100.0, &paths),
        };
        self.voices.render(&request, &mut self.fft);
        self.mixer.mix(Sources { input, voices: &self.voices, timing }, &mut self.output);
    }

    /// What the last hop was mixed from.
    pub fn sources<'a>(&'a self, input: &'a Input) -> Sources<'a> {
        Sources { input, voices: &self.voices, timing: self.timing }
    }
}
