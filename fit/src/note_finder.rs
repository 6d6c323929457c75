//! Chooses the note finder's constants, by how well its notes agree with the published ones and with made-up ones.

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use descant::Mode;
use descant::internals::Random;
use descant::internals::notes::centre_model::CentreModel;
use descant::internals::notes::{FinderParams, FoundNote, SungPhrase, centre_of, filled};

use crate::centre::takes::{self, Take, body, median};
use crate::grid_search::{Axis, FOLDS, Search, axis, write_params};
use crate::phrases::{self, Style};

/// A first guess, in round figures.
pub const START: FinderParams = FinderParams {
    cost_of_a_note: 0.025,
    doubtful_error_semitones: 0.35,
    dip_per_db: 0.1,
    dip_lag_s: 0.02,
    rise_per_db: 0.05,
    arriving_attack: 0.2,
    least_step_semitones: 0.6,
    step_reach_s: 0.3,
    slide_evenness: 0.5,
    slide_by_median: 0.5,
    slowest_slide_semitones_per_s: 1.5,
    settled_probability: 0.7,
};

pub const AXES: &[Axis<FinderParams>] = &[
    axis!(cost_of_a_note, 0.005..=0.2, 0.005),
    axis!(doubtful_error_semitones, 0.1..=1.0, 0.05, off = f32::MAX),
    axis!(dip_per_db, 0.0..=0.5, 0.02, off = 0.0),
    axis!(dip_lag_s, 0.0..=0.05, 0.01, off = 0.0),
    axis!(rise_per_db, 0.0..=0.5, 0.02, off = 0.0),
    axis!(arriving_attack, 0.0..=0.9, 0.1, off = 0.0),
    axis!(least_step_semitones, 0.3..=1.5, 0.05),
    axis!(step_reach_s, 0.1..=1.0, 0.05, off = 10.0),
    axis!(slide_evenness, 0.1..=1.5, 0.05, off = f32::MAX),
    axis!(slide_by_median, 0.0..=1.0, 0.25, off = 0.0),
    axis!(slowest_slide_semitones_per_s, 0.5..=5.0, 0.25, off = 0.0),
    axis!(settled_probability, 0.3..=1.0, 0.05, off = 1.0),
];

/// A note is found if one starts this near it, as in MIREX's measure.
const ONSET_TOLERANCE_FRAMES: usize = 5;
/// A made-up slow slide has no sharp onset.
const SLIDE_TOLERANCE_FRAMES: usize = 20;
/// The found note must also have the published one's pitch, to within this.
const PITCH_TOLERANCE_SEMITONES: f32 = 0.5;
/// A shorter note goes by before it can sound wrong.
const SHORTEST_TUNED_FRAMES: usize = 12;
/// A note is mistuned if it lies in a found one whose pitch is this far from its own.
const MISTUNED_SEMITONES: f32 = 0.3;
/// What a percent of mistuned notes costs, in points of F-measure. A note too many does less harm than one that is missed.
const COST_OF_MISTUNED: f32 = 2.0;
const STYLES: [Style; 8] = [
    Style::Plain,
    Style::Vibrato,
    Style::DeepVibrato,
    Style::Run,
    Style::Scoops,
    Style::Sags,
    Style::Slides,
    Style::Repeats,
];
const TAKES_PER_STYLE: usize = 30;
/// Published contours, recordings, and then each made-up style.
const SETS: usize = 2 + STYLES.len();
const TITLES: [&str; SETS] = [
    "contour", "singing", "plain", "vibrato", "deep", "run", "scoops", "sags", "slides", "repeats",
];
/// Each set's share of the loss.
const SHARES: [f32; SETS] = [0.4, 0.2, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05];
/// In points of F-measure.
pub const LEAST_GAIN: f32 = 0.05;

pub struct Clip {
    set: usize,
    recording: usize,
    /// With no gaps.
    pitches: Vec<f32>,
    phrases: Vec<SungPhrase>,
    /// Each note's frames, and its pitch if any of it is voiced.
    notes: Vec<(Range<usize>, Option<f32>)>,
    tolerance_frames: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    matched: usize,
    /// The found notes and the true ones together.
    all: usize,
    /// True notes that are long enough to tune.
    tunable: usize,
    /// Those of them that would be tuned by the wrong amount.
    mistuned: usize,
}

impl Clip {
    pub fn new(take: &Take, set: usize, tolerance_frames: usize) -> Self {
        let note = |note: &Range<usize>| {
            let pitches: Vec<f32> =
                take.frames[body(note)].iter().flatten().map(|frame| frame.pitch).collect();
            (note.clone(), (!pitches.is_empty()).then(|| median(&pitches)))
        };
        Self {
            set,
            recording: take.recording,
            pitches: filled(&take.frames).iter().map(|frame| frame.pitch).collect(),
            phrases: SungPhrase::all(&take.frames, &mut CentreModel::default()),
            notes: take.notes.iter().map(note).collect(),
            tolerance_frames,
        }
    }

