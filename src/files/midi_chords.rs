//! The chords that a MIDI file plays, and chords written as one.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::midi;
use super::output::Output;
use crate::analysis::contour::frame::seconds;
use crate::music::chord_naming::{TOGETHER_S, name_chords};
use crate::music::chord_symbol::ChartChord;
use crate::music::score::{DRUM_CHANNEL, MidiNote};
use crate::music::tempo_map::TempoMap;
use crate::take::lane::Lane;

/// An hour of busy playing.
const MOST_NOTES: usize = 100_000;
const SUSTAIN_PEDAL: u8 = 64;
/// A part plays chords if this share of its notes are struck together with another.
const LEAST_SHARE_TOGETHER: f64 = 0.25;
/// A single line is broken chords if this share of its moves are a third or more. A tune moves mostly by step.
const LEAST_SHARE_OF_LEAPS: f64 = 0.75;
/// A line that is mostly under this E is a bass.
const HIGHEST_BASS_KEY: u8 = 52;
/// The octaves that a written chord's bass and root lie in start on these Cs.
const BASS_AND_ROOT_KEYS: [i32; 2] = [36, 48];
const VELOCITY: f32 = 0.7;

/// Drums and tunes are left out.
pub fn parse(bytes: &[u8]) -> Result<Vec<(Range<f64>, ChartChord)>> {
    let parts = parts(bytes)?;
    ensure!(!parts.is_empty(), "it has no notes, other than drums");
    ensure!(
        parts.iter().any(|part| plays_chords(part)),
        "it has single lines and no chords; for a tune, give it as the melody"
    );
    let accompaniment = parts.into_iter().filter(|part| plays_chords(part) || is_bass(part));
    let mut notes: Vec<MidiNote> = accompaniment.flatten().collect();
    ensure!(notes.len() <= MOST_NOTES, "it has more than {MOST_NOTES} notes");
    notes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    Ok(name_chords(&notes).into_iter().map(|(time_s, chord)| (time_s, Some(chord))).collect())
}

/// One track's notes on one channel, as they are read.
#[derive(Default)]
struct Part {
    notes: Vec<MidiNote>,
    /// The index of the note that each key sounds, and whether the key is still down.
    sounding: BTreeMap<u8, (usize, bool)>,
    is_pedal_down: bool,
}

impl Part {
    fn release(&mut self, time_s: f64, is_released: impl Fn(u8, bool) -> bool) {
        self.sounding.retain(|&key, &mut (n, is_down)| {
            self.notes[n].end_s = time_s;
            !is_released(key, is_down)
        });
    }

    fn play(&mut self, time_s: f64, key: u8, is_on: bool) {
        if is_on || !self.is_pedal_down {
            self.release(time_s, |sounding, _| sounding == key);
        }
        if is_on {
            self.sounding.insert(key, (self.notes.len(), true));
            self.notes.push(MidiNote { start_s: time_s, end_s: time_s, key, velocity: VELOCITY });
        } else if let Some((_, is_down)) = self.sounding.get_mut(&key) {
            *is_down = false;
        }
    }
}

fn parts(bytes: &[u8]) -> Result<Vec<Vec<MidiNote>>> {
    let mut parts = BTreeMap::<_, Part>::new();
    let mut end_s = 0.0;
    for (track, message) in midi::parse_tracks(bytes)? {
        end_s = message.time_s;
        if let Some(((channel, key), is_on)) = message.note() {
            parts.entry((track, channel)).or_default().play(message.time_s, key, is_on);
        } else if let [status @ 0xb0..=0xbf, SUSTAIN_PEDAL, value] = message.bytes[..] {
            let part = parts.entry((track, status & 15)).or_default();
            part.is_pedal_down = value >= 64;
            if !part.is_pedal_down {
                part.release(message.time_s, |_, is_down| !is_down);
            }
        }
    }
    parts.retain(|&(_, channel), part| channel != DRUM_CHANNEL && !part.notes.is_empty());
    let ended = parts.into_values().map(|mut part| {
        part.release(end_s, |_, _| true);
        part.notes
    });
    let mut parts: Vec<_> = ended.collect();
    // A choir or a quartet has its chords across its parts.
    if parts.len() >= 3 && !parts.iter().any(|part| plays_chords(part)) {
        parts = vec![parts.concat()];
        parts[0].sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    }
    Ok(parts)
}

fn plays_chords(notes: &[MidiNote]) -> bool {
    let share = |is_so: fn(&MidiNote, &MidiNote) -> bool| {
        let count = notes.array_windows().filter(|[a, b]| is_so(a, b)).count();
        count as f64 / (notes.len() - 1).max(1) as f64
    };
    share(|a, b| b.start_s - a.start_s < TOGETHER_S && a.key % 12 != b.key % 12)
        >= LEAST_SHARE_TOGETHER
        || share(|a, b| a.key.abs_diff(b.key) >= 3) >= LEAST_SHARE_OF_LEAPS
}

fn is_bass(notes: &[MidiNote]) -> bool {
    2 * notes.iter().filter(|note| note.key < HIGHEST_BASS_KEY).count() > notes.len()
}

/// One track of block chords, each over its bass.
pub fn write(output: Output, chords: &Lane<ChartChord>, map: &TempoMap) -> Result<()> {
    let [bass_c, root_c] = BASS_AND_ROOT_KEYS;
    let mut notes = Vec::new();
    for span in chords.spans().iter().filter(|span| span.frames.end > 0) {
        let Some(chord) = span.value else { continue };
        let [start_s, end_s] = [span.frames.start.max(0), span.frames.end].map(seconds);
        let bass = bass_c + chord.bass.unwrap_or(chord.root).note();
        let tones = chord.steps.iter().map(|step| root_c + chord.root.note() + i32::from(step));
        let keys = [bass].into_iter().chain(tones);
        notes.extend(keys.map(|key| MidiNote {
            start_s,
            end_s,
            key: key as u8,
            velocity: VELOCITY,
        }));
    }
    midi::write_tracks(output, &[("Chords".into(), notes)], map)
}
