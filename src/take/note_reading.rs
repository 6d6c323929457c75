//! Where one note of a take goes, and its backing: the user's edits over the plan, and the plan over the live rule.

use std::ops::Range;

use super::context::{SongReader, TuningContext};
use super::edit::Amount;
use super::note::TakeNote;
use super::part_chooser::PartChooser;
use super::part_rule::{PartInput, Parts};
use super::plan::PlannedNote;
use crate::music::flex::flex_strength;
use crate::music::pitch::SongPitch;
use crate::settings::VoiceSource;

impl<'a> SongReader<'a> {
    /// A note is in the key that holds where it starts.
    pub fn context_of(&self, note: &TakeNote) -> TuningContext<'a> {
        self.context(Some(note.curve.first))
    }

    pub fn planned(&self, note: &TakeNote) -> PlannedNote {
        self.plan.notes.at(note.middle()).unwrap_or_default()
    }

    pub fn is_doubtful(&self, note: &TakeNote) -> bool {
        !note.edit.is_checked && self.planned(note).is_doubtful
    }
}

impl TuningContext<'_> {
    pub fn sung(&self, note: &TakeNote) -> SongPitch {
        self.reference.to_song(note.curve.centre)
    }

    pub fn target(&self, note: &TakeNote) -> SongPitch {
        note.edit.target.unwrap_or_else(|| match self.song.planned(note).written {
            Some(written) => SongPitch(self.targets.tune(written.0)),
            None => self
                .meant(note)
                .unwrap_or_else(|| SongPitch(self.targets.grid().snap(self.sung(note).0))),
        })
    }

    /// How far the settings let a note be corrected, from 0 to 1. A target that the user chose is always reached.
    pub fn strength(&self, note: &TakeNote, target: SongPitch) -> f32 {
        let settings = self.song.settings;
        if note.edit.target.is_some() {
            1.0
        } else if self.targets.is_left_alone(target.0) {
            0.0
        } else {
            flex_strength(self.sung(note) - target, settings.flex_percent / 100.0)
                * settings.correction_percent
                / 100.0
        }
    }

    /// By how much the note's centre is moved.
    pub fn shift_semitones(&self, note: &TakeNote) -> f32 {
        let target = self.target(note);
        (target - self.sung(note))
            * self.strength(note, target)
            * note.edit.amounts[Amount::Centring]
            / 100.0
    }

    /// The plan's parts at `frame`, if it chose them for this lead, this key, this chord and these settings.
    pub fn planned_parts(&self, frame: i32, lead: SongPitch) -> Option<Parts> {
        let song = &self.song;
        let planned = song.plan.parts.at(frame)?;
        let holds = planned.lead == lead
            && planned.key == self.key
            && song.plan.parts_hold_for(song.settings)
            && song.chord(Some(frame)) == song.planned_chord(frame);
        holds.then_some(planned.pitches)
    }

    /// The note of each voice that sings, muted or not, over each stretch of `note` in which none changes.
    ///
    /// A MIDI voice has none, unless the user gave it one.
    pub fn harmony_spans(&self, note: &TakeNote) -> Vec<(Range<i32>, Parts)> {
        let span = note.span();
        let planned = self.song.plan.parts.overlapping(span.clone());
        let ends = planned.iter().skip(1).map(|part| part.frames.start).chain([span.end]);
        let mut spans: Vec<(Range<i32>, Parts)> = Vec::new();
        for end in ends {
            let start = spans.last().map_or(span.start, |(frames, _)| frames.end);
            let parts = self.harmony_at(note, start.midpoint(end - 1));
            match spans.last_mut() {
                Some((frames, last)) if *last == parts => frames.end = end,
                _ => spans.push((start..end, parts)),
            }
        }
        spans
    }

    /// Each voice's note in [`Self::harmony_spans`], for the voice alone.
    pub fn voice_spans(&self, note: &TakeNote, voice: usize) -> Vec<(Range<i32>, SongPitch)> {
        let mut spans: Vec<(Range<i32>, SongPitch)> = Vec::new();
        for (frames, parts) in self.harmony_spans(note) {
            match (parts[voice], spans.last_mut()) {
                (Some(pitch), Some((before, last))) if *last == pitch => before.end = frames.end,
                (Some(pitch), _) => spans.push((frames, pitch)),
                (None, _) => {}
            }
        }
        spans
    }

    /// The note that a voice holds for longest during `note`.
    pub fn voice_pitch(&self, note: &TakeNote, voice: usize) -> Option<SongPitch> {
        let spans = self.voice_spans(note, voice);
        spans.into_iter().rev().max_by_key(|(frames, _)| frames.len()).map(|(_, pitch)| pitch)
    }

    fn harmony_at(&self, note: &TakeNote, frame: i32) -> Parts {
        let settings = self.song.settings;
        let lead = self.target(note);
        let parts = self.planned_parts(frame, lead).unwrap_or_else(|| {
            let input = PartInput {
                lead,
                chord: self.song.chord(Some(frame)),
                steers_intervals: self.song.steers_intervals(Some(frame)),
                targets: &self.targets,
                settings,
                edits: &note.edit.voices,
            };
            PartChooser::default().follow(&input, None, 0.0)
        });
        std::array::from_fn(|voice| {
            let automatic = match note.edit.voices[voice].source(voice, settings)? {
                VoiceSource::Semitones => Some(lead + settings.voices[voice].semitones),
                _ => parts[voice],
            };
            note.edit.voices[voice].pitch.or(automatic)
        })
    }
}
