//! Judges parts against the chords that were played, and against the songs' own backing singers.

use std::fmt;

use descant::internals::parts::NoteSet;

use super::songs::Note;
use super::trial::{Lines, Trial};

/// The sizes in semitones that each interval has, from the unison to the octave.
const SIZES: [&[i32]; 8] = [&[0], &[1, 2], &[3, 4], &[5], &[7], &[8, 9], &[10, 11], &[12]];
/// A real singer within this of the lead, on the voice's side, is singing the voice's part.
const WIDEST_PART_SEMITONES: i32 = 9;

/// A weighted mean.
#[derive(Clone, Copy, Default)]
pub struct Share {
    sum: f32,
    weight: f32,
}

impl Share {
    fn count(&mut self, holds: bool, weight: f32) {
        self.add(Self { sum: f32::from(holds) * weight, weight });
    }

    fn add(&mut self, other: Self) {
        self.sum += other.sum;
        self.weight += other.weight;
    }

    pub fn percent(self) -> f32 {
        100.0 * self.sum / self.weight.max(f32::MIN_POSITIVE)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Figures {
    /// Of the time for which the lead is on the chord.
    pub off_chord: Share,
    /// Notes a second, a seventh or a tritone from the lead.
    pub rubs: Share,
    /// Notes off the chord that are outside the key too, or a semitone from an accidental of the chord.
    pub foreign: Share,
    /// Notes at the interval that was asked for.
    pub own_interval: Share,
    /// Of the lead's passing notes that it steps to, those that the voice moves for too.
    pub passes: Share,
    /// Against the lead's.
    pub distance: Share,
    /// Moves of over a major third.
    pub leaps: Share,
    /// Of the notes that the lead repeats, those on which the voice leaves a tone of the chord.
    pub fidgets: Share,
    /// Notes that the song's own backing singer has too.
    pub as_sung: Share,
    /// Of the lead's notes, those on which two voices are a second or a major seventh apart.
    pub clusters: Share,
    /// Of the lead's notes, those on which two voices meet or cross.
    pub tangles: Share,
    /// Of the time for which the lead is on a chord, that in which several voices leave it with under three tones.
    pub incomplete: Share,
}

impl Figures {
    pub fn add(&mut self, mut other: Self) {
        for (share, other) in self.shares().into_iter().zip(other.shares()) {
            share.1.add(*other.1);
        }
    }

    fn shares(&mut self) -> [(&'static str, &mut Share); 12] {
        [
            ("off", &mut self.off_chord),
            ("rubs", &mut self.rubs),
            ("foreign", &mut self.foreign),
            ("own", &mut self.own_interval),
            ("passes", &mut self.passes),
            ("distance", &mut self.distance),
            ("leaps", &mut self.leaps),
            ("fidgets", &mut self.fidgets),
            ("as sung", &mut self.as_sung),
            ("clusters", &mut self.clusters),
            ("tangles", &mut self.tangles),
            ("incomplete", &mut self.incomplete),
        ]
    }

    pub fn of(trial: &Trial, lines: &Lines) -> Self {
        let mut figures = Self::default();
        for (n, (note, voices)) in trial.song.tune.iter().zip(lines).enumerate() {
            let chord = trial.song.chord_at(note.middle_s()).played;
            let voices = &voices[..trial.intervals.len()];
            for (voice, (&pitch, &interval)) in voices.iter().zip(trial.intervals).enumerate() {
                figures.count_note(trial, note, chord, pitch, interval);
                if let Some(before) = n.checked_sub(1) {
                    let lead_moved = (note.pitch - trial.song.tune[before].pitch).abs();
                    if lead_moved == 0 && chord.contains(lines[before][voice]) {
                        figures.fidgets.count(pitch != lines[before][voice], 1.0);
                    }
                    let is_passing = !chord.is_empty() && !chord.contains(note.pitch);
                    figures.count_move(
                        (pitch - lines[before][voice]).abs(),
                        lead_moved,
                        is_passing,
                    );
                }
            }
            if voices.len() > 1 {
                figures.count_voicing(note, chord, voices);
            }
        }
        figures
    }

    fn count_note(&mut self, trial: &Trial, note: &Note, chord: NoteSet, pitch: i32, interval: i8) {
        let apart = (pitch - note.pitch).abs();
        if chord.contains(note.pitch) {
            self.off_chord.count(!chord.contains(pitch), note.end_s - note.start_s);
        }
        self.rubs.count(matches!(apart % 12, 1 | 2 | 6 | 10 | 11), 1.0);
        let scale = trial.song.scale;
        let is_accidental = |note: i32| chord.contains(note) && !scale.contains(note);
        let is_foreign =
            !scale.contains(pitch) || is_accidental(pitch - 1) || is_accidental(pitch + 1);
        self.foreign.count(is_foreign && !chord.contains(pitch), 1.0);
        self.own_interval
            .count(SIZES[usize::from(interval.unsigned_abs()) - 1].contains(&apart), 1.0);

        let backing = &trial.song.backing;
        let together = &backing[backing.partition_point(|other| other.start_s < note.start_s)..];
        let mut together = together.iter().take_while(|other| other.start_s == note.start_s);
        let is_its_part = |other: &&Note| {
            (1..=WIDEST_PART_SEMITONES)
                .contains(&((other.pitch - note.pitch) * i32::from(interval.signum())))
        };
        if let Some(sung) = together.find(is_its_part).filter(|_| trial.intervals.len() == 1) {
            self.as_sung.count(sung.pitch == pitch, 1.0);
        }
    }

    fn count_move(&mut self, moved: i32, lead_moved: i32, is_passing: bool) {
        self.distance.add(Share { sum: moved as f32, weight: lead_moved as f32 });
        self.leaps.count(moved > 4, 1.0);
        if is_passing && (1..=2).contains(&lead_moved) {
            self.passes.count((1..=2).contains(&moved), 1.0);
        }
    }

    fn count_voicing(&mut self, note: &Note, chord: NoteSet, voices: &[i32]) {
        let mut gaps = voices.iter().flat_map(|low| voices.iter().map(move |high| high - low));
        self.clusters.count(gaps.any(|gap| gap == 2 || matches!(gap % 12, 1 | 11)), 1.0);
        self.tangles.count(!voices.is_sorted_by(|low, high| low < high), 1.0);
        if chord.contains(note.pitch) && chord.len() >= 3 {
            let sung: NoteSet = voices.iter().copied().chain([note.pitch]).collect();
            self.incomplete.count(sung.shared_with(chord) < 3, note.end_s - note.start_s);
        }
    }
}

/// In per cent.
impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut figures = *self;
        let mut counted = figures.shares().into_iter().filter(|(_, share)| share.weight > 0.0);
        counted.try_for_each(|(name, share)| write!(f, "  {name} {:4.1}", share.percent()))
    }
}
