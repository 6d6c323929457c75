//! What a take's edits, and the song's settings, do to the voice at one instant.
//!
//! ```text
//! sung  = centre + drift + vibrato, with slides at the ends
//! tuned = sung + centring · (target − centre) − body · (removed · drift + (1 − kept) · vibrato) + bend
//! ```
//!
//! `body` falls to nothing at a note's ends, so its scoops and slides are only carried along.

use super::curve::between;
use super::{CENTRING, DRIFT, FORMANT, GAIN, Take, TakeNote, VIBRATO, position};
use crate::decide::backing::takes_chord_tone;
use crate::decide::lead::flex_strength;
use crate::dsp::math::{lerp, smoothstep};
use crate::music::chord::choose_chord_tone;
use crate::music::key_finder::Tonality;
use crate::music::targets::Targets;
use crate::music::tuning::Tuning;
use crate::settings::{HARMONY_VOICES, Settings, VoiceSource};

/// A note reaches this many points into a gap, since another mode may hear it begin sooner or end later.
const REACH: i32 = 3;
/// Points on each side of a change of note, across which one shift gives way to the next.
const BLEND: f32 = 3.5;
/// Below this Retune the ends of notes are flattened too, and at 0 the tuning is hard.
const HARD_BELOW_MS: f32 = 10.0;
/// Past the usual Retune, this much more halves the drift that is removed.
const GENTLE_MS: f32 = 100.0;
const USUAL_RETUNE_MS: f32 = 15.0;
/// A note is doubtful if it is this share of the way to the middle between two notes, or is moved by this many semitones.
const NEAR_HALFWAY: f32 = 0.75;
const MOVED_FAR: f32 = 1.0;
/// A shorter note, in points, goes by before it can sound wrong.
const SHORTEST_DOUBTFUL: usize = 10;

/// What the targets depend on, besides the take.
pub struct Song<'a> {
    pub settings: &'a Settings,
    pub targets: &'a Targets<'a>,
    /// Semitones from 440 Hz to the reference pitch.
    pub reference: f32,
}

/// The same, off the audio thread, for a take whose key may change from note to note.
#[derive(Clone, Copy)]
pub struct SongSettings<'a> {
    pub settings: &'a Settings,
    pub tuning: Option<&'a Tuning>,
    /// What Auto Key follows, where the take has no key of its own.
    pub key: Option<Tonality>,
    pub reference: f32,
}

impl SongSettings<'_> {
    pub fn at<T>(&self, take: &Take, note: &TakeNote, work: impl FnOnce(&Song) -> T) -> T {
        self.in_key(take.key_at(note.curve.first), work)
    }

    pub fn in_key<T>(&self, key: Option<Tonality>, work: impl FnOnce(&Song) -> T) -> T {
        let targets = Targets::new(self.settings, self.tuning, key.or(self.key));
        work(&Song { settings: self.settings, targets: &targets, reference: self.reference })
    }
}

impl Song<'_> {
    pub fn sung(&self, note: &TakeNote) -> f32 {
        note.curve.centre - self.reference
    }

    pub fn target(&self, note: &TakeNote) -> f32 {
        note.edit.target.unwrap_or_else(|| self.targets.grid().snap(self.sung(note)))
    }

    /// How far the settings let a note be corrected. A target that was chosen for it is always reached.
    fn strength(&self, note: &TakeNote, target: f32) -> f32 {
        match note.edit.target {
            Some(_) => 1.0,
            None if self.targets.is_left_alone(target) => 0.0,
            None => {
                flex_strength(self.sung(note) - target, self.settings.flex_percent / 100.0)
                    * self.settings.correction_percent
                    / 100.0
            }
        }
    }

    /// Semitones by which the note's centre is moved.
    pub fn shift(&self, note: &TakeNote) -> f32 {
        let target = self.target(note);
        (target - self.sung(note)) * self.strength(note, target) * note.edit.amounts[CENTRING]
            / 100.0
    }

    pub fn is_doubtful(&self, note: &TakeNote) -> bool {
        let (sung, grid) = (self.sung(note), self.targets.grid());
        let nearest = grid.nearest(sung);
        let miss = sung - grid.pitch(nearest);
        let half_gap = 0.5
            * (grid.pitch(nearest + if miss > 0.0 { 1 } else { -1 }) - grid.pitch(nearest)).abs();
        let is_near_halfway = note.edit.target.is_none() && miss.abs() > NEAR_HALFWAY * half_gap;
        !note.edit.is_checked
            && note.span().len() >= SHORTEST_DOUBTFUL
            && (is_near_halfway || self.shift(note).abs() > MOVED_FAR)
    }

    /// The note of each voice that sings, muted or not. MIDI voices have none unless they were given one.
    pub fn harmony(&self, take: &Take, note: &TakeNote) -> [Option<f32>; HARMONY_VOICES] {
        let (lead, settings, mut taken) =
            (self.target(note), self.settings, [None; HARMONY_VOICES]);
        let heard =
            settings.hear_chords.then(|| take.chord_at((note.span().start + note.span().end) / 2));
        let chord = settings.chord_notes(heard.flatten());
        std::array::from_fn(|n| {
            let (source, voice) = (settings.source_of(n)?, &settings.voices[n]);
            note.edit.voices[n].pitch.or_else(|| {
                let wanted = self.targets.step(lead, voice.interval);
                match source {
                    VoiceSource::Semitones => Some(lead + voice.semitones),
                    VoiceSource::Interval | VoiceSource::Chord => {
                        let takes_tone =
                            takes_chord_tone(source, voice.interval, wanted, chord, settings);
                        taken[n] = takes_tone
                            .then(|| choose_chord_tone(chord, lead, wanted, None, &taken))
                            .flatten();
                        Some(taken[n].map_or(wanted, |tone| self.targets.tune(tone)))
                    }
                    VoiceSource::Midi => None,
                }
            })
        })
    }
}

