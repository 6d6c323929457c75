//! Says which reference, key and chord hold at an instant. The engine, the builder and the editor all ask here.

use super::contents::Take;
use super::lane::Span;
use super::plan::{Plan, PlannedTake};
use crate::music::chord::ChordName;
use crate::music::chord_symbol::ChordSymbol;
use crate::music::key_finder::Tonality;
use crate::music::pitch::Reference;
use crate::music::scale::{Key, NoteSet, Scale};
use crate::music::spelling::Spelling;
use crate::music::targets::Targets;
use crate::music::tuning::Tuning;
use crate::records::SongEstimate;
use crate::settings::Settings;
use crate::settings::patch::Patch;

/// The plan's key and reference hold this near to a captured note. Further off, they say nothing of what is sung.
const PLAN_REACH_FRAMES: i32 = 25;

/// What has been made out as the song plays, with no hindsight.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LiveSong {
    /// From the Reference control to Auto Reference's pitch.
    pub reference_offset_semitones: f32,
    /// Auto Key's.
    pub key: Option<Tonality>,
    pub band_chord: Option<ChordName>,
    /// The last chord that was played by MIDI.
    pub played_chord: NoteSet,
    /// Whether any MIDI key is down.
    pub is_key_held: bool,
}

impl From<SongEstimate> for LiveSong {
    fn from(estimate: SongEstimate) -> Self {
        Self {
            reference_offset_semitones: estimate.reference_offset_semitones,
            key: estimate.followed,
            ..Self::default()
        }
    }
}

/// All that has a say in the song. Nothing here allocates.
///
/// A frame of `None` is no place in the take, as while the host is stopped.
#[derive(Clone, Copy)]
pub struct SongReader<'a> {
    pub take: &'a Take,
    pub plan: &'a Plan,
    pub settings: &'a Settings,
    pub tuning: Option<&'a Tuning>,
    pub live: LiveSong,
}

/// What a note is tuned by at one instant.
#[derive(Clone, Copy)]
pub struct TuningContext<'a> {
    pub song: SongReader<'a>,
    pub reference: Reference,
    /// The one that the user gave the take, or else Auto Key's, if that is on and has one.
    pub key: Option<Tonality>,
    /// What that key and the controls come to.
    pub key_and_scale: (Key, Scale),
    pub targets: Targets<'a>,
}

impl<'a> SongReader<'a> {
    pub fn new(planned: &'a PlannedTake, patch: &'a Patch, live: LiveSong) -> Self {
        Self {
            take: &planned.take,
            plan: &planned.plan,
            settings: &patch.settings,
            tuning: patch.tuning.as_deref(),
            live,
        }
    }

    fn is_captured(&self, frame: i32) -> bool {
        !self.take.overlapping(frame - PLAN_REACH_FRAMES..frame + PLAN_REACH_FRAMES).is_empty()
    }

    /// From the Reference control to the reference in force: the plan's, or else the one that is heard.
    pub fn reference_offset_semitones(&self, frame: Option<i32>) -> f32 {
        if !self.settings.auto_reference {
            return 0.0;
        }
        let is_planned = self.plan.reference_holds_for(self.settings)
            && frame.is_some_and(|frame| self.is_captured(frame));
        let planned = self.plan.reference_offset_semitones.filter(|_| is_planned);
        planned.unwrap_or(self.live.reference_offset_semitones)
    }

    /// The reference that the take's notes are tuned against.
    pub fn reference(&self) -> Reference {
        self.context(self.take.notes.first().map(|note| note.curve.first)).reference
    }

    /// It holds whether Auto Key is on or off. All of a note is in the key of its middle.
    fn given_key(&self, frame: i32) -> Option<Tonality> {
        let middle = self.take.note_near(frame.into()).map(|n| self.take.notes[n].middle());
        let span = self.take.song.keys.span_at(middle.unwrap_or(frame))?;
        span.is_checked.then_some(span.value)
    }

    /// Auto Key's: the plan's, or else the one that is heard.
    fn key(&self, frame: Option<i32>) -> Option<Tonality> {
        if !self.settings.auto_key {
            return None;
        }
        let captured = frame.filter(|&frame| self.is_captured(frame));
        captured.and_then(|frame| self.plan.keys.at(frame)).or(self.live.key)
    }

    /// The take's chord, or else the band's, if Hear Chords is on.
    pub fn heard_chord(&self, frame: Option<i32>) -> Option<ChordName> {
        let captured = frame.and_then(|frame| self.take.song.chords.span_at(frame));
        let heard = captured.map(|span| self.name_of(span)).or(self.live.band_chord);
        heard.filter(|_| self.settings.hear_chords)
    }

    /// A chord is captured under its nearest name, which is a semitone out if the band is past a quarter tone.
    pub fn name_of(&self, chord: &Span<ChordName>) -> ChordName {
        let is_renamed = !chord.is_checked && self.plan.reference_holds_for(self.settings);
        let offset =
            self.plan.reference_offset_semitones.filter(|offset| is_renamed && offset.abs() > 0.5);
        chord.value.transposed(-offset.map_or(0, |offset| offset.round() as i32))
    }

    /// The tones of the chord that the user gave, which has none if it is N.C.
    fn given_chord(&self, frame: Option<i32>) -> Option<NoteSet> {
        let given = self.take.song.given_chords.at(frame?)?;
        Some(given.map_or(NoteSet::default(), ChordSymbol::notes))
    }

    /// The tones of the song's own chord: the given one, or else the heard one.
    pub fn song_chord(&self, frame: Option<i32>) -> Option<NoteSet> {
        self.given_chord(frame).or_else(|| self.heard_chord(frame).map(ChordName::notes))
    }

