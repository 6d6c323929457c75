//! Chooses the costs of voice leading on songs' tunes and chords, for the stream and the planner at once.

mod measures;
mod songs;
mod trial;

use std::path::Path;

use anyhow::Result;
use descant::VoiceSource;
use descant::internals::parts::costs::PartCosts;

use self::measures::Figures;
use self::songs::Song;
use self::trial::{Lines, Trial};
use crate::grid_search::{Axis, FOLDS, Search, axis, write_params};

/// Each song has one from each list, in turn.
const THIRDS: &[&[i8]] = &[&[3], &[-3]];
const GROUPS: &[&[i8]] = &[&[3, 5], &[-4, 3], &[-6, -3], &[-3, 3], &[-4, 3, 5]];
const BACKINGS: [(&str, VoiceSource, &[&[i8]]); 3] = [
    ("Interval", VoiceSource::Interval, THIRDS),
    ("Chord", VoiceSource::Chord, THIRDS),
    ("Group", VoiceSource::Interval, GROUPS),
];
/// Each backing is sung as a take, and then live.
const CASES: usize = 2 * BACKINGS.len();
/// In points of the loss.
const LEAST_GAIN: f32 = 0.05;

const START: PartCosts = PartCosts {
    other_interval: 0.5,
    per_semitone_from_interval: 0.2,
    // Only the costs' ratios matter, so this one stays.
    rub: 4.0,
    off_chord: 1.5,
    foreign_note: 2.0,
    accidental: 0.2,
    semitone_between_voices: 3.0,
    tone_between_voices: 1.0,
    no_new_tone: 0.4,
    no_third: 0.4,
    per_semitone_moved: 0.2,
    per_semitone_leapt: 0.1,
    moving_alone: 0.4,
    usual_note_s: 0.4,
};

const AXES: [Axis<PartCosts>; 13] = [
    axis!(other_interval, 0.0..=3.0, 0.15, off = 0.0),
    axis!(per_semitone_moved, 0.0..=1.0, 0.04, off = 0.0),
    axis!(per_semitone_leapt, 0.0..=1.0, 0.04, off = 0.0),
    axis!(off_chord, 0.0..=4.0, 0.2, off = 0.0),
    axis!(per_semitone_from_interval, 0.02..=1.0, 0.03, off = 0.0),
    axis!(moving_alone, 0.0..=2.0, 0.15, off = 0.0),
    axis!(foreign_note, 0.0..=4.0, 0.3, off = 0.0),
    axis!(accidental, 0.0..=2.0, 0.15, off = 0.0),
    axis!(no_new_tone, 0.0..=2.0, 0.15, off = 0.0),
    axis!(no_third, 0.0..=2.0, 0.15, off = 0.0),
    axis!(semitone_between_voices, 0.0..=6.0, 0.5, off = 0.0),
    axis!(tone_between_voices, 0.0..=4.0, 0.3, off = 0.0),
    axis!(usual_note_s, 0.1..=1.5, 0.05),
];

pub fn fit(folder: &Path) -> Result<()> {
    let songs = songs::read(folder)?;
    let trials: Vec<_> = songs.iter().enumerate().map(|(n, song)| trials(n, song)).collect();
    let measure = |costs: &PartCosts| measure(&trials, |trial| trial.sing(costs));
    let mut search = Search::new(&AXES, &measure, loss, LEAST_GAIN);
    let costs = search.choose(START);
    write_params("parts", &costs)?;
    search.print_ablation(costs);
    println!("{} songs. All figures are in per cent.", songs.len());
    report("Without Voice Leading", &self::measure(&trials, |trial| trial.plain.clone()));
    report("In the fit", &search.figures(&costs));
    report("Held out", &search.cross_validate(START));
    Ok(())
}

fn trials(number: usize, song: &Song) -> [Trial<'_>; CASES] {
    std::array::from_fn(|case| {
        let (_, source, intervals) = BACKINGS[case / 2];
        Trial::new(song, intervals[number % intervals.len()], source, case % 2 == 1)
    })
}

fn measure(trials: &[[Trial; CASES]], sing: impl Fn(&Trial) -> Lines) -> [[Figures; CASES]; FOLDS] {
    let mut folds = [[Figures::default(); CASES]; FOLDS];
    for (number, song) in trials.iter().enumerate() {
        for (figures, trial) in folds[number % FOLDS].iter_mut().zip(song) {
            figures.add(Figures::of(trial, &sing(trial)));
        }
    }
    folds
}

fn summed(folds: &[[Figures; CASES]]) -> [Figures; CASES] {
    let mut sums = [Figures::default(); CASES];
    for fold in folds {
        sums.iter_mut().zip(fold).for_each(|(sum, figures)| sum.add(*figures));
    }
    sums
}

/// In points. A per cent of the time off the chord costs one.
fn loss(folds: &[[Figures; CASES]]) -> f32 {
    /// In per cent of the lead's distance: between real backing singers' 80 and parallel thirds' 95. A part that moves less is no better.
    const SMOOTH_DISTANCE: f32 = 88.0;
    let of_case = |figures: &Figures| {
        figures.off_chord.percent()
            + 2.0 * figures.rubs.percent()
            + 2.0 * figures.foreign.percent()
            + 0.4 * (figures.distance.percent() - SMOOTH_DISTANCE).max(0.0)
            + 0.3 * figures.leaps.percent()
            + 0.2 * figures.fidgets.percent()
            + figures.clusters.percent()
            + 0.3 * figures.incomplete.percent()
            - 0.45 * figures.own_interval.percent()
            - 0.1 * figures.passes.percent()
            - 0.1 * figures.as_sung.percent()
    };
    summed(folds).iter().map(of_case).sum::<f32>() / CASES as f32
}

fn report(title: &str, folds: &[[Figures; CASES]]) {
    println!("{title}: loss {:.2}", loss(folds));
    for (case, figures) in summed(folds).iter().enumerate() {
        println!("  {:8} {}{figures}", BACKINGS[case / 2].0, ["take", "live"][case % 2]);
    }
}
