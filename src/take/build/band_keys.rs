//! Where the band changes key, found from its chords with hindsight. As it plays, a new key is heard many bars late.

use crate::analysis::chroma::band_key::{COST_OF_A_NEW_KEY, log_odds_in_each_key, name_scale};
use crate::analysis::contour::frame::seconds;
use crate::music::chord::ChordName;
use crate::music::key_finder::Tonality;
use crate::take::lane::{Lane, Span};

/// Each key lasts until the next begins. Empty if there is only one.
pub fn changes(chords: &Lane<ChordName>) -> Lane<Tonality> {
    let chords = chords.spans();
    let scales = path_of_the_scale(chords);
    let mut keys = Lane::default();
    let mut first = 0;
    for run in scales.chunk_by(|a, b| a == b).filter(|run| run.len() < scales.len()) {
        let timed = chords[first..][..run.len()].iter().map(|chord| (chord.value, length_s(chord)));
        let start = if first == 0 { i32::MIN } else { chords[first].frames.start };
        keys.lay(Span::heard(start..i32::MAX, name_scale(run[0], timed)));
        first += run.len();
    }
    keys
}

fn length_s(chord: &Span<ChordName>) -> f32 {
    seconds(chord.frames.end - chord.frames.start) as f32
}

/// The tonic of the major scale at each chord, on the Viterbi path.
fn path_of_the_scale(chords: &[Span<ChordName>]) -> Vec<usize> {
    let best_of =
        |scores: &[f32; 12]| (0..12).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
    // After each chord, for each scale: how far the best path that ends there is behind the best of all.
    let mut history = Vec::with_capacity(chords.len());
    let mut scores = [0.0f32; 12];
    for chord in chords {
        let fits = log_odds_in_each_key(chord.value, length_s(chord));
        scores = std::array::from_fn(|tonic| scores[tonic].max(-COST_OF_A_NEW_KEY) + fits[tonic]);
        let top = scores[best_of(&scores)];
        scores = scores.map(|score| score - top);
        history.push(scores);
    }
    let mut tonic = best_of(&scores);
    let step_back = |scores: &[f32; 12]| {
        if scores[tonic] < -COST_OF_A_NEW_KEY {
            tonic = best_of(scores);
        }
        tonic
    };
    let mut path: Vec<usize> = history.iter().rev().map(step_back).collect();
    path.reverse();
    path
}
