//! The audio thread's end.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use triple_buffer::Input;

use super::monitor::{Latest, Monitor};
use super::picture::{FrameSnapshot, POINT_STEP_S, PitchHistory, PitchPoint, Playhead};
use crate::analysis::Timing;
use crate::analysis::analysed_frame::AnalysisOptions;
use crate::analysis::input::history_samples;
use crate::dsp::math::peak;
use crate::engine::hop::{Hop, Reading};
use crate::engine::processor::RATES_HZ;
use crate::records::Shift;
use crate::settings::Mode;

/// The track stops this long after the singer does, which leaves the last phrase in view.
const RUN_ON_POINTS: usize = 60;
const POINTS_PER_SPECTRUM: usize = 3;
/// Under this (-66 dBFS) there is no signal.
pub const SILENT_PEAK: f32 = 5e-4;

/// It outlasts the engines that come and go as the host activates the plugin.
pub struct Telemetry {
    pub monitor: Arc<Monitor>,
    pictures: Input<PitchHistory>,
    frames: Input<FrameSnapshot>,
    playheads: Input<Playhead>,

    picture: Box<PitchHistory>,
    playhead_s: f64,
    since_point_s: f32,
    quiet_points: usize,
}

impl Default for Telemetry {
    fn default() -> Self {
        let highest_hz = *RATES_HZ.end();
        let (frames, frame) = Latest::new(&FrameSnapshot {
            samples: vec![0.0; history_samples(highest_hz)],
            hz: 0.0,
            timing: Timing::of(Mode::Studio, highest_hz),
            options: AnalysisOptions::PLAIN,
            shift: Shift::NONE,
        });
        let (pictures, picture) = Latest::new(&PitchHistory::default());
        let (playheads, playhead) = Latest::new(&Playhead::default());

        let monitor = Monitor {
            watchers: 0.into(),
            changed: false.into(),
            input_peak: 0.0.into(),
            output_peak: 0.0.into(),
            latency_ms: 0.0.into(),
            refused_rate_hz: 0.0.into(),
            audition_hz: 0.0.into(),
            solo: 0.into(),
            playhead,
            picture,
            frame,
        };
        Self {
            monitor: monitor.into(),
            pictures,
            frames,
            playheads,

            picture: Box::default(),
            playhead_s: 0.0,
            since_point_s: 0.0,
            quiet_points: RUN_ON_POINTS,
        }
    }
}

impl Telemetry {
    fn is_watched(&self) -> bool {
        self.monitor.watchers.load(Relaxed) > 0
    }

    pub fn show_playhead(&mut self, playhead: Playhead) {
        self.playheads.write(playhead);
        let has_moved = std::mem::replace(&mut self.playhead_s, playhead.time_s) != playhead.time_s;
        self.monitor.changed.fetch_or(has_moved && self.is_watched(), Relaxed);
    }

    pub fn show_latency(&self, latency_samples: usize, rate_hz: f32) {
        let latency_ms = 1000.0 * latency_samples as f32 / rate_hz;
        let is_new = self.monitor.latency_ms.swap(latency_ms, Relaxed) != latency_ms;
        self.monitor.changed.fetch_or(is_new, Relaxed);
    }

    pub fn record(&mut self, hop: &Hop) {
        if !self.is_watched() {
            return;
        }
        let loudest = |[left, right]: [&[f32]; 2]| peak(left).max(peak(right));
        let input_peak =
            loudest([0, 1].map(|channel| hop.input.delayed(Some(channel), hop.timing)));
        let output_peak = loudest(hop.output());
        self.monitor.input_peak.fetch_max(input_peak, Relaxed);
        self.monitor.output_peak.fetch_max(output_peak, Relaxed);
        self.show_latency(hop.latency_samples, hop.timing.rate_hz);

        self.since_point_s += hop.timing.hop_s();
        if self.since_point_s >= POINT_STEP_S {
            self.since_point_s -= POINT_STEP_S;
            if self.send_picture(hop) || input_peak.max(output_peak) > SILENT_PEAK {
                self.monitor.changed.store(true, Relaxed);
            }
        }
    }

    /// Whether there was anything new to send.
    fn send_picture(&mut self, hop: &Hop) -> bool {
        let point = pitch_point(hop);
        let held = hop.keyboard.held_notes(hop.settings.channel());
        let band = hop.decision.band;
        let picture = &mut *self.picture;
        self.quiet_points =
            if point == PitchPoint::default() { self.quiet_points.saturating_add(1) } else { 0 };
        if self.quiet_points <= RUN_ON_POINTS {
            picture.push(point);
        } else if held == picture.held
            && band.chord == picture.band.chord
            && band.is_sounding == picture.band.is_sounding
        {
            return false;
        }
        picture.band = band;
        picture.held = held;
        picture.estimate = hop.song.estimate;
        picture.followed = hop.song.followed;
        self.pictures.input_buffer_mut().catch_up(picture);
        self.pictures.publish();
        if let Some(hz) = hop.pitch.hz.filter(|_| picture.count.is_multiple_of(POINTS_PER_SPECTRUM))
        {
            self.send_frame(hop, hz);
        }
        true
    }

    fn send_frame(&mut self, hop: &Hop, hz: f32) {
        let frame = self.frames.input_buffer_mut();
        // It has room for the highest sample rate.
        frame.samples.clear();
        frame.samples.extend_from_slice(hop.input.mid());
        frame.hz = hz;
        frame.timing = hop.timing;
        frame.options = AnalysisOptions::of(hop.settings);
        frame.shift = hop.decision.lead.unwrap_or(Shift::NONE);
        self.frames.publish();
    }
}

fn pitch_point(hop: &Hop) -> PitchPoint {
    let Reading { sung, note, lead, harmony } = Reading::of(hop.decision);
    PitchPoint {
        sung,
        centre: hop.decision.lead_pitch.map(|lead| lead.sung.centre),
        lead,
        note,
        drift_semitones: sung.and(hop.decision.singer_offset_semitones),
        take_match: hop.decision.take_match,
        harmony: std::array::from_fn(|n| harmony[n].filter(|_| hop.is_sounding(n))),
    }
}