    /// Whether Interval voices heed [`Self::chord`], as Chord voices always do.
    pub fn steers_intervals(&self, frame: Option<i32>) -> bool {
        self.settings.hear_chords || self.given_chord(frame).is_some()
    }

    /// In order: held keys, the given chord, the take's, the band's, the Chord control, and the last chord that was played.
    pub fn chord(&self, frame: Option<i32>) -> NoteSet {
        let LiveSong { played_chord, is_key_held, .. } = self.live;
        if is_key_held && !played_chord.is_empty() {
            return played_chord;
        }
        self.song_chord(frame).unwrap_or_else(|| {
            let set = self.settings.chord.notes(self.settings.chord_root);
            if set.is_empty() { played_chord } else { set }
        })
    }

    /// The chord as the builder knows it, with nothing played or heard live.
    pub fn planned_chord(&self, frame: i32) -> NoteSet {
        Self { live: LiveSong::default(), ..*self }.chord(Some(frame))
    }

    pub fn context(&self, frame: Option<i32>) -> TuningContext<'a> {
        let given = frame.and_then(|frame| self.given_key(frame));
        let key = given.or_else(|| self.key(frame));
        let settings = given.map_or(*self.settings, |given| self.settings.in_key(given));
        TuningContext {
            song: *self,
            reference: self.settings.reference().raised(self.reference_offset_semitones(frame)),
            key,
            key_and_scale: settings.key_and_scale(key),
            targets: settings.targets(self.tuning, key),
        }
    }
}

impl TuningContext<'_> {
    pub fn spelling(&self) -> Spelling {
        let (key, scale) = self.key_and_scale;
        let heard = match scale.place_in_major() {
            None => self.key.or(self.song.live.key),
            // Auto Key gives Major the notes of a minor key, which has a leading note of its own.
            Some(0) => self.key,
            Some(_) => None,
        };
        heard.map_or(Spelling::new(key, scale), Spelling::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::music::chord::Chord;
    use crate::music::chord_parser::parse_chord;
    use crate::take::testing::{NOTE_FRAMES, take_of};

    #[test]
    fn a_given_key_holds_with_auto_key_off_or_on_and_changes_only_between_notes() {
        let mut take = take_of(&[60.0; 3]);
        let given = Tonality { key: Key::E, minor: true };
        take.song.keys.lay(Span::chosen(NOTE_FRAMES + 2..i32::MAX, given));
        for (auto_key, scale, before, after) in [
            (false, Scale::Chromatic, Scale::Chromatic, Scale::Minor),
            (false, Scale::Major, Scale::Major, Scale::Minor),
            (false, Scale::Dorian, Scale::Dorian, Scale::Dorian),
            (false, Scale::MajorPentatonic, Scale::MajorPentatonic, Scale::MinorPentatonic),
            (true, Scale::Dorian, Scale::Chromatic, Scale::Dorian),
        ] {
            let settings = Settings { key: Key::D, scale, auto_key, ..Settings::default() };
            let song = SongReader {
                take: &take,
                plan: &Plan::default(),
                settings: &settings,
                tuning: None,
                live: LiveSong::default(),
            };
            let frames = [NOTE_FRAMES - 1, NOTE_FRAMES, 100 * NOTE_FRAMES];
            assert_eq!(
                frames.map(|frame| song.context(Some(frame)).key_and_scale),
                [(Key::D, before), (Key::E, after), (Key::E, after)]
            );
        }
    }

    #[test]
    fn a_given_chord_counts_with_or_without_hear_chords_and_no_chord_is_none() {
        let mut take = Take::default();
        take.song.chords.lay(Span::heard(0..20, ChordName { root: Key::D, kind: Chord::Major }));
        take.song.given_chords.lay(Span::chosen(0..10, parse_chord("Am/G").unwrap()));
        take.song.given_chords.lay(Span::chosen(10..20, None));
        for hear_chords in [false, true] {
            let settings = Settings { chord: Chord::Major, hear_chords, ..Settings::default() };
            let song = SongReader {
                take: &take,
                plan: &Plan::default(),
                settings: &settings,
                tuning: None,
                live: LiveSong::default(),
            };
            assert_eq!(
                [5, 15, 25].map(|frame| song.chord(Some(frame))),
                [Chord::Minor7.notes(Key::A), NoteSet::default(), Chord::Major.notes(Key::C)]
            );
            assert_eq!(
                [5, 25].map(|frame| song.steers_intervals(Some(frame))),
                [true, hear_chords]
            );
        }
    }

    #[test]
    fn held_keys_come_before_the_take_the_band_the_control_and_the_last_chord_played() {
        let major = |root| ChordName { root, kind: Chord::Major };
        let mut take = Take::default();
        take.song.chords.lay(Span::heard(0..10, major(Key::D)));
        for (is_key_held, frame, band, control, hear_chords, wanted) in [
            (true, 5, Some(Key::E), Chord::Major, true, Key::C),
            (false, 5, Some(Key::E), Chord::Major, true, Key::D),
            (false, 15, Some(Key::E), Chord::Major, true, Key::E),
            (false, 15, None, Chord::Major, true, Key::F),
            (false, 5, Some(Key::E), Chord::Major, false, Key::F),
            (false, 15, None, Chord::None, true, Key::C),
        ] {
            let settings =
                Settings { chord: control, chord_root: Key::F, hear_chords, ..Settings::default() };
            let live = LiveSong {
                band_chord: band.map(major),
                played_chord: major(Key::C).notes(),
                is_key_held,
                ..LiveSong::default()
            };
            let song = SongReader {
                take: &take,
                plan: &Plan::default(),
                settings: &settings,
                tuning: None,
                live,
            };
            assert_eq!(song.chord(Some(frame)), major(wanted).notes(), "{wanted}");
        }
    }
}
