//! Follows the singer's drift in the stream: gathers the voice into notes, and has the model hear each as it ends.

use std::ops::Range;

use crate::music::drift::allowed::AllowedNotes;
use crate::music::drift::expectation::Expectation;
use crate::music::drift::filter::DriftFilter;
use crate::music::drift::model::{HeardNote, Model};
use crate::music::drift::params::DriftParams;
use crate::music::key_finder::Tonality;
use crate::music::scale::Key;
use crate::records::Sung;
use crate::take::context::TuningContext;

/// A centre this far from the note's begins another note.
const NEW_NOTE_SEMITONES: f32 = 0.7;
/// A shorter gap is a lost reading.
const SHORTEST_GAP_S: f32 = 0.03;
/// Anything shorter is a pause in a slide.
const SHORTEST_NOTE_S: f32 = 0.06;
/// The lengths of the notes of a trill or a run.
const QUICK_NOTE_S: Range<f32> = 0.04..0.12;
/// After this many in a row only the offset counts. The tune's odds would hold each note back until it was over.
const ORNAMENT_NOTES: u8 = 3;
/// A note starts with a scoop, so its pitch counts for more as it ages, up to this age.
const ARRIVED_S: f32 = 0.15;
/// A chord is heard late, so a note is put to the one that holds at this age.
const CHORD_HEARD_S: f32 = 0.3;
/// A key finder names the scale of a singer who is within this of it.
const SAFE_OFFSET_SEMITONES: f32 = 0.25;

/// What the note follower chooses by.
#[derive(Clone, Copy)]
pub struct Guide {
    pub allowed: AllowedNotes,
    pub expectation: Expectation,
}

/// The note that is being sung.
#[derive(Clone, Copy)]
struct Gathered {
    note: HeardNote,
    /// Of the hops in its mean pitch.
    weight: f32,
}

pub struct DriftFollower {
    filter: DriftFilter,
    /// `None` while the nearest note is taken.
    guide: Option<Guide>,
    /// The major key with the notes of the one in force.
    key: Option<Key>,
    gathered: Option<Gathered>,
    /// The note of a chord that the voice is on. It stays allowed while it is held, though the chord moves on.
    held_tone: Option<i32>,
    /// How many quick notes have just been sung, with no break.
    quick_notes: u8,
    silent_s: f32,
    /// The silence since the last note that the model heard.
    pause_s: f32,
}

impl Default for DriftFollower {
    fn default() -> Self {
        Self {
            filter: DriftFilter::new(Model::new(DriftParams::FITTED)),
            guide: None,
            key: None,
            gathered: None,
            held_tone: None,
            quick_notes: 0,
            silent_s: 0.0,
            pause_s: 0.0,
        }
    }
}

impl DriftFollower {
    /// As if it were new. It does not allocate.
    pub fn reset(&mut self) {
        let Self { filter, guide, key, gathered, held_tone, quick_notes, silent_s, pause_s } = self;
        filter.forget();
        *guide = None;
        *key = None;
        *gathered = None;
        *held_tone = None;
        *quick_notes = 0;
        *silent_s = 0.0;
        *pause_s = 0.0;
    }

    pub fn forget(&mut self) {
        self.filter.forget();
        self.guide = None;
        self.key = None;
        self.gathered = None;
        self.held_tone = None;
        self.quick_notes = 0;
    }

    /// The part of the singer's offset that could make a key finder name the next key up or down.
    pub fn excess_semitones(&self) -> f32 {
        let offset = self.guide.map_or(0.0, |guide| guide.expectation.offset);
        offset - offset.clamp(-SAFE_OFFSET_SEMITONES, SAFE_OFFSET_SEMITONES)
    }

    /// Called at every hop, before [`Self::hear`]. It changes only between notes, or with the scale or the chord.
    pub fn guide(&mut self, context: &TuningContext, frame: Option<i32>) -> Option<Guide> {
        // Without Auto Key's scale, or a change of key could pass for drift. The model has a key of its own.
        let song = &context.song;
        let targets = match song.settings.auto_key {
            true => song.settings.targets(song.tuning, None),
            false => context.targets,
        };
        let Some(allowed) = (TuningContext { targets, ..*context }).allowed_notes(frame) else {
            self.forget();
            return None;
        };
        // Auto Key is quicker than the model to see that a key has been left.
        let key = context.key.map(Tonality::major_key);
        if std::mem::replace(&mut self.key, key).is_some_and(|before| Some(before) != key) {
            self.filter.forget_key();
            self.guide = None;
        }
        Some(self.guide_within(allowed))
    }

    /// The same, for notes that are already known to be allowed.
    pub fn guide_within(&mut self, mut allowed: AllowedNotes) -> Guide {
        allowed.chord = allowed.chord.with(self.held_tone.into_iter().collect());
        let kept = self.guide.filter(|guide| guide.allowed == allowed);
        let guide = kept.unwrap_or_else(|| self.new_guide(allowed));
        *self.guide.insert(guide)
    }

    pub fn hear(&mut self, sung: Option<Sung>, hop_s: f32) {
        let Some(Guide { allowed, .. }) = self.guide else { return };
        self.silent_s = if sung.is_some() { 0.0 } else { self.silent_s + hop_s };
        let is_pause = self.silent_s >= SHORTEST_GAP_S;
        let has_left = |gathered: &Gathered| {
            sung.is_some_and(|sung| (sung.centre - gathered.note.pitch).abs() > NEW_NOTE_SEMITONES)
        };
        if let Some(ended) = self.gathered.take_if(|note| is_pause || has_left(note)) {
            self.finish(ended.note, is_pause);
            if ended.note.length_s >= QUICK_NOTE_S.start {
                self.guide = Some(self.new_guide(allowed));
            }
        }
        if let Some(sung) = sung {
            self.gather(sung.centre, allowed, hop_s);
            self.held_tone = Some(sung.note as i32).filter(|&note| allowed.chord.contains(note));
        } else if is_pause {
            self.pause_s += hop_s;
            self.held_tone = None;
        }
    }

    fn finish(&mut self, note: HeardNote, is_pause: bool) {
        if is_pause || note.length_s >= QUICK_NOTE_S.end {
            self.quick_notes = 0;
        } else if note.length_s >= QUICK_NOTE_S.start {
            self.quick_notes = self.quick_notes.saturating_add(1);
        }
        // The notes of an ornament fall short of their pitches, and say nothing of the offset.
        if note.length_s >= SHORTEST_NOTE_S && self.quick_notes < ORNAMENT_NOTES {
            self.filter.hear(HeardNote { pause_s: std::mem::take(&mut self.pause_s), ..note });
        }
    }

    fn new_guide(&mut self, allowed: AllowedNotes) -> Guide {
        let mut expectation = self.filter.expect(allowed);
        if self.quick_notes >= ORNAMENT_NOTES {
            expectation.edge_shifts.fill(expectation.offset);
        }
        Guide { allowed, expectation }
    }

    fn gather(&mut self, pitch: f32, allowed: AllowedNotes, hop_s: f32) {
        let note =
            HeardNote { pitch, rise: 0.0, length_s: 0.0, pause_s: 0.0, allowed, anchor: None };
        let Gathered { note, weight } = self.gathered.get_or_insert(Gathered { note, weight: 0.0 });
        note.length_s += hop_s;
        if note.length_s < CHORD_HEARD_S {
            note.allowed = allowed;
        }
        let share = (note.length_s / ARRIVED_S).min(1.0);
        *weight += share;
        note.pitch += (pitch - note.pitch) * share / *weight;
    }
}
