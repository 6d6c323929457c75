//! Plans all the voices together, with each phrase in view.

use super::costs::PartCosts;
use super::moment::{Moment, Voicing};
use super::search::Beam;

/// After a rest this long a singer starts afresh, with no regard to her last note.
pub const FRESH_START_S: f32 = 1.0;

/// One note of the lead, or a part of one if the chord changes under it.
#[derive(Clone, Copy)]
pub struct TimedMoment {
    pub moment: Moment,
    /// The rest before it.
    pub rest_s: f32,
    pub length_s: f32,
}

/// The voices' notes at each of `moments`. A phrase depends on no other.
pub fn plan(moments: &[TimedMoment], costs: &PartCosts) -> Vec<Voicing> {
    let phrases = moments.chunk_by(|_, next| next.rest_s < FRESH_START_S);
    phrases.flat_map(|phrase| plan_phrase(phrase, costs)).collect()
}

fn plan_phrase(phrase: &[TimedMoment], costs: &PartCosts) -> Vec<Voicing> {
    // While nothing changes, no voice does: a held note may have been found in two pieces.
    let stretches: Vec<&[TimedMoment]> = phrase.chunk_by(|a, b| a.moment == b.moment).collect();
    let mut beams = vec![Beam::default()];
    for stretch in &stretches {
        let weight = stretch.iter().map(|timed| costs.weight(timed.length_s)).sum();
        beams.push(beams[beams.len() - 1].step(&stretch[0].moment, weight, costs));
    }
    let mut voicings = Vec::with_capacity(phrase.len());
    let mut best = 0;
    for (beam, stretch) in beams[1..].iter().zip(&stretches).rev() {
        let path = beam.paths()[best];
        voicings.extend(stretch.iter().map(|_| path.notes));
        best = path.from.into();
    }
    voicings.reverse();
    voicings
}
