//! Gives the sung notes their written ones.

use std::ops::Range;

use super::align::{Place, align};
use crate::music::key_finder::within_octave;
use crate::music::pitch::SongPitch;
use crate::take::song::{MelodyNote, Score};

/// A singer is in the key that they start in, however they sink. This many notes are the start.
const OPENING_NOTES: usize = 10;
/// A singer who starts this near to the written key is out of tune, and not in another key.
const OUT_OF_TUNE_SEMITONES: f32 = 1.4;
/// But one who has two notes in three this near to one key is in that key, wherever they start.
const IN_TUNE_SEMITONES: f32 = 0.35;
/// The singer's offset leaps by this much from one note to the next at a change of key.
const KEY_CHANGE_SEMITONES: f32 = 0.9;
/// A note this far from its written one, after the singer's offset, is not that note.
const NOT_WRITTEN_SEMITONES: f32 = 2.6;
/// Fewer notes than this, between two stretches that do not fit, fit only by chance.
const SHORTEST_FIT_NOTES: usize = 6;
/// Fewer notes in a row that fit nothing are an ornament, and not worth a word.
const FEWEST_REPORTED_NOTES: usize = 3;
/// This many notes are enough to tell which of several melodies was sung.
const TELLING_NOTES: usize = 300;

/// What the user should know of how a score fits.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScoreReport {
    unaligned_s: Vec<Range<f64>>,
    /// Semitones from the written key to each other key that is sung in.
    transpositions: Vec<i32>,
}

impl ScoreReport {
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let transposed = self.transpositions.iter().map(|semitones| {
            format!("the singer is {semitones:+} semitones from the melody's key, and is tuned in their own")
        });
        let unaligned = self.unaligned_s.iter().map(|Range { start, end }| {
            format!(
                "the melody does not fit from {start:.1} to {end:.1} s, so the scale is used there"
            )
        });
        transposed.chain(unaligned)
    }
}

pub struct ScoreFit {
    /// For each sung note, in the singer's key and octave.
    pub written: Vec<Option<SongPitch>>,
    pub report: ScoreReport,
}

/// Of several melodies, the one that was sung.
pub fn likeliest<'a>(
    sung: &[MelodyNote],
    melodies: &'a [Vec<MelodyNote>],
) -> Option<&'a [MelodyNote]> {
    if let [only] = melodies {
        return Some(only);
    }
    let opening = &sung[..sung.len().min(TELLING_NOTES)];
    let costs = melodies.iter().map(|melody| (align(opening, melody).1, melody));
    costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, melody)| &melody[..])
}

/// Each sung note's place in the score, if it has one.
pub fn places(sung: &[MelodyNote], written: &[MelodyNote]) -> Vec<Option<Place>> {
    let mut places = align(sung, written).0;
    let runs = runs(&places);
    let is_long_gap = |n: usize| runs.get(n).is_none_or(|run| run.len() >= FEWEST_REPORTED_NOTES);
    for (n, run) in runs.iter().enumerate() {
        if run.len() < SHORTEST_FIT_NOTES.min(sung.len())
            && is_long_gap(n.wrapping_sub(1))
            && is_long_gap(n + 1)
        {
            places[run.clone()].fill(None);
        }
    }
    places
}

/// The stretches of notes that fit, and that do not, in turn.
fn runs(places: &[Option<Place>]) -> Vec<Range<usize>> {
    let mut end = 0;
    let runs = places.chunk_by(|a, b| a.is_some() == b.is_some()).map(|run| {
        end += run.len();
        end - run.len()..end
    });
    runs.collect()
}

pub fn fit(sung: &[MelodyNote], score: &Score) -> ScoreFit {
    let places = places(sung, &score.notes);
    let mut written = vec![None; sung.len()];
    let mut report = ScoreReport::default();
    let miss = |&(n, place): &(usize, Place)| {
        within_octave(sung[n].pitch - score.notes[place.written].pitch - place.offset_semitones)
    };
    let aligned: Vec<(usize, Place)> =
        (0..).zip(&places).filter_map(|(n, place)| Some((n, (*place)?))).collect();
    let in_one_key = aligned.chunk_by(|(_, a), (_, b)| {
        within_octave(a.offset_semitones - b.offset_semitones).abs() < KEY_CHANGE_SEMITONES
    });
    for part in in_one_key {
        let semitones = score.transpose_semitones.unwrap_or_else(|| {
            let distances: Vec<f32> =
                part.iter().map(|note| note.1.offset_semitones + miss(note)).collect();
            transposition(&distances)
        });
        if semitones != 0
            && score.transpose_semitones.is_none()
            && !report.transpositions.contains(&semitones)
        {
            report.transpositions.push(semitones);
        }
        for &(n, place) in part.iter().filter(|note| miss(note).abs() < NOT_WRITTEN_SEMITONES) {
            let pitch = score.notes[place.written].pitch + semitones as f32;
            written[n] = Some(SongPitch(pitch + 12.0 * ((sung[n].pitch - pitch) / 12.0).round()));
        }
    }
    for run in runs(&places) {
        if places[run.start].is_none() && run.len() >= FEWEST_REPORTED_NOTES.min(sung.len()) {
            report.unaligned_s.push(sung[run.start].start_s..sung[run.end - 1].end_s);
        }
    }
    ScoreFit { written, report }
}

/// Semitones from the written key to the singer's, from how far each note is from its written one.
fn transposition(distances: &[f32]) -> i32 {
    let median = |part: &[f32]| {
        // About the first, since they wrap at a tritone.
        let mut about: Vec<f32> =
            part.iter().map(|distance| within_octave(distance - distances[0])).collect();
        let middle = about.len() / 2;
        within_octave(distances[0] + *about.select_nth_unstable_by(middle, f32::total_cmp).1)
    };
    let opening = median(&distances[..OPENING_NOTES.min(distances.len())]);
    let whole = median(distances);
    let is_in_tune =
        |distance: &&f32| within_octave(**distance - whole.round()).abs() < IN_TUNE_SEMITONES;
    if 3 * distances.iter().filter(is_in_tune).count() > 2 * distances.len() {
        whole.round() as i32
    } else if opening.abs() < OUT_OF_TUNE_SEMITONES {
        0
    } else {
        (opening + 0.5 * within_octave(whole - opening)).round() as i32
    }
}
