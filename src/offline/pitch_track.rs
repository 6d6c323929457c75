//! The pitch of a whole recording.

use anyhow::{Result, ensure};

use super::job::Progress;
use super::listener::{ListenedHop, Listener};
use super::recording::Recording;
use crate::analysis::pitch::classic::{ClassicDetector, Method};
use crate::analysis::pitch::range_hz;
use crate::dsp::math::{lerp, mean_square};
use crate::records::{Pitch, SAME_NOTE_RATIO};
use crate::settings::Settings;

const SHORTEST_S: f64 = 0.1;
/// Less voice than this is a stray reading.
const LEAST_VOICE_S: f64 = 0.05;
/// Readings further apart than this are not joined.
const LONGEST_GAP_S: f64 = 0.05;
const BLOCK: usize = 1 << 15;

/// Reads the pitch from each hop: the tracker's, or else a classic detector's.
pub struct PitchReader {
    classic: Option<ClassicDetector>,
}

impl PitchReader {
    pub fn new(method: Option<Method>, rate_hz: f32, settings: &Settings) -> Self {
        Self {
            classic: method
                .map(|method| ClassicDetector::new(method, rate_hz, &range_hz(settings.range))),
        }
    }

    /// A time in seconds, which is negative at first, and the pitch then.
    pub fn read(&mut self, hop: &ListenedHop) -> (f64, Pitch) {
        let Some(classic) = &mut self.classic else { return (hop.time_s, hop.pitch) };
        let pitch = classic.track(hop.input.mid(), hop.timing.hop);
        let later_samples = hop.timing.ahead as f64 - classic.delay_samples() as f64;
        (hop.time_s + later_samples / f64::from(hop.timing.rate_hz), pitch)
    }
}

/// Readings in order of time.
#[derive(Clone, Debug, Default)]
pub struct PitchTrack(pub Vec<(f64, Pitch)>);

impl PitchTrack {
    /// By a classic `method`, or else by the engine's tracker.
    pub fn find(recording: &Recording, method: Option<Method>, progress: Progress) -> Result<Self> {
        ensure_long_enough(recording)?;
        let settings = Settings::default();
        let mut listener = Listener::new(recording.rate_hz, false, &settings)?;
        let mut reader = PitchReader::new(method, recording.rate_hz, &settings);
        let mut track = Self::default();
        // The tracker goes by the singer's usual level and range, so it hears the loudest part first.
        let rehearsal = rehearsal(recording);
        let rehearsed_s = rehearsal.len() as f64 / f64::from(recording.rate_hz);
        listener.hear(&[&rehearsal], &[], |_| {});
        let mut block = vec![0.0; BLOCK];
        for start in (0..recording.samples() + BLOCK).step_by(BLOCK) {
            progress("Tracking", start as f32 / recording.samples() as f32);
            recording.read(None, start as i64, &mut block);
            listener.hear(&[&block], &[], |hop| {
                let (time_s, pitch) = reader.read(hop);
                track.0.push((time_s - rehearsed_s, pitch));
            });
        }
        track.0.retain(|(time_s, _)| (0.0..=recording.length_s()).contains(time_s));
        Ok(track)
    }

    /// The mean time between readings.
    pub fn step_s(&self) -> f64 {
        self.0.last().map_or(0.0, |last| (last.0 - self.0[0].0) / (self.0.len() - 1).max(1) as f64)
    }

    pub fn with_voice(self) -> Result<Self> {
        let voiced = self.0.iter().filter(|(_, pitch)| pitch.hz.is_some()).count();
        ensure!(voiced as f64 * self.step_s() >= LEAST_VOICE_S, "no voice was found in it");
        Ok(self)
    }

    pub fn hz_at(&self, time_s: f64) -> Option<f32> {
        let next = self.0.partition_point(|(at_s, _)| *at_s < time_s);
        let [(before_s, before), (after_s, after)] =
            [next.saturating_sub(1), next.min(self.0.len().checked_sub(1)?)].map(|n| self.0[n]);
        let (distance_s, nearer) = if time_s - before_s < after_s - time_s {
            (time_s - before_s, before)
        } else {
            (after_s - time_s, after)
        };
        match before
            .hz
            .zip(after.hz)
            .filter(|(from, to)| after_s > before_s && SAME_NOTE_RATIO.contains(&(from / to)))
        {
            Some((from, to)) => {
                Some(lerp(from, to, ((time_s - before_s) / (after_s - before_s)) as f32))
            }
            None => nearer.hz.filter(|_| distance_s.abs() < LONGEST_GAP_S),
        }
    }
}

pub fn ensure_long_enough(recording: &Recording) -> Result<()> {
    ensure!(
        recording.length_s() >= SHORTEST_S,
        "it is too short to analyse: at least {SHORTEST_S} s is needed"
    );
    Ok(())
}

/// The loudest second of the recording, and a pause.
fn rehearsal(recording: &Recording) -> Vec<f32> {
    let second = recording.rate_hz as usize;
    let mut samples = vec![0.0; second];
    let mut energy = |start: usize| {
        recording.read(None, start as i64, &mut samples);
        (mean_square(&samples), start)
    };
    let loudest = (0..recording.samples())
        .step_by(second / 2)
        .map(&mut energy)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    energy(loudest.map_or(0, |(_, start)| start));
    samples.resize(second + second / 4, 0.0);
    samples
}
