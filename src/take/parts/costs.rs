//! What a backing singer would rather not do, as costs. The stream and the planner share them.

use super::moment::{Freedom, Moment, Voice};
use crate::music::scale::NoteSet;

/// For meeting or crossing the lead or another voice. It outweighs all else, so it is paid only where no other note is in reach.
const OUT_OF_ORDER: f32 = 40.0;
/// Any chord has a tone within this of the wanted note. It is also the voice's range.
const REACH_SEMITONES: i32 = 7;
pub const MOST_CANDIDATES: usize = 2 * REACH_SEMITONES as usize + 1;
/// A wider move is a leap.
const STEP_SEMITONES: i32 = 2;
/// This near to an interval's usual size is that interval, so a third may be major or minor.
const SAME_INTERVAL_SEMITONES: f32 = 0.65;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PartCosts {
    /// For singing any interval but its own.
    pub other_interval: f32,
    pub per_semitone_from_interval: f32,
    /// For a second, a seventh or a tritone against the lead that it was not asked for.
    pub rub: f32,
    /// For leaving a chord that the lead is on.
    pub off_chord: f32,
    /// For a note in neither key nor chord, or one of the key's that is a semitone from an accidental of the chord.
    pub foreign_note: f32,
    /// For an Interval voice on a heard chord's tone that is outside the key, since the chord may be misheard.
    pub accidental: f32,
    /// For a semitone or a major seventh between two voices.
    pub semitone_between_voices: f32,
    /// For a tone between two voices.
    pub tone_between_voices: f32,
    /// For each voice that brings no new tone to a chord that the lead is on.
    pub no_new_tone: f32,
    /// If nobody sings that chord's third.
    pub no_third: f32,
    pub per_semitone_moved: f32,
    /// For each semitone past a step.
    pub per_semitone_leapt: f32,
    /// For moving while the lead stays.
    pub moving_alone: f32,
    /// In a take, the costs of a note this long count as they do live. They grow with the root of its length.
    pub usual_note_s: f32,
}

impl PartCosts {
    pub const FITTED: Self = include!("../../../assets/params/parts.rs");

    /// The cost of each note that `voice` may sing, whatever the others do.
    pub(super) fn candidates(
        &self,
        moment: &Moment,
        voice: &Voice,
    ) -> impl Iterator<Item = (i32, f32)> {
        let wanted = voice.wanted_note();
        let may_sing = move |note: &i32| match voice.freedom {
            Freedom::Fixed | Freedom::Twin(_) => *note == wanted,
            Freedom::Key => *note == wanted || moment.key.with(moment.chord).contains(*note),
            Freedom::Chord => moment.chord.contains(*note),
        };
        (wanted - REACH_SEMITONES..=wanted + REACH_SEMITONES).filter(may_sing).map(move |note| {
            (
                note,
                self.against_the_lead(moment.lead, voice, note)
                    + self.in_the_song(moment, voice, note),
            )
        })
    }

    fn against_the_lead(&self, lead: i32, voice: &Voice, note: i32) -> f32 {
        let apart = note - lead;
        let side = voice.interval.steps().signum();
        let is_own = note == voice.wanted_note()
            || (apart as f32 - voice.interval.usual_semitones()).abs() < SAME_INTERVAL_SEMITONES;
        let is_asked_to_rub = is_own && matches!(voice.interval.steps().abs() % 7, 1 | 6);
        let rubs = matches!(apart.abs() % 12, 1 | 2 | 6 | 10 | 11);
        self.rub * f32::from(rubs && !is_asked_to_rub)
            + self.other_interval * f32::from(!is_own)
            + self.per_semitone_from_interval * (note - voice.wanted_note()).abs() as f32
            + OUT_OF_ORDER * f32::from(side != 0 && apart.signum() != side)
    }

    fn in_the_song(&self, moment: &Moment, voice: &Voice, note: i32) -> f32 {
        let Moment { lead, chord, played, key, .. } = *moment;
        let is_accidental = |note: i32| chord.contains(note) && !key.contains(note);
        if chord.contains(note) {
            let is_wary = moment.is_chord_heard && voice.freedom == Freedom::Key;
            // A power chord keeps its open sound, until there are voices enough to need its third.
            let is_unplayed = played.contains(lead) && !played.contains(note);
            return self.accidental * f32::from(is_wary && is_accidental(note))
                + self.off_chord * f32::from(is_unplayed);
        }
        let is_foreign = !key.contains(note) || is_accidental(note - 1) || is_accidental(note + 1);
        // Over a passing note the voice is free to pass too.
        self.off_chord * f32::from(chord.contains(lead)) + self.foreign_note * f32::from(is_foreign)
    }

    /// For a voice that lies `semitones` above another, or below if negative. `side` is the sign that it should have.
    pub(super) fn between_voices(&self, semitones: i32, side: i32) -> f32 {
        match semitones.abs() {
            _ if semitones == 0 || semitones * side < 0 => OUT_OF_ORDER,
            2 => self.tone_between_voices,
            apart if matches!(apart % 12, 1 | 11) => self.semitone_between_voices,
            _ => 0.0,
        }
    }

    /// For adding `note` to the tones that are `sung`. `is_last` if no voice comes after it.
    pub(super) fn of_filling(
        &self,
        moment: &Moment,
        sung: NoteSet,
        note: i32,
        is_last: bool,
    ) -> f32 {
        if !moment.chord.contains(moment.lead) {
            return 0.0;
        }
        let is_new = moment.chord.contains(note) && !sung.contains(note);
        let has_third = moment.thirds.contains(note) || moment.thirds.shared_with(sung) > 0;
        self.no_new_tone * f32::from(!is_new) + self.no_third * f32::from(is_last && !has_third)
    }

    pub(super) fn of_moving(&self, semitones: i32, lead_stays: bool) -> f32 {
        let semitones = semitones.abs();
        self.per_semitone_moved * semitones as f32
            + self.per_semitone_leapt * (semitones - STEP_SEMITONES).max(0) as f32
            + self.moving_alone * f32::from(lead_stays && semitones > 0)
    }

    /// How much a note's own costs count against those of moving.
    pub(super) fn weight(&self, length_s: f32) -> f32 {
        /// So that a quick note is still heard, and a long one does not decide the phrase.
        const RANGE: [f32; 2] = [0.4, 2.5];
        (length_s / self.usual_note_s).sqrt().clamp(RANGE[0], RANGE[1])
    }
}
