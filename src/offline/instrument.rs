//! The vowel instrument (Calitz 8.2): the engine's Hold, played by a score.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};

use super::job::{BlockSink, Progress};
use super::pitch_track::PitchTrack;
use super::recording::{HOP_S, Recording};
use crate::analysis::analysed_frame::AnalysedFrame;
use crate::analysis::frame::FrameGeometry;
use crate::analysis::vowel::Vowel;
use crate::engine::offline::OfflineEngine;
use crate::engine::processor::Layout;
use crate::music::keyboard::ALL_NOTES_OFF;
use crate::music::score::{TimedMessage, remove_drums};
use crate::records::Pitch;
use crate::settings::patch::Patch;
use crate::settings::{MidiTo, Settings};

/// The length of the stretch that the vowel is taken from.
const STEADY_S: f64 = 0.08;
/// A note that ends this soon after the next begins was played legato.
const LEGATO_OVERLAP_S: f64 = 0.08;
const LONGEST_SONG_S: f64 = 4.0 * 3600.0;
const BLOCK_SAMPLES: usize = 1 << 14;
/// In choosing the vowel, 1 % of periodicity costs 1, and so does this much level.
const DB_PER_COST: f32 = 6.0;
/// The cost of a moving pitch. A semitone counts as much as 12 dB of level.
const COST_PER_OCTAVE: f32 = 24.0;
/// Added to a power that is divided by.
const TINY_POWER: f32 = 1e-20;
const MIDI_CHANNELS: u8 = 16;
const CONTROL_CHANGE: u8 = 0xb0;
/// A legato note ends this long before the next, so that it sorts before it.
const LEGATO_GAP_S: f64 = 1e-6;

/// How poor a vowel these readings would make. `None` if any is unvoiced.
fn unsteadiness(readings: &[(f64, Pitch)]) -> Option<f32> {
    let mut lowest_hz = f32::MAX;
    let mut highest_hz = 0f32;
    let mut cost = 0.0;
    for (_, pitch) in readings {
        let hz = pitch.hz?;
        lowest_hz = lowest_hz.min(hz);
        highest_hz = highest_hz.max(hz);
        cost += 100.0 * (1.0 - pitch.periodicity) - pitch.level_db / DB_PER_COST;
    }
    Some(cost / readings.len() as f32 + COST_PER_OCTAVE * (highest_hz / lowest_hz).log2())
}

/// The steadiest of the loud part of `recording`, with its harmonics averaged.
pub fn steady_vowel(recording: &Recording, track: &PitchTrack) -> Result<Vowel> {
    let count = ((STEADY_S / track.step_s()) as usize).max(2);
    let stretches =
        track.0.windows(count).filter_map(|readings| Some((unsteadiness(readings)?, readings)));
    let (_, readings) = stretches
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .with_context(|| format!("no vowel in it is steady for {STEADY_S} s"))?;

    let mut fft = FrameGeometry::transforms(recording.rate_hz);
    let timing = recording.timing(HOP_S);
    let mut buffer = Vec::new();
    let mut source = AnalysedFrame::new(&fft);
    let vowels: Vec<Vowel> = readings
        .iter()
        .filter_map(|(time_s, pitch)| {
            source.pulse.restart();
            let centre = (time_s * f64::from(recording.rate_hz)) as i64;
            let input = recording.around(None, centre, timing, &mut buffer);
            source.analyse(input, pitch.hz?, timing, &mut fft);
            Some(source.vowel())
        })
        .collect();
    let mut vowel = vowels[vowels.len() / 2];
    for (k, harmonic) in vowel.harmonics.iter_mut().enumerate() {
        let power = vowels.iter().map(|vowel| vowel.harmonics[k].norm_sqr()).sum::<f32>()
            / vowels.len() as f32;
        *harmonic *= (power / (harmonic.norm_sqr() + TINY_POWER)).sqrt();
    }
    Ok(vowel)
}

/// A score, and the settings with which a held vowel sings it.
pub struct VowelSong {
    score: Vec<TimedMessage>,
    patch: Patch,
    length_s: f64,
    pub layout: Layout,
}

impl VowelSong {
    pub fn new(mut score: Vec<TimedMessage>, patch: Patch) -> Result<Self> {
        let settings =
            Settings { hold: true, lead: false, midi_to: MidiTo::Harmony, ..patch.settings };
        remove_drums(&mut score, settings.channel());
        let is_heard = |channel| settings.channel().is_none_or(|wanted| wanted == channel);
        score.retain(|message| message.note().is_none_or(|((channel, _), _)| is_heard(channel)));
        ensure!(
            score.iter().any(|message| matches!(message.note(), Some((_, true)))),
            "it has no notes to sing"
        );
        join_legato(&mut score);
        // A note that is never ended lasts a second past everything else.
        let still_down: HashMap<_, _> = score.iter().filter_map(TimedMessage::note).collect();
        let end_s =
            score[score.len() - 1].time_s + f64::from(still_down.values().any(|&down| down));
        ensure!(
            end_s <= LONGEST_SONG_S,
            "it is longer than the limit of {} hours",
            LONGEST_SONG_S / 3600.0
        );
        score.extend((0..MIDI_CHANNELS).map(|channel| TimedMessage {
            time_s: end_s,
            bytes: vec![CONTROL_CHANGE | channel, ALL_NOTES_OFF, 0],
        }));
        let layout = if settings.voices.iter().all(|voice| voice.pan_percent == 0.0) {
            Layout::Mono
        } else {
            Layout::MonoToStereo
        };
        Ok(Self {
            score,
            length_s: end_s + f64::from(settings.release_ms + settings.time_drift_ms) / 1000.0,
            patch: Patch { settings, ..patch },
            layout,
        })
    }

    pub fn sing(
        &self,
        vowel: Vowel,
        rate_hz: f32,
        progress: Progress,
        sink: BlockSink,
    ) -> Result<()> {
        let mut engine = OfflineEngine::new(rate_hz, self.layout, &self.patch)?;
        engine.hold(vowel);
        engine.play(&self.score);
        let length = (self.length_s * f64::from(rate_hz)).round() as usize;
        let mut block = [Vec::new(), Vec::new()];
        for start in (0..length).step_by(BLOCK_SAMPLES) {
            progress("Singing", start as f32 / length as f32);
            block[0] = vec![0.0; BLOCK_SAMPLES.min(length - start)];
            engine.process(&mut block, |_| {});
            sink(&block)?;
        }
        engine.finish(&mut block, |_| {});
        sink(&block)
    }
}

/// Ends a note just before the one that overlaps it, so that one voice glides between them.
fn join_legato(score: &mut [TimedMessage]) {
    let mut started_s = HashMap::new();
    let mut last_start_s = f64::MIN;
    for message in score.iter_mut() {
        match message.note() {
            Some((note, true)) => {
                started_s.insert(note, message.time_s);
                if message.time_s - last_start_s > LEGATO_OVERLAP_S {
                    last_start_s = message.time_s;
                }
            }
            Some((note, false))
                if message.time_s - last_start_s <= LEGATO_OVERLAP_S
                    && started_s.get(&note).is_some_and(|&own_s| own_s < last_start_s) =>
            {
                message.time_s = last_start_s - LEGATO_GAP_S;
            }
            _ => {}
        }
    }
    score.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
}