/// One instant. Pitches are against the reference pitch.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub target: f32,
    /// As it was captured.
    pub sung: f32,
    /// That, without the vibrato.
    pub line: f32,
    /// The share of the movement about the line that is kept, in the body of the note.
    pub kept: f32,
    pub body_share: f32,
    /// Added to the line.
    pub correction: f32,
    pub formant_semitones: f32,
    pub gain_db: f32,
    pub held_s: f32,
}

impl Plan {
    pub fn tuned(&self) -> f32 {
        self.line + self.correction + self.kept * (self.sung - self.line)
    }
}

impl Take {
    /// The place of the note that is sung at `position`, or is within reach of it.
    pub fn note_near(&self, position: f64) -> Option<usize> {
        let point = (position.round() as i32).clamp(i32::MIN / 2, i32::MAX / 2);
        let distance = |&n: &usize| {
            (self.notes[n].span().start - point).max(point + 1 - self.notes[n].span().end)
        };
        self.overlapping(point - REACH..point + REACH + 1).min_by_key(distance)
    }

    /// For note `n`. It does not allocate.
    pub fn plan(&self, n: usize, at: f64, song: &Song) -> Plan {
        let (note, settings) = (&*self.notes[n], song.settings);
        let (curve, edit, target) = (&note.curve, &note.edit, song.target(note));
        let index = (at - f64::from(curve.first)) as f32;
        let strength = song.strength(note, target);
        let hardness = strength
            * (1.0 - smoothstep(0.0, HARD_BELOW_MS, settings.retune_ms))
            * f32::from(edit.amounts[DRIFT] > 0.0);
        let body_share = lerp(curve.body_share(index), 1.0, hardness);
        let gentleness = 1.0 + (settings.retune_ms - USUAL_RETUNE_MS).max(0.0) / GENTLE_MS;
        let removed = strength * edit.amounts[DRIFT] / 100.0
            * (1.0 - settings.humanize_percent / 100.0)
            / gentleness;

        let blend = lerp(BLEND, 0.0, hardness)
            + position(f64::from(settings.transition_ms) / 2000.0) as f32;
        let (other, share) = self.neighbour(n, index, blend);
        let blended = |value: &dyn Fn(&TakeNote) -> f32| lerp(value(note), value(other), share);
        let bend = edit.bend.as_ref().map_or(0.0, |bend| between(bend.len(), index, |n| bend[n]));
        let (sung, drift) = (curve.pitch(index) - song.reference, curve.drift(index));
        Plan {
            target,
            sung,
            line: lerp(sung, song.sung(note) + drift, body_share),
            kept: edit.amounts[VIBRATO] / 100.0
                * lerp(1.0, settings.vibrato_percent / 100.0, f32::from(strength > 0.0)),
            body_share,
            correction: blended(&|note| song.shift(note))
                - lerp(removed, 1.0, hardness) * body_share * drift
                + bend,
            formant_semitones: blended(&|note| note.edit.amounts[FORMANT]),
            gain_db: blended(&|note| note.edit.amounts[GAIN]),
            held_s: super::seconds(index.max(0.0)) as f32,
        }
    }

    /// The note that adjoins the nearer end of note `n`, and its share at `index`: a half where they meet.
    fn neighbour(&self, n: usize, index: f32, blend: f32) -> (&TakeNote, f32) {
        let (note, length) = (&*self.notes[n], self.notes[n].span().len() as f32);
        let (other, distance) = match index + 0.5 < 0.5 * length {
            true => (n.checked_sub(1).map(|before| &self.notes[before]), index + 0.5),
            false => (self.notes.get(n + 1), length - 0.5 - index),
        };
        let gap = |other: &TakeNote| {
            (other.span().start - note.span().end).max(note.span().start - other.span().end)
        };
        let Some(other) = other.filter(|other| gap(other) < REACH) else { return (note, 0.0) };
        let blend = blend.min(0.4 * length.min(other.span().len() as f32)).max(0.01);
        (other, 1.0 - smoothstep(-blend, blend, distance + 0.5 * gap(other) as f32))
    }
}
