//! Chooses the note follower's constants, by how the lead and a third above land on the training takes.

pub mod clips;
pub mod measures;
pub mod voices;

use std::path::Path;

use anyhow::Result;
use descant::internals::notes::{FollowerParams, HysteresisParams};

use self::measures::{Figures, Judge, Measure, TITLES};
use crate::centre::takes;
use crate::grid_search::{Axis, FOLDS, Search, axis, write_params};

/// The follower that saved projects were made with. They must keep their notes, so the search starts here and stays near.
pub const RELEASED: FollowerParams = FollowerParams {
    choice_by_centre: 0.1,
    choice_by_pitch: 0.25,
    leap_over_consonant_semitones: 1.5,
    young_flattening: 0.7,
    young_s: 0.12,
    steady_vibrato_probability: 0.4,
    vibrato_leak: 0.0,
    centre_half_life_s: 0.0,
    smoothed_after_s: 0.2,
    hysteresis: HysteresisParams {
        arriving_semitones: 0.04,
        early_semitones: 0.1,
        late_semitones: 0.16,
        commit_s: 0.4,
        sparse_arriving_semitones: 0.11,
        sparse_settled_semitones: 0.25,
        vibrato_semitones: 0.06,
        whole_tone_semitones: 0.0,
        lean_slack_semitones: 0.08,
        whole_tone_slack_semitones: 0.0,
        most_lean_semitone_s: 0.05,
        accepted_error_semitones: 0.6,
        passing_semitones_per_s: 80.0,
    },
};

pub const AXES: &[Axis<FollowerParams>] = &[
    axis!(vibrato_leak, 0.0..=0.1, 0.02, off = 0.0),
    axis!(centre_half_life_s, 0.0..=0.2, 0.02, off = 0.0),
    axis!(smoothed_after_s, 0.1..=0.6, 0.05),
    // No measure rewards keeping a scoop, so the limits of these two keep some of it.
    axis!(young_flattening, 0.0..=0.9, 0.1, off = 0.0),
    axis!(young_s, 0.0..=0.18, 0.02),
    axis!(choice_by_centre, 0.0..=1.0, 0.05, off = 0.0),
    axis!(choice_by_pitch, 0.0..=1.0, 0.05, off = 0.0),
    axis!(leap_over_consonant_semitones, 0.5..=3.0, 0.25, off = f32::MAX),
    axis!(steady_vibrato_probability, 0.1..=1.0, 0.05, off = f32::MAX),
    // The limits of these two let a voice that is near a note a tone away always reach it.
    axis!(hysteresis.whole_tone_slack_semitones, 0.0..=0.5, 0.1, off = 0.0),
    axis!(hysteresis.whole_tone_semitones, 0.0..=0.4, 0.1, off = 0.0),
    axis!(hysteresis.arriving_semitones, 0.0..=0.2, 0.01, off = 0.0),
    axis!(hysteresis.early_semitones, 0.0..=0.3, 0.01, off = 0.0),
    axis!(hysteresis.late_semitones, 0.0..=0.3, 0.02, off = 0.1),
    axis!(hysteresis.commit_s, 0.1..=1.0, 0.05),
    axis!(hysteresis.sparse_arriving_semitones, 0.0..=0.3, 0.02, off = 0.0),
    axis!(hysteresis.sparse_settled_semitones, 0.0..=0.3, 0.02, off = 0.0),
    axis!(hysteresis.vibrato_semitones, 0.0..=0.3, 0.02),
    axis!(hysteresis.lean_slack_semitones, 0.0..=0.1, 0.02),
    axis!(hysteresis.most_lean_semitone_s, 0.01..=0.06, 0.01, off = f32::MAX),
    axis!(hysteresis.accepted_error_semitones, 0.1..=1.5, 0.1, off = f32::MAX),
    axis!(hysteresis.passing_semitones_per_s, 20.0..=200.0, 10.0, off = f32::MAX),
];

/// What one unit of each measure costs. Those with the least room under the scorecard's goals cost most.
const COSTS: [(Measure, f32); TITLES.len()] = [
    (Measure::Cents, 1.0),
    (Measure::Off, 3.0),
    (Measure::Worse, 4.0),
    (Measure::Warble, 0.7),
    (Measure::Vibrato, 1.5),
    (Measure::ThirdCents, 0.3),
    (Measure::ThirdOff, 0.3),
    (Measure::ThirdWarble, 3.0),
    (Measure::OtherNote, 0.3),
    (Measure::ThirdOtherNote, 0.3),
    (Measure::MadeUpCents, 0.5),
    (Measure::WrongFrames, 2.0),
    (Measure::ExtraChanges, 0.1),
];
/// The share of notes that may differ from the released follower's, in any mode.
const MOST_OTHER_NOTES_PERCENT: f32 = 1.0;
/// What each percent beyond that costs.
const COST_OF_EXCESS: f32 = 10.0;
pub const LEAST_GAIN: f32 = 0.08;

/// Studio's, Live's and Mix's figures.
pub type ByMode = [Figures; 3];

pub fn fit(folder: &Path) -> Result<()> {
    let clips = clips::all(&takes::read(folder)?);
    let judges: Vec<Judge> = clips.into_iter().map(|clip| Judge::new(clip, &RELEASED)).collect();
    let measure = |params: &FollowerParams| measure(&judges, params);
    let mut search = Search::new(AXES, &measure, loss, LEAST_GAIN);
    let chosen = search.choose(RELEASED);
    write_params("follower", &chosen)?;
    println!("{:8}{}", "", TITLES.map(|title| format!("{title:>8}")).concat());
    print("Released", &search.figures(&RELEASED));
    print("Chosen", &search.figures(&chosen));
    print("Held out", &search.cross_validate(RELEASED));
    search.print_ablation(chosen);
    Ok(())
}

pub fn measure(judges: &[Judge], params: &FollowerParams) -> [ByMode; FOLDS] {
    let mut folds = <[ByMode; FOLDS]>::default();
    for judge in judges {
        folds[judge.clip.recording % FOLDS][judge.clip.hearing as usize]
            .join(&judge.measure(params));
    }
    folds
}

pub fn means(folds: &[ByMode]) -> [[f32; TITLES.len()]; 3] {
    std::array::from_fn(|mode| {
        let mut all = Figures::default();
        folds.iter().for_each(|fold| all.join(&fold[mode]));
        all.means()
    })
}

pub fn loss(folds: &[ByMode]) -> f32 {
    let of_mode = |means: [f32; TITLES.len()]| {
        let costs = COSTS.map(|(measure, cost)| cost * means[measure as usize]);
        let excess = [Measure::OtherNote, Measure::ThirdOtherNote]
            .map(|measure| (means[measure as usize] - MOST_OTHER_NOTES_PERCENT).max(0.0));
        costs.iter().sum::<f32>() + COST_OF_EXCESS * excess.iter().sum::<f32>()
    };
    means(folds).map(of_mode).iter().sum::<f32>() / 3.0
}

pub fn print(title: &str, folds: &[ByMode]) {
    println!("{title}: loss {:.2}", loss(folds));
    for (mode, means) in ["Studio", "Live", "Mix"].into_iter().zip(means(folds)) {
        println!("{mode:>8}{}", means.map(|mean| format!("{mean:8.2}")).concat());
    }
}
