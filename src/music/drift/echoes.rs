//! Tunes repeat themselves. A note that could be either of two is likelier the one that is sung elsewhere between the same neighbours.

use super::meant_note::MeantNote;
use super::model::HeardNote;

/// Notes either way: a verse and a chorus. It keeps the time linear.
const REACH: usize = 200;
/// The vote of another note, by how many of its two neighbours are the same too.
const VOTES: [f32; 3] = [0.1, 1.0, 4.0];
/// However often a phrase comes, a note that is plainly sung otherwise is a variation.
const MOST_ODDS: f32 = 5.0;

/// Shares each note's probability anew between its two choices. `weight` scales the votes.
pub fn weigh_echoes(heard: &[HeardNote], notes: &[MeantNote], weight: f32) -> Vec<MeantNote> {
    let neighbours =
        |n: usize| [n.wrapping_sub(1), n + 1].map(|n| notes.get(n).map(|meant| meant.note));
    let weighed = |(n, &meant): (usize, &MeantNote)| {
        let support = |note: i32| {
            let others = n.saturating_sub(REACH)..notes.len().min(n + REACH);
            let echoes = others.filter(|&other| other.abs_diff(n) > 1 && notes[other].note == note);
            let vote = |other: usize| {
                let pairs = neighbours(n).into_iter().zip(neighbours(other));
                VOTES[pairs.filter(|(a, b)| a.is_some() && a == b).count()]
                    * notes[other].probability
            };
            1.0 + weight * echoes.map(vote).sum::<f32>()
        };
        let odds = (support(meant.second) / support(meant.note)).clamp(1.0 / MOST_ODDS, MOST_ODDS);
        let first = meant.probability;
        let second = meant.second_probability * odds;
        let scale = (first + meant.second_probability) / (first + second).max(f32::MIN_POSITIVE);
        let meant =
            MeantNote { probability: first * scale, second_probability: second * scale, ..meant };
        let is_on_the_chord = heard[n].allowed.chord_tone_at(heard[n].pitch).is_some();
        if second > first && !is_on_the_chord { meant.swapped() } else { meant }
    };
    notes.iter().enumerate().map(weighed).collect()
}
