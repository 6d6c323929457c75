//! Chooses the note follower's constants, by how the lead and a third above land on the training takes:
//! first how it centres a note, and then when Meant changes note.

pub mod clips;
pub mod measures;
pub mod voices;

use std::path::Path;

use anyhow::Result;
use descant::NoteChoice;
use descant::internals::notes::{CentreParams, ChoiceParams, FollowerParams};

use self::measures::{Figures, Judge, Measure, TITLES};
use crate::centre::takes;
use crate::grid_search::{Axis, FOLDS, Search, axis, write_params};

/// In round figures.
const FIRST_GUESS: FollowerParams = FollowerParams {
    centre: CentreParams {
        young_flattening: 0.5,
        young_s: 0.1,
        steady_vibrato_probability: 0.5,
        vibrato_leak: 0.0,
        half_life_s: 0.0,
        smoothed_after_s: 0.3,
    },
    meant: ChoiceParams {
        by_centre: 0.2,
        by_pitch: 0.2,
        leap_over_consonant_semitones: 1.0,
        steady_vibrato_probability: 0.5,
        arriving_semitones: 0.1,
        early_semitones: 0.1,
        late_semitones: 0.2,
        commit_s: 0.5,
        sparse_arriving_semitones: 0.1,
        sparse_settled_semitones: 0.1,
        vibrato_semitones: 0.1,
        vibrato_ahead_semitones: 0.1,
        lean_slack_semitones: 0.1,
        most_lean_semitone_s: 0.05,
        accepted_error_semitones: 0.5,
        passing_semitones_per_s: 100.0,
    },
};

const CENTRE_AXES: &[Axis<FollowerParams>] = &[
    axis!(centre.vibrato_leak, 0.0..=0.1, 0.02, off = 0.0),
    axis!(centre.half_life_s, 0.0..=0.2, 0.02, off = 0.0),
    axis!(centre.smoothed_after_s, 0.1..=0.6, 0.05),
    // No measure rewards keeping a scoop, so the limits of these two keep some of it.
    axis!(centre.young_flattening, 0.0..=0.9, 0.1, off = 0.0),
    axis!(centre.young_s, 0.0..=0.18, 0.02),
    axis!(centre.steady_vibrato_probability, 0.1..=1.0, 0.05, off = f32::MAX),
];

const CHOICE_AXES: &[Axis<FollowerParams>] = &[
    axis!(meant.by_centre, 0.0..=1.0, 0.05, off = 0.0),
    axis!(meant.by_pitch, 0.0..=1.0, 0.05, off = 0.0),
    axis!(meant.leap_over_consonant_semitones, 0.5..=3.0, 0.25, off = f32::MAX),
    axis!(meant.steady_vibrato_probability, 0.1..=1.0, 0.05, off = f32::MAX),
    axis!(meant.arriving_semitones, 0.0..=0.2, 0.02, off = 0.0),
    axis!(meant.early_semitones, 0.0..=0.3, 0.02, off = 0.0),
    // A held note that wanders 15 cents about halfway must stay one note.
    axis!(meant.late_semitones, 0.16..=0.3, 0.02, off = 0.1),
    axis!(meant.commit_s, 0.1..=1.0, 0.1),
    axis!(meant.sparse_arriving_semitones, 0.0..=0.3, 0.02, off = 0.0),
    axis!(meant.sparse_settled_semitones, 0.0..=0.3, 0.02, off = 0.0),
    axis!(meant.vibrato_semitones, 0.0..=0.3, 0.02),
    axis!(meant.vibrato_ahead_semitones, 0.0..=0.3, 0.02),
    axis!(meant.lean_slack_semitones, 0.0..=0.1, 0.02),
    axis!(meant.most_lean_semitone_s, 0.01..=0.06, 0.01, off = f32::MAX),
    axis!(meant.accepted_error_semitones, 0.1..=1.5, 0.1, off = f32::MAX),
    axis!(meant.passing_semitones_per_s, 20.0..=200.0, 10.0, off = f32::MAX),
];

/// What one unit of each measure costs. A note that ends wrong costs more than a lead that wavers.
const COSTS: [(Measure, f32); TITLES.len()] = [
    (Measure::Cents, 1.0),
    (Measure::Off, 3.0),
    (Measure::Worse, 4.0),
    (Measure::Warble, 1.0),
    (Measure::Vibrato, 2.0),
    (Measure::InKeyOff, 3.0),
    (Measure::ThirdCents, 0.3),
    (Measure::ThirdOff, 0.3),
    (Measure::ThirdWarble, 2.2),
    (Measure::MadeUpCents, 2.0),
    (Measure::WrongFrames, 2.0),
    (Measure::ExtraChanges, 0.1),
];
const LEAST_GAIN: f32 = 0.08;

/// Studio's, Live's and Mix's figures.
pub type ByMode = [Figures; 3];

pub fn fit(folder: &Path) -> Result<()> {
    let takes = takes::read(folder)?;
    let judges = |choice: NoteChoice, params: &FollowerParams| -> Vec<Judge> {
        clips::all(&takes).into_iter().map(|clip| Judge::new(clip, choice, params)).collect()
    };
    let nearest = judges(NoteChoice::Nearest, &FIRST_GUESS);
    let measure_nearest = |params: &FollowerParams| measure(&nearest, params);
    let mut centring = Search::new(CENTRE_AXES, &measure_nearest, loss, LEAST_GAIN);
    let centred = centring.choose(FIRST_GUESS);

    let meant = judges(NoteChoice::Meant, &centred);
    let measure_meant = |params: &FollowerParams| measure(&meant, params);
    let mut choosing = Search::new(CHOICE_AXES, &measure_meant, loss, LEAST_GAIN);
    let chosen = choosing.choose(centred);
    write_params("follower", &chosen)?;

    report("Nearest", &mut centring, FIRST_GUESS, centred);
    report("Meant", &mut choosing, centred, chosen);
    Ok(())
}

fn report(
    title: &str,
    search: &mut Search<FollowerParams, ByMode>,
    start: FollowerParams,
    chosen: FollowerParams,
) {
    println!("{title:8}{}", TITLES.map(|title| format!("{title:>8}")).concat());
    print("First guess", &search.figures(&start));
    print("Chosen", &search.figures(&chosen));
    print("Held out", &search.cross_validate(start));
    search.print_ablation(chosen);
}

fn measure(judges: &[Judge], params: &FollowerParams) -> [ByMode; FOLDS] {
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
        COSTS.map(|(measure, cost)| cost * means[measure as usize]).iter().sum::<f32>()
    };
    means(folds).map(of_mode).iter().sum::<f32>() / 3.0
}

pub fn print(title: &str, folds: &[ByMode]) {
    println!("{title}: loss {:.2}", loss(folds));
    for (mode, means) in ["Studio", "Live", "Mix"].into_iter().zip(means(folds)) {
        println!("{mode:>8}{}", means.map(|mean| format!("{mean:8.2}")).concat());
    }
}