    pub fn count(&self, found: impl Iterator<Item = FoundNote>) -> Counts {
        let with_centre =
            |note: FoundNote| (centre_of(self.pitches[note.held.clone()].to_vec()), note);
        let mut found: Vec<(f32, FoundNote)> = found.map(with_centre).collect();
        let all = found.len() + self.notes.len();
        let mut counts = Counts { all, ..Counts::default() };
        for (frames, pitch) in
            self.notes.iter().filter(|(frames, _)| frames.len() >= SHORTEST_TUNED_FRAMES)
        {
            let Some(pitch) = pitch else { continue };
            let middle = frames.start + frames.len() / 2;
            let tunes_it = |(centre, note): &(f32, FoundNote)| {
                note.held.contains(&middle) && (centre - pitch).abs() < MISTUNED_SEMITONES
            };
            counts.tunable += 1;
            counts.mistuned += usize::from(!found.iter().any(tunes_it));
        }
        for (frames, pitch) in &self.notes {
            let agrees = |(centre, note): &(f32, FoundNote)| {
                note.frames.start.abs_diff(frames.start) <= self.tolerance_frames
                    && pitch
                        .is_some_and(|pitch| (centre - pitch).abs() <= PITCH_TOLERANCE_SEMITONES)
            };
            if let Some(place) = found.iter().position(agrees) {
                found.remove(place);
                counts.matched += 1;
            }
        }
        counts
    }
}

pub fn fit(folder: &Path) -> Result<()> {
    let clips = clips(&takes::read(folder)?);
    let measure = |params: &FinderParams| measure(&clips, params);
    let mut search = Search::new(AXES, &measure, loss, LEAST_GAIN);
    let chosen = search.choose(START);
    write_params("note_finder", &chosen)?;
    println!("{:12}{}", "F-measure", TITLES.map(|title| format!("{title:>8}")).concat());
    print("Chosen", &search.figures(&chosen));
    print("Held out", &search.cross_validate(START));
    search.print_ablation(chosen);
    Ok(())
}

pub fn clips(takes: &[Take]) -> Vec<Clip> {
    let real = takes.iter().filter(|take| take.tracked_in != Some(Mode::Live));
    let mut clips: Vec<Clip> = real
        .map(|take| Clip::new(take, take.tracked_in.is_some().into(), ONSET_TOLERANCE_FRAMES))
        .collect();
    let mut random = Random::new(2);
    for (n, style) in STYLES.into_iter().enumerate() {
        let tolerance_frames =
            if style == Style::Slides { SLIDE_TOLERANCE_FRAMES } else { ONSET_TOLERANCE_FRAMES };
        for recording in 0..TAKES_PER_STYLE {
            clips.push(Clip::new(
                &Take { recording, ..phrases::sing(style, &mut random) },
                2 + n,
                tolerance_frames,
            ));
        }
    }
    clips
}

pub fn measure(clips: &[Clip], params: &FinderParams) -> [[Counts; SETS]; FOLDS] {
    let mut folds = [[Counts::default(); SETS]; FOLDS];
    for clip in clips {
        let counts = clip.count(clip.phrases.iter().flat_map(|phrase| phrase.notes(params)));
        let total = &mut folds[clip.recording % FOLDS][clip.set];
        total.matched += counts.matched;
        total.all += counts.all;
        total.tunable += counts.tunable;
        total.mistuned += counts.mistuned;
    }
    folds
}

fn f_measures(folds: &[[Counts; SETS]]) -> [f32; SETS] {
    std::array::from_fn(|set| {
        let matched: usize = folds.iter().map(|fold| fold[set].matched).sum();
        let all: usize = folds.iter().map(|fold| fold[set].all).sum();
        2.0 * matched as f32 / all.max(1) as f32
    })
}

fn mistuned_shares(folds: &[[Counts; SETS]]) -> [f32; SETS] {
    std::array::from_fn(|set| {
        let mistuned: usize = folds.iter().map(|fold| fold[set].mistuned).sum();
        let tunable: usize = folds.iter().map(|fold| fold[set].tunable).sum();
        mistuned as f32 / tunable.max(1) as f32
    })
}

pub fn loss(folds: &[[Counts; SETS]]) -> f32 {
    let f_measures = f_measures(folds);
    let mistuned = mistuned_shares(folds);
    (0..SETS)
        .map(|set| 100.0 * SHARES[set] * (1.0 - f_measures[set] + COST_OF_MISTUNED * mistuned[set]))
        .sum()
}

pub fn print(title: &str, folds: &[[Counts; SETS]]) {
    println!(
        "{title:12}{}",
        f_measures(folds).map(|f_measure| format!("{f_measure:8.3}")).concat()
    );
    println!(
        "{:12}{}",
        "  mistuned",
        mistuned_shares(folds).map(|share| format!("{share:8.3}")).concat()
    );
}
