//! Makes out the reference, the key and the chord as the song plays, and says what holds in each hop.

use super::auto_key::AutoKey;
use super::auto_reference::AutoReference;
use super::drift_follower::DriftFollower;
use super::key_change::KeyChange;
use crate::dsp::smooth::{HopTime, Smooth};
use crate::music::chord::ChordReader;
use crate::music::hz_to_pitch;
use crate::music::key_finder::KeyEstimate;
use crate::music::pitch::Reference;
use crate::music::scale::NoteSet;
use crate::music::steady_notes::{SteadyNote, SteadyNotes};
use crate::records::{Accompaniment, SongEstimate, Sung};
use crate::settings::{NoteChoice, Settings};
use crate::take::context::{SongReader, TuningContext};

/// What one hop brings of the song.
pub struct SongInput {
    /// The place in the take.
    pub frame: Option<i32>,
    pub band: Accompaniment,
    pub held_keys: NoteSet,
    /// Whether the singer is between notes, when the reference can move unheard.
    pub is_resting: bool,
    pub hop_time: HopTime,
}

#[derive(Default)]
pub struct SongListener {
    pub drift: DriftFollower,
    auto_key: AutoKey,
    key_change: KeyChange,
    auto_reference: AutoReference,
    /// Cut with no regard to the scale, which depends on what they are found to say.
    steady_notes: SteadyNotes,
    played_chords: ChordReader,
    reference: Smooth,
    /// From the Reference control to the reference in force.
    offset_semitones: f32,
}

impl SongListener {
    /// As if it were new. It does not allocate.
    pub fn reset(&mut self) {
        let Self {
            drift,
            auto_key,
            key_change,
            auto_reference,
            steady_notes,
            played_chords,
            reference,
            offset_semitones,
        } = self;
        drift.reset();
        *auto_key = AutoKey::default();
        *key_change = KeyChange::default();
        *auto_reference = AutoReference::default();
        *steady_notes = SteadyNotes::default();
        *played_chords = ChordReader::default();
        *reference = Smooth::default();
        *offset_semitones = 0.0;
    }

    pub fn estimate(&self) -> SongEstimate {
        SongEstimate {
            estimate: self.auto_key.estimate,
            followed: self.auto_key.followed,
            reference_offset_semitones: self.auto_reference.offset(),
        }
    }

    pub fn recall(&mut self, estimate: SongEstimate, settings: &Settings) {
        self.auto_key = AutoKey::resuming(estimate.estimate, estimate.followed);
        self.auto_reference =
            AutoReference::resuming(start_hz(settings), estimate.reference_offset_semitones);
        self.steady_notes = SteadyNotes::default();
        self.key_change = KeyChange::default();
        self.drift.forget();
    }

    /// Adds what is heard live to `song`. Also returns the band, with its chord named against the reference in force.
    pub fn context<'a>(
        &mut self,
        mut song: SongReader<'a>,
        input: &SongInput,
    ) -> (TuningContext<'a>, Accompaniment) {
        song.live.reference_offset_semitones = self.follow_band_tuning(&song, input);
        self.offset_semitones = song.reference_offset_semitones(input.frame);
        let wanted = song.settings.reference().raised(self.offset_semitones);
        let reference =
            Reference { semitones: self.reference.follow(wanted.semitones, input.hop_time) };

        let band = self.follow_band_key(input, song.settings, reference);
        song.live.key = self.auto_key.followed;
        song.live.band_chord = band.chord;
        song.live.played_chord = self.played_chords.read(input.held_keys, input.hop_time.hop_s);
        song.live.is_key_held = !input.held_keys.is_empty();
        (TuningContext { reference, ..song.context(input.frame) }, band)
    }

    /// Returns Auto Reference's offset.
    fn follow_band_tuning(&mut self, song: &SongReader, input: &SongInput) -> f32 {
        let settings = song.settings;
        if let Some(sharp_of_440) = input.band.offset_semitones {
            let offset = sharp_of_440 + 69.0 - hz_to_pitch(settings.reference_hz);
            let is_scale_given = settings.note_choice == NoteChoice::Meant && !settings.auto_key;
            match (
                settings.targets(song.tuning, None).notes().filter(|_| is_scale_given),
                input.band.chord,
            ) {
                (Some(scale), Some(chord)) => {
                    self.auto_reference.hear_chord(offset, chord, scale, input.hop_time.hop_s)
                }
                (Some(_), None) => {}
                (None, _) => self.auto_reference.forget_chords(),
            }
            self.auto_reference.follow_band(offset, input.is_resting, input.hop_time.hop_s);
        }
        self.auto_reference.offset_from(start_hz(settings))
    }

    fn follow_band_key(
        &mut self,
        input: &SongInput,
        settings: &Settings,
        reference: Reference,
    ) -> Accompaniment {
        let band = input.band;
        let renaming =
            band.offset_semitones.map_or(0, |offset| (offset - reference.semitones).round() as i32);
        let chord = band.chord.map(|chord| chord.transposed(renaming));
        if band.key.is_none() || settings.note_choice == NoteChoice::Nearest {
            self.key_change = KeyChange::default();
        }
        if let Some(found) = band.key {
            self.steady_notes = SteadyNotes::default();
            let running = KeyEstimate {
                best: found.best.transposed(renaming),
                runner_up: found.runner_up.transposed(renaming),
                ..found
            };
            self.auto_key.follow_band(self.key_change.hear(chord, running, input.hop_time.hop_s));
        }
        Accompaniment { chord, ..band }
    }

    /// Learns the key and the reference from the singer. Call it while no band gives them.
    pub fn hear_singer(&mut self, sung: &Sung, song: &SongReader, hop_s: f32) {
        if !sung.is_settled() {
            return;
        }
        // Against the Reference control, which does not move under a note.
        if let Some(note) = self.steady_notes.hear(sung.centre + self.offset_semitones, hop_s) {
            // Auto Key must name the scale as the meant notes do, though the singer sinks past a quarter tone.
            let drift = if song.settings.auto_key { self.drift.excess_semitones() } else { 0.0 };
            self.auto_key
                .hear(SteadyNote { pitch: note.pitch - self.offset_semitones - drift, ..note });
            // Without Auto Key's scale, or a change of key could pass for a change of reference.
            self.auto_reference.hear(note, song.settings.targets(song.tuning, None).grid());
        }
        if self.steady_notes.began() {
            self.auto_reference.step_towards_goal();
        }
    }
}

/// The pitch that Auto Reference starts from, if it is on.
fn start_hz(settings: &Settings) -> Option<f32> {
    settings.auto_reference.then_some(settings.reference_hz)
}
