//! All that bears on the backing's notes while neither the lead's note nor the chord changes.

use crate::music::interval::Interval;
use crate::music::pitch::SongPitch;
use crate::music::scale::NoteSet;
use crate::music::targets::Targets;
use crate::settings::{HARMONY_VOICES, VoiceSource};
use crate::take::part_rule::{PartInput, Parts};

/// A pinned voice keeps its place among the others until it is this far from its interval.
const PINNED_PLACE_SEMITONES: i32 = 3;
/// With no chord, a voice leaves its interval only for a pinned note that is this near, or past it.
const CROWDED_SEMITONES: i32 = 2;

/// Each voice's note as a MIDI number, or [`NO_NOTE`].
pub type Voicing = [i16; HARMONY_VOICES];
pub const NO_NOTE: i16 = i16::MIN;
pub const NO_NOTES: Voicing = [NO_NOTE; HARMONY_VOICES];

/// The notes that a voice may choose from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Freedom {
    /// Only the one that it wants.
    Fixed,
    /// Those of the key and of the chord.
    Key,
    Chord,
    /// That of an earlier voice with the same interval, which the user means it to double.
    Twin(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Voice {
    /// Its interval from the lead in the scale, or the note that the user pinned.
    pub wanted: SongPitch,
    pub interval: Interval,
    pub freedom: Freedom,
    /// A voice with a higher place stays above one with a lower.
    pub place: i32,
    pub is_pinned: bool,
    pub is_muted: bool,
}

impl Voice {
    pub fn wanted_note(&self) -> i32 {
        self.wanted.0.round() as i32
    }

    /// Whether the others must make room for it.
    pub fn takes_room(&self) -> bool {
        !self.is_muted && !matches!(self.freedom, Freedom::Twin(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub lead: i32,
    /// Empty if there is none.
    pub chord: NoteSet,
    /// The chord less any third that a power chord was given.
    pub played: NoteSet,
    /// The chord's thirds: the tones that lie between two others, a third from each.
    pub thirds: NoteSet,
    /// The notes that a voice may pass through.
    pub key: NoteSet,
    /// Whether Auto Key may change `key` at any instant.
    pub is_key_heard: bool,
    /// Whether Hear Chords is on, so that `chord` may be wrong.
    pub is_chord_heard: bool,
    pub voices: [Option<Voice>; HARMONY_VOICES],
}

impl Moment {
    pub fn new(input: &PartInput) -> Self {
        let lead = input.lead.0.round() as i32;
        let mut voices = std::array::from_fn(|n| voice(n, input));
        pair_twins(&mut voices, input);
        make_way_for_pins(&mut voices);

        let scale = input.targets.notes();
        let chord = with_third(input.chord, scale.unwrap_or_default(), lead);
        let key = match scale {
            // With no key, only the chord is safe.
            Some(NoteSet::ALL) if !chord.is_empty() => chord,
            Some(scale) => scale,
            None => chord.with(voices.iter().flatten().map(Voice::wanted_note).collect()),
        };
        let has_third = |note: i32, way: i32| [3, 4].iter().any(|n| chord.contains(note + way * n));
        let thirds = chord.iter().filter(|&note| has_third(note, 1) && has_third(note, -1));
        let is_key_heard = input.settings.auto_key;
        let is_chord_heard = input.settings.hear_chords;
        Self {
            lead,
            chord,
            played: input.chord,
            thirds: thirds.collect(),
            key,
            is_key_heard,
            is_chord_heard,
            voices,
        }
    }

    /// `notes` as pitches, on the tuning if there is one.
    pub fn pitches(&self, notes: &Voicing, targets: &Targets) -> Parts {
        std::array::from_fn(|n| {
            let voice = self.voices[n]?;
            let is_wanted = i32::from(notes[n]) == voice.wanted_note();
            Some(if is_wanted { voice.wanted } else { SongPitch(targets.tune(notes[n].into())) })
        })
    }
}

/// `None` for a voice that is off, or that takes no note from a scale, a chord or the user.
fn voice(n: usize, input: &PartInput) -> Option<Voice> {
    let edit = input.edits[n];
    let interval = input.interval(n);
    let has_chord = !input.chord.is_empty();
    let freedom = match edit.source(n, input.settings)? {
        _ if edit.pitch.is_some() => Freedom::Fixed,
        VoiceSource::Semitones | VoiceSource::Midi => return None,
        VoiceSource::Chord if has_chord => Freedom::Chord,
        _ if has_chord && input.steers_intervals && !interval.is_octave() => Freedom::Key,
        _ => Freedom::Fixed,
    };
    let own = input.targets.step(input.lead.0, interval);
    let wanted = edit.pitch.unwrap_or(SongPitch(own));
    let [own_note, note] = [own, wanted.0].map(|pitch| pitch.round() as i32);
    let place = own_note.clamp(note - PINNED_PLACE_SEMITONES, note + PINNED_PLACE_SEMITONES);
    Some(Voice {
        wanted,
        interval,
        freedom,
        // In a scale with gaps two intervals can come to one note. The wider still lies outside.
        place: place * 4 * i32::from(Interval::MAX_STEPS) + interval.steps(),
        is_pinned: edit.pitch.is_some(),
        is_muted: edit.is_muted,
    })
}

/// Chord voices with one interval share out the chord instead.
fn pair_twins(voices: &mut [Option<Voice>; HARMONY_VOICES], input: &PartInput) {
    let is_interval =
        |n: usize| input.edits[n].source(n, input.settings) == Some(VoiceSource::Interval);
    for n in 1..HARMONY_VOICES {
        let twin = (0..n).find(|&other| voices[other] == voices[n] && is_interval(other));
        if let Some((voice, twin)) = voices[n].as_mut().zip(twin)
            && !voice.is_pinned
            && is_interval(n)
        {
            voice.freedom = Freedom::Twin(twin as u8);
        }
    }
}

fn make_way_for_pins(voices: &mut [Option<Voice>; HARMONY_VOICES]) {
    let pins = voices.map(|voice| voice.filter(|voice| voice.is_pinned && !voice.is_muted));
    for voice in voices.iter_mut().flatten() {
        let is_crowded = pins.iter().flatten().any(|pin| {
            let side = (voice.place - pin.place).signum();
            side * (voice.wanted_note() - pin.wanted_note()) <= CROWDED_SEMITONES
        });
        let is_own_line = !voice.is_pinned && !voice.interval.is_octave();
        if voice.freedom == Freedom::Fixed && is_own_line && is_crowded {
            voice.freedom = Freedom::Key;
        }
    }
}

/// A power chord takes the third that the lead is on, or else the key's, if that has only one. Any other chord stays.
fn with_third(chord: NoteSet, scale: NoteSet, lead: i32) -> NoteSet {
    let root = chord.iter().find(|&root| chord.len() == 2 && chord.contains(root + 7));
    let Some(root) = root else { return chord };
    let [minor, major] = [root + 3, root + 4];
    let third = match (scale.contains(minor), scale.contains(major)) {
        _ if matches!((lead - root).rem_euclid(12), 3 | 4) => lead,
        (true, false) => minor,
        (false, true) => major,
        _ => return chord,
    };
    chord.with(NoteSet::from_iter([third]))
}
