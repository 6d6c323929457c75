//! Runs both passes over a take, with its key and without, and scores them.

use descant::internals::drift::Grid;
use descant::internals::drift::allowed::AllowedNotes;
use descant::internals::drift::expectation::Expectation;
use descant::internals::drift::filter::DriftFilter;
use descant::internals::drift::model::{HeardNote, Model};
use descant::internals::drift::smoother::choose_notes;
use descant::internals::network::sigmoid;

use super::takes::Take;
use super::tunes::is_in_major;

/// Added to a probability before its logarithm, so that a note which no model could get does not steer the fit.
const HOPELESS: f32 = 0.15;
/// The stream chooses before a note's centre is known. This is the scale of its error, in semitones.
const LIVE_BLUR: f32 = 0.12;
/// With no key given the tune may come out this many semitones away, as long as all of it does.
const TRANSPOSITIONS: [i32; 3] = [0, -1, 1];

/// One pass over one take.
#[derive(Clone, Default)]
pub struct Outcome {
    /// For each scored note.
    pub right: Vec<bool>,
    /// The same. Only the pass over the whole take has it.
    pub doubts: Vec<f32>,
    /// The mean logarithm of the written notes' probabilities. The fit raises it.
    pub merit: f32,
}

impl Outcome {
    pub fn percent(&self) -> f32 {
        100.0 * self.right.iter().filter(|&&right| right).count() as f32 / self.right.len() as f32
    }
}

#[derive(Clone)]
pub struct Trial {
    pub nearest: Outcome,
    /// The nearest note, chosen as early as the stream must.
    pub nearest_live: Outcome,
    pub live: Outcome,
    pub whole: Outcome,
    /// For each scored note: whether it was sung within 20 cents of the written one.
    pub in_tune: Vec<bool>,
}

/// `tonic` is that of the key that is given.
pub fn run(model: &Model, take: &Take, tonic: Option<i32>) -> Trial {
    let scale = || (0..12).filter(|&note| tonic.is_none_or(|tonic| is_in_major(note, tonic)));
    let allowed = AllowedNotes { scale: scale().collect(), ..AllowedNotes::default() };
    let degrees: Vec<f32> = scale().map(|note| note as f32).collect();
    let grid = Grid { root: 0.0, period: 12.0, degrees: &degrees };
    let notes: Vec<HeardNote> =
        take.notes.iter().map(|note| HeardNote { allowed, ..*note }).collect();

    let mut filter = DriftFilter::new(model.clone());
    let expect = |note: &HeardNote| {
        let expectation = filter.expect(allowed);
        filter.hear(HeardNote { rise: 0.0, ..*note });
        expectation
    };
    let expectations: Vec<_> = notes.iter().map(expect).collect();
    let chosen = choose_notes(model, &notes);

    // `judge` gives whether a note comes out as that MIDI number, and with what probability.
    let outcome = |judge: &dyn Fn(usize, i32) -> (bool, f32)| {
        let transposed = |by: &i32| {
            let judged = take.written.iter().map(|&(n, written)| judge(n, written + by));
            let (right, chances): (Vec<bool>, Vec<f32>) = judged.unzip();
            let merit: f32 = chances.iter().map(|chance| (chance + HOPELESS).ln()).sum();
            Outcome { merit: merit / right.len() as f32, right, doubts: Vec::new() }
        };
        let tried = &TRANSPOSITIONS[..if tonic.is_some() { 1 } else { TRANSPOSITIONS.len() }];
        tried.iter().map(transposed).max_by(|a, b| a.merit.total_cmp(&b.merit)).unwrap_or_default()
    };
    let nearest = outcome(&|n, written| {
        let is_right = grid.snap(notes[n].pitch) == written as f32;
        (is_right, f32::from(is_right))
    });
    let in_the_stream = |expectation: &Expectation, n: usize, written: i32| {
        let place = grid.nearest(written as f32);
        let pitch = notes[n].pitch;
        let rivals = [-2, -1, 1, 2].map(|by| grid.pitch(place + by));
        let margins = rivals.map(|rival| {
            let edge =
                0.5 * (rival + written as f32) + expectation.edge_shift(rival, written as f32);
            if rival < written as f32 { pitch - edge } else { edge - pitch }
        });
        let margin = margins.into_iter().fold(f32::MAX, f32::min);
        (expectation.choose(grid, pitch) == written as f32, sigmoid(margin / LIVE_BLUR))
    };
    let live = outcome(&|n, written| in_the_stream(&expectations[n], n, written));
    let nearest_live = outcome(&|n, written| in_the_stream(&Expectation::NEAREST, n, written));
    let whole = outcome(&|n, written| match chosen[n] {
        meant if meant.note == written => (true, meant.probability),
        meant if meant.second == written => (false, meant.second_probability),
        _ => (false, 0.0),
    });
    let doubts = take.written.iter().map(|&(n, _)| 1.0 - chosen[n].probability).collect();
    let is_in_tune = |&(n, written): &(usize, i32)| (notes[n].pitch - written as f32).abs() < 0.2;
    let in_tune = take.written.iter().map(is_in_tune).collect();
    Trial { nearest, nearest_live, live, whole: Outcome { doubts, ..whole }, in_tune }
}
