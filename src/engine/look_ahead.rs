//! Look-ahead: a queue between analysis and deciding. Sound, settings and MIDI all wait in it, and so stay in step.

use std::collections::VecDeque;

use crate::analysis::Timing;
use crate::analysis::analyser::Readings;
use crate::analysis::chroma::listener::{BandFrame, LAG_S};
use crate::analysis::contour::features::FUTURE;
use crate::analysis::input::Input;
use crate::decide::follower::hops_per_frame;
use crate::music::message::Message;
use crate::records::{Accompaniment, Pitch};
use crate::settings::{Latency, Mode, Settings};

/// Past this many waiting messages, the oldest acts early.
const MAX_MESSAGES: usize = 8192;

/// How many hops wait in the queue.
pub fn delay_hops(latency: Latency, rate_hz: f32) -> usize {
    if latency == Latency::Mix {
        FUTURE * hops_per_frame(Timing::of(Mode::Studio, rate_hz).hop_s())
    } else {
        0
    }
}

pub struct LookAhead {
    timing: Timing,
    hops: u64,
    /// A ring with a place for each waiting hop, as are the next two.
    samples: [Vec<f32>; 2],
    settings: Vec<Settings>,
    band_frames: Vec<Option<BandFrame>>,
    /// Oldest first.
    pub pitches: Vec<Pitch>,
    /// Each with the count of hops at which it acts.
    messages: VecDeque<(u64, Message)>,
    /// A chord is named late, so it waits less than the rest.
    bands: VecDeque<Accompaniment>,
    /// The history of what has left the queue.
    pub input: Input,
}

impl LookAhead {
    pub fn new(rate_hz: f32, stereo: bool) -> Self {
        let timing = Timing::of(Mode::Studio, rate_hz);
        let hops = delay_hops(Latency::Mix, rate_hz);
        Self {
            timing,
            hops: 0,
            samples: [(); 2].map(|()| vec![0.0; hops * timing.hop]),
            settings: vec![Settings::default(); hops],
            band_frames: vec![None; hops],
            pitches: vec![Pitch::default(); hops],
            messages: VecDeque::with_capacity(MAX_MESSAGES),
            bands: vec![Accompaniment::default(); hops - (LAG_S / timing.hop_s()) as usize].into(),
            input: Input::new(rate_hz, stereo),
        }
    }

    /// Fills the queue with silence. The waiting messages go to `play`.
    pub fn reset(&mut self, settings: &Settings, mut play: impl FnMut(&Message)) {
        self.samples.iter_mut().for_each(|channel| channel.fill(0.0));
        self.settings.fill(*settings);
        self.band_frames.fill(None);
        self.pitches.fill(Pitch::default());
        self.messages.drain(..).for_each(|(_, message)| play(&message));
        self.bands.iter_mut().for_each(|band| *band = Accompaniment::default());
        self.input.reset();
    }

    pub fn push_message(&mut self, message: Message, play: impl FnOnce(&Message)) {
        if self.messages.len() == MAX_MESSAGES
            && let Some((_, oldest)) = self.messages.pop_front()
        {
            play(&oldest);
        }
        self.messages.push_back((self.hops + self.pitches.len() as u64, message));
    }

    fn delay_band(&mut self, band: Accompaniment) -> Accompaniment {
        let oldest = self.bands.pop_front().unwrap_or(band);
        self.bands.push_back(band);
        oldest
    }

    /// Takes the newest hop, and returns the oldest one's readings and settings.
    ///
    /// That hop's sound goes to [`Self::input`], and the messages that came with it to `play`.
    pub fn exchange(
        &mut self,
        samples: [&[f32]; 2],
        newest: Readings,
        settings: &Settings,
        mut play: impl FnMut(&Message),
    ) -> (Readings, Settings) {
        while let Some((_, message)) = self.messages.pop_front_if(|(due, _)| *due <= self.hops) {
            play(&message);
        }
        let place = (self.hops % self.pitches.len() as u64) as usize;
        self.hops += 1;
        let hop = place * self.timing.hop..(place + 1) * self.timing.hop;
        self.input.push(
            self.samples.each_ref().map(|channel| &channel[hop.clone()]),
            self.timing.hop_s(),
        );
        for (ring, samples) in self.samples.iter_mut().zip(samples) {
            ring[hop.clone()].copy_from_slice(samples);
        }
        let oldest = Readings {
            pitch: std::mem::replace(&mut self.pitches[0], newest.pitch),
            band: self.delay_band(newest.band),
            band_frame: std::mem::replace(&mut self.band_frames[place], newest.band_frame),
        };
        self.pitches.rotate_left(1);
        (oldest, std::mem::replace(&mut self.settings[place], *settings))
    }
}
