//! Runs the analysis alone over a recording, for jobs that make no sound.

use crate::analysis::Timing;
use crate::analysis::analyser::Analyser;
use crate::analysis::chroma::listener::BandFrame;
use crate::analysis::gather::HopBuffer;
use crate::analysis::input::Input;
use crate::analysis::level_gate::LevelGate;
use crate::engine::processor::{BuildError, check_rate};
use crate::records::Pitch;
use crate::settings::Settings;
use crate::take::capture::capturer::HeardHop;

/// One hop of a recording.
pub struct ListenedHop<'a> {
    /// Of the frame's centre. Negative at first.
    pub time_s: f64,
    pub timing: Timing,
    /// With none where the Gate is closed.
    pub pitch: Pitch,
    pub band_frame: Option<BandFrame>,
    pub input: &'a Input,
}

impl ListenedHop<'_> {
    /// The hop of input that ends at the frame's centre. Empty until the recording has begun.
    pub fn dry(&self) -> &[f32] {
        let length = if self.time_s > 0.0 { self.timing.hop } else { 0 };
        &self.input.delayed(None, self.timing)[..length]
    }

    pub fn to_capture(&self) -> HeardHop {
        HeardHop {
            time_s: self.time_s,
            timing: self.timing,
            pitch: self.pitch,
            band_frame: self.band_frame,
        }
    }
}

pub struct Listener {
    analyser: Analyser,
    gate: LevelGate,
    buffer: HopBuffer,
    settings: Settings,
    timing: Timing,
    /// Samples so far.
    clock: i64,
}

impl Listener {
    /// Of the settings, it heeds Mode, Voice Range, Input and Gate.
    pub fn new(rate_hz: f32, is_stereo: bool, settings: &Settings) -> Result<Self, BuildError> {
        check_rate(rate_hz)?;
        let timing = Timing::of(settings.mode, rate_hz);
        Ok(Self {
            analyser: Analyser::new(rate_hz, is_stereo),
            gate: LevelGate::default(),
            buffer: HopBuffer::new(timing.hop),
            settings: Settings { bypass: false, ..*settings },
            timing,
            clock: 0,
        })
    }

    /// `channels` has the one or two that it was built for. `sidechain` is as long, or else empty.
    pub fn hear(
        &mut self,
        channels: &[&[f32]],
        sidechain: &[f32],
        mut report: impl FnMut(&ListenedHop),
    ) {
        let timing = self.timing;
        let length = channels[0].len();
        let mut done = 0;
        while done < length {
            let filled = self.buffer.fill(
                channels.iter().copied(),
                [sidechain; 2],
                done..length,
                timing.hop,
            );
            done += filled.len();
            self.clock += filled.len() as i64;
            if filled.end == timing.hop {
                let readings = self.analyser.analyse(&mut self.buffer, &self.settings, timing);
                let is_open = self.gate.is_open(
                    readings.pitch.level_db,
                    self.settings.gate_db,
                    timing.hop_s(),
                );
                report(&ListenedHop {
                    time_s: (self.clock - timing.ahead as i64) as f64 / f64::from(timing.rate_hz),
                    timing,
                    pitch: readings.pitch.gated(is_open),
                    band_frame: readings.band_frame,
                    input: &self.analyser.input,
                });
            }
        }
    }

    /// Reports the hops at the end of the recording.
    pub fn finish(&mut self, report: impl FnMut(&ListenedHop)) {
        let silence = vec![0.0; self.timing.latency_samples()];
        self.hear(&[&silence, &silence], &[], report);
    }
}
